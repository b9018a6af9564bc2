"""One small Spark on loopback, for all the tests."""
import functools
import os
import sys
import warnings
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
from harness import random_edges
from pyspark.sql import SparkSession
from support import PackageTest

import schurvec
import schurvec.spark

# Short jobs never earn back the optimising compiler or a parallel collector.
JAVA_OPTIONS = "-XX:TieredStopAtLevel=1 -XX:ReservedCodeCacheSize=256m -XX:+UseSerialGC"
SETTINGS = {
    "spark.driver.host": "127.0.0.1",
    "spark.driver.bindAddress": "127.0.0.1",
    "spark.driver.extraJavaOptions": JAVA_OPTIONS,
    "spark.executor.extraJavaOptions": JAVA_OPTIONS,
    "spark.ui.enabled": "false",
    "spark.ui.showConsoleProgress": "false",
    "spark.sql.shuffle.partitions": "1",
    "spark.sql.codegen.cache.maxEntries": "2000",
}
os.environ.update(SPARK_LOCAL_IP="127.0.0.1", SPARK_LOCAL_HOSTNAME="localhost",
                  PYSPARK_PYTHON=sys.executable)

# Three weighted components, of which the last has no terminal.
EDGES = [*random_edges(400, 600, seed=1), *random_edges(150, 200, seed=2, first=400),
         *random_edges(50, 60, seed=3, first=550)]
TERMINALS = list(range(0, 550, 7))

# A hub, a dense core and paths with two inner vertices, which take two rounds at a max degree of 2.
PATHS = [*random_edges(60, 400, seed=4), *((60, v, 1.5) for v in range(60)),
         *(edge for v in range(55) for edge in ((v, 100 + v, 1.1), (100 + v, 200 + v, 0.3),
                                                (200 + v, v + 1, 2.7)))]
PATH_TERMINALS = list(range(0, 60, 3))


@functools.cache
def spark():
    # Planning and compiling take most of a tiny job's time. The cluster's test leaves them on.
    quick = {"spark.sql.adaptive.enabled": "false", "spark.sql.codegen.wholeStage": "false",
             "spark.sql.autoBroadcastJoinThreshold": "-1", "spark.broadcast.compress": "false"}
    session = SparkSession.builder.master("local[1]").config(map=SETTINGS | quick).getOrCreate()
    session.sparkContext.setLogLevel("OFF")
    return session


def table(rows, columns=("source", "target", "weight")):
    return spark().createDataFrame(pa.table(dict(zip(columns, map(list, zip(*rows))))))


def rows_of(result, names):
    by_name = {row["name"]: row["vector"] for row in result.toArrow().to_pylist()}
    assert len(by_name) == len(names)
    return np.array([by_name[name] for name in names], np.float32)


def read_coarse(report):
    """The coarse graph by name: each edge as (u, v, weight), and each vertex's row."""
    folder = Path(report["coarse_graph"].removeprefix("file:"))
    vertices = {row["id"]: row for row in pq.read_table(folder / "vertices").to_pylist()}
    edges = [(*sorted((vertices[row["u"]]["name"], vertices[row["v"]]["name"])), row["weight"])
             for row in pq.read_table(folder / "edges").to_pylist()]
    return sorted(edges), {row["name"]: row for row in vertices.values()}


class SparkTest(PackageTest):
    def setUp(self):
        spark()  # Before the working folder changes to one that will be deleted.
        super().setUp()
        warnings.filterwarnings("ignore", module="pyspark")
        warnings.simplefilter("ignore", ResourceWarning)
        self.work_dir = self.folder / "work"

    def on_spark(self, edges=EDGES, terminals=TERMINALS, max_edges=10**9, **options):
        """Returns the vectors in the order of `terminals`, and the report. Sets `self.warned`."""
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always", schurvec.SchurvecWarning)
            result = schurvec.spark.embed(
                table(edges) if isinstance(edges, list) else edges,
                table(zip(terminals), ["name"]),
                max_edges=max_edges, **({"work_dir": self.work_dir} | options))
        self.warned = "\n".join(str(warning.message) for warning in caught)
        return rows_of(result, terminals), schurvec.spark.report(result)

    def configure(self, settings):
        """Until the end of the test."""
        for key, value in settings.items():
            self.addCleanup(spark().conf.set, key, spark().conf.get(key))
            spark().conf.set(key, value)
