"""One call of omqx: its options, the inputs that they load, and the reasoner that they choose."""

from __future__ import annotations

import gc
import os
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path

from omqx import limits
from omqx.emit.emitter import Emitter
from omqx.engine.store import Answers
from omqx.errors import InputError, RefusedError
from omqx.model.concepts import Name, Role
from omqx.model.document import Document, Signature
from omqx.model.facts import Fact, Facts
from omqx.model.query import Branch, ClassAtom, Query, QueryAtom, RoleAtom, ValueAtom, terms_of
from omqx.model.terms import Literal, Var, local_name
from omqx.pipeline import coverage
from omqx.pipeline.reasoner import Reasoner
from omqx.read.files import ReadOptions
from omqx.read.inputs import Inputs, load
from omqx.results import Result
from omqx.rewrite import REWRITINGS
from omqx.rewrite.vocabulary import Vocabulary
from omqx.runtime.deadline import Deadline
from omqx.solve import load_solver

Text = str | os.PathLike[str]
Texts = Text | Iterable[Text]

INFERRED = "inferred by --closed-inferred"


@dataclass(frozen=True)
class Options:
    """Each is the command-line option of the same name."""

    ontology: Texts
    query: Texts | None = None
    data: Texts | None = None
    closed: Texts | None = None
    closed_inferred: Texts | None = None
    target: str = "clingo"
    rewriting: str = "compact"
    solver: str | None = None
    named_variables: bool = False
    strict: bool = False
    optimize: bool = True
    force: bool = False
    timeout: float | None = None
    template_dir: Text | None = None
    header: bool | None = None
    encoding: str | None = None


def as_list(texts: Texts | None) -> list[str]:
    return [os.fspath(text) for text in ([texts] if isinstance(texts, str | os.PathLike) else texts or ())]


@contextmanager
def working() -> Iterator[None]:
    """Around each call. The cycle collector would walk millions of facts again and again, and free none."""
    collecting = gc.isenabled()
    gc.disable()
    try:
        with limits.room_to_nest():
            yield
    finally:
        if collecting:
            gc.enable()


class Task:
    """With `inputs`, the ontology and the query are taken from there, and only the data is read."""

    def __init__(self, options: Options, locate: bool = False, inputs: Inputs | None = None) -> None:
        if options.rewriting not in REWRITINGS:
            raise InputError(
                f"unknown rewriting {options.rewriting!r}", hint=f"use {' or '.join(REWRITINGS)}"
            )
        if options.timeout is not None and not 0 < options.timeout < 2e6:
            raise InputError("--timeout is a number of seconds, above 0 and below 2,000,000")
        self.options = options
        deadline = Deadline(options.timeout)
        emitter = Emitter(options.target, Path(options.template_dir) if options.template_dir else None)
        solver = load_solver(options.solver or emitter.backend.solver)
        reading = ReadOptions(options.header, options.encoding, locate, deadline)
        data, closed, queries = as_list(options.data), as_list(options.closed), as_list(options.query)
        if inputs:
            inputs = inputs.with_data(data, reading)
        else:
            inputs = load(as_list(options.ontology), data, closed, queries, options.named_variables, reading)
        self.inputs = inputs
        inferred = inputs.predicates(as_list(options.closed_inferred), "--closed-inferred")
        emitter.check_closed([local_name(iri) for iri in (*inputs.closed, *inferred)])
        vocabulary = Vocabulary(inputs.ontology.names.signature, inputs.names.signature)
        self.reasoner = Reasoner(
            vocabulary, emitter, solver, options.rewriting, options.optimize, options.force, deadline
        )
        self.losses = coverage.losses_of(inputs)
        coverage.enforce(self.losses, bool(inputs.closed or inferred), options.strict)
        self.warnings = coverage.summary(self.losses) + [note for d in inputs.documents for note in d.notes]
        if inferred:
            self._close_inferred(inferred)

    @property
    def complete(self) -> bool:
        return not self.losses

    def queries(self) -> tuple[Query, ...]:
        if not self.inputs.queries:
            raise InputError("there is no query", hint="pass --query, or put one in the .omq file")
        return self.inputs.queries

    def only_query(self) -> Query:
        if len(self.queries()) > 1:
            raise InputError("this takes one query")
        return self.queries()[0]

    def result(self, query: Query, answers: Answers) -> Result:
        rows = list(answers or ())
        texts = [tuple([cell.lexical if isinstance(cell, Literal) else cell for cell in row]) for row in rows]
        if len(set(texts)) == len(texts):
            order = sorted(range(len(rows)), key=texts.__getitem__)
        else:  # Literals that differ only in type or language.
            order = sorted(range(len(rows)), key=lambda index: (texts[index], repr(rows[index])))
        warnings = [*self.warnings, *coverage.doubts(self.inputs, query)]
        answers_ = list(dict.fromkeys(map(texts.__getitem__, order)))
        return Result(
            list(query.variables),
            answers is not None,
            self.complete,
            answers_,
            warnings,
            [rows[i] for i in order],
        )

    def _close_inferred(self, predicates: list[str]) -> None:
        if self.losses:
            doubt = (
                "some axioms are outside the logic, so --closed-inferred may miss members, "
                "which can produce wrong answers"
            )
            if not self.options.force:
                details = "".join(f"\n  {line}" for line in coverage.summary(self.losses))
                raise RefusedError(
                    f"{doubt}:{details}", hint="list the members and use --closed, or --force to go on anyway"
                )
            self.warnings.append(doubt)
        inputs, found = self.inputs, Facts()
        for iri in predicates:
            for query in instance_queries(iri, inputs.names.signature):
                answers = self.reasoner.answers(replace(inputs.problem(query), closed=frozenset()))
                for row in sorted(answers or ()):
                    found.add(Fact(iri, row))
        closed = inputs.closed | dict.fromkeys(predicates)
        self.inputs = replace(inputs, closed=closed, inferred=(Document(INFERRED, "facts", facts=found),))


def instance_queries(iri: str, signature: Signature) -> Iterator[Query]:
    """The queries for all facts of a predicate: more than one if its name is punned."""
    x, y = Var("x"), Var("y")
    atoms: list[QueryAtom] = [ClassAtom(Name(iri), x)] * (iri in signature.classes)
    atoms += [RoleAtom(Role(iri), x, y)] * (iri in signature.roles)
    atoms += [ValueAtom(iri, x, y)] * (iri in signature.data_properties)
    for atom in atoms:
        head = (x, y)[: len(terms_of(atom))]
        yield Query(tuple(variable.name for variable in head), (Branch(head, (atom,)),))
