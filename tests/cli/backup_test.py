"""`schurvec backup`, while servers use both directories."""
import contextlib
import itertools
import shutil
import threading
from concurrent.futures import ThreadPoolExecutor

import numpy as np

from harness import ROOT, CommandTest, random_edges

SMALL = "--dimension", 4, "--quiet"


class BackupTest(CommandTest):
    def setUp(self):
        super().setUp()
        self.remote = self.serve_graph(random_edges(60, 200, seed=1), "--data-dir", "store")
        self.write("terminals.txt", range(20))
        self.move_live(0)
        self.schurvec("index", "g", "--name", "index", *SMALL, *self.remote)

    def move_live(self, seed):
        return self.json("embed", "g", "--terminals", "terminals.txt", "--method", "pooled",
                         "--seed", seed, "--name", "live", *SMALL, *self.remote)["embedding_id"]

    def add(self, name):
        self.schurvec("update", "g", "--quick", "--add", self.write("new.txt", [(name, 3)]),
                      *self.remote)

    def rows(self, model, names, *where):
        self.schurvec("lookup", model, "--vertices", self.write("ask.txt", names), "--output",
                      "out.npy", *where)
        return np.load(self.folder / "out.npy")

    @contextlib.contextmanager
    def meanwhile(self, step):
        done = threading.Event()
        steps = itertools.takewhile(lambda _: not done.is_set(), itertools.count(1))
        with ThreadPoolExecutor(1) as pool:
            running = pool.submit(lambda: list(map(step, steps)))
            try:
                yield
            finally:
                done.set()
            running.result()

    def test_a_backup_is_whole_while_names_move_and_updates_come(self):
        added, ids = [], [self.move_live(0)]

        def step(number):
            self.add(f"new{number}")
            added.append(f"new{number}")
            ids.append(self.move_live(number))
            self.schurvec("delete", "--embedding", ids[-2], *self.remote)
            if number % 3 == 0:
                self.schurvec("index", "g", "--name", "index", *SMALL, *self.remote)

        with self.meanwhile(step):
            for number in range(8):
                acknowledged = list(added)
                self.assertEqual(self.json("backup", "store", f"copy{number}")["names"], 2)
                copy = "--data-dir", f"copy{number}"
                self.assertTrue(self.rows("live", [1, 2], *copy).any(axis=1).all())
                self.assertTrue(self.rows("index", [1, *acknowledged], *copy).any(axis=1).all())

    def test_restoring_under_a_server_goes_back_and_disturbs_no_call(self):
        self.add("ann")
        want = {name: self.rows(name, [5, 50], *self.remote) for name in ["live", "index"]}
        fingerprint = self.json("info", "g", *self.remote)["fingerprint"]
        self.schurvec("backup", "store", "copy")
        self.add("bob")
        self.rows("index", ["bob"], *self.remote)
        self.move_live(7)
        with self.meanwhile(lambda _: self.schurvec("neighbors", "index", 5, *self.remote)):
            for _ in range(3):
                self.schurvec("backup", "copy", "store")
        self.assertEqual(self.json("info", "g", *self.remote)["fingerprint"], fingerprint)
        for name, rows in want.items():
            self.assert_same_bytes(self.rows(name, [5, 50], *self.remote), rows)
        self.add("cy")
        self.assertEqual(self.json("info", "g", "--data-dir", "store")["vertices"], 62)
        self.assertEqual(list((self.folder / "store/damaged").iterdir()), [])

    def test_stores_of_earlier_releases_are_copied_byte_for_byte(self):
        for version in "store_v1", "store_v2":
            old = shutil.copytree(ROOT / "tests/service" / version, self.folder / version)
            self.schurvec("backup", version, f"{version}-copy")
            files = [*old.glob("graphs/*"), *old.glob("embeddings/*")]
            self.assertGreater(len(files), 1)
            for file in files:
                copy = self.folder / f"{version}-copy" / file.relative_to(old)
                self.assertEqual(copy.read_bytes(), file.read_bytes())

    def test_damage_is_named_and_the_rest_is_copied(self):
        file, = (self.folder / "store/embeddings").iterdir()
        file.write_bytes(file.read_bytes()[:-1] + b"\x7f")
        self.assertIn(file.name, self.schurvec("backup", "store", "copy", status=1).stderr)
        self.assertTrue(file.exists() and self.rows("index", [5], "--data-dir", "copy").any())
        self.refused(["backup", "absent", "other"], "absent", "not a data directory")
        self.refused(["backup", "store", "./store/"], "into itself")
