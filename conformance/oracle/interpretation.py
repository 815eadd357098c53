"""An unknown interpretation: its domain, and the formulas for what names, paths and concepts mean in it."""

from __future__ import annotations

from collections.abc import Iterable
from functools import cache
from itertools import combinations, pairwise, product

from omqx.model.concepts import (
    All,
    And,
    AtLeast,
    Concept,
    HasSelf,
    HasValue,
    Name,
    Nominal,
    Not,
    Or,
    Role,
    Some,
)
from omqx.model.facts import DIFFERENT_FROM, SAME_AS, THING, Fact
from omqx.model.mentions import individuals_in
from omqx.model.problem import Problem
from omqx.model.query import Alternative, Path, Repeat, Sequence
from omqx.model.terms import Constant, Literal, is_blank

from . import pool
from .formula import FALSE, TRUE, Formula, truth
from .survey import axioms_and_query, demands

# An element of the domain, or a data value.
Thing = int | Literal


class SymbolicInterpretation(Formula):
    """Element i is what name i denotes, unless that is an earlier element. The unnamed elements follow."""

    def __init__(self, problem: Problem, facts: list[Fact], unnamed: int, partial: bool) -> None:
        super().__init__()
        self.concept, self.path = cache(self._encode_concept), cache(self._encode_path)
        self._members = cache(lambda values: [v for v in self.values if pool.is_in(values, v)])
        self._demands = demands(problem) if partial else set()
        self._wanted: list[tuple[int, int, int, int]] = []
        arguments = [argument for fact in facts for argument in fact.arguments]
        axioms = (axiom for statement in problem.statements for axiom in statement.axioms)
        individuals = {a for a in arguments if isinstance(a, str)} | individuals_in(axioms, problem.query)
        self.values = pool.pool([*axioms_and_query(problem), *arguments], unnamed)
        self.names = sorted(name for name in individuals if not is_blank(name))
        self._blanks = sorted(filter(is_blank, individuals))
        first = _first_aliases(self.names, problem.facts.same)
        self.named = sorted(set(first.values()))
        others = list(range(len(self.names), len(self.names) + unnamed))
        self.domain = self.named + others
        self._options = dict.fromkeys(self._blanks, self.domain)
        for name, own in first.items():
            self._options[name] = [own] if problem.unique_names else [e for e in self.named if e <= own]
        self._exists = {e: self.denotes(self.names[e], e) for e in self.named}
        self._exists |= {e: self.variable("exists", e) for e in others}
        self.require(*self._exists.values())
        for e, f in pairwise(others):
            self.require(self.exists(e), -self.exists(f))
        for individual, options in self._options.items():
            self.require(*(self.denotes(individual, e) for e in options))
            for e in options:
                self.require(-self.denotes(individual, e), self.exists(e))
            for e, f in combinations(options, 2):
                self.require(-self.denotes(individual, e), -self.denotes(individual, f))

    def exists(self, e: int) -> int:
        return self._exists[e]

    def denotes(self, constant: Constant, thing: Thing) -> int:
        if isinstance(constant, Literal):
            return truth(pool.value(constant) == thing)
        options = self._options[constant]
        if thing not in options:
            return FALSE
        return TRUE if len(options) == 1 else self.variable("denotes", constant, thing)

    def meanings(self, row: tuple[Constant, ...]) -> list[tuple[int, tuple[Thing, ...]]]:
        """What the constants may denote, each with the condition for it."""
        options: list[Iterable[Thing]] = [
            [pool.value(c)] if isinstance(c, Literal) else self._options[c] for c in row
        ]
        return [(self.all(map(self.denotes, row, things)), things) for things in product(*options)]

    def holds(self, predicate: str, *things: Thing | None) -> int:
        return self.variable("holds", predicate, *things)

    def fact(self, fact: Fact) -> int:
        def true_of(things: tuple[Thing, ...]) -> int:
            if fact.predicate in (SAME_AS, DIFFERENT_FROM):
                return truth(len(set(things)) == (1 if fact.predicate == SAME_AS else len(things)))
            return TRUE if fact.predicate == THING else self.holds(fact.predicate, *things)

        return self.any(
            self.all([denotes, true_of(things)]) for denotes, things in self.meanings(fact.arguments)
        )

    def _encode_path(self, path: Path, e: int, f: int, inner_named: bool = False) -> int:
        stops = self.named if inner_named else self.domain
        match path:
            case Role(iri, inverse):
                edge = self.holds(iri, f, e) if inverse else self.holds(iri, e, f)
                return self.all([self.exists(e), self.exists(f), edge])
            case Alternative(options):
                return self.any(self.path(option, e, f, inner_named) for option in options)
            case Sequence((only,)):
                return self.path(only, e, f, inner_named)
            case Sequence((first, *rest)):
                tail = Sequence(tuple(rest))
                return self.any(
                    self.all([self.path(first, e, g, inner_named), self.path(tail, g, f, inner_named)])
                    for g in stops
                )
            case Repeat(inner, optional, many):
                # Squaring "at most one step" often enough covers every path that repeats no element.
                more: Path = Repeat(inner, optional=True, many=False)
                for _ in range(len(self.domain).bit_length() if many else 0):
                    more = Sequence((more, more))
                at_least_once = self.path(Sequence((inner, more)) if many else inner, e, f, inner_named)
                return self.any([at_least_once, self.exists(e) if optional and e == f else FALSE])
        raise ValueError(path)

    def _encode_concept(self, concept: Concept, e: int) -> int:
        match concept:
            case Name(iri):
                return self.holds(iri, e)
            case Nominal(individual):
                return self.denotes(individual, e)
            case Not(operand):
                return -self.concept(operand, e)
            case And(operands):
                return self.all(self.concept(operand, e) for operand in operands)
            case Or(operands):
                return self.any(self.concept(operand, e) for operand in operands)
            case Some(role, filler):
                return self._successors(1, role, filler, e)
            case All(role, filler):
                return -self.concept(Some(role, Not(filler)), e)
            case AtLeast(count, role, filler):
                return self._successors(count, role, filler, e)
            case HasSelf(role):
                return self.path(role, e, e)
            case HasValue(iri, values, count):
                return self.at_least(count, (self.holds(iri, e, value) for value in self._members(values)))
        raise ValueError(f"{concept} is outside the logic")

    def _successors(self, count: int, role: Role, filler: Concept, e: int) -> int:
        here = self.at_least(
            count, (self.all([self.path(role, e, f), self.concept(filler, f)]) for f in self.domain)
        )
        if (count, role, filler) not in self._demands:
            return here
        anywhere = self.variable("successors", count, role, filler, e)
        self.require(-here, anywhere)
        self._wanted.append((e, count, anywhere, here))
        return anywhere

    def require_early_witnesses(self, room: int) -> None:
        """Makes the domain a beginning of a model, in which late elements may lack their witnesses.

        Take any model. Start from its named elements and its blank nodes, or from any element if there are
        none. Go through the elements in order, and append the witnesses that each one wants, while `room`
        lasts. A want is then met if all wants up to it add up to no more than the room.
        """
        room -= len(self._blanks) or not self.named
        used = [TRUE] + [FALSE] * (room + 1)
        for e, count, anywhere, here in sorted(self._wanted) if room >= 0 else ():
            for _ in range(count):
                used = self.tallied(used, self.all([self.exists(e), anywhere]))
            self.require(-self.exists(e), -anywhere, used[-1], here)


def _first_aliases(names: list[str], same: list[tuple[str, ...]]) -> dict[str, int]:
    """For each name, the number of the first one that a chain of owl:sameAs facts joins it to."""
    group = {name: {name} for name in [*names, *(name for row in same for name in row)]}
    for row in same:
        joined = set().union(*(group[name] for name in row))
        group.update(dict.fromkeys(joined, joined))
    return {name: min(names.index(other) for other in group[name] if other in names) for name in names}
