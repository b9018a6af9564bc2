"""The files of the command: Parquet or CSV, by their names."""

import re
import uuid

from pyspark.errors import AnalysisException
from pyspark.sql import DataFrame, SparkSession
from pyspark.sql import functions as F

from schurvec._errors import InputError
from schurvec.spark._folder import Folder

_SEPARATORS = {"csv": ",", "tsv": "\t"}

# The names that the core's writers also put an apostrophe before, so that no spreadsheet runs them.
_LIKE_A_FORMULA = r"^'*(?:[\t\r]|\s*(?![+-](?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?\z)[=+@-])"


def read_table(spark: SparkSession, path: str, by_position: list[str] | None = None) -> DataFrame:
    """A file, a folder of parts or a pattern. CSV has a header, unless named `by_position`."""
    try:
        files = spark.read.format("binaryFile").load(path).inputFiles()
    except AnalysisException as error:
        raise InputError(f"{path}: {error.getMessage()}", "INVALID_FILE") from None
    if not files:
        raise InputError(f"{path}: there is no data here", "INVALID_FILE")
    kind = _kind_of(path) or _kind_of(min(files))
    if kind == "txt":
        names = spark.read.text(path).select(F.btrim("value", F.lit(" \t")).alias("name"))
        return names.where(F.col("name") != "")
    if kind is None:
        return spark.read.parquet(path)
    spans_lines, has_backslashes = _survey_quotes(spark, path, _SEPARATORS[kind])
    # Every cell stays text, so 007 is not 7.
    table = spark.read.csv(
        path,
        sep=_SEPARATORS[kind],
        header=by_position is None,
        escape="\\" if has_backslashes else '"',
        multiLine=spans_lines,
        mode="FAILFAST",
        enforceSchema=False,
        ignoreLeadingWhiteSpace=True,
        ignoreTrailingWhiteSpace=True,
    )
    if spans_lines:  # As the command line does, so that no name depends on a system's line ends.
        table = table.select(
            [
                F.regexp_replace(table[i], "\r\n?", "\n").alias(name)
                for i, name in enumerate(table.columns)
            ]
        )
    return table.withColumnsRenamed(dict(zip(table.columns, by_position or [])))


def _survey_quotes(spark: SparkSession, path: str, separator: str) -> tuple[bool, bool]:
    """Whether a quoted cell holds a line break, and whether quotes follow a backslash.

    Spark must be told both, and it cannot split a file whose cells span lines among its tasks.
    """
    line = F.col("value")
    escaped = rf'\\"\s*[^"{separator}\s]|\\""(?:{separator}|$)'
    opens = rf'(?:^|{separator}) *"(?:%s)*+$'
    spans, spans_if_escaped, has_backslashes = (
        spark.read.text(path)
        .where(line.contains('"'))
        .agg(
            *(
                F.count_if(line.rlike(each)) > 0
                for each in (opens % '[^"]++|""', opens % r'[^"\\]++|\\.', escaped)
            )
        )
        .collect()[0]
    )
    return spans_if_escaped if has_backslashes else spans, has_backslashes


def write_vectors(vectors: DataFrame, output: Folder) -> None:
    """The folder appears only once it is complete."""
    draft = Folder(vectors.sparkSession, f"{output}.{uuid.uuid4().hex}.partial")
    separator = _SEPARATORS.get(_kind_of(str(output)) or "")
    try:
        if separator is None:
            vectors.write.parquet(str(draft))
        else:
            _as_cells(vectors).write.csv(
                str(draft),
                sep=separator,
                header=True,
                escape='"',
                ignoreLeadingWhiteSpace=False,
                ignoreTrailingWhiteSpace=False,
            )
        draft.move_to(output)
    finally:
        draft.delete()


def _as_cells(vectors: DataFrame) -> DataFrame:
    name = F.col("name").cast("string")
    as_text = F.when(name.rlike(_LIKE_A_FORMULA), F.concat(F.lit("'"), name)).otherwise(name)
    dimension = vectors.select(F.size("vector")).head(1)[0][0]
    values = (F.col("vector")[i].alias(f"d{i}") for i in range(dimension))
    return vectors.select(as_text.alias("name"), *values)


def _kind_of(path: str) -> str | None:
    """ "csv", "tsv" or "txt", which may be compressed."""
    match = re.search(r"\.(csv|tsv|txt)(\.(gz|bz2|zst|lz4|snappy|deflate))?/?$", path.lower())
    return match[1] if match else None
