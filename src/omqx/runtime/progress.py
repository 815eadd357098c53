"""What omqx is busy with, for the command line to show when a step takes long."""

from __future__ import annotations

current = "starting"


def report(step: str) -> None:
    global current
    current = step
