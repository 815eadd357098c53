"""Replaces what lies outside the logic by something that it implies, which can only lose answers."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace

from omqx.model.axioms import (
    Assertion,
    Axiom,
    Chain,
    DisjointDataProperties,
    DisjointRoles,
    Key,
    SafeRule,
    Statement,
    SubClass,
)
from omqx.model.concepts import (
    BOTTOM,
    TOP,
    All,
    And,
    AtLeast,
    Concept,
    HasSelf,
    HasValue,
    Inexact,
    Not,
    Or,
    Some,
)
from omqx.model.query import ClassAtom, QueryAtom
from omqx.model.ranges import ANY_VALUE
from omqx.model.show import SHORT


def weakened(statement: Statement) -> Statement:
    """The statement without `Inexact` concepts, and with `lost` set if that cost anything.

    Where nothing of it is left, it has no axioms.
    """
    weakener = _Weakener()
    axioms = [weakener.axiom(axiom) for axiom in statement.axioms]
    if not weakener.lost:
        return statement
    kept = tuple(axiom for axiom in axioms if not _says_nothing(axiom))
    lost = statement.lost or weakener.lost[0]
    return replace(statement, axioms=kept, lost=lost, text=SHORT.statement(statement))


def _says_nothing(axiom: Axiom) -> bool:
    if isinstance(axiom, SubClass):
        return axiom.sub == BOTTOM or axiom.sup == TOP
    return isinstance(axiom, Assertion) and axiom.concept == TOP


class _Weakener:
    def __init__(self) -> None:
        self.lost: list[str] = []

    def axiom(self, axiom: Axiom) -> Axiom:
        match axiom:
            case SubClass(sub, sup):
                return SubClass(self.bound(sub, upper=False), self.bound(sup, upper=True))
            case Assertion(concept, individual):
                return Assertion(self.bound(concept, upper=True), individual)
            case Chain() | DisjointRoles() | DisjointDataProperties() | Key() | SafeRule(tests=(_, *_)):
                self.lost.append(type(axiom).__name__)
                return SubClass(TOP, TOP)
            case SafeRule(head, body):
                return SafeRule(self.atoms(head, upper=True), self.atoms(body, upper=False))
        return axiom

    def atoms(self, atoms: Iterable[QueryAtom], upper: bool) -> tuple[QueryAtom, ...]:
        return tuple(
            ClassAtom(self.bound(atom.concept, upper), atom.subject) if isinstance(atom, ClassAtom) else atom
            for atom in atoms
        )

    def bound(self, concept: Concept, upper: bool) -> Concept:
        match concept:
            case Inexact(kind, lower_bound, upper_bound):
                self.lost.append(kind)
                return self.bound(upper_bound if upper else lower_bound, upper)
            case AtLeast(_, role, filler):
                return self.bound(Inexact("counting", BOTTOM, Some(role, filler)), upper)
            case HasSelf(role):
                both_ways = And((Some(role, TOP), Some(role.inverted(), TOP)))
                return self.bound(Inexact("Self", BOTTOM, both_ways), upper)
            case HasValue(iri, values, count) if upper or values != ANY_VALUE or count > 1:
                # The program cannot invent the value, so it knows only that there is one.
                self.lost.append("data values")
                return HasValue(iri) if upper else BOTTOM
            case Not(operand):
                return Not(self.bound(operand, not upper))
            case And(operands) | Or(operands):
                parts = tuple(self.bound(operand, upper) for operand in operands)
                absorbing = BOTTOM if isinstance(concept, And) else TOP
                return absorbing if absorbing in parts else type(concept)(parts)
            case Some(role, filler) | All(role, filler):
                return type(concept)(role, self.bound(filler, upper))
        return concept
