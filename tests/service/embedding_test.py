"""What Embed and Coarsen send, and what they cache."""

import unittest

import numpy as np

from dense import log_matrix, walk_matrix
from harness import MIB, Code, ServiceTest, random_edges, read_reply, request

EDGES = random_edges(200)
TERMINALS = list(range(190, 0, -7))


def cached(reply):
    return reply.summary.coarsening_cached, reply.summary.embedding_cached


class EmbeddingTest(ServiceTest):
    def setUp(self):
        self.server = self.start()
        self.api = self.server.api
        self.server.upload("g", EDGES)

    def test_vectors_factor_the_matrix_in_the_callers_order(self):
        reply = self.server.embed("g", TERMINALS, context="CONTEXT_TERMINALS", tolerance=1e-5)
        self.assertEqual(reply.names, list(map(str, TERMINALS)))
        left, values, _ = np.linalg.svd(log_matrix(EDGES)[np.ix_(TERMINALS, TERMINALS)])
        np.testing.assert_allclose(reply.vectors @ reply.vectors.T, left * values @ left.T,
                                   atol=2e-3)
        steps = [(progress.stage, progress.fraction) for progress in reply.progress]
        self.assertEqual(steps, sorted(steps))
        self.assertEqual([time.stage for time in reply.summary.stage_times], [1, 2, 3, 4, 5])

    def test_coarsen_sends_the_schur_complement(self):
        fields = {"graph": "g", "terminals": {"ids": TERMINALS}, "options": {"max_degree": -1}}
        messages = list(self.api.Coarsen(**fields))
        place = {str(terminal): i for i, terminal in enumerate(TERMINALS)}
        matrix, sent = np.zeros((len(place), len(place))), 0
        for edges in (message.edges for message in messages):
            for source, target, weight in zip(edges.source_names, edges.target_names,
                                              edges.weights):
                u, v, sent = place[source], place[target], sent + 1
                matrix[u, u] += weight
                if u != v:
                    matrix[[v, u, v], [v, v, u]] += [weight, -weight, -weight]
        expected = np.linalg.inv(walk_matrix(EDGES))[np.ix_(TERMINALS, TERMINALS)]
        np.testing.assert_allclose(np.linalg.inv(matrix), expected, rtol=1e-6)

        (again,) = self.api.Coarsen(**fields, summary_only=True)
        coarse = again.summary.coarse_graph
        self.assertTrue(again.summary.coarsening_cached)
        self.assertEqual((coarse.vertex_count + coarse.edge_count, coarse.options.max_degree),
                         (sent, -1))
        self.assertEqual(cached(self.server.embed("g", TERMINALS, {"max_degree": -1})),
                         (True, False))

    def test_the_same_question_hits_the_cache_however_it_is_put(self):
        first = self.server.embed("g", TERMINALS)
        self.assertEqual(cached(first), (False, False))
        self.server.upload("shuffled", np.random.default_rng(1).permutation(EDGES)[:, ::-1])
        for again in [
            self.server.embed("g", TERMINALS),
            self.server.embed("shuffled", {"names": first.names}),
            self.server.embed("g", TERMINALS, {"theta": 0.9, "coarsener": "COARSENER_SCHUR"},
                              dimension=128, window=-1, context="CONTEXT_AUTO", tolerance=0.01),
        ]:
            self.assertEqual(cached(again), (True, True))
            self.assert_same_rows(again, first)
        reordered = self.server.embed("g", TERMINALS[::-1] + TERMINALS[:1])
        self.assertEqual(cached(reordered), (True, True))
        np.testing.assert_array_equal(reordered.vectors, [*first.vectors[::-1], first.vectors[0]])

    def test_every_option_that_matters_gives_another_embedding(self):
        ids = {self.server.embed("g", TERMINALS).summary.embedding.id}
        for coarsen, options in [
            (None, {"dimension": 4}), (None, {"window": 3}), (None, {"tolerance": 0.1}),
            (None, {"seed": 1}), (None, {"context": "CONTEXT_ALL"}), (None, {"context_size": 9}),
            (None, {"context_size": 10}), ({"theta": 0.5}, {}), ({"max_degree": 0}, {}),
            ({"coarsener": "COARSENER_NONE"}, {}), ({"coarsener": "COARSENER_CONTRACTION"}, {}),
            ({"coarsener": "COARSENER_CONTRACTION", "seed": 1}, {}),
        ]:
            reply = self.server.embed("g", TERMINALS, coarsen, **options)
            self.assertEqual(cached(reply), (coarsen is None, False), (coarsen, options))
            self.assertNotIn(reply.summary.embedding.id, ids)
            ids.add(reply.summary.embedding.id)
        self.assertEqual([e.id for e in self.api.ListEmbeddings(graph="g").embeddings], sorted(ids))

    def test_the_bytes_do_not_depend_on_the_threads(self):
        for threads in (1, 128):
            other = self.start("--threads", threads)
            other.upload("g", EDGES)
            for method in "METHOD_NETMFSC", "METHOD_POOLED":
                expected = self.server.embed("g", {"all": True}, method=method)
                self.assertEqual(expected.names, list(map(str, range(200))))
                self.assert_same_rows(other.embed("g", {"all": True}, method=method), expected)

    def test_pooled_reports_its_stages_and_is_cached_by_its_own_options(self):
        def embed(**options):
            return self.server.embed("g", TERMINALS, method="METHOD_POOLED", **options)

        estimate = self.api.Estimate(**request("g", TERMINALS, method="METHOD_POOLED"))
        first = embed()
        self.assertEqual(first.summary.embedding.id, estimate.embedding_id)
        steps = [(progress.stage, progress.fraction) for progress in first.progress]
        self.assertEqual(steps, sorted(steps))
        self.assertEqual([time.stage for time in first.summary.stage_times], [1, 2, 3, 4, 5])
        self.assertEqual(cached(embed(dimension=128, context="CONTEXT_AUTO")), (True, True))
        for options in {"dimension": 4}, {"tolerance": 0.001}, {"seed": 1}, {"context_size": 9}:
            other = embed(**options)
            self.assertEqual(cached(other), (True, False), options)
            self.assertNotEqual(other.vectors.tobytes(), first.vectors.tobytes(), options)
        with self.fails(Code.INVALID_ARGUMENT, "INVALID_OPTION", "window"):
            embed(window=5)

    def test_a_stream_resumes_from_any_row_unless_the_graph_changed(self):
        whole = self.server.embed("g", TERMINALS)
        fields = {**request("g", TERMINALS), "expected_embedding_id": whole.summary.embedding.id}
        for offset in (1, 20, len(TERMINALS)):
            rest = read_reply(self.api.Embed(**fields, row_offset=offset), offset)
            self.assertEqual((rest.summary.row_count, rest.names),
                             (len(TERMINALS), whole.names[offset:]))
            np.testing.assert_array_equal(rest.vectors, whole.vectors[offset:])
        self.server.upload("g", random_edges(200, seed=1))
        with self.fails(Code.FAILED_PRECONDITION, "EMBEDDING_CHANGED"):
            list(self.api.Embed(**fields, row_offset=1))

    def test_embeddings_can_be_described_and_deleted(self):
        estimate = self.api.Estimate(**request("g", TERMINALS))
        embedding = self.server.embed("g", TERMINALS).summary.embedding
        self.assertEqual((estimate.embedding_id, estimate.result_bytes, estimate.fits),
                         (embedding.id, len(TERMINALS) * 128 * 4, True))
        self.assertFalse(estimate.embedding_cached)
        self.assertTrue(self.api.Estimate(**request("g", TERMINALS)).embedding_cached)
        self.assertEqual(self.api.GetEmbedding(id=embedding.id), embedding)
        self.api.DeleteEmbedding(id=embedding.id)
        self.assertFalse(self.api.ListEmbeddings().embeddings)
        self.assertEqual(cached(self.server.embed("g", TERMINALS)), (True, False))

    def test_a_stock_client_fetches_ten_thousand_rows(self):
        self.server.upload("big", random_edges(10_000))
        reply = self.server.embed("big", {"all": True}, context_size=64)
        self.assertEqual(reply.vectors.shape, (10_000, 128))

    def test_a_stock_client_sends_a_million_terminals(self):
        terminals = np.arange(1_000_000)
        self.server.upload("pairs", terminals.reshape(-1, 2))
        listed = self.api.UploadVertexList(
            {"ids": part.tolist()} for part in np.split(terminals[::-1], 10))
        self.assertEqual(listed.vertex_count, 1_000_000)
        reply = self.server.embed("pairs", {"vertex_list_id": listed.vertex_list_id},
                                  dimension=1, context_size=1)
        self.assertEqual((len(reply.names), reply.names[0], reply.names[-1]),
                         (1_000_000, "999999", "0"))

    def test_the_longest_names_and_rows_stay_far_below_the_message_limit(self):
        names = [f"{i:x>4096}" for i in range(1100)]
        self.api.UploadGraph([{"name": "long",
                               "edges": {"source_names": names[1:], "target_names": names[:-1]}}])
        narrow = list(self.api.Embed(**request("long", {"all": True}, dimension=4,
                                               method="METHOD_POOLED")))
        wide = list(self.api.Embed(**request("long", {"names": names[:80]}, dimension=16384)))
        coarse = list(self.api.Coarsen(graph="long", terminals={"all": True}))
        self.assertLess(max(message.ByteSize() for message in narrow + wide + coarse), MIB)
        embedding_id = next(m.summary.embedding.id for m in narrow if m.HasField("summary"))
        with self.fails(Code.RESOURCE_EXHAUSTED, "TOO_LARGE", "ask for at most 7"):
            self.api.Neighbors(embedding_id=embedding_id, vertex=names[0], count=1099)


if __name__ == "__main__":
    unittest.main()
