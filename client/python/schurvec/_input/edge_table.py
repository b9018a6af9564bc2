"""Reads a table's edges from the columns that the core would choose in a file."""

from typing import Any

import numpy as np

from schurvec import _core
from schurvec._errors import InputError
from schurvec._input.columns import Column, RowError, Source, refuse_first, source_of
from schurvec._input.matrices import read_matrix
from schurvec._input.tables import PandasTable, Table, is_missing
from schurvec._options import ATTRIBUTES, Reading
from schurvec._vertices import spell

_SAMPLE_ROWS = 256


def _cell(value: object) -> str:
    return "" if is_missing(value) else spell(value)


def _names_columns(reading: Reading) -> bool:
    return any(reading.get(f"{role}_column") is not None for role in ("source", "target", "weight"))


def _is_matrix(table: Table, reading: Reading) -> bool:
    if len(table.labels) < 2 or _names_columns(reading):
        return False
    if reading.get("format") == "matrix":
        return True
    rows = [list(map(_cell, row)) for row in table.head(_SAMPLE_ROWS)]
    return _core.is_matrix(list(map(spell, table.labels)), rows, reading.native())


def _index_names_rows_of_matrix(frame: Any, reading: Reading) -> bool:
    index, labels = frame.index, list(frame.columns)
    flat = index.nlevels == frame.columns.nlevels == 1
    if not flat or frame.empty or any(kind.kind not in "iufb" for kind in frame.dtypes):
        return False
    if index.name is not None and frame.columns.name is not None:  # As after crosstab or pivot.
        return not (_names_columns(reading) or _core.names_both_ends(list(map(str, labels))))
    # A few edges under pandas' own numbers have the same labels on both axes too.
    few = labels == list(range(len(labels))) and len(labels) <= 4 and not reading.get("format")
    if few and (len(frame) != len(labels) or frame.to_numpy().diagonal().any()):
        return False
    return _is_matrix(PandasTable(frame, [index.name or ""]), reading)


def read_frame(frame: Any, reading: Reading, work: _core.Work) -> Source:
    """The index of a DataFrame or Series may name the rows of a matrix, or be an end of edges."""
    frame = frame.to_frame() if frame.ndim == 1 else frame
    if _index_names_rows_of_matrix(frame, reading):
        return _read_as_matrix(PandasTable(frame, [""]), reading, work)
    index, labels = frame.index, list(frame.columns)
    counts_rows = index.names == [None] and index.dtype.kind in "iu"
    levels = ["" if name is None else str(name) for name in index.names]
    ends = [reading.get("source_column"), reading.get("target_column")]
    asked = any(end is not None and end in index.names and end not in labels for end in ends)
    if asked or (
        not counts_rows
        and None in ends
        and _core.index_holds_data(levels, list(map(str, labels)), not index.is_unique)
    ):
        named = [f"level {i}" if name is None else name for i, name in enumerate(index.names)]
        return read_table(PandasTable(frame, named), reading, work)
    return read_table(PandasTable(frame), reading, work)


def _read_as_matrix(table: Table, reading: Reading, work: _core.Work) -> Source:
    named = ["format"] if reading.get("format") == "matrix" else []
    reading.refuse_all_but("a matrix", "bipartite", "unweighted", *named, *ATTRIBUTES)
    return read_matrix(table, reading.native(), work)


def read_table(table: Table, reading: Reading, work: _core.Work) -> Source:
    unnamed = table.labels == list(range(len(table.labels)))
    if not unnamed and _is_matrix(table, reading):
        return _read_as_matrix(table, reading, work)
    reading.refuse_file_options(table.title)
    # As in a file, true and false are weights only in a column that is named so.
    sample = [
        [
            str(value) if isinstance(value, bool | np.bool_) and not unnamed else _cell(value)
            for value in row
        ]
        for row in table.head(_SAMPLE_ROWS)
    ]
    header = [] if unnamed else list(map(str, table.labels))
    options = reading.native(table.labels)
    source, target, weight = (
        _core.choose_columns(table.title, header, sample, options, work) if sample else (0, 1, None)
    )

    def column(index: int, role: str) -> Column:
        if not sample:
            return Column.of_objects([])
        values, missing = table.column(index)
        refuse_first(
            missing,
            lambda _: f"the {role} is missing; drop or fill such rows ({missing.sum():,} in all)",
        )
        return values

    try:
        return source_of(
            column(source, "source"),
            column(target, "target"),
            None if weight is None else column(weight, "weight"),
            bipartite=options.bipartite,
            signed=options.signed_weights,
        )
    except RowError as error:
        place = f"{table.title}, {table.describe_row(error.row)}"
        raise InputError(f"{place}: {error.cause}", "INVALID_GRAPH") from None
