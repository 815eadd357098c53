"""Runs one case in every cell of the matrix."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import replace

from omqx.decide.reasoner import Reasoner
from omqx.engine.store import Run
from omqx.engine.stores.memory import MemoryStore
from omqx.errors import OmqxError, RefusedError, SolverError
from omqx.ir import Program
from omqx.model.equality import with_names_merged
from omqx.model.facts import Facts
from omqx.model.problem import Problem
from omqx.rewrite.rewriter import Rewriting
from omqx.rewrite.tables import tabulate
from omqx.rewrite.vocabulary import Vocabulary
from omqx.runtime.deadline import Deadline
from omqx.solve import load_solver
from omqx.solve.solver import Ground, Rows, Solver

from . import engines
from .cells import ASP_SOLVERS, PROGRAM, Cell, Settings, cells, emitter, why_missing
from .judge import FAILED, SKIPPED, Claim, Outcome, by_value


class Matrix:
    """`claims` has the result of each cell that gave one, and `others` the outcomes of the rest.

    A time-out is a failure, unless the case is `generated`: nobody chose it to be in reach.
    """

    def __init__(
        self,
        name: str,
        problem: Problem,
        vocabulary: Vocabulary,
        settings: Settings,
        generated: bool = False,
        only: Sequence[Cell] = (),
    ) -> None:
        self._name, self._vocabulary, self._settings, self._generated = name, vocabulary, settings, generated
        problem, aliases = with_names_merged(problem)
        self._tables = tabulate(problem.facts, aliases, vocabulary)
        self._problem = replace(problem, facts=Facts())
        self._solvers: dict[str, Solver] = {}
        self._rewritings: dict[tuple[str, bool, bool], Rewriting] = {}
        self._bits: int | None = None
        results = {cell: self._attempt(cell) for cell in only or cells(settings)}
        self.claims = {cell: result for cell, result in results.items() if isinstance(result, Claim)}
        self.others = [result for result in results.values() if isinstance(result, Outcome)]

    def _attempt(self, cell: Cell) -> Claim | Outcome:
        settings = self._settings
        if why := why_missing(cell.solver):
            return Outcome(self._name, cell, FAILED if cell.solver in settings.required else SKIPPED, why)
        deadline = Deadline(settings.timeout)
        try:
            return self._claim(cell, deadline)
        except _OutOfReachError as reason:
            return Outcome(self._name, cell, SKIPPED, str(reason))
        except RefusedError as refusal:
            if cell.solver not in ASP_SOLVERS or (
                cell.rewriting == "paper" and not self._problem.unique_names
            ):
                return Outcome(self._name, cell, SKIPPED, refusal.message.partition(", and this needs")[0])
            return Outcome(self._name, cell, FAILED, f"refused: {refusal.message}")
        except OmqxError as error:
            if self._generated and error.message == deadline.error().message:
                return Outcome(
                    self._name, cell, SKIPPED, f"{cell.rewriting} on {cell.solver}, {error.message}"
                )
            return Outcome(self._name, cell, FAILED, error.message)
        except Exception as error:
            return Outcome(self._name, cell, FAILED, f"a bug in omqx: {error!r}")

    def _claim(self, cell: Cell, deadline: Deadline) -> Claim:
        target, problem = emitter(cell.target, self._settings.template_dir), self._problem
        if problem.closed and not target.backend.negation:
            raise _OutOfReachError(f"{cell.target} cannot express closed predicates")
        if cell.solver not in self._solvers:
            self._solvers[cell.solver] = _Remembering(load_solver(cell.solver), {})
        solver = self._solvers[cell.solver]
        reasoner = Reasoner(
            self._vocabulary, target, solver, cell.rewriting, cell.optimize, deadline=deadline
        )
        if cell.rewriting == "paper":
            self._check_bits(reasoner)
        if cell.engine != PROGRAM:
            verdict, taken = engines.decide(reasoner, problem, self._tables, cell.engine, cell.thresholds)
            return Claim(by_value(verdict.answers), by_value(verdict.undecided), frozenset(taken))
        rewriting = self._rewriting(reasoner)
        gaps = list(rewriting.gaps)
        data = reasoner.rewriter.facts(problem, self._tables, gaps)
        program = replace(rewriting.program, rules=rewriting.program.rules + data.rules)
        # Only the paper's program is cut down to the data, since whole it takes too long.
        run = Run(program, target, solver, deadline, optimize=cell.optimize and cell.rewriting == "paper")
        return Claim(by_value(MemoryStore(data.tables).answers(run)), None if gaps else frozenset())

    def _rewriting(self, reasoner: Reasoner) -> Rewriting:
        key = (
            reasoner.rewriting,
            reasoner.optimize,
            reasoner.rewriting == "paper" and reasoner.rewriter.few_models,
        )
        if key not in self._rewritings:
            self._rewritings[key] = reasoner.rewriter.translate(self._problem)
        return self._rewritings[key]

    def _check_bits(self, reasoner: Reasoner) -> None:
        most = self._settings.paper_bits
        if self._bits is None:
            self._bits = len(reasoner.rewriter.normal_form(self._problem).concepts)
        if most is not None and self._bits > most:
            raise _OutOfReachError(f"more than {most} type bits (--paper-bits)")


class _OutOfReachError(Exception):
    pass


class _Remembering(Solver):
    """Cells often differ only in comments. A solver is not given the same text twice."""

    def __init__(self, solver: Solver, seen: dict[str, Rows | SolverError]) -> None:
        self._solver, self._seen = solver, seen
        self.name, self.choice, self.passes = solver.name, solver.choice, solver.passes
        self.takes_ground = solver.takes_ground

    def version(self) -> str:
        return self._solver.version()

    def fitted(self, program: Program) -> Solver:
        return _Remembering(self._solver.fitted(program), self._seen)

    def entailed(self, ground: Ground, deadline: Deadline) -> list[int] | None:
        return self._solver.entailed(ground, deadline)

    def cautious(self, program: str, facts: str, arity: int, deadline: Deadline) -> Rows:
        key = re.sub(r"(?m)^(% .*)?\n", "", program) + facts
        if key not in self._seen:
            try:
                self._seen[key] = self._solver.cautious(program, facts, arity, deadline)
            except SolverError as error:
                self._seen[key] = error
        if isinstance(result := self._seen[key], SolverError):
            raise result
        return result
