"""Everything that omqx raises on purpose, with the exit code that the command line gives it."""

from __future__ import annotations

from typing import Any, NamedTuple


class Position(NamedTuple):
    """A place in an input. Line and column count from 1, and are None where the format has none."""

    file: str
    line: int | None = None
    column: int | None = None

    def __str__(self) -> str:
        return ":".join(str(part) for part in self if part is not None)


class OmqxError(Exception):
    """A failure with a cause, where it lies, and what to do about it."""

    exit_code = 1

    def __init__(self, message: str, position: Position | None = None, hint: str | None = None) -> None:
        super().__init__(message, position, hint)
        self.message = message
        self.position = position
        self.hint = hint

    def __str__(self) -> str:
        text = f"{self.position}: {self.message}" if self.position else self.message
        return f"{text}\nhint: {self.hint}" if self.hint else text


class InputError(OmqxError):
    """Bad usage or unreadable input. `report` is what `check` found all the same, if anything."""

    exit_code = 2
    report: Any = None


class RefusedError(OmqxError):
    """The task is outside what omqx can do exactly, or past a stated limit."""

    exit_code = 3


class NoModelError(OmqxError):
    """The input has no model, and the command has no result in which to say so."""

    exit_code = 4


class SolverError(OmqxError):
    """The solver is missing, failed, or ran out of time."""

    exit_code = 5
