"""Lets the witnesses of existential axioms share the room that a limit leaves.

Among individuals a limit is one rule that counts. But where the witness of A ⊑ ∃r.B may be counted too,
it may have to be a neighbour that is there already. A limit of n has n places, and every counted neighbour
takes one. If one at a place is a witness for ∃r.B, then all at that place are:

    r(x,y), B(y), place(x,y)  →  via(x)            via(x), place(x,y)  →  r(x,y), B(y)

This is sound, since a real model has at most one neighbour at each place. It is complete too: go through
the unnamed witnesses of an element, and drop each whose place is taken already. The neighbour there does
its job. So the rest of the rewriting never counts. Only edges from unnamed elements to named ones cannot be
dropped so, and they are a blind spot.

For a limit of one, the place is the counted edge itself, and Horn axioms stay Horn. The n witnesses of
≥n r.B get n disjoint roles below r.
"""

from __future__ import annotations

from collections import defaultdict
from dataclasses import replace
from itertools import combinations

from omqx import limits
from omqx.ir import Origin
from omqx.model.concepts import BOTTOM, TOP, Aux, Nominal, Role
from omqx.model.query import Fresh
from omqx.model.show import SHORT
from omqx.normal.edges import Edges
from omqx.normal.extension import Extension, shown
from omqx.normal.form import (
    Basic,
    BlindSpot,
    DataRule,
    EdgeClause,
    Exists,
    Forall,
    Inclusion,
    Limit,
    NormalForm,
    Unequal,
    edge,
    gap_at,
)
from omqx.normal.propositional import Told
from omqx.normal.symbols import Values, is_data

X, Y, Z = Fresh("x"), Fresh("y"), Fresh("z")


def with_places(form: NormalForm, only_data: bool = False) -> NormalForm:
    """With `only_data`, all other witnesses get no places, and are a blind spot if they are unnamed."""
    if not form.limits and not form.edge_clauses and all(axiom.count == 1 for axiom in form.existentials):
        return form
    places = _Places(form)
    by_role: defaultdict[Role, list[Limit]] = defaultdict(list)
    for limit in form.limits:
        by_role[limit.role].append(limit)
        places.note_blind_spots(limit)
    for axiom in form.open_existentials:
        counting = [
            limit for role in sorted(places.edges.roles(axiom.role)) for limit in by_role.get(role, ())
        ]
        if is_data(axiom.role) or not only_data:
            places.share(axiom, [limit for limit in counting if places.can_meet(axiom, limit)])
        elif counting:
            gap = gap_at("too many unnamed witnesses to count", counting[0].origin)
            places.into.blind_spots.append(BlindSpot(frozenset({axiom.role}), False, gap))
    places.note_conjunctions()
    return places.into.form()


class _Places:
    def __init__(self, form: NormalForm) -> None:
        self.form = form
        self.into = Extension(form)
        self.edges = Edges(form)
        self._told = Told(form)
        self._has_nominals = any(isinstance(concept, Nominal) for concept in form.concluded)
        self._places: dict[Limit, tuple[Aux, list[Role]]] = {}

    def can_meet(self, axiom: Exists, limit: Limit) -> bool:
        """False if the limit never binds an element that needs the witness, or never counts the witness."""
        told = self._told
        binds = told.can_hold([axiom.subject, limit.subject], [limit.otherwise])
        return binds and (is_data(axiom.role) or told.can_hold([axiom.filler, limit.filler]))

    def _always_counts(self, limit: Limit, role: Role, filler: Basic) -> bool:
        if isinstance(limit.filler, Values):
            inside = filler == limit.filler
        else:
            inside = limit.filler == TOP or not self._told.can_hold([filler], [limit.filler])
        return inside and self.form.roles.includes(role, limit.role)

    def share(self, axiom: Exists, counting: list[Limit]) -> None:
        into, origin = self.into, axiom.origin
        for limit in list(counting):
            if axiom.count > limit.most and self._always_counts(limit, axiom.role, axiom.filler):
                into.add_clause([axiom.subject, limit.subject], [limit.otherwise], limit.origin)
                counting.remove(limit)
            elif max(axiom.count, limit.most) > limits.PLACES:
                gap = gap_at(f"counting past {limits.PLACES} against an existential axiom", limit.origin)
                into.blind_spots.append(BlindSpot(frozenset({axiom.role}), False, gap))
                counting.remove(limit)
        if not counting and axiom.count == 1:
            return
        del into.existentials[axiom]
        witnesses = [axiom]
        # Values and nominals are cases of one witness, so they must be told apart even without a limit.
        if 1 < axiom.count <= limits.PLACES and (counting or is_data(axiom.role) or self._has_nominals):
            roles = [into.fresh_role("nth", axiom.role) for _ in range(axiom.count)]
            witnesses = [replace(axiom, role=role, count=1) for role in roles]
            for role in roles:
                into.add(Inclusion(role, axiom.role, origin))
            for pair in combinations(roles, 2):
                into.add(EdgeClause((), pair, (), (), (), origin))
        for witness in witnesses:
            if not all(
                lim.most == 1 and self._always_counts(lim, axiom.role, axiom.filler) for lim in counting
            ):
                witness = replace(witness, mark=into.fresh(f"a witness in {shown(axiom.filler)}"))
            into.add(witness)
            for limit in counting:
                self._link(witness, limit, self._always_counts(limit, axiom.role, axiom.filler))

    def _link(self, axiom: Exists, limit: Limit, always_counted: bool) -> None:
        into, subject, role, filler = self.into, axiom.subject, axiom.role, axiom.filler
        origin = replace(limit.origin, text=f"{limit.origin.text}: with the witness of {axiom.origin.text}")
        meaning = f"shares ∃{SHORT.path(role)}.{shown(filler)}"
        via: Basic
        if limit.most > 1:
            for place in self._places_of(limit, subject):
                via = into.fresh(meaning)
                self._clause([subject], [role, place], [axiom.mark or filler], origin, via, downwards=True)
                self._passes_on(via, place, TOP, role, filler, origin)
            return
        if not always_counted:
            via = into.fresh(meaning)
            near, far = [subject, limit.subject], [axiom.mark or filler, limit.filler]
            self._clause(near, [role, limit.role], far, origin, via, limit.otherwise, downwards=True)
        elif limit.subject == TOP and limit.otherwise == BOTTOM:
            via = subject
        else:
            via = into.fresh(meaning)
            into.add_clause([subject, limit.subject], [via, limit.otherwise], origin)
        self._passes_on(via, limit.role, limit.filler, role, filler, origin)

    def _passes_on(
        self, via: Basic, place: Role, counted: Basic, role: Role, filler: Basic, origin: Origin
    ) -> None:
        """Whatever is at the place becomes the witness."""
        into = self.into
        if not self.form.roles.includes(place, role):
            into.add(EdgeClause(_parts(via), (place,), _parts(counted), (role,), (), origin))
        if filler in (TOP, counted):
            return
        if counted == TOP:
            into.add(Forall(via, place, filler, origin))
        else:
            self._clause([counted], [place.inverted()], [via], origin, then_near=filler)

    def _places_of(self, limit: Limit, subject: Basic) -> list[Role]:
        """Places are handed out only where a witness is needed."""
        into, origin = self.into, limit.origin
        if limit not in self._places:
            needed = into.fresh(f"has places for {SHORT.path(limit.role)}")
            places = [into.fresh_role("place", limit.role) for _ in range(limit.most)]
            self._places[limit] = needed, places
            near, far, otherwise = (
                _parts(needed, limit.subject),
                _parts(limit.filler),
                _parts(limit.otherwise),
            )
            into.add(EdgeClause(near, (limit.role,), far, tuple(places), otherwise, origin))
            for place in places:
                into.add(DataRule(None, (edge(place, X, Y), edge(place, X, Z), Unequal(Y, Z)), origin))
        needed, places = self._places[limit]
        into.add_clause([subject], [needed], origin)
        return places

    def _clause(
        self,
        near: list[Basic],
        roles: list[Role],
        far: list[Basic],
        origin: Origin,
        then_near: Basic,
        otherwise: Basic = BOTTOM,
        downwards: bool = False,
    ) -> None:
        distinct, heads = tuple(dict.fromkeys(roles)), _parts(then_near, otherwise)
        self.into.add(EdgeClause(_parts(*near), distinct, _parts(*far), (), heads, origin, downwards))

    def note_blind_spots(self, limit: Limit) -> None:
        inward = frozenset({limit.role.inverted()})
        gap = gap_at("an individual counts edges that come from unnamed elements", limit.origin)
        self.into.blind_spots.append(BlindSpot(inward, True, gap))
        if limit.role in self.edges.loops:  # An unnamed element may have to be its own parent.
            self.into.blind_spots.append(BlindSpot(inward, False, gap_at("counting with Self", limit.origin)))

    def note_conjunctions(self) -> None:
        """Two edges from an unnamed element to one individual are one edge, with the roles of both."""
        told = set(self.form.edge_clauses)
        for clause in self.into.edge_clauses:
            is_slots = not clause.then_near and not clause.then_roles and clause not in told
            if is_slots or (clause in told and self.edges.at_unnamed.issuperset(clause.roles)):
                gap = gap_at("an unnamed element may have two edges to one individual", clause.origin)
                roles = {way for role in clause.roles for way in (role, role.inverted())}
                self.into.blind_spots.append(BlindSpot(frozenset(roles), True, gap))


def _parts(*concepts: Basic) -> tuple[Basic, ...]:
    """⊤ is left out of a condition, and ⊥ out of a conclusion."""
    return tuple(concept for concept in dict.fromkeys(concepts) if concept not in (TOP, BOTTOM))
