"""Lookup and Neighbors."""

import math
import unittest

import numpy as np

import dense
from harness import Code, ServiceTest, random_edges

EDGES = random_edges(300)
TERMINALS = list(range(5, 300, 9))


class LookupTest(ServiceTest):
    def setUp(self):
        self.server = self.start()
        self.api = self.server.api
        self.server.upload("g", EDGES)
        self.embedded = self.server.embed("g", TERMINALS, {"max_degree": 5}, dimension=8,
                                          context="CONTEXT_TERMINALS", tolerance=1e-5)
        self.id = self.embedded.summary.embedding.id

    def in_frame(self, log_rows):
        """With E = U sqrt(Sigma) and S = S[T, T], the basis V / sqrt(Sigma) is S E / Sigma^2."""
        vectors = self.embedded.vectors.astype(float)
        matrix = dense.log_matrix(EDGES)[np.ix_(TERMINALS, TERMINALS)]
        return log_rows[..., TERMINALS] @ matrix @ vectors / (vectors**2).sum(axis=0) ** 2

    def test_terminals_get_their_stored_rows(self):
        self.assert_same_rows(self.server.lookup(self.id), self.embedded)
        mixed = self.server.lookup(self.id, vertices={"ids": [TERMINALS[3], 0, TERMINALS[1]]})
        np.testing.assert_array_equal(mixed.vectors[[0, 2]], self.embedded.vectors[[3, 1]])

    def test_every_vertex_matches_dense_algebra(self):
        self.assertLess(self.embedded.summary.embedding.coarse_graph.vertex_count, 250)
        reply = self.server.lookup(self.id, vertices={"all": True})
        np.testing.assert_allclose(reply.vectors, self.in_frame(dense.log_matrix(EDGES)), atol=2e-3)

    def test_a_new_vertex_is_placed_by_its_neighbours(self):
        reply = self.server.lookup(self.id, vertices={"ids": [0]}, new_vertices=[
            {"name": "new", "neighbors": ["5", "299"], "weights": [3, 1]}])
        green = np.linalg.inv(dense.walk_matrix(EDGES))
        row = dense.clipped_log(EDGES, dense.THETA * (0.75 * green[5] + 0.25 * green[299]))
        self.assertEqual(reply.names, ["0", "new"])
        np.testing.assert_allclose(reply.vectors[1], self.in_frame(row), atol=2e-3)

    def test_a_resumed_lookup_has_the_same_bytes(self):
        vertices = {"ids": np.random.default_rng(0).integers(300, size=4200).tolist()}
        for method in "METHOD_NETMFSC", "METHOD_POOLED":
            rough = self.server.embed("g", TERMINALS, method=method).summary.embedding.id
            whole = self.server.lookup(rough, vertices=vertices)
            for offset in (1, 70, 2048, 4199, 4200):
                rest = self.server.lookup(rough, vertices=vertices, row_offset=offset)
                self.assertEqual(rest.names, whole.names[offset:])
                np.testing.assert_array_equal(rest.vectors, whole.vectors[offset:])

    def test_pooled_places_every_vertex_and_a_new_one_in_its_community(self):
        self.server.upload("two", np.vstack([EDGES, EDGES + 300, [[299, 599]]]))
        embedded = self.server.embed("two", range(5, 600, 9), method="METHOD_POOLED", dimension=16)
        pooled = embedded.summary.embedding.id
        vectors = self.server.lookup(pooled, vertices={"all": True}).vectors
        np.testing.assert_array_equal(vectors[5::9], embedded.vectors)
        units = vectors / np.linalg.norm(vectors, axis=1, keepdims=True)
        nearest = 5 + 9 * np.argmax(units @ units[5::9].T, axis=1)
        self.assertGreater(np.mean(nearest // 300 == np.arange(600) // 300), 0.98)
        for first in 0, 300:
            new = {"neighbors": [str(first + 100), str(first + 200)]}
            for query in {"new_vertex": new}, {"vertex": str(first + 100)}:
                found = self.api.Neighbors(embedding_id=pooled, count=3, **query).neighbors
                self.assertEqual([int(n.name) // 300 for n in found], [first // 300] * 3)

    def test_bad_lookups_are_refused(self):
        for fields, reason, text in [
            ({"vertices": {"names": ["300"]}}, "UNKNOWN_VERTICES", '"300"'),
            ({"new_vertices": [{"name": "x"}]}, "INVALID_VERTICES", 'vertex 1, "x".*neighbour'),
            ({"new_vertices": [{"neighbors": ["no"]}]}, "UNKNOWN_VERTICES", '"no"'),
            ({"new_vertices": [{"neighbors": ["1"], "weights": [1, 2]}]}, "INVALID_VERTICES",
             "2 weights"),
            ({"new_vertices": [{"neighbors": ["1"], "weights": [-1]}]}, "INVALID_VERTICES",
             "negative"),
            ({"new_vertices": [{"neighbors": ["1"], "name": "x" * 4097}]}, "INVALID_VERTICES",
             "4,096"),
            ({"row_offset": -1}, "INVALID_OPTION", "row_offset"),
        ]:
            with self.subTest(text), self.fails(Code.INVALID_ARGUMENT, reason, text):
                self.server.lookup(self.id, **fields)

    def test_other_methods_only_have_their_terminals(self):
        line = self.server.embed("g", TERMINALS, method="METHOD_LINE", dimension=8)
        line_id = line.summary.embedding.id
        self.assert_same_rows(self.server.lookup(line_id, vertices={"ids": TERMINALS}), line)
        with self.fails(Code.FAILED_PRECONDITION, "TERMINALS_ONLY", '"0" is not a terminal.*line'):
            self.server.lookup(line_id, vertices={"ids": [5, 0]})

    def test_the_graph_may_live_on_under_another_name(self):
        self.server.upload("copy", EDGES)
        self.api.DeleteGraph(name="g")
        self.assertEqual(self.server.lookup(self.id, vertices={"ids": [0]}).names, ["0"])

    def test_neighbors_agree_with_brute_force(self):
        vectors = self.embedded.vectors
        new = {"neighbors": ["1", "2"]}
        others = self.server.lookup(self.id, vertices={"ids": [0]}, new_vertices=[new]).vectors
        for query, vector in [({"vertex": "14"}, vectors[1]), ({"vertex": "0"}, others[0]),
                              ({"new_vertex": new}, others[1]),
                              ({"vector": {"values": range(8)}}, np.arange(8))]:
            norms = np.maximum(1e-30, np.linalg.norm(vectors, axis=1) * np.linalg.norm(vector))
            for similarity, scores in [("SIMILARITY_COSINE", vectors @ vector / norms),
                                       ("SIMILARITY_DOT_PRODUCT", vectors @ vector)]:
                score_of = dict(zip(self.embedded.names, scores))
                score_of.pop(query.get("vertex"), None)
                found = self.api.Neighbors(embedding_id=self.id, similarity=similarity,
                                           **query).neighbors
                best = sorted(score_of.values(), reverse=True)[:10]
                np.testing.assert_allclose([n.similarity for n in found], best, atol=1e-3)
                np.testing.assert_allclose([score_of[n.name] for n in found], best, atol=1e-3)
        everyone = self.api.Neighbors(embedding_id=self.id, vertex="14", count=10_000).neighbors
        self.assertEqual(len(everyone), len(TERMINALS) - 1)

    def test_bad_neighbor_requests_are_refused(self):
        for fields, text in [({}, "set one of"), ({"vertex": "5", "count": 0}, "from 1 to 10,000"),
                             ({"vertex": "5", "similarity": 9}, "similarity"),
                             ({"vector": {"values": [1]}}, "dimension is 8"),
                             ({"vector": {"values": [0] * 7 + [math.inf]}}, "value 8")]:
            with self.subTest(text), self.fails(Code.INVALID_ARGUMENT, "INVALID_OPTION", text):
                self.api.Neighbors(embedding_id=self.id, **fields)


if __name__ == "__main__":
    unittest.main()
