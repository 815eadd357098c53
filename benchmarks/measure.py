"""Times whole processes."""

from __future__ import annotations

import os
import subprocess
import threading
import time
from collections.abc import Sequence
from pathlib import Path
from statistics import median
from typing import NamedTuple


class Measurement(NamedTuple):
    """`cpu` is user and system time together."""

    seconds: float
    megabytes: float
    cpu: float = 0


class Failure(Exception):
    pass


def run_once(command: Sequence[object], timeout: float, log: Path, exit_code: int = 0) -> Measurement:
    """Wall time and peak resident memory, in units of 10^6 bytes."""
    with log.open("wb") as errors:
        start = time.perf_counter()
        child = subprocess.Popen(list(map(str, command)), stdout=subprocess.DEVNULL, stderr=errors)
    # The first lets omqx remove its temporary files.
    timers = [threading.Timer(timeout, child.terminate), threading.Timer(timeout + 5, child.kill)]
    for timer in timers:
        timer.start()
    try:
        _, status, usage = os.wait4(child.pid, 0)
    finally:
        seconds = time.perf_counter() - start
        for timer in timers:
            timer.cancel()
    child.returncode = code = os.waitstatus_to_exitcode(status)
    if seconds >= timeout:
        raise Failure(f"over {timeout:g} s")
    if code != exit_code:
        raise Failure("crashes" if code < 0 else f"exit code {code}")
    return Measurement(seconds, usage.ru_maxrss * 1024 / 1e6, usage.ru_utime + usage.ru_stime)


def summarised(runs: Sequence[Measurement]) -> Measurement:
    """The median times and the highest peak."""
    seconds, megabytes, cpu = zip(*runs, strict=True)
    return Measurement(median(seconds), max(megabytes), median(cpu))


def markdown(header: Sequence[str], rows: Sequence[Sequence[object]]) -> str:
    lines = [header, ["---"] * len(header), *rows]
    return "".join(f"| {' | '.join(map(str, line))} |\n" for line in lines)
