"""`schurvec evaluate classify`, against scikit-learn on the same splits."""
import warnings
from xml.etree import ElementTree

import numpy as np
from harness import CommandTest, random_edges
from sklearn.linear_model import LogisticRegression
from sklearn.metrics import f1_score
from sklearn.multiclass import OneVsRestClassifier

CLASSIFY = ["evaluate", "classify", "--labels", "labels.txt"]
AVERAGES = "micro", "macro"
QUICK = ["--train-percent", "50", "--splits", "2"]


def reference_f1(x, y, orders, train_count, cost):
    """The mean and the standard deviation of Micro-F1 and Macro-F1, in percent."""
    scores = []
    for order in orders:
        train, test = order[:train_count], order[train_count:]
        with warnings.catch_warnings(action="ignore"):  # About labels that a split lacks.
            model = OneVsRestClassifier(LogisticRegression(solver="liblinear", C=cost))
            chances = model.fit(x[train], y[train]).predict_proba(x[test])
            guess = np.zeros_like(y[test])
            for row, count in enumerate(y[test].sum(1)):
                guess[row, np.argsort(-chances[row])[:count]] = True
            scores.append([100 * f1_score(y[test], guess, average=a) for a in AVERAGES])
    return [*np.mean(scores, 0), *np.std(scores, 0)]


def scores_of(report):
    return [result["scores"] for result in report["results"]]


class ClassifyTest(CommandTest):
    def setUp(self):
        """300 vertices with one to several labels, of which the last is too rare to learn."""
        super().setUp()
        random = np.random.default_rng(0)
        self.y = random.random((300, 6)) < [0.3, 0.2, 0.1, 0.1, 0.1, 0]
        self.y[np.arange(300), np.arange(300) % 5] = self.y[17, 5] = True
        self.x = (self.y @ random.normal(size=(6, 10)) + random.normal(3, 2, (300, 10))) / 10
        self.write("labels.txt", [(v, f"label{label}") for v, label in np.argwhere(self.y)])
        self.write("terminals.txt", range(300))
        np.save(self.folder / "x.npy", self.x.astype(np.float32))
        self.file = ["--embedding", "x.npy", "--terminals", "terminals.txt"]

    def test_agrees_with_scikit_learn(self):
        for cost, rescale in (1, False), (0.05, True):
            report = self.json(*CLASSIFY, *self.file, "--train-percent", "70,10,33.5%",
                               "--splits", 4, "--cost", cost, "--show-splits",
                               *["--rescale"] * rescale)
            orders = np.array(report["split_orders"], dtype=int)
            np.testing.assert_array_equal(np.sort(orders), [range(300)] * 4)
            self.assertEqual(len(np.unique(orders, axis=0)), 4)
            x = self.x / np.sqrt(np.mean(self.x ** 2)) if rescale else self.x
            for score, count in zip(scores_of(report)[0], [30, 100, 210], strict=True):
                self.assertEqual(score["train_count"], count)
                np.testing.assert_allclose(
                    [score[f"{kind}_f1{part}"] for part in ("", "_std") for kind in AVERAGES],
                    reference_f1(x, self.y, orders, count, cost), atol=0.25)

    def test_only_the_seed_changes_the_scores(self):
        first = self.json(*CLASSIFY, *self.file, "--threads", 1)
        self.assertEqual((first["splits"], len(scores_of(first)[0])), (10, 9))
        lines = (self.folder / "labels.txt").read_text().splitlines()
        self.write("labels.txt", [*lines[::-1], lines[0], "stranger label0"])
        np.savez(self.folder / "reversed.npz", names=np.arange(300)[::-1].astype(str),
                 vectors=self.x[::-1].astype(np.float32))
        again = self.json(*CLASSIFY, *self.file, "--embedding", "reversed.npz", "--threads", 5)
        self.assertEqual(scores_of(again), scores_of(first) * 2)
        alone = self.json(*CLASSIFY, "--embedding", "reversed.npz")
        self.assertEqual(scores_of(alone), scores_of(first))
        reseeded = self.json(*CLASSIFY, *self.file, "--seed", 1)
        self.assertNotEqual(scores_of(reseeded), scores_of(first))

    def test_a_pipeline_scores_as_its_file_does(self):
        edges = random_edges(400, 1500, seed=1)
        self.embed(edges, range(320), "--coarsener", "contraction", "--dimension", 6, "--window", 3)
        pipelines = ["--dimension", 4, "--pipeline", "pooled",
                     "--pipeline", "contraction+netmfsc,window=3,dimension=6"]
        common = [*CLASSIFY, *QUICK, "--terminals", "terminals.txt", *pipelines]
        report = self.json(*common, "edges.txt", "--embedding", "vectors.npy")
        self.assertEqual([result["dimension"] for result in report["results"]], [4, 6, 6])
        self.assertEqual(report["labelled_vertices"], 300)
        self.assertEqual(scores_of(report)[1], scores_of(report)[2])
        remote = self.json(*common, "g", *self.serve_graph(edges))
        self.assertEqual(scores_of(remote), scores_of(report)[:2])

        default = self.json(*CLASSIFY, *QUICK, "edges.txt", "--dimension", 4)["results"]
        self.assertEqual([(r["name"], r["embedding"]["terminals"]) for r in default],
                         [("schur+netmfsc", 300)])

    def test_degrees_alone_are_the_baseline(self):
        # Each of 20 hubs has four leaves, so the degree gives the label away.
        edges = [(v // 5 * 5, v + (5 if v % 5 == 0 else 0)) for v in range(100)]
        self.write("labels.txt", [(v, "leaf" if v % 5 else "hub") for v in range(100)])
        command = [*CLASSIFY, *QUICK, "--dimension", 2, "--cost", 100]
        report = self.json(*command, self.write("edges.txt", edges))
        self.assertEqual((len(report["results"]), report["baseline"]["name"]), (1, "degrees alone"))
        self.assertEqual(report["baseline"]["scores"][0]["macro_f1"], 100)
        served = self.schurvec(*command, "g", *self.serve_graph(edges))
        self.assertIn("degrees alone needs the graph as a file", served.stderr)

    def test_the_table_and_the_chart(self):
        (self.folder / "x.npy").rename(self.folder / "<b>&.npy")
        command = [*CLASSIFY, *QUICK, "--embedding", "<b>&.npy", "--terminals", "terminals.txt"]
        score = scores_of(self.json(*command))[0][0]
        self.assertEqual(self.schurvec(*command, "--chart", "f1.svg").stdout.split(), (
            f"Micro-F1, training on 50% <b>&.npy {score['micro_f1']:.2f} "
            f"±{score['micro_f1_std']:.2f} "
            f"Macro-F1, training on 50% <b>&.npy {score['macro_f1']:.2f} "
            f"±{score['macro_f1_std']:.2f}").split())
        self.assertLessEqual({"Micro-F1", "Macro-F1", "<b>&.npy"},
                             set(ElementTree.parse(self.folder / "f1.svg").getroot().itertext()))
        self.assertNotIn("nan", (self.folder / "f1.svg").read_text())

    def test_mistakes(self):
        self.write("edges.txt", ["0 1"])
        self.write("same.txt", [(v, "a") for v in range(300)])
        self.write("few.emb", ["2 1", "0 1", "1 2"])
        np.save(self.folder / "huge.npy", (self.x * 1e36).astype(np.float32))
        for arguments, phrase in [
            ([], "give a GRAPH to embed, or an --embedding"),
            (["--embedding", "x.npy"], "does not name its rows"),
            ([*self.file, "--embedding", "few.emb"], "few.emb has no vector for 298 names"),
            ([*self.file, "--embedding", "huge.npy", *QUICK], "use --rescale"),
            ([*self.file, "--dimension", 3], "need a GRAPH"),
            ([*self.file, "--train-percent", "10,100"], "above 0 and below 100"),
            ([*self.file, "--train-percent", "0.1"], "leaves none to train on"),
            ([*self.file, "--cost", "nan"], "cost must be from"),
            ([*self.file, "--labels", "same.txt"], "two labels or more"),
            ([*self.file, "--chart", "f1.png"], "must end in .svg"),
            (["edges.txt", "--pipeline", "shur+line"], "one of schur, contraction, none"),
            (["edges.txt", "--pipeline", "line,size=3"], "one of context, dimension"),
            (["edges.txt", "--pipeline", "line,rounds=3"], "does not use rounds"),
            (["edges.txt"], "298"),
        ]:
            with self.subTest(arguments):
                self.refused([*CLASSIFY, "--chart", "f1.svg", *arguments], phrase)
