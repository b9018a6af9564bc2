"""The keywords `features` and `tags`, as rows of a vertex, a tag or column, and a value."""

import numbers
import os
import sys
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from schurvec import _core
from schurvec._errors import InputError
from schurvec._input.columns import Column, RowError, as_vertices, refuse_first
from schurvec._input.tables import ArrayTable, ArrowTable, PandasTable, Table, is_missing
from schurvec._options import Reading
from schurvec._vertices import Vertex, Vocabulary, spell
from schurvec._work import log

Fields = list[tuple[str, _core.Edges]]  # Each with the field of the API's request that it is for.


def is_a(value: object, module: str, *names: str) -> bool:
    """Imports nothing: whoever holds such a value has imported its module."""
    return any(isinstance(value, getattr(sys.modules.get(module), name, ())) for name in names)


def open_features(
    reading: Reading, graph: Any, vocabulary: Vocabulary, work: _core.Work, *, partial: bool = False
) -> Fields:
    """Their vertices join `vocabulary`. They are `partial` if they are for a graph that exists."""
    table, tags = reading.get("features"), reading.get("tags")
    chosen, ignored = (_labels(reading.get(key)) for key in ("feature_columns", "ignore_columns"))
    if (chosen or ignored) and (table is None or _is_sparse(table)):
        message = "feature_columns and ignore_columns need a table of features"
        raise InputError(message, "INVALID_OPTION")
    options = _core.FeatureOptions(reading.get("encoding") or "", chosen, ignored, partial)

    fields: Fields = []
    if isinstance(table, str | os.PathLike):
        parts = _core.features_of_file(os.fsencode(table), options, work)
        fields += zip(("tags", "numbers"), parts, strict=True)
    elif _is_sparse(table):
        fields.append(("tags", _tags_of(table, vocabulary)))
    elif table is not None:
        vertices, columns = _columns_of(table, graph)
        parts = _core.features_of_columns(vocabulary.add(vertices), columns, options, work)
        fields += zip(("tags", "numbers"), parts, strict=True)
    if isinstance(tags, str | os.PathLike):
        fields.append(("tags", _core.tags_of_file(os.fsencode(tags), options)))
    elif tags is not None:
        fields.append(("tags", _tags_of(tags, vocabulary)))
    return fields


def _is_sparse(value: object) -> bool:
    return is_a(value, "scipy.sparse", "sparray", "spmatrix")


def _labels(given: Any) -> list[str]:
    return [] if given is None else list(map(spell, [given] if np.isscalar(given) else given))


def _cells(column: Column, missing: Any) -> Any:
    """Numbers with NaN for an empty cell, or else texts."""
    distinct = column.distinct
    if distinct is None or all(_is_number(each) or is_missing(each) for each in distinct):
        return np.where(missing, np.nan, column.numbers())
    texts = np.array([*map(spell, distinct), ""], dtype=object)
    return texts[np.where(missing, -1, column.values)].tolist()


def _is_number(value: object) -> bool:
    return isinstance(value, numbers.Number | np.bool_) and not isinstance(value, complex)


def _vertices_in(table: Table, what: str) -> Column:
    column, missing = table.column(0)
    try:
        refuse_first(missing, lambda _: "the vertex is missing")
        return as_vertices(column)
    except RowError as error:
        message = f"{what}, {table.describe_row(error.row)}: {error.cause}"
        raise InputError(message, "INVALID_GRAPH") from None


def _columns_of(given: Any, graph: Any) -> tuple[list[Vertex], list[tuple[str, Any]]]:
    if is_a(graph, "networkx", "Graph") and (given is True or isinstance(given, list | tuple)):
        return _attributes_of(graph, given)
    table: Table
    if is_a(given, "pandas", "DataFrame", "Series"):
        frame = given.to_frame() if given.ndim == 1 else given
        if _first_column_names_rows(frame):
            log.info("features: the column %r names the vertices", frame.columns[0])
            table = PandasTable(frame)
        else:
            table = PandasTable(frame.set_axis(frame.index.to_flat_index()), [""])
    elif hasattr(given, "__arrow_c_stream__"):
        table = ArrowTable.of(given)
    else:
        return _rows_of_array(given)
    codes, distinct = _vertices_in(table, "features").coded()
    places = range(1, len(table.labels))
    columns = [(spell(table.labels[i]), _cells(*table.column(i))) for i in places]
    if is_a(given, "pandas", "DataFrame"):
        _keep_categories_as_text(given, columns)
    return [distinct[code] for code in codes], columns


def _first_column_names_rows(frame: Any) -> bool:
    """The index does that, unless pandas has only counted the rows and this column holds ids."""
    if frame.index.names != [None] or frame.index.dtype.kind not in "iu" or frame.shape[1] < 2:
        return False
    first = frame.iloc[:, 0]
    beyond_chance = first.dtype.kind != "f" and len(first) >= 20 and first.is_unique
    return beyond_chance or _core.names_vertices(spell(frame.columns[0]))


def _keep_categories_as_text(frame: Any, columns: list[tuple[str, Any]]) -> None:
    categories = {spell(label) for label, kind in frame.dtypes.items() if kind.name == "category"}
    for i, (name, cells) in enumerate(columns):
        if name in categories and isinstance(cells, np.ndarray):
            columns[i] = name, ["" if np.isnan(cell) else spell(cell) for cell in cells]


def _rows_of_array(given: Any) -> tuple[list[Vertex], list[tuple[str, Any]]]:
    try:
        array = np.asarray(given, dtype=np.float64)
    except (TypeError, ValueError):
        array = np.empty(0)
    if array.ndim != 2:
        raise InputError(
            "features are a path, a DataFrame, a matrix of numbers with a row for each vertex from "
            "0, or the names of a NetworkX graph's attributes",
            "INVALID_OPTION",
        )
    return list(range(len(array))), [(str(i), cells.copy()) for i, cells in enumerate(array.T)]


def _attributes_of(graph: Any, names: Any) -> tuple[list[Vertex], list[tuple[str, Any]]]:
    """An attribute that is a vector of numbers gives a column for each."""
    rows: list[dict[str, Any]] = []
    found = set()
    for _, data in graph.nodes(data=True):
        row: dict[str, Any] = {}
        rows.append(row)
        for name, value in data.items():
            if names is True or name in names:
                found.add(name)
                if isinstance(value, list | tuple | np.ndarray):
                    row |= {f"{name}[{i}]": each for i, each in enumerate(value)}
                else:
                    row[spell(name)] = value
    for name in () if names is True else names:
        if name not in found:
            raise InputError(f"no node has the attribute {name!r}", "INVALID_OPTION")
    columns = []
    for name in dict.fromkeys(name for row in rows for name in row):
        values = [row.get(name) for row in rows]
        missing = np.array(list(map(is_missing, values)))
        columns.append((name, _cells(Column.of_objects(values), missing)))
    return list(graph), columns


def _tags_of(given: Any, vocabulary: Vocabulary) -> _core.Edges:
    if _is_sparse(given):
        entries = given.tocoo()
        vocabulary.add(range(entries.shape[0]))
        rows, columns = entries.row.astype(np.int64), entries.col.astype(np.int64)
        return _core.numbered_edges(rows, columns, entries.data.astype(np.float64), 0)
    if isinstance(given, Mapping):
        given = [row for vertex, tags in given.items() for row in _rows_of_tags(vertex, tags)]
    table: Table
    if is_a(given, "pandas", "DataFrame"):
        table = PandasTable(given)
    else:
        table = ArrowTable.of(given) if hasattr(given, "__arrow_c_stream__") else ArrayTable(given)
    head = table.head(1)
    if not head or len(head[0]) not in (2, 3):
        raise InputError(
            "tags must be rows of a vertex, a tag and perhaps a value", "INVALID_GRAPH"
        )

    vertex_codes, vertices = _vertices_in(table, "tags").coded()
    column, missing = table.column(1)
    tag_codes, tags = column.coded()
    values = table.column(2) if len(head[0]) == 3 else None
    amounts = None if values is None else np.where(values[1], np.nan, values[0].numbers())
    if amounts is not None and (bad := ~missing & ~(np.isfinite(amounts) & (amounts >= 0))).any():
        place = table.describe_row(int(bad.argmax()))
        raise InputError(f"tags, {place}: the value must be finite and at least 0", "INVALID_GRAPH")
    names = vocabulary.add(vertices) + list(map(spell, tags))
    kept = None if amounts is None else amounts[~missing]
    return _core.named_tags(
        vertex_codes[~missing], tag_codes[~missing] + len(vertices), kept, names
    )


def _rows_of_tags(vertex: Vertex, tags: Any) -> list[tuple[Vertex, Any, Any]]:
    if isinstance(tags, Mapping):
        return [(vertex, tag, value) for tag, value in tags.items()]
    many = isinstance(tags, Iterable) and not isinstance(tags, str | bytes)
    return [(vertex, tag, 1) for tag in (dict.fromkeys(tags) if many else [tags])]
