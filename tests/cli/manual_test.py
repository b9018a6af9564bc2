"""The examples of the manual work."""
import os
import re

import numpy as np
from harness import BIN, ROOT, CommandTest

DOUBT_OF_A_READER = r"warning: \S+\.(csv|tsv|txt)|took line \d+ for an edge"


class ManualTest(CommandTest):
    def run_examples(self, name):
        page = (ROOT / "docs" / name).read_text()
        script = "".join(re.findall(r"^```sh\n(.*?)^```", page, re.MULTILINE | re.DOTALL))
        self.environment["PATH"] = f"{BIN}:{os.environ['PATH']}"
        result = self.finish(self.spawn("bash", "-euxo", "pipefail", "-c",
                                        script.replace("localhost:50051", self.serve().address)))
        self.assertNotRegex(result.stderr, DOUBT_OF_A_READER)
        return result

    def check_counts(self, file, vertices, edges, *flags):
        report = self.json("info", file, *flags)
        self.assertEqual((report["vertices"], report["edges"]), (vertices, edges))

    def first_column(self, file):
        return [line.split(",")[0] for line in (self.folder / file).read_text().splitlines()[1:]]

    def test_the_nightly_job_runs(self):
        self.run_examples("updates.md")
        self.assertIn("items.npy", self.files())
        self.check_counts("all.csv", 8, 8)
        self.check_counts("new.csv", 3, 2)
        self.check_counts("gone.csv", 2, 1)

    def test_every_example_runs(self):
        result = self.run_examples("command-line.md")
        self.assertIn('from "payer" to "payee" with weights from "amount"', result.stderr)
        self.check_counts("edges.txt", 6, 7)
        self.assertEqual(list(map(self.first_column, ["all.csv", "more.csv", "new.csv"])),
                         [["ann", "bob", "cy", "dee", "eve", "flo"], ["cy", "dee"], ["gus", "hal"]])
        self.assertLessEqual({"vectors.npy", "coarse.txt", "new.csv", "later.npz"},
                             set(self.files()))

    def test_the_examples_of_queries_run(self):
        self.run_examples("queries.md")
        self.assertEqual(list(np.load(self.folder / "shop.npz")["names"]),
                         ["source:ann", "source:bob", "source:cy", "target:jam", "target:oil",
                          "target:rye", "target:tea"])
        picks = (self.folder / "picks.tsv").read_text()
        self.assertEqual(sorted(line.split()[:2] for line in picks.splitlines()[1:3]),
                         [["source:ann", "target:oil"], ["source:ann", "target:rye"]])
        self.assertEqual(picks.replace("\t", ","), (self.folder / "picks.csv").read_text())
