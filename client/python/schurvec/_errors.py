"""What the package raises and warns of."""

import enum
import os
import sys
import warnings
from types import FrameType


class Code(enum.IntEnum):
    """The canonical status codes that decide an error's class. The core and gRPC share them."""

    INVALID_ARGUMENT = 3
    DEADLINE_EXCEEDED = 4
    NOT_FOUND = 5
    UNAVAILABLE = 14


class Error(Exception):
    """A failure, with the command line's message.

    Attributes:
        reason: A stable word such as "UNKNOWN_VERTICES", or "" if there is none.
    """

    def __init__(self, message: str, reason: str = "") -> None:
        super().__init__(message)
        self.reason = reason

    def __str__(self) -> str:  # KeyError's would put the message in quotes.
        return str(self.args[0])


class InputError(Error, ValueError):
    """A mistake in the input or the options: the same call would fail again."""


class NotFoundError(InputError, KeyError):
    """There is no such vertex, graph, embedding or job."""


class UnavailableError(Error, ConnectionError):
    """The server could not be reached, or could not serve for now."""


class DeadlineError(Error, TimeoutError):
    """The client's `timeout` ran out."""


class SchurvecWarning(UserWarning):
    """The call went through, but the input or the result deserves a look."""


def from_status(code: int, message: str, reason: str) -> Error:
    """The exception for a status of the core or of the server."""
    if code == Code.NOT_FOUND or reason == "UNKNOWN_VERTICES":
        return NotFoundError(message, reason)
    if code == Code.INVALID_ARGUMENT or reason in ("TOO_LARGE", "TERMINALS_ONLY"):
        return InputError(message, reason)
    if code == Code.UNAVAILABLE:
        return UnavailableError(message, reason)
    if code == Code.DEADLINE_EXCEEDED:
        return DeadlineError(message, reason)
    return Error(message, reason)


def warn(message: str) -> None:
    """Warns in the name of the line that called into the package."""
    package = os.path.dirname(__file__) + os.sep
    frame: FrameType | None = sys._getframe()
    level = 1
    while frame is not None and frame.f_code.co_filename.startswith(package):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, SchurvecWarning, stacklevel=level)
