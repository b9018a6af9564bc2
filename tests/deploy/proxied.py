"""Three servers on loopback, sharing a directory behind HAProxy with the shipped configuration."""
import os
import shutil
import socketserver
import struct
import threading

from harness import ROOT, CommandTest, free_port, metric, random_edges, wait_for

HOSTS = ["127.0.0.10", "127.0.0.11", "127.0.0.12"]
MANY_ROWS = "--terminals", "many.txt", "--dimension", 64


class ReplicaNames(socketserver.BaseRequestHandler):
    """Answers DNS queries for schurvec-0 to schurvec-2, as the cluster would."""

    def handle(self):
        query, channel = self.request
        question = query[12:query.index(0, 12) + 5]
        replica = int(question[1:1 + question[0]].removeprefix(b"schurvec-"))
        known = replica < len(HOSTS)
        answer = b""
        if known and question[-4:-2] == b"\0\1":  # An IPv4 address, for the name at offset 12.
            answer = struct.pack("!3HIH4B", 0xC00C, 1, 1, 30, 4,
                                 *map(int, HOSTS[replica].split(".")))
        header = query[:2] + struct.pack("!5H", 0x8180 if known else 0x8183, 1, bool(answer), 0, 0)
        channel.sendto(header + question + answer, self.client_address)


class ProxiedTest(CommandTest):
    def setUp(self):
        super().setUp()
        self.certificate("tls", "-addext", "subjectAltName=DNS:schurvec")
        shutil.copy(self.folder / "tls.crt", self.folder / "ca.crt")
        grpc_port, self.api_port, self.http_port = free_port(), free_port(), free_port()
        self.write("tokens", ["read-write writer", "read-only reader"])
        self.environment["SCHURVEC_TOKEN"] = "writer"
        self.replicas = [
            self.serve("--http-listen", f"{host}:{self.http_port}", "--data-dir", "data",
                       "--tls-cert", "tls.crt", "--tls-key", "tls.key", "--token-file", "tokens",
                       "--memory-limit", "128MiB", "--shutdown-grace", 100,
                       "--api-listen", f"{host}:{self.api_port}",
                       listen=f"{host}:{grpc_port}") for host in HOSTS]

        names = self.enterContext(socketserver.UDPServer(("127.0.0.1", 0), ReplicaNames))
        threading.Thread(target=names.serve_forever).start()
        self.addCleanup(names.shutdown)
        self.environment |= {"NAMESERVER": "{}:{}".format(*names.server_address),
                             "REPLICA_DOMAIN": "replicas.test", "LISTEN_HOST": "127.0.0.1",
                             "GRPC_PORT": str(grpc_port), "HTTP_PORT": str(self.http_port),
                             "API_PORT": str(self.api_port), "TLS_DIR": str(self.folder)}
        self.proxy = self.spawn("/usr/sbin/haproxy", "-db", "-f",
                                ROOT / "deploy/kubernetes/scaled/haproxy.cfg")
        wait_for(lambda: self.replicas_up() == 3, "the proxy to find the replicas")
        self.remote = ("--server", f"127.0.0.1:{grpc_port}", "--tls-ca", "ca.crt",
                       "--tls-server-name", "schurvec")

    def replicas_up(self):
        if self.proxy.poll() is not None:
            self.fail(self.proxy.stderr.read())
        try:
            return metric(f"127.0.0.1:{self.http_port}",
                          'haproxy_backend_active_servers{proxy="replicas"}')
        except ConnectionError:
            return 0

    def count(self, replica, prefix):
        return metric(f"{HOSTS[replica]}:{self.http_port}", prefix)

    def replica_of(self, name):
        """Uploads and uses a graph, and returns the one replica that heard of it."""
        before = [self.count(i, "schurvec_requests_total") for i in range(3)]
        self.schurvec("upload", self.write("edges.txt", random_edges(500, 1500, seed=1)),
                      "--name", name, *self.remote)
        for dimension in 4, 8:
            self.embed(name, range(50), "--dimension", dimension, *self.remote)
        called = [i for i in range(3) if self.count(i, "schurvec_requests_total") > before[i]]
        self.assertEqual(len(called), 1)
        return called[0]

    def start_unread_stream(self):
        """Returns the replica of the graph "g", and a client that is stuck in a stream from it."""
        replica = self.replica_of("g")
        # Far more rows than the buffers on the way hold, and more names than one message does.
        self.write("many.txt", [v % 500 for v in range(300000)])
        os.mkfifo(self.folder / "pipe.npy")
        client = self.start("embed", "g", *MANY_ROWS, *self.remote, "--output", "pipe.npy")
        self.pipe = self.enterContext(open(self.folder / "pipe.npy", "rb"))
        self.received = self.pipe.read(1 << 20)
        return replica, client

    def finish_stream(self, client):
        """Checks its bytes, and returns whether it had to be resumed."""
        received = self.received + self.pipe.read()
        notes = self.finish(client).stderr
        self.schurvec("embed", "edges.txt", *MANY_ROWS, "--output", "want.npy")
        self.assertTrue(received == (self.folder / "want.npy").read_bytes(), "the bytes differ")
        return "trying again" in notes
