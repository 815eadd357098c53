"""Existential axioms, and the cases in which their witness has to be an individual.

Take Parcel ⊑ ∃heldAt.Place and Frozen ⊑ ∀heldAt.Depot, with Depot closed. The witness of a frozen parcel
is a Depot, which no unnamed element can be. So the axiom gets a case: a new name of the parent, which says
"my witness is a listed Depot". The marking learns when it holds, and an individual then chooses one:

    listed(X) :- Parcel(X), Frozen(X).      1 { witness(X,Y) : Depot(Y) } 1 :- listed(X).

A nominal and a single data value are cases likewise. Where no case holds, the witness is unnamed.
"""

from __future__ import annotations

from collections.abc import Collection, Iterator
from dataclasses import dataclass, field, replace
from itertools import combinations

from omqx.ir import Atom, Origin, Rule
from omqx.model.concepts import TOP, Name, Nominal, Role
from omqx.model.terms import Literal
from omqx.normal.form import Edge, Exists, Gap, Member, edge
from omqx.normal.propositional import TRUE, Implication, Implications
from omqx.normal.symbols import is_data
from omqx.rewrite.compact.demands import Demands
from omqx.rewrite.compact.theory import Theory
from omqx.rewrite.writer import Item, has_predicate
from omqx.rules.predicates import X, Y, Z

# Where a named witness is found. A closed role stands for the subjects of its facts.
WitnessSource = Nominal | Literal | Name | Role


@dataclass(eq=False)
class Case:
    """Whatever has the local `name` takes the witnesses of `existential` from the `sources`.

    `nested` is set once an unnamed element may do so.
    """

    existential: Existential
    name: int
    sources: tuple[WitnessSource, ...]
    label: str
    nested: bool = False
    met: dict[frozenset[int], int] = field(default_factory=dict)

    @property
    def only(self) -> Nominal | Literal | None:
        """The witness itself, if there is no choice."""
        first = self.sources[0]
        single = len(self.sources) == 1 and self.existential.axiom.count == 1
        return first if single and isinstance(first, Nominal | Literal) else None


class Existential:
    """An existential restriction, with the ways to find its witness.

    `cases` are by the c-name that makes them necessary.
    Unless `may_be_unnamed`, it has one case, which always holds. A data value has `values` in place of
    the theory's clauses. `blind` and `blind_if_named` say why an edge at an unnamed element is a blind spot.
    """

    def __init__(self, theory: Theory, axiom: Exists, stem: str) -> None:
        self.theory = theory
        self.axiom = axiom
        self.subject, self.filler = theory.number(axiom.subject), theory.number(axiom.filler)
        # What the witness starts with.
        self.given = [self.filler, *([theory.number(axiom.mark)] if axiom.mark else [])]
        self.stem = stem
        self.cases: dict[int, Case] = {}
        self.may_be_unnamed = True
        self.values: Implications | None = None
        self.blind: Gap | None = None
        self.blind_if_named: Gap | None = None

    @property
    def demands(self) -> Demands:
        return self.theory.demands.along(self.axiom.role)

    @property
    def start(self) -> list[Implication]:
        return [Implication(frozenset({TRUE}), frozenset({name})) for name in self.given]

    @property
    def roles(self) -> Collection[Role]:
        """All that the edge to the witness can have."""
        return self.theory.demands.roles(self.axiom.role)

    def origin(self, aspect: str) -> Origin:
        return replace(self.axiom.origin, text=f"{self.axiom.origin.text}: {aspect}")

    def settle_source(self) -> None:
        """Notices if every witness has a c-name."""
        theory = self.theory
        universals = theory.form.universals_above(self.axiom.role)
        always = [theory.number(a.filler) for a in universals if a.subject in (TOP, self.axiom.subject)]
        certain = theory.anywhere.necessary([self.filler, *always]) or set()
        if found := sorted(certain & theory.nominals) or sorted(certain & theory.c_names):
            self.may_be_unnamed = False
            self.cases[found[0]] = Case(self, self.subject, self._sources(found[:1]), self.stem)

    def case_for(self, c_name: int) -> Case:
        """Several witnesses may each have another c-name, so they have one case for all."""
        several = self.axiom.count > 1
        key = TRUE if several else c_name
        if key not in self.cases:
            label = f"{self.stem}_case{len(self.cases) + 1}" if self.cases else self.stem
            sources = self._sources(self._all_c_names() if several else [c_name])
            kind = "listed" if isinstance(sources[0], Name | Role) or several else "named"
            self.cases[key] = Case(self, self.theory.local_name(f"{kind}_witness{label}"), sources, label)
        return self.cases[key]

    def _all_c_names(self) -> list[int]:
        theory = self.theory
        if self.values is not None:
            return sorted(theory.c_names & self.values.possible([])[0])
        return [
            name
            for name in sorted(theory.c_names)
            if isinstance(thing := theory.number.things[name], Role) or thing in theory.form.concluded
        ]

    def _sources(self, names: list[int]) -> tuple[WitnessSource, ...]:
        things = (self.theory.number.things[name] for name in names)
        return tuple(thing for thing in things if isinstance(thing, WitnessSource))


class WitnessRules:
    """Writes the rules by which an individual takes a named witness."""

    def __init__(self, theory: Theory) -> None:
        self._theory = theory
        self._writer = theory.writer

    def write(self, head: list[Item], body: list[Item], origin: Origin) -> None:
        self._theory.witness_rules += self._writer.rule(head, body, origin)

    def candidates(self, case: Case, origin: Origin) -> Atom:
        """An atom that holds of each Y in a source."""
        if len(case.sources) == 1 and isinstance(case.sources[0], Name):
            return self._writer.atom(Member(case.sources[0], Y))
        candidate = Atom(f"candidate{case.label}", (Y,))
        for source in case.sources:
            if isinstance(source, Literal):
                self.write([candidate.replacing(Y, source)], [], origin)
            else:
                self.write(
                    [candidate],
                    [edge(source, Y, Z) if isinstance(source, Role) else Member(source, Y)],
                    origin,
                )
        return candidate

    def draw_edge(self, case: Case) -> None:
        existential = case.existential
        axiom, origin = existential.axiom, existential.origin("a witness among the individuals")
        parent = self._theory.item(case.name)
        if isinstance(case.only, Literal):  # Its cell lies inside the filler.
            self.write([Edge(axiom.role.iri, X, case.only)], [parent], origin)
        elif case.only:
            self.write([edge(axiom.role, X, case.only.individual)], [parent], origin)
            self.write([Member(axiom.filler, case.only.individual)], [parent], origin)
        else:
            self.choose_edge(axiom, case.label, parent, self.candidates(case, origin), origin, case.sources)

    def choose_edge(
        self,
        axiom: Exists,
        label: str,
        parent: Item,
        candidate: Atom,
        origin: Origin,
        sources: tuple[WitnessSource, ...] = (),
    ) -> Atom:
        """{ witness(X, Y) : candidate } :- parent(X).   r(X, Y), B(Y) :- witness(X, Y)."""
        writer = self._writer
        witness = Atom(f"{'value_' * is_data(axiom.role)}witness{label}", (X, Y))
        wanted: list[Item] = [edge(axiom.role, X, Y), Member(axiom.filler, Y)]
        known = (
            tuple(map(writer.atom, wanted[: 1 if axiom.filler == TOP else 2]))
            if not isinstance(axiom.filler, Nominal)
            else (writer.atom(edge(axiom.role, X, axiom.filler.individual)),)
        )
        if not has_predicate(parent):
            self.write([needed := Atom(f"needs{label}", (X,))], [parent], origin)
            parent = needed
        self.choose(witness, writer.atom(parent), candidate, axiom.count, origin, sources, known)
        for item in wanted:
            if not (has_predicate(item) and writer.atom(item) == candidate):
                self.write([item], [witness], origin)
        return witness

    def choose(
        self,
        chosen: Atom,
        body: Atom,
        candidate: Atom,
        count: int,
        origin: Origin,
        sources: tuple[WitnessSource, ...] = (),
        known: tuple[Atom, ...] = (),
    ) -> None:
        rules = self._theory.witness_rules
        constants = [
            s.individual if isinstance(s, Nominal) else s for s in sources if isinstance(s, Nominal | Literal)
        ]
        if constants and len(constants) == len(sources):
            rules += _among_constants(chosen, body, constants, count, origin)
        else:
            unless = known if count == 1 else ()
            rules.append(
                Rule(
                    (chosen,),
                    (body,),
                    choice=True,
                    among=(candidate,),
                    unless=unless,
                    origin=origin,
                    how_many=count,
                )
            )


def _among_constants(
    chosen: Atom, body: Atom, constants: list[str | Literal], count: int, origin: Origin
) -> Iterator[Rule]:
    """Disjunctions, which a target without negation has too."""
    if count > len(constants):
        yield Rule((), (body,), origin=origin)
        return
    picks = [Atom(f"{chosen.predicate}_pick{number + 1}", chosen.arguments) for number in range(count)]
    for pick in picks:
        options = (pick.replacing(Y, constant) for constant in constants)
        yield Rule(tuple(options), (body,), origin=origin)
        yield Rule((chosen,), (pick,), origin=origin)
    yield from (Rule((), pair, origin=origin) for pair in combinations(picks, 2))
