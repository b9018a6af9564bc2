"""The names of a file's rows are its own."""
from harness import CommandTest


class VectorFilesTest(CommandTest):
    def test_terminals_name_rows_but_never_rename_them(self):
        self.write("named.emb", ["2 2", "x 0.5 1", "y 2 3"])
        self.write("bare.tsv", ["0.5\t1", "2\t3"])
        self.write("same.txt", ["x", "y"])
        self.write("swapped.txt", ["y", "x"])
        for file in "named.emb", "bare.tsv":
            result = self.schurvec("lookup", file, "--terminals", "same.txt", "--output", "-")
            self.assertEqual(result.stdout, (self.folder / "named.emb").read_text())
        self.refused(["lookup", "named.emb", "--terminals", "swapped.txt", "--output", "-"],
                     "named.emb already has names", "swapped.txt")
