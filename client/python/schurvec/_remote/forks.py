"""Keeps a fork away from running RPCs, since a child would inherit the locks that gRPC holds."""

import contextlib
import os
import threading
import time
from collections.abc import Iterator

from schurvec._work import log

_PATIENCE_SECONDS = 2.0
_SETTLING_SECONDS = 0.05  # gRPC's own threads go on for a moment after a call.


class _Gate:
    def __init__(self) -> None:
        self.reset()

    def reset(self) -> None:
        self._entrance = threading.Lock()
        self._change = threading.Condition()
        self._running = 0
        self._last_end = 0.0

    @contextlib.contextmanager
    def rpc(self) -> Iterator[None]:
        with self._entrance, self._change:
            self._running += 1
        try:
            yield
        finally:
            with self._change:
                self._running -= 1
                self._last_end = time.monotonic()
                self._change.notify_all()

    def close(self) -> None:
        self._entrance.acquire()
        with self._change:
            if not self._change.wait_for(lambda: self._running == 0, _PATIENCE_SECONDS):
                log.warning("forking during a long call; a Client in the child may hang")
        time.sleep(max(0, self._last_end + _SETTLING_SECONDS - time.monotonic()))

    def open(self) -> None:
        self._entrance.release()


gate = _Gate()
os.register_at_fork(before=gate.close, after_in_parent=gate.open, after_in_child=gate.reset)
