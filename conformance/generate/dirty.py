"""Seeded random cases that are inconsistent, and have few enough facts to try every subset."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from random import Random
from typing import NamedTuple

from omqx.model.axioms import Statement, SubClass
from omqx.model.concepts import BOTTOM, And, Name
from omqx.model.facts import DIFFERENT_FROM, SAME_AS, Fact, Facts
from omqx.model.problem import Problem
from omqx.model.terms import is_blank

from ..oracle import GaveUpError
from ..oracle.conflicts import minimal_conflicts
from . import hard_case

_MOST_FACTS, _ATTEMPTS, _QUICK_BOUND = 7, 30, 2


class DirtyCase(NamedTuple):
    """The `droppable` facts may be suspects. The `trusted` ones are not, nor are those of owl:sameAs."""

    problem: Problem
    droppable: list[Fact]
    trusted: list[Fact]


def dirty_case(seed: int, number: int, themes: Sequence[str] = ()) -> DirtyCase:
    """A hard case with some facts changed. It prefers a conflict of several facts, and a fact in none."""
    random, clean = Random(f"dirty/{seed}/{number}"), hard_case(seed, number, themes)
    best: tuple[int, DirtyCase] | None = None
    for _ in range(_ATTEMPTS):
        case = _spoilt(clean, random)
        try:
            if not minimal_conflicts(case.problem, [], _QUICK_BOUND):
                continue
            conflicts = minimal_conflicts(case.problem, case.droppable, _QUICK_BOUND)
        except GaveUpError:
            continue
        suspects = frozenset().union(*conflicts)
        score = bool(suspects) + (max(map(len, conflicts)) > 1) + (0 < len(suspects) < len(case.droppable))
        if best is None or score > best[0]:
            best = score, case
        if score == 3 or random.random() < 0.3:
            break
    return best[1] if best else case


def _spoilt(problem: Problem, random: Random) -> DirtyCase:
    facts = list(dict.fromkeys(problem.facts))
    names = sorted({*problem.facts.mentioned(), "a", "b"})
    patterns = [
        *(fact for fact in facts if fact.predicate not in (SAME_AS, DIFFERENT_FROM)),
        Fact("A", ("a",)),
        Fact("r", ("a", "b")),
    ]
    for predicate, arguments in random.choices(patterns, k=random.randint(1, 5)):
        if len(arguments) == 1:
            predicate = random.choice([predicate, *"ABC"])
        facts.append(
            Fact(predicate, tuple(random.choice(names) if isinstance(a, str) else a for a in arguments))
        )
    facts = list(dict.fromkeys(facts))
    random.shuffle(facts)
    del facts[_MOST_FACTS + 3 :]
    statements = problem.statements
    if random.random() < 0.4:
        first, second = map(Name, random.sample("ABC", 2))
        statements += (Statement("SubClass", (SubClass(And((first, second)), BOTTOM),)),)
    stated = [fact for fact in facts if fact.predicate != SAME_AS]
    # A blank node could not be shared with the file of trusted facts.
    plain = [fact for fact in stated if not any(isinstance(a, str) and is_blank(a) for a in fact.arguments)]
    trusted = plain[: random.choice((0, 0, 0, 1, 3))]
    droppable = [fact for fact in stated if fact not in trusted][:_MOST_FACTS]
    kept = [*droppable, *trusted, *(fact for fact in facts if fact.predicate == SAME_AS)]
    return DirtyCase(replace(problem, statements=statements, facts=Facts.of(kept)), droppable, trusted)
