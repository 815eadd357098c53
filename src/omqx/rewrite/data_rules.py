"""The query and the other rules over the data, which both rewritings share."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

from omqx.ir import ANSWER, Atom, Origin, Rule
from omqx.model.literals import canonical
from omqx.model.terms import Literal, Var, is_blank
from omqx.normal.form import Answer, DataRule, Edge, Member, Named, Value
from omqx.rewrite.vocabulary import ALIAS, CANONICAL, STANDS_FOR, X, Y, Z
from omqx.rewrite.writer import Item, RuleWriter

_SAME_VALUE = "same_value"
_VALUES = Origin("literals are compared by value")


def data_rules(writer: RuleWriter, arity: int) -> Iterator[Rule]:
    for rule in writer.form.rules:
        yield from translate_rule(writer, rule)
    columns = tuple(Var(f"X{number + 1}") for number in range(arity))
    for column in columns:
        renamed = tuple(Y if other == column else other for other in columns)
        body = (Atom(ANSWER, columns), Atom(ALIAS, (column, Y)))
        yield Rule((Atom(ANSWER, renamed),), body, origin=Origin("an answer holds under all its names"))


def translate_rule(writer: RuleWriter, rule: DataRule) -> Iterator[Rule]:
    """The rule itself, unless it always holds, and then those that it needs for comparing literals."""
    return _Translation(writer).rules(rule)


class _Translation:
    """One rule. Users' variables get names that every solver accepts."""

    def __init__(self, writer: RuleWriter) -> None:
        self._writer = writer
        self._variables: dict[object, Var] = {}
        self._extra: list[Item] = []
        self._values_seen: set[Var] = set()
        self._support: list[Rule] = []

    def rules(self, rule: DataRule) -> Iterator[Rule]:
        body = [self._compared(item) if isinstance(item, Value) else self._item(item) for item in rule.body]
        head = [self._item(rule.head)] if rule.head else []
        for written in self._writer.rule(head, body + self._extra, rule.origin):
            yield self._concluding(rule.head, written) if isinstance(rule.head, Value) else written
        yield from self._support

    def _variable(self, key: object) -> Var:
        number = len(self._variables)
        return self._variables.setdefault(key, (X, Y, Z)[number] if number < 3 else Var(f"X{number + 1}"))

    def _thing(self, term: Var | str) -> Var | str:
        if isinstance(term, str) and is_blank(term):
            self._extra.append(Atom(STANDS_FOR, (term, self._variable(term))))
            return self._variable(term)
        return self._variable(term) if isinstance(term, Var) else term

    def _item(self, item: Item) -> Item:
        match item:
            case Member(concept, subject):
                return Member(concept, self._thing(subject))
            case Edge(role, subject, target):
                return Edge(role, self._thing(subject), self._thing(target))
            case Value(iri, subject, value):
                return Value(
                    iri, self._thing(subject), self._variable(value) if isinstance(value, Var) else value
                )
            case Named(subject):
                return Named(self._variable(subject))
            case Answer(terms):
                return Answer(tuple(map(self._variable, terms)))
        return item

    def _compared(self, item: Value) -> Item:
        """A data atom of the body, which matches every spelling of its value."""
        subject, value = self._thing(item.subject), item.object
        if isinstance(value, Var) and value not in self._values_seen:
            self._values_seen.add(value)
            return Value(item.property, subject, self._variable(value))
        spelling = self._variable(object())
        wanted = self._variable(value) if isinstance(value, Var) else canonical(value)
        self._extra.append(Atom(_SAME_VALUE, (wanted, spelling)))
        self._define_same_value(item.property)
        return Value(item.property, subject, spelling)

    def _concluding(self, head: Value, rule: Rule) -> Rule:
        """A rule with a data atom as its head. If that is closed, any spelling of the value will do."""
        if isinstance(head.object, Literal) and canonical(head.object) != head.object:
            self._support.append(
                Rule((Atom(CANONICAL, (head.object, canonical(head.object))),), origin=_VALUES)
            )
        if not rule.negated:
            return rule
        self._define_same_value(head.property)
        ((predicate, arguments),) = rule.negated
        known = (Atom(predicate, (X, Z)), Atom(_SAME_VALUE, (Y, Z)))
        self._support.append(Rule((Atom(f"listed_{predicate}", (X, Y)),), known, origin=_VALUES))
        return replace(rule, negated=(Atom(f"listed_{predicate}", arguments),))

    def _define_same_value(self, iri: str) -> None:
        """same_value(v, w): w is a value of the property, and v spells the same."""
        has = Atom(self._writer.vocabulary.data_property(iri), (X, Y))
        other = Var("V")
        standard = Atom(CANONICAL, (Y, Z))
        self._support += [
            Rule((Atom(_SAME_VALUE, (first, Y)),), (has, *links), origin=_VALUES)
            for first, links in (
                (Y, ()),
                (Z, (standard,)),
                (Z, (Atom(CANONICAL, (Z, Y)),)),
                (other, (standard, Atom(CANONICAL, (other, Z)))),
            )
        ]
