"""The examples of docs/evaluation.md work."""
import os
import re

from harness import BIN, ROOT, CommandTest


class ManualTest(CommandTest):
    def test_every_example_runs(self):
        page = (ROOT / "docs/evaluation.md").read_text()
        script = "".join(re.findall(r"^```sh\n(.*?)^```", page, re.MULTILINE | re.DOTALL))
        self.environment["PATH"] = f"{BIN}:{os.environ['PATH']}"
        result = self.finish(self.spawn("bash", "-euxo", "pipefail", "-c", script))
        self.assertIn("Classifying 150 vertices with 4 labels", result.stderr)
        recalls = re.findall(r"^(?:recommend|most popular) +([\d.]+)", result.stdout, re.MULTILINE)
        self.assertGreater(float(recalls[0]), 3 * float(recalls[1]))
        report = self.json("info", "edges.txt")
        self.assertEqual((report["vertices"], report["edges"]), (200, 1000))
        held_out = (self.folder / "pairs.txt").read_text().count(" 1\n")
        self.assertEqual(self.json("info", "rest.txt")["edges"], 1000 - held_out)
        self.assertLessEqual({"map.html", "map.svg", "f1.svg", "auc.svg"}, set(self.files()))
