"""Graphs and terminals of the kinds that break other embedding tools."""
import itertools

import numpy as np

from harness import CommandTest, dense_matrix, gram_error, random_edges

EXACT = ("--context", "terminals", "--tolerance", "1e-4")
METHODS = [("--method", "pooled"), ("--method", "netmfsc")]
TRIANGLES = [("a", "b"), ("b", "c"), ("c", "a"), ("x", "y"), ("y", "z"), ("z", "x")]


def star(leaves):
    return [(0, leaf) for leaf in range(1, leaves + 1)]


def path(vertices):
    return [(v, v + 1) for v in range(vertices - 1)]


class CasesTest(CommandTest):
    def embed_command(self, edges, terminals, *options):
        return ["embed", self.write("edges.txt", edges), "--output", "out.npy",
                "--terminals", self.write("terminals.txt", terminals), *options]

    def test_vertices_keep_their_names_and_no_others_appear(self):
        for names in ["5", "6", "7"], [str(2**32 + i) for i in range(3)], ["blue", "green", "red"]:
            with self.subTest(names):
                self.write("edges.txt", [(names[2], names[1]), (names[1], names[0])])
                self.schurvec("embed", "edges.txt", "--output", "all.npy")
                self.assertEqual((self.folder / "all.names.txt").read_text().split(), names)
                self.assertEqual(np.load(self.folder / "all.npy").shape, (3, 128))

    def test_rows_follow_the_terminals_file_repeats_included(self):
        edges = random_edges(40, 90, seed=1)
        ascending, _ = self.embed(edges, [10, 20, 30])
        self.assertEqual(len(np.unique(ascending, axis=0)), 3)
        self.assert_same_bytes(self.embed(edges, [30, 10, 20])[0], ascending[[2, 0, 1]])
        self.assert_same_bytes(self.embed(edges, [30, 10, 30, 20])[0], ascending[[2, 0, 2, 1]])

    def test_unknown_terminals_are_counted_and_named_with_near_matches(self):
        command = self.embed_command([(1, "alice"), ("alice", "bob")],
                                     ["bob", "1.0", "Alice", "zed"])
        self.refused(command, "terminals.txt", "3 ", '"1.0"', '"1"', '"Alice"', '"alice"', '"zed"')

    def test_an_empty_file_is_refused_by_name(self):
        self.refused(self.embed_command([], ["a"]), "edges.txt")
        self.refused(self.embed_command(TRIANGLES, []), "terminals.txt")

    def test_a_terminal_without_edges_gets_zeros_and_a_warning(self):
        for method in METHODS:
            with self.subTest(method):
                command = self.embed_command([*TRIANGLES, ("q", "q")], "abcq", *method)
                result = self.schurvec(*command)
                vectors = np.load(self.folder / "out.npy")
                self.assertEqual(vectors.any(axis=1).tolist(), [True, True, True, False])
                self.assertTrue(np.isfinite(vectors).all())
                self.assertRegex(result.stderr, r"warning: .*\b1\b.*zero")

    def test_many_empty_rows_suggest_the_method_that_leaves_none(self):
        def embed(*options):
            vectors, report = self.embed(path(20000), range(0, 20000, 200), "--context", "10",
                                         *options)
            lengths = np.linalg.norm(vectors, axis=1)
            return int(np.sum(lengths <= 1e-3 * np.sqrt(np.mean(lengths**2)))), report

        empty_rows, report = embed()
        self.assertGreater(empty_rows, 50)
        self.assertRegex(" ".join(report["warnings"]), rf"\b{empty_rows}\b.*--method pooled")
        empty_rows, report = embed("--method", "pooled")
        self.assertEqual((empty_rows, report["zero_rows"], report["warnings"]), (0, 0, []))

    def test_no_terminal_is_lost_with_its_component(self):
        for terminals in "ab", "xy", "abxy", "ax":
            with self.subTest(terminals):
                vectors, _ = self.embed(TRIANGLES, terminals, *EXACT)
                self.assertLess(gram_error(vectors, dense_matrix(TRIANGLES, terminals, terminals)),
                                3e-3)

    def test_zero_weights_make_vertices_but_no_edges(self):
        self.write("edges.txt", [("a", "b", 0), ("b", "c", 0), ("c", "d", 1)])
        info = self.json("info", "edges.txt")
        self.assertEqual((info["vertices"], info["edges"], info["zero_weights"]), (4, 1, 2))
        self.assertIn("2 zero-weight edges", self.schurvec("info", "edges.txt").stderr)

    def test_a_bad_weight_is_refused_with_its_line_and_edge(self):
        for weight in "-1", "nan", "inf":
            with self.subTest(weight):
                edges = [("alice", "bob", 1), ("alice", "carol", weight)]
                self.refused(self.embed_command(edges, ["alice"]), "edges.txt:2", "alice", "carol")

    def test_the_scale_of_the_weights_does_not_matter(self):
        edges = random_edges(60, 150, seed=2)
        for method, scale in itertools.product(METHODS, [1e-30, 1e30]):
            with self.subTest(method=method, scale=scale):
                want, _ = self.embed(edges, range(0, 60, 4), *method)
                scaled = [(u, v, w * scale) for u, v, w in edges]
                got, _ = self.embed(scaled, range(0, 60, 4), *method)
                np.testing.assert_allclose(got, want, atol=1e-3)

    def test_edges_without_weights_weigh_one(self):
        plain = self.json("info", self.write("plain.txt", TRIANGLES))
        ones = self.json("info", self.write("ones.txt", [(*edge, 1) for edge in TRIANGLES]))
        self.assertEqual((plain["total_weight"], plain["fingerprint"]), (6, ones["fingerprint"]))

    def test_columns_past_the_rank_are_zero(self):
        for edges, terminals in (random_edges(30, 60, seed=3), range(3)), (star(4), range(5)):
            vectors, report = self.embed(edges, terminals)
            self.assertEqual((vectors.shape, vectors.dtype), ((len(terminals), 128), np.float32))
            self.assertTrue(np.isfinite(vectors).all())
            self.assertIn(report["rank"], range(1, len(terminals) + 1))
            self.assertEqual(np.flatnonzero(vectors.any(axis=0)).tolist(), [*range(report["rank"])])

    def test_repeated_singular_values(self):
        graphs = {"cycle": [*path(20), (19, 0)],
                  "complete": list(itertools.combinations(range(20), 2)),
                  "bipartite": list(itertools.product(range(8), range(8, 20)))}
        for name, edges in graphs.items():
            with self.subTest(name):
                vectors, _ = self.embed(edges, range(20), *EXACT)
                self.assertLess(gram_error(vectors, dense_matrix(edges, range(20), range(20))),
                                3e-3)
                self.assert_same_bytes(self.embed(edges, range(20), *EXACT)[0], vectors)

    def test_a_clique_of_a_billion_edges_is_refused(self):
        command = self.embed_command(star(50000), range(1, 50001), "--max-degree", "inf")
        self.refused(command, "degree", "contraction")

    def test_netmf_on_a_long_path_is_refused_with_the_memory_it_needs(self):
        self.refused(["embed", self.write("edges.txt", path(200000)), "--output", "out.npy",
                      "--method", "netmf", "--coarsener", "none", "--memory-limit", "256MiB"],
                     "needs", "256")

    def test_options_out_of_range_are_refused_before_the_graph_is_opened(self):
        for flag, value, allowed in [("theta", 0, "below 1"), ("theta", 1, "above 0"),
                                     ("theta", "nan", "above 0"), ("dimension", 0, "from 1"),
                                     ("window", 0, "from 1"), ("dimension", 2**32 + 1, "from 1"),
                                     ("window", -1, "from 1"), ("context", 0, "from 1"),
                                     ("max-degree", -1, "0"), ("threads", 0, "from 1")]:
            with self.subTest(flag=flag, value=value):
                self.refused(["embed", "absent.txt", "--output", "out.npy", f"--{flag}", value],
                             flag.split("-")[-1], allowed)

    def test_far_more_threads_than_vertices(self):
        edges = random_edges(10, 20, seed=4)
        for method in METHODS:
            self.assert_same_bytes(self.embed(edges, range(5), *method, "--threads", 128)[0],
                                   self.embed(edges, range(5), *method, "--threads", 1)[0])
