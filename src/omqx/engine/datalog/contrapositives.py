"""The rules of a program turned around, which derive what cannot hold.

    :- cold(Y), warm(Y).      not:cold(Y) :- warm(Y).

They hold in every classical model, where not:p is the complement of p.
"""

from __future__ import annotations

from collections.abc import Container, Iterable, Iterator

from omqx.engine.datalog.prepare import CONTRADICTION
from omqx.ir import Atom, Rule
from omqx.rules import shapes

# The candidates of all large choices.
CANDIDATE = "candidate:"


def complement(atom: Atom) -> Atom:
    return Atom(f"not:{atom.predicate}", atom.arguments)


def contrapositives(rules: Iterable[Rule], uncertain: Container[str]) -> Iterator[Rule]:
    """Unit propagation on classes. A role would have too many pairs that it does not hold of."""
    for rule in rules:
        if rule.count or (failing := failing_heads(rule)) is None:
            continue
        for atom in rule.body:
            if atom.predicate in uncertain and len(atom.arguments) <= 1:
                body = (*(other for other in rule.body if other != atom), *failing)
                if not set(shapes.variables([atom])) <= set(shapes.variables(body)):
                    body = (*body, Atom(CANDIDATE, atom.arguments))
                yield Rule((complement(atom),), body, rule.negated, rule.unequal)
        for head in rule.head if len(rule.head) > 1 else ():
            others = tuple(other for other in failing if other != complement(head))
            yield Rule((head,), rule.body + others, rule.negated, rule.unequal)


def failing_heads(rule: Rule) -> tuple[Atom, ...] | None:
    if any(len(atom.arguments) > 1 for atom in rule.head):
        return None
    return tuple(complement(atom) for atom in rule.head if atom != CONTRADICTION)
