"""The roles and concepts of OWL 2 DL."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import NamedTuple

from omqx.model.ranges import ANY_VALUE, Range
from omqx.model.terms import OWL


class Role(NamedTuple):
    iri: str
    inverse: bool = False

    def inverted(self) -> Role:
        return Role(self.iri, not self.inverse)


@dataclass(frozen=True, slots=True)
class Name:
    iri: str


@dataclass(frozen=True, slots=True)
class Aux:
    """A concept name that omqx introduced. `meaning` tells readers what it stands for."""

    number: int
    meaning: str = field(default="", compare=False)


@dataclass(frozen=True, slots=True)
class Nominal:
    """{a}, for a named individual. An enumeration is an `Or` of these."""

    individual: str


@dataclass(frozen=True, slots=True)
class Not:
    operand: Concept


@dataclass(frozen=True, slots=True)
class And:
    operands: tuple[Concept, ...]


@dataclass(frozen=True, slots=True)
class Or:
    operands: tuple[Concept, ...]


@dataclass(frozen=True, slots=True)
class Some:
    role: Role
    filler: Concept


@dataclass(frozen=True, slots=True)
class All:
    role: Role
    filler: Concept


@dataclass(frozen=True, slots=True)
class AtLeast:
    """≥count role.filler, for a count of two or more. `at_least` and `at_most` make these."""

    count: int
    role: Role
    filler: Concept


@dataclass(frozen=True, slots=True)
class HasSelf:
    role: Role


@dataclass(frozen=True, slots=True)
class HasValue:
    """Whatever has `count` or more different values among `values` for a data property.

    "Only values in R" is the complement of "some value outside R", and "at most n" that of "n + 1".
    """

    property: str
    values: Range = ANY_VALUE
    count: int = 1


@dataclass(frozen=True, slots=True)
class Inexact:
    """A concept outside the logic, known only by bounds: `lower` ⊑ it ⊑ `upper` in every model.

    For example, ∃owl:topObjectProperty.C lies between C and ⊤. `kind` is its OWL name.
    """

    kind: str
    lower: Concept
    upper: Concept


Concept = Name | Aux | Nominal | Not | And | Or | Some | All | AtLeast | HasSelf | HasValue | Inexact

TOP = And(())
BOTTOM = Or(())


def at_least(count: int, role: Role, filler: Concept) -> Concept:
    return TOP if count == 0 else Some(role, filler) if count == 1 else AtLeast(count, role, filler)


def at_most(count: int, role: Role, filler: Concept) -> Concept:
    if count == 0:
        return All(role, BOTTOM if filler == TOP else Not(filler))
    return Not(AtLeast(count + 1, role, filler))


def class_named(iri: str) -> Concept:
    return TOP if iri == OWL + "Thing" else BOTTOM if iri == OWL + "Nothing" else Name(iri)
