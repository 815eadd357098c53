"""Finite interpretations, and the knowledge base in the plain names that they use."""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from omqx.model.axioms import SubClass
from omqx.model.concepts import TOP, And, Or, Role
from omqx.model.facts import Facts
from omqx.model.show import Notation
from omqx.model.terms import local_name
from omqx.normal.form import Basic, Exists, NormalForm
from omqx.normal.symbols import Values

# The concept names and nominals that an element has, such as {"A", "{c}"}. ⊤ is left out.
Type = frozenset[str]


class Fringe(NamedTuple):
    """The paper's c^α: the witness of the individual `parent` for `axiom`, one of `Game.existentials`."""

    parent: str
    axiom: str


Element = str | Fringe


@dataclass(frozen=True)
class Interpretation:
    """`concepts` maps each element of the domain to its concept names, and `roles` each role to its pairs."""

    concepts: Mapping[Element, Collection[str]]
    roles: Mapping[str, Collection[tuple[Element, Element]]] = field(default_factory=dict)


class PlainKnowledgeBase:
    """A normal form and its facts, in local names wherever those are unique."""

    def __init__(self, form: NormalForm, facts: Facts, predicates: set[str]) -> None:
        self.form = form
        self.facts = facts
        individuals = facts.mentioned() | set(form.individuals)
        uses = Counter(map(local_name, individuals | predicates))
        self.show = Notation(lambda iri: local_name(iri) if uses[local_name(iri)] == 1 else iri)
        self.individuals = frozenset(map(self.show.name, individuals))
        self.bits = tuple(map(self.show.concept, form.concepts))
        self.existentials = {self.text(axiom): axiom for axiom in form.existentials}

    def _shown(self, concept: Basic) -> str:
        assert not isinstance(concept, Values)
        return self.show.concept(concept)

    def text(self, axiom: Exists) -> str:
        return f"{self._shown(axiom.subject)} ⊑ ∃{self.show.path(axiom.role)}.{self._shown(axiom.filler)}"

    def type_of(self, element: Element, interpretation: Interpretation) -> Type:
        own = {f"{{{element}}}"} if isinstance(element, str) else set()
        return frozenset({*interpretation.concepts[element], *own}.intersection(self.bits))

    def pairs(self, role: Role, interpretation: Interpretation) -> set[tuple[Element, Element]]:
        pairs = interpretation.roles.get(self.show.name(role.iri), ())
        return {(target, source) if role.inverse else (source, target) for source, target in pairs}

    def has(self, type_: Type, concept: Basic) -> bool:
        return concept == TOP or self._shown(concept) in type_

    def violated_clauses(self, type_: Type) -> list[str]:
        return [
            self.show.axiom(SubClass(And(clause.body), Or(clause.head)))
            for clause in self.form.clauses
            if all(self.has(type_, c) for c in clause.body)
            and not any(self.has(type_, c) for c in clause.head)
        ]
