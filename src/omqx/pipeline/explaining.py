"""From a task to what `explain` returns."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial

from omqx.explanation.explain import explain
from omqx.explanation.results import Explanation
from omqx.knowledge.base import KnowledgeBase
from omqx.model.facts import Fact
from omqx.model.query import Query
from omqx.pipeline.task import Task


def explain_task(task: Task, cells: Sequence[str] | None, query: Query | None = None) -> Explanation:
    """About the tuple `cells` of `query`, which is by default the task's own."""
    if query is None and (cells is not None or task.questions):
        query = task.only_query()
    return explain(task.kb, cells, query, partial(_start, task.kb))


def _start(kb: KnowledgeBase) -> tuple[list[Fact] | None, str | None]:
    """The facts of one violation with the trusted ones, which spares the search among all facts."""
    from omqx.violations.audit import glance
    from omqx.violations.setting import Groundwork

    found = glance(kb)
    return found.sample and [*found.sample, *Groundwork(kb).given], found.advice
