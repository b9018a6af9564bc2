"""Runs and times whole commands."""
import contextlib
import gzip
import json
import os
import shutil
import subprocess
import sys
import time
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from subprocess import DEVNULL, PIPE

ROOT = Path(__file__).resolve().parents[2]
BIN = ROOT / "build/bin"
SHARED = ROOT.parent / "shared"
WORK = ROOT / "build/benchmark"
POOLED = "--method", "pooled"
NETMFSC = "--method", "netmfsc"
NATIVE_BASELINES = {"prone": "ProNE in C++", "fastrp": "FastRP in C++"}


@dataclass
class Run:
    seconds: float
    peak_mib: float
    output: str

    @property
    def report(self) -> dict:
        return json.loads(self.output)


def run(*command: object) -> Run:
    start = time.perf_counter()
    words = [str(word) for word in command]
    with subprocess.Popen(words, stdout=PIPE, stderr=PIPE, text=True) as child:
        assert child.stdout and child.stderr
        output, warnings = child.stdout.read(), child.stderr.read()
        _, status, usage = os.wait4(child.pid, 0)
    if status != 0:
        sys.exit(f"failed: {' '.join(words)}\n{warnings}")
    return Run(time.perf_counter() - start, usage.ru_maxrss / 1024, output)


def edges_of(task: Path) -> Path:
    return next(task.glob("edges.txt*"))


def embed(task: Path, *flags: object, threads: int = 2, output: str = "vectors.npy",
          programs: Path = BIN) -> Run:
    """From file to file in a new process, so nothing is cached."""
    return run(programs / "schurvec", "embed", edges_of(task), "--output", WORK / output,
               "--terminals", task / "terminals.txt", "--threads", threads, "--json", "--quiet",
               *flags)


def baseline(script: str, method: str, task: Path) -> Run:
    """Writes vectors.npy. Its time is the one that the script prints, without Python's start."""
    result = run(sys.executable, "-B", SHARED / "bench" / script, method, task,
                 WORK / "vectors.npy")
    return Run(float(result.output), result.peak_mib, result.output)


@contextlib.contextmanager
def server_with(task: Path, *flags: str) -> Iterator[str]:
    """The address of a new server that holds the task's graph as `task`."""
    command = [str(BIN / "schurvec-server"), "--listen", "127.0.0.1:0", "--threads", "2",
               "--graph", f"task={edges_of(task)}", *flags]
    with subprocess.Popen(command, stdout=PIPE, stderr=DEVNULL, text=True) as server:
        assert server.stdout
        try:
            yield server.stdout.readline().split()[-1]
        finally:
            server.terminate()


def released() -> Path:
    """The programs of the latest release, which are built from the history the first time."""
    folder = WORK / "release"
    if not (folder / "build/bin/schurvec-server").exists():
        commit = (ROOT / "tests/releases/releases.txt").read_text().split()[-1]
        folder.mkdir(parents=True, exist_ok=True)
        run("git", "-C", ROOT, "archive", "--output", WORK / "release.tar", commit)
        run("tar", "-xf", WORK / "release.tar", "-C", folder)
        run("cmake", "-S", folder, "-B", folder / "build", "-G", "Ninja")
        run("cmake", "--build", folder / "build")
    return folder / "build/bin"


def generated(name: str, shape: str, *flags: object) -> Path:
    if not (WORK / name / "terminals.txt").exists():
        run(BIN / "schurvec", "generate", shape, "--output", WORK / name, "--quiet", *flags)
    return WORK / name


def youtube_sized(scale: int = 1) -> Path:
    """The independent generator's task if it is there, and otherwise our own of that size."""
    if not SHARED.exists():
        return generated(f"heavy-tailed-{scale}x", "heavy-tailed", "--vertices", 1134890 * scale,
                         "--edges", 2987624 * scale, "--terminals", 31703 * scale)
    task = WORK / f"youtube-sized-{scale}x"
    if not (task / "terminals.txt").exists():
        run(sys.executable, "-B", SHARED / "bench/make_youtube_sized.py", task, scale)
    return task


def uncompressed(name: str) -> Path:
    """A copy of a public task, so that no time goes to unpacking it."""
    source, task = SHARED / "data" / name, WORK / name
    if not (task / "terminals.txt").exists():
        task.mkdir(parents=True, exist_ok=True)
        with gzip.open(edges_of(source)) as packed, (task / "edges.txt").open("wb") as plain:
            shutil.copyfileobj(packed, plain)
        shutil.copyfile(source / "terminals.txt", task / "terminals.txt")
    return task


def clustered() -> Path:
    if SHARED.exists():
        return uncompressed("com-dblp")
    return generated("communities", "communities", "--vertices", 317080, "--terminals", 10000)


def slowly_mixing() -> Path:
    if SHARED.exists():
        return uncompressed("road-florida")
    return generated("grid", "grid", "--vertices", 250000, "--terminals", 10000)
