"""Commands against a schurvec-server in another process."""
import signal
import socket

import numpy as np

from harness import CommandTest, random_edges, wait_for

EDGES = random_edges(300, 900, seed=1)
# Ten thousand sweeps for each of ten thousand columns: far longer than any test waits.
SLOW_EDGES = random_edges(10000, 40000, seed=2)
SLOW = "--window", 10000, "--context", "all", "--theta", 0.99999, "--tolerance", "1e-6"


class CatalogTest(CommandTest):
    def test_upload_list_and_delete(self):
        remote = "--server", self.serve().address
        name = "café / 100%"
        uploaded = self.json("upload", self.write("edges.txt", EDGES), "--name", name, *remote)
        self.assertEqual((uploaded["vertices"], uploaded["edges"]), (300, 900))
        self.assertEqual(uploaded["fingerprint"], self.json("info", "edges.txt")["fingerprint"])
        self.assertEqual(self.json("info", name, *remote), uploaded)
        self.assertEqual(self.json("graphs", *remote), {"graphs": [uploaded]})
        self.assertRegex(self.schurvec("graphs", *remote).stdout, name + " +300 +900")

        embedding = self.embed(name, range(20), *remote)[1]["embedding_id"]
        listed = self.json("embeddings", "--graph", name, *remote)["embeddings"]
        self.assertEqual([(e["embedding_id"], e["terminals"]) for e in listed], [(embedding, 20)])
        self.schurvec("delete", "--embedding", embedding, *remote)
        self.assertEqual(self.json("embeddings", *remote), {"embeddings": []})

        self.schurvec("delete", name, *remote)
        self.refused(["embed", name, "--output", "out.npy", *remote], "no graph")
        self.refused(["info", "edges.txt", *remote], "schurvec upload")

    def test_a_fault_at_the_end_of_a_file_keeps_the_old_graph(self):
        remote = self.serve_graph(EDGES)
        self.write("bad.txt", [*((v, v + 1, 1) for v in range(300000)), (1, 2, -1)])
        self.refused(["upload", "bad.txt", "--name", "g", *remote], "bad.txt:300001")
        self.assertEqual(self.json("info", "g", *remote)["edges"], 900)

    def test_flags_that_would_be_ignored_are_refused(self):
        remote = self.serve_graph(EDGES)
        self.refused(["info", "g", "--unweighted", *remote], "schurvec upload")
        self.refused(["info", "g", "--memory-limit", "1GiB", *remote], "schurvec-server")

    def test_names_that_a_graph_cannot_have(self):
        upload = "upload", self.write("edges.txt", EDGES), "--server", self.serve().address
        for name, phrase in ("x" * 20000, "256"), ("two\nlines", "control"), ("caf\udce9", "UTF-8"):
            self.refused([*upload, "--name", name], phrase)

    def test_terminals_beyond_one_message(self):
        names = [f"{v:01000}" for v in range(5000)]
        remote = self.serve_graph(list(zip(names, names[1:])))
        vectors, report = self.embed("g", names[::-1], "--dimension", 2, "--context", 8, *remote)
        self.schurvec("lookup", report["embedding_id"], "--vertices", "terminals.txt",
                      "--output", "again.npy", *remote)
        self.assertEqual(vectors.shape, (5000, 2))
        self.assert_same_bytes(np.load(self.folder / "again.npy"), vectors)

    def test_a_server_that_is_not_there(self):
        with socket.socket() as reserved:  # Bound but not listening, so connecting is refused.
            reserved.bind(("127.0.0.1", 0))
            address = f"127.0.0.1:{reserved.getsockname()[1]}"
            self.refused(["graphs", "--server", address, "--retries", 1],
                         "trying again", "connection to the server failed", status=1)


class JobsTest(CommandTest):
    def active_jobs(self, remote):
        jobs = self.json("jobs", *remote)["jobs"]
        return [job for job in jobs if job["state"] in ("queued", "running")]

    def test_a_detached_job_is_fetched_later(self):
        remote = self.serve_graph(EDGES)
        want, _ = self.embed(EDGES, range(0, 300, 3))
        started = self.schurvec("embed", "g", "--terminals", "terminals.txt", "--detach", *remote)
        self.schurvec("lookup", started.stdout.strip(), "--output", "all.npy", *remote)
        self.assert_same_bytes(np.load(self.folder / "all.npy"), want)
        self.assertEqual((self.folder / "all.names.txt").read_text(),
                         (self.folder / "terminals.txt").read_text())

    def test_cancel_ends_the_job_and_those_who_wait(self):
        remote = self.serve_graph(SLOW_EDGES)
        job = self.json("embed", "g", "--detach", *SLOW, *remote)
        waiters = [self.start("lookup", job["embedding_id"], "--output", "out.npy", *remote),
                   self.start("embed", "g", *SLOW, "--output", "out.npy", *remote)]
        wait_for(lambda: self.active_jobs(remote)[0]["callers"] == 1, "the caller to join")
        self.assertIn(job["job_id"], self.schurvec("jobs", *remote).stdout)
        self.schurvec("cancel", job["job_id"], *remote)
        for waiter in waiters:
            self.assertIn("cancelled", self.finish(waiter, 1).stderr)
        self.assertEqual(self.files(), ["served.txt"])
        self.refused(["cancel", "no-such-job", *remote], "no-such-job")

    def test_an_interrupt_stops_the_work_and_leaves_no_file(self):
        remote = self.serve_graph(SLOW_EDGES)
        process = self.start("embed", "g", *SLOW, "--output", "out.npy", *remote,
                             preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL))
        wait_for(lambda: self.active_jobs(remote), "the job to start")
        process.send_signal(signal.SIGINT)
        self.assertIn("interrupted", self.finish(process, 1).stderr)
        self.assertEqual(self.files(), ["served.txt"])
        wait_for(lambda: not self.active_jobs(remote), "the job to stop")

    def test_a_frozen_server_is_given_up(self):
        server = self.serve("--graph", "g=" + self.write("served.txt", SLOW_EDGES))
        remote = "--server", server.address
        process = self.start("embed", "g", *SLOW, "--output", "out.npy", "--retries", 1, *remote)
        wait_for(lambda: self.active_jobs(remote), "the job to start")
        server.send_signal(signal.SIGSTOP)
        self.assertRegex(self.finish(process, 1).stderr, "(?s)trying again.*connection")

    def test_a_timeout(self):
        self.refused(["embed", self.write("edges.txt", SLOW_EDGES), *SLOW, "--output", "out.npy",
                      "--timeout", "300ms"], "--timeout", status=1)


class SecurityTest(CommandTest):
    def test_tokens_from_a_file_or_the_environment(self):
        token = "0123456789abcdef0123456789abcdef"
        remote = self.serve_graph(EDGES, "--token-file",
                                  self.write("tokens", [("read-write", token)]))
        self.refused(["graphs", *remote], "token", status=1)
        self.schurvec("graphs", *remote, "--token-file", self.write("mine", [token]))
        self.environment["SCHURVEC_TOKEN"] = token
        self.schurvec("graphs", *remote)
        self.refused(["graphs", *remote, "--token-file", self.write("wrong", ["x"])], "token",
                     status=1)
        self.refused(["graphs", *remote, "--token-file", "absent"], "absent")

    def test_mutual_tls(self):
        self.certificate("server", "-addext", "subjectAltName=DNS:schurvec.test")
        self.certificate("client")
        remote = self.serve_graph(EDGES, "--tls-cert", "server.crt", "--tls-key", "server.key",
                                  "--tls-client-ca", "client.crt")
        info = "info", "g", "--retries", 0, *remote
        trust = "--tls-ca", "server.crt", "--tls-server-name", "schurvec.test"
        identity = "--tls-cert", "client.crt", "--tls-key", "client.key"
        self.assertEqual(self.json(*info, *trust, *identity)["edges"], 900)
        for partial in (), trust, identity, (*trust[:2], *identity):
            with self.subTest(partial):
                self.refused([*info, *partial], "connection", status=1)
        self.refused([*info, "--tls-ca", "served.txt"], "not a PEM file")
        self.refused([*info, *identity[:2]], "key")
