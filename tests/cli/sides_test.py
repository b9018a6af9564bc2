"""Two-sided tables, and warnings about files, as the commands show them."""
import numpy as np
from harness import CommandTest

RATINGS = ["user,item,rating",
           *(f"{u},{1 + u * k % 7},{k}" for u in range(1, 9) for k in (1, 2, 3))]


class SidesTest(CommandTest):
    def setUp(self):
        super().setUp()
        self.write("ratings.csv", RATINGS)

    def test_a_side_is_the_list_of_its_names(self):
        items = [f"target:{item}" for item in range(1, 8)]
        want, _ = self.embed("ratings.csv", items, "--bipartite")
        server = "--server", self.serve().address
        self.schurvec("upload", "ratings.csv", "--bipartite", "--name", "g", *server)
        for graph in ["ratings.csv", "--bipartite"], ["g", *server]:
            self.schurvec("embed", *graph, "--side", "target", "--output", "side.npy")
            self.assertEqual((self.folder / "side.names.txt").read_text().split(), items)
            self.assert_same_bytes(np.load(self.folder / "side.npy"), want)

    def test_mistakes_about_sides_name_the_cure(self):
        embed = ["embed", "ratings.csv", "--output", "out.npy"]
        terminals = ["--terminals", self.write("names.txt", [8])]
        self.refused([*embed, "--side", "target"], "--bipartite")
        self.refused([*embed, "--bipartite", *terminals], 'did you mean "source:8"?')
        self.refused([*embed, "--side", "target", *terminals], "not both")

    def test_doubts_survive_quiet(self):
        self.assertRegex(self.schurvec("info", "ratings.csv", "--quiet").stderr,
                         "^warning: ratings.csv: .*--bipartite")
        self.assertEqual(self.schurvec("info", "ratings.csv", "--quiet", "--bipartite").stderr, "")
        embed = ["embed", self.write("ring.txt", [(0, 1), (1, 2), (2, 3), (3, 0)]), "--quiet",
                 "--terminals", self.write("series.csv", [0, 3, 1]), "--output", "out.npy"]
        self.assertIn("may be a header", self.schurvec(*embed).stderr)
        self.write("ring.txt", [(1, 2), (2, 3), (3, 1)])
        self.assertEqual(self.json(*embed)["rows"], 2)

    def test_a_fault_names_its_file_once(self):
        result = self.schurvec("info", self.write("bad.txt", ["a b -1"]), "--quiet", status=2)
        self.assertTrue(result.stderr.startswith("error: bad.txt:1: weight -1"), result.stderr)
