"""Times whole processes."""

from __future__ import annotations

import os
import subprocess
import threading
import time
from collections.abc import Sequence
from statistics import median
from typing import NamedTuple


class Measurement(NamedTuple):
    seconds: float
    megabytes: float


class Failure(Exception):
    pass


def run_once(command: Sequence[object], timeout: float) -> Measurement:
    """Wall time and peak resident memory."""
    start = time.perf_counter()
    child = subprocess.Popen(list(map(str, command)), stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    timer = threading.Timer(timeout, child.kill)
    timer.start()
    _, status, usage = os.wait4(child.pid, 0)
    seconds = time.perf_counter() - start
    timer.cancel()
    child.returncode = os.waitstatus_to_exitcode(status)
    if child.returncode:
        raise Failure(
            f"no result in {timeout:g} s" if seconds >= timeout else f"exit code {child.returncode}"
        )
    return Measurement(seconds, usage.ru_maxrss / 1024)


def summarised(runs: Sequence[Measurement]) -> Measurement:
    """The median time and the highest peak."""
    return Measurement(median(run.seconds for run in runs), max(run.megabytes for run in runs))


def markdown(header: Sequence[str], rows: Sequence[Sequence[object]]) -> str:
    lines = [header, ["---"] * len(header), *rows]
    return "".join(f"| {' | '.join(map(str, line))} |\n" for line in lines)
