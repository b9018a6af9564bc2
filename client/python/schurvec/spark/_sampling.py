"""Brings a graph within a budget of edges.

Both rules score an edge by its share of the weight at its two ends, and keep the highest
priorities, which are the scores over a power of a uniform draw.

"random" is priority sampling (Duffield, Lund and Thorup, JACM 2007). With t the first priority
that does not fit, an edge is kept with chance p = min(1, score / t) and weighs w / p. That never
exceeds the budget, and each weight is right in expectation.

"strongest" uses the draw for little more than ties, and leaves the weights as they are. It is
biased, but adds no noise.
"""

from pyspark.sql import Column, DataFrame
from pyspark.sql import functions as F

from schurvec.spark._folder import Folder
from schurvec.spark._graph import Graph, arcs_of
from schurvec.spark._sums import ExactSum

RULES = ("random", "strongest")

# Walks start at the terminals, so together these count as much as this many times all vertices.
_TERMINALS_WORTH = 4

# Priorities are rounded up to so many levels in each power of two, so that one histogram finds the
# threshold. That leaves the estimate unbiased, and about 0.3% of the budget unused.
_LEVELS = 256


def sample_edges(
    graph: Graph,
    terminal_count: int,
    max_edges: int,
    rule: str,
    seed: int,
    total: ExactSum,
    scratch: Folder,
) -> DataFrame:
    """At most `max_edges` edges, of a graph that has more. They are read from `scratch`."""
    at_random = rule == "random"
    strengths = arcs_of(graph.edges).groupBy("id").agg(total(F.col("weight")).alias("strength"))
    visits = F.col("terminal").cast("double").alias("visits")
    ends = strengths.join(graph.vertices, "id").select("id", "strength", visits)
    ends = (scratch / "ends").write_table(ends)
    if at_random:
        ends = (scratch / "visited").write_table(_after_one_step(graph, ends, terminal_count))

    importance = 1 + F.col("visits") * (_TERMINALS_WORTH * graph.vertex_count / terminal_count)
    edges = graph.edges
    for end in "uv":
        facts = F.struct("strength", importance.alias("importance")).alias(f"at_{end}")
        edges = graph.attach(edges, end, ends.select("id", facts))
    at_u, at_v = (
        F.col("weight") / F.col(f"at_{end}.strength") * F.col(f"at_{end}.importance")
        for end in "uv"
    )
    score = at_u + at_v if at_random else F.sqrt(at_u) * F.sqrt(at_v)
    draw = _uniform(seed) if at_random else _uniform(seed) ** 0.1
    ranked = (scratch / "ranked").write_table(
        edges.select(
            "u", "v", "weight", F.greatest(score, F.lit(1e-300)).alias("score")
        ).withColumn("level", F.ceil(_LEVELS * F.log2(F.col("score") / draw)))
    )

    threshold = _first_level_past(max_edges, ranked)
    chance = F.least(F.lit(1.0), F.col("score") / 2 ** (threshold / _LEVELS))
    weight = F.col("weight") / chance if at_random else F.col("weight")
    return ranked.where(F.col("level") > threshold).select("u", "v", weight.alias("weight"))


def _after_one_step(graph: Graph, ends: DataFrame, terminal_count: int) -> DataFrame:
    """`ends`, with the `visits` of one step from each terminal added."""
    total = ExactSum(terminal_count.bit_length() + 1, -20, terminal_count)
    arrivals = (
        graph.attach(arcs_of(graph.edges), "id", ends.where(F.col("visits") > 0))
        .groupBy(F.col("neighbor").alias("id"))
        .agg(total(F.col("weight") / F.col("strength")).alias("arrivals"))
    )
    visits = F.col("visits") + F.coalesce("arrivals", F.lit(0.0))
    return ends.join(arrivals, "id", "left").select("id", "strength", visits.alias("visits"))


def _uniform(seed: int) -> Column:
    """Above 0 and up to 1, by a hash of the pair."""
    return (F.shiftrightunsigned(F.xxhash64(F.lit(str(seed)), "u", "v"), 11) + 1) / float(2**53)


def _first_level_past(max_edges: int, ranked: DataFrame) -> int:
    """Going down from the highest, the level at which there are more than `max_edges` edges."""
    room = max_edges
    for level, count in sorted(ranked.groupBy("level").count().collect(), reverse=True):
        room -= count
        if room < 0:
            return int(level)
    raise AssertionError("the graph is within the budget")
