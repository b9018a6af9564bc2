"""Reads the graphs of NetworkX and the sparse matrices of SciPy."""

from typing import Any

import numpy as np

from schurvec._errors import InputError
from schurvec._input.columns import Column, RowError, Source, source_of
from schurvec._options import ATTRIBUTES, Reading
from schurvec._work import log


def read_networkx(graph: Any, reading: Reading) -> Source:
    """An edge weighs its attribute "weight", or 1 without one, as in NetworkX's own functions."""
    reading.refuse_all_but("a NetworkX graph", "weight_column", "unweighted", *ATTRIBUTES)
    attribute = reading.get("weight_column")
    nodes = list(graph)
    place = {node: i for i, node in enumerate(nodes)}
    edges = list(graph.edges(data="weight" if attribute is None else attribute))
    directed = reading.native().directed
    if directed and not graph.is_directed():
        edges += [(v, u, weight) for u, v, weight in edges if u != v]
    elif graph.is_directed() and not directed and not reading.native().may_be_empty:
        log.info("the graph's arcs are read as edges; to keep their direction, give directed=True")
    weighted = any(weight is not None for _, _, weight in edges)
    if attribute is not None and not weighted:
        raise InputError(f"no edge has the attribute {attribute!r}", "INVALID_OPTION")

    weights = None
    if weighted and not reading.native().unweighted:
        weights = Column.of_objects(1 if weight is None else weight for _, _, weight in edges)
    sources = Column(np.array([place[edge[0]] for edge in edges], dtype=np.int64), nodes)
    targets = Column(np.array([place[edge[1]] for edge in edges], dtype=np.int64), nodes)
    try:
        return source_of(sources, targets, weights)
    except RowError as error:
        raise InputError(f"edge {edges[error.row][:2]!r}: {error.cause}", "INVALID_GRAPH") from None


def read_sparse(matrix: Any, reading: Reading) -> Source:
    """Vertices are numbered from 0. With `bipartite`, rows and columns are the two sides."""
    reading.refuse_all_but("a sparse matrix", "bipartite", "unweighted", *ATTRIBUTES)
    options = reading.native()
    if matrix.ndim != 2 or matrix.dtype.kind == "c":
        raise InputError("a sparse matrix must be real, with two dimensions", "INVALID_GRAPH")
    height, width = matrix.shape
    if height != width and not options.bipartite:
        raise InputError(
            f"the matrix has {height:,} rows but {width:,} columns; if they are two kinds of "
            "vertex, such as users and items, give bipartite=True",
            "INVALID_GRAPH",
        )

    entries = matrix.tocoo()
    rows, columns, weights = entries.row, entries.col, Column(entries.data)
    if options.unweighted:  # A stored zero is still no edge.
        rows, columns = rows[entries.data != 0], columns[entries.data != 0]
    try:
        return source_of(
            Column(rows, list(range(height)) if options.bipartite else None),
            Column(columns, list(range(width)) if options.bipartite else None),
            None if options.unweighted else weights,
            bipartite=options.bipartite,
            numbered_vertices=height,
        )
    except RowError as error:
        place = f"entry ({rows[error.row]}, {columns[error.row]})"
        raise InputError(f"{place}: {error.cause}", "INVALID_GRAPH") from None
