"""A whole program and all its facts, as text for the solver. It works for any program and any template."""

from __future__ import annotations

from dataclasses import replace
from itertools import chain, count

from omqx.emit.emitter import Emitter, Numbered, term
from omqx.engine.store import Answers, Run, Store
from omqx.errors import InputError
from omqx.ir import Program, Tables, Term
from omqx.model.terms import Constant, Literal
from omqx.rules import passes
from omqx.runtime import progress
from omqx.runtime.deadline import Deadline
from omqx.solve import SQL_SOLVER
from omqx.solve.solver import Rows, Solver

_LONG_NAME = 64


def answers(run: Run, store: Store) -> Answers:
    progress.report(f"solving with {run.solver.name}")
    program = run.program
    given = dict.fromkeys([*store.sizes, *(predicate for predicate, rows in run.extra.items() if rows)])
    if run.optimize:
        program = passes.specialize(program, given)
        program = program if run.solver.name == SQL_SOLVER else passes.skip_known_witnesses(program)
        used = {atom.predicate for rule in program.rules for atom in rule.atoms}
        given = {predicate: None for predicate in given if predicate in used}
    tables: Tables = {}
    for predicate in given:
        rows = store.rows(predicate) if predicate in store.sizes else ()
        if run.canonical and rows and rows[0] and isinstance(rows[0][-1], Literal):
            rows = [tuple(run.canonical.get(t, t) if isinstance(t, Literal) else t for t in r) for r in rows]
        tables[predicate] = [*rows, *run.extra[predicate]] if predicate in run.extra else rows
    symbols = _Symbols(number_all=run.optimize)
    program = replace(program, rules=tuple(rule.with_terms(symbols.of) for rule in program.rules))
    found = solved(program, symbols.tables(tables), run.emitter, run.solver, run.deadline)
    if found is None:
        return None
    constants = symbols.by_spelling()
    try:
        return {tuple(map(constants.__getitem__, row)) for row in found}
    except KeyError as error:
        raise run.solver.unreadable(f"the unknown constant {error}") from None


def solved(program: Program, tables: Tables, emitter: Emitter, solver: Solver, deadline: Deadline) -> Rows:
    if (solver.name == SQL_SOLVER) != (emitter.backend.solver == SQL_SOLVER):
        raise InputError(
            f"the solver {solver.name} cannot run the target {emitter.target}", hint="leave --solver out"
        )
    program = emitter.lowered(program, solver.choice)
    for apply in solver.passes:
        program = apply(program)
    # A template may end within a comment.
    rules, facts = emitter.rules(program) + "\n", emitter.facts(tables) + "\n"
    return solver.fitted(program).cautious(rules, facts, program.arity, deadline)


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
