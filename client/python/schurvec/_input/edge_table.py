"""Reads a table's edges from the columns that the core would choose in a file."""

from schurvec import _core
from schurvec._errors import InputError
from schurvec._input.columns import Column, RowError, Source, refuse_first, source_of
from schurvec._input.tables import Table, is_missing
from schurvec._options import Reading
from schurvec._vertices import spell

_SAMPLE_ROWS = 256


def _cell(value: object) -> str:
    return "" if is_missing(value) else spell(value)


def read_table(table: Table, reading: Reading, work: _core.Work) -> Source:
    reading.refuse_file_options(table.title)
    sample = [list(map(_cell, row)) for row in table.head(_SAMPLE_ROWS)]
    unnamed = table.labels == list(range(len(table.labels)))
    header = [] if unnamed else list(map(str, table.labels))
    options = reading.native(table.labels)
    source, target, weight = (
        _core.choose_columns(table.title, header, sample, options, work) if sample else (0, 1, None)
    )

    def column(index: int, role: str) -> Column:
        if not sample:
            return Column.of_objects([])
        values, missing = table.column(index)
        refuse_first(
            missing,
            lambda _: f"the {role} is missing; drop or fill such rows ({missing.sum():,} in all)",
        )
        return values

    try:
        return source_of(
            column(source, "source"),
            column(target, "target"),
            None if weight is None else column(weight, "weight"),
            bipartite=options.bipartite,
            signed=options.signed_weights,
        )
    except RowError as error:
        place = f"{table.title}, {table.describe_row(error.row)}"
        raise InputError(f"{place}: {error.cause}", "INVALID_GRAPH") from None
