"""One call of omqx, from its options to a knowledge base and the questions about it.

with open_task(Options("university.owl", data="courses.csv")) as task:
    answering.answer(task.kb, task.parse("q(?x) :- Student(?x)"))
"""

from __future__ import annotations

import os
from collections.abc import Iterable, Iterator
from contextlib import closing, contextmanager
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING

from omqx.decide.reasoner import Reasoner
from omqx.emit.emitter import Emitter
from omqx.engine.choose import Engine
from omqx.errors import InputError
from omqx.knowledge import coverage
from omqx.knowledge.base import KnowledgeBase
from omqx.knowledge.inferred import with_inferred_closed
from omqx.knowledge.ontology_names import OntologyNames
from omqx.model.equality import aliases_of, merged_facts, merged_statements
from omqx.model.query import Query
from omqx.options import Options, as_list
from omqx.pipeline.questions import plain, planned, planned_again
from omqx.read.inputs import Inputs, load
from omqx.read.options import ReadOptions
from omqx.read.rereadable import paths_in
from omqx.read.source import Source
from omqx.read.table import TableOptions
from omqx.rewrite import REWRITINGS
from omqx.rewrite.vocabulary import Vocabulary
from omqx.runtime.deadline import Deadline
from omqx.solve import load_solver

if TYPE_CHECKING:
    from omqx.pipeline.questions import Question


@dataclass(frozen=True)
class Task:
    """A knowledge base, and the `questions` that the options or a `.omq` file ask of it."""

    kb: KnowledgeBase
    questions: tuple[Question, ...]

    def but(self, *, closed: Iterable[str] | None = None, timeout: float | None = None) -> Task:
        """As `KnowledgeBase.but`."""
        return replace(self, kb=self.kb.but(closed=closed, timeout=timeout))

    def tolerant(self) -> Task:
        """With the suspects set aside."""
        from omqx.violations.tolerant import without_suspects

        return replace(self, kb=without_suspects(self.kb))

    def queries(self) -> tuple[Question, ...]:
        """The questions, for a command that needs one."""
        if not self.questions:
            raise InputError("there is no query", hint="pass --query, or put one in the .omq file")
        return self.questions

    def only_question(self) -> Question:
        if len(self.queries()) > 1:
            raise InputError("this takes one query")
        return self.questions[0]

    def only_query(self) -> Query:
        """For what cannot work on the rows of a result, and so takes no operators."""
        return plain(self.only_question())

    def parse(self, text: str, name: str = "query") -> Question:
        """The text is a query, and never the name of a file."""
        from omqx.read.query.text import read_query

        inputs, source = self.kb.inputs, Source(name, text.replace("\r\n", "\n"))
        return planned(read_query(source, inputs.names, inputs.named_variables), inputs)


@contextmanager
def open_task(
    options: Options,
    locate: bool = False,
    every_fact: bool = True,
    earlier: Inputs | None = None,
    misfits: bool = False,
) -> Iterator[Task]:
    """Reads the inputs, plans the queries and stores the facts. The store is freed at the end.

    With `locate`, facts keep their positions. Without `every_fact`, the engine may read data straight
    into its store, and `inputs.facts` lacks it. With `earlier`, only the data is read anew. With `misfits`,
    a cell that does not fit its datatype is left for the caller to report.
    """
    if options.rewriting not in REWRITINGS:
        raise InputError(f"unknown rewriting {options.rewriting!r}", hint=f"use {' or '.join(REWRITINGS)}")
    deadline = Deadline(options.timeout)
    emitter = Emitter(options.target, Path(options.template_dir) if options.template_dir else None)
    solver = load_solver(options.solver or emitter.backend.solver)
    reading = replace(read_options(options, deadline, locate), misfits=misfits or options.tolerant)
    with closing(Engine(options.engine, options.memory_bytes, options.master, deadline)) as engine:
        if not every_fact:
            paths = paths_in([*options.ontology, *options.data, *options.trust])
            reading = replace(reading, bulk=engine.reader(paths, options.encoding))
        if earlier:
            inputs = earlier.with_data(options.data, reading)
            questions = planned_again(inputs)
        else:
            closed, queries = as_list(options.closed), as_list(options.query)
            inputs = load(options.ontology, options.data, closed, queries, options.named_variables, reading)
            questions = tuple(planned(query, inputs) for query in inputs.queries)
        vocabulary = Vocabulary(inputs.ontology.names.signature, inputs.names.signature)
        reasoner = Reasoner(
            vocabulary, emitter, solver, options.rewriting, options.optimize, options.force, deadline
        )
        task = Task(_knowledge_base(options, inputs, reasoner, engine), questions)
        yield task.tolerant() if options.tolerant else task


def read_options(options: Options, deadline: Deadline, locate: bool = False) -> ReadOptions:
    mapping = None if options.mapping is None else os.fspath(options.mapping)
    tables = TableOptions.of(
        options.header,
        options.columns,
        options.nulls,
        options.dates,
        options.decimal,
        options.quotes,
        mapping,
    )
    return ReadOptions(
        encoding=options.encoding, locate=locate, deadline=deadline, tables=tables, trust=options.trust
    )


def _knowledge_base(options: Options, inputs: Inputs, reasoner: Reasoner, engine: Engine) -> KnowledgeBase:
    """Checks that enough was read, merges the names that owl:sameAs joins, and stores the facts."""
    losses = coverage.losses_of(inputs)
    if options.strict and losses:
        raise coverage.strict_refusal("all of the input must be used", losses)
    inferred = inputs.predicates(as_list(options.closed_inferred), "--closed-inferred")
    coverage.allow_closing(inputs, reasoner.emitter, [*inputs.closed, *inferred])
    aliases = aliases_of(inputs.facts.same, OntologyNames(inputs))
    facts = replace(merged_facts(inputs.facts, aliases), bulk=inputs.facts.bulk)
    kb = KnowledgeBase(
        options=options,
        inputs=inputs,
        reasoner=reasoner,
        store=engine.store(facts, aliases, reasoner.vocabulary),
        aliases=aliases,
        statements=merged_statements(inputs.statements, aliases),
        closed=inputs.closed,
        unique_names=options.unique_names and inputs.unique_names,
        losses=losses,
        engine=engine,
    )
    return with_inferred_closed(kb, inferred) if inferred else kb
