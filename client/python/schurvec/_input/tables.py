"""One view of the tables of pandas, Arrow and NumPy."""

import abc
from collections.abc import Hashable, Iterable, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from schurvec._errors import InputError
from schurvec._input.columns import Column
from schurvec._parquet import import_pyarrow

Missing = NDArray[np.bool_]

_HEAD_COLUMNS = 1000  # A matrix may have many more.


class Table(abc.ABC):
    title: str  # What messages call it.
    labels: list[Hashable]  # Of the columns. Empty if they have none.

    @abc.abstractmethod
    def head(self, count: int) -> list[list[Any]]:
        """The first rows."""

    @abc.abstractmethod
    def column(self, index: int) -> tuple[Column, Missing]:
        """The values, of which those marked as missing mean nothing."""

    def describe_row(self, row: int) -> str:
        return f"row {row}"


class PandasTable(Table):
    def __init__(self, frame: Any, index_labels: Sequence[Hashable] = ()) -> None:
        """With `index_labels`, the levels of the index are the first columns."""
        self._frame = frame
        self._levels = len(index_labels)
        self.title = "the DataFrame"
        self.labels = [*index_labels, *frame.columns]

    def head(self, count: int) -> list[list[Any]]:
        head = self._frame.iloc[:count, :_HEAD_COLUMNS].astype(object)
        rows = head.where(head.notna(), None).to_numpy().tolist()
        levels = [head.index.get_level_values(level).tolist() for level in range(self._levels)]
        return [[*(level[i] for level in levels), *row] for i, row in enumerate(rows)]

    def column(self, index: int) -> tuple[Column, Missing]:
        if index < self._levels:
            series = self._frame.index.get_level_values(index).to_series()
        else:
            series = self._frame.iloc[:, index - self._levels]
        missing = series.isna().to_numpy()
        if series.dtype.kind in "iuf":
            plain = getattr(series.dtype, "numpy_dtype", series.dtype)
            whole = series.fillna(0) if missing.any() else series
            return Column(whole.to_numpy(dtype=plain)), missing
        try:
            codes, distinct = series.factorize()
        except TypeError:
            return Column.of_objects(series), missing
        return Column(codes, distinct.tolist()), missing

    def describe_row(self, row: int) -> str:
        return f"index {self._frame.index[row : row + 1].tolist()[0]!r}"


class ArrowTable(Table):
    def __init__(self, table: Any, title: str) -> None:
        self._table = table
        self.title = title
        self.labels = list(table.column_names)

    @staticmethod
    def of(stream: Any) -> "ArrowTable":
        """For anything with Arrow's stream interface, such as a Polars DataFrame."""
        table = import_pyarrow().table(stream)
        from schurvec._arrow import arrange_index

        titles = arrange_index(table)
        return ArrowTable(
            table.select(list(titles)).rename_columns(list(titles.values())), "the table"
        )

    def head(self, count: int) -> list[list[Any]]:
        columns = (column.to_pylist() for column in self._table.slice(0, count).columns)
        return list(map(list, zip(*columns, strict=True)))

    def column(self, index: int) -> tuple[Column, Missing]:
        arrow = import_pyarrow()
        from schurvec._arrow import plain

        column = plain(self._table.column(index))
        missing = column.is_null(nan_is_null=True).to_numpy(zero_copy_only=False)
        if arrow.types.is_integer(column.type) or arrow.types.is_floating(column.type):
            return Column(column.fill_null(0).to_numpy()), missing
        if arrow.types.is_nested(column.type):
            return Column.of_objects(column.to_pylist()), missing
        coded = column.dictionary_encode()
        return Column(coded.indices.fill_null(0).to_numpy(), coded.dictionary.to_pylist()), missing


class ArrayTable(Table):
    """Rows of two vertices and perhaps a weight, or the two rows of an `edge_index`."""

    def __init__(self, edges: Any) -> None:
        self.title = "the array"
        self.labels = []
        self._columns: list[Any]
        if not hasattr(edges, "__array__"):
            self.title = "the list"
            self._columns = _columns_of_rows(edges)
        elif (array := np.asarray(edges)).dtype.names:
            self.labels = list(array.dtype.names)
            self._columns = [array[name] for name in array.dtype.names]
        elif array.ndim == 2 and array.shape[1] in (2, 3):
            self._columns = list(array.T)
        elif array.ndim == 2 and len(array) == 2:
            self._columns = list(array)
        else:
            raise InputError(
                f"an array of edges has the shape (m, 2), (m, 3) or (2, m), not {array.shape}; "
                "give an adjacency matrix as scipy.sparse.csr_array(matrix)",
                "INVALID_GRAPH",
            )

    def head(self, count: int) -> list[list[Any]]:
        return list(map(list, zip(*(column[:count] for column in self._columns), strict=True)))

    def column(self, index: int) -> tuple[Column, Missing]:
        values = self._columns[index]
        if isinstance(values, np.ndarray):
            if values.dtype.kind in "iuf":
                return Column(values), np.isnan(values)
            values = values.tolist()
        column = Column.of_objects(values)
        missing = np.array(list(map(is_missing, column.distinct or [])), dtype=bool)
        return column, missing[column.values]


def is_missing(value: object) -> bool:
    if isinstance(value, float | np.floating):
        return bool(np.isnan(value))
    return value is None or type(value).__name__ in ("NAType", "NaTType")


def _columns_of_rows(edges: Any) -> list[Any]:
    if not isinstance(edges, Iterable) or isinstance(edges, dict | bytes):
        raise InputError(
            "a graph is a path, a DataFrame, an array of edges, a SciPy sparse matrix or a "
            f"NetworkX graph, not {type(edges).__name__}",
            "INVALID_GRAPH",
        )
    rows = list(edges)
    for number, row in enumerate(rows):
        is_row = isinstance(row, tuple | list | np.ndarray)
        if not is_row or len(row) not in (2, 3) or len(row) != len(rows[0]):
            raise InputError(
                f"the list, row {number}: the rows must all be (source, target) or all be "
                f"(source, target, weight), and this is {row!r:.100}",
                "INVALID_GRAPH",
            )
    return list(zip(*rows, strict=True))
