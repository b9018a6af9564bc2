"""Parquet, through pyarrow. Vectors have the columns `name` and `vector`, as on Spark."""

import contextlib
import io
import os
from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from schurvec import _core
from schurvec._errors import Error, InputError


FRAME_KEY = b"schurvec.frame_id"  # In a file's metadata.


def import_pyarrow() -> Any:
    try:
        import pyarrow
        import pyarrow.parquet
    except ImportError as error:
        raise ImportError("Parquet needs pyarrow: run `python3 -m pip install pyarrow`") from error
    return pyarrow


def is_parquet(path: str) -> bool:
    """Whether `path` is a Parquet file, or a folder of them as Spark writes it."""
    return _core.is_parquet(os.fsencode(path))


@contextlib.contextmanager
def blaming(title: str, reason: str) -> Iterator[None]:
    """Turns what Arrow raises of a table into an InputError."""
    try:
        yield
    except Error:
        raise
    except (import_pyarrow().ArrowException, OSError, ValueError) as error:
        raise InputError(f"{title}: {error}", reason) from None


def read_table(path: str, work: _core.Work) -> Any:
    """With the columns that the command line would see."""
    arrow = import_pyarrow()
    from schurvec._parquet_parts import read_batches

    with blaming(path, "INVALID_FILE"):
        batches = list(read_batches(path, lambda warning: work.warn(f"{path}: {warning}")))
        if not batches:
            return arrow.table({"name": []})
        return arrow.concat_tables(batches, promote_options="permissive")


def read_vectors(path: str, work: _core.Work) -> tuple[list[str], NDArray[np.float32]]:
    """Our own layout is taken as it is. The core works out any other."""
    table = read_table(path, work)
    from schurvec._arrow import write_csv

    with blaming(path, "INVALID_FILE"):
        if not len(table):
            raise ValueError("the file is empty: it has no vectors")
        if table.column_names == ["name", "vector"] and not table.column("vector").null_count:
            rows = table.column("vector").to_numpy()
            if isinstance(rows[0], np.ndarray):
                return names_in(table, "name"), np.stack(rows)
        text = io.BytesIO()
        for number, batch in enumerate(table.to_batches()):
            write_csv(import_pyarrow().table(batch), text, header=number == 0)
    return _core.read_vectors(os.fsencode(path), text.getvalue(), work)[:2]


def frame_id(path: str) -> str | None:
    """That of the vectors in a file. A folder of parts records none."""
    if os.path.isdir(path):
        return None
    recorded = import_pyarrow().parquet.read_metadata(os.path.abspath(path)).metadata or {}
    return recorded.get(FRAME_KEY, b"").decode(errors="replace") or None


def without_index(table: Any) -> Any:
    """Leaves out an index that has no name, unless that is all."""
    return table.select([name for name in table.column_names if name] or [""])


def names_in(table: Any, column: str) -> list[str]:
    names = table.column(column).cast(import_pyarrow().string())
    if names.null_count:
        raise InputError(f"a value is missing in the column {column!r}", "INVALID_FILE")
    return list(names.to_pylist())


def table_of_vectors(names: list[str], vectors: NDArray[np.float32], frame_id: str = "") -> Any:
    arrow = import_pyarrow()
    column = arrow.FixedSizeListArray.from_arrays(vectors.ravel(), vectors.shape[1])
    columns = {"name": arrow.array(names, arrow.string()), "vector": column}
    return arrow.table(columns, metadata={FRAME_KEY: frame_id} if frame_id else None)


def write_vectors(path: str, names: list[str], vectors: NDArray[np.float32], frame_id: str) -> None:
    table = table_of_vectors(names, vectors, frame_id)
    import_pyarrow().parquet.write_table(table, path, use_dictionary=False)
