"""Room for the recursion that an expression at the nesting limit needs."""

from __future__ import annotations

import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager

from omqx import limits

_FRAMES = 25 * limits.NESTING


class _Room:
    """Python has one recursion limit for all threads.

    So the first call to begin raises it, and the last to end puts it back, unless the program has set its
    own meanwhile. No thread ever sees it fall while a call is running.
    """

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._calls = 0
        self._before: int | None = None

    def enter(self) -> None:
        with self._lock:
            self._calls += 1
            if sys.getrecursionlimit() < _FRAMES:
                self._before = sys.getrecursionlimit()
                sys.setrecursionlimit(_FRAMES)

    def leave(self) -> None:
        with self._lock:
            self._calls -= 1
            if not self._calls:
                if self._before and sys.getrecursionlimit() == _FRAMES:
                    sys.setrecursionlimit(self._before)
                self._before = None


_ROOM = _Room()


@contextmanager
def working() -> Iterator[None]:
    """Around each call of the library."""
    _ROOM.enter()
    try:
        yield
    finally:
        _ROOM.leave()
