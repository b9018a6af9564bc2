"""The examples of the manual work."""
import os
import re

from harness import BIN, ROOT, CommandTest


class ManualTest(CommandTest):
    def run_examples(self, name):
        page = (ROOT / "docs" / name).read_text()
        script = "".join(re.findall(r"^```sh\n(.*?)^```", page, re.MULTILINE | re.DOTALL))
        self.environment["PATH"] = f"{BIN}:{os.environ['PATH']}"
        self.finish(self.spawn("bash", "-euxo", "pipefail", "-c",
                               script.replace("localhost:50051", self.serve().address)))

    def test_the_nightly_job_runs(self):
        self.run_examples("updates.md")
        self.assertIn("items.npy", self.files())

    def test_every_example_runs(self):
        self.run_examples("command-line.md")
        self.assertLessEqual({"vectors.npy", "coarse.txt", "new.csv", "later.npz"},
                             set(self.files()))

    def test_the_examples_of_queries_run(self):
        self.run_examples("queries.md")
        picks = (self.folder / "picks.tsv").read_text()
        self.assertEqual(sorted(line.split()[:2] for line in picks.splitlines()[1:3]),
                         [["source:ann", "target:oil"], ["source:ann", "target:rye"]])
        self.assertEqual(picks.replace("\t", ","), (self.folder / "picks.csv").read_text())
