"""Moves the coarse graph from Spark into the core, and the vectors back."""

from collections.abc import Iterator

import numpy as np
import pyarrow as pa
from pyspark.sql import DataFrame, SparkSession

from schurvec import _core
from schurvec._backend import Vectors
from schurvec._parquet import table_of_vectors
from schurvec.spark._folder import Folder
from schurvec.spark._job import Step

_FLOATS_PER_BATCH = 1 << 20


def load(coarse: Step) -> _core.PartlyCoarsened:
    """The graph of `coarse`, of which Python never holds more than a file."""
    graph = _core.PartlyCoarsened(coarse.history.total_weight)
    for batch in _batches(coarse.folder / "vertices", coarse.graph.vertices):
        names = batch["name"].cast(pa.large_string())
        _, offsets, text = names.buffers()
        graph.add_vertices(
            batch["id"].to_numpy(),
            np.frombuffer(offsets, np.int64, len(names) + 1, 8 * names.offset),
            np.frombuffer(text, np.uint8),
            batch["slack"].to_numpy(),
            batch["degree"].to_numpy(),
            batch["terminal"].to_numpy(zero_copy_only=False),
        )
    for batch in _batches(coarse.folder / "edges", coarse.graph.edges):
        graph.add_edges(batch["u"].to_numpy(), batch["v"].to_numpy(), batch["weight"].to_numpy())
    return graph


def table_of(names: list[str], vectors: Vectors, spark: SparkSession) -> DataFrame:
    """`name` and `vector`."""
    batches = table_of_vectors(names, vectors).to_batches(_FLOATS_PER_BATCH // vectors.shape[1])
    return spark.createDataFrame(pa.Table.from_batches(batches))


def _batches(folder: Folder, table: DataFrame) -> Iterator[pa.RecordBatch]:
    """`table`, which is what `folder` holds. Spark only collects whole tables, so go by file."""
    for name in folder.list_names():
        if name.endswith(".parquet"):
            part = (folder / name).read_table(table.sparkSession.read.schema(table.schema))
            yield from (batch for batch in part.toArrow().to_batches() if batch.num_rows)
