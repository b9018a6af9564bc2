"""`schurvec update`, and names of embeddings."""
import gzip

import numpy as np

from harness import CommandTest, random_edges

PATH = [("ann", "bob"), ("bob", "cy"), ("cy", "dee")]


class UpdatesTest(CommandTest):
    def setUp(self):
        super().setUp()
        self.remote = self.serve_graph(PATH)

    def fingerprint_of(self, edges):
        return self.json("info", self.write("final.txt", edges))["fingerprint"]

    def test_the_two_files_may_have_any_format(self):
        (self.folder / "new.csv.gz").write_bytes(
            gzip.compress(b"source,target,weight\ncy,bob,2.5\ndee,eve,1\n"))
        self.write("gone.graphml", ["<graphml><graph><edge source='bob' target='ann'/>",
                                    "<edge source='ann' target='dee'/></graph></graphml>"])
        report = self.json("update", "g", "--add", "new.csv.gz", "--remove", "gone.graphml",
                           *self.remote)
        expected = {"vertices": 5, "edges": 3, "total_weight": 4.5, "added_vertices": 1,
                    "added_edges": 1, "reweighted_edges": 1, "removed_edges": 1, "missing_edges": 1,
                    "fingerprint": self.fingerprint_of([("bob", "cy", 2.5), ("cy", "dee", 1),
                                                        ("dee", "eve", 1), ("ann", "ann", 1)])}
        self.assertEqual({key: report[key] for key in expected}, expected)

    def test_triples_and_two_sided_tables_are_read_as_in_an_upload(self):
        triples = [(f"e{i}", "likes" if i % 2 else "knows", f"e{i + 1}") for i in range(40)]
        ratings = [(i % 7, i % 5, 1 + i % 3) for i in range(30)]
        for header, rows, flags in [([], triples, ["--format", "triples"]),
                                    ([("user", "item", "rating")], ratings, ["--bipartite"])]:
            self.write("first.txt", header + rows[:15] + rows[16:])
            self.write("one.txt", header + rows[15:16])
            first = self.json("upload", "first.txt", "--name", "h", *flags, *self.remote)
            whole = self.json("info", self.write("whole.txt", header + rows), *flags)
            for flag, expected in [("--add", whole), ("--remove", first)]:
                report = self.json("update", "h", flag, "one.txt", *flags, *self.remote)
                self.assertEqual(report["fingerprint"], expected["fingerprint"], (flag, flags))

    def test_a_quiet_day_changes_nothing(self):
        for lines in ([], ["source,target"], ["# nothing today"]):
            report = self.json("update", "g", "--add", self.write("new.csv", lines),
                               "--remove", self.write("gone.csv", lines), *self.remote)
            self.assertEqual(report["fingerprint"], self.fingerprint_of(PATH))

    def test_a_pair_to_remove_may_have_any_weight_and_a_missing_one_is_a_warning(self):
        result = self.schurvec("update", "g", "--remove", "-", "--quiet", *self.remote,
                               stdin="bob ann 0\nx y 7\n")
        self.assertIn("1 pair had no edge to remove", result.stderr)
        self.assertEqual(self.json("info", "g", *self.remote)["edges"], 2)

    def test_a_mistake_in_either_file_changes_nothing(self):
        good = self.write("good.txt", [("ann", "cy"), ("ann", "dee")])
        bad = self.write("bad.txt", [("ann", "eve", 1), ("ann", "flo", -1)])
        for flags, cause in [(["--add", bad], "bad.txt:2"),
                             (["--add", good, "--remove", "absent.txt"], "absent.txt"),
                             (["--add", good, "--remove", good], "both added and removed"),
                             (["--add", "-", "--remove", "-"], "standard input"),
                             ([], "--add FILE")]:
            self.refused(["update", "g", *flags, *self.remote], cause)
        self.refused(["update", "other", "--add", good, *self.remote], "upload it first")
        self.refused(["update", "g", "--add", good, "--expect", "0" * 32, *self.remote],
                     self.fingerprint_of(PATH), status=1)
        self.assertEqual(self.json("info", "g", *self.remote)["fingerprint"],
                         self.fingerprint_of(PATH))

    def test_a_name_stands_for_an_id_in_each_command(self):
        kept = "--data-dir", "store"
        vectors, report = self.embed(random_edges(60, 150, seed=1), range(20), "--name", "live",
                                     *kept)
        self.assertEqual(report["names"], ["live"])
        self.schurvec("lookup", "live", "--output", "again.npy", *kept)
        self.assert_same_bytes(np.load(self.folder / "again.npy"), vectors)
        self.assertEqual(self.json("neighbors", "live", 30, *kept),
                         self.json("neighbors", report["embedding_id"], 30, *kept))
        self.assertRegex(self.schurvec("embeddings", *kept).stdout, r"NAMES\n.* live\n")
        self.schurvec("delete", "--embedding", "live", *kept)
        self.assertEqual(self.json("embeddings", *kept), {"embeddings": []})
