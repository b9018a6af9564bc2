#!/usr/bin/python3
"""What features and direction are worth, and what they cost.

    attributes.py accuracy | new | cost

The first two need the public graphs. Each prints a table.
"""

import json
import shutil
import statistics
import sys
from pathlib import Path

import numpy as np
from commands import BIN, POOLED, SHARED, WORK, edges_of, embed, run, youtube_sized

FLOORS: dict[str, list[float]] = {
    "blog-words": [88],
    "flickr-tags": [80],
    "cora-ml": [84],
    "wiki-vote": [0.985, 0.93],
    "cora-ml-arcs": [0.955, 0.85],
}
STORE = "--data-dir", WORK / "attributes-store"


def schurvec(*arguments: object) -> None:
    run(BIN / "schurvec", *arguments, *STORE, "--quiet")


def saved(name: str, rows: np.ndarray) -> Path:
    np.savetxt(WORK / name, rows, fmt="%s")
    return WORK / name


def looked_up(name: str, *flags: object) -> dict[str, np.ndarray]:
    schurvec("lookup", name, *flags, "--output", WORK / "rows.npz")
    with np.load(WORK / "rows.npz") as file:
        return dict(zip(file["names"], file["vectors"]))


def score(task: Path) -> list[float]:
    scores = json.loads(
        run(sys.executable, "-B", SHARED / "bench/score.py", task, WORK / "vectors.npy").output
    )
    return [scores[key] for key in ("micro_f1", "auc_arcs", "right_way") if key in scores]


def as_new(tags: np.ndarray) -> np.ndarray:
    return np.c_[np.char.add("new", tags[:, 0]), tags[:, 1:]]


def accuracy() -> None:
    print("| Task | Floor | pooled | Index | Edges alone | Tags alone | With noise for tags |")
    for name, floors in FLOORS.items():
        task = SHARED / "data" / name
        tags = task / "tags.txt.gz"
        flags = ["--tags", tags] if tags.exists() else ["--directed"]
        embed(task, *POOLED, *flags)
        columns = [floors, score(task)]
        schurvec("index", edges_of(task), "--name", "live", *flags)
        schurvec(
            "lookup", "live", "--vertices", task / "terminals.txt", "--output", WORK / "vectors.npy"
        )
        columns.append(score(task))
        if tags.exists():
            embed(task, *POOLED)
            columns.append(score(task))
            rows = np.loadtxt(tags, dtype=str)
            alone = looked_up("live", "--tags", saved("tags.txt", as_new(rows)))
            terminals = (task / "terminals.txt").read_text().split()
            np.save(
                WORK / "vectors.npy", [alone.get(f"new{v}", np.zeros(128))[:64] for v in terminals]
            )
            columns.append(score(task))
            rows[:, 0] = np.random.default_rng(0).permutation(rows[:, 0])
            embed(task, *POOLED, "--tags", saved("tags.txt", rows))
            columns.append(score(task))
        print(
            "|",
            name,
            "|",
            " | ".join(", ".join(map(str, each)) for each in columns),
            "|",
            flush=True,
        )


def new_vertices() -> None:
    """A fifth of cora-ml is left out of the graph, and a classifier is trained on the rest."""
    from sklearn.linear_model import LogisticRegression

    task = SHARED / "data/cora-ml"
    edges, tags, labels = (
        np.loadtxt(task / name, dtype=str) for name in ("edges.txt.gz", "tags.txt.gz", "labels.txt")
    )
    label = dict(labels)
    held = np.random.default_rng(0).permutation(labels[:, 0])[: len(label) // 5]
    is_held, has_held = np.isin(edges, held), np.isin(tags[:, 0], held)
    schurvec(
        "upload",
        saved("edges.txt", edges[~is_held.any(1)]),
        "--name",
        "rest",
        "--tags",
        saved("tags.txt", tags[~has_held]),
    )
    schurvec("embed", "rest", *POOLED, "--name", "embedding")
    schurvec("index", "rest", "--name", "index")
    own_tags = "--tags", saved("tags.txt", as_new(tags[has_held]))
    joining = np.r_[
        edges[is_held[:, 0] & ~is_held[:, 1]], edges[is_held[:, 1] & ~is_held[:, 0], ::-1]
    ]
    own_edges = "--new-vertices", saved("new.txt", as_new(joining))
    print("| Accuracy | Tags | Tags and edges |")
    for name in "embedding", "index":
        rows = {v: row for v, row in looked_up(name).items() if v in label}
        model = LogisticRegression(C=10, max_iter=1000).fit(
            list(rows.values()), [label[v] for v in rows]
        )
        given = (looked_up(name, *flags) for flags in (own_tags, own_tags + own_edges))
        shares = (
            model.score(list(new.values()), [label[v.removeprefix("new")] for v in new])
            for new in given
        )
        print(f"| {name} |", " | ".join(f"{100 * share:.1f}" for share in shares), "|")


def twenty_tags(task: Path) -> Path:
    """For each vertex, of 50,000 with frequencies by Zipf's law."""
    path = task / "tags.txt"
    if not path.exists():
        random = np.random.default_rng(0)
        vertices = np.unique(np.fromfile(edges_of(task), dtype=np.int64, sep=" "))
        with (task / "tags.part").open("w") as file:
            for part in np.array_split(vertices, 100):
                tags = (
                    50_000 ** random.random((len(part), 1))
                    + np.cumsum(1 + 2000 ** random.random((len(part), 20)), axis=1)
                ) % 50_000
                rows = zip(np.repeat(part, 20).tolist(), tags.astype(int).ravel().tolist())
                file.write("".join(f"{vertex} {tag}\n" for vertex, tag in rows))
        (task / "tags.part").rename(path)
    return path


def cost() -> None:
    task = youtube_sized()
    cases: dict[str, list[object]] = {
        "plain": [],
        "20 tags a vertex": ["--tags", twenty_tags(task)],
        "directed": ["--directed"],
    }
    runs = [{name: embed(task, *POOLED, *flags) for name, flags in cases.items()} for _ in range(3)]
    seconds = {name: statistics.median(each[name].seconds for each in runs) for name in cases}
    peak = {name: max(each[name].peak_mib for each in runs) for name in cases}
    print("| Graph | Seconds | ÷ plain | Peak MiB | ÷ plain | Graph and estimate, MiB | Stages |")
    for name, flags in cases.items():
        common = edges_of(task), *flags, "--json", "--quiet"
        graph = run(BIN / "schurvec", "info", *common).report
        job = run(
            BIN / "schurvec",
            "estimate",
            *common,
            *POOLED,
            "--threads",
            2,
            "--terminals",
            task / "terminals.txt",
        ).report
        bound = (graph["size_bytes"] + job["peak_memory_bytes"]) / 2**20
        stages = ", ".join(
            f"{stage} {time:.2f}" for stage, time in runs[-1][name].report["seconds"].items()
        )
        print(
            f"| {name} | {seconds[name]:.2f} | {seconds[name] / seconds['plain']:.2f} "
            f"| {peak[name]:.0f} "
            f"| {peak[name] / peak['plain']:.2f} | {bound:.0f} | {stages} |"
        )


if __name__ == "__main__":
    PARTS = {"accuracy": accuracy, "new": new_vertices, "cost": cost}
    if len(sys.argv) != 2 or sys.argv[1] not in PARTS:
        sys.exit(__doc__)
    WORK.mkdir(parents=True, exist_ok=True)
    shutil.rmtree(STORE[1], ignore_errors=True)
    PARTS[sys.argv[1]]()
