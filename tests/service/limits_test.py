"""Memory, threads and calls stay within their bounds."""

import concurrent.futures
import os
import time
import unittest

import numpy as np

import estimates
import soak
from harness import (MIB, SANITIZED, Code, ServiceTest, random_edges, read_lists, read_reply,
                     request, wait_until)


class LimitsTest(ServiceTest):
    def assert_levels_off(self, server, step, rounds):
        for i in range(rounds):
            if i == rounds // 4:
                threads, resident = server.status("Threads"), server.status("VmRSS")
            step(i)
        self.assertLessEqual(server.status("Threads"), threads + 4)
        if not SANITIZED:
            self.assertLess(server.status("VmRSS"), resident + 8 * MIB)

    def test_five_hundred_tiny_jobs_level_off(self):
        server = self.start()
        server.upload("g", random_edges(30))
        self.assert_levels_off(server, lambda i: server.embed("g", range(5), seed=i), 500)
        self.assertEqual(len(server.events("job")), 500)

    def test_two_hundred_rounds_of_upload_embed_delete_level_off(self):
        server = self.start(http=True)

        def step(i):
            server.upload(f"g{i}", random_edges(300, seed=i))
            server.embed(f"g{i}", range(20), dimension=2048, context_size=16)
            server.api.DeleteGraph(name=f"g{i}")

        self.assert_levels_off(server, step, 200)
        wait_until(lambda: server.metrics()["schurvec_memory_reserved_bytes"] == 0)

    def test_streams_that_nobody_reads_hold_little_and_block_nobody(self):
        server = self.start()
        server.upload("g", random_edges(100))
        small = server.embed("g", range(4), dimension=16384)
        resident = server.status("VmRSS")
        gibibyte = request("g", list(range(4)) * 4096, dimension=16384)
        streams = [server.slow_api().Embed(**gibibyte) for _ in range(4)]
        for _ in range(5):
            for stream in streams:
                next(stream)
            time.sleep(0.1)
        self.assert_same_rows(server.embed("g", range(4), dimension=16384), small)
        if not SANITIZED:
            self.assertLess(server.status("VmRSS"), resident + 16 * MIB)
        for stream in streams:
            stream.cancel()

    def test_work_that_can_never_fit_is_refused_with_both_sizes(self):
        server = self.start("--memory-limit", "128MiB")
        server.upload("g", random_edges(20_000))
        fields = request("g", {"all": True}, context="CONTEXT_ALL")
        estimate = server.api.Estimate(**fields)
        self.assertEqual((estimate.fits, estimate.memory_limit_bytes), (False, 128 * MIB))
        self.assertGreater(estimate.peak_memory_bytes, 20_000**2 * 2)
        for detach in (False, True):
            with self.fails(Code.RESOURCE_EXHAUSTED, "TOO_LARGE", r"needs [\d.]+ .iB .* 128.0 MiB"):
                list(server.api.Embed(**fields, detach=detach))
        self.assertFalse(server.events("job"))

    @unittest.skipIf(SANITIZED, "resident memory says nothing under a sanitizer")
    def test_the_estimate_bounds_the_peak(self):
        task = self.folder()
        np.savetxt(task / "edges.txt", random_edges(30_000), fmt="%d")
        np.savetxt(task / "terminals.txt", range(0, 30_000, 3), fmt="%d")
        for method in estimates.METHODS:
            with self.subTest(method):
                estimate, peak = estimates.measure(task, method)
                self.assertGreater(peak, 10_000 * 128 * 4)  # The vectors alone.
                self.assertLessEqual(peak, estimate)

    def test_fill_in_that_cannot_fit_is_refused(self):
        server = self.start("--memory-limit", "256MiB")
        leaves = np.arange(1, 50_001)
        server.upload("star", np.column_stack([leaves * 0, leaves]))
        with self.fails(Code.RESOURCE_EXHAUSTED, "TOO_LARGE", "contraction"):
            list(server.api.Coarsen(graph="star", terminals={"ids": leaves.tolist()},
                                    options={"max_degree": -1}))

    def test_an_upload_that_cannot_fit_is_refused_on_the_way(self):
        server = self.start("--memory-limit", "96MiB", http=True)
        endless = ({"name": "g", "edges": {"vertex_names": [f"{i}-{j:0200}" for j in range(5000)]}}
                   for i in range(300))
        with self.fails(Code.RESOURCE_EXHAUSTED, "TOO_LARGE", "96.0 MiB"):
            server.api.UploadGraph(endless)
        self.assertEqual(server.metrics()["schurvec_memory_reserved_bytes"], 0)
        if not SANITIZED:
            self.assertLess(server.status("VmHWM"), 96 * MIB)

    def test_jobs_that_fit_only_one_at_a_time_take_turns_and_evict(self):
        server = self.start("--memory-limit", "160MiB", http=True)
        server.upload("g", random_edges(2000))

        def embed(seed):
            fields = request("g", range(500), dimension=16384, context_size=16, seed=seed)
            return read_reply(server.api.Embed(**fields, summary_only=True))

        with concurrent.futures.ThreadPoolExecutor(6) as pool:
            replies = list(pool.map(embed, range(6)))
        self.assertEqual({reply.summary.row_count for reply in replies}, {500})
        self.assertGreater(server.metrics()['schurvec_evictions_total{from="memory"}'], 0)
        if not SANITIZED:
            self.assertLess(server.status("VmHWM"), 160 * MIB)

    def test_calls_beyond_the_limit_are_turned_away(self):
        server = self.start("--max-calls", 1)
        stream, _ = server.start_endless_job()
        with self.fails(Code.RESOURCE_EXHAUSTED, "TOO_MANY_CALLS"):
            server.api.ListGraphs()
        stream.cancel()

    def test_threads_and_memory_follow_the_cgroup(self):
        for files, cpus in [({"cpu.max": "200000 100000\n", "memory.max": f"{2 << 30}\n"}, 2),
                            ({"cpu.max": "50000 100000\n", "memory.max": f"{2 << 30}\n"}, 1)]:
            mount = self.folder()
            for name, text in files.items():
                (mount / name).write_text(text)
            metrics = self.start("--cgroup-dir", mount, http=True).metrics()
            self.assertEqual(metrics["schurvec_threads"], min(cpus, len(os.sched_getaffinity(0))))
            self.assertEqual(metrics["schurvec_memory_limit_bytes"], int(0.9 * (2 << 30)))

    def test_lookups_in_an_inherited_frame_and_of_many_new_vertices_keep_to_the_limit(self):
        server = self.start("--memory-limit", "128MiB")
        server.upload("g", random_edges(25_000))
        server.embed("g", range(3000), name="e", **soak.POOLED)
        server.update("g", [(1, 25_000)])
        server.embed("g", range(3000), name="e", frame="e", **soak.POOLED)
        rows = server.lookup("e", vertices={"ids": list(range(20_000, 25_000))})
        self.assertTrue(rows.vectors.any(axis=1).all())
        with self.fails(Code.RESOURCE_EXHAUSTED, "TOO_LARGE", "ask for less"):
            list(server.api.Lookup.raw(soak.many_new_vertices("e", 400_000)))
        if not SANITIZED:
            self.assertLess(server.status("VmHWM"), 128 * MIB)

    def test_recommendations_are_fitted_in_the_room_that_indexes_leave(self):
        server = self.start("--memory-limit", "256MiB")
        server.upload("g", random_edges(20_000))
        for name in ("live", "other"):
            server.index("g", name)
        ((_, picks),) = read_lists(server.api.Recommend(embedding_id="live", vertices={"ids": [5]}))
        self.assertEqual(len(picks), 10)

    def test_a_short_soak(self):
        report = soak.run(seconds=3, clients=8, limit=128 * MIB, vertices=2000, seed=1)
        self.assertGreater(report.outcomes["checked"], 0)


if __name__ == "__main__":
    unittest.main()
