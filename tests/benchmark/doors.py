"""One vertex's vector of 128 floats, over HTTP and over gRPC, on connections that are kept alive.

The clients are Python's http.client with json, and stock grpcio. They share the machine with the
server, so its own processor time for each call is given too.
"""
import argparse
import http.client
import json
import multiprocessing
import statistics
import sys
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import grpc
import numpy as np

sys.path.append(str(Path(__file__).resolve().parents[1] / "service"))

import protocol
from harness import Server, random_edges

VERTICES = 20_000
PROCESSES, THREADS = 4, 8
Lookup = Callable[[int], np.ndarray]


def over_http(address: str) -> Lookup:
    connection = http.client.HTTPConnection(address)

    def lookup(vertex: int) -> np.ndarray:
        connection.request("GET", f"/v1/embeddings/live/vectors?vertex={vertex}")
        return np.array(json.loads(connection.getresponse().read())["vectors"][0], "<f4")

    return lookup


def over_grpc(address: str) -> Lookup:
    api = protocol.stub(grpc.insecure_channel(
        address, [("grpc.use_local_subchannel_pool", 1), ("grpc.enable_http_proxy", 0)]))

    def lookup(vertex: int) -> np.ndarray:
        _, part = api.Lookup(embedding_id="live", vertices={"names": [str(vertex)]})
        return np.frombuffer(part.rows.values, "<f4")

    return lookup


def count_calls(door: Callable[[str], Lookup], address: str, seconds: float) -> int:
    """From THREADS connections at once."""
    lookups = [door(address) for _ in range(THREADS)]
    end = time.monotonic() + seconds

    def keep_calling(lookup: Lookup) -> int:
        calls = 0
        while time.monotonic() < end:
            lookup(calls * 7919 % VERTICES)
            calls += 1
        return calls

    with ThreadPoolExecutor(THREADS) as threads:
        return sum(threads.map(keep_calling, lookups))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--calls", type=int, default=3000, help="on one connection")
    parser.add_argument("--seconds", type=float, default=10, help="on many")
    arguments = parser.parse_args()
    with (Server("--api-listen", "127.0.0.1:0", "--threads", 2) as server,
          multiprocessing.get_context("spawn").Pool(PROCESSES) as pool):
        doors = {"HTTP": (over_http, server.process.stdout.readline().split()[-1]),
                 "gRPC": (over_grpc, server.address)}
        server.upload("g", random_edges(VERTICES))
        list(server.api.BuildIndex(graph="g", name="live"))

        lookups = {name: door(address) for name, (door, address) in doors.items()}
        times: dict[str, list[float]] = {name: [] for name in doors}
        for vertex in np.random.default_rng(0).integers(VERTICES, size=arguments.calls):
            vectors = set()
            for name in sorted(doors, reverse=bool(vertex % 2)):  # Each goes first as often.
                start = time.perf_counter()
                vector = lookups[name](vertex)
                times[name].append(time.perf_counter() - start)
                vectors.add(vector.tobytes())
            assert len(vectors) == 1, "the doors disagree"

        print(f"| Door | Median of one call | Calls a second, {PROCESSES * THREADS} connections "
              "| Server's time for each |\n|---|--:|--:|--:|")
        for name, door_at in doors.items():
            before = server.cpu_seconds()
            calls = sum(pool.starmap(count_calls, [(*door_at, arguments.seconds)] * PROCESSES, 1))
            print(f"| {name} | {statistics.median(times[name]) * 1e3:.2f} ms "
                  f"| {calls / arguments.seconds:,.0f} "
                  f"| {(server.cpu_seconds() - before) / calls * 1e3:.2f} ms |")
        ratio = statistics.median(times["HTTP"]) / statistics.median(times["gRPC"])
        print(f"\nOne call over HTTP takes {ratio:.2f} times as long.")


if __name__ == "__main__":
    main()
