"""The public files that are easy to misread give what their list expects. Some are Parquet."""
import json
import subprocess
import unittest
import warnings

import schurvec
from harness import BIN, PATIENCE
from published_test import DATA, expectations
from support import PackageTest


@unittest.skipUnless((DATA / "misread").is_dir(), "the public data is absent")
class MisreadTest(PackageTest):
    def check(self, path, flags, row):
        result = subprocess.run([BIN / "schurvec", "info", path, "--quiet", "--json", *flags],
                                env=self.environment, capture_output=True, text=True,
                                timeout=PATIENCE, check=False)
        if row["vertices"] == "doubt":
            self.assertIn(result.returncode, (0, 2))
            self.assertIn(row["note"].lower(), result.stderr.replace(str(path), "").lower())
            return
        self.assertEqual((result.returncode, result.stderr), (0, ""))
        report = json.loads(result.stdout)
        self.assertEqual((report["vertices"], report["edges"]),
                         (int(row["vertices"]), int(row["edges"])))
        self.assertAlmostEqual(report["total_weight"], float(row["total_weight"]))

        options = {flags[0][2:]: (flags[1:] or [True])[0]} if flags else {}
        warnings.filterwarnings("ignore", ".*(without edges|rank)")
        names = list(map(str, schurvec.embed(path, dimension=2, **options).names))
        self.assertEqual(len(names), report["vertices"])
        self.assertIn(row["vertex"], [*names, "-"])

    def test_every_row_holds(self):
        for path, flags, row in expectations("misread"):
            with self.subTest(path.name):
                self.check(path, flags, row)
