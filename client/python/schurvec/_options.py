"""Keywords are the command line's flags, and the core parses their text."""

from collections.abc import Hashable, Mapping, Sequence
from typing import Any

import numpy as np

from schurvec import _core
from schurvec._errors import InputError

DEFAULT_METHOD = "pooled"

FEATURES = ("features", "tags", "feature_columns", "ignore_columns")
ATTRIBUTES = (*FEATURES, "directed")  # They apply to every kind of graph.

_COLUMNS = ("source_column", "target_column", "weight_column")
_ONLY_FOR_FILES = (
    "format",
    "header",
    "no_header",
    "hash_names",
    "sheet",
    "decimal_mark",
    "encoding",
)


def _flag(keyword: str) -> str:
    return keyword.replace("_", "-")


def _as_flags(keywords: Mapping[str, Any]) -> dict[str, str]:
    return {
        _flag(keyword): str(value).lower() if isinstance(value, bool | np.bool_) else str(value)
        for keyword, value in keywords.items()
        if value is not None
    }


def parse_options(keywords: Mapping[str, Any], *, method: str | None) -> _core.Options:
    """The options of coarsening and embedding. `method` applies unless the keywords name one."""
    return _core.Options.parse(_as_flags({"method": method}) | _as_flags(keywords))


def split_keywords(keywords: Mapping[str, Any]) -> tuple[dict[str, Any], "Reading"]:
    """Those for parse_options(), and the rest."""
    known = _core.option_names()
    shaping = {keyword: value for keyword, value in keywords.items() if _flag(keyword) in known}
    return shaping, Reading({k: value for k, value in keywords.items() if k not in shaping})


class Reading:
    """The keywords that say how to read a graph."""

    def __init__(
        self, keywords: Mapping[str, Any], *, may_be_empty: bool = False, signed: bool = False
    ) -> None:
        self._signed = signed
        self._may_be_empty = may_be_empty
        self._keywords = {
            keyword: value
            for keyword, value in keywords.items()
            if value is not None and not (keyword in FEATURES and value is False)
        }
        self.native()

    def get(self, keyword: str) -> Any:
        return self._keywords.get(keyword)

    def native(self, labels: Sequence[Hashable] = ()) -> _core.ReadOptions:
        """A column given by one of `labels` is that one, even if the label is a number."""
        positions = {
            keyword: labels.index(self._keywords[keyword]) + 1
            for keyword in _COLUMNS
            if keyword in self._keywords and self._keywords[keyword] in labels
        }
        flags = self._keywords | positions | dict.fromkeys(FEATURES)
        options = _core.ReadOptions.parse(_as_flags(flags))
        options.may_be_empty, options.signed_weights = self._may_be_empty, self._signed
        return options

    def refuse_all_but(self, what: str, *allowed: str) -> None:
        for keyword, value in self._keywords.items():
            if keyword not in allowed and value is not False:
                raise InputError(f"{keyword} does not apply to {what}", "INVALID_OPTION")

    def refuse_file_options(self, what: str) -> None:
        self.refuse_all_but(what, *(self._keywords.keys() - _ONLY_FOR_FILES))
