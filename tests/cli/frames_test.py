"""`schurvec embed --frame`, with a base of each kind."""
import numpy as np

from harness import CommandTest, random_edges, relative_error

EDGES = random_edges(200, 600, seed=1)
TERMINALS = list(range(79, -1, -1))
GROUPS = 8


def communities(size=100, links=5):
    """Vertex v, from 1, is in the group v % GROUPS, as are seven in ten of those it links to."""
    random = np.random.default_rng(0)
    sources = np.repeat(np.arange(GROUPS * size), links)
    groups = np.where(random.random(len(sources)) < 0.7, sources % GROUPS,
                      random.integers(GROUPS, size=len(sources)))
    targets = random.integers(size, size=len(sources)) * GROUPS + groups
    return list(zip((sources + GROUPS).tolist(), (targets + GROUPS).tolist()))


class FramesTest(CommandTest):
    def test_one_new_leaf_whose_name_sorts_first_leaves_vectors_and_a_classifier_as_they_were(self):
        edges = communities()
        terminals = np.arange(GROUPS, GROUPS + 400)
        truth = terminals % GROUPS
        remote = self.serve_graph(edges)
        # As on a large graph, NetMFSC's context is a small part of the vertices.
        methods = {"pooled": [], "netmfsc": ["--context", 128], "netmf": []}
        bases = {method: self.embed("g", terminals, "--method", method, "--dimension", 16,
                                    "--name", method, *flags, *remote)[0]
                 for method, flags in methods.items()}
        self.schurvec("update", "g", "--add", self.write("leaf.txt", [(0, 700)]), *remote)

        for method, old in bases.items():
            with self.subTest(method):
                new, report = self.embed("g", terminals, "--frame", method, *remote)
                cosines = np.sum(old * new, 1) / np.sqrt(np.sum(old**2, 1) * np.sum(new**2, 1))
                self.assertGreater(np.quantile(cosines, 0.05), 0.99)
                self.assertEqual((report["method"], report["warnings"]), (method, []))
                model = np.linalg.lstsq(old[:200], np.eye(GROUPS)[truth[:200]], rcond=None)[0]
                before, after = (np.mean(np.argmax(each[200:] @ model, 1) == truth[200:])
                                 for each in (old, new))
                self.assertGreater(before, 0.8)
                self.assertAlmostEqual(after, before, delta=0.011)

    def test_a_file_of_each_format_is_a_base_with_or_without_a_server(self):
        made = ["embed", self.write("edges.txt", EDGES), "--method", "line", "--dimension", 8,
                "--terminals", self.write("terminals.txt", TERMINALS)]
        for name in ("base.npy", "base.npz", "base.csv", "base.txt"):
            self.schurvec(*made, "--output", name)
        expected, first = self.embed("edges.txt", TERMINALS, "--frame", "base.npz")
        self.assertEqual((first["dimension"], first["shared_terminals"]), (8, 80))
        remote = self.serve_graph(EDGES)
        for name in ("base.npy", "base.csv", "base.txt"):
            vectors, report = self.embed("g", TERMINALS, "--frame", name, *remote)
            self.assert_same_bytes(vectors, expected)
            self.assertEqual(report["frame"], first["frame"])
        estimate = self.json("estimate", "g", "--terminals", "terminals.txt", "--frame", "base.csv",
                             *remote)
        self.assertEqual(estimate["embedding_id"], first["embedding_id"])

    def test_the_output_may_replace_a_base_whose_rows_are_named_elsewhere(self):
        old, report = self.embed(EDGES, TERMINALS, "--dimension", 8)
        self.assertIsNone(report["drift"])
        np.save(self.folder / "vectors.npy", -old)
        flags = "--frame", "vectors.npy", "--frame-terminals", self.write("old.txt", TERMINALS)
        new, _ = self.embed("edges.txt", sorted(TERMINALS), *flags)
        self.assertLess(relative_error(new, -old[::-1]), 1e-3)

    def test_options_that_only_the_method_of_the_base_has_may_be_repeated(self):
        remote = self.serve_graph(EDGES)
        self.embed("g", TERMINALS, "--method", "netsmf", "--rounds", 5, "--name", "live", *remote)
        (self.folder / "live").mkdir()  # A folder is no file of vectors.
        _, report = self.embed("g", TERMINALS, "--frame", "live", "--rounds", 5, *remote)
        self.assertEqual(report["method"], "netsmf")

    def test_a_base_that_does_not_fit_is_refused_with_the_cause(self):
        remote = self.serve_graph(EDGES)
        self.embed("g", TERMINALS, "--dimension", 8, "--name", "live", *remote)
        others = self.write("others.txt", range(100, 200))
        for flags, cause in [
                (["--frame", "live", "--dimension", 9], "has dimension 8"),
                (["--frame", "live", "--dimension", 2**40], "dimension"),
                (["--frame", "live", "--terminals", others], "too few shared terminals"),
                (["--frame", "vectors.npy", "--dimension", 9], "has dimension 8"),
                (["--frame", "vectors.npy"], "--frame-terminals"),
                (["--frame", "vectors.npy", "--terminals", others], "--frame-terminals"),
                (["--frame", "live", "--frame-terminals", others], "a file of vectors"),
                (["--frame", "lost"], "no embedding has that id or name")]:
            self.refused(["embed", "g", "--output", "new.npy", *flags, *remote], cause)
        self.refused(["embed", "served.txt", "--output", "new.npy", "--frame", "live"],
                     "needs --server or --data-dir")
