"""The rules for a normal form, and the housekeeping that makes a program of them."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property

from omqx.ir import ANSWER, Atom, Origin, Program, Rule
from omqx.model.query import Tag
from omqx.model.terms import Var, is_blank, local_name
from omqx.normal.form import Answer, NormalForm
from omqx.rewrite import blanks, literals
from omqx.rewrite.data_rules import data_rules
from omqx.rewrite.equality import with_equality
from omqx.rewrite.writer import RuleWriter
from omqx.rules.predicates import ALIAS, BLANK, DIFFERENT, NAMED, X, Y, element

_NAMES = Origin("the individuals, and their other names")


@dataclass(frozen=True)
class RuleSet:
    """`tbox` are the rules of a rewriting. They take different constants for different things."""

    writer: RuleWriter
    tbox: tuple[Rule, ...]
    arity: int

    @property
    def form(self) -> NormalForm:
        return self.writer.form

    @cached_property
    def rules(self) -> tuple[Rule, ...]:
        rules = [*self.tbox, *data_rules(self.writer)]
        return tuple(dict.fromkeys([*_by_axiom(rules), *literals.own_ranges(rules, self.writer.ranges)]))

    def with_rules(self, more: Iterable[Rule]) -> RuleSet:
        return replace(self, tbox=(*self.tbox, *more))

    @property
    def has_blanks(self) -> bool:
        return any(map(is_blank, self.form.individuals))

    @property
    def can_merge(self) -> bool:
        """Whether two things may have to be one, other than by being a nominal or in a closed predicate."""
        return bool(self.form.at_most_axioms) or not self.form.unique_names

    def for_data(self, has_blanks: bool) -> Program:
        """For facts as a store has them. It is monotone: `not` is only on closed predicates."""
        rules = [*self.rules, *self._names()]
        if has_blanks or self.has_blanks or not self.form.unique_names:
            rules = with_equality(rules, self.writer, self._columns)
        return self._program(rules)

    def for_any_data(self) -> Program:
        """For facts as `omqx facts` writes them."""
        rules = [*self.rules, *literals.other_spellings(self.writer.ranges), *self._names()]
        if self.can_merge:
            return self._program(with_equality(rules, self.writer, self._columns))
        return self._program([*rules, *blanks.blank_rules(self.form, self.writer.vocabulary)])

    def _program(self, rules: list[Rule]) -> Program:
        closed = tuple(sorted(map(local_name, self.form.closed)))
        return Program(tuple(dict.fromkeys(rules)), self.arity, closed=closed)

    @cached_property
    def _columns(self) -> list[int]:
        """Those of the answer that can hold an individual."""
        heads = [rule.head.terms for rule in self.form.rules if isinstance(rule.head, Answer)]
        return [n for n in range(self.arity) if not any(isinstance(head[n], Tag) for head in heads)]

    def _names(self) -> Iterator[Rule]:
        yield Rule((element(X),), (Atom(NAMED, (X,)),), origin=_NAMES)
        for individual in self.form.individuals:
            yield Rule((Atom(BLANK if is_blank(individual) else NAMED, (individual,)),), origin=_NAMES)
        yield Rule((), (Atom(DIFFERENT, (X, X)),), origin=_NAMES)
        columns = tuple(Var(f"X{number + 1}") for number in range(self.arity))
        for column in (columns[number] for number in self._columns):
            renamed = tuple(Y if other == column else other for other in columns)
            yield Rule(
                (Atom(ANSWER, renamed),), (Atom(ANSWER, columns), Atom(ALIAS, (column, Y))), origin=_NAMES
            )


def _by_axiom(rules: list[Rule]) -> Iterator[Rule]:
    """The rules of each axiom together, then those of the query."""
    groups: dict[object, dict[str, list[Rule]]] = {}
    for rule in sorted(rules, key=lambda rule: rule.origin.text.startswith("the query")):
        source = rule.origin.source
        groups.setdefault(id(source) if source else rule.origin.text, {}).setdefault(
            rule.origin.text, []
        ).append(rule)
    return (rule for group in groups.values() for aspect in group.values() for rule in aspect)
