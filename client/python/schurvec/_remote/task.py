"""The requests that name a graph and its terminals: Embed, BuildIndex, Estimate and Coarsen."""

from collections.abc import Callable, Mapping
from typing import Any, TypeVar

from schurvec._backend import Rows
from schurvec._embedding import Frame, backend_of
from schurvec._options import DEFAULT_METHOD, parse_options, split_keywords
from schurvec._remote import messages
from schurvec._remote.backend import RemoteBackend
from schurvec._remote.streams import (
    EmbedStream,
    bad_stream,
    sent_ahead,
    show_progress,
    with_vertices,
)
from schurvec._remote.transport import Call, Message
from schurvec._terminals import Choice, Terminals, TerminalsLike
from schurvec._vertices import Vocabulary
from schurvec.v1 import resources_pb2, service_pb2

T = TypeVar("T")


class Task:
    def __init__(
        self,
        call: Call,
        graph: str,
        terminals: TerminalsLike,
        vocabulary: Vocabulary,
        frame: Frame,
        keywords: Mapping[str, Any],
    ) -> None:
        self._call = call
        self._graph = graph
        self._base, method, self.frame_id = _base_of(frame)
        keywords = dict(keywords)
        side = keywords.pop("side", None)
        self._skips = bool(keywords.pop("skip_unknown", False))
        shaping, reading = split_keywords(keywords)
        reading.refuse_all_but("a graph that is already on the server", "encoding")
        self.terminals = Terminals(terminals, side, vocabulary, reading, call.work)
        self._options = parse_options(shaping, method=method)
        if not isinstance(self._base, str):
            self._options.check()

    def embed(self, name: str | None, max_drift: float | None) -> EmbedStream:
        def run(choice: Choice) -> EmbedStream:
            request = self._request(service_pb2.EmbedRequest, name=name, max_drift=max_drift)
            stream = EmbedStream(self._call, "Embed", request)
            self._run(request, choice, stream.attempt)
            return stream

        return self.terminals.use(run)

    def index(self, name: str) -> Message:
        def run(choice: Choice) -> list[Message]:
            request = self._request(service_pb2.BuildIndexRequest, name=name)
            return self._run(request, choice, lambda: self._read_all("BuildIndex", request))

        return _only("summary", self.terminals.use(run)).embedding

    def submit(self, name: str | None, max_drift: float | None) -> Message:
        def run(choice: Choice) -> list[Message]:
            request = self._request(
                service_pb2.EmbedRequest, name=name, max_drift=max_drift, detach=True
            )
            return self._run(request, choice, lambda: self._read_all("Embed", request))

        return _only("job", self.terminals.use(run))

    def estimate(self, index: bool) -> Message:
        def run(choice: Choice) -> Message:
            request = self._request(service_pb2.EstimateRequest, index=index)
            return self._run(request, choice, lambda: self._call.ask_once("Estimate", request))

        return self.terminals.use(run)

    def coarsen(self) -> list[Message]:
        """The batches of edges."""

        def run(choice: Choice) -> list[Message]:
            options = messages.coarsen_options(self._options)
            request = service_pb2.CoarsenRequest(graph=self._graph, options=options)
            return self._run(request, choice, lambda: self._read_all("Coarsen", request))

        responses = self.terminals.use(run)
        _only("summary", responses)
        return [response.edges for response in responses]

    def _request(self, kind: Any, **fields: Any) -> Message:
        if isinstance(self._base, str):
            fields["frame"] = self._base
        return kind(
            graph=self._graph,
            coarsen_options=messages.coarsen_options(self._options),
            embed_options=messages.embed_options(self._options),
            **fields,
        )

    def _run(self, request: Message, choice: Choice, attempt: Callable[[], T]) -> T:
        request.terminals.skip_unknown = self._skips
        if isinstance(base := self._base, Rows):
            attempt = sent_ahead(
                lambda: setattr(request, "frame", self._upload_vectors(base)),
                "EMBEDDING_NOT_FOUND",
                attempt,
            )
        return self._call.retrying(with_vertices(self._call, request.terminals, choice, attempt))

    def _upload_vectors(self, base: Rows) -> str:
        row_bytes = base.vectors[0].nbytes
        parts = (
            resources_pb2.Rows(
                names=base.names[part],
                values=base.vectors[part].astype("<f4").tobytes(),
                dimension=base.vectors.shape[1],
            )
            for part in messages.in_parts(base.names, lambda n: messages.name_bytes(n) + row_bytes)
        )
        requests = (service_pb2.UploadVectorsRequest(rows=part) for part in parts)
        return str(self._call.write_all_once("UploadVectors", requests).vectors_id)

    def _read_all(self, rpc: str, request: Message) -> list[Message]:
        responses = []

        def take(response: Message) -> None:
            if response.HasField("progress"):
                show_progress(self._call, response.progress)
            responses.append(response)

        self._call.read_once(rpc, request, take)
        return responses


def _base_of(frame: Frame) -> tuple[str | Rows | None, str | None, str | None]:
    """An id or a name on the server, or vectors to send there; the default method; and the frame.

    A stored base has its own options, and only the server knows them.
    """
    if frame is None:
        return None, DEFAULT_METHOD, None
    if isinstance(frame, str):
        return frame, None, None
    backend = backend_of(frame)
    if isinstance(backend, RemoteBackend):
        return backend.info.id, None, None
    return backend.rows, backend.info.method or DEFAULT_METHOD, backend.info.frame_id


def _only(part: str, responses: list[Message]) -> Message:
    for response in responses:
        if response.HasField(part):
            return getattr(response, part)
    raise bad_stream()
