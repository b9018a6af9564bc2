"""Indexes, events and names, on a server and in this process."""
import functools
import itertools
import os
import unittest
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pandas as pd
import schurvec
from harness import SHARED, free_port
from support import EDGES, PAIRS, TERMINALS, PackageTest, Relay

LOG = SHARED / "data/mathoverflow/events.txt.gz"
SINGLE_EVENTS = int(os.environ.get("SCHURVEC_SINGLE_EVENTS", 600))  # The second half has 253,275.
SALES = pd.DataFrame([(f"u{u}", f"i{(u * 7 + k * k) % 40}") for u in range(60) for k in range(5)],
                     columns=["user", "item"])


def cosines(a, b):
    return (a * b).sum(1) / np.linalg.norm(a, axis=1) / np.linalg.norm(b, axis=1)


def weights_of(frame):
    return {(min(u, v), max(u, v)): weight for u, v, weight in frame.itertuples(index=False)}


class LiveTest(PackageTest):
    def connect(self, *flags):
        return self.enterContext(schurvec.Client(self.serve(*flags).address))

    def indexes(self, graph, reading=None, **options):
        """One in this process, and one on a server."""
        self.client = self.connect()
        self.client.upload("g", graph, **(reading or {}))
        return (schurvec.index(graph, **(reading or {}), **options),
                self.client.index("g", name="live", **options))

    def test_no_answer_comes_from_rows_that_were_fetched_before_an_update(self):
        for live in self.indexes(EDGES):
            before = live.snapshot()
            self.assertEqual((len(live), live.names, live.info.changes), (300, list(range(300)), 0))
            self.assert_same_bytes(live.vectors, before.vectors)
            done = live.update(add=[(5, 1000, 9), (5, 200, 9)], remove_vertices=[7])
            self.assertEqual((done.added_vertex_count, done.graph.vertex_count), (1, 300))
            self.assertEqual((1000 in live, 7 in live, 7 in before), (True, False, True))
            for row in (live[5], live.lookup([5])[0], live.vectors[5], live.to_pandas().loc[5]):
                self.assertLess(cosines(np.array([row]), before.lookup([5]))[0], 0.99)
            self.assertEqual(live.neighbors(1000, 1)[0][0], 5)
            self.assertGreater(live.similarity([(5, 200)]), before.similarity([(5, 200)]))
            self.assertEqual(live.info.changes, 2 + done.removed_edge_count)

    def test_a_shop(self):
        for live in self.indexes(SALES, {"bipartite": True}, side="target"):
            live.update(add=[("source:ann", "target:tea")])
            live.update(increment=SALES[:3].assign(user="ann"), bipartite=True,
                        remove_vertices=["source:u1"])
            self.assertEqual((len(live), live.names[-1]), (41, "target:tea"))
            rows = live.lookup(["source:ann"], new_vertices={"visitor": ["target:tea"]})
            self.assertEqual(rows.any(axis=1).tolist(), [True, True])
            ((pick, _),) = live.recommend("source:u0", exclude=["target:i2"],
                                          among=["target:tea", "target:i2", "target:i0"])
            self.assertEqual(pick, "target:tea")
            with self.raises(KeyError, "source:u1"):
                live.recommend("source:u1")
        self.assert_same_bytes(self.client.embedding("live").vectors, live.vectors)

    def test_mistakes_change_nothing(self):
        for live in self.indexes(EDGES):
            for change, cause in [({}, "give add"), ({"decay": 0}, "decay"),
                                  ({"add": [(1, 2, 1), (3, 4, -1)]}, "negative"),
                                  ({"increment": [(1, 2, 1), (3, 4, np.inf)]}, "inf"),
                                  ({"add": [(1, 2)], "increment": [(2, 1)]}, "both"),
                                  ({"remove_vertices": "ann"}, "list")]:
                with self.subTest(change), self.raises(ValueError, cause):
                    live.update(**change)
            self.assertEqual(live.update(remove=PAIRS[:9], dry_run=True).removed_edge_count, 9)
            self.assertEqual(live.info.changes, 0)
            with self.raises(ValueError, "an index"):
                schurvec.embed(EDGES, frame=live)

    def test_an_index_whose_graph_was_replaced_is_gone(self):
        _, live = self.indexes(EDGES)
        self.client.upload("g", EDGES[:50])
        for call in (lambda: live.vectors, lambda: live[1], lambda: live.neighbors(1)):
            with self.raises(KeyError, "live"):
                call()

    def test_a_resumed_stream_is_of_the_snapshot_that_it_began_with(self):
        server = self.serve()
        client = self.enterContext(schurvec.Client(server.address))
        client.upload("g", EDGES)
        live = client.index("g", name="live", dimension=4096)

        def by_python(address):
            with schurvec.Client(address) as far:
                return far.embedding("live").snapshot()

        def by_command(address):
            self.schurvec("lookup", "live", "--output", "rows.npz", "--server", address)
            return schurvec.load("rows.npz")

        for number, fetch in enumerate([by_python, by_command]):
            whole = live.snapshot()
            update = functools.partial(live.update, add=[(-1 - number, 299, 5)],
                                       remove_vertices=[number])
            relay = Relay.cutting_at(server.address, whole.vectors.nbytes * 3 // 4, update)
            with relay.listener:
                resumed = fetch(relay.address)
            self.assertNotIn(number, live)
            self.assertEqual(resumed.names, list(map(str, whole.names)))
            self.assert_same_bytes(resumed.vectors, whole.vectors)

    def test_a_decay_or_other_units_change_no_vector(self):
        def assert_same(new, old):
            self.assertGreater(np.median(cosines(new, old)), 0.999)
            np.testing.assert_allclose(*(np.linalg.norm(v, axis=1) for v in (new, old)), rtol=0.01)

        indexes = self.indexes(EDGES)
        methods = "pooled", "netmfsc"
        bases = [self.client.embed("g", TERMINALS, method=method) for method in methods]
        for live, decay in itertools.product(indexes, (0.9, 1e-6)):
            before = live.vectors
            live.update(decay=decay)
            assert_same(live.vectors, before)
        for base, method in zip(bases, methods):
            assert_same(self.client.embed("g", TERMINALS, frame=base).vectors, base.vectors)
            larger = [(u, v, weight * 1e9) for u, v, weight in EDGES]
            local = schurvec.embed(EDGES, TERMINALS, method=method)
            assert_same(schurvec.embed(larger, TERMINALS, frame=local).vectors, local.vectors)

    def test_a_name_stays_past_too_much_drift_and_can_go_back(self):
        client = self.connect()
        client.upload("g", EDGES)
        good = client.embed("g", name="live")
        client.update("g", remove=PAIRS[len(PAIRS) // 20:])
        with self.raises(schurvec.Error, "drift") as caught:
            client.embed("g", frame="live", name="live", max_drift=0.2)
        self.assertEqual(caught.exception.reason, "TOO_MUCH_DRIFT")
        with self.raises(KeyError, "no earlier"):
            client.name("live", back=True)
        with self.assertWarns(schurvec.SchurvecWarning):
            bad = client.embed("g", frame="live")
        self.assertEqual(client.name("live", bad).id, bad.info.id)
        self.assertEqual(client.name("live", back=True).id, good.info.id)

    def test_a_guard_that_could_never_act_is_refused(self):
        client, base = self.connect(), schurvec.embed(EDGES)
        client.upload("g", EDGES)
        for embed, graph in [(schurvec.embed, EDGES), (client.embed, "g")]:
            for guard in [{"max_drift": 0.1}, {"max_drift": np.nan, "frame": base}]:
                with self.raises(ValueError, "max drift"):
                    embed(graph, **guard)

    def test_an_index_that_has_lost_all_its_first_vertices_says_that_a_frame_is_due(self):
        others = [(u + 1000, v + 1000, weight) for u, v, weight in EDGES]
        for live in self.indexes(EDGES):
            live.update(add=others, remove_vertices=range(300), quick=False)
            with self.assertWarnsRegex(schurvec.SchurvecWarning, "a new frame is due"):
                self.assertEqual(live.info.drift, 1)

    def test_files_say_which_frame_they_are_in(self):
        result = schurvec.embed(EDGES, dimension=16)
        frame = result.info.frame_id
        self.assertNotEqual(schurvec.embed(EDGES, dimension=16, seed=5).info.frame_id, frame)
        self.write("edges.txt", EDGES)
        for ours, theirs in [("a.npz", "b.parquet"), ("a.parquet", "b.npz")]:
            result.save(ours, normalize=True)
            self.assert_close(np.linalg.norm(schurvec.load(ours).vectors, axis=1), 1)
            report = self.json("embed", "edges.txt", "--method", "pooled", "--frame", ours,
                               "--output", theirs)
            self.assertEqual(report["frame_id"], frame)
            for path in (ours, theirs):
                self.assertEqual(schurvec.load(path).info.frame_id, frame, path)
                self.assertEqual(schurvec.embed(EDGES, frame=path).info.frame_id, frame, path)

    def test_an_event_counts_once_though_its_reply_is_lost_or_its_server_killed(self):
        address = f"127.0.0.1:{free_port()}"
        servers = [self.serve("--data-dir", "data", listen=address)]
        client = self.enterContext(schurvec.Client(address, retries=20))
        client.upload("tally-of-events", [(1, 2)])
        replies = itertools.count()

        def loses(data):
            """Every other reply, and now and then the server with it."""
            if b"tally-of-events" not in data or (number := next(replies)) % 2:
                return False
            if number % 8 == 0:
                servers[-1].kill()
                servers[-1].wait()
                servers.append(self.serve("--data-dir", "data", listen=address))
            return True

        relay = Relay(address, loses)
        with relay.listener, schurvec.Client(relay.address, retries=20) as far:
            for quick in (True, False, True):
                far.update("tally-of-events", increment=[(2, 1)], quick=quick)
                self.schurvec("update", "tally-of-events", *["--quick"][:quick], "--increment",
                              self.write("event.txt", [(1, 2)]), "--server", relay.address)
            far.update("tally-of-events", decay=0.5)
            self.schurvec("update", "tally-of-events", "--decay", 0.5, "--server", relay.address)
        self.assertEqual((next(replies), len(servers)), (16, 3))
        self.assertEqual(weights_of(client.export("tally-of-events")), {(1, 2): 7 / 4})

    @unittest.skipUnless(LOG.exists(), "needs the public graphs")
    def test_a_real_log_has_the_counts_of_pandas_however_it_arrives(self):
        log = pd.read_csv(LOG, sep=" ", comment="#", names=["source", "target"], usecols=[0, 1])
        replicas = [self.connect("--data-dir", "data") for _ in range(2)]
        whole = replicas[0].upload("whole", log, events=True)
        read = self.json("info", LOG, "--events", "--unweighted")  # Its third column holds times.
        self.assertEqual(read["fingerprint"], whole.fingerprint)
        pairs = pd.DataFrame(np.sort(log[log.source != log.target].to_numpy()))
        self.assertTrue(weights_of(replicas[0].export("whole")) == pairs.value_counts().to_dict())

        half = len(log) // 2
        batches = [log[start:start + 20_000] for start in range(half, len(log), 20_000)]
        singly = [log[half:-SINGLE_EVENTS], *log[-SINGLE_EVENTS:].to_numpy().reshape(-1, 1, 2)]
        for parts in (batches, singly):
            replicas[0].upload("g", log[:half], events=True)
            with ThreadPoolExecutor(4) as pool:
                list(pool.map(lambda client, part: client.update("g", increment=part, quick=True),
                              itertools.cycle(replicas), parts))
            for replica in replicas:
                self.assertEqual(replica.graph("g").fingerprint, whole.fingerprint)
