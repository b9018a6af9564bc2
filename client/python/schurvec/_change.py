"""The arguments of an update, for a server and for an index in this process."""

import os
from collections.abc import Callable, Iterable
from typing import Any

from schurvec import _core
from schurvec._errors import InputError
from schurvec._input import GraphLike, open_graph
from schurvec._input.features import is_a, open_features
from schurvec._options import FEATURES, Reading
from schurvec._vertices import Path, Vertex, Vocabulary, as_list


class Change:
    """`sources` and `features` go by the fields of the API's request."""

    def __init__(
        self,
        edges: dict[str, GraphLike | None],
        erased: Iterable[Vertex] | Path | None,
        fades: bool,
        options: dict[str, Any],
        vocabulary: Vocabulary,
        is_directed: Callable[[], bool],
        work: _core.Work,
    ) -> None:
        given = [erased, *edges.values(), options.get("features"), options.get("tags")]
        if not fades and all(each is None for each in given):
            message = (
                "give add, remove, increment, remove_vertices, features, tags, decay or drop_below"
            )
            raise InputError(message, "INVALID_OPTION")
        named = Vocabulary()
        self.features = open_features(Reading(options), edges["add"], named, work, partial=True)
        options = options | dict.fromkeys(FEATURES)
        # Only these two are read differently for a directed graph.
        if options.get("events") or any(is_a(each, "networkx", "Graph") for each in edges.values()):
            options["directed"] = options.get("directed") or is_directed()
        self.directed = Reading(options).native().directed
        overrules: dict[str, dict[str, Any]] = {
            "add": {},
            "increment": {"events": None},
            "remove": {"events": None, "weight_column": None, "unweighted": True},
        }
        self.sources = {
            field: open_graph(
                graph,
                Reading(options | overrules[field], may_be_empty=True, signed=field == "increment"),
                work,
            )
            for field, graph in edges.items()
            if graph is not None
        }
        self._vocabulary = vocabulary
        self._gained = [each.vocabulary for key, each in self.sources.items() if key != "remove"]
        self._gained.append(named)
        for gained in self._gained:
            vocabulary.check(gained)
        self.erased: list[str] = []
        if isinstance(erased, os.PathLike):
            self.erased = _core.read_names(os.fsencode(erased), Reading({}).native(), work)[0]
        elif erased is not None:
            self.erased = vocabulary.names_of(as_list(erased, "remove_vertices"))

    def remember_vertices(self) -> None:
        """For once it has been made."""
        for gained in self._gained:
            self._vocabulary.extend(gained)
