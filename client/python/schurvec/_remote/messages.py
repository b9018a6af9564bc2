"""Builds the API's messages, each small enough for any server or proxy."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any, TypeVar

from google.protobuf.wrappers_pb2 import BytesValue

from schurvec import _core
from schurvec._backend import NewVertex
from schurvec._remote.transport import Message
from schurvec.v1 import options_pb2, resources_pb2, service_pb2

T = TypeVar("T")

MESSAGE_BYTES = 1 << 20

_BYTES_AROUND_TEXT = 4  # Its tag and length.
_LENGTH_DELIMITED = 2
_LARGEST_INT32 = 2**31 - 1


def name_bytes(name: str) -> int:
    return len(name.encode()) + _BYTES_AROUND_TEXT


def in_parts(items: Sequence[T], bytes_of: Callable[[T], int]) -> Iterator[slice]:
    """Cuts `items` into runs that fit a message. A single item may be larger."""
    start = size = 0
    for end, item_bytes in enumerate(map(bytes_of, items)):
        size += item_bytes
        if size > MESSAGE_BYTES and end > start:
            yield slice(start, end)
            start, size = end, item_bytes
    if start < len(items):
        yield slice(start, len(items))


def new_vertex_parts(vertices: list[NewVertex]) -> Iterator[list[Message]]:
    messages = [resources_pb2.NewVertex(**vertex._asdict()) for vertex in vertices]
    return (messages[part] for part in in_parts(messages, resources_pb2.NewVertex.ByteSize))


def fill_batch(batch: Message, fields: Mapping[str, bytes | list[str]]) -> None:
    """Packed numbers are parsed as they stand, which spares making a Python object of each."""
    for name, column in fields.items():
        if isinstance(column, list):
            getattr(batch, name).extend(column)
        elif column:
            tag = batch.DESCRIPTOR.fields_by_name[name].number << 3 | _LENGTH_DELIMITED
            batch.MergeFromString(bytes([tag]) + BytesValue(value=column).SerializeToString()[1:])


def _options_message(kind: Any, texts: Mapping[str, str]) -> Message:
    """Each option has the field of its name."""
    fields: dict[str, Any] = {}
    for flag, text in texts.items():
        field = kind.DESCRIPTOR.fields_by_name[flag.replace("-", "_")]
        if field.enum_type is not None and text.isdigit():
            fields[f"{field.name}_size"] = int(text)
        elif field.enum_type is not None:
            fields[field.name] = f"{field.name}_{text}".upper()
        elif field.type == field.TYPE_DOUBLE:
            fields[field.name] = float(text)
        elif field.type == field.TYPE_INT32:
            fields[field.name] = -1 if text == "inf" else _within_int32(int(text))
        else:
            fields[field.name] = int(text)
    return kind(**fields)


def _within_int32(number: int) -> int:
    return max(-_LARGEST_INT32, min(number, _LARGEST_INT32))


def coarsen_options(options: _core.Options) -> Message:
    return _options_message(options_pb2.CoarsenOptions, options.coarsening)


def embed_options(options: _core.Options) -> Message:
    return _options_message(options_pb2.EmbedOptions, options.embedding)


def similarity_value(similarity: _core.Similarity) -> Any:
    is_dot = similarity == _core.Similarity.dot
    return service_pb2.SIMILARITY_DOT_PRODUCT if is_dot else service_pb2.SIMILARITY_COSINE


def word_for(enum: Any, value: int) -> str:
    """Such as "solve" for STAGE_SOLVE. A value from a newer server has no name."""
    return enum.Name(value).partition("_")[2].lower() if value in enum.values() else "unknown"
