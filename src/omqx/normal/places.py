"""Lets the witnesses of existential axioms share the room that an at-most restriction leaves.

Among individuals, ≤n is one rule that counts. But where the witness of A ⊑ ∃r.B may be counted too,
it may have to be a neighbour that is there already. So ≤n has n places, and every counted neighbour
takes one. If one at a place is a witness for ∃r.B, then all at that place are:

    r(x,y), B(y), place(x,y)  →  via(x)            via(x), place(x,y)  →  r(x,y), B(y)

This is sound, since a real model has at most one neighbour at each place. It is complete too: go through
the unnamed witnesses of an element, and drop each whose place is taken already. The neighbour there does
its job. So the rest of the rewriting never counts. Only edges from unnamed elements to named ones cannot be
dropped so, and they are a blind spot.

For ≤1, the place is the counted edge itself, and Horn axioms stay Horn. The n witnesses of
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
    AtMost,
    Basic,
    BlindSpot,
    DataRule,
    EdgeClause,
    Exists,
    Forall,
    Inclusion,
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
    if (
        not form.at_most_axioms
        and not form.edge_clauses
        and all(axiom.count == 1 for axiom in form.existentials)
    ):
        return form
    places = _Places(form)
    by_role: defaultdict[Role, list[AtMost]] = defaultdict(list)
    for at_most in form.at_most_axioms:
        by_role[at_most.role].append(at_most)
        places.note_blind_spots(at_most)
    for axiom in form.open_existentials:
        counting = [
            at_most for role in sorted(places.edges.roles(axiom.role)) for at_most in by_role.get(role, ())
        ]
        if is_data(axiom.role) or not only_data:
            places.share(axiom, [at_most for at_most in counting if places.can_meet(axiom, at_most)])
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
        self._places: dict[AtMost, tuple[Aux, list[Role]]] = {}

    def can_meet(self, axiom: Exists, at_most: AtMost) -> bool:
        """False if the restriction never binds an element that needs the witness, or never counts it."""
        told = self._told
        binds = told.can_hold([axiom.subject, at_most.subject], [at_most.otherwise])
        return binds and (is_data(axiom.role) or told.can_hold([axiom.filler, at_most.filler]))

    def _always_counts(self, at_most: AtMost, role: Role, filler: Basic) -> bool:
        if isinstance(at_most.filler, Values):
            inside = filler == at_most.filler
        else:
            inside = at_most.filler == TOP or not self._told.can_hold([filler], [at_most.filler])
        return inside and self.form.roles.includes(role, at_most.role)

    def share(self, axiom: Exists, counting: list[AtMost]) -> None:
        into, origin = self.into, axiom.origin
        for at_most in list(counting):
            if axiom.count > at_most.most and self._always_counts(at_most, axiom.role, axiom.filler):
                into.add_clause([axiom.subject, at_most.subject], [at_most.otherwise], at_most.origin)
                counting.remove(at_most)
            elif max(axiom.count, at_most.most) > limits.PLACES:
                gap = gap_at(f"counting past {limits.PLACES} against an existential axiom", at_most.origin)
                into.blind_spots.append(BlindSpot(frozenset({axiom.role}), False, gap))
                counting.remove(at_most)
        if not counting and axiom.count == 1:
            return
        del into.existentials[axiom]
        witnesses = [axiom]
        # Values and nominals are cases of one witness, so they must be told apart even if nothing counts.
        if 1 < axiom.count <= limits.PLACES and (counting or is_data(axiom.role) or self._has_nominals):
            roles = [into.fresh_role("nth", axiom.role) for _ in range(axiom.count)]
            witnesses = [replace(axiom, role=role, count=1) for role in roles]
            for role in roles:
                into.add(Inclusion(role, axiom.role, origin))
            for pair in combinations(roles, 2):
                into.add(EdgeClause((), pair, (), (), (), origin))
        for witness in witnesses:
            if not all(
                other.most == 1 and self._always_counts(other, axiom.role, axiom.filler) for other in counting
            ):
                witness = replace(witness, mark=into.fresh(f"a witness in {shown(axiom.filler)}"))
            into.add(witness)
            for at_most in counting:
                self._link(witness, at_most, self._always_counts(at_most, axiom.role, axiom.filler))

    def _link(self, axiom: Exists, at_most: AtMost, always_counted: bool) -> None:
        into, subject, role, filler = self.into, axiom.subject, axiom.role, axiom.filler
        origin = replace(
            at_most.origin, text=f"{at_most.origin.text}: with the witness of {axiom.origin.text}"
        )
        meaning = f"shares ∃{SHORT.path(role)}.{shown(filler)}"
        via: Basic
        if at_most.most > 1:
            for place in self._places_of(at_most, subject):
                via = into.fresh(meaning)
                self._clause([subject], [role, place], [axiom.mark or filler], origin, via, downwards=True)
                self._passes_on(via, place, TOP, role, filler, origin)
            return
        if not always_counted:
            via = into.fresh(meaning)
            near, far = [subject, at_most.subject], [axiom.mark or filler, at_most.filler]
            self._clause(near, [role, at_most.role], far, origin, via, at_most.otherwise, downwards=True)
        elif at_most.subject == TOP and at_most.otherwise == BOTTOM:
            via = subject
        else:
            via = into.fresh(meaning)
            into.add_clause([subject, at_most.subject], [via, at_most.otherwise], origin)
        self._passes_on(via, at_most.role, at_most.filler, role, filler, origin)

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

    def _places_of(self, at_most: AtMost, subject: Basic) -> list[Role]:
        """Places are handed out only where a witness is needed."""
        into, origin = self.into, at_most.origin
        if at_most not in self._places:
            needed = into.fresh(f"has places for {SHORT.path(at_most.role)}")
            places = [into.fresh_role("place", at_most.role) for _ in range(at_most.most)]
            self._places[at_most] = needed, places
            near, far, otherwise = (
                _parts(needed, at_most.subject),
                _parts(at_most.filler),
                _parts(at_most.otherwise),
            )
            into.add(EdgeClause(near, (at_most.role,), far, tuple(places), otherwise, origin))
            for place in places:
                into.add(DataRule(None, (edge(place, X, Y), edge(place, X, Z), Unequal(Y, Z)), origin))
        needed, places = self._places[at_most]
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

    def note_blind_spots(self, at_most: AtMost) -> None:
        inward = frozenset({at_most.role.inverted()})
        gap = gap_at("an individual counts edges that come from unnamed elements", at_most.origin)
        self.into.blind_spots.append(BlindSpot(inward, True, gap))
        if at_most.role in self.edges.loops:  # An unnamed element may have to be its own parent.
            self.into.blind_spots.append(
                BlindSpot(inward, False, gap_at("counting with Self", at_most.origin))
            )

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
