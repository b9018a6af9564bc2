"""What a Python program could not have expected works, or raises an error that gives the cause."""
import os
import stat

import numpy as np
import pandas as pd
import schurvec
from support import EDGES, PAIRS, TERMINALS, PackageTest


class SurprisesTest(PackageTest):
    def test_lookups_keep_to_the_memory_limit_and_share_one_solve(self):
        self.python("""
            import resource, numpy, schurvec
            from concurrent.futures import ThreadPoolExecutor
            peak = lambda: resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
            sources = numpy.repeat(numpy.arange(1, 40_000), 8)
            targets = (numpy.random.default_rng(0).random(len(sources)) * sources).astype(int)
            edges = numpy.column_stack([sources, targets])
            try:
                wide = schurvec.embed(edges, range(100), dimension=512, memory_limit="190MiB",
                                      threads=1)
                wide.lookup([999])
                raise SystemExit("the limit was ignored")
            except schurvec.Error as error:
                assert error.reason == "TOO_LARGE" and "look" in str(error), error
            result, before = schurvec.embed(edges, range(100), threads=1), peak()
            with ThreadPoolExecutor(8) as pool:
                list(pool.map(lambda v: result.lookup([v]), range(1000, 1008)))
            assert peak() - before < 100, peak() - before
        """)

    def test_a_child_has_its_own_client_while_the_parents_is_busy(self):
        self.python("""
            import multiprocessing, sys, threading, schurvec
            client, done = schurvec.Client(sys.argv[1]), threading.Event()
            def keep_calling():
                while not done.is_set():
                    client.graphs()
            def ask():
                assert len(schurvec.Client(sys.argv[1]).graphs()) == 1
            threading.Thread(target=keep_calling, daemon=True).start()
            for _ in range(10):
                child = multiprocessing.get_context("fork").Process(target=ask, daemon=True)
                child.start()
                child.join(60)
                assert child.exitcode == 0, child.exitcode
            done.set()
        """, self.serve_graph(EDGES)[1])

    def test_one_long_name_does_not_swell_a_saved_file(self):
        long = "é" * 2000
        result = schurvec.embed([(long, 0), *((v, v // 2) for v in range(1, 10_000))], dimension=2)
        result.save("long.npz")
        self.assertLess(os.path.getsize("long.npz"), 2_000_000)
        self.assertEqual(schurvec.load("long.npz").names, result.names)
        self.schurvec("lookup", "long.npz", "--vertices", self.write("ask.txt", [long, 9999]),
                      "--output", "out.npy")
        np.testing.assert_array_equal(np.load("out.npy"), result.lookup([long, 9999]))

    def test_saving_keeps_a_files_mode(self):
        result = schurvec.embed(EDGES, TERMINALS)
        for name in "v.npz", "v.parquet", "v.npy", "v.csv":
            (self.folder / name).touch(0o600)
            result.save(name)
            self.assertEqual(stat.S_IMODE(os.stat(name).st_mode), 0o600, name)

    def test_new_vertices_as_a_dataframe_or_with_a_name_that_exists(self):
        result = schurvec.embed(EDGES, TERMINALS)
        table = pd.DataFrame({"source": ["new", "new"], "target": [3, 7]})
        np.testing.assert_array_equal(result.lookup(new_vertices=table),
                                      result.lookup(new_vertices={"new": [3, 7]}))
        with self.assertWarnsRegex(schurvec.SchurvecWarning, "name of one in the graph"):
            result.lookup(new_vertices={5: [3, 7]})

    def test_a_loaded_file_with_a_two_sided_graph(self):
        table = pd.DataFrame(PAIRS, columns=["user", "item"])
        result = schurvec.embed(table, bipartite=True, side="target")
        result.save("items.npz")
        loaded = schurvec.load("items.npz", graph=table, bipartite=True)
        np.testing.assert_array_equal(loaded.lookup(result.names[:3]), result.vectors[:3])
        with self.raises(schurvec.Error, "file"):
            loaded.lookup(["source:0"])

    def test_integers_stay_and_a_closed_client_is_named(self):
        with schurvec.Client(self.serve().address) as client:
            client.upload("g", PAIRS)
            client.update("g", add=pd.DataFrame({"source": [1000], "target": [3]}))
            result = client.embed("g")
            self.assertIn(1000, result.names)
        with self.raises(schurvec.Error, "closed"):
            result.neighbors(3, unlinked=True)
