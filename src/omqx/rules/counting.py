"""Spells counting out, for targets and solvers that have no aggregates."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from itertools import combinations, pairwise

from omqx.ir import Atom, Count, Program, Rule, Var

# Up to this many things are counted by a variable for each, which needs no guess.
_FEW = 3


def without_counting(program: Program, ordered: bool) -> Program:
    """With no order on terms, a solver takes time exponential in a large number to see that it is reached."""
    rules: list[Rule] = []
    for rule in program.rules:
        name = f"counted{len(rules)}"
        if rule.how_many > 1:
            rules += by_guessing(rule, name) if ordered and rule.how_many > _FEW else one_at_a_time(rule)
        elif rule.count and rule.count.least <= _FEW:
            rules.append(by_variables(rule, rule.count))
        elif rule.count:
            rules += (by_order if ordered else by_places)(rule, rule.count, f"{name}_of")
        else:
            rules.append(rule)
    return replace(program, rules=tuple(rules))


def _group(count: Count) -> list[Var]:
    terms = (term for atom in count.atoms for term in atom.arguments)
    return [term for term in dict.fromkeys(terms) if isinstance(term, Var) and term != count.variable]


def by_order(rule: Rule, count: Count, name: str) -> Iterator[Rule]:
    """nth(X,Y) holds if Y is at least the n-th:      n2(X,Y) :- n1(X,Z), n1(X,Y), Z < Y."""
    counted, earlier = count.variable, Var("Earlier")
    steps = [Atom(f"{name}_{number + 1}", (*_group(count), counted)) for number in range(count.least)]
    yield Rule((steps[0],), count.atoms, origin=rule.origin)
    for before, step in pairwise(steps):
        body = (before.replacing(counted, earlier), steps[0])
        yield Rule((step,), body, origin=rule.origin, less=((earlier, counted),))
    yield replace(rule, body=(*rule.body, steps[-1]), count=None)


def by_guessing(rule: Rule, name: str) -> Iterator[Rule]:
    """Any candidates may be chosen, as long as they are enough."""
    (chosen,) = rule.head
    free = [term for term in chosen.arguments if all(term not in atom.arguments for atom in rule.body)]
    counted = free[-1]
    assert isinstance(counted, Var)
    enough = Atom(f"{name}_enough", tuple(term for term in chosen.arguments if term not in free))
    picked = Atom(f"{name}_picked", (*enough.arguments, counted))
    options = (chosen, Atom(f"no_{chosen.predicate}", chosen.arguments))
    yield Rule(options, rule.body + rule.among, rule.negated, origin=rule.origin)
    yield Rule((picked,), (chosen,), origin=rule.origin)
    yield from by_order(Rule((enough,), origin=rule.origin), Count(rule.how_many, counted, (picked,)), name)
    yield Rule((), rule.body, (*rule.negated, enough), origin=rule.origin)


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
    places = tuple(
        Atom(f"{name}_{number}", (*_group(count), count.variable)) for number in range(1, count.least)
    )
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
