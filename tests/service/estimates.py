#!/usr/bin/python3
"""Compares Estimate with the resident memory that an Embed call really adds, by pooled and NetMFSC.

Each task is a folder with edges.txt and terminals.txt. Fails if an estimate is below the peak, or
more than three times a peak of over 100 MiB.
"""

import argparse
import itertools
import pathlib
import sys
import time

from harness import MIB, Server, random_edges, request

METHODS = ["pooled", "netmfsc"]


def measure(task, method):
    """Returns the estimate and the peak, in bytes."""
    with Server("--threads", 2, "--graph", f"g={task / 'edges.txt'}") as server:
        # A small job first, so that the program's own pages are not counted as the job's.
        server.upload("small", random_edges(300))
        server.embed("small", range(100))
        fields = request("g", {"names": (task / "terminals.txt").read_text().split()},
                         method=f"METHOD_{method.upper()}")
        estimate = server.api.Estimate(**fields).peak_memory_bytes
        time.sleep(1)  # The server hands its freed heap back twice a second.
        pathlib.Path(f"/proc/{server.process.pid}/clear_refs").write_text("5")  # Resets VmHWM.
        before = server.status("VmRSS")
        list(server.api.Embed(**fields, summary_only=True, timeout=3600))
        return estimate, server.status("VmHWM") - before


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("tasks", nargs="+", type=pathlib.Path)
    all_good = True
    print(f"{'task':20}{'method':8}{'estimate MiB':>14}{'peak MiB':>10}{'ratio':>8}")
    for task, method in itertools.product(parser.parse_args().tasks, METHODS):
        estimate, peak = measure(task, method)
        good = peak <= estimate and (peak <= 100 * MIB or estimate <= 3 * peak)
        all_good &= good
        print(f"{task.name:20}{method:8}{estimate / MIB:14.0f}{peak / MIB:10.0f}"
              f"{estimate / peak:8.2f}{'' if good else '  out of bounds'}", flush=True)
    return 0 if all_good else 1


if __name__ == "__main__":
    sys.exit(main())
