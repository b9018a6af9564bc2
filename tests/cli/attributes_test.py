"""Graphs with direction or features."""

import itertools

import numpy as np
from harness import CommandTest, random_edges

POOLED = "--method", "pooled"
EDGES = random_edges(200, 420, seed=1)
TERMINALS = list(range(0, 200, 5))
EVERY = list(range(200))
TAGS = [
    (v, f"t{tag}", 1 + (v + tag) % 3)
    for v in EVERY
    if v % 7
    for tag in np.random.default_rng(v).choice(30, 4, replace=False)
]


def layered_arcs(layers=6, width=30, seed=2):
    """Each vertex has an arc to the one below it, and two to others of that layer."""
    random = np.random.default_rng(seed)
    return [
        (v, int((v // width + 1) * width + (v + u) % width))
        for v in range((layers - 1) * width)
        for u in (0, *(1 + random.choice(width - 1, 2, replace=False)))
    ]


def unit(rows):
    return rows / np.maximum(np.linalg.norm(rows, axis=-1, keepdims=True), 1e-30)


def walk_average(edges, own, theta=0.9):
    """(D - theta A)^-1 D F, by dense algebra, with rows of length 1."""
    a = np.zeros((len(own), len(own)))
    for u, v, weight in edges:
        a[u, v] = a[v, u] = weight
    d = np.diag(a.sum(1))
    return unit(np.linalg.solve(d - theta * a, d @ own))


class AttributesTest(CommandTest):
    """Each command starts anew on one store, so all that it uses has been saved and read."""

    def stored(self, *arguments):
        return self.json(*arguments, "--data-dir", "store")

    def upload(self, name, edges, *flags):
        return self.stored("upload", self.write(f"{name}.txt", edges), "--name", name, *flags)

    def update(self, *flags, **files):
        named = [
            (f"--{flag.replace('_', '-')}", self.write(f"{flag}.txt", rows))
            for flag, rows in files.items()
        ]
        return self.stored("update", "g", *flags, *itertools.chain(*named))

    def lookup(self, name, vertices=None, *flags):
        listed = ["--vertices", self.write("wanted.txt", vertices)] if vertices else []
        self.stored("lookup", name, *listed, "--output", "rows.npy", *flags)
        return np.load(self.folder / "rows.npy")

    def table(self, *arguments):
        self.schurvec(*arguments, "--output", "table.tsv")
        return [
            line.split("\t") for line in (self.folder / "table.tsv").read_text().splitlines()[1:]
        ]


class DirectionTest(AttributesTest):
    def test_the_two_arcs_of_a_pair_count_apart(self):
        rows = [("a", "b", 1), ("b", "a", 2), ("a", "b", 4), ("b", "7", 8), ("c", "c", 1)]
        graph = self.upload("g", rows, "--directed")
        self.assertEqual(
            [graph[key] for key in ("directed", "vertices", "edges", "total_weight")],
            [True, 4, 3, 15],
        )
        self.stored("export", "g", "--output", "out.csv")
        self.assertEqual(
            sorted((self.folder / "out.csv").read_text().split()[1:]), ["a,b,5", "b,7,8", "b,a,2"]
        )
        events = self.upload("e", [row[:2] for row in rows], "--directed", "--events")
        self.assertEqual((events["edges"], events["total_weight"]), (3, 4))
        self.assertEqual(self.upload("u", rows)["edges"], 2)

    def test_formats_that_declare_direction(self):
        xml = '<graphml><graph edgedefault="%s"><edge source="a" target="b"/></graph></graphml>'
        gexf = '<gexf><graph defaultedgetype="%s"><edge source="a" target="b"/></graph></gexf>'
        gml = "graph [ %s node [ id 1 ] node [ id 2 ] edge [ source 1 target 2 ] ]"
        links = '{"directed": %s, "nodes": [], "links": [{"source": "a", "target": "b"}]}'
        for suffix, arcs, edges in [
            ("dot", "digraph { a -> b }", "graph { a -- b }"),
            ("graphml", xml % "directed", xml % "undirected"),
            ("gexf", gexf % "directed", gexf % "undirected"),
            ("gml", gml % "directed 1", gml % ""),
            ("json", links % "true", links % "false"),
            ("net", "*Vertices 2\n*Arcs\n1 2", "*Vertices 2\n*Edges\n1 2"),
            (
                "gr",
                "p sp 2 1\na 1 2 1",
                "%%MatrixMarket matrix coordinate pattern symmetric\n2 2 1\n2 1",
            ),
        ]:
            for text, count in (arcs, 1), (edges, 2):
                with self.subTest(text):
                    name = self.write("g." + ("mtx" if "Matrix" in text else suffix), [text])
                    self.assertEqual(self.json("info", name, "--directed")["edges"], count)
                    self.assertEqual("--directed" in self.schurvec("info", name).stderr, count == 1)

    def test_arcs_score_above_their_reverses(self):
        arcs = layered_arcs()
        self.upload("g", arcs, "--directed")
        self.stored("embed", "g", *POOLED, "--name", "e", "--output", "all.npz")
        self.stored(
            "embed", "g", *POOLED, "--name", "some", "-t", self.write("t.txt", range(0, 180, 2))
        )
        self.stored("index", "g", "--name", "live")
        pairs = self.write("pairs.txt", arcs + [arc[::-1] for arc in arcs])
        rows = self.lookup("e", list(range(180)))
        for model in (
            ["all.npz"],
            *([name, "--data-dir", "store"] for name in ("e", "some", "live")),
        ):
            with self.subTest(model[0]):
                found = self.table("similarity", *model, "--pairs", pairs, "--similarity", "dot")
                down, up = np.array([float(row[2]) for row in found]).reshape(2, -1)
                self.assertGreater(np.mean(down > up), 0.99)
                if model[0] in ("e", "all.npz"):
                    want = [rows[u, :64] @ rows[v, 64:] for u, v in arcs]
                    np.testing.assert_allclose(down, want, atol=1e-4)

    def test_updates_give_the_graph_that_an_upload_would(self):
        for flags in [], ["--quick"]:
            with self.subTest(flags):
                self.upload("g", EDGES, "--directed")
                (u, v, _), (x, y, weight) = EDGES[50], EDGES[60]
                added = [(v, u, 2.0), ("new", 5, 1.5), (-4, "new", 3.0)]
                done = self.update(*flags, add=added, remove=[(u, v), (y, x)])
                keys = "added_vertices", "added_edges", "removed_edges", "missing_edges"
                self.assertEqual([done[key] for key in keys], [2, 3, 1, 1])
                self.update(*flags, increment=[(x, y, 1), (y, x, 1)], remove_vertices=[199, -4])
                done = self.update(*flags, "--events", add=[(-4, 9), (9, -4), (9, -4)])
                now = {edge[:2]: edge[2] for edge in EDGES + added if not {199, -4} & {*edge[:2]}}
                now |= {(x, y): weight + 1, (y, x): 1, (-4, 9): 1, (9, -4): 2}
                del now[u, v]
                lone = [(end, end, 1) for end in range(199)]
                fresh = self.upload("h", [(*arc, w) for arc, w in now.items()] + lone, "--directed")
                self.assertEqual((done["vertices"], done["edges"]), (201, len(now)))
                self.assertAlmostEqual(done["total_weight"], sum(now.values()), places=6)
                self.assertEqual(self.stored("info", "g")["fingerprint"], fresh["fingerprint"])

                faded = [(*arc, w / 2) for arc, w in now.items() if w >= 3]
                lone += [("new", "new", 1), (-4, -4, 1)]
                self.assertEqual(
                    self.update("--decay", 0.5, "--drop-below", 1.5)["fingerprint"],
                    self.upload("h", faded + lone, "--directed")["fingerprint"],
                )

    def test_an_index_follows_arcs_and_recommends_them(self):
        arcs = layered_arcs()
        self.upload("g", arcs, "--directed")
        self.assertEqual(self.stored("index", "g", "--name", "live")["terminals"], 180)
        heads = [v for u, v in arcs if u == 40]
        self.update(
            "--quick", add=[("twin", v) for v in heads] + [(u, "twin") for u, v in arcs if v == 40]
        )
        store = "--data-dir", "store"
        self.assertEqual(self.table("neighbors", "live", "twin", *store)[0][1], "40")
        self.assertEqual(len(self.lookup("live")), 181)
        picks = [row[1] for row in self.table("recommend", "live", 40, "--count", 5, *store)]
        self.assertFalse({"40", *map(str, heads)} & set(picks))
        self.assertGreaterEqual(sum(pick.isdigit() and int(pick) >= 60 for pick in picks), 3)
        among = "--among", self.write("among.txt", ["twin", heads[0], 0])
        self.assertEqual(
            {row[1] for row in self.table("recommend", "live", 40, *among, *store)}, {"twin", "0"}
        )
        new = self.lookup(
            "live", None, "--new-vertices", self.write("n.txt", [("n", v) for v in heads])
        )
        self.assertGreater(unit(new[0, :64]) @ unit(self.lookup("live", [40])[0, :64]), 0.7)

    def test_refusals(self):
        edges, out = self.write("edges.txt", EDGES), ("--output", "out.npy")
        self.refused(["info", edges, "--directed", "--bipartite"], "needless")
        self.refused(["embed", edges, "--directed", *out], "directed", "pooled")
        self.refused(["estimate", edges, "--directed", "--method", "line"], "pooled")
        self.refused(["embed", edges, "--directed", *POOLED, "--dimension", 7, *out], "even")
        self.refused(["coarsen", edges, "--directed", "--output", "out.txt"], "directed")
        self.upload("g", EDGES)
        store = "--data-dir", "store"
        self.refused(["update", "g", "--add", edges, "--directed", *store], "not directed")
        self.stored("embed", "g", *POOLED, "--name", "e", "--output", "plain.npz")
        self.upload("d", EDGES, "--directed")
        for base in "e", "plain.npz":
            self.refused(["embed", "d", *POOLED, "--frame", base, *out, *store], "directed, unlike")


class FeaturesTest(AttributesTest):
    def own_rows(self, name, tags=TAGS):
        """F, which is what a new vertex without edges gets."""
        rows = self.lookup(
            name, None, "--tags", self.write("own.txt", [(f"n{v}", *rest) for v, *rest in tags])
        )
        own = np.zeros((200, 64))
        own[list(dict.fromkeys(v for v, *_ in tags))] = rows[:, :64]
        self.assertFalse(rows[:, 64:].any())
        return own

    def test_the_walk_average_is_that_of_a_dense_solve(self):
        self.upload("g", EDGES, "--tags", self.write("tags.txt", TAGS))
        tight = "--terminals", self.write("t.txt", TERMINALS), "--tolerance", 1e-4
        for flags in [], *(["--max-degree", most] for most in (0, 2, 8, "inf")):
            with self.subTest(flags):
                self.stored("embed", "g", *POOLED, "--name", "e", *tight, *flags)
                want, got = walk_average(EDGES, self.own_rows("e")), self.lookup("e", EVERY)
                np.testing.assert_allclose(got[TERMINALS, :64], want[TERMINALS], atol=2e-4)
                self.assertGreater((got[:, :64] * want).sum(1).min(), 0.97)
                np.testing.assert_allclose(np.linalg.norm(got[:, 64:], axis=1), 0.5, atol=1e-5)
                self.assert_same_bytes(got[TERMINALS], self.lookup("e"))
        self.stored("index", "g", "--name", "live", *tight)
        np.testing.assert_allclose(
            self.lookup("live", EVERY)[:, :64],
            walk_average(EDGES, self.own_rows("live")),
            atol=2e-4,
        )

    def test_the_reduction_keeps_the_angles_of_scaled_tags(self):
        self.upload("g", EDGES, "--tags", self.write("tags.txt", TAGS))
        self.stored("embed", "g", *POOLED, "--name", "e")
        x = np.zeros((200, 30))
        for v, tag, value in TAGS:
            x[v, int(tag[1:])] = np.log1p(value)
        tagged = x.any(1)
        x = 2 * unit(x[tagged] * np.sqrt(np.log1p(tagged.sum() / (x > 0).sum(0))))
        want = unit(
            np.c_[x - x.mean(0), np.full(len(x), np.sqrt(np.mean(np.sum((x - x.mean(0)) ** 2, 1))))]
        )
        got = self.own_rows("e")[tagged]
        np.testing.assert_allclose(got @ got.T, want @ want.T, atol=1e-4)

    def test_a_higher_dimension_only_pads_the_average_of_few_tags(self):
        flags = *POOLED, "--tags", self.write("tags.txt", TAGS)
        usual, wide = (
            self.embed(EDGES, TERMINALS, *flags, "--dimension", d)[0] for d in (128, 300)
        )
        np.testing.assert_allclose(wide[:, :64], usual[:, :64], atol=1e-4)

    def test_a_table_is_its_numbers_and_its_texts_as_tags(self):
        rows = [f"{v},{1000 + v},{v % 9 or ''},{'xyz'[v % 3]},same,{v % 2}" for v in range(202)]
        table = self.write("f.csv", ["node,serial,size,colour,kind,label", *rows])
        edges = self.write("edges.txt", EDGES)
        told = self.schurvec("info", edges, "--features", table).stderr
        for phrase in '"serial": it holds ids', '"kind": it never varies', "--ignore-columns":
            self.assertIn(phrase, told)
        tags = self.write("tags.txt", [(v, f"colour={'xyz'[v % 3]}") for v in range(202)][::-1])
        graphs = [
            self.json("info", edges, "--features", table, *flags)
            for flags in (
                ["--ignore-columns", "label"],
                ["--feature-columns", "colour,3"],
                ["--feature-columns", "size", "--tags", tags],
            )
        ]
        self.assertEqual(
            {(each["fingerprint"], each["vertices"], each["features"]) for each in graphs},
            {(graphs[0]["fingerprint"], 202, 4)},
        )
        self.assertNotEqual(self.json("info", edges)["fingerprint"], graphs[0]["fingerprint"])

        sparse = self.write(
            "g.csv", ["paper,year,prize", "0,1,gold", *(f"{v},{v % 5}," for v in range(1, 9))]
        )
        self.assertEqual(
            self.json("info", edges, "--features", sparse, "--feature-columns", "prize")[
                "features"
            ],
            1,
        )

        # 201 has no edges. One number alone still orders the vertices.
        self.upload("g", EDGES, "--features", table, "--feature-columns", "size")
        self.stored("embed", "g", *POOLED, "--name", "e")
        sizes = self.write("new.csv", ["node,size", *(f"n{size},{size}" for size in (3, 4, 8))])
        alone = self.lookup("e", [201])[0]
        cosines = self.lookup("e", None, "--features", sizes) @ alone
        self.assertAlmostEqual(cosines[0], 1, places=5)
        self.assertTrue(0.999 > cosines[1] > cosines[2])

    def test_updates_set_features_and_the_frames_stay(self):
        for flags in [], ["--directed"]:
            with self.subTest(flags):
                self.upload("g", EDGES, "--tags", self.write("tags.txt", TAGS), *flags)
                self.stored("index", "g", "--name", "live")
                self.stored("embed", "g", *POOLED, "--name", "e", "--output", "e.npz")
                before = self.lookup("live", TERMINALS)
                like_8 = [(v, *rest) for v in ("new", 3) for u, *rest in TAGS if u == 8]
                self.update("--quick", tags=like_8)
                self.update("--quick", remove_vertices=[199])
                self.update("--quick", add=[(199, 4, 1), ("bare", 4, 1)])
                edges = [edge for edge in EDGES if 199 not in edge[:2]] + [
                    (199, 4, 1),
                    ("bare", 4, 1),
                ]
                tags = [row for row in TAGS if row[0] not in (3, 199)] + like_8
                fresh = self.upload(
                    "h",
                    edges + [(v, v, 1) for v in EVERY],
                    "--tags",
                    self.write("t.txt", tags),
                    *flags,
                )
                self.assertEqual(self.stored("info", "g")["fingerprint"], fresh["fingerprint"])

                self.assertGreater(
                    np.median((unit(before) * unit(self.lookup("live", TERMINALS))).sum(1)), 0.97
                )
                as_new = self.lookup(
                    "live",
                    None,
                    "--tags",
                    self.write("n.txt", [("n", *row[1:]) for row in like_8[:4]]),
                )
                np.testing.assert_allclose(self.lookup("live", ["new"]), as_new, atol=1e-5)
                self.assertTrue(self.lookup("live", ["bare"])[0, :32].any())
                for base in "e", "e.npz":
                    later = self.stored(
                        "embed",
                        "g",
                        *POOLED,
                        "--frame",
                        base,
                        "--name",
                        "later",
                        "--seed",
                        int(base != "e"),
                    )
                    self.assertLess(later["drift"], 0.1)

    def test_bad_tables_are_refused_with_the_place(self):
        edges = self.write("edges.txt", EDGES)
        for flag, rows, *phrases in [
            (
                "--features",
                ["id,x", "1,2", "2,3", "1,4"],
                "f.csv:4",
                'second row for the vertex "1"',
            ),
            ("--features", ["id,x", "1,2", "2,inf"], "f.csv:3", '"x"', "finite"),
            ("--features", ["id,x", "1,2", "2,3,4"], "f.csv:3", "3 cells"),
            ("--features", ["id,x", "a,2", "b,3"], "f.csv", "only 0 of those"),
            ("--features", ["id,x", "1,2", "2,2"], "f.csv", "no column"),
            ("--tags", ["1,red,2", "2,red,-1"], "f.csv:2", "negative"),
            ("--tags", ["1,red,2,3,4", "2,red,1,2,2"], "f.csv:1", "--features"),
        ]:
            with self.subTest(rows):
                self.refused(["info", edges, flag, self.write("f.csv", rows)], *phrases)
        tags = "--tags", self.write("tags.txt", TAGS)
        self.refused(["embed", edges, *tags, "--output", "out.npy"], "features", "pooled")
        self.upload("g", EDGES)
        self.stored("embed", "g", *POOLED, "--name", "e")
        store = "--data-dir", "store"
        self.refused(["update", "g", *tags, *store], "no features")
        self.refused(["lookup", "e", *tags, "--output", "out.npy", *store], "the graph has none")
        self.refused(
            ["embed", edges, *tags, "--frame", "e", "--output", "out.npy", *store],
            "features, unlike",
        )

    def test_evaluate_compares_with_and_without(self):
        edges, labels = self.write("edges.txt", EDGES), [(v, v % 2) for v in EVERY]
        flags = (
            "--tags",
            self.write("tags.txt", [(v, f"t{c}") for v, c in labels]),
            "--directed",
            "--dimension",
            8,
        )
        report = self.json(
            "evaluate",
            "classify",
            edges,
            "--labels",
            self.write("labels.txt", labels),
            "--train-percent",
            50,
            "--splits",
            2,
            *flags,
        )
        scores = {
            each["name"].removeprefix("schur+pooled"): each["scores"][0]["micro_f1"]
            for each in report["results"]
        }
        self.assertEqual(
            list(scores), [" with features and direction", " with features", " with direction", ""]
        )
        self.assertGreater(scores[" with features"], scores[""] + 15)
        # No edge of a random graph can be foreseen, unless it has leaked.
        for result in self.json("evaluate", "links", edges, *flags)["results"]:
            self.assertLess(result["auc_hadamard"], 0.72, result["name"])
