"""Real server processes on loopback, and the graphs and calls that the tests share."""

import contextlib
import dataclasses
import itertools
import json
import os
import pathlib
import signal
import subprocess
import tempfile
import time
import unittest
import urllib.error
import urllib.request

import grpc
import numpy as np

import protocol

BINARY = os.environ.get("SCHURVEC_SERVER", str(protocol.ROOT / "build/bin/schurvec-server"))
SANITIZED = bool(os.environ.get("SCHURVEC_SANITIZE"))  # Resident memory then says nothing.
MIB = 1 << 20
Code = grpc.StatusCode
State = protocol.enum("Job.State")
Stage = protocol.enum("Stage")


def random_edges(vertices, seed=0, links=3):
    """A connected graph on 0..vertices-1 with a few hubs, as rows of two ends."""
    sources = np.repeat(np.arange(1, vertices), links)
    targets = (np.random.default_rng(seed).random(len(sources)) ** 2 * sources).astype(np.int64)
    return np.column_stack([sources, targets])


def upload_messages(name, edges, batch=100_000):
    for start in range(0, len(edges), batch):
        sources, targets = edges[start:start + batch].T.tolist()
        yield {"name": name, "edges": {"source_ids": sources, "target_ids": targets}}


def batch_of(edges):
    """An EdgeBatch of pairs of integers, or of triples with a weight."""
    return dict(zip(["source_ids", "target_ids", "weights"], zip(*edges)))


def request(graph, terminals, coarsen=None, **options):
    """The fields of an Embed or Estimate request. Terminals are integers, or a Vertices dict."""
    if not isinstance(terminals, dict):
        terminals = {"ids": list(terminals)}
    return {"graph": graph, "terminals": terminals, "coarsen_options": coarsen,
            "embed_options": options}


def endless_request(graph):
    """Takes minutes on random_edges(10_000), in little memory."""
    return request(graph, range(3000), {"theta": 0.99999}, window=10_000, tolerance=1e-6,
                   context="CONTEXT_TERMINALS")


@dataclasses.dataclass
class Reply:
    summary: object
    names: list
    vectors: np.ndarray
    progress: list


def read_reply(stream, offset=0):
    """Reads an Embed or Lookup stream to its end, checking the order of its parts."""
    summary, names, values, progress = None, [], [], []
    for message in stream:
        part = message.WhichOneof("part")
        assert (summary is not None) == (part == "rows"), f"{part} is out of place"
        if part == "progress":
            progress.append(message.progress)
        elif part == "summary":
            summary = message.summary
        else:
            assert message.rows.offset == offset + len(names)
            assert message.rows.dimension == summary.embedding.dimension
            names.extend(message.rows.names)
            values.append(message.rows.values)
    vectors = np.frombuffer(b"".join(values), "<f4")
    return Reply(summary, names, vectors.reshape(len(names), summary.embedding.dimension), progress)


def read_lists(stream, offset=0):
    """Reads a BulkNeighbors or Recommend stream: for each query its name, and its (name, score)."""
    row_count = next(stream).summary.row_count
    found = []
    for message in stream:
        lists = message.lists
        assert lists.offset == offset + len(found)
        pairs = zip(lists.neighbors, lists.similarities)
        found += [(name, list(itertools.islice(pairs, count)))
                  for name, count in zip(lists.names, lists.counts)]
    assert offset + len(found) == row_count
    return found


def read_scores(stream, offset=0):
    row_count = next(stream).summary.row_count
    scores = []
    for message in stream:
        assert message.scores.offset == offset + len(scores)
        scores += message.scores.similarities
    assert offset + len(scores) == row_count
    return scores


def reason_of(error):
    return dict(error.trailing_metadata() or ()).get("schurvec-error-reason")


def wait_until(condition, seconds=60):
    """Returns the first true value of `condition()`."""
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < deadline, "the condition never came true"
        time.sleep(0.01)
    return value


class Server:
    """A running schurvec-server. Leaving its `with` checks that it exits cleanly on SIGTERM."""

    def __init__(self, *flags, http=False, **popen_options):
        self._log = tempfile.NamedTemporaryFile()
        self._channels = []
        self._stopping = False
        command = [BINARY, "--listen", "127.0.0.1:0", *map(str, flags)]
        if http:
            command += ["--http-listen", "127.0.0.1:0"]
        popen_options.setdefault("stderr", self._log)
        self.process = subprocess.Popen(command, stdout=subprocess.PIPE, text=True, **popen_options)
        self.address = self._read_address("listening on ")
        self.http_address = self._read_address("http on ") if http else None
        self.channel = self.connect()
        self.api = protocol.stub(self.channel)

    def _read_address(self, prefix):
        line = self.process.stdout.readline()
        assert line.startswith(prefix), f"the server did not start: {self.log_text()}"
        return line.removeprefix(prefix).strip()

    def __enter__(self):
        return self

    def __exit__(self, *_):
        try:
            self.begin_to_stop()
            status = self.process.wait(timeout=60)
            assert status in (0, -signal.SIGKILL), f"exit {status}: {self.log_text()[-4000:]}"
        finally:
            self.kill()
            self.process.stdout.close()
            self._log.close()

    def begin_to_stop(self):
        for channel in self._channels:
            channel.close()
        if not self._stopping:  # A second signal would cut the shutdown short.
            self._stopping = True
            self.process.terminate()

    def kill(self):
        self.process.kill()
        self.process.wait()

    def connect(self, credentials=None, options=()):
        """A channel with a connection of its own."""
        options = [("grpc.use_local_subchannel_pool", 1), ("grpc.enable_http_proxy", 0), *options]
        self._channels.append(grpc.secure_channel(self.address, credentials, options) if credentials
                              else grpc.insecure_channel(self.address, options))
        return self._channels[-1]

    def slow_api(self):
        """A client that buffers little, so that the server feels it when it does not read."""
        return protocol.stub(self.connect(options=[("grpc.http2.bdp_probe", 0)]))

    def upload(self, name, edges):
        return self.api.UploadGraph(upload_messages(name, edges))

    def update(self, name, add=(), remove=(), **fields):
        return self.api.UpdateGraph([{"name": name, **fields}, {"add": batch_of(add)},
                                     {"remove": batch_of(remove)}])

    def count(self, name, events, **fields):
        """A quick update that increments."""
        return self.api.UpdateGraph([{"name": name, "increment": batch_of(events), "quick": True,
                                      **fields}])

    def export(self, name):
        """The weight of each pair of integers, which has the lower first."""
        return {tuple(sorted(map(int, ends))): weight for batch in self.api.ExportGraph(name=name)
                for *ends, weight in zip(batch.source_names, batch.target_names, batch.weights)}

    def index(self, graph, name, terminals=None, **options):
        *_, last = self.api.BuildIndex(graph=graph, name=name, terminals=terminals,
                                       embed_options=options)
        return last.summary.embedding

    def embed(self, *arguments, name=None, frame=None, **options):
        return read_reply(self.api.Embed(**request(*arguments, **options), name=name, frame=frame))

    def lookup(self, embedding_id, **fields):
        return read_reply(self.api.Lookup(embedding_id=embedding_id, **fields),
                          fields.get("row_offset", 0))

    def jobs(self):
        return self.api.ListJobs().jobs

    def start_endless_job(self, **fields):
        """Returns the stream of a job that is now solving, and the job's id."""
        self.upload("endless", random_edges(10_000))
        stream = self.api.Embed(**endless_request("endless"), **fields)
        job_id = next(m.progress.job_id for m in stream if m.progress.stage == Stage.STAGE_SOLVE)
        return stream, job_id

    def http(self, path):
        opener = urllib.request.build_opener(urllib.request.ProxyHandler({}))
        try:
            response = opener.open(f"http://{self.http_address}{path}", timeout=30)
        except urllib.error.HTTPError as error:
            response = error
        with response:
            return response.status, response.read().decode()

    def metrics(self):
        lines = (line for line in self.http("/metrics")[1].splitlines() if line[0] != "#")
        return {name: float(value) for name, value in (line.rsplit(" ", 1) for line in lines)}

    def log_text(self):
        return pathlib.Path(self._log.name).read_text()

    def events(self, event):
        lines = map(json.loads, self.log_text().split("\n")[:-1])
        return [line for line in lines if line["event"] == event]

    def status(self, field):
        """A number from /proc/PID/status, sizes in bytes."""
        for line in pathlib.Path(f"/proc/{self.process.pid}/status").read_text().splitlines():
            name, value, *unit = line.split() + [""]
            if name == f"{field}:":
                return int(value) * (1024 if "kB" in unit else 1)
        raise KeyError(field)

    def cpu_seconds(self):
        fields = pathlib.Path(f"/proc/{self.process.pid}/stat").read_text().rsplit(")")[-1].split()
        return (int(fields[11]) + int(fields[12])) / os.sysconf("SC_CLK_TCK")


class ServiceTest(unittest.TestCase):
    def start(self, *flags, **options):
        """The next test need not wait for the server to exit; that is checked after the last."""
        server = self.enterClassContext(Server(*flags, **options))
        self.addCleanup(server.begin_to_stop)
        return server

    def folder(self):
        return pathlib.Path(self.enterClassContext(tempfile.TemporaryDirectory()))

    @contextlib.contextmanager
    def fails(self, code, reason=None, text=""):
        with self.assertRaises(grpc.RpcError) as caught:
            yield
        error = caught.exception
        self.assertEqual((error.code(), reason_of(error)), (code, reason), error.details())
        self.assertRegex(error.details(), text or ".")

    def assert_same_rows(self, reply, other):
        self.assertEqual(reply.names, other.names)
        self.assertTrue(reply.vectors.tobytes() == other.vectors.tobytes(), "the vectors differ")

    def assert_refuses_to_start(self, flags, text, status=2):
        result = subprocess.run([BINARY, *map(str, flags)], capture_output=True, text=True,
                                timeout=60, check=False)
        self.assertEqual((result.returncode, result.stdout), (status, ""), result.stderr)
        self.assertIn(text, result.stderr)
        return result.stderr
