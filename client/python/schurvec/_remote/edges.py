"""The calls that send a graph's edges, or fetch them."""

import secrets
from collections.abc import Callable, Mapping, Sequence
from typing import Any

from schurvec import _core
from schurvec._change import Change
from schurvec._input import Source
from schurvec._remote.messages import fill_batch, in_parts, name_bytes
from schurvec._remote.transport import Call, Message, Send
from schurvec._vertices import Vocabulary
from schurvec.v1 import service_pb2


def send_edges(
    call: Call,
    rpc: str,
    ahead: list[Message],
    sources: dict[str, Source],
    features: Sequence[tuple[str, _core.Edges]],
) -> Message:
    """Streams `ahead`, and then each source's batches in the field that is its key."""
    small = {field: source.edges.batches(call.work) for field, source in sources.items()}
    if not features and all(batches is not None for batches in small.values()):
        for field, batches in small.items():
            for columns in batches or ():
                batch = getattr(ahead[-1], field)
                if batch.ByteSize():  # A batch has ids or names, so the next needs a new message.
                    ahead.append(type(ahead[0])())
                fill_batch(getattr(ahead[-1], field), columns)
        return call.retrying(lambda: call.write_few_once(rpc, ahead))

    def sender(field: str, send: Send) -> Callable[[Mapping[str, Any]], bool]:
        def send_batch(columns: Mapping[str, Any]) -> bool:
            request = type(ahead[0])()
            fill_batch(getattr(request, field), columns)
            return send(request)

        return send_batch

    def produce(send: Send) -> None:
        all(map(send, ahead))
        for field, source in sources.items():
            if not source.repeatable:
                call.forbid_retries()
            source.edges.send(sender(field, send), call.work)
        for field, rows in features:
            if not rows.repeatable:
                call.forbid_retries()
            rows.send(sender(field, send), call.work)

    return call.retrying(lambda: call.write_once(rpc, produce))


def send_update(call: Call, graph: str, change: Change, settings: dict[str, Any]) -> Message:
    """`settings` go by the fields of the request."""
    first = service_pb2.UpdateGraphRequest(name=graph, directed=change.directed, **settings)
    if not first.request_id and ("increment" in change.sources or first.HasField("decay")):
        first.request_id = secrets.token_hex(16)
    erasures = [
        service_pb2.UpdateGraphRequest(remove_vertices=change.erased[part])
        for part in in_parts(change.erased, name_bytes)
    ]
    done = send_edges(call, "UpdateGraph", [first, *erasures], change.sources, change.features)
    for warning in done.warnings:
        call.work.warn(warning)
    return done


def fetch_edges(call: Call, graph: str, vocabulary: Vocabulary) -> dict[str, list[Any]]:
    """The columns source, target and weight."""

    def attempt() -> list[Message]:
        batches: list[Message] = []
        call.read_once("ExportGraph", service_pb2.ExportGraphRequest(name=graph), batches.append)
        return batches

    batches = call.retrying(attempt)
    return {
        "source": vocabulary.vertices_of([name for each in batches for name in each.source_names]),
        "target": vocabulary.vertices_of([name for each in batches for name in each.target_names]),
        "weight": [weight for each in batches for weight in each.weights],
    }
