"""Axioms, and the statements of a source file that they come from."""

from __future__ import annotations

from dataclasses import dataclass

from omqx.errors import Position
from omqx.model.concepts import Concept, Role
from omqx.model.query import QueryAtom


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
