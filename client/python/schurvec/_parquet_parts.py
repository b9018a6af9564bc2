"""Reads a Parquet file or folder a batch at a time, within the limit on unpacking."""

import os
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.dataset
import pyarrow.parquet

from schurvec import _arrow, _core

_BATCH_ROWS = 1 << 16


def _check_all_parts_count(folder: Path) -> None:
    if any(folder.glob("**/_temporary")):
        raise ValueError("it holds _temporary, so the job that writes it has not finished")
    for log in folder.glob("_delta_log/[0-9]*"):
        if "checkpoint" in log.name or (log.suffix == ".json" and b'"remove":' in log.read_bytes()):
            raise ValueError(
                "it is a Delta table, whose files may hold rows that were deleted; read it with "
                "Delta's own library, and save that as plain Parquet"
            )
    if (folder / ".hoodie").exists():
        raise ValueError("it is a Hudi table, whose files hold old rows too; save it as Parquet")


class _Allowance:
    """What the files may still unpack to."""

    def __init__(self, packed: int) -> None:
        self._packed = packed
        self.limit = self._left = _core.unpacking_limit(packed)

    def spend(self, size: int) -> None:
        self._left -= size
        if self._left < 0:
            raise ValueError(
                f"its {self._packed:,} bytes unpack to more than the limit of "
                f"{self.limit / 2**20:,.1f} MiB; if that is right, save it without compression "
                "or dictionaries, or as CSV"
            )


def _longest_text(path: str, metadata: Any, group: int, chunk: Any) -> int:
    """A bound on a value that the chunk may repeat. Plain values stand in it once each."""
    name, encodings = chunk.path_in_schema, " ".join(chunk.encodings)
    if "DELTA_BYTE_ARRAY" in encodings or ("DELTA" in encodings and "DICT" in encodings):
        return int(chunk.total_uncompressed_size)
    if "DICT" not in encodings or chunk.num_values == 0:
        return 0
    coded = pa.parquet.ParquetFile(path, metadata=metadata, read_dictionary=[name])
    first = next(coded.iter_batches(1, [group], [name], use_threads=False)).column(0)
    lengths = (
        pc.binary_length(_arrow.plain(first.dictionary)) if hasattr(first, "dictionary") else None
    )
    return int((lengths and pc.max(lengths).as_py()) or chunk.total_uncompressed_size)


def _batches_of_file(
    path: str, names: list[str], allowance: _Allowance
) -> Iterator[tuple[dict[str, Any], int]]:
    """Plain columns by name, and their length, which is short where a long value may repeat."""
    file = pa.parquet.ParquetFile(path)
    metadata, wanted = file.metadata, set(names)
    leaves = {
        place: leaf
        for place, leaf in enumerate(map(metadata.schema.column, range(metadata.num_columns)))
        if leaf.path in wanted or leaf.path.split(".")[0] in wanted
    }
    groups = [metadata.row_group(group) for group in range(metadata.num_row_groups)]
    for place, leaf in leaves.items():
        for chunk in (group.column(place) for group in groups):
            allowance.spend(
                max(chunk.total_uncompressed_size, chunk.num_values * max(leaf.length, 4))
            )
    texts = {
        place: leaf.path for place, leaf in leaves.items() if leaf.physical_type == "BYTE_ARRAY"
    }
    for number, group in enumerate(groups):
        longest = sum(_longest_text(path, metadata, number, group.column(place)) for place in texts)
        rows = min(allowance.limit // (4 * longest + 1) + 1, _BATCH_ROWS)
        for batch in file.iter_batches(rows, [number], names, use_threads=False):
            read = dict(zip(batch.column_names, map(_arrow.plain, batch.columns), strict=True))
            allowance.spend(sum(read[name].nbytes for name in texts.values() if name in read))
            yield read, len(batch)


def read_batches(path: str, warn: Callable[[str], None]) -> Iterator[Any]:
    """Tables of plain columns under the same names, none of them empty.

    The key of a partition ends with "=". Nested columns are null, but for one of vectors.
    Raises ValueError, OSError or an error of Arrow.
    """
    if os.path.isdir(path):
        _check_all_parts_count(Path(path))
    # pyarrow would take a relative path such as "s3:x" for an address.
    source = pa.dataset.dataset(os.path.abspath(path), format="parquet", partitioning="hive")
    allowance = _Allowance(sum(map(os.path.getsize, source.files)))
    schema = source.schema
    readable = {field.name for field in schema if not pa.types.is_nested(field.type)}
    if not _core.names_both_ends(schema.names):
        readable.update([field.name for field in schema if _arrow.is_vector(field.type)][-1:])

    titles = None
    strays: dict[str, str] = {}
    for part in source.get_fragments():
        stored = part.physical_schema.names
        keys = pa.dataset.get_partition_keys(part.partition_expression)
        strays |= {name: part.path for name in stored if schema.get_field_index(name) < 0}
        wanted = [name for name in stored if name in readable]
        for read, rows in _batches_of_file(part.path, wanted, allowance):
            columns = [
                _arrow.as_text_if_bytes(read[name])
                if name in read
                else pa.repeat(keys.get(name), rows)
                for name in schema.names
            ]
            table = pa.table(columns, schema.names, metadata=schema.metadata)
            titles = titles or {
                name: title if name in stored else f"{title}="
                for name, title in _arrow.arrange_index(table).items()
            }
            if len(table):
                yield table.select(list(titles)).rename_columns(list(titles.values()))
    if lost := [name for name in strays if "__index_level_" not in name]:
        warn(
            f"the column {lost[0]!r} of {os.path.basename(strays[lost[0]])} is ignored, as the "
            "first part lacks it; if it holds weights, give it to every part"
        )
