"""OWL axioms, whatever their syntax was, to the statements and facts of a document."""

from __future__ import annotations

from dataclasses import replace
from itertools import combinations, pairwise
from typing import TypeVar

from omqx.errors import InputError, Position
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
from omqx.model.document import Document, Import
from omqx.model.facts import DIFFERENT_FROM, SAME_AS, THING, Fact
from omqx.model.query import RoleAtom, ValueAtom
from omqx.model.show import SHORT, Notation, shortened
from omqx.model.terms import XSD, Literal, local_name
from omqx.read.owl.data_ranges import Definitions, datatype_of
from omqx.read.owl.expressions import BOTTOM_DATA, BOTTOM_ROLE, TOP_DATA, TOP_ROLE, Expressions, is_top
from omqx.read.owl.swrl import Rule
from omqx.read.owl.tree import Argument, Lost, Node, as_text

T = TypeVar("T")

_FULL = Notation(str)
_ANNOTATIONS = (
    "Annotation",
    "SubAnnotationPropertyOf",
    "AnnotationPropertyDomain",
    "AnnotationPropertyRange",
)
_EMPTY = {
    BOTTOM_ROLE: SubClass(TOP, All(Role(BOTTOM_ROLE), BOTTOM)),
    BOTTOM_DATA: SubClass(HasValue(BOTTOM_DATA), BOTTOM),
}


class Builder:
    """Fills a document. With `locate`, it notes where each fact stands.

    Axioms wait until `finish`, since another file may define a datatype that they use.
    """

    def __init__(self, document: Document, locate: bool) -> None:
        self.document = document
        self.definitions: list[tuple[str, Argument]] = []
        self._locate = locate
        self._parts = Expressions(document.signature, {})
        self._waiting: list[list[Node]] = []

    def add(self, *readings: Node) -> None:
        """There are two readings of an axiom on a property that may be an object or a data property."""
        waiting = []
        for node in readings:
            arguments = tuple(
                a for a in node.arguments if not (isinstance(a, Node) and a.name == "Annotation")
            )
            node = Node(node.name, arguments, node.position or Position(self.document.path))
            self._parts.position = node.position
            self._parts.special.clear()
            if node.name in _ANNOTATIONS or self._declares(node):
                continue
            if fact := self._fact(node):
                self.document.facts.add(fact)
                if self._locate and node.position and node.position.line:
                    self.document.fact_positions.setdefault(fact, node.position)
            else:
                waiting.append(node)
        if len(waiting) == 2 and waiting[0].name != waiting[1].name:
            self._waiting.append(waiting)
        else:
            self._waiting += ([node] for node in waiting)

    def finish(self, definitions: Definitions) -> None:
        self._parts = Expressions(self.document.signature, definitions)
        for nodes in {as_text(nodes[0], _FULL): nodes for nodes in self._waiting}.values():
            first, *others = map(self._statement, nodes)
            for other in others:
                first = replace(first, axioms=first.axioms + other.axioms, text=SHORT.statement(first))
            self.document.statements.append(first)

    def _declares(self, node: Node) -> bool:
        match node:
            case Node("Import", (str(iri),), Position() as position):
                self.document.imports.append(Import(iri, position))
            case Node("Declaration", (Node("Class", (entity,)),)):
                self._parts.concept(entity)
            case Node("Declaration", (Node("ObjectProperty", (entity,)),)):
                self._parts.role(entity)
            case Node("Declaration", (Node("DataProperty", (entity,)),)):
                self._parts.data_property(entity)
            case Node("Declaration", (Node("AnnotationProperty", (str(iri),)),)):
                self.document.signature.annotation_properties.add(iri)
            case Node("Declaration", (Node("NamedIndividual", (str(iri),)),)):
                self.document.facts.declared.append(iri)
            case Node("Declaration", (Node("Datatype"),)):
                pass
            case Node("AnnotationAssertion", (str(iri), str(subject), str() | Literal() as value)):
                self.document.annotations.setdefault(iri, []).append((subject, value))
            case Node("DatatypeDefinition", (str(iri), values)):
                self.definitions.append((iri, values))
                return False
            case _:
                return False
        return True

    def _fact(self, node: Node) -> Fact | None:
        parts = self._parts
        match node:
            case Node("ClassAssertion", (str(iri), str(individual))) if parts.concept(iri) != BOTTOM:
                return Fact(iri, (individual,))
            case Node("ObjectPropertyAssertion", (predicate, str(subject), str(target))):
                iri, inverse = parts.role(predicate)
                return (
                    None if parts.special else Fact(iri, (target, subject) if inverse else (subject, target))
                )
            case Node("DataPropertyAssertion", (predicate, str(subject), Literal() as value)):
                iri = parts.data_property(predicate)
                return None if parts.special else Fact(iri, (subject, value))
            case Node("SameIndividual" | "DifferentIndividuals" as name, individuals) if individuals:
                names = tuple(map(parts.individual, individuals))
                if len(names) == 1:
                    return Fact(THING, names)
                return Fact(
                    SAME_AS if name == "SameIndividual" else DIFFERENT_FROM, tuple(as_set(list(names)))
                )
        return None

    def _statement(self, node: Node) -> Statement:
        special = self._parts.special
        self._parts.position = node.position
        special.clear()
        try:
            axioms, lost = self._of_top_property(node), None
            if axioms is None:
                axioms = self._class_axiom(node) or self._property_axiom(node) or self._other_axiom(node)
        except Lost as loss:
            axioms, lost = loss.kept, loss.kind
        if tops := special & {TOP_ROLE, TOP_DATA}:
            axioms, lost = (), local_name(min(tops))
        elif axioms:  # A bottom property is one like any other, and empty.
            axioms += tuple(_EMPTY[iri] for iri in sorted(special))
        long = lost or special or not 0 < len(axioms) < 3
        return Statement(
            node.name, axioms, node.position, lost, shortened(as_text(node, SHORT)) if long else None
        )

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
                # A key says the same of named individuals only.
                raise Lost(node.name, Key(TOP, (), (data(predicate),)))
            case Node("SubDataPropertyOf", (sub, sup)):
                return (SubDataProperty(data(sub), data(sup)),)
            case Node("EquivalentDataProperties", operands) if len(operands) > 1:
                pairs = pairwise(map(data, operands))
                return tuple(SubDataProperty(*ends) for d, e in pairs for ends in ((d, e), (e, d)))
            case Node("DataPropertyDomain", (predicate, domain)):
                return (SubClass(HasValue(data(predicate)), concept(domain)),)
            case Node("DataPropertyRange", (predicate, target)):
                values = self._parts.data_range(target)
                if datatype := datatype_of(values):
                    self.document.signature.ranges[data(predicate)] = datatype
                return (SubClass(TOP, self._parts.only_values(predicate, values)),)
        return None

    def _other_axiom(self, node: Node) -> tuple[Axiom, ...]:
        parts = self._parts
        match node:
            case Node("NegativeObjectPropertyAssertion", (predicate, str(subject), str(target))):
                return (negative_assertion(RoleAtom(parts.role(predicate), subject, target)),)
            case Node("NegativeDataPropertyAssertion", (predicate, str(subject), Literal() as value)):
                return (negative_assertion(ValueAtom(parts.data_property(predicate), subject, value)),)
            case Node("DLSafeRule", (Node("Body", body), Node("Head", head))):
                return Rule(parts).axioms(body, head)
            case Node("HasKey", (expression, Node("", roles), Node("", properties))):
                concept = parts.concept(expression)
                return (
                    Key(concept, tuple(map(parts.role, roles)), tuple(map(parts.data_property, properties))),
                )
            case Node("DatatypeDefinition", (str(iri), _)):
                if iri.startswith(XSD):
                    raise Lost("a definition of a built-in datatype")
                parts.data_range(iri)
                return ()
            case Node("ObjectPropertyAssertion" | "DataPropertyAssertion", (predicate, _, _)):
                if predicate in (BOTTOM_ROLE, BOTTOM_DATA, Node("ObjectInverseOf", (BOTTOM_ROLE,))):
                    return (SubClass(TOP, BOTTOM),)
        raise InputError(f"not a valid OWL axiom: {shortened(as_text(node, SHORT))}", node.position)


def chain_axiom(steps: list[Role], whole: Role) -> Axiom:
    if len(steps) == 1:
        return SubRole(steps[0], whole)
    return Transitive(whole.iri) if steps == [whole, whole] else Chain(tuple(steps), whole)


def as_set(operands: list[T]) -> list[T]:
    """OWL's operands are a set, so one that is listed twice counts once. But to say that a thing is
    disjoint from itself, and nothing else, can only be meant as it stands.
    """
    distinct = list(dict.fromkeys(operands))
    return distinct if len(distinct) > 1 else operands[:2]
