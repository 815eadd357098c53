"""Messages and progress on stderr, and results on stdout or in a file."""

from __future__ import annotations

import os
import re
import sys
import threading
import time
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress

from omqx.errors import InputError, Position
from omqx.runtime import progress
from omqx.runtime.deadline import Deadline

_CONTROL = re.compile(r"[\x00-\x09\x0b-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069]")
_QUIET_SECONDS = 2
_GRACE_SECONDS = 1


def printable(text: str) -> str:
    """Users' text cannot move the cursor or change the terminal. Line ends are kept."""
    return _CONTROL.sub(lambda match: match[0].encode("unicode_escape").decode(), text)


def say(message: str) -> None:
    print(f"omqx: {printable(message)}", file=sys.stderr, flush=True)


def warn(warnings: Iterable[str], complete: bool = True) -> None:
    for warning in warnings:
        say(f"warning: {warning}")
    if not complete:
        say("warning: the result may be incomplete; `omqx check` lists all that was not used")


@contextmanager
def watched(timeout: float | None) -> Iterator[None]:
    """Shows what takes long, on a terminal. Ends the process if a step overruns the time limit."""
    on_terminal, done, start = sys.stderr.isatty(), threading.Event(), time.monotonic()

    def watch() -> None:
        shown = False
        while not done.wait(0.25):
            elapsed = time.monotonic() - start
            if timeout and 0 < timeout < elapsed - _GRACE_SECONDS:
                say(f"error: {Deadline(timeout).error()}")
                os._exit(5)
            if on_terminal and elapsed >= _QUIET_SECONDS:
                print(
                    f"\r\x1b[Komqx: {printable(str(step))[-60:]} ({elapsed:.0f} s)",
                    end="",
                    file=sys.stderr,
                    flush=True,
                )
                shown = True
        if shown:
            print("\r\x1b[K", end="", file=sys.stderr, flush=True)

    watcher = threading.Thread(target=watch, daemon=True)
    with progress.followed() as step:
        watcher.start()
        try:
            yield
        finally:
            done.set()
            watcher.join()


def write(text: str, output: str | None = None) -> None:
    """A file is written whole or not at all."""
    try:
        if output is None or output == "-":
            sys.stdout.write(text)
            sys.stdout.flush()
        elif os.path.exists(output) and not os.path.isfile(output):
            with open(output, "w", encoding="utf-8") as device:
                device.write(text)
        else:
            _replace(os.path.realpath(output), text)
    except BrokenPipeError:
        raise SystemExit(0) from None
    except OSError as error:
        raise InputError(
            f"cannot be written: {error.strerror}", Position(output or "standard output")
        ) from None


def _replace(path: str, text: str) -> None:
    partial = f"{path}.{os.getpid()}.part"
    try:
        with open(partial, "x", encoding="utf-8", errors="backslashreplace", newline="") as file:
            file.write(text)
        with suppress(FileNotFoundError):
            os.chmod(partial, os.stat(path).st_mode)
        os.replace(partial, path)
    finally:
        with suppress(FileNotFoundError):
            os.remove(partial)
