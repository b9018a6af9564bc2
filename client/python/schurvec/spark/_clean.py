"""Turns the rows as given into the graph D - theta A, by the rules of the core's GraphBuilder."""

import itertools
from collections.abc import Callable

from pyspark.sql import Column, DataFrame
from pyspark.sql import functions as F

from schurvec._errors import NotFoundError
from schurvec.spark._folder import Folder
from schurvec.spark._graph import arcs_of
from schurvec.spark._input import Rows, Terminals
from schurvec.spark._sums import ExactSum

_MOST_EXAMPLES = 5


def hash_of_name(name: str, salt: int) -> Column:
    return F.xxhash64(F.lit(salt), name)


def number_vertices(
    rows: Rows, terminals: Terminals, folder: Folder
) -> tuple[DataFrame, Callable[[str], Column]]:
    """Writes each vertex's `name`, `id` and `terminal`. Also returns the id of a column of names.

    An id is a hash of the name, so edges are numbered without a join. Among a billion names two
    share a hash once in 37 times, and then another hash is tried.
    """
    ends = rows.table.select(F.explode(F.array("source", "target")).alias("name"))
    named = (
        ends.withColumn("is_end", F.lit(True))
        .unionByName(terminals.names.withColumn("is_end", F.lit(False)))
        .groupBy("name")
        .agg(F.max("is_end").alias("known"), (~F.min("is_end")).alias("terminal"))
    )
    for salt in itertools.count():
        names = folder.write_table(named.withColumn("id", hash_of_name("name", salt)))
        unknown, clashes = names.agg(
            F.count_if(~F.col("known")), F.count("*") - F.count_distinct("id")
        ).collect()[0]
        if unknown:
            raise _unknown_terminals(names.where(~F.col("known")), unknown, terminals.count)
        if not clashes:
            break
    return names, lambda column: hash_of_name(column, salt)


def merge_edges(
    rows: Rows, id_of: Callable[[str], Column], theta: float, total: ExactSum
) -> DataFrame:
    """Repeats of an ordered pair add up, and an edge takes the larger of its two directions."""
    source, target, weight = F.col("source"), F.col("target"), F.col("weight")
    pairs = (
        rows.table.select(id_of("source").alias("source"), id_of("target").alias("target"), weight)
        .where((source != target) & (weight > 0))
        .groupBy(F.least(source, target).alias("u"), F.greatest(source, target).alias("v"))
    )
    directions = (total(F.when(way, weight)) for way in (source < target, source > target))
    merged = F.greatest(*directions) if rows.weighted else F.max(weight)
    return pairs.agg((theta * merged).alias("weight")).where(weight > 0)


def first_vertices(names: DataFrame, edges: DataFrame, theta: float, total: ExactSum) -> DataFrame:
    degree = total(F.col("weight")) / theta
    return (
        names.select("id", "terminal")
        .unionByName(arcs_of(edges), allowMissingColumns=True)
        .groupBy("id")
        .agg(
            F.max("terminal").alias("terminal"),
            ((1 - theta) * degree).alias("slack"),
            F.count("neighbor").alias("neighbors"),
            degree.alias("degree"),
        )
        # This also drops an end that has no name, which Graph.of() then misses.
        .where(F.col("terminal") | (~F.col("terminal") & (F.col("neighbors") > 0)))
    )


def _unknown_terminals(unknown: DataFrame, count: int, terminal_count: int) -> NotFoundError:
    examples = [repr(row.name) for row in unknown.sort("name").head(_MOST_EXAMPLES)]
    return NotFoundError(
        f"{count:,} of {terminal_count:,} terminals {'is' if count == 1 else 'are'} not in the "
        f"graph: {', '.join(examples)}{', ...' if count > len(examples) else ''}",
        "UNKNOWN_VERTICES",
    )
