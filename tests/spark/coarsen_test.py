"""The rounds and the sampling, against dense algebra on the original graph."""
import math
from collections import defaultdict
from unittest import mock

import numpy as np
from harness import SHARED, dense_matrix, gram_error, random_edges, relative_error
from pyspark.sql import functions as F
from session import EDGES, PATH_TERMINALS, PATHS, TERMINALS, SparkTest, read_coarse, spark, table

from schurvec.spark import _graph
from schurvec.spark._sums import ExactSum

IN_MANY_PARTS = {"spark.sql.shuffle.partitions": "3"}


def inverse_between(names, edges, slack):
    """Of diag(degree + slack) - adjacency. `slack` has every vertex."""
    index = {name: i for i, name in enumerate(slack)}
    matrix = np.diag(list(slack.values()))
    for u, v, weight in edges:
        matrix[np.ix_([index[u], index[v]], [index[u], index[v]])] += weight * (2 * np.eye(2) - 1)
    places = [index[name] for name in names]
    return np.linalg.inv(matrix)[np.ix_(places, places)]


class RoundsTest(SparkTest):
    def assert_schur_complement(self, original, theta, edges, vertices):
        degrees = defaultdict(float)
        for u, v, weight in original:
            degrees[str(u)] += weight
            degrees[str(v)] += weight
        got = inverse_between(vertices, edges, {v: row["slack"] for v, row in vertices.items()})
        want = inverse_between(vertices, [(str(u), str(v), theta * w) for u, v, w in original],
                               {v: (1 - theta) * degree for v, degree in degrees.items()})
        self.assertLess(relative_error(got, want), 1e-12)
        for name, row in vertices.items():
            self.assertAlmostEqual(row["degree"], degrees[name], 10)

    def test_larger_stars_follow_the_harmless_ones_with_weights_of_many_sizes(self):
        random = np.random.default_rng(7)
        cliques = [(7 * i + u, 7 * i + v, 10 ** random.uniform(-4, 2))
                   for i in range(20) for u in range(8) for v in range(u)]
        _, report = self.on_spark(cliques, list(range(0, 141, 7)), max_edges=350, theta=0.99)
        self.assertEqual([it["max_degree"] for it in report["rounds"]], [30, 30])
        self.assert_schur_complement(cliques, 0.99, *read_coarse(report))

    def test_rounds_are_exact_and_stop_at_the_budget(self):
        vectors, report = self.on_spark(max_edges=580, theta=0.8, method="netmfsc",
                                        context="terminals", tolerance=1e-4)
        *earlier, last = report["rounds"]
        self.assertGreater(earlier[-1]["edges"], 580)
        self.assertEqual((report["exact"], report["kept_share"], self.warned), (True, 1, ""))
        self.assertLess(gram_error(vectors, dense_matrix(EDGES, TERMINALS, TERMINALS, 0.8)), 3e-3)

        edges, vertices = read_coarse(report)
        self.assertEqual((last["vertices"], last["edges"]), (len(vertices), len(edges)))
        self.assertLessEqual(len(edges), 580)
        self.assert_schur_complement(EDGES, 0.8, edges, vertices)

        with self.subTest("by the oracle"):
            if not SHARED.exists():
                self.skipTest("../shared is not there")
            self.write("edges.txt", EDGES)
            self.write("terminals.txt", TERMINALS)
            self.write("coarse.txt", edges + [(v, v, row["slack"]) for v, row in vertices.items()])
            np.save("e.npy", vectors)
            for kind, file, most in ("coarse", "coarse.txt", 1e-5), ("embedding", "e.npy", 3e-3):
                oracle = self.spawn("/usr/bin/python3", SHARED / "bench/oracle.py", kind, ".", file,
                                    "--theta", 0.8)
                self.assertLess(float(self.finish(oracle).stdout), most)

    def test_partitions_order_and_hubs_change_no_bit(self):
        options = {"terminals": PATH_TERMINALS, "max_edges": 300, "max_degree": 2}
        vectors, report = self.on_spark(PATHS, **options)
        self.assertLess(report["kept_share"], 1)

        self.configure(IN_MANY_PARTS)
        self.enterContext(mock.patch.object(_graph, "HUB_NEIGHBORS", 50))
        again, other = self.on_spark(table(PATHS[::-1]).repartition(2), **options,
                                     work_dir=self.folder / "other")
        self.assertEqual(read_coarse(other), read_coarse(report))
        self.assert_same_bytes(again, vectors)

    def test_the_rows_of_a_hub_are_not_sent_to_one_task(self):
        self.configure(IN_MANY_PARTS)
        self.enterContext(mock.patch.object(_graph, "HUB_NEIGHBORS", 50))
        edges = spark().range(1, 901, numPartitions=6).select(F.lit(0).cast("long").alias("u"),
                                                              F.col("id").alias("v"))
        vertices = table([(0, 900), *((v, 1) for v in range(1, 901))], ["id", "neighbors"])
        graph = _graph.Graph(edges, vertices, 901, 900, least_degree=1, has_hubs=True)
        arcs = _graph.arcs_of(edges.withColumn("weight", F.lit(1.0)))
        loads = graph.attach(arcs, "id", vertices).groupBy(F.spark_partition_id()).count().collect()
        self.assertEqual(sum(load for _, load in loads), 1800)
        self.assertLess(max(load for _, load in loads), 450)

    def test_sums_are_right_for_weights_of_any_size(self):
        random = np.random.default_rng(5)
        groups = {bit: np.ldexp(random.uniform(1, 2, 50), bit) for bit in (-300, -1, 0, 17, 290)}
        terms = table([(bit, float(x)) for bit, xs in groups.items() for x in xs], ["bit", "x"])
        total = ExactSum(300, -353, 50)
        for bit, got in terms.groupBy("bit").agg(total(F.col("x"))).collect():
            self.assertAlmostEqual(got / math.fsum(groups[bit]), 1, 14)


class SamplingTest(SparkTest):
    """On many copies of one small graph, each of which gets its own draws."""

    COPIES = 1500
    SMALL = random_edges(6, 12, seed=6)

    def sample(self, **options):
        """Returns the weight of each edge of SMALL in each copy, over what it was."""
        edges = [(6 * i + u, 6 * i + v, w) for i in range(self.COPIES) for u, v, w in self.SMALL]
        budget = len(edges) // 2
        _, report = self.on_spark(edges, list(range(0, 6 * self.COPIES, 6)), budget, max_degree=0,
                                  dimension=2, context=16, **options)
        kept, _ = read_coarse(report)
        self.assertTrue(0.98 * budget < len(kept) <= budget, len(kept))
        self.assertEqual((report["exact"], report["kept_share"]), (False, len(kept) / len(edges)))
        self.assertIn("not exact", self.warned)
        ratios = np.zeros((self.COPIES, len(self.SMALL)))
        places = {(u, v): (place, w) for place, (u, v, w) in enumerate(self.SMALL)}
        for u, v, weight in kept:
            place, before = places[tuple(sorted((int(u) % 6, int(v) % 6)))]
            ratios[int(u) // 6, place] = weight / (0.9 * before)
        return ratios

    def test_random_sampling_is_right_in_expectation(self):
        ratios = self.sample()
        errors = ratios.std(axis=0) / math.sqrt(self.COPIES)
        self.assertTrue(0.02 < errors.max() < 0.15)
        np.testing.assert_array_less(np.abs(ratios.mean(axis=0) - 1), 4 * errors + 1e-9)
        self.assertGreater(np.mean((self.sample(seed=1) > 0) != (ratios > 0)), 0.1)

    def test_the_strongest_edges_keep_their_weights(self):
        ratios = self.sample(sampling="strongest")
        np.testing.assert_allclose(ratios[ratios > 0], 1)
        degrees = [sum(w for *ends, w in self.SMALL if v in ends) for v in range(6)]
        importance = [25, 1, 1, 1, 1, 1]
        strength = [w * math.sqrt(importance[u] * importance[v] / degrees[u] / degrees[v])
                    for u, v, w in self.SMALL]
        shares = ratios.mean(axis=0)[np.argsort(strength)]
        self.assertLess(shares[:3].max(), 0.05)
        self.assertGreater(shares[-3:].min(), 0.95)
