"""Makes a failing case as small as it will go."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import replace

from omqx.model.axioms import Assertion, Axiom, Key, SafeRule, SubClass
from omqx.model.concepts import All, And, AtLeast, Concept, HasValue, Not, Or, Some, at_least
from omqx.model.facts import Facts
from omqx.model.problem import Problem
from omqx.model.query import Branch, terms_of
from omqx.model.ranges import ANY_VALUE, RangeAnd, RangeOr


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
    if not problem.unique_names:
        yield replace(problem, unique_names=True)
    if query and len(query.branches) > 1:
        yield from (replace(problem, query=replace(query, branches=(branch,))) for branch in query.branches)
    elif query:
        yield from (
            replace(problem, query=replace(query, branches=(b,))) for b in _shorter(query.branches[0])
        )
    for i, statement in enumerate(statements):
        for changed in _simpler_axioms(statement.axioms[0]):
            simpler = replace(statement, axioms=(changed,))
            yield replace(problem, statements=(*statements[:i], simpler, *statements[i + 1 :]))


def _shorter(branch: Branch) -> Iterator[Branch]:
    for i in range(len(branch.atoms)):
        rest = branch.atoms[:i] + branch.atoms[i + 1 :]
        if rest and {term for atom in rest for term in terms_of(atom)}.issuperset(branch.head):
            yield replace(branch, atoms=rest)


def _simpler_axioms(axiom: Axiom) -> Iterator[Axiom]:
    match axiom:
        case SubClass(sub, sup):
            yield from (SubClass(simpler, sup) for simpler in _simpler(sub))
            yield from (SubClass(sub, simpler) for simpler in _simpler(sup))
        case Assertion(concept) | Key(concept):
            yield from (replace(axiom, concept=simpler) for simpler in _simpler(concept))
        case SafeRule(tests=tests) if tests:
            yield replace(axiom, tests=())


def _simpler(concept: Concept) -> Iterator[Concept]:
    match concept:
        case Not(operand):
            yield operand
            yield from map(Not, _simpler(operand))
        case And(operands) | Or(operands):
            yield from operands
        case Some(role, filler) | All(role, filler):
            yield filler
            yield from (type(concept)(role, inner) for inner in _simpler(filler))
        case AtLeast(count, role, filler):
            yield at_least(count - 1, role, filler)
            yield from (AtLeast(count, role, inner) for inner in _simpler(filler))
        case HasValue(iri, values, count):
            yield from [HasValue(iri, values, count - 1)] * (count > 1)
            parts = values.operands if isinstance(values, RangeAnd | RangeOr) else ()
            yield from (HasValue(iri, part, count) for part in (ANY_VALUE, *parts) if part != values)
