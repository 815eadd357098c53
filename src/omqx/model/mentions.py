"""Finds and renames the individuals in axioms and queries."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import replace
from typing import TypeVar

from omqx.model.axioms import Assertion, Axiom, Identity, Key, SafeRule, SubClass, Test
from omqx.model.concepts import All, And, AtLeast, Concept, Inexact, Nominal, Not, Or, Some
from omqx.model.query import Branch, ClassAtom, Query, QueryAtom, RoleAtom, ValueAtom

T = TypeVar("T")


class Renamer:
    """Applies `rename` to every individual and blank node."""

    def __init__(self, rename: Callable[[str], str]) -> None:
        self._rename = rename

    def _term(self, term: T) -> T | str:
        return self._rename(term) if isinstance(term, str) else term

    def concept(self, concept: Concept) -> Concept:
        match concept:
            case Nominal(individual):
                return Nominal(self._rename(individual))
            case Not(operand):
                return Not(self.concept(operand))
            case And(operands) | Or(operands):
                return type(concept)(tuple(map(self.concept, operands)))
            case Some(role, filler) | All(role, filler):
                return type(concept)(role, self.concept(filler))
            case AtLeast(count, role, filler):
                return AtLeast(count, role, self.concept(filler))
            case Inexact(kind, lower, upper):
                return Inexact(kind, self.concept(lower), self.concept(upper))
        return concept

    def atom(self, atom: QueryAtom) -> QueryAtom:
        match atom:
            case ClassAtom(concept, subject):
                return ClassAtom(self.concept(concept), self._term(subject))
            case RoleAtom(path, subject, target):
                return RoleAtom(path, self._term(subject), self._term(target))
            case ValueAtom(iri, subject, value):
                return ValueAtom(iri, self._term(subject), value)

    def axiom(self, axiom: Axiom) -> Axiom:
        match axiom:
            case SubClass(sub, sup):
                return SubClass(self.concept(sub), self.concept(sup))
            case Assertion(concept, individual):
                return Assertion(self.concept(concept), self._rename(individual))
            case Key(concept, roles, properties):
                return Key(self.concept(concept), roles, properties)
            case SafeRule(head, body, tests):
                return SafeRule(
                    tuple(map(self.atom, head)), tuple(map(self.atom, body)), tuple(map(self._test, tests))
                )
        return axiom

    def _test(self, test: Test) -> Test:
        if isinstance(test, Identity):
            return Identity(test.same, self._term(test.left), self._term(test.right))
        return test

    def query(self, query: Query) -> Query:
        branches = (Branch(branch.head, tuple(map(self.atom, branch.atoms))) for branch in query.branches)
        return replace(query, branches=tuple(branches))


def individuals_in(axioms: Iterable[Axiom], query: Query | None = None) -> set[str]:
    found: set[str] = set()

    def note(individual: str) -> str:
        found.add(individual)
        return individual

    renamer = Renamer(note)
    for axiom in axioms:
        renamer.axiom(axiom)
    if query:
        renamer.query(query)
    return found
