"""A translated query: its program text, and answers over any data without translating again."""

from __future__ import annotations

from dataclasses import replace
from functools import cached_property

from omqx.emit.emitter import term
from omqx.errors import NoModelError, Position, RefusedError
from omqx.ir import Program
from omqx.knowledge import coverage
from omqx.knowledge.base import KnowledgeBase
from omqx.knowledge.ontology_names import OntologyNames
from omqx.knowledge.warnings import unknown_individuals, unseen_annotations
from omqx.model.query import Query
from omqx.model.show import SHORT, shortened
from omqx.model.terms import local_name
from omqx.normal.form import Gap
from omqx.pipeline import answering
from omqx.pipeline.task import Task, open_task
from omqx.read.rereadable import Sources
from omqx.results import Result
from omqx.rewrite.tables import ProgramFacts
from omqx.runtime import progress
from omqx.runtime.room import working
from omqx.version import __version__

_MOST_BRANCHES = 20


class Translation:
    """`program` is the text for the target. `complete` and `warnings` are as in `Result`."""

    def __init__(self, task: Task) -> None:
        kb, question = task.kb, task.only_question()
        # No store and no plan is kept, so that a translation can be pickled for the workers of a pool.
        self._options, self._emitter = kb.options, kb.reasoner.emitter
        self._inputs = replace(kb.inputs, queries=(question,) if isinstance(question, Query) else ())
        query, operators = (question, []) if isinstance(question, Query) else question.pattern()
        left_out = [f"Left out: {', '.join(operators)}."]
        if operators and kb.options.strict:
            raise RefusedError(f"with --strict, the program must be exact, and cannot apply {operators[0]}")
        self._problem = kb.problem(query)
        self._rewriting = rewriting = kb.translate(query)
        self._data, unseen = _facts(kb, query)
        self.variables = list(query.variables)
        self.complete = not (kb.losses or rewriting.gaps or unseen or set(operators) - {"ORDER BY"})
        self.warnings = [
            *kb.warnings_with([*rewriting.gaps, *unseen]),
            *(f"the program leaves out {name}, which only `omqx answer` can apply" for name in operators),
            *(
                f"no loaded file mentions <{iri}>, so the program matches only facts with just that IRI; "
                "write it in full, or pass the data with --data"
                for iri in unknown_individuals(kb, query)
            ),
            *unseen_annotations(kb, query),
            *_too_long(kb, self._data, len(query.variables), rewriting.form.individuals),
        ]
        more = len(query.branches) - _MOST_BRANCHES
        self._header = (
            f"Written by omqx {__version__}, with the {kb.reasoner.rewriting} rewriting.",
            *(f"Query: {SHORT.branch(branch)}" for branch in query.branches[:_MOST_BRANCHES]),
            *[f"Query: … and {more:,} more branches"] * (more > 0),
            *left_out * bool(operators),
            f"Closed: {', '.join(sorted(map(local_name, kb.closed))) or 'nothing'}",
            *["Two names may denote one individual."] * (not kb.unique_names),
            *["Incomplete: the program is not exact for this input, so answers may be missing."]
            * (not self.complete),
        )

    @cached_property
    def _lowered(self) -> Program:
        return self._emitter.lowered(replace(self._rewriting.program, header=self._header))

    @cached_property
    def program(self) -> str:
        progress.report("writing the program")
        with working():
            emitter = self._emitter
            facts = emitter.facts(*self._data, in_program=True)
            return emitter.with_facts(emitter.program(self._lowered), facts)

    @property
    def stats(self) -> dict[str, int]:
        """The size of the program, without its facts."""
        rules = self._lowered.rules
        arities = {atom.predicate: len(atom.arguments) for rule in rules for atom in rule.atoms}
        return {
            "rules": len(rules),
            "disjunctive rules": sum(len(rule.head) > 1 or rule.choice for rule in rules),
            "constraints": sum(not rule.head for rule in rules),
            "atoms": sum(len(rule.atoms) for rule in rules),
            "symbols": sum(1 + len(atom.arguments) for rule in rules for atom in rule.atoms),
            "predicates": len(arities),
            "largest arity": max(arities.values(), default=0),
            "type bits": len(self._rewriting.form.concepts),
        }

    def answer(
        self,
        data: Sources = None,
        *,
        solver: str | None = None,
        timeout: float | None = None,
        engine: str | None = None,
        memory_limit: str | int | None = None,
        master: str | None = None,
    ) -> Result:
        """What `omqx.answer` gives over `data`, which replaces any data given to `translate`.

        It translates again only if the data changes the axioms, the closed predicates or the query: by
        having its own, or by giving an individual of theirs another name.
        """
        options = replace(
            self._options,
            solver=solver,
            timeout=timeout,
            engine=engine,
            memory_limit=memory_limit,
            master=master,
        )
        if data is not None:
            options = replace(options, data=data)
        with working(), open_task(options, every_fact=False, earlier=self._inputs) as task:
            question = task.only_question()
            unchanged = isinstance(question, Query) and task.kb.problem(question) == self._problem
            unchanged &= task.kb.inputs.data.ontology is self._inputs.data.ontology
            return answering.answer(task.kb, question, translated=self._rewriting if unchanged else None)


def facts_text(kb: KnowledgeBase) -> tuple[str, list[str]]:
    """The facts for any program translated from the same ontology, and warnings."""
    inputs = kb.inputs
    hint = "pass it as an ontology file to both commands, or use translate --data"
    for statement in (s for document in inputs.data.documents for s in document.statements if s.axioms):
        message = f"{shortened(SHORT.statement(statement))} is an axiom, and the program must know of it"
        raise RefusedError(message, statement.position, hint)
    closed_anyway = inputs.closed_in(inputs.ontology)
    for iri, position in inputs.closed_in(inputs.data).items():
        if iri not in closed_anyway:
            raise RefusedError(
                f"the data closes {local_name(iri)}, and the program must know of it", position, hint
            )
    for file in inputs.data.omq_files if kb.options.unique_names else ():
        if not file.unique_names and all(other.unique_names for other in inputs.ontology.omq_files):
            message = "the data does without unique names, and the program must know of it"
            raise RefusedError(
                message, Position(file.document.path), "pass --no-unique-names to both commands"
            )
    if kb.options.tolerant and not kb.set_aside and kb.decide(None).answers is None:
        raise NoModelError(f"{answering.INCONSISTENT}, whichever facts are set aside", hint=answering.EXPLAIN)
    for iri in sorted(kb.bounded):
        raise RefusedError(
            f"--tolerant sets aside facts of {local_name(iri)}, which is closed, and a program would take "
            "them to be false",
            hint="use `omqx answer --tolerant`, or pass that table with --trust",
        )
    data, unseen = _facts(kb, None)
    warnings = kb.warnings_with(unseen) + inputs.data.check_fits_program()
    if joining := [document for document in inputs.data.documents if document.facts.same]:
        aliases = kb.aliases
        if clash := min(filter(OntologyNames(inputs).__contains__, aliases), default=None):
            message = f"the data makes <{clash}> and <{aliases[clash]}> the same, and the ontology names both"
            raise RefusedError(message, Position(joining[0].path), hint)
        warnings.append(
            "the data has owl:sameAs facts, so a query translated without it must call each such individual "
            "by the first name in its `alias` facts; translate --data has no such limit"
        )
    return kb.reasoner.emitter.facts(*data), warnings + _too_long(kb, data, 2, ())


def _facts(kb: KnowledgeBase, query: Query | None) -> tuple[ProgramFacts, list[Gap]]:
    """With what no program can see of them."""
    store = kb.store
    tables = {predicate: store.rows(predicate) for predicate in store.sizes}
    gaps: list[Gap] = []
    data = kb.reasoner.rewriter.facts(kb.problem(query), tables, gaps)
    if gaps and kb.options.strict:
        raise coverage.strict_refusal("the program must be exact", coverage.losses_in(gaps))
    return data, gaps


def _too_long(kb: KnowledgeBase, data: ProgramFacts, arity: int, individuals: tuple[str, ...]) -> list[str]:
    limit = kb.reasoner.emitter.backend.longest_atom
    if limit is None:
        return []
    constants = {cell for rows in data.tables.values() for row in rows for cell in row}.union(individuals)
    longest = max((len(term(constant).encode()) for constant in constants), default=0)
    if len("answer()") + arity * (longest + 1) < limit:
        return []
    return [
        f"a name has {longest} bytes, and {kb.options.target} misprints atoms of more than {limit}; "
        "`omqx answer` is not affected"
    ]
