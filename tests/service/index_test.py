"""An index: it is built as a job, follows its graph on every replica, and is stored."""

import concurrent.futures
import unittest

import numpy as np

import kills
from harness import (Code, ServiceTest, Stage, State, batch_of, random_edges, read_lists,
                     read_scores, request, wait_until)

EDGES = random_edges(300)
SOME = {"ids": [0, 7, 150, 299]}
ALL = {"all": True}


def file_of_graph(data):
    (path,) = (data / "graphs").iterdir()
    return path


class IndexTest(ServiceTest):
    def indexed(self, *flags, **options):
        """A server with the index "live" of the graph "g"."""
        server = self.start(*flags, **options)
        server.upload("g", EDGES)
        server.index("g", "live", dimension=16)
        return server

    def both_kinds(self):
        return self.indexed(), self.indexed("--data-dir", self.folder())

    def neighbors(self, server, name, vertex):
        stream = server.api.BulkNeighbors(embedding_id=name, vertices={"ids": [vertex]}, count=999)
        return [int(other) for other, _ in read_lists(stream)[0][1]]

    def test_building_is_estimated_and_shows_progress(self):
        server = self.start()
        server.upload("g", random_edges(3000))
        estimate = server.api.Estimate(graph="g", index=True)
        *steps, last = server.api.BuildIndex(graph="g", name="live")
        index = last.summary.embedding
        self.assertTrue(estimate.fits)
        self.assertLess(index.size_bytes, estimate.peak_memory_bytes)
        stages = [step.progress.stage for step in steps]
        self.assertEqual(stages, sorted(stages))
        self.assertTrue(stages)
        for name in ("live", index.id):
            self.assertEqual(server.api.GetEmbedding(id=name), index)
        server.upload("other", EDGES)
        server.index("other", "elsewhere", dimension=8)
        self.assertEqual(list(server.api.ListEmbeddings(graph="g").embeddings), [index])

    def test_one_that_cannot_fit_is_refused_with_its_size(self):
        server = self.start("--memory-limit", "96MiB")
        server.upload("g", random_edges(100_000))
        self.assertFalse(server.api.Estimate(graph="g", index=True).fits)
        with self.fails(Code.RESOURCE_EXHAUSTED, "TOO_LARGE", r"needs .*\d MiB"):
            server.index("g", "live")
        self.assertFalse(server.api.ListEmbeddings().embeddings)

    def test_a_cancelled_build_leaves_the_index_that_had_the_name(self):
        server = self.indexed("--data-dir", self.folder())
        before = server.lookup("live", vertices=SOME)
        server.upload("long", np.column_stack([np.arange(100_000), np.arange(1, 100_001)]))
        (started,) = server.api.BuildIndex(
            graph="long", name="live", detach=True, coarsen_options={"theta": 0.99999},
            embed_options={"tolerance": 1e-6})
        wait_until(lambda: server.jobs()[-1].progress.stage > Stage.STAGE_QUEUED)
        server.api.CancelJob(id=started.job.id)
        wait_until(lambda: server.jobs()[-1].state == State.STATE_CANCELLED)
        self.assert_same_rows(server.lookup("live", vertices=SOME), before)

    def test_each_of_several_indexes_follows_both_kinds_of_update_by_its_own_rule(self):
        for server in self.both_kinds():
            server.index("g", "nines", {"prefix": "9"}, dimension=8)
            server.index("g", "listed", {"ids": list(range(50))}, dimension=8)
            before = server.lookup("live").vectors
            for leaf, quick in [(900, True), (901, False), (800, True)]:
                server.count("g", [(5, leaf)], quick=quick)
                for name, is_covered in [("live", True), ("nines", leaf > 800), ("listed", False)]:
                    self.assertEqual(leaf in self.neighbors(server, name, 5), is_covered)
                    self.assertTrue(server.lookup(name, vertices={"ids": [leaf]}).vectors.any())
            after = server.lookup("live").vectors[:300]
            self.assertLess(np.linalg.norm(after - before), 0.1 * np.linalg.norm(before))
            self.assertEqual(server.api.GetEmbedding(id="nines").index.change_count, 3)

    def test_a_quick_update_only_appends_unless_it_is_large_or_needs_the_whole_graph(self):
        server = self.indexed("--data-dir", data := self.folder())
        before = file_of_graph(data).read_bytes()
        self.assertEqual(server.count("g", [(1, 1000)]).graph.fingerprint, "")
        after = file_of_graph(data).read_bytes()
        self.assertTrue(after.startswith(before) and len(after) < len(before) + 500)
        expected = {"expected_fingerprint": server.api.GetGraph(name="g").fingerprint}
        for events, fields in [([(1, 2)], expected), ([], {"decay": 0.5}),
                               ([], {"drop_below": 0.1}),
                               ([(v % 300, 2000 + v // 300) for v in range(90_000)], {})]:
            self.assertEqual(server.count("g", events, **fields).graph.fingerprint,
                             server.api.GetGraph(name="g").fingerprint)
        self.assertTrue(server.lookup("live", vertices={"ids": [2299]}).vectors.any())

    def test_a_file_takes_a_version_that_older_servers_refuse_before_it_takes_a_log(self):
        server = self.start("--data-dir", data := self.folder())
        server.upload("g", EDGES)
        for quick, version in [(False, 2), (True, 3)]:
            server.update("g", add=[(1, 1000 + version)], quick=quick)
            self.assertEqual(file_of_graph(data).read_bytes()[8], version)

    def test_a_quick_update_with_a_bad_row_changes_nothing(self):
        server = self.indexed()
        graph = server.api.GetGraph(name="g")
        with self.fails(Code.INVALID_ARGUMENT, "INVALID_GRAPH", "message 2: add: .*1–9.*negative"):
            server.update("g", add=[(7, 1000, 1), (1, 9, -1)], quick=True)
        self.assertEqual(server.api.GetGraph(name="g"), graph)
        with self.fails(Code.INVALID_ARGUMENT, "UNKNOWN_VERTICES"):
            server.lookup("live", vertices={"ids": [1000]})

    def test_it_goes_with_its_graph_even_on_another_replica(self):
        data = self.folder()
        replicas = self.start("--data-dir", data), self.start("--data-dir", data)
        for one, other in ([self.start()] * 2, replicas):
            for end in (lambda one=one: one.upload("g", EDGES),
                        lambda one=one: one.api.DeleteGraph(name="g")):
                one.upload("g", EDGES)
                index = one.index("g", "live", dimension=8)
                other.count("g", [(1, 1000)])
                other.lookup("live")
                end()
                for name in ("live", index.id):
                    with self.fails(Code.NOT_FOUND, "EMBEDDING_NOT_FOUND"):
                        other.lookup(name)
                self.assertFalse(other.api.ListEmbeddings().embeddings)
        self.assertEqual([*data.glob("graphs/*"), *data.glob("names/*")], [])

    def test_deleting_or_replacing_it_frees_its_room_and_keeps_the_updates(self):
        server = self.indexed("--data-dir", data := self.folder())
        first = server.api.GetEmbedding(id="live")
        server.count("g", [(1, 1000)])
        second = server.index("g", "live", dimension=8)
        self.assertEqual([each.id for each in server.api.ListEmbeddings().embeddings], [second.id])
        with self.fails(Code.NOT_FOUND, "EMBEDDING_NOT_FOUND"):
            server.lookup(first.id)
        size = file_of_graph(data).stat().st_size
        server.api.DeleteEmbedding(id="live")
        wait_until(lambda: file_of_graph(data).stat().st_size < size / 2)
        self.assertEqual(server.export("g")[1, 1000], 1)

    def test_indexes_and_embeddings_keep_out_of_each_others_names(self):
        server = self.indexed()
        server.embed("g", range(9), name="plain")
        for call in [lambda: server.embed("g", range(9), frame="live"),
                     lambda: server.embed("g", range(9), name="live"),
                     lambda: server.api.MoveName(name="live", embedding_id="plain"),
                     lambda: server.api.MoveName(name="plain", embedding_id="live"),
                     lambda: server.api.MoveName(name="live", back=True)]:
            with self.fails(Code.INVALID_ARGUMENT, "INVALID_OPTION", "an index"):
                call()
        with self.fails(Code.INVALID_ARGUMENT, "INVALID_OPTION", "an embedding"):
            server.index("g", "plain")

    def test_a_named_embedding_answers_as_of_its_own_graph(self):
        data = self.folder()
        for flags in ([], ["--data-dir", data]):
            server = self.start(*flags)
            server.upload("g", EDGES)
            before = {}
            for name, quick in [("first", True), ("logged", True), ("last", False)]:
                server.embed("g", range(20, 60), name=name, method="METHOD_POOLED")
                before[name] = server.lookup(name, vertices=SOME)
                server.count("g", [(7, 150), (7, 299)], quick=quick)
                for asked in [server] + [self.start(*flags)] * bool(flags):
                    for each, rows in before.items():
                        self.assert_same_rows(asked.lookup(each, vertices=SOME), rows)

    def test_a_stream_reads_one_snapshot_and_is_resumed_on_it(self):
        for server in self.both_kinds():
            server.index("g", "live", dimension=4096)
            server.count("g", [(1, 1000)])
            whole = server.lookup("live", vertices=ALL)
            resumed = {"embedding_id": "live", "row_offset": 1,
                       "index_sequence": whole.summary.embedding.index.sequence}
            queries = [lambda api: read_lists(api.BulkNeighbors(**resumed), 1),
                       lambda api: read_lists(api.Recommend(**resumed), 1),
                       lambda api: read_scores(api.ScorePairs(**resumed, pairs=SOME), 1)]
            answers = [ask(server.api) for ask in queries]
            slow = server.slow_api().Lookup(embedding_id="live", vertices=ALL)
            next(slow)

            server.count("g", [(-5, 299), (150, 299)], remove_vertices=["3"])
            rest = b"".join(message.rows.values for message in slow)
            self.assertTrue(rest == whole.vectors.tobytes())
            again = server.lookup(**resumed, vertices=ALL)
            self.assertEqual(again.names, whole.names[1:])
            np.testing.assert_array_equal(again.vectors, whole.vectors[1:])
            self.assertEqual([ask(server.api) for ask in queries], answers)

            server.count("g", [(1, 2)], quick=False)  # That snapshot is then gone.
            with self.fails(Code.FAILED_PRECONDITION, "EMBEDDING_CHANGED", "start again"):
                server.lookup(**resumed, vertices=ALL)
            self.assertEqual(server.lookup(**resumed, vertices=SOME).names, ["7", "150", "299"])

    def test_refreshes_bound_the_log_and_it_reports_its_age(self):
        data = self.folder()
        server = self.indexed("--data-dir", data, "--refresh-after", "256KiB", http=True)
        first = server.api.GetEmbedding(id="live")
        for step in range(100):
            server.count("g", [(step, 299 - step)])
        wait_until(lambda: server.events("refresh"))
        self.assertEqual({event.get("error") for event in server.events("refresh")}, {None})
        aged = server.api.GetEmbedding(id="live")
        self.assertEqual((aged.id, aged.frame_id, aged.index.change_count, aged.warnings),
                         (first.id, first.frame_id, 100, []))
        self.assertEqual(server.metrics()['schurvec_index_changes{name="live"}'], 100)

        server.update("g", remove=EDGES.tolist(), quick=True)
        server.count("g", (299 - EDGES).tolist())
        aged = server.api.GetEmbedding(id="live")
        self.assertGreater(aged.index.drift, 0.3)
        self.assertGreater(server.metrics()['schurvec_name_drift{name="live"}'], 0.3)
        self.assertIn("a new frame is due", aged.warnings[0])

    def stopped_with_a_log(self):
        """The data directory, where the last of two updates starts, and the rows before that."""
        server = self.indexed("--data-dir", data := self.folder())
        server.count("g", [(1, 1000)])
        start, rows = file_of_graph(data).stat().st_size, server.lookup("live")
        server.count("g", [(2, 1001)])
        server.kill()
        return data, start, rows

    def test_a_restart_replays_the_log_up_to_a_torn_record(self):
        data, start, rows = self.stopped_with_a_log()
        whole = file_of_graph(data).read_bytes()
        for torn in (whole[:start], whole[:start + 1], whole[:-1], whole[:start] + bytes(4096)):
            file_of_graph(data).write_bytes(torn)
            server = self.start("--data-dir", data)
            self.assert_same_rows(server.lookup("live"), rows)
            self.assertEqual(file_of_graph(data).read_bytes(), torn, "it has solved again")
            server.count("g", [(3, 1002)])
            server.kill()
            self.assertEqual(self.start("--data-dir", data).lookup("live").names[-2:],
                             ["1000", "1002"])

    def test_other_damage_to_the_log_is_reported_and_never_served(self):
        data, start, _ = self.stopped_with_a_log()
        damaged = bytearray(file_of_graph(data).read_bytes())
        damaged[start - 3] ^= 1
        file_of_graph(data).write_bytes(damaged)
        server = self.start("--data-dir", data)
        with self.fails(Code.DATA_LOSS, "DAMAGED_FILE", "log"):
            server.lookup("live")
        self.assertEqual([path.read_bytes() for path in (data / "damaged").iterdir()], [damaged])
        with self.fails(Code.NOT_FOUND, "EMBEDDING_NOT_FOUND"):
            server.lookup("live")
        server.upload("g", EDGES)
        server.index("g", "live", dimension=8)
        self.assertEqual(len(server.lookup("live").names), 300)

    def test_damage_to_an_index_spares_its_graph(self):
        data, start, _ = self.stopped_with_a_log()
        damaged = bytearray(file_of_graph(data).read_bytes())
        damaged[start // 2] ^= 1
        file_of_graph(data).write_bytes(damaged)
        server = self.start("--data-dir", data)
        with self.fails(Code.DATA_LOSS, "DAMAGED_FILE", "build it again"):
            server.lookup("live")
        server.count("g", [(3, 1002)])
        server.index("g", "live", dimension=8)
        self.assertEqual(server.lookup("live").names[-3:], ["1000", "1001", "1002"])

    def test_it_is_never_evicted_and_its_log_counts_towards_the_disk_limit(self):
        data, start, _ = self.stopped_with_a_log()
        server = self.start("--data-dir", data, "--disk-limit", start + 20_000)
        for seed in range(5):
            list(server.api.Embed(**request("g", range(20), seed=seed)))
        with self.fails(Code.RESOURCE_EXHAUSTED, "DISK_FULL"):
            for leaf in range(2000, 3000):
                server.count("g", [(1, leaf)])
        self.assertEqual(server.lookup("live").names[-1], str(leaf - 1))
        self.assertLessEqual(file_of_graph(data).stat().st_size, start + 20_000)

    def test_two_replicas_lose_nothing_and_see_each_others_updates(self):
        flags = "--data-dir", self.folder(), "--refresh-after", "256KiB"
        replicas = self.indexed(*flags), self.start(*flags)
        leaves = [(leaf % 300, leaf) for leaf in range(1000, 1200)]

        def add(edge):
            one, other = replicas[::1 if edge[1] % 2 else -1]
            one.api.UpdateGraph([{"name": "g", "add": batch_of([edge]), "quick": edge[1] % 50 > 0}])
            self.assertTrue(other.lookup("live", vertices={"ids": edge}).vectors.any(axis=1).all())
            self.assertIn(edge[1], self.neighbors(other, "live", edge[0]))

        with concurrent.futures.ThreadPoolExecutor(4) as pool:
            list(pool.map(add, leaves))
        whole = replicas[0].upload("whole", np.vstack([EDGES, leaves]))
        for replica in replicas:
            self.assertEqual(replica.api.GetGraph(name="g").fingerprint, whole.fingerprint)

    def test_it_keeps_answering_while_two_replicas_update_it_and_build_it_again(self):
        flags = "--data-dir", self.folder(), "--refresh-after", "64KiB"
        replicas = self.indexed(*flags), self.start(*flags)

        def work(step):
            one, other = replicas[::1 if step % 2 else -1]
            if step % 5 == 0:
                one.index("g", "live" if step % 3 else "second", dimension=8)
            one.count("g", [(step, 1000 + step)], quick=step % 7 > 0)
            self.assertTrue(other.lookup("live", vertices={"ids": [1000 + step]}).vectors.any())

        with concurrent.futures.ThreadPoolExecutor(6) as pool:
            list(pool.map(work, range(60)))
        for name in ("live", "second"):
            self.assertEqual(len(replicas[0].lookup(name).names), 360)
        self.assertEqual(len(replicas[1].api.ListEmbeddings().embeddings), 2)

    def test_kills_lose_nothing(self):
        self.assertEqual(kills.run(kills=5, vertices=1000, seed=1, index=True)["kills"], 5)


if __name__ == "__main__":
    unittest.main()
