"""The Python interface. Keywords are the command-line options; docs/python.md lists them.

A file, query or name may be one string or path, or several.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, TypedDict, Unpack

from omqx.model.equality import with_names_merged
from omqx.pipeline import coverage
from omqx.pipeline.task import Options, Task, Text, Texts, working
from omqx.results import LoadedFile, Report, Result
from omqx.rewrite.tables import as_emitted, tabulate

if TYPE_CHECKING:
    from omqx.explanation.results import Explanation
    from omqx.pipeline.translation import Translation


class _Reading(TypedDict, total=False):
    data: Texts | None
    target: str
    template_dir: Text | None
    strict: bool
    header: bool | None
    encoding: str | None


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


def translate(ontology: Texts, *, query: Text | None = None, **options: Unpack[_Translating]) -> Translation:
    """Rewrites the ontology, the closed predicates and the query into a program."""
    from omqx.pipeline.translation import Translation

    with working():
        return Translation(Task(Options(ontology, query, **options)))


def facts(ontology: Texts, **options: Unpack[_Reading]) -> str:
    """The facts that go with any program translated from the same ontology. Warnings are Python's."""
    import warnings

    from omqx.pipeline.translation import facts_text

    with working():
        text, notes = facts_text(Task(Options(ontology, **options)))
    for note in notes:
        warnings.warn(note, stacklevel=2)
    return text


def answer(
    ontology: Texts, *, query: Text | None = None, possible: bool = False, **options: Unpack[_Solving]
) -> Result:
    """The certain answers, or with `possible` the tuples that hold in at least one model."""
    with working():
        task = Task(Options(ontology, query, **options))
        task.only_query()
        return next(answer_each(task, possible))


def check(ontology: Texts, **options: Unpack[_Solving]) -> Report:
    """Whether the input is consistent, and what omqx used of it."""
    with working():
        return report(Task(Options(ontology, **options)))


def explain(
    ontology: Texts,
    *,
    query: Text | None = None,
    answer: Sequence[str] | None = None,
    **options: Unpack[_Solving],
) -> Explanation:
    """Why the input is inconsistent, or why the tuple `answer` is or is not a certain answer."""
    from omqx.explanation import explain_task

    with working():
        return explain_task(Task(Options(ontology, query, **options), locate=True), answer)


def answer_each(task: Task, possible: bool) -> Iterator[Result]:
    """The data is read and tabulated once for all of the task's queries."""
    data = None
    for query in task.queries():
        if possible:
            from omqx.pipeline.possible import possible_answers

            yield task.result(query, possible_answers(task, query))
        else:
            problem, aliases = with_names_merged(task.inputs.problem(query))
            data = data or as_emitted(tabulate(problem.facts, aliases, task.reasoner.vocabulary))
            yield task.result(query, task.reasoner.answers_from(problem, data))


def report(task: Task) -> Report:
    inputs = task.inputs
    consistent = task.reasoner.answers(inputs.problem(None)) is not None
    counts = [coverage.axiom_counts(document) for document in inputs.documents]
    files = [
        LoadedFile(d.path, d.syntax, count.total()) for d, count in zip(inputs.documents, counts, strict=True)
    ]
    kinds = dict(sorted(sum(counts, Counter()).items()))
    return Report(
        consistent, task.complete, [*task.warnings, *coverage.doubts(inputs, None)], files, kinds, task.losses
    )
