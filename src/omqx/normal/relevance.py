"""Drops the axioms that cannot matter to the query, whatever the data."""

from __future__ import annotations

from collections import defaultdict
from dataclasses import replace

from omqx.model.concepts import BOTTOM, Nominal, Role
from omqx.normal.form import Basic, Clause, Forall, Member, NormalForm


def relevant_part(form: NormalForm) -> NormalForm:
    """A name is relevant if it can help to derive an answer or a contradiction.

    All the others can be made true everywhere, which satisfies each axiom that concludes one.
    """
    concluding: defaultdict[Basic, list[Clause | Forall]] = defaultdict(list)
    for clause in form.clauses:
        for head in clause.head or (BOTTOM,):
            concluding[head].append(clause)
    for universal in form.universals:
        concluding[universal.filler].append(universal)
    queue: list[Basic] = [BOTTOM, *(flag.concept for flag in form.flags)]
    queue += [concept for concept in form.concepts if isinstance(concept, Nominal) or form.is_closed(concept)]
    queue += [atom.concept for rule in form.rules for atom in rule.body if isinstance(atom, Member)]
    relevant: set[Basic] = set()
    constrained: set[Role] = set()
    waiting = list(form.existentials)
    while queue:
        while queue:
            concept = queue.pop()
            if concept in relevant:
                continue
            relevant.add(concept)
            for axiom in concluding.get(concept, ()):
                if isinstance(axiom, Forall):
                    queue.append(axiom.subject)
                    constrained |= {axiom.role, axiom.role.inverted()}
                elif relevant.issuperset(axiom.head):
                    queue += axiom.body
        # An element can be its own witness if nothing looks at the edge or at the filler.
        idle = []
        for existential in waiting:
            role = existential.role
            looked_at = form.is_queried(role) or form.closed_above(role)
            if (
                looked_at
                or existential.filler in relevant
                or not constrained.isdisjoint(form.roles.above(role))
            ):
                queue.append(existential.subject)
            else:
                idle.append(existential)
        waiting = idle
    dropped = set(waiting)
    return replace(
        form,
        clauses=tuple(clause for clause in form.clauses if relevant.issuperset(clause.head)),
        universals=tuple(axiom for axiom in form.universals if axiom.filler in relevant),
        existentials=tuple(axiom for axiom in form.existentials if axiom not in dropped),
    )
