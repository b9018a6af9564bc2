"""Graphs that change: frames, updates and names."""
import pickle
from pathlib import Path

import networkx as nx
import numpy as np
import pandas as pd
import schurvec
from support import EDGES, OTHERS, TERMINALS, PackageTest

ADDED = [(-1, 5, 1.0), (-1, 9, 2.0), (*EDGES[0][:2], 3.5)]
REMOVED = [edge[:2] for edge in EDGES[-8:]]
LATER = ADDED + EDGES[1:-8]


def median_cosine(old, new):
    lengths = np.linalg.norm(old, axis=1) * np.linalg.norm(new, axis=1)
    return np.median((old * new).sum(axis=1) / lengths)


class FrameTest(PackageTest):
    def test_the_vectors_stay_and_the_drift_says_how_well(self):
        for method in "pooled", "netmfsc", "netmf":
            with self.subTest(method):
                old = schurvec.embed(EDGES, TERMINALS, method=method, dimension=16)
                new = schurvec.embed(LATER, [*TERMINALS, -1], frame=old)
                cosine = median_cosine(old.vectors, new.vectors[:-1])
                self.assertGreater(cosine, 0.85)
                self.assertAlmostEqual(new.info.drift, 1 - cosine, delta=0.01)
                self.assertEqual((new.info.method, new.info.shared_terminals), (method, 60))
                self.assertIsNone(old.info.drift)

    def test_a_saved_frame_serves_in_another_process(self):
        for options in {"theta": 0.8, "seed": 3}, {"method": "netmfsc", "context": 40}:
            self.check_saved(schurvec.embed(EDGES, TERMINALS, dimension=16, **options))

    def check_saved(self, old):
        old.save("old.npz")
        self.python("""
            import schurvec
            from changes_test import LATER, TERMINALS
            schurvec.embed(LATER, TERMINALS, frame=schurvec.load("old.npz")).save("new.npz")
        """)
        new = schurvec.load("new.npz")
        for base in old, "old.npz", pickle.loads(pickle.dumps(old)):
            here = schurvec.embed(LATER, TERMINALS, frame=base)
            self.assert_same_bytes(here.vectors, new.vectors)
        self.assertLess(schurvec.embed(LATER, TERMINALS, frame=new).info.drift, 1e-4)

    def test_it_is_the_command_lines_frame(self):
        stored = ["--method", "pooled", "--dimension", 16, "--data-dir", "data"]
        _, report = self.embed(EDGES, TERMINALS, *stored)
        old = schurvec.embed(EDGES, TERMINALS, dimension=16)
        old.save("old.csv")
        for base, flag in (old, report["embedding_id"]), ("old.csv", "old.csv"):
            want, _ = self.embed(LATER, TERMINALS, *stored, "--frame", flag)
            self.assert_close(schurvec.embed(LATER, TERMINALS, frame=base).vectors, want)

    def test_refusals(self):
        old = schurvec.embed(EDGES, TERMINALS, dimension=16)
        old.save("old.npz")
        with np.load("old.npz") as arrays:
            np.savez("cut.npz", **dict(arrays) | {"frame.basis": arrays["frame.basis"][:-4]})
        for terminals, options, phrase in [
            (TERMINALS, {"frame": old, "dimension": 8}, "dimension 16"),
            (TERMINALS, {"frame": old, "theta": 0.5}, "theta"),
            (OTHERS, {"frame": old}, "too few shared terminals"),
            (TERMINALS, {"frame": old.vectors}, "not ndarray"),
            (TERMINALS, {"frame": "cut.npz"}, "damaged"),
        ]:
            with self.subTest(phrase), self.raises(ValueError, phrase):
                schurvec.embed(LATER, terminals, **options)


class ServerTest(PackageTest):
    def setUp(self):
        super().setUp()
        self.client = self.enterContext(schurvec.Client(self.serve().address))
        self.first = self.client.upload("shop", EDGES)

    def test_an_update_gives_the_graph_of_an_upload(self):
        want = self.client.upload("later", LATER).fingerprint
        gone = pd.DataFrame([*REMOVED, (0, "absent")], columns=["from", "to"]).assign(weight=0)
        done = self.client.update("shop", add=self.write("new.txt", ADDED), remove=gone,
                                  expected_fingerprint=self.first.fingerprint)
        self.assertEqual(done.graph.fingerprint, want)
        self.assertEqual((done.removed_edge_count, done.missing_edge_count), (8, 1))
        for nothing in [], gone[:0], self.write("empty.txt", []):
            self.assertEqual(self.client.update("shop", add=nothing).graph.fingerprint, want)

        with self.raises(schurvec.Error) as caught:
            self.client.update("shop", add=[(1, 2)], expected_fingerprint=self.first.fingerprint)
        self.assertEqual(caught.exception.reason, "GRAPH_CHANGED")
        with self.raises(ValueError):
            self.client.update("shop", add=[(1, 2)], remove=[(2, 1)])
        self.assertEqual(self.client.graph("shop").fingerprint, want)

    def test_added_vertices_come_back_as_they_were(self):
        self.client.upload("grid", nx.grid_2d_graph(3, 3))
        self.client.update("grid", add=[((2, 2), (9, 9))])
        self.assertLessEqual({(0, 0), (9, 9)}, set(self.client.embed("grid", dimension=4)))

    def test_the_nightly_job(self):
        old = self.client.embed("shop", TERMINALS, dimension=16, name="live")
        self.client.update("shop", add=ADDED, remove=REMOVED)
        new = self.client.embed("shop", TERMINALS, frame="live", name="live")
        self.assertEqual(self.client.embedding("live").info, new.info)
        self.assertEqual(self.client.embed("shop", TERMINALS, frame=old).info.id, new.info.id)

        here = schurvec.embed(EDGES, TERMINALS, dimension=16)
        want = schurvec.embed(LATER, TERMINALS, frame=here)
        self.assert_close(new.vectors, want.vectors)
        self.assertAlmostEqual(new.info.drift, want.info.drift, delta=1e-4)

    def test_a_base_from_the_other_side_is_its_vectors(self):
        here = schurvec.embed(LATER, TERMINALS, dimension=16)
        here.save("base.csv")
        want = schurvec.embed(EDGES, TERMINALS, frame="base.csv").vectors
        for base in here, Path("base.csv"):
            self.assert_close(self.client.embed("shop", TERMINALS, frame=base).vectors, want)
        self.client.upload("later", LATER)
        there = self.client.embed("later", TERMINALS, dimension=16)
        self.assert_close(schurvec.embed(EDGES, TERMINALS, frame=there).vectors, want)
