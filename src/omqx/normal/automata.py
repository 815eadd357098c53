"""Carries a ∀-axiom along every path that implies its role, with a concept name for each state on the way.

For A ⊑ ∀t.B and a chain r ∘ s ⊑ t:      A ⊑ I     I ⊑ ∀t.F     F ⊑ B     I ⊑ ∀r.M     M ⊑ ∀s.F

A chain that starts with t runs from F to F, one that ends with t from I to I, and transitivity adds F ⊑ I.
Each new ∀-axiom is carried in turn. That ends if the role hierarchy is regular, as OWL 2 DL requires
(Horrocks, Kutz and Sattler, KR 2006).
"""

from __future__ import annotations

from collections import defaultdict
from typing import NamedTuple

from omqx import limits
from omqx.ir import Origin
from omqx.model.concepts import BOTTOM, Aux, Role
from omqx.model.show import SHORT
from omqx.normal.extension import Extension, shown
from omqx.normal.form import Basic, Forall, NormalForm, RoleChain


class Chains:
    """The chains of a form, with their mirror images, by the roles that they imply."""

    def __init__(self, form: NormalForm) -> None:
        self.form = form
        self._below: defaultdict[Role, list[RoleChain]] = defaultdict(list)
        for chain in form.chains:
            for way in (chain, chain.mirrored()):
                for sup in form.roles.above(way.sup):
                    self._below[sup].append(way)

    def below(self, role: Role) -> list[RoleChain]:
        """Empty if the role is simple."""
        return self._below.get(role, [])

    def same(self, first: Role, second: Role) -> bool:
        return self.form.roles.includes(first, second) and self.form.roles.includes(second, first)

    def is_transitivity(self, chain: RoleChain) -> bool:
        return len(chain.steps) == 2 and all(self.same(step, chain.sup) for step in chain.steps)

    def needed(self, role: Role) -> list[RoleChain]:
        """All that the role depends on, through the steps of chains too."""
        found = dict.fromkeys(self.below(role))
        for chain in (queue := list(found)):
            for other in (other for step in chain.steps for other in self.below(step) if other not in found):
                found[other] = None
                queue.append(other)
        return queue

    def alphabet(self, role: Role) -> set[Role]:
        """Each edge of a path that implies the role has one of these."""
        return {role, *(step for chain in self.needed(role) for step in chain.steps)}


class _Ends(NamedTuple):
    """Without `initial`, the role is just transitive, and needs only A ⊑ ∀t.F and F ⊑ ∀t.F."""

    initial: Aux | None
    final: Aux


class Automata:
    """Adds the states to `into`. `cut` collects the chains that it gave up on: irregular, or too many."""

    def __init__(self, chains: Chains, into: Extension) -> None:
        self._chains = chains
        self._into = into
        self._ends: dict[tuple[Role, Basic], _Ends] = {}
        self._open: list[Role] = []
        self.cut: dict[RoleChain, None] = {}

    def carry(self, axiom: Forall) -> None:
        self._carry(axiom.subject, self._chains.below(axiom.role), axiom.filler)

    def _carry(self, subject: Basic, chains: list[RoleChain], filler: Basic) -> None:
        includes = self._chains.form.roles.includes
        if filler == BOTTOM:  # Where there is no first edge, transitivity adds none.
            chains = chains if not all(map(self._chains.is_transitivity, chains)) else []
        tops: list[RoleChain] = []
        for chain in chains:
            if not any(includes(chain.sup, top.sup) for top in tops):
                tops = [*(top for top in tops if not includes(top.sup, chain.sup)), chain]
        for top in tops:
            self._enter(subject, top.sup, filler, top.origin)

    def _enter(self, subject: Basic, role: Role, filler: Basic, origin: Origin) -> None:
        if (role, filler) not in self._ends:
            if role in self._open or len(self._ends) > limits.CHAIN_STATES:
                self.cut.update(dict.fromkeys(self._chains.needed(role)))
                return
            self._open.append(role)
            self._build(role, filler, origin)
            self._open.pop()
        initial, final = self._ends[role, filler]
        if initial:
            self._into.add_clause([subject], [initial], origin)
        else:
            self._into.add(Forall(subject, role, final, origin))

    def _build(self, role: Role, filler: Basic, origin: Origin) -> None:
        into, chains = self._into, self._chains
        own = [chain for chain in chains.below(role) if chains.same(chain.sup, role)]
        rest = [
            chain for chain in chains.below(role) if not chains.is_transitivity(chain) or chain not in own
        ]
        transitive = len(rest) < len(chains.below(role))
        if transitive:  # A chain whose steps all imply the role says no more than that.
            includes = chains.form.roles.includes
            rest = [chain for chain in rest if not all(includes(step, role) for step in chain.steps)]
        all_of = f"∀{SHORT.path(role)}.{shown(filler)}"
        final = into.fresh(f"{shown(filler)} ⊓ {all_of}" if transitive else shown(filler))
        initial = into.fresh(all_of) if rest else None
        self._ends[role, filler] = _Ends(initial, final)
        into.add_clause([final], [filler], origin)
        into.add(Forall(initial or final, role, final, origin))
        if not initial:
            return
        if transitive:
            into.add_clause([final], [initial], origin)
        self._carry(initial, [chain for chain in rest if chain not in own], final)
        for chain in (chain for chain in rest if chain in own):
            if chains.same(chain.steps[0], role):
                self._path(final, chain.steps[1:], final, chain.origin)
            elif chains.same(chain.steps[-1], role):
                self._path(initial, chain.steps[:-1], initial, chain.origin)
            else:
                self._path(initial, chain.steps, final, chain.origin)

    def _path(self, start: Basic, steps: tuple[Role, ...], end: Basic, origin: Origin) -> None:
        for number in reversed(range(len(steps))):
            before = self._into.fresh(f"∀{SHORT.path(steps[number])}.{shown(end)}") if number else start
            self._into.add(axiom := Forall(before, steps[number], end, origin))
            self.carry(axiom)
            end = before
