"""DL-safe rules and keys to rules over the data."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from itertools import product

from omqx.ir import Origin
from omqx.model.axioms import Comparison, Identity, InRange, Key, SafeRule
from omqx.model.concepts import HasValue, Nominal, Role
from omqx.model.query import ClassAtom, Fresh, QueryAtom, RoleAtom, ValueAtom, individuals_of, terms_of
from omqx.model.ranges import ANY_VALUE, OneValue, Range, RangeAnd
from omqx.model.terms import Literal, Var
from omqx.normal.clausify import Clausifier
from omqx.normal.comparisons import as_range, holds, is_range
from omqx.normal.form import (
    BlindSpot,
    Compared,
    Condition,
    DataRule,
    Edge,
    Member,
    Named,
    Unequal,
    edge,
    gap_at,
)
from omqx.normal.nnf import nnf
from omqx.normal.symbols import Values, data_role
from omqx.values.canonical import canonical

X, Y = Fresh("x"), Fresh("y")
_MIRRORED = str.maketrans("<>", "><")


def conditions(atom: QueryAtom, names: Clausifier, origin: Origin) -> Iterator[Condition]:
    """An atom of a rule's body or of the query."""
    match atom:
        case ClassAtom(concept, subject):
            yield Member(names.implied_by(nnf(concept), origin), subject)
        case RoleAtom(Role() as role, subject, target):
            yield edge(role, subject, target)
        case ValueAtom(iri, subject, Var() as value):
            yield Edge(data_role(iri).iri, subject, value)
        case ValueAtom(iri, subject, Literal() as value):
            yield Edge(data_role(iri).iri, subject, spelling := Fresh(repr(canonical(value))))
            yield Member(Values.of(OneValue(canonical(value))), spelling)
        case _:
            raise AssertionError(f"a path is left in {atom}")


def add_key(key: Key, names: Clausifier, origin: Origin) -> None:
    """⊥ :- C(x), C(y), r(x, z), r(y, z), x ≠ y.   A value that no literal spells can be one of its own."""
    concept = names.implied_by(nnf(key.concept), origin)
    body: list[Condition] = [Member(concept, X), Member(concept, Y), Named(X), Named(Y), Unequal(X, Y)]
    for number, role in enumerate([*key.roles, *map(data_role, key.properties)]):
        shared = Fresh(f"key{number}")
        body += [edge(role, X, shared), edge(role, Y, shared), *[Named(shared)] * (number < len(key.roles))]
    names.add(DataRule(None, tuple(body), origin))


def add_safe_rule(rule: SafeRule, names: Clausifier, origin: Origin) -> None:
    ranges, compared = _tests_on_values(rule)
    if ranges is None:
        return
    uses = Counter(term for atom in rule.body + rule.head for term in terms_of(atom))
    uses.update(term for options in compared for term in (options[0].left, options[0].right))
    body: list[Condition] = []
    for atom in rule.body:
        if isinstance(atom, ValueAtom) and isinstance(value := atom.object, Var):
            if uses[value] == 1:  # As a concept, it also finds the values that no literal spells.
                atom = ClassAtom(HasValue(atom.property, range_of(ranges.pop(value, []))), atom.subject)
            else:
                gap = gap_at("a rule on values that are only known to exist", origin)
                names.blind_spots.append(BlindSpot(frozenset({data_role(atom.property)}), False, gap))
        body += conditions(atom, names, origin)
    body += [Member(Values.of(part), value) for value, parts in ranges.items() for part in parts]
    things = (term for atom in rule.body for term in individuals_of(atom))
    body += [Named(thing) for thing in dict.fromkeys(things) if isinstance(thing, Var)]
    same: dict[Var | str, Var | str] = {}
    for test in (test for test in rule.tests if isinstance(test, Identity)):
        left, right = same.get(test.left, test.left), same.get(test.right, test.right)
        if not test.same:
            body.append(Unequal(left, right))
        elif isinstance(left, Var) and isinstance(right, Var):
            same = {term: right if known == left else known for term, known in same.items()} | {left: right}
        elif isinstance(left, str):
            body.append(Member(Nominal(left), right))
        elif isinstance(right, str):
            body.append(Member(Nominal(right), left))
    heads: list[Member | Edge | None] = [_conclusion(atom, names, origin) for atom in rule.head]
    for head, more in product(heads or [None], product(*compared)):
        names.add(DataRule(head, (*body, *more), origin).renamed(same))


def range_of(parts: list[Range]) -> Range:
    return ANY_VALUE if not parts else parts[0] if len(parts) == 1 else RangeAnd(tuple(parts))


def _tests_on_values(rule: SafeRule) -> tuple[dict[Var, list[Range]] | None, list[list[Compared]]]:
    """The ranges of each variable, or None if a test fails anyway; and comparisons, each as a union."""
    ranges: dict[Var, list[Range]] = {}
    compared: list[list[Compared]] = []
    for test in rule.tests:
        match test:
            case InRange(values, Var() as value):
                ranges.setdefault(value, []).append(values)
            case Comparison(operator, Var() as value, Literal() as bound) if is_range(bound, operator):
                ranges.setdefault(value, []).append(as_range(operator, bound))
            case Comparison(operator, Literal() as bound, Var() as value) if is_range(bound, operator):
                ranges.setdefault(value, []).append(as_range(operator.translate(_MIRRORED), bound))
            case InRange() | Comparison(_, Literal(), Literal()):
                if not holds(test):
                    return None, []
            case Comparison(operator, left, right):
                left, right = (term if isinstance(term, Var) else canonical(term) for term in (left, right))
                low, high = (right, left) if ">" in operator else (left, right)
                parts = [operator] if operator in ("=", "!=") else ["<", "="][: len(operator)]
                compared.append([Compared(part, low, high) for part in parts])
    return ranges, compared


def _conclusion(atom: QueryAtom, names: Clausifier, origin: Origin) -> Member | Edge:
    if isinstance(atom, ClassAtom):
        return Member(names.implying(nnf(atom.concept), origin), atom.subject)
    if isinstance(atom, ValueAtom):
        value = atom.object
        return Edge(
            data_role(atom.property).iri, atom.subject, value if isinstance(value, Var) else canonical(value)
        )
    assert isinstance(atom.path, Role)
    return edge(atom.path, atom.subject, atom.object)
