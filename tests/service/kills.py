#!/usr/bin/python3
"""Kills a server at random moments and checks what it left each time.

The server is taking uploads and updates, running jobs and moving a name. This fails if anything
acknowledged is lost, or if anything partial or damaged is found or served.
"""

import argparse
import collections
import concurrent.futures
import itertools
import pathlib
import random
import tempfile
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
    def __init__(self, vertices, seed):
        self.random = random.Random(seed)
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

    def work_until_killed(self, server):
        with concurrent.futures.ThreadPoolExecutor(3) as pool:
            loops = [pool.submit(loop, server, random.Random(self.random.random()))
                     for loop in (self.keep_changing, self.keep_naming, self.keep_reading)]
            time.sleep(self.random.uniform(0.01, 0.4))
            server.kill()
        for error in (loop.exception() for loop in loops):
            if not isinstance(error, grpc.RpcError) or error.code() != Code.UNAVAILABLE:
                raise error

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


def run(kills, vertices, seed):
    trial = Trial(vertices, seed)
    with tempfile.TemporaryDirectory() as folder:
        incoming, damaged = (pathlib.Path(folder, name) for name in ("incoming", "damaged"))
        for kills_left in range(kills, -1, -1):
            with Server("--data-dir", folder) as server:
                assert not any(incoming.iterdir()), "a partial file was left"
                if kills_left == kills:
                    server.upload("fixed", random_edges(vertices))
                trial.check_survivors(server)
                assert not any(damaged.iterdir()), "a damaged file was published"
                if kills_left:
                    trial.work_until_killed(server)
                    trial.counts["kills"] += 1
                    trial.counts["kills during a write"] += any(incoming.iterdir())
    return trial.counts


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--kills", type=int, default=200)
    parser.add_argument("--vertices", type=int, default=10_000)
    parser.add_argument("--seed", type=int, default=0)
    flags = parser.parse_args()
    print(dict(run(flags.kills, flags.vertices, flags.seed)))
