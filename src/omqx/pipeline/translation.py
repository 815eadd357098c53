"""A translated query: its program text, and answers over any data without translating again."""

from __future__ import annotations

from dataclasses import replace
from functools import cached_property

from omqx import __version__
from omqx.emit.emitter import term
from omqx.errors import Position, RefusedError
from omqx.ir import Program
from omqx.model.equality import aliases_of, merged_facts, with_names_merged
from omqx.model.facts import Facts
from omqx.model.mentions import individuals_in
from omqx.model.problem import Problem
from omqx.model.show import SHORT, shortened
from omqx.model.terms import local_name
from omqx.pipeline.task import Task, Texts, working
from omqx.results import Result
from omqx.rewrite.tables import Data, as_emitted, tabulate
from omqx.runtime import progress


class Translation:
    """`program` is the text for the target. `complete` and `warnings` are as in `Result`."""

    def __init__(self, task: Task) -> None:
        self._task = task
        self._query = query = task.only_query()
        reasoner, inputs = task.reasoner, task.inputs
        problem, aliases = _merged(task, inputs.problem(query))
        form = reasoner.normal_form(problem)
        self._form = form
        header = [
            f"Written by omqx {__version__}, with the {reasoner.rewriting} rewriting.",
            *(f"Query: {SHORT.branch(branch)}" for branch in query.branches),
            f"Closed: {', '.join(sorted(map(local_name, form.closed))) or 'nothing'}",
            *(
                ["Incomplete: some of the input was not used, so answers may be missing."]
                if task.losses
                else []
            ),
        ]
        self._rules = replace(reasoner.program(form, query), header=tuple(header))
        self._data = as_emitted(tabulate(problem.facts, aliases, reasoner.vocabulary))
        self.variables = list(query.variables)
        self.complete = task.complete
        self.warnings = task.warnings + _too_long(task, self._data, len(query.variables), form.individuals)

    @cached_property
    def _lowered(self) -> Program:
        return self._task.reasoner.emitter.lowered(self._rules)

    @cached_property
    def program(self) -> str:
        progress.report("writing the program")
        with working():
            emitter = self._task.reasoner.emitter
            facts = emitter.facts(*self._data)
            return emitter.program(self._lowered) + (f"\n{facts}" if facts else "")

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
            "type bits": len(self._form.concepts),
        }

    def answer(
        self, data: Texts | None = None, *, solver: str | None = None, timeout: float | None = None
    ) -> Result:
        """The certain answers over `data`, which replaces any data given to `translate`.

        It translates again only if the data brings axioms or closed predicates of its own, or says
        that two individuals of the program are the same.
        """
        before = self._task
        with working():
            data = before.options.data if data is None else data
            task = Task(
                replace(before.options, data=data, solver=solver, timeout=timeout), inputs=before.inputs
            )
            inputs, reasoner = task.inputs, task.reasoner
            aliases = aliases_of(inputs.facts.same, self._form.individuals)
            shaped_by_data = any(d.statements or d.facts.same for d in before.inputs.data.documents)
            if (
                shaped_by_data
                or any(document.statements for document in inputs.data.documents)
                or inputs.closed.keys() != before.inputs.closed.keys()
                or not aliases.keys().isdisjoint(self._form.individuals)
            ):
                return task.result(self._query, reasoner.answers(inputs.problem(self._query)))
            reasoner.check_size(self._form)
            tables = as_emitted(tabulate(merged_facts(inputs.facts, aliases), aliases, reasoner.vocabulary))
            return task.result(self._query, reasoner.solve(self._rules, tables))


def facts_text(task: Task) -> tuple[str, list[str]]:
    """The facts for any program translated from the same ontology, and warnings."""
    inputs = task.inputs
    hint = "pass it as an ontology file to both commands, or use translate --data"
    for statement in (s for document in inputs.data.documents for s in document.statements if s.axioms):
        message = f"{shortened(SHORT.statement(statement))} is an axiom, and the program must know of it"
        raise RefusedError(message, statement.position, hint)
    warnings = list(task.warnings)
    problem, aliases = _merged(task, inputs.problem(None))
    if joining := [document for document in inputs.data.documents if document.facts.same]:
        if clash := sorted(aliases.keys() & _ontology_individuals(task)):
            message = (
                f"the data makes <{clash[0]}> and <{aliases[clash[0]]}> the same, and the ontology names both"
            )
            raise RefusedError(message, Position(joining[0].path), hint)
        warnings.append(
            "the data has owl:sameAs facts, so a query translated without it must call each such individual "
            "by the first name in its `alias` facts; translate --data has no such limit"
        )
    data = as_emitted(tabulate(problem.facts, aliases, task.reasoner.vocabulary))
    return task.reasoner.emitter.facts(*data), warnings + _too_long(task, data, 2, ())


def _merged(task: Task, problem: Problem) -> tuple[Problem, dict[str, str]]:
    """Program and facts must choose the same representatives, so the ontology's own come first."""
    return with_names_merged(problem, _ontology_individuals(task) if problem.facts.same else ())


def _ontology_individuals(task: Task) -> set[str]:
    documents = task.inputs.ontology.documents
    facts = Facts.union(document.facts for document in documents)
    in_axioms = individuals_in(
        axiom for document in documents for s in document.statements for axiom in s.axioms
    )
    return (facts.mentioned() | in_axioms) - aliases_of(facts.same).keys()


def _too_long(task: Task, data: Data, arity: int, individuals: tuple[str, ...]) -> list[str]:
    limit = task.reasoner.emitter.backend.longest_atom
    if limit is None:
        return []
    constants = {cell for rows in data.tables.values() for row in rows for cell in row}.union(individuals)
    longest = max((len(term(constant).encode()) for constant in constants), default=0)
    if len("answer()") + arity * (longest + 1) < limit:
        return []
    return [
        f"a name has {longest} bytes, and {task.options.target} misprints atoms of more than {limit}; "
        "`omqx answer` is not affected"
    ]
