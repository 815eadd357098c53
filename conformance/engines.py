"""Runs `Reasoner.decide` on each engine, with the thresholds that users get or with lower ones."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import closing, contextmanager
from dataclasses import replace

from omqx.decide.effort import PRESETS
from omqx.decide.verdict import Verdict
from omqx.engine.memory import MemoryStore
from omqx.engine.shortcuts import Shortcuts
from omqx.engine.store import Store
from omqx.ir import Tables
from omqx.model.problem import Problem
from omqx.pipeline.reasoner import Reasoner

MEMORY, DUCKDB = "memory", "duckdb"
ENGINES = USUAL_ENGINES = (MEMORY, DUCKDB)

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
    from omqx.engine.columns import Columns
    from omqx.engine.duck import DuckDatabase
    from omqx.engine.sql import SqlStore

    with closing(DuckDatabase()) as database:
        yield SqlStore(Columns.of(database, tables), shortcuts)
