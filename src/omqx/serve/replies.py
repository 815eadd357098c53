"""What goes back to a client."""

from __future__ import annotations

from typing import NamedTuple

from omqx.errors import OmqxError, SolverError

INCONSISTENT = 409
UNAVAILABLE = 503


class Reply(NamedTuple):
    status: int
    media_type: str
    body: bytes
    headers: tuple[tuple[str, str], ...] = ()


def reply(status: int, media_type: str, text: str, *headers: tuple[str, str]) -> Reply:
    return Reply(status, media_type, text.encode(errors="backslashreplace"), headers)


def failure(status: int, message: str, *headers: tuple[str, str]) -> Reply:
    return reply(status, "text/plain", message + "\n", *headers)


class Rejected(Exception):
    """Ends a request with this status and message."""

    def __init__(self, status: int, message: str, *headers: tuple[str, str]) -> None:
        super().__init__(message)
        self.reply = failure(status, message, *headers)


def reply_to(error: Exception) -> Reply:
    if isinstance(error, Rejected):
        return error.reply
    if isinstance(error, OmqxError):
        return failure(UNAVAILABLE if isinstance(error, SolverError) else 400, str(error))
    if isinstance(error, MemoryError):
        return failure(UNAVAILABLE, "the query ran out of memory")
    return failure(500, f"this is a bug in omqx: {type(error).__name__}: {error}")
