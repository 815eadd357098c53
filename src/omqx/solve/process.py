"""Runs a solver as a child process that cannot outlive omqx."""

from __future__ import annotations

import contextlib
import ctypes
import os
import signal
import subprocess
import sys
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, TypeVar

from omqx.errors import SolverError
from omqx.runtime.deadline import Deadline

if TYPE_CHECKING:
    from multiprocessing.connection import Connection

A = TypeVar("A")
T = TypeVar("T")

_PR_SET_PDEATHSIG = 1
if sys.platform == "linux":
    _LIBC = ctypes.CDLL(None)


def run(name: str, command: Sequence[str], text: str, deadline: Deadline, exits: Sequence[int] = (0,)) -> str:
    """The standard output of the command, given `text` as its standard input."""
    try:
        child = subprocess.Popen(
            command,
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            start_new_session=True,
            preexec_fn=die_with_parent if sys.platform == "linux" else None,
        )
    except OSError as error:
        raise SolverError(f"{name} cannot be started: {command[0]}: {error.strerror}") from None
    with child:
        try:
            output, errors = child.communicate(text.encode(), deadline.remaining())
        except subprocess.TimeoutExpired:
            raise deadline.error() from None
        finally:
            _kill(child)
    if child.returncode not in exits:
        how = _ending(child.returncode)
        said = " ".join((errors or output).decode(errors="replace").split())[-300:]
        raise SolverError(f"{name} {how}: {said}" if said else f"{name} {how}")
    return output.decode(errors="replace")


def call(name: str, function: Callable[[A], T], argument: A, deadline: Deadline) -> T:
    """function(argument), in a child process. For solver libraries that may crash or cannot be stopped."""
    import multiprocessing

    context = (
        multiprocessing.get_context("spawn")
        if sys.platform == "win32"
        else multiprocessing.get_context("fork")
    )
    receiver, sender = context.Pipe(duplex=False)
    child = context.Process(target=_serve, args=(function, argument, sender))
    child.start()
    sender.close()
    try:
        if not receiver.poll(deadline.remaining()):
            raise deadline.error()
        outcome: T | Exception = receiver.recv()
    except EOFError:
        child.join()
        raise SolverError(f"{name} {_ending(child.exitcode or 0)}") from None
    finally:
        child.kill()
        child.join()
        receiver.close()
    if isinstance(outcome, Exception):
        raise outcome if isinstance(outcome, SolverError) else SolverError(f"{name} failed: {outcome}")
    return outcome


def _serve(function: Callable[[A], object], argument: A, sender: Connection) -> None:
    die_with_parent()
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # The parent decides what Ctrl-C does.
    try:
        sender.send(function(argument))
    except Exception as error:
        sender.send(
            error
            if isinstance(error, SolverError)
            else RuntimeError(" ".join(str(error).split())[:300] or repr(error))
        )


def _ending(code: int) -> str:
    return f"was stopped by signal {-code}" if code < 0 else f"failed with exit code {code}"


def _kill(child: subprocess.Popen[bytes]) -> None:
    """Its whole process group, since the command may be a script that starts the real solver."""
    with contextlib.suppress(OSError):
        if sys.platform == "win32":
            child.kill()
        else:
            os.killpg(child.pid, signal.SIGKILL)


def die_with_parent() -> None:
    """Called in a child. On Linux the kernel then ends it, even if omqx is killed outright."""
    if sys.platform == "linux":
        _LIBC.prctl(_PR_SET_PDEATHSIG, signal.SIGKILL)
