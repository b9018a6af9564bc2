"""Embedding in the frame of an earlier result, or of uploaded vectors."""

import unittest

import numpy as np

from harness import Code, Server, ServiceTest, random_edges, read_reply, request

EDGES = random_edges(300)
CHANGE = {"add": [(v, v + 150) for v in range(-4, 170, 4)], "remove": EDGES[200:230].tolist()}
OTHERS = {"ids": range(250, 260)}
METHODS = ["METHOD_POOLED", "METHOD_NETMFSC", "METHOD_NETMF", "METHOD_LINE", "METHOD_NETSMF"]


def best_rotation(vectors, target):
    left, _, right = np.linalg.svd(vectors.T.astype(float) @ target)
    return left @ right


def drift_between(old, new):
    lengths = np.linalg.norm(old, axis=1) * np.linalg.norm(new, axis=1)
    return 1 - np.median(np.sum(old * new, axis=1) / lengths)


def rows_message(names, vectors):
    return {"rows": {"names": list(map(str, names)), "dimension": vectors.shape[1],
                     "values": vectors.astype("<f4").tobytes()}}


class FramesTest(ServiceTest):
    def serve(self, *flags):
        server = self.start(*flags)
        server.upload("g", EDGES)
        return server

    def assert_close(self, vectors, expected, tolerance=1e-3):
        self.assertLess(np.linalg.norm(vectors - expected), tolerance * np.linalg.norm(expected))

    def test_an_unchanged_graph_gives_its_vectors_again_under_a_new_id(self):
        server = self.serve()
        for method in METHODS:
            with self.subTest(method):
                base = server.embed("g", range(100), method=method, dimension=8)
                base_id = base.summary.embedding.id
                again = server.embed("g", range(100), frame=base_id)
                embedding = again.summary.embedding
                self.assert_close(again.vectors, base.vectors, tolerance=0.01)
                self.assertNotEqual(embedding.id, base_id)
                self.assertEqual(embedding.options, base.summary.embedding.options)
                self.assertEqual((embedding.frame.base_id, embedding.frame.shared_terminal_count),
                                 (base_id, 100))
                self.assertLess(embedding.frame.drift, 1e-4)
                self.assertFalse(base.summary.embedding.HasField("frame") or embedding.warnings)

    def test_terminals_come_and_go_and_lookups_follow_the_best_rotation(self):
        server = self.serve()
        base = server.embed("g", range(100), dimension=8, name="live")
        server.update("g", **CHANGE)
        fresh = server.embed("g", range(21, 130), dimension=8)
        framed = server.embed("g", range(21, 130), frame="live")

        rotation = best_rotation(fresh.vectors[:79], base.vectors[21:])
        self.assert_close(framed.vectors, fresh.vectors @ rotation)
        old, new = (server.lookup(each.summary.embedding.id, vertices=OTHERS).vectors
                    for each in (fresh, framed))
        self.assert_close(new, old @ rotation)
        frame = framed.summary.embedding.frame
        self.assertEqual(frame.shared_terminal_count, 79)
        self.assertAlmostEqual(frame.drift, drift_between(base.vectors[21:], framed.vectors[:79]),
                               delta=1e-5)

    def test_the_id_follows_the_base_and_not_what_it_is_called(self):
        server = self.serve()
        bases = [server.embed("g", range(count), dimension=8, name="live").summary.embedding.id
                 for count in (90, 100)]
        ids = [server.api.Estimate(**request("g", range(100)), frame=frame).embedding_id
               for frame in (*bases, "live")]
        self.assertNotEqual(ids[0], ids[1])
        self.assertEqual(ids[1], ids[2])

        moved = server.embed("g", range(100), frame="live", name="live")
        self.assertEqual(server.api.GetEmbedding(id="live").id, ids[1])
        rest = read_reply(server.api.Embed(**request("g", range(100)), row_offset=60,
                                           frame=moved.summary.embedding.frame.base_id,
                                           expected_embedding_id=ids[1]), offset=60)
        self.assertTrue(rest.summary.embedding_cached)
        self.assertEqual(rest.vectors.tobytes(), moved.vectors[60:].tobytes())

    def test_a_result_outlives_its_base_and_a_restart_and_is_the_next_base(self):
        for method in METHODS[:2]:
            data = self.folder()
            with Server("--data-dir", data) as server:
                server.upload("g", EDGES)
                foreign = server.embed("g", range(100), method="METHOD_LINE", dimension=8)
                sent = server.api.UploadVectors([rows_message(foreign.names, foreign.vectors)])
                base = server.embed("g", range(100), method=method, context_size=64,
                                    frame=sent.vectors_id)
                server.update("g", **CHANGE)
                live = server.embed("g", range(100), frame=base.summary.embedding.id, name="live")
                server.api.DeleteEmbedding(id=base.summary.embedding.id)
                others = server.lookup("live", vertices=OTHERS)
                following = server.embed("g", range(110), frame="live")
                server.api.DeleteEmbedding(id=following.summary.embedding.id)
            server = self.start("--data-dir", data)
            self.assertEqual(server.lookup("live").summary.embedding, live.summary.embedding)
            self.assert_same_rows(server.lookup("live", vertices=OTHERS), others)
            self.assert_same_rows(server.embed("g", range(110), frame="live"), following)

    def test_a_drawn_context_stays_through_a_chain_of_shifted_ids(self):
        server = self.serve()
        first = server.embed("g", range(100), dimension=8, context_size=40, name="live")
        for stranger in (-1, -2, -3):
            server.update("g", add=[(stranger, stranger)])
            latest = server.embed("g", range(100), frame="live", name="live")
            self.assert_close(latest.vectors, first.vectors, tolerance=0.02)

    def test_uploaded_vectors_are_a_base_whatever_their_order(self):
        server = self.serve()
        fresh = server.embed("g", range(100), dimension=8)
        turned = fresh.vectors @ np.linalg.qr(np.random.default_rng(0).normal(size=(8, 8)))[0]
        stranger = rows_message(["not in the graph"], np.ones((1, 8)))
        sent = server.api.UploadVectors([rows_message(range(100), turned), stranger]).vectors_id
        backwards = rows_message(range(99, -1, -1), turned[::-1])
        repeat = rows_message([5], np.zeros((1, 8)))
        self.assertEqual(server.api.UploadVectors([stranger, {}, backwards, repeat]).vectors_id,
                         sent)
        self.assert_close(server.embed("g", range(100), frame=sent).vectors, turned)
        self.assertNotIn(sent, [each.id for each in server.api.ListEmbeddings().embeddings])

    def test_an_unrelated_graph_warns_of_its_drift(self):
        server = self.serve()
        server.embed("g", range(300), method="METHOD_POOLED", dimension=8, name="live")
        server.upload("g", np.random.default_rng(0).permutation(300)[EDGES])
        embedding = server.embed("g", range(300), frame="live").summary.embedding
        self.assertRegex(" ".join(embedding.warnings), "drift .* fresh frame and retrain")

    def test_a_base_that_does_not_fit_is_refused_before_any_work(self):
        server = self.serve()
        server.embed("g", range(100), dimension=8, name="live")
        sent = server.api.UploadVectors([rows_message(range(100), np.ones((100, 8)))]).vectors_id
        for frame in ("live", sent):
            with self.fails(Code.INVALID_ARGUMENT, "INVALID_OPTION", "has dimension 8.* 16"):
                server.embed("g", range(100), frame=frame, dimension=16)
            with self.fails(Code.INVALID_ARGUMENT, "INVALID_VERTICES", "too few shared.* 2 of"):
                server.embed("g", range(98, 200), frame=frame)
        with self.fails(Code.INVALID_ARGUMENT, "INVALID_OPTION", "has method netmfsc"):
            server.embed("g", range(100), frame="live", method="METHOD_POOLED")
        with self.fails(Code.NOT_FOUND, "EMBEDDING_NOT_FOUND", "base.*\"lost\""):
            server.embed("g", range(100), frame="lost")
        self.assertEqual(len(server.events("call")), 9)
        self.assertEqual(len(server.events("job")), 1)

    def test_unsound_vectors_are_refused_with_their_place(self):
        server = self.start("--memory-limit", "64MiB")
        good = rows_message("ab", np.ones((2, 3)))
        for messages, cause in [
                ([], "no vectors"),
                ([good, rows_message("c", np.ones((1, 4)))], "message 2: .*dimension 4"),
                ([rows_message("ab", np.array([[1, 2], [3, np.nan]]))], '"b" is not finite'),
                ([rows_message("abc", np.ones((2, 3)))], "24 bytes of values for 3 names"),
                ([{"rows": {"names": ["a"], "dimension": -1}}], "from 1 to 16,384")]:
            with self.fails(Code.INVALID_ARGUMENT, "INVALID_VERTICES", cause):
                server.api.UploadVectors(messages)
        with self.fails(Code.RESOURCE_EXHAUSTED, "TOO_LARGE", "vectors"):
            server.api.UploadVectors(rows_message(range(start, start + 16), np.ones((16, 4096)))
                                     for start in range(0, 4096, 16))


if __name__ == "__main__":
    unittest.main()
