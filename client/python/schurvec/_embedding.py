"""The result of embedding, wherever it was computed."""

import dataclasses
import operator
import os
from collections.abc import Iterable, Iterator, Mapping
from functools import cached_property
from typing import Any, Literal, TypeAlias, overload

import numpy as np
from numpy.typing import ArrayLike

from schurvec import _core
from schurvec._backend import Backend, Filter, Info, NewVertex, Search, Vectors, Wish
from schurvec._errors import InputError, NotFoundError
from schurvec._input import GraphLike, open_graph
from schurvec._input.features import open_features
from schurvec._options import Reading
from schurvec._vertices import Path, Vertex, Vocabulary, as_list
from schurvec._work import Watch

Neighbors: TypeAlias = list[tuple[Vertex, float]]
Similarity: TypeAlias = Literal["cosine", "dot"]

NewVertices: TypeAlias = Mapping[Vertex, Iterable[Vertex] | Mapping[Vertex, float]] | Any

_MOST_NEIGHBORS = 10_000


class Embedding:
    """A vector for each terminal. It comes from `embed`, `Client.embed` or `load`.

    It owns all that it uses, so the graph that it came from may change or go. Any number of threads
    may use it at once. Pickling keeps what `save` keeps, and the vertices as they are.
    """

    def __init__(
        self,
        backend: Backend,
        vocabulary: Vocabulary,
        terminals: list[Vertex] | None = None,
        *,
        progress: bool | None = None,
        threads: int | None = None,
        memory_limit: int | str | None = None,
    ) -> None:
        self._memory_limit = memory_limit
        self._backend = backend
        self._vocabulary = vocabulary
        self._terminals = terminals
        self._progress = progress
        self._threads = threads

    @property
    def info(self) -> Info:
        """Its method, rank, id and drift."""
        return self._backend.info

    @property
    def vectors(self) -> Vectors:
        """A read-only float32 row for each of `names`."""
        vectors = self._backend.rows.vectors
        vectors.flags.writeable = False
        return vectors

    @property
    def names(self) -> list[Vertex]:
        """The terminals as they were given. If none were, every vertex, sorted by name."""
        if self._terminals is None:
            self._terminals = self._vocabulary.vertices_of(self._backend.rows.names)
        return self._terminals

    def __len__(self) -> int:
        return len(self._backend.rows.names)

    def __iter__(self) -> Iterator[Vertex]:
        return iter(self.names)

    def __contains__(self, vertex: Vertex) -> bool:
        return self._vocabulary.name_of(vertex) in self._backend.row_of

    def __getitem__(self, vertex: Vertex) -> Vectors:
        """A terminal's row of `vectors`."""
        row = self._backend.row_of.get(self._vocabulary.name_of(vertex))
        if row is None:
            raise NotFoundError(
                f"{vertex!r} is not a terminal; lookup() gives other vertices", "UNKNOWN_VERTICES"
            )
        vector: Vectors = self.vectors[row]
        return vector

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> Vectors:
        return np.array(self.vectors, dtype) if copy else np.asarray(self.vectors, dtype)

    def __repr__(self) -> str:
        facts = vars(self._backend.info) | {"frame_id": None}
        known = (f"{key}={value!r}" for key, value in facts.items() if value is not None)
        return f"<schurvec.{type(self).__name__} {' '.join(known)}>"

    def __reduce__(self) -> tuple[Any, ...]:
        from schurvec import _files

        return _restore, (_files.arrays_of(self._backend), self.names)

    def to_pandas(self) -> Any:
        """A DataFrame of its own with a row for each terminal, and `names` as its index."""
        import pandas

        index = pandas.Index(self.names, name="name", tupleize_cols=False)
        return pandas.DataFrame(self.vectors, index=index, copy=True)

    def lookup(
        self,
        vertices: Iterable[Vertex] = (),
        *,
        new_vertices: NewVertices = None,
        features: Any = None,
        tags: Any = None,
    ) -> Vectors:
        """Rows in this embedding's frame for any vertices. Many at once cost little more than one.

        Args:
            vertices: Vertices of the graph, terminals or not.
            new_vertices: Vertices outside it, whose rows follow and are approximate. Each has a
                list of its neighbours, or a mapping from them to weights. Rows of a new vertex, a
                neighbour and perhaps a weight will also do, such as those of a DataFrame.
            features: Those of the new vertices, as for `embed`. They then need no neighbours.
            tags: Likewise.
        """
        names = self._names_of(vertices, "vertices")
        new = self._new_vertices(new_vertices)
        with self._watch() as work:
            if features is not None or tags is not None:
                new = _with_features(new, Reading({"features": features, "tags": tags}), work)
            rows = self._backend.lookup(names, new, work)
            if new or not self._backend.has_rows(names):  # `embed` has warned of its own.
                _core.warn_of_zero_rows(rows, work)
        return rows

    @overload
    def neighbors(
        self,
        vertex: Vertex,
        count: int = ...,
        *,
        similarity: Similarity = ...,
        prefix: str = ...,
        unlinked: bool = ...,
        among: Iterable[Vertex] | None = ...,
        exclude: Iterable[Vertex] | None = ...,
    ) -> Neighbors: ...

    @overload
    def neighbors(
        self,
        *,
        vertices: Iterable[Vertex] | None = ...,
        vectors: ArrayLike | None = ...,
        count: int = ...,
        similarity: Similarity = ...,
        prefix: str = ...,
        unlinked: bool = ...,
        among: Iterable[Vertex] | None = ...,
        exclude: Iterable[Vertex] | None = ...,
    ) -> list[Neighbors]: ...

    def neighbors(
        self,
        vertex: Vertex = None,
        count: int = 10,
        *,
        vertices: Iterable[Vertex] | None = None,
        vectors: ArrayLike | None = None,
        similarity: Similarity = "cosine",
        prefix: str = "",
        unlinked: bool = False,
        among: Iterable[Vertex] | None = None,
        exclude: Iterable[Vertex] | None = None,
    ) -> Neighbors | list[Neighbors]:
        """The nearest terminals, exactly, as (terminal, similarity), nearest first.

        Args:
            vertex: Any vertex that `lookup` takes. It is not its own neighbour.
            count: How many to give, after the filters.
            vertices: In place of `vertex`, gives a list for each of these.
            vectors: In place of `vertex`, gives a list for each row of this matrix.
            similarity: "cosine" or "dot".
            prefix: Keeps the terminals whose name starts so, such as "target:".
            unlinked: Leaves out the terminals that the vertex has an edge to.
            among: Keeps only these. Unknown ones are counted in a warning.
            exclude: Leaves out these.
        """
        if isinstance(vertex, list) and vertices is None:  # A list cannot be a vertex.
            vertex, vertices = None, vertex
        if sum(query is not None for query in (vertex, vertices, vectors)) != 1:
            raise InputError("give one of vertex, vertices and vectors", "INVALID_OPTION")
        queries = (
            self._names_of([vertex] if vertices is None else vertices, "vertices")
            if vectors is None
            else _as_queries(vectors, self._backend.info.dimension)
        )
        only = self._filter(prefix, among, exclude)
        search = Search(_checked_count(count), _similarity(similarity), only, bool(unlinked))
        with self._watch() as work:
            found = self._backend.neighbors(queries, search, work) if len(queries) else []
        terminal = self._terminal_named
        lists = [[(terminal(name), score) for name, score, _ in nearest] for nearest in found]
        return lists if vertex is None else lists[0]

    def recommend(
        self,
        vertex: Vertex = None,
        count: int = 10,
        *,
        vertices: Iterable[Vertex] | None = None,
        basket: Iterable[Vertex] | Mapping[Vertex, float] | None = None,
        new_vertices: NewVertices = None,
        prefix: str = "",
        among: Iterable[Vertex] | None = None,
        exclude: Iterable[Vertex] | None = None,
        explain: bool = False,
    ) -> list[Any]:
        """The terminals that a vertex is most likely to gain an edge to, as (item, score).

        On a two-sided graph they are of the other side. If too few are within reach, popular ones
        with the score 0 fill the list up, and a warning says so. It needs the graph.

        Args:
            vertex: Any vertex of the graph. It never gets itself, or what it already has.
            count: How many to give, after the filters.
            vertices: In place of `vertex`, gives a list for each of these.
            basket: In place of `vertex`, some items. One alone gives what goes with it.
            new_vertices: In place of `vertex`, gives a list for each; see `lookup`.
            prefix: Keeps those whose name starts so.
            among: Keeps only these, such as what is in stock. A warning counts unknown ones.
            exclude: Leaves out these.
            explain: Adds to each pick a list of the vertex's own neighbours that did most for it.
        """
        if isinstance(vertex, list) and vertices is None:  # A list cannot be a vertex.
            vertex, vertices = None, vertex
        if sum(query is not None for query in (vertex, vertices, basket, new_vertices)) != 1:
            message = "give one of vertex, vertices, basket and new_vertices"
            raise InputError(message, "INVALID_OPTION")
        listed = [vertex] if vertex is not None else () if vertices is None else vertices
        names = self._names_of(listed, "vertices")
        new = self._new_vertices(new_vertices if basket is None else {"basket": basket})
        wish = Wish(_checked_count(count), self._filter(prefix, among, exclude), bool(explain))
        with self._watch() as work:
            found = self._backend.recommend(names, new, wish, work) if names or new else []
            if filled := sum(picks[-1][1] == 0 for picks in found if picks):
                work.warn(
                    f"{filled:,} of {len(found):,} lists had too few items within reach; "
                    "popular ones, with the score 0, fill them up"
                )
        named, width = self._terminal_named, 3 if explain else 2
        lists = [
            [(named(name), score, list(map(named, own)))[:width] for name, score, own in picks]
            for picks in found
        ]
        return lists if vertex is None and basket is None else lists[0]

    def similarity(self, pairs: Any, *, similarity: Similarity = "cosine") -> Vectors:
        """The score of each pair of vertices, which may be any that `lookup` takes.

        With direction, it is that of an arc from the first to the second.

        Args:
            pairs: A list of pairs, or an array or DataFrame with two columns.
            similarity: "cosine" or "dot".
        """
        ends = [end for pair in _rows_of(pairs, "pair", (2,)) for end in pair]
        with self._watch() as work:
            return self._backend.scores(
                self._names_of(ends, "pairs"), _similarity(similarity), work
            )

    def save(self, path: Path, *, normalize: bool = False) -> None:
        """Writes a file, whole or not at all, in the format that its extension names.

        `.npz` keeps all that `frame=` needs. `.parquet` and the command line's other formats keep
        the names and the vectors. None keeps the graph. `normalize` scales each vector to length 1.
        """
        from schurvec import _files  # It imports more than all the rest of the package.

        with self._watch() as work:
            _files.write(path, self._backend, self.names, normalize, work)

    def _watch(self) -> Watch:
        return Watch(self._progress, self._threads, self._memory_limit)

    def _filter(
        self, prefix: str, among: Iterable[Vertex] | None, exclude: Iterable[Vertex] | None
    ) -> Filter:
        return Filter(
            prefix,
            None if among is None else self._names_of(among, "among"),
            None if exclude is None else self._names_of(exclude, "exclude"),
        )

    def _new_vertices(self, given: NewVertices) -> list[NewVertex]:
        if given is not None and not isinstance(given, Mapping):
            rows, given = _rows_of(given, "new_vertices", (2, 3)), {}
            for vertex, neighbor, *weight in rows:
                edges: Any = given.setdefault(vertex, {})
                edges[neighbor] = edges.get(neighbor, 0) + weight[0] if weight else 1
        return [self._new_vertex(vertex, edges) for vertex, edges in (given or {}).items()]

    def _names_of(self, vertices: Iterable[Vertex], what: str) -> list[str]:
        return self._vocabulary.names_of(as_list(vertices, what))

    def _new_vertex(self, vertex: Vertex, edges: Iterable[Vertex]) -> NewVertex:
        names = self._names_of(edges, f"the neighbours of {vertex!r}")
        try:
            weights = list(map(float, edges.values())) if isinstance(edges, Mapping) else None
        except (TypeError, ValueError) as error:
            raise InputError(f"a weight of {vertex!r}: {error}", "INVALID_VERTICES") from None
        return NewVertex(
            self._vocabulary.name_of(vertex), names, weights or [1.0] * len(names), {}, {}
        )

    @cached_property
    def _given_terminals(self) -> dict[str, Vertex]:
        if self._terminals is None:
            return {}
        return dict(zip(self._backend.rows.names, self._terminals, strict=True))

    def _terminal_named(self, name: str) -> Vertex:
        given = self._given_terminals
        return given[name] if name in given else self._vocabulary.vertices_of([name])[0]


def load(path: Path, *, graph: GraphLike | None = None, **options: Any) -> Embedding:
    """Reads what `Embedding.save` or the command line wrote.

    Vertices come back as text, except that `save` to `.npz` keeps integers. The result can be a
    `frame`, and be searched, but cannot look up other vertices.

    Args:
        path: A file of named vectors.
        graph: The edges for `neighbors(unlinked=True)`, as anything that `embed` takes.
        **options: How to read `graph`, such as `bipartite=True`. Vectors of a directed graph need
            `directed=True` unless they are in a `.npz`.
    """
    from schurvec import _files

    reading = Reading(options)
    with Watch() as work:
        backend, terminals = _files.read(path, work)
        if reading.native().directed:
            frame_id = _core.directed_frame(backend.rows.vectors, backend.info.frame_id or "")
            backend.info = dataclasses.replace(backend.info, frame_id=frame_id)
        if graph is None:
            reading.refuse_all_but("a file of vectors", "directed")
        else:
            reading = Reading(options | {"directed": backend.info.directed})
            backend.graph = open_graph(graph, reading, work).build(work)
    return Embedding(backend, Vocabulary(), terminals)


Frame: TypeAlias = Embedding | Path | None


def backend_of(base: Embedding | Path) -> Backend:
    if not isinstance(base, Embedding | str | os.PathLike):
        message = f"frame must be an earlier result or the path of one, not {type(base).__name__}"
        raise InputError(message, "INVALID_OPTION")
    if hasattr(base, "snapshot"):
        message = "an index keeps a frame of its own; give an embedding, or its snapshot()"
        raise InputError(message, "INVALID_OPTION")
    return (base if isinstance(base, Embedding) else load(base))._backend


def _restore(arrays: dict[str, Any], terminals: list[Vertex]) -> Embedding:
    from schurvec import _files

    backend = _files.backend_of(arrays)
    return Embedding(backend, Vocabulary.of(backend.rows.names, terminals), terminals)


def _with_features(new: list[NewVertex], reading: Reading, work: _core.Work) -> list[NewVertex]:
    fields = open_features(reading, None, Vocabulary(), work, partial=True)
    rows = _core.features_by_vertex(fields, work)
    if unlisted := rows.keys() - {vertex.name for vertex in new}:
        message = f"{min(unlisted)!r} has features, so it must be in new_vertices, if only with []"
        raise InputError(message, "INVALID_VERTICES")
    return [NewVertex(*vertex[:3], *rows.get(vertex.name, vertex[3:])) for vertex in new]


def _rows_of(table: Any, what: str, widths: tuple[int, ...]) -> Iterator[Any]:
    rows = table.itertuples(index=False) if hasattr(table, "itertuples") else table
    if not isinstance(rows, Iterable):
        raise InputError(f"{what}: {table!r:.100} has no rows", "INVALID_VERTICES")
    for number, row in enumerate(rows.tolist() if isinstance(rows, np.ndarray) else rows):
        if not isinstance(row, tuple | list) or len(row) not in widths:
            message = f"{what} {number} is not two vertices: {row!r:.100}"
            raise InputError(message, "INVALID_VERTICES")
        yield row


def _checked_count(count: int) -> int:
    if not 1 <= operator.index(count) <= _MOST_NEIGHBORS:
        message = f"count must be from 1 to {_MOST_NEIGHBORS:,}; it is {count}"
        raise InputError(message, "INVALID_OPTION")
    return int(count)


def _similarity(word: str) -> _core.Similarity:
    choices = _core.Similarity.__members__
    if word not in choices:
        message = f"similarity: {word!r} is not one of {', '.join(choices)}"
        raise InputError(message, "INVALID_OPTION")
    return choices[word]


def _as_queries(vectors: ArrayLike, dimension: int) -> Vectors:
    queries = np.ascontiguousarray(np.atleast_2d(vectors), dtype=np.float32)
    if queries.shape[1:] != (dimension,):
        message = f"vectors has the shape {queries.shape}, but the dimension is {dimension}"
        raise InputError(message, "INVALID_OPTION")
    return queries
