"""Witnesses that have to be individuals.

Where a c-concept may be derived at the witness of A ⊑ ∃r.B, the axiom is split into cases:

    A  ⊑  unnamed  ⊔  is o1  ⊔ … ⊔  is on  ⊔  listed

"Listed" means a member of a closed predicate. An individual can choose such a witness and draw the
edge. An unnamed parent cannot, so it asks instead for "some individual meets these demands", and the
program chooses one individual for each set of demands. Individuals do the same where no rule looks at
the edge and the sets are few, which spares the grounder all pairs of parent and candidate.
"""

from __future__ import annotations

from collections.abc import Hashable
from dataclasses import replace
from typing import NamedTuple

from omqx import limits
from omqx.errors import RefusedError
from omqx.ir import Atom, Rule, Var
from omqx.model.concepts import TOP, And, Aux, Name, Nominal, Or, Role
from omqx.normal.form import Basic, Exists, Member
from omqx.normal.propositional import TRUE
from omqx.normal.witnesses import FALSE
from omqx.rewrite.compact.theory import Child, NamedWitness, Theory
from omqx.rewrite.vocabulary import X, Y, Z
from omqx.rewrite.writer import Item, edge, has_predicate

_FEW_DEMANDS = 4


class Demand(NamedTuple):
    """The parent satisfies the literal `outer`, or else the witness satisfies the literal `inner`."""

    outer: int
    inner: int


Demands = tuple[Demand, ...]


def split_existentials(theory: Theory, share_witnesses: bool) -> None:
    for number, axiom in enumerate(theory.form.existentials, 1):
        split = _Split(theory, axiom, number)
        if closed := theory.form.closed_above(axiom.role):
            split.among_facts(closed[0])
        elif sources := theory.witnesses.sources(axiom):
            split.into_cases(sources, share_witnesses)
        else:
            theory.children.append(Child(theory.number(axiom.subject), axiom))


class _Split:
    def __init__(self, theory: Theory, axiom: Exists, number: int) -> None:
        self.theory = theory
        self.axiom = axiom
        self.prefix = f"some{number}"
        self.subject = theory.number(axiom.subject)
        self.nested = theory.witnesses.can_hold_unnamed(axiom.subject)
        self.origin = replace(axiom.origin, text=f"{axiom.origin.text}: a witness among the individuals")

    def among_facts(self, closed: Role) -> None:
        """The role is below a closed one, so the witness is at the end of one of its facts."""
        axiom, writer = self.axiom, self.theory.writer
        wanted: list[Item] = [edge(axiom.role, X, Y), Member(axiom.filler, Y)]
        parent = Member(axiom.subject, X)
        if closed == axiom.role and (not isinstance(axiom.filler, Name | Aux) or writer.is_closed(wanted[1])):
            found = Atom(f"{self.prefix}_found", (X,))
            self._write([found], wanted)
            self.theory.witness_rules.append(Rule((), (self._as_atom(parent),), (found,), origin=self.origin))
        else:
            self._choose_edge(parent, writer.atom(edge(closed, X, Y)))

    def into_cases(self, sources: list[Hashable], share_witnesses: bool) -> None:
        theory = self.theory
        nominals = [source for source in sources if isinstance(source, Nominal)]
        tables = [source for source in sources if isinstance(source, Name | Role)]
        labels = [f"is{number}" for number in range(1, len(nominals) + 1)]
        labels += ["listed"] * bool(tables) + ["unnamed"] * theory.witnesses.may_be_unnamed(self.axiom)
        cases = [self.subject]
        if len(labels) > 1:
            cases = [theory.local_name(f"{self.prefix}_{label}") for label in labels]
            theory.add([-self.subject, *cases], self.axiom.origin)
        for case, nominal in zip(cases, nominals, strict=False):
            self._to_nominal(case, nominal)
        if tables:
            self._to_listed(cases[len(nominals)], tables, share_witnesses)
        if labels[-1] == "unnamed":
            theory.children.append(Child(cases[-1], self.axiom))

    def _to_nominal(self, case: int, nominal: Nominal) -> None:
        """r(X, o) :- case(X).   B(o) :- case(X).   At an unnamed parent, the ∀-axioms become clauses."""
        theory = self.theory
        self._write([edge(self.axiom.role, X, nominal.individual)], [self._member(case, X)])
        theory.add([-case, *self._of(nominal, theory.number(self.axiom.filler))], self.origin)
        theory.named_witnesses.append(NamedWitness([-case], self.axiom, nominal))
        if self.nested:
            for outer, inner in self._demands():
                theory.add([-case, outer, *self._of(nominal, inner)])

    def _of(self, nominal: Nominal, literal: int) -> list[int]:
        """The literal, said of the nominal's individual: a global literal, true, or nothing for false."""
        theory, name, own = self.theory, abs(literal), self.theory.number(nominal)
        others = theory.witnesses.nominals - {own}
        known = theory.anywhere.necessary([own], others)
        if known is not None and name in known:
            return [TRUE] if literal > 0 else []
        if theory.anywhere.necessary([own, name], others) is None:
            return [] if literal > 0 else [TRUE]
        fact = theory.global_name(Member(self._concept(name), nominal.individual))
        return [fact if literal > 0 else -fact]

    def _demands(self) -> list[Demand]:
        down, up = self.theory.witnesses.demands(self.axiom.role)
        return [Demand(-parent, child) for parent, child in down] + [
            Demand(parent, -child) for child, parent in up
        ]

    def _to_listed(self, case: int, tables: list[Name | Role], share_witnesses: bool) -> None:
        theory, writer = self.theory, self.theory.writer
        members = [writer.atom(Member(t, Y) if isinstance(t, Name) else edge(t, Y, Z)) for t in tables]
        candidate = members[0]
        if len(tables) > 1 or isinstance(tables[0], Role):
            candidate = Atom(f"{self.prefix}_candidate", (Y,))
            for member in members:
                self._write([candidate], [member])
        always, free = self._sorted_demands()
        shared = share_witnesses and len(free) <= _FEW_DEMANDS and not theory.form.is_queried(self.axiom.role)
        if not shared:
            self._choose_edge(self._member(case, X), candidate)
            unnamed = theory.witnesses.at_unnamed
            free = [demand for demand in free if demand.outer > 0 or -demand.outer in unnamed]
        if shared or self.nested:
            self._ask_for_individuals(case, candidate, always, free, shared)

    def _ask_for_individuals(
        self, case: int, candidate: Atom, always: list[int], free: list[Demand], shared: bool
    ) -> None:
        """met :- case(X), the parent's side of the demands.   One atom `met` for each set of demands."""
        theory, smaller = self.theory, self._demand_sets(always, free)
        atoms: dict[Demands, Atom] = {}
        for number, demands in enumerate(sorted(smaller, key=len), 1):
            clause = [-case, *(demand.outer for demand in demands)]
            wanted = always + [demand.inner for demand in demands]
            if self._can_meet(wanted):
                met = atoms[demands] = Atom(f"{self.prefix}_met{number}")
                witness = self._choose_individual(met, candidate, wanted)
                theory.named_witnesses.append(NamedWitness(clause, self.axiom, witness.predicate))
                clause = [*clause, theory.global_name(met)]
                # Whoever meets a set meets its subsets. Unless the marking knows that, it learns each
                # clause again for every choice of subsets.
                for implied in (atoms[subset] for subset in smaller[demands] if self.nested):
                    self._write([implied], [met])
                    theory.valid.append(frozenset({-theory.number(met), theory.number(implied)}))
            theory.add(clause, self.origin if shared else None, only_unnamed=not shared)

    def _sorted_demands(self) -> tuple[list[int], list[Demand]]:
        """What every witness must satisfy, and the demands that depend on the parent."""
        anywhere = self.theory.anywhere
        parent = anywhere.necessary([self.subject]) or {TRUE}
        demands = [demand for demand in self._demands() if demand.outer not in parent]
        fixed = [demand for demand in demands if -demand.outer in parent or demand.outer == FALSE]
        always = [self.theory.number(self.axiom.filler), *(demand.inner for demand in fixed)]
        witness = anywhere.necessary([literal for literal in always if literal > 0]) or set()
        return always, [demand for demand in demands if demand not in fixed and demand.inner not in witness]

    def _demand_sets(self, always: list[int], free: list[Demand]) -> dict[Demands, list[Demands]]:
        """Every set of demands that a parent can make, with the smaller sets that it grows from.

        A set that cannot be met is not grown.
        """
        sets: dict[Demands, list[Demands]] = {least: [] for least in self._least_sets(always, free)}
        for demands in (queue := list(sets)):
            if not self._can_meet(always + [demand.inner for demand in demands]):
                continue
            options = (self._made_with([*demands, one], free) for one in free if one not in demands)
            for larger in dict.fromkeys(filter(None, options)):
                if larger not in sets:
                    sets[larger] = []
                    queue.append(larger)
                sets[larger].append(demands)
            self._check_count(len(sets))
        return sets

    def _least_sets(self, always: list[int], free: list[Demand]) -> list[Demands]:
        """Where a parent makes one demand if it has a name and another if not, it makes one of the two."""
        by_outer = {demand.outer: demand for demand in free}
        sets: list[Demands] = [()]
        for pair in ((one, by_outer[-n]) for n, one in by_outer.items() if n > 0 and -n in by_outer):
            decided: list[Demands | None] = []
            for demands in sets:
                if self._can_meet(always + [demand.inner for demand in demands]):
                    decided += [self._made_with([*demands, one], free) for one in pair]
                else:
                    decided.append(demands)
            sets = [demands for demands in dict.fromkeys(decided) if demands is not None]
            self._check_count(len(sets))
        return sets

    def _check_count(self, sets: int) -> None:
        if sets > limits.DEMAND_SETS:
            source = self.axiom.origin.source
            raise RefusedError(
                f"the compact program is too large: an unnamed element may need a member of a closed "
                f"predicate as its witness for {self.axiom.origin.text}, and can ask more than "
                f"{limits.DEMAND_SETS} different things of it, which is the limit",
                source.position if source else None,
                "close fewer predicates, or use fewer of the axioms on this property",
            )

    def _made_with(self, demands: list[Demand], free: list[Demand]) -> Demands | None:
        """All that a parent demands if it demands these. None if no parent does."""
        lacks = frozenset(demand.outer for demand in demands if demand.outer > 0)
        has = [self.subject, *(-demand.outer for demand in demands if demand.outer < 0)]
        derived = self.theory.anywhere.necessary(has, lacks)
        if derived is None:
            return None
        return tuple(demand for demand in free if -demand.outer in derived or demand.outer in lacks)

    def _can_meet(self, literals: list[int]) -> bool:
        return not self.theory.entails(frozenset(-literal for literal in literals))

    def _choose_individual(self, met: Atom, candidate: Atom, literals: list[int]) -> Atom:
        """{ witness(Y) : candidate(Y) } :- met.   Then the witness gets, or must lack, each concept."""
        witness = Atom(f"{met.predicate}_by", (Y,))
        rule = Rule((witness,), (met,), choice=True, among=(candidate,), origin=self.origin)
        self.theory.witness_rules.append(rule)
        for literal in dict.fromkeys(literals):
            concept = self._member(abs(literal), Y)
            if literal < 0:
                self._write([], [witness, concept])
            elif not self._is(concept, candidate):
                self._write([concept], [witness])
        return witness

    def _choose_edge(self, parent: Item, candidate: Atom) -> None:
        """{ witness(X, Y) : candidate } :- parent(X).   r(X, Y), B(Y) :- witness(X, Y)."""
        axiom, writer = self.axiom, self.theory.writer
        witness = Atom(f"{self.prefix}_witness", (X, Y))
        wanted: list[Item] = [edge(axiom.role, X, Y), Member(axiom.filler, Y)]
        if not isinstance(axiom.filler, Nominal):
            known = tuple(map(writer.atom, wanted[: 1 if axiom.filler == TOP else 2]))
        else:
            known = (writer.atom(edge(axiom.role, X, axiom.filler.individual)),)
        body = (self._as_atom(parent),)
        rule = Rule((witness,), body, choice=True, among=(candidate,), unless=known, origin=self.origin)
        self.theory.witness_rules.append(rule)
        for item in wanted:
            if not self._is(item, candidate):
                self._write([item], [witness])

    def _as_atom(self, parent: Item) -> Atom:
        if has_predicate(parent):
            return self.theory.writer.atom(parent)
        needed = Atom(f"{self.prefix}_needed", (X,))
        self._write([needed], [parent])
        return needed

    def _is(self, item: Item, atom: Atom) -> bool:
        return has_predicate(item) and self.theory.writer.atom(item) == atom

    def _concept(self, name: int) -> Basic:
        concept = self.theory.number.things[name]
        assert isinstance(concept, Name | Aux | Nominal | And | Or)
        return concept

    def _member(self, name: int, term: Var) -> Item:
        thing = self.theory.number.things[name]
        return thing if isinstance(thing, Atom) else Member(self._concept(name), term)

    def _write(self, head: list[Item], body: list[Item]) -> None:
        self.theory.witness_rules += self.theory.writer.rule(head, body, self.origin)
