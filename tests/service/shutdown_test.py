"""What becomes of calls and clients when a server is told to stop."""

import contextlib
import json
import signal
import socket
import threading
import time
import unittest

import grpc

import protocol
from harness import Code, ServiceTest, random_edges, read_reply, request, wait_until

SERVING, NOT_SERVING = 1, 2


@contextlib.contextmanager
def slow_link(address, bytes_per_second):
    """A channel whose replies are still in the server's socket for a while after they are sent."""
    def carry(source, target):
        with contextlib.suppress(OSError):
            while data := source.recv(16384):
                target.sendall(data)
                time.sleep(len(data) / bytes_per_second)
        with contextlib.suppress(OSError):
            target.shutdown(socket.SHUT_WR)

    def relay(listener):
        with listener.accept()[0] as near, socket.socket() as far:
            far.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 16384)
            host, port = address.split(":")
            far.connect((host, int(port)))
            threading.Thread(target=carry, args=(near, far), daemon=True).start()
            carry(far, near)

    options = [("grpc.enable_http_proxy", 0)]
    with socket.create_server(("127.0.0.1", 0)) as listener:
        threading.Thread(target=relay, args=(listener,), daemon=True).start()
        with grpc.insecure_channel("{}:{}".format(*listener.getsockname()), options) as channel:
            yield channel


class ShutdownTest(ServiceTest):
    def test_sigterm_lets_a_stream_finish_and_turns_new_calls_away(self):
        server = self.start("--shutdown-grace", 60, http=True)
        server.upload("g", random_edges(100))
        fields = request("g", list(range(4)) * 100, dimension=16384)
        expected = read_reply(server.api.Embed(**fields))
        stream = server.slow_api().Embed(**fields)
        summary = next(stream)
        watch = protocol.stub(server.channel, protocol.HEALTH).Watch()
        self.assertEqual(next(watch).status, SERVING)
        server.process.send_signal(signal.SIGTERM)
        self.assertEqual(next(watch).status, NOT_SERVING)
        with self.assertRaises(grpc.RpcError) as refused:
            server.api.ListGraphs()
        self.assertEqual(refused.exception.code(), Code.UNAVAILABLE)
        self.assertEqual(
            [server.http(path)[0] for path in ("/livez", "/readyz", "/readyz?unready=404")],
            [200, 503, 404])
        server.channel.close()
        self.assert_same_rows(read_reply([summary, *(time.sleep(0.002) or m for m in stream)]),
                              expected)
        self.assertEqual(server.process.wait(timeout=30), 0)

    def check_the_end_of_a_stream(self, meanwhile):
        server = self.start("--shutdown-grace", 60)
        server.upload("g", random_edges(100))
        fields = request("g", list(range(4)) * 48, dimension=16384)
        expected = read_reply(server.api.Embed(**fields))
        link = self.enterContext(slow_link(server.address, 8 << 20))
        stream = protocol.stub(link).Embed(**fields)
        summary = next(stream)
        server.process.terminate()
        time.sleep(2.5)  # The notice passes.
        meanwhile(server)
        server.channel.close()
        self.assert_same_rows(read_reply([summary, *stream]), expected)
        self.assertEqual(server.process.wait(timeout=30), 0)

    def test_a_stream_keeps_its_end_over_a_slow_link(self):
        self.check_the_end_of_a_stream(lambda _: None)

    def test_a_stream_keeps_its_end_when_other_callers_are_sent_away(self):
        self.check_the_end_of_a_stream(
            lambda server: self.assertRaises(grpc.RpcError, server.api.ListGraphs))

    def test_clients_of_a_draining_replica_move_to_the_other(self):
        folder = self.folder()
        first, second = (self.start("--data-dir", folder, "--shutdown-grace", 60) for _ in "12")
        retries = {"maxAttempts": 5, "initialBackoff": "2s", "maxBackoff": "5s",
                   "backoffMultiplier": 2, "retryableStatusCodes": ["UNAVAILABLE"]}
        config = json.dumps({"methodConfig": [{"name": [{}], "retryPolicy": retries}]})
        api = protocol.stub(self.enterContext(grpc.insecure_channel(
            f"ipv4:{first.address},{second.address}",
            [("grpc.service_config", config), ("grpc.enable_http_proxy", 0)])))
        stream, _ = first.start_endless_job()
        api.GetGraph(name="endless")
        self.assertFalse(second.events("call"))
        first.process.terminate()
        wait_until(lambda: api.GetGraph(name="endless") and second.events("call"))
        self.assertFalse(stream.done())
        stream.cancel()
        self.assertEqual(first.process.wait(timeout=30), 0)

    def test_work_that_outlasts_the_grace_is_stopped(self):
        server = self.start("--shutdown-grace", 0.3)
        stream, _ = server.start_endless_job()
        unread = server.slow_api().Embed(**request("endless", [1] * 5000, dimension=16384))
        next(message for message in unread if message.HasField("rows"))
        server.process.send_signal(signal.SIGINT)
        with self.fails(Code.UNAVAILABLE, "SHUTTING_DOWN"):
            list(stream)
        self.assertEqual(server.process.wait(timeout=30), 0)


if __name__ == "__main__":
    unittest.main()
