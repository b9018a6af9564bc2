"""The public tables give what their list expects, and the public graphs draw no warning."""
import csv
import json
import unittest

from harness import SHARED, CommandTest

DATA = SHARED / "data"


def expectations(folder):
    with open(DATA / folder / "expected.tsv", newline="") as file:
        for row in csv.DictReader(file, delimiter="\t", quoting=csv.QUOTE_NONE):
            flags = [] if row["flags"] == "-" else row["flags"].split()
            yield DATA / folder / row["file"], flags, row


@unittest.skipUnless((DATA / "tables").is_dir(), "the public data is absent")
class PublishedTest(CommandTest):
    def run_on(self, path, flags, status=0):
        command = ["info", path, *flags]
        if "--terminals" in flags:
            command = ["embed", path, "--terminals", path.parent / flags[1], "--output", "out.npy"]
        return self.schurvec(*command, "--quiet", "--json", status=status)

    def check(self, path, flags, row):
        result = self.run_on(path, flags, status=2 if row["vertices"] == "refuse" else 0)
        if row["vertices"] in ("refuse", "warn"):
            self.assertIn(row["note"].lower(), result.stderr.replace(path.name, "").lower())
            return
        report = json.loads(result.stdout)
        self.assertEqual(result.stderr, "")
        if "--terminals" in flags:
            self.assertEqual(report["rows"], int(row["vertices"]))
            return
        self.assertEqual((report["vertices"], report["edges"]),
                         (int(row["vertices"]), int(row["edges"])))
        self.assertAlmostEqual(report["total_weight"] / float(row["total_weight"]), 1)

    def test_every_row_about_tables_holds(self):
        for path, flags, row in expectations("tables"):
            with self.subTest(file=path.name, flags=flags):
                self.check(path, flags, row)

    def test_ordinary_graphs_draw_no_warning(self):
        files = [(path, flags) for path, flags, row in expectations("formats")
                 if row["vertices"] != "refuse"]
        files += [(path, ["--bipartite"] * path.with_name("test.txt.gz").exists())
                  for path in sorted(DATA.glob("*/edges.txt.gz"))]
        for path, flags in files:
            with self.subTest(file=str(path.relative_to(DATA))):
                self.assertEqual(self.run_on(path, flags).stderr, "")
