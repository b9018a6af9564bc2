"""The same question gets the same bytes, and is worked out once."""
import json

import numpy as np

from harness import CommandTest, free_port, metric, random_edges

EDGES = random_edges(3000, 9000, seed=5)
TERMINALS = np.arange(0, 3000, 10)


class RepeatTest(CommandTest):
    def test_bytes_ignore_order_threads_and_where_the_service_runs(self):
        random = np.random.default_rng(6)
        reversed_edges = [(v, u, w) for u, v,
                          w in (EDGES[i] for i in random.permutation(len(EDGES)))]
        order = random.permutation(len(TERMINALS))
        remote = self.serve_graph(EDGES, "--threads", 3)
        for options in [(), ("--coarsener", "contraction", "--context", 200, "--seed", 7),
                        ("--method", "pooled"), ("--method", "pooled", "--context", 70)]:
            with self.subTest(options):
                want, _ = self.embed(EDGES, TERMINALS, "--threads", 1, *options)
                got, _ = self.embed(reversed_edges, TERMINALS[order], "--threads", 4, *options)
                self.assert_same_bytes(got, want[order])
                self.assert_same_bytes(self.embed("g", TERMINALS, *remote, *options)[0], want)

    def test_caches(self):
        remote = self.serve_graph(EDGES)

        def cached(terminals, *options):
            _, report = self.embed("g", terminals, *remote, *options)
            return report["coarsening_cached"], report["embedding_cached"]

        self.assertEqual(cached(TERMINALS), (False, False))
        self.assertEqual(cached(TERMINALS), (True, True))
        self.assertEqual(cached(TERMINALS[::-1]), (True, True))
        self.assertEqual(cached(TERMINALS, "--method", "netmfsc", "--dimension", 128, "--theta",
                                0.9,
                                "--coarsener", "schur", "--max-degree", "auto", "--window", "inf",
                                "--context", "auto", "--tolerance", 0.01, "--seed", 0),
                         (True, True))
        self.assertEqual(cached(TERMINALS, "--dimension", 16), (True, False))
        self.assertEqual(cached(TERMINALS, "--theta", 0.8), (False, False))
        self.assertFalse(cached(TERMINALS, "--method", "pooled")[1])
        self.assertEqual(cached(TERMINALS[::-1], "--method", "pooled", "--window", "inf"),
                         (True, True))

    def test_eight_requests_at_once_run_one_job(self):
        metrics = f"127.0.0.1:{free_port()}"
        remote = self.serve_graph(EDGES, "--http-listen", metrics)
        callers = [self.start("embed", "g", *remote, "--output", f"{i}.npy", "--json")
                   for i in range(8)]
        reports = [json.loads(self.finish(caller).stdout) for caller in callers]
        self.assertEqual(len({report["embedding_id"] for report in reports}), 1)
        self.assertEqual(len({(self.folder / f"{i}.npy").read_bytes() for i in range(8)}), 1)
        self.assertEqual(metric(metrics, "schurvec_jobs_total"), 1)

    def test_a_data_dir_caches_between_commands_and_tells_folders_apart(self):
        for folder, seed in ("one", 1), ("two", 2):
            (self.folder / folder).mkdir()
            self.write(f"{folder}/edges.txt", random_edges(50, 100, seed))
            _, report = self.embed(f"{folder}/edges.txt", range(9), "--data-dir", "data")
            self.assertFalse(report["embedding_cached"])
        self.assertEqual(len(self.json("graphs", "--data-dir", "data")["graphs"]), 2)
        _, report = self.embed("one/edges.txt", range(9), "--data-dir", "data")
        self.assertTrue(report["embedding_cached"])
