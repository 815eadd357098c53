"""Settles case splits once, at translation time, where the solver would do so for each individual.

A ⊑ B1 ⊔ … ⊔ Bn      the clauses give C from A, whichever Bi holds
───────────────────────────────────────────────────────────────────
                             A ⊑ C
"""

from __future__ import annotations

from dataclasses import replace

from omqx.model.concepts import Aux, Name
from omqx.rewrite.compact.budget import Meter
from omqx.rewrite.compact.theory import Theory
from omqx.runtime.deadline import Deadline


def settle_cases(theory: Theory, deadline: Deadline) -> None:
    splits = {clause.body: clause.origin for clause in theory.form.clauses if len(clause.head) > 1}
    if not splits:
        return
    from omqx.rewrite.compact.sat import Sat

    solver = Sat(Meter(deadline))
    for clause in theory.valid:
        solver.add(map(solver.literal, clause))
    concepts = {
        solver.literal(name): name
        for name, thing in enumerate(theory.number.things)
        if isinstance(thing, Name | Aux) and name not in theory.c_names
    }
    for body, source in splits.items():
        origin = replace(source, text=f"{source.text}: what holds in every case")
        given = list(map(theory.number, body))
        assumed = list(map(solver.literal, given))
        solver.prefer([-literal for literal in concepts])
        if not solver.solve(assumed):
            continue
        known = theory.anywhere.necessary(given) or set()
        candidates = {n for n in solver.model() if n in concepts and concepts[n] not in known}
        while candidates:
            candidates.remove(literal := min(candidates))
            if solver.solve([*assumed, -literal]):
                candidates &= solver.model()
            elif not theory.entails(clause := frozenset([concepts[literal], *(-name for name in given)])):
                theory.add(clause, origin)
