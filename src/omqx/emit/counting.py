"""Spells counting out, for targets and solvers that have no aggregates."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from itertools import combinations

from omqx.ir import Atom, Count, Program, Rule, Var

# Up to this many things are counted by a variable for each, which needs no guess.
_FEW = 3


def without_counting(program: Program) -> Program:
    rules: list[Rule] = []
    for rule in program.rules:
        if rule.how_many > 1:
            rules += one_at_a_time(rule)
        elif rule.count and rule.count.least <= _FEW:
            rules.append(by_variables(rule, rule.count))
        elif rule.count:
            rules += by_places(rule, rule.count, f"place{len(rules)}")
        else:
            rules.append(rule)
    return replace(program, rules=tuple(rules))


def by_variables(rule: Rule, count: Count) -> Rule:
    """b(X) :- a(X), r(X,Y1), r(X,Y2), Y1 != Y2."""
    variables = [Var(f"{count.variable.name}n{number + 1}") for number in range(count.least)]
    copies = (atom.replacing(count.variable, variable) for variable in variables for atom in count.atoms)
    unequal = (*rule.unequal, *combinations(variables, 2))
    return replace(rule, body=(*rule.body, *copies), unequal=unequal, count=None)


def by_places(rule: Rule, count: Count, name: str) -> Iterator[Rule]:
    """There are n or more exactly if two of them meet, however they are put in n - 1 places:

    p1(X,Y) | p2(X,Y) | p3(X,Y) :- a(X), r(X,Y).      b(X) :- a(X), p1(X,Y), p1(X,Z), Y != Z.      …
    """
    terms = (term for atom in count.atoms for term in atom.arguments)
    group = [term for term in dict.fromkeys(terms) if isinstance(term, Var) and term != count.variable]
    places = tuple(Atom(f"{name}_{number}", (*group, count.variable)) for number in range(1, count.least))
    yield Rule(places, rule.needs, origin=rule.origin)
    for place in places:
        yield by_variables(rule, Count(2, count.variable, (place,)))


def one_at_a_time(rule: Rule) -> Iterator[Rule]:
    """A choice of n is n choices of one, no two of them the same."""
    (chosen,) = rule.head
    picks = [Atom(f"{chosen.predicate}_{number + 1}", chosen.arguments) for number in range(rule.how_many)]
    for pick in picks:
        yield replace(rule, head=(pick,), how_many=1, unless=())
        yield Rule((chosen,), (pick,), origin=rule.origin)
    yield from (Rule((), pair, origin=rule.origin) for pair in combinations(picks, 2))
