"""Measures how well frames hold on the labelled tasks in the folder `shared`.

Each classifier is trained on a tenth of the terminals, and each score is a mean over five splits.
"""
import argparse
from pathlib import Path

import numpy as np

from accuracy import DATA, listed, micro_f1
from benchmark import table
from commands import BIN, WORK, edges_of, run, server_with

SPLITS = 5


class ChangingGraph:
    """A task's edges in a seeded order. A window of them is present, and slides on each update."""

    def __init__(self, task: Path, absent_share: float) -> None:
        self.task = task
        self.terminals = np.loadtxt(task / "terminals.txt", dtype=int)
        self.edges = np.random.default_rng(0).permutation(np.loadtxt(edges_of(task), dtype=int))
        self.begin, self.end = 0, round(len(self.edges) * (1 - absent_share))

    def write_first_state(self) -> Path:
        loops = np.column_stack([self.terminals] * 2)  # They keep terminals that have no edge yet.
        return write_edges("changing/edges.txt", np.vstack([self.edges[:self.end], loops])).parent

    def update(self, share: float, address: str, *flags: str) -> None:
        """Adds that share of the task's edges, and removes as many others."""
        count = int(len(self.edges) * share)
        added = write_edges("added.txt", self.edges[self.end:self.end + count])
        removed = write_edges("removed.txt", self.edges[self.begin:self.begin + count])
        self.begin, self.end = self.begin + count, self.end + count
        run(BIN / "schurvec", "update", "task", "--add", added, "--remove", removed,
            "--server", address, *flags)

    def look_up(self, address: str) -> np.ndarray:
        run(BIN / "schurvec", "lookup", "live", "--vertices", self.task / "terminals.txt",
            "--output", WORK / "vectors.npy", "--server", address)
        return np.load(WORK / "vectors.npy")

    def embed(self, address: str, *flags: object) -> tuple[np.ndarray, dict]:
        made = run(BIN / "schurvec", "embed", "task", "--terminals", self.task / "terminals.txt",
                   "--output", WORK / "vectors.npy", "--server", address, "--json", *flags)
        return np.load(WORK / "vectors.npy"), made.report

    def score(self, trained_on: np.ndarray, used_on: np.ndarray) -> float:
        scores = []
        for seed in range(SPLITS):
            rows = np.random.default_rng(seed).permutation(len(self.terminals))
            train, test = np.split(rows, [len(rows) // 10])
            vectors = np.vstack([trained_on[train], used_on[test]])
            scores.append(micro_f1(self.task, vectors, self.terminals[rows].tolist(), len(train)))
        return float(np.mean(scores))


def write_edges(name: str, edges: np.ndarray) -> Path:
    return listed(name, (f"{u} {v}" for u, v in edges.tolist()))


def median_cosine(old: np.ndarray, new: np.ndarray) -> str:
    """A terminal whose vector is zero in either counts as 0."""
    lengths = np.linalg.norm(old, axis=1) * np.linalg.norm(new, axis=1)
    return f"{np.median(np.sum(old * new, axis=1) / np.maximum(lengths, 1e-30)):.3f}"


def once(task: Path, method: str) -> list[object]:
    """A classifier of the old vectors, after 5% of the edges come and another 5% go."""
    graph = ChangingGraph(task, absent_share=0.05)
    with server_with(graph.write_first_state()) as address:
        old, _ = graph.embed(address, "--method", method, "--name", "live")
        graph.update(0.05, address)
        framed, report = graph.embed(address, "--frame", "live")
        fresh, _ = graph.embed(address, "--method", method)
    return [task.name, method, graph.score(old, old), graph.score(old, framed),
            graph.score(old, fresh), median_cosine(old, framed), f"{report['drift']:.3f}"]


def chained(task: Path) -> list[object]:
    """Twenty times, 1% of the edges come and 1% go, and the base is deleted after its use."""
    graph = ChangingGraph(task, absent_share=0.2)
    with server_with(graph.write_first_state()) as address:
        first, report = graph.embed(address, "--method", "pooled", "--name", "live")
        for _ in range(20):
            graph.update(0.01, address)
            base = report["embedding_id"]
            framed, report = graph.embed(address, "--frame", "live", "--name", "live")
            run(BIN / "schurvec", "delete", "--embedding", base, "--server", address)
        fresh, _ = graph.embed(address, "--method", "pooled")
    return [task.name, graph.score(fresh, fresh), graph.score(framed, framed),
            graph.score(first, first), graph.score(first, framed), median_cosine(first, framed)]


def build_index(address: str) -> None:
    run(BIN / "schurvec", "index", "task", "--name", "live", "--server", address)


def indexed(task: Path) -> list[object]:
    """The same change as quick updates of an index; and a tenth of the terminals added by them."""
    graph = ChangingGraph(task, absent_share=0.05)
    with server_with(graph.write_first_state(), "--refresh-after", "1TiB") as address:
        build_index(address)
        old = graph.look_up(address)
        for _ in range(25):
            graph.update(0.002, address, "--quick")
        followed = graph.look_up(address)
        graph.update(0, address)
        refreshed = graph.look_up(address)

    late = np.arange(len(graph.terminals)) % 10 == 0
    gone = np.isin(graph.edges, graph.terminals[late]).any(axis=1)
    scores = []
    for held_back in graph.edges[:0], graph.edges[gone]:
        first = graph.edges[~gone] if len(held_back) else graph.edges
        with server_with(write_edges("first/edges.txt", first).parent, "--refresh-after",
                         "1TiB") as address:
            build_index(address)
            for start in range(0, len(held_back), 1000):
                run(BIN / "schurvec", "update", "task", "--quick", "--server", address,
                    "--add", write_edges("added.txt", held_back[start:start + 1000]))
            order = np.argsort(late, kind="stable")
            scores.append(micro_f1(task, graph.look_up(address)[order],
                                   graph.terminals[order].tolist(), int((~late).sum())))
    return [task.name, *(graph.score(old, now) for now in (old, followed, refreshed)), *scores]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--tasks", nargs="+", default=["com-dblp", "blogcatalog"])
    parser.add_argument("--methods", nargs="+", default=["pooled", "netmfsc", "netmf"])
    args = parser.parse_args()
    tasks = [DATA / name for name in args.tasks]
    WORK.mkdir(parents=True, exist_ok=True)

    print(f"## {indexed.__doc__}\n", flush=True)
    table(["Task", "on the old", "after the updates", "after a refresh", "there from the start",
           "added"], [indexed(task) for task in tasks])
    print(f"## {once.__doc__}\n", flush=True)
    table(["Task", "method", "on the old", "on the new, in its frame", "in a fresh frame",
           "median cosine", "drift"],
          [once(task, method) for task in tasks for method in args.methods])
    if "pooled" in args.methods:
        print(f"## {chained.__doc__}\n", flush=True)
        table(["Task", "retrained, fresh frame", "retrained, first frame", "first model, then",
               "first model, now", "median cosine to the first"], [chained(task) for task in tasks])


if __name__ == "__main__":
    main()
