"""A justification: a minimal set of axioms, facts and closures that forces an answer or a contradiction.

Whatever is dropped, `Reasoner.decide` has proved that the rest is enough. The other modules only save
tests: they guess a small part to try, or show that an item is needed.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from itertools import combinations, islice

from omqx.decide.reasoner import Reasoner
from omqx.errors import RefusedError
from omqx.explanation.nearby import narrowed
from omqx.explanation.results import DERIVED, WorldFact
from omqx.explanation.spare import needed_facts
from omqx.explanation.subproblem import Subproblem, Trials
from omqx.explanation.support import Support
from omqx.knowledge.base import KnowledgeBase
from omqx.knowledge.inferred import instance_queries
from omqx.model.axioms import Statement
from omqx.model.document import Signature
from omqx.model.equality import with_names_merged
from omqx.model.facts import DIFFERENT_FROM, Fact, Facts
from omqx.model.mentions import individuals_in
from omqx.model.problem import Problem
from omqx.model.show import SHORT
from omqx.model.terms import Constant, Literal, is_blank
from omqx.subsets import minimal
from omqx.values.canonical import canonical

# Up to so many facts get a test each.
FEW_FACTS = 16
# The search for two names tries so many pairs.
_MOST_PAIRS = 45


def justification(reasoner: Reasoner, problem: Problem, clash: bool) -> Subproblem:
    """The query is Boolean. With `clash` the goal is a contradiction, and only its individuals count."""
    if clash and problem.query:
        named = Facts(individuals=sorted(individuals_in((), problem.query)))
        problem = replace(problem, facts=Facts.union([problem.facts, named]), query=None)
    trials = Trials(reasoner, problem)
    part = _with_few_facts(trials, _all_of(problem))
    # An undecided test matters only from here on, where it keeps an item for good.
    trials.undecided = 0
    closed = minimal(part.closed, lambda some: trials.forces(replace(part, closed=some)))
    part = _with_minimal_facts(trials, _with_minimal_statements(trials, replace(part, closed=closed)))
    return replace(part, unsure=trials.undecided > 0)


def _all_of(problem: Problem) -> Subproblem:
    statements = [statement for statement in problem.statements if statement.axioms]
    return Subproblem(problem, statements, list(dict.fromkeys(problem.facts)), sorted(problem.closed))


def _keeping(part: Subproblem, positions: Sequence[int]) -> Subproblem:
    return replace(part, statements=[part.statements[index] for index in sorted(positions)])


def _with_few_facts(trials: Trials, part: Subproblem) -> Subproblem:
    members = [member for iri in part.closed for member in part.whole.facts.classes.get(iri, ())]
    focus = individuals_in((), part.whole.query)
    facts = narrowed(part.facts, focus, members, lambda some: trials.forces(replace(part, facts=some)))
    return replace(part, facts=facts)


def _with_minimal_statements(trials: Trials, part: Subproblem) -> Subproblem:
    support, undecided = Support(part), trials.undecided
    for guess in (support.likely, support.active):
        smaller = _keeping(part, guess())
        if len(smaller.statements) < len(part.statements) and trials.forces(smaller):
            part, support = smaller, Support(smaller)
            break
    trials.undecided = undecided
    needed = support.needed()
    rest = sorted(set(range(len(part.statements))).difference(needed))
    return _keeping(part, needed + minimal(rest, lambda some: trials.forces(_keeping(part, needed + some))))


def _with_minimal_facts(trials: Trials, part: Subproblem) -> Subproblem:
    try:
        needed = needed_facts(trials, part) if len(part.facts) > FEW_FACTS else []
    except RefusedError:
        needed = []
    known = set(needed)
    rest = [fact for fact in part.facts if fact not in known]
    return replace(
        part, facts=needed + minimal(rest, lambda some: trials.forces(replace(part, facts=needed + some)))
    )


def missing_members(reasoner: Reasoner, part: Subproblem, signature: Signature) -> list[WorldFact]:
    """The facts that the rest of the subproblem implies for a closed predicate, and that the data lacks."""
    trials, missing = Trials(reasoner, part.whole), []
    for iri in part.closed:
        rest = replace(part, closed=[other for other in part.closed if other != iri])
        listed = {_by_value(fact.arguments) for fact in part.whole.facts if fact.predicate == iri}
        for query in instance_queries(iri, signature):
            implied = trials.verdict(rest, replace(trials.problem(rest), query=query)).answers or ()
            for row in sorted(
                {_by_value(row): row for row in sorted(implied) if _by_value(row) not in listed}.values()
            ):
                cells = tuple(SHORT.term(cell) if isinstance(cell, Literal) else cell for cell in row)
                missing.append(WorldFact(iri, cells, DERIVED))
    return missing


def _by_value(row: tuple[Constant, ...]) -> tuple[Constant, ...]:
    return tuple(canonical(cell) if isinstance(cell, Literal) else cell for cell in row)


def clashing_names(kb: KnowledgeBase) -> tuple[str, str] | None:
    """Two names whose being different is part of a contradiction that has no other cause.

    The input is inconsistent under unique names. None if the search, which is short, finds no such pair.
    """
    problem = kb.problem(None, with_facts=True)
    trials = Trials(kb.reasoner, problem)
    # An engine may hold facts that are not in the problem.
    if not trials.forces(_all_of(problem)):
        return None
    part = justification(kb.reasoner, problem, clash=True)
    involved = part.individuals()
    names = [
        name
        for name in (*sorted(involved), *sorted(part.listed().mentioned() - involved))
        if not is_blank(name)
    ]
    stated = [set(row) for row in problem.facts.different if not involved.isdisjoint(row)]
    pairs = (
        (first, second) for index, second in enumerate(names) for first in names[:index][: len(involved)]
    )
    tried = list(
        islice((pair for pair in pairs if not any(row.issuperset(pair) for row in stated)), _MOST_PAIRS)
    )
    for pair in tried:
        if not trials.forces(_merged(part, pair)):
            return pair
    # It may take several pairs to lift the contradiction, as where a closed role lacks an edge.
    loose = replace(part, whole=replace(problem, unique_names=False))

    def force(apart: list[tuple[str, str]]) -> bool:
        return trials.forces(replace(loose, facts=[*part.facts, *(Fact(DIFFERENT_FROM, p) for p in apart)]))

    every = list(islice(combinations(names, 2), _MOST_PAIRS))
    return next((pair for pair in minimal(every, force) if pair in tried), None) if force(every) else None


def _merged(part: Subproblem, pair: tuple[str, str]) -> Subproblem:
    """The subproblem with one name for the two."""

    def merged(statements: Sequence[Statement], facts: Facts) -> Problem:
        return with_names_merged(
            replace(part.whole, statements=tuple(statements), facts=Facts.union([facts, Facts(same=[pair])]))
        )[0]

    smaller = merged(part.statements, Facts.of(part.facts))
    listed = Facts.of(fact for fact in part.whole.facts if fact.predicate in part.closed)
    return Subproblem(merged((), listed), list(smaller.statements), list(smaller.facts), part.closed)
