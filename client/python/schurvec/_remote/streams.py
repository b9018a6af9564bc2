"""Sends long lists ahead of a request, and follows a stream of rows across its tries."""

from collections.abc import Callable, Iterable
from typing import TypeVar

import numpy as np

from schurvec._backend import Rows
from schurvec._errors import Error
from schurvec._remote.messages import in_parts, name_bytes, word_for
from schurvec._remote.transport import Call, Message
from schurvec._terminals import Choice
from schurvec.v1 import resources_pb2, service_pb2

T = TypeVar("T")


def sent_ahead(
    upload: Callable[[], object], lost_reason: str, attempt: Callable[[], T]
) -> Callable[[], T]:
    """`attempt`, preceded by `upload` of what it refers to, again if the server has lost that."""
    uploaded = False

    def attempt_after_upload() -> T:
        nonlocal uploaded
        if uploaded:
            try:
                return attempt()
            except Error as error:
                if error.reason != lost_reason:
                    raise
        upload()
        uploaded = True
        return attempt()

    return attempt_after_upload


def with_vertices(
    call: Call, field: Message, names: Choice, attempt: Callable[[], T]
) -> Callable[[], T]:
    """`attempt`, which sends a request whose `field` is to stand for `names`."""
    if isinstance(names, str):
        field.all, field.prefix = not names, names
        return attempt
    parts = list(in_parts(names, name_bytes))
    if len(parts) <= 1:
        if names:  # Even adding none would count as setting `field`.
            field.names.extend(names)
        return attempt

    def upload() -> None:
        requests = (service_pb2.UploadVertexListRequest(names=names[part]) for part in parts)
        field.vertex_list_id = call.write_all_once("UploadVertexList", requests).vertex_list_id

    return sent_ahead(upload, "VERTEX_LIST_NOT_FOUND", attempt)


def show_progress(call: Call, progress: Message) -> None:
    call.work.show(word_for(resources_pb2.Stage, progress.stage), progress.fraction)


def bad_stream() -> Error:
    return Error("the server's stream is incomplete or out of order")


class ResumingStream:
    """A stream of a summary and then consecutive rows, whose request has a `row_offset`."""

    summary: Message = None

    def __init__(self, call: Call, rpc: str, request: Message) -> None:
        self._call = call
        self._rpc = rpc
        self._request = request

    def attempt(self) -> None:
        """Goes on from where the last try ended."""
        self._call.read_once(self._rpc, self._request, self._take)
        if self.summary is None or self._request.row_offset != self.summary.row_count:
            raise bad_stream()

    def _begin(self) -> None:
        """The summary has arrived."""

    def _take_rows(self, part: Message) -> int:
        """Returns how many there were."""
        raise NotImplementedError

    def _take(self, response: Message) -> None:
        kind = response.WhichOneof("part")
        if kind == "progress":
            show_progress(self._call, response.progress)
        elif kind == "summary":
            if self.summary is None:
                self.summary = response.summary
                for warning in getattr(self.summary, "warnings", ()):
                    self._call.work.warn(warning)
                if self.summary.embedding.HasField("index"):  # A later try reads the same snapshot.
                    self._request.embedding_id = self.summary.embedding.id
                    self._request.index_sequence = self.summary.embedding.index.sequence
                self._begin()
        elif kind is not None:
            part = getattr(response, kind)
            if self.summary is None or part.offset != self._request.row_offset:
                raise bad_stream()
            self._request.row_offset += self._take_rows(part)
            self._call.reset_retries()
            self._call.work.show("stream", self._request.row_offset / self.summary.row_count)


class VectorStream(ResumingStream):
    rows: Rows

    def _begin(self) -> None:
        shape = self.summary.row_count, self.summary.embedding.dimension
        self.rows = Rows([], np.empty(shape, np.float32))

    def _take_rows(self, part: Message) -> int:
        values = np.frombuffer(part.values, "<f4")
        place = self.rows.vectors[part.offset : part.offset + len(part.names)]
        if values.size != place.size:
            raise bad_stream()
        place[:] = values.reshape(place.shape)
        self.rows.names.extend(part.names)
        return len(part.names)


class EmbedStream(VectorStream):
    def _begin(self) -> None:
        super()._begin()
        # A later try must give these same vectors, though the graph or a name may have changed.
        self._request.expected_embedding_id = self.summary.embedding.id
        self._request.frame = self.summary.embedding.frame.base_id
        self._request.name = ""
        self._request.ClearField("max_drift")


class ListStream(ResumingStream):
    """Collects `items`, one for each row, which `items_of` finds in each part."""

    def __init__(
        self,
        call: Call,
        rpc: str,
        request: Message,
        items_of: Callable[[Message], Iterable[object]],
    ) -> None:
        super().__init__(call, rpc, request)
        self._items_of = items_of
        self.items: list[Message] = []

    def _take_rows(self, part: Message) -> int:
        self.items += self._items_of(part)
        return len(self.items) - int(part.offset)
