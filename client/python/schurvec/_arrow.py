"""Arrow's many types of column, brought down to a few, and as the core's readers take them."""

from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv

from schurvec import _core

_UUID_GROUPS = r"(.{8})(.{4})(.{4})(.{4})(.{12})"


def plain(column: Any) -> Any:
    """One array, without a dictionary, views or an extension type. A UUID becomes text."""
    if isinstance(column, pa.ChunkedArray):
        return pa.concat_arrays(list(map(plain, column.chunks or [pa.nulls(0)])))
    if pa.types.is_dictionary(column.type):
        return plain(column.dictionary).take(column.indices)
    if isinstance(column, pa.ExtensionArray):
        if column.type.extension_name != "arrow.uuid":
            return plain(column.storage)
        digits = pa.array([each and each.hex() for each in column.storage.to_pylist()], pa.string())
        return pc.replace_substring_regex(digits, _UUID_GROUPS, r"\1-\2-\3-\4-\5")
    if str(column.type) in ("string", "string_view"):
        return column.cast(pa.large_string())
    return column.cast(pa.large_binary()) if str(column.type) == "binary_view" else column


def is_vector(kind: Any) -> bool:
    return "list" in type(kind).__name__.lower() and pa.types.is_floating(kind.value_type)


def _text_or_hex(value: bytes | None) -> str | None:
    text = None if value is None else value.decode(errors="replace")
    return value.hex() if value and text and ("\ufffd" in text or "\0" in text) else text


def as_text_if_bytes(column: Any) -> Any:
    """Bytes that are no text are spelt in hexadecimal."""
    if "binary" not in str(column.type) or pa.types.is_nested(column.type):
        return column
    return pa.array(list(map(_text_or_hex, column.to_pylist())), pa.large_string())


def _cells(column: Any) -> Any:
    kind = column.type
    if is_vector(kind):
        joined = pc.binary_join(column.cast(pa.list_(pa.string())), ",")
        return pc.binary_join_element_wise("[", joined, "]", "")
    if pa.types.is_decimal(kind):  # A database's 7.000 is the id 7.
        return pc.replace_substring_regex(column.cast(pa.string()), r"^(0)E-\d+$|\.0+$", r"\1")
    if not pa.types.is_floating(kind):
        return column
    # pandas turns a column of integers into floats, and writes NaN, when one is missing.
    column = pa.array(column.to_numpy(zero_copy_only=False).astype(np.float64), from_pandas=True)
    try:
        return column.cast(pa.int64())
    except pa.ArrowInvalid:
        return column


def write_csv(table: Any, file: Any, *, header: bool) -> None:
    """The columns of `table` are plain."""
    # No reader could tell these headers from data.
    names = [f"column {name}" if name.isdigit() else name for name in table.column_names]
    if len(names) == 1 and not is_vector(table.schema.types[0]):
        names = ["name"]
    cells = [_cells(column.combine_chunks()) for column in table.columns]
    pa.csv.write_csv(pa.table(cells, names), file, pa.csv.WriteOptions(include_header=header))


def arrange_index(table: Any) -> dict[str, str]:
    """The columns to read, in order, with their titles. pandas saves its index last."""
    saved = (table.schema.pandas_metadata or {}).get("index_columns", [])
    levels = {
        name: "" if "__index_level_" in name or name == "__null_dask_index__" else name
        for name in table.column_names
        if name in saved or "__index_level_" in name
    }
    others = {name: name for name in table.column_names if name not in levels}
    if not levels or not others:
        return others | levels
    head = list(zip(*(table.column(name)[:1000].to_pylist() for name in levels), strict=True))
    counts_rows = list(levels.values()) == [""] and all(type(row[0]) is int for row in head)
    repeats = len(set(head)) < len(head)
    if (
        not counts_rows
        and len(levels) + len(others) > 2
        and _core.index_holds_data(list(levels.values()), list(others), repeats)
    ):
        return {name: title or f"level {name[-3]}" for name, title in levels.items()} | others
    # An index without a name may still name the rows of a matrix or of vectors, as in a CSV file.
    kinds = [table.schema.field(name).type for name in others]
    of_numbers = any(map(is_vector, kinds)) or (
        len(kinds) > 3 and all(map(pa.types.is_floating, kinds))
    )
    if list(levels.values()) == [""] and (of_numbers or not counts_rows):
        return levels | others
    return others | {name: title for name, title in levels.items() if title}
