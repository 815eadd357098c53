"""The models of a problem, up to a size, as a propositional formula."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from functools import cache
from itertools import combinations, product

from omqx.model.axioms import (
    Assertion,
    Axiom,
    Chain,
    Comparison,
    DisjointDataProperties,
    DisjointRoles,
    Identity,
    InRange,
    Key,
    SafeRule,
    SubClass,
    SubDataProperty,
    SubRole,
    Test,
    Transitive,
)
from omqx.model.concepts import Role
from omqx.model.facts import Fact
from omqx.model.problem import Problem
from omqx.model.query import ClassAtom, QueryAtom, RoleAtom, Sequence, ValueAtom, terms_of
from omqx.model.terms import Constant, Literal, Row, Term, Var

from . import pool
from .formula import FALSE, TRUE, truth
from .interpretation import SymbolicInterpretation, Thing

Binding = Mapping[Term, Thing]


class Models(SymbolicInterpretation):
    """A closed predicate holds of no more than its facts in `listed`, which are by default the problem's.

    With `partial`, the beginnings of larger models count too, so what holds in all is proved.
    """

    def __init__(
        self, problem: Problem, unnamed: int, listed: Iterable[Fact] | None = None, partial: bool = False
    ) -> None:
        facts = list(problem.facts)
        listed = [fact for fact in (facts if listed is None else listed) if fact.predicate in problem.closed]
        super().__init__(problem, facts + listed, unnamed, partial)
        self._query = problem.query
        self._ground = cache(self._encode_ground)
        for fact in facts:
            self.require(self.fact(fact))
        for iri in sorted(problem.closed):
            self._close(iri, [fact for fact in listed if fact.predicate == iri])
        for statement in problem.statements:
            for axiom in statement.axioms:
                for clause in self._axiom(axiom):
                    self.require(*clause)
        if partial:
            self.require_early_witnesses(unnamed)

    def rows(self) -> Iterator[Row]:
        """All tuples that could be answers."""
        if not self._query:
            return iter(())
        branches = self._query.branches
        columns: list[list[Constant]] = []
        for column in range(len(self._query.variables)):
            kinds = {branch.head[column] in _value_terms(branch.atoms) for branch in branches}
            columns.append([*self.names * (False in kinds), *self.values * (True in kinds)])
        return product(*columns)

    def certain(self) -> set[Row] | None:
        return {row for row in self.rows() if not self.exist(-self.satisfy(row))} if self.exist() else None

    def satisfy(self, row: Row) -> int:
        """The model satisfies some branch of the query for the row."""
        query = self._query
        assert query
        matches = []
        for (denotes, things), branch in product(self.meanings(row), query.branches):
            head = [term for term in branch.head if isinstance(term, Var)]
            fixed: dict[Term, Thing] = dict(zip(head, things, strict=True))
            if tuple(fixed[variable] for variable in head) == things:
                matches += [
                    self.all(
                        [denotes, *(self._atom(a, binding, query.named_variables) for a in branch.atoms)]
                    )
                    for binding in self._bindings(branch.atoms, fixed, query.named_variables)
                ]
        return self.any(matches)

    def _close(self, iri: str, facts: list[Fact]) -> None:
        targets: list[Thing] = [*self.domain, *self.values]
        for things in [*product(self.domain), *product(self.domain, targets)]:
            rows = (fact.arguments for fact in facts if len(fact.arguments) == len(things))
            self.require(
                -self.holds(iri, *things), *(self.all(map(self.denotes, row, things)) for row in rows)
            )

    def _axiom(self, axiom: Axiom) -> Iterable[Iterable[int]]:
        """Its clauses."""
        domain, edge, holds = self.domain, self.path, self.holds
        pairs, valued = product(domain, domain), product(domain, self.values)
        match axiom:
            case SubClass(sub, sup):
                return ((-self.exists(e), -self.concept(sub, e), self.concept(sup, e)) for e in domain)
            case SubRole(r, s):
                return ((-edge(r, e, f), edge(s, e, f)) for e, f in pairs)
            case Transitive(iri):
                return self._axiom(Chain((Role(iri), Role(iri)), Role(iri)))
            case Chain(steps, sup):
                start = Sequence(steps[:-1])
                return (
                    (-edge(start, e, f), -edge(steps[-1], f, g), edge(sup, e, g))
                    for e, f, g in product(domain, repeat=3)
                )
            case DisjointRoles(r, s):
                return ((-edge(r, e, f), -edge(s, e, f)) for e, f in pairs)
            case SubDataProperty(d, p):
                return ((-holds(d, *pair), holds(p, *pair)) for pair in valued)
            case DisjointDataProperties(d, p):
                return ((-holds(d, *pair), -holds(p, *pair)) for pair in valued)
            case Key():
                return (self._told_apart(axiom, e, f) for e, f in combinations(self.named, 2))
            case Assertion(concept, individual):
                return ((-self.denotes(individual, e), self.concept(concept, e)) for e in domain)
            case SafeRule():
                return self._rule(axiom)

    def _told_apart(self, key: Key, e: int, f: int) -> Iterator[int]:
        for each in (e, f):
            yield from (-self.exists(each), -self.concept(key.concept, each))
        for role in key.roles:
            yield -self.any(self.all([self.path(role, e, g), self.path(role, f, g)]) for g in self.named)
        for iri in key.properties:
            yield -self.any(self.all([self.holds(iri, e, v), self.holds(iri, f, v)]) for v in self.values)

    def _rule(self, rule: SafeRule) -> Iterator[list[int]]:
        for binding in self._bindings(rule.body, {}, named=True):
            passed = self.all(self._test(test, binding) for test in rule.tests)
            if passed != FALSE:
                head = self.all(self._atom(atom, binding) for atom in rule.head) if rule.head else FALSE
                yield [head, -passed, *(-self._atom(atom, binding) for atom in rule.body)]

    def _test(self, test: Test, binding: Binding) -> int:
        def held(term: Var | Literal) -> Literal:
            thing = binding[term] if isinstance(term, Var) else pool.value(term)
            assert isinstance(thing, Literal)
            return thing

        def denotes(term: Var | str, e: int) -> int:
            return truth(binding[term] == e) if isinstance(term, Var) else self.denotes(term, e)

        match test:
            case InRange(values, term):
                return truth(pool.is_in(values, held(term)))
            case Comparison(sign, left, right):
                return truth(pool.compares(sign, held(left), held(right)))
            case Identity(same, first, second):
                equal = self.any(self.all([denotes(first, e), denotes(second, e)]) for e in self.domain)
                return equal if same else -equal

    def _bindings(self, atoms: tuple[QueryAtom, ...], fixed: Binding, named: bool) -> Iterator[Binding]:
        valued, elements = _value_terms(atoms), self.named if named else self.domain
        terms = dict.fromkeys(term for atom in atoms for term in terms_of(atom))
        free = [term for term in terms if isinstance(term, Var) and term not in fixed]
        ranges: list[Iterable[Thing]] = [self.values if term in valued else elements for term in free]
        return ({**fixed, **dict(zip(free, things, strict=True))} for things in product(*ranges))

    def _atom(self, atom: QueryAtom, binding: Binding, inner_named: bool = False) -> int:
        bound = (binding[term] if isinstance(term, Var) else None for term in terms_of(atom))
        return self._ground(atom, inner_named, *bound)

    def _encode_ground(self, atom: QueryAtom, inner_named: bool, *bound: Thing | None) -> int:
        """`bound` has a thing for each variable of the atom, and None for each constant."""

        def true_of(subject: Thing, target: Thing | None = None) -> int:
            if isinstance(subject, Literal) or isinstance(target, Literal) != isinstance(atom, ValueAtom):
                return FALSE
            if isinstance(atom, ClassAtom):
                return self.all([self.exists(subject), self.concept(atom.concept, subject)])
            if isinstance(atom, RoleAtom):
                return self.path(atom.path, subject, target, inner_named)
            return self.all([self.exists(subject), self.holds(atom.property, subject, target)])

        options: list[list[tuple[int, tuple[Thing, ...]]]] = []
        for term, thing in zip(terms_of(atom), bound, strict=True):
            if thing is not None:
                options.append([(TRUE, (thing,))])
            elif not isinstance(term, Var):
                options.append(self.meanings((term,)))
        return self.any(
            self.all([*(condition for condition, _ in choice), true_of(*(thing for _, (thing,) in choice))])
            for choice in product(*options)
        )


def _value_terms(atoms: Iterable[QueryAtom]) -> set[Term]:
    return {atom.object for atom in atoms if isinstance(atom, ValueAtom)}
