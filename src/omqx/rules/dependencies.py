"""The dependency graph of a program: which predicates the rules of each predicate read."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable

from omqx.ir import Rule


def dependencies(rules: Iterable[Rule]) -> dict[str, list[str]]:
    """For each derived predicate, those in the conditions of its rules."""
    edges: defaultdict[str, list[str]] = defaultdict(list)
    for rule in rules:
        for head in rule.head:
            edges[head.predicate] += [atom.predicate for atom in rule.needs + rule.negated + rule.among]
    return dict(edges)
