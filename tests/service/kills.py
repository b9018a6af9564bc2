#!/usr/bin/python3
"""Kills a server at random moments and checks what it left each time.

The server is taking uploads and updates, running jobs and moving a name; or with --index, it is
counting events into a graph whose index it keeps refreshing. This fails if anything acknowledged is
lost or counted twice, or if anything partial or damaged is found or served.
"""

import argparse
import collections
import concurrent.futures
import itertools
import pathlib
import random
import tempfile
import threading
import time

import grpc

from harness import Code, Server, random_edges, request

NAMES = ["a", "b", "c"]
TERMINALS = range(100)
SEEDS = range(4)
OPTIONS = {"dimension": 4096, "context_size": 32}


def embed(server, graph, seed, **fields):
    return server.embed(graph, TERMINALS, **OPTIONS, seed=seed, **fields)


def pairs_of(edges):
    return set(map(tuple, edges.tolist()))


class Trial:
    FLAGS: tuple = ()

    def __init__(self, vertices):
        self.vertices = vertices
        self.loops = [self.keep_changing, self.keep_naming, self.keep_reading]
        self.counts = collections.Counter()
        self.graphs = {}  # By fingerprint.
        self.vectors = {}  # By embedding id.
        self.allowed = {name: {None} for name in NAMES}  # The fingerprints that a name may have.
        self.allowed_live = {None}  # The ids that the name "live" may have.
        with Server() as reference:
            for version in range(4):
                edges = random_edges(vertices, version)
                self.graphs[reference.upload("g", edges).fingerprint] = edges
                for reply in (embed(reference, "g", seed) for seed in SEEDS):
                    self.vectors[reply.summary.embedding.id] = reply.vectors.tobytes()

    def begin(self, server):
        server.upload("fixed", random_edges(self.vertices))

    def check_rows(self, reply):
        assert reply.vectors.tobytes() == self.vectors[reply.summary.embedding.id], "wrong bytes"
        self.counts["results checked"] += 1

    def check_live(self, server):
        """Returns the id that the name has, if any."""
        may_be_missing = None in self.allowed_live
        try:
            reply = server.lookup("live")
        except grpc.RpcError as error:
            if error.code() == Code.NOT_FOUND and may_be_missing:
                return None
            raise
        self.check_rows(reply)
        return reply.summary.embedding.id

    def keep_changing(self, server, choices):
        for name in itertools.cycle(NAMES):
            fingerprint = choices.choice(list(self.graphs))
            (former,) = self.allowed[name]
            self.allowed[name].add(fingerprint)
            if former is None or choices.random() < 0.3:
                server.upload(name, self.graphs[fingerprint])
                self.counts["uploads acknowledged"] += 1
            else:
                old, new = pairs_of(self.graphs[former]), pairs_of(self.graphs[fingerprint])
                reply = server.update(name, new - old, old - new, expected_fingerprint=former)
                assert reply.graph.fingerprint == fingerprint, "an update gave another graph"
                self.counts["updates acknowledged"] += 1
            self.allowed[name] = {fingerprint}

    def keep_naming(self, server, choices):
        """Moves the name to each result, and deletes the one that had it."""
        while True:
            (former,) = self.allowed_live
            seed = choices.choice(SEEDS)
            fields = request("fixed", TERMINALS, **OPTIONS, seed=seed)
            coming = server.api.Estimate(**fields).embedding_id
            self.allowed_live = {former, coming}
            self.check_rows(embed(server, "fixed", seed, name="live"))
            self.allowed_live = {coming}
            self.counts["moves of the name acknowledged"] += 1
            if former not in (None, coming):
                server.api.DeleteEmbedding(id=former)

    def keep_reading(self, server, choices):
        """Rows of a half-made graph or result would be those of no reference."""
        while True:
            self.check_live(server)
            graph = choices.choice(server.api.ListGraphs().graphs)
            assert graph.fingerprint in self.graphs, "half of a change was seen"
            self.check_rows(embed(server, graph.name, choices.choice(SEEDS)))

    def check_survivors(self, server):
        found = {graph.name: graph.fingerprint for graph in server.api.ListGraphs().graphs}
        for name in NAMES:
            assert found.get(name) in self.allowed[name], f"the graph {name} was lost"
            self.allowed[name] = {found.get(name)}
        live = self.check_live(server)
        assert live in self.allowed_live, "a move of the name was lost"
        self.allowed_live = {live}
        for embedding in server.api.ListEmbeddings().embeddings:
            self.check_rows(server.lookup(embedding.id))
        for name in found:
            self.check_rows(embed(server, name, 0))


class IndexTrial:
    """Each update counts one more event on two old edges, and brings a leaf of its own."""

    FLAGS = "--refresh-after", "256KiB"

    def __init__(self, vertices):
        self.edges = random_edges(vertices)
        self.loops = [self.keep_counting, self.keep_counting, self.keep_folding]
        self.counts = collections.Counter()
        self.leaves = itertools.count(vertices)
        self.weights = collections.Counter({(v, u): 1 for u, v in self.edges.tolist()})
        self.first_count, self.first_weight = vertices, len(self.weights)
        self.unanswered = {}  # The events of each leaf.
        self.acknowledged = []  # Leaves, since the last check.
        self.lock = threading.Lock()

    def begin(self, server):
        server.upload("g", self.edges)
        self.id = server.index("g", "live", dimension=16).id

    def send(self, server, leaf, quick=True):
        server.count("g", self.unanswered[leaf], request_id=str(leaf), quick=quick)
        with self.lock:
            self.weights.update(self.unanswered.pop(leaf))
            self.acknowledged.append(leaf)
            self.counts["updates acknowledged"] += 1

    def check_leaves(self, server, leaves):
        reply = server.lookup(self.id, vertices={"ids": leaves})
        assert reply.vectors.any(axis=1).all(), "the index has missed an update"
        return reply.summary.embedding.index

    def keep_counting(self, server, choices):
        while True:
            leaf = next(self.leaves)
            (u, v), (w, x) = self.edges[choices.sample(range(0, len(self.edges), 3), 2)].tolist()
            self.unanswered[leaf] = [(v, u), (x, w), (u, leaf)]
            self.send(server, leaf, quick=choices.random() < 0.99)
            self.check_leaves(server, [leaf])

    def keep_folding(self, server, _):
        while True:
            graph = server.api.GetGraph(name="g")
            events = graph.total_weight - self.first_weight
            assert events == 3 * (graph.vertex_count - self.first_count), "half an update was seen"

    def check_survivors(self, server):
        found = collections.Counter(server.export("g"))
        arrived = [events for events in self.unanswered.values() if events[-1] in found]
        assert found == sum(map(collections.Counter, arrived), self.weights), "an update was lost"
        self.counts["updates that arrived unanswered"] += len(arrived)
        for leaf in list(self.unanswered):
            self.send(server, leaf)
        assert server.export("g") == self.weights, "a retry was counted twice"
        index = self.check_leaves(server, [0, *self.acknowledged])
        assert index.change_count == 3 * self.counts["updates acknowledged"]
        self.acknowledged.clear()


def work_until_killed(loops, server, choices):
    with concurrent.futures.ThreadPoolExecutor(len(loops)) as pool:
        runs = [pool.submit(loop, server, random.Random(choices.random())) for loop in loops]
        time.sleep(choices.uniform(0.01, 0.4))
        server.kill()
    for error in (each.exception() for each in runs):
        if not isinstance(error, grpc.RpcError) or error.code() != Code.UNAVAILABLE:
            raise error


def run(kills, vertices, seed, index=False):
    trial, choices = (IndexTrial if index else Trial)(vertices), random.Random(seed)
    with tempfile.TemporaryDirectory() as folder:
        incoming, damaged = (pathlib.Path(folder, name) for name in ("incoming", "damaged"))
        for kills_left in range(kills, -1, -1):
            with Server("--data-dir", folder, *trial.FLAGS) as server:
                assert not any(incoming.iterdir()), "a partial file was left"
                if kills_left == kills:
                    trial.begin(server)
                trial.check_survivors(server)
                assert not any(damaged.iterdir()), "a damaged file was published"
                if kills_left:
                    work_until_killed(trial.loops, server, choices)
                    trial.counts["refreshes"] += len(server.events("refresh"))
                    trial.counts["kills"] += 1
                    trial.counts["kills during a write"] += any(incoming.iterdir())
    return trial.counts


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--kills", type=int, default=200)
    parser.add_argument("--vertices", type=int, default=10_000)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--index", action="store_true")
    print(dict(run(**vars(parser.parse_args()))))
