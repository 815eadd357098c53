"""Closures that keep their meaning when facts are left out.

Dropping a fact of a closed predicate would make the input say more, not less. So a closure of P is to say
that P has no members but those listed in the whole data: P is open, P ⊑ P', and the list P' is closed.
"""

from __future__ import annotations

from collections.abc import Container, Iterable
from dataclasses import replace

from omqx.model.axioms import Axiom, Statement, SubClass, SubDataProperty, SubRole
from omqx.model.concepts import Name, Role
from omqx.model.document import Signature
from omqx.model.facts import Facts
from omqx.model.query import Branch, ClassAtom, Query, QueryAtom

_PREFIX = "urn:omqx:listed:"


def list_of(iri: str) -> str:
    return _PREFIX + iri


def is_list(iri: str) -> bool:
    return iri.startswith(_PREFIX)


def lists_in(facts: Facts, closed: Iterable[str]) -> Facts:
    """The facts of each closed P, as facts of P'."""
    return facts.renamed({iri: list_of(iri) for iri in closed})


def closure(iri: str, signature: Signature) -> Statement:
    """P ⊑ P', for each kind of predicate that P is."""
    axioms: list[Axiom] = []
    if iri in signature.classes:
        axioms.append(SubClass(Name(iri), Name(list_of(iri))))
    if iri in signature.roles:
        axioms.append(SubRole(Role(iri), Role(list_of(iri))))
    if iri in signature.data_properties:
        axioms.append(SubDataProperty(iri, list_of(iri)))
    return Statement("closure", tuple(axioms))


def with_lists(query: Query, closed: Container[str]) -> Query:
    """A variable in P stays a c-variable if it is in P' as well."""

    def listed(atoms: Iterable[QueryAtom]) -> Iterable[QueryAtom]:
        for atom in atoms:
            if isinstance(atom, ClassAtom) and isinstance(atom.concept, Name) and atom.concept.iri in closed:
                yield ClassAtom(Name(list_of(atom.concept.iri)), atom.subject)

    branches = (Branch(branch.head, (*branch.atoms, *listed(branch.atoms))) for branch in query.branches)
    return replace(query, branches=tuple(branches))
