"""The HTTP port under bodies and clients that misbehave, and as the server stops."""

import concurrent.futures
import json
import unittest

from harness import MIB, SANITIZED, State, random_edges, wait_until
from rest import JSON, Answer, RestTest

PUT = b"PUT /v1/graphs/g HTTP/1.1\r\nHost: localhost\r\n"
ENDLESS = {"terminals": list(range(3000)), "method": "netmfsc", "theta": 0.99999, "window": 10_000,
           "tolerance": 1e-6, "context": "terminals"}


class LimitsTest(RestTest):
    def assert_well(self, server, limit):
        self.connect(server)("PUT", "graphs/after", {"edges": [[1, 2]]})
        if not SANITIZED:
            self.assertLess(server.status("VmHWM"), limit)

    def test_what_is_too_large_or_no_http_gets_a_json_error(self):
        server = self.start_rest()
        typed = PUT + b"Content-Type: application/json\r\n"
        for text, *error in [
            (typed + b"Content-Length: %d\r\n\r\n" % (64 * MIB + 1), 413, "MESSAGE_TOO_LARGE",
             "64.0 MiB"),
            (PUT + b"Content-Length: %d\r\nExpect: 100-continue\r\n\r\n" % 2**40, 413,
             "MESSAGE_TOO_LARGE", "1.0 GiB"),
            (PUT + b"X: " + b"x" * 33_000 + b"\r\n\r\n", 431, "HEADERS_TOO_LARGE"),
            (PUT + b"X: 12345678901\r\n" * 2100 + b"\r\n", 431, "HEADERS_TOO_LARGE"),
            (b"GET /" + b"x" * MIB, 431, "HEADERS_TOO_LARGE"),
            (b"\x16\x03\x01 hello\r\n\r\n", 400, "INVALID_MESSAGE"),
            (PUT + b"Content-Length: -1\r\n\r\n", 400, "INVALID_MESSAGE"),
            (PUT + b"Content-Length: 1\r\nTransfer-Encoding: chunked\r\n\r\n", 400,
             "INVALID_MESSAGE"),
            (PUT + b"Transfer-Encoding: gzip\r\n\r\n", 400, "INVALID_MESSAGE"),
            (PUT + b"Transfer-Encoding: chunked\r\n\r\nxyz\r\n", 400, "INVALID_MESSAGE"),
        ]:
            with self.subTest(text[:80]):
                self.assert_error(self.answer_on(self.raw(server, text)), *error)
        # This client reads only once it has sent everything.
        for body in b" " * (65 * MIB), (b" " * MIB for _ in range(65)):
            self.assert_error(server.rest.ask("PUT", "/v1/graphs/g", body, JSON), 413,
                              "MESSAGE_TOO_LARGE")

    def test_costly_bodies_at_once_stay_within_the_memory_limit(self):
        server = self.start_rest("--memory-limit", "128MiB")
        server.rest("PUT", "graphs/g", {"edges": [[1, 2]]})
        put, post = ("PUT", "/v1/graphs/h"), ("POST", "/v1/embeddings/e/vectors")
        requests = [request for size in (MIB, 6 * MIB, 40 * MIB) for request in [
            (*put, b"[" * size, JSON),
            (*put, b"\n" * size + b"x", JSON),
            (*put, b'{"edges": "' + b"x" * size, JSON),
            (*put, b'{"edges": [' + b"[1,2]," * (size // 6) + b"[]]}", JSON),
            (*post, b'{"new_vertices": [' + b"{}," * (size // 3) + b"{}]}", JSON),
            (*put, b'a,b\n"' + b"x,\n" * (size // 3)),
            (*put, b"," * size),
        ]]
        with concurrent.futures.ThreadPoolExecutor(4) as pool:
            statuses = set(
                pool.map(lambda request: self.connect(server).ask(*request).status, requests))
        self.assertLessEqual({400, 413}, statuses)
        self.assertLessEqual(statuses, {400, 404, 413, 429})
        self.assert_well(server, 128 * MIB)

    def test_stalled_clients_hold_up_nobody(self):
        server = self.start_rest("--memory-limit", "128MiB", "--max-calls", 8)
        server.rest("PUT", "graphs/g", {"edges": random_edges(300).tolist()})
        server.rest("POST", "graphs/g/indexes", {"name": "e"})
        asked = json.dumps({"vertices": [1] * 50_000}).encode()
        unread = (b"POST /v1/embeddings/e/vectors HTTP/1.1\r\nHost: localhost\r\nContent-Type: "
                  b"application/json\r\nContent-Length: %d\r\n\r\n%s" % (len(asked), asked))
        # More than there are calls, and more than there are connections.
        unsent = PUT + b"Content-Length: 9999999\r\n\r\n1,"
        for text in [unread] * 2 + [unsent] * 20 + [b"", PUT] * 150:
            last = self.raw(server, text)
        self.assert_error(self.answer_on(last), 408, "TOO_SLOW", "too many others")
        self.assertEqual(self.connect(server)("GET", "graphs/g")["vertex_count"], 300)
        self.assert_well(server, 128 * MIB)

    def test_an_upload_that_is_cut_off_stores_nothing(self):
        server = self.start_rest()
        self.raw(server, PUT + b"Content-Length: 9\r\n\r\n1,2\n").close()
        self.raw(server, PUT + b"Transfer-Encoding: chunked\r\n\r\n4\r\n1,2\n\r\n").close()
        wait_until(lambda: [call["code"] for call in server.events("call")] == ["CANCELLED"] * 2)
        self.assertEqual(server.rest("GET", "graphs")["graphs"], [])

    def test_a_full_queue_says_when_to_retry_and_a_caller_that_leaves_cancels(self):
        server = self.start_rest("--max-running-jobs", 1, "--max-queued-jobs", 0, "--threads", 1)
        server.upload("g", random_edges(10_000))
        leaving = self.connect(server)
        leaving.send("POST", "/v1/graphs/g/embeddings", ENDLESS)
        wait_until(lambda: [job for job in server.jobs() if job.state == State.STATE_RUNNING])
        busy = server.rest.ask("POST", "/v1/graphs/g/embeddings", {"terminals": [1, 2]})
        self.assert_error(busy, 429, "QUEUE_FULL")
        self.assertEqual(busy.headers["Retry-After"], "1")
        leaving.connection.close()
        wait_until(lambda: not server.jobs())

    def test_sigterm_lets_a_running_call_finish(self):
        server = self.start_rest("--shutdown-grace", 100)
        server.rest("PUT", "graphs/h", {"edges": random_edges(300).tolist()})
        server.rest("POST", "graphs/h/indexes", {"name": "e"})
        server.rest.send("POST", "/v1/embeddings/e/vectors", {"vertices": [1] * 20_000})
        reading = server.rest.connection.getresponse()
        sending = self.raw(server, PUT + b"Content-Length: 8\r\nExpect: 100-continue\r\n\r\n1,2\n")
        self.assertIn(b"100 Continue", sending.recv(4096))
        self.raw(server)  # An idle connection delays nothing.
        server.begin_to_stop()
        self.assertEqual(wait_until(lambda: server.events("draining"))[0]["calls"], 2)
        late = self.connect(server).ask("GET", "/v1/graphs")
        self.assert_error(late, 503, "SHUTTING_DOWN")
        self.assertEqual((late.headers["Retry-After"], late.headers["Connection"]), ("1", "close"))
        sending.sendall(b"2,3\n")
        self.assertEqual(self.answer_on(sending).json["edge_count"], 2)
        self.assertEqual(len(Answer.of(reading).json["vectors"]), 20_000)
        self.assertEqual(server.process.wait(20), 0)

    def test_the_end_of_the_grace_ends_every_call(self):
        server = self.start_rest("--shutdown-grace", 0, "--threads", 1)
        server.upload("g", random_edges(10_000))
        server.rest.send("POST", "/v1/graphs/g/embeddings", ENDLESS)
        sending = self.raw(server, PUT + b"Content-Length: 8\r\nExpect: 100-continue\r\n\r\n")
        self.assertIn(b"100 Continue", sending.recv(4096))
        wait_until(server.jobs)
        server.begin_to_stop()
        self.assert_error(Answer.of(server.rest.connection.getresponse()), 503, "SHUTTING_DOWN")
        self.assert_error(self.answer_on(sending), 503, "SHUTTING_DOWN")
        self.assertEqual(server.process.wait(20), 0)


if __name__ == "__main__":
    unittest.main()
