"""The query and the other rules over the data, which both rewritings share."""

from __future__ import annotations

from collections.abc import Iterator

from omqx.ir import Atom, Rule, Term
from omqx.model.terms import Literal, Var, is_blank
from omqx.normal.form import Answer, Compared, Condition, DataRule, Edge, Member, Named, Unequal
from omqx.rewrite.writer import Item, RuleWriter
from omqx.rules.predicates import ABOVE, BELOW, RANK, STANDS_FOR, X, Y, Z


def data_rules(writer: RuleWriter) -> Iterator[Rule]:
    for rule in writer.form.rules:
        yield from translate_rule(writer, rule)


def translate_rule(writer: RuleWriter, rule: DataRule) -> Iterator[Rule]:
    """The rule, unless it always holds."""
    translation = _Translation()
    body = [item for condition in rule.body for item in translation.items(condition)]
    head = list(translation.items(rule.head)) if rule.head else []
    return writer.rule(head, body + translation.blanks, rule.origin)


class _Translation:
    """One rule. Users' variables get names that every solver accepts."""

    def __init__(self) -> None:
        self._variables: dict[object, Var] = {}
        self.blanks: list[Item] = []

    def _variable(self, key: object) -> Var:
        number = len(self._variables)
        return self._variables.setdefault(key, (X, Y, Z)[number] if number < 3 else Var(f"X{number + 1}"))

    def _thing(self, term: Var | str) -> Var | str:
        if isinstance(term, str) and is_blank(term):
            self.blanks.append(Atom(STANDS_FOR, (term, self._variable(term))))
            return self._variable(term)
        return self._variable(term) if isinstance(term, Var) else term

    def items(self, item: Condition | Answer) -> Iterator[Item]:
        match item:
            case Member(concept, subject):
                yield Member(concept, self._thing(subject))
            case Edge(role, subject, target):
                yield Edge(
                    role, self._thing(subject), target if isinstance(target, Literal) else self._thing(target)
                )
            case Named(subject):
                yield Named(self._variable(subject))
            case Unequal(left, right):
                yield Unequal(self._thing(left), self._thing(right))
            case Compared():
                yield from self._compared(item)
            case Answer(terms):
                yield Answer(tuple(self._variable(term) if isinstance(term, Var) else term for term in terms))
            case _:
                yield item

    def _compared(self, test: Compared) -> Iterator[Item]:
        """By the tables of `literals.ranks`, since not every target has an order on terms."""
        ends: list[Term] = [self._variable(t) if isinstance(t, Var) else t for t in (test.left, test.right)]
        first = self._variable(object())
        second = self._variable(object()) if test.operator == "!=" else first
        predicates = (BELOW, ABOVE) if test.operator == "<" else (RANK, RANK)
        yield Atom(predicates[0], (ends[0], first))
        yield Atom(predicates[1], (ends[1], second))
        if first != second:
            yield Unequal(first, second)
