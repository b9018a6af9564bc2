"""Uploads, the catalog, and the refusal of bad requests."""

import math
import threading
import unittest

import grpc
from google.protobuf import descriptor_pb2, descriptor_pool  # type: ignore[import]

import protocol
from harness import Code, ServiceTest, random_edges, request, upload_messages, wait_until


def named_edges(text, **more):
    sources, targets = zip(*(edge.split("-") for edge in text.split()))
    return {"source_names": sources, "target_names": targets, **more}


class CallsTest(ServiceTest):
    def setUp(self):
        self.server = self.start(http=True)
        self.api = self.server.api

    def test_upload_counts_what_it_merged_and_dropped(self):
        graph = self.api.UploadGraph([
            {"name": "g", "edges": named_edges("a-b b-a c-c 7-d", weights=[2, 3, 1, 0])},
            {"edges": {"source_ids": [7], "target_ids": [1 << 40], "vertex_names": ["alone"]}}])
        self.assertEqual((graph.vertex_count, graph.edge_count, graph.total_weight), (7, 2, 4))
        self.assertEqual((graph.merged_edge_count, graph.self_loop_count, graph.zero_weight_count),
                         (1, 1, 1))
        self.assertEqual(self.api.GetGraph(name="g"), graph)

    def test_bad_uploads_are_refused_with_their_place(self):
        good = {"name": "g", "edges": named_edges("a-b")}
        for messages, reason, text in [
            ([], "INVALID_GRAPH", "empty"),
            ([{"name": "g"}], "INVALID_GRAPH", "empty"),
            ([{"edges": named_edges("a-b")}], "INVALID_OPTION", "name must be"),
            ([{**good, "name": "a\nb"}], "INVALID_OPTION", "control"),
            ([{**good, "name": "x" * 257}], "INVALID_OPTION", "256"),
            ([good, {"name": "h"}], "INVALID_OPTION", 'message 2 names the graph "h"'),
            ([good, {"edges": named_edges("a-c", weights=[-1])}], "INVALID_GRAPH",
             "message 2.*a–c"),
            ([good, {"edges": named_edges("a-c", weights=[math.nan])}], "INVALID_GRAPH", "number"),
            ([good, {"edges": named_edges("a-c c-d", weights=[1])}], "INVALID_GRAPH",
             "1 weight for 2"),
            ([good, b"\x12\x06\x1a\x01\xff\x22\x01b"], "INVALID_MESSAGE", "message 2.*UTF-8"),
            ([good, b"\x12\x7f"], "INVALID_MESSAGE", "message 2"),
        ]:
            with self.subTest(text), self.fails(Code.INVALID_ARGUMENT, reason, text):
                self.api.UploadGraph(messages)
        self.assertFalse(self.api.ListGraphs().graphs)

    def test_a_message_over_the_limit_ends_the_upload_with_nothing_stored(self):
        def message(mebibytes):
            names = ["x" * 4093] * (mebibytes * 256)
            return self.api.UploadGraph.serialize({"name": "g", "edges": {"vertex_names": names}})

        with self.fails(Code.RESOURCE_EXHAUSTED, "MESSAGE_TOO_LARGE"):
            self.api.UploadGraph([message(1), message(17)])
        self.assertFalse(self.api.ListGraphs().graphs)
        self.assertEqual(self.api.UploadGraph([message(15)]).vertex_count, 1)

    def test_an_abandoned_upload_leaves_the_older_graph(self):
        old = self.server.upload("g", random_edges(100))
        reserved = self.server.metrics()["schurvec_memory_reserved_bytes"]
        for ending in ["cancel", "disconnect", "deadline"] * 3:
            release = threading.Event()

            def half():
                yield from upload_messages("g", random_edges(50, seed=1))
                release.wait()

            channel = self.server.connect()
            ended = len(self.server.events("call"))
            call = protocol.stub(channel).UploadGraph.raw.future(
                half(), timeout=0.2 if ending == "deadline" else 60)
            if ending != "deadline":
                wait_until(
                    lambda: self.server.metrics()["schurvec_memory_reserved_bytes"] > reserved)
                (call.cancel if ending == "cancel" else channel.close)()
                wait_until(lambda: len(self.server.events("call")) > ended)
            wait_until(call.done)
            release.set()
            wait_until(lambda: self.server.metrics()["schurvec_memory_reserved_bytes"] == reserved)
            self.assertEqual(self.api.GetGraph(name="g"), old)
        self.assertEqual(len(self.server.embed("g", [99]).names), 1)

    def test_lists_are_paged_and_survive_changes_between_pages(self):
        names = ["../up", "a", "b b", "c/d", "é"]
        for name in reversed(names):
            self.server.upload(name, random_edges(5))
        first = self.api.ListGraphs(page_size=2)
        self.api.DeleteGraph(name="a")
        rest = self.api.ListGraphs(page_size=3, page_token=first.next_page_token)
        self.assertEqual([graph.name for graph in [*first.graphs, *rest.graphs]], names)
        self.assertEqual(rest.next_page_token, "")
        for fields in [{"page_size": -1}, {"page_token": "!"}]:
            with self.fails(Code.INVALID_ARGUMENT, "INVALID_OPTION", "page_"):
                self.api.ListGraphs(**fields)

    def test_missing_things_are_not_found(self):
        self.server.upload("g", random_edges(5))
        for reason, call in [
            ("GRAPH_NOT_FOUND", lambda: self.api.GetGraph(name="h")),
            ("GRAPH_NOT_FOUND", lambda: self.api.DeleteGraph(name="h")),
            ("GRAPH_NOT_FOUND", lambda: self.server.embed("h", [1])),
            ("GRAPH_NOT_FOUND", lambda: self.api.ListEmbeddings(graph="h")),
            ("VERTEX_LIST_NOT_FOUND", lambda: self.server.embed("g", {"vertex_list_id": "x"})),
            ("EMBEDDING_NOT_FOUND", lambda: self.api.GetEmbedding(id="0" * 32)),
            ("EMBEDDING_NOT_FOUND", lambda: self.api.DeleteEmbedding(id="x")),
            ("EMBEDDING_NOT_FOUND", lambda: self.server.lookup("x")),
            ("JOB_NOT_FOUND", lambda: self.api.CancelJob(id="x")),
        ]:
            with self.subTest(reason), self.fails(Code.NOT_FOUND, reason):
                call()

    def test_bad_embed_requests_are_refused_before_any_work(self):
        self.api.UploadGraph([{"name": "g", "edges": named_edges("1-Bob Bob-2")}])
        for fields, reason, text in [
            (request("g", []), "INVALID_VERTICES", "terminals is empty"),
            (request("g", {"ids": [1], "all": True}), "INVALID_VERTICES", "only one of"),
            (request("g", {"names": ["bob", "1.0", "2"]}), "UNKNOWN_VERTICES",
             '2 of 3.*mean "Bob"'),
            (request("g", {"names": ["界" * 2000] * 9}), "UNKNOWN_VERTICES", "9 of 9"),
            (request("g", [1], {"theta": 0}), "INVALID_OPTION", "theta"),
            (request("g", [1], {"theta": math.nan}), "INVALID_OPTION", "theta"),
            (request("g", [1], {"max_degree": -2}), "INVALID_OPTION", "max degree"),
            (request("g", [1], {"coarsener": 99}), "INVALID_OPTION", "coarsener numbered 99"),
            (request("g", [1], dimension=0), "INVALID_OPTION", "dimension must be from 1"),
            (request("g", [1], window=0), "INVALID_OPTION", "window"),
            (request("g", [1], context="CONTEXT_SAMPLE"), "INVALID_OPTION", "context size"),
            (request("g", [1], context="CONTEXT_ALL", context_size=5), "INVALID_OPTION", "only"),
            ({**request("g", [1]), "row_offset": 2}, "INVALID_OPTION", "from 0 to 1, not 2"),
        ]:
            with self.subTest(text), self.fails(Code.INVALID_ARGUMENT, reason, text):
                list(self.api.Embed(**fields))
        self.assertFalse(self.server.events("job"))

    def test_reflection_describes_every_service_that_it_lists(self):
        ask = protocol.stub(self.server.channel, protocol.REFLECTION).ServerReflectionInfo
        listed = next(ask([{"list_services": ""}])).list_services_response.service
        self.assertCountEqual(
            [service.name for service in listed],
            [s.full_name for s in (protocol.SERVICE, protocol.HEALTH, protocol.REFLECTION)])
        for service in listed:
            reply = next(ask([{"file_containing_symbol": service.name}]))
            files = map(descriptor_pb2.FileDescriptorProto.FromString,
                        reply.file_descriptor_response.file_descriptor_proto)
            files = {file.name: file for file in files}
            pool = descriptor_pool.DescriptorPool()

            def add(name):
                for imported in files[name].dependency:
                    add(imported)
                pool.Add(files[name])

            add(next(iter(files)))
            self.assertTrue(pool.FindServiceByName(service.name).methods)
        unknown = next(ask([{"file_containing_symbol": "no.Such"}]))
        self.assertEqual(unknown.error_response.error_code, grpc.StatusCode.NOT_FOUND.value[0])


if __name__ == "__main__":
    unittest.main()
