"""Negation normal form, with operands flattened and sorted so that equal concepts look the same."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import NamedTuple

from omqx.model.concepts import (
    All,
    And,
    AtLeast,
    Aux,
    Concept,
    HasSelf,
    HasValue,
    Name,
    Nominal,
    Not,
    Or,
    Role,
    Some,
    at_least,
)
from omqx.model.ranges import ANY_VALUE
from omqx.normal.symbols import Values, data_role, is_data

ATOMS = ("name", "nominal", "self", "values", "aux")
_DUAL = {"and": "or", "or": "and", "some": "all", "all": "some"}


class Nnf(NamedTuple):
    """`kind` is one of ATOMS, or and, or, some, all. `flipped` negates an atom and inverts a role.

    "some" is at least `least`, and "all" is all but fewer than `least`. `atom` is that of values and aux.
    """

    kind: str
    name: str = ""
    flipped: bool = False
    parts: tuple[Nnf, ...] = ()
    least: int = 1
    atom: Values | Aux | None = None

    @property
    def role(self) -> Role:
        return Role(self.name, self.flipped)


TRUE, FALSE = Nnf("and"), Nnf("or")


def nnf(concept: Concept) -> Nnf:
    match concept:
        case Name(iri):
            return Nnf("name", iri)
        case And(operands) | Or(operands):
            return junction("and" if isinstance(concept, And) else "or", map(nnf, operands))
        case Some(role, filler):
            return _some(role, nnf(filler), 1)
        case Not(operand):
            return negated(nnf(operand))
        case All(role, filler):
            inner = nnf(filler)
            return TRUE if inner == TRUE else Nnf("all", *role, (inner,))
        case Aux(number):
            return Nnf("aux", str(number), atom=concept)
        case Nominal(individual):
            return Nnf("nominal", individual)
        case AtLeast(count, role, filler):
            return _some(role, nnf(filler), count)
        case HasSelf(role):
            return Nnf("self", role.iri)
        case HasValue(iri, values, count):
            atom = Values.of(values)
            inner = TRUE if atom.range == ANY_VALUE else Nnf("values", atom.key, atom=atom)
            return _some(data_role(iri), inner, count) if count else TRUE
    raise AssertionError("statements are weakened before they are normalised")


def _some(role: Role, filler: Nnf, least: int) -> Nnf:
    return FALSE if filler == FALSE else Nnf("some", *role, (filler,), least)


def negated(concept: Nnf) -> Nnf:
    kind, name, flipped, parts, least, atom = concept
    if kind in ATOMS:
        return Nnf(kind, name, not flipped, atom=atom)
    return Nnf(_DUAL[kind], name, flipped, tuple(sorted(map(negated, parts))), least)


def junction(kind: str, operands: Iterable[Nnf]) -> Nnf:
    parts = {part for operand in operands for part in (operand.parts if operand.kind == kind else (operand,))}
    absorbing = Nnf(_DUAL[kind])
    if absorbing in parts or any(
        part.flipped and part.kind in ATOMS and negated(part) in parts for part in parts
    ):
        return absorbing
    return parts.pop() if len(parts) == 1 else Nnf(kind, parts=tuple(sorted(parts)))


def atoms_in(concept: Nnf) -> Iterator[Nnf]:
    for part in (queue := [concept]):
        queue += part.parts
        if part.kind in ATOMS:
            yield part


def values_of(concept: Nnf) -> Values:
    assert isinstance(concept.atom, Values)
    return concept.atom.complement() if concept.flipped else concept.atom


def concept_of(concept: Nnf) -> Concept:
    """For showing it."""
    if concept.kind == "all" and (concept.least > 1 or is_data(concept.role)):
        return Not(concept_of(negated(concept)))
    if concept.kind == "some" and is_data(concept.role):
        (inner,) = concept.parts
        return HasValue(concept.name, ANY_VALUE if inner == TRUE else values_of(inner).range, concept.least)
    parts = tuple(map(concept_of, concept.parts))
    atom: Concept
    match concept.kind:
        case "and" | "or":
            return And(parts) if concept.kind == "and" else Or(parts)
        case "some":
            return at_least(concept.least, concept.role, parts[0])
        case "all":
            return All(concept.role, parts[0])
        case "name":
            atom = Name(concept.name)
        case "nominal":
            atom = Nominal(concept.name)
        case "self":
            atom = HasSelf(Role(concept.name))
        case _:
            atom = Aux(int(concept.name))
    return Not(atom) if concept.flipped else atom
