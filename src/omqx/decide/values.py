"""Tells one run of a program what it asks about the literals in a store."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace

from omqx.engine.store import Answers, FactTables
from omqx.ir import ANSWER, Atom, Program, Rule, Tables, Term, Var
from omqx.model.ranges import OneValue
from omqx.model.terms import Literal
from omqx.normal.form import Answer, Edge
from omqx.normal.symbols import DataProperty
from omqx.rewrite.literals import (
    RangeUses,
    canonical_literals,
    constants_in,
    may_hold_strings,
    range_table,
    ranks,
    unknown_gap,
    with_canonical_literals,
)
from omqx.rewrite.rule_set import RuleSet
from omqx.rewrite.vocabulary import has_values
from omqx.rules.predicates import IN_RANGE


class StoredValues:
    """`canonical` and `tables` go into the run. `gaps` name a literal that omqx could not place."""

    def __init__(self, rule_set: RuleSet, store: FactTables) -> None:
        self._store = store
        self.tables: Tables = {}
        rules, writer = rule_set.rules, rule_set.writer
        constants = constants_in(rules)
        constants.update(
            t for rule in rules for a in rule.body for t in a.arguments if isinstance(t, Literal)
        )
        asking = RangeUses(rule_set.form)

        def stored(iris: Iterable[str]) -> list[str]:
            return sorted(store.sizes.keys() & map(writer.vocabulary.role, asking.properties(iris)))

        def literals(iris: Iterable[str], strings: bool = True) -> set[Literal]:
            return {self.canonical.get(value, value) for value in store.literals(stored(iris), strings)}

        single = [
            i for values, iris in asking.ranges.items() if isinstance(values.range, OneValue) for i in iris
        ]
        self._read = sorted({*stored(single), *(store.sizes.keys() & _passing_on(rules))})
        self.canonical = canonical_literals(store.literals(self._read, strings=False), lambda: constants)
        answering = (rule for rule in rule_set.form.rules if isinstance(rule.head, Answer))
        asked = {atom.role for rule in answering for atom in rule.body if isinstance(atom, Edge)}
        # For each data property of the query, the tables that its values can come from.
        self._sources = {
            writer.vocabulary.role(iri): stored([iri]) for iri in asked if isinstance(iri, DataProperty)
        }
        used = {atom.predicate for rule in rules for atom in rule.atoms} if writer.ranges else set()
        unknown: set[Literal] = set()
        for predicate, values in writer.ranges.items():
            if predicate in used and not isinstance(values.range, OneValue):
                iris = asking.ranges.get(values, set()) | asking.ranges.get(values.complement(), set())
                self.tables |= range_table(values, literals(iris, may_hold_strings(values.range)), unknown)
        if asking.compared:
            self.tables |= ranks(literals(asking.compared) | constants)
        self.gaps = [unknown_gap(unknown)] if unknown else []

    def all_tables(self) -> Tables:
        """Those of the store, in memory and with canonical literals, and those about their literals."""
        stored = {predicate: self._store.rows(predicate) for predicate in self._store.sizes}
        return {
            name: rows
            for name, rows in (with_canonical_literals(stored, self.canonical) | self.tables).items()
            if rows
        }

    def as_spelled(
        self, answers: Answers, ask: Callable[[Callable[[Program], Program], Tables], Answers] | None = None
    ) -> Answers:
        """Each value as the data spells it.

        Where the data has several spellings, `ask` runs the program once more, changed, for those of the
        facts that the query matches. A value that is certain although no one fact is keeps one spelling.
        """
        standard = set(self.canonical.values())
        if not answers or not standard or all(standard.isdisjoint(row) for row in answers):
            return answers
        spellings: Tables = {}
        first: dict[Term, Term] = {}
        several = False
        for predicate, sources in [*self._sources.items(), ("", self._read)]:
            facts = (row for source in sources for row in self._store.rows(source))
            rows = spellings[f"spelled_{predicate}"] = [(owner, self._standard(v), v) for owner, v in facts]
            for _, value, spelling in rows:
                several |= first.setdefault(value, spelling) != spelling
        found = set(ask(_with_spellings, spellings) or ()) if ask and several else set()
        covered = {tuple(map(self._standard, row)) for row in found}
        return found.union(tuple(first.get(c, c) for c in row) for row in answers if row not in covered)  # type: ignore[misc]

    def _standard(self, term: Term) -> Term:
        return self.canonical.get(term, term) if isinstance(term, Literal) else term


def _with_spellings(program: Program) -> Program:
    """answer(S) :- d(X,V), spelled(X,V,S)."""

    def changed(rule: Rule) -> Rule:
        for atom in rule.body if rule.head and rule.head[0].predicate == ANSWER else ():
            if (
                has_values(atom.predicate.removeprefix("in_"))
                and (value := atom.arguments[1]) in rule.head[0].arguments
            ):
                assert isinstance(value, Var)
                spelling = Var(f"{value.name}s")
                head = (rule.head[0].replacing(value, spelling), *rule.head[1:])
                rule = replace(
                    rule,
                    head=head,
                    body=(
                        *rule.body,
                        Atom(f"spelled_{atom.predicate.removeprefix('in_')}", (*atom.arguments, spelling)),
                    ),
                )
        return rule

    return replace(program, rules=tuple(map(changed, program.rules)))


def _passing_on(rules: Iterable[Rule]) -> Iterator[str]:
    """The data properties of which some rule does more with a value than to test its range."""
    for rule in rules:
        if atoms := [atom for atom in rule.atoms if has_values(atom.predicate)]:
            uses = Counter(t for a in rule.atoms if not a.predicate.startswith(IN_RANGE) for t in a.arguments)
            uses.update(term for pair in rule.unequal for term in pair)
            uses.update([rule.count.variable] if rule.count else [])
            yield from (
                a.predicate for a in atoms if uses[a.arguments[1]] > 1 or isinstance(a.arguments[1], Literal)
            )
