"""What the package's tests share."""
import contextlib
import os
import socket
import sys
import textwrap
import threading
import warnings
from pathlib import Path

import numpy as np
from harness import CommandTest, random_edges

EDGES = random_edges(300, 900, seed=1)
PAIRS = [edge[:2] for edge in EDGES]
TERMINALS = [int(v) for v in np.random.default_rng(2).permutation(300)[:60]]
OTHERS = sorted(set(range(300)) - set(TERMINALS))

# Takes minutes, on a graph that loads at once.
ENDLESS = {"method": "netsmf", "rounds": 1_000_000, "coarsener": "none"}


class Relay:
    """Passes connections on to `target`. Where it `loses` some of a reply, it cuts that one."""

    def __init__(self, target, loses):
        self.target, self.loses = ("127.0.0.1", int(target.split(":")[1])), loses
        self.returned = 0
        self.listener = socket.create_server(("127.0.0.1", 0))
        self.address = f"127.0.0.1:{self.listener.getsockname()[1]}"
        threading.Thread(target=self.accept, daemon=True).start()

    @staticmethod
    def cutting_at(target, limit, interfere):
        """Calls `interfere` and cuts the connection, once `limit` bytes have come back."""
        def loses(data):
            if is_due := relay.returned - len(data) < limit <= relay.returned:
                interfere()
            return is_due

        relay = Relay(target, loses)
        return relay

    def accept(self):
        with contextlib.suppress(OSError):
            while True:
                near = self.listener.accept()[0]
                threading.Thread(target=self.connect, args=[near], daemon=True).start()

    def connect(self, near):
        with contextlib.suppress(OSError), near, socket.create_connection(self.target) as far:
            threading.Thread(target=self.forward, args=[near, far], daemon=True).start()
            while data := far.recv(1 << 16):
                self.returned += len(data)
                if self.loses(data):
                    break
                near.sendall(data)
            near.shutdown(socket.SHUT_RDWR)

    @staticmethod
    def forward(near, far):
        with contextlib.suppress(OSError):
            while data := near.recv(1 << 16):
                far.sendall(data)


class PackageTest(CommandTest):
    """A warning that a test does not expect fails it."""

    METHOD = "pooled"  # The package's default.

    def setUp(self):
        super().setUp()
        self.enterContext(warnings.catch_warnings())
        warnings.simplefilter("error", UserWarning)
        self.enterContext(contextlib.chdir(self.folder))
        self.environment["PATH"] = f"{Path(sys.executable).parent}:{os.environ['PATH']}"
        self.environment["PYTHONDONTWRITEBYTECODE"] = "1"

    def by_command(self, edges=EDGES, terminals=TERMINALS, *flags):
        """The command line's vectors, by the package's default method."""
        return self.embed(edges, terminals, "--method", self.METHOD, *flags)[0]

    def assert_close(self, got, want):
        self.assertGreater(np.abs(want).max(), 0.01)
        np.testing.assert_allclose(got, want, rtol=0, atol=1e-4)

    @contextlib.contextmanager
    def raises(self, kind, *phrases):
        with self.assertRaises(kind) as caught:
            yield caught
        for phrase in phrases:
            self.assertIn(phrase, str(caught.exception))

    def start_python(self, script, *arguments, **options):
        """Runs `script` in a new interpreter, which can import this module too."""
        self.environment["PYTHONPATH"] = f"{os.environ['PYTHONPATH']}:{Path(__file__).parent}"
        return self.spawn(sys.executable, "-c", textwrap.dedent(script), *arguments, **options)

    def python(self, script, *arguments):
        return self.finish(self.start_python(script, *arguments))
