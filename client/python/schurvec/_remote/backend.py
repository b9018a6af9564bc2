"""A result that lies on a server."""

import itertools
from collections.abc import Iterator
from typing import Any

import numpy as np

from schurvec import _core
from schurvec._backend import (
    Backend,
    Filter,
    Info,
    NeighborLists,
    NewVertex,
    Rows,
    Search,
    Vectors,
    Wish,
)
from schurvec._change import Change
from schurvec._remote import messages
from schurvec._remote.edges import send_update
from schurvec._remote.streams import ListStream, VectorStream, with_vertices
from schurvec._remote.transport import Call, Message, Transport
from schurvec._work import Watch
from schurvec.v1 import options_pb2, service_pb2


def _info_of(embedding: Message) -> Info:
    framed, is_index = embedding.HasField("frame"), embedding.HasField("index")
    moved = embedding.index if is_index else embedding.frame
    return Info(
        dimension=embedding.dimension,
        method=messages.word_for(options_pb2.Method, embedding.options.method),
        rank=embedding.rank,
        id=embedding.id,
        drift=moved.drift if framed or is_index else None,
        frame_id=embedding.frame_id or None,
        changes=embedding.index.change_count if is_index else None,
        shared_terminals=embedding.frame.shared_terminal_count if framed else None,
    )


def _lists_of(part: Message) -> Iterator[list[Any]]:
    reasons = [each.names for each in part.reasons] or itertools.repeat(())
    entries = zip(part.neighbors, part.similarities, reasons)
    return (list(itertools.islice(entries, count)) for count in part.counts)


class RemoteBackend(Backend):
    """Asks the server only for what the rows at hand cannot answer."""

    def __init__(self, transport: Transport, embedding: Message, rows: Rows | None) -> None:
        """Without `rows`, they are fetched if they are ever wanted."""
        super().__init__(_info_of(embedding), rows)
        self._transport = transport
        self._id: str = embedding.id
        self._route: str = embedding.graph

    @property
    def rows(self) -> Rows:
        if self._rows is None:
            with Watch() as work:
                self._rows = self._look_up(self._call(work), [], [])
        return self._rows

    def neighbors(
        self, queries: list[str] | Vectors, search: Search, work: _core.Work
    ) -> NeighborLists:
        if self.has_rows(queries if isinstance(queries, list) else []) and not search.unlinked:
            return super().neighbors(queries, search, work)
        call = self._call(work)
        if isinstance(queries, list):
            return self._search(call, search, queries, b"")
        step = max(messages.MESSAGE_BYTES // queries[0].nbytes, 1)
        parts = (
            queries[i : i + step].astype("<f4").tobytes() for i in range(0, len(queries), step)
        )
        return [found for part in parts for found in self._search(call, search, [], part)]

    def recommend(
        self, names: list[str], new: list[NewVertex], wish: Wish, work: _core.Work
    ) -> NeighborLists:
        call = self._call(work)

        def ask(own: list[str], others: list[Message]) -> NeighborLists:
            request = service_pb2.RecommendRequest(
                embedding_id=self._id, new_vertices=others, count=wish.most, explain=wish.explain
            )
            stream = ListStream(call, "Recommend", request, _lists_of)
            return _filtered(call, request, own, wish.filter, stream)

        lists = ask(names, []) if names else []
        return lists + [each for part in messages.new_vertex_parts(new) for each in ask([], part)]

    def scores(self, ends: list[str], similarity: _core.Similarity, work: _core.Work) -> Vectors:
        if not ends:
            return np.empty(0, np.float32)
        if self.has_rows(ends):
            return super().scores(ends, similarity, work)
        call = self._call(work)
        request = service_pb2.ScorePairsRequest(
            embedding_id=self._id, similarity=messages.similarity_value(similarity)
        )
        stream = ListStream(call, "ScorePairs", request, lambda part: part.similarities)
        call.retrying(with_vertices(call, request.pairs, ends, stream.attempt))
        return np.array(stream.items, dtype=np.float32)

    def lookup(self, names: list[str], new: list[NewVertex], work: _core.Work) -> Vectors:
        if not new and self.has_rows(names):
            return super().lookup(names, new, work)
        call = self._call(work)
        parts = [self._look_up(call, names, []).vectors] if names else []
        parts += (self._look_up(call, [], part).vectors for part in messages.new_vertex_parts(new))
        if len(parts) == 1:
            return parts[0]
        return np.concatenate([np.empty((0, self.info.dimension), np.float32), *parts])

    def _call(self, work: _core.Work) -> Call:
        return Call(self._transport, self._route, work)

    def _look_up(self, call: Call, names: list[str], new: list[Message]) -> Rows:
        """With neither, gives the terminals."""
        request = service_pb2.LookupRequest(embedding_id=self._id, new_vertices=new)
        stream = VectorStream(call, "Lookup", request)
        call.retrying(with_vertices(call, request.vertices, names, stream.attempt))
        return stream.rows

    def _search(
        self, call: Call, search: Search, names: list[str], vectors: bytes
    ) -> NeighborLists:
        request = service_pb2.BulkNeighborsRequest(
            embedding_id=self._id,
            vectors=vectors,
            count=search.most,
            similarity=messages.similarity_value(search.similarity),
            unlinked=search.unlinked,
        )
        stream = ListStream(call, "BulkNeighbors", request, _lists_of)
        return _filtered(call, request, names, search.filter, stream)


def _filtered(
    call: Call, request: Message, names: list[str], only: Filter, stream: ListStream
) -> list[Any]:
    """Asks about `names`."""
    request.prefix = only.prefix
    attempt = with_vertices(call, request.vertices, names, stream.attempt)
    for field, listed in ((request.among, only.among), (request.exclude, only.exclude)):
        if listed is not None:
            field.SetInParent()
            attempt = with_vertices(call, field, listed, attempt)
    call.retrying(attempt)
    return stream.items


class RemoteIndexBackend(RemoteBackend):
    """Keeps no rows, since the next update may change them."""

    def __init__(self, transport: Transport, index: Message, id_or_name: str) -> None:
        super().__init__(transport, index, None)
        self._id = id_or_name

    @property
    def rows(self) -> Rows:
        with Watch() as work:
            self.describe(work)
            return self._look_up(self._call(work), [], [])

    def describe(self, work: _core.Work) -> Info:
        now = self._call(work).ask("GetEmbedding", service_pb2.GetEmbeddingRequest(id=self._id))
        for warning in now.warnings:
            work.warn(warning)
        self.info, self._route = _info_of(now), now.graph
        return self.info

    def update(self, change: Change, settings: dict[str, Any], work: _core.Work) -> Any:
        return send_update(self._call(work), self._route, change, settings)
