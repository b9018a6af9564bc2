"""Parquet, through pyarrow. Vectors have the columns `name` and `vector`, as on Spark."""

import os
from typing import Any

import numpy as np
from numpy.typing import NDArray

from schurvec import _core
from schurvec._errors import InputError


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


def read_table(path: str) -> Any:
    arrow = import_pyarrow()
    try:
        # pyarrow would take a relative path such as "s3:x" for an address.
        return arrow.parquet.read_table(os.path.abspath(path))
    except (arrow.ArrowException, OSError) as error:
        raise InputError(f"{path}: {error}", "INVALID_FILE") from None


def without_index(table: Any) -> Any:
    """Leaves out what pandas saved of an index that has no name."""
    return table.select([name for name in table.column_names if "__index_level_" not in name])


def names_in(table: Any, column: str) -> list[str]:
    names = table.column(column).cast(import_pyarrow().string())
    if names.null_count:
        raise InputError(f"a value is missing in the column {column!r}", "INVALID_FILE")
    return list(names.to_pylist())


def vectors_in(table: Any) -> tuple[list[str], NDArray[np.float32]]:
    rows = table.column("vector").to_numpy(zero_copy_only=False)
    return names_in(table, "name"), np.stack(rows)


def table_of_vectors(names: list[str], vectors: NDArray[np.float32], frame_id: str = "") -> Any:
    arrow = import_pyarrow()
    column = arrow.FixedSizeListArray.from_arrays(vectors.ravel(), vectors.shape[1])
    columns = {"name": arrow.array(names, arrow.string()), "vector": column}
    return arrow.table(columns, metadata={FRAME_KEY: frame_id} if frame_id else None)


def write_vectors(path: str, names: list[str], vectors: NDArray[np.float32], frame_id: str) -> None:
    table = table_of_vectors(names, vectors, frame_id)
    import_pyarrow().parquet.write_table(table, path, use_dictionary=False)
