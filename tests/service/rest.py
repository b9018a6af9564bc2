"""Calls a server's --api-listen port with Python's stock HTTP client."""

import dataclasses
import http.client
import json
import socket
import urllib.parse

from harness import ServiceTest

FLAGS = "--api-listen", "127.0.0.1:0"
JSON = {"Content-Type": "application/json"}


def quoted(name):
    return urllib.parse.quote(name, safe="")


@dataclasses.dataclass
class Answer:
    status: int
    headers: http.client.HTTPMessage
    json: dict

    @classmethod
    def of(cls, response):
        assert response.headers["Content-Type"] == "application/json"
        return cls(response.status, response.headers, json.loads(response.read()))


class Rest:
    """One connection, which is kept alive."""

    def __init__(self, address, token=None, tls=None):
        self.connection = (http.client.HTTPSConnection(address, timeout=120, context=tls) if tls
                           else http.client.HTTPConnection(address, timeout=120))
        self.headers = {"Authorization": f"Bearer {token}"} if token else {}

    def send(self, method, path, body=None, headers=None):
        """A dict goes as JSON, and anything else as it is."""
        if isinstance(body, dict):
            body, headers = json.dumps(body, ensure_ascii=False).encode(), JSON | (headers or {})
        self.connection.request(method, path, body, self.headers | (headers or {}))

    def ask(self, *request, **options):
        self.send(*request, **options)
        return Answer.of(self.connection.getresponse())

    def __call__(self, method, path, body=None, **query):
        """The reply to a call that must succeed. `path` follows /v1/."""
        query_text = "?" + urllib.parse.urlencode(query, doseq=True) if query else ""
        answer = self.ask(method, f"/v1/{path}{query_text}", body)
        assert answer.status == 200, answer
        return answer.json


class RestTest(ServiceTest):
    def start_rest(self, *flags, **options):
        server = self.start(*FLAGS, *flags, **options)
        server.rest = self.connect(server)
        return server

    def connect(self, server, **options):
        if not hasattr(server, "api_address"):
            server.api_address = server._read_address("api on ")
        client = Rest(server.api_address, **options)
        self.addCleanup(client.connection.close)
        return client

    def raw(self, server, text=b""):
        """A socket on which `text` has been sent."""
        host, port = server.api_address.split(":")
        link = self.enterContext(socket.create_connection((host, int(port)), timeout=120))
        link.sendall(text)
        return link

    def answer_on(self, link):
        with http.client.HTTPResponse(link) as response:
            response.begin()
            return Answer.of(response)

    def assert_error(self, answer, status, reason, text="."):
        self.assertEqual((answer.status, answer.json.get("reason")), (status, reason), answer.json)
        self.assertRegex(answer.json["message"], text)
