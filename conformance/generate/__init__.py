"""Seeded random cases in which the constructs under test decide the result."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from random import Random

from omqx.model.axioms import Axiom, Statement, SubClass
from omqx.model.concepts import Some
from omqx.model.facts import Facts
from omqx.model.mentions import individuals_in
from omqx.model.problem import Problem

from ..oracle import GaveUpError, certain_answers
from ..oracle.survey import parts_of
from .dice import SIGNATURE, Dice
from .queries import QUERY_FORMS, VALUE_FORMS, random_query
from .themes import THEMES, add_background

__all__ = ["QUERY_FORMS", "SIGNATURE", "THEMES", "hard_case"]

# The turns of themes and of query forms have coprime lengths, so that each meets each.
_TURNS = (
    "shoi", "counting", "value", "functional", "chain", "shoi", "mixed", "characteristic", "names", "key",
    "witness", "shoi", "rule", "mixed", "witness",
)  # fmt: skip
_ATTEMPTS = 50
_QUICK_BOUND = 2


def hard_case(seed: int, number: int, themes: Sequence[str] = ()) -> Problem:
    """The same case for the same arguments. The themes take turns, and so do the forms of query."""
    random = Random(f"{seed}/{number}")
    theme = (themes or _TURNS)[number % len(themes or _TURNS)]
    form = QUERY_FORMS[number % len(QUERY_FORMS)]
    accept_inconsistent = random.random() < 0.15
    for _ in range(_ATTEMPTS):
        problem, easier = _attempt(Dice(random, theme), theme, form)
        result = _result(problem)
        if (result or (result is None and accept_inconsistent)) and any(
            option != problem and _result(option) != result for option in easier
        ):
            break
    if random.random() < (0.15 if problem.query and problem.query.variables else 0.5):
        return _near_miss(problem, random)
    return problem


def _result(problem: Problem) -> object:
    try:
        return certain_answers(problem, _QUICK_BOUND)
    except GaveUpError:
        return set()


def _attempt(dice: Dice, theme: str, form: str) -> tuple[Problem, Iterator[Problem]]:
    """A case, and the easier ones of which some must have another result."""
    THEMES[theme](dice)
    special = list(dice.axioms)
    if dice.has_values and dice.chance(0.3):
        form = dice.pick(VALUE_FORMS)
    add_background(dice, theme, with_values=form in VALUE_FORMS)
    statements = tuple(Statement(type(axiom).__name__, (axiom,)) for axiom in dict.fromkeys(dice.axioms))
    problem = Problem(
        statements, Facts.of(dice.facts), dice.closed(), random_query(dice, form), dice.unique_names
    )

    def without(test: Callable[[Axiom], bool]) -> Problem:
        return replace(problem, statements=tuple(s for s in statements if not test(s.axioms[0])))

    def easier() -> Iterator[Problem]:
        if theme == "names":
            yield replace(problem, unique_names=True)
        if special and theme != "witness":
            yield without(special.__contains__)
            return
        yield replace(problem, closed=frozenset())
        yield without(lambda a: isinstance(a, SubClass) and any(isinstance(p, Some) for p in parts_of(a.sup)))
        yield without(lambda axiom: bool(individuals_in([axiom])))

    return problem, easier()


def _near_miss(problem: Problem, random: Random) -> Problem:
    """Hard cases have answers. This drops an axiom that one needs, if it can, so that it just fails."""
    statements, result = problem.statements, _result(problem)
    for index in random.sample(range(len(statements)), len(statements)):
        weaker = replace(problem, statements=statements[:index] + statements[index + 1 :])
        if _result(weaker) != result:
            return weaker
    return problem
