"""schurvec.Client, against real servers and one that only listens."""
import signal
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from unittest import mock

import grpc
import networkx as nx
import numpy as np
import schurvec
from harness import free_port, wait_for
from schurvec._remote import channel
from schurvec.v1 import resources_pb2, service_pb2_grpc
from support import EDGES, ENDLESS, PAIRS, TERMINALS, PackageTest, Relay


class ClientTest(PackageTest):
    def connect(self, *flags):
        self.address = self.serve(*flags).address
        return self.enterContext(schurvec.Client(self.address))

    def test_it_gives_the_command_lines_vectors(self):
        client = self.connect()
        want = self.by_command()
        fingerprint = self.json("info", "edges.txt")["fingerprint"]
        graph = nx.Graph((u, v, {"weight": weight}) for u, v, weight in EDGES)
        for each in ["edges.txt", np.array(EDGES), graph]:
            self.assertEqual(client.upload("wéb", each).fingerprint, fingerprint)
        result = client.embed("wéb", TERMINALS)
        self.assertEqual((type(result), result.names), (schurvec.Embedding, TERMINALS))
        self.assert_close(result.vectors, want)
        client.close()
        self.assertEqual(len(result.neighbors(TERMINALS[0])), 10)

    def test_options_and_vertices_are_as_in_this_process(self):
        client = self.connect()
        graph = nx.grid_2d_graph(9, 9)
        client.upload("grid", graph)
        for options in [{"dimension": 8, "seed": 2**63, "theta": 0.7, "max_degree": "inf"},
                        {"method": "netmfsc", "context": 20, "window": "inf", "tolerance": 0.001},
                        {"method": "deepwalk", "coarsener": "none", "window": 2}]:
            remote, local = client.embed("grid", **options), schurvec.embed(graph, **options)
            self.assertEqual((remote.names, remote.info.method), (local.names, local.info.method))
            self.assert_close(remote.vectors, local.vectors)

    def test_a_large_graph_goes_in_many_messages(self):
        edges = np.random.default_rng(0).integers(50_000, size=(400_000, 2))
        pairs = np.unique(np.sort(edges[edges[:, 0] != edges[:, 1]]), axis=0)
        self.assertEqual(self.connect().upload("g", edges).edge_count, len(pairs))

    def test_a_failed_upload_leaves_the_graph(self):
        client = self.connect()
        before = client.upload("g", EDGES)
        late_fault = [(i, i + 1, 1) for i in range(200_000)] + [(1, 2, -1)]
        with self.raises(ValueError, "bad.txt:200001"):
            client.upload("g", self.write("bad.txt", late_fault))
        with self.raises(ValueError, "name"):
            client.upload("\n", self.write("long.txt", late_fault[:-1]))
        self.assertEqual(client.graphs(), [before])

    def test_catalog(self):
        client = self.connect()
        names = [f"g{i:03}" for i in range(120)]
        for name in names:
            client.upload(name, PAIRS if name == "g000" else [(1, 2)])
        self.assertEqual([graph.name for graph in client.graphs()], names)
        estimate = client.estimate("g000", TERMINALS)
        self.assertEqual(client.embed("g000", TERMINALS).info.id, estimate.embedding_id)
        self.assertEqual([each.id for each in client.embeddings("g000")], [estimate.embedding_id])

        self.schurvec("coarsen", "g000", "--terminals", self.write("t.txt", TERMINALS),
                      "--output", "coarse.txt", "--server", self.address)
        self.assert_close(client.coarsen("g000", TERMINALS), np.loadtxt("coarse.txt"))

        client.delete_embedding(estimate.embedding_id)
        client.delete_graph("g000")
        for call in [lambda: client.graph("g000"), lambda: client.embed("g000"),
                     lambda: client.embedding(estimate.embedding_id)]:
            with self.raises(KeyError, "the server has no"):
                call()

    def test_jobs(self):
        client = self.connect()
        client.upload("g", EDGES)
        endless = client.submit("g", **ENDLESS)
        client.cancel(endless)
        job = client.submit("g", TERMINALS)
        ended = [job.STATE_CANCELLED, job.STATE_SUCCEEDED]
        wait_for(lambda: [each.state for each in client.jobs()] == ended, "both jobs to end")
        self.assert_close(client.embedding(job.embedding_id).lookup(TERMINALS), self.by_command())
        with schurvec.Client(self.address, timeout=0.3) as hasty, self.raises(TimeoutError):
            hasty.embed("g", **ENDLESS)

    def test_it_resumes_from_a_killed_server(self):
        port = free_port()
        servers = [self.serve("--data-dir", "data", listen=f"127.0.0.1:{port}")]

        def restart():
            servers[0].kill()
            servers[0].wait()
            servers.append(self.serve("--data-dir", "data", listen=f"127.0.0.1:{port}"))

        # Too long a list for one message, so the new server needs that again as well.
        edges = [(f"{u:0>40}", f"{v:0>40}", weight) for u, v, weight in EDGES]
        terminals = [f"{v:0>40}" for v in TERMINALS] * 700
        size = len(terminals) * 128 * 4
        relay = Relay.cutting_at(servers[0].address, size * 3 // 4, restart)
        with relay.listener, schurvec.Client(relay.address, retries=20) as client:
            client.upload("g", edges)
            result = client.embed("g", terminals)
        self.assertEqual(len(servers), 2)
        self.assert_same_bytes(result.vectors, schurvec.embed(edges, terminals).vectors)
        self.assertLess(relay.returned, 1.5 * size, "it began again")

    def test_it_gives_up_on_a_frozen_server(self):
        server = self.serve("--graph", "g=" + self.write("edges.txt", EDGES))
        quick = {"grpc.keepalive_time_ms": 1000, "grpc.http2.ping_timeout_ms": 3000}
        self.enterContext(mock.patch.dict(channel._CHANNEL_OPTIONS, quick))
        client = self.enterContext(schurvec.Client(server.address, retries=0))
        with ThreadPoolExecutor(1) as pool:
            call = pool.submit(client.embed, "g", **ENDLESS)
            wait_for(client.jobs, "the job to start")
            server.send_signal(signal.SIGSTOP)
            with client, self.raises(ConnectionError, "connection to the server failed"):
                call.result(timeout=60)

    def test_tokens_and_tls(self):
        self.certificate("server", "-addext", "subjectAltName=DNS:vectors.test")
        self.certificate("client")
        Path("write").write_text("w" * 32 + "\n")
        self.write("tokens", [("read-write", "w" * 32), ("read-only", "r" * 32)])
        address = self.serve("--tls-cert", "server.crt", "--tls-key", "server.key",
                             "--tls-client-ca", "client.crt", "--token-file", "tokens").address
        tls = {"tls_ca": "server.crt", "tls_server_name": "vectors.test", "retries": 0}
        mutual = tls | {"tls_cert": "client.crt", "tls_key": "client.key"}
        with schurvec.Client(address, token_file="write", **mutual) as client:
            self.assertEqual(client.upload("g", EDGES).edge_count, len(EDGES))
        for options, reason in [(mutual | {"token": "r" * 32}, "READ_ONLY_TOKEN"),
                                (mutual | {"token": "wrong"}, "BAD_TOKEN"),
                                (tls | {"token_file": "write"}, "CONNECTION_FAILED")]:
            client = self.enterContext(schurvec.Client(address, **options))
            with self.raises(schurvec.Error) as caught:
                client.upload("g", EDGES)
            self.assertEqual(caught.exception.reason, reason)

    def test_bad_settings(self):
        for address, options, phrase in [("localhost", {}, "HOST:PORT"),
                                         ("localhost:1", {"token": "a b"}, "one word"),
                                         ("localhost:1", {"tls_key": "k"}, "both")]:
            with self.raises(ValueError, phrase):
                schurvec.Client(address, **options)

    def test_it_routes_by_graph_and_retries_only_what_may_pass(self):
        reasons, routes = ["QUEUE_FULL", "MEMORY_BUSY", None, "TOO_LARGE"], []

        class Busy(service_pb2_grpc.SchurvecServiceServicer):
            def GetGraph(self, request, context):
                routes.append(dict(context.invocation_metadata())["schurvec-graph"])
                if reason := reasons.pop(0):
                    context.set_trailing_metadata([("schurvec-error-reason", reason)])
                    context.abort(grpc.StatusCode.RESOURCE_EXHAUSTED, reason)
                return resources_pb2.Graph(name=request.name)

        server = grpc.server(ThreadPoolExecutor(1))
        service_pb2_grpc.add_SchurvecServiceServicer_to_server(Busy(), server)
        port = server.add_insecure_port("127.0.0.1:0")
        server.start()
        self.addCleanup(server.stop, None)
        with schurvec.Client(f"127.0.0.1:{port}") as client:
            self.assertEqual(client.graph("é/a b").name, "é/a b")
            with self.raises(ValueError, "TOO_LARGE"):
                client.graph("g")
        self.assertEqual(routes, ["%C3%A9%2Fa%20b"] * 3 + ["g"])
