"""reproduce.py works from end to end, on tasks whose answers are plain."""
import itertools
import json
import sys

from harness import BIN, ROOT, CommandTest


class ReproduceTest(CommandTest):
    def reproduce(self, *options, status=0):
        process = self.spawn(sys.executable, ROOT / "tests/paper/reproduce.py", ".",
                             "--output", "out", "--splits", 2, "--train-percent", 50,
                             "--max-degrees", 0, 30, "--schurvec", BIN / "schurvec", *options)
        return self.finish(process, status)

    def setUp(self):
        """Two cliques of 20 with one edge between them, and 15 terminals in each."""
        super().setUp()
        terminals = range(5, 35)
        pairs = {(u, u + 1): 1 for u in [*range(5, 19, 2), *range(20, 34, 2)]}
        pairs |= {(u, u + 15): 0 for u in range(5, 20)}
        edges = [(u, v) for u, v in itertools.combinations(range(40), 2)
                 if u // 20 == v // 20 and (u, v) not in pairs] + [(0, 39)]
        for task in "groups", "links":
            (self.folder / task).mkdir()
            self.write(f"{task}/edges.txt", edges)
            self.write(f"{task}/terminals.txt", terminals)
        self.write("groups/labels.txt", [(v, v // 20) for v in terminals])
        self.write("links/pairs.txt", [(*pair, is_edge) for pair, is_edge in pairs.items()])

    def test_runs_every_experiment(self):
        report = self.reproduce("--pipelines", "schur+pooled", "none+netmfsc,window=5").stdout
        self.assertEqual(report, (self.folder / "out/report.md").read_text())
        self.assertEqual(report.count("| schur+pooled | 100.00 |"), 2)
        self.assertEqual(report.count("| schur: vertices | 40 | 30 |"), 2)
        links = json.loads((self.folder / "out/links.json").read_text())
        self.assertEqual([r["auc_hadamard"] for r in links["evaluation"]["results"]], [1, 1])
        self.assertEqual(links["embeddings"]["none+netmfsc,window=5"]["window"], 5)
        self.assertTrue((self.folder / "out/groups.svg").exists())

    def test_reports_what_failed_and_goes_on(self):
        report = self.reproduce("--tasks", "groups", "--pipelines", "schur+magic", "schur+netmfsc",
                                status=1).stdout
        self.assertIn("Not run: schur+magic: error:", report)
        self.assertIn("| schur+netmfsc | 100.00 |", report)
