"""Axioms, and the statements of a source file that they come from."""

from __future__ import annotations

from dataclasses import dataclass
from itertools import combinations

from omqx import limits
from omqx.errors import Position, RefusedError
from omqx.model.concepts import BOTTOM, All, And, Concept, Nominal, Not, Role
from omqx.model.query import QueryAtom, RoleAtom, ValueAtom
from omqx.model.terms import is_blank


@dataclass(frozen=True, slots=True)
class SubClass:
    sub: Concept
    sup: Concept


@dataclass(frozen=True, slots=True)
class SubRole:
    sub: Role
    sup: Role


@dataclass(frozen=True, slots=True)
class Transitive:
    role: str


@dataclass(frozen=True, slots=True)
class SubDataProperty:
    sub: str
    sup: str


@dataclass(frozen=True, slots=True)
class Assertion:
    """A complex concept holds of an individual or blank node. Concept names go in `Facts` instead."""

    concept: Concept
    individual: str


@dataclass(frozen=True, slots=True)
class SafeRule:
    """A DL-safe rule: its variables range over named individuals and literals.

    The head is a conjunction, and an empty one is false. Every head variable occurs in the body, and
    every path is a single role.
    """

    head: tuple[QueryAtom, ...]
    body: tuple[QueryAtom, ...]


Axiom = SubClass | SubRole | Transitive | SubDataProperty | Assertion | SafeRule


@dataclass(frozen=True, slots=True)
class Statement:
    """One logical axiom of a source file, other than a plain fact.

    `kind` is its OWL name, such as "DisjointClasses". It implies `axioms`, and is equivalent to them
    unless `lost` names the construct that made omqx weaken it or, with no axioms, leave it out.
    `text` is for statements that `axioms` cannot show; it is short, on one line, and in local names.
    """

    kind: str
    axioms: tuple[Axiom, ...]
    position: Position | None = None
    lost: str | None = None
    text: str | None = None


def disjoint(concepts: list[Concept], position: Position | None) -> tuple[Axiom, ...]:
    if len(concepts) * (len(concepts) - 1) // 2 > limits.DISJOINT_PAIRS:
        message = f"this disjointness axiom on {len(concepts):,} classes makes more than"
        raise RefusedError(f"{message} {limits.DISJOINT_PAIRS:,} pairs, which is the limit", position)
    return tuple(SubClass(And(pair), BOTTOM) for pair in combinations(concepts, 2))


def negative_assertion(atom: RoleAtom | ValueAtom) -> Axiom:
    match atom:
        case RoleAtom(Role() as role, str(subject), str(target)) if not is_blank(target):
            return Assertion(All(role, Not(Nominal(target))), subject)
    return SafeRule((), (atom,))
