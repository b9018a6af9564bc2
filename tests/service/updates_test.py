"""UpdateGraph: all or nothing, safe to repeat, and never lost to another."""

import concurrent.futures
import threading
import unittest

import numpy as np

from harness import Code, ServiceTest, batch_of, random_edges, read_reply, request, wait_until

EDGES = random_edges(300)
PATH = np.array([[1, 2], [2, 3], [3, 4], [4, 5]])


class UpdatesTest(ServiceTest):
    def test_an_update_gives_the_graph_of_an_upload_and_counts_what_it_did(self):
        server = self.start()
        server.upload("g", PATH)
        reply = server.update("g", add=[(2, 1, 2.5), (0, 3, 1), (3, 4, 1), (4, 5, 0)],
                              remove=[(3, 2), (2, 3), (1, 5), (8, 9)])
        final = batch_of([(1, 2, 2.5), (0, 3, 1), (3, 4, 1)]) | {"vertex_ids": [5]}
        self.assertEqual(reply.graph.fingerprint,
                         server.api.UploadGraph([{"name": "final", "edges": final}]).fingerprint)
        self.assertEqual([reply.added_vertex_count, reply.added_edge_count,
                          reply.reweighted_edge_count, reply.removed_edge_count,
                          reply.missing_edge_count], [1, 1, 1, 2, 2])
        self.assertEqual(server.api.GetGraph(name="g"), reply.graph)
        self.assertEqual(server.update("g").graph.fingerprint, reply.graph.fingerprint)

    def test_a_refused_update_changes_nothing(self):
        server = self.start()
        graph = server.upload("g", PATH)
        with self.fails(Code.INVALID_ARGUMENT, "INVALID_GRAPH", "1–9 is both added and removed"):
            server.update("g", add=[(7, 8), (9, 1)], remove=[(1, 2), (1, 9)])
        with self.fails(Code.INVALID_ARGUMENT, "INVALID_GRAPH", "message 2: add: .*negative"):
            server.update("g", add=[(7, 8, 1), (1, 9, -1)])
        with self.fails(Code.INVALID_ARGUMENT, "INVALID_OPTION", "first message"):
            server.api.UpdateGraph([{"name": "g"}, {"expected_fingerprint": graph.fingerprint}])
        with self.fails(Code.NOT_FOUND, "GRAPH_NOT_FOUND"):
            server.update("other", add=[(1, 2)])
        self.assertEqual(list(server.api.ListGraphs().graphs), [graph])

    def test_a_stream_that_is_cut_off_changes_nothing(self):
        server = self.start()
        graph = server.upload("g", PATH)
        release = threading.Event()
        self.addCleanup(release.set)

        def half():
            yield {"name": "g", "add": batch_of([(7, 8)])}
            release.wait()

        for count in range(2, 8):
            with self.fails(Code.DEADLINE_EXCEEDED):
                server.api.UpdateGraph(half(), timeout=0.3)
            wait_until(lambda count=count: len(server.events("call")) == count)
        self.assertEqual(server.api.GetGraph(name="g"), graph)

    def test_an_expected_fingerprint_admits_a_repeat_but_no_other_update(self):
        data = self.folder()
        server, other = self.start("--data-dir", data), self.start("--data-dir", data)
        expected = {"expected_fingerprint": server.upload("g", PATH).fingerprint}
        first = server.update("g", [(5, 6)], [(1, 2)], **expected).graph
        for _ in range(2):
            again = other.update("g", [(6, 5)], [(2, 1)], **expected).graph
            self.assertEqual(again.fingerprint, first.fingerprint)
        with self.fails(Code.FAILED_PRECONDITION, "GRAPH_CHANGED", first.fingerprint):
            other.update("g", [(5, 6)], **expected)

    def test_updates_at_once_all_count(self):
        data = self.folder()
        leaves = [(leaf % 300, leaf) for leaf in range(1000, 1040)]
        for servers in ([self.start()], [self.start("--data-dir", data) for _ in range(2)]):
            servers[0].upload("g", EDGES)
            with concurrent.futures.ThreadPoolExecutor(8) as pool:
                updates = [pool.submit(servers[i % len(servers)].update, "g", [edge])
                           for i, edge in enumerate(leaves)]
            self.assertEqual(sorted(update.result().graph.vertex_count for update in updates),
                             list(range(301, 341)))
            self.assertEqual(servers[-1].api.GetGraph(name="g").fingerprint,
                             servers[0].upload("all", np.vstack([EDGES, leaves])).fingerprint)

    def test_running_calls_and_results_stay_on_the_graph_that_they_began_with(self):
        server = self.start()
        old = server.upload("g", random_edges(3000))
        stream = server.slow_api().Embed(**request("g", range(1000), dimension=2048,
                                                   context_size=64))
        first = next(stream)
        new = server.update("g", remove=[(0, 1)]).graph
        reply = read_reply([first, *stream])
        self.assertEqual(reply.summary.embedding.graph_fingerprint, old.fingerprint)

        later = server.embed("g", range(30))
        self.assertEqual(later.summary.embedding.graph_fingerprint, new.fingerprint)
        server.update("g", add=[(5, 5000)])
        self.assert_same_rows(server.lookup(later.summary.embedding.id), later)
        with self.fails(Code.FAILED_PRECONDITION, "TERMINALS_ONLY", "updated"):
            server.lookup(later.summary.embedding.id, vertices={"ids": [100]})


if __name__ == "__main__":
    unittest.main()
