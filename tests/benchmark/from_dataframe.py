"""Prints the seconds that schurvec.embed takes for the task in a folder, from a DataFrame."""
import sys
import time

import pandas as pd
import schurvec

edges = pd.read_csv(f"{sys.argv[1]}/edges.txt", sep=r"\s+", header=None)
terminals = pd.read_csv(f"{sys.argv[1]}/terminals.txt", header=None)[0]
start = time.perf_counter()
schurvec.embed(edges, terminals, threads=2)
print(time.perf_counter() - start)
