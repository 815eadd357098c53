"""What the calls in one process have to share: the recursion limit, and the right to fork."""

from __future__ import annotations

import os
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager

from omqx import limits

_FRAMES = 25 * limits.NESTING


class _Room:
    """Python has one recursion limit for all threads, and deeply nested expressions need a high one.

    So the first call to begin raises it, and the last to end puts it back, unless the program has set its
    own meanwhile. No thread ever sees it fall while a call is running.
    """

    def __init__(self) -> None:
        self.lock = threading.RLock()
        self.threads: list[int] = []  # One for each call that is running.
        self._before: int | None = None

    def enter(self) -> None:
        with self.lock:
            self.threads.append(threading.get_ident())
            if sys.getrecursionlimit() < _FRAMES:
                self._before = sys.getrecursionlimit()
                sys.setrecursionlimit(_FRAMES)

    def leave(self) -> None:
        with self.lock:
            self.threads.remove(threading.get_ident())
            if not self.threads:
                if self._before and sys.getrecursionlimit() == _FRAMES:
                    sys.setrecursionlimit(self._before)
                self._before = None

    def forked(self) -> None:
        self.lock = threading.RLock()
        self.threads = [thread for thread in self.threads if thread == threading.get_ident()]


_ROOM = _Room()
if hasattr(os, "fork"):
    os.register_at_fork(after_in_child=_ROOM.forked)


@contextmanager
def working() -> Iterator[None]:
    """Around each call of the library."""
    _ROOM.enter()
    try:
        yield
    finally:
        _ROOM.leave()


@contextmanager
def alone() -> Iterator[bool]:
    """Whether no other thread is in a call. None begins during the block.

    Another call may be holding a lock, of an import or inside a solver. A child forked then would
    wait on it for ever.
    """
    with _ROOM.lock:
        yield set(_ROOM.threads) <= {threading.get_ident()}
