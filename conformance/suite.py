"""`omqx conformance`: case files and random cases, spread over the cores."""

from __future__ import annotations

import os
import tempfile
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from functools import partial
from pathlib import Path

from omqx import limits
from omqx.errors import InputError, Position
from omqx.model.problem import Problem
from omqx.runtime import progress
from omqx.solve.process import die_with_parent

from .casefile import case_text
from .generate import hard_case
from .matrix import FAILED, Cell, Outcome, Run, Settings, as_expectation, cells, why_missing
from .oracle import certain_answers
from .report import Summary
from .shrink import shrink

__all__ = ["Settings", "run_suite"]

BUILT_IN_CASES = Path(__file__).parent / "cases"

# How many unnamed elements the oracle tries. It goes on to the next only where omqx differs.
_BOUNDS = (3, 6, 10)
_MOST_SHRUNK = 5


def run_suite(
    paths: Sequence[str], random: int, seed: int, settings: Settings, jobs: int | None, failures: str
) -> Summary:
    settings.validate()

    # Each bit quadruples the paper's program, and the slowest solver sets the pace.
    for_files = _with_defaults(settings, paper_bits=6, timeout=120)
    for_random = _with_defaults(settings, paper_bits=3, timeout=5)
    files = list(_case_files(paths or ([] if random else [str(BUILT_IN_CASES)])))
    work: list[Callable[[], list[Outcome]]] = [partial(_run_file, *file, for_files) for file in files]
    work += [partial(_run_random, seed, number, for_random) for number in range(random)]
    summary = Summary(cells(settings))
    for index, outcomes in enumerate(_results(work, jobs or os.cpu_count() or 1)):
        progress.report(f"case {index + 1} of {len(work)}")
        summary.add(outcomes)
        wrong = [
            outcome
            for outcome in outcomes
            if outcome.status == FAILED and not why_missing(outcome.cell.solver)
        ]
        if wrong and index >= len(files) and len(summary.saved) < _MOST_SHRUNK:
            number = index - len(files)
            summary.saved.append(_save_shrunk(seed, number, wrong[0].cell, for_random, Path(failures)))
    return summary


def _with_defaults(settings: Settings, paper_bits: int, timeout: float) -> Settings:
    bits = paper_bits if settings.paper_bits is None else settings.paper_bits
    return replace(settings, paper_bits=bits, timeout=settings.timeout or timeout)


def _results(work: list[Callable[[], list[Outcome]]], jobs: int) -> Iterator[list[Outcome]]:
    if jobs == 1 or len(work) == 1:
        yield from map(_do, work)
        return
    pool = ProcessPoolExecutor(min(jobs, len(work)), initializer=die_with_parent)
    try:
        yield from pool.map(_do, work)
    finally:
        pool.shutdown(wait=False, cancel_futures=True)


def _do(job: Callable[[], list[Outcome]]) -> list[Outcome]:
    with limits.room_to_nest():
        return job()


def _case_files(paths: Sequence[str]) -> Iterator[tuple[Path, str]]:
    for path in map(Path, paths):
        found = sorted(path.rglob("*.omq")) if path.is_dir() else [path]
        if not found:
            raise InputError("this folder holds no .omq files", Position(str(path)))
        yield from ((file, str(file.relative_to(path) if path == BUILT_IN_CASES else file)) for file in found)


def _run_file(path: Path, name: str, settings: Settings) -> list[Outcome]:
    return Run(path, name, settings).outcomes()


def _run_random(seed: int, number: int, settings: Settings) -> list[Outcome]:
    return check_against_oracle(hard_case(seed, number), f"random-{seed}-{number}", settings)


def check_against_oracle(problem: Problem, name: str, settings: Settings) -> list[Outcome]:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, f"{name}.omq")
        path.write_text(case_text(problem, None, name), encoding="utf-8")
        run = Run(path, name, settings, generated=True)
    for bound in _BOUNDS:
        outcomes = run.outcomes(as_expectation(certain_answers(problem, bound)))
        if not any(
            outcome.status == FAILED and not isinstance(run.results[outcome.cell], Outcome)
            for outcome in outcomes
        ):
            break
    return outcomes


def _save_shrunk(seed: int, number: int, cell: Cell, settings: Settings, folder: Path) -> Path:
    progress.report("shrinking a failure")
    name = f"random-{seed}-{number}"
    narrow = replace(
        settings, targets=(cell.target,), rewritings=(cell.rewriting,), solvers=(cell.solver,), required=()
    )

    def fails(problem: Problem) -> bool:
        return any(outcome.status == FAILED for outcome in check_against_oracle(problem, name, narrow))

    small, path = shrink(hard_case(seed, number), fails), folder / f"{name}.omq"
    try:
        folder.mkdir(parents=True, exist_ok=True)
        path.write_text(
            case_text(small, certain_answers(small, _BOUNDS[-1]), f"Fails with {cell}."), encoding="utf-8"
        )
    except OSError as error:
        raise InputError(f"cannot be written: {error.strerror}", Position(str(path))) from None
    return path
