"""The minimal conflicts of a few facts, by trying every subset."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from itertools import combinations

from omqx.model.facts import Fact, Facts
from omqx.model.problem import Problem
from omqx.model.terms import Row, is_blank

from .models import Models


def minimal_conflicts(problem: Problem, droppable: Sequence[Fact], unnamed: int) -> list[frozenset[Fact]]:
    """Smaller subsets come first, so one that includes no earlier conflict is minimal if it has no model.

    The other facts stay, and each closure lists all facts of the problem.
    """
    fixed, found = [fact for fact in problem.facts if fact not in droppable], list[frozenset[Fact]]()
    for size in range(len(droppable) + 1):
        for subset in map(frozenset, combinations(droppable, size)):
            if not any(conflict <= subset for conflict in found):
                facts = Facts.of([*fixed, *(fact for fact in droppable if fact in subset)])
                with Models(replace(problem, facts=facts, query=None), unnamed, problem.facts) as models:
                    if not models.exist():
                        found.append(subset)
    return found


def tolerant_answers(problem: Problem, suspects: set[Fact], unnamed: int) -> set[Row] | None:
    """The certain answers of the other facts. The names in suspects stay, if there is a model with them."""
    names = sorted(name for name in Facts.of(suspects).mentioned() if not is_blank(name))
    for declared in (names, []):
        facts = Facts.of(fact for fact in problem.facts if fact not in suspects)
        facts.declared = declared
        with Models(replace(problem, facts=facts, query=None), unnamed, problem.facts) as models:
            if not models.exist():
                continue
        with Models(replace(problem, facts=facts), unnamed, problem.facts) as models:
            return models.certain()
    return None
