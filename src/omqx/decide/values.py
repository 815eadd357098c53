"""Tells one run of a program what it asks about the literals in a store."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from itertools import product

from omqx.engine.store import Answers, Store
from omqx.ir import Rule, Tables, Term
from omqx.model.ranges import OneValue
from omqx.model.show import SHORT, shortened
from omqx.model.terms import Constant, Literal
from omqx.normal.form import Gap
from omqx.rewrite.literals import Tests, constants_in, may_hold_strings, range_table, ranks, respelling
from omqx.rewrite.vocabulary import IN_RANGE, has_values
from omqx.rewrite.writer import RuleWriter


class StoredValues:
    """`respelled` and `tables` go into the run. `gaps` name a literal that omqx could not place."""

    def __init__(self, rules: Iterable[Rule], writer: RuleWriter, store: Store) -> None:
        self._store = store
        self.tables: Tables = {}
        self.respelled: dict[Literal, Literal] = {}
        self.gaps: list[Gap] = []
        self._read: list[str] = []
        rules = list(rules)
        constants = constants_in(rules)
        constants.update(
            t for rule in rules for atom in rule.body for t in atom.arguments if isinstance(t, Literal)
        )
        tests = Tests(writer.form)

        def stored(iris: Iterable[str]) -> list[str]:
            return sorted(store.sizes.keys() & map(writer.vocabulary.role, tests.properties(iris)))

        def literals(iris: Iterable[str], strings: bool = True) -> set[Literal]:
            return {self.respelled.get(value, value) for value in store.literals(stored(iris), strings)}

        single = [
            iri for values, iris in tests.ranges.items() if isinstance(values.range, OneValue) for iri in iris
        ]
        self._read = sorted({*stored(single), *(store.sizes.keys() & _passing_on(rules))})
        self.respelled = respelling(store.literals(self._read, strings=False), lambda: constants)
        used = {atom.predicate for rule in rules for atom in rule.atoms}
        unknown: set[Literal] = set()
        for predicate, values in writer.ranges.items():
            if predicate in used and not isinstance(values.range, OneValue):
                iris = tests.ranges.get(values, set()) | tests.ranges.get(values.complement(), set())
                self.tables |= range_table(values, literals(iris, may_hold_strings(values.range)), unknown)
                range_table(values, constants, unknown)
        if tests.compared:
            self.tables |= ranks(literals(tests.compared) | constants)
        if unknown:
            self.gaps.append(unknown_gap(unknown))

    def all_tables(self, predicates: Iterable[str]) -> Tables:
        """These stored tables, respelled and in memory, and those about their literals."""
        tables: Tables = {predicate: self._store.rows(predicate) for predicate in predicates}
        for predicate in filter(has_values, tables) if self.respelled else ():
            tables[predicate] = [
                (owner, self.respelled.get(value, value)) for owner, value in tables[predicate]
            ]  # type: ignore[arg-type]
        return {predicate: rows for predicate, rows in (tables | self.tables).items() if rows}

    def as_spelled(self, answers: Answers) -> Answers:
        """Each value as the data spells it: in a fact about an individual of its row, if there is one."""
        if not (self.respelled and answers):
            return answers
        standard = set(self.respelled.values())
        spellings: defaultdict[tuple[Term | None, Literal], set[Literal]] = defaultdict(set)
        for owner, value in (row for predicate in self._read for row in self._store.rows(predicate)):
            if isinstance(value, Literal) and (one := self.respelled.get(value, value)) in standard:
                spellings[owner, one].add(value)
                spellings[None, one].add(value)

        def spelled(cell: Constant, row: tuple[Constant, ...]) -> Iterable[Constant]:
            if not isinstance(cell, Literal) or cell not in standard:
                return [cell]
            own = [spellings[owner, cell] for owner in row if (owner, cell) in spellings]
            return own[0] if own else [min(spellings[None, cell])]

        return {variant for row in answers for variant in product(*(spelled(cell, row) for cell in row))}


def unknown_gap(literals: set[Literal]) -> Gap:
    return Gap(f"omqx cannot tell whether {shortened(SHORT.term(min(literals)))} is in a data range")


def _passing_on(rules: list[Rule]) -> Iterator[str]:
    """The data properties of which some rule does more with a value than to test its range."""
    for rule in rules:
        if atoms := [atom for atom in rule.atoms if has_values(atom.predicate)]:
            uses = Counter(t for a in rule.atoms if not a.predicate.startswith(IN_RANGE) for t in a.arguments)
            uses.update(term for pair in rule.unequal for term in pair)
            uses.update([rule.count.variable] if rule.count else [])
            yield from (
                a.predicate for a in atoms if uses[a.arguments[1]] > 1 or isinstance(a.arguments[1], Literal)
            )
