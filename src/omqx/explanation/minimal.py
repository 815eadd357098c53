"""A justification: a minimal set of axioms, facts and closures that forces an answer or a contradiction.

Whatever is dropped, `Reasoner.decide` has proved that the rest is enough. The other modules only save
tests: they guess a small part to try, or show that an item is needed.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import replace

from omqx.decide.reasoner import Reasoner
from omqx.errors import RefusedError
from omqx.explanation.nearby import narrowed
from omqx.explanation.results import DERIVED, WorldFact
from omqx.explanation.spare import needed_facts
from omqx.explanation.subproblem import Subproblem, Trials
from omqx.explanation.support import Support
from omqx.knowledge.inferred import instance_queries
from omqx.model.document import Signature
from omqx.model.facts import Fact, Facts
from omqx.model.mentions import individuals_in
from omqx.model.problem import Problem
from omqx.model.show import SHORT
from omqx.model.terms import Constant, Literal
from omqx.subsets import minimal
from omqx.values.canonical import canonical

# Up to so many facts get a test each.
FEW_FACTS = 16


def justification(
    reasoner: Reasoner, problem: Problem, clash: bool, among: Iterable[Fact] | None = None
) -> Subproblem:
    """The query is Boolean. With `clash` the goal is a contradiction, and only its individuals count.

    If the facts `among` are given, they are enough, and the others count only for the closures.
    """
    if clash and problem.query:
        named = Facts(individuals=sorted(individuals_in((), problem.query)))
        problem = replace(problem, facts=Facts.union([problem.facts, named]), query=None)
    trials = Trials(reasoner, problem)
    statements = [statement for statement in problem.statements if statement.axioms]
    facts = list(dict.fromkeys(problem.facts if among is None else among))
    part = _with_few_facts(trials, Subproblem(problem, statements, facts, sorted(problem.closed)))
    # An undecided test matters only from here on, where it keeps an item for good.
    trials.undecided = 0
    part = _with_minimal_facts(trials, with_minimal_axioms(trials, part))
    return replace(part, unsure=trials.undecided > 0)


def with_minimal_axioms(trials: Trials, part: Subproblem) -> Subproblem:
    """The same facts, with closures and statements of which none can be spared."""
    closed = minimal(part.closed, lambda some: trials.forces(replace(part, closed=some)))
    return _with_minimal_statements(trials, replace(part, closed=closed))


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
