"""Starting, watching and stopping a server."""

import subprocess
import unittest


import protocol
from harness import Code, ServiceTest, random_edges

SERVING = 1


def health(server, service=""):
    return protocol.stub(server.channel, protocol.HEALTH).Check(service=service).status


class OperationTest(ServiceTest):
    def test_an_empty_server_is_healthy(self):
        server = self.start(http=True)
        self.assertEqual([health(server), health(server, protocol.SERVICE.full_name)],
                         [SERVING] * 2)
        self.assertEqual([server.http(path)[0] for path in ("/livez", "/readyz", "/x")],
                         [200, 200, 404])

    def test_graphs_are_loaded_at_the_start(self):
        path = self.folder() / "a=b.txt"
        path.write_text("# colours\nred green\ngreen blue\n")
        server = self.start("--graph", f"one={path}", "--graph", f"two={path}")
        self.assertEqual([(g.name, g.edge_count) for g in server.api.ListGraphs().graphs],
                         [("one", 2), ("two", 2)])
        self.assertEqual(server.embed("two", {"all": True}).names, ["blue", "green", "red"])

    def test_mistakes_in_the_flags_are_named(self):
        bad = self.folder() / "bad.txt"
        bad.write_text("a b 1\nb c -3\n")
        for flags, text in [
            (["--memory-limit", "lots"], "--memory-limit must be a size"),
            (["--memory-limit", "1MiB"], "at least 64.0 MiB"),
            (["--threads", "0"], "from 1 to"),
            (["--shutdown-grace", "nan"], "--shutdown-grace must be"),
            (["--disk-limit", "1GiB"], "needs --data-dir"),
            (["--data-dir", bad], "Not a directory"),
            (["--http-listen", "8080"], "HOST:PORT"),
            (["--graph", "g"], "NAME=FILE"),
            (["--graph", f"g={bad}", "--graph", f"g={bad}"], "twice"),
            (["--graph", f"g={bad}"], "bad.txt:2"),
            (["--graph", f"g={bad}.missing"], "bad.txt.missing"),
            (["--no-such-flag"], "--no-such-flag"),
        ]:
            with self.subTest(text):
                self.assert_refuses_to_start(["--listen", "127.0.0.1:0", *flags], text)

    def test_a_port_in_use_is_reported(self):
        self.assert_refuses_to_start(["--listen", self.start().address], "cannot listen", status=1)

    def test_metrics_and_the_log_tell_what_happened(self):
        server = self.start("--memory-limit", "1GiB", http=True)
        name = 'a "quoted" \\ name'
        server.upload(name, random_edges(100))
        for dimension in (8, 8, 4):
            server.embed(name, range(10), dimension=dimension)
        with self.fails(Code.NOT_FOUND, "GRAPH_NOT_FOUND"):
            server.api.GetGraph(name="none")
        expected = {
            'schurvec_requests_total{code="OK",method="Embed"}': 3,
            'schurvec_requests_total{code="NOT_FOUND",method="GetGraph"}': 1,
            'schurvec_request_seconds_count{method="Embed"}': 3,
            'schurvec_stage_seconds_count{stage="coarsen"}': 1,
            'schurvec_stage_seconds_count{stage="solve"}': 2,
            'schurvec_cache_requests_total{cache="embedding",result="hit"}': 1,
            'schurvec_cache_requests_total{cache="embedding",result="miss"}': 2,
            'schurvec_cache_requests_total{cache="coarse",result="hit"}': 1,
            'schurvec_jobs_total{outcome="succeeded"}': 2,
            "schurvec_jobs_queued": 0,
            "schurvec_memory_limit_bytes": 1 << 30,
        }
        metrics = server.metrics()
        self.assertEqual({key: metrics.get(key) for key in expected}, expected)
        manual = (protocol.ROOT / "docs/operations.md").read_text()
        for line in server.http("/metrics")[1].splitlines():
            if line.startswith("# TYPE"):
                self.assertIn(f"`{line.split()[2]}`", manual)
        self.assertEqual([(c["method"], c["graph"], c["code"]) for c in server.events("call")],
                         [("UploadGraph", name, "OK"), *[("Embed", name, "OK")] * 3,
                          ("GetGraph", "none", "NOT_FOUND")])

    def test_a_new_server_has_every_fault_counter_at_zero(self):
        metrics = self.start(http=True).metrics()
        faults = ['store_faults_total{fault="damaged_file"}',
                  'store_faults_total{fault="write_failed"}', 'jobs_total{outcome="failed"}',
                  'evictions_total{from="disk"}', 'reloads_total{outcome="failed"}',
                  'refusals_total{reason="MESSAGE_TOO_LARGE"}',
                  *(f'requests_total{{code="{code}",method="{method}"}}'
                    for code in ("INTERNAL", "DATA_LOSS", "UNAUTHENTICATED")
                    for method in ("Embed", "BulkNeighbors"))]
        self.assertEqual({metrics[f"schurvec_{fault}"] for fault in faults}, {0})

    def test_a_log_that_nobody_reads_does_not_stop_the_server(self):
        server = self.start(stderr=subprocess.PIPE)
        self.addCleanup(server.process.stderr.close)
        server.upload("x" * 256, random_edges(5))
        for _ in range(400):
            self.assertEqual(server.api.GetGraph(name="x" * 256, timeout=30).vertex_count, 5)


if __name__ == "__main__":
    unittest.main()
