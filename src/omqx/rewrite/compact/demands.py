"""What the axioms ask along the edge from an element to a witness.

A demand is an implication about the witness, which holds unless one of its `outer` literals is true of
the parent. Writing ¬ for a negative number:

    Frozen ⊑ ∀heldAt.Cold          ⊤ → Cold     unless ¬Frozen      the parent passes a name down
    ∃heldAt.Warm ⊑ Thawed          Warm → ⊥     unless Thawed       the witness passes one up

Where the edge may gain roles, each is a name of the witness too, which only these demands know.
"""

from __future__ import annotations

from collections import defaultdict
from functools import cache
from typing import NamedTuple

from omqx.model.concepts import Role
from omqx.normal.form import EdgeClause, NormalForm
from omqx.normal.propositional import FALSE, TRUE, Implication, Implications, Numbering
from omqx.normal.symbols import Values


class HasRole(NamedTuple):
    """The edge from the parent has this role."""

    role: Role


class Demands(NamedTuple):
    """`interface` are the names of the parent that matter."""

    implications: Implications
    interface: frozenset[int]


class _Part(NamedTuple):
    """An axiom as seen along an edge from the parent: a demand, with the roles of the edge still apart."""

    roles: tuple[Role, ...]
    then_roles: tuple[Role, ...]
    demand: Implication


class DemandFinder:
    def __init__(self, form: NormalForm, number: Numbering) -> None:
        self._form = form
        self._number = number
        self._clauses: defaultdict[Role, list[tuple[EdgeClause, bool]]] = defaultdict(list)
        for clause in form.edge_clauses:
            self._clauses[clause.roles[0]].append((clause, True))
            if not clause.downwards:
                self._clauses[clause.roles[0].inverted()].append((clause, False))
        self.along = cache(self._along)
        self.roles = cache(self._roles)
        self._parts = cache(self._parts_on)
        self._gains = cache(self._gains_of)

    def _roles(self, start: Role) -> dict[Role, None]:
        """All that an edge can get."""
        roles = dict.fromkeys(self._form.roles.above(start))
        size = -1
        while size < (size := len(roles)):
            for needed, gained in [gain for role in roles for gain in self._gains(role)]:
                if roles.keys() >= needed:
                    roles |= gained
        return roles

    def _gains_of(self, role: Role) -> list[tuple[frozenset[Role], dict[Role, None]]]:
        gains: defaultdict[frozenset[Role], dict[Role, None]] = defaultdict(dict)
        for clause, forwards in self._clauses.get(role, ()):
            for gain in _seen(clause.then_roles, forwards):
                gains[frozenset(_seen(clause.roles, forwards))] |= dict.fromkeys(self._form.roles.above(gain))
        return list(gains.items())

    def _along(self, start: Role) -> Demands:
        number, found = self._number, Implications()
        sure, roles = set(self._form.roles.above(start)), self.roles(start)
        names = {role: number(HasRole(role)) for role in roles if role not in sure}
        for role, name in names.items():
            for sup in self._form.roles.above(role)[1:]:
                if sup not in sure:
                    found.add([name], [names[sup]])
        for edge, gains, (body, head, outer) in (part for role in roles for part in self._parts(role)):
            if all(role in roles for role in edge) and sure.isdisjoint(gains):
                conditions = body.union([names[role] for role in edge if role not in sure])
                found.add(conditions, head.union([names[role] for role in gains]), outer)
        return Demands(found, frozenset(abs(literal) for demand in found for literal in demand.outer))

    def _parts_on(self, role: Role) -> list[_Part]:
        """Those that have it as their first role."""
        form, parts = self._form, []

        def add(clause: EdgeClause, forwards: bool) -> None:
            parent, child = (clause.near, clause.far) if forwards else (clause.far, clause.near)
            outer = {-self._number(concept) for concept in parent}
            body, head = set(map(self._number, child)), set()
            for concept in clause.then_near:
                if forwards:
                    outer.add(self._number(concept))
                elif isinstance(concept, Values):  # Nothing puts a value in a range. It must not lie outside.
                    body.add(self._number(concept.complement()))
                else:
                    head.add(self._number(concept))
            if TRUE not in head | outer:
                demand = Implication(
                    frozenset(body), frozenset(head - {FALSE}), frozenset(outer - {-TRUE, FALSE})
                )
                parts.append(_Part(_seen(clause.roles, forwards), _seen(clause.then_roles, forwards), demand))

        for way in (role, role.inverted()):
            for a in form.universals_on(way):
                add(EdgeClause((), (way.inverted(),), (a.subject,), (), (a.filler,), a.origin), way != role)
        for clause, forwards in self._clauses.get(role, ()):
            add(clause, forwards)
        return parts


def _seen(roles: tuple[Role, ...], forwards: bool) -> tuple[Role, ...]:
    return roles if forwards else tuple(role.inverted() for role in roles)
