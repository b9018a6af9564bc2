"""Times whole commands, and prints the tables of docs/performance.md.

With the folder `shared` beside the checkout, it uses the graphs there and also times the baselines.
"""
import argparse
import filecmp
import itertools
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path

from commands import (BIN, NATIVE_BASELINES, NETMFSC, POOLED, ROOT, SHARED, WORK, Run, baseline,
                      clustered, edges_of, embed, released, run, server_with, slowly_mixing,
                      uncompressed, youtube_sized)

STAGES = ["read", "upload", "coarsen", "context", "solve", "factor", "stream"]
# By the name of each micro-benchmark: what it measures, and the counter that tells.
KERNELS = {
    "MemoryInOrder": ("reading memory in order", "bytes"),
    "MemoryAsInASweep": ("fetching the lines that a sweep reads, and nothing else", "arcs"),
    "SweepPanel/rough": ("a sweep of 64 columns with 8-bit steps", "arcs"),
    "SweepPanel/precise": ("the same with 16-bit steps, for tight tolerances", "arcs"),
    "Elimination": ("coarsening", "vertices"),
    "Logarithms": ("logarithms", "values"),
    "GramMatrix<RoundedGram>": ("Gram matrix in 16-bit integers", "flop"),
    "GramMatrix<ExactGram>": ("Gram matrix in double", "flop"),
    "MatrixTimesBlock": ("matrix times block, in float", "flop"),
    "StreamCachedEmbedding/real_time": ("streaming a cached embedding", "bytes_per_second"),
    "StreamBareGrpc/real_time": ("a bare gRPC stream of the same messages", "bytes_per_second"),
}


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


def stage_table(title: str, runs: dict[str, Run]) -> None:
    table([title, *STAGES, "whole"],
          [[name, *(float(each.report["seconds"].get(stage, 0)) for stage in STAGES), each.seconds]
           for name, each in runs.items()])


def main_tasks() -> dict[str, Path]:
    return {"YouTube-sized": youtube_sized(), f"`{clustered().name}`": clustered()}


def cost(each: Run) -> str:
    return f"{each.seconds:.2f} s, {each.peak_mib:,.0f} MiB"


def cold(repeats: int) -> None:
    """From file to file beside the native baselines, and the time by stage."""
    ours = {"`pooled`": POOLED, "`netmfsc`": NETMFSC}
    others = NATIVE_BASELINES if SHARED.exists() else {}
    for method in others:  # The first run compiles it, which must not count towards its memory.
        baseline("native.py", method, SHARED / "data/facebook")
    crawl = {"`cnr-2000`": uncompressed("cnr-2000")} if SHARED.exists() else {}
    runs = {name: in_turns(repeats, *(partial(embed, task, *flags) for flags in ours.values()),
                           *(partial(baseline, "native.py", method, task) for method in others))
            for name, task in (main_tasks() | crawl).items()}
    table(["Method", *(cell for name in runs for cell in [name, "Time ÷ `pooled`'s"])],
          [[method, *(cell for each in runs.values()
                      for cell in [cost(each[i]), each[i].seconds / each[0].seconds])]
           for i, method in enumerate([*ours, *others.values()])])
    stage_table("Seconds", {f"{name}, {method}": each for name in runs
                            for method, each in zip(ours, runs[name])})


def scale(repeats: int) -> None:
    """Ten times the graph and terminals."""
    one, ten = in_turns(repeats, *(partial(embed, youtube_sized(n), *POOLED) for n in (1, 10)))
    table(["Task", "Cost", "Time ÷ YouTube-sized", "Memory ÷ YouTube-sized"],
          [["YouTube-sized", cost(one), "1", "1"],
           ["ten times the graph and terminals", cost(ten), f"{ten.seconds / one.seconds:.1f}",
            f"{ten.peak_mib / one.peak_mib:.1f}"]])


def loaded(repeats: int) -> None:
    """On a server that holds the graph: all the terminals, 100 of them, and one other vertex."""
    task = youtube_sized()
    terminals = (task / "terminals.txt").read_text().split()
    (WORK / "few.txt").write_text("\n".join(terminals[:100]))
    with edges_of(task).open() as lines:
        ends = (line.split()[:2] for line in lines)
        other = next(v for u, v in ends if u in terminals and v not in terminals)
    (WORK / "one.txt").write_text(other)
    rounds = []
    for _ in range(repeats):
        with server_with(task) as address:
            remote = ["--server", address, "--output", WORK / "vectors.npy", "--json", "--quiet"]
            many, few = (run(BIN / "schurvec", "embed", "task", "--terminals", names, *POOLED,
                             *remote)
                         for names in [task / "terminals.txt", WORK / "few.txt"])
            lookups = [run(BIN / "schurvec", "lookup", many.report["embedding_id"], "--vertices",
                           WORK / "one.txt", *remote) for _ in range(2)]
            rounds.append([many, few, *lookups])
    runs = [median(list(each)) for each in zip(*rounds)]
    names = [f"embed {len(terminals):,} terminals", "embed 100 terminals",
             "look up another vertex, the first time", "and after that"]
    table(["Request", "Seconds"],
          [[name, f"{each.seconds:.3f}"] for name, each in zip(names, runs)])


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
        "embed afresh": [*embedding, *POOLED],
        "update": ["update", "task", "--add", WORK / "new.txt", "--remove", WORK / "gone.txt"],
        "embed in the frame": [*embedding, "--frame", "live"]}
    rounds = []
    for _ in range(repeats):
        with server_with(task) as address:
            rounds.append([run(BIN / "schurvec", *step, "--server", address, "--quiet")
                           for step in steps.values()])
    seconds = [median(list(each)).seconds for each in zip(*rounds)]
    table(["Command", "Seconds"],
          [*([step, each] for step, each in zip(steps, seconds)),
           ["the last two ÷ the first two", sum(seconds[2:]) / sum(seconds[:2])]])


def dataframe(repeats: int) -> None:
    """The Python package on a DataFrame, against the command on a file."""
    python = partial(run, "env", f"PYTHONPATH={ROOT}/build/python", ROOT / "build/venv/bin/python3")

    def timed(task: Path, way: str) -> Run:
        result = python("-B", ROOT / "tests/benchmark/from_dataframe.py", task, way)
        return Run(float(result.output), result.peak_mib, result.output)

    rows: list[list[object]] = []
    for name, task in main_tasks().items():
        call, command = in_turns(repeats, partial(timed, task, "call"),
                                 partial(timed, task, "command"))
        rows.append([name, call.seconds, call.seconds / command.seconds])
    table(["From a DataFrame", "Seconds", "Time ÷ the command's"], rows)

    modules = ["numpy", "schurvec"]
    runs = in_turns(5 * repeats, *(partial(python, "-c", f"import {name}") for name in modules))
    table(["Start Python and import", "Seconds"],
          [[name, f"{each.seconds:.3f}"] for name, each in zip(modules, runs)])


def mixing(repeats: int) -> None:
    """Long walks on a graph where they spread slowly."""
    task = slowly_mixing()
    thetas = 0.9, 0.9999
    runs = in_turns(repeats, *(partial(embed, task, *POOLED, "--theta", each) for each in thetas))
    stage_table(f"Seconds on `{task.name}`",
                {f"`--theta {theta}`": each for theta, each in zip(thetas, runs)})


def threads(repeats: int) -> None:
    """Two threads, against two independent runs of one thread each."""
    pooled = partial(embed, youtube_sized(), *POOLED)

    def pair() -> Run:
        start = time.perf_counter()
        with ThreadPoolExecutor(2) as pool:
            list(pool.map(lambda name: pooled(threads=1, output=name), ["a.npy", "b.npy"]))
        return Run(time.perf_counter() - start, 0, "")

    one, two, both = in_turns(repeats, partial(pooled, threads=1), pooled, pair)
    table(["Two cores as", "Speed-up over one thread"],
          [["one run of two threads", one.seconds / two.seconds],
           ["two runs of one thread at once", 2 * one.seconds / both.seconds]])


def pipelines(_: int) -> None:
    """The pipelines of the paper's experiments, once each."""
    if not SHARED.exists():
        print("Skipped: it needs the folder `shared`.\n")
        return
    tasks = [uncompressed("blogcatalog"), uncompressed("astroph")]
    coarseners = "none", "contraction", "schur"
    flags = {"`schur+pooled`": [*POOLED], "`schur+netmfsc`": [*NETMFSC]}
    for method, coarsener in itertools.product(["line", "netmf"], coarseners):
        flags[f"`{coarsener}+{method}`"] = ["--method", method, "--coarsener", coarsener]
    flags["`schur+netsmf,rounds=10`"] = ["--method", "netsmf", "--rounds", "10"]
    rows: list[list[object]] = [[name, *(cost(embed(task, *each)) for task in tasks)]
                                for name, each in flags.items()]
    rows.append(["NetMF in SciPy", cost(baseline("baselines.py", "netmf", tasks[0])), ""])
    table(["Pipeline", "BlogCatalog", "arXiv"], rows)


def micro(_: int) -> None:
    """The kernels beside the machine's memory, and streaming beside bare gRPC."""
    results = run(BIN / "micro_benchmarks", "--benchmark_min_time=1", "--benchmark_format=json")
    units = {"bytes_per_second": "bytes", "flop": "operations"}
    rows: list[list[object]] = []
    for result in results.report["benchmarks"]:
        label, counter = KERNELS[result["name"]]
        rate = result[counter]
        amount = f"{rate / 1e9:.1f} billion" if rate >= 0.9995e9 else f"{rate / 1e6:.3g} million"
        rows.append([label, f"{amount} {units.get(counter, counter)}"])
    table(["Kernel", "Each second"], rows)


def release(repeats: int) -> None:
    """Time, memory, ids and bytes, against the optimised build of the latest release."""
    rows: list[list[object]] = []
    for (name, task), flags in itertools.product(main_tasks().items(), [POOLED, NETMFSC]):
        then, now = in_turns(repeats,
                             partial(embed, task, *flags, output="a.npy", programs=released()),
                             partial(embed, task, *flags, output="b.npy"))
        same = (filecmp.cmp(WORK / "a.npy", WORK / "b.npy", shallow=False)
                and then.report["embedding_id"] == now.report["embedding_id"])
        rows.append([f"{name}, `{flags[1]}`", cost(then), cost(now), now.seconds / then.seconds,
                     "the same" if same else "different"])
    table(["Task", "The release", "This build", "Time ÷ the release's", "Id and bytes"], rows)


def main() -> None:
    parts = {part.__name__: part for part in [cold, mixing, scale, threads, loaded, update,
                                              dataframe, pipelines, micro, release]}
    listing = "".join(f"\n  {name:10} {part.__doc__}" for name, part in parts.items())
    parser = argparse.ArgumentParser(description=__doc__, epilog=f"parts:{listing}",
                                     formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("parts", nargs="*", metavar="PART", help="default: all")
    parser.add_argument("--repeats", type=int, default=3, help="each time is a median of these")
    args = parser.parse_args()
    if unknown := set(args.parts) - set(parts):
        parser.error(f"no such part: {', '.join(sorted(unknown))}")
    WORK.mkdir(parents=True, exist_ok=True)
    for name in args.parts or parts:
        print(f"## {name}: {parts[name].__doc__}\n", flush=True)
        parts[name](args.repeats)


if __name__ == "__main__":
    main()
