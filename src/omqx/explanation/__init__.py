"""Why the input is inconsistent, and why a tuple is or is not an answer."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from omqx.explanation.results import Explanation
    from omqx.model.query import Query
    from omqx.pipeline.task import Task


def explain_task(task: Task, cells: Sequence[str] | None, query: Query | None = None) -> Explanation:
    """About the tuple `cells` of `query`, which is by default the task's own."""
    from omqx.explanation.explain import explain

    return explain(task, cells, query)
