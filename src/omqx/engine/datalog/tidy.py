"""Passes that make a program cheaper for a database, and keep its answers."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Container, Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import count

from omqx import graphs
from omqx.engine.algebra import columns
from omqx.engine.shortcuts import Shortcuts
from omqx.ir import ANSWER, Atom, Count, Rule, Var
from omqx.rules import shapes
from omqx.rules.dependencies import dependencies


def merge_equivalents(rules: Sequence[Rule], stored: Container[str], shortcuts: Shortcuts) -> list[Rule]:
    """Predicates that are copied into each other have the same rows in every model, so one is enough.

    In minimal models, which decide the answers, so has a predicate that is nothing but a copy of another.

    q(Y,X) :- p(X,Y).   p(Y,X) :- q(X,Y).   a(X) :- q(X,Y).      a(X) :- p(Y,X).   p(Y,X) :- stored q(X,Y).
    """
    copies: defaultdict[tuple[str, bool], list[tuple[str, bool]]] = defaultdict(list)
    widths = {}
    derivations = Counter(atom.predicate for rule in rules for atom in rule.head)
    for rule in rules:
        if shapes.is_copy(rule) and len(rule.body[0].arguments) <= 2:
            (head,), (body,) = rule.head, rule.body
            widths[head.predicate] = widths[body.predicate] = len(head.arguments)
            only = derivations[head.predicate] == 1 and head.predicate not in stored
            for turned in (False, True):
                source, target = (body.predicate, turned), (head.predicate, turned ^ (head[1] != body[1]))
                copies[source].append(target)
                copies[target] += [source] * only
    kept: dict[str, tuple[str, bool]] = {}
    for component in graphs.components(copies):
        first, first_turned = min(component, key=lambda node: (node[0] != ANSWER, node[0] not in stored))
        for predicate, turned in component:
            kept.setdefault(predicate, (first, turned != first_turned))
    kept = {predicate: other for predicate, other in kept.items() if other[0] != predicate}
    if not kept:
        return list(rules)
    shortcuts.took("merged")

    def renamed(atom: Atom) -> Atom:
        predicate, turned = kept.get(atom.predicate, (atom.predicate, False))
        return Atom(predicate, atom.arguments[::-1] if turned else atom.arguments)

    result = [rule.with_atoms(renamed) for rule in rules]
    facts = (Atom(predicate, columns(widths[predicate])) for predicate in kept if predicate in stored)
    result += [Rule((renamed(atom),), (atom,)) for atom in facts]
    return [rule for rule in dict.fromkeys(result) if rule.among or set(rule.head).isdisjoint(rule.body)]


def split_bodies(rules: Sequence[Rule], shortcuts: Shortcuts) -> Iterator[Rule]:
    """A database plans a join of hundreds of tables badly, or not at all.

    h(X) :- a(X), r(X,Y), b(Y), c(X).      part(X) :- a(X), r(X,Y), b(Y).   h(X) :- part(X), c(X).
    """
    numbers = count()
    for rule in rules:
        while len(rule.body) > shortcuts.long_body:
            shortcuts.took("split-body")
            rest, first = list(rule.body), list[Atom]()
            while len(first) < shortcuts.long_body:
                bound = set(shapes.variables(first))
                joined = (index for index, atom in enumerate(rest) if not bound.isdisjoint(atom.arguments))
                first.append(rest.pop(next(joined, 0)))
            rule = replace(rule, body=tuple(rest))
            later = shapes.variables(rule.atoms, rule.unequal)
            part = Atom(f"part:{next(numbers)}", tuple(v for v in shapes.variables(first) if v in later))
            yield Rule((part,), tuple(first))
            rule = replace(rule, body=(part, *rest))
        yield rule


def chosen_edges(rules: Iterable[Rule]) -> dict[tuple[str, int], None]:
    """The binary predicates that a choice among common candidates fills, with the place of the candidate."""
    copies = defaultdict(list)
    start = []
    for rule in rules:
        if rule.among and len((head := rule.head[0]).arguments) == 2:
            if head.arguments[1] not in (bound := shapes.variables(rule.body)):
                start += [(head.predicate, 1)] * set(bound).isdisjoint(shapes.variables(rule.among))
        elif shapes.is_copy(rule):
            for place, term in enumerate(rule.body[0].arguments):
                copies[rule.body[0].predicate, place].append(
                    (rule.head[0].predicate, rule.head[0].arguments.index(term))
                )
    return graphs.reachable(start, copies)


def split_at_candidates(rules: Sequence[Rule], shortcuts: Shortcuts) -> Iterator[Rule]:
    """What a rule asks of the candidate alone gets a predicate, which candidates can then have in common.

    h(X,K) :- at(X,Y), r(Y,Z), s(Z,K).      h(X,K) :- at(X,Y), beyond(Y,K).   beyond(Y,K) :- r(Y,Z), s(Z,K).

    Nothing else may join on K, or else the new predicate could be much larger than the join.
    """
    edges, numbers = chosen_edges(rules), count()
    for rule in (queue := list(rules)):
        ends = ((a, place) for a in rule.body for place in (0, 1) if (a.predicate, place) in edges)
        for edge, place in ends if len(rule.body) > 2 else ():
            candidate = edge.arguments[place]
            others = [atom for atom in rule.body if edge.arguments[1 - place] not in atom.arguments]
            links = defaultdict[Var, list[Var]](list)
            for atom in others:
                for variable in shapes.variables([atom]):
                    links[variable] += shapes.variables([atom])
            reached = graphs.reachable(shapes.variables([Atom("", (candidate,))]), links)
            beyond = [atom for atom in others if not reached.keys().isdisjoint(atom.arguments)]
            rest = replace(rule, body=tuple(atom for atom in rule.body if atom not in beyond))
            kept = tuple(v for v in reached if v in shapes.variables(rest.atoms, rest.unequal))
            if len(kept) < len(reached) and set(kept).intersection(shapes.variables(rest.body)) == {
                candidate
            }:
                shortcuts.took("split-at-candidate")
                part = Atom(f"beyond:{next(numbers)}", kept)
                queue += [Rule((part,), tuple(beyond)), replace(rest, body=(*rest.body, part))]
                break
        else:
            yield rule


def count_pairs(rules: Sequence[Rule], shortcuts: Shortcuts) -> Iterator[Rule]:
    """Where guesses can add to the atoms, a count is one clause and an inequality one for each pair.

    :- a(X), r(X,Y), r(X,Z), Y != Z.      :- a(X), 2 { Y: r(X,Y) }.
    """
    guessed = [a.predicate for rule in rules if not shapes.is_horn(rule) for a in rule.head]
    uncertain = graphs.reachable(guessed, graphs.reversed_edges(dependencies(rules)))
    for rule in rules:
        counting = as_count(rule)
        if counting and counting.count and any(atom.predicate in uncertain for atom in counting.count.atoms):
            shortcuts.took("counted")
            yield counting
        else:
            yield rule


def as_count(rule: Rule) -> Rule | None:
    """The rule with a count of two, if its inequality is between two like sets of atoms."""
    if len(rule.unequal) != 1 or rule.count or rule.among:
        return None
    first, second = pair = rule.unequal[0]
    own, mirrored = ([atom for atom in rule.body if term in atom.arguments] for term in pair)
    if (
        isinstance(first, Var)
        and isinstance(second, Var)
        and first != second
        and set(pair).isdisjoint(shapes.variables(rule.head + rule.negated))
        and {atom.replacing(first, second) for atom in own} == set(mirrored)
        and set(own).isdisjoint(mirrored)
    ):
        body = tuple(atom for atom in rule.body if atom not in own and atom not in mirrored)
        return replace(rule, body=body, unequal=(), count=Count(2, first, tuple(own)))
    return None
