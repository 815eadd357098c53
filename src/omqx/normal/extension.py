"""Adds axioms and new names to a normal form."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

from omqx.ir import Origin
from omqx.model.concepts import BOTTOM, TOP, Aux, Role
from omqx.model.show import SHORT, shortened
from omqx.normal.form import (
    AtMost,
    Atomic,
    Basic,
    BlindSpot,
    Clause,
    DataRule,
    EdgeClause,
    Exists,
    Forall,
    Inclusion,
    NormalForm,
    RoleChain,
    Somewhere,
)
from omqx.normal.symbols import Values, own_role


class Extension:
    """The dicts serve as ordered sets."""

    def __init__(self, base: NormalForm) -> None:
        self.base = base
        self.clauses = dict.fromkeys(base.clauses)
        self.existentials: dict[Exists, None] = dict.fromkeys(base.existentials)
        self.universals: dict[Forall, None] = dict.fromkeys(base.universals)
        self.inclusions: dict[Inclusion, None] = dict.fromkeys(base.inclusions)
        self.at_most_axioms: dict[AtMost, None] = dict.fromkeys(base.at_most_axioms)
        self.chains: dict[RoleChain, None] = dict.fromkeys(base.chains)
        self.edge_clauses: dict[EdgeClause, None] = dict.fromkeys(base.edge_clauses)
        self.rules: dict[DataRule, None] = dict.fromkeys(base.rules)
        self.flags: list[Somewhere] = list(base.flags)
        self.loops = dict(base.loops)
        self.gaps = list(base.gaps)
        self.blind_spots: list[BlindSpot] = list(base.blind_spots)
        self._last = base.last_aux
        self._by_kind: dict[type, dict[Any, None]] = {
            Exists: self.existentials,
            Forall: self.universals,
            Inclusion: self.inclusions,
            AtMost: self.at_most_axioms,
            RoleChain: self.chains,
            EdgeClause: self.edge_clauses,
            DataRule: self.rules,
        }

    def add(self, axiom: Exists | Forall | Inclusion | AtMost | RoleChain | EdgeClause | DataRule) -> None:
        self._by_kind[type(axiom)][axiom] = None

    def fresh(self, meaning: str) -> Aux:
        self._last += 1
        return Aux(self._last, shortened(meaning))

    def fresh_role(self, name: str, like: Role) -> Role:
        self._last += 1
        return own_role(f"{name}{self._last}", like)

    def loop(self, role: Role) -> Aux:
        """∃role.Self"""
        if role.iri not in self.loops:
            self.loops[role.iri] = self.fresh(f"∃{SHORT.name(role.iri)}.Self")
        return self.loops[role.iri]

    def add_clause(self, body: list[Basic], head: list[Basic], origin: Origin) -> None:
        if TOP not in head and BOTTOM not in body and set(body).isdisjoint(head):
            self.clauses[Clause(_atomic(body), _atomic(head), origin)] = None

    def form(self) -> NormalForm:
        return replace(
            self.base,
            clauses=tuple(self.clauses),
            existentials=tuple(self.existentials),
            universals=tuple(self.universals),
            inclusions=tuple(self.inclusions),
            at_most_axioms=tuple(self.at_most_axioms),
            chains=tuple(self.chains),
            edge_clauses=tuple(self.edge_clauses),
            rules=tuple(self.rules),
            flags=tuple(self.flags),
            loops=tuple(self.loops.items()),
            gaps=tuple(self.gaps),
            blind_spots=tuple(dict.fromkeys(self.blind_spots)),
            last_aux=self._last,
        )


def shown(concept: Basic) -> str:
    """In words, where omqx introduced it."""
    if isinstance(concept, Values):
        return SHORT.values(concept.range)
    return concept.meaning if isinstance(concept, Aux) else SHORT.concept(concept)


def _atomic(concepts: list[Basic]) -> tuple[Atomic, ...]:
    return tuple(concept for concept in dict.fromkeys(concepts) if isinstance(concept, Atomic))
