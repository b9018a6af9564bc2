"""Prints the seconds that the task in a folder takes from a DataFrame, or by the command.

    from_dataframe.py TASK call|command

Either follows the loading of the DataFrame. Whichever came straight after the other would find
memory that was just freed, which a virtual machine faults in much faster.
"""
import sys
import time
from pathlib import Path

import pandas as pd
import schurvec
from commands import POOLED, edges_of, embed

task = Path(sys.argv[1])
edges = pd.read_csv(edges_of(task), sep=r"\s+", header=None)
terminals = pd.read_csv(task / "terminals.txt", header=None)[0]
start = time.perf_counter()
if sys.argv[2] == "call":
    schurvec.embed(edges, terminals, threads=2)
else:
    embed(task, *POOLED)
print(time.perf_counter() - start)
