"""What --data-dir promises, with real files and real kills."""

import json
import pathlib
import resource
import shutil
import unittest

import numpy as np

import kills
from harness import MIB, Code, Server, ServiceTest, random_edges, read_reply, request, wait_until

EDGES = random_edges(300)
OTHERS = {"ids": [250, 299]}


def flip_a_bit(path, place):
    content = bytearray(path.read_bytes())
    content[place] ^= 4
    path.write_bytes(content)


DAMAGES = {
    "header": lambda path: flip_a_bit(path, 40),
    "data": lambda path: flip_a_bit(path, -1),
    "truncated": lambda path: path.write_bytes(path.read_bytes()[:-1]),
    "emptied": lambda path: path.write_bytes(b""),
}


class StoreTest(ServiceTest):
    def setUp(self):
        self.data = self.folder() / "new" / "data"

    def serve(self, *flags, **options):
        return self.start("--data-dir", self.data, *flags, **options)

    def files(self, folder):
        return sorted((self.data / folder).iterdir())

    def test_netmfsc_outlives_a_kill_and_loads_lazily(self):
        self.check_outlives_a_kill("METHOD_NETMFSC")

    def test_pooled_outlives_a_kill_and_loads_lazily(self):
        self.check_outlives_a_kill("METHOD_POOLED")

    def check_outlives_a_kill(self, method):
        server = self.serve()
        graph = server.upload("g", EDGES)
        first = server.embed("g", range(30), method=method)
        embedding = first.summary.embedding
        others = server.lookup(embedding.id, vertices=OTHERS)
        server.kill()

        server = self.serve(http=True)
        self.assertEqual(list(server.api.ListGraphs().graphs), [graph])
        self.assertEqual(list(server.api.ListEmbeddings().embeddings), [embedding])
        self.assertEqual(server.metrics()["schurvec_memory_reserved_bytes"], 0)
        self.assert_same_rows(server.lookup(embedding.id, vertices=OTHERS), others)
        self.assert_same_rows(server.embed("g", range(30), method=method), first)
        self.assertFalse(server.events("job"))
        shorter = server.embed("g", range(30), method=method, dimension=4)
        self.assertTrue(shorter.summary.coarsening_cached)
        server.kill()

        self.files("coarse")[0].unlink()
        self.assert_same_rows(self.serve().lookup(embedding.id, vertices=OTHERS), others)

    def test_a_stored_embedding_serves_its_terminals_without_its_graph(self):
        server = self.serve()
        server.upload("g", EDGES)
        first = server.embed("g", range(30))
        server.api.DeleteGraph(name="g")
        self.assertFalse(self.files("graphs") + self.files("coarse"))
        embedding_id = first.summary.embedding.id
        self.assert_same_rows(server.lookup(embedding_id), first)
        self.assertEqual(len(server.api.Neighbors(embedding_id=embedding_id, vertex="3").neighbors),
                         10)
        with self.fails(Code.FAILED_PRECONDITION, "TERMINALS_ONLY", "deleted or replaced"):
            server.lookup(embedding_id, vertices=OTHERS)

    def test_servers_that_share_a_directory_see_each_others_changes(self):
        one, two = self.serve(), self.serve()
        one.upload("g", EDGES)
        first = two.embed("g", range(30))
        self.assert_same_rows(one.embed("g", range(30)), first)
        self.assertFalse(one.events("job"))
        one.api.DeleteEmbedding(id=first.summary.embedding.id)
        with self.fails(Code.NOT_FOUND, "EMBEDDING_NOT_FOUND"):
            two.lookup(first.summary.embedding.id)
        replaced = one.upload("g", random_edges(300, seed=1))
        self.assertEqual(two.embed("g", range(30)).summary.embedding.graph_fingerprint,
                         replaced.fingerprint)
        one.api.DeleteGraph(name="g")
        with self.fails(Code.NOT_FOUND, "GRAPH_NOT_FOUND"):
            two.embed("g", range(30))

    def test_a_damaged_result_is_set_aside_and_computed_again(self):
        with Server("--data-dir", self.data) as server:
            server.upload("g", EDGES)
            first = server.embed("g", range(30))
        for count, (kind, damage) in enumerate(DAMAGES.items(), 1):
            for path in self.files("embeddings") + self.files("coarse"):
                damage(path)
            with self.subTest(kind), Server("--data-dir", self.data) as server:
                again = server.embed("g", range(30))
                self.assertFalse(again.summary.coarsening_cached)
                self.assert_same_rows(again, first)
                self.assertEqual(len(server.events("damaged_file")), 2)
                self.assertEqual(len(self.files("damaged")), 2 * count)

    def test_a_damaged_graph_is_set_aside_and_the_rest_still_serves(self):
        with Server("--data-dir", self.data) as server:
            for seed, (kind, damage) in enumerate(DAMAGES.items(), 1):
                before = set(self.files("graphs"))
                server.upload(kind, random_edges(300, seed))
                damage(*set(self.files("graphs")) - before)
            server.upload("sound", EDGES)
        server = self.serve()
        for kind in DAMAGES:
            with self.fails(Code.DATA_LOSS, "DAMAGED_FILE", "upload the graph again"):
                server.embed(kind, range(30))
        self.assertEqual(len(server.events("damaged_file")), len(DAMAGES))
        self.assertEqual([graph.name for graph in server.api.ListGraphs().graphs], ["sound"])
        self.assertEqual(len(server.embed("sound", range(30)).names), 30)

    def test_the_disk_limit_evicts_results_and_never_graphs(self):
        server = self.serve("--disk-limit", "1MiB")
        server.upload("g", EDGES)
        for seed in range(6):
            last = server.embed("g", range(30), dimension=2048, seed=seed).summary.embedding.id
        self.assertLessEqual(sum(path.stat().st_size for path in self.data.glob("*/*")), MIB)
        self.assertIn(last, [path.name for path in self.files("embeddings")])
        with self.fails(Code.RESOURCE_EXHAUSTED, "DISK_FULL", "1.0 MiB"):
            server.upload("g", random_edges(40_000))
        self.assertEqual(server.api.GetGraph(name="g").vertex_count, 300)

    def test_a_write_that_the_system_refuses_fails_an_upload_but_not_a_job(self):
        server = self.serve()
        resource.prlimit(server.process.pid, resource.RLIMIT_FSIZE, (100_000, 100_000))
        server.upload("g", EDGES)
        with self.fails(Code.RESOURCE_EXHAUSTED, "DISK_FULL"):
            server.upload("g", random_edges(10_000))
        first = server.embed("g", range(30), dimension=2048)
        self.assert_same_rows(server.lookup(first.summary.embedding.id), first)
        self.assertFalse(self.files("embeddings") + self.files("incoming"))

    def test_names_and_ids_never_become_paths(self):
        server = self.serve()
        names = [".", "..", "../../out", "a/b", "é" * 128]
        for name in names:
            server.upload(name, EDGES)
        self.assertEqual([graph.name for graph in server.api.ListGraphs().graphs], names)
        with self.fails(Code.NOT_FOUND, "EMBEDDING_NOT_FOUND"):
            server.api.DeleteEmbedding(id=f"../graphs/{self.files('graphs')[0].name}")
        written = [path for path in self.data.parents[1].rglob("*") if path.is_file()]
        self.assertEqual(len(written), len(names))
        for path in written:
            self.assertRegex(str(path.relative_to(self.data)), "^graphs/[0-9a-f]{32}$")

    def test_a_detached_job_is_drained_to_disk(self):
        server = self.serve()
        server.upload("g", random_edges(5000))
        (detached,) = server.api.Embed(**request("g", range(300)), detach=True)
        server.process.terminate()
        wait_until(lambda: server.process.poll() == 0)
        self.assertEqual(len(self.serve().lookup(detached.job.embedding_id).names), 300)

    def check_golden_store(self, version):
        golden = pathlib.Path(__file__).parent / f"store_v{version}"
        expected = json.loads((golden / "expected.json").read_text())
        shutil.copytree(golden, self.data)
        server = self.serve()
        graph = server.api.GetGraph(name="towns")
        self.assertEqual((graph.vertex_count, graph.edge_count, graph.total_weight), (7, 8, 18.5))
        reply = server.embed("towns", {"names": ["Oslo", "7", "Åre"]}, {"max_degree": 2},
                             dimension=3)
        self.assertEqual(reply.vectors.tolist(), expected["terminals"])
        other = server.lookup(reply.summary.embedding.id, vertices={"names": ["Bergen"]})
        np.testing.assert_allclose(other.vectors, expected["Bergen"], atol=0.02)
        self.assertFalse(server.events("job") + server.events("damaged_file"))
        for path in golden.glob("*/*"):
            self.assertEqual(path.read_bytes()[8], version)
            self.assertEqual((self.data / path.relative_to(golden)).read_bytes(), path.read_bytes())

    def test_a_store_of_version_1_still_serves(self):
        self.check_golden_store(1)

    def test_a_store_of_version_2_still_serves(self):
        self.check_golden_store(2)

    def test_every_option_and_count_outlives_a_restart(self):
        requests = [
            request("g", range(30), {"coarsener": "COARSENER_CONTRACTION", "theta": 1 / 3,
                                     "max_degree": -1, "seed": 2**64 - 1},
                    window=7, context_size=20, tolerance=0.1 / 3, seed=5),
            request("g", [*range(30), 1000], {"coarsener": "COARSENER_NONE"},
                    method="METHOD_NETSMF", rounds=3, seed=6),
            request("g", [*range(30), 1000], method="METHOD_POOLED", context_size=20, seed=7),
            request("g", range(30), method="METHOD_LINE", dimension=5)]
        with Server("--data-dir", self.data) as server:
            graph = server.upload("g", np.vstack([EDGES, [[1000, 1000]]]))
            made = [read_reply(server.api.Embed(**fields)).summary.embedding for fields in requests]
        server = self.serve()
        self.assertEqual(server.api.GetGraph(name="g"), graph)
        self.assertEqual([server.api.GetEmbedding(id=each.id) for each in made], made)

    def test_a_few_kills_lose_nothing(self):
        self.assertEqual(kills.run(kills=6, vertices=1000, seed=1)["kills"], 6)


if __name__ == "__main__":
    unittest.main()
