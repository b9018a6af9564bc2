"""Hands columns of vertices and weights to the core, with no Python for each row of numbers."""

from collections.abc import Callable, Iterable, Sequence
from decimal import Decimal
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from schurvec import _core
from schurvec._errors import InputError
from schurvec._vertices import Vertex, Vocabulary


class Source(NamedTuple):
    """A graph on its way to the core."""

    edges: _core.Edges
    vocabulary: Vocabulary
    repeatable: bool = True  # A pipe is not.
    directed: bool = False
    features: Sequence[tuple[str, _core.Edges]] = ()  # By the fields of the API's request.

    def build(self, work: _core.Work) -> _core.Graph:
        return self.edges.build(work, self.directed, self.features)


class Column(NamedTuple):
    """Numbers; or, with `distinct`, the place of each value in that list."""

    values: NDArray[Any]
    distinct: list[Any] | None = None

    @staticmethod
    def of_objects(objects: Iterable[Any]) -> "Column":
        places: dict[Any, int] = {}
        try:
            codes = [places.setdefault(value, len(places)) for value in objects]
        except TypeError as error:
            raise InputError(f"vertices must be hashable: {error}", "INVALID_GRAPH") from None
        return Column(np.array(codes, dtype=np.int64), list(places))

    def at(self, row: int) -> Any:
        value = self.values[row].item()
        return value if self.distinct is None else self.distinct[value]

    def numbers(self) -> NDArray[np.float64]:
        """NaN for a value that is none."""
        if self.distinct is None:
            return np.ascontiguousarray(self.values, dtype=np.float64)
        known = np.array([*map(_number_or_nan, self.distinct), np.nan])  # Place -1 is missing.
        return np.asarray(known[self.values], np.float64)

    def coded(self) -> tuple[NDArray[np.int64], list[Any]]:
        if self.distinct is not None:
            return self.values.astype(np.int64), self.distinct
        distinct, codes = np.unique(self.values, return_inverse=True)
        return codes.astype(np.int64), distinct.tolist()


class RowError(Exception):
    """A fault in one row. Whoever knows what the rows are called turns it into an InputError."""

    def __init__(self, row: int, cause: str) -> None:
        super().__init__(row, cause)
        self.row = row
        self.cause = cause


def refuse_first(faulty: NDArray[np.bool_], cause: Callable[[int], str]) -> None:
    if faulty.any():
        row = int(faulty.argmax())
        raise RowError(row, cause(row))


def _is_whole_decimal(value: object) -> bool:
    return isinstance(value, Decimal) and value.is_finite() and value == value.to_integral_value()


def as_vertices(column: Column) -> Column:
    """Whole numbers become integers, since pandas turns 7 into 7.0 unasked, as databases do."""
    values = column.values
    if column.distinct is not None:
        return Column(
            values, [int(each) if _is_whole_decimal(each) else each for each in column.distinct]
        )
    if values.dtype.kind != "f":
        return column
    exact_below = 2.0 ** (np.finfo(values.dtype).nmant + 1)
    refuse_first(
        np.abs(values) >= exact_below,
        lambda row: (
            f"the vertex {values[row]} is too large for a {values.dtype} to hold exactly; "
            "load the column as integers or text"
        ),
    )
    integers = values.astype(np.int64)
    return Column(integers) if np.array_equal(integers, values) else column


def _as_ids(column: Column) -> NDArray[np.int64] | None:
    values = column.values
    if column.distinct is not None or values.dtype.kind not in "iu":
        return None
    if values.dtype == np.uint64 and values.max(initial=0) >= 2**63:
        return None
    return np.ascontiguousarray(values, dtype=np.int64)


def _number_or_nan(value: Any) -> float:
    try:
        return float(value)
    except (TypeError, ValueError):
        return np.nan


def _as_weights(
    column: Column, sources: Column, targets: Column, signed: bool
) -> NDArray[np.float64]:
    weights = column.numbers()
    if column.distinct is not None:
        refuse_first(
            np.isnan(weights),
            lambda row: (
                f"the weight {column.at(row)!r} is not a number; "
                "choose another with weight_column, or give unweighted=True"
            ),
        )
    refuse_first(
        ~np.isfinite(weights) | (weights < (-np.inf if signed else 0)),
        lambda row: _core.weight_fault(str(sources.at(row)), str(targets.at(row)), weights[row]),
    )
    return weights


def _names_of(
    codes: NDArray[np.int64], distinct: list[Vertex], vocabulary: Vocabulary
) -> list[str]:
    names = vocabulary.add(distinct)
    if fault := _core.first_name_fault(names):
        place, cause = fault
        refuse_first(codes == place, lambda _: cause)
        raise InputError(cause, "INVALID_GRAPH")
    return names


def source_of(
    sources: Column,
    targets: Column,
    weights: Column | None,
    *,
    bipartite: bool = False,
    signed: bool = False,
    numbered_vertices: int = 0,
) -> Source:
    """The graph with these edges.

    Its vertices also include all that the columns list as `distinct`, and the first
    `numbered_vertices` integers. Raises RowError.
    """
    sources, targets = as_vertices(sources), as_vertices(targets)
    values = None if weights is None else _as_weights(weights, sources, targets, signed)
    source_ids, target_ids = _as_ids(sources), _as_ids(targets)
    if source_ids is not None and target_ids is not None and not bipartite:
        edges = _core.numbered_edges(source_ids, target_ids, values, numbered_vertices)
        return Source(edges, Vocabulary(numbered=True))

    coded = sources.coded(), targets.coded()
    # Whatever integers an update adds to such a graph are to come back as integers too.
    integers = all(isinstance(each, int | np.integer) for _, distinct in coded for each in distinct)
    vocabulary = Vocabulary(numbered=integers and not bipartite)
    names: list[str] = []
    ends = []
    for (codes, distinct), prefix in zip(coded, ("source:", "target:"), strict=True):
        ends.append(codes + len(names))
        if bipartite:
            names += (prefix + name for name in _names_of(codes, distinct, Vocabulary()))
        else:
            names += _names_of(codes, distinct, vocabulary)
    return Source(_core.named_edges(ends[0], ends[1], values, names), vocabulary)
