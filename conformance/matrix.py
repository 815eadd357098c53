"""Runs one case in every cell of the matrix: rewriting × optimised or not × target × solver."""

from __future__ import annotations

import re
from collections import Counter
from dataclasses import dataclass
from functools import cache
from itertools import product
from pathlib import Path
from typing import NamedTuple

from omqx.emit.backend import target_names
from omqx.emit.emitter import Emitter
from omqx.engine.store import Answers
from omqx.errors import InputError, OmqxError, RefusedError, SolverError
from omqx.ir import Program
from omqx.model.document import Expectation
from omqx.model.equality import with_names_merged
from omqx.model.show import SHORT
from omqx.pipeline.reasoner import Reasoner
from omqx.pipeline.task import Options, Task
from omqx.rewrite import REWRITINGS
from omqx.rewrite.tables import as_emitted, tabulate
from omqx.runtime.deadline import Deadline
from omqx.solve import SOLVERS, load_solver
from omqx.solve.solver import Rows, Solver

PASSED, FAILED, SKIPPED = "passed", "failed", "skipped"


@dataclass(frozen=True)
class Settings:
    """An empty tuple means all there are. `required` solvers fail, rather than skip, if they are missing."""

    targets: tuple[str, ...] = ()
    rewritings: tuple[str, ...] = ()
    solvers: tuple[str, ...] = ()
    required: tuple[str, ...] = ()
    paper_bits: int | None = None
    timeout: float | None = None
    template_dir: str | None = None

    def validate(self) -> None:
        for name in self.solvers + self.required:
            load_solver(name)
        for name in self.targets:
            _emitter(name, self.template_dir)
        if unknown := set(self.rewritings).difference(REWRITINGS):
            raise InputError(f"unknown rewriting {min(unknown)!r}", hint=f"use {' or '.join(REWRITINGS)}")


class Cell(NamedTuple):
    rewriting: str
    optimize: bool
    target: str
    solver: str

    def __str__(self) -> str:
        return f"{self.rewriting}{'' if self.optimize else ' --no-optimize'}, {self.target}, on {self.solver}"


class Outcome(NamedTuple):
    case: str
    cell: Cell
    status: str
    detail: str = ""


@cache
def cells(settings: Settings) -> list[Cell]:
    solvers = dict.fromkeys((settings.solvers or SOLVERS) + settings.required)
    options = product(
        settings.rewritings or REWRITINGS, (True, False), settings.targets or target_names(), solvers
    )
    return [Cell(*option) for option in options]


class Run:
    """One case file. `results` holds each cell's answers, or its outcome if it gave none.

    A refusal or a time-out is a failure, unless the case is `generated`: nobody chose it to be in reach.
    """

    def __init__(self, path: Path, name: str, settings: Settings, generated: bool = False) -> None:
        self._generated = generated
        self._name = name
        self._settings = settings
        self._task = task = Task(Options(path))
        stated = (file.expectation() for file in task.inputs.ontology.omq_files)
        self.expected = next(filter(None, stated), None)
        query = task.only_query() if task.inputs.queries else None
        self._problem, aliases = with_names_merged(task.inputs.problem(query))
        self._data = as_emitted(tabulate(self._problem.facts, aliases, task.reasoner.vocabulary))
        self._solvers = {name: _Remembering(load_solver(name)) for name in SOLVERS}
        self._programs: dict[tuple[str, bool, bool], Program] = {}
        self.results = {cell: self._attempt(cell) for cell in cells(settings)}

    def _attempt(self, cell: Cell) -> Answers | Outcome:
        settings = self._settings
        if why := why_missing(cell.solver):
            return Outcome(self._name, cell, FAILED if cell.solver in settings.required else SKIPPED, why)
        deadline = Deadline(settings.timeout)
        try:
            emitter, solver = _emitter(cell.target, settings.template_dir), self._solvers[cell.solver]
            if self._problem.closed and not emitter.backend.negation:
                return Outcome(self._name, cell, SKIPPED, f"{cell.target} cannot express closed predicates")
            vocabulary = self._task.reasoner.vocabulary
            reasoner = Reasoner(vocabulary, emitter, solver, cell.rewriting, cell.optimize, deadline=deadline)
            return reasoner.solve(self._program(reasoner), self._data)
        except RefusedError as refusal:
            if isinstance(refusal, _TooManyBits) or self._generated:
                return Outcome(self._name, cell, SKIPPED, _gist(refusal))
            return Outcome(self._name, cell, FAILED, f"refused: {refusal.message}")
        except OmqxError as error:
            if self._generated and error.message == deadline.error().message:
                return Outcome(
                    self._name, cell, SKIPPED, f"{cell.rewriting} on {cell.solver}, {error.message}"
                )
            return Outcome(self._name, cell, FAILED, error.message)
        except Exception as error:
            return Outcome(self._name, cell, FAILED, f"a bug in omqx: {error!r}")

    def _program(self, reasoner: Reasoner) -> Program:
        key = (reasoner.rewriting, reasoner.optimize, reasoner.rewriting == "paper" and reasoner.few_models)
        if key not in self._programs:
            form, most = reasoner.normal_form(self._problem), self._settings.paper_bits
            if reasoner.rewriting == "paper" and most is not None and len(form.concepts) > most:
                raise _TooManyBits(f"more than {most} type bits (--paper-bits)")
            self._programs[key] = reasoner.program(form, self._problem.query)
        return self._programs[key]

    def outcomes(self, expected: Expectation | None = None) -> list[Outcome]:
        """Where the case states no result, the cells are held to the most common one."""
        given = {
            cell: as_expectation(result)
            for cell, result in self.results.items()
            if not isinstance(result, Outcome)
        }
        stated = expected or self.expected
        wanted = stated or (Counter(given.values()).most_common(1)[0][0] if given else None)
        outcomes = []
        for cell, result in self.results.items():
            if isinstance(result, Outcome):
                outcomes.append(result)
            elif wanted is None or given[cell] == wanted:
                outcomes.append(Outcome(self._name, cell, PASSED))
            else:
                standard = "expected" if stated else "most others gave"
                detail = f"gave {_shown(given[cell])}; {standard} {_shown(wanted)}"
                outcomes.append(Outcome(self._name, cell, FAILED, detail))
        return outcomes


class _TooManyBits(RefusedError):
    pass


def as_expectation(answers: Answers) -> Expectation:
    return Expectation(answers is not None, frozenset(answers or ()))


def _shown(result: Expectation) -> str:
    rows = sorted(f"({', '.join(map(SHORT.term, row))})" for row in result.answers)
    return " ".join(rows[:12] + ["…"] * (len(rows) > 12)) or (
        "no answers" if result.consistent else "inconsistent"
    )


def _gist(refusal: RefusedError) -> str:
    """Without the names of one case, so that like refusals are counted together."""
    return re.sub(r"property \w+", "property", refusal.message.partition(", by ")[0])


@cache
def _emitter(target: str, template_dir: str | None) -> Emitter:
    return Emitter(target, Path(template_dir) if template_dir else None)


@cache
def why_missing(solver: str) -> str | None:
    try:
        load_solver(solver).version()
    except SolverError as error:
        return error.message
    return None


class _Remembering(Solver):
    """Targets often differ only in their header. A solver is not given the same text twice."""

    def __init__(self, solver: Solver) -> None:
        self._solver = solver
        self._seen: dict[str, Rows | SolverError] = {}
        self.name, self.choice, self.passes = solver.name, solver.choice, solver.passes

    def version(self) -> str:
        return self._solver.version()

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
