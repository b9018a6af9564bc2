"""The examples of the manual work."""
import os
import re

import numpy as np
from harness import BIN, ROOT, CommandTest

DOUBT_OF_A_READER = r"warning: \S+\.(csv|tsv|txt)|took line \d+ for an edge"


class ManualTest(CommandTest):
    def run_examples(self, name):
        """Runs them against a server that keeps its files in `data`, and is then `self.server`."""
        page = (ROOT / "docs" / name).read_text()
        script = "".join(re.findall(r"^```sh\n(.*?)^```", page, re.MULTILINE | re.DOTALL))
        self.environment["PATH"] = f"{BIN}:{os.environ['PATH']}"
        self.server = "--server", self.serve("--data-dir", "data").address
        result = self.finish(self.spawn("bash", "-euxo", "pipefail", "-c",
                                        script.replace("localhost:50051", self.server[1])))
        self.assertNotRegex(result.stderr, DOUBT_OF_A_READER)
        return result

    def rows(self, file, separator=","):
        lines = (self.folder / file).read_text().splitlines()
        return [line.split(separator) for line in lines[1:]]

    def check_counts(self, file, vertices, edges, *flags):
        report = self.json("info", file, *flags)
        self.assertEqual((report["vertices"], report["edges"]), (vertices, edges))

    def first_column(self, file):
        return [row[0] for row in self.rows(file)]

    def test_the_nightly_job_counts_fades_and_erases(self):
        result = self.run_examples("updates.md")
        self.assertIn("Drift from the frame's base", result.stderr)
        weights = {" ".join(sorted(pair)): float(w) for *pair, w in self.rows("edges.csv")}
        faded = dict.fromkeys(["ann jam", "bob tea", "bob ham", "cy ham", "cy egg"], 0.99)
        self.assertEqual(weights, faded | {"ann tea": 2 * 0.99 + 1, "eve tea": 1, "egg eve": 1})

        [kept] = self.json("embeddings", *self.server)["embeddings"]
        self.assertEqual(kept["names"], ["live", "trained"])
        self.assertEqual(kept["frame_id"], np.load(self.folder / "items.npz")["frame_id"])
        stored = b"".join(path.read_bytes() for path in self.folder.glob("data/*/*"))
        self.assertIn(b"cyegg", stored)  # Names lie end to end, in order.
        self.assertNotIn(b"deeegg", stored)

    def test_the_command_line(self):
        result = self.run_examples("command-line.md")
        self.assertIn('from "payer" to "payee" with weights from "amount"', result.stderr)
        self.check_counts("edges.txt", 6, 7)
        self.assertEqual(self.first_column("all.csv"), ["ann", "bob", "cy", "dee", "eve", "flo"])
        self.assertEqual(np.load(self.folder / "vectors.npy").shape, (4, 128))
        self.assertEqual(np.load(self.folder / "later.npz")["vectors"].shape, (6, 64))
        self.assertEqual(set((self.folder / "coarse.txt").read_text().split()[::3]),
                         {"ann", "bob", "eve", "flo"})

    def test_lookups_and_searches(self):
        result = self.run_examples("queries.md")
        items = ["target:jam", "target:oil", "target:rye", "target:tea"]
        self.assertEqual(list(np.load(self.folder / "shop.npz")["names"]), items)
        self.assertEqual(self.first_column("shop.pgvector.csv"), [f'"{item}"' for item in items])
        self.assertEqual(self.first_column("users.csv"), ["source:ann", "source:bob", "source:cy"])
        self.assertEqual(self.first_column("dee.csv"), ["dee"])
        self.assertEqual(sorted(row[:2] for row in self.rows("near.tsv", "\t")[:2]),
                         [["source:ann", "target:oil"], ["source:ann", "target:rye"]])
        self.assertRegex(result.stdout, r"ann\ttarget:rye\t\S+\nsource:cy\ttarget:tea\t\S+\n$")

    def test_the_live_index_places_the_newcomer(self):
        lines = self.run_examples("live-index.md").stdout.splitlines()
        self.assertEqual({line.split()[0] for line in lines[-3:]}, {"dee", "eve", "flo"})

    def test_features_place_a_vertex_without_edges(self):
        self.run_examples("features.md")
        asked = "neighbors", "members", "--vectors", "gus.csv"
        nearest = self.schurvec(*asked, "--data-dir", "store")
        self.assertIn("flo", nearest.stdout.splitlines()[1])

    def test_recommendations_follow_tastes_and_updates(self):
        result = self.run_examples("ratings.md")
        self.check_counts("ratings.csv", 12, 15, "--bipartite")
        self.assertEqual(re.findall(r"^(\S+)\ttarget:(\w+)", result.stdout, re.MULTILINE),
                         [("source:ann", "Solaris"), ("basket", "Persuasion"),
                          ("source:ann", "Carol")])
        self.assertRegex(result.stdout, "Solaris\t.*target:Dune")
        self.assertEqual(len({row[0] for row in self.rows("picks.tsv", "\t")}), 6)
