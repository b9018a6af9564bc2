"""What the HTTP routes answer, beside what gRPC does."""

import gzip
import json
import re
import subprocess
import unittest

import numpy as np

import protocol
from harness import random_edges, read_lists, read_scores
from rest import JSON, RestTest, quoted

EDGES = random_edges(300)
ODD = ["a/b", 'say "hi"', "100%", "%41", "a b", "a+b", "a&b=c?#", "é世界🙂", "back\\slash", "007"]


def lists_of(reply):
    return [(result["vertex"], [(item["name"], np.float32(item["score"]))
                                for item in result["items"]]) for result in reply["results"]]


class RoutesTest(RestTest):
    def setUp(self):
        self.server = self.start_rest(http=True)
        self.rest = self.server.rest
        self.graph = self.rest("PUT", "graphs/g", {"edges": EDGES.tolist()})

    def test_direction_and_features(self):
        graph = self.rest("PUT", "graphs/h", {
            "edges": [["a", "b"], ["b", "a"], ["b", "c"]], "directed": True,
            "tags": [["a", "red"], ["b", "blue", 2], ["d", "red"]],
            "numbers": [["a", "age", -1], ["b", "age", 4]]})
        counts = [graph[key] for key in ("directed", "vertex_count", "edge_count", "feature_count")]
        self.assertEqual(counts, [True, 4, 3, 3])
        self.rest("POST", "graphs/h/indexes", {"name": "live"})
        rows = self.rest("POST", "embeddings/live/vectors", {
            "vertices": ["d"], "new_vertices": [{"tags": {"red": 1}}]})["vectors"]
        self.assertTrue(np.any(rows))
        np.testing.assert_allclose(*rows, atol=1e-5)
        table = self.rest.ask("PUT", "/v1/graphs/h?directed=true", b"1,2\n2,1\n", {})
        self.assertEqual(table.json["edge_count"], 2)

    def test_an_upload_is_the_same_graph_in_every_form(self):
        fingerprint = self.server.upload("by-grpc", EDGES).fingerprint
        self.assertEqual((self.graph["fingerprint"], self.graph["vertex_count"]),
                         (fingerprint, 300))
        rows = [f"{u},{v}\n".encode() for u, v in EDGES]
        table, text = b"".join(rows), json.dumps({"edges": EDGES.astype(str).tolist()}).encode()
        for query, body, headers in [
            ("", table, {}), ("", iter(rows), {}), ("", text, {}), ("", iter([text]), JSON),
            ("", b"source,target\n" + table, {"Content-Type": "text/csv; charset=utf-8"}),
            ("", table.replace(b",", b"\t"), {}),
            ("?source_column=b&target_column=3&unweighted=true",
             b"a,b,c\n" + b"".join(b"x," + row for row in rows), {}),
        ]:
            answer = self.rest.ask("PUT", "/v1/graphs/h" + query, body, headers)
            self.assertEqual(answer.json.get("fingerprint"), fingerprint, answer)
        mixed = self.rest("PUT", "graphs/h",
                          {"edges": [["a", "b"], ["a", "c", 2.5], ["c", "d"], ["e"]]})
        self.assertEqual((mixed["vertex_count"], mixed["total_weight"]), (5, 4.5))
        for body, query in (b"1,2\n2,1\n1,2\n", {"events": "true"}), (
                {"edges": [[1, 2], [2, 1], [1, 2]], "events": True}, {}):
            self.assertEqual(self.rest("PUT", "graphs/h", body, **query)["total_weight"], 3)
        self.assertIn("skipped a comment",
                      str(self.rest("PUT", "graphs/h", table + b"#a,b\n")["notes"]))

    def test_queries_give_the_bits_of_grpc(self):
        options = {"dimension": 16, "theta": 0.8, "seed": 3, "coarsener": "contraction"}
        made = self.rest("POST", "graphs/g/embeddings",
                         {"terminals": list(range(100)), "name": "e", **options})
        same = self.server.embed(
            "g", range(100), {"theta": 0.8, "seed": 3, "coarsener": "COARSENER_CONTRACTION"},
            dimension=16, seed=3, method="METHOD_POOLED")
        self.assertEqual((made["id"], made["names"], made["options"]["method"]),
                         (same.summary.embedding.id, ["e"], "pooled"))
        api, new = self.server.api, [{"name": "n", "neighbors": ["1", "2"], "weights": [1, 2.5]}]
        many = [v % 300 for v in range(3000)]  # Their replies come in chunks.
        asked = {"vertices": many, "new_vertices": new}
        by_grpc = {"vertices": {"ids": many}, "new_vertices": new}

        got = self.rest("POST", "embeddings/e/vectors", asked)
        want = self.server.lookup("e", **by_grpc)
        self.assertEqual(got["names"], want.names)
        self.assertTrue(np.array(got["vectors"], "<f4").tobytes() == want.vectors.tobytes())
        self.assertEqual(self.rest("GET", "embeddings/e/vectors", vertex=[7, 250])["vectors"],
                         [got["vectors"][7], got["vectors"][250]])

        filters = {"count": 4, "among": list(range(60)), "exclude": [0, 1]}
        grpc_filters = {"count": 4, "among": {"ids": range(60)}, "exclude": {"ids": [0, 1]}}
        for route, rpc in ("neighbors", api.BulkNeighbors), ("recommendations", api.Recommend):
            want = read_lists(rpc(embedding_id="e", **by_grpc, **grpc_filters))
            self.assertEqual(lists_of(self.rest("POST", f"embeddings/e/{route}", asked | filters)),
                             want)
            self.assertEqual(
                lists_of(self.rest("GET", f"embeddings/e/{route}", vertex=[0, 1], **filters)),
                             want[:2])
            self.assertEqual(lists_of(self.rest("POST", f"embeddings/e/{route}",
                                                {"vertices": [5], "among": []})), [("5", [])])
        nearest = self.rest("POST", "embeddings/e/neighbors",
                            {"vectors": got["vectors"][3:5], "count": 1})
        self.assertEqual([items[0][0] for _, items in lists_of(nearest)], ["3", "4"])
        scores = self.rest("POST", "embeddings/e/scores",
                           {"pairs": [[1, 2], ["3", 200]], "similarity": "dot"})["scores"]
        self.assertEqual(list(np.float32(scores)), read_scores(api.ScorePairs(
            embedding_id="e", pairs={"ids": [1, 2, 3, 200]}, similarity="SIMILARITY_DOT_PRODUCT")))
        self.assertEqual(
            self.server.metrics()['schurvec_requests_total{code="OK",method="Lookup"}'], 3)

    def test_an_index_follows_updates_until_it_is_deleted(self):
        index = self.rest("POST", "graphs/g/indexes", {"name": "live", "dimension": 8})
        self.assertEqual(self.rest("GET", "embeddings/live")["id"], index["id"])
        change = {"increment": [["new", 1, 2]], "remove": [EDGES[-1].tolist()],
                  "request_id": "once"}
        for _ in range(2):
            counts = self.rest("POST", "graphs/g/updates", change)
            self.assertEqual((counts["added_edge_count"], counts["removed_edge_count"],
                              counts["graph"]["fingerprint"]), (1, 1, ""))
        self.assertTrue(
            any(self.rest("GET", "embeddings/live/vectors", vertex="new")["vectors"][0]))
        stale = self.rest.ask("POST", "/v1/graphs/g/updates", {
            "add": [[1, 299]], "expected_fingerprint": self.graph["fingerprint"]})
        self.assert_error(stale, 409, "GRAPH_CHANGED")
        listed = self.rest("GET", "embeddings", graph="g")["embeddings"]
        self.assertEqual([(e["id"], e["names"]) for e in listed], [(index["id"], ["live"])])
        self.rest("PUT", "graphs/h", {"edges": [[1, 2]]})
        page = self.rest("GET", "graphs", page_size=1)
        rest = self.rest("GET", "graphs", page_token=page["next_page_token"])
        self.assertEqual([graph["name"] for graph in page["graphs"] + rest["graphs"]], ["g", "h"])
        for path, reason in [("embeddings/live", "EMBEDDING_NOT_FOUND"),
                             ("graphs/g", "GRAPH_NOT_FOUND")]:
            self.assertEqual(self.rest("DELETE", path), {})
            self.assert_error(self.rest.ask("GET", f"/v1/{path}"), 404, reason)

    def test_names_are_any_text(self):
        numbers = [2**53 + 1, 2**63, -2**63 - 1, 10**30, 10**400]
        names = [*ODD, "tab\tand\nline", *map(str, numbers)]
        for name in ODD:
            graph = f"graphs/{quoted(name)}"
            edges = [[v, "hub"] for v in names[:-5] + numbers]
            self.assertEqual(self.rest("PUT", graph, {"edges": edges})["name"], name)
            self.rest("POST", f"{graph}/embeddings",
                      {"terminals": {"all": True}, "name": name, "dimension": 2})
            path = f"embeddings/{quoted(name)}/vectors"
            self.assertEqual(self.rest("GET", path, vertex=names)["names"], names)
            self.assertEqual(self.server.lookup(name, vertices={"names": names}).names, names)
        self.assertEqual(self.rest("GET", "embeddings/a+b/vectors?vertex=a+b")["names"], ["a b"])

    def test_a_mistake_is_named_and_changes_nothing(self):
        self.rest("POST", "graphs/g/indexes", {"name": "e", "dimension": 4})
        put, near = "PUT /v1/graphs/g", "POST /v1/embeddings/e/neighbors"
        for request, body, text in [
            (put, b'{"edges": [[1, 2]', "not JSON, at byte 18"),
            (put, b'{"edges": [[1, 2]]} x', "not JSON"),
            (put, b'{"edges": [[1, 2]]}\0', "not JSON"),
            (put, b'{"edges": [["\xff", 2]]}', "UTF-8"),
            (put, b'{"edges": [["\\ud800", 2]]}', "surrogate"),
            (put, b'{"edges": [[1, 2]], "edges": []}', "second time"),
            (put, b"[]", "the body must be an object"),
            (put, b"[" * 100_000, "deeper than the limit of 16"),
            (put, {"edge": []}, '"edge" is unknown here; use one of edges'),
            (put, {"name": "other"}, '"name" is unknown'),
            (put, {"edges": [[1, 2], [1, 2.5]]},
             r"^edges\[1\]\[1\] must be a string or an integer"),
            (put, {"edges": [[1, 2, "3"]]}, r"^edges\[0\]\[2\] must be a number"),
            (put, {"edges": [[1, 2, 3, 4]]}, "two vertices"),
            (near, {"count": 2**31}, "count must be a whole number"),
            (near, {"count": "3"}, "count must be a whole number"),
            (near, {"similarity": "sine"}, "one of cosine, dot"),
            (near, {"new_vertices": [{"x": 1}]}, r'"new_vertices\[0\].x" is unknown'),
            (near, {"vectors": [[1, 2, 3], [1]]}, r"vectors\[1\] must be as long"),
            (near + "?count=1", {}, 'query: "count" is unknown'),
            ("POST /v1/embeddings/e/scores", {"pairs": [[1, 2, 3], [4]]}, "two vertices"),
            ("POST /v1/graphs/g/indexes", {"terminals": [1], "side": "target"}, "second time"),
            ("GET /v1/embeddings/e/vectors", {"vertices": [1]}, "takes no body"),
            ("GET /v1/embeddings/e/vectors?vertices=1", None, "use one of vertex"),
            ("GET /v1/embeddings/e/vectors?vertex=100%", None, "stray %"),
            ("GET /v1/graphs/%ff", None, "not UTF-8"),
        ]:
            with self.subTest(text):
                self.assert_error(self.rest.ask(*request.split(), body, JSON), 400,
                                  "INVALID_MESSAGE", text)
        for request, body, *error in [
            (put, {"edges": [[1, 2, -1]]}, 400, "INVALID_GRAPH", r"^weights\[0\]: weight -1"),
            (put, b"1,2,1\n2,3,-1\n", 400, "INVALID_GRAPH", "^body:2: "),
            (put, b"", 400, "INVALID_GRAPH", "empty"),
            (put, gzip.compress(b"1,2\n"), 400, "INVALID_FILE"),
            (put, b"*Vertices 2\n*Edges\n1 2\n", 400, "INVALID_FILE", "looks like pajek"),
            (near, {"vertices": []}, 400, "INVALID_VERTICES", "is empty"),
            (near, {"vertices": ["nobody"]}, 400, "UNKNOWN_VERTICES", "nobody"),
            (near, {"vectors": [[1, 2], [3, 4]]}, 400, "INVALID_OPTION", "dimension is 4"),
            ("GET /v1/graphs/a/b", None, 404, "ROUTE_NOT_FOUND", "%2F"),
            ("POST /v1/graphs/g", {}, 405, "METHOD_NOT_ALLOWED", "PUT, GET, DELETE"),
        ]:
            with self.subTest(error):
                self.assert_error(self.rest.ask(*request.split(), body), *error)
        self.assertEqual(self.rest("GET", "graphs/g") | {"notes": []}, self.graph)

    def test_old_and_eager_clients_are_served(self):
        self.rest("POST", "graphs/g/indexes", {"name": "e"})
        link = self.raw(self.server,
                        b"GET /v1/embeddings/e/vectors HTTP/1.0\r\nHost: localhost\r\n\r\n")
        self.assertEqual(len(self.answer_on(link).json["vectors"]), 300)
        request = b" /v1/graphs/g HTTP/1.1\r\nHost: localhost\r\n"
        link = self.raw(self.server, b"HEAD%s\r\nGET%s\r\nPUT%sContent-Length: 4\r\n"
                        b"Expect: 100-continue\r\nConnection: close\r\n\r\n" % ((request,) * 3))
        replies = b""
        while b"100 Continue" not in replies:
            replies += link.recv(4096) or self.fail(replies)
        link.sendall(b"1,2\n")
        replies += b"".join(iter(lambda: link.recv(4096), b""))
        self.assertEqual(re.findall(rb"HTTP/1.1 (\d+)", replies), [b"405", b"200", b"100", b"200"])
        self.assertNotIn(b"METHOD_NOT_ALLOWED", replies)

    def test_the_commands_of_the_manual_run(self):
        page = (protocol.ROOT / "docs/http.md").read_text()
        script = "".join(re.findall(r"^```sh\n(.*?)^```", page, re.MULTILINE | re.DOTALL))
        script = script.replace("localhost:8080", self.server.api_address)
        output = subprocess.run(["bash", "-euc", "export no_proxy='*'\n" + script],
                                cwd=self.folder(),
                                check=True, stdout=subprocess.PIPE, timeout=120).stdout
        replies = [json.loads(line) for line in output.splitlines()]
        self.assertEqual(len(replies), script.count("curl "))
        self.assertFalse([reply for reply in replies if "reason" in reply])
        basket, dee = (reply["results"][0]["items"] for reply in replies[-2:])
        self.assertEqual((basket[0]["name"], basket[0]["reasons"]), ("target:oil", ["target:jam"]))
        self.assertEqual({item["name"] for item in dee}, {"target:jam", "target:rye"})


if __name__ == "__main__":
    unittest.main()
