"""Makes calls: their headers, deadline, errors and retries."""

import contextlib
import queue
import random
import threading
import time
import urllib.parse
from collections.abc import Callable, Iterable
from typing import Any, NamedTuple, TypeAlias, TypeVar

import grpc

from schurvec import _core
from schurvec._errors import DeadlineError, Error, UnavailableError, from_status
from schurvec._remote.forks import gate
from schurvec._work import log

T = TypeVar("T")
Message: TypeAlias = Any
Send: TypeAlias = Callable[[Message], bool]  # False once the call has ended.

_FIRST_DELAY = 0.1
_MOST_DELAY = 5.0
_POLL_SECONDS = 0.1
_MOST_ROUTE_BYTES = 256
_MESSAGES_AHEAD = 4

# gRPC makes these up when a connection fails. Which one depends on how it ended: a backend that
# dies behind a proxy shows as UNKNOWN, and a reset stream as INTERNAL or CANCELLED.
_BROKEN_CONNECTION = ("UNAVAILABLE", "UNKNOWN", "INTERNAL", "CANCELLED")
_BUSY = ("QUEUE_FULL", "MEMORY_BUSY", "TOO_MANY_CALLS")


# See the comment on the service in service.proto.
_RELEASE_MARK = "\x03"
_FIRST_NEW_FIELD = 16


def _has_new_field(message: Message) -> bool:
    return any(
        field.number >= _FIRST_NEW_FIELD
        or (
            field.message_type is not None
            and any(map(_has_new_field, [value] if hasattr(value, "ListFields") else value))
        )
        for field, value in message.ListFields()
    )


def _marked(request: Message) -> Message:
    """`request`, or a copy that a server which would ignore some of it refuses."""
    if request is None or not _has_new_field(request):
        return request
    name = request.DESCRIPTOR.fields_by_number[1].name
    (copy := type(request)()).CopyFrom(request)
    setattr(copy, name, _RELEASE_MARK + getattr(request, name))
    return copy


class Transport(NamedTuple):
    stub: Any
    token: str
    retries: int
    timeout: float | None
    closed: threading.Event


def _error_of(failure: Any) -> Error:
    code, message = failure.code(), failure.details() or ""
    reason = dict(failure.trailing_metadata() or ()).get("schurvec-error-reason", "")
    if not reason and code.name in _BROKEN_CONNECTION:
        message = f"the connection to the server failed: {message}"
        return UnavailableError(message, "CONNECTION_FAILED")
    if not reason and code.name == "RESOURCE_EXHAUSTED" and "larger than max" not in message:
        reason = "TOO_MANY_CALLS"  # The server's gRPC is out of threads or buffers.
    if code.name == "UNIMPLEMENTED" or '"\\x03' in message:
        return Error("the server lacks this call or option; it may be of an earlier release")
    return from_status(code.value[0], message, reason)


class Call:
    """One call of the client, with all its RPCs and their tries.

    Behind a proxy they go to the replica of `route`, which is a graph's name where there is one.
    """

    def __init__(self, transport: Transport, route: str, work: _core.Work) -> None:
        self.work = work
        self._transport = transport
        self._retries_used = 0
        timeout = transport.timeout
        self._deadline = None if timeout is None else time.monotonic() + timeout
        self._headers = []
        if transport.token:
            self._headers.append(("authorization", f"Bearer {transport.token}"))
        if route:
            name = route.encode()[:_MOST_ROUTE_BYTES]
            self._headers.append(("schurvec-graph", urllib.parse.quote(name, safe="")))

    def retrying(self, attempt: Callable[[], T]) -> T:
        """Runs `attempt` until it succeeds, fails for good, or has had all its tries."""
        while True:
            try:
                return attempt()
            except Error as error:
                may_pass = isinstance(error, UnavailableError) or error.reason in _BUSY
                if not may_pass or self._retries_used >= self._transport.retries:
                    raise
                self._wait_after(error)

    def reset_retries(self) -> None:
        """For an attempt that has got somewhere."""
        self._retries_used = 0

    def forbid_retries(self) -> None:
        """For an attempt that has done what cannot be done twice."""
        self._retries_used = self._transport.retries

    def ask(self, rpc: str, request: Message) -> Message:
        """A unary RPC, with retries."""
        return self.retrying(lambda: self.ask_once(rpc, request))

    @gate.rpc()
    def ask_once(self, rpc: str, request: Message) -> Message:
        return self._result(self._method(rpc).future(_marked(request), **self._settings()))

    @gate.rpc()
    def read_once(self, rpc: str, request: Message, take: Callable[[Message], None]) -> None:
        """One try at a server stream. Any exception cancels it, and with it the server's work."""
        stream = self._method(rpc)(_marked(request), **self._settings())
        try:
            for response in stream:
                take(response)
        except grpc.RpcError as failure:
            raise _error_of(failure) from None
        finally:
            stream.cancel()

    def write_all_once(self, rpc: str, requests: Iterable[Message]) -> Message:
        return self.write_once(rpc, lambda send: all(map(send, requests)))

    @gate.rpc()
    def write_few_once(self, rpc: str, requests: list[Message]) -> Message:
        """Quicker, for messages that are ready and small."""
        try:
            return self._method(rpc)(map(_marked, requests), **self._settings())
        except grpc.RpcError as failure:
            raise _error_of(failure) from None

    @gate.rpc()
    def write_once(self, rpc: str, produce: Callable[[Send], object]) -> Message:
        """One try at a client stream. If `produce` raises, the server is not told of an end."""
        outbox: queue.Queue[Message] = queue.Queue(_MESSAGES_AHEAD)
        reply = self._method(rpc).future(iter(outbox.get, None), **self._settings())

        def send(request: Message) -> bool:
            while not reply.done() and not self.work.stopping:
                with contextlib.suppress(queue.Full):
                    outbox.put(_marked(request), timeout=_POLL_SECONDS)
                    return True
            return False

        try:
            produce(send)
            send(None)
            return self._result(reply)
        finally:
            reply.cancel()
            with contextlib.suppress(queue.Full):  # Then gRPC's thread is not waiting for more.
                outbox.put_nowait(None)

    def _method(self, rpc: str) -> Any:
        if self._transport.closed.is_set():
            raise Error("this needs the server, and its Client has been closed", "CLIENT_CLOSED")
        return getattr(self._transport.stub, rpc)

    def _seconds_left(self) -> float | None:
        return None if self._deadline is None else max(self._deadline - time.monotonic(), 0)

    def _settings(self) -> dict[str, Any]:
        return {"timeout": self._seconds_left(), "metadata": self._headers}

    @staticmethod
    def _result(reply: Any) -> Message:
        try:
            return reply.result()
        except grpc.RpcError as failure:
            raise _error_of(failure) from None
        finally:
            reply.cancel()

    def _wait_after(self, error: Error) -> None:
        # The random part keeps the clients of a lost replica from all coming back at once.
        delay = min(_FIRST_DELAY * 2 ** min(self._retries_used, 16), _MOST_DELAY)
        delay *= random.SystemRandom().uniform(0.75, 1)
        left = self._seconds_left()
        if left is not None and left <= delay:
            raise DeadlineError(f"there was no time left to try again after {error}") from None
        log.info("trying again: %s", error)
        time.sleep(delay)
        self._retries_used += 1
