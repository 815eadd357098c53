"""What sure facts rule out: the rules that say so, read off the program's own.

    :- cold(Y), warm(Y).   cold(Y) :- frozen(X), at(X,Y).   at(X,Y) :- w(X,Y).

give the contrary `not:cold(Y) :- warm(Y)`, and the ban "no w(X,Y) if frozen(X) and not:cold(Y)". Both only
turn a rule around, so they hold in every classical model, where not:p is the complement of p.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Container, Iterable, Iterator
from typing import NamedTuple

from omqx.engine.plan import shapes
from omqx.engine.plan.prepare import CONTRADICTION, Choice, Prepared
from omqx.ir import Atom, Rule, Term, Var

# The candidates of all large choices.
CANDIDATE = "candidate:"


class Ban(NamedTuple):
    """A parent that satisfies `demand` cannot choose a candidate that `rules_out` gives for the same links.

    The head of the first has the parent and then the links, and that of the second the links and then the
    candidate. Neither body says that they are a parent or a candidate.
    """

    demand: Rule
    rules_out: Rule


def contrary(atom: Atom) -> Atom:
    return Atom(f"not:{atom.predicate}", atom.arguments)


def contraries(rules: Iterable[Rule], uncertain: Container[str]) -> Iterator[Rule]:
    """Unit propagation on classes. A role would have too many pairs that it does not hold of."""
    for rule in rules:
        if rule.count or (failing := _failing_heads(rule)) is None:
            continue
        for atom in rule.body:
            if atom.predicate in uncertain and len(atom.arguments) <= 1:
                body = (*(other for other in rule.body if other != atom), *failing)
                if not set(shapes.variables([atom])) <= set(shapes.variables(body)):
                    body = (*body, Atom(CANDIDATE, atom.arguments))
                yield Rule((contrary(atom),), body, rule.negated, rule.unequal)
        for head in rule.head if len(rule.head) > 1 else ():
            others = tuple(other for other in failing if other != contrary(head))
            yield Rule((head,), rule.body + others, rule.negated, rule.unequal)


def _failing_heads(rule: Rule) -> tuple[Atom, ...] | None:
    if any(len(atom.arguments) > 1 for atom in rule.head):
        return None
    return tuple(contrary(atom) for atom in rule.head if atom != CONTRADICTION)


class BanFinder:
    def __init__(self, program: Prepared) -> None:
        self._readers: defaultdict[str, list[tuple[Rule, Atom]]] = defaultdict(list)
        for rule in (*program.horn, *program.disjunctions):
            for atom in rule.body:
                self._readers[atom.predicate].append((rule, atom))

    def edges(self, choice: Choice) -> list[Atom]:
        """What follows from the head alone about both its parent and its candidate, in its variables."""
        terms = choice.head.arguments
        head = Atom(choice.head.predicate, tuple(Var(f"P:{index}") for index in range(len(terms))))
        facts = [fact for fact in self._implied([head]) if len(terms) == 2 and set(fact[1]) == set(head[1])]
        return [Atom(name, tuple(terms[head.arguments.index(t)] for t in own)) for name, own in facts]

    def bans(self, choice: Choice) -> list[Ban]:
        """A choice is only made where it is needed, so what follows from either may be taken as true."""
        terms = {term: Var(f"P:{index}") for index, term in enumerate(choice.head.arguments)}
        head, needs = (
            Atom(a.predicate, tuple(map(terms.__getitem__, a[1]))) for a in (choice.head, choice.needs)
        )
        candidate = head.arguments[-1]
        implied = self._implied([head, needs])
        found = []
        for fact in (fact for fact in implied if candidate in fact.arguments):
            for rule in self._applied(fact):
                if (failing := _failing_heads(rule)) is not None:
                    body = (*(atom for atom in rule.body if atom not in implied), *failing)
                    found.append(_ban(Rule((), body, rule.negated, rule.unequal), needs.arguments, candidate))
        return list(dict.fromkeys(filter(None, found)))

    def _applied(self, fact: Atom) -> Iterator[Rule]:
        """The rules that read the fact, in its variables."""
        for rule, atom in self._readers.get(fact.predicate, ()):
            if shapes.is_open(atom):
                names = dict(zip(atom.arguments, fact.arguments, strict=True))
                yield rule.with_terms(lambda term, names=names: names.get(term, term))  # type: ignore[misc]

    def _implied(self, facts: list[Atom]) -> dict[Atom, None]:
        found = dict.fromkeys(facts)
        for fact in facts:
            for rule in self._applied(fact):
                plain = len(rule.head) == 1 and not (rule.negated or rule.unequal)
                if plain and rule.body == (fact,) and rule.head[0] not in found:
                    found[rule.head[0]] = None
                    facts.append(rule.head[0])
        return found


def _ban(rule: Rule, parent: tuple[Term, ...], candidate: Term) -> Ban | None:
    """None if the parent and the candidate are in one condition: then each parent is a class of its own."""
    own = [a for a in rule.body if candidate not in a.arguments and not set(parent).isdisjoint(a.arguments)]
    bound = {*parent, *shapes.variables(own)}
    negated = [atom for atom in rule.negated if bound.issuperset(shapes.variables([atom]))]
    unequal = [pair for pair in rule.unequal if bound.issuperset(shapes.variables([], [pair]))]
    rest = Rule(
        (),
        tuple(atom for atom in rule.body if atom not in own),
        tuple(atom for atom in rule.negated if atom not in negated),
        tuple(pair for pair in rule.unequal if pair not in unequal),
    )
    links = tuple(variable for variable in shapes.variables(rest.atoms, rest.unequal) if variable in bound)
    if not set(parent).isdisjoint(links):
        return None
    demand = Rule((Atom("demand", parent + links),), tuple(own), tuple(negated), tuple(unequal))
    return Ban(demand, Rule((Atom("out", (*links, candidate)),), rest.body, rest.negated, rest.unequal))
