#!/usr/bin/python3
"""Uploads a graph, embeds some of its vertices and reads the vectors into a NumPy array.

    protoc --proto_path=proto --python_out=. --grpc_out=. \
        --plugin=protoc-gen-grpc=/usr/bin/grpc_python_plugin proto/schurvec/v1/*.proto
    PYTHONPATH=. /usr/bin/python3 docs/examples/python/embed.py localhost:50051
"""
import sys
from collections.abc import Iterator

import grpc
import numpy as np
from schurvec.v1 import options_pb2, resources_pb2, service_pb2, service_pb2_grpc

GRAPH = "example"
EDGES = [("ann", "bob"), ("bob", "cy"), ("cy", "ann"), ("cy", "dee"),
         ("dee", "eve"), ("eve", "flo"), ("flo", "dee")]
TERMINALS = ["flo", "ann", "bob"]
EDGES_PER_MESSAGE = 10_000  # Keep each message under 4 MiB.
METADATA = [("schurvec-graph", GRAPH)]  # Lets a proxy keep the graph on one replica.


def upload_requests() -> Iterator[service_pb2.UploadGraphRequest]:
    for start in range(0, len(EDGES), EDGES_PER_MESSAGE):
        sources, targets = zip(*EDGES[start:start + EDGES_PER_MESSAGE])
        batch = resources_pb2.EdgeBatch(source_names=sources, target_names=targets)
        yield service_pb2.UploadGraphRequest(name=GRAPH, edges=batch)


def main(address: str) -> None:
    with grpc.insecure_channel(address) as channel:
        service = service_pb2_grpc.SchurvecServiceStub(channel)
        service.UploadGraph(upload_requests(), metadata=METADATA)

        options = options_pb2.EmbedOptions(method=options_pb2.METHOD_POOLED, dimension=2)
        request = service_pb2.EmbedRequest(graph=GRAPH,
                                           terminals=resources_pb2.Vertices(names=TERMINALS),
                                           embed_options=options)
        parts = [response.rows.values for response in service.Embed(request, metadata=METADATA)
                 if response.HasField("rows")]

    vectors = np.frombuffer(b"".join(parts), dtype="<f4").reshape(len(TERMINALS), -1)
    for name, vector in zip(TERMINALS, vectors):
        print(name, *vector)


if __name__ == "__main__":
    main(sys.argv[1])
