"""SWRL rules to DL-safe rules."""

from __future__ import annotations

from omqx.model.axioms import Axiom, Comparison, Identity, InRange, SafeRule, Test
from omqx.model.concepts import BOTTOM, TOP
from omqx.model.query import ClassAtom, QueryAtom, RoleAtom, ValueAtom, terms_of
from omqx.model.ranges import RangeNot
from omqx.model.terms import Literal, Term, Var, local_name
from omqx.read.statements.expressions import Expressions
from omqx.read.tree import Argument, Lost, Node
from omqx.read.vocabulary import SWRLB

COMPARISONS = {
    "equal": "=",
    "notEqual": "!=",
    "lessThan": "<",
    "lessThanOrEqual": "<=",
    "greaterThan": ">",
    "greaterThanOrEqual": ">=",
}
_OPPOSITE = {"=": "!=", "!=": "=", "<": ">=", ">=": "<", ">": "<=", "<=": ">"}


class SwrlRule:
    def __init__(self, parts: Expressions) -> None:
        self._parts = parts
        self._variables: dict[str, Var] = {}

    def axioms(self, body: tuple[Argument, ...], head: tuple[Argument, ...]) -> tuple[Axiom, ...]:
        losses: list[Lost] = []
        conditions = self._atoms(body, losses)
        can_fire = not losses
        conclusions = self._atoms(head, losses)
        try:
            rules = _safe_rules(conclusions, conditions) if can_fire and (conclusions or not head) else ()
        except Lost as loss:
            rules = loss.kept
            losses.append(loss)
        if not losses:
            return rules
        atoms = tuple(part for part in conditions if not isinstance(part, Test))
        if not atoms:
            raise Lost(losses[0].kind, *rules)
        # Whatever else the rule says, it holds where these atoms match nothing.
        unknown = self._parts.bounded(losses[0].kind, BOTTOM, TOP)
        return (*rules, SafeRule((ClassAtom(unknown, atoms[0].subject),), atoms))

    def _atoms(self, written: tuple[Argument, ...], losses: list[Lost]) -> list[QueryAtom | Test]:
        atoms = []
        for atom in written:
            try:
                atoms.append(self._atom(atom))
            except Lost as loss:
                losses.append(loss)
        return atoms

    def _atom(self, atom: Argument) -> QueryAtom | Test:
        parts, individual, value = self._parts, self._individual, self._value
        match atom:
            case Node("ClassAtom", (expression, subject)):
                return ClassAtom(parts.concept(expression), individual(subject))
            case Node("ObjectPropertyAtom", (predicate, subject, target)):
                return RoleAtom(parts.role(predicate), individual(subject), individual(target))
            case Node("DataPropertyAtom", (predicate, subject, target)):
                return ValueAtom(parts.data_property(predicate), individual(subject), value(target))
            case Node("DataRangeAtom", (values, term)):
                return InRange(parts.data_range(values), value(term))
            case Node("SameIndividualAtom" | "DifferentIndividualsAtom" as name, (left, right)):
                return Identity(name == "SameIndividualAtom", individual(left), individual(right))
            case Node("BuiltInAtom", (str(iri), left, right)) if iri.removeprefix(SWRLB) in COMPARISONS:
                return Comparison(COMPARISONS[iri.removeprefix(SWRLB)], value(left), value(right))
            case Node("BuiltInAtom", (str(iri), *_)):
                raise Lost(f"DLSafeRule with the built-in {local_name(iri)}")
        raise parts.malformed(atom, "an atom of a rule")

    def _variable(self, term: Argument) -> Var | None:
        match term:
            case Node("Variable", (str(iri),)):
                if iri not in self._variables:
                    name = "".join(c if c.isalnum() else "_" for c in local_name(iri))
                    while Var(name) in self._variables.values():
                        name += "_"
                    self._variables[iri] = Var(name)
                return self._variables[iri]
        return None

    def _individual(self, term: Argument) -> Var | str:
        return self._variable(term) or self._parts.individual(term)

    def _value(self, term: Argument) -> Var | Literal:
        if found := term if isinstance(term, Literal) else self._variable(term):
            return found
        raise self._parts.malformed(term, "a literal or a variable")


def _safe_rules(head: list[QueryAtom | Test], body: list[QueryAtom | Test]) -> tuple[Axiom, ...]:
    """A test in the head becomes a constraint of its own, on the opposite test."""
    atoms = [part for part in body if not isinstance(part, Test)]
    tests = tuple(part for part in body if isinstance(part, Test))
    bound = {term for atom in atoms for term in terms_of(atom)}
    for term in (term for test in tests if isinstance(test, Identity) for term in _terms(test)):
        if isinstance(term, Var) and term not in bound:
            atoms.append(ClassAtom(TOP, term))
            bound.add(term)
    for where, parts in (("its head", head), ("a test", body)):
        if any(isinstance(term, Var) and term not in bound for part in parts for term in _terms(part)):
            raise Lost(f"DLSafeRule with a variable only in {where}")
    derived = tuple(part for part in head if not isinstance(part, Test))
    demanded = [part for part in head if isinstance(part, Test)]
    rules = [SafeRule(derived, tuple(atoms), tests)] if derived or not demanded else []
    rules += [SafeRule((), tuple(atoms), (*tests, _opposite(test))) for test in demanded]
    if any(isinstance(test, Comparison) and test.operator not in ("=", "!=") for test in demanded):
        # Two values with no order between them break the head too, but not the constraint.
        raise Lost("DLSafeRule with a comparison in its head", *rules)
    return tuple(rules)


def _terms(part: QueryAtom | Test) -> tuple[Term, ...]:
    if isinstance(part, Comparison | Identity):
        return (part.left, part.right)
    return (part.term,) if isinstance(part, InRange) else terms_of(part)


def _opposite(test: Test) -> Test:
    match test:
        case InRange(values, term):
            return InRange(RangeNot(values), term)
        case Comparison(operator, left, right):
            return Comparison(_OPPOSITE[operator], left, right)
        case Identity(same, first, second):
            return Identity(not same, first, second)
