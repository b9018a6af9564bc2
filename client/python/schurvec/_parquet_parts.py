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


def _batches_of_file(path: str, names: list[str], allowance: _Allowance) -> Iterator[Any]:
    """Nothing is unpacked before it is paid for: a few bytes can repeat a value without end."""
    metadata = pa.parquet.read_metadata(path)
    coded, rows = set(), _BATCH_ROWS
    wanted = set(names)
    for place in range(metadata.num_columns):
        leaf = metadata.schema.column(place)
        if leaf.path not in wanted and leaf.path.split(".")[0] not in wanted:
            continue
        chunks = [metadata.row_group(i).column(place) for i in range(metadata.num_row_groups)]
        for chunk in chunks:
            allowance.spend(
                max(chunk.total_uncompressed_size, chunk.num_values * max(leaf.length, 4))
            )
        encodings = {encoding for chunk in chunks for encoding in chunk.encodings}
        if leaf.physical_type == "BYTE_ARRAY" and any("DELTA" in each for each in encodings):
            longest = max(chunk.total_uncompressed_size for chunk in chunks)
            rows = min(rows, max(allowance.limit // max(longest, 1), 1))
        elif leaf.physical_type == "BYTE_ARRAY" and any("DICT" in each for each in encodings):
            coded.add(leaf.path)

    file = pa.parquet.ParquetFile(path, metadata=metadata, read_dictionary=list(coded))
    for batch in file.iter_batches(rows, columns=names, use_threads=False):
        for column in batch.columns:
            if pa.types.is_dictionary(column.type):
                lengths = pc.binary_length(_arrow.plain(column.dictionary)).take(column.indices)
                allowance.spend(pc.sum(lengths).as_py() or 0)
            elif rows < _BATCH_ROWS:
                allowance.spend(column.nbytes)
        yield batch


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
        for batch in _batches_of_file(
            part.path, [name for name in stored if name in readable], allowance
        ):
            read = dict(zip(batch.column_names, batch.columns, strict=True))
            columns = [
                _arrow.as_text_if_bytes(_arrow.plain(read[name]))
                if name in read
                else pa.repeat(keys.get(name), len(batch))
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
