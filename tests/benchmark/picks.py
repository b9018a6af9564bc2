"""Recommendations: their recall on the public splits, and their time beside ALS.

It installs implicit from PyPI.
"""
import argparse
import collections
import shutil
import sys
import time
from pathlib import Path

import numpy as np
import scipy.sparse as sp

from benchmark import in_turns, table
from commands import BIN, ROOT, SHARED, WORK, Run, edges_of, run

sys.path += [str(SHARED / "bench"), str(ROOT / "tests/service")]
from harness import MIB, Server  # noqa: E402
from score_picks import by_user, read_picks, score  # noqa: E402

DATA, STORE, PICKS = SHARED / "data", WORK / "picks-store", WORK / "picks.tsv"
TWO_SIDED = "--bipartite", "--side", "target"
ALS = """
import sys, time, implicit, numpy as np, scipy.sparse as sp, threadpoolctl
edges = np.loadtxt(sys.argv[1], dtype=int)
table = sp.csr_matrix((np.ones(len(edges), np.float32), edges.T))
threadpoolctl.threadpool_limits(1, "blas")  # As its authors advise.
start = time.perf_counter()
model = implicit.als.AlternatingLeastSquares(128, iterations=15, num_threads=2, random_state=0)
model.fit(table, show_progress=False)
threadpoolctl.threadpool_limits(2, "blas")
model.recommend(np.arange(table.shape[0]), table, N=20)
print(time.perf_counter() - start)
"""


def local(*arguments: object) -> Run:
    return run(BIN / "schurvec", *arguments, "--data-dir", STORE, "--threads", 2, "--quiet")


def pick_for_all(edges: Path, *flags: str) -> Run:
    shutil.rmtree(STORE, ignore_errors=True)
    built = local("index", edges, "--name", "live", *flags)
    picked = local("recommend", "live", "--count", 20, "--output", PICKS)
    return Run(built.seconds + picked.seconds, max(built.peak_mib, picked.peak_mib), "")


def matrix_of(edges: np.ndarray, shape: tuple[int, int] | None = None) -> sp.csr_matrix:
    return sp.csr_matrix((np.ones(len(edges), np.float32), edges.T), shape=shape).sign()


def hits_of_baskets(task: Path) -> list[str]:
    """How often ten picks for one of a user's items hold a test item; and by co-occurrence."""
    owned = matrix_of(np.loadtxt(edges_of(task), dtype=int))
    tests = by_user(np.loadtxt(task / "test.txt.gz", dtype=str))
    random = np.random.default_rng(0)
    users = [user for user in random.permutation(list(tests))[:5000]
             if int(user) < owned.shape[0] and owned[int(user)].nnz]
    items = [random.choice(owned[int(user)].indices) for user in users]
    (WORK / "baskets.txt").write_text("".join(f"b{user} target:{item}\n"
                                              for user, item in zip(users, items)))
    local("recommend", "live", "--new-vertices", WORK / "baskets.txt", "--output", PICKS)
    ours, buyers, hits = read_picks(PICKS), owned.T.tocsr(), np.zeros(2)
    for user, item in zip(users, items):
        together = (buyers[item] @ owned).toarray()[0]
        together[item] = -1
        usual = map(str, np.argpartition(-together, 10)[:10])
        hits += [not set(tests[user]).isdisjoint(picks) for picks in (ours[f"b{user}"], usual)]
    return [f"{share:.3f}" for share in hits / len(users)]


def recall() -> None:
    rows: list[list[object]] = []
    for name in "gowalla", "amazon-cds", "lastfm-artists":
        task = DATA / name
        pick_for_all(edges_of(task), *TWO_SIDED)
        picks = read_picks(PICKS)
        catalogue = len(np.unique(np.loadtxt(edges_of(task), dtype=int, usecols=1)))
        ever = len({item for items in picks.values() for item in items}) / catalogue
        rows.append([f"`{name}`", f"{score(task, picks)['recall']:.4f}", ever,
                     *hits_of_baskets(task)])
    table(["Task", "Recall@20", "ever picked", "one item: hit@10", "by co-occurrence"], rows)


def links() -> None:
    """Recall@20 on one-sided graphs, with a tenth of the edges hidden."""
    rows: list[list[object]] = []
    for name in "facebook", "astroph", "ppi":
        edges = np.random.default_rng(0).permutation(np.loadtxt(edges_of(DATA / name), dtype=int))
        hidden, shown = np.split(edges, [len(edges) // 10])
        np.savetxt(WORK / "shown.txt", shown, "%d")
        pick_for_all(WORK / "shown.txt")
        found = {"ours": read_picks(PICKS)}
        local("neighbors", "live", "--unlinked", "--count", 20, "--output", PICKS)
        found["cosine"] = read_picks(PICKS)

        graph = matrix_of(np.r_[shown, shown[:, ::-1]], (edges.max() + 1,) * 2)
        degrees = graph.getnnz(axis=1)
        onward = sp.diags(1 / np.log(np.maximum(degrees, 2))) @ graph
        wanted = collections.defaultdict(set)
        for u, v in np.r_[hidden, hidden[:, ::-1]].tolist():
            if degrees[u]:
                wanted[str(u)].add(str(v))
        found["adamic"] = {}
        for u in map(int, wanted):
            scores = (graph[u] @ onward).toarray()[0]
            scores[[u, *graph[u].indices]] = -1
            found["adamic"][str(u)] = list(map(str, np.argpartition(-scores, 20)[:20]))
        means = (np.mean([len(ends & set(picks.get(u, []))) / len(ends)
                          for u, ends in wanted.items()]) for picks in found.values())
        rows.append([f"`{name}`", *(f"{mean:.4f}" for mean in means)])
    table(["Task", "`recommend`", "cosine", "Adamic–Adar"], rows)


def speed() -> None:
    python = WORK / "implicit/bin/python"
    if not python.exists():
        run(sys.executable, "-m", "venv", WORK / "implicit")
    run(python, "-m", "pip", "install", "--quiet", "implicit")
    edges = edges_of(DATA / "gowalla")

    def als() -> Run:
        return Run(float(run(python, "-W", "ignore", "-c", ALS, edges).output), 0, "")

    ours, theirs = in_turns(3, lambda: pick_for_all(edges, *TWO_SIDED), als)
    print(f"From the file to all picks: {ours.seconds:.2f} s. ALS: {theirs.seconds:.2f} s. "
          f"Ratio {ours.seconds / theirs.seconds:.2f}")

    with Server("--threads", 2, "--data-dir", STORE) as server:
        users = [f"source:{user}" for user in np.random.default_rng(0).permutation(29_858)]
        for count in 3000, len(users):
            list(server.api.Recommend(embedding_id="live", vertices={"names": users[:1]}))
            Path(f"/proc/{server.process.pid}/clear_refs").write_text("5")  # Resets the peak.
            resident = server.status("VmRSS")
            sum(1 for _ in server.api.Recommend(embedding_id="live",
                                                vertices={"names": users[:count]}))
            print(f"{count:,} users add {(server.status('VmHWM') - resident) / MIB:.0f} MiB")
        cached = server.embed(server.api.GetEmbedding(id="live").graph, {"names": users[:2000]},
                              method="METHOD_POOLED").summary.embedding.id
        seconds = []
        for user in users[:2000]:
            for method, model in (server.api.Lookup, cached), (server.api.Recommend, "live"):
                start = time.perf_counter()
                list(method(embedding_id=model, vertices={"names": [user]}))
                seconds.append(time.perf_counter() - start)
        lookup, slowest = np.median(seconds[::2]), np.percentile(seconds[1::2], 99)
        print(f"One user, 99th percentile: {1000 * slowest:.2f} ms, {slowest / lookup:.1f} times "
              "the median of a cached lookup")


if __name__ == "__main__":
    parts = {part.__name__: part for part in [recall, links, speed]}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", metavar="PART", default=list(parts),
                        help=f"any of {', '.join(parts)}; default: all")
    WORK.mkdir(parents=True, exist_ok=True)
    for wanted_part in parser.parse_args().parts:
        parts[wanted_part]()
