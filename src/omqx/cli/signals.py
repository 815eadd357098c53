"""Signals as exceptions, which pass through the code that stops child processes and removes files."""

from __future__ import annotations

import signal
from typing import NoReturn

received: list[int] = []


def exit_code(number: int) -> int:
    return 128 + number


def install() -> None:
    """A signal that the process was told to ignore, as by `nohup`, stays ignored."""
    for name in ("SIGINT", "SIGTERM", "SIGHUP"):
        if hasattr(signal, name) and signal.getsignal(getattr(signal, name)) != signal.SIG_IGN:
            signal.signal(getattr(signal, name), _stop)


def _stop(number: int, _: object) -> NoReturn:
    received.append(number)
    raise KeyboardInterrupt if number == signal.SIGINT else SystemExit(exit_code(number))
