"""What a search for conflicts starts from, and what it finds."""

from __future__ import annotations

from collections.abc import Collection, Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import chain
from typing import NamedTuple

from omqx.errors import Position
from omqx.explanation.subproblem import Subproblem, Trials
from omqx.knowledge.base import KnowledgeBase
from omqx.model.axioms import Statement, pieces_of
from omqx.model.bulk import CLASS, ROLE, VALUE, FactGroup
from omqx.model.closures import closure
from omqx.model.concepts import Name
from omqx.model.document import Document
from omqx.model.equality import merged_fact, merged_facts, unmerged_facts
from omqx.model.facts import Fact, Facts
from omqx.model.problem import Problem
from omqx.model.terms import Constant
from omqx.rewrite.vocabulary import Vocabulary


class Conflict(NamedTuple):
    """One conflict, or if it `is_joined` several with one cause. Its facts have their names merged.

    The rules of the `statements` and of the closures of `closed` derived it. `unlisted` is the predicate
    that would need another member, if that is the trouble. `about` are the terms of the rule that failed.
    A conflict without facts may name the `trusted` ones that have no model.
    """

    facts: tuple[Fact, ...]
    statements: tuple[Statement, ...] = ()
    closed: tuple[str, ...] = ()
    unlisted: str | None = None
    about: tuple[Constant, ...] = ()
    is_joined: bool = False
    trusted: tuple[Fact, ...] = ()


@dataclass
class Findings:
    """Unless there is a `shortfall`, which says why not, the `conflicts` have every suspect.

    Then the `unproved` are inconsistent but may not be minimal, and the `doubtful` facts may be suspects.
    If it `may_list_spare` facts, some of the `conflicts` are not proved minimal either.
    Unless the axioms `may_limit_names`, no conflict can lie in the mere existence of some individuals.
    """

    conflicts: list[Conflict] = field(default_factory=list)
    unproved: list[Conflict] = field(default_factory=list)
    doubtful: set[Fact] = field(default_factory=set)
    shortfall: str | None = None
    may_limit_names: bool = True
    may_list_spare: bool = False

    @property
    def suspects(self) -> set[Fact]:
        return {fact for conflict in self.conflicts for fact in conflict.facts}

    @property
    def is_hopeless(self) -> bool:
        """The axioms, the closures and what is trusted have no model, whichever facts go."""
        return any(not conflict.facts for conflict in self.conflicts)


class Groundwork:
    """`pieces` say what the statements do, but each says one thing, so that a violation names just that."""

    def __init__(self, kb: KnowledgeBase) -> None:
        self.kb = kb
        self.pieces = [piece for statement in kb.statements for piece in split(statement)]
        self.closures = {iri: closure(iri, kb.inputs.names.signature) for iri in sorted(kb.closed)}
        self.trusted = [document for document in kb.inputs.documents if kb.inputs.data.is_trusted(document)]

    @cached_property
    def groups(self) -> dict[str, FactGroup]:
        """Those that have facts, by their predicates in the store."""
        facts = self.kb.inputs.facts
        groups = chain(
            dict(facts.groups()), dict(self.kb.added.groups()), *(file.counts for file in facts.bulk)
        )
        return {table_of(group, self.kb.reasoner.vocabulary): group for group in groups}

    def places(
        self, facts: Collection[Fact], documents: Collection[Document]
    ) -> Iterator[tuple[Fact, Fact, Position]]:
        """Each of the facts, as a document has it, and where."""
        aliases = self.kb.aliases
        wanted = unmerged_facts(facts, aliases, self.kb.inputs.facts)
        for document in documents:
            yield from ((merged_fact(f, aliases), f, position) for f, position in document.places(wanted))

    def among_trusted(self, facts: Collection[Fact]) -> set[Fact]:
        return {fact for fact, _, _ in self.places(facts, self.trusted)}

    @cached_property
    def declared(self) -> list[str]:
        """The individuals that exist whichever facts go."""
        facts = self.kb.inputs.facts
        return [self.kb.aliases.get(name, name) for name in chain(facts.declared, *facts.same)]

    @cached_property
    def fixed_size(self) -> int:
        """About how many facts every trial has: those that are listed or trusted."""
        sizes = self.kb.store.sizes
        listed = sum(
            sizes.get(table, 0) for table, group in self.groups.items() if group.iri in self.closures
        )
        return listed + sum(document.facts.count() for document in self.trusted) + len(self.declared)

    @cached_property
    def given(self) -> list[Fact]:
        """The facts that count as axioms, in Python."""
        facts = Facts.union([Facts(declared=self.declared), *(document.facts for document in self.trusted)])
        return list(dict.fromkeys(merged_facts(facts.in_memory(), self.kb.aliases)))

    @cached_property
    def fixed(self) -> Subproblem:
        """All that stays whichever facts go. This brings the lists and the trusted facts into Python."""
        kb, closed = self.kb, {iri: iri for iri in self.closures}
        lists = Facts.union([merged_facts(kb.inputs.facts.renamed(closed).in_memory(), kb.aliases), kb.added])
        whole = Problem(tuple(self.pieces), lists, frozenset(closed), None, kb.unique_names)
        return Subproblem(whole, [piece for piece in self.pieces if piece.axioms], self.given, list(closed))

    @cached_property
    def trials(self) -> Trials:
        reasoner = replace(self.kb.reasoner, rewriting="compact")
        return Trials(reasoner, Problem((), Facts(), frozenset(self.closures)))


def table_of(group: FactGroup, vocabulary: Vocabulary) -> str:
    if group.shape == CLASS:
        return vocabulary.concept(Name(group.iri))
    return {ROLE: vocabulary.role, VALUE: vocabulary.data_property}[group.shape](group.iri)


def split(statement: Statement) -> list[Statement]:
    axioms = [piece for axiom in statement.axioms for piece in pieces_of(axiom)]
    if len(axioms) < 2 or statement.lost:
        return [statement]
    return [Statement(type(axiom).__name__, (axiom,), statement.position) for axiom in axioms]
