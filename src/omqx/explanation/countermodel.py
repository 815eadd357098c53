"""Finds a real model in which a Boolean query fails, and tells which of its facts hold in every model.

Only the part around the tuple is shown. So with much data that part is found from the facts nearby, and the
engine then confirms that it goes on to a model of all the data.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from itertools import product
from typing import NamedTuple

from omqx.decide.real_models import RealModel, RealModelSearch
from omqx.decide.reasoner import Reasoner
from omqx.engine.stores.memory import MemoryStore
from omqx.errors import RefusedError
from omqx.ir import ANSWER, Atom, Origin, Rule, Tables, Term
from omqx.model.concepts import TOP, Aux, Name, Role
from omqx.model.document import Signature
from omqx.model.problem import Problem
from omqx.model.query import ClassAtom, Query, RoleAtom, ValueAtom, properties_in
from omqx.model.terms import Literal, Row
from omqx.normal.form import Answer, Exists, NormalForm
from omqx.normal.locality import locality_module
from omqx.normal.normalize import normalize
from omqx.normal.propositional import TRUE
from omqx.normal.relevance import relevant_part
from omqx.normal.steps import pruned
from omqx.rewrite.compact import Compiled
from omqx.rewrite.equality import members
from omqx.rewrite.rule_set import RuleSet
from omqx.rewrite.tables import tabulate
from omqx.rewrite.vocabulary import has_values
from omqx.rewrite.writer import RuleWriter
from omqx.rules.predicates import SAME, X, Y, element

_REPEATED_STEPS = 3
_FEW_FACTS = 3000
_ORIGIN = Origin("reading a model")


class Neighbourhood(NamedTuple):
    """The elements to show, each with its distance from the tuple, and how many more there are."""

    distances: dict[str, int]
    omitted: int


@dataclass
class Found:
    """`certain` holds each fact about the neighbourhood that every model has, its predicate first."""

    real: RealModel
    compiled: Compiled
    distances: dict[str, int]
    omitted: int
    certain: set[tuple[Term, ...]]

    @property
    def form(self) -> NormalForm:
        return self.compiled.theory.form

    def rows(self, predicate: str) -> list[Row]:
        """Those of the model, as far as they are about the neighbourhood."""
        rows = {row for name in (predicate, members(predicate)) for row in self.real.model.rows.get(name, ())}
        return sorted(row for row in rows if all(isinstance(c, Literal) or c in self.distances for c in row))

    def certain_names(self, individual: str) -> Iterator[int]:
        theory = self.compiled.theory
        yield TRUE
        for name, thing in enumerate(theory.number.things):
            if (
                isinstance(thing, Name | Aux)
                and (theory.writer.vocabulary.concept(thing), individual) in self.certain
            ):
                yield name


class Countermodel:
    """`asked` are the predicates of the query, and `relevant` the classes that can bear on it. `roles` are
    those through which an axiom can, and `depth` is how many edges away from the tuple the query can look.
    """

    def __init__(self, reasoner: Reasoner, problem: Problem, signature: Signature) -> None:
        assert problem.query
        self._reasoner = replace(reasoner, rewriting="compact", optimize=True)
        self.vocabulary = vocabulary = reasoner.vocabulary
        self._tables = tabulate(problem.facts, {}, vocabulary)
        self._whole = locality_module(normalize(problem), reasoner.has_facts(MemoryStore(self._tables)))
        self.asked, self.depth = _asked(problem.query)
        relevant = relevant_part(self._whole)
        self.relevant = {c.iri for c in relevant.concepts if isinstance(c, Name)} | self.asked
        self._origins = {id(axiom.origin) for axiom in relevant.existentials}
        bearing = self.asked | {axiom.role.iri for axiom in relevant.universals if axiom.subject != TOP}
        bearing.update(at_most.role.iri for at_most in relevant.at_most_axioms)
        bearing.update(step.iri for chain in relevant.chains for step in chain.steps)
        above = self._whole.roles.above
        roles = {iri for iri in signature.roles if any(sup.iri in bearing for sup in above(Role(iri)))}
        roles.update(axiom.role.iri for axiom in relevant.existentials if axiom.role.iri in signature.roles)
        self.roles = sorted(roles, key=lambda iri: (iri not in self.asked, iri))
        self._shown = {(vocabulary.concept(Name(iri)), 1) for iri in signature.classes}
        self._shown |= {(vocabulary.role(iri), 2) for iri in self.roles}
        self._shown |= {(vocabulary.data_property(iri), 2) for iri in self.asked & signature.data_properties}
        self._closed = {
            predicate
            for iri in problem.closed
            for predicate in (
                vocabulary.concept(Name(iri)),
                vocabulary.role(iri),
                vocabulary.data_property(iri),
            )
        }

    def matters(self, axiom: Exists) -> bool:
        return id(axiom.origin) in self._origins

    def find(self, focus: list[str], nearby: Callable[[RealModel], Neighbourhood]) -> Found:
        form = pruned(self._whole, optimize=False)
        store = MemoryStore(self._tables)
        for tables in self._widening(focus):
            # Without its optimisations, the program draws every edge.
            plain = replace(self._reasoner, optimize=False)
            compiled = plain.rewriter.compiled(form, plain.effort.answering)
            shown = {
                *self._shown,
                *((members(p), n) for p, n in self._shown),
                (SAME, 2),
                (element(X).predicate, 1),
            }
            search = RealModelSearch(
                plain.effort, plain.deadline, compiled, form, 0, MemoryStore(tables), shown=shown
            )
            search.run(set())
            if search.last is None or search.seen:
                continue
            found = Found(search.last, compiled, *nearby(search.last), set())
            rule_set = search.rule_set
            if tables is not self._tables:
                failing = _with_rules(rule_set, self._as_in(found, rule_set), answers_fail=True)
                if compiled.gaps or self._reasoner.evaluate(failing, store).answers is None:
                    continue
            probing = replace(_with_rules(rule_set, self._probes(found, rule_set)), arity=3)
            certain = self._reasoner.evaluate(probing, store, search.has_blanks).answers
            found.certain = {tuple(cell for cell in row if cell != "") for row in certain or ()}
            return found
        raise RefusedError(
            "omqx found no model to show in which the tuple fails", hint="`omqx answer` may still tell"
        )

    def _widening(self, focus: list[str]) -> Iterator[Tables]:
        """More and more of the facts, nearest first, and at last all. Closed classes are always whole."""
        tables = self._tables
        if sum(map(len, tables.values())) > _FEW_FACTS:
            about: defaultdict[Term, list[tuple[Term, ...]]] = defaultdict(list)
            for predicate, rows in tables.items():
                for row in rows if len(rows[0]) == 2 and not has_values(predicate) else ():
                    about[row[0]].append(row)
                    about[row[1]].append(row)
            listed = {row[0] for p in self._closed for row in tables.get(p, ()) if len(row) == 1}
            near: dict[Term, None] = dict.fromkeys([*focus, *self._whole.individuals])
            for most in (12, 100, 1000):
                for name in (queue := list(near)):
                    queue += dict.fromkeys(
                        end for row in about[name][:most] for end in row if end not in near
                    )
                    near.update(dict.fromkeys(queue[: len(focus) + most]))
                    if len(queue) > len(focus) + most:
                        break
                yield self._about(listed.union(near), set(near))
        yield tables

    def _about(self, kept: set[Term], near: set[Term]) -> Tables:
        """A closed role keeps all edges of those that are `near`, with the classes of their other ends."""
        edges = (row for p in self._closed for row in self._tables.get(p, ()) if not near.isdisjoint(row))
        kept = kept.union(*edges)

        def is_kept(row: tuple[Term, ...]) -> bool:
            return all(not isinstance(cell, str) or cell in kept for cell in row)

        parts = {predicate: list(filter(is_kept, rows)) for predicate, rows in self._tables.items()}
        return {predicate: rows for predicate, rows in parts.items() if rows}

    def _derived(self, rule_set: RuleSet) -> list[tuple[str, int]]:
        heads = {atom.predicate for rule in rule_set.rules for atom in rule.head}
        return sorted(signature for signature in self._shown if signature[0] in heads)

    def _as_in(self, found: Found, rule_set: RuleSet) -> Iterator[Rule]:
        """The neighbourhood has just the facts that it has in the model."""
        for predicate, arity in self._derived(rule_set):
            true = found.rows(predicate)
            yield from (Rule((Atom(predicate, row),), origin=_ORIGIN) for row in true)
            for row in () if has_values(predicate) else product(found.distances, repeat=arity):
                if row not in true:
                    yield Rule((), (Atom(predicate, row),), origin=_ORIGIN)

    def _probes(self, found: Found, rule_set: RuleSet) -> Iterator[Rule]:
        """answer(predicate, x, y) for the facts about the neighbourhood."""
        near = Atom("nearby", (X,))
        yield from (Rule((near.replacing(X, name),), origin=_ORIGIN) for name in found.distances)
        names = (concept for concept in found.form.concepts if isinstance(concept, Aux))
        for predicate, arity in sorted(
            {*self._shown, *((self.vocabulary.concept(name), 1) for name in names)}
        ):
            atom = Atom(predicate, (X, Y)[:arity])
            ends = [near] if arity == 1 or has_values(predicate) else [near, near.replacing(X, Y)]
            yield Rule((Atom(ANSWER, (predicate, *atom.arguments, "")[:3]),), (atom, *ends), origin=_ORIGIN)


def _with_rules(rule_set: RuleSet, rules: Iterator[Rule], answers_fail: bool = False) -> RuleSet:
    """The query's own rules go, or with `answers_fail` become constraints."""
    form = rule_set.form
    kept = [rule for rule in form.rules if answers_fail or not isinstance(rule.head, Answer)]
    form = replace(
        form, rules=tuple(replace(r, head=None) if isinstance(r.head, Answer) else r for r in kept)
    )
    writer = RuleWriter(form, rule_set.writer.vocabulary)
    writer.ranges = rule_set.writer.ranges
    return RuleSet(writer, (*rule_set.tbox, *rules), rule_set.arity)


def _asked(query: Query) -> tuple[set[str], int]:
    predicates: set[str] = set()
    depth = 1
    for branch in query.branches:
        steps = 0
        for atom in branch.atoms:
            if isinstance(atom, RoleAtom):
                predicates.update(properties_in(atom.path))
                steps += 1 if isinstance(atom.path, Role) else _REPEATED_STEPS
            elif isinstance(atom, ValueAtom):
                predicates.add(atom.property)
            elif isinstance(atom, ClassAtom) and isinstance(atom.concept, Name):
                predicates.add(atom.concept.iri)
        depth = max(depth, steps)
    return predicates, depth
