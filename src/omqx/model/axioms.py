"""Axioms, and the statements of a source file that they come from."""

from __future__ import annotations

from dataclasses import dataclass
from itertools import combinations

from omqx.errors import Position
from omqx.model.concepts import BOTTOM, All, And, Concept, Nominal, Not, Or, Role
from omqx.model.query import QueryAtom, RoleAtom, ValueAtom
from omqx.model.ranges import Range
from omqx.model.terms import Literal, Var, is_blank

_FEW_DISJOINT = 24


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
class Chain:
    """Two or more `steps` in a row imply `sup`. The chain r ∘ r ⊑ r is `Transitive` instead."""

    steps: tuple[Role, ...]
    sup: Role


@dataclass(frozen=True, slots=True)
class DisjointRoles:
    """No pair has both. A role is asymmetric if it is disjoint from its inverse."""

    first: Role
    second: Role


@dataclass(frozen=True, slots=True)
class DisjointDataProperties:
    first: str
    second: str


@dataclass(frozen=True, slots=True)
class Key:
    """Named members of `concept` are the same if they share a named individual for each of `roles`, and a
    value for each of `properties`.
    """

    concept: Concept
    roles: tuple[Role, ...]
    properties: tuple[str, ...]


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
class InRange:
    values: Range
    term: Var | Literal


@dataclass(frozen=True, slots=True)
class Comparison:
    """A SWRL built-in on values. `operator` is one of = != < <= > >="""

    operator: str
    left: Var | Literal
    right: Var | Literal


@dataclass(frozen=True, slots=True)
class Identity:
    """SWRL's sameAs, or else its differentFrom."""

    same: bool
    left: Var | str
    right: Var | str


Test = InRange | Comparison | Identity


@dataclass(frozen=True, slots=True)
class SafeRule:
    """A DL-safe rule: its variables range over named individuals and literals.

    The head is a conjunction, and an empty one is false. Every head variable occurs in the body, and
    every path is a single role. The rule applies where all `tests` hold; their variables occur in the
    body too. A test in a SWRL head makes a rule of its own, with no head and the opposite test.
    """

    head: tuple[QueryAtom, ...]
    body: tuple[QueryAtom, ...]
    tests: tuple[Test, ...] = ()


# Functional, reflexive and irreflexive properties, and data ranges, are inclusions of ⊤ in a concept.
Axiom = (
    SubClass
    | SubRole
    | Transitive
    | Chain
    | DisjointRoles
    | SubDataProperty
    | DisjointDataProperties
    | Key
    | Assertion
    | SafeRule
)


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


def disjoint(concepts: list[Concept], position: Position | None = None) -> tuple[Axiom, ...]:
    """Many concepts are halved, since their pairs would be too many: (A ⊔ B) ⊓ (C ⊔ D) ⊑ ⊥, and so on."""
    if len(concepts) <= _FEW_DISJOINT:
        return tuple(SubClass(And(pair), BOTTOM) for pair in combinations(concepts, 2))
    concepts = sorted(concepts, key=repr)  # Their order in the file means nothing.
    left, right = concepts[: len(concepts) // 2], concepts[len(concepts) // 2 :]
    return (SubClass(And((Or(tuple(left)), Or(tuple(right)))), BOTTOM), *disjoint(left), *disjoint(right))


def negative_assertion(atom: RoleAtom | ValueAtom) -> Axiom:
    match atom:
        case RoleAtom(Role() as role, str(subject), str(target)) if not is_blank(target):
            return Assertion(All(role, Not(Nominal(target))), subject)
    return SafeRule((), (atom,))


def pieces_of(axiom: Axiom) -> list[Axiom]:
    """Smaller axioms that together say the same. A ⊔ B ⊑ C ⊓ ∀r.(D ⊓ E) has six, such as B ⊑ ∀r.D."""
    if not isinstance(axiom, SubClass):
        return [axiom]
    subs = axiom.sub.operands if isinstance(axiom.sub, Or) else (axiom.sub,)
    return [SubClass(sub, sup) for sub in subs for sup in _conjuncts(axiom.sup)]


def _conjuncts(concept: Concept) -> list[Concept]:
    if isinstance(concept, And):
        return [conjunct for operand in concept.operands for conjunct in _conjuncts(operand)]
    if isinstance(concept, All):
        return [All(concept.role, conjunct) for conjunct in _conjuncts(concept.filler)]
    return [concept]
