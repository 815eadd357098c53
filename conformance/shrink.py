"""Makes a failing case as small as it will go."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import replace

from omqx.model.axioms import SubClass
from omqx.model.concepts import All, And, Concept, Not, Or, Some
from omqx.model.facts import Facts
from omqx.model.problem import Problem


def shrink(problem: Problem, fails: Callable[[Problem], bool]) -> Problem:
    while smaller := next(filter(fails, _smaller(problem)), None):
        problem = smaller
    return problem


def _smaller(problem: Problem) -> Iterator[Problem]:
    statements, facts, query = problem.statements, list(problem.facts), problem.query
    for i in range(len(statements)):
        yield replace(problem, statements=statements[:i] + statements[i + 1 :])
    for i in range(len(facts)):
        yield replace(problem, facts=Facts.of(facts[:i] + facts[i + 1 :]))
    for iri in sorted(problem.closed):
        yield replace(problem, closed=problem.closed - {iri})
    if query and len(query.branches) > 1:
        yield from (replace(problem, query=replace(query, branches=(branch,))) for branch in query.branches)
    for i, statement in enumerate(statements):
        if isinstance(axiom := statement.axioms[0], SubClass):
            simpler = [SubClass(sub, axiom.sup) for sub in _simpler(axiom.sub)]
            simpler += [SubClass(axiom.sub, sup) for sup in _simpler(axiom.sup)]
            for changed in simpler:
                yield replace(
                    problem,
                    statements=(*statements[:i], replace(statement, axioms=(changed,)), *statements[i + 1 :]),
                )


def _simpler(concept: Concept) -> Iterator[Concept]:
    match concept:
        case Not(operand):
            yield operand
        case And(operands) | Or(operands):
            yield from operands
        case Some(role, filler) | All(role, filler):
            yield filler
            yield from (type(concept)(role, inner) for inner in _simpler(filler))
