"""Facts as Python objects, all of which go to the solver."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import chain, count

from omqx.emit.emitter import Numbered, term
from omqx.engine.store import Answers, Run, Store
from omqx.ir import Tables, Term
from omqx.model.terms import Constant, Literal
from omqx.rewrite import passes
from omqx.runtime import progress
from omqx.solve.solver import without_directives

_LONG_NAME = 64


class MemoryStore(Store):
    def __init__(self, tables: Tables) -> None:
        self._tables = tables

    @property
    def sizes(self) -> Mapping[str, int]:
        return {predicate: len(rows) for predicate, rows in self._tables.items() if rows}

    def rows(self, predicate: str) -> Sequence[tuple[Term, ...]]:
        return self._tables.get(predicate, ())

    def _tables_for(self, run: Run) -> Tables:
        tables = dict(self._tables)
        for predicate, rows in self._tables.items() if run.respelled else ():
            if rows and isinstance(rows[0][-1], Literal):
                tables[predicate] = [
                    tuple(run.respelled.get(t, t) if isinstance(t, Literal) else t for t in row)
                    for row in rows
                ]
        for predicate, rows in run.extra.items():
            tables[predicate] = [*tables.get(predicate, ()), *rows]
        return {predicate: rows for predicate, rows in tables.items() if rows}

    def answers(self, run: Run) -> Answers:
        progress.report(f"solving with {run.solver.name}")
        program, tables = run.program, self._tables_for(run)
        if run.optimize:
            program = passes.specialize(program, tables)
            used = {atom.predicate for rule in program.rules for atom in rule.atoms}
            tables = {predicate: rows for predicate, rows in tables.items() if predicate in used}
        symbols = _Symbols(number_all=run.optimize)
        program = replace(program, rules=tuple(rule.with_terms(symbols.of) for rule in program.rules))
        program = run.emitter.lowered(program, run.solver.choice)
        for apply in run.solver.passes:
            program = apply(program)
        text = without_directives(run.emitter.program(program))
        rows = run.solver.cautious(
            text, run.emitter.facts(symbols.tables(tables)), program.arity, run.deadline
        )
        if rows is None:
            return None
        constants = symbols.by_spelling()
        try:
            return {tuple(map(constants.__getitem__, row)) for row in rows}
        except KeyError as error:
            raise run.solver.unreadable(f"the unknown constant {error}") from None


class _Symbols:
    """Gives the solver numbers for constants, which it reads faster and cannot garble.

    Without `number_all`, short names go in as an emitted program has them. 0 and 1 are left for bits.
    """

    def __init__(self, number_all: bool) -> None:
        self._number_all = number_all
        self._terms: dict[Term, Term] = {}

    def of(self, value: Term) -> Term:
        if not isinstance(value, str | Literal):
            return value
        if value not in self._terms:
            as_is = not self._number_all and len(term(value).encode()) <= _LONG_NAME
            self._terms[value] = value if as_is else len(self._terms) + 2
        return self._terms[value]

    def tables(self, tables: Tables) -> Tables:
        if not self._number_all:
            return {
                predicate: [tuple(map(self.of, row)) for row in rows] for predicate, rows in tables.items()
            }
        result: Tables = {}
        for predicate, rows in tables.items():
            cells = list(chain.from_iterable(rows))
            new = [cell for cell in dict.fromkeys(cells) if cell not in self._terms]
            self._terms.update(zip(new, count(len(self._terms) + 2)))
            numbers = map(self._terms.__getitem__, cells)
            result[predicate] = Numbered(dict.fromkeys(zip(*[numbers] * len(rows[0]), strict=True)))
        return result

    def by_spelling(self) -> dict[str, Constant]:
        spell = str if self._number_all else term
        return {
            spell(symbol): value for value, symbol in self._terms.items() if isinstance(value, str | Literal)
        }
