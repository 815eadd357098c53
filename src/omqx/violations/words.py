"""Axioms and facts in plain English, for readers who know no description logic.

Flight ⊑ ≤1 dest.Airport      every Flight has at most 1 dest that is an Airport
⊤ ⊑ ∀dest.Airport             every dest is an Airport
"""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence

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
    SubDataProperty,
    SubRole,
    Transitive,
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
    Name,
    Nominal,
    Not,
    Or,
    Role,
    Some,
)
from omqx.model.facts import DIFFERENT_FROM, THING, Fact
from omqx.model.query import ClassAtom, QueryAtom, RoleAtom
from omqx.model.ranges import ANY_VALUE, Datatype, OneValue, Range, RangeAnd, RangeNot, RangeOr
from omqx.model.show import Notation
from omqx.model.terms import XSD, Literal, Term, local_name

_FACETS = {
    "minInclusive": "of at least",
    "minExclusive": "above",
    "maxInclusive": "of at most",
    "maxExclusive": "below",
    "length": "of length",
    "minLength": "with a length of at least",
    "maxLength": "with a length of at most",
    "pattern": "that matches",
}
# dest is a noun, but hasPart, partOf and livesIn need no "has" before them.
_VERB = re.compile(
    r"^'?(?:has|is)[A-Z_ ]|(?:(?<=[a-z])(?=[A-Z])|[ _])(?i:of|in|at|to|by|on|for|with|from)'?$"
)


def listed(parts: Iterable[str], joint: str = "and") -> str:
    *first, last = parts
    return f"{', '.join(first)} {joint} {last}" if first else last


def _a(noun: str) -> str:
    return f"an {noun}" if re.match(r"(?i)\W*(?!uni|use|eu|one)[aeiou]", noun) else f"a {noun}"


class PlainWords:
    """`notation` decides how a name is written, and writes what has no plain words."""

    def __init__(self, notation: Notation) -> None:
        self._notation, self._name = notation, notation.name

    def term(self, term: Term) -> str:
        """A value without its datatype, and in quotes if it is text."""
        if isinstance(term, Literal) and term.datatype.startswith(XSD):
            return term.lexical
        return self._notation.term(term)

    def fact(self, fact: Fact) -> str:
        subject, *others = map(self.term, fact.arguments)
        if fact.predicate == DIFFERENT_FROM:
            return f"{listed([subject, *others])} are different"
        if fact.predicate == THING:
            return f"{subject} exists"
        name = self._name(fact.predicate)
        return f"{subject} {self._has(name)} {others[0]}" if others else f"{subject} is {_a(name)}"

    def closure(self, iri: str, row: Sequence[Term] = ()) -> str:
        """With the `row` that it lacks."""
        if not row:
            return f"{self._name(iri)} is complete as listed"
        return f"{self._name(iri)} does not list {self.row(row)}"

    def row(self, terms: Sequence[Term]) -> str:
        text = ", ".join(map(self.term, terms))
        return f"({text})" if len(terms) > 1 else text

    def statement(self, statement: Statement) -> str:
        return "; ".join(dict.fromkeys(map(self._axiom, statement.axioms))) or self._notation.statement(
            statement
        )

    def _axiom(self, axiom: Axiom) -> str:
        match axiom:
            case SubClass(sub, sup):
                return self._inclusion(sub, sup)
            case SubRole(sub, sup):
                return f"if {self._edge(sub, 'x', 'y')}, then {self._edge(sup, 'x', 'y')}"
            case SubDataProperty(sub, sup):
                return self._axiom(SubRole(Role(sub), Role(sup)))
            case Transitive(iri):
                return self._axiom(Chain((Role(iri), Role(iri)), Role(iri)))
            case Chain(steps, sup):
                ends = "xyz" if len(steps) == 2 else [f"x{number + 1}" for number in range(len(steps) + 1)]
                path = listed(self._edge(step, ends[n], ends[n + 1]) for n, step in enumerate(steps))
                return f"if {path}, then {self._edge(sup, ends[0], ends[-1])}"
            case DisjointRoles(first, second):
                return f"it cannot be that {self._edge(first, 'x', 'y')} and {self._edge(second, 'x', 'y')}"
            case DisjointDataProperties(first, second):
                return self._axiom(DisjointRoles(Role(first), Role(second)))
            case Key(concept, roles, properties):
                parts = listed([*map(self._role, roles), *map(self._name, properties)] or ["nothing"])
                return f"no {self._noun(concept)} has the same {parts} as another"
            case Assertion(concept, individual):
                return f"{self.term(individual)} {self._verb(concept)}"
            case SafeRule(head, body, tests):
                conditions = listed(
                    [*map(self._atom, body), *map(self._notation.test, tests)] or ["anything holds"]
                )
                if head:
                    return f"if {conditions}, then {listed(map(self._atom, head))}"
                return f"it cannot be that {conditions}"

    def _inclusion(self, sub: Concept, sup: Concept) -> str:
        match sub, sup:
            case And((first, second)), Or(()):
                return f"no {self._noun(first)} {self._verb(second)}"
            case _, Or(()):
                return f"nothing {self._verb(sub)}"
            case And(()), All(Role(iri, False), filler):
                return f"every {self._name(iri)} {self._verb(filler)}"
            case And(()), Not(HasValue(iri, RangeNot(values), 1)):
                return f"every {self._name(iri)} is {self._values(values)}"
            case And(()), _:
                return f"everything {self._verb(sup)}"
            case Nominal(individual), _:
                return f"{self.term(individual)} {self._verb(sup)}"
        return f"every {self._noun(sub)} {self._verb(sup)}"

    def _noun(self, concept: Concept) -> str:
        match concept:
            case Name(iri):
                return self._name(iri)
            case And(()):
                return "thing"
            case And((Name(iri), first, *rest)):
                return f"{self._name(iri)} that {self._verb(And((first, *rest)))}"
        return f"thing that {self._verb(concept)}"

    def _verb(self, concept: Concept) -> str:
        """What completes "it …"."""
        match concept:
            case Name(iri):
                return f"is {_a(self._name(iri))}"
            case Nominal(individual):
                return f"is {self.term(individual)}"
            case Not(Name() | Nominal() as operand):
                return self._verb(operand).replace("is ", "is not ", 1)
            case Not(Not(operand)) | And((operand,)) | Or((operand,)):
                return self._verb(operand)
            case And(operands):
                return listed(map(self._nested, operands)) if operands else "exists"
            case Or(operands):
                return listed(map(self._nested, operands), "or") if operands else "cannot exist"
            case Some(Role(iri, False), Nominal(individual)):
                return f"{self._has(self._name(iri))} {self.term(individual)}"
            case Some(role, filler):
                return self._some("some", role, filler)
            case AtLeast(count, role, filler):
                return self._some(f"at least {count}", role, filler)
            case Not(AtLeast(count, role, filler)):
                return self._some(f"at most {count - 1}", role, filler)
            case Not(Some(role, filler)) | All(role, Not(filler)):
                return self._some("no", role, filler)
            case All(role, filler):
                return self._some("no", role, TOP) if filler == BOTTOM else self._some("only", role, filler)
            case HasSelf(role):
                return f"is its own {self._name(role.iri)}"
            case Not(HasSelf(role)):
                return f"is not its own {self._name(role.iri)}"
            case HasValue(iri, values, count):
                return self._with_value("some" if count == 1 else f"at least {count}", iri, values)
            case Not(HasValue(iri, RangeNot(values), 1)):
                return self._with_value("only", iri, values)
            case Not(HasValue(iri, values, count)):
                return self._with_value("no" if count == 1 else f"at most {count - 1}", iri, values)
            case Not(operand):
                return f"is not something that {self._nested(operand)}"
        return f"is {self._notation.concept(concept)}"

    def _nested(self, concept: Concept) -> str:
        is_long = isinstance(concept, And | Or) and len(concept.operands) > 1
        return f"({self._verb(concept)})" if is_long else self._verb(concept)

    def _some(self, amount: str, role: Role, filler: Concept) -> str:
        if role.inverse:
            noun = "things" if filler == TOP and not amount.endswith(" 1") else self._noun(filler)
            return f"is the {self._name(role.iri)} of {amount} {noun}"
        name = self._name(role.iri)
        return f"has {amount} {name}" if filler == TOP else f"has {amount} {name} that {self._nested(filler)}"

    def _with_value(self, amount: str, iri: str, values: Range) -> str:
        text = f"has {amount} {self._name(iri)}"
        return text if values == ANY_VALUE else f"{text} that is {self._values(values)}"

    def _values(self, values: Range) -> str:
        match values:
            case Datatype(iri, facets):
                limits = [
                    f"{_FACETS.get(local_name(f), 'with ' + local_name(f))} {self.term(v)}" for f, v in facets
                ]
                return " ".join([_a(local_name(iri)), *([listed(limits)] if limits else [])])
            case OneValue(value):
                return self.term(value)
            case RangeNot(operand):
                return f"not {self._values(operand)}"
            case RangeAnd(operands):
                return listed(list(map(self._values, operands)) or ["any value"])
            case RangeOr(operands):
                return listed(list(map(self._values, operands)) or ["no value"], "or")

    def _role(self, role: Role) -> str:
        return f"inverse of {self._name(role.iri)}" if role.inverse else self._name(role.iri)

    def _has(self, name: str) -> str:
        return name if _VERB.search(name) else f"has {name}"

    def _edge(self, role: Role, subject: str, target: str) -> str:
        subject, target = (target, subject) if role.inverse else (subject, target)
        return f"{subject} {self._has(self._name(role.iri))} {target}"

    def _atom(self, atom: QueryAtom) -> str:
        if isinstance(atom, ClassAtom):
            return f"{self.term(atom.subject)} {self._verb(atom.concept)}"
        role = atom.path if isinstance(atom, RoleAtom) else Role(atom.property)
        if not isinstance(role, Role):
            return self._notation.atom(atom)
        return self._edge(role, self.term(atom.subject), self.term(atom.object))
