"""What answers a result's queries. Here a vertex is always its name."""

import dataclasses
from functools import cached_property
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from schurvec import _core
from schurvec._errors import InputError, NotFoundError

Vectors: TypeAlias = NDArray[np.float32]
NeighborLists: TypeAlias = list[list[tuple[str, float]]]


@dataclasses.dataclass(frozen=True)
class Info:
    """How an embedding came about. What is not known, or does not apply, is None.

    Attributes:
        dimension: The length of each vector.
        method: Such as "pooled".
        rank: The rank of the factors, at most `dimension`.
        id: What a server knows it by.
        drift: With `frame=`, one minus the median cosine between old and new vectors.
        shared_terminals: With `frame=`, how many terminals the base has too.
    """

    dimension: int
    method: str | None = None
    rank: int | None = None
    id: str | None = None
    drift: float | None = None
    shared_terminals: int | None = None


class Rows(NamedTuple):
    names: list[str]
    vectors: Vectors


class Recipe(NamedTuple):
    """What a later embedding inherits in this frame. Bare vectors have neither part."""

    options: dict[str, str]
    parts: dict[str, bytes]


class NewVertex(NamedTuple):
    """A vertex that is not in the graph, by its edges."""

    name: str
    neighbors: list[str]
    weights: list[float]


class Search(NamedTuple):
    """How to choose neighbours."""

    most: int
    similarity: _core.Similarity
    prefix: str
    unlinked: bool


class Backend:
    """Answers from the terminals' vectors alone. Subclasses can place other vertices too."""

    def __init__(self, info: Info, rows: Rows | None, recipe: Recipe | None = None) -> None:
        self.info = info
        self.recipe = recipe or Recipe({}, {})
        self.graph: _core.Graph | None = None  # If it is in this process.
        self._rows = rows

    @property
    def rows(self) -> Rows:
        assert self._rows is not None
        return self._rows

    @cached_property
    def row_of(self) -> dict[str, int]:
        names = self.rows.names
        return dict(zip(reversed(names), reversed(range(len(names))), strict=True))

    @cached_property
    def named_rows(self) -> _core.NamedRows:
        return _core.NamedRows(*self.rows)

    def lookup(self, names: list[str], new: list[NewVertex], work: _core.Work) -> Vectors:
        if self._rows is None or new or not all(map(self.row_of.__contains__, names)):
            return self._place(names, new, work)
        return self.rows.vectors[list(map(self.row_of.__getitem__, names))]

    def neighbors(
        self, queries: list[str] | Vectors, search: Search, work: _core.Work
    ) -> NeighborLists:
        if search.unlinked and self.graph is None:
            message = f"unlinked needs the edges, but {_HAS_NO_GRAPH}; give load() the graph"
            raise InputError(message, "TERMINALS_ONLY")
        graph = self.graph if search.unlinked else None
        if isinstance(queries, list):
            names, vectors = queries, self.lookup(queries, [], work)
        else:
            names, vectors = [], queries
        return self.named_rows.search(
            vectors, names, search.most, search.similarity, search.prefix, graph, work
        )

    def scores(self, ends: list[str], similarity: _core.Similarity, work: _core.Work) -> Vectors:
        """`ends` has the two names of each pair in turn."""
        places: dict[str, int] = {}
        rows = np.array([places.setdefault(name, len(places)) for name in ends], dtype=np.int64)
        return _core.score_pairs(self.lookup(list(places), [], work), rows, similarity)[:, 0].copy()

    def _place(self, names: list[str], new: list[NewVertex], work: _core.Work) -> Vectors:
        """Like lookup(), when the terminals' rows do not suffice."""
        other = next((name for name in names if name not in self.row_of), None)
        what = "a new vertex" if other is None else repr(other)
        raise NotFoundError(f"{what} is not a terminal, and {_HAS_NO_GRAPH}", "TERMINALS_ONLY")


_HAS_NO_GRAPH = "a result that was saved or pickled does not have its graph"
