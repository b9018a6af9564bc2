"""BulkNeighbors and ScorePairs, against brute force."""

import itertools
import unittest

import numpy as np

from harness import Code, Server, ServiceTest, random_edges, read_lists, read_scores

SIZE = 400
NAMES = [f"{'item' if v % 3 else 'user'}:{v}" for v in range(SIZE)]
EDGES = [(NAMES[u], NAMES[v]) for u, v in random_edges(SIZE).tolist()]
TERMINALS = sorted(NAMES[:300])
LINKED = {*EDGES, *((v, u) for u, v in EDGES)}
SIMILARITIES = ["SIMILARITY_COSINE", "SIMILARITY_DOT_PRODUCT"]


def scores_of(queries, rows, similarity):
    queries, rows = queries.astype(float), rows.astype(float)
    scores = queries @ rows.T
    if similarity == "SIMILARITY_COSINE":
        scores /= np.outer(np.linalg.norm(queries, axis=1), np.linalg.norm(rows, axis=1))
    return scores.astype(np.float32)


def upload_named(server, name, edges, lone=()):
    sources, targets = zip(*edges)
    server.api.UploadGraph([{"name": name, "edges": {
        "source_names": sources, "target_names": targets, "vertex_names": lone}}])


class BulkTest(ServiceTest):
    @classmethod
    def setUpClass(cls):
        cls.server = cls.enterClassContext(Server())
        upload_named(cls.server, "g", EDGES)
        reply = cls.server.embed("g", {"names": TERMINALS}, dimension=16)
        cls.id, cls.rows = reply.summary.embedding.id, reply.vectors

    def lists(self, **fields):
        stream = self.server.api.BulkNeighbors(**{"embedding_id": self.id} | fields)
        return read_lists(stream, fields.get("row_offset", 0))

    def scores(self, names, **fields):
        stream = self.server.api.ScorePairs(embedding_id=self.id, pairs={"names": names}, **fields)
        return read_scores(stream, fields.get("row_offset", 0))

    def assert_nearest(self, lists, queries, similarity, count, allowed):
        self.assertEqual(len(lists), len(queries))
        for (name, found), scores in zip(lists, scores_of(queries, self.rows, similarity)):
            best = [i for i in np.argsort(-scores, kind="stable") if allowed(name, TERMINALS[i])]
            self.assertEqual([other for other, _ in found], [TERMINALS[i] for i in best[:count]])
            np.testing.assert_allclose([s for _, s in found], scores[best[:count]], atol=1e-5)

    def test_filters_apply_before_the_count(self):
        vertices = {"names": NAMES[::-3] + NAMES[:2] * 2}
        queries = self.server.lookup(self.id, vertices=vertices).vectors
        for similarity, prefix, unlinked, count in itertools.product(
                SIMILARITIES, ["", "user:", "nobody"], [False, True], [7, 1000]):
            with self.subTest(similarity, prefix=prefix, unlinked=unlinked, count=count):
                lists = self.lists(vertices=vertices, similarity=similarity, prefix=prefix,
                                   unlinked=unlinked, count=count)
                self.assertEqual([name for name, _ in lists], vertices["names"])
                self.assert_nearest(
                    lists, queries, similarity, count,
                    lambda name, other, prefix=prefix, unlinked=unlinked: other != name
                    and other.startswith(prefix) and not (unlinked and (name, other) in LINKED))

    def test_a_new_vertex_is_linked_to_its_neighbours_and_is_not_its_namesake(self):
        new = [{"name": NAMES[3], "neighbors": NAMES[5:8], "weights": [1, 2, 0]}]
        self.assert_nearest(self.lists(new_vertices=new, unlinked=True, count=300),
                            self.server.lookup(self.id, new_vertices=new).vectors,
                            SIMILARITIES[0], 300, lambda _, other: other not in NAMES[5:7])

    def test_vectors_beyond_one_batch_and_a_resumed_stream(self):
        queries = np.random.default_rng(0).normal(size=(4200, 16)).astype("<f4") * 1e-6
        lists = self.lists(vectors=queries.tobytes(), count=3)
        self.assert_nearest(lists[::41], queries[::41], SIMILARITIES[0], 3, lambda *_: True)
        for offset in 1, 4199, 4200:
            self.assertEqual(self.lists(vectors=queries.tobytes(), count=3, row_offset=offset),
                             lists[offset:])

    def test_without_queries_it_asks_about_the_terminals_as_single_calls_would(self):
        lists = self.lists()
        self.assertEqual([name for name, _ in lists], TERMINALS)
        for name, found in lists[::50]:
            single = self.server.api.Neighbors(embedding_id=self.id, vertex=name).neighbors
            self.assertEqual([(near.name, near.similarity) for near in single], found)

    def test_ties_go_by_name_and_an_empty_row_is_left_out(self):
        leaves = ["9", "10", "a", "b"]
        upload_named(self.server, "star", [("hub", leaf) for leaf in leaves], lone=["lone"])
        reply = self.server.embed("star", {"names": [*leaves, "lone"]},
                                  {"coarsener": "COARSENER_NONE"}, method="METHOD_LINE",
                                  dimension=2)
        self.assertEqual(len({row.tobytes() for row in reply.vectors[:4]}), 1)
        lists = self.lists(embedding_id=reply.summary.embedding.id,
                           vertices={"names": ["a", "lone"]})
        self.assertEqual([[other for other, _ in found] for _, found in lists],
                         [["9", "10", "b"], []])

    def test_pairs_agree_with_brute_force(self):
        for size, pairs in (300, 70_000), (SIZE, 500):
            ends = np.random.default_rng(size).integers(size, size=2 * pairs)
            names = [NAMES[v] for v in ends]
            vectors = self.server.lookup(self.id, vertices={"names": names}).vectors.astype(float)
            lengths = np.linalg.norm(vectors, axis=1)
            dots = (vectors[::2] * vectors[1::2]).sum(1)
            for similarity, want in zip(SIMILARITIES, [dots / lengths[::2] / lengths[1::2], dots]):
                got = self.scores(names, similarity=similarity)
                np.testing.assert_allclose(got, want, rtol=1e-6, atol=1e-6)
            self.assertEqual(self.scores(names, similarity=similarity, row_offset=77), got[77:])

    def test_bad_requests_are_refused(self):
        vector = np.ones(16, "<f4").tobytes()
        for fields, reason, text in [
            ({"count": 0}, "INVALID_OPTION", "from 1 to 10,000"),
            ({"vectors": vector[:-1]}, "INVALID_OPTION", "63 bytes"),
            ({"vectors": vector + b"\xff" * 64}, "INVALID_OPTION", "value 1 of vector 2"),
            ({"vectors": vector, "unlinked": True}, "INVALID_OPTION", "no edges"),
            ({"vectors": vector, "vertices": {"all": True}}, "INVALID_OPTION", "not both"),
            ({"vertices": {"names": ["nobody"]}}, "UNKNOWN_VERTICES", '"nobody"'),
            ({"row_offset": 301}, "INVALID_OPTION", "row_offset"),
        ]:
            with self.subTest(text), self.fails(Code.INVALID_ARGUMENT, reason, text):
                self.lists(**fields)
        for names, text in ([], "at least one pair"), (NAMES[:3], "second vertex"):
            with self.fails(Code.INVALID_ARGUMENT, "INVALID_VERTICES", text):
                self.scores(names)

    def test_unlinked_needs_the_graph_as_it_was(self):
        self.server.upload("changing", random_edges(50))
        embedding_id = self.server.embed("changing", range(20)).summary.embedding.id
        self.server.update("changing", add=[(1, 99)])
        self.assertEqual(len(self.lists(embedding_id=embedding_id)), 20)
        with self.fails(Code.FAILED_PRECONDITION, "TERMINALS_ONLY", "updated"):
            self.lists(embedding_id=embedding_id, unlinked=True)


if __name__ == "__main__":
    unittest.main()
