"""Domain filtering: the rules by which sure facts rule candidates out, read off the program's own.

    :- cold(Y), warm(Y).   cold(Y) :- frozen(X), at(X,Y).   at(X,Y) :- w(X,Y).

give the filter "no w(X,Y) if frozen(X) and not:cold(Y)". Like the contrapositive that derives not:cold, it
only turns a rule around, so it holds in every classical model.
"""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

from omqx.engine.datalog.contrapositives import failing_heads
from omqx.engine.datalog.prepare import CONTRADICTION, Choice, Prepared
from omqx.ir import Atom, Rule, Term, Var
from omqx.rules import shapes

_PARENT, _CANDIDATE, _VALUE = FILTER_TERMS = tuple(Var(f"P:{number}") for number in range(3))


class NegativeFilter(NamedTuple):
    """A parent that satisfies `demand` cannot choose a candidate that `rules_out` gives for the same links.

    The head of the first has the parent and then the links, and that of the second the links and then the
    candidate. Neither body says that they are a parent or a candidate.
    """

    demand: Rule
    rules_out: Rule


class PositiveFilter(NamedTuple):
    """A parent to which it `applies` cannot choose a candidate with a `link` that is not `allowed` for it.

    The heads have the parent, the candidate and a value, and the parent and a value. A negative filter lists
    what is out and a positive one what is in, which is less where a parent must stay in its region or can
    have no more edges.
    """

    applies: Rule
    link: Rule
    allowed: Atom


class FilterFinder:
    def __init__(self, program: Prepared) -> None:
        self._readers: defaultdict[str, list[tuple[Rule, Atom]]] = defaultdict(list)
        for rule in (*program.horn, *program.disjunctions):
            for atom in rule.needs:
                self._readers[atom.predicate].append((rule, atom))

    def edges(self, choice: Choice) -> list[Atom]:
        """What follows from the head alone about both its parent and its candidate, in its variables."""
        terms = choice.head.arguments
        head = Atom(choice.head.predicate, tuple(Var(f"P:{index}") for index in range(len(terms))))
        facts = [fact for fact in self._implied([head]) if len(terms) == 2 and set(fact[1]) == set(head[1])]
        return [Atom(name, tuple(terms[head.arguments.index(t)] for t in own)) for name, own in facts]

    def negative_filters(self, choice: Choice) -> list[NegativeFilter]:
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
                if not rule.count and (failing := failing_heads(rule)) is not None:
                    body = (*(atom for atom in rule.body if atom not in implied), *failing)
                    constraint = Rule((), body, rule.negated, rule.unequal)
                    found.append(_negative_filter(constraint, needs.arguments, candidate))
        return list(dict.fromkeys(filter(None, found)))

    def positive_filters(self, choice: Choice) -> Iterator[PositiveFilter]:
        """From each edge that the choice draws, or that one more rule derives from it and the candidate."""
        if len(choice.head.arguments) != 2:
            return
        itself = Rule((Atom("link", (_CANDIDATE, _CANDIDATE)),))
        for edge in self._implied([Atom(choice.head.predicate, (_PARENT, _CANDIDATE))]):
            if set(edge.arguments) != {_PARENT, _CANDIDATE}:
                continue
            yield from self._positive_filters(edge.replacing(_CANDIDATE, _VALUE), itself)
            for rule in self._applied(edge):
                rest = replace(rule, head=(), body=tuple(atom for atom in rule.body if atom != edge))
                ends = [term for atom in rule.head for term in atom.arguments if term != _PARENT]
                plain = (
                    len(rule.head) == len(ends) == 1 and len(rule.head[0].arguments) == 2 and not rule.count
                )
                if plain and rest.body and _PARENT not in shapes.variables(rest.atoms, rest.unequal):
                    link = replace(rest, head=(Atom("link", (_CANDIDATE, *ends)),))
                    terms = tuple(term if term == _PARENT else _VALUE for term in rule.head[0].arguments)
                    yield from self._positive_filters(Atom(rule.head[0].predicate, terms), link)

    def _positive_filters(self, edge: Atom, link: Rule) -> Iterator[PositiveFilter]:
        """The edge must be listed, or the parent surely has as many as it may have."""
        applies = (Atom("applies", (_PARENT,)),)
        for rule in self._applied(edge):
            others = tuple(atom for atom in rule.body if atom != edge)
            listed = [Counter(atom.arguments) for atom in rule.negated]
            if rule.count and rule.count.variable == _VALUE:
                full = rule.count._replace(least=rule.count.least - 1)
                for at_most in self._applied(rule.head[0]) if full.least else ():
                    others = tuple(atom for atom in at_most.body if atom != rule.head[0])
                    if _only_about_the_parent(at_most, others) and not at_most.negated:
                        yield PositiveFilter(Rule(applies, others, count=full), link, edge)
            elif _only_about_the_parent(rule, others) and listed == [Counter(edge.arguments)]:
                yield PositiveFilter(Rule(applies, others), link, rule.negated[0])

    def _applied(self, fact: Atom) -> Iterator[Rule]:
        """The rules that read the fact, in its variables."""
        for rule, atom in self._readers.get(fact.predicate, ()):
            if shapes.is_open(atom):
                names = dict(zip(atom.arguments, fact.arguments, strict=True))
                renamed = rule.with_terms(lambda term, names=names: names.get(term, term))  # type: ignore[misc]
                count = renamed.count and renamed.count._replace(variable=names[renamed.count.variable])  # type: ignore[arg-type]
                yield replace(renamed, count=count)

    def _implied(self, facts: list[Atom]) -> dict[Atom, None]:
        found = dict.fromkeys(facts)
        for fact in facts:
            for rule in self._applied(fact):
                plain = len(rule.head) == 1 and not (rule.negated or rule.unequal)
                if plain and rule.body == (fact,) and rule.head[0] not in found:
                    found[rule.head[0]] = None
                    facts.append(rule.head[0])
        return found


def _only_about_the_parent(rule: Rule, atoms: tuple[Atom, ...]) -> bool:
    """It is a constraint with no inequality, and these atoms of it mention no other variable."""
    return rule.head == (CONTRADICTION,) and not rule.unequal and set(shapes.variables(atoms)) <= {_PARENT}


def _negative_filter(rule: Rule, parent: tuple[Term, ...], candidate: Term) -> NegativeFilter | None:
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
    rules_out = Rule((Atom("out", (*links, candidate)),), rest.body, rest.negated, rest.unequal)
    return NegativeFilter(demand, rules_out)
