"""What an edge from an element to itself implies, as clauses over the names of ∃r.Self.

An unnamed element has no edges in the program, so every axiom on edges is repeated with both ends the same.
"""

from __future__ import annotations

from omqx.ir import Origin
from omqx.model.concepts import TOP, Role
from omqx.model.show import SHORT
from omqx.normal.edges import Edges
from omqx.normal.extension import Extension
from omqx.normal.form import EdgeClause, Exists, NormalForm


def with_loop_clauses(form: NormalForm, edges: Edges) -> NormalForm:
    """`edges` are those of the form before it got places."""
    if not edges.loops:
        return form
    into = Extension(form)
    waiting = [
        *(EdgeClause((a.subject,), (a.role,), (), (), (a.filler,), a.origin) for a in form.universals),
        *(EdgeClause((), (a.sub,), (), (a.sup,), (), a.origin) for a in form.inclusions),
        *form.edge_clauses,
    ]
    looping = {role.iri for role in edges.loops}
    while ready := [clause for clause in waiting if all(role.iri in looping for role in clause.roles)]:
        waiting = [clause for clause in waiting if not all(role.iri in looping for role in clause.roles)]
        for clause in ready:
            body = [*clause.near, *clause.far, *map(into.loop, clause.roles)]
            into.add_clause(body, [*clause.then_near, *map(into.loop, clause.then_roles)], clause.origin)
            looping.update(role.iri for role in clause.then_roles)
    for iri, name in into.loops.items():
        if iri in looping and form.is_closed_role(iri):  # Only an individual can have such an edge.
            origin = Origin(f"∃{SHORT.name(iri)}.Self")
            into.add(Exists(name, Role(iri), TOP, origin))
    return into.form()
