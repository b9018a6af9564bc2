"""The core names every vertex by text. This maps the caller's own vertices to names and back."""

import os
from collections.abc import Hashable, Iterable
from typing import Any, TypeAlias

import numpy as np

from schurvec import _core
from schurvec._errors import InputError

Vertex: TypeAlias = Any  # Anything hashable.
Path: TypeAlias = str | os.PathLike[str]


def spell(vertex: Hashable) -> str:
    """The name of `vertex`. Equal numbers, tuples and frozen sets have one name in any process."""
    if isinstance(vertex, str):
        return str.__str__(vertex)
    if isinstance(vertex, bytes):
        return vertex.decode(errors="backslashreplace")
    name = _literal(vertex) if isinstance(vertex, _LITERAL_TYPES) else str(vertex)
    if name and len(name.encode()) <= _core.MAX_NAME_BYTES:
        return name
    import hashlib

    return f"{type(vertex).__name__}:{hashlib.sha256(name.encode()).hexdigest()}"


_LITERAL_TYPES = (int, float, np.integer, np.floating, tuple, frozenset)


def _literal(value: object) -> str:
    if isinstance(value, np.generic):
        value = value.item()
    if isinstance(value, float) and value.is_integer():
        return str(int(value))
    if isinstance(value, tuple):
        return f"({', '.join(map(_literal, value))}{',' * (len(value) == 1)})"
    if isinstance(value, frozenset):
        return f"{{{', '.join(sorted(map(_literal, value)))}}}"
    return int.__repr__(value) if isinstance(value, int) else repr(value)


def as_list(vertices: Iterable[Vertex], what: str) -> list[Vertex]:
    """`vertices` as Python's own objects, whether they come from NumPy, pandas or Arrow."""
    if isinstance(vertices, str | bytes) or not isinstance(vertices, Iterable):
        raise InputError(f"{what} must be a list of vertices, such as [{vertices!r}]")
    if getattr(vertices, "ndim", 1) != 1:
        raise InputError(f"{what} must be a list or a single column, not a table")
    for method in ("to_pylist", "tolist"):
        if hasattr(vertices, method):
            return list(getattr(vertices, method)())
    return list(vertices)


class Vocabulary:
    """The vertices that stand behind some names. Any other name stands for itself."""

    def __init__(self, *, numbered: bool = False) -> None:
        """With `numbered`, a name that spells an integer stands for that integer."""
        self._numbered = numbered
        self._vertices: dict[str, Vertex] = {}
        self._names: dict[Vertex, str] = {}  # Of objects that may be equal but print differently.

    @staticmethod
    def of(names: list[str], vertices: list[Vertex]) -> "Vocabulary":
        """For vertices that were named before, perhaps in another process."""
        vocabulary = Vocabulary()
        vocabulary._names = dict(zip(vertices, names, strict=True))
        return vocabulary

    def add(self, vertices: Iterable[Vertex]) -> list[str]:
        """Returns their names. Refuses a vertex whose name is already another's."""
        names = []
        for vertex in vertices:
            name = self.name_of(vertex)
            if not isinstance(vertex, str | int):
                self._names[vertex] = name
            _check_same(name, self._vertices.setdefault(name, vertex), vertex)
            names.append(name)
        return names

    def check(self, more: "Vocabulary") -> None:
        """Refuses what `extend` would."""
        for name, vertex in more._vertices.items():
            _check_same(name, self._vertices.get(name, vertex), vertex)

    def extend(self, more: "Vocabulary") -> None:
        """For a graph that gains vertices. One that came as text from a file stays text."""
        self._numbered |= more._numbered and bool(self._vertices)
        self.add(more._vertices.values())

    def name_of(self, vertex: Vertex) -> str:
        if type(vertex) in (str, int):
            return str(vertex)
        try:
            return self._names.get(vertex) or spell(vertex)
        except TypeError:
            raise InputError(f"{vertex!r} cannot be a vertex, as it is not hashable") from None

    def names_of(self, vertices: list[Vertex]) -> list[str]:
        """Refuses a list that has two vertices of one name."""
        if set(map(type, vertices)) in ({str}, {int}):
            return list(map(str, vertices))
        Vocabulary().add(vertices)
        return list(map(self.name_of, vertices))

    def vertices_of(self, names: list[str]) -> list[Vertex]:
        others = map(_integer_or_name, names) if self._numbered else names
        return list(map(self._vertices.get, names, others))


def _check_same(name: str, one: Vertex, other: Vertex) -> None:
    if one is not other and one != other:
        raise InputError(
            f"the vertices {one!r} and {other!r} differ, but both are spelt {name!r}; "
            "give them one type if they are the same, and otherwise rename one",
            "INVALID_VERTICES",
        )


def _integer_or_name(name: str) -> int | str:
    try:
        number = int(name)
    except ValueError:
        return name
    return number if str(number) == name else name
