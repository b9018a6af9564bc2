"""An index, on a server or in this process."""

import dataclasses
from collections.abc import Iterable
from typing import TYPE_CHECKING, Any, Protocol, cast

from schurvec import _core
from schurvec._backend import Backend, Info, Rows, Vectors
from schurvec._change import Change
from schurvec._embedding import Embedding
from schurvec._errors import NotFoundError
from schurvec._input import GraphLike
from schurvec._vertices import Path, Vertex
from schurvec._work import Watch

if TYPE_CHECKING:
    from schurvec.v1.service_pb2 import UpdateGraphResponse


class Updatable(Protocol):
    def update(self, change: Change, settings: dict[str, Any], work: _core.Work) -> Any:
        """`settings` go by the fields of the API's request."""


class LocalIndexBackend(Backend):
    def __init__(self, index: _core.Index, frame_id: str) -> None:
        super().__init__(Info(index.dimension, "pooled", frame_id=frame_id), None)
        self._index = index

    @property
    def queries(self) -> _core.Queries:
        return self._index

    @property
    def rows(self) -> Rows:
        with Watch() as work:
            return Rows(*self._index.lookup(None, [], work))

    def describe(self, work: _core.Work) -> Info:
        rank, changes, drift = self._index.describe(work)
        return dataclasses.replace(self.info, rank=rank, changes=changes, drift=drift)

    def update(self, change: Change, settings: dict[str, Any], work: _core.Work) -> Any:
        from schurvec.v1 import service_pb2

        counts: dict[str, Any] = self._index.update(
            [(field, source.edges) for field, source in change.sources.items()] + change.features,
            change.erased,
            1.0 if settings["decay"] is None else settings["decay"],
            settings["drop_below"] or 0.0,
            settings["quick"],
            settings["dry_run"],
            change.directed,
            work,
        )
        counts["graph"] = {field: counts.pop(field) for field in ("vertex_count", "edge_count")}
        return service_pb2.UpdateGraphResponse(**counts)


class Index(Embedding):
    """Has a vector for any vertex, and follows its graph. It comes from `index` or `Client.index`.

    Each query sees all the updates before it. The terminals are its candidates, sorted by name.
    `names` and `vectors` are fetched each time, so take both from one `snapshot()`.
    """

    @property
    def info(self) -> Info:
        """Its rank, changes and drift, as of now. It warns if a new frame is due."""
        with self._watch() as work:
            return self._backend.describe(work)

    @property
    def names(self) -> list[Vertex]:
        """The candidates, as of now."""
        return self.snapshot().names

    def __bool__(self) -> bool:
        return True

    def __contains__(self, vertex: Vertex) -> bool:
        try:
            self[vertex]
        except NotFoundError as error:
            if error.reason != "UNKNOWN_VERTICES":
                raise
            return False
        return True

    def __getitem__(self, vertex: Vertex) -> Vectors:
        """Any vertex's vector."""
        with self._watch() as work:
            return cast(Vectors, self._backend.lookup(self._names_of([vertex], ""), [], work)[0])

    def __reduce__(self) -> tuple[Any, ...]:
        return self.snapshot().__reduce__()

    def snapshot(self) -> Embedding:
        """The candidates' vectors at this moment, which no update changes."""
        rows, info = self._backend.rows, self._backend.info
        frozen = Info(rows.vectors.shape[1], info.method, frame_id=info.frame_id)
        return Embedding(Backend(frozen, rows), self._vocabulary)

    def to_pandas(self) -> Any:
        """That of a `snapshot()`."""
        return self.snapshot().to_pandas()

    def save(self, path: Path, *, normalize: bool = False) -> None:
        """Saves a `snapshot()`."""
        self.snapshot().save(path, normalize=normalize)

    def update(
        self,
        *,
        add: GraphLike | None = None,
        remove: GraphLike | None = None,
        increment: GraphLike | None = None,
        remove_vertices: Iterable[Vertex] | Path | None = None,
        decay: float | None = None,
        drop_below: float | None = None,
        quick: bool = True,
        dry_run: bool = False,
        **options: Any,
    ) -> "UpdateGraphResponse":
        """Changes its graph, as `Client.update` does, but quickly unless told otherwise."""
        edges = {"add": add, "increment": increment, "remove": remove}
        settings = {"decay": decay, "drop_below": drop_below}
        fades = any(value is not None for value in settings.values())
        with self._watch() as work:
            directed = self._backend.info.directed
            change = Change(
                edges, remove_vertices, fades, options, self._vocabulary, lambda: directed, work
            )
            settings |= {"quick": bool(quick), "dry_run": bool(dry_run)}
            done = cast(Updatable, self._backend).update(change, settings, work)
        if not dry_run:
            change.remember_vertices()
        return cast("UpdateGraphResponse", done)
