"""Times whole cold commands and prints Markdown tables. Each time is the median of its runs.

With the folder `shared` beside the checkout, it uses the graphs there and also times the baselines.
"""
import argparse
import itertools
import subprocess
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor

from commands import (BIN, SHARED, WORK, Run, baseline, clustered, edges_of, embed, run,
                      server_with, slowly_mixing, youtube_sized)

STAGES = ["read", "upload", "coarsen", "context", "solve", "factor", "stream"]


def median(runs: list[Run]) -> Run:
    return sorted(runs, key=lambda each: each.seconds)[len(runs) // 2]


def in_turns(repeats: int, *commands: Callable[[], Run]) -> list[Run]:
    """The median of each. They take turns, so that a busy spell on the machine hits all alike."""
    rounds = [[command() for command in commands] for _ in range(repeats)]
    return [median(list(runs)) for runs in zip(*rounds)]


def table(header: list[object], rows: list[list[object]]) -> None:
    rule: list[object] = ["---", *["--:"] * (len(header) - 1)]
    for row in [header, rule, *rows]:
        print("| " + " | ".join(f"{c:.2f}" if isinstance(c, float) else str(c) for c in row) + " |")
    print(flush=True)


def stage_table(runs: dict[str, Run]) -> None:
    table(["Seconds", *STAGES, "whole command", "peak MiB"],
          [[name, *(float(each.report["seconds"].get(stage, 0)) for stage in STAGES), each.seconds,
            round(each.peak_mib)] for name, each in runs.items()])


def cold(repeats: int) -> None:
    """Time by stage, and the ratio to each baseline."""
    runs = {}
    ratios: list[list[object]] = []
    for task in [youtube_sized(), clustered()]:
        ours = [embed(task) for _ in range(repeats)]
        others = []
        for method in ["prone", "fastrp"] if SHARED.exists() else []:
            others.append((method, baseline(method, task)))
            ours += [embed(task) for _ in range(repeats)]
        runs[task.name] = median(ours)
        ratios += [[task.name, method, other.seconds, round(other.peak_mib),
                    f"{other.seconds / median(ours).seconds:.1f}"] for method, other in others]
    stage_table(runs)
    if ratios:
        table(["Task", "baseline", "seconds", "peak MiB", "times slower"], ratios)


def scale(repeats: int) -> None:
    """Ten times the graph and terminals."""
    small, large = youtube_sized(), youtube_sized(10)
    before = [embed(small) for _ in range(repeats)]
    ten = embed(large)
    one = median(before + [embed(small) for _ in range(repeats)])
    stage_table({small.name: one, large.name: ten})
    print(f"{ten.seconds / one.seconds:.1f} times the time, "
          f"{ten.peak_mib / one.peak_mib:.1f} times the memory\n")


def loaded(repeats: int) -> None:
    """On a server that holds the graph: all the terminals, 100 of them, and one other vertex."""
    task = youtube_sized()
    terminals = (task / "terminals.txt").read_text().split()
    (WORK / "few.txt").write_text("\n".join(terminals[:100]))
    rounds = []
    for _ in range(repeats):
        with server_with(task) as address:
            remote = ["--server", address, "--output", WORK / "vectors.npy", "--json", "--quiet"]
            many, few = (run(BIN / "schurvec", "embed", "task", "--terminals", names, *remote)
                         for names in [task / "terminals.txt", WORK / "few.txt"])
            run(BIN / "schurvec", "coarsen", "task", "--terminals", task / "terminals.txt",
                "--server", address, "--output", WORK / "coarse.txt", "--quiet")
            with (WORK / "coarse.txt").open() as lines:
                kept = {line.split(maxsplit=1)[0] for line in lines}
            with next(task.glob("edges.txt")).open() as lines:
                gone = next(name for line in lines for name in line.split() if name not in kept)
            (WORK / "one.txt").write_text(gone)
            lookups = [run(BIN / "schurvec", "lookup", many.report["embedding_id"], "--vertices",
                           WORK / "one.txt", *remote) for _ in range(2)]
            rounds.append([many, few, *lookups])
    runs = [median(list(each)) for each in zip(*rounds)]
    names = [f"embed {len(terminals):,} terminals", "embed 100 terminals",
             "look up an eliminated vertex, the first time", "and later"]
    table(["Request", "seconds", "share"],
          [[name, f"{each.seconds:.3f}", f"{each.seconds / runs[0].seconds:.3f}"]
           for name, each in zip(names, runs)])


def update(repeats: int) -> None:
    """Updating 1,000 edges and embedding in the frame, against uploading and embedding afresh."""
    task = youtube_sized()
    with edges_of(task).open() as lines:
        pairs = [line.split()[:2] for line in itertools.islice(lines, 0, 500_000, 1000)]
    (WORK / "gone.txt").write_text("".join(f"{u} {v}\n" for u, v in pairs))
    (WORK / "new.txt").write_text("".join(f"{u} new-{i}\n" for i, (u, _) in enumerate(pairs)))
    embedding = ["embed", "task", "--terminals", task / "terminals.txt", "--name", "live",
                 "--output", WORK / "vectors.npy"]
    steps: dict[str, list[object]] = {
        "upload": ["upload", edges_of(task), "--name", "task"],
        "embed afresh": [*embedding, "--method", "pooled"],
        "update": ["update", "task", "--add", WORK / "new.txt", "--remove", WORK / "gone.txt"],
        "embed in the frame": [*embedding, "--frame", "live"]}
    rounds = []
    for _ in range(repeats):
        with server_with(task) as address:
            rounds.append([run(BIN / "schurvec", *step, "--server", address, "--quiet")
                           for step in steps.values()])
    seconds = [median(list(each)).seconds for each in zip(*rounds)]
    table(["Command", "seconds"], [list(row) for row in zip(steps, seconds)])
    print(f"{sum(seconds[2:]) / sum(seconds[:2]):.2f} of the time\n")


def mixing(repeats: int) -> None:
    """Long walks on a graph where they spread slowly."""
    task = slowly_mixing()
    usual, long = in_turns(repeats, lambda: embed(task), lambda: embed(task, "--theta", 0.9999))
    stage_table({task.name: usual, f"{task.name}, theta 0.9999": long})
    print(f"{long.seconds / usual.seconds:.1f} times the time; "
          f"estimated error {long.report['estimated_error']:.4f}\n")


def threads(repeats: int) -> None:
    """Two threads, against two independent runs of one thread each."""
    task = youtube_sized()

    def pair() -> Run:
        start = time.perf_counter()
        with ThreadPoolExecutor(2) as pool:
            list(pool.map(lambda name: embed(task, threads=1, output=name), ["a.npy", "b.npy"]))
        return Run(time.perf_counter() - start, 0, "")

    one, two, both = in_turns(repeats, lambda: embed(task, threads=1), lambda: embed(task), pair)
    ours, ideal = one.seconds / two.seconds, 2 * one.seconds / both.seconds
    table(["Run", "seconds", "speed-up"],
          [["one thread", one.seconds, 1.0], ["two threads", two.seconds, ours],
           ["two runs of one thread at once", both.seconds, ideal]])
    print(f"{ours / ideal:.0%} of the speed-up that the machine allows\n")


def netmf(repeats: int) -> None:
    """NetMF without coarsening, against the baseline."""
    if not SHARED.exists():
        print("Skipped: it needs the folder `shared`.\n")
        return
    task = SHARED / "data/blogcatalog"
    ours = median([embed(task, "--method", "netmf", "--coarsener", "none") for _ in range(repeats)])
    other = baseline("netmf", task)
    table([task.name, "seconds", "peak MiB"],
          [[name, each.seconds, round(each.peak_mib)]
           for name, each in [("schurvec", ours), ("baseline", other)]])


def micro(_: int) -> None:
    """The kernels beside the machine's memory, and streaming beside bare gRPC."""
    subprocess.run([BIN / "micro_benchmarks", "--benchmark_min_time=1"], check=True)


def main() -> None:
    parts = {part.__name__: part
             for part in [cold, scale, loaded, update, mixing, threads, netmf, micro]}
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter,
        epilog="parts:\n" + "\n".join(f"  {name:8} {part.__doc__}" for name, part in parts.items()))
    parser.add_argument("parts", nargs="*", metavar="PART", help="default: all")
    parser.add_argument("--repeats", type=int, default=3)
    args = parser.parse_args()
    if unknown := set(args.parts) - set(parts):
        parser.error(f"no such part: {', '.join(sorted(unknown))}")
    WORK.mkdir(parents=True, exist_ok=True)
    for name in args.parts or parts:
        print(f"## {name}: {parts[name].__doc__}\n", flush=True)
        parts[name](args.repeats)


if __name__ == "__main__":
    main()
