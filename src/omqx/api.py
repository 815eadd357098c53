"""The Python interface. Keywords are the command-line options; docs/python.md lists them.

A query or name may be one string or path, or several. `ontology` and `data` also take what is in memory.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, TypedDict, Unpack

from omqx.errors import InputError
from omqx.options import Options, Text, Texts
from omqx.pipeline import answering
from omqx.pipeline.task import open_task
from omqx.read.rereadable import Sources
from omqx.results import Report, Result
from omqx.runtime.room import working

if TYPE_CHECKING:
    from omqx.explanation.results import Explanation
    from omqx.pipeline.translation import Translation


class _Reading(TypedDict, total=False):
    data: Sources
    target: str
    template_dir: Text | None
    strict: bool
    unique_names: bool
    header: bool | None
    encoding: str | None
    columns: Mapping[str, str | None] | Iterable[str] | None
    nulls: Iterable[str] | None
    dates: str | None
    decimal: str | None
    quotes: bool | None
    mapping: Text | None


class _Translating(_Reading, total=False):
    closed: Texts | None
    rewriting: str
    named_variables: bool
    optimize: bool
    force: bool
    timeout: float | None


class _Solving(_Translating, total=False):
    closed_inferred: Texts | None
    solver: str | None
    engine: str | None
    memory_limit: str | int | None
    master: str | None
    trust: Sources


class _Answering(_Solving, total=False):
    tolerant: bool


def translate(
    ontology: Sources, *, query: Text | None = None, **options: Unpack[_Translating]
) -> Translation:
    """Rewrites the ontology, the closed predicates and the query into a program."""
    from omqx.pipeline.translation import Translation

    with working(), open_task(Options(ontology, query, **options)) as task:
        return Translation(task)


def facts(
    ontology: Sources,
    *,
    closed: Texts | None = None,
    tolerant: bool = False,
    trust: Sources = None,
    **options: Unpack[_Reading],
) -> str:
    """The facts that go with any program translated from the same ontology. Warnings are Python's."""
    import warnings

    from omqx.pipeline.translation import facts_text

    with (
        working(),
        open_task(Options(ontology, closed=closed, tolerant=tolerant, trust=trust, **options)) as task,
    ):
        text, notes = facts_text(task.kb)
    for note in notes:
        warnings.warn(note, stacklevel=2)
    return text


def answer(
    ontology: Sources, *, query: Text | None = None, possible: bool = False, **options: Unpack[_Answering]
) -> Result:
    """The certain answers, or with `possible` the tuples that hold in at least one model."""
    with working(), open_task(Options(ontology, query, **options), every_fact=False) as task:
        return answering.answer(task.kb, task.only_question(), possible)


def check(ontology: Sources, **options: Unpack[_Solving]) -> Report:
    """Whether the input is consistent, its violations, and what omqx used of it.

    A cell that does not fit its datatype raises an `InputError`, which has the whole `report`.
    """
    from omqx.read.files import check_fit

    given = replace(Options(ontology, **options), tolerant=False)
    with working(), open_task(given, locate=True, every_fact=False, misfits=True) as task:
        report = answering.report(task.kb)
    try:
        check_fit(task.kb.inputs.documents)
    except InputError as error:
        error.report = report
        raise
    return report


def explain(
    ontology: Sources,
    *,
    query: Text | None = None,
    answer: Sequence[str] | None = None,
    **options: Unpack[_Answering],
) -> Explanation:
    """Why the input is inconsistent, or why the tuple `answer` is or is not a certain answer."""
    from omqx.pipeline.explaining import explain_task

    with working(), open_task(Options(ontology, query, **options), locate=True) as task:
        return explain_task(task, answer)
