"""Embeds the terminals of a graph that is too large for one machine.

    spark-submit "$(python3 -m schurvec.spark --script)" EDGES --terminals NAMES \\
        --output VECTORS --work-dir DIR --max-edges N

A path is Parquet unless it, or the files in it, end in .csv or .tsv. NAMES may also be a .txt file
with one name a line. The report is printed as JSON.
"""

import argparse
import json
import logging
import re
import sys
import warnings
from typing import Any

from py4j.protocol import Py4JJavaError
from pyspark.errors import PySparkException
from pyspark.sql import SparkSession

from schurvec import _core
from schurvec._errors import Error, InputError, SchurvecWarning
from schurvec._work import log
from schurvec.spark import embed, report
from schurvec.spark._files import read_table, write_vectors
from schurvec.spark._folder import Folder
from schurvec.spark._sampling import RULES

# How Spark says that a file is not what its name promises.
_BAD_FILE = re.compile(
    r"(Malformed CSV record|Malformed records|CSV header does not conform"
    r"|\S+ is not a Parquet file).*"
)
_FILE_NAME = re.compile(r"error while reading file (\S+)\.")


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        "schurvec.spark",
        description=__doc__,
        formatter_class=argparse.RawDescriptionHelpFormatter,
        allow_abbrev=False,
    )
    add = parser.add_argument
    add("edges", metavar="EDGES", help="has the columns source, target and optionally weight")
    add("--terminals", metavar="NAMES", required=True, help="has the column name")
    add("--output", metavar="VECTORS", required=True, help="a folder that does not exist yet")
    add("--work-dir", metavar="DIR", required=True, help="where the rounds are kept")
    add("--max-edges", metavar="N", required=True, type=int, help="the most for the driver")
    add("--sampling", choices=RULES, default=RULES[0], help="if the rounds leave more")
    add("--threads", metavar="N", type=int, help="on the driver")
    add("--memory-limit", metavar="SIZE", help="for the driver's Python process, such as 64GiB")
    add("--no-header", action="store_true", help="EDGES is CSV of source, target and any weight")
    add = parser.add_argument_group("as for schurvec embed").add_argument
    for column in "source", "target", "weight":
        add(f"--{column}-column", metavar="NAME")
    add("--unweighted", action="store_true")
    add("--bipartite", action="store_true")
    for name in dict.fromkeys(_core.option_names()):
        add(f"--{name}", metavar="VALUE")
    return parser


def _run(
    spark: SparkSession, edges: str, terminals: str, output: str, no_header: bool, **options: Any
) -> None:
    folder = Folder(spark, output)
    if folder.exists():
        raise InputError(f"{output} already exists; delete it or choose another", "INVALID_FILE")
    by_position = ["source", "target", "weight"] if no_header else None
    vectors = embed(read_table(spark, edges, by_position), read_table(spark, terminals), **options)
    write_vectors(vectors, folder)
    print(json.dumps(report(vectors)))


def main(arguments: list[str]) -> int:
    """Returns the exit status: 2 for a mistake in the input or the options."""
    if arguments == ["--script"]:
        print(__file__)
        return 0
    options = vars(_parser().parse_args(arguments))
    spark = SparkSession.builder.appName("schurvec").getOrCreate()
    try:
        _run(spark, **options)
    except Error as error:
        log.error("error: %s", error)
        return 2 if isinstance(error, InputError) else 1
    except (PySparkException, Py4JJavaError) as error:
        text = str(error)
        causes = [match[0] for match in _BAD_FILE.finditer(text)]
        if not causes:
            raise
        log.error("error: %s", ": ".join([*_FILE_NAME.findall(text)[:1], causes[-1]]))
        return 2
    return 0


if __name__ == "__main__":
    log.addHandler(logging.StreamHandler())
    log.setLevel(logging.INFO)
    warnings.simplefilter("always", SchurvecWarning)
    warnings.formatwarning = lambda message, *_, **__: f"warning: {message}\n"
    sys.exit(main(sys.argv[1:]))
