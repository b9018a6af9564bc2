"""Tokens and certificates, for every RPC that the descriptors have and every HTTP route."""

import signal
import ssl
import subprocess
import unittest

import grpc

import protocol
from harness import Code, random_edges, request, upload_messages, wait_until
from rest import FLAGS, RestTest

# A new RPC fails the tests until it is put in one of these.
WRITES = {"UploadGraph", "UpdateGraph", "DeleteGraph", "DeleteEmbedding", "CancelJob",
          "BuildIndex", "MoveName"}
READS = {"GetGraph", "ListGraphs", "UploadVertexList", "UploadVectors", "Coarsen", "Embed",
         "Estimate", "GetEmbedding", "ListEmbeddings", "Lookup", "Neighbors", "ListJobs",
         "BulkNeighbors", "ScorePairs", "ExportGraph", "Recommend", "ServerReflectionInfo"}
SERVED = {Code.OK, Code.INVALID_ARGUMENT, Code.NOT_FOUND}  # What an empty request can get.


def codes(channel, token=None):
    """Sends an empty request to every RPC but health."""
    outcomes = {}
    for service in (protocol.SERVICE, protocol.REFLECTION):
        for name, method in vars(protocol.stub(channel, service, token)).items():
            try:
                reply = method([{}])
                if method.streams_replies:
                    list(reply)
                outcomes[name] = Code.OK
            except grpc.RpcError as error:
                outcomes[name] = error.code()
    assert set(outcomes) == WRITES | READS
    return outcomes


def statuses(client, document):
    """Sends an empty request to every HTTP route."""
    return {operation["operationId"]: client.ask(method.upper(), path.format(name="none"),
                                                 {} if "requestBody" in operation else None).status
            for path, methods in document["paths"].items() for method, operation in methods.items()}


class SecurityTest(RestTest):
    def setUp(self):
        self.files = self.folder()
        self.tokens = self.files / "tokens"
        self.tokens.write_text(
            "# who may call\nread-write s3cret-writer etl\nread-only s3cret-reader\n")

    def certify(self, name, authority=None):
        """Writes NAME.pem and NAME.key, self-signed unless there is an authority."""
        signer = ["-CA", f"{authority}.pem", "-CAkey", f"{authority}.key"] if authority else []
        subprocess.run(
            ["openssl", "req", "-x509", "-newkey", "ec", "-pkeyopt", "ec_paramgen_curve:P-256",
             "-nodes", "-subj", f"/CN={name}", "-addext", "subjectAltName=IP:127.0.0.1",
             "-keyout", f"{name}.key", "-out", f"{name}.pem", *signer],
            cwd=self.files, check=True, capture_output=True)

    def start_tls(self, *flags):
        self.certify("ca")
        self.certify("server", "ca")
        return self.start("--tls-cert", self.files / "server.pem", "--tls-key",
                          self.files / "server.key", *flags)

    def credentials(self, name=None):
        identity = [f"{name}.key", f"{name}.pem"] if name else []
        return grpc.ssl_channel_credentials(
            *((self.files / file).read_bytes() for file in ["ca.pem", *identity]))

    def test_every_rpc_but_health_needs_the_right_token(self):
        plain = self.start("--token-file", self.tokens)
        tls = self.start_tls("--token-file", self.tokens)
        for server, channel in [(plain, plain.channel), (tls, tls.connect(self.credentials()))]:
            for token in (None, "s3cret", "s3cret-writer2", "S3CRET-WRITER", "etl"):
                self.assertEqual(set(codes(channel, token).values()), {Code.UNAUTHENTICATED}, token)
            for name, code in codes(channel, "s3cret-reader").items():
                self.assertIn(code, {Code.PERMISSION_DENIED} if name in WRITES else SERVED, name)
            self.assertLessEqual(set(codes(channel, "s3cret-writer").values()), SERVED)
            self.assertEqual(protocol.stub(channel, protocol.HEALTH).Check().status, 1)
            self.assertNotIn("s3cret", server.log_text().lower())
            self.assertEqual({call.get("caller") for call in server.events("call")},
                             {None, "etl", "line 3"})

    def context(self, name=None):
        context = ssl.create_default_context(cafile=self.files / "ca.pem")
        if name:
            context.load_cert_chain(self.files / f"{name}.pem", self.files / f"{name}.key")
        return context

    def test_every_http_route_needs_the_right_token(self):
        flags = *FLAGS, "--token-file", self.tokens
        for server, tls in (self.start(*flags), None), (self.start_tls(*flags), self.context()):
            reader, writer = (self.connect(server, token=f"s3cret-{who}", tls=tls)
                              for who in ("reader", "writer"))
            document = reader.ask("GET", "/openapi.json").json
            for token in None, "s3cret":
                stranger = self.connect(server, token=token, tls=tls)
                self.assertEqual(set(statuses(stranger, document).values()), {401})
            refused = stranger.ask("PUT", "/v1/graphs/g", b"1,2\n" * 5_000_000)
            self.assertEqual((refused.status, refused.headers["WWW-Authenticate"]), (401, "Bearer"))
            for name, status in statuses(reader, document).items():
                self.assertIn(status, [403] if name.endswith(tuple(WRITES)) else [200, 400, 404],
                              name)
            self.assertEqual(set(statuses(writer, document).values()), {200, 400, 404})
            writer("PUT", "graphs/g", {"edges": random_edges(300).tolist()})
            made = reader("POST", "graphs/g/embeddings", {"terminals": {"all": True}})
            self.assertEqual(len(reader("GET", f"embeddings/{made['id']}/vectors")["vectors"]), 300)
            named = reader.ask("POST", "/v1/graphs/g/embeddings", {"terminals": [1], "name": "e"})
            self.assert_error(named, 403, "READ_ONLY_TOKEN")
            self.assertNotIn("s3cret", server.log_text())

    def test_http_needs_a_trusted_certificate_and_follows_a_new_one(self):
        server = self.start_tls(*FLAGS, "--tls-client-ca", self.files / "ca.pem")

        def reached(tls):
            try:
                return self.connect(server, tls=tls).ask("GET", "/v1/graphs").status == 200
            except OSError:
                return False

        for name, authority in ("friend", "ca"), ("other-ca", None), ("stranger", "other-ca"):
            self.certify(name, authority)
        old = self.context("friend")
        self.assertEqual(list(map(reached, [None, self.context(), self.context("stranger"), old])),
                         [False, False, False, True])
        self.assertEqual([call["certificate"] for call in server.events("call")], ["friend"])
        for name, authority in ("ca", None), ("server", "ca"), ("friend", "ca"):
            self.certify(name, authority)
        server.process.send_signal(signal.SIGHUP)
        wait_until(lambda: reached(self.context("friend")))
        self.assertFalse(reached(old))

    def test_a_web_page_cannot_call_a_server_without_tokens(self):
        rest = self.start_rest().rest
        rest("PUT", "graphs/g", {"edges": [[1, 2]]})
        hosts = ["site.example", "localhost.example:80", "site", ""]
        for headers in [*({"Host": host} for host in hosts), {"Sec-Fetch-Site": "cross-site"}]:
            self.assert_error(rest.ask("DELETE", "/v1/graphs/g", None, headers), 403,
                              "FOREIGN_SITE")
        for kind in ["", "text/plain; application/json", "multipart/form-data",
                     "application/x-www-form-urlencoded"]:
            posted = rest.ask("POST", "/v1/graphs/g/updates", {"add": [[2, 3]]},
                              {"Content-Type": kind})
            self.assert_error(posted, 415, "WRONG_CONTENT_TYPE")
        for method, host in ("OPTIONS", "localhost"), ("GET", "[::1]"), ("GET", "localhost:80"):
            answer = rest.ask(method, "/v1/graphs/g", None,
                              {"Origin": "http://site.example", "Host": host})
            self.assertEqual(answer.json.get("edge_count", answer.status),
                             1 if method == "GET" else 405)
            self.assertNotIn("access-control", str(answer.headers).lower())

    def test_http_beyond_loopback_is_open_only_if_that_is_asked_for(self):
        flags = "--api-listen", "127.1:0"  # It is loopback, in a spelling that does not count.
        self.assert_refuses_to_start(["--listen", "127.0.0.1:0", *flags], "--token-file")
        rest = self.connect(self.start(*flags, "--allow-unauthenticated"))
        self.assertEqual([rest.ask("GET", "/v1/graphs", None, {"Host": host}).status
                          for host in ["schurvec:8080", "192.0.2.1", "site.example"]],
                         [200, 200, 403])

    def test_only_a_writer_moves_a_name(self):
        channel = self.start("--token-file", self.tokens).channel
        reader, writer = (protocol.stub(channel, token=f"s3cret-{who}")
                          for who in ("reader", "writer"))
        writer.UploadGraph(upload_messages("g", random_edges(30)))
        list(writer.Embed(**request("g", range(5)), name="live"))
        for detach in (False, True):
            with self.fails(Code.PERMISSION_DENIED, "READ_ONLY_TOKEN"):
                list(reader.Embed(**request("g", range(9)), name="live", detach=detach))
        self.assertEqual(reader.GetEmbedding(id="live").coarse_graph.terminal_count, 5)

    def test_every_rpc_needs_a_trusted_certificate(self):
        server = self.start_tls("--tls-client-ca", self.files / "ca.pem")
        self.certify("friend", "ca")
        self.certify("other-ca")
        self.certify("stranger", "other-ca")
        for credentials in (None, self.credentials(), self.credentials("stranger")):
            self.assertEqual(set(codes(server.connect(credentials)).values()), {Code.UNAVAILABLE})
        self.assertFalse(server.events("call"))
        self.assertLessEqual(set(codes(server.connect(self.credentials("friend"))).values()),
                             SERVED)
        self.assertEqual({call["certificate"] for call in server.events("call")}, {"friend"})

    def test_tokens_follow_their_file_unless_it_is_broken(self):
        link = self.files / "link"  # As Kubernetes mounts a secret.
        link.symlink_to(self.tokens)
        server = self.start("--token-file", link, http=True)

        def accepted():
            return {token for token in ("s3cret-reader", "second", "third")
                    if codes(server.channel, token)["ListGraphs"] == Code.OK}

        (self.files / "rotated").write_text("read-only second\n")
        (self.files / "new-link").symlink_to("rotated")
        (self.files / "new-link").replace(link)
        wait_until(lambda: server.events("reloaded"))
        self.assertEqual(accepted(), {"second"})

        link.write_text("third\n")
        self.assertIn("link:1", wait_until(lambda: server.events("reload_failed"))[0]["error"])
        self.assertEqual(accepted(), {"second"})
        self.assertEqual(server.metrics()['schurvec_reloads_total{outcome="failed"}'], 1)

        link.write_text("read-only third\n")
        server.process.send_signal(signal.SIGHUP)
        wait_until(lambda: len(server.events("reloaded")) > 1)
        self.assertEqual(accepted(), {"third"})
        self.assertNotIn("third", server.log_text())

    def test_new_connections_get_a_new_certificate_unless_it_is_broken(self):
        server = self.start_tls("--tls-client-ca", self.files / "ca.pem")

        def reached(channel):
            return codes(channel)["ListGraphs"] == Code.OK

        self.certify("friend", "ca")
        old = self.credentials("friend")
        established = server.connect(old)
        self.assertTrue(reached(established))
        for name, authority in ("ca", None), ("server", "ca"), ("friend", "ca"):
            self.certify(name, authority)
        new = self.credentials("friend")
        server.process.send_signal(signal.SIGHUP)
        wait_until(lambda: reached(server.connect(new)))
        self.assertEqual([reached(established), reached(server.connect(old))], [True, False])

        (self.files / "friend.key").replace(self.files / "server.key")
        failures = len(server.events("reload_failed"))
        server.process.send_signal(signal.SIGHUP)
        wait_until(lambda: len(server.events("reload_failed")) > failures)
        self.assertIn("not the key", server.events("reload_failed")[-1]["error"])
        self.assertTrue(reached(server.connect(new)))

    def test_unusable_secrets_stop_the_server_without_being_shown(self):
        self.certify("one")
        self.certify("two")
        one, key = self.files / "one.pem", self.files / "one.key"
        (self.files / "bare").write_text("s3cret\n")
        (self.files / "empty").write_text("\n")
        for flags, text in [
            (["--token-file", self.files / "bare"], "bare:1: expected"),
            (["--token-file", self.files / "empty"], "no tokens"),
            (["--token-file", self.files / "missing"], "No such file"),
            (["--token-file", ""], "--token-file"),
            (["--tls-cert", one], "together"),
            (["--tls-client-ca", one], "needs --tls-cert"),
            (["--tls-cert", key, "--tls-key", key], "no certificate"),
            (["--tls-cert", one, "--tls-key", self.files / "two.key"], "not the key"),
            (["--tls-cert", one, "--tls-key", key, "--tls-client-ca", self.tokens],
             "no certificate"),
        ]:
            with self.subTest(text):
                errors = self.assert_refuses_to_start(["--listen", "127.0.0.1:0", *flags], text)
                self.assertNotIn("s3cret", errors)


if __name__ == "__main__":
    unittest.main()
