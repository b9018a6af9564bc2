"""A server that runs short of descriptors, disk or time, or whose store grows large."""

import contextlib
import os
import pathlib
import resource
import socket
import unittest

import grpc

import protocol
from harness import (MIB, SANITIZED, Code, ServiceTest, random_edges, read_reply, request,
                     wait_until)

POOLED = {"method": "METHOD_POOLED", "dimension": 8}


def open_files(server):
    return len(os.listdir(f"/proc/{server.process.pid}/fd"))


class StrainTest(ServiceTest):
    def setUp(self):
        self.data = self.folder()

    def serve(self, *flags, **options):
        return self.start("--data-dir", self.data, *flags, **options)

    def bytes_in(self, pattern):
        return sum(path.stat().st_size for path in self.data.glob(pattern))

    def test_it_accepts_again_after_more_connections_than_descriptors(self):
        server = self.serve(preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_NOFILE,
                                                                  (64, 128)))
        self.assertEqual(resource.prlimit(server.process.pid, resource.RLIMIT_NOFILE), (128, 128))
        server.upload("g", random_edges(50))
        host, port = server.address.split(":")
        with contextlib.ExitStack() as burst:
            sockets = [burst.enter_context(socket.create_connection((host, int(port)), 60))
                       for _ in range(200)]
            self.assertEqual(sockets[-1].recv(1), b"")  # It was turned away.
            self.assertEqual(server.update("g", add=[(0, 99)]).graph.vertex_count, 51)
        wait_until(lambda: open_files(server) < 64)
        self.assertEqual(protocol.stub(server.connect()).GetGraph(name="g").vertex_count, 51)

    @unittest.skipIf(SANITIZED, "the sanitizer needs descriptors of its own")
    def test_a_lack_of_descriptors_is_not_a_missing_embedding(self):
        with self.serve() as first:
            first.upload("g", random_edges(50))
            stored = first.embed("g", range(10), **POOLED).summary.embedding.id
        server = self.serve()
        server.api.ListJobs()
        limits = resource.prlimit(server.process.pid, resource.RLIMIT_NOFILE)
        resource.prlimit(server.process.pid, resource.RLIMIT_NOFILE, (1, limits[1]))
        with self.fails(Code.UNAVAILABLE, "STORE_FAILED"):
            server.api.GetEmbedding(id=stored)
        with self.fails(Code.UNAVAILABLE, "STORE_FAILED"):
            server.lookup(stored)
        resource.prlimit(server.process.pid, resource.RLIMIT_NOFILE, limits)
        self.assertEqual(len(server.lookup(stored).names), 10)

    def test_each_write_that_the_directory_refuses_is_counted(self):
        server = self.serve(http=True)
        server.upload("g", random_edges(50))
        (self.data / "locks").rmdir()
        (self.data / "locks").touch()  # Unlike a mode, this stops root too.
        for count, write in enumerate([lambda: server.upload("h", random_edges(5)),
                                       lambda: server.update("g", add=[(0, 99)]),
                                       lambda: server.api.DeleteGraph(name="g")], 1):
            with self.fails(Code.UNAVAILABLE, "STORE_FAILED"):
                write()
            self.assertEqual(server.metrics()['schurvec_store_faults_total{fault="write_failed"}'],
                             count)

    def test_small_requests_do_not_fill_the_disk(self):
        server = self.serve()
        server.upload("g", random_edges(20_000))
        for first in range(0, 40, 10):
            server.embed("g", range(first, first + 10), **POOLED)
        self.assertEqual(self.bytes_in("coarse/*"), 0)
        self.assertLess(self.bytes_in("embeddings/*"), 4 * 0.75 * self.bytes_in("graphs/*"))

    def test_a_graph_that_is_deleted_while_it_is_embedded_leaves_no_coarse_graph(self):
        server = self.serve("--max-running-jobs", 1)
        endless, job = server.start_endless_job()
        server.upload("g", random_edges(200))
        fingerprint = server.api.GetGraph(name="g").fingerprint
        waiting = server.api.Embed(**request("g", range(10), **POOLED))
        next(waiting)
        server.api.DeleteGraph(name="g")
        server.api.CancelJob(id=job)
        self.assertEqual(len(read_reply(waiting).names), 10)
        self.assertEqual(list(self.data.glob(f"coarse/{fingerprint}*")), [])
        endless.cancel()

    def test_the_states_between_quick_updates_leave_no_coarse_graphs(self):
        server = self.serve()
        server.upload("g", random_edges(200))
        for other in range(1, 5):
            server.count("g", [(0, other)])
            server.embed("g", range(10), **POOLED)
        server.api.DeleteGraph(name="g")
        self.assertEqual(self.bytes_in("coarse/*"), 0)

    def test_single_calls_read_no_more_in_a_larger_store(self):
        server = self.serve("--disk-limit", "1GiB")

        def reads_after_adding(numbers):
            for number in numbers:
                server.upload(f"g{number}", random_edges(20, seed=number))
                server.embed(f"g{number}", range(5), name=f"e{number}", **POOLED)
            counts = []
            for step in range(20):  # Until the folders have settled, they are read again.
                io = pathlib.Path(f"/proc/{server.process.pid}/io")
                before = int(io.read_text().split()[5])
                server.api.GetEmbedding(id="e0")
                server.update("g1", add=[(0, 100 * numbers[-1] + step)])
                counts.append(int(io.read_text().split()[5]) - before)
            return min(counts)

        few = reads_after_adding(range(4))
        self.assertLess(reads_after_adding(range(4, 60)), few + 30)

    def test_a_first_lookup_goes_on_after_its_deadline(self):
        server = self.serve()
        server.upload("g", random_edges(3000 if SANITIZED else 30_000))
        server.embed("g", range(100), name="e", method="METHOD_POOLED")

        def is_served():
            try:
                return read_reply(server.api.Lookup(embedding_id="e", vertices={"ids": [2999]},
                                                    timeout=0.02 * (1 + 10 * SANITIZED))).names
            except grpc.RpcError as error:
                self.assertEqual(error.code(), Code.DEADLINE_EXCEEDED)

        self.assertEqual(wait_until(is_served, 120), ["2999"])

    def test_a_compressed_message_is_unpacked_only_up_to_the_limit(self):
        server = self.start("--memory-limit", "128MiB")
        bomb = server.api.GetGraph.serialize({"name": "g" * (200 * MIB)})
        for algorithm in grpc.Compression.Gzip, grpc.Compression.Deflate:
            api = protocol.stub(server.connect(
                options=[("grpc.default_compression_algorithm", algorithm.value)]))
            names = [f"vertex {i}" for i in range(50_000)]
            self.assertEqual(api.UploadGraph([{"name": "g", "edges": {"vertex_names": names}}])
                             .vertex_count, len(names))
            with self.fails(Code.RESOURCE_EXHAUSTED, "MESSAGE_TOO_LARGE"):
                api.GetGraph.raw(bomb, timeout=120)
        self.assertTrue(SANITIZED or server.status("VmHWM") < 128 * MIB)

    def test_a_server_sized_by_the_estimate_serves_lookups(self):
        edges = random_edges(3000 if SANITIZED else 100_000)
        asked = request("g", range(100), method="METHOD_POOLED")
        large = self.start()
        large.upload("g", edges)
        estimate = large.api.Estimate(**asked)
        needed = max(estimate.peak_memory_bytes, estimate.lookup_memory_bytes, 64 * MIB)
        server = self.start("--memory-limit", needed + needed // 10)
        server.upload("g", edges)
        read_reply(server.api.Embed(**asked, name="e"))
        self.assertEqual(len(server.lookup("e", vertices={"ids": range(2000)}).names), 2000)

    def test_a_named_embedding_answers_as_of_its_own_graph(self):
        server = self.serve(http=True)
        server.upload("g", random_edges(300))
        server.embed("g", range(50), name="live", **POOLED)
        others = {"ids": [250, 299]}
        before = server.lookup("live", vertices=others)
        server.update("g", add=[(250, 7), (299, 1000)])
        self.assert_same_rows(self.serve().lookup("live", vertices=others), before)

        metrics = server.metrics()
        self.assertEqual(metrics["schurvec_disk_used_bytes"],
                         self.bytes_in("*/*") - self.bytes_in("names/*"))
        self.assertLess(metrics['schurvec_name_age_seconds{name="live"}'], 600)
        self.assertEqual(metrics['schurvec_name_drift{name="live"}'], 0)
        update, = (call for call in server.events("call") if call["method"] == "UpdateGraph")
        self.assertEqual((update["added"], update["reweighted"]), (2, 0))

    def test_a_stream_resumes_after_the_base_of_its_frame_is_deleted(self):
        server = self.serve()
        server.upload("g", random_edges(300))
        base = server.embed("g", range(50), **POOLED).summary.embedding.id
        whole = server.embed("g", range(60), frame=base)
        server.api.DeleteEmbedding(id=base)
        rest = read_reply(server.api.Embed(**request("g", range(60)), frame=base, row_offset=20,
                                           expected_embedding_id=whole.summary.embedding.id), 20)
        self.assertEqual(rest.vectors.tobytes(), whole.vectors[20:].tobytes())


if __name__ == "__main__":
    unittest.main()
