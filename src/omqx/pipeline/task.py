"""The pipeline: load once, then decide or translate any number of queries.

with Task(Options("university.owl", data="courses.csv")) as task:
    task.answer(task.parse("q(?x) :- Student(?x)"))
    task.but(closed=task.inputs.predicates(["Course"], "closed")).decide(query)
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from contextlib import ExitStack
from copy import copy
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Self

from omqx.decide.reasoner import Reasoner
from omqx.decide.verdict import Verdict
from omqx.emit.emitter import Emitter
from omqx.engine.store import Store
from omqx.engine.stores.extended import Extended
from omqx.errors import InputError, RefusedError
from omqx.knowledge import coverage
from omqx.knowledge.inferred import infer_members
from omqx.model.axioms import Statement
from omqx.model.equality import merged_facts
from omqx.model.facts import Facts
from omqx.model.problem import Problem
from omqx.model.query import Query
from omqx.model.terms import local_name
from omqx.normal.form import Gap
from omqx.options import Options, as_list
from omqx.pipeline.loaded import Loaded
from omqx.read.files import ReadOptions
from omqx.read.inputs import Inputs
from omqx.read.source import Source
from omqx.read.table import TableOptions
from omqx.rewrite import REWRITINGS
from omqx.rewrite.rewriter import Rewriting
from omqx.rewrite.tables import tabulate
from omqx.runtime.deadline import Deadline
from omqx.solve import load_solver

if TYPE_CHECKING:
    from omqx.pipeline.composite import Question
    from omqx.results import Result


class Task:
    """Loaded inputs, and the reasoner that the options choose.

    With `locate`, facts keep their positions. Without `every_fact`, the engine may read data straight
    into its store, and `inputs.facts` lacks it. With `earlier`, only the data is read anew.
    `added` are the facts that no file has, such as those of `--closed-inferred`.
    """

    def __init__(
        self, options: Options, locate: bool = False, every_fact: bool = True, earlier: Inputs | None = None
    ) -> None:
        if options.rewriting not in REWRITINGS:
            raise InputError(
                f"unknown rewriting {options.rewriting!r}", hint=f"use {' or '.join(REWRITINGS)}"
            )
        self.options = options
        deadline = Deadline(options.timeout)
        emitter = Emitter(options.target, Path(options.template_dir) if options.template_dir else None)
        solver = load_solver(options.solver or emitter.backend.solver)
        tables = TableOptions.of(
            options.header, options.columns, options.nulls, options.dates, options.decimal
        )
        reading = ReadOptions(encoding=options.encoding, locate=locate, deadline=deadline, tables=tables)
        with ExitStack() as resources:
            self._loaded = Loaded(options, reading, every_fact or locate, earlier, resources)
            self.inputs = self._loaded.inputs
            self.reasoner = Reasoner(
                self._loaded.vocabulary,
                emitter,
                solver,
                options.rewriting,
                options.optimize,
                options.force,
                deadline,
            )
            self.losses = coverage.losses_of(self.inputs)
            if options.strict and self.losses:
                raise coverage.strict_refusal("all of the input must be used", self.losses)
            self._hints = coverage.hints(self.inputs)
            self._notes = [note for document in self.inputs.documents for note in document.notes]
            self.closed = dict(self.inputs.closed)
            self.unique_names = options.unique_names and self.inputs.unique_names
            self.added = Facts()
            self._statements: tuple[Statement, ...] = ()
            self._store: Store | None = None
            inferred = self.inputs.predicates(as_list(options.closed_inferred), "--closed-inferred")
            self._allow_closing([*self.closed, *inferred])
            if inferred:
                members, passed_over = infer_members(self.but(closed=()), inferred)
                self._add(members)
                self.closed |= dict.fromkeys(inferred)
                self.losses = self.losses + passed_over
            self._resources = resources.pop_all()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        """Frees the store. What was read stays, and can still be translated."""
        self._resources.close()

    def but(
        self,
        *,
        closed: Iterable[str] | None = None,
        timeout: float | None = None,
        unique_names: bool | None = None,
    ) -> Task:
        """The same store, with just these IRIs closed, a time limit from now on, or other names."""
        task = copy(self)
        if closed is not None:
            task.closed = {iri: self.closed.get(iri) for iri in closed}
            task._allow_closing(list(task.closed))
        if timeout is not None:
            task.reasoner = replace(self.reasoner, deadline=Deadline(timeout))
        if unique_names is not None:
            task.unique_names = unique_names
        return task

    def with_more(self, statements: Iterable[Statement] = (), facts: Facts | None = None) -> Task:
        """The same store, with more statements and facts, which may have predicates of their own."""
        task = copy(self)
        task._statements += tuple(map(self._loaded.merged, statements))
        if facts:
            task._add(merged_facts(facts, self.aliases))
        return task

    def _add(self, facts: Facts) -> None:
        self._store = Extended(self.store, tabulate(facts, {}, self.reasoner.vocabulary))
        self.added = Facts.union([self.added, facts])

    def _allow_closing(self, closed: list[str]) -> None:
        self.reasoner.emitter.check_closed([local_name(iri) for iri in closed])
        coverage.allow_closing(self.inputs, closed)

    @property
    def store(self) -> Store:
        return self._store or self._loaded.stored.store

    @property
    def aliases(self) -> Mapping[str, str]:
        """For each name that owl:sameAs merged away, the name that stands for it."""
        return self._loaded.stored.aliases

    def warnings_with(self, gaps: Iterable[Gap] = ()) -> list[str]:
        return coverage.summary(coverage.with_gaps(self.losses, gaps), self._hints) + self._notes

    def queries(self) -> tuple[Question, ...]:
        if not self.inputs.queries:
            raise InputError("there is no query", hint="pass --query, or put one in the .omq file")
        return self.inputs.queries

    def only_question(self) -> Question:
        if len(self.queries()) > 1:
            raise InputError("this takes one query")
        return self.queries()[0]

    def only_query(self) -> Query:
        """For what cannot work on the rows of a result, and so takes no operators."""
        return plain(self.only_question())

    def parse(self, text: str, name: str = "query") -> Question:
        """The text is a query, and never the name of a file."""
        from omqx.read.query.text import read_query

        source = Source(name, text.replace("\r\n", "\n"))
        return read_query(source, self.inputs.names, self.options.named_variables)

    def problem(self, query: Query | None, with_facts: bool = False) -> Problem:
        """With names merged. The facts are in the store, and are copied here only on request."""
        loaded, facts = self._loaded, Facts()
        if with_facts:
            facts = Facts.union([merged_facts(self.inputs.facts.in_memory(), self.aliases), self.added])
        if query and self.aliases:
            query = loaded.renamer.query(query)
        statements = loaded.statements + self._statements if self._statements else loaded.statements
        return Problem(statements, facts, frozenset(self.closed), query, self.unique_names)

    def translate(self, query: Query | None) -> Rewriting:
        rewriting = self.reasoner.rewriter.translate(self.problem(query))
        if self.options.strict and rewriting.gaps:
            raise coverage.strict_refusal("the program must be exact", coverage.losses_in(rewriting.gaps))
        return rewriting

    def decide(self, query: Query | None, translated: Rewriting | None = None) -> Verdict:
        """The verdict on all of the input, so with no upper bound if some of it was not read.

        Without a query it is on consistency alone. `translated` is what `translate` gave for the query.
        """
        verdict = self.reasoner.decide(self.problem(query), self.store, translated)
        if self.losses and verdict.answers is not None:
            verdict = replace(verdict, undecided=None)
        if self.options.strict and not verdict.complete:
            raise coverage.strict_refusal("the result must be complete", coverage.losses_in(verdict.gaps))
        return verdict

    def answer(
        self, question: Question, possible: bool = False, translated: Rewriting | None = None
    ) -> Result:
        from omqx.pipeline.answering import collected, listing

        return collected(self, listing(self, question, possible, translated))


def plain(question: Question) -> Query:
    if isinstance(question, Query):
        return question
    query, operators = question.pattern()
    if operators:
        raise RefusedError(
            f"only `omqx answer` can apply {', '.join(operators)}, and not with --possible",
            query.position,
            "ask about the pattern alone",
        )
    return query
