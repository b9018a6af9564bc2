"""Turns Parquet into CSV and back for the command line. Its other half is core/io/parquet.

Standard input is a socket, on which one byte says that the imports are done. The last line of
standard error is the cause of a failure, or else may be a warning.
"""

import os
import sys
from collections.abc import Iterator
from typing import Any, NoReturn

import numpy as np
import pyarrow as pa
import pyarrow.csv
import pyarrow.parquet

from schurvec import _arrow, _core, _parquet
from schurvec._parquet_parts import read_batches

_BAD_FILE = 2  # An exit status.
_BLOCK_BYTES = 32 << 20


def _to_csv(path: str) -> None:
    batches = read_batches(path, lambda text: print("warning:", text, file=sys.stderr, flush=True))
    for number, batch in enumerate(batches):
        _arrow.write_csv(batch, sys.stdout.buffer, header=number == 0)


def _csv_batches(schema: Any) -> Iterator[Any]:
    """There is always at least one."""
    if sys.stdin.buffer.peek(1):  # type: ignore[union-attr]
        yield from pa.csv.open_csv(
            sys.stdin.buffer,
            pa.csv.ReadOptions(column_names=schema.names, block_size=_BLOCK_BYTES),
            pa.csv.ParseOptions(newlines_in_values=True),
            pa.csv.ConvertOptions(column_types=schema),
        )
    else:
        yield pa.RecordBatch.from_pylist([], schema)


def _from_csv() -> None:
    """The CSV has a name and its vector in each row, or else two names and a number."""
    header = sys.stdin.buffer.readline().decode().rstrip("\n").split(",")
    is_vectors = header[1] == "d0"
    header[0], _, frame_id = header[0].partition(" ")
    texts, number = (1, pa.float32()) if is_vectors else (2, pa.float64())
    schema = pa.schema(
        (name, number if i == texts or (i and is_vectors) else pa.string())
        for i, name in enumerate(header)
    )

    def table_of(batch: Any) -> Any:
        names = [_core.without_formula_escapes(each.to_pylist()) for each in batch.columns[:texts]]
        if is_vectors:
            return _parquet.table_of_vectors(names[0], np.column_stack(batch.columns[1:]), frame_id)
        return pa.table([*names, *batch.columns[texts:]], schema=schema)

    tables = map(table_of, _csv_batches(schema))
    first = next(tables)
    with pa.parquet.ParquetWriter(sys.stdout.buffer, first.schema, use_dictionary=False) as writer:
        writer.write_table(first)
        for table in tables:
            writer.write_table(table)


def main(job: str, path: str) -> NoReturn:
    os.write(sys.stdin.fileno(), b"\n")
    status = 0
    try:
        if job == "to-csv":
            _to_csv(path)
        else:
            _from_csv()
        sys.stdout.buffer.flush()
    except (pa.ArrowException, OSError, ValueError) as error:
        failed, status = ("read as Parquet", _BAD_FILE) if job == "to-csv" else ("written", 1)
        cause = " ".join(str(error).split())
        print(f"cannot be {failed}: {cause:.200}", file=sys.stderr, flush=True)
    os._exit(status)  # Arrow's threads may still be waiting for input.
