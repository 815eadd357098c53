"""The command line: how the process starts and ends. `commands` lists what it can do."""

from __future__ import annotations

import gc
import os
import signal
import sys
from contextlib import suppress
from typing import NoReturn

from omqx.cli import memory, signals
from omqx.cli.startup import compiled_methods
from omqx.cli.terminal import say
from omqx.errors import OmqxError, SolverError
from omqx.runtime import scratch

INTERRUPTED = signals.exit_code(signal.SIGINT)


def run(arguments: list[str]) -> int:
    """Runs one command, and gives its exit code."""
    try:
        from omqx.cli.commands import dispatch

        return dispatch(arguments)
    except SystemExit as stop:
        return stop.code if isinstance(stop.code, int) else 0
    except Exception as error:
        if signals.received:  # A library may have turned the exception into an error of its own.
            return signals.exit_code(signals.received[0])
        if isinstance(error, SolverError) or not memory.is_shortage(error):
            return _reported(error)
    # Out here the exception is gone, and with it all that its frames held.
    say(memory.MESSAGE)
    return memory.EXIT_CODE


def _reported(error: Exception) -> int:
    if isinstance(error, OmqxError):
        say(f"error: {error}")
        return error.exit_code
    if os.environ.get("OMQX_DEBUG"):
        raise error
    say(f"error: this is a bug in omqx: {type(error).__name__}: {error}\nhint: OMQX_DEBUG=1 shows where")
    return 1


def main() -> NoReturn:
    # Imports and facts make many objects and no garbage, so the cycle collector can wait.
    gc.set_threshold(2_000_000, 50, 50)
    # omqx does no linear algebra, and NumPy would start a thread for each core as it is imported.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(encoding="utf-8", errors="backslashreplace")
    with suppress(OSError, MemoryError, ImportError):
        memory.supervise()
    signals.install()
    try:
        with compiled_methods():
            code = run(sys.argv[1:])
    except KeyboardInterrupt:
        code = signals.exit_code(signals.received[0]) if signals.received else INTERRUPTED
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    if code == INTERRUPTED:
        say("interrupted")
    scratch.remove_all()
    for stream in filter(None, (sys.stdout, sys.stderr)):
        with suppress(OSError, ValueError):
            stream.flush()
    # A normal exit would free millions of objects one by one, and wait on an interrupted grounder.
    os._exit(code)
