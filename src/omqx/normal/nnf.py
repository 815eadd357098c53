"""Negation normal form, with operands flattened and sorted so that equal concepts look the same."""

from __future__ import annotations

from collections.abc import Iterable
from typing import NamedTuple

from omqx.model.concepts import All, And, Aux, Concept, HasValue, Name, Nominal, Not, Or, Role, Some

ATOMS = ("name", "nominal", "value", "aux")
_DUAL = {"and": "or", "or": "and", "some": "all", "all": "some"}


class Nnf(NamedTuple):
    """`kind` is one of ATOMS, or and, or, some, all. `flipped` negates an atom and inverts a role."""

    kind: str
    name: str = ""
    flipped: bool = False
    parts: tuple[Nnf, ...] = ()

    @property
    def role(self) -> Role:
        return Role(self.name, self.flipped)


TRUE, FALSE = Nnf("and"), Nnf("or")


def nnf(concept: Concept) -> Nnf:
    match concept:
        case Name(iri):
            return Nnf("name", iri)
        case Aux(number):
            return Nnf("aux", str(number))
        case Nominal(individual):
            return Nnf("nominal", individual)
        case HasValue(iri):
            return Nnf("value", iri)
        case Not(operand):
            return negated(nnf(operand))
        case And(operands) | Or(operands):
            return junction("and" if isinstance(concept, And) else "or", map(nnf, operands))
        case Some(role, filler):
            inner = nnf(filler)
            return FALSE if inner == FALSE else Nnf("some", *role, (inner,))
        case All(role, filler):
            inner = nnf(filler)
            return TRUE if inner == TRUE else Nnf("all", *role, (inner,))
        case _:
            raise AssertionError("statements are weakened before they are normalised")


def negated(concept: Nnf) -> Nnf:
    if concept.kind in ATOMS:
        return Nnf(concept.kind, concept.name, not concept.flipped)
    return Nnf(_DUAL[concept.kind], concept.name, concept.flipped, tuple(sorted(map(negated, concept.parts))))


def junction(kind: str, operands: Iterable[Nnf]) -> Nnf:
    parts = {part for operand in operands for part in (operand.parts if operand.kind == kind else (operand,))}
    absorbing = Nnf(_DUAL[kind])
    if absorbing in parts or any(part.kind in ATOMS and negated(part) in parts for part in parts):
        return absorbing
    return parts.pop() if len(parts) == 1 else Nnf(kind, parts=tuple(sorted(parts)))


def concept_of(concept: Nnf) -> Concept:
    parts = tuple(map(concept_of, concept.parts))
    atom: Concept
    match concept.kind:
        case "and" | "or":
            return And(parts) if concept.kind == "and" else Or(parts)
        case "some" | "all":
            return (Some if concept.kind == "some" else All)(concept.role, parts[0])
        case "name":
            atom = Name(concept.name)
        case "nominal":
            atom = Nominal(concept.name)
        case "value":
            atom = HasValue(concept.name)
        case _:
            atom = Aux(int(concept.name))
    return Not(atom) if concept.flipped else atom
