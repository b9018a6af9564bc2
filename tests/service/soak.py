#!/usr/bin/python3
"""Mixed clients that together want several times the server's memory limit.

Fails on a crash, a wrong byte, an undocumented error, or resident memory 10% above the limit.
"""

import argparse
import collections
import concurrent.futures
import contextlib
import dataclasses
import hashlib
import itertools
import json
import random
import tempfile
import time

import grpc
import numpy as np

import protocol
from harness import (MIB, SANITIZED, Code, Reply, Server, batch_of, random_edges, read_lists,
                     read_reply, read_scores, reason_of, request, upload_messages)
from rest import FLAGS, JSON, Rest

# What docs/api.md says that a loaded server, or a race with another client, can answer.
EXPECTED_ERRORS = {
    (Code.RESOURCE_EXHAUSTED, "QUEUE_FULL"), (Code.RESOURCE_EXHAUSTED, "MEMORY_BUSY"),
    (Code.RESOURCE_EXHAUSTED, "TOO_LARGE"), (Code.NOT_FOUND, "GRAPH_NOT_FOUND"),
    (Code.NOT_FOUND, "EMBEDDING_NOT_FOUND"), (Code.NOT_FOUND, "JOB_NOT_FOUND"),
    (Code.FAILED_PRECONDITION, "TERMINALS_ONLY"), (Code.CANCELLED, "JOB_CANCELLED"),
    (Code.DEADLINE_EXCEEDED, None), (Code.RESOURCE_EXHAUSTED, None),
}
NAMES = ["a", "b", "c", "d"]
POOLED = {"method": "METHOD_POOLED"}


def digest(reply):
    return hashlib.sha1(repr(reply.names).encode() + reply.vectors.tobytes()).digest()


def many_new_vertices(embedding_id, count):
    """A Lookup request on the wire, which is far larger once it is parsed."""
    some = [{"name": f"n{v}", "neighbors": [str(v), str(v + 1)]} for v in range(1000)]
    return (protocol.serialize("LookupRequest", embedding_id=embedding_id)
            + protocol.serialize("LookupRequest", new_vertices=some) * (count // len(some)))


def add_lasting_models(server, edges):
    """An index whose graph changes, one whose graph does not, and an inherited pooled frame."""
    for name in ("changing", "steady"):
        server.upload(name, edges)
        server.index(name, name)
    terminals = range(0, edges.max(), 10)
    server.embed("steady", terminals, name="base", **POOLED)
    server.embed("steady", terminals[::2], name="inherited", frame="base", **POOLED)


@dataclasses.dataclass
class Case:
    """A request on one version of a graph, and what an idle server answers."""
    embedding_id: str
    rows: bytes
    looked_up: bytes
    lists: list
    scores: list
    peak_bytes: int


class Workload:
    def __init__(self, vertices, limit):
        self.graphs = [random_edges(vertices * size, seed=size) for size in (1, 2, 4)]
        self.http_graphs = [text.encode() for edges in self.graphs for text in (
            json.dumps({"edges": edges.tolist()}), "".join(f"{u},{v}\n" for u, v in edges))]
        self.others = {"ids": list(range(vertices - 40, vertices))}
        self.many = {"ids": list(range(vertices // 400)) * 20 + self.others["ids"]}
        self.large_lookups = [  # Of about 14 MiB: one that could fit once parsed, and one not.
            protocol.serialize("LookupRequest", vertices={"names": ["x" * length] * 1000})
            * (14 * MIB // 1000 // (length + 2)) for length in (200, 1)]
        self.new_vertices = [many_new_vertices(name, count) for name in ("steady", "inherited")
                             for count in (100_000, 400_000)]
        self.shapes = [(range(vertices // share), dimension, context)
                       for share, dimension, context in
                       [(400, 16, 64), (100, 2048, 64), (20, 64, 256), (10, 1024, 32),
                        (2, 16, 512)]]
        self.cases = {}  # By the graph's fingerprint and the shape.
        with Server("--memory-limit", limit) as reference:  # The limit decides how much a fit sees.
            add_lasting_models(reference, self.graphs[0])
            self.answers = [ask(reference.api) for ask in self.lasting_queries()]
        with Server() as reference:
            for edges in self.graphs:
                fingerprint = reference.upload("g", edges).fingerprint
                for shape in range(len(self.shapes)):
                    fields = self.request("g", shape)
                    reply = read_reply(reference.api.Embed(**fields))
                    embedding_id = reply.summary.embedding.id
                    self.cases[fingerprint, shape] = Case(
                        embedding_id, digest(reply),
                        digest(reference.lookup(embedding_id, vertices=self.others)),
                        self.lists(reference.api, embedding_id),
                        self.scores(reference.api, embedding_id),
                        reference.api.Estimate(**fields).peak_memory_bytes)

    def lasting_queries(self):
        """Of the models that never change."""
        def look_up(name):
            return lambda api: digest(read_reply(api.Lookup(embedding_id=name, vertices=self.many)))

        def recommend(name):
            return lambda api: read_lists(api.Recommend(embedding_id=name, vertices=self.others))

        return [look_up("steady"), look_up("inherited"), recommend("steady"),
                recommend("inherited"), lambda api: self.lists(api, "steady")]

    def lists(self, api, embedding_id):
        return read_lists(api.BulkNeighbors(embedding_id=embedding_id, vertices=self.many,
                                            count=3, unlinked=True))

    def scores(self, api, embedding_id):
        return read_scores(api.ScorePairs(embedding_id=embedding_id, pairs=self.many))

    def request(self, name, shape):
        terminals, dimension, context = self.shapes[shape]
        return request(name, terminals, dimension=dimension, context_size=context)


class Client:
    def __init__(self, server, workload, seed):
        self.api = protocol.stub(server.connect())
        self.rest = Rest(server.api_address)
        self.workload = workload
        self.random = random.Random(seed)
        self.outcomes = collections.Counter()

    def run(self, deadline):
        actions = {self.embed: 8, self.embed_anew: 3, self.lookup: 4, self.upload: 2,
                   self.abandon: 2, self.detach: 1, self.too_large: 1, self.delete_embedding: 4,
                   self.delete_graph: 0.3, self.cancel: 0.3, self.bulk_neighbors: 2,
                   self.score_pairs: 1, self.update: 1, self.large_request: 1,
                   self.ask_lasting_model: 5, self.update_quickly: 6, self.build_index: 0.3,
                   self.look_up_new_vertices: 0.3, self.look_up_by_http: 4, self.upload_by_http: 1,
                   self.large_json: 1}
        while time.monotonic() < deadline:
            (action,) = self.random.choices(list(actions), list(actions.values()))
            self.name = self.random.choice(NAMES)
            self.shape = self.random.randrange(len(self.workload.shapes))
            self.case = self.random.choice(list(self.workload.cases.values()))
            self.fields = self.workload.request(self.name, self.shape)
            try:
                action()
                self.outcomes["OK"] += 1
            except grpc.RpcError as error:
                assert (error.code(), reason_of(error)) in EXPECTED_ERRORS, error
                if action in (self.ask_lasting_model, self.update_quickly):
                    assert error.code() == Code.RESOURCE_EXHAUSTED, error
                self.outcomes[reason_of(error) or error.code().name] += 1
        return self.outcomes

    def check(self, reply, expected):
        assert digest(reply) == expected, f"wrong bytes for {reply.summary}"
        self.outcomes["checked"] += 1

    def embed(self):
        pause = self.random.choice([0, 0, 0, 0.02])
        reply = read_reply(
            time.sleep(pause) or message for message in self.api.Embed(**self.fields))
        case = self.workload.cases[reply.summary.embedding.graph_fingerprint, self.shape]
        self.check(reply, case.rows)

    def embed_anew(self):
        self.fields["embed_options"]["seed"] = self.random.randrange(1 << 30)
        list(self.api.Embed(**self.fields, summary_only=True))

    def lookup(self):
        stream = self.api.Lookup(embedding_id=self.case.embedding_id, vertices=self.workload.others)
        self.check(read_reply(stream), self.case.looked_up)

    def bulk_neighbors(self):
        assert self.workload.lists(self.api, self.case.embedding_id) == self.case.lists
        self.outcomes["checked"] += 1

    def score_pairs(self):
        assert self.workload.scores(self.api, self.case.embedding_id) == self.case.scores
        self.outcomes["checked"] += 1

    def large_request(self):
        list(self.api.Lookup.raw(self.random.choice(self.workload.large_lookups), timeout=120))

    def update(self):
        """Of a graph of its own, since the others' results are known beforehand."""
        pairs = random_edges(2000, seed=self.random.randrange(1 << 30)).tolist()
        part = self.random.choice(["add", "remove"])
        self.api.UpdateGraph([{"name": "updated", part: batch_of(pairs)}])

    def ask_lasting_model(self):
        ask, answer = self.random.choice(
            list(zip(self.workload.lasting_queries(), self.workload.answers)))
        assert ask(self.api) == answer, f"a wrong answer to {ask.__qualname__}"
        self.outcomes["checked"] += 1

    def update_quickly(self):
        """A vertex comes, is seen by the index at once, and goes."""
        new = {"ids": [self.random.randrange(1 << 40, 1 << 41)]}
        own = self.random.sample(range(1000), 20)
        events = batch_of((new["ids"][0], v) for v in own)
        self.api.UpdateGraph([{"name": "changing", "increment": events, "quick": True}])
        assert read_reply(self.api.Lookup(embedding_id="changing", vertices=new)).vectors.any()
        ((name, picks),) = read_lists(self.api.Recommend(embedding_id="changing", vertices=new))
        assert len({int(item) for item, _ in picks} - set(own)) == 10, picks
        self.api.UpdateGraph([{"name": "changing", "remove_vertices": [name], "quick": True}])
        self.outcomes["followed"] += 1

    def build_index(self):
        list(self.api.BuildIndex(graph="changing", name="changing"))

    def look_up_new_vertices(self):
        """Leaves after a few messages, since the memory is in the request and its first rows."""
        stream = self.api.Lookup.raw(self.random.choice(self.workload.new_vertices), timeout=120)
        list(itertools.islice(stream, 5))
        stream.cancel()

    def by_http(self, *request_parts):
        """Gives None if the server is busy, or the request can never fit."""
        with contextlib.closing(self.rest.connection):
            answer = self.rest.ask(*request_parts)
        assert answer.status in (200, 413, 429), answer
        self.outcomes[f"HTTP {answer.status}"] += 1
        return answer.json if answer.status == 200 else None

    def look_up_by_http(self):
        asked = {"vertices": self.workload.many["ids"]}
        if got := self.by_http("POST", "/v1/embeddings/steady/vectors", asked):
            reply = Reply("HTTP", got["names"], np.array(got["vectors"], "<f4"), [])
            self.check(reply, self.workload.answers[0])

    def upload_by_http(self):
        body = self.random.choice(self.workload.http_graphs)
        if got := self.by_http("PUT", f"/v1/graphs/{self.name}", body):
            assert (got["fingerprint"], 0) in self.workload.cases, got

    def large_json(self):
        """Far larger once it is parsed, and then only asks for a dry run."""
        names = b'"x",' * self.random.choice([100_000, 1_000_000, 10_000_000])
        self.by_http("POST", "/v1/graphs/steady/updates",
                     b'{"dry_run": true, "remove_vertices": [%s"x"]}' % names, JSON)

    def upload(self):
        self.api.UploadGraph(upload_messages(self.name, self.random.choice(self.workload.graphs)))

    def abandon(self):
        list(self.api.Embed(**self.fields, timeout=self.random.uniform(0.001, 0.3)))

    def detach(self):
        list(self.api.Embed(**self.fields, detach=True))

    def too_large(self):
        list(self.api.Embed(**request(self.name, {"all": True}, dimension=16384)))
        raise AssertionError("a request above the limit was served")

    def delete_embedding(self):
        self.api.DeleteEmbedding(id=self.case.embedding_id)

    def delete_graph(self):
        self.api.DeleteGraph(name=self.name)

    def cancel(self):
        for job in self.api.ListJobs(page_size=1000).jobs[-1:]:
            self.api.CancelJob(id=job.id)


@dataclasses.dataclass
class Report:
    outcomes: collections.Counter
    demand_bytes: int  # Of one average job for each client.
    peak_resident_bytes: int


def run(seconds, clients, limit, vertices, seed):
    workload = Workload(vertices, limit)
    with (tempfile.TemporaryDirectory() as folder,
          Server("--memory-limit", limit, "--data-dir", folder, "--disk-limit", 2 * limit,
                 "--max-running-jobs", 8, *FLAGS) as server):
        server.api_address = server.process.stdout.readline().split()[-1]
        for name in [*NAMES, "updated"]:
            server.upload(name, workload.graphs[0])
        add_lasting_models(server, workload.graphs[0])
        deadline = time.monotonic() + seconds
        with concurrent.futures.ThreadPoolExecutor(clients) as pool:
            runs = [pool.submit(Client(server, workload, f"{seed}-{i}").run, deadline)
                    for i in range(clients)]
        outcomes = sum((done.result() for done in runs), collections.Counter())
        peak = server.status("VmHWM")
    assert SANITIZED or peak <= 1.1 * limit, f"resident memory reached {peak / MIB:.0f} MiB"
    peaks = [case.peak_bytes for case in workload.cases.values()]
    return Report(outcomes, clients * sum(peaks) // len(peaks), peak)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=float, default=600)
    parser.add_argument("--clients", type=int, default=32)
    parser.add_argument("--limit-mib", type=int, default=256)
    parser.add_argument("--vertices", type=int, default=20_000)
    parser.add_argument("--seed", type=int, default=0)
    flags = parser.parse_args()
    report = run(flags.seconds, flags.clients, flags.limit_mib * MIB, flags.vertices, flags.seed)
    print(f"limit {flags.limit_mib} MiB, demand {report.demand_bytes / MIB:.0f} MiB, "
          f"peak resident {report.peak_resident_bytes / MIB:.0f} MiB")
    print(dict(report.outcomes))
