"""Tables and vectors as pandas, Polars, Arrow and Delta hold them, through both doors."""
import decimal
import json
import uuid
from pathlib import Path

import networkx as nx
import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import schurvec
from support import PackageTest

RATINGS = pd.DataFrame({"reader": list("xxyyz"), "book": list("pqprq"), "stars": [5, 4, 3, 1, 2]})
PATH = {"source": ["x", "y"], "target": ["y", "z"]}


class ToolTest(PackageTest):
    def setUp(self):
        super().setUp()
        self.client = None

    def fingerprint(self, graph, **options):
        self.client = self.client or self.enterContext(schurvec.Client(self.serve().address))
        return self.client.upload("g", graph, **options).fingerprint

    def check(self, graphs, want, **options):
        want = self.fingerprint(want, **options)
        for kind, graph in graphs.items():
            with self.subTest(kind):
                self.assertEqual(self.fingerprint(graph, **options), want)

    def check_file(self, path, want):
        want = self.fingerprint(want)
        self.assertEqual(self.fingerprint(path), want)
        self.assertEqual(self.json("info", path)["fingerprint"], want)


class FramesTest(ToolTest):
    def test_an_index_that_holds_an_end_is_a_column(self):
        both = RATINGS.set_index(["reader", "book"])
        self.check({"one level": RATINGS.set_index("reader"),
                    "without a name": RATINGS.set_index("reader").rename_axis(None),
                    "two levels": both, "a Series": both.stars,
                    "without names": both.stars.rename_axis([None, None]).rename(None),
                    "Arrow": pa.table(both),
                    "labels of rows": RATINGS.set_axis(list("abcde")).rename_axis("review_id"),
                    "times": RATINGS.set_axis([7, 7, 8, 8, 9]).rename_axis("timestamp")},
                   RATINGS, bipartite=True)

    def test_matrices(self):
        pivot = RATINGS.pivot(index="reader", columns="book", values="stars")
        self.check({"pivot": pivot, "bare": pivot.rename_axis(None).rename_axis(None, axis=1),
                    "names in a column": pivot.reset_index(), "Arrow": pa.table(pivot)},
                   RATINGS, bipartite=True)
        counts = pd.crosstab(RATINGS.reader, RATINGS.book)
        self.check({"crosstab": counts}, RATINGS[["reader", "book"]], bipartite=True)
        with self.raises(schurvec.Error, "bipartite=True"):
            schurvec.embed(counts)
        with self.assertWarnsRegex(schurvec.SchurvecWarning, "totals"):
            self.fingerprint(pd.crosstab(RATINGS.reader, RATINGS.book, margins=True),
                             bipartite=True)
        with self.raises(schurvec.Error, "index 'x'", "is negative"):
            schurvec.embed(-pivot, bipartite=True)
        for graph in nx.path_graph(3), nx.karate_club_graph(), nx.les_miserables_graph():
            self.check({"adjacency": nx.to_pandas_adjacency(graph)}, graph)
        self.check({"a square of edges": pd.DataFrame([(0, 1), (1, 2)])}, nx.path_graph(3))

    def test_types_of_arrow(self):
        as_polars = pa.DictionaryArray.from_arrays(pa.array([1, 2], pa.uint32()),
                                                   pa.array(["unused", "x", "y"], pa.string_view()))
        self.check({"Categorical": pa.table(PATH | {"source": as_polars})}, pa.table(PATH))
        whole = [decimal.Decimal("0.00"), decimal.Decimal("1.00")]
        self.check({"decimals": pd.DataFrame({"from": whole, "to": [1, 2]})}, nx.path_graph(3))
        with self.raises(schurvec.Error, "the table: "):
            schurvec.embed(pa.chunked_array([[1, 2]]))

    def test_names_that_look_alike(self):
        with self.assertWarnsRegex(schurvec.SchurvecWarning, '"Kim" and "kim"'):
            self.assertEqual(len(schurvec.embed([("Kim", "x"), ("kim", "x")], dimension=2)), 3)

    def test_integers_stay_integers_through_an_update(self):
        self.fingerprint([(1, 2), (2, 3)])
        self.client.update("g", add=pd.DataFrame({"source": [3], "target": [4]}))
        pd.DataFrame({"source": [], "target": []}).to_parquet("none.parquet")
        self.client.update("g", add=[(4, 1)], remove="none.parquet")
        self.assertEqual(self.client.embed("g", dimension=2).names, [1, 2, 3, 4])


class ParquetFilesTest(ToolTest):
    def test_types_and_indexes(self):
        ids = [uuid.UUID(int=2**127 + i) for i in range(3)]
        pq.write_table(pa.table({
            "source": pa.array([each.bytes for each in ids[:2]], pa.uuid()),
            "target": pa.array(map(str, ids[1:]), pa.string_view()),
            "weight": [True, False], "photo": [b"\0", b"\xff"]}), "types.parquet")
        self.check_file("types.parquet", [(ids[0], ids[1], 1), (ids[1], ids[2], 0)])
        pq.write_table(pa.table({"from": pa.array([0, 1], pa.decimal128(38, 10)), "to": [1, 2],
                                 "seen": [True, False]}), "decimals.parquet")
        self.check_file("decimals.parquet", nx.path_graph(3))
        RATINGS.groupby(["reader", "book"]).sum().to_parquet("grouped.parquet")
        self.check_file("grouped.parquet", RATINGS)

    def test_folders(self):
        pd.DataFrame(PATH | {"rack": [0, 5]}).to_parquet("table", partition_cols=["rack"])
        self.check_file("table", pa.table(PATH))
        pq.write_table(pa.table(PATH | {"weight": [2, 3]}), "table/rack=5/late.parquet")
        self.assertIn("'weight' of late.parquet", self.schurvec("info", "table", "--quiet").stderr)
        with self.assertWarnsRegex(schurvec.SchurvecWarning, "'weight' of late.parquet"):
            self.fingerprint("table")

        for name, phrase in ("_delta_log/0.json", "Delta"), ("_temporary/part", "_temporary"):
            Path("table", name).parent.mkdir()
            Path("table", name).write_text(json.dumps({"remove": {"path": "late.parquet"}}))
            self.refused(["info", "table"], phrase)
            with self.raises(schurvec.Error, phrase):
                schurvec.embed("table")

    def test_a_small_file_cannot_unpack_without_limit(self):
        for value, count in ("x" * 4000, 200_000), (7, 10_000_000):
            column = pa.DictionaryArray.from_arrays(np.zeros(count, np.int8), [value])
            pq.write_table(pa.table({"source": column, "target": column}), "small.parquet",
                           compression="zstd", store_schema=False)
            self.refused(["info", "small.parquet"], "more than the limit of")
            with self.raises(schurvec.Error, "more than the limit of"):
                schurvec.embed("small.parquet")

    def test_vectors(self):
        names, rows = ["'=x", "y"], np.float32([[0.1, 2, 3, 4], [0.5, 6, 7, 1e-9]])
        for frame in (pd.DataFrame({"year": [1, 2], "item_id": names, "embedding": list(rows)}),
                      pd.DataFrame(rows, index=names)):
            frame.to_parquet("vectors.parquet")
            self.schurvec("lookup", "vectors.parquet", "--output", "out.npz")
            for result in map(schurvec.load, ["vectors.parquet", "out.npz"]):
                self.assertEqual(result.names, names)
                self.assert_same_bytes(result.vectors, rows)
