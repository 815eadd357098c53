"""Runs `Reasoner.decide` on each engine."""

from __future__ import annotations

from omqx.decide.verdict import Verdict
from omqx.engine.memory import MemoryStore
from omqx.ir import Tables
from omqx.model.problem import Problem
from omqx.pipeline.reasoner import Reasoner

MEMORY = "memory"
ENGINES = USUAL_ENGINES = (MEMORY,)


def thresholds_for(engine: str) -> list[str]:
    return []


def decide(
    reasoner: Reasoner, problem: Problem, tables: Tables, engine: str, thresholds: str
) -> tuple[Verdict, set[str]]:
    """The verdict, and the shortcuts that were taken."""
    return reasoner.decide(problem, MemoryStore(tables)), set()
