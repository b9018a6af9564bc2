"""Counting, fading and erasing, and the way back from a bad feed."""

import collections
import math
import random
import unittest

import numpy as np

import protocol
from harness import (MIB, Code, ServiceTest, batch_of, random_edges, read_lists, request,
                     upload_messages)

EDGES = random_edges(300)
POOLED = {"method": "METHOD_POOLED"}


class PlainGraph:
    """What the manual says of updates. Weights stay exact, since all are multiples of 2^-n."""

    def __init__(self, edges):
        self.weights = {(min(pair), max(pair)): 1.0 for pair in edges.tolist()}
        self.vertices = {v for pair in self.weights for v in pair}

    def apply(self, add, increment, remove, erased, decay=1, drop_below=0):
        weights = collections.defaultdict(float, {
            pair: weight * decay for pair, weight in self.weights.items()
            if weight * decay >= drop_below})
        for u, v, weight in add + [(*pair, 0) for pair in remove]:
            weights[min(u, v), max(u, v)] = weight
        for u, v, amount in increment:
            weights[min(u, v), max(u, v)] += amount
        self.vertices = (self.vertices | {v for edge in add + increment for v in edge[:2]}) - erased
        self.weights = {pair: weight for pair, weight in weights.items()
                        if weight > 0 and erased.isdisjoint(pair)}


def random_change(choices, vertices):
    erased = set(choices.sample(vertices, choices.choice([0, 0, 1, 3])))
    ends = [v for v in vertices if v not in erased]
    pairs = {tuple(sorted(choices.sample(ends, 2))) for _ in range(choices.randrange(30))}
    add, increment, remove = [], [], []
    for pair in sorted(pairs):
        rows = choices.choice([add, increment, remove])
        for _ in range(choices.randint(1, 3) if rows is increment else 1):
            amount = [] if rows is remove else [choices.randint(-4 * (rows is increment), 8) / 2]
            rows.append((*choices.sample(pair, 2), *amount))
    fading = choices.choice([{}] * 9 + [{"decay": 0.5}, {"drop_below": 1},
                                        {"decay": 0.25, "drop_below": 0.25}])
    return add, increment, remove, erased, fading


class EventsTest(ServiceTest):
    def test_any_mix_of_updates_agrees_with_a_dictionary_and_with_an_upload(self):
        flags = "--data-dir", self.folder(), "--refresh-after", "1MiB"
        for seed, servers in enumerate([[self.start()], [self.start(*flags), self.start(*flags)]]):
            choices, plain = random.Random(seed), PlainGraph(random_edges(20))
            servers[0].upload("g", random_edges(20))
            servers[0].index("g", "live", dimension=8)
            for step in range(60):
                add, increment, remove, erased, fading = random_change(choices, range(-5, 25))
                messages = [{"name": "g", "quick": choices.random() < 0.8, "request_id": str(step),
                             "remove_vertices": list(map(str, erased)), **fading},
                            {"add": batch_of(add)}, {"increment": batch_of(increment)},
                            {"remove": batch_of(remove)}]
                dry = choices.choice(servers).api.UpdateGraph(
                    [messages[0] | {"dry_run": True}, *messages[1:]])
                self.assertEqual(choices.choice(servers).export("g"), plain.weights)
                replies = [choices.choice(servers).api.UpdateGraph(messages) for _ in range(2)]
                before = plain.weights
                plain.apply(add, increment, remove, erased, **fading)
                for reply in (dry, *replies):
                    self.assertEqual(
                        (reply.graph.vertex_count, reply.graph.edge_count, reply.graph.total_weight,
                         reply.added_edge_count - reply.removed_edge_count),
                        (len(plain.vertices), len(plain.weights), sum(plain.weights.values()),
                         len(plain.weights) - len(before)), (seed, step))
                self.assert_holds(choices.choice(servers), plain)

    def assert_holds(self, server, plain):
        self.assertEqual(server.export("g"), plain.weights)
        edges = batch_of((*pair, weight) for pair, weight in plain.weights.items())
        uploaded = [{"name": "whole", "edges": edges | {"vertex_ids": plain.vertices}}]
        self.assertEqual(server.api.GetGraph(name="g").fingerprint,
                         server.api.UploadGraph(uploaded).fingerprint)
        rows = server.lookup("live", vertices={"all": True})
        self.assertEqual(list(map(int, rows.names)), sorted(plain.vertices))
        self.assertTrue(np.isfinite(rows.vectors).all())
        linked = {str(v) for pair in plain.weights for v in pair}
        self.assertEqual({name for name, row in zip(rows.names, rows.vectors) if row.any()}, linked)
        for asker, picks in read_lists(server.api.Recommend(embedding_id="live", count=99)):
            self.assertEqual({item for item, _ in picks}, {
                v for v in linked - {asker}
                if tuple(sorted([int(v), int(asker)])) not in plain.weights})

    def test_a_refused_update_gives_the_cause_and_changes_nothing(self):
        server = self.start()
        server.upload("g", EDGES)
        server.count("g", [(1, 2)], request_id="first")
        weights = server.export("g")
        for quick in (True, False):
            for events, fields, reason, cause in [
                    *(([(5, 6, 1), (1, 2, amount)], {}, "INVALID_GRAPH", "1–2")
                      for amount in (math.nan, math.inf, -math.inf)),
                    ([(1, 2, 1e308), (2, 1, 1e308)], {}, "INVALID_GRAPH", "weights"),
                    *(([], {"decay": decay}, "INVALID_OPTION", "decay.* at most 1")
                      for decay in (0, -1, 1.5, math.nan)),
                    ([], {"drop_below": math.nan}, "INVALID_OPTION", "drop"),
                    ([(1, 2)], {"add": batch_of([(2, 1)])}, "INVALID_GRAPH", "and incremented"),
                    ([(1, 2)], {"remove_vertices": ["2"]}, "INVALID_GRAPH", "two updates"),
                    ([(1, 3)], {"request_id": "first"}, "INVALID_OPTION", "other content"),
                    ([(1, 2), (1, 2)], {"request_id": "first"}, "INVALID_OPTION", "other content"),
                    ([(1, 2)], {"request_id": "first", "decay": 0.5}, "INVALID_OPTION", "other")]:
                with self.subTest(cause), self.fails(Code.INVALID_ARGUMENT, reason, cause):
                    server.count("g", events, quick=quick, **fields)
        self.assertEqual(server.export("g"), weights)

    def test_the_total_weight_is_right_again_once_a_huge_weight_is_undone(self):
        server = self.start()
        total = server.upload("g", EDGES).total_weight
        server.update("g", add=[(1, 1000, 1e30)], quick=True)
        undone = server.update("g", remove=[(1, 1000)], quick=True)
        self.assertEqual(undone.graph.total_weight, total)

    def test_a_request_id_outlives_restarts_and_rewrites_but_not_an_upload(self):
        server = self.start("--data-dir", data := self.folder())
        server.upload("g", EDGES)
        requests = [{"request_id": "a"}, {"request_id": "b", "quick": False, "decay": 0.5}]
        for fields in requests:
            self.assertEqual(server.count("g", [(1, 1000)], **fields).graph.vertex_count, 301)
        server.update("g", add=[(2, 1001)])
        server.index("g", "live", dimension=8)
        server.kill()
        server = self.start("--data-dir", data)
        for fields in requests:
            self.assertEqual(server.count("g", [(1, 1000)], **fields).graph.vertex_count, 301)
        self.assertEqual(server.export("g")[1, 1000], 1.5)
        server.upload("g", EDGES)
        server.count("g", [(1, 1000)], request_id="a")
        self.assertEqual(server.export("g")[1, 1000], 1)

    def test_an_erased_name_leaves_every_answer_and_then_every_file(self):
        gone = "someone-to-forget"
        names = [gone] + [f"v{v}" for v in range(1, 300)]
        server = self.start("--data-dir", data := self.folder())
        sources, targets = ([names[v] for v in ends] for ends in EDGES.T)
        server.api.UploadGraph(
            [{"name": "g", "edges": {"source_names": sources, "target_names": targets}}])
        for version in range(3):  # Each leaves embeddings, a coarse graph and a copy of the graph.
            server.embed("g", {"names": names[:50]}, **POOLED)
            server.embed("g", {"names": names[1:200]}, name="nightly", **POOLED)
            server.embed("g", {"all": True}, name="everyone", **POOLED)
            server.index("g", "live", dimension=8)
            server.index("g", "listed", {"names": names[:50]}, dimension=8)
            list(server.api.Recommend(embedding_id="live"))
            event = {"source_names": [gone], "target_names": [names[100 + version]]}
            server.api.UpdateGraph([{"name": "g", "increment": event, "quick": version != 1,
                                     "request_id": f"{gone}-{version}"}])

        def files_with_it():
            return [str(path.relative_to(data)) for path in data.rglob("*")
                    if path.is_file() and gone.encode() in path.read_bytes()]

        for quick in (True, False):
            server.update("g", remove_vertices=[gone], quick=quick)
            streams = [server.api.ExportGraph(name="g")] + [
                ask(embedding_id=index, **fields) for index in ("live", "listed")
                for ask, fields in [(server.api.Lookup, {"vertices": {"all": True}}),
                                    (server.api.Lookup, {}),
                                    (server.api.BulkNeighbors, {"count": 300}),
                                    (server.api.Recommend, {"count": 300, "explain": True})]]
            for stream in streams:
                answer = b"".join(message.SerializeToString() for message in stream)
                self.assertTrue(b"v49" in answer and gone.encode() not in answer)
            with self.fails(Code.INVALID_ARGUMENT, "UNKNOWN_VERTICES"):
                server.lookup("live", vertices={"names": [gone]})

        self.assertTrue(files_with_it())
        for name in ("nightly", "everyone"):
            server.embed("g", {"all": True}, name=name, frame=name, **POOLED)
        for embedding in server.api.ListEmbeddings().embeddings:
            if embedding.graph == "g" and not embedding.names:
                server.api.DeleteEmbedding(id=embedding.id)
        self.assertEqual(files_with_it(), [])
        for name in ("nightly", "everyone", "live", "listed"):
            self.assertTrue(server.lookup(name).vectors.any())

    def test_a_name_goes_back_after_a_restart_though_readers_have_filled_the_disk(self):
        tokens = self.folder() / "tokens"
        tokens.write_text("read-write writer\nread-only reader\n")
        flags = "--data-dir", (data := self.folder()), "--disk-limit", MIB, "--token-file", tokens
        server = self.start(*flags)
        server.api = protocol.stub(server.channel, token="writer")
        server.api.UploadGraph(upload_messages("g", EDGES))
        good = server.embed("g", range(200), name="live", **POOLED)
        others = server.lookup("live", vertices={"ids": [250]})
        server.update("g", remove=EDGES[len(EDGES) // 20:].tolist())
        bad = server.embed("g", range(200), name="live", frame="live", **POOLED).summary.embedding
        reader = protocol.stub(server.channel, token="reader")
        for seed in range(12):  # The last is larger than all the room that names leave.
            list(reader.Embed(**request("g", range(200), seed=seed, dimension=(seed + 1) * 90)))
        self.assertLess(len(list((data / "embeddings").iterdir())), 10)
        server.kill()

        server = self.start(*flags)
        server.api = protocol.stub(server.channel, token="writer")
        server.api.MoveName(name="live", back=True)
        self.assert_same_rows(server.lookup("live"), good)
        self.assert_same_rows(server.lookup("live", vertices={"ids": [250]}), others)
        self.assertEqual(server.api.MoveName(name="live", back=True).id, bad.id)


if __name__ == "__main__":
    unittest.main()
