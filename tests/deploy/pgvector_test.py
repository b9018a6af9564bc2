"""A real PostgreSQL with pgvector loads the vectors, and finds the same neighbours."""
import csv
import io
import os
import shutil
import signal
import subprocess
import unittest

from harness import BIN, CommandTest, free_port, random_edges, wait_for

POSTGRES = BIN.parent / "postgres"  # Where run.sh installs it.
ODD_NAMES = ['say "hi"', "a,b", "back\\slash", "\\.", "NULL", "=1+1", "naïve 茶"]


@unittest.skipUnless(POSTGRES.exists(), "needs PostgreSQL, which run.sh installs with micromamba")
class PgvectorTest(CommandTest):
    def setUp(self):
        super().setUp()
        self.port = free_port()
        # It refuses to run as root, and another user may not get into the build's folder.
        as_user = {"user": "nobody", "group": "nogroup"} if os.geteuid() == 0 else {}
        self.folder.chmod(0o777)
        programs = shutil.copytree(POSTGRES, self.folder / "postgres", symlinks=True) / "bin"
        self.finish(self.spawn(programs / "initdb", "--pgdata=data", "--username=tester",
                               "--auth=trust", "--encoding=UTF8", "--locale=C", "-N", **as_user))
        server = self.spawn(programs / "postgres", "-D", "data", "-h", "127.0.0.1", "-p", self.port,
                            "-k", "", stderr=subprocess.DEVNULL, **as_user)
        self.addCleanup(server.wait)
        self.addCleanup(server.send_signal, signal.SIGINT)
        wait_for(lambda: self.client("pg_isready").wait() == 0, "PostgreSQL")

    def client(self, program, *arguments):
        return self.spawn(POSTGRES / "bin" / program, "--host=127.0.0.1", f"--port={self.port}",
                          "--username=tester", "--dbname=postgres", *arguments)

    def sql(self, statement, stdin=None):
        self.environment["PGCLIENTENCODING"] = "UTF8"
        process = self.client("psql", "--no-psqlrc", "--csv", "--tuples-only", "-c", statement)
        return list(csv.reader(io.StringIO(self.finish(process, stdin=stdin).stdout)))

    def test_it_finds_the_same_neighbours(self):
        names = [*ODD_NAMES, *map(str, range(len(ODD_NAMES), 300))]
        with open(self.folder / "edges.csv", "w", newline="", encoding="utf-8") as file:
            csv.writer(file).writerows([("source", "target", "weight"), *(
                (names[u], names[v], weight) for u, v, weight in random_edges(300, 1200, seed=1))])
        kept = "--data-dir", "store"
        self.schurvec("index", "edges.csv", "--name", "live", *kept)
        self.sql("CREATE EXTENSION vector")
        # At length 1, the inner product is the cosine.
        for table, flags, score in [("plain", [], "1 - (a.vector <=> b.vector)"),
                                    ("normalized", ["--normalize"], "-(a.vector <#> b.vector)")]:
            self.schurvec("lookup", "live", "--output", "items.pgvector.csv", *flags, *kept)
            self.sql(f"CREATE TABLE {table} (name text PRIMARY KEY, vector vector(128))")
            self.sql(f"COPY {table} FROM STDIN (FORMAT csv, HEADER)",
                     (self.folder / "items.pgvector.csv").read_text())
            self.assertCountEqual(self.sql(f"SELECT name FROM {table}"), [[name] for name in names])
            for name in names[:12]:
                found = self.sql(f"SELECT b.name, {score} FROM {table} a, {table} b WHERE a.name = "
                                 f"$${name}$$ AND b.name <> a.name ORDER BY 2 DESC LIMIT 10")
                ours = self.json("neighbors", "live", name, *kept)["neighbors"]
                self.assertEqual([row[0] for row in found], [each["name"] for each in ours])
                for (_, theirs), each in zip(found, ours):
                    self.assertAlmostEqual(float(theirs), each["similarity"], 4)
