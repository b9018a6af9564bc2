"""The commands of a graph that keeps changing: index, update, export, name and recommend."""
import csv
import json

import numpy as np

from harness import CommandTest, random_edges

EDGES = random_edges(200, 800, seed=1)
SALES = [("user", "item")] + [(f"u{u}", f"i{(u * 7 + k * k) % 40}") for u in range(60)
                              for k in range(5)]


class LiveTest(CommandTest):
    def table(self, name, delimiter=","):
        with open(self.folder / name, newline="") as file:
            return list(csv.reader(file, delimiter=delimiter))

    def shop(self, *where):
        """Makes the index "live" of the graph "shop"."""
        self.schurvec("upload", self.write("sales.txt", SALES), "--bipartite", "--name", "shop",
                      *where)
        return self.json("index", "shop", "--name", "live", "--side", "target", *where)

    def test_every_query_follows_a_quick_update_on_a_server_and_in_a_folder(self):
        for where in [("--server", self.serve().address), ("--data-dir", "store")]:
            built = self.shop(*where)
            self.assertEqual([built[key] for key in ("index", "names", "terminals", "changes")],
                             [True, ["live"], 40, 0])
            new = self.write("new.txt", [("ann", "i1"), ("ann", "tea"), ("u1", "tea")])
            done = self.json("update", "shop", "--increment", new, "--quick", "--bipartite", *where)
            self.assertEqual((done["added_vertices"], done["added_edges"], done["fingerprint"]),
                             (2, 3, ""))

            def listed(command, *flags, where=where):
                self.schurvec(command, "live", "source:ann", "--count", 99, *flags, *where,
                              "--output", "list.csv")
                return {row[1] for row in self.table("list.csv")[1:]}

            self.assertEqual(len(listed("neighbors")), 41)
            self.assertEqual(listed("neighbors") - listed("neighbors", "--unlinked"),
                             {"target:i1", "target:tea"})
            self.assertEqual(listed("recommend"), listed("neighbors", "--unlinked"))
            self.schurvec("lookup", "live", "--output", "two.npy", *where,
                          "--vertices", self.write("two.txt", ["source:ann", "target:tea"]))
            ann, tea = np.load(self.folder / "two.npy")
            self.schurvec("similarity", "live", "--output", "score.csv", *where,
                          "--pairs", self.write("pair.txt", [("source:ann", "target:tea")]))
            self.assertAlmostEqual(float(self.table("score.csv")[1][2]),
                                   ann @ tea / np.linalg.norm(ann) / np.linalg.norm(tea), 4)
            self.schurvec("plot", "live", "--output", "plot.html", *where)
            self.assertIn("target:tea", (self.folder / "plot.html").read_text())

            (index,) = self.json("embeddings", *where)["embeddings"]
            self.assertEqual((index["embedding_id"], index["changes"]), (built["embedding_id"], 3))
            self.schurvec("delete", "--embedding", "live", *where)
            self.assertEqual(self.json("embeddings", *where), {"embeddings": []})

    def test_an_index_of_a_file_is_kept_with_its_graph(self):
        kept = "--data-dir", "store"
        graph = self.json("index", self.write("edges.txt", EDGES), "--name", "live", *kept)["graph"]
        self.schurvec("update", graph, "--add", "-", "--quick", *kept, stdin="5 new\n")
        self.assertEqual(self.json("neighbors", "live", "new", *kept)["neighbors"][0]["name"], "5")

    def test_mistakes(self):
        remote = "--server", self.serve().address
        self.shop(*remote)
        self.write("bad.txt", [("source:a", "target:b", 1), ("source:a", "target:c", "inf")])
        for arguments, cause in [
                (["index", "shop"], "--name"),
                (["index", "shop", "--name", "x", "--method", "netmf"], "pooled"),
                (["index", "absent", "--name", "x"], "absent"),
                (["embed", "shop", "--frame", "live", "--output", "x.npy"], "index"),
                (["embed", "shop", "--name", "live", "--output", "x.npy"], "index"),
                (["embed", "shop", "--max-drift", 0.1, "--output", "x.npy"], "frame"),
                (["name", "other", "live"], "index"),
                (["name", "other"], "--back"),
                (["name", "other", "--back"], "other"),
                (["update", "shop", "--increment", "bad.txt", "--quick"], "bad.txt:2"),
                (["update", "shop", "--decay", 1.5], "at most 1"),
                (["update", "live", "--decay", 0.5], "live"),
                (["export", "absent", "--output", "x.csv"], "absent"),
                (["recommend", "live"], "VERTEX"),
                (["recommend", "live", "u1", "--output", "x.tsv"], "source:u1"),
                (["recommend", "live", "--basket", "absent"], "absent"),
                (["recommend", "live", "source:u1", "--among", "absent.txt"], "absent.txt")]:
            with self.subTest(arguments):
                self.refused([*arguments, *remote], cause)
        self.refused(["index", "sales.txt", "--name", "live"], "--server or --data-dir")

    def test_a_read_only_token_reads_all_and_writes_nothing(self):
        tokens = self.write("tokens", ["read-write writer", "read-only reader"])
        remote = "--server", self.serve("--token-file", tokens).address
        self.environment["SCHURVEC_TOKEN"] = "writer"
        self.shop(*remote)
        self.schurvec("embed", "shop", "--name", "nightly", "--output", "x.npy", *remote)
        self.environment["SCHURVEC_TOKEN"] = "reader"
        for arguments in [["index", "shop", "--name", "other"], ["name", "other", "nightly"],
                          ["name", "nightly", "--back"], ["delete", "--embedding", "live"],
                          ["update", "shop", "--decay", 0.5],
                          ["update", "shop", "--increment", "sales.txt", "--quick"]]:
            self.refused([*arguments, *remote], "read-only", status=1)
        self.assertEqual(self.json("export", "shop", "--output", "x.csv", *remote)["edges"], 300)
        self.assertEqual(len(self.json("recommend", "live", "source:u1", *remote)["picks"]), 10)

    def test_events_are_counted_faded_erased_and_read_back(self):
        kept = "--data-dir", "store"
        self.write("log.csv", ["source,target", "ann,bob", "bob,ann", "ann,bob", "bob,cy",
                               "ann,bob", '"d, ee",cy', 'cy,"d, ee"'])

        def weights():
            self.schurvec("export", "g", "--output", "edges.csv", *kept)
            header, *rows = self.table("edges.csv")
            self.assertEqual(header, ["source", "target", "weight"])
            return {(*sorted(ends),): float(weight) for *ends, weight in rows}

        self.assertIn("--events", self.schurvec("upload", "log.csv", "--name", "g", *kept).stderr)
        self.schurvec("upload", "log.csv", "--name", "g", "--events", *kept)
        counted = {("ann", "bob"): 4, ("bob", "cy"): 1, ("cy", "d, ee"): 2}
        self.assertEqual(weights(), counted)
        self.assertEqual(self.json("info", "edges.csv")["fingerprint"],
                         self.json("info", "log.csv", "--events")["fingerprint"])

        fading = "update", "g", "--decay", 0.5, "--drop-below", 1, *kept
        report = self.json(*fading, "--dry-run")
        self.assertEqual((report["dry_run"], report["removed_edges"]), (True, 1))
        self.assertEqual(weights(), counted)
        for _ in range(2):
            self.schurvec(*fading, "--increment", "log.csv", "--request-id", "monday")
        self.assertEqual(weights(), {("ann", "bob"): 6, ("bob", "cy"): 1, ("cy", "d, ee"): 3})
        report = self.json("update", "g", "--quick", *kept,
                           "--remove-vertices", self.write("gone.txt", ["d, ee", "nobody"]),
                           "--increment", self.write("less.txt", [("bob", "ann", -0.5)]))
        self.assertEqual((report["removed_vertices"], report["missing_vertices"]), (1, 1))
        self.assertEqual(weights(), {("ann", "bob"): 5.5, ("bob", "cy"): 1})

    def test_a_bad_feed_is_caught_or_can_be_undone(self):
        kept = "--data-dir", "store"
        self.schurvec("upload", self.write("edges.txt", EDGES), "--name", "g", *kept)
        nightly = "embed", "g", "--method", "pooled", "--name", "live", "-o", "night.npy", *kept

        def live():
            self.schurvec("lookup", "live", "--output", "live.npy", *kept)
            return np.load(self.folder / "live.npy")

        self.schurvec(*nightly)
        self.schurvec("update", "g", "--remove", self.write("lost.txt", EDGES[::100]), *kept)
        self.schurvec(*nightly, "--frame", "live", "--max-drift", 0.2)
        good = live()
        lost = [edge for number, edge in enumerate(EDGES) if number % 20]
        self.schurvec("update", "g", "--remove", self.write("lost.txt", lost), *kept)
        self.refused([*nightly, "--frame", "live", "--max-drift", 0.2], "drift", "stays", status=1)
        self.assert_same_bytes(live(), good)
        self.assert_same_bytes(np.load(self.folder / "night.npy"), good)

        bad = self.json(*nightly, "--frame", "live")
        self.assertGreater(bad["drift"], 0.2)
        self.assertEqual(self.json("name", "live", "--back", *kept)["embedding_id"], bad["frame"])
        self.assert_same_bytes(live(), good)
        self.assertEqual(self.json("name", "live", bad["embedding_id"], *kept)["names"], ["live"])
        self.assert_same_bytes(live(), np.load(self.folder / "night.npy"))

    def test_recommend_writes_each_vertexs_best_first_in_the_order_asked(self):
        self.shop(*(kept := ("--data-dir", "store")))
        asked = ["source:u9", "source:u1", "target:i3"]
        report = self.json("recommend", "live", "--vertices", self.write("asked.txt", asked),
                           "--count", 3, "--explain", "--output", "picks.tsv", *kept)
        header, *rows = self.table("picks.tsv", "\t")
        self.assertEqual((report["rows"], header), (9, ["vertex", "item", "score", "because"]))
        self.assertEqual([row[0] for row in rows], [v for v in asked for _ in range(3)])
        alone = self.json("recommend", "live", asked[0], "--count", 3, "--explain", *kept)["picks"]
        self.assertEqual([row[1::2] for row in rows[:3]],
                         [[pick["name"], "; ".join(pick["because"])] for pick in alone])

        baskets = self.write("baskets.txt", [("visitor", "target:i1"), ("visitor", "target:i2")])
        self.schurvec("recommend", "live", "--new-vertices", baskets, "--output", "new.tsv", *kept)
        basket = self.json("recommend", "live", "--basket=target:i1", "--basket=target:i2", *kept)
        self.assertEqual([row[:2] for row in self.table("new.tsv", "\t")[1:]],
                         [["visitor", pick["name"]] for pick in basket["picks"]])
        self.assertEqual(self.json("recommend", "live", "-o", "all.tsv", *kept)["queries"], 60)
        result = self.schurvec("recommend", "live", asked[0], *kept,
                               "--among", self.write("stock.txt", ["target:i1", "unsold"]))
        self.assertIn("1 of 2 names is unknown", result.stderr)

    def test_vectors_are_handed_on_at_length_one_and_with_their_frame(self):
        remote = self.serve_graph(EDGES)
        first = self.json("embed", "g", "--output", "first.npz", *remote)
        saved = np.load(self.folder / "first.npz")
        self.assertEqual(saved["frame_id"], first["frame_id"])
        self.schurvec("lookup", first["embedding_id"], "--normalize", "-o", "v.jsonl", *remote)
        rows = list(map(json.loads, (self.folder / "v.jsonl").read_text().splitlines()))
        self.assertEqual([row["name"] for row in rows], saved["names"].tolist())
        lengths = np.linalg.norm(saved["vectors"], axis=1, keepdims=True)
        np.testing.assert_allclose([row["vector"] for row in rows], saved["vectors"] / lengths,
                                   atol=1e-6)

        for base in (first["embedding_id"], "first.npz"):
            self.schurvec("embed", "g", "--frame", base, "--output", "next.npz", *remote)
            self.assertEqual(np.load(self.folder / "next.npz")["frame_id"], first["frame_id"])
        self.schurvec("embed", "g", "--method", "pooled", "--output", "other.npz", *remote)
        for embedding in (["first.npz"], [first["embedding_id"], *remote]):
            for queries, is_mixed in [("next.npz", False), ("other.npz", True)]:
                said = self.schurvec("neighbors", *embedding, "--vectors", queries).stderr
                self.assertEqual("frame" in said, is_mixed, (embedding, queries, said))
