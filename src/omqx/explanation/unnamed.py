"""Gives the elements of a stable model the unnamed witnesses that the compact rewriting compiled away."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

from omqx.normal.form import Exists
from omqx.normal.propositional import TRUE
from omqx.rewrite.compact.sat import Sat
from omqx.rewrite.compact.theory import NamedWitness, Theory
from omqx.runtime.deadline import Deadline


class Type(NamedTuple):
    """The names of an element, and those of them that it has in every model."""

    names: frozenset[int]
    certain: frozenset[int]


class Unraveller:
    """`true_globals` are the global names that hold in the stable model."""

    def __init__(self, theory: Theory, true_globals: set[int], deadline: Deadline) -> None:
        self._theory = theory
        self._globals = true_globals
        self._deadline = deadline

    def needs(self, parent: Type) -> Iterator[Exists]:
        return (axiom for trigger, axiom in self._theory.children if trigger in parent.names)

    def named_witnesses(self, parent: Type) -> list[NamedWitness]:
        """For each axiom, the witness that meets the most of the parent's demands, which is all of them."""
        best: dict[Exists, NamedWitness] = {}
        for link in sorted(self._theory.named_witnesses, key=lambda link: len(link.unless)):
            if not any((abs(literal) in parent.names) == (literal > 0) for literal in link.unless):
                best[link.axiom] = link
        return list(best.values())

    def child(self, parent: Type, axiom: Exists) -> Type:
        theory = self._theory
        down, up = theory.witnesses.demands(axiom.role)
        filler = theory.number(axiom.filler)
        wanted = [filler, *(name for cause, name in down if cause in parent.names)]
        names = self.least_type(wanted, [name for name, effect in up if effect not in parent.names])
        certain: set[int] = set()
        if theory.number(axiom.subject) in parent.certain:
            given = [filler, *(name for cause, name in down if cause in parent.certain)]
            certain = theory.anywhere.necessary(given) or set()
        return Type(names, names & certain)

    def least_type(self, wanted: list[int], forbidden: list[int]) -> frozenset[int]:
        """The saturated clauses guarantee that there is one."""
        solver = Sat(self._deadline)
        possible, implications = self._theory.unnamed.possible(wanted, set())
        for body, head, outer in implications:
            if not any((abs(literal) in self._globals) == (literal > 0) for literal in outer):
                solver.add([*(solver.literal(-name) for name in body), *map(solver.literal, head)])
        fixed = [
            *map(solver.literal, wanted),
            *(solver.literal(-name) for name in forbidden if name in possible),
        ]
        if not solver.solve(fixed):
            raise AssertionError("an element of a stable model has no unnamed witness")
        names = {TRUE}
        for name in sorted(possible - {TRUE}):
            if solver.solve([*fixed, solver.literal(-name)]):
                fixed.append(solver.literal(-name))
            else:
                names.add(name)
        return frozenset(names)
