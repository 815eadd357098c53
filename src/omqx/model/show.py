"""Axioms, facts and queries as text, in the notation of `.omq` files."""

from __future__ import annotations

import json
import re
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
from omqx.model.terms import RDF, XSD, Literal, Term, Var, is_blank, local_name

_WORDS = {
    **{f"{word.title()}Object": word for word in ("functional", "reflexive", "irreflexive", "asymmetric")},
    "InverseFunctionalObject": "inverse-functional",
    "FunctionalData": "functional",
}
_FACETS = {
    **{XSD + name: sign for name, sign in (("minInclusive", "≥"), ("minExclusive", ">"))},
    **{XSD + name: sign for name, sign in (("maxInclusive", "≤"), ("maxExclusive", "<"))},
    **{
        XSD + name: name
        for name in ("length", "minLength", "maxLength", "pattern", "totalDigits", "fractionDigits")
    },
    RDF + "langRange": "langRange",
}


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
                bounds = ", ".join(
                    f"{_FACETS.get(f) or f'<{f}>'} {self._value(bound)}" for f, bound in facets
                )
                return "⊤" if values == ANY_VALUE else f"{name}[{bounds}]" if facets else name
            case OneValue(value):
                return f"{{{self._value(value)}}}"
            case RangeNot(operand):
                return f"¬{self.values(operand)}"
            case RangeAnd(operands):
                return f"({' ⊓ '.join(map(self.values, operands)) or '⊤'})"
            case RangeOr(operands):
                return f"({' ⊔ '.join(map(self.values, operands)) or '⊥'})"

    def _value(self, term: Term) -> str:
        """A number needs no quotes."""
        is_number = isinstance(term, Literal) and re.fullmatch(r"[+-]?[0-9]+(\.[0-9]+)?", term.lexical)
        if is_number and term == Literal(is_number[0], XSD + ("decimal" if is_number[1] else "integer")):
            return is_number[0]
        return self.term(term)

    def test(self, test: Test) -> str:
        match test:
            case InRange(values, term):
                return f"{self.term(term)} in {self.values(values)}"
            case Comparison(operator, left, right):
                return f"{self._value(left)} {operator} {self._value(right)}"
            case Identity(same, first, second):
                return f"{self.term(first)} {'=' if same else '≠'} {self.term(second)}"

    def _operand(self, concept: Concept) -> str:
        text = self.concept(concept)
        return f"({text})" if isinstance(concept, And | Or) and len(concept.operands) > 1 else text

    def _applied(self, concept: Concept, subject: Term) -> str:
        text = self.concept(concept)
        bare = isinstance(concept, Name | Aux) or text in ("⊤", "⊥")
        return f"{text if bare else f'({text})'}({self.term(subject)})"

    def atom(self, atom: QueryAtom) -> str:
        if isinstance(atom, ClassAtom):
            return self._applied(atom.concept, atom.subject)
        predicate = self.path(atom.path) if isinstance(atom, RoleAtom) else self.name(atom.property)
        return f"{predicate}({self.term(atom.subject)}, {self.term(atom.object)})"

    def branch(self, branch: Branch) -> str:
        head = [self.term(term if isinstance(term, Var) else term.iri) for term in branch.head]
        return f"q({', '.join(head)}) :- {', '.join(map(self.atom, branch.atoms))}"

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
        axioms, kind = statement.axioms, statement.kind
        if kind.endswith("Property") and (word := _WORDS.get(kind.removesuffix("Property"))):
            for name in _characterised(axioms[0]) if axioms else ():
                return f"{word} {self.path(name.inverted() if word.startswith('inverse') else name)}"
        match axioms:
            case (Assertion(All(role, Not(Nominal(target))), subject),) if kind.startswith("Negative"):
                return "¬" + self.atom(RoleAtom(role, subject, target))
            case (SafeRule((), (atom,), ()),) if kind.startswith("Negative"):
                return "¬" + self.atom(atom)
            case (SubClass(whole, parts), SubClass(), *rest) if kind == "DisjointUnion" and rest:
                return shortened(f"{self.concept(whole)} ≡ {self.concept(parts)}; {self._disjoint(rest)}")
            case (_, *_) if kind.startswith("Disjoint") and kind != "DisjointUnion":
                return shortened(self._disjoint(list(axioms)))
        ends = [(a.sub, a.sup) for a in axioms if isinstance(a, SubClass | SubRole | SubDataProperty)]
        if ends and len(ends) == len(axioms) and ends[::2] == [pair[::-1] for pair in ends[1::2]]:
            sides = [ends[0][0], *(second for _, second in ends[::2])]
            if [first for first, _ in ends[::2]] == sides[:-1]:
                return " ≡ ".join(map(self._side, sides))
        return "; ".join(dict.fromkeys(map(self.axiom, axioms)))

    def _side(self, side: Concept | Role | str) -> str:
        if isinstance(side, Role | str):
            return self.path(side) if isinstance(side, Role) else self.name(side)
        return self.concept(side)

    def _disjoint(self, axioms: list[Axiom]) -> str:
        pairs: list[tuple[Concept | Role | str, ...]] = []
        for axiom in axioms:
            match axiom:
                case SubClass(And((_, _) as pair), Or(())):
                    pairs.append(pair)
                case DisjointRoles() | DisjointDataProperties():
                    pairs.append((axiom.first, axiom.second))
                case _:
                    return "; ".join(map(self.axiom, axioms))
        sides = pairs[0] if len(pairs) == 1 else tuple(dict.fromkeys(side for pair in pairs for side in pair))
        if len(sides) * (len(sides) - 1) != 2 * len(pairs):  # Many were halved, and the halves come first.
            sides = tuple(
                side for half in pairs[0] for side in (half.operands if isinstance(half, Or) else [half])
            )
        return "disjoint " + ", ".join(map(self._side, sides))

    def fact(self, fact: Fact) -> str:
        terms = [self.term(argument) for argument in fact.arguments]
        if fact.predicate in (SAME_AS, DIFFERENT_FROM):
            return (" = " if fact.predicate == SAME_AS else " ≠ ").join(terms)
        return f"{'⊤' if fact.predicate == THING else self.name(fact.predicate)}({', '.join(terms)})"


def _characterised(axiom: Axiom) -> list[Role]:
    """The property that the axiom calls functional, reflexive, irreflexive or asymmetric."""
    match axiom:
        case SubClass(
            And(()), HasSelf(role) | Not(HasSelf(role) | AtLeast(2, role, And(())))
        ) | DisjointRoles(role):
            return [role]
        case SubClass(And(()), Not(HasValue(iri, _, 2))):
            return [Role(iri)]
    return []


SHORT = Notation()


def shortened(text: str, longest: int = 160) -> str:
    return text if len(text) <= longest else text[: longest - 1] + "…"
