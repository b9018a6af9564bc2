"""The arguments `terminals` and `side`."""

import os
from collections.abc import Callable, Iterable
from typing import Literal, TypeAlias, TypeVar

from schurvec import _core, _parquet
from schurvec._errors import Error, InputError
from schurvec._options import Reading
from schurvec._vertices import Path, Vertex, Vocabulary, as_list
from schurvec._work import log

T = TypeVar("T")
TerminalsLike: TypeAlias = Iterable[Vertex] | Path | None
Side: TypeAlias = Literal["source", "target"] | None
Choice: TypeAlias = list[str] | str  # Names, or how the names of all that are meant start.


class Terminals:
    """A list of vertices, a file of names, one side, or every vertex."""

    def __init__(
        self,
        terminals: TerminalsLike,
        side: Side,
        vocabulary: Vocabulary,
        reading: Reading,
        work: _core.Work,
    ) -> None:
        self.given: list[Vertex] | None = None  # The list, if it is one.
        self._work = work
        self._choice: Choice = ""
        self._possible_header = 0
        self._header_doubt = ""
        if side is not None:
            if side not in ("source", "target") or terminals is not None:
                message = 'side is "source" or "target", and stands in place of terminals'
                raise InputError(message, "INVALID_OPTION")
            self._choice = f"{side}:"
        elif isinstance(terminals, str | os.PathLike):
            self._read(os.fspath(terminals), reading)
        elif terminals is not None:
            self.given = as_list(terminals, "terminals")
            if not self.given:
                raise InputError("terminals is empty; None means every vertex", "INVALID_VERTICES")
            self._choice = vocabulary.names_of(self.given)

    def use(self, call: Callable[[Choice], T]) -> T:
        """Only the graph can tell whether a file's first line is a header, so it may call twice."""
        try:
            result = call(self._choice)
        except Error as error:
            if error.reason != "UNKNOWN_VERTICES" or not self._possible_header:
                raise
        else:
            if self._header_doubt:
                self._work.warn(self._header_doubt)
            return result
        log.info("taking %r for a header", self._choice[self._possible_header - 1])
        return call(self._choice[self._possible_header :])

    def kept(self, names: list[str], count: int) -> list[Vertex] | None:
        """Those of `given` that have `names`. There are `count`, as any others were skipped."""
        listed = self._choice
        if isinstance(listed, str) or count >= len(listed) - self._possible_header:
            return self.given
        self._work.warn(f"skipped {len(listed) - count:,} of {len(listed):,} terminals as unknown")
        known = set(names)
        return self.given and [each for each, name in zip(self.given, listed) if name in known]

    def _read(self, path: str, reading: Reading) -> None:
        if not os.path.exists(path):
            message = f"terminals: there is no file {path!r}; put a single vertex in a list"
            raise InputError(message, "INVALID_FILE")
        if _parquet.is_parquet(path):
            table = _parquet.without_index(_parquet.read_table(path, self._work))
            column = table.column_names[_core.name_column(table.column_names)]
            self._choice = _parquet.names_in(table, column)
        else:
            self._choice, self._possible_header, self._header_doubt = _core.read_names(
                os.fsencode(path), reading.native(), self._work
            )
