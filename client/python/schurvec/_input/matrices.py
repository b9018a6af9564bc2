"""Reads a matrix: a table whose first column names its rows, and whose labels its columns."""

import numpy as np

from schurvec import _core
from schurvec._errors import InputError
from schurvec._input.columns import Column, RowError, Source, source_of
from schurvec._input.tables import Table
from schurvec._vertices import spell


def read_matrix(table: Table, options: _core.ReadOptions, work: _core.Work) -> Source:
    """Zero and a missing value are no edge."""
    names, missing = table.column(0)
    if missing.any():
        place = f"{table.title}, {table.describe_row(int(missing.argmax()))}"
        raise InputError(f"{place}: the row of the matrix has no name", "INVALID_GRAPH")
    codes, row_names = names.coded()
    labels = table.labels[1:]
    if doubt := _core.doubt_totals(spell(labels[-1])):
        work.warn(f"{table.title}: {doubt}")
    if not options.bipartite:
        by_name = {spell(name): name for name in row_names}
        if by_name.keys() != set(map(spell, labels)):
            raise InputError(
                f"{table.title} is a matrix, but its rows and its columns have different names; if "
                "they are two kinds of thing, give bipartite=True, and if each row is an edge, "
                "source_column",
                "INVALID_GRAPH",
            )
        labels = [by_name[spell(label)] for label in labels]

    found, values = [], []
    for index in range(1, len(table.labels)):
        column, missing = table.column(index)
        numbers = np.where(missing, 0, column.numbers())
        found.append(np.flatnonzero(numbers))
        values.append(numbers[found[-1]])
    rows, weights = np.concatenate(found), np.concatenate(values)
    columns = np.repeat(np.arange(len(labels)), list(map(len, found)))
    try:
        return source_of(
            Column(codes[rows], row_names),
            Column(columns, labels),
            None if options.unweighted else Column(weights),
            bipartite=options.bipartite,
        )
    except RowError as error:
        where = f"{table.title}, {table.describe_row(rows[error.row])}"
        raise InputError(f"{where}: {error.cause}", "INVALID_GRAPH") from None
