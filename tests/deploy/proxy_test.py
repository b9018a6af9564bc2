"""Routing, failover and errors through HAProxy."""
import json
import signal
import time
from urllib.parse import quote

from harness import PATIENCE
from proxied import ProxiedTest


class ProxyTest(ProxiedTest):
    def test_each_graph_has_one_replica_and_all_are_used(self):
        self.assertEqual({self.replica_of(f"graphe n° {i}") for i in range(12)}, {0, 1, 2})
        self.assertEqual(len(self.json("graphs", *self.remote)["graphs"]), 12)

    def curl(self, path, *flags):
        host = f"schurvec:{self.api_port}"
        return json.loads(self.finish(self.spawn(
            "curl", "-sS", "--fail-with-body", "--noproxy", "*", "--cacert", "ca.crt",
            "--resolve", f"{host}:127.0.0.1", "--oauth2-bearer", "writer", *flags,
            f"https://{host}/v1/{path}")).stdout)

    def test_http_reaches_the_replica_that_grpc_does(self):
        for i in range(6):
            name = f"graphe/n° {i}+~"
            replica, graph = self.replica_of(name), quote(name, safe="+")
            before = self.count(replica, "schurvec_requests_total")
            self.curl(f"graphs/{graph}", "-T", "edges.txt")
            self.curl(f"graphs/{graph}/indexes", "--json", f'{{"name": "live{i}", "dimension": 4}}')
            self.curl(f"embeddings/live{i}/vectors", "-H",
                      f"schurvec-graph: {quote(name, safe='')}")
            self.assertEqual(self.count(replica, "schurvec_requests_total"), before + 3)
        self.replicas[replica].kill()
        self.replicas[replica].wait()
        self.assertEqual(self.curl(f"graphs/{graph}")["vertex_count"], 500)

    def test_a_stream_outlives_its_replica(self):
        doomed, client = self.start_unread_stream()
        self.replicas[doomed].kill()
        self.assertTrue(self.finish_stream(client))
        self.assertEqual([self.count(i, "schurvec_jobs_total") for i in range(3) if i != doomed],
                         [0, 0])

    def test_a_stream_leaves_a_frozen_replica(self):
        frozen, client = self.start_unread_stream()
        self.replicas[frozen].send_signal(signal.SIGSTOP)
        self.assertTrue(self.finish_stream(client))

    def test_a_draining_replica_finishes_its_stream_and_no_call_fails(self):
        draining, client = self.start_unread_stream()
        self.replicas[draining].terminate()
        until = time.monotonic() + 5
        while time.monotonic() < until:
            self.assertEqual(self.json("info", "g", *self.remote)["vertices"], 500)
        self.assertFalse(self.finish_stream(client))
        self.assertEqual(self.replicas[draining].wait(PATIENCE), 0)

    def test_a_refused_upload_keeps_its_error(self):
        self.write("large.txt", (f"{v:0100} {v + 1:0100}" for v in range(400_000)))
        upload = ["upload", "large.txt", "--name", "g", "--retries", 0, *self.remote]
        self.refused(upload, "128.0 MiB", "--memory-limit")
        for token, phrase in ("reader", "read-only"), ("stranger", "does not know the token"):
            self.environment["SCHURVEC_TOKEN"] = token
            self.refused(upload, phrase, status=1)
