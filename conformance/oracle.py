"""A bounded model finder, written straight from the semantics.

It shares nothing with the normaliser or the rewritings but the classes that axioms are made of. It
looks at the models with the named individuals and up to `unnamed` more elements. So "consistent" and
"not an answer" are proofs, while "inconsistent" and "answer" hold only up to that size.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from functools import cache
from itertools import combinations, count, product

from pysat.solvers import Glucose4

from omqx.model.axioms import Assertion, Axiom, SafeRule, SubClass, SubDataProperty, SubRole, Transitive
from omqx.model.concepts import All, And, Concept, HasValue, Name, Nominal, Not, Or, Role, Some
from omqx.model.facts import DIFFERENT_FROM, SAME_AS, THING, Fact
from omqx.model.mentions import individuals_in
from omqx.model.problem import Problem
from omqx.model.query import (
    Alternative,
    ClassAtom,
    Path,
    QueryAtom,
    Repeat,
    RoleAtom,
    Sequence,
    ValueAtom,
    terms_of,
)
from omqx.model.terms import Constant, Literal, Term, Var, is_blank

Row = tuple[Constant, ...]
# An element of the domain, or a data value.
Thing = int | Literal


def certain_answers(problem: Problem, unnamed: int) -> set[Row] | None:
    """None if there is no model."""
    with Models(problem, unnamed) as models:
        if not models.exist():
            return None
        return {row for row in models.rows() if not models.exist(-models.satisfy(row))}


def possible_answers(problem: Problem, unnamed: int) -> set[Row] | None:
    with Models(problem, unnamed) as models:
        return {row for row in models.rows() if models.exist(models.satisfy(row))} if models.exist() else None


class Models:
    """The models of a problem as a propositional formula. Methods return the literal for a statement.

    A closed predicate holds of no more than its facts in `listed`, which are by default the problem's.
    """

    def __init__(self, problem: Problem, unnamed: int, listed: Iterable[Fact] | None = None) -> None:
        self._solver = Glucose4()
        self._numbers = count(1)
        self._variables: dict[object, int] = {}
        self._true = self._variable("true")
        self._require(self._true)
        self._query = problem.query
        self._concept = cache(self._encode_concept)
        self._path = cache(self._encode_path)
        axioms = [axiom for statement in problem.statements for axiom in statement.axioms]
        facts = list(problem.facts)
        listed = facts if listed is None else [fact for fact in listed if fact.predicate in problem.closed]
        terms = {term for fact in facts + listed for term in fact.arguments} | individuals_in(
            axioms, problem.query
        )
        concluded = [atom for axiom in axioms if isinstance(axiom, SafeRule) for atom in axiom.head]
        terms |= {term for atom in concluded for term in terms_of(atom) if isinstance(term, Literal)}
        self._literals = sorted(term for term in terms if isinstance(term, Literal))
        self._names = sorted(term for term in terms if isinstance(term, str) and not is_blank(term))
        self._element_of = _elements(self._names, problem.facts.same)
        self._named = sorted(set(self._element_of.values()))
        self._domain = self._named + list(range(len(self._names), len(self._names) + unnamed))
        self._choose_domain(sorted(term for term in terms if isinstance(term, str) and is_blank(term)))
        for fact in facts:
            self._require(self.fact(fact))
        for iri in sorted(problem.closed):
            self._close(iri, [fact for fact in listed if fact.predicate == iri])
        for axiom in axioms:
            self._require(self._all(self._axiom(axiom)))

    def __enter__(self) -> Models:
        return self

    def __exit__(self, *_: object) -> None:
        self._solver.delete()

    def exist(self, *assumptions: int) -> bool:
        return bool(self._solver.solve(assumptions))

    def rows(self) -> Iterator[Row]:
        """All tuples that could be answers."""
        constants: list[Constant] = [*self._names, *self._literals]
        return product(constants, repeat=len(self._query.variables)) if self._query else iter(())

    # Propositional logic.

    def _variable(self, *key: object) -> int:
        return self._variables.get(key) or self._variables.setdefault(key, next(self._numbers))

    def _require(self, *clause: int) -> None:
        self._solver.add_clause(clause)

    def _all(self, literals: Iterable[int]) -> int:
        parts = set(literals) - {self._true}
        if -self._true in parts or len(parts) < 2:
            return -self._true if -self._true in parts else next(iter(parts), self._true)
        whole = next(self._numbers)
        for part in parts:
            self._require(-whole, part)
        self._require(whole, *(-part for part in parts))
        return whole

    def _any(self, literals: Iterable[int]) -> int:
        return -self._all(-literal for literal in literals)

    def _truth(self, value: bool) -> int:
        return self._true if value else -self._true

    # The interpretation.

    def _choose_domain(self, blanks: list[str]) -> None:
        """The domain is not empty, and each blank node is exactly one of its elements."""
        self._require(*map(self._exists, self._domain))
        for blank in blanks:
            self._require(*(self._is(blank, e) for e in self._domain))
            for e in self._domain:
                self._require(-self._is(blank, e), self._exists(e))
            for e, f in combinations(self._domain, 2):
                self._require(-self._is(blank, e), -self._is(blank, f))

    def _exists(self, e: int) -> int:
        return self._true if e in self._named else self._variable("exists", e)

    def _is(self, constant: Constant, thing: Thing) -> int:
        if isinstance(constant, Literal) or isinstance(thing, Literal):
            return self._truth(constant == thing)
        return (
            self._variable("is", constant, thing)
            if is_blank(constant)
            else self._truth(self._element_of[constant] == thing)
        )

    def _holds(self, predicate: str, *things: Thing) -> int:
        return self._variable("holds", predicate, *things)

    def _tuples(self, row: Row) -> Iterator[tuple[int, tuple[Thing, ...]]]:
        """What the constants may denote, each with the condition for it."""
        options: list[list[Thing]] = [
            [c] if isinstance(c, Literal) else list(self._domain) if is_blank(c) else [self._element_of[c]]
            for c in row
        ]
        return ((self._all(map(self._is, row, things)), things) for things in product(*options))

    def fact(self, fact: Fact) -> int:
        def true_of(things: tuple[Thing, ...]) -> int:
            if fact.predicate in (SAME_AS, DIFFERENT_FROM):
                return self._truth(len(set(things)) == (1 if fact.predicate == SAME_AS else len(things)))
            return self._true if fact.predicate == THING else self._holds(fact.predicate, *things)

        return self._any(
            self._all([denotes, true_of(things)]) for denotes, things in self._tuples(fact.arguments)
        )

    def _close(self, iri: str, facts: list[Fact]) -> None:
        values: list[Thing] = [*self._domain, *self._literals]
        for things in [*product(self._domain), *product(self._domain, values)]:
            listed = (
                self._all(map(self._is, f.arguments, things))
                for f in facts
                if len(f.arguments) == len(things)
            )
            self._require(-self._holds(iri, *things), *listed)

    def _encode_path(self, path: Path, e: int, f: int, inner_named: bool = False) -> int:
        stops = self._named if inner_named else self._domain
        match path:
            case Role(iri, inverse):
                edge = self._holds(iri, f, e) if inverse else self._holds(iri, e, f)
                return self._all([self._exists(e), self._exists(f), edge])
            case Alternative(options):
                return self._any(self._path(option, e, f, inner_named) for option in options)
            case Sequence((only,)):
                return self._path(only, e, f, inner_named)
            case Sequence((first, *rest)):
                tail = Sequence(tuple(rest))
                return self._any(
                    self._all([self._path(first, e, g, inner_named), self._path(tail, g, f, inner_named)])
                    for g in stops
                )
            case Repeat(inner, optional, many):
                # Squaring "at most one step" often enough covers every path that repeats no element.
                more: Path = Repeat(inner, optional=True, many=False)
                for _ in range(len(self._domain).bit_length() if many else 0):
                    more = Sequence((more, more))
                at_least_once = self._path(Sequence((inner, more)) if many else inner, e, f, inner_named)
                return self._any([at_least_once, self._exists(e) if optional and e == f else -self._true])
        raise ValueError(path)

    def _encode_concept(self, concept: Concept, e: int) -> int:
        match concept:
            case Name(iri):
                return self._holds(iri, e)
            case Nominal(individual):
                return self._is(individual, e)
            case Not(operand):
                return -self._concept(operand, e)
            case And(operands):
                return self._all(self._concept(operand, e) for operand in operands)
            case Or(operands):
                return self._any(self._concept(operand, e) for operand in operands)
            case Some(role, filler):
                return self._any(
                    self._all([self._path(role, e, f), self._concept(filler, f)]) for f in self._domain
                )
            case All(role, filler):
                return self._all(
                    self._any([-self._path(role, e, f), self._concept(filler, f)]) for f in self._domain
                )
            case HasValue(iri):
                return self._any(self._holds(iri, e, value) for value in self._literals)
        raise ValueError(f"{concept} is outside the logic")

    def _axiom(self, axiom: Axiom) -> Iterator[int]:
        """Literals that must all be true."""
        domain, edge = self._domain, self._path
        match axiom:
            case SubClass(sub, sup):
                yield from (
                    self._any([-self._exists(e), -self._concept(sub, e), self._concept(sup, e)])
                    for e in domain
                )
            case SubRole(r, s):
                yield from (self._any([-edge(r, e, f), edge(s, e, f)]) for e, f in product(domain, domain))
            case Transitive(iri):
                t = Role(iri)
                yield from (
                    self._any([-edge(t, e, f), -edge(t, f, g), edge(t, e, g)])
                    for e, f, g in product(domain, repeat=3)
                )
            case SubDataProperty(d, p):
                yield from (
                    self._any([-self._holds(d, *pair), self._holds(p, *pair)])
                    for pair in product(domain, self._literals)
                )
            case Assertion(concept, individual):
                yield self._any(
                    self._all([self._is(individual, e), self._concept(concept, e)]) for e in domain
                )
            case SafeRule(head, body):
                for binding in self._bindings(body, {}, named=True):
                    conclusion = (
                        self._all(self._atom(atom, binding) for atom in head) if head else -self._true
                    )
                    yield self._any([conclusion, *(-self._atom(atom, binding) for atom in body)])

    # Queries.

    def _bindings(
        self, atoms: Iterable[QueryAtom], fixed: Mapping[Term, Thing], named: bool
    ) -> Iterator[dict[Term, Thing]]:
        ranges: dict[Term, list[Thing]] = {}
        for atom in atoms:
            for index, term in enumerate(terms_of(atom)):
                if isinstance(term, Var) and term not in fixed:
                    is_value = index and isinstance(atom, ValueAtom)
                    ranges[term] = (
                        list(self._literals) if is_value else list(self._named if named else self._domain)
                    )
        return ({**fixed, **dict(zip(ranges, things, strict=True))} for things in product(*ranges.values()))

    def _atom(self, atom: QueryAtom, binding: Mapping[Term, Thing], inner_named: bool = False) -> int:
        def true_of(subject: Thing, target: Thing | None = None) -> int:
            if isinstance(subject, Literal) or isinstance(target, Literal) != isinstance(atom, ValueAtom):
                return -self._true
            if isinstance(atom, ClassAtom):
                return self._all([self._exists(subject), self._concept(atom.concept, subject)])
            assert target is not None
            if isinstance(atom, RoleAtom):
                return self._path(atom.path, subject, target, inner_named)
            return (
                self._all([self._exists(subject), self._holds(atom.property, subject, target)])
                if target in self._literals
                else -self._true
            )

        options = [
            [(self._true, (binding[t],))] if isinstance(t, Var) else list(self._tuples((t,)))
            for t in terms_of(atom)
        ]
        return self._any(
            self._all([*(condition for condition, _ in choice), true_of(*(thing for _, (thing,) in choice))])
            for choice in product(*options)
        )

    def satisfy(self, row: Row) -> int:
        """The model satisfies some branch of the query for the row."""
        query = self._query
        assert query
        things = [cell if isinstance(cell, Literal) else self._element_of[cell] for cell in row]
        matches = []
        for branch in query.branches:
            fixed: dict[Term, Thing] = dict(zip(branch.head, things, strict=True))
            if [fixed[variable] for variable in branch.head] == things:
                for binding in self._bindings(branch.atoms, fixed, query.named_variables):
                    matches.append(
                        self._all(self._atom(atom, binding, query.named_variables) for atom in branch.atoms)
                    )
        return self._any(matches)


def _elements(names: list[str], same: list[tuple[str, ...]]) -> dict[str, int]:
    """Different names are different elements, unless a chain of owl:sameAs facts joins them."""
    group = {name: {name} for name in [*names, *(name for row in same for name in row)]}
    for row in same:
        joined = set().union(*(group[name] for name in row))
        group.update(dict.fromkeys(joined, joined))
    return {name: min(names.index(other) for other in group[name] if other in names) for name in names}
