"""Runs a command or a function in a child process that cannot outlive omqx."""

from __future__ import annotations

import contextlib
import os
import pickle
import selectors
import signal
import sys
from collections.abc import Callable, Sequence
from functools import cache
from typing import TYPE_CHECKING, Any, NoReturn, TypeVar

from omqx.errors import OmqxError, SolverError
from omqx.runtime import room
from omqx.runtime.deadline import Deadline

if TYPE_CHECKING:
    import subprocess

A = TypeVar("A")
T = TypeVar("T")

_PR_SET_PDEATHSIG = 1
_WORKER = (
    "import pickle, sys; sys.path[:] = pickle.load(sys.stdin.buffer); "
    "from omqx.runtime.process import work; work()"
)


def run(name: str, command: Sequence[str], text: str, deadline: Deadline, exits: Sequence[int] = (0,)) -> str:
    """The standard output of the command, given `text` as its standard input."""
    return _output(name, command, text.encode(), deadline, exits).decode(errors="replace")


def _output(
    name: str, command: Sequence[str], given: bytes, deadline: Deadline, exits: Sequence[int] = (0,)
) -> bytes:
    import subprocess

    _libc()
    try:
        with room.alone():  # So that no fork meanwhile keeps its pipes open.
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
            output, errors = child.communicate(given, deadline.remaining())
        except subprocess.TimeoutExpired:
            raise deadline.error() from None
        finally:
            _kill(child)
    if child.returncode not in exits:
        how = _ending(child.returncode)
        said = " ".join((errors or output).decode(errors="replace").split())[-300:]
        raise SolverError(f"{name} {how}: {said}" if said else f"{name} {how}")
    return output


def call(name: str, function: Callable[[A], T], argument: A, deadline: Deadline) -> T:
    """function(argument), in a child process. For solver libraries that may crash or cannot be stopped.

    `multiprocessing` is not used, because the workers of a pool may not start its processes. While other
    threads are in a call, the child is a new interpreter, so function and argument must be picklable.
    """
    with room.alone() as alone:
        forked = _fork(function, argument) if alone and hasattr(os, "fork") else None
    if forked:
        reply = _reply(name, *forked, deadline)
    else:
        request = pickle.dumps(sys.path) + pickle.dumps((function, argument))
        reply = _output(name, [sys.executable, "-c", _WORKER], request, deadline)
    outcome: T | Exception = pickle.loads(reply)
    if isinstance(outcome, Exception):
        raise (
            outcome
            if isinstance(outcome, OmqxError | MemoryError)
            else SolverError(f"{name} failed: {outcome}")
        )
    return outcome


def in_library() -> contextlib.AbstractContextManager[None]:
    """Around the use of a solver library in a thread of its own, which may outlast the call."""
    return room.working()


def _fork(function: Callable[[A], object], argument: A) -> tuple[int, int]:
    """The child, and the pipe that it answers on."""
    _libc()
    receiver, sender = os.pipe()
    try:
        if not (child := os.fork()):
            try:
                _serve(function, argument, sender)
            finally:
                os._exit(1)
    except BaseException:
        os.close(receiver)
        raise
    finally:
        os.close(sender)
    return child, receiver


def _reply(name: str, child: int, receiver: int, deadline: Deadline) -> bytes:
    parts = []
    try:
        with selectors.DefaultSelector() as selector:
            selector.register(receiver, selectors.EVENT_READ)
            while True:
                if not selector.select(deadline.remaining()):
                    raise deadline.error()
                if not (part := os.read(receiver, 2**20)):
                    break
                parts.append(part)
    except BaseException:
        os.kill(child, signal.SIGKILL)
        raise
    finally:
        os.close(receiver)
        code = os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])
    if code:
        raise SolverError(f"{name} {_ending(code)}")
    return b"".join(parts)


def _serve(function: Callable[[A], object], argument: A, sender: int) -> NoReturn:
    die_with_parent()
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # The parent decides what Ctrl-C does.
    try:
        reply = pickle.dumps(function(argument))
    except (OmqxError, MemoryError) as error:
        reply = pickle.dumps(error)
    except Exception as error:
        reply = pickle.dumps(RuntimeError(" ".join(str(error).split())[:300] or repr(error)))
    with open(sender, "wb") as pipe:
        pipe.write(reply)
    os._exit(0)


def work() -> NoReturn:
    """What a new interpreter does for `call`."""
    sender = os.dup(1)
    os.dup2(2, 1)  # A library may print.
    function, argument = pickle.load(sys.stdin.buffer)
    _serve(function, argument, sender)


def _ending(code: int) -> str:
    if code == -9:
        return "was stopped by signal 9, which the system sends when it runs out of memory"
    return f"was stopped by signal {-code}" if code < 0 else f"failed with exit code {code}"


def _kill(child: subprocess.Popen[bytes]) -> None:
    """Its whole process group, since the command may be a script that starts the real solver."""
    with contextlib.suppress(OSError):
        if sys.platform == "win32":
            child.kill()
        else:
            os.killpg(child.pid, signal.SIGKILL)


@cache
def _libc() -> Any:
    """Loaded before a fork, since a child of a process with threads should import nothing."""
    import ctypes

    return ctypes.CDLL(None) if sys.platform == "linux" else None


def die_with_parent() -> None:
    """Called in a child. On Linux the kernel then ends it, even if omqx is killed outright."""
    if sys.platform == "linux":
        _libc().prctl(_PR_SET_PDEATHSIG, signal.SIGKILL)
