"""The whole way from a table of edges to a table of vectors."""

import json
import numbers
import os
from collections.abc import Iterable
from typing import Any

from pyspark.sql import DataFrame, SparkSession
from pyspark.sql import functions as F

from schurvec import _core
from schurvec._errors import InputError
from schurvec._options import DEFAULT_METHOD, parse_options, split_keywords
from schurvec._work import Watch, log
from schurvec.spark import _driver
from schurvec.spark._folder import Folder
from schurvec.spark._input import READING_KEYWORDS, Terminals, select_columns, survey
from schurvec.spark._job import Job
from schurvec.spark._sampling import RULES

_AUTO_MAX_DEGREE = 30

# A removal writes the square of its degree in rows. The driver goes on from here if asked to.
_HIGHEST_MAX_DEGREE = 128

# What a coarse graph is supposed to have, until it is there to be counted.
_EDGES_PER_VERTEX = 4


def embed(
    edges: DataFrame,
    terminals: DataFrame | Iterable[str | int],
    *,
    work_dir: str | os.PathLike[str],
    max_edges: int,
    sampling: str = "random",
    threads: int | None = None,
    memory_limit: int | str | None = None,
    progress: bool | None = None,
    **options: Any,
) -> DataFrame:
    """Computes a vector for each terminal, with only a coarse graph on the driver.

    Args:
        edges: Has the columns `source`, `target` and optionally `weight`. It is read three times.
        terminals: Has the column `name`; or is a list of names.
        work_dir: A folder that the driver and every executor can reach. A call goes on from what
            an earlier one left there for the same input and options.
        max_edges: The most edges that may reach the driver. Vertices are removed in exact rounds
            until the graph is within this, and edges are sampled if that is not enough.
        sampling: "random" is right in expectation. "strongest" is not, but suits dense graphs.
        threads: On the driver. By default, as many as it has cores.
        memory_limit: For the work in the driver's Python process, as in `schurvec.embed`.
        progress: Whether the driver's work shows a bar. Rounds go to the logger "schurvec".
        **options: The flags of `schurvec embed` that shape the result, such as `dimension=64`, and
            `source_column`, `target_column`, `weight_column`, `unweighted` and `bipartite`.

    Returns:
        `name`, of the type that it has in `terminals`, and `vector`. See also report().

    Raises:
        ValueError: The input or an option is wrong, or the driver has too little memory.
        KeyError: A terminal is not in the graph. This is a ValueError too.
    """
    shaping, reading = split_keywords(options)
    reading.refuse_all_but("a table on Spark", *READING_KEYWORDS)
    parsed = parse_options(shaping, method=DEFAULT_METHOD)
    coarsener, theta, max_degree = _core.coarsening_of(parsed)
    max_degree = _AUTO_MAX_DEGREE if max_degree is None else min(max_degree, _HIGHEST_MAX_DEGREE)
    max_edges = _checked_budget(max_edges, sampling)
    given = select_columns(edges, reading)
    spark = edges.sparkSession
    if not isinstance(spark, SparkSession):
        raise InputError("schurvec.spark runs in the driver, so it cannot use Spark Connect")
    if not os.fspath(work_dir):
        raise InputError("work_dir is empty", "INVALID_OPTION")
    home = Folder(spark, os.fspath(work_dir))

    with Watch(progress, threads, memory_limit) as work:
        wanted = Terminals.of(terminals, spark)

        def check_room(other_vertices: int, edge_count: int, name_bytes: float) -> None:
            _core.check_room(wanted.count, other_vertices, edge_count, name_bytes, parsed, work)

        check_room(0, 0, 0)
        rows = survey(given, reading.native().bipartite)
        most_edges = min(max_edges, rows.count)
        check_room(most_edges // _EDGES_PER_VERTEX, most_edges, rows.name_bytes)

        job = Job(rows, wanted, theta, 0 if coarsener == "none" else max_degree, home)
        coarse = job.coarsen(max_edges, sampling, int(shaping.get("seed") or 0))
        graph, sizes = coarse.graph, coarse.history.sizes
        check_room(graph.vertex_count - wanted.count, graph.edge_count, rows.name_bytes)
        before_sampling = sizes[-1]["edges"]
        is_sampled = graph.edge_count < before_sampling
        kept_share = graph.edge_count / before_sampling if is_sampled else 1.0
        if is_sampled:
            work.warn(
                f"the result is not exact: sampling kept {kept_share:.1%} of the "
                f"{before_sampling:,} edges that the rounds left"
            )
        log.info(
            "embedding %s vertices and %s edges", f"{graph.vertex_count:,}", f"{graph.edge_count:,}"
        )
        names, vectors, rank = _driver.load(coarse).embed(parsed, work)

    facts = {
        "vertices": coarse.history.vertices,
        "edges": sizes[0]["edges"],
        "total_weight": coarse.history.total_weight,
        "merged_edges": rows.count - rows.self_loops - rows.zero_weights - sizes[0]["edges"],
        "self_loops": rows.self_loops,
        "zero_weights": rows.zero_weights,
        "rounds": sizes[1:],
        "resumed_round": job.resumed_round,
        "kept_share": kept_share,
        "exact": not is_sampled and coarsener != "contraction",
        "coarse_vertices": graph.vertex_count,
        "coarse_edges": graph.edge_count,
        "coarse_graph": str(coarse.folder),
        "rank": rank,
    }
    return _driver.table_of(names, vectors, spark).select(
        F.col("name").cast(wanted.kind).alias("name"),
        F.col("vector").alias("vector", metadata={"schurvec": json.dumps(facts)}),
    )


def report(vectors: DataFrame) -> dict[str, Any]:
    """How a result of embed() came about: `rounds`, `kept_share`, `exact` and more.

    This is in the metadata of the column `vector`, so it survives joins and Parquet.
    """
    for field in vectors.schema:
        if "schurvec" in field.metadata:
            return dict(json.loads(field.metadata["schurvec"]))
    raise InputError("the table has no column of vectors from schurvec.spark.embed")


def _checked_budget(max_edges: Any, sampling: str) -> int:
    if sampling not in RULES:
        message = f"sampling must be {' or '.join(RULES)}; it is {sampling!r}"
        raise InputError(message, "INVALID_OPTION")
    is_number = isinstance(max_edges, numbers.Real) and not isinstance(max_edges, bool)
    if not (is_number and max_edges >= 1 and max_edges % 1 == 0):
        message = f"max_edges must be a whole number of at least 1; it is {max_edges!r}"
        raise InputError(message, "INVALID_OPTION")
    return int(max_edges)
