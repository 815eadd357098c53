"""Removes transitivity axioms, keeping all that they imply about concepts and about individuals."""

from __future__ import annotations

from collections.abc import Callable, Iterator

from omqx.errors import RefusedError
from omqx.ir import Origin
from omqx.model.concepts import TOP, Aux, Nominal, Role, Some
from omqx.model.show import SHORT
from omqx.model.terms import Var, local_name
from omqx.normal.clausify import Clausifier
from omqx.normal.form import Atomic, Clause, DataRule, Edge, Exists, Forall, Member, NormalForm
from omqx.normal.nnf import nnf
from omqx.normal.witnesses import Witnesses

X, Y, Z = Var("x"), Var("y"), Var("z")


def remove_transitivity(
    transitive: dict[str, Origin], names: Clausifier, form_so_far: Callable[[], NormalForm]
) -> list[DataRule]:
    """Adds axioms to `names`, and returns the rules for edges between individuals."""
    form = form_so_far()
    propagator = _Propagator(transitive, names, form)
    propagator.propagate()
    rules: list[DataRule] = []
    witnesses = None
    for iri, origin in transitive.items():
        role = Role(iri)
        closed = bool(form.closed_above(role))
        if closed or form.is_queried(role):
            rules.append(DataRule(Edge(iri, X, Z), (Edge(iri, X, Y), Edge(iri, Y, Z)), origin))
        if not closed and form.is_queried(role):
            witnesses = witnesses or Witnesses(form_so_far())
            rules += _paths_through_unnamed(role, origin, witnesses, names)
    propagator.propagate()
    return rules


class _Propagator:
    """A ⊑ ∀s.B with a transitive t ⊑* s gives  A ⊑ ∀t.T,  T ⊑ ∀t.T  and  T ⊑ B."""

    def __init__(self, transitive: dict[str, Origin], names: Clausifier, form: NormalForm) -> None:
        self._names = names
        self._below: dict[Role, list[tuple[Role, Origin]]] = {}
        for iri, origin in transitive.items():
            for role in (Role(iri), Role(iri, inverse=True)):
                for sup in form.roles.above(role):
                    self._below.setdefault(sup, []).append((role, origin))
        self._carriers: dict[tuple[Role, Atomic], Aux] = {}
        self._done = 0

    def propagate(self) -> None:
        universals = self._names.universals
        for axiom in list(universals)[self._done :]:
            # With ⊤ the last edge of a path is enough, and with ⊥ the first.
            if axiom.subject != TOP and isinstance(axiom.filler, Atomic):
                for role, origin in self._below.get(axiom.role, ()):
                    carrier = self._carrier(role, axiom.filler, origin)
                    universals[Forall(axiom.subject, role, carrier, origin)] = None
        self._done = len(universals)

    def _carrier(self, role: Role, filler: Atomic, origin: Origin) -> Aux:
        if (role, filler) not in self._carriers:
            shown = SHORT.concept(filler)
            carrier = self._carriers[role, filler] = self._names.fresh(
                f"{shown} ⊓ ∀{SHORT.path(role)}.{shown}"
            )
            self._names.universals[Forall(carrier, role, carrier, origin)] = None
            self._names.clauses[Clause((carrier,), (filler,), origin)] = None
        return self._carriers[role, filler]


def _paths_through_unnamed(
    role: Role, origin: Origin, witnesses: Witnesses, names: Clausifier
) -> Iterator[DataRule]:
    """A path between individuals may leave the data: to an unnamed child and back, or on to a nominal."""
    form = witnesses.form
    directions = {
        axiom: [way for way in (role, role.inverted()) if form.roles.includes(axiom.role, way)]
        for axiom in witnesses.open_existentials
    }
    ends: dict[tuple[Role, Nominal], None] = {}
    for axiom, ways in directions.items():
        if len(ways) == 2:
            yield DataRule(Edge(role.iri, X, X), (Member(axiom.subject, X),), origin)
        if ways and witnesses.can_hold_unnamed(axiom.subject):
            for source in witnesses.sources(axiom):
                if isinstance(source, Nominal):
                    ends |= {(way, source): None for way in ways}
                elif _can_be_entered(ways, directions, witnesses):
                    raise _refusal(role, axiom)
    for way, nominal in ends:
        reaches = names.implied_by(nnf(Some(way, nominal)), origin)
        end = nominal.individual
        edge = Edge(role.iri, end, X) if way.inverse else Edge(role.iri, X, end)
        yield DataRule(edge, (Member(reaches, X),), origin)


def _can_be_entered(ways: list[Role], directions: dict[Exists, list[Role]], witnesses: Witnesses) -> bool:
    """Whether a path can come to an unnamed element before it leaves in one of the `ways`."""
    return any(
        (way in other and witnesses.may_be_unnamed(axiom))
        or (way.inverted() in other and witnesses.can_hold_unnamed(axiom.subject))
        for way in ways
        for axiom, other in directions.items()
    )


def _refusal(role: Role, axiom: Exists) -> RefusedError:
    source = axiom.origin.source
    return RefusedError(
        f"a path of the transitive property {local_name(role.iri)} may run through unnamed elements and on "
        f"to a member of a closed predicate, by {axiom.origin.text}; omqx cannot list the pairs it joins",
        source.position if source else None,
        "make one end of that query atom a constant, or a variable that is not selected",
    )
