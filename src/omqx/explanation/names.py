"""Whether unique names alone make the input inconsistent, which OWL itself would not assume."""

from __future__ import annotations

from typing import TYPE_CHECKING

from omqx.errors import RefusedError, SolverError
from omqx.present.naming import display_names

if TYPE_CHECKING:
    from omqx.pipeline.task import Task

_LEAST_SECONDS = 3
_WAY_OUT = "--no-unique-names lets two names denote one thing, as OWL does"


def clash_of_names(task: Task) -> str | None:
    """What to tell the user of an inconsistent task, if anything. This is advice, so its time is bounded."""
    if not task.unique_names:
        return None
    try:
        relaxed = _bounded(task).but(unique_names=False)
        verdict = relaxed.reasoner.decide(relaxed.problem(None), relaxed.store)
    except (RefusedError, SolverError):
        return f"omqx takes different names for different things, which may be the cause; {_WAY_OUT}"
    if verdict.answers is None:
        return None
    proved = verdict.complete and not task.losses
    opening = (
        "the input is inconsistent only because" if proved else "the inconsistency was found only because"
    )
    return f"{opening} omqx takes different names{_example(task)} for different things; {_WAY_OUT}"


def _bounded(task: Task) -> Task:
    """About as long again as the task has taken, and well within its own limit."""
    deadline = task.reasoner.deadline
    seconds, left = max(_LEAST_SECONDS, deadline.elapsed()), deadline.remaining()
    return task.but(timeout=seconds if left is None else min(seconds, left / 3))


def _example(task: Task) -> str:
    from omqx.explanation.minimal import clashing_names

    try:
        pair = clashing_names(_bounded(task))
    except (RefusedError, SolverError):
        return ""
    if not pair:
        return ""
    shown = display_names(pair, task.inputs.names.label, task.inputs.names.prefixed, quoted=True)
    return f", such as {shown[pair[0]]} and {shown[pair[1]]},"
