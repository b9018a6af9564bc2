"""Scores embeddings of the public tasks with the independent scorer in the folder `shared`.

    accuracy.py ours|index|baselines|paper|usable|lookup|new...

It prints Markdown tables. A score is Micro-F1, or for links the AUC of the Hadamard operator.
"""
import itertools
import sys
import tempfile
import warnings
from collections.abc import Iterable
from pathlib import Path

import numpy as np
from sklearn.linear_model import LogisticRegression
from sklearn.metrics import f1_score
from sklearn.multiclass import OneVsRestClassifier

from benchmark import table
from commands import (BIN, NATIVE_BASELINES, NETMFSC, POOLED, SHARED, WORK, baseline, edges_of,
                      embed, run, server_with)

if not SHARED.exists():
    sys.exit(f"{SHARED} is not there")
sys.path.append(str(SHARED / "bench"))
from locality import locality  # noqa: E402
from score import score  # noqa: E402

DATA = SHARED / "data"
TASKS = ["blogcatalog", "dblp-citations", "youtube-subset", "com-dblp",
         "facebook", "astroph", "ppi"]
PAPER_GRAPHS = ["blogcatalog", "facebook", "astroph", "ppi"]
LARGE_LABELLED = ["dblp-citations", "com-dblp"]
SEEDS = 3
PLACING_METHODS = {"`pooled`": POOLED, "`netmfsc`": NETMFSC}


def last_vectors() -> np.ndarray:
    return np.load(WORK / "vectors.npy")


def mean_score(name: str, *embeddings: np.ndarray) -> str:
    scores = [score(DATA / name, vectors) for vectors in embeddings]
    if "micro_f1" in scores[0]:
        return f"{np.mean([each['micro_f1'] for each in scores]):.2f}"
    return f"{np.mean([each['auc_hadamard'] for each in scores]):.4f}".removeprefix("0")


def vectors_of(task: Path, *flags: object) -> np.ndarray:
    embed(task, *flags)
    return last_vectors()


def score_of(name: str, *flags: object) -> str:
    return mean_score(name, vectors_of(DATA / name, *flags))


def ours() -> None:
    """The pooled method, as a mean over seeds, and NetMFSC."""
    def pooled(name: str) -> str:
        return mean_score(name, *(vectors_of(DATA / name, *POOLED, "--seed", seed)
                                  for seed in range(SEEDS)))

    table(["Task", "`pooled`", "`netmfsc`"],
          [[f"`{name}`", pooled(name), score_of(name, *NETMFSC)] for name in TASKS])


def index_vectors(task: Path, *flags: object) -> np.ndarray:
    """Of the task's terminals, from an index that does not know them."""
    with tempfile.TemporaryDirectory(dir=WORK) as data:
        run(BIN / "schurvec", "index", edges_of(task), "--name", "live", "--data-dir", data, *flags)
        run(BIN / "schurvec", "lookup", "live", "--vertices", task / "terminals.txt",
            "--output", WORK / "vectors.npy", "--data-dir", data)
    return last_vectors()


def index() -> None:
    """An index beside an embedding of the very terminals, as means over seeds."""
    rows: list[list[object]] = []
    for name in TASKS:
        indexed = [index_vectors(DATA / name, "--seed", seed) for seed in range(SEEDS)]
        embedded = (vectors_of(DATA / name, *POOLED, "--seed", seed) for seed in range(SEEDS))
        rows.append([f"`{name}`", mean_score(name, *embedded), mean_score(name, *indexed),
                     f"{locality(DATA / name, indexed[0])['empty']:.3f}"])
    table(["Task", "`pooled`", "index", "empty"], rows)


def baselines() -> None:
    """The programs that benchmark.py times."""
    def native(name: str, method: str) -> str:
        baseline("native.py", method, DATA / name)
        return mean_score(name, last_vectors())

    table(["Task", *NATIVE_BASELINES.values()],
          [[f"`{name}`", *(native(name, method) for method in NATIVE_BASELINES)] for name in TASKS])


def paper() -> None:
    """The paper's other methods, on the tasks that are small enough for each."""
    columns = {"`netmf`": (["netmf"], [*PAPER_GRAPHS, "dblp-citations"]),
               "`netmf`, no coarsening": (["netmf", "--coarsener", "none"], PAPER_GRAPHS),
               "`line`": (["line"], TASKS)}
    table(["Task", *columns],
          [[f"`{name}`", *(score_of(name, "--method", *flags) if name in names else ""
                           for flags, names in columns.values())] for name in TASKS])


def usable() -> None:
    """The shares of vectors that are empty, and whose nearest is in another component or near."""
    def by_edges(name: str, edges: Iterable[tuple[int, int]], terminals: range) -> Path:
        listed(f"{name}/terminals.txt", terminals)
        return listed(f"{name}/edges.txt", (f"{u} {v}" for u, v in edges)).parent

    tasks = {
        "1,500 separate edges": by_edges("pairs", ((v, v + 1) for v in range(0, 3000, 2)),
                                         range(3000)),
        "a binary tree": by_edges("tree", ((v, (v - 1) // 2) for v in range(1, 20_000)),
                                  range(0, 20_000, 4)),
        **{f"`{name}`": DATA / name for name in ["dblp-citations", "road-florida"]}}
    shares = ["empty", "astray", "near"]
    rows: list[list[object]] = []
    for name, task in tasks.items():
        for method, flags in PLACING_METHODS.items():
            found = locality(task, vectors_of(task, *flags))
            rows.append([f"{name}, {method}", *(f"{found[share]:.3f}" for share in shares)])
    table(["Task", *shares], rows)


def listed(name: str, lines: Iterable[object]) -> Path:
    (WORK / name).parent.mkdir(exist_ok=True)
    (WORK / name).write_text("".join(f"{line}\n" for line in lines))
    return WORK / name


def embed_and_look_up(task: Path, method: tuple[str, str], terminals: Iterable[object],
                      *lookup_flags: object) -> np.ndarray:
    with server_with(task) as address:
        remote = ["--server", address, "--output", WORK / "vectors.npy", "--json", "--quiet"]
        made = run(BIN / "schurvec", "embed", "task", "--terminals", listed("some.txt", terminals),
                   *method, *remote)
        run(BIN / "schurvec", "lookup", made.report["embedding_id"], *lookup_flags, *remote)
    return last_vectors()


def lookup() -> None:
    """Embeds every other terminal and looks up the rest."""
    rows: list[list[object]] = []
    for name, (method, flags) in itertools.product(LARGE_LABELLED, PLACING_METHODS.items()):
        every = DATA / name / "terminals.txt"
        half = every.read_text().split()[::2]
        vectors = embed_and_look_up(DATA / name, flags, half, "--vertices", every)
        rows.append([f"`{name}`, {method}", score_of(name, *flags), mean_score(name, vectors)])
    table(["Task", "all embedded", "half looked up"], rows)


def micro_f1(task: Path, vectors: np.ndarray, names: list[int], trained: int) -> float:
    """Trains on the first rows, and gives each later one as many labels as it has."""
    pairs = np.loadtxt(task / "labels.txt", dtype=int)
    truth = np.zeros((pairs[:, 0].max() + 1, pairs[:, 1].max() + 1), dtype=bool)
    truth[pairs[:, 0], pairs[:, 1]] = True
    x, y = vectors / np.sqrt(np.mean(vectors[:trained] ** 2)), truth[names]
    warnings.simplefilter("ignore")  # Rare labels are absent from the training rows.
    model = OneVsRestClassifier(LogisticRegression(solver="liblinear", C=0.1))
    model.fit(x[:trained], y[:trained])
    places = np.argsort(np.argsort(-model.predict_proba(x[trained:])))
    return 100 * f1_score(y[trained:], places < y[trained:].sum(1, keepdims=True), average="micro")


def new() -> None:
    """Takes every tenth terminal out of the graph and brings it back as a new vertex."""
    rows: list[list[object]] = []
    for name in LARGE_LABELLED:
        task = DATA / name
        terminals = np.loadtxt(task / "terminals.txt", dtype=int)
        edges = np.loadtxt(edges_of(task), dtype=int)
        gone = np.isin(edges, terminals[::10])
        others = np.delete(terminals, np.s_[::10]).tolist()
        returning = sorted([*edges[gone[:, 0] & ~gone[:, 1]].tolist(),
                            *edges[gone[:, 1] & ~gone[:, 0], ::-1].tolist()])
        names = [*others, *sorted({u for u, _ in returning})]

        # A loop keeps a vertex in the graph when all its edges are gone.
        loops = [[v, v] for v in [*others, *(v for _, v in returning)]]
        remaining = [*edges[~gone.any(1)].tolist(), *loops]
        new_edges = listed("new.txt", (f"{u} {v}" for u, v in returning))
        smaller = listed("smaller/edges.txt", (f"{u} {v}" for u, v in remaining)).parent
        for method, flags in PLACING_METHODS.items():
            stayed = embed_and_look_up(task, flags, terminals,
                                       "--vertices", listed("names.txt", names))
            added = embed_and_look_up(smaller, flags, others, "--new-vertices", new_edges,
                                      "--vertices", listed("others.txt", others))
            rows.append([f"`{name}`, {method}", *(micro_f1(task, vectors, names, len(others))
                                                  for vectors in [stayed, added])])
    table(["Task", "in the graph", "as new vertices"], rows)


if __name__ == "__main__":
    parts = {part.__name__: part for part in [ours, index, baselines, paper, usable, lookup, new]}
    if not sys.argv[1:] or not set(sys.argv[1:]) <= set(parts):
        sys.exit(__doc__)
    WORK.mkdir(parents=True, exist_ok=True)
    for wanted in sys.argv[1:]:
        parts[wanted]()
