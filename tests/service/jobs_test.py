"""Sharing, queueing, detaching and stopping jobs."""

import contextlib
import os
import time
import unittest

import grpc

import protocol
from harness import (Code, ServiceTest, Stage, State, endless_request, random_edges, read_reply,
                     request, wait_until)


def bulky_request():
    """Quick, but with too large a result to be tried while it waits for a place."""
    return request("g", range(520), dimension=16384, context_size=8)


class JobsTest(ServiceTest):
    def assert_work_stops(self, server):
        """Within a second of processor time, which a busy machine cannot skew."""
        start = last = server.cpu_seconds()
        while True:
            time.sleep(0.2)
            previous, last = last, server.cpu_seconds()
            self.assertLess(last - start, 1)
            if last - previous < 0.015 and not server.jobs():
                return

    def test_eight_identical_requests_run_one_job(self):
        server = self.start("--max-running-jobs", 1)
        server.upload("g", random_edges(600))
        blocker, _ = server.start_endless_job()
        streams = [server.api.Embed(**bulky_request(), summary_only=True) for _ in range(8)]
        wait_until(lambda: [job.caller_count for job in server.jobs()] == [1, 8])
        self.assertEqual([job.state for job in server.jobs()],
                         [State.STATE_RUNNING, State.STATE_QUEUED])
        blocker.cancel()
        summaries = [read_reply(stream).summary for stream in streams]
        self.assertEqual(summaries, summaries[:1] * 8)
        self.assertEqual([job["state"] for job in server.events("job")], ["cancelled", "succeeded"])

    def test_a_short_job_passes_long_ones_which_keep_their_order(self):
        server = self.start("--max-running-jobs", 1)
        server.upload("g", random_edges(200))
        blocker, _ = server.start_endless_job()
        for first in 1, 2:
            fields = endless_request("endless")
            fields["terminals"] = {"ids": list(range(first, 3000))}
            list(server.api.Embed(**fields, detach=True))
        for seed in range(3):
            reply = server.embed("g", range(10), dimension=4, seed=seed, context_size=20)
            self.assertFalse(reply.summary.embedding_cached)
        self.assertEqual([job.state for job in server.jobs()],
                         [State.STATE_RUNNING, State.STATE_QUEUED, State.STATE_QUEUED])
        blocker.cancel()
        for _ in range(2):
            running = wait_until(
                lambda: [job for job in server.jobs() if job.state == State.STATE_RUNNING
                         and job.detached])
            server.api.CancelJob(id=running[0].id)

    def test_jobs_give_way_to_calls(self):
        server = self.start("--threads", 3)
        stream, _ = server.start_endless_job()
        own = os.getpriority(os.PRIO_PROCESS, server.process.pid)
        niceness = []
        for thread in os.listdir(f"/proc/{server.process.pid}/task"):
            with contextlib.suppress(ProcessLookupError):  # gRPC's threads come and go.
                niceness.append(os.getpriority(os.PRIO_PROCESS, int(thread)))
        self.assertGreaterEqual(niceness.count(min(own + 5, 19)), 3)
        stream.cancel()

    def test_the_direct_eigensolver_stops(self):
        server = self.start("--shutdown-grace", 0.3)
        server.upload("g", random_edges(2500))

        def start_factoring():
            stream = server.api.Embed(**request("g", {"all": True}, dimension=2500,
                                                context="CONTEXT_TERMINALS"))
            next(m for m in stream
                 if m.progress.stage == Stage.STAGE_FACTOR and m.progress.fraction >= 0.5)
            time.sleep(0.3)
            return stream

        start_factoring().cancel()
        self.assert_work_stops(server)
        stream = start_factoring()
        server.process.terminate()
        with self.fails(Code.UNAVAILABLE, "SHUTTING_DOWN"):
            list(stream)
        self.assertEqual(server.process.wait(timeout=30), 0)

    def test_the_pooled_method_stops(self):
        server = self.start()
        server.upload("g", random_edges(30_000))
        stream = server.api.Embed(**request("g", range(500), {"theta": 0.9999}, tolerance=1e-5,
                                            method="METHOD_POOLED", context="CONTEXT_ALL"))
        next(message for message in stream if message.progress.stage == Stage.STAGE_SOLVE)
        stream.cancel()
        self.assert_work_stops(server)
        self.assertEqual([job["state"] for job in server.events("job")], ["cancelled"])

    def test_work_stops_when_its_caller_leaves(self):
        server = self.start()
        stream, _ = server.start_endless_job()
        stream.cancel()
        self.assert_work_stops(server)

        channel = server.connect()
        stream = protocol.stub(channel).Embed(**endless_request("endless"))
        next(message for message in stream if message.progress.stage == Stage.STAGE_SOLVE)
        channel.close()
        self.assert_work_stops(server)

        with self.fails(Code.DEADLINE_EXCEEDED):
            list(server.api.Embed(**endless_request("endless"), timeout=0.5))
        self.assert_work_stops(server)
        self.assertFalse(server.jobs())

    def test_a_shared_job_goes_on_until_it_is_cancelled(self):
        server = self.start()
        first, job_id = server.start_endless_job()
        second = server.api.Embed(**endless_request("endless"))
        self.assertEqual(next(second).progress.job_id, job_id)
        first.cancel()
        wait_until(lambda: server.jobs()[0].caller_count == 1)
        (job,) = server.jobs()
        self.assertEqual((job.id, job.graph, job.state), (job_id, "endless", State.STATE_RUNNING))
        self.assertGreater(job.reserved_bytes, 0)
        server.api.CancelJob(id=job_id)
        with self.fails(Code.CANCELLED, "JOB_CANCELLED"):
            list(second)
        self.assert_work_stops(server)

    def test_a_detached_job_outlives_its_callers(self):
        server = self.start()
        stream, job_id = server.start_endless_job()
        (detached,) = server.api.Embed(**endless_request("endless"), detach=True)
        self.assertEqual(detached.job.id, job_id)
        stream.cancel()
        wait_until(lambda: server.jobs()[0].caller_count == 0)
        self.assertEqual(server.jobs()[0].state, State.STATE_RUNNING)
        server.api.CancelJob(id=job_id)
        self.assertEqual(server.jobs()[0].state, State.STATE_CANCELLED)

    def test_a_detached_result_is_fetched_later(self):
        server = self.start()
        server.upload("g", random_edges(500))
        (detached,) = server.api.Embed(**request("g", range(50)), detach=True)
        wait_until(lambda: server.jobs()[0].state == State.STATE_SUCCEEDED)
        self.assert_same_rows(server.lookup(detached.job.embedding_id),
                              server.embed("g", range(50)))
        (again,) = server.api.Embed(**request("g", range(50)), detach=True)
        self.assertEqual(again.job.state, State.STATE_SUCCEEDED)

    def test_a_running_job_holds_up_neither_cached_calls_nor_a_refusal(self):
        server = self.start("--max-running-jobs", 1, "--max-queued-jobs", 1)
        server.upload("g", random_edges(600))
        first = server.embed("g", range(50))
        blocker, _ = server.start_endless_job()
        list(server.api.Embed(**bulky_request(), detach=True))
        with self.fails(Code.RESOURCE_EXHAUSTED, "QUEUE_FULL"):
            server.embed("g", range(52))
        self.assert_same_rows(server.embed("g", range(50)), first)
        other = server.lookup(first.summary.embedding.id, vertices={"ids": [400]})
        self.assertEqual(other.names, ["400"])
        self.assertEqual(server.jobs()[0].state, State.STATE_RUNNING)
        blocker.cancel()

    def test_a_call_finishes_on_the_graph_that_it_started_with(self):
        reference = self.start()
        reference.upload("g", random_edges(600))
        old = read_reply(reference.api.Embed(**bulky_request()))
        for flags in [(), ("--data-dir", self.folder())]:
            server = self.start("--max-running-jobs", 1, *flags)
            for change in ("replace", "delete"):
                server.upload("g", random_edges(600))
                blocker, _ = server.start_endless_job()
                stream = server.api.Embed(**bulky_request())
                self.assertTrue(next(stream).HasField("progress"))
                if change == "replace":
                    server.upload("g", random_edges(600, seed=1))
                else:
                    server.api.DeleteGraph(name="g")
                blocker.cancel()
                self.assert_same_rows(read_reply(stream), old)
                if change == "replace":
                    new = read_reply(server.api.Embed(**bulky_request()))
                    self.assertFalse(new.summary.coarsening_cached)
                    self.assertNotEqual(new.vectors.tobytes(), old.vectors.tobytes())
                    server.api.DeleteEmbedding(id=old.summary.embedding.id)
            with self.fails(Code.NOT_FOUND, "GRAPH_NOT_FOUND"):
                server.embed("g", range(50))

    def test_deadlines_near_the_usual_latency_leak_nothing(self):
        server = self.start(http=True)
        server.upload("g", random_edges(1000))
        start = time.monotonic()
        server.embed("g", range(40))
        latency = time.monotonic() - start
        late = 0
        for i in range(1, 100):
            try:
                list(server.api.Embed(**request("g", range(i, i + 40)), timeout=latency * i / 70))
            except grpc.RpcError as error:
                self.assertEqual(error.code(), Code.DEADLINE_EXCEEDED)
                late += 1
        self.assertGreater(late, 0)
        wait_until(lambda: server.metrics()["schurvec_calls_active"] == 0)

        def all_memory_comes_back():  # A job that is winding down may yet add a result.
            server.upload("g", random_edges(1000))
            server.api.DeleteGraph(name="g")
            return server.metrics()["schurvec_memory_reserved_bytes"] == 0

        wait_until(all_memory_comes_back)


if __name__ == "__main__":
    unittest.main()
