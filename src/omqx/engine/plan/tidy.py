"""Passes that make a program cheaper for a database, and keep its answers."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Container, Iterator, Sequence
from dataclasses import replace
from itertools import count

from omqx.engine.algebra import columns
from omqx.engine.plan import graphs, shapes
from omqx.engine.shortcuts import Shortcuts
from omqx.ir import ANSWER, Atom, Rule


def merge_equivalents(rules: Sequence[Rule], stored: Container[str], shortcuts: Shortcuts) -> list[Rule]:
    """Predicates that are copied into each other have the same rows in every model, so one is enough.

    q(Y,X) :- p(X,Y).   p(Y,X) :- q(X,Y).   a(X) :- q(X,Y).      a(X) :- p(Y,X).   p(Y,X) :- stored q(X,Y).
    """
    copies: defaultdict[tuple[str, bool], list[tuple[str, bool]]] = defaultdict(list)
    widths = {}
    for rule in rules:
        if shapes.is_copy(rule) and len(rule.body[0].arguments) <= 2 and rule.head[0].predicate != ANSWER:
            (head,), (body,) = rule.head, rule.body
            widths[head.predicate] = len(head.arguments)
            for turned in (False, True):
                copies[body.predicate, turned].append((head.predicate, turned ^ (head[1] != body[1])))
    kept: dict[str, tuple[str, bool]] = {}
    for component in graphs.components(copies):
        first, first_turned = component[0]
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
