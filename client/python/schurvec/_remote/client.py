"""The public face of the remote calls."""

import dataclasses
import threading
from collections.abc import Iterable
from typing import Any, cast

from schurvec import _core
from schurvec._change import Change
from schurvec._embedding import Embedding, Frame
from schurvec._errors import InputError
from schurvec._index import Index
from schurvec._input import GraphLike, open_graph
from schurvec._options import Reading
from schurvec._remote.backend import RemoteBackend, RemoteIndexBackend
from schurvec._remote.channel import Tls, find_token, open_channel
from schurvec._remote.edges import fetch_edges, send_edges, send_update
from schurvec._remote.task import Task
from schurvec._remote.transport import Call, Message, Transport
from schurvec._terminals import TerminalsLike
from schurvec._vertices import Path, Vertex, Vocabulary
from schurvec._work import Watch, log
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
        self._transport = Transport(stub, token, retries, timeout, threading.Event())
        self._progress = progress
        self._vocabularies: dict[str, Vocabulary] = {}  # Of the graphs that it uploaded.

    def close(self) -> None:
        """Ends the connection. Results keep the vectors that they have."""
        self._transport.closed.set()
        self._channel.close()

    def __enter__(self) -> "Client":
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def upload(self, name: str, graph: GraphLike, **options: Any) -> resources_pb2.Graph:
        """Stores `graph`, which may be anything that `schurvec.embed` takes, under `name`.

        It replaces any graph of that name, but only once all of it has arrived. `options` say how
        to read it, such as `weight_column="rating"`, and give any `features`, `tags` or `directed`.
        """
        with Watch(self._progress) as work:
            source = open_graph(graph, Reading(options), work)
            first = service_pb2.UploadGraphRequest(name=name, directed=source.directed)
            call = Call(self._transport, name, work)
            stored: resources_pb2.Graph = send_edges(
                call, "UploadGraph", [first], {"edges": source}, source.features
            )
        counts = stored.edge_count, stored.merged_edge_count, stored.total_weight
        if note := _core.note_on_repeats(*counts):
            log.info("%s", note)
        self._vocabularies[name] = source.vocabulary
        return stored

    def update(
        self,
        name: str,
        *,
        add: GraphLike | None = None,
        remove: GraphLike | None = None,
        increment: GraphLike | None = None,
        remove_vertices: Iterable[Vertex] | Path | None = None,
        decay: float | None = None,
        drop_below: float | None = None,
        quick: bool = False,
        dry_run: bool = False,
        request_id: str | None = None,
        expected_fingerprint: str | None = None,
        **options: Any,
    ) -> service_pb2.UpdateGraphResponse:
        """Changes the graph `name`, wholly or not at all.

        Args:
            name: A graph on the server.
            add: Pairs whose weight is set. They may bring new vertices.
            remove: Pairs that lose their edge. Their vertices stay.
            increment: Events. Each row adds its weight, or 1, to its pair.
            remove_vertices: Vertices that go, with their edges.
            decay: First multiplies every weight by this, above 0 and at most 1.
            drop_below: Then removes the edges that weigh less.
            quick: Costs what the change does, not the graph. The reply then has no fingerprint.
            dry_run: Gives the counts and changes nothing.
            request_id: Makes it safe to call again. Without it, only this call's own retries are.
            expected_fingerprint: If the graph has another, the update is refused.
            **options: How to read `add`, `remove` and `increment`. With `features` or `tags`, as
                for `embed`, each vertex in them loses the features that it had.
        """
        edges = {"add": add, "increment": increment, "remove": remove}
        fades = decay is not None or drop_below is not None
        settings = {
            "decay": decay,
            "drop_below": drop_below,
            "quick": bool(quick),
            "dry_run": bool(dry_run),
            "request_id": request_id,
            "expected_fingerprint": expected_fingerprint,
        }
        with Watch(self._progress) as work:
            known = self._vocabulary(name)
            change = Change(
                edges,
                remove_vertices,
                fades,
                options,
                known,
                lambda: self.graph(name).directed,
                work,
            )
            done = send_update(Call(self._transport, name, work), name, change, settings)
        if not dry_run:
            change.remember_vertices()
        return cast(service_pb2.UpdateGraphResponse, done)

    def export(self, graph: str) -> Any:
        """The graph's edges, as a DataFrame with the columns source, target and weight."""
        import pandas

        with Watch(self._progress) as work:
            call = Call(self._transport, graph, work)
            return pandas.DataFrame(fetch_edges(call, graph, self._vocabulary(graph)))

    def index(
        self, graph: str, terminals: TerminalsLike = None, *, name: str, **options: Any
    ) -> Index:
        """Like `schurvec.index`, on the server. It replaces any index called `name`."""
        with Watch(self._progress) as work:
            built = self._task(graph, terminals, None, options, work).index(name)
        backend = RemoteIndexBackend(self._transport, built, name)
        return Index(backend, self._vocabulary(graph), progress=self._progress)

    def name(
        self, name: str, embedding: Embedding | str | None = None, *, back: bool = False
    ) -> resources_pb2.Embedding:
        """Points `name` at a result or an id, or `back` at the embedding that it last stood for."""
        target = embedding.info.id if isinstance(embedding, Embedding) else embedding
        if bool(target) == bool(back):
            raise InputError("give an embedding on the server, or back=True", "INVALID_OPTION")
        request = service_pb2.MoveNameRequest(name=name)
        if target:
            request.embedding_id = target
        else:
            request.back = True
        with Watch(progress=False) as work:
            call = Call(self._transport, "", work)
            if back:  # Going back twice would undo it.
                call.forbid_retries()
            return cast(resources_pb2.Embedding, call.ask("MoveName", request))

    def embed(
        self,
        graph: str,
        terminals: TerminalsLike = None,
        *,
        frame: Frame = None,
        name: str | None = None,
        max_drift: float | None = None,
        **options: Any,
    ) -> Embedding:
        """Like `schurvec.embed`, for the graph of this name on the server.

        Args:
            graph: Its name.
            terminals: The vertices to embed, or the path of a file of them. By default, all.
            frame: The base in whose frame to embed: a result, the id or name of an embedding on
                the server, or a `pathlib.Path` of vectors.
            name: Moves this name to the result, once that is complete.
            max_drift: With more drift from `frame`, it raises an `Error` and `name` stays.
            **options: As in `schurvec.embed`.
        """
        with Watch(self._progress) as work:
            task = self._task(graph, terminals, frame, options, work)
            stream = task.embed(name, max_drift)
            for warning in stream.summary.embedding.warnings:
                work.warn(warning)
            given = task.terminals.kept(stream.rows.names, len(stream.rows.names))
        backend = RemoteBackend(self._transport, stream.summary.embedding, stream.rows)
        if task.frame_id:  # The server saw only the base's vectors.
            backend.info = dataclasses.replace(backend.info, frame_id=task.frame_id)
        return Embedding(backend, self._vocabulary(graph), given, progress=self._progress)

    def submit(
        self,
        graph: str,
        terminals: TerminalsLike = None,
        *,
        frame: Frame = None,
        name: str | None = None,
        max_drift: float | None = None,
        **options: Any,
    ) -> resources_pb2.Job:
        """Starts what `embed` would, and leaves it running. See `jobs` and `embedding`."""
        with Watch(self._progress) as work:
            task = self._task(graph, terminals, frame, options, work)
            return cast(resources_pb2.Job, task.submit(name, max_drift))

    def estimate(
        self,
        graph: str,
        terminals: TerminalsLike = None,
        *,
        frame: Frame = None,
        index: bool = False,
        **options: Any,
    ) -> service_pb2.EstimateResponse:
        """What `embed`, or else `index`, would cost, without the work."""
        with Watch(self._progress) as work:
            task = self._task(graph, terminals, frame, options, work)
            return cast(service_pb2.EstimateResponse, task.estimate(bool(index)))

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
        """A stored result, or an index. The server answers its queries.

        A result stays the one that the name stands for now, so call this again to follow a name.
        """
        found = self._ask("GetEmbedding", service_pb2.GetEmbeddingRequest(id=id_or_name))
        if found.HasField("index"):
            live = RemoteIndexBackend(self._transport, found, id_or_name)
            return Index(live, self._vocabulary(found.graph), progress=self._progress)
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
        task = Task(call, graph, terminals, self._vocabulary(graph), frame, options)
        if task.frame_id:  # The server will see only the base's vectors.
            _core.check_direction_of_base(task.frame_id, self.graph(graph).directed)
        return task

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
