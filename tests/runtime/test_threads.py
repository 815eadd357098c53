"""omqx as a library, in a program with threads and processes of its own."""

import gc
import multiprocessing
import os
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from functools import partial

import pytest

import omqx
from omqx import limits
from omqx.runtime import process, progress
from omqx.runtime.deadline import Deadline
from omqx.runtime.room import working


def test_calls_from_several_threads(write, courses):
    depth = limits.NESTING - 2
    deep = write("deep.omq", f"A ⊑ {'¬(' * (depth // 2)}B{')' * (depth // 2)} ⊔ C\nA(a)\nq(?x) :- A(?x)")
    calls = [
        partial(omqx.answer, path, timeout=limit) for path in (courses, deep) for limit in (None, 60)
    ] * 3
    before = sys.getrecursionlimit(), gc.isenabled()
    with ThreadPoolExecutor(4) as pool:
        answers = list(pool.map(lambda call: call().answers, calls))
    assert answers == ([[("a", "c1")]] * 2 + [[("a",)]] * 2) * 3
    assert (sys.getrecursionlimit(), gc.isenabled()) == before


def test_a_call_that_ends_takes_no_room_from_another():
    before, first, second = sys.getrecursionlimit(), working(), working()
    first.__enter__()
    second.__enter__()
    first.__exit__(None, None, None)
    assert sys.getrecursionlimit() >= 25 * limits.NESTING
    assert gc.isenabled()
    second.__exit__(None, None, None)
    assert sys.getrecursionlimit() == before


def test_each_thread_has_its_own_progress():
    with progress.followed() as step:
        progress.report("reading", 1, 4)
        other = threading.Thread(target=progress.report, args=["solving"])
        other.start()
        other.join()
    assert str(step) == "reading: 25%"


def test_a_time_limit_in_a_pool(courses):
    with multiprocessing.get_context("spawn").Pool(1) as pool:
        assert pool.apply(omqx.answer, [courses], {"timeout": 60}).answers == [("a", "c1")]
        with pytest.raises(omqx.SolverError, match="out of time"):
            pool.apply(process.call, ["sleep", time.sleep, 60, Deadline(0.1)])


def test_no_fork_while_another_thread_may_hold_a_lock(monkeypatch):
    monkeypatch.setattr(os, "fork", None)
    with working(), ThreadPoolExecutor(1) as pool:
        assert pool.submit(process.call, "sum", sum, [1, 2], Deadline(60)).result() == 3
        with pytest.raises(omqx.SolverError, match="int failed: invalid literal"):
            pool.submit(process.call, "int", int, "x", Deadline(60)).result()
