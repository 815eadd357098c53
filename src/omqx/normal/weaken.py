"""Replaces what lies outside the logic by something that it implies, which can only lose answers."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace

from omqx.model.axioms import Assertion, Axiom, Key, SafeRule, Statement, SubClass
from omqx.model.concepts import BOTTOM, TOP, All, And, AtLeast, Concept, Inexact, Name, Not, Or, Some
from omqx.model.query import ClassAtom, QueryAtom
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


def strengthened(statement: Statement) -> Statement:
    """Without `Inexact` concepts too, but so that each model of the result is one of the statement."""
    weakener = _Weakener(flipped=True)
    axioms = tuple(weakener.axiom(axiom) for axiom in statement.axioms)
    return replace(statement, axioms=axioms) if weakener.lost else statement


def _says_nothing(axiom: Axiom) -> bool:
    if isinstance(axiom, SubClass):
        return axiom.sub == BOTTOM or axiom.sup == TOP
    return isinstance(axiom, Assertion) and axiom.concept == TOP


class _Weakener:
    def __init__(self, flipped: bool = False) -> None:
        self._flipped = flipped
        self.lost: list[str] = []

    def axiom(self, axiom: Axiom) -> Axiom:
        match axiom:
            case SubClass(sub, sup):
                return SubClass(self.bound(sub, upper=False), self.bound(sup, upper=True))
            case Assertion(concept, individual):
                return Assertion(self.bound(concept, upper=True), individual)
            case Key(concept, roles, properties):
                return Key(self.bound(concept, upper=False), roles, properties)
            case SafeRule(head, body, tests):
                return SafeRule(self.atoms(head, upper=True), self.atoms(body, upper=False), tests)
        return axiom

    def atoms(self, atoms: Iterable[QueryAtom], upper: bool) -> tuple[QueryAtom, ...]:
        return tuple(
            ClassAtom(self.bound(atom.concept, upper), atom.subject) if isinstance(atom, ClassAtom) else atom
            for atom in atoms
        )

    def bound(self, concept: Concept, upper: bool) -> Concept:
        match concept:
            case Name():
                return concept
            case Inexact(kind, lower_bound, upper_bound):
                self.lost.append(kind)
                return self.bound(upper_bound if upper != self._flipped else lower_bound, upper)
            case AtLeast(count, role, filler):
                return AtLeast(count, role, self.bound(filler, upper))
            case Not(operand):
                return Not(self.bound(operand, not upper))
            case And(operands) | Or(operands):
                parts = tuple(self.bound(operand, upper) for operand in operands)
                absorbing = BOTTOM if isinstance(concept, And) else TOP
                return absorbing if absorbing in parts else type(concept)(parts)
            case Some(role, filler) | All(role, filler):
                return type(concept)(role, self.bound(filler, upper))
        return concept
