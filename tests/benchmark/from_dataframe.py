"""Prints the seconds that schurvec.embed takes for the task in a folder, from a DataFrame."""
import sys
import time
from pathlib import Path

import pandas as pd
import schurvec

task = Path(sys.argv[1])
edges = pd.read_csv(next(task.glob("edges.txt*")), sep=r"\s+", header=None)
terminals = pd.read_csv(task / "terminals.txt", header=None)[0]
start = time.perf_counter()
schurvec.embed(edges, terminals, threads=2)
print(time.perf_counter() - start)
