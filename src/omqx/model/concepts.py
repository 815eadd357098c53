"""Roles and concepts of ALCHOI, and bounds for the concepts that OWL has beyond it."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import NamedTuple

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
class HasValue:
    """Whatever has some value for a data property.

    Exact where it is a condition, as in a domain axiom; an axiom that concludes it counts as weakened.
    """

    property: str


@dataclass(frozen=True, slots=True)
class Inexact:
    """A concept outside the logic, known only by bounds: `lower` ⊑ it ⊑ `upper` in every model.

    For example, "at least 3 r.C" lies between ⊥ and ∃r.C. `kind` is its OWL name.
    """

    kind: str
    lower: Concept
    upper: Concept


Concept = Name | Aux | Nominal | Not | And | Or | Some | All | HasValue | Inexact

TOP = And(())
BOTTOM = Or(())


def class_named(iri: str) -> Concept:
    return TOP if iri == OWL + "Thing" else BOTTOM if iri == OWL + "Nothing" else Name(iri)
