"""A graph with slack, as two tables."""

from dataclasses import dataclass

from pyspark.sql import DataFrame
from pyspark.sql import functions as F

from schurvec._errors import Error
from schurvec.spark._folder import Folder
from schurvec.spark._sums import ExactSum

# A vertex with more neighbours is a hub. Ten billion edges can have at most 200,000 hubs.
HUB_NEIGHBORS = 100_000


@dataclass(frozen=True)
class Graph:
    """The matrix diag(weighted degree + slack) - adjacency.

    Attributes:
        edges: `u`, `v` and `weight`, with u < v.
        vertices: `id`, `terminal`, `slack`, the number of `neighbors`, and the weighted `degree`
            that the vertex had in the original graph. Only a terminal can be without neighbours.
        least_degree: The fewest neighbours of a non-terminal, if there is one.
    """

    edges: DataFrame
    vertices: DataFrame
    vertex_count: int
    edge_count: int
    least_degree: int | None
    has_hubs: bool

    @staticmethod
    def of(edges: DataFrame, vertices: DataFrame, terminal_count: int, folder: Folder) -> "Graph":
        """Measures the tables that were written in `folder`, and checks that they are whole."""
        vertex_count, terminals, ends, least_degree, most_neighbors = vertices.agg(
            F.count("*"),
            F.count_if("terminal"),
            F.sum("neighbors"),
            F.min(F.when(~F.col("terminal"), F.col("neighbors"))),
            F.max("neighbors"),
        ).collect()[0]
        edge_count = edges.count()
        if terminals != terminal_count or ends != 2 * edge_count:
            raise Error(
                f"the tables in {folder} are not whole. The driver and every executor must see the "
                "same work_dir, and the input must be the same each time that it is read; then "
                "delete that folder and run again"
            )
        return Graph(
            edges, vertices, vertex_count, edge_count, least_degree, most_neighbors > HUB_NEIGHBORS
        )

    @staticmethod
    def read(folder: Folder, terminal_count: int) -> "Graph":
        edges, vertices = (folder / "edges").read_table(), (folder / "vertices").read_table()
        return Graph.of(edges, vertices, terminal_count, folder)

    def attach(self, rows: DataFrame, end: str, facts: DataFrame) -> DataFrame:
        """Joins `rows`, by their column `end`, to `facts` about vertices, by `id`.

        A plain join would send all the rows of a hub to one task. Hubs are few, so their facts go
        to every task instead, and their rows stay where they are.
        """
        facts = facts.withColumnRenamed("id", end)
        if not self.has_hubs:
            return rows.join(facts, end)
        is_hub = F.col("neighbors") > HUB_NEIGHBORS
        hubs = F.broadcast(self.vertices.where(is_hub).select(F.col("id").alias(end)))
        at_hubs = rows.join(F.broadcast(facts.join(hubs, end, "semi")), end)
        return rows.join(hubs, end, "anti").join(facts, end).unionByName(at_hubs)


def arcs_of(edges: DataFrame) -> DataFrame:
    """Each edge from both of its ends: `id`, `neighbor` and `weight`."""
    ways = (F.struct(F.col(a).alias("id"), F.col(b).alias("neighbor")) for a, b in ("uv", "vu"))
    return edges.select(F.inline(F.array(*ways)), "weight")


def vertices_of(edges: DataFrame, before: DataFrame, total: ExactSum) -> DataFrame:
    """The vertices that go with `edges`. A vertex's slack is the sum over its rows in `before`."""
    ends = arcs_of(edges).select("id", F.lit(True).alias("is_end"))
    return (
        before.unionByName(ends, allowMissingColumns=True)
        .groupBy("id")
        .agg(
            F.max("terminal").alias("terminal"),
            total(F.col("slack")).alias("slack"),
            F.count("is_end").alias("neighbors"),
            F.max("degree").alias("degree"),
        )
        .where(F.col("terminal") | (F.col("neighbors") > 0))
    )
