"""Requests are bounded before the token is checked and before they are parsed."""

import collections
import concurrent.futures
import unittest

import grpc

import protocol
from harness import MIB, SANITIZED, Code, ServiceTest, random_edges, reason_of

LIMIT = 128 * MIB


def field(number, payload):
    """A length-delimited field on the wire, since huge messages are slow to build as objects."""
    length, prefix = len(payload), bytearray([number << 3 | 2])
    while length >= 0x80:
        prefix.append(length & 0x7F | 0x80)
        length >>= 7
    return bytes([*prefix, length]) + payload


def repeated(piece, size=14 * MIB):
    return piece * (size // len(piece))


def outcome_of(method, message):
    try:
        reply = method.raw(iter([message]) if method.streams_requests else message, timeout=120)
        if method.streams_replies:
            collections.deque(reply, maxlen=0)
        return "OK"
    except grpc.RpcError as error:
        return reason_of(error) or error.code().name


class RequestsTest(ServiceTest):
    def flood(self, server, method, message, clients=16):
        methods = [getattr(protocol.stub(server.connect()), method) for _ in range(clients)]
        with concurrent.futures.ThreadPoolExecutor(clients) as pool:
            return set(pool.map(lambda method: outcome_of(method, message), methods))

    def assert_stayed_within_the_limit(self, server):
        if not SANITIZED:
            self.assertLess(server.status("VmHWM"), LIMIT)

    def test_a_request_that_swells_when_parsed_is_refused(self):
        server = self.start("--memory-limit", LIMIT)
        for message in (field(2, repeated(field(1, b"7"))),  # Names.
                        repeated(field(3, b"")),  # New vertices.
                        repeated(b"\x78\x01")):  # An unknown field.
            self.assertEqual(outcome_of(server.api.Lookup, message), "TOO_LARGE")
        self.assert_stayed_within_the_limit(server)

    def test_a_large_request_that_fits_is_served(self):
        server = self.start("--memory-limit", LIMIT)
        name = "x" * 4000
        server.api.UploadGraph([{"name": "g", "edges": {"source_names": [name],
                                                        "target_names": ["y"]}}])
        embedding_id = server.embed("g", {"all": True}, dimension=2).summary.embedding.id
        reply = server.lookup(embedding_id, vertices={"names": [name] * 3670})
        self.assertEqual(len(reply.names), 3670)
        self.assert_stayed_within_the_limit(server)

    def test_many_large_requests_at_once_stay_within_the_limit(self):
        server = self.start("--memory-limit", LIMIT)
        server.upload("g", random_edges(50))
        before = server.embed("g", range(5))
        names = field(2, repeated(field(1, b"x" * 200)))
        batch = field(2, repeated(field(7, b"x" * 200)))
        refusals = {"MEMORY_BUSY", "TOO_LARGE", "RESOURCE_EXHAUSTED"}
        self.assertLessEqual(self.flood(server, "Lookup", names),
                             refusals | {"EMBEDDING_NOT_FOUND"})
        self.assertLessEqual(self.flood(server, "UploadGraph", batch),
                             refusals | {"INVALID_OPTION"})
        self.assert_stayed_within_the_limit(server)
        self.assert_same_rows(server.embed("g", range(5)), before)

    def test_without_a_token_nothing_is_read(self):
        tokens = self.folder() / "tokens"
        tokens.write_text("read-only s3cret\n")
        server = self.start("--memory-limit", LIMIT, "--token-file", tokens)
        resident = server.status("VmHWM")
        self.assertEqual(self.flood(server, "Lookup", repeated(field(3, b""))), {"BAD_TOKEN"})
        if not SANITIZED:
            self.assertLess(server.status("VmHWM"), resident + 14 * MIB)

    def test_a_message_beyond_the_limit_itself_is_cut_off(self):
        server = self.start("--memory-limit", LIMIT)
        self.assertEqual(outcome_of(server.api.Lookup, field(1, bytes(200 * MIB))),
                         "RESOURCE_EXHAUSTED")
        self.assert_stayed_within_the_limit(server)
        self.assertFalse(server.api.ListGraphs().graphs)

    def test_an_oversized_message_is_counted_and_logged_as_that(self):
        server = self.start(http=True)
        for method in server.api.Lookup, server.api.GetGraph, server.api.UploadGraph:
            self.assertEqual(outcome_of(method, field(1, bytes(17 * MIB))), "MESSAGE_TOO_LARGE")
        self.assertEqual([(call["code"], call["reason"]) for call in server.events("call")],
                         [("RESOURCE_EXHAUSTED", "MESSAGE_TOO_LARGE")] * 3)
        self.assertEqual(server.metrics()['schurvec_refusals_total{reason="MESSAGE_TOO_LARGE"}'], 3)

    def test_a_compressed_request_is_measured_unpacked(self):
        server = self.start("--memory-limit", LIMIT)
        api = protocol.stub(server.connect(options=[
            ("grpc.default_compression_algorithm", grpc.Compression.Gzip.value)]))
        self.assertEqual(outcome_of(api.GetGraph, field(1, b"g" * 200)), "GRAPH_NOT_FOUND")
        self.assertEqual(outcome_of(api.Lookup, repeated(field(3, b""), MIB)), "TOO_LARGE")

    def test_a_request_that_does_not_parse_is_named(self):
        server = self.start()
        for message in b"\xff", field(1, b"\xff"), b"\x0a\x05ab":
            with self.fails(Code.INTERNAL, "INVALID_MESSAGE", "GetGraphRequest"):
                server.api.GetGraph.raw(message)

    def test_clients_that_never_send_their_request_hold_nobody_up(self):
        server = self.start("--memory-limit", LIMIT)
        never = concurrent.futures.Future()
        self.addCleanup(never.set_result, None)
        silent = server.connect().stream_stream(f"/{protocol.SERVICE.full_name}/Lookup")
        calls = [silent(iter(never.result, None)) for _ in range(5)]
        for _ in range(20):
            self.assertFalse(server.api.ListGraphs(timeout=30).graphs)
        self.assertFalse(any(call.done() for call in calls))

    def test_far_more_calls_than_threads_are_told_why(self):
        server = self.start("--max-calls", 1)
        stream, _ = server.start_endless_job()
        for call in [server.api.ListGraphs.raw.future({}, timeout=120) for _ in range(200)]:
            with self.fails(Code.RESOURCE_EXHAUSTED, "TOO_MANY_CALLS"):
                call.result()
        stream.cancel()


if __name__ == "__main__":
    unittest.main()
