#!/usr/bin/python3
"""Runs the experiments of "Faster Graph Embeddings via Coarsening" on a folder of tasks.

A task is a folder with edges.txt or edges.txt.gz and terminals.txt. One with labels.txt is
classified, and one with pairs.txt has its links predicted. The output folder gets report.md, and a
chart and a JSON file for each task.
"""
import argparse
import json
import os
import subprocess
import sys
import tempfile
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

PAPER_GRAPHS = ["blogcatalog", "facebook", "astroph", "ppi"]
PIPELINES = ["schur+pooled", "schur+netmfsc",
             *(f"{coarsener}+{method}" for method in ("line", "netmf", "netsmf,rounds=10")
               for coarsener in ("none", "contraction", "schur"))]
OPERATORS = {"average": "Average", "hadamard": "Hadamard", "l1": "Weighted L1", "l2": "Weighted L2"}

Json = dict[str, Any]


def table(title: str, header: list[str], rows: Iterable[list[str]]) -> str:
    lines = [header, ["---"] + ["--:"] * (len(header) - 1), *rows]
    return f"### {title}\n\n" + "".join(f"| {' | '.join(line)} |\n" for line in lines) + "\n"


@dataclass
class Experiment:
    task: Path
    options: argparse.Namespace
    scratch: Path

    def schurvec(self, *arguments: object) -> Json:
        """The command's JSON, with the CPU time and memory that it took, or else its `error`."""
        command = [str(part) for part in (self.options.schurvec, *arguments, "--json", "--quiet")]
        with tempfile.TemporaryFile("w+") as output, tempfile.TemporaryFile("w+") as errors:
            process = subprocess.Popen(command, cwd=self.scratch, stdout=output, stderr=errors)
            _, status, usage = os.wait4(process.pid, 0)
            process.returncode = os.waitstatus_to_exitcode(status)
            output.seek(0)
            errors.seek(0)
            if process.returncode != 0:
                return {"error": errors.read().strip() or f"exit status {process.returncode}"}
            result: Json = json.load(output)
        return result | {"cpu_seconds": usage.ru_utime + usage.ru_stime,
                         "peak_mib": usage.ru_maxrss / 1024}

    def on_graph(self, command: str, *arguments: object) -> Json:
        return self.schurvec(command, min(self.task.glob("edges.txt*")),
                             "--terminals", self.task / "terminals.txt", *arguments)

    def embed(self, pipeline: str) -> Json:
        """Each has a process of its own, so that no cache serves it and its costs can be told."""
        print(f"{self.task.name}: {pipeline}", file=sys.stderr)
        stages, *settings = pipeline.split(",")
        coarsener, method = stages.split("+")
        result = self.on_graph("embed", "--coarsener", coarsener, "--method", method,
                               *(f"--{setting}" for setting in settings), "--output", "vectors.npz")
        if "error" not in result:
            (self.scratch / "vectors.npz").rename(self.scratch / pipeline)
        return result

    def coarsen(self, coarsener: str, max_degree: int) -> Json:
        return self.on_graph("coarsen", "--coarsener", coarsener, "--max-degree", max_degree,
                             "--output", os.devnull)

    def evaluate(self, pipelines: list[str]) -> Json:
        print(f"{self.task.name}: scoring", file=sys.stderr)
        common = [*(f"--embedding={pipeline}" for pipeline in pipelines),
                  "--chart", self.options.output / f"{self.task.name}.svg"]
        if (self.task / "pairs.txt").exists():
            return self.schurvec("evaluate", "links", "--pairs", self.task / "pairs.txt", *common)
        if (self.task / "labels.txt").exists():
            return self.schurvec("evaluate", "classify", "--labels", self.task / "labels.txt",
                                 "--splits", self.options.splits,
                                 "--train-percent", self.options.train_percent, *common)
        return {}

    def run(self) -> Json:
        embeddings = {pipeline: self.embed(pipeline) for pipeline in self.options.pipelines}
        made = [pipeline for pipeline, result in embeddings.items() if "error" not in result]
        sizes = {f"{coarsener} {degree}": self.coarsen(coarsener, degree)
                 for degree in self.options.max_degrees for coarsener in ("schur", "contraction")}
        return {"embeddings": embeddings, "evaluation": self.evaluate(made), "sizes": sizes}


def score_tables(evaluation: Json) -> str:
    results = evaluation.get("results", [])
    if not results:
        return ""
    if "folds" in evaluation:
        rows = ([r["name"], *(f"{r['auc_' + key]:.4f}" for key in OPERATORS)] for r in results)
        return table("Link prediction: AUC", ["Pipeline", *OPERATORS.values()], rows)
    header = ["Pipeline", *(f"{score['train_percent']:g}%" for score in results[0]["scores"])]
    return "".join(
        table(f"Classification: {title} by training share", header,
              ([r["name"], *(f"{score[key]:.2f}" for score in r["scores"])] for r in results))
        for key, title in [("micro_f1", "Micro-F1"), ("macro_f1", "Macro-F1")])


def time_table(embeddings: Json) -> str:
    def cells(result: Json) -> list[str]:
        if "error" in result:
            return ["-"] * 5
        seconds = result["seconds"]
        embedding = seconds["context"] + seconds["solve"] + seconds["factor"]
        times = seconds["coarsen"], embedding, seconds["total"], result["cpu_seconds"]
        return [*(f"{time:.2f}" for time in times), f"{result['peak_mib']:,.0f}"]

    return table("Seconds", ["Pipeline", "Coarsening", "Embedding", "Whole command", "Its CPU time",
                             "Peak MiB"],
                 ([pipeline, *cells(result)] for pipeline, result in embeddings.items()))


def size_table(sizes: Json, degrees: list[int]) -> str:
    def cell(result: Json, key: str) -> str:
        return f"{result[key]:,}" if key in result else "-"

    return table("Size of the coarse graph by max degree", ["", *map(str, degrees)],
                 ([f"{coarsener}: {part}",
                   *(cell(sizes[f"{coarsener} {degree}"], f"coarse_{part}") for degree in degrees)]
                  for coarsener in ("schur", "contraction") for part in ("vertices", "edges")))


def failures(outcome: Json) -> list[str]:
    steps = outcome["embeddings"] | outcome["sizes"] | {"scoring": outcome["evaluation"]}
    return [f"{name}: {result['error']}" for name, result in steps.items() if "error" in result]


def parse_arguments() -> argparse.Namespace:
    def absolute(text: str) -> Path:
        return Path(text).resolve()

    build = Path(__file__).resolve().parents[2] / "build"
    parser = argparse.ArgumentParser(description=__doc__,
                                     formatter_class=argparse.ArgumentDefaultsHelpFormatter)
    parser.add_argument("folder", type=absolute, help="holds a folder for each task")
    parser.add_argument("--tasks", nargs="+", help="unset, the paper's graphs, or else all")
    parser.add_argument("--pipelines", nargs="+", default=PIPELINES,
                        help="each COARSENER+METHOD[,OPTION=VALUE]...")
    parser.add_argument("--max-degrees", nargs="+", type=int, default=[0, 5, 10, 20, 30, 50],
                        help="for the sizes of the coarse graphs")
    parser.add_argument("--train-percent", default="10,20,30,40,50,60,70,80,90",
                        help="the shares to train on")
    parser.add_argument("--splits", type=int, default=10, help="for each training share")
    parser.add_argument("--output", type=absolute, default=build / "paper", help="a folder")
    parser.add_argument("--schurvec", type=absolute, default=build / "bin/schurvec",
                        help="the program")
    options = parser.parse_args()

    present = sorted({path.parent.name for path in options.folder.glob("*/edges.txt*")})
    options.tasks = options.tasks or [name for name in PAPER_GRAPHS if name in present] or present
    if missing := set(options.tasks) - set(present):
        parser.error(f"{options.folder} has no task {min(missing)}")
    if not options.tasks:
        parser.error(f"no folder in {options.folder} has edges.txt or edges.txt.gz")
    if any(pipeline.split(",")[0].count("+") != 1 for pipeline in options.pipelines):
        parser.error("a pipeline is COARSENER+METHOD, such as schur+line")
    if not options.schurvec.is_file():
        parser.error(f"{options.schurvec} is missing; build it, or give --schurvec")
    return options


def main() -> int:
    options = parse_arguments()
    options.output.mkdir(parents=True, exist_ok=True)
    report, failed = "# The paper's experiments\n\n", False
    for name in options.tasks:
        with tempfile.TemporaryDirectory() as scratch:
            outcome = Experiment(options.folder / name, options, Path(scratch)).run()
        (options.output / f"{name}.json").write_text(json.dumps(outcome, indent=1) + "\n")
        chart = f"![Scores]({name}.svg)\n\n" if "results" in outcome["evaluation"] else ""
        report += (f"## {name}\n\n{chart}" + score_tables(outcome["evaluation"])
                   + time_table(outcome["embeddings"])
                   + size_table(outcome["sizes"], options.max_degrees)
                   + "".join(f"Not run: {failure}\n\n" for failure in failures(outcome)))
        failed = failed or bool(failures(outcome))
        (options.output / "report.md").write_text(report)
    print(report, end="")
    return int(failed)


if __name__ == "__main__":
    sys.exit(main())
