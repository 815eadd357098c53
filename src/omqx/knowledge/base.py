"""A knowledge base: axioms, facts and closed predicates, loaded once for any number of queries.

kb.decide(query)
kb.but(closed=kb.inputs.predicates(["Course"], "closed")).decide(query)
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from omqx.decide.reasoner import Reasoner
from omqx.decide.verdict import Verdict
from omqx.engine.choose import Engine
from omqx.engine.store import Store
from omqx.engine.stores.extended import Extended
from omqx.knowledge import coverage
from omqx.model.axioms import Statement
from omqx.model.closures import closure, list_of, lists_in, with_lists
from omqx.model.equality import merged_facts, merged_query, merged_statements
from omqx.model.facts import Facts
from omqx.model.problem import Problem
from omqx.model.query import Query
from omqx.normal.form import Gap
from omqx.options import Options
from omqx.read.inputs import Closures, Inputs
from omqx.results import Loss
from omqx.rewrite.rewriter import Rewriting
from omqx.rewrite.tables import tabulate
from omqx.runtime.deadline import Deadline


class SetAside(NamedTuple):
    """What `--tolerant` left out: how many facts and cells, a warning, and the knowledge base with them."""

    size: int
    warning: str
    whole: KnowledgeBase


@dataclass(frozen=True, eq=False)
class KnowledgeBase:
    """What was read, with its facts in a store, and the reasoner that the options choose.

    `aliases` maps each name that owl:sameAs merged away to the name that stands for it. The `statements` and
    the `store` have only the latter. `losses` are what was not read in full, and `added` the facts that no
    file has, such as those that `--closed-inferred` gives the predicates `inferred`.

    Where facts were `set_aside`, a closed predicate that lost some is `bounded`: the reasoner gets it as
    `model.closures` has it, and the store has its list. `engine` made the store, and can make another.
    """

    options: Options
    inputs: Inputs
    reasoner: Reasoner
    store: Store
    aliases: Mapping[str, str]
    statements: tuple[Statement, ...]
    closed: Closures
    unique_names: bool
    losses: list[Loss]
    engine: Engine
    added: Facts = field(default_factory=Facts)
    inferred: frozenset[str] = frozenset()
    bounded: frozenset[str] = frozenset()
    set_aside: SetAside | None = None

    @property
    def whole(self) -> KnowledgeBase:
        """With any facts that were set aside."""
        return self.set_aside.whole if self.set_aside else self

    def but(
        self,
        *,
        closed: Iterable[str] | None = None,
        timeout: float | None = None,
        unique_names: bool | None = None,
    ) -> KnowledgeBase:
        """The same store, with just these IRIs closed, a time limit from now on, or other names."""
        kb = self
        if closed is not None:
            kb = replace(kb, closed={iri: self.closed.get(iri) for iri in closed})
            coverage.allow_closing(self.inputs, self.reasoner.emitter, kb.closed)
        if timeout is not None:
            kb = replace(kb, reasoner=replace(self.reasoner, deadline=Deadline(timeout)))
        if unique_names is not None:
            kb = replace(kb, unique_names=unique_names)
        return kb

    def with_more(self, statements: Iterable[Statement] = (), facts: Facts | None = None) -> KnowledgeBase:
        """The same store, with more statements and facts, which may have predicates of their own."""
        kb = replace(self, statements=self.statements + merged_statements(statements, self.aliases))
        if facts is None:
            return kb
        facts = merged_facts(facts, self.aliases)
        store = Extended(self.store, tabulate(facts, {}, self.reasoner.vocabulary))
        return replace(kb, store=store, added=Facts.union([self.added, facts]))

    def warnings_with(self, gaps: Iterable[Gap] = ()) -> list[str]:
        notes = [note for document in self.inputs.documents for note in document.notes]
        if self.set_aside:
            notes.append(self.set_aside.warning)
        return coverage.summary(coverage.with_gaps(self.losses, gaps), coverage.hints(self.inputs)) + notes

    def problem(self, query: Query | None, with_facts: bool = False) -> Problem:
        """With names merged. The facts are in the store, and are copied here only on request."""
        facts = Facts()
        if with_facts:
            facts = Facts.union([merged_facts(self.inputs.facts.in_memory(), self.aliases), self.added])
        query = query and merged_query(query, self.aliases)
        problem = Problem(self.statements, facts, frozenset(self.closed), query, self.unique_names)
        return self._with_lists(problem, with_facts) if self.bounded else problem

    def _with_lists(self, problem: Problem, with_facts: bool) -> Problem:
        bounded, facts = sorted(self.bounded & problem.closed), problem.facts
        if with_facts:
            facts = Facts.union([facts, lists_in(self.whole.problem(None, True).facts, bounded)])
        return Problem(
            (*problem.statements, *(closure(iri, self.inputs.names.signature) for iri in bounded)),
            facts,
            problem.closed.difference(bounded).union(map(list_of, bounded)),
            problem.query and with_lists(problem.query, bounded),
            problem.unique_names,
        )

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
