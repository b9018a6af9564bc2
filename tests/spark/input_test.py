"""Tables are cleaned and refused as files are on one machine."""
import re
import warnings
from unittest import mock

import numpy as np
from pyspark.sql import functions as F
from session import EDGES, TERMINALS, SparkTest, read_coarse, rows_of, spark, table

import schurvec
from schurvec.spark import _clean

MESSY = [("a", "b", 1.0), ("a", "b", 2.0), ("b", "a", 2.5), ("b", "7", 1.0), ("7", "007", 4.0),
         ("007", "7", 0.5), ("é ", "a", 0.25), ("loop", "loop", 9.0), ("a", "zero", 0.0)]


class CleaningTest(SparkTest):
    def test_repeats_loops_and_zeros_even_if_two_names_share_a_hash(self):
        def clashing(name, salt):
            return F.xxhash64(name if salt else F.length(name))

        self.enterContext(mock.patch.object(_clean, "hash_of_name", clashing))
        vectors, report = self.on_spark(MESSY, ["a", "7", "loop"], theta=0.5)
        self.assertEqual(read_coarse(report)[0],
                         [("007", "7", 2), ("7", "b", 0.5), ("a", "b", 1.5), ("a", "é ", 0.125)])
        want = {"vertices": 7, "edges": 4, "total_weight": 8.25, "merged_edges": 3, "self_loops": 1,
                "zero_weights": 1, "rounds": [], "exact": True}
        self.assertEqual({key: report[key] for key in want}, want)
        self.assertEqual(list(vectors.any(axis=1)), [True, True, False])
        self.assertIn("without edges", self.warned)

    def test_two_sides_without_weights(self):
        pairs = table([(1, 1), (1, 1), (1, 2), (2, 1)], ["user.id", "Item"])
        _, report = self.on_spark(pairs, ["source:1"], theta=0.5, bipartite=True,
                                  source_column="user.id", target_column="item")
        self.assertEqual(read_coarse(report)[0], [("source:1", "target:1", 0.5),
                                                  ("source:1", "target:2", 0.5),
                                                  ("source:2", "target:1", 0.5)])

    def test_a_graph_within_the_budget_gets_the_vectors_of_one_machine(self):
        result = schurvec.spark.embed(table(EDGES), TERMINALS + TERMINALS[:3], tolerance=1e-5,
                                      work_dir=str(self.work_dir), max_edges=5e8)
        self.assertEqual(result.dtypes, [("name", "bigint"), ("vector", "array<float>")])
        want = schurvec.embed(EDGES, TERMINALS, tolerance=1e-5).vectors
        np.testing.assert_allclose(rows_of(result, TERMINALS), want, atol=1e-3 * np.abs(want).max())


class RefusalTest(SparkTest):
    def refuses(self, *phrases, **arguments):
        with self.subTest(phrases[0]), self.raises(ValueError, *phrases) as caught:
            self.on_spark(**arguments)
        self.assertFalse(self.work_dir.exists())
        return str(caught.exception)

    def test_faulty_rows(self):
        for row, phrase in ((("a", "b", -3.0), "weight -3 on edge a–b is negative"),
                            (("a", "a", float("nan")), "is not a number"),
                            (("a", "b", float("inf")), "is infinite"),
                            (("a", "b", None), "None on edge 'a'–'b' is not a number"),
                            (("a", "b", 1e308), "add up to more than 4e307"),
                            ((None, "b", 1.0), "has no source"),
                            (("a", "", 1.0), "has no target"),
                            (("a", "b" * 4097, 1.0), "over 4,096 bytes")):
            self.refuses(phrase, edges=[*MESSY, row], terminals=["a"])
        self.refuses("'heavy'", edges=[("a", "b", "2"), ("b", "c", "heavy")], terminals=["a"])
        self.refuses("the graph is empty", edges=table(MESSY).limit(0), terminals=["a"])

    def test_columns_and_options(self):
        self.refuses("no column 'source'", "'src'", edges=table(EDGES, ["src", "dst"]))
        self.refuses("of type double", edges=[(1.0, 2.0)])
        self.refuses("no column 'cost'", weight_column="cost")
        self.refuses("a name is missing", terminals=["a", None])
        self.refuses("theta must be", theta=1)
        self.refuses("max_edges must be", max_edges=0)
        self.refuses("sampling must be", sampling="best")
        self.refuses("dimensions", dimensions=3)

    def test_unknown_terminals_and_a_column_that_may_be_a_weight(self):
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            with self.raises(KeyError, "2 of 3 terminals are not in the graph: '07', 'B'"):
                schurvec.spark.embed(table(MESSY, ["source", "target", "w"]), ["a", "B", "07"],
                                     work_dir=self.work_dir, max_edges=10)
        self.assertIn("each pair counts once", " ".join(str(it.message) for it in caught))

    def test_a_driver_that_is_too_small_is_told_before_the_work(self):
        unreadable = table(EDGES).withColumn("weight", F.raise_error(F.lit("read")).cast("double"))
        self.refuses("the driver needs", edges=unreadable, memory_limit=1000)

        ring = spark().range(1_000_000).selectExpr(
            "id as source", "(id + 1) % 1000000 as target")
        message = self.refuses("lower max_edges to", edges=ring, memory_limit="64MiB")
        advised = int(re.search(r"to ([\d,]+)", message)[1].replace(",", ""))
        self.assertTrue(10_000 < advised < 1_000_000, advised)
