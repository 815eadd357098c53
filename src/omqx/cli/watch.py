"""Progress on a terminal, and the time limit of a step that does not look at the clock."""

from __future__ import annotations

import os
import signal
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager

from omqx.cli import signals
from omqx.cli.terminal import on_terminal, say
from omqx.results.text import one_line
from omqx.runtime import progress, scratch
from omqx.runtime.deadline import Deadline

_QUIET_SECONDS = 2
_GRACE_SECONDS = 1
_WIDTH = 60


class Watch:
    """A step that overruns the limit is interrupted. If that does not stop it, the process ends."""

    def __init__(self, timeout: float | None, step: progress.Progress) -> None:
        self._timeout, self._step = timeout, step
        self._start = time.monotonic()
        self._done = threading.Event()
        self._thread = threading.Thread(target=self._watch, daemon=True)
        self._shown = False
        self.interrupted = False
        self._thread.start()

    def stop(self) -> None:
        self._done.set()
        self._thread.join()

    def _watch(self) -> None:
        while not self._done.wait(0.2):
            elapsed = time.monotonic() - self._start
            if self._timeout and elapsed > self._timeout + _GRACE_SECONDS:
                self._overrun(elapsed - self._timeout)
            elif elapsed >= _QUIET_SECONDS and on_terminal(sys.stderr):
                text = one_line(str(self._step))
                text = text if len(text) <= _WIDTH else f"{text[:19]}…{text[20 - _WIDTH :]}"
                self._show(f"omqx: {text} ({elapsed:.0f} s)")
        self._show("")

    def _overrun(self, seconds: float) -> None:
        self._show("")
        if not self.interrupted and hasattr(signal, "pthread_kill"):
            self.interrupted = True
            signal.pthread_kill(threading.main_thread().ident or 0, signal.SIGINT)
        elif seconds > 3 * _GRACE_SECONDS:
            say(f"error: {Deadline(self._timeout).error()}")
            scratch.remove_all()
            os._exit(5)

    def _show(self, line: str) -> None:
        if line or self._shown:
            print(f"\r\x1b[K{line}", end="", file=sys.stderr, flush=True)
        self._shown = bool(line)


@contextmanager
def watched(timeout: float | None) -> Iterator[Watch]:
    with progress.followed() as step:
        watch = Watch(timeout, step)
        try:
            try:
                yield watch
            finally:
                watch.stop()
        except BaseException:
            if watch.interrupted:
                signals.received.clear()
                raise Deadline(timeout).error() from None
            raise
