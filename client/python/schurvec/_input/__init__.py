"""Turns each kind of graph that people hold into edges for the core."""

import os
from typing import Any, TypeAlias

from schurvec import _core, _parquet
from schurvec._input import tables
from schurvec._input.columns import Source
from schurvec._input.edge_table import read_frame, read_table
from schurvec._input.features import is_a, open_features
from schurvec._input.graphs import read_networkx, read_sparse
from schurvec._options import Reading
from schurvec._vertices import Vocabulary

__all__ = ["GraphLike", "Source", "open_graph"]

# A path, a DataFrame, an Arrow table, an array of edges, a SciPy sparse matrix or a NetworkX graph.
GraphLike: TypeAlias = Any


def open_graph(graph: GraphLike, reading: Reading, work: _core.Work) -> Source:
    """The edges of `graph` and any features, read as the keywords in `reading` say."""
    source, options = _open(graph, reading, work), reading.native()
    return source._replace(
        edges=source.edges.as_events(options.directed) if options.events else source.edges,
        directed=options.directed,
        features=open_features(reading, graph, source.vocabulary, work),
    )


def _open(graph: GraphLike, reading: Reading, work: _core.Work) -> Source:
    if isinstance(graph, str | os.PathLike):
        path = os.fspath(graph)
        if _parquet.is_parquet(path):
            return read_table(
                tables.ArrowTable(_parquet.read_table(path, work), path), reading, work
            )
        edges = _core.file_edges(os.fsencode(path), reading.native())
        return Source(edges, Vocabulary(), repeatable=os.path.isfile(path) or os.path.isdir(path))
    if is_a(graph, "networkx", "Graph"):
        return read_networkx(graph, reading)
    if is_a(graph, "scipy.sparse", "sparray", "spmatrix"):
        return read_sparse(graph, reading)
    if is_a(graph, "pandas", "DataFrame", "Series"):
        return read_frame(graph, reading, work)
    if hasattr(graph, "__arrow_c_stream__"):
        with _parquet.blaming("the table", "INVALID_GRAPH"):
            return read_table(tables.ArrowTable.of(graph), reading, work)
    return read_table(tables.ArrayTable(graph), reading, work)
