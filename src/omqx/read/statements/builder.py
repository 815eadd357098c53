"""OWL axioms, whatever their syntax was, to statements."""

from __future__ import annotations

from collections.abc import Mapping
from itertools import combinations, pairwise

from omqx.errors import InputError
from omqx.model.axioms import (
    Assertion,
    Axiom,
    Chain,
    DisjointDataProperties,
    DisjointRoles,
    Key,
    Statement,
    SubClass,
    SubDataProperty,
    SubRole,
    Transitive,
    disjoint,
    negative_assertion,
)
from omqx.model.concepts import BOTTOM, TOP, All, HasSelf, HasValue, Not, Or, Role, Some, at_most
from omqx.model.query import RoleAtom, ValueAtom
from omqx.model.ranges import Range, RangeNot
from omqx.model.show import SHORT, shortened
from omqx.model.terms import Literal, local_name
from omqx.read.draft import as_set
from omqx.read.entity_types import EntityTypes
from omqx.read.statements.data_ranges import datatype_of
from omqx.read.statements.expressions import Expressions, is_top
from omqx.read.statements.swrl import SwrlRule
from omqx.read.tree import Lost, Node, as_text
from omqx.read.vocabulary import BOTTOM_DATA, BOTTOM_ROLE, TOP_DATA, TOP_ROLE, is_built_in_datatype

_EMPTY = {
    BOTTOM_ROLE: SubClass(TOP, All(Role(BOTTOM_ROLE), BOTTOM)),
    BOTTOM_DATA: SubClass(HasValue(BOTTOM_DATA), BOTTOM),
}


def lost(node: Node, loss: Lost) -> Statement:
    return Statement(node.name, loss.kept, node.position, loss.kind, shortened(as_text(node, SHORT)))


class Builder:
    """It collects the `datatypes` that the axioms define, and in `ranges` the datatype of each data property
    that has one. `known` datatypes were defined elsewhere.
    """

    def __init__(self, types: EntityTypes, known: Mapping[str, Range]) -> None:
        self._parts = Expressions(types, known)
        self.datatypes: dict[str, Range] = {}
        self.ranges: dict[str, str] = {}

    @property
    def inexact(self) -> str | None:
        return self._parts.inexact

    def statement(self, node: Node) -> Statement:
        special = self._parts.special
        self._parts.position, self._parts.inexact = node.position, None
        special.clear()
        try:
            axioms = self._class_axiom(node) or self._of_top_property(node)
            if axioms is None:
                axioms = self._property_axiom(node)
            if axioms is None:
                axioms = self._other_axiom(node)
        except Lost as loss:
            return lost(node, Lost(loss.kind) if special else loss)
        if tops := special & {TOP_ROLE, TOP_DATA}:
            return lost(node, Lost(local_name(min(tops))))
        if special:  # A bottom property is one like any other, and empty.
            axioms += tuple(_EMPTY[iri] for iri in sorted(special))
        text = shortened(as_text(node, SHORT)) if special or not axioms else None
        return Statement(node.name, axioms, node.position, None, text)

    def _of_top_property(self, node: Node) -> tuple[Axiom, ...] | None:
        """Axioms on a top property that can be said without it."""
        parts = self._parts
        match node:
            case Node("SubObjectPropertyOf" | "SubDataPropertyOf" as name, (sub, sup)) if is_top(sup):
                if isinstance(sub, str) and not is_top(sub):
                    (parts.role if "Object" in name else parts.data_property)(sub)
                return ()
            case Node(name, (predicate, *rest)) if is_top(predicate):
                if name.endswith(("PropertyDomain", "ObjectPropertyRange")) and len(rest) == 1:
                    return (SubClass(TOP, parts.concept(rest[0])),)
                if name.startswith(("Negative", "Irreflexive", "Asymmetric")):
                    return (SubClass(TOP, BOTTOM),)
                if name.endswith("PropertyAssertion"):
                    return tuple(Assertion(TOP, end) for end in rest if isinstance(end, str))
                if name.startswith(("Transitive", "Symmetric", "Reflexive")):
                    return ()
                if name == "InverseObjectProperties" and all(map(is_top, rest)):
                    return ()
        return None

    def _class_axiom(self, node: Node) -> tuple[Axiom, ...] | None:
        concept = self._parts.concept
        match node:
            case Node("SubClassOf", (sub, sup)):
                return (SubClass(concept(sub), concept(sup)),)
            case Node("EquivalentClasses", operands) if len(operands) > 1:
                pairs = pairwise(map(concept, operands))
                return tuple(SubClass(*ends) for a, b in pairs for ends in ((a, b), (b, a)))
            case Node("DisjointClasses", operands) if len(operands) > 1:
                return disjoint(as_set(list(map(concept, operands))), node.position)
            case Node("DisjointUnion", (whole, *operands)) if operands:
                name, parts = concept(whole), as_set(list(map(concept, operands)))
                return (
                    SubClass(name, Or(tuple(parts))),
                    SubClass(Or(tuple(parts)), name),
                    *disjoint(parts, node.position),
                )
            case Node("ClassAssertion", (expression, individual)):
                return (Assertion(concept(expression), self._parts.individual(individual)),)
        return None

    def _property_axiom(self, node: Node) -> tuple[Axiom, ...] | None:
        concept, role, data = self._parts.concept, self._parts.role, self._parts.data_property
        match node:
            case Node("SubObjectPropertyOf", (Node("ObjectPropertyChain", chain), sup)):
                steps, whole = list(map(role, chain)), role(sup)
                return (chain_axiom(steps, whole),) if steps else None
            case Node("SubObjectPropertyOf", (sub, sup)):
                return (SubRole(role(sub), role(sup)),)
            case Node("EquivalentObjectProperties", operands) if len(operands) > 1:
                return tuple(
                    SubRole(*ends) for r, s in pairwise(map(role, operands)) for ends in ((r, s), (s, r))
                )
            case Node("InverseObjectProperties", (first, second)):
                r, s = role(first), role(second).inverted()
                return (SubRole(r, s), SubRole(s, r))
            case Node("SymmetricObjectProperty", (predicate,)):
                return (SubRole(role(predicate), role(predicate).inverted()),)
            case Node("TransitiveObjectProperty", (predicate,)):
                return (Transitive(role(predicate).iri),)
            case Node("ObjectPropertyDomain", (predicate, domain)):
                return (SubClass(Some(role(predicate), TOP), concept(domain)),)
            case Node("ObjectPropertyRange", (predicate, target)):
                return (SubClass(TOP, All(role(predicate), concept(target))),)
            case Node("ReflexiveObjectProperty", (predicate,)):
                return (SubClass(TOP, HasSelf(role(predicate))),)
            case Node("IrreflexiveObjectProperty", (predicate,)):
                return (SubClass(TOP, Not(HasSelf(role(predicate)))),)
            case Node("FunctionalObjectProperty", (predicate,)):
                return (SubClass(TOP, at_most(1, role(predicate), TOP)),)
            case Node("InverseFunctionalObjectProperty", (predicate,)):
                return (SubClass(TOP, at_most(1, role(predicate).inverted(), TOP)),)
            case Node("AsymmetricObjectProperty", (predicate,)):
                return (DisjointRoles(role(predicate), role(predicate).inverted()),)
            case Node("DisjointObjectProperties", operands) if len(operands) > 1:
                return tuple(
                    DisjointRoles(r, s) for r, s in combinations(as_set(list(map(role, operands))), 2)
                )
            case Node("DisjointDataProperties", operands) if len(operands) > 1:
                names = as_set(list(map(data, operands)))
                return tuple(DisjointDataProperties(d, e) for d, e in combinations(names, 2))
            case Node("FunctionalDataProperty", (predicate,)):
                return (SubClass(TOP, Not(HasValue(data(predicate), count=2))),)
            case Node("InverseFunctionalDataProperty", (predicate,)):
                # A key says the same of named individuals. It is all true where there are no values.
                rest = self._parts.bounded(node.name, Not(HasValue(data(predicate))), TOP)
                return (Key(TOP, (), (data(predicate),)), SubClass(TOP, rest))
            case Node("SubDataPropertyOf", (sub, sup)):
                return (SubDataProperty(data(sub), data(sup)),)
            case Node("EquivalentDataProperties", operands) if len(operands) > 1:
                pairs = pairwise(map(data, operands))
                return tuple(SubDataProperty(*ends) for d, e in pairs for ends in ((d, e), (e, d)))
            case Node("DataPropertyDomain", (predicate, domain)):
                return (SubClass(HasValue(data(predicate)), concept(domain)),)
            case Node("DataPropertyRange", (predicate, target)):
                only = self._parts.only_values(predicate, target)
                match only:
                    case Not(HasValue(iri, RangeNot(values))) if datatype := datatype_of(values):
                        self.ranges[iri] = datatype
                return (SubClass(TOP, only),) if only != TOP else ()
        return None

    def _other_axiom(self, node: Node) -> tuple[Axiom, ...]:
        parts = self._parts
        match node:
            case Node("NegativeObjectPropertyAssertion", (predicate, str(subject), str(target))):
                return (negative_assertion(RoleAtom(parts.role(predicate), subject, target)),)
            case Node("NegativeDataPropertyAssertion", (predicate, str(subject), Literal() as value)):
                return (negative_assertion(ValueAtom(parts.data_property(predicate), subject, value)),)
            case Node("DLSafeRule", (Node("Body", body), Node("Head", head))):
                return SwrlRule(parts).axioms(body, head)
            case Node("HasKey", (expression, Node("", roles), Node("", properties))):
                concept = parts.concept(expression)
                return (
                    Key(concept, tuple(map(parts.role, roles)), tuple(map(parts.data_property, properties))),
                )
            case Node("DatatypeDefinition", (str(iri), _)):
                if is_built_in_datatype(iri):
                    raise Lost("a definition of a built-in datatype")
                self.datatypes[iri] = parts.data_range(iri)
                return ()
            case Node("ObjectPropertyAssertion" | "DataPropertyAssertion", (predicate, _, _)):
                if predicate in (BOTTOM_ROLE, BOTTOM_DATA, Node("ObjectInverseOf", (BOTTOM_ROLE,))):
                    return (SubClass(TOP, BOTTOM),)
        raise InputError(f"not a valid OWL axiom: {shortened(as_text(node, SHORT))}", node.position)


def chain_axiom(steps: list[Role], whole: Role) -> Axiom:
    if len(steps) == 1:
        return SubRole(steps[0], whole)
    return Transitive(whole.iri) if steps == [whole, whole] else Chain(tuple(steps), whole)
