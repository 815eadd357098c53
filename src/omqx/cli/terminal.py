"""Messages on stderr, and results on stdout or in a file."""

from __future__ import annotations

import errno
import os
import sys
from collections.abc import Iterable
from contextlib import suppress
from typing import TextIO

from omqx.errors import InputError, Position
from omqx.results.text import printable
from omqx.runtime import scratch


def on_terminal(stream: TextIO | None) -> bool:
    """A standard stream is None if the process was started with it closed."""
    return stream is not None and not stream.closed and stream.isatty()


def note(text: str) -> None:
    """With nowhere to say it, the exit code has to do."""
    if sys.stderr is not None:
        with suppress(OSError, ValueError):
            print(text, file=sys.stderr, flush=True)


def say(message: str) -> None:
    note(f"omqx: {printable(message)}")


def warn(warnings: Iterable[str]) -> None:
    for warning in warnings:
        say(f"warning: {warning}")


def write(text: str | Iterable[str], output: str | None = None) -> None:
    """A file is written whole or not at all. A reader that stops early, as `head` does, is no error."""
    pieces = [text] if isinstance(text, str) else text
    try:
        if output is None or output == "-":
            if sys.stdout is None or sys.stdout.closed:
                raise OSError(errno.EBADF, "it is closed")
            sys.stdout.writelines(pieces)
            sys.stdout.flush()
        elif os.path.exists(output) and not os.path.isfile(output):
            with open(output, "w", encoding="utf-8", errors="backslashreplace") as device:
                device.writelines(pieces)
        else:
            _replace(os.path.realpath(output), pieces)
    except BrokenPipeError:
        pass
    except OSError as error:
        where = "standard output" if output in (None, "-") else output
        raise InputError(f"cannot be written: {error.strerror}", Position(str(where))) from None


def _replace(path: str, pieces: Iterable[str]) -> None:
    folder, name = os.path.split(path)
    # Hidden, so that it is not taken for data if it lies in a folder that another run reads.
    with scratch.removed(os.path.join(folder, f".{name[:100]}.{os.getpid()}.part")) as partial:
        with open(partial, "x", encoding="utf-8", errors="backslashreplace", newline="") as file:
            file.writelines(pieces)
        with suppress(FileNotFoundError):
            os.chmod(partial, os.stat(path).st_mode)
        os.replace(partial, path)
