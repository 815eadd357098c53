"""What a call is busy with, for the command line to show when a step takes long."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar


class Progress:
    """The latest report of one call. Another thread may read it."""

    def __init__(self) -> None:
        self.latest: tuple[str, float | None, float | None] = ("starting", None, None)

    def __str__(self) -> str:
        step, done, total = self.latest
        if done is None:
            return step
        return f"{step}: {min(done / total, 1):.0%}" if total else f"{step}: {done:,.0f}"


_CURRENT: ContextVar[Progress | None] = ContextVar("progress", default=None)


def report(step: str, done: float | None = None, total: float | None = None) -> None:
    """`done` of `total` is shown as a share, and without a total as a count."""
    if progress := _CURRENT.get():
        progress.latest = (step, done, total)


@contextmanager
def followed() -> Iterator[Progress]:
    """Collects the reports of this thread. A helper thread joins in through `contextvars.copy_context`."""
    token = _CURRENT.set(progress := Progress())
    try:
        yield progress
    finally:
        _CURRENT.reset(token)
