"""Checks the caller's tables, and learns in one pass all that must be known before the work."""

import math
import sys
from collections.abc import Iterable
from dataclasses import dataclass

import pyarrow as pa
from pyspark.errors import AnalysisException
from pyspark.sql import Column, DataFrame, SparkSession
from pyspark.sql import functions as F
from pyspark.sql import types as T

from schurvec import _core
from schurvec._errors import InputError, warn
from schurvec._options import Reading
from schurvec._vertices import as_list
from schurvec.spark._sums import ExactSum

READING_KEYWORDS = ("source_column", "target_column", "weight_column", "unweighted", "bipartite")


@dataclass(frozen=True)
class Terminals:
    """`names` has each terminal once, as text. `kind` is the type in which they were given."""

    names: DataFrame
    kind: T.DataType
    count: int
    digest: str

    @staticmethod
    def of(terminals: DataFrame | Iterable[str | int], spark: SparkSession) -> "Terminals":
        if not isinstance(terminals, DataFrame):
            terminals = _table_of_names(terminals, spark)
        name = _name_column(terminals, "name", "terminals", "INVALID_VERTICES")
        names = terminals.select(name.cast("string").alias("name")).distinct()
        count, named, digest = names.agg(F.count("*"), F.count("name"), _digest("name")).collect()[
            0
        ]
        if count == 0:
            raise InputError("there are no terminals", "INVALID_VERTICES")
        if named < count:
            raise InputError("terminals: a name is missing", "INVALID_VERTICES")
        return Terminals(names, terminals.select(name).schema[0].dataType, count, str(digest))


@dataclass(frozen=True)
class Rows:
    """The edges as they were given, found to be valid.

    Attributes:
        table: `source` and `target` as text, and `weight`, which is 1 unless `weighted`.
        digest: Depends on the rows, but not on their order or their partitions.
        lightest: The least weight above 0.
    """

    table: DataFrame
    weighted: bool
    count: int
    self_loops: int
    zero_weights: int
    lightest: float
    heaviest: float
    name_bytes: float  # The mean.
    digest: str

    def exact_sum(self, theta: float) -> ExactSum:
        """For any sum of weights or slack. Removing a vertex never raises a diagonal entry."""
        high_bit = math.frexp(self.heaviest)[1] + (2 * self.count).bit_length()
        low_bit = math.frexp(self.lightest)[1] + math.frexp(min(theta, 1 - theta))[1] - 48
        return ExactSum(min(high_bit, sys.float_info.max_exp), low_bit, 2 * self.count + 1)


def select_columns(edges: DataFrame, reading: Reading) -> DataFrame:
    """`source` and `target` as text, and any `weight` as it is. This reads no data."""
    if not isinstance(edges, DataFrame):
        raise TypeError(f"edges must be a Spark DataFrame, not {type(edges).__name__}")
    columns = []
    for end in "source", "target":
        label = str(reading.get(f"{end}_column") or end)
        columns.append(
            _name_column(edges, label, "edges", "INVALID_GRAPH").cast("string").alias(end)
        )
    asked = reading.get("weight_column")
    if reading.native().unweighted:
        return edges.select(*columns)
    if asked is None and "weight" not in map(str.lower, edges.columns):
        if len(edges.columns) > 2:
            warn(
                f"edges: none of the columns {edges.columns} is called weight, so each pair counts "
                "once; say which is with weight_column, or give unweighted=True"
            )
        return edges.select(*columns)
    weight, kind = _find_column(edges, str(asked or "weight"), "edges", "INVALID_GRAPH")
    if not isinstance(kind, T.NumericType | T.StringType | T.BooleanType):
        message = f"edges: the weights are of type {kind.simpleString()}, and must be numbers"
        raise InputError(message, "INVALID_GRAPH")
    return edges.select(*columns, weight.alias("weight"))


def survey(given: DataFrame, bipartite: bool) -> Rows:
    """Reads all of what select_columns() gave, and refuses it if any row is faulty."""
    weighted = "weight" in given.columns
    weight = F.col("weight").try_cast("double") if weighted else F.lit(1.0)
    source, target = (
        F.concat(F.lit(f"{end}:"), end) if bipartite else F.col(end) for end in ("source", "target")
    )
    # In Spark, NaN is above every number.
    is_sound = weight.between(0.0, sys.float_info.max)
    for name, as_given in (source, "source"), (target, "target"):
        is_sound &= (F.octet_length(name) <= _core.MAX_NAME_BYTES) & (F.col(as_given) != "")
        is_sound &= F.is_valid_utf8(name)
    is_faulty = ~F.coalesce(is_sound, F.lit(False))
    edge_weight = F.when((source != target) & (weight > 0), weight)

    faults, weight_in_all, *facts, digest = given.agg(
        F.count_if(is_faulty),
        F.sum(edge_weight),
        F.count("*"),
        F.count_if(source == target),
        F.count_if((source != target) & (weight == 0)),
        F.coalesce(F.min(edge_weight), F.lit(1.0)),
        F.coalesce(F.max(edge_weight), F.lit(1.0)),
        F.avg((F.octet_length(source) + F.octet_length(target)) / 2),
        _digest(source, target, weight),
    ).collect()[0]
    if faults:
        named = given.where(is_faulty).withColumn("number", weight)
        raise InputError(_describe_fault(named, faults), "INVALID_GRAPH")
    if digest is None:
        raise InputError("the graph is empty: it has no vertices or edges", "INVALID_GRAPH")
    if (weight_in_all or 0) > sys.float_info.max / 4:
        raise InputError(
            "the weights add up to more than 4e307; divide them all by one number, which does not "
            "change the embedding",
            "INVALID_GRAPH",
        )
    table = given.select(source.alias("source"), target.alias("target"), weight.alias("weight"))
    count, self_loops, zero_weights, lightest, heaviest, name_bytes = facts
    return Rows(
        table,
        weighted,
        count,
        self_loops,
        zero_weights,
        lightest,
        heaviest,
        name_bytes,
        str(digest),
    )


def _describe_fault(faulty: DataFrame, count: int) -> str:
    """A table has no line numbers, so this names one edge, and its file if it has one."""
    try:
        row = faulty.withColumn("file", F.input_file_name()).head()
    except AnalysisException:  # The rows come from a join.
        row = faulty.withColumn("file", F.lit("")).head()
    assert row is not None
    edge = f"edge {row.source!r:.80}–{row.target!r:.80}"
    if not row.source or not row.target:
        cause = f"{edge} has no {'target' if row.source else 'source'}"
    elif row.number is None:
        cause = f"the weight {row.weight!r:.80} on {edge} is not a number"
    elif not 0 <= row.number < math.inf:
        cause = _core.weight_fault(row.source, row.target, row.number)
    else:
        cause = f"{edge} has a name that is not UTF-8, or is over {_core.MAX_NAME_BYTES:,} bytes"
    others = f" ({count:,} rows are faulty)" if count > 1 else ""
    return f"{row.file or 'edges'}: {cause}{others}"


def _digest(*columns: Column | str) -> Column:
    return F.sum(F.xxhash64(*columns).cast("decimal(28, 0)"))


def _find_column(
    table: DataFrame, label: str, title: str, reason: str
) -> tuple[Column, T.DataType]:
    found = [field for field in table.schema if field.name.lower() == label.lower()]
    if len(found) != 1:
        fault = "more than one column" if found else "no column"
        raise InputError(f"{title} has {fault} {label!r}; its columns are {table.columns}", reason)
    return F.col("`" + found[0].name.replace("`", "``") + "`"), found[0].dataType


def _name_column(table: DataFrame, label: str, title: str, reason: str) -> Column:
    column, kind = _find_column(table, label, title, reason)
    is_whole = isinstance(kind, T.IntegralType) or (
        isinstance(kind, T.DecimalType) and kind.scale == 0
    )
    if not is_whole and not isinstance(kind, T.StringType):
        raise InputError(
            f"{title}: the column {label!r} is of type {kind.simpleString()}; cast it to long or "
            "to string, since 7 and 7.0 would be different vertices",
            reason,
        )
    return column


def _table_of_names(names: Iterable[str | int], spark: SparkSession) -> DataFrame:
    listed = as_list(names, "terminals")
    if all(isinstance(name, int) and abs(name) < 2**63 for name in listed):
        return spark.createDataFrame(pa.table({"name": pa.array(listed, pa.int64())}))
    texts = [None if name is None else str(name) for name in listed]
    return spark.createDataFrame(pa.table({"name": pa.array(texts, pa.string())}))
