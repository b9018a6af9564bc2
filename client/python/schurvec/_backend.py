"""What answers a result's queries. Here a vertex is always its name."""

import dataclasses
from functools import cached_property
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from schurvec import _core

Vectors: TypeAlias = NDArray[np.float32]
NeighborLists: TypeAlias = list[list[tuple[str, float, list[str]]]]  # With the reasons of each.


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
        frame_id: Equal for vectors that can be compared with each other.
        changes: For an index, the edges that have changed since it was built. Its `drift` is also
            since then.
    """

    dimension: int
    method: str | None = None
    rank: int | None = None
    id: str | None = None
    drift: float | None = None
    shared_terminals: int | None = None
    frame_id: str | None = dataclasses.field(default=None, compare=False)
    changes: int | None = None

    @property
    def directed(self) -> bool:
        """Whether the first half of each vector sends, and the second receives."""
        return (self.frame_id or "").endswith(_core.DIRECTED_MARK)


class Rows(NamedTuple):
    names: list[str]
    vectors: Vectors


class Recipe(NamedTuple):
    """What a later embedding inherits in this frame. Bare vectors have neither part."""

    options: dict[str, str]
    parts: dict[str, bytes]


class NewVertex(NamedTuple):
    """A vertex that is not in the graph, by its edges and its features."""

    name: str
    neighbors: list[str]
    weights: list[float]
    tags: dict[str, float]
    numbers: dict[str, float]


class Filter(NamedTuple):
    prefix: str
    among: list[str] | None
    exclude: list[str] | None


class Search(NamedTuple):
    most: int
    similarity: _core.Similarity
    filter: Filter
    unlinked: bool


class Wish(NamedTuple):
    most: int
    filter: Filter
    explain: bool


class Backend:
    """Asks the core's model, which is made of the rows if it was not given."""

    def __init__(self, info: Info, rows: Rows | None, recipe: Recipe | None = None) -> None:
        self.info = info
        self.recipe = recipe or Recipe({}, {})
        self.graph: _core.Graph | None = None  # For vectors from a file.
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
    def model(self) -> _core.Model:
        return _core.Model(*self.rows, *self.recipe, self.info.frame_id or "", self.graph)

    @property
    def queries(self) -> _core.Queries:
        return self.model

    def describe(self, work: _core.Work) -> Info:
        return self.info

    def has_rows(self, names: list[str]) -> bool:
        return self._rows is not None and all(map(self.row_of.__contains__, names))

    def lookup(self, names: list[str], new: list[NewVertex], work: _core.Work) -> Vectors:
        if not new and self.has_rows(names):
            return self.rows.vectors[list(map(self.row_of.__getitem__, names))]
        return self.queries.lookup(names, new, work)[1].copy()

    def neighbors(
        self, queries: list[str] | Vectors, search: Search, work: _core.Work
    ) -> NeighborLists:
        count, similarity, only, unlinked = search
        return self.queries.neighbors(
            queries, count, similarity, _core.Filter(*only), unlinked, work
        )

    def recommend(
        self, names: list[str], new: list[NewVertex], wish: Wish, work: _core.Work
    ) -> NeighborLists:
        count, only, explain = wish
        return self.queries.recommend(names, new, count, _core.Filter(*only), explain, work)

    def scores(self, ends: list[str], similarity: _core.Similarity, work: _core.Work) -> Vectors:
        """`ends` has the two names of each pair in turn."""
        return self.queries.scores(ends, similarity, work)[:, 0].copy()
