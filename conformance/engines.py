"""Runs `Reasoner.decide` on each engine, with the thresholds that users get or with lower ones."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import closing, contextmanager
from dataclasses import replace
from functools import cache
from typing import TYPE_CHECKING

from omqx.decide.effort import PRESETS
from omqx.decide.reasoner import Reasoner
from omqx.decide.verdict import Verdict
from omqx.engine.shortcuts import Shortcuts
from omqx.engine.store import Store
from omqx.engine.stores.memory import MemoryStore
from omqx.ir import Tables
from omqx.model.problem import Problem

if TYPE_CHECKING:
    from omqx.database.spark import SparkDatabase

MEMORY, DUCKDB, SPARK = ENGINES = ("memory", "duckdb", "spark")
USUAL_ENGINES = (MEMORY, DUCKDB)

LOWERED = "lowered"


def thresholds_for(engine: str) -> list[str]:
    """The ways to lower them that get a cell."""
    return [LOWERED] * (engine in ENGINES) + list(PRESETS) * (engine == MEMORY)


def decide(
    reasoner: Reasoner, problem: Problem, tables: Tables, engine: str, thresholds: str
) -> tuple[Verdict, set[str]]:
    """The verdict, and the shortcuts that were taken."""
    shortcuts = Shortcuts.lowered() if thresholds == LOWERED else Shortcuts()
    if thresholds in PRESETS:
        reasoner = replace(reasoner, effort=PRESETS[thresholds])
    with _store(engine, tables, shortcuts) as store:
        verdict = reasoner.decide(problem, store)
        # An engine's answers may still lie in its database.
        answers, undecided = (
            rows if rows is None else set(rows) for rows in (verdict.answers, verdict.undecided)
        )
    return Verdict(answers, undecided, verdict.gaps), {*shortcuts.taken, *verdict.steps}


@contextmanager
def _store(engine: str, tables: Tables, shortcuts: Shortcuts) -> Iterator[Store]:
    if engine == MEMORY:
        yield MemoryStore(tables, shortcuts)
        return
    from omqx.database.duck import DuckDatabase
    from omqx.engine.columns import Columns
    from omqx.engine.stores.sql import SqlStore

    with closing(DuckDatabase()) as database:
        cluster = _cluster() if engine == SPARK else None
        yield SqlStore(Columns(database, tables, cluster=cluster), shortcuts)


@cache
def _cluster() -> SparkDatabase:
    """It takes long to start, so all cases share one."""
    from omqx.database.spark import SparkDatabase

    return SparkDatabase()


def stop_cluster() -> None:
    if _cluster.cache_info().currsize:
        _cluster().close()
        _cluster.cache_clear()
