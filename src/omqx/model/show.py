"""Axioms, facts and queries as text, in the notation of `.omq` files."""

from __future__ import annotations

import json
from collections.abc import Callable

from omqx.model.axioms import (
    Assertion,
    Axiom,
    SafeRule,
    Statement,
    SubClass,
    SubDataProperty,
    SubRole,
    Transitive,
)
from omqx.model.concepts import All, And, Aux, Concept, HasValue, Inexact, Name, Nominal, Not, Or, Role, Some
from omqx.model.facts import DIFFERENT_FROM, SAME_AS, THING, Fact
from omqx.model.query import Alternative, Branch, ClassAtom, Path, QueryAtom, Repeat, RoleAtom, Sequence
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
            case HasValue(iri):
                return f"∃{self.name(iri)}.⊤"
            case Inexact(kind):
                return f"{kind}(…)"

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
            case SafeRule(head, body):
                return f"rule {', '.join(map(self.atom, head)) or '⊥'} :- {', '.join(map(self.atom, body))}"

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
