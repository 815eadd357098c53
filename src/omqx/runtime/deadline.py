"""The time that is left of `--timeout`."""

from __future__ import annotations

import time

from omqx.errors import SolverError


class Deadline:
    """Starts counting when it is made. Without seconds it never expires."""

    def __init__(self, seconds: float | None = None) -> None:
        self.seconds = seconds
        self._start = time.monotonic()

    def __getstate__(self) -> tuple[float | None, float]:
        """Another machine has another clock."""
        return self.seconds, self.elapsed()

    def __setstate__(self, state: tuple[float | None, float]) -> None:
        self.seconds, self._start = state[0], time.monotonic() - state[1]

    def elapsed(self) -> float:
        return time.monotonic() - self._start

    def remaining(self) -> float | None:
        """Seconds left, never negative, or None when there is no limit."""
        return None if self.seconds is None else max(0.0, self._start + self.seconds - time.monotonic())

    def error(self) -> SolverError:
        return SolverError(f"out of time: no result in {self.seconds:g} s", hint="raise --timeout")

    def check(self) -> None:
        if self.remaining() == 0:
            raise self.error()
