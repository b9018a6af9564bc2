"""The public face of the remote calls."""

from collections.abc import Callable, Mapping
from typing import Any, cast

from schurvec import _core
from schurvec._embedding import Embedding, Frame
from schurvec._errors import InputError
from schurvec._input import GraphLike, Source, open_graph
from schurvec._options import Reading
from schurvec._remote.backend import RemoteBackend
from schurvec._remote.channel import Tls, find_token, open_channel
from schurvec._remote.messages import fill_batch
from schurvec._remote.task import Task
from schurvec._remote.transport import Call, Message, Send, Transport
from schurvec._terminals import TerminalsLike
from schurvec._vertices import Path, Vertex, Vocabulary
from schurvec._work import Watch
from schurvec.v1 import resources_pb2, service_pb2, service_pb2_grpc


class Client:
    """A connection to `schurvec-server`. Thread-safe; make a new one in each process.

    Calls are tried again after a broken connection or a busy server, and streams resume where they
    broke. Descriptions of graphs, embeddings and jobs are the API's own messages.

    Args:
        address: HOST:PORT. Nothing is sent until the first call.
        token: A bearer token. By default, `$SCHURVEC_TOKEN`.
        token_file: A file that holds one.
        tls: Whether to encrypt. Each of the `tls_` arguments implies it.
        tls_ca: A PEM file of certificates to trust in place of the usual ones.
        tls_cert: This client's PEM chain, for mutual TLS.
        tls_key: Its private key.
        tls_server_name: The name in the server's certificate, if not HOST.
        retries: Further tries in a row.
        timeout: Seconds for each call, retries included.
        progress: Whether long calls show a bar. By default, in a terminal or a notebook.
    """

    def __init__(
        self,
        address: str,
        *,
        token: str | None = None,
        token_file: Path | None = None,
        tls: bool = False,
        tls_ca: Path | None = None,
        tls_cert: Path | None = None,
        tls_key: Path | None = None,
        tls_server_name: str | None = None,
        retries: int = 6,
        timeout: float | None = None,
        progress: bool | None = None,
    ) -> None:
        token = find_token(token, token_file)
        secrets = Tls(tls_ca, tls_cert, tls_key, tls_server_name)
        self._channel = open_channel(address, secrets if tls or any(secrets) else None)
        stub = cast(Any, service_pb2_grpc).SchurvecServiceStub(self._channel)
        self._transport = Transport(stub, token, retries, timeout)
        self._progress = progress
        self._vocabularies: dict[str, Vocabulary] = {}  # Of the graphs that it uploaded.

    def close(self) -> None:
        """Ends the connection. Results keep the vectors that they have."""
        self._channel.close()

    def __enter__(self) -> "Client":
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def upload(self, name: str, graph: GraphLike, **options: Any) -> resources_pb2.Graph:
        """Stores `graph`, which may be anything that `schurvec.embed` takes, under `name`.

        It replaces any graph of that name, but only once all of it has arrived. `options` say how
        to read it, such as `weight_column="rating"`.
        """
        with Watch(self._progress) as work:
            source = open_graph(graph, Reading(options), work)
            first = service_pb2.UploadGraphRequest(name=name)
            stored: resources_pb2.Graph = self._send("UploadGraph", first, {"edges": source}, work)
        self._vocabularies[name] = source.vocabulary
        return stored

    def update(
        self,
        name: str,
        *,
        add: GraphLike | None = None,
        remove: GraphLike | None = None,
        expected_fingerprint: str | None = None,
        **options: Any,
    ) -> service_pb2.UpdateGraphResponse:
        """Changes the graph `name`, wholly or not at all.

        Args:
            name: A graph on the server.
            add: Pairs whose weight is set. They may bring new vertices.
            remove: Pairs that lose their edge. Their vertices stay.
            expected_fingerprint: If the graph has another, the update is refused.
            **options: How to read `add` and `remove`.
        """
        if add is None and remove is None:
            raise InputError("give add, remove or both", "INVALID_OPTION")
        readings = {
            "add": (add, Reading(options, may_be_empty=True)),
            "remove": (
                remove,
                Reading(options | {"weight_column": None, "unweighted": True}, may_be_empty=True),
            ),
        }
        with Watch(self._progress) as work:
            sources = {
                field: open_graph(graph, reading, work)
                for field, (graph, reading) in readings.items()
                if graph is not None
            }
            vocabulary = self._vocabulary(name)
            if "add" in sources:
                vocabulary = vocabulary.joined(sources["add"].vocabulary)
            first = service_pb2.UpdateGraphRequest(
                name=name, expected_fingerprint=expected_fingerprint
            )
            done: service_pb2.UpdateGraphResponse = self._send("UpdateGraph", first, sources, work)
        if name in self._vocabularies:
            self._vocabularies[name] = vocabulary
        return done

    def embed(
        self,
        graph: str,
        terminals: TerminalsLike = None,
        *,
        frame: Frame = None,
        name: str | None = None,
        **options: Any,
    ) -> Embedding:
        """Like `schurvec.embed`, for the graph of this name on the server.

        Args:
            graph: Its name.
            terminals: The vertices to embed, or the path of a file of them. By default, all.
            frame: The base in whose frame to embed: a result, the id or name of an embedding on
                the server, or a `pathlib.Path` of vectors.
            name: Moves this name to the result, once that is complete.
            **options: As in `schurvec.embed`.
        """
        with Watch(self._progress) as work:
            task = self._task(graph, terminals, frame, options, work)
            stream = task.embed(name)
            for warning in stream.summary.embedding.warnings:
                work.warn(warning)
        backend = RemoteBackend(self._transport, stream.summary.embedding, stream.rows)
        given = task.terminals.given
        return Embedding(backend, self._vocabulary(graph), given, progress=self._progress)

    def submit(
        self,
        graph: str,
        terminals: TerminalsLike = None,
        *,
        frame: Frame = None,
        name: str | None = None,
        **options: Any,
    ) -> resources_pb2.Job:
        """Starts what `embed` would, and leaves it running. See `jobs` and `embedding`."""
        with Watch(self._progress) as work:
            job: resources_pb2.Job = self._task(graph, terminals, frame, options, work).submit(name)
        return job

    def estimate(
        self,
        graph: str,
        terminals: TerminalsLike = None,
        *,
        frame: Frame = None,
        **options: Any,
    ) -> service_pb2.EstimateResponse:
        """What `embed` would cost, without the work."""
        with Watch(self._progress) as work:
            task = self._task(graph, terminals, frame, options, work)
            return cast(service_pb2.EstimateResponse, task.estimate())

    def coarsen(
        self, graph: str, terminals: TerminalsLike = None, **options: Any
    ) -> list[tuple[Vertex, Vertex, float]]:
        """The coarse graph: (u, v, weight) for each edge, and (u, u, slack) for each vertex."""
        with Watch(self._progress) as work:
            batches = self._task(graph, terminals, None, options, work).coarsen()
        vertices = self._vocabulary(graph).vertices_of
        return [
            edge
            for batch in batches
            for edge in zip(
                vertices(list(batch.source_names)),
                vertices(list(batch.target_names)),
                batch.weights,
                strict=True,
            )
        ]

    def embedding(self, id_or_name: str) -> Embedding:
        """A stored result. The server answers its queries; its vectors are fetched on first use."""
        found = self._ask("GetEmbedding", service_pb2.GetEmbeddingRequest(id=id_or_name))
        backend = RemoteBackend(self._transport, found, None)
        return Embedding(backend, self._vocabulary(found.graph), progress=self._progress)

    def graph(self, name: str) -> resources_pb2.Graph:
        """Describes a graph."""
        request = service_pb2.GetGraphRequest(name=name)
        return cast(resources_pb2.Graph, self._ask("GetGraph", request, name))

    def graphs(self) -> list[resources_pb2.Graph]:
        """Describes every graph, by name."""
        return self._list("ListGraphs", service_pb2.ListGraphsRequest(), "graphs")

    def embeddings(self, graph: str = "") -> list[resources_pb2.Embedding]:
        """Describes every embedding, or those of one graph."""
        request = service_pb2.ListEmbeddingsRequest(graph=graph)
        return self._list("ListEmbeddings", request, "embeddings", graph)

    def jobs(self, graph: str = "") -> list[resources_pb2.Job]:
        """Describes a server's jobs, oldest first. Behind a proxy, `graph` chooses the replica."""
        return self._list("ListJobs", service_pb2.ListJobsRequest(), "jobs", graph)

    def cancel(self, job: resources_pb2.Job | str) -> None:
        """Stops a job, given as itself or by its id."""
        job = resources_pb2.Job(id=job) if isinstance(job, str) else job
        self._ask("CancelJob", service_pb2.CancelJobRequest(id=job.id), job.graph)

    def delete_graph(self, name: str) -> None:
        """Removes a graph. Calls that are using it finish."""
        self._ask("DeleteGraph", service_pb2.DeleteGraphRequest(name=name), name)
        self._vocabularies.pop(name, None)

    def delete_embedding(self, id_or_name: str) -> None:
        """Removes an embedding with its names. Given one of several names, removes only that."""
        self._ask("DeleteEmbedding", service_pb2.DeleteEmbeddingRequest(id=id_or_name))

    def _vocabulary(self, graph: str) -> Vocabulary:
        return self._vocabularies.get(graph) or Vocabulary()

    def _task(
        self,
        graph: str,
        terminals: TerminalsLike,
        frame: Frame,
        options: dict[str, Any],
        work: _core.Work,
    ) -> Task:
        if not isinstance(graph, str):
            raise InputError("graph is a name here; send the graph with upload()", "INVALID_OPTION")
        call = Call(self._transport, graph, work)
        return Task(call, graph, terminals, self._vocabulary(graph), frame, options)

    def _ask(self, rpc: str, request: Message, route: str = "") -> Message:
        with Watch(progress=False) as work:
            return Call(self._transport, route, work).ask(rpc, request)

    def _list(self, rpc: str, request: Message, field: str, route: str = "") -> list[Message]:
        items: list[Message] = []
        while True:
            page = self._ask(rpc, request, route)
            items += getattr(page, field)
            if not page.next_page_token:
                return items
            request.page_token = page.next_page_token

    def _send(
        self, rpc: str, first: Message, sources: dict[str, Source], work: _core.Work
    ) -> Message:
        """Streams `first`, and then each source's batches in the field that is its key."""
        call = Call(self._transport, first.name, work)

        def sender(field: str, send: Send) -> Callable[[Mapping[str, Any]], bool]:
            def send_batch(columns: Mapping[str, Any]) -> bool:
                request = type(first)()
                fill_batch(getattr(request, field), columns)
                return send(request)

            return send_batch

        def produce(send: Send) -> None:
            send(first)
            for field, source in sources.items():
                if not source.repeatable:
                    call.forbid_retries()
                source.edges.send(sender(field, send), work)

        return call.retrying(lambda: call.write_once(rpc, produce))
