"""Conflicts from the rules of the compact rewriting, on the store where the facts are.

A program is sound, so what contradicts it is inconsistent. If it is exact, its minimal conflicts are the
real ones. If it has gaps, the real ones lie between its own and those of a stronger program that forbids the
blind spots, so they are known where those two agree.
"""

from __future__ import annotations

from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import replace
from typing import cast

from omqx.engine.conflicts import Allowance, ConflictSearch, GroundConflict, ListTable, StoredFact
from omqx.engine.shortcuts import Shortcuts
from omqx.engine.store import FactTables
from omqx.engine.stores.memory import MemoryStore
from omqx.ir import Atom, Rule, Tables, Term
from omqx.model.bulk import CLASS
from omqx.model.closures import list_of, lists_in
from omqx.model.facts import DIFFERENT_FROM, THING, Fact, Facts
from omqx.model.problem import Problem
from omqx.model.terms import Constant, Literal, is_blank
from omqx.normal.steps import pruned
from omqx.rewrite.compact import Compiled
from omqx.rewrite.tables import tabulate
from omqx.rules.predicates import BLANK, DISTINCT, NAMED, X, Y
from omqx.violations.setting import Conflict, Findings, Groundwork, table_of

TOO_MUCH = "finding all of them would take more work than omqx allows itself"
INEXACT = "omqx cannot reason exactly with this ontology on so many facts"
# On so few facts, trials are quicker than a rewriting that takes long.
_FEW_FACTS = 8
# The table for the facts that say only that an individual exists.
_THINGS = "thing:"
# An owl:differentFrom that has one individual twice is a conflict.
_TWICE = "twice:"
_SELF_DENIAL = Rule((), (Atom(DISTINCT, (Y, X)), Atom(_TWICE, (Y,))))


class RuleSearch:
    def __init__(self, work: Groundwork, allowance: Allowance, shortcuts: Shortcuts) -> None:
        self._work, self._allowance, self._shortcuts = work, allowance, shortcuts
        self._kb = kb = work.kb
        self._reasoner = reasoner = replace(work.trials.reasoner, optimize=True)
        self._closed = {id(statement): iri for iri, statement in work.closures.items()}
        self._lists = {
            table_of(group._replace(iri=list_of(group.iri)), reasoner.vocabulary): ListTable(
                table, 1 if group.shape == CLASS else 2, work.closures[group.iri]
            )
            for table, group in work.groups.items()
            if group.iri in work.closures
        }
        self._tables = _WithLists(kb.store, self._lists)
        self._different = [tuple(kb.aliases.get(n, n) for n in row) for row in kb.inputs.facts.different]
        statements = (*work.pieces, *work.closures.values())
        closed = frozenset(map(list_of, work.closures))
        self._problem = Problem(statements, Facts(), closed, None, kb.unique_names)

    def findings(self) -> Findings:
        reasoner = self._reasoner
        effort, size = reasoner.effort, self._kb.inputs.facts.count()
        form = pruned(reasoner.rewriter.normalized(self._problem), True, reasoner.has_facts(self._tables))
        budget = effort.answering if size <= _FEW_FACTS else effort.translating
        compiled = reasoner.rewriter.compiled(form, budget)
        if compiled.ran_out and size <= _FEW_FACTS:
            return Findings(shortfall=INEXACT)
        # The engine leaves out the rules for an input that has no individual.
        may_have_none = form.closed and compiled.theory.if_empty and not (self._lists or self._work.declared)
        if may_have_none and reasoner.decide(self._problem, MemoryStore({})).answers is None:
            return Findings([Conflict(())])
        lower, is_exact = self._search(compiled)
        if lower.is_hopeless:
            return Findings([conflict for conflict in lower.conflicts if not conflict.facts])
        if is_exact and not form.gaps and not compiled.gaps:
            return lower
        if is_exact and not (form.gaps or compiled.ran_out or lower.shortfall):
            stronger = reasoner.rewriter.compiled(form, budget, forbid_blind_spots=True)
            upper = None if stronger.ran_out else self._search(stronger)[0]
            if upper and not upper.shortfall and _is_same(lower, upper):
                self._shortcuts.took("stronger-conflicts")
                return replace(lower, may_limit_names=True)
        return Findings([], lower.conflicts + lower.unproved, lower.doubtful, INEXACT)

    def _search(self, compiled: Compiled) -> tuple[Findings, bool]:
        """And whether every literal could be placed."""
        kb, work = self._kb, self._work
        run, values = self._reasoner.run_for(compiled.rule_set(0), self._tables)
        droppable = {table: 1 if group.shape == CLASS else 2 for table, group in work.groups.items()}
        extra: Tables = {
            name: rows
            for name, rows in tabulate(
                lists_in(kb.added, work.closures), {}, self._reasoner.vocabulary
            ).items()
            if name in self._lists
        }
        extra[NAMED] = [(name,) for name in work.declared if not is_blank(name)]
        extra[_THINGS] = [(kb.aliases.get(name, name),) for name in kb.inputs.facts.individuals]
        droppable |= {_THINGS: 1} if extra[_THINGS] else {}
        droppable |= {DISTINCT: 2} if self._different else {}
        lists = self._lists | {NAMED: ListTable(None, 1, None)}
        extra[_TWICE] = [(n,) for n, row in enumerate(self._different) if len(set(row)) < len(row)]
        extra = {name: rows for name, rows in extra.items() if rows}
        program = replace(run.program, rules=(*run.program.rules, _SELF_DENIAL))
        run = replace(run, program=program, extra=run.extra | extra)
        trusted = self._among_trusted if work.trusted else None
        with kb.store.algebra(run.deadline) as algebra:
            search = ConflictSearch(run, algebra, trusted, self._shortcuts, self._allowance)
            found = search.conflicts(droppable, lists, BLANK in kb.store.sizes)
        conflicts, unproved = (list(map(self._conflict, some)) for some in (found.proved, found.unproved))
        shortfall = None if found.exhaustive else TOO_MUCH
        doubtful = set(map(self._fact, found.doubtful))
        return Findings(conflicts, unproved, doubtful, shortfall, found.reads_names), not values.gaps

    def _fact(self, stored: StoredFact) -> Fact:
        table, row = stored
        if table == DISTINCT:
            return Fact(DIFFERENT_FROM, self._different[cast(int, row[0])])
        predicate = THING if table == _THINGS else self._work.groups[table].iri
        return Fact(predicate, cast("tuple[Constant, ...]", row))

    def _among_trusted(self, stored: Collection[StoredFact]) -> set[StoredFact]:
        facts = {one: self._fact(one) for one in stored}
        trusted = self._work.among_trusted(facts.values())
        return {one for one, fact in facts.items() if fact in trusted}

    def _conflict(self, ground: GroundConflict) -> Conflict:
        closed = self._closed
        return Conflict(
            tuple(map(self._fact, ground.facts)),
            tuple([statement for statement in ground.statements if id(statement) not in closed]),
            tuple([closed[id(statement)] for statement in ground.statements if id(statement) in closed]),
            closed.get(id(ground.origin.source)),
            tuple([term for term in ground.about if isinstance(term, str | Literal)]),
            ground.is_joined,
        )


def _is_same(lower: Findings, upper: Findings) -> bool:
    """A union of several conflicts could hide a difference, so only sets that none joined are compared."""
    first, second = ({frozenset(conflict.facts) for conflict in found.conflicts} for found in (lower, upper))
    return first == second and not any(conflict.is_joined for conflict in lower.conflicts + upper.conflicts)


class _WithLists(FactTables):
    """The tables of a store, and each list as a copy of one."""

    def __init__(self, store: FactTables, lists: Mapping[str, ListTable]) -> None:
        self._store = store
        self._sources = {name: table.source for name, table in lists.items() if table.source}

    @property
    def sizes(self) -> Mapping[str, int]:
        sizes = self._store.sizes
        return {**sizes, **{name: sizes[source] for name, source in self._sources.items()}}

    def rows(self, predicate: str) -> Sequence[tuple[Term, ...]]:
        return self._store.rows(self._sources.get(predicate, predicate))

    def literals(self, predicates: Iterable[str], strings: bool = True) -> set[Literal]:
        return self._store.literals([self._sources.get(name, name) for name in predicates], strings)
