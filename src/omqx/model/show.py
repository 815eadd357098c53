"""Axioms, facts and queries as text, in the notation of `.omq` files."""

from __future__ import annotations

import json
from collections.abc import Callable

from omqx.model.axioms import (
    Assertion,
    Axiom,
    Chain,
    Comparison,
    DisjointDataProperties,
    DisjointRoles,
    Identity,
    InRange,
    Key,
    SafeRule,
    Statement,
    SubClass,
    SubDataProperty,
    SubRole,
    Test,
    Transitive,
)
from omqx.model.concepts import (
    All,
    And,
    AtLeast,
    Aux,
    Concept,
    HasSelf,
    HasValue,
    Inexact,
    Name,
    Nominal,
    Not,
    Or,
    Role,
    Some,
)
from omqx.model.facts import DIFFERENT_FROM, SAME_AS, THING, Fact
from omqx.model.query import Alternative, Branch, ClassAtom, Path, QueryAtom, Repeat, RoleAtom, Sequence
from omqx.model.ranges import ANY_VALUE, Datatype, OneValue, Range, RangeAnd, RangeNot, RangeOr
from omqx.model.terms import XSD, Literal, Term, Var, is_blank, local_name


class Notation:
    """`name` decides how an IRI is written."""

    def __init__(self, name: Callable[[str], str] = local_name) -> None:
        self.name = name

    def term(self, term: Term) -> str:
        if isinstance(term, Var):
            return f"?{term.name}"
        if not isinstance(term, Literal):
            return term if is_blank(term) else self.name(term)
        quoted = json.dumps(term.lexical, ensure_ascii=False)
        if term.datatype.startswith(XSD):
            return f"{quoted}^^xsd:{term.datatype.removeprefix(XSD)}"
        if term.datatype:
            return f"{quoted}^^<{term.datatype}>"
        return f"{quoted}@{term.language}" if term.language else quoted

    def path(self, path: Path) -> str:
        match path:
            case Role(iri, inverse):
                return self.name(iri) + "⁻" * inverse
            case Sequence(steps):
                return f"({'/'.join(map(self.path, steps))})"
            case Alternative(options):
                return f"({'|'.join(map(self.path, options))})"
            case Repeat(inner, optional, many):
                text = f"({self.path(inner)})" if isinstance(inner, Repeat) else self.path(inner)
                return text + ("*" if optional and many else "+" if many else "?")

    def concept(self, concept: Concept) -> str:
        match concept:
            case Name(iri):
                return self.name(iri)
            case Aux(number):
                return f"aux{number}"
            case Nominal(individual):
                return f"{{{self.name(individual)}}}"
            case Not(AtLeast(count, role, filler)):
                return f"≤{count - 1} {self.path(role)}.{self._operand(filler)}"
            case Not(HasValue(iri, RangeNot(values), 1)):
                return f"∀{self.name(iri)}.{self.values(values)}"
            case Not(HasValue(iri, values, count)) if count > 1:
                return f"≤{count - 1} {self.name(iri)}.{self.values(values)}"
            case Not(operand):
                return f"¬{self._operand(operand)}"
            case And(operands):
                return " ⊓ ".join(map(self._operand, operands)) or "⊤"
            case Or(operands):
                return " ⊔ ".join(map(self._operand, operands)) or "⊥"
            case Some(role, filler):
                return f"∃{self.path(role)}.{self._operand(filler)}"
            case All(role, filler):
                return f"∀{self.path(role)}.{self._operand(filler)}"
            case AtLeast(count, role, filler):
                return f"≥{count} {self.path(role)}.{self._operand(filler)}"
            case HasSelf(role):
                return f"∃{self.path(role)}.Self"
            case HasValue(iri, values, count):
                return f"{'∃' if count == 1 else f'≥{count} '}{self.name(iri)}.{self.values(values)}"
            case Inexact(kind):
                return f"{kind}(…)"

    def values(self, values: Range) -> str:
        match values:
            case Datatype(iri, facets):
                name = f"xsd:{iri.removeprefix(XSD)}" if iri.startswith(XSD) else f"<{iri}>"
                bounds = ", ".join(f"{local_name(facet)} {self.term(bound)}" for facet, bound in facets)
                return "⊤" if values == ANY_VALUE else f"{name}[{bounds}]" if facets else name
            case OneValue(value):
                return f"{{{self.term(value)}}}"
            case RangeNot(operand):
                return f"¬{self.values(operand)}"
            case RangeAnd(operands):
                return f"({' ⊓ '.join(map(self.values, operands)) or '⊤'})"
            case RangeOr(operands):
                return f"({' ⊔ '.join(map(self.values, operands)) or '⊥'})"

    def test(self, test: Test) -> str:
        match test:
            case InRange(values, term):
                return f"{self.term(term)} in {self.values(values)}"
            case Comparison(operator, left, right):
                return f"{self.term(left)} {operator} {self.term(right)}"
            case Identity(same, first, second):
                return f"{self.term(first)} {'=' if same else '≠'} {self.term(second)}"

    def _operand(self, concept: Concept) -> str:
        text = self.concept(concept)
        return f"({text})" if isinstance(concept, And | Or) and len(concept.operands) > 1 else text

    def _applied(self, concept: Concept, subject: Term) -> str:
        text = self.concept(concept)
        bare = isinstance(concept, Name | Aux) or text in "⊤⊥"
        return f"{text if bare else f'({text})'}({self.term(subject)})"

    def atom(self, atom: QueryAtom) -> str:
        if isinstance(atom, ClassAtom):
            return self._applied(atom.concept, atom.subject)
        predicate = self.path(atom.path) if isinstance(atom, RoleAtom) else self.name(atom.property)
        return f"{predicate}({self.term(atom.subject)}, {self.term(atom.object)})"

    def branch(self, branch: Branch) -> str:
        return f"q({', '.join(map(self.term, branch.head))}) :- {', '.join(map(self.atom, branch.atoms))}"

    def axiom(self, axiom: Axiom) -> str:
        match axiom:
            case SubClass(sub, sup):
                return f"{self.concept(sub)} ⊑ {self.concept(sup)}"
            case SubRole(sub, sup):
                return f"{self.path(sub)} ⊑ {self.path(sup)}"
            case SubDataProperty(sub, sup):
                return f"{self.name(sub)} ⊑ {self.name(sup)}"
            case Transitive(role):
                return f"transitive {self.name(role)}"
            case Assertion(concept, individual):
                return self._applied(concept, individual)
            case Chain(steps, sup):
                return f"{' ∘ '.join(map(self.path, steps))} ⊑ {self.path(sup)}"
            case DisjointRoles(first, second):
                return f"disjoint {self.path(first)}, {self.path(second)}"
            case DisjointDataProperties(first, second):
                return f"disjoint {self.name(first)}, {self.name(second)}"
            case Key(concept, roles, properties):
                parts = [*map(self.path, roles), *map(self.name, properties)]
                return f"key {', '.join(parts)} for {self.concept(concept)}"
            case SafeRule(head, body, tests):
                conditions = ", ".join([*map(self.atom, body), *map(self.test, tests)])
                return f"rule {', '.join(map(self.atom, head)) or '⊥'} :- {conditions}"

    def statement(self, statement: Statement) -> str:
        if statement.text is not None:
            return statement.text
        match statement.axioms:
            case (SubClass(a, b), SubClass(c, d)) if (a, b) == (d, c):
                return f"{self.concept(a)} ≡ {self.concept(b)}"
            case (SubRole(r, s), SubRole(t, u)) if (r, s) == (u, t):
                return f"{self.path(r)} ≡ {self.path(s)}"
        return "; ".join(map(self.axiom, statement.axioms))

    def fact(self, fact: Fact) -> str:
        terms = [self.term(argument) for argument in fact.arguments]
        if fact.predicate in (SAME_AS, DIFFERENT_FROM):
            return (" = " if fact.predicate == SAME_AS else " ≠ ").join(terms)
        return f"{'⊤' if fact.predicate == THING else self.name(fact.predicate)}({', '.join(terms)})"


SHORT = Notation()


def shortened(text: str, longest: int = 160) -> str:
    return text if len(text) <= longest else text[: longest - 1] + "…"
