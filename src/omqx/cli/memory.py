"""Running out of memory, which has many faces, as one error."""

from __future__ import annotations

import errno
import os
import signal
import sys

from omqx.cli import signals
from omqx.cli.terminal import say
from omqx.runtime import scratch

EXIT_CODE = 5
MESSAGE = "error: out of memory\nhint: with --engine duckdb and --memory-limit, facts can spill to disk"

_SIGNS = ("can't start new thread", "failed to map segment", "bad_alloc", "annot allocate memory")
# glibc ends a process with 127 if it cannot make a thread's own storage.
_NATIVE_ENDINGS = (127, -6, -7, -9, -11)


def is_shortage(error: BaseException | None) -> bool:
    """Whether this error, or one that led to it, comes of a failed allocation."""
    while error:
        if isinstance(error, MemoryError) or getattr(error, "errno", None) == errno.ENOMEM:
            return True
        if isinstance(error, RuntimeError | ImportError | OSError) and any(s in str(error) for s in _SIGNS):
            return True
        if isinstance(error, SystemError) and _is_limited():
            return True
        error = error.__cause__ or error.__context__
    return False


def _is_limited() -> bool:
    if sys.platform == "win32":
        return False
    from resource import RLIM_INFINITY, RLIMIT_AS, RLIMIT_DATA, getrlimit

    return any(getrlimit(kind)[0] != RLIM_INFINITY for kind in (RLIMIT_AS, RLIMIT_DATA))


def supervise() -> None:
    """Under `ulimit -v` or `-d` this returns in a child process, and the parent reports how that ended.

    Libraries in Rust and C++ abort when an allocation fails, and no handler in their process can run then.
    """
    if not _is_limited():
        return
    from omqx.runtime.process import die_with_parent

    with scratch.folder() as temporary:
        if not (child := os.fork()):
            import tempfile

            die_with_parent()
            os.environ["TMPDIR"] = tempfile.tempdir = temporary
            return
        for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
            signal.signal(number, lambda number, _: os.kill(child, number))
        code = os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])
    if code in _NATIVE_ENDINGS:
        say(MESSAGE)
        code = EXIT_CODE
    os._exit(code if code >= 0 else signals.exit_code(-code))
