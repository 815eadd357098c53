"""Writes a generated case as a `.omq` file."""

from __future__ import annotations

import re
from collections.abc import Iterator

from omqx.model.problem import Problem
from omqx.model.show import SHORT

from .generate import SIGNATURE
from .oracle import Row


def case_text(problem: Problem, expected: set[Row] | None, comment: str) -> str:
    body = list(_body(problem))
    # Generated names are single letters.
    used = set(re.findall(r"(?<![\w?:])[A-Za-z]\b", " ".join(body)))
    kinds = {"class": SIGNATURE.classes, "role": SIGNATURE.roles, "data": SIGNATURE.data_properties}
    declarations = [
        f"{kind} {', '.join(names)}" for kind, all_ in kinds.items() if (names := sorted(used & all_))
    ]
    rows = [f"expect ({', '.join(map(SHORT.term, row))})" for row in sorted(expected or (), key=str)]
    outcome = ["expect inconsistent"] if expected is None else rows or ["expect nothing"]
    return "".join(f"{line}\n" for line in (f"# {comment}", "omq 2", *declarations, *body, *outcome))


def _body(problem: Problem) -> Iterator[str]:
    yield from (SHORT.axiom(axiom) for statement in problem.statements for axiom in statement.axioms)
    yield from ["option no-unique-names"] * (not problem.unique_names)
    if problem.closed:
        yield f"closed {', '.join(sorted(problem.closed))}"
    yield from map(SHORT.fact, problem.facts)
    if problem.query:
        yield from ["option named-variables"] * problem.query.named_variables
        yield from (f"query {SHORT.branch(branch)}" for branch in problem.query.branches)
