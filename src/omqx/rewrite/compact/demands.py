"""What the axioms ask along the edge from an element to a witness.

A demand is an implication about the witness, which holds unless one of its `outer` literals is true of
the parent. Writing ¬ for a negative number:

    Frozen ⊑ ∀heldAt.Cold          ⊤ → Cold     unless ¬Frozen      the parent passes a name down
    ∃heldAt.Warm ⊑ Thawed          Warm → ⊥     unless Thawed       the witness passes one up

Where the edge may gain roles, each is a name of the witness too, which only these demands know.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable
from typing import NamedTuple

from omqx.model.concepts import Role
from omqx.normal.form import Basic, EdgeClause, NormalForm
from omqx.normal.propositional import FALSE, TRUE, Implications, Numbering
from omqx.normal.symbols import Values


class HasRole(NamedTuple):
    """The edge from the parent has this role."""

    role: Role


class Demands(NamedTuple):
    """`roles` are all that the edge can have, and `interface` the names of the parent that matter."""

    implications: Implications
    roles: frozenset[Role]
    interface: frozenset[int]


class DemandFinder:
    def __init__(self, form: NormalForm, number: Numbering) -> None:
        self._form = form
        self._number = number
        self._found: dict[Role, Demands] = {}
        # Each clause from both of its ends, by its first role. The flag is whether `near` is the parent.
        self._clauses: defaultdict[Role, list[tuple[EdgeClause, bool]]] = defaultdict(list)
        for clause in form.edge_clauses:
            self._clauses[clause.roles[0]].append((clause, True))
            self._clauses[clause.roles[0].inverted()].append((clause, False))

    def __call__(self, role: Role) -> Demands:
        if role not in self._found:
            self._found[role] = self._find(role)
        return self._found[role]

    def _find(self, start: Role) -> Demands:
        form, number, found = self._form, self._number, Implications()
        sure = set(form.roles.above(start))
        roles, clauses = self._possible(start)

        def add(
            edge: Iterable[Role], body: Iterable[Basic], head: Iterable[Basic | Role], outer: Iterable[int]
        ) -> None:
            names = [*(number(HasRole(role)) for role in edge if role not in sure), *map(number, body)]
            options = []
            for option in head:
                if option in sure:
                    return
                if isinstance(option, Values):  # Nothing puts a value in a range, so it must not lie outside.
                    names.append(number(option.complement()))
                else:
                    options.append(number(HasRole(option) if isinstance(option, Role) else option))
            literals = set(outer) - {-TRUE, FALSE}
            if TRUE not in options and TRUE not in literals:
                found.add(names, set(options) - {FALSE}, literals)

        for role in roles:
            for sup in form.roles.above(role)[1:] if role not in sure else ():
                add([role], [], [sup], [])
            for axiom in form.universals_on(role):
                add([role], [], [axiom.filler], [-number(axiom.subject)])
            for axiom in form.universals_on(role.inverted()):
                add([role], [axiom.subject], [], [number(axiom.filler)])
        for clause, from_parent in clauses:
            if from_parent:
                outer = [*(-number(concept) for concept in clause.near), *map(number, clause.then_near)]
                add(clause.roles, clause.far, clause.then_roles, outer)
            else:
                head = [*clause.then_near, *_inverted(clause.then_roles)]
                add(_inverted(clause.roles), clause.near, head, (-number(concept) for concept in clause.far))
        interface = frozenset(abs(literal) for demand in found for literal in demand.outer)
        return Demands(found, frozenset(roles), interface)

    def _possible(self, start: Role) -> tuple[dict[Role, None], list[tuple[EdgeClause, bool]]]:
        """The roles that the edge can get, and the clauses that can apply to it."""
        roles = dict.fromkeys(self._form.roles.above(start))
        applying: dict[tuple[EdgeClause, bool], None] = {}
        size = -1
        while size < (size := len(roles)):
            for clause, forwards in [pair for role in roles for pair in self._clauses.get(role, ())]:
                if all(role in roles for role in (clause.roles if forwards else _inverted(clause.roles))):
                    applying[clause, forwards] = None
                    for role in clause.then_roles if forwards else _inverted(clause.then_roles):
                        roles.update(dict.fromkeys(self._form.roles.above(role)))
        return roles, list(applying)


def _inverted(roles: Iterable[Role]) -> list[Role]:
    return [role.inverted() for role in roles]
