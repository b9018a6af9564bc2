"""Takes the rows down to a budget, step by step, and finds the steps that were already taken.

    WORK_DIR/schurvec-KEY/    KEY is a digest of the input and of all that shapes the rounds
        names/
        round-N/              the last complete round; round 0 is the clean graph
        coarse-BUDGET-RULE-SEED/    what the driver reads

A step is complete once its folder has a record. Nothing outside schurvec-KEY is touched.
"""

import hashlib
import math
import re
from dataclasses import asdict, dataclass, replace

from pyspark.sql import functions as F

from schurvec._work import log
from schurvec.spark import _clean
from schurvec.spark._folder import Folder
from schurvec.spark._graph import Graph, vertices_of
from schurvec.spark._input import Rows, Terminals
from schurvec.spark._rounds import remove_round
from schurvec.spark._sampling import sample_edges

# Raise this with any change to what a step writes, so that older steps are not resumed.
_LAYOUT = 1

# Removing a vertex with no more neighbours than this adds no edge.
_HARMLESS_DEGREE = 3

# Rounds go beyond that degree after one that removes less than this share of the edges.
_FEW_EDGES = 0.05

# Rounds stop after one that removes less than this share both of the vertices and of the edges.
_LITTLE = 0.02

# The driver holds one file of the coarse graph at a time.
_BYTES_PER_FILE = 8 << 20


@dataclass(frozen=True)
class History:
    """The record of a step. `sizes` has `vertices`, `edges` and `max_degree`, from round 0 on."""

    vertices: int
    total_weight: float
    sizes: list[dict[str, int]]

    def then(self, graph: Graph, max_degree: int) -> "History":
        size = {"vertices": graph.vertex_count, "edges": graph.edge_count, "max_degree": max_degree}
        return replace(self, sizes=[*self.sizes, size])

    @property
    def rounds(self) -> int:
        return len(self.sizes) - 1

    def fell(self, count: str, share: float) -> bool:
        """Whether the last round removed that share of the "vertices" or of the "edges"."""
        return self.sizes[-1][count] <= (1 - share) * self.sizes[-2][count]


@dataclass(frozen=True)
class Step:
    folder: Folder
    graph: Graph
    history: History


class Job:
    """Coarsens one graph onto one set of terminals.

    Attributes:
        resumed_round: The round that an earlier call had reached, if coarsen() went on from there.
    """

    def __init__(
        self, rows: Rows, terminals: Terminals, theta: float, max_degree: int, work_dir: Folder
    ) -> None:
        self._rows = rows
        self._terminals = terminals
        self._theta = theta
        self._max_degree = max_degree
        self._total = rows.exact_sum(theta)
        key = (_LAYOUT, rows.digest, rows.count, rows.weighted, terminals.digest, theta, max_degree)
        self._home = work_dir / f"schurvec-{hashlib.sha256(repr(key).encode()).hexdigest()[:32]}"
        self.resumed_round: int | None = None

    def coarsen(self, max_edges: int, rule: str, seed: int) -> Step:
        """The graph for the driver. Its vertices have a `name` as well."""
        folder = self._home / f"coarse-{max_edges}-{rule}-{seed}"
        if step := self._resume(folder):
            return step
        step = self._resume_rounds(max_edges) or self._clean()
        while step.graph.edge_count > max_edges and (max_degree := self._next_max_degree(step)):
            step = self._next_round(step, max_degree)
        return self._hand_over(step, max_edges, rule, seed, folder)

    def _hand_over(self, step: Step, max_edges: int, rule: str, seed: int, folder: Folder) -> Step:
        """Samples if it must, and writes files that are small enough for the driver."""
        folder.delete()
        graph, scratch = step.graph, folder / "scratch"
        edges = graph.edges
        if graph.edge_count > max_edges:
            edges = sample_edges(
                graph, self._terminals.count, max_edges, rule, seed, self._total, scratch
            )
        edge_files = _files_for(24 * min(max_edges, graph.edge_count))
        edges = (folder / "edges").write_table(edges.repartition(edge_files, "u", "v"))
        scratch.delete()
        names = (self._home / "names").read_table().select("id", "name")
        most_vertices = min(graph.vertex_count, self._terminals.count + 2 * max_edges)
        vertices = (folder / "vertices").write_table(
            vertices_of(edges, graph.vertices, self._total)
            .join(names, "id")
            .repartition(_files_for((40 + self._rows.name_bytes) * most_vertices), "id")
        )
        coarse = Graph.of(edges, vertices, self._terminals.count, folder)
        folder.write_record(asdict(step.history))
        return Step(folder, coarse, step.history)

    def _next_max_degree(self, last: Step) -> int | None:
        """None if no round is worth it. Harmless rounds come first, since they may be enough."""
        history, least, limit = last.history, last.graph.least_degree, self._max_degree
        if least is None or least > limit:
            return None
        harmless = min(_HARMLESS_DEGREE, limit) if least <= _HARMLESS_DEGREE else limit
        if history.rounds == 0:
            return harmless
        if history.sizes[-1]["max_degree"] < limit:
            return harmless if history.fell("edges", _FEW_EDGES) else limit
        return (
            limit if history.fell("vertices", _LITTLE) or history.fell("edges", _LITTLE) else None
        )

    def _round_folder(self, number: int) -> Folder:
        return self._home / f"round-{number}"

    def _resume(self, folder: Folder) -> Step | None:
        record = folder.read_record()
        if record is None:
            return None
        history = History(**record)
        self.resumed_round = history.rounds
        log.info("resuming after round %d, from %s", history.rounds, folder)
        return Step(folder, Graph.read(folder, self._terminals.count), history)

    def _resume_rounds(self, max_edges: int) -> Step | None:
        """The last complete round that a fresh start would also reach. The others are deleted."""
        matches = (re.fullmatch(r"round-([0-9]+)", name) for name in self._home.list_names())
        step = None
        for number in sorted((int(match[1]) for match in matches if match), reverse=True):
            folder = self._round_folder(number)
            record = None if step else folder.read_record()
            if record and all(size["edges"] > max_edges for size in record["sizes"][:-1]):
                step = self._resume(folder)
            else:
                folder.delete()
        return step

    def _clean(self) -> Step:
        folder, theta, total = self._round_folder(0), self._theta, self._total
        names, id_of = _clean.number_vertices(self._rows, self._terminals, self._home / "names")
        edges = (folder / "edges").write_table(_clean.merge_edges(self._rows, id_of, theta, total))
        vertices = (folder / "vertices").write_table(
            _clean.first_vertices(names, edges, theta, total)
        )
        graph = Graph.of(edges, vertices, self._terminals.count, folder)
        total_weight = vertices.agg(total(F.col("degree")) / 2).collect()[0][0]
        return self._complete(
            folder, graph, History(names.count(), total_weight, []).then(graph, 0)
        )

    def _next_round(self, last: Step, max_degree: int) -> Step:
        folder = self._round_folder(last.history.rounds + 1)
        edges, vertices = remove_round(last.graph, max_degree, self._total, folder)
        graph = Graph.of(edges, vertices, self._terminals.count, folder)
        step = self._complete(folder, graph, last.history.then(graph, max_degree))
        last.folder.delete()
        return step

    def _complete(self, folder: Folder, graph: Graph, history: History) -> Step:
        folder.write_record(asdict(history))
        log.info(
            "round %d: %s vertices, %s edges",
            history.rounds,
            f"{graph.vertex_count:,}",
            f"{graph.edge_count:,}",
        )
        return Step(folder, graph, history)


def _files_for(size: float) -> int:
    return max(1, math.ceil(size / _BYTES_PER_FILE))
