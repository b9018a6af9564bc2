"""What a result offers, wherever it was made."""
import gc
import pickle

import networkx as nx
import numpy as np
import pandas as pd
import schurvec
from support import EDGES, OTHERS, TERMINALS, PackageTest


def unit(rows):
    return rows / np.linalg.norm(rows, axis=-1, keepdims=True)


class ResultTest(PackageTest):
    def test_rows(self):
        result = schurvec.embed(EDGES, [*TERMINALS, TERMINALS[0]], dimension=16)
        self.assertEqual((result.vectors.shape, result.vectors.dtype), ((61, 16), np.float32))
        self.assertEqual((len(result), list(result)[:60]), (61, TERMINALS))
        self.assertFalse(result.vectors.flags.owndata)
        self.assertIs(np.asarray(result), result.vectors)
        self.assertTrue(np.shares_memory(result[TERMINALS[5]], result.vectors[5]))
        np.testing.assert_array_equal(result.vectors[0], result.vectors[60])
        np.testing.assert_array_equal(result.to_pandas().loc[TERMINALS[5]], result.vectors[5])
        self.assertEqual((TERMINALS[5] in result, OTHERS[0] in result), (True, False))
        with self.raises(KeyError, "not a terminal"):
            result[OTHERS[0]]
        with self.raises(ValueError, "read-only"):
            result.vectors[0] = 0

    def test_it_outlives_its_graph_and_its_vectors_outlive_it(self):
        edges = np.array(EDGES)
        want = schurvec.embed(EDGES, TERMINALS)
        result = schurvec.embed(edges, TERMINALS)
        edges[:] = 0
        del edges
        gc.collect()
        self.assert_same_bytes(result.lookup(OTHERS), want.lookup(OTHERS))
        vectors = result.vectors
        del result
        gc.collect()
        schurvec.embed(EDGES, TERMINALS, seed=1)  # Would reuse memory that was freed.
        self.assert_same_bytes(vectors, want.vectors)

    def test_saved_files_are_the_command_lines(self):
        result = schurvec.embed(EDGES, TERMINALS, dimension=8)
        for name in ["a.npz", "a.npy", "a.csv", "a.txt"]:
            result.save(name)
            self.schurvec("lookup", name, "--output", "copy.npz")
            for loaded in map(schurvec.load, [name, "copy.npz"]):
                self.assert_same_bytes(loaded.vectors, result.vectors)
                self.assertEqual(list(map(int, loaded.names)), TERMINALS)
                self.assert_same_bytes(loaded[TERMINALS[3]], result.vectors[3])
        loaded = schurvec.load("a.npz")
        self.assertEqual((loaded.names, loaded.info), (TERMINALS, result.info))
        self.assertEqual(loaded.neighbors(TERMINALS[0]), result.neighbors(TERMINALS[0]))
        with self.raises(KeyError, "does not have its graph"):
            loaded.lookup(OTHERS)

    def test_a_file_is_given_its_graph_for_unlinked(self):
        result = schurvec.embed(EDGES, TERMINALS, dimension=8)
        result.save("a.npz")
        asked = {"vertices": TERMINALS, "count": 60, "unlinked": True}
        self.assertEqual(schurvec.load("a.npz", graph=EDGES).neighbors(**asked),
                         result.neighbors(**asked))
        with self.raises(ValueError, "give load() the graph"):
            schurvec.load("a.npz").neighbors(**asked)
        with self.raises(KeyError, "not in the graph"):
            schurvec.load("a.npz", graph=EDGES, bipartite=True).neighbors(**asked)

    def test_an_empty_row_has_no_neighbors_and_is_nobodys(self):
        result = schurvec.load(self.write("a.txt", ["a 1 0", "b 1 1", "zero 0 0", "noise 1e-6 0"]))
        found = result.neighbors(vertices=["a", "zero", "noise"])
        self.assertEqual([[name for name, _ in nearest] for nearest in found], [["b"], [], []])

    def test_bad_files(self):
        result = schurvec.embed(EDGES, TERMINALS, dimension=8)
        with self.raises(ValueError, "names no format"):
            result.save("a.doc")
        with self.raises(FileNotFoundError, "absent/a.npz"):
            result.save("absent/a.npz")
        self.assertEqual(self.files(), [])
        result.save("a.npz")
        whole = (self.folder / "a.npz").read_bytes()
        for damaged in [whole[:len(whole) // 2], whole[:2000] + b"\xff" * 9 + whole[2009:]]:
            (self.folder / "a.npz").write_bytes(damaged)
            with self.raises(ValueError, "a.npz"):
                schurvec.load("a.npz")

    def test_pickle_keeps_the_vertices(self):
        result = schurvec.embed(nx.grid_2d_graph(5, 5), dimension=4)
        copy = pickle.loads(pickle.dumps(result))
        self.assertEqual(copy.neighbors((1, 1)), result.neighbors((1, 1)))
        self.assertEqual(list(copy.to_pandas().index), result.names)


class QueryTest(PackageTest):
    """In this process, on a server with the rows at hand, and on a server without them."""

    def setUp(self):
        super().setUp()
        client = self.enterContext(schurvec.Client(self.serve().address))
        client.upload("g", EDGES)
        self.local = schurvec.embed(EDGES, TERMINALS, dimension=16)
        remote = client.embed("g", TERMINALS, dimension=16)
        self.results = [self.local, remote, client.embedding(remote.info.id)]

    def test_lookup(self):
        asked = [OTHERS[0], TERMINALS[0], *OTHERS]
        self.write("new.txt", [("x", 1, 2), ("x", 2, 1), ("y", 3, 1)])
        _, report = self.embed(EDGES, TERMINALS, "--method", self.local.info.method,
                               "--dimension", 16, "--data-dir", "data")
        self.schurvec("lookup", report["embedding_id"], "--data-dir", "data",
                      "--vertices", self.write("asked.txt", asked), "--new-vertices", "new.txt",
                      "--output", "want.npy")
        for result in self.results:
            got = result.lookup(asked, new_vertices={"x": {1: 2, 2: 1}, "y": [3]})
            self.assert_close(got, np.load("want.npy"))
            self.assertEqual(result.lookup([]).shape, (0, 16))
            with self.raises(KeyError, '"zed"'):
                result.lookup(["zed"])
            with self.raises(ValueError, "negative"):
                result.lookup(new_vertices={"x": {1: -1}})

    def test_neighbors_agree_with_brute_force(self):
        graph = nx.Graph(edge[:2] for edge in EDGES)
        asked = TERMINALS[:20] + OTHERS[:20]
        queries, rows = self.local.lookup(asked), self.local.vectors
        for options in [{}, {"similarity": "dot"}, {"prefix": "1", "unlinked": True}]:
            scores = queries @ rows.T if "similarity" in options else unit(queries) @ unit(rows).T
            want = [sorted(((t, s) for t, s in zip(TERMINALS, row)
                            if t != v and str(t).startswith(options.get("prefix", ""))
                            and not ("unlinked" in options and graph.has_edge(v, t))),
                           key=lambda pair: -pair[1])[:7] for v, row in zip(asked, scores)]
            for result in self.results:
                self.assert_close(result.neighbors(vertices=asked, count=7, **options), want)
                self.assert_close(result.neighbors(asked[0], 7, **options), want[0])
        for result in self.results:
            nearest = result.neighbors(vectors=rows, count=1)
            self.assertEqual([found[0][0] for found in nearest], TERMINALS)
            with self.raises(ValueError, "dimension is 16"):
                result.neighbors(vectors=np.ones(3))

    def test_similarity_agrees_with_brute_force(self):
        pairs = list(zip(TERMINALS, TERMINALS[1:30] + OTHERS))
        rows = dict(zip(TERMINALS + OTHERS[:31], unit(self.local.lookup(TERMINALS + OTHERS[:31]))))
        want = [rows[u] @ rows[v] for u, v in pairs]
        for result in self.results:
            for form in [pairs, np.array(pairs), pd.DataFrame(pairs)]:
                self.assert_close(result.similarity(form), want)

    def test_a_stored_result_fetches_its_rows_sorted(self):
        stored = self.results[2]
        self.assertEqual(stored.names, sorted(TERMINALS))
        self.assert_close(stored.vectors, self.local.lookup(stored.names))
