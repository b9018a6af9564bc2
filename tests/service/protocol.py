"""The API's messages and methods for Python's stock gRPC, straight from the .proto files."""

import pathlib
import subprocess
import tempfile
import types

from google.protobuf import descriptor_pb2, descriptor_pool, message_factory  # type: ignore[import]

ROOT = pathlib.Path(__file__).resolve().parents[2]


def _load_pool():
    with tempfile.NamedTemporaryFile() as output:
        subprocess.run(
            ["protoc", "--include_imports", f"-o{output.name}", f"-I{ROOT / 'proto'}",
             "-I/usr/share/grpc-proto", "schurvec/v1/service.proto", "grpc/health/v1/health.proto",
             "grpc/reflection/v1alpha/reflection.proto"], check=True)
        files = descriptor_pb2.FileDescriptorSet.FromString(output.read())
    pool = descriptor_pool.DescriptorPool()
    for file in files.file:
        pool.Add(file)
    return pool


_POOL = _load_pool()
_FACTORY = message_factory.MessageFactory(_POOL)
SERVICE = _POOL.FindServiceByName("schurvec.v1.SchurvecService")
HEALTH = _POOL.FindServiceByName("grpc.health.v1.Health")
REFLECTION = _POOL.FindServiceByName("grpc.reflection.v1alpha.ServerReflection")


def enum(name):
    """The values of an enum of schurvec.v1, as attributes."""
    values = _POOL.FindEnumTypeByName(f"schurvec.v1.{name}").values
    return types.SimpleNamespace(**{value.name: value.number for value in values})


def serialize(name, **fields):
    """A message of schurvec.v1 on the wire."""
    message = _FACTORY.GetPrototype(_POOL.FindMessageTypeByName(f"schurvec.v1.{name}"))
    return message(**fields).SerializeToString()


class Method:
    """One RPC. A request is given as keywords, or a stream of them as dicts or raw bytes."""

    def __init__(self, channel, descriptor, token):
        service = descriptor_pb2.FileDescriptorProto.FromString(
            descriptor.containing_service.file.serialized_pb).service[0]
        shape = service.method[descriptor.index]
        self.streams_requests = shape.client_streaming
        self.streams_replies = shape.server_streaming
        self._request = _FACTORY.GetPrototype(descriptor.input_type)
        self._metadata = [("authorization", f"Bearer {token}")] if token else None
        kind = "_".join("stream" if streams else "unary"
                        for streams in (self.streams_requests, self.streams_replies))
        self.raw = getattr(channel, kind)(
            f"/{descriptor.containing_service.full_name}/{descriptor.name}",
            request_serializer=self.serialize,
            response_deserializer=_FACTORY.GetPrototype(descriptor.output_type).FromString)

    def serialize(self, fields):
        return fields if isinstance(fields, bytes) else self._request(**fields).SerializeToString()

    def __call__(self, messages=(), timeout=120, **fields):
        request = iter(messages) if self.streams_requests else fields
        return self.raw(request, timeout=timeout, metadata=self._metadata)


def stub(channel, service=SERVICE, token=None):
    return types.SimpleNamespace(
        **{method.name: Method(channel, method, token) for method in service.methods})
