"""SQL for DuckDB, for a program that needs no choice.

Such a program has one least model, which a table for each predicate holds. Predicates that depend on each
other are filled by one recursive query.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import count
from typing import NamedTuple

from omqx import Backend, graphs
from omqx.database import selects
from omqx.database.selects import quoted
from omqx.emit.emitter import RuleGroup
from omqx.engine.datalog import tidy
from omqx.engine.shortcuts import Shortcuts
from omqx.errors import RefusedError
from omqx.ir import ANSWER, Atom, Origin, Program, Rule, Tables, Term, Var
from omqx.rules.dependencies import dependencies
from omqx.rules.encoding import to_cell
from omqx.rules.predicates import BLANK, NAMED

_BROKEN, _OPEN = Atom("broken:"), Atom("open:")
_ROWS_IN_A_STATEMENT = 1000


def without_choices(program: Program) -> Program:
    """Refuses, unless only blank nodes lead to a choice. The script then stops if it meets such a case."""
    plain = [rule for rule in program.rules if len(rule.head) <= 1 and not rule.among]
    possible = _without_blanks(program.rules)
    for rule in (rule for rule in program.rules if len(rule.head) > 1 or rule.among):
        condition = Rule((), rule.body, rule.negated, rule.unequal, origin=rule.origin, count=rule.count)
        if all(atom.predicate in possible for atom in rule.needs + rule.among):
            raise _refusal(rule.origin)
        plain.append(replace(condition, head=(_OPEN,), body=(*rule.body, Atom(BLANK, (Var("B:"),)))))
        if all(atom.predicate in possible for atom in rule.needs):
            plain.append(condition)  # With no blank node, it has no candidate.
    return replace(program, rules=tuple(plain))


def _without_blanks(rules: Sequence[Rule]) -> set[str]:
    """The predicates that can have a row if the data has no blank node."""
    derived = {atom.predicate for rule in rules for atom in rule.head}
    everything = {atom.predicate for rule in rules for atom in rule.atoms}
    possible = {p for p in everything if p[1:2] == "_" or p == NAMED or p not in derived} - {BLANK}
    while new := {
        head.predicate
        for rule in rules
        for head in rule.head
        if head.predicate not in possible and all(a.predicate in possible for a in rule.needs + rule.among)
    }:
        possible |= new
    return possible


def _refusal(origin: Origin) -> RefusedError:
    return RefusedError(
        f"the target sql cannot make a choice, and this needs one: {origin.text}",
        origin.source.position if origin.source else None,
        "use the target clingo, or omqx answer --engine duckdb, which hands the choices to a solver",
    )


class ScriptPart(NamedTuple):
    """One SELECT of a statement, with the comment above it."""

    comment: str
    select: str


class ScriptTable(NamedTuple):
    """It holds the `parts`, and what the `recursive` ones add. Each of `views` picks one predicate."""

    name: str
    parts: list[ScriptPart]
    recursive: list[ScriptPart]
    views: dict[str, str]


class Script:
    """The tables of a program, each after those that it reads."""

    def __init__(self, groups: Iterable[RuleGroup], arity: int) -> None:
        rules = [replace(rule, origin=Origin(group.comment)) for group in groups for rule in group.rules]
        rules = [
            replace(rule, head=rule.head or (_BROKEN,)) for rule in tidy.split_bodies(rules, Shortcuts())
        ]
        self._rules = defaultdict(list)
        for rule in rules:
            self._rules[rule.head[0].predicate].append(rule)
        self._widths = {ANSWER: arity, _BROKEN.predicate: 0}
        self._widths |= {atom.predicate: len(atom.arguments) for rule in rules for atom in rule.atoms}
        # SQL does not tell upper case from lower.
        taken = {"fact", "inconsistent", ANSWER}
        self._names = {}
        for predicate in self._widths:
            stem = "answer_terms" if predicate == ANSWER else predicate.strip(":").replace(":", "_")
            options = (f"{stem}_{number}" if number > 1 else stem for number in count(1))
            self._names[predicate] = f'"{(name := next(o for o in options if o.lower() not in taken))}"'
            taken.add(name.lower())
        edges = {**dict.fromkeys(self._widths, ()), **dependencies(rules)}
        self.tables = [self._table(part, n) for n, part in enumerate(graphs.components(edges))]
        self.width = max(2, *self._widths.values())
        self.answer, self.broken = self._names[ANSWER], self._names[_BROKEN.predicate]
        self.open = self._names.get(_OPEN.predicate)

    def _table(self, predicates: list[str], number: int) -> ScriptTable:
        width = max(self._widths[predicate] for predicate in predicates)

        def part(comment: str, predicate: str, select: str) -> ScriptPart:
            if len(predicates) > 1:
                filled = (
                    f"c{i}" if i < self._widths[predicate] else f"'' AS c{i}" for i in range(width or 1)
                )
                select = f"SELECT {quoted(predicate)} AS predicate, {', '.join(filled)} FROM ({select})"
            return ScriptPart(comment, select)

        def source(table: str, predicate: str) -> str:
            return table if len(predicates) == 1 else f"(FROM {table} WHERE predicate = {quoted(predicate)})"

        name = self._names[predicates[0]] if len(predicates) == 1 else f'"recursion {number}"'
        table = ScriptTable(name, [], [], {})
        for predicate in predicates:
            own = self._widths[predicate]
            stored = f"SELECT {selects.names(own) if own else f'{_constant(0)} AS c0'} FROM fact"
            table.parts.append(part("", predicate, f"{stored} WHERE predicate = {quoted(predicate)}"))
            if len(predicates) > 1:
                table.views[self._names[predicate]] = (
                    f"SELECT {selects.names(own)} FROM {source(name, predicate)}"
                )
            for rule in self._rules[predicate]:
                if any(atom.predicate in predicates for atom in rule.negated):
                    raise _refusal(rule.origin)
                inner = [index for index, atom in enumerate(rule.needs) if atom.predicate in predicates]
                if not inner:
                    table.parts.append(part(rule.origin.text, predicate, self._select(rule, {})))
                # One atom reads the rows of the last round, and the others all so far. A count reads all.
                for recent in [-1] if inner and rule.count else inner:
                    tables = {i: name if i == recent else f"recurring.{name}" for i in inner}
                    sources = {i: source(tables[i], rule.needs[i].predicate) for i in inner}
                    table.recursive.append(part(rule.origin.text, predicate, self._select(rule, sources)))
        return table

    def _select(self, rule: Rule, sources: dict[int, str]) -> str:
        body = [(sources.get(i, self._names[a.predicate]), a.arguments) for i, a in enumerate(rule.needs)]
        negated = [(self._names[atom.predicate], atom.arguments) for atom in rule.negated]
        counted = rule.count and (rule.count.variable, rule.count.least)
        return selects.select(rule.head[0].arguments, body, negated, rule.unequal, _constant, counted)


def _constant(term: Term) -> str:
    assert not isinstance(term, Var)
    return quoted(to_cell(term))


def inserts(tables: Tables, rules: Sequence[Rule]) -> Iterator[tuple[int, list[str]]]:
    """Batches of rows, each with its number of arguments. A blank node in a fact stands for itself."""
    rows = defaultdict(list, {predicate: list(own) for predicate, own in tables.items()})
    for rule in rules:
        blanks = {variable: blank for blank, variable in (atom.arguments for atom in rule.body)}
        rows[rule.head[0].predicate].append(tuple(blanks.get(term, term) for term in rule.head[0].arguments))
    for predicate, own in rows.items():
        for start in range(0, len(own), _ROWS_IN_A_STATEMENT):
            batch = own[start : start + _ROWS_IN_A_STATEMENT]
            yield len(own[0]), [", ".join([quoted(predicate), *map(_constant, row)]) for row in batch]


BACKEND = Backend(
    description="SQL for DuckDB; no disjunction and no choice of a witness",
    template="sql.j2",
    solver="duckdb",
    choice=True,
    counting=True,
    facts_first=True,
    passes=(without_choices,),
    functions={"Script": Script, "inserts": inserts},
)
