"""OWL axioms, whatever their syntax was, to the statements and facts of a document."""

from __future__ import annotations

from dataclasses import replace
from itertools import pairwise

from omqx.errors import InputError, Position
from omqx.model.axioms import (
    Assertion,
    Axiom,
    SafeRule,
    Statement,
    SubClass,
    SubDataProperty,
    SubRole,
    Transitive,
    disjoint,
    negative_assertion,
)
from omqx.model.concepts import BOTTOM, TOP, All, HasValue, Or, Some
from omqx.model.document import Document, Import
from omqx.model.facts import DIFFERENT_FROM, SAME_AS, THING, Fact
from omqx.model.query import ClassAtom, QueryAtom, RoleAtom, ValueAtom, terms_of
from omqx.model.show import SHORT, Notation, shortened
from omqx.model.terms import XSD, Literal, Var, local_name
from omqx.read.owl.expressions import ANY_LITERAL, BOTTOM_DATA, BOTTOM_ROLE, TOP_DATA, TOP_ROLE, Expressions
from omqx.read.owl.tree import Argument, Node, as_text

_FULL = Notation(str)
_ANNOTATIONS = (
    "Annotation", "AnnotationAssertion", "SubAnnotationPropertyOf", "AnnotationPropertyDomain",
    "AnnotationPropertyRange",
)  # fmt: skip
_LEFT_OUT_ON_ROLES = (
    "FunctionalObjectProperty", "InverseFunctionalObjectProperty", "IrreflexiveObjectProperty",
    "AsymmetricObjectProperty", "DisjointObjectProperties",
)  # fmt: skip
_LEFT_OUT_ON_DATA = ("FunctionalDataProperty", "InverseFunctionalDataProperty", "DisjointDataProperties")


class _Lost(Exception):
    """The axiom needs the construct `kind`, and only `kept` is left of it."""

    def __init__(self, kind: str, *kept: Axiom) -> None:
        self.kind, self.kept = kind, kept


class Builder:
    """Fills a document. With `locate`, it notes where each fact stands."""

    def __init__(self, document: Document, locate: bool) -> None:
        self.document = document
        self._locate = locate
        self._parts = Expressions(document.signature)
        self._seen: set[str] = set()

    def add(self, node: Node) -> None:
        arguments = tuple(a for a in node.arguments if not (isinstance(a, Node) and a.name == "Annotation"))
        node = Node(node.name, arguments, node.position or Position(self.document.path))
        self._parts.position = node.position
        self._parts.special.clear()
        if node.name in _ANNOTATIONS or self._declares(node):
            return
        if fact := self._fact(node):
            self.document.facts.add(fact)
            if self._locate and node.position and node.position.line:
                self.document.fact_positions.setdefault(fact, node.position)
        elif (key := as_text(node, _FULL)) not in self._seen:
            self._seen.add(key)
            self.document.statements.append(self._statement(node))

    def add_as_one(self, nodes: list[Node]) -> None:
        """The readings of one axiom on a property that may be an object or a data property."""
        statements = self.document.statements
        start = len(statements)
        for node in nodes:
            self.add(node)
        if len(statements) == start + 2 and nodes[0].name != nodes[1].name:
            second, first = statements.pop(), statements.pop()
            statements.append(
                replace(first, axioms=first.axioms + second.axioms, text=SHORT.statement(first))
            )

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
                return Fact(SAME_AS if name == "SameIndividual" else DIFFERENT_FROM, names)
        return None

    def _statement(self, node: Node) -> Statement:
        try:
            axioms, lost = self._trivial(node), None
            if axioms is None:
                axioms = self._class_axiom(node) or self._property_axiom(node) or self._other_axiom(node)
                if self._parts.special:
                    raise _Lost(local_name(min(self._parts.special)))
        except _Lost as loss:
            axioms, lost = () if self._parts.special else loss.kept, loss.kind
        long = lost or not 0 < len(axioms) < 3
        return Statement(
            node.name, axioms, node.position, lost, shortened(as_text(node, SHORT)) if long else None
        )

    def _trivial(self, node: Node) -> tuple[Axiom, ...] | None:
        """Axioms that say nothing, or only that a property is empty."""
        parts = self._parts
        match node:
            case Node("SubObjectPropertyOf", (str(sub), str(sup))) if (
                sup in (TOP_ROLE, BOTTOM_ROLE) and sub != TOP_ROLE
            ):
                role = parts.role(sub)
                return () if sup == TOP_ROLE or sub == BOTTOM_ROLE else (SubClass(TOP, All(role, BOTTOM)),)
            case Node("SubDataPropertyOf", (str(sub), str(sup))) if (
                sup in (TOP_DATA, BOTTOM_DATA) and sub != TOP_DATA
            ):
                iri = parts.data_property(sub)
                return () if sup == TOP_DATA or sub == BOTTOM_DATA else (SubClass(HasValue(iri), BOTTOM),)
            case Node("DataPropertyRange", (predicate, values)) if values == ANY_LITERAL:
                parts.data_property(predicate)
                return ()
            case Node("ObjectPropertyAssertion" | "DataPropertyAssertion", (predicate, _, _)):
                return (SubClass(TOP, BOTTOM),) if predicate in (BOTTOM_ROLE, BOTTOM_DATA) else None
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
                return disjoint(list(map(concept, operands)), node.position)
            case Node("DisjointUnion", (whole, *operands)) if operands:
                name, parts = concept(whole), list(map(concept, operands))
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
                if steps != [whole, whole]:
                    raise _Lost("ObjectPropertyChain")
                return (Transitive(whole.iri),)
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
                ways = (role(predicate), role(predicate).inverted())
                raise _Lost(node.name, *(SubClass(TOP, Some(way, TOP)) for way in ways))
            case Node("SubDataPropertyOf", (sub, sup)):
                return (SubDataProperty(data(sub), data(sup)),)
            case Node("EquivalentDataProperties", operands) if len(operands) > 1:
                pairs = pairwise(map(data, operands))
                return tuple(SubDataProperty(*ends) for d, e in pairs for ends in ((d, e), (e, d)))
            case Node("DataPropertyDomain", (predicate, domain)):
                return (SubClass(HasValue(data(predicate)), concept(domain)),)
            case Node("DataPropertyRange", (predicate, values)):
                if isinstance(values, str) and values.startswith(XSD):
                    self.document.signature.ranges[data(predicate)] = values
                data(predicate)
                raise _Lost(node.name)
            case Node(name, operands) if name in _LEFT_OUT_ON_ROLES + _LEFT_OUT_ON_DATA:
                for operand in operands:
                    (role if name in _LEFT_OUT_ON_ROLES else data)(operand)
                raise _Lost(name)
        return None

    def _other_axiom(self, node: Node) -> tuple[Axiom, ...]:
        parts = self._parts
        match node:
            case Node("NegativeObjectPropertyAssertion", (predicate, str(subject), str(target))):
                return (negative_assertion(RoleAtom(parts.role(predicate), subject, target)),)
            case Node("NegativeDataPropertyAssertion", (predicate, str(subject), Literal() as value)):
                return (negative_assertion(ValueAtom(parts.data_property(predicate), subject, value)),)
            case Node("DLSafeRule", (Node("Body", body), Node("Head", head))):
                rule = SafeRule(tuple(map(self._rule_atom, head)), tuple(map(self._rule_atom, body)))
                bound = {term for atom in rule.body for term in terms_of(atom)}
                if any(
                    isinstance(term, Var) and term not in bound
                    for atom in rule.head
                    for term in terms_of(atom)
                ):
                    raise _Lost("DLSafeRule with a variable only in its head")
                return (rule,)
            case Node("HasKey" | "DatatypeDefinition"):
                raise _Lost(node.name)
            case Node("ObjectPropertyAssertion" | "DataPropertyAssertion") if parts.special:
                return ()
        raise InputError(f"not a valid OWL axiom: {shortened(as_text(node, SHORT))}", node.position)

    def _rule_atom(self, atom: Argument) -> QueryAtom:
        parts = self._parts
        match atom:
            case Node("ClassAtom", (expression, subject)):
                return ClassAtom(parts.concept(expression), self._rule_term(subject))
            case Node("ObjectPropertyAtom", (predicate, subject, target)):
                return RoleAtom(parts.role(predicate), self._rule_term(subject), self._rule_term(target))
            case Node("DataPropertyAtom", (predicate, subject, Literal() as value)):
                return ValueAtom(parts.data_property(predicate), self._rule_term(subject), value)
            case Node("DataPropertyAtom", (predicate, subject, Node("Variable", (str(iri),)))):
                return ValueAtom(parts.data_property(predicate), self._rule_term(subject), Var(iri))
            case Node(name) if name.endswith("Atom"):
                raise _Lost(f"DLSafeRule with {name}")
        raise parts.malformed(atom, "an atom of a rule")

    def _rule_term(self, term: Argument) -> Var | str:
        match term:
            case Node("Variable", (str(iri),)):
                return Var(iri)
        return self._parts.individual(term)
