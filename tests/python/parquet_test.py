"""The command line reads and writes Parquet by way of the package."""
import os
from pathlib import Path

import numpy as np
import pandas as pd
import schurvec
from support import EDGES, TERMINALS, PackageTest

FRAME = pd.DataFrame(EDGES, columns=["source", "target", "weight"])
ODD_NAMES = ["007", "=1+1", "'=x", 'a, "b"', "#tag", " pad", "two\nlines", "NaN", "é"]


class ParquetTest(PackageTest):
    def test_a_graph_has_its_fingerprint(self):
        want = self.json("info", self.write("edges.txt", EDGES))["fingerprint"]
        FRAME.sample(frac=1, random_state=0).to_parquet("shuffled.parquet", row_group_size=100)
        FRAME.assign(part=FRAME.index % 3).to_parquet("parts", partition_cols=["part"])
        pd.DataFrame(EDGES).astype(float).to_parquet("unnamed")
        odd = FRAME.set_axis(["b", "a", "w2"], axis=1).astype({"a": str}).astype({"a": "category"})
        odd.assign(tags=[[1]] * len(odd))[["tags", "w2", "a", "b"]].to_parquet("-odd.parquet")
        Path("numpy.py").write_text("raise SystemExit('this lay beside the data')")
        for arguments in [["shuffled.parquet"], ["parts"], ["unnamed"],
                          ["./-odd.parquet", "--source-column=b", "--target-column=a",
                           "--weight-column=2"]]:
            with self.subTest(arguments):
                self.assertEqual(self.json("info", *arguments)["fingerprint"], want)

    def test_terminals_and_vectors(self):
        want = self.by_command()
        pd.DataFrame(TERMINALS).to_parquet("wanted.parquet")
        self.schurvec("embed", "edges.txt", "--terminals", "wanted.parquet", "--method",
                      self.METHOD, "--output", "out.parquet")
        table = pd.read_parquet("out.parquet")
        self.assertEqual(table.name.tolist(), list(map(str, TERMINALS)))
        self.assert_same_bytes(np.stack(table.vector), want)
        self.assert_same_bytes(schurvec.embed(EDGES, "wanted.parquet").vectors, want)

    def test_names_stay_as_they_are(self):
        pd.DataFrame({"person": ODD_NAMES[1:], "friend": ODD_NAMES[:-1]}).to_parquet("g.parquet")
        self.schurvec("embed", "g.parquet", "--dimension", 4, "--output", "a.parquet")
        self.schurvec("lookup", "a.parquet", "--output", "b.npz")
        first, second = map(schurvec.load, ["a.parquet", "b.npz"])
        self.assertEqual((first.names, second.names), (sorted(ODD_NAMES), sorted(ODD_NAMES)))
        self.assert_same_bytes(first.vectors, second.vectors)

    def test_a_coarse_graph(self):
        self.write("edges.txt", EDGES)
        for name in "coarse.parquet", "coarse.csv":
            self.schurvec("coarsen", "edges.txt", "--terminals", self.write("t.txt", TERMINALS),
                          "--output", name)
        want = pd.read_csv("coarse.csv", dtype={"source": str, "target": str}, engine="pyarrow")
        pd.testing.assert_frame_equal(pd.read_parquet("coarse.parquet"), want, check_exact=True)

    def test_neighbors(self):
        result = schurvec.embed(EDGES, TERMINALS, dimension=8)
        result.save("a.npz")
        self.schurvec("neighbors", "a.npz", "--count", 3, "--output", "near.parquet")
        table = pd.read_parquet("near.parquet")
        self.assertEqual(list(table.columns), ["vertex", "neighbor", "similarity"])
        self.assert_close(table[["neighbor", "similarity"]].astype(float),
                          np.concatenate(result.neighbors(vertices=TERMINALS, count=3)))

    def test_bad_files(self):
        FRAME.assign(target=FRAME.target.mask(FRAME.index == 400)).to_parquet("gap.parquet")
        self.refused(["info", "gap.parquet"], "gap.parquet, row 400")
        Path("cut.parquet").write_bytes(Path("gap.parquet").read_bytes()[:-100])
        self.refused(["info", "cut.parquet"], "cut.parquet: cannot be read as Parquet")
        self.refused(["embed", self.write("edges.txt", EDGES), "--output", "out.parquet",
                      "--terminals", self.write("t.txt", ["zed"])], "zed")

    def test_the_error_says_what_to_install(self):
        FRAME.to_parquet("edges.parquet")
        self.write("edges.txt", EDGES)
        del self.environment["PYTHONPATH"]
        for path, cause in (self.environment["PATH"], "No module"), (os.devnull, "python3: "):
            self.environment["PATH"] = path
            for arguments in [["info", "edges.parquet"],
                              ["embed", "edges.txt", "--output", "out.parquet"]]:
                self.refused(arguments, "pip install '.[parquet]'", cause)
