"""The command line: how the process starts and ends. `commands` lists what it can do."""

from __future__ import annotations

import gc
import os
import signal
import sys
from contextlib import suppress
from typing import NoReturn

from omqx.cli.commands import dispatch
from omqx.cli.terminal import say
from omqx.errors import OmqxError

INTERRUPTED = 130


def run(arguments: list[str]) -> int:
    """Runs one command, and gives its exit code."""
    try:
        return dispatch(arguments)
    except SystemExit as stop:
        return stop.code if isinstance(stop.code, int) else 0
    except OmqxError as error:
        say(f"error: {error}")
        return error.exit_code
    except MemoryError:
        say("error: out of memory")
        return 5
    except Exception as error:
        if os.environ.get("OMQX_DEBUG"):
            raise
        say(f"error: this is a bug in omqx: {type(error).__name__}: {error}\nhint: OMQX_DEBUG=1 shows where")
        return 1


def main() -> NoReturn:
    # Imports make many objects and no garbage, so the cycle collector can wait.
    gc.set_threshold(200_000)
    # As exceptions, these pass through the code that stops child processes and removes partial files.
    for name in ("SIGTERM", "SIGHUP"):
        if hasattr(signal, name) and signal.getsignal(getattr(signal, name)) == signal.SIG_DFL:
            signal.signal(getattr(signal, name), lambda number, _: sys.exit(128 + number))
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(encoding="utf-8", errors="backslashreplace")
    try:
        code = run(sys.argv[1:])
    except KeyboardInterrupt:
        code = INTERRUPTED
    if code == INTERRUPTED:
        say("interrupted")
    for stream in (sys.stdout, sys.stderr):
        with suppress(OSError):
            stream.flush()
    # A normal exit would free millions of objects one by one, and wait on an interrupted grounder.
    os._exit(code)
