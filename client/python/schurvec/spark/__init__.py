"""Embeds the terminals of a graph that is too large for one machine.

    vectors = schurvec.spark.embed(edges, terminals, work_dir="...", max_edges=500_000_000)

Spark coarsens the graph until it is within the budget, and the driver embeds what is left.
`python -m schurvec.spark --help` describes the same for spark-submit.
"""

import importlib.util

if not all(map(importlib.util.find_spec, ("pyspark", "pyarrow"))):
    raise ModuleNotFoundError("schurvec.spark needs pyspark and pyarrow: install schurvec[spark]")

from schurvec.spark._embed import embed, report

__all__ = ["embed", "report"]
