"""One round of the Schur complement: many vertices go at once, and no two of them are adjacent."""

from pyspark.sql import DataFrame
from pyspark.sql import functions as F

from schurvec.spark._folder import Folder
from schurvec.spark._graph import Graph, arcs_of, vertices_of
from schurvec.spark._sums import ExactSum


def remove_round(
    graph: Graph, max_degree: int, total: ExactSum, folder: Folder
) -> tuple[DataFrame, DataFrame]:
    """Writes the edges and vertices that are left in `folder`, and returns them."""
    scratch = folder / "scratch"
    spokes = (scratch / "spokes").write_table(_spokes_of_candidates(graph, max_degree))
    stars = (scratch / "stars").write_table(_independent_stars(spokes))
    edges = (folder / "edges").write_table(_edges_without(stars, graph.edges, total))
    with_gifts = graph.vertices.unionByName(_slack_passed_on(stars), allowMissingColumns=True)
    vertices = (folder / "vertices").write_table(vertices_of(edges, with_gifts, total))
    scratch.delete()
    return edges, vertices


def _spokes_of_candidates(graph: Graph, max_degree: int) -> DataFrame:
    """The arcs of the vertices that may go, each with its `rank`: by degree, then by hash."""
    rank = F.shiftleft("neighbors", 48) + F.shiftrightunsigned("id", 16)
    candidates = graph.vertices.where(~F.col("terminal") & (F.col("neighbors") <= max_degree))
    facts = candidates.select("id", "slack", rank.alias("rank"))
    return graph.attach(arcs_of(graph.edges), "id", facts)


def _independent_stars(spokes: DataFrame) -> DataFrame:
    """The candidates that rank below each candidate next to them, with `spokes` and `pivot`."""
    rivals = spokes.groupBy(F.col("neighbor").alias("id")).agg(F.min("rank").alias("rival"))
    return (
        spokes.join(rivals, "id", "left")
        .where(F.col("rival").isNull() | (F.col("rank") < F.col("rival")))
        .groupBy("id", "slack")
        .agg(F.sort_array(F.collect_list(F.struct("neighbor", "weight"))).alias("spokes"))
        .withColumn("pivot", F.aggregate("spokes", "slack", lambda sum, it: sum + it["weight"]))
    )


def _edges_without(stars: DataFrame, edges: DataFrame, total: ExactSum) -> DataFrame:
    """One sum by pair both strikes the spokes out and adds the fill, so no join meets a hub."""
    one = stars.withColumn("one", F.explode("spokes"))
    struck = one.select(
        F.least("id", "one.neighbor").alias("u"),
        F.greatest("id", "one.neighbor").alias("v"),
        F.lit(True).alias("struck"),
    )
    fill = (
        one.withColumn("other", F.explode("spokes"))
        .select(
            F.col("one.neighbor").alias("u"),
            F.col("other.neighbor").alias("v"),
            (F.col("one.weight") / F.col("pivot") * F.col("other.weight")).alias("weight"),
        )
        .where(F.col("u") < F.col("v"))
    )
    return (
        edges.unionByName(fill)
        .unionByName(struck, allowMissingColumns=True)
        .groupBy("u", "v")
        .agg(total(F.col("weight")).alias("weight"), F.max("struck").alias("struck"))
        .where(F.col("struck").isNull() & (F.col("weight") > 0))
        .drop("struck")
    )


def _slack_passed_on(stars: DataFrame) -> DataFrame:
    return stars.select("slack", "pivot", F.inline("spokes")).select(
        F.col("neighbor").alias("id"),
        (F.col("weight") / F.col("pivot") * F.col("slack")).alias("slack"),
    )
