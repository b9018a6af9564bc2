"""The index: its times on a server with a data directory and two threads, and its updates.

Times are in units: what the latest release takes, on such a server, to embed 100 terminals of the
loaded YouTube-sized graph.
"""
import argparse
import contextlib
import multiprocessing
import subprocess
import tempfile
import time
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import schurvec

from commands import BIN, SHARED, WORK, edges_of, released, run, youtube_sized

RANDOM = np.random.default_rng(0)
NEVER = "--refresh-after", "1TiB"


class Served:
    def __init__(self, process: subprocess.Popen[str]) -> None:
        assert process.stdout
        self.address = process.stdout.readline().split()[-1]
        self.client = schurvec.Client(self.address)
        self._folder = Path(f"/proc/{process.pid}")

    def upload(self, task: Path) -> None:
        run(BIN / "schurvec", "upload", edges_of(task), "--name", "g", "--server", self.address)

    def measure(self, call: Callable[[], Any]) -> tuple[float, float]:
        """Its seconds, and the server's peak MiB meanwhile."""
        (self._folder / "clear_refs").write_text("5")
        seconds = timed(call)
        status = (self._folder / "status").read_text()
        return seconds, int(status.split("VmHWM:")[1].split()[0]) / 1024


@contextlib.contextmanager
def serving(*flags: str, programs: Path = BIN) -> Iterator[Served]:
    with tempfile.TemporaryDirectory(dir=WORK) as data:
        command = [str(programs / "schurvec-server"), "--listen", "127.0.0.1:0", "--threads", "2",
                   "--data-dir", data, *flags]
        with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL,
                              text=True) as process:
            try:
                yield Served(process)
            finally:
                process.terminate()


def timed(call: Callable[[], Any]) -> float:
    start = time.perf_counter()
    call()
    return time.perf_counter() - start


def cosines(a: np.ndarray, b: np.ndarray) -> np.ndarray:
    lengths = np.linalg.norm(a, axis=1) * np.linalg.norm(b, axis=1)
    return np.asarray((a * b).sum(axis=1)[lengths > 0] / lengths[lengths > 0])


def times_on(task: Path, searches: bool) -> dict[str, float]:
    counts = np.bincount(pd.read_csv(edges_of(task), sep=r"\s+", header=None).values.ravel())
    fresh = iter(RANDOM.permutation(np.flatnonzero(counts)).tolist())
    with serving() as server:
        server.upload(task)
        client = server.client
        builds = [server.measure(partial(client.index, "g", name="live"))]
        for _ in range(2 if searches else 0):
            server.upload(task)
            builds.append(server.measure(partial(client.index, "g", name="live")))
        live = client.embedding("live")

        def change(u: int) -> None:
            client.update("g", add=[(u, next(fresh))], quick=True)
            live.lookup([u])

        hub = int(counts.argmax())
        asked = [[next(fresh) for _ in range(100)] for _ in range(301)]
        found: dict[str, Any] = {
            "build": sorted(builds)[len(builds) // 2][0],
            "100 lookups": np.median([timed(partial(live.lookup, some)) for some in asked]),
            "an edge and a lookup": np.median([timed(partial(change, next(fresh)))
                                               for _ in range(301)]),
            "the same at the hub": np.median([timed(partial(change, hub)) for _ in range(31)]),
        }
        print(f"{len(counts):,} vertices: building peaks at {max(b[1] for b in builds):.0f} MiB")
        if searches:
            found["the first search"], peak = server.measure(partial(live.neighbors, next(fresh)))
            found["a later one"] = np.median([timed(partial(live.neighbors, next(fresh)))
                                              for _ in range(31)])
            print(f"The first search among all vertices peaks at {peak:.0f} MiB")
    return found


def speed() -> None:
    task = youtube_sized()
    terminals = np.loadtxt(task / "terminals.txt", dtype=int)
    with serving(programs=released()) as old:
        old.upload(task)
        unit = np.median([timed(partial(old.client.embed, "g",
                                        RANDOM.choice(terminals, 100, False)))
                          for _ in range(7)])
    print(f"The unit is {unit:.3f} s")
    small = times_on(task, searches=True)
    for what, seconds in small.items():
        print(f"{what}: {1000 * seconds:.2f} ms, {seconds / unit:.4f} units "
              f"(1/{unit / seconds:.0f})")
    for what, seconds in times_on(youtube_sized(10), searches=False).items():
        print(f"At ten times the graph, {what}: {seconds / small[what]:.2f} times as long")


def send(address: str, rows: list[tuple[int, int, int]]) -> None:
    with schurvec.Client(address) as client:
        for row in rows:
            client.update("g", add=[row], quick=True)


def stream() -> None:
    events = pd.read_csv(SHARED / "data/mathoverflow/events.txt.gz", sep=r"\s+", header=None)
    pairs = pd.DataFrame(np.sort(events.sort_values(2, kind="stable").values[:, :2]))
    pairs = pairs[pairs[0] != pairs[1]]
    start, end = len(pairs) * 8 // 10, len(pairs) * 9 // 10
    later = pairs.assign(count=pairs.groupby([0, 1]).cumcount() + 1)[start:end]
    vertices = np.unique(pairs[:end]).tolist()

    for writers in 1, 8:
        with serving(*NEVER) as server:
            client = server.client
            client.upload("g", pairs[:start], events=True)
            live = client.index("g", name="live")
            known = np.unique(pairs[:start])

            def lookups(busy: Callable[[], bool], live: Any = live, known: Any = known) -> str:
                seconds = []
                while busy():
                    seconds.append(timed(partial(live.lookup, [int(RANDOM.choice(known))])))
                    time.sleep(0.005)
                return f"{1000 * np.percentile(seconds, 99):.1f} ms over {len(seconds):,} lookups"

            # A pair stays with one writer, so that its counts arrive in order.
            shares = [(server.address, list(share.itertuples(index=False, name=None)))
                      for _, share in later.groupby((later[0] + later[1]) % writers)]
            with multiprocessing.get_context("spawn").Pool(writers) as pool:
                pool.starmap(send, [(server.address, [])] * writers)
                began = time.perf_counter()
                sending = pool.starmap_async(send, shares)
                slowest = lookups(lambda sending=sending: not sending.ready())  # type: ignore[misc]
                sending.get()
                rate = len(later) / (time.perf_counter() - began)
                print(f"{writers} clients: {rate:,.0f} updates a second; 99th percentile {slowest}")
                followed = live.lookup(vertices)
                refreshing = pool.apply_async(refresh, [server.address])
                slowest = lookups(lambda run=refreshing: not run.ready())  # type: ignore[misc]
                refreshing.get()
            low, middle = np.percentile(cosines(followed, live.lookup(vertices)), [5, 50])
            print(f"  During a refresh: {slowest}. Cosine to it: 5th percentile {low:.3f}, "
                  f"median {middle:.3f}")


def refresh(address: str) -> None:
    """An ordinary update, even of nothing, folds the log in and solves again."""
    with schurvec.Client(address) as client:
        client.update("g", add=[])


def main() -> None:
    parts = {part.__name__: part for part in [speed, stream]}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", metavar="PART", default=list(parts),
                        help=f"any of {', '.join(parts)}; default: all")
    WORK.mkdir(parents=True, exist_ok=True)
    for name in parser.parse_args().parts:
        parts[name]()


if __name__ == "__main__":
    main()
