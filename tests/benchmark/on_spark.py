"""Measures schurvec.spark on local[2].

    tests/benchmark/run.sh on_spark accuracy [TASK...]
    tests/benchmark/run.sh on_spark scale
"""
import json
import os
import resource
import shutil
import sys
import time
from pathlib import Path
from subprocess import run as try_to_run
from typing import Any

import numpy as np
from commands import BIN, SHARED, WORK, edges_of, generated, run
from pyspark.sql import SparkSession

import schurvec.spark

WORK_DIR = WORK / "spark"
MEMORY_LIMIT = "250MiB"


def start_spark() -> SparkSession:
    os.environ["SPARK_LOCAL_IP"] = "127.0.0.1"
    shutil.rmtree(WORK_DIR, ignore_errors=True)
    settings: dict[str, Any] = {
        "spark.driver.host": "127.0.0.1", "spark.driver.memory": "3g", "spark.ui.enabled": False,
        "spark.driver.extraJavaOptions": "-XX:+UseParallelGC", "spark.log.level": "ERROR",
        "spark.sql.shuffle.partitions": 4, "spark.ui.showConsoleProgress": False,
    }
    return SparkSession.builder.master("local[2]").config(map=settings).getOrCreate()


def embed_on(spark: SparkSession, task: Path, **options: Any) -> dict[str, Any]:
    """Writes vectors.npy, and returns the report."""
    edges = spark.read.csv(str(edges_of(task)), "source string, target string", sep=" ")
    terminals = (task / "terminals.txt").read_text().split()
    result = schurvec.spark.embed(edges, terminals, work_dir=WORK_DIR, **options)
    table = result.toArrow()
    rows = dict(zip(table["name"].to_pylist(), table["vector"].to_numpy()))
    np.save(WORK / "vectors.npy", np.stack([rows[name] for name in terminals]))
    return schurvec.spark.report(result)


def micro_f1(task: Path) -> float:
    scorer = SHARED / "bench/score.py"
    return run("/usr/bin/python3", "-B", scorer, task, WORK / "vectors.npy").report["micro_f1"]


def accuracy(*names: str) -> None:
    """With a budget of a quarter of the edges, beside one machine."""
    spark = start_spark()
    for name in names or ("dblp-citations", "blogcatalog", "com-dblp"):
        task = SHARED / "data" / name
        edges = run(BIN / "schurvec", "info", edges_of(task), "--json").report["edges"]
        start = time.perf_counter()
        alone = schurvec.embed(edges_of(task), task / "terminals.txt")
        np.save(WORK / "vectors.npy", alone.vectors)
        seconds = time.perf_counter() - start
        print(f"{name}, one machine: {micro_f1(task)} in {seconds:.1f} s", flush=True)
        for sampling in "random", "strongest":
            start = time.perf_counter()
            report = embed_on(spark, task, max_edges=edges // 4, sampling=sampling)
            seconds = time.perf_counter() - start
            print(f"{name}, {sampling}: {micro_f1(task)} in {seconds:.1f} s", report, flush=True)


def one_size(task: str) -> None:
    spark = start_spark()
    start = time.perf_counter()
    report = embed_on(spark, Path(task), max_edges=50_000, memory_limit=MEMORY_LIMIT)
    peak_mib = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    print(json.dumps({"seconds": time.perf_counter() - start, "python_mib": peak_mib, **report}))


def scale() -> None:
    """Each size in a new process and a new JVM."""
    for size in 1, 10:
        task = generated(f"spark-{size}x", "heavy-tailed", "--vertices", 600_000 * size, "--edges",
                         750_000 * size, "--terminals", 2000)
        alone = try_to_run([BIN / "schurvec", "embed", edges_of(task), "--terminals",
                            task / "terminals.txt", "--output", WORK / "vectors.npy", "--method",
                            "pooled", "--memory-limit", MEMORY_LIMIT, "--quiet"], check=False)
        print(f"{size}x, one machine: exit status {alone.returncode}", flush=True)
        try_to_run([sys.executable, "-B", __file__, "one_size", task], check=True)


if __name__ == "__main__":
    WORK.mkdir(parents=True, exist_ok=True)
    measures: dict[str, Any] = {"accuracy": accuracy, "scale": scale, "one_size": one_size}
    if len(sys.argv) < 2 or sys.argv[1] not in measures:
        sys.exit(__doc__)
    measures[sys.argv[1]](*sys.argv[2:])
