"""Which roles the edge to an unnamed witness can have.

It starts with the role of its existential axiom and those above. Under ≤n it may have to serve as the
witness of other axioms too, of either of its ends, and then has their roles as well.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable
from functools import cached_property

from omqx.model.concepts import Role
from omqx.normal.form import NormalForm, both_ways


class Edges:
    """All of it errs on the side of "can". It is for a form that has no places yet."""

    def __init__(self, form: NormalForm) -> None:
        self._form = form
        starts = dict.fromkeys(axiom.role for axiom in form.open_existentials)
        self._roles = {start: set(form.roles.above(start)) for start in starts}
        counted = {at_most.role for at_most in form.at_most_axioms}
        # For each counted role, what an edge that has it can gain.
        self._gains: defaultdict[Role, set[Role]] = defaultdict(set)
        size = -1
        while counted and size < (size := sum(map(len, self._roles.values()))):
            for start, roles in self._roles.items():
                for role in roles & counted:
                    self._gains[role].update(form.roles.above(start))
            for roles in self._roles.values():
                roles |= self._gained(roles)

    def _gained(self, roles: set[Role]) -> set[Role]:
        forwards = (gain for role in roles for gain in self._gains.get(role, ()))
        backwards = (gain.inverted() for role in roles for gain in self._gains.get(role.inverted(), ()))
        return {*forwards, *backwards}

    def roles(self, start: Role) -> set[Role]:
        return self._roles[start]

    def is_mixed(self, start: Role) -> bool:
        return len(self._roles[start]) > len(self._form.roles.above(start))

    def can_have(self, roles: Iterable[Role]) -> bool:
        """Whether one edge to an unnamed witness can have all of them."""
        wanted = set(roles)
        return any(wanted <= possible for possible in self._roles.values())

    @cached_property
    def loops(self) -> frozenset[Role]:
        """The roles that can lead from an unnamed element to itself."""
        form = self._form
        found = set(
            both_ways(
                sup
                for iri, name in form.loops
                if name in form.concluded
                for sup in form.roles.above(Role(iri))
            )
        )
        while more := both_ways(self._gained(found)) - found:
            found |= more
        return frozenset(found)

    @cached_property
    def at_unnamed(self) -> frozenset[Role]:
        """The roles that an unnamed element can have at all, in either direction."""
        return both_ways(role for roles in self._roles.values() for role in roles) | self.loops
