"""The cells of the matrix: the ways in which each case is run."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cache
from itertools import product
from pathlib import Path
from typing import NamedTuple

from omqx.emit.backend import target_names
from omqx.emit.emitter import Emitter
from omqx.errors import InputError, SolverError
from omqx.rewrite import REWRITINGS
from omqx.solve import load_solver

from .engines import ENGINES, LOWERED, MEMORY, USUAL_ENGINES, thresholds_for
from .generate import THEMES

# In place of an engine: the emitted program and its facts go to the solver as they are.
PROGRAM = "program"
ASP_SOLVERS = ("clingo", "dlv", "dlv2", "pgass")


@dataclass(frozen=True)
class Settings:
    """An empty tuple means the usual ones. `required` solvers fail, rather than skip, if they are missing."""

    targets: tuple[str, ...] = ()
    rewritings: tuple[str, ...] = ()
    solvers: tuple[str, ...] = ()
    required: tuple[str, ...] = ()
    paper_bits: int | None = None
    timeout: float | None = None
    template_dir: str | None = None
    engines: tuple[str, ...] = ()
    themes: tuple[str, ...] = ()

    def validate(self) -> None:
        for name in self.solvers + self.required:
            load_solver(name)
        for name in self.targets:
            emitter(name, self.template_dir)
        choices = [
            ("rewriting", self.rewritings, REWRITINGS),
            ("engine", self.engines, (PROGRAM, *ENGINES)),
            ("theme", self.themes, tuple(THEMES)),
        ]
        for what, chosen, known in choices:
            if unknown := set(chosen).difference(known):
                hint = f"use {', '.join(known[:-1])} or {known[-1]}"
                raise InputError(f"unknown {what} {min(unknown)!r}", hint=hint)
        if not cells(self):
            raise InputError("no cell of the matrix has all that was asked for")


class Cell(NamedTuple):
    """`thresholds` names a way to lower them, and is empty for those that users get."""

    rewriting: str
    optimize: bool
    target: str
    solver: str
    engine: str = PROGRAM
    thresholds: str = ""

    @property
    def way(self) -> str:
        return f"{self.engine}, {self.thresholds}" if self.thresholds else self.engine

    def __str__(self) -> str:
        text = f"{self.rewriting}{'' if self.optimize else ' --no-optimize'}, {self.target}, on {self.solver}"
        return text if self.engine == PROGRAM else f"{text}, answered in {self.way}"


@cache
def cells(settings: Settings) -> list[Cell]:
    """The emitted program runs on every pair of a target and a solver.

    `answer` runs on each ASP solver, with the engine's thresholds as they are and lowered. All else that
    can vary does not depend on the solver, and so varies on the first alone.
    """
    rewritings, engines = settings.rewritings or REWRITINGS, settings.engines or (PROGRAM, *USUAL_ENGINES)
    pairs = [(t, s) for t in settings.targets or target_names() for s in _solvers_for(t, settings)]
    options = product(rewritings, (True, False), pairs if PROGRAM in engines else ())
    found = [Cell(rewriting, optimize, *pair) for rewriting, optimize, pair in options]
    targets: dict[str, str] = {}
    for target, solver in sorted(pairs, key=lambda pair: pair[0] != pair[1]):
        if solver in ASP_SOLVERS:
            targets.setdefault(solver, target)
    for index, (solver, target) in enumerate(targets.items()):
        usual = Cell(rewritings[0], True, target, solver, MEMORY)
        found += [usual, usual._replace(thresholds=LOWERED)] * (MEMORY in engines)
        if index == 0 and MEMORY in engines:
            found += [usual._replace(optimize=False), *(usual._replace(rewriting=r) for r in rewritings[1:])]
        for engine in engines if index == 0 else ():
            found += [usual._replace(engine=engine, thresholds=name) for name in thresholds_for(engine)]
    return list(dict.fromkeys(found))


def _solvers_for(target: str, settings: Settings) -> list[str]:
    """By default its own and clingo, with pgass for the language of DLV2 and classic DLV for datalog."""
    own = emitter(target, settings.template_dir).backend.solver
    asked = dict.fromkeys(settings.solvers + settings.required)
    if own not in ASP_SOLVERS:
        return [own] * (own in asked or not settings.solvers)
    if settings.solvers:
        return [name for name in asked if name in ASP_SOLVERS]
    more = {"dlv2": ["pgass"], "datalog": ["dlv"]}.get(target, [])
    missed = [name for name in asked if name in ASP_SOLVERS and settings.targets]
    return list(dict.fromkeys([own, "clingo", *more, *missed]))


@cache
def emitter(target: str, template_dir: str | None) -> Emitter:
    return Emitter(target, Path(template_dir) if template_dir else None)


@cache
def why_missing(solver: str) -> str | None:
    try:
        load_solver(solver).version()
    except SolverError as error:
        return error.message
    return None
