"""`omqx conformance`: case files and random cases, spread over the cores."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor
from contextlib import suppress
from dataclasses import replace
from functools import partial
from pathlib import Path

from omqx.errors import InputError, Position
from omqx.model.problem import Problem
from omqx.options import Options
from omqx.pipeline.task import open_task
from omqx.rewrite.vocabulary import Vocabulary
from omqx.runtime import progress
from omqx.runtime.process import die_with_parent
from omqx.runtime.room import working

from .casefile import case_text
from .cells import Settings, cells, why_missing
from .engines import SPARK, stop_cluster
from .generate import SIGNATURE, hard_case
from .generate.dirty import dirty_case
from .judge import BOUNDS, FAILED, UNCONFIRMED, Outcome, against_each_other, against_oracle, against_statement
from .matrix import Matrix
from .oracle import GaveUpError, Row, certain_answers
from .report import Summary
from .shrink import shrink
from .violations import files_of, run_dirty, violation_cells

__all__ = ["Settings", "run_suite"]

BUILT_IN_CASES = Path(__file__).parent / "cases"

_MOST_SHRUNK = 5


def run_suite(
    paths: Sequence[str],
    random: int,
    seed: int,
    settings: Settings,
    jobs: int | None,
    failures: str,
    dirty: int = 0,
) -> Summary:
    """Runs the case files, `random` hard cases, and `dirty` inconsistent ones."""
    settings.validate()

    # Each bit quadruples the paper's program, and the slowest solver sets the pace.
    on_spark = SPARK in settings.engines
    for_files = _with_defaults(settings, paper_bits=6, timeout=600 if on_spark else 120)
    for_random = _with_defaults(settings, paper_bits=3, timeout=600 if on_spark else 5)
    files = list(_case_files(paths or ([] if random or dirty else [str(BUILT_IN_CASES)])))
    work: list[Callable[[], list[Outcome]]] = [partial(_run_file, *file, for_files) for file in files]
    work += [partial(_run_random, seed, number, for_random) for number in range(random)]
    summary = Summary([*(cells(settings) if work else ()), *(violation_cells(settings) if dirty else ())])
    for_dirty = _with_defaults(settings, paper_bits=0, timeout=600 if on_spark else 60)
    work += [partial(run_dirty, seed, number, for_dirty) for number in range(dirty)]
    for index, outcomes in enumerate(_results(work, 1 if on_spark else jobs or os.cpu_count() or 1)):
        progress.report(f"case {index + 1} of {len(work)}")
        summary.add(outcomes)
        if index >= len(files) + random:
            if any(each.status == FAILED for each in outcomes) and len(summary.saved[FAILED]) < _MOST_SHRUNK:
                case = dirty_case(seed, index - len(files) - random, settings.themes)
                for suffix, text in zip(("", "-trusted"), files_of(case), strict=True):
                    _save(Path(failures, f"{outcomes[0].case}{suffix}.omq"), text)
                summary.saved[FAILED].append(Path(failures, f"{outcomes[0].case}.omq"))
            continue
        for status in (FAILED, UNCONFIRMED) if index >= len(files) else ():
            wrong = [each for each in outcomes if each.status == status and not why_missing(each.cell.solver)]
            if wrong and len(summary.saved[status]) < _MOST_SHRUNK:
                problem = hard_case(seed, index - len(files), settings.themes)
                summary.saved[status].append(_save_shrunk(problem, wrong[0], for_random, Path(failures)))
                break
    return summary


def _with_defaults(settings: Settings, paper_bits: int, timeout: float) -> Settings:
    bits = paper_bits if settings.paper_bits is None else settings.paper_bits
    return replace(settings, paper_bits=bits, timeout=settings.timeout or timeout)


def _results(work: list[Callable[[], list[Outcome]]], jobs: int) -> Iterator[list[Outcome]]:
    if jobs == 1 or len(work) == 1:
        try:
            yield from map(_do, work)
        finally:
            stop_cluster()
        return
    pool = ProcessPoolExecutor(min(jobs, len(work)), initializer=die_with_parent)
    try:
        yield from pool.map(_do, work)
    finally:
        pool.shutdown(wait=False, cancel_futures=True)


def _do(job: Callable[[], list[Outcome]]) -> list[Outcome]:
    with working():
        return job()


def _case_files(paths: Sequence[str]) -> Iterator[tuple[Path, str]]:
    for path in map(Path, paths):
        found = sorted(path.rglob("*.omq")) if path.is_dir() else [path]
        if not found:
            raise InputError("this folder holds no .omq files", Position(str(path)))
        yield from ((file, str(file.relative_to(path) if path == BUILT_IN_CASES else file)) for file in found)


def _run_file(path: Path, name: str, settings: Settings) -> list[Outcome]:
    with open_task(Options(path, engine="memory")) as task:
        expected = next(
            filter(None, (file.expectation() for file in task.kb.inputs.ontology.omq_files)), None
        )
        query = task.only_query() if task.questions else None
        problem = replace(task.kb.inputs.problem(query), unique_names=task.kb.unique_names)
        matrix = Matrix(name, problem, task.kb.reasoner.vocabulary, settings)
    if expected is None:
        return matrix.others + against_each_other(name, matrix.claims)
    truth = expected.answers if expected.consistent else None
    return matrix.others + against_statement(name, matrix.claims, truth)


def _run_random(seed: int, number: int, settings: Settings) -> list[Outcome]:
    return check_against_oracle(hard_case(seed, number, settings.themes), f"random-{seed}-{number}", settings)


def check_against_oracle(problem: Problem, name: str, settings: Settings) -> list[Outcome]:
    """The problem has the predicates of generated cases."""
    matrix = Matrix(name, problem, Vocabulary(SIGNATURE), settings, generated=True)
    return matrix.others + against_oracle(name, matrix.claims, problem)


def _save_shrunk(problem: Problem, wrong: Outcome, settings: Settings, folder: Path) -> Path:
    progress.report("shrinking a case")

    def outcome_of(smaller: Problem) -> Outcome:
        matrix = Matrix(
            wrong.case, smaller, Vocabulary(SIGNATURE), settings, generated=True, only=[wrong.cell]
        )
        return (matrix.others or against_oracle(wrong.case, matrix.claims, smaller))[0]

    small = shrink(problem, lambda smaller: outcome_of(smaller).status in (wrong.status, FAILED))
    last, path = outcome_of(small), folder / f"{wrong.case}.omq"
    comment = " ".join(f"{last.status.capitalize()} with {wrong.cell}: {last.detail}".split())
    _save(path, case_text(small, _best_truth(small), comment))
    return path


def _save(path: Path, text: str) -> None:
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(text, encoding="utf-8")
    except OSError as error:
        raise InputError(f"cannot be written: {error.strerror}", Position(str(path))) from None


def _best_truth(problem: Problem) -> set[Row] | None:
    truth: set[Row] | None = set()
    with suppress(GaveUpError):
        for bound in BOUNDS:
            truth = certain_answers(problem, bound)
    return truth
