"""`neighbors` in bulk and `similarity`, on a stored embedding and on a file of vectors."""
import csv
import itertools

import numpy as np

from harness import CommandTest, random_edges

NAMES = [f"{'item' if v % 2 else 'user'}-{v}" for v in range(120)]
EDGES = [(NAMES[u], NAMES[v], weight) for u, v, weight in random_edges(120, 500, seed=3)]
LINKED = {pair for u, v, _ in EDGES for pair in ((u, v), (v, u))}
TERMINALS = NAMES[:90]
STORE = "--data-dir", "store"


class BulkTest(CommandTest):
    def setUp(self):
        super().setUp()
        vectors, report = self.embed(EDGES, TERMINALS, "--dimension", 12, *STORE)
        self.stored = report["embedding_id"], *STORE
        self.file = "vectors.npy", "--terminals", "terminals.txt", "--graph", "edges.txt"
        units = vectors / np.linalg.norm(vectors.astype(float), axis=1, keepdims=True)
        self.scores = {"cosine": units @ units.T, "dot": vectors.astype(float) @ vectors.T}

    def table(self, *arguments, output="out.tsv"):
        report = self.json(*arguments, "--output", output)
        with open(self.folder / output, newline="") as file:
            header, *rows = csv.reader(file, delimiter="," if output.endswith(".csv") else "\t")
        self.assertEqual((header[::2], report["rows"]), (["vertex", "similarity"], len(rows)))
        return rows

    def assert_table(self, rows, pairs, similarity="cosine"):
        self.assertEqual([row[:2] for row in rows], [[NAMES[u], NAMES[v]] for u, v in pairs])
        np.testing.assert_allclose([float(row[2]) for row in rows],
                                   [self.scores[similarity][pair] for pair in pairs], atol=1e-5)

    def test_neighbors_match_brute_force_with_each_filter(self):
        asked = [40, 2, 89, 2]
        self.write("asked.txt", ["name", *(NAMES[v] for v in asked)])
        for source, similarity, filtered in itertools.product(
                (self.stored, self.file), self.scores, (False, True)):
            filters = ("--prefix", "item", "--unlinked") if filtered else ()
            want = []
            for u in asked:
                ranked = [v for v in np.argsort(-self.scores[similarity][u]) if v != u]
                if filtered:
                    ranked = [v for v in ranked if v % 2 and (NAMES[u], NAMES[v]) not in LINKED]
                want += [(u, v) for v in ranked[:4]]
            options = *source, "--count", 4, "--similarity", similarity, *filters
            with self.subTest(options):
                self.assert_table(self.table("neighbors", *options, "--vertices", "asked.txt"),
                                  want, similarity)
                single = self.json("neighbors", *options, NAMES[40])["neighbors"]
                self.assertEqual([near["name"] for near in single], [NAMES[v] for _, v in want[:4]])

    def test_an_output_alone_asks_about_every_terminal(self):
        stored, in_file = (self.table("neighbors", *source, output="all.csv")
                           for source in (self.stored, self.file))
        self.assertEqual(len(stored), 10 * len(TERMINALS))
        self.assertEqual(sorted(stored), sorted(in_file))

    def test_vectors_are_called_by_name_or_else_by_row(self):
        self.schurvec("lookup", *self.stored, "--output", "named.csv")
        for source in self.stored, self.file:
            rows = self.table("neighbors", *source, "--vectors", "named.csv", "--count", 1)
            self.assertEqual([row[:2] for row in rows], [[name] * 2 for name in sorted(TERMINALS)])
            rows = self.table("neighbors", *source, "--vectors", "vectors.npy", "--count", 1)
            self.assertEqual([row[:2] for row in rows],
                             [[str(i), name] for i, name in enumerate(TERMINALS)])

    def test_new_vertices_leave_out_their_own_neighbours(self):
        self.write("new.txt", [("ann", NAMES[1]), ("bob", NAMES[2]), ("ann", NAMES[3])])
        rows = self.table("neighbors", *self.stored, "--new-vertices", "new.txt", "--unlinked",
                          "--count", 100)
        every_pair = set(itertools.product(["ann", "bob"], TERMINALS))
        self.assertEqual(every_pair - {tuple(row[:2]) for row in rows},
                         {("ann", NAMES[1]), ("ann", NAMES[3]), ("bob", NAMES[2])})

    def test_pairs_keep_their_order_repeats_and_loops(self):
        pairs = [(5, 3), (3, 5), (7, 7), (5, 3), (0, 89)]
        self.write("pairs.csv", ["source,target,label",
                                 *(f"{NAMES[u]},{NAMES[v]},{u % 2}" for u, v in pairs)])
        for source, similarity in itertools.product((self.stored, self.file), self.scores):
            self.assert_table(self.table("similarity", *source, "--pairs", "pairs.csv",
                                         "--similarity", similarity), pairs, similarity)

    def test_more_pairs_than_one_message_holds(self):
        pairs = list(map(tuple, np.random.default_rng(0).integers(90, size=(80_000, 2))))
        self.write("pairs.txt", [(NAMES[u], NAMES[v]) for u, v in pairs])
        self.assert_table(self.table("similarity", *self.stored, "--pairs", "pairs.txt"), pairs)

    def test_a_name_stays_text_in_a_spreadsheet(self):
        self.write("odd.emb", ["2 2", "=1+1 1 0", 'a,"b 1 1'])
        self.assertEqual([row[:2] for row in self.table("neighbors", "odd.emb", output="odd.csv")],
                         [["'=1+1", 'a,"b'], ['a,"b', "'=1+1"]])

    def test_mistakes_leave_no_file(self):
        out = "--output", "out.tsv"
        self.write("pairs.txt", [(NAMES[1], NAMES[2]), (NAMES[1], "nobody")])
        self.write("other.txt", [("x", "y")])
        for source in self.stored, self.file:
            self.refused(["similarity", *source, "--pairs", "pairs.txt", *out], "pairs.txt",
                         '"nobody"')
            self.refused(["neighbors", *source, "--output", "out.npy"], ".tsv")
            self.refused(["neighbors", *source, "--vectors", "vectors.npy", "--unlinked", *out],
                         "no edges")
            self.refused(["neighbors", *source, NAMES[0], "--vertices", "terminals.txt"], "one of")
        self.refused(["neighbors", *self.file[:3], "--unlinked", *out], "--graph FILE")
        self.refused(["neighbors", *self.file[:4], "other.txt", "--unlinked", *out], "none of")
