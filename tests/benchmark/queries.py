"""Queries in bulk on a warm server with two threads: their time, memory and effect on single calls.

It installs faiss-cpu from PyPI.
"""
import argparse
import sys
import time
from pathlib import Path

import numpy as np

from commands import BIN, ROOT, WORK, Run, clustered, edges_of, run

sys.path.append(str(ROOT / "tests/service"))
from harness import MIB, Server, Stage, request  # noqa: E402

THREADS = 2
FAISS_SEARCH = """
import sys, time, faiss, numpy as np
rows, asked = np.load(sys.argv[1]), np.loadtxt(sys.argv[2], dtype=int)
faiss.omp_set_num_threads(int(sys.argv[3]))
faiss.normalize_L2(rows)
index = faiss.IndexFlatIP(rows.shape[1])
index.add(rows)
start = time.perf_counter()
scores, _ = index.search(rows[asked], 11)
print(time.perf_counter() - start)
np.save(sys.argv[4], scores[:, 1:])
"""


def schurvec(server: Server, *arguments: object) -> Run:
    return run(BIN / "schurvec", *arguments, "--server", server.address, "--json", "--quiet")


def write_lines(name: str, lines: np.ndarray) -> Path:
    np.savetxt(WORK / name, lines, fmt="%s")
    return WORK / name


def vertices_of(task: Path) -> np.ndarray:
    return np.unique(np.loadtxt(edges_of(task), dtype=int, usecols=(0, 1)))


def lookups(server: Server, task: Path, vertices: np.ndarray) -> None:
    others = np.setdiff1d(vertices, np.loadtxt(task / "terminals.txt", dtype=int))
    asked = write_lines("others.txt", np.random.default_rng(0).choice(others, 100_000, False))
    embedded = schurvec(server, "embed", "task", "--method", "pooled", "--terminals",
                        task / "terminals.txt", "--output", WORK / "vectors.npy")
    looked_up = schurvec(server, "lookup", embedded.report["embedding_id"], "--vertices", asked,
                         "--output", WORK / "others.npy")
    print(f"Embedding: {embedded.seconds:.2f} s. The first 100,000 lookups: "
          f"{looked_up.seconds:.2f} s, {looked_up.seconds / embedded.seconds:.1f} times as long.")


def faiss_python() -> Path:
    python = WORK / "faiss/bin/python"
    if not python.exists():
        run(sys.executable, "-m", "venv", WORK / "faiss")
    run(python, "-m", "pip", "install", "--quiet", "faiss-cpu")
    return python


def neighbors(server: Server, embedding: str, vertices: np.ndarray) -> None:
    rows = np.random.default_rng(0).choice(len(vertices), 10_000, False)
    other = run(faiss_python(), "-c", FAISS_SEARCH, WORK / "all.npy", write_lines("rows.txt", rows),
                THREADS, WORK / "faiss.npy")
    ours = schurvec(server, "neighbors", embedding, "--vertices",
                    write_lines("asked.txt", vertices[rows]), "--output", WORK / "neighbors.tsv")
    scores = np.loadtxt(WORK / "neighbors.tsv", skiprows=1, usecols=2).reshape(-1, 10)
    print(f"Ten neighbours for each of 10,000 among {len(vertices):,}: {ours.seconds:.2f} s for "
          f"the whole command. FAISS's search alone: {float(other.output):.2f} s. The similarities "
          f"differ by at most {abs(scores - np.load(WORK / 'faiss.npy')).max():.1e}.")


def memory(server: Server, embedding: str, vertices: np.ndarray) -> None:
    """With a prefix that few terminals have, so that very many queries are quick."""
    for count in 10_000, len(vertices):
        Path(f"/proc/{server.process.pid}/clear_refs").write_text("5")  # Resets the peak.
        resident = server.status("VmRSS")
        schurvec(server, "neighbors", embedding, "--vertices",
                 write_lines("asked.txt", vertices[:count]), "--prefix", 999, "--output",
                 WORK / "neighbors.tsv")
        print(f"{count:,} queries add {(server.status('VmHWM') - resident) / MIB:.0f} MiB to the "
              "server at their peak.")


def latency(server: Server, embedding: str, vertices: np.ndarray) -> None:
    def percentiles() -> np.ndarray:
        seconds = []
        for vertex in np.random.default_rng(0).choice(vertices, 2000).tolist():
            time.sleep(0.001)
            start = time.perf_counter()
            server.lookup(embedding, vertices={"ids": [vertex]})
            seconds.append(time.perf_counter() - start)
        return 1000 * np.percentile(seconds, [50, 99])

    idle = percentiles()
    job = server.api.Embed(**request("task", vertices[::10].tolist(), {"theta": 0.999},
                                     context_size=8192))
    next(message for message in job if message.progress.stage == Stage.STAGE_SOLVE)
    bulk = server.api.BulkNeighbors(embedding_id=embedding, count=1)
    next(bulk)
    busy = percentiles()
    assert server.jobs() and not bulk.done(), "the load ended too soon"
    job.cancel()
    bulk.cancel()
    print(f"One cached lookup, median and 99th percentile: {idle[0]:.2f} and {idle[1]:.2f} ms when "
          f"idle; {busy[0]:.2f} and {busy[1]:.2f} ms beside a job and a bulk query, "
          f"{busy[1] / idle[1]:.1f} times as long.")


def main() -> None:
    parts = {part.__name__: part for part in [neighbors, memory, latency]}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", metavar="PART", default=list(parts),
                        help=f"after the lookups, any of {', '.join(parts)}; default: all")
    names = parser.parse_args().parts
    WORK.mkdir(parents=True, exist_ok=True)
    task = clustered()
    vertices = vertices_of(task)
    with Server("--threads", THREADS, "--graph", f"task={edges_of(task)}") as server:
        lookups(server, task, vertices)
        embedded = schurvec(server, "embed", "task", "--method", "pooled", "--output",
                            WORK / "all.npy")
        for name in names:
            parts[name](server, embedded.report["embedding_id"], vertices)


if __name__ == "__main__":
    main()
