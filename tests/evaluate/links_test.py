"""`schurvec evaluate links`, against scikit-learn on the same folds."""
import itertools
from xml.etree import ElementTree

import numpy as np
from harness import CommandTest, random_edges
from sklearn.linear_model import LogisticRegression
from sklearn.model_selection import PredefinedSplit, cross_val_score

LINKS = ["evaluate", "links"]
OPERATORS = {"average": lambda u, v: (u + v) / 2, "hadamard": lambda u, v: u * v,
             "l1": lambda u, v: abs(u - v), "l2": lambda u, v: (u - v) ** 2}


def areas_of(report):
    return [[result[f"auc_{key}"] for key in OPERATORS] for result in report["results"]]


def components(edges):
    sets = {v: frozenset([v]) for edge in edges for v in edge}
    for u, v in edges:
        joined = sets[u] | sets[v]
        sets.update(dict.fromkeys(joined, joined))
    return set(sets.values())


class LinksTest(CommandTest):
    def read_edges(self, name):
        rows = map(str.split, (self.folder / name).read_text().splitlines())
        return {tuple(sorted((int(u), int(v)))): float(weight) for u, v, weight in rows}

    def hold_out(self, edges, terminals, *options):
        """Checks what must hold of any task, and returns the held-out edges."""
        self.report = self.json(
            *LINKS, self.write("edges.txt", edges), "--dimension", 4,
            "--terminals", self.write("terminals.txt", terminals),
            "--save-pairs", "pairs.txt", "--save-graph", "rest.txt", *options)
        graph, pairs, rest = map(self.read_edges, ["edges.txt", "pairs.txt", "rest.txt"])
        held = {pair for pair, is_edge in pairs.items() if is_edge}
        self.assertEqual(held, pairs.keys() & graph.keys())
        self.assertEqual([self.report["held_out_edges"], self.report["non_edges"], len(pairs) / 2],
                         [len(held)] * 3)
        self.assertTrue(all(u != v and u in terminals and v in terminals for u, v in pairs))
        self.assertEqual(rest, {edge: weight for edge, weight in graph.items() if edge not in held})
        self.assertEqual(components(rest), components(graph))
        return held

    def test_holds_out_half_of_the_edges_between_terminals(self):
        edges = [*random_edges(150, 600, seed=1), *random_edges(20, 40, seed=2, first=150),
                 (170, 170, 1)]
        terminals = range(0, 171, 2)
        between = sum(u != v and u in terminals and v in terminals for u, v, _ in edges)
        held = self.hold_out(edges, terminals, "--threads", 1)
        self.assertEqual(len(held), between // 2)
        areas = areas_of(self.report)
        self.assertEqual(self.hold_out(edges[::-1], terminals[::-1], "--threads", 4), held)
        self.assertEqual(areas_of(self.report), areas)
        self.assertNotEqual(self.hold_out(edges, terminals, "--seed", 1), held)

    def test_stops_when_removable_edges_or_non_edges_run_out(self):
        self.assertEqual(len(self.hold_out(random_edges(50, 57, seed=1), range(50))), 8)
        nearly_complete = [(u, v, 1) for u, v in itertools.combinations(range(12), 2)][7:]
        self.assertEqual(len(self.hold_out(nearly_complete, range(12))), 7)

    def test_two_sides_get_non_edges_between_them_and_degrees_get_a_row(self):
        random = np.random.default_rng(0)
        for items in 200, 8:  # Non-edges are drawn, or else listed.
            edges = {(int(user), int(items * item ** 3))
                     for user, item in zip(random.integers(60, size=300), random.random(300))}
            command = [*LINKS, self.write("edges.txt", edges), "--bipartite", "--dimension", 4]
            report = self.json(*command, "--show-splits", "--save-graph", "rest.txt")
            self.assertEqual({(pair["source"][:7], pair["target"][:7]) for pair in report["pairs"]},
                             {("source:", "target:")})

        ends = [end for line in (self.folder / "rest.txt").read_text().splitlines()
                for end in line.split()[:2]]
        self.write("degrees.emb", [(v, np.log1p(ends.count(v))) for v in set(ends)])
        self.schurvec(*command, "--save-pairs", "pairs.txt", "--quiet")
        by_hand = self.json(*LINKS, "--embedding", "degrees.emb", "--pairs", "pairs.txt")
        np.testing.assert_allclose(areas_of({"results": [report["baseline"]]}), areas_of(by_hand),
                                   atol=0.001)
        self.assertEqual((len(report["results"]), "baseline" in by_hand), (1, False))
        self.assertIn("\ndegrees alone  0.", self.schurvec(*command).stdout)

    def test_a_saved_task_gives_the_same_scores_every_way(self):
        self.hold_out(random_edges(150, 600, seed=1), range(100))
        self.embed("rest.txt", range(100), "--dimension", 4)
        server = ["--server", self.serve().address]
        # The held-out edges are still in edges.txt, so they must be taken out again.
        again = self.json(*LINKS, "edges.txt", "--pairs", "pairs.txt", "--dimension", 4, *server,
                          "--terminals", "terminals.txt", "--embedding", "vectors.npy")
        self.assertEqual(areas_of(again), areas_of(self.report) * 2)
        self.assertEqual(self.json("graphs", *server)["graphs"], [])

    def test_agrees_with_scikit_learn(self):
        random = np.random.default_rng(0)
        x = random.normal(0.1, 0.3, (60, 6)).astype(np.float32)
        x[:15] = 0  # Makes ties.
        np.save(self.folder / "x.npy", x)
        self.write("pairs.txt", [(u, v, int(x[u] @ x[v] + random.normal(0, 0.2) > 0.15))
                                 for u, v in itertools.combinations(range(60), 2) if (u + v) % 3])
        command = [*LINKS, "--embedding", "x.npy", "--pairs", "pairs.txt", "--folds", 4,
                   "--terminals", self.write("terminals.txt", range(60))]
        for cost, rescale in (1, False), (0.01, True):
            report = self.json(*command, "--cost", cost, "--show-splits", *["--rescale"] * rescale)
            u, v, is_edge, fold = np.array([[*map(int, p.values())] for p in report["pairs"]]).T
            self.assertLessEqual(np.ptp(np.bincount(fold[is_edge == 1])), 1)
            scaled = x / np.sqrt(np.mean(x ** 2)) if rescale else x
            for key, combine in OPERATORS.items():
                areas = cross_val_score(
                    LogisticRegression(solver="liblinear", C=cost), combine(scaled[u], scaled[v]),
                    is_edge, cv=PredefinedSplit(fold), scoring="roc_auc")
                np.testing.assert_allclose(
                    [report["results"][0][f"auc_{key}{part}"] for part in ("", "_std")],
                    [areas.mean(), areas.std()], atol=0.001)

        table = self.schurvec(*command, "--cost", 0.01, "--rescale", "--chart", "auc.svg").stdout
        [result] = report["results"]
        cells = (f"{result[f'auc_{key}']:.4f} ±{result[f'auc_{key}_std']:.4f}" for key in OPERATORS)
        self.assertEqual(table.splitlines()[1].split(), " ".join(["x.npy", *cells]).split())
        self.assertLessEqual({"AUC", "Hadamard", "x.npy"},
                             set(ElementTree.parse(self.folder / "auc.svg").getroot().itertext()))

    def test_mistakes(self):
        self.write("tree.txt", random_edges(30, 29, seed=1))
        self.write("clash.txt", ["1 2 1", "2 1 0"])
        self.write("pairs.txt", ["1 2 1", "3 4 0"])
        self.write("strange.txt", ["1 2 1", "3 99 0"])
        self.write("terminals.txt", [1, 2, 3])
        self.write("v.emb", ["1 1", "1 1"])
        for arguments, phrase in [
            (["tree.txt"], "there are 0 edges and 0 non-edges"),
            (["--embedding", "v.emb"], "needs the --pairs"),
            (["tree.txt", "--pairs", "clash.txt"], 'clash.txt: the pair of "1" and "2" is marked'),
            (["tree.txt", "--pairs", "strange.txt"], '"99"'),
            (["tree.txt", "--pairs", "pairs.txt", "--terminals", "terminals.txt"], '"4" is in a'),
            (["tree.txt", "--save-graph", "tree.txt"], "would replace the input"),
            (["tree.txt", "--save-graph", "out.txt"], "named for two outputs"),
            (["tree.txt", "--folds", 1], "from 2"),
        ]:
            with self.subTest(arguments):
                self.refused([*LINKS, "--save-pairs", "out.txt", *arguments], phrase)
