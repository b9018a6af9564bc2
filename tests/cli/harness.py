"""Runs the built programs as a user would. SCHURVEC_BIN names the folder that holds them."""
import http.client
import json
import os
import socket
import subprocess
import tempfile
import time
import unittest
from pathlib import Path

import numpy as np

ROOT = Path(__file__).resolve().parents[2]
BIN = Path(os.environ.get("SCHURVEC_BIN", ROOT / "build/bin")).resolve()
SHARED = ROOT.parent / "shared"
PATIENCE = 120  # Seconds. Generous, since the tests also run under sanitizers.


def random_edges(vertices, edges, seed, first=0):
    """A connected weighted graph on `first` and the next ids, as (u, v, weight) without repeats."""
    random = np.random.default_rng(seed)
    pairs = {(int(random.integers(v)), v) for v in range(1, vertices)}
    while len(pairs) < edges:
        u, v = sorted(int(end) for end in random.integers(vertices, size=2))
        if u != v:
            pairs.add((u, v))
    return [(first + u, first + v, round(random.uniform(0.5, 4), 3)) for u, v in sorted(pairs)]


def dense_matrix(edges, rows, columns, theta=0.9):
    """NetMFSC's matrix S by inverting D - theta * A on the whole graph."""
    names = sorted({str(end) for edge in edges for end in edge[:2]})
    index = {name: i for i, name in enumerate(names)}
    a = np.zeros((len(index), len(index)))
    for u, v, *weight in edges:
        a[index[str(u)], index[str(v)]] = a[index[str(v)], index[str(u)]] = (weight or [1])[0]
    d = a.sum(1)
    k = np.linalg.inv(np.diag(d) - theta * a) - np.diag(1 / d)
    block = np.ix_([index[str(v)] for v in rows], [index[str(v)] for v in columns])
    return np.log(np.maximum(a.sum() / 2 * k[block], 1))


def relative_error(got, want):
    return np.linalg.norm(got - want) / np.linalg.norm(want)


def gram_error(vectors, matrix):
    """How far E E' is from U Sigma U', which no rotation or sign changes."""
    left, sigma, _ = np.linalg.svd(matrix, full_matrices=False)
    return relative_error(vectors @ vectors.T, left * sigma @ left.T)


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as listener:
        return listener.getsockname()[1]


def metric(address, prefix):
    """The sum of a server's Prometheus samples that start with `prefix`."""
    connection = http.client.HTTPConnection(address, timeout=PATIENCE)
    connection.request("GET", "/metrics")
    lines = connection.getresponse().read().decode().splitlines()
    connection.close()
    return sum(float(line.split()[-1]) for line in lines if line.startswith(prefix))


def wait_for(condition, what):
    deadline = time.monotonic() + PATIENCE
    while not (result := condition()):
        if time.monotonic() > deadline:
            raise TimeoutError(f"gave up waiting for {what}")
        time.sleep(0.02)
    return result


class CommandTest(unittest.TestCase):
    """Each test has its own working folder, and its processes end with it."""

    def setUp(self):
        self.folder = Path(self.enterContext(tempfile.TemporaryDirectory()))
        self.environment = {k: v for k, v in os.environ.items() if k != "SCHURVEC_TOKEN"}

    def write(self, name, rows):
        """Writes a line for each row, which is a tuple of fields or a single one."""
        lines = (" ".join(map(str, row)) if isinstance(row, tuple) else str(row) for row in rows)
        (self.folder / name).write_text("".join(line + "\n" for line in lines))
        return name

    def files(self):
        return sorted(path.name for path in self.folder.iterdir())

    def spawn(self, program, *arguments, **options):
        pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
        process = subprocess.Popen([program, *map(str, arguments)], cwd=self.folder, text=True,
                                   env=self.environment, **(pipes | options))
        self.enterContext(process)
        self.addCleanup(process.kill)
        return process

    def start(self, *arguments, **options):
        return self.spawn(BIN / "schurvec", *arguments, **options)

    def finish(self, process, status=0, stdin=None):
        stdout, stderr = process.communicate(stdin, timeout=PATIENCE)
        self.assertEqual(process.returncode, status, stderr)
        return subprocess.CompletedProcess(process.args, status, stdout, stderr)

    def schurvec(self, *arguments, status=0, stdin=None):
        return self.finish(self.start(*arguments), status, stdin)

    def json(self, *arguments):
        return json.loads(self.schurvec(*arguments, "--json").stdout)

    def refused(self, arguments, *phrases, status=2):
        """Checks that the command fails, says each phrase, and leaves no new file."""
        before = self.files()
        result = self.schurvec(*arguments, status=status)
        for phrase in phrases:
            self.assertIn(phrase, result.stderr)
        self.assertEqual((result.stdout, self.files()), ("", before))

    def embed(self, graph, terminals, *options):
        """Returns the vectors and the --json report. `graph` is a list of edges, or an argument."""
        graph = graph if isinstance(graph, str) else self.write("edges.txt", graph)
        report = self.json("embed", graph, "--terminals", self.write("terminals.txt", terminals),
                           "--output", "vectors.npy", *options)
        return np.load(self.folder / "vectors.npy"), report

    def certificate(self, name, *options):
        """Makes `name`.crt, which signs itself, and `name`.key."""
        subprocess.run(["openssl", "req", "-x509", "-newkey", "ec", "-pkeyopt",
                        "ec_paramgen_curve:prime256v1", "-nodes", "-subj", f"/CN={name}", "-days",
                        "1",
                        "-keyout", f"{name}.key", "-out", f"{name}.crt", *options],
                       cwd=self.folder, check=True, capture_output=True)

    def serve(self, *options, listen="127.0.0.1:0", programs=BIN):
        """Starts schurvec-server on loopback. Returns the process, with its `address`."""
        log = self.enterContext(tempfile.TemporaryFile())
        server = self.spawn(programs / "schurvec-server", "--listen", listen, *options, stderr=log)
        line = server.stdout.readline()
        if not line.startswith("listening on "):
            log.seek(0)
            self.fail(f"the server did not start: {log.read().decode()}")
        server.address = line.split()[-1]
        return server

    def serve_graph(self, edges, *options):
        """Starts a server that has `edges` as the graph "g". Returns the flags that reach it."""
        server = self.serve("--graph", "g=" + self.write("served.txt", edges), *options)
        return "--server", server.address

    def assert_same_bytes(self, first, second):
        self.assertEqual(first.shape, second.shape)
        self.assertTrue(first.tobytes() == second.tobytes(), "the vectors differ")
