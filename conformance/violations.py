"""Holds the suspects and the tolerant answers of a random case to an oracle that tries every subset."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple

from omqx.engine.conflicts import Allowance
from omqx.engine.shortcuts import Shortcuts
from omqx.errors import OmqxError, RefusedError
from omqx.model.facts import Fact, Facts
from omqx.model.problem import Problem
from omqx.model.show import SHORT
from omqx.model.terms import is_blank
from omqx.options import Options
from omqx.pipeline.task import open_task
from omqx.violations.find import Thoroughness, findings_of
from omqx.violations.report import violations_of
from omqx.violations.setting import Findings, Groundwork
from omqx.violations.tolerant import without_suspects

from .casefile import case_text
from .cells import Cell, Settings
from .engines import MEMORY, USUAL_ENGINES
from .generate.dirty import DirtyCase, dirty_case
from .judge import BOUNDS, FAILED, PASSED, SKIPPED, UNCONFIRMED, Claim, Outcome, by_value
from .oracle import GaveUpError, may_need_infinite_models
from .oracle.conflicts import minimal_conflicts, tolerant_answers

# Each makes small cases take a way that only large ones would. Without trials, the rules stand alone.
_WAYS: dict[str, Callable[[], Thoroughness]] = {
    "violations": Thoroughness,
    "violations, rules only": lambda: Thoroughness(trials=0),
    "violations, lowered": lambda: Thoroughness(Allowance(environments=0), 0, Shortcuts.lowered()),
    "violations, trials only": lambda: Thoroughness(Allowance(ground_rules=-1)),
}


def violation_cells(settings: Settings) -> list[Cell]:
    engines = [engine for engine in settings.engines if engine != "program"] or USUAL_ENGINES
    return [
        Cell("compact", True, "clingo", "clingo", engine, way)
        for engine in engines
        for way in (_WAYS if engine == MEMORY else ["violations, rules only"])
    ]


class _Found(NamedTuple):
    """`conflicts` are those said to be minimal, or unions of such. Facts are as text."""

    conflicts: list[frozenset[str]]
    exhaustive: bool
    tolerant: Claim | None
    shortcuts: frozenset[str]


def run_dirty(seed: int, number: int, settings: Settings) -> list[Outcome]:
    name, case = f"dirty-{seed}-{number}", dirty_case(seed, number, settings.themes)
    found, outcomes = {}, []
    for cell in violation_cells(settings):
        try:
            found[cell] = _run(case, cell, settings)
        except OmqxError as error:
            is_late = error.message.startswith("out of time")
            outcomes.append(Outcome(name, cell, SKIPPED if is_late else FAILED, error.message))
        except Exception as error:
            outcomes.append(Outcome(name, cell, FAILED, f"a bug in omqx: {error!r}"))
    try:
        for bound in BOUNDS:
            judged = _judged(name, case, found, bound)
            if all(outcome.status == PASSED for outcome in judged):
                break
    except GaveUpError:
        return outcomes + [Outcome(name, cell, SKIPPED, "the oracle gave up") for cell in found]
    if may_need_infinite_models(case.problem):
        judged = [each._replace(status=UNCONFIRMED) if each.status == FAILED else each for each in judged]
    return outcomes + judged


def files_of(case: DirtyCase) -> tuple[str, str]:
    """The case, and its trusted facts, as `.omq` files."""
    untrusted = Facts.of(fact for fact in case.problem.facts if fact not in case.trusted)
    trusted = Problem((), Facts.of(case.trusted))
    return (
        case_text(replace(case.problem, facts=untrusted), None, "A random case."),
        case_text(trusted, None, "Its trusted facts.").removesuffix("expect inconsistent\n"),
    )


def _run(case: DirtyCase, cell: Cell, settings: Settings) -> _Found:
    thoroughness = _WAYS[cell.thresholds]()
    with TemporaryDirectory() as folder:
        paths = Path(folder, "case.omq"), Path(folder, "trusted.omq")
        for path, text in zip(paths, files_of(case), strict=True):
            path.write_text(text, encoding="utf-8")
        trust = paths[1] if case.trusted else None
        with open_task(Options(paths[0], trust=trust, engine=cell.engine, timeout=settings.timeout)) as task:
            work, tolerant = Groundwork(task.kb), None
            verdict = task.kb.decide(None)
            found = findings_of(work, thoroughness) if verdict.answers is None else Findings()
            proved = [conflict for conflict in found.conflicts if conflict not in found.unproved]
            violations_of(work, found.conflicts)
            conflicts = [
                _texts(fact for _, fact, _ in work.places(c.facts, task.kb.inputs.documents)) for c in proved
            ]
            try:
                rest = without_suspects(task.kb, thoroughness).decide(task.only_query())
                tolerant = Claim(by_value(rest.answers), by_value(rest.undecided))
            except RefusedError:
                if not found.shortfall:
                    raise
    exhaustive = verdict.complete and not found.shortfall
    return _Found(conflicts, exhaustive, tolerant, frozenset(thoroughness.shortcuts.taken))


def _texts(facts: Iterable[Fact]) -> frozenset[str]:
    """A reader puts the name of its file before the label of a blank node."""
    return frozenset(
        SHORT.fact(
            Fact(predicate, tuple(f"_:{t[-1]}" if isinstance(t, str) and is_blank(t) else t for t in terms))
        )
        for predicate, terms in facts
    )


def _judged(name: str, case: DirtyCase, found: dict[Cell, _Found], bound: int) -> list[Outcome]:
    conflicts = minimal_conflicts(case.problem, case.droppable, bound)
    suspects = {fact for conflict in conflicts for fact in conflict}
    answers = by_value(tolerant_answers(case.problem, suspects, bound))
    truth, outcomes = list(map(_texts, conflicts)), []
    for cell, (claimed, exhaustive, tolerant, shortcuts) in found.items():
        listed = frozenset().union(*claimed)
        fault = ""
        for facts in claimed:
            inside = [conflict for conflict in truth if conflict <= facts]
            if not inside or frozenset().union(*inside) != facts:
                fault = (
                    f"{sorted(facts)} is not made of minimal conflicts, which are {list(map(sorted, truth))}"
                )
        if exhaustive and (listed != _texts(suspects) or bool(claimed) != bool(truth)):
            fault = f"the suspects are {sorted(_texts(suspects))}, and not {sorted(listed)}"
        elif exhaustive and tolerant and (tolerant.goes_beyond(answers) or tolerant.leaves_out(answers)):
            fault = f"the tolerant answers are {answers}, and not {tolerant.answers}"
        elif not exhaustive and tolerant and tolerant.answers is not None and tolerant.complete and claimed:
            fault = "the tolerant answers are called complete, though the suspects may not be"
        is_exact = listed == _texts(suspects) and tolerant is not None and tolerant.answers == answers
        is_complete = exhaustive and tolerant is not None and tolerant.complete
        outcomes.append(
            Outcome(name, cell, FAILED if fault else PASSED, fault, is_exact, is_complete, shortcuts)
        )
    return outcomes
