"""The paper's normal form (N1) to (N4), what the rest of OWL 2 adds to it, and the rolled-up query."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, NamedTuple

from omqx.ir import Origin
from omqx.model.axioms import Statement
from omqx.model.concepts import And, Aux, Name, Nominal, Or, Role
from omqx.model.query import Tag
from omqx.model.terms import Literal, Var
from omqx.normal.roles import RoleHierarchy
from omqx.normal.symbols import DataProperty, Own, Values

Atomic = Name | Aux | Nominal
# `And` is only ever TOP here, and `Or` only BOTTOM. `Values` stand only at the far end of a data property.
Basic = Atomic | Values | And | Or


class Gap(NamedTuple):
    """Why a program may miss answers: a short `cause`, and the statement that it lies with, if one."""

    cause: str
    statement: Statement | None = None


@dataclass(frozen=True, slots=True)
class Clause:
    """(N1) B1 ⊓ … ⊓ Bn ⊑ Bn+1 ⊔ … ⊔ Bk. An empty body is ⊤ and an empty head ⊥."""

    body: tuple[Atomic, ...]
    head: tuple[Atomic, ...]
    origin: Origin = field(compare=False)


@dataclass(frozen=True, slots=True)
class Exists:
    """(N2) subject ⊑ ∃role.filler, or ≥count of them. Either side may be a nominal or ⊤; neither is ⊥.

    `mark` is another name for the filler, which only the witnesses of this axiom are given.
    """

    subject: Basic
    role: Role
    filler: Basic
    origin: Origin = field(compare=False)
    count: int = 1
    mark: Aux | None = None


@dataclass(frozen=True, slots=True)
class Forall:
    """(N3) subject ⊑ ∀role.filler. Either side may be a nominal, the subject ⊤, and the filler ⊥."""

    subject: Basic
    role: Role
    filler: Basic
    origin: Origin = field(compare=False)


@dataclass(frozen=True, slots=True)
class Inclusion:
    """(N4) sub ⊑ sup."""

    sub: Role
    sup: Role
    origin: Origin = field(compare=False)


@dataclass(frozen=True, slots=True)
class AtMost:
    """subject ⊑ (≤most role.filler) ⊔ otherwise. Like a Horn clause, it needs no guess of what is counted."""

    subject: Basic
    most: int
    role: Role
    filler: Basic
    otherwise: Basic
    origin: Origin = field(compare=False)


@dataclass(frozen=True, slots=True)
class RoleChain:
    """steps[0] ∘ … ∘ steps[-1] ⊑ sup, transitivity included."""

    steps: tuple[Role, ...]
    sup: Role
    origin: Origin = field(compare=False)

    def mirrored(self) -> RoleChain:
        steps = tuple(step.inverted() for step in reversed(self.steps))
        return RoleChain(steps, self.sup.inverted(), self.origin)


@dataclass(frozen=True, slots=True)
class EdgeClause:
    """If x is in all of `near`, y in all of `far`, and (x, y) has all `roles`, then (x, y) has one of
    `then_roles`, or x is in one of `then_near`.

    With `downwards`, it is needed only where y is a witness of x and one of them is unnamed.
    """

    near: tuple[Basic, ...]
    roles: tuple[Role, ...]
    far: tuple[Basic, ...]
    then_roles: tuple[Role, ...]
    then_near: tuple[Basic, ...]
    origin: Origin = field(compare=False)
    downwards: bool = False


class BlindSpot(NamedTuple):
    """The rules see every edge between individuals, but may miss what follows from other edges.

    That is so if an edge from an element to its witness has one of `roles`, and one end is unnamed; with
    `to_named`, only if the element is unnamed and the witness is not. A model with no such edge is real.
    """

    roles: frozenset[Role]
    to_named: bool
    gap: Gap


@dataclass(frozen=True, slots=True)
class Somewhere:
    """Flag `number` holds if any element, named or not, is in `concept`. Also an atom of rule bodies."""

    concept: Name | Aux
    number: int
    origin: Origin = field(compare=False)


@dataclass(frozen=True, slots=True)
class Member:
    concept: Basic
    subject: Var | str


@dataclass(frozen=True, slots=True)
class Edge:
    """The object is a literal, in its canonical spelling, only in the head of a rule."""

    role: str
    subject: Var | str
    object: Var | str | Literal


@dataclass(frozen=True, slots=True)
class Unequal:
    """The two are different things."""

    left: Var | str
    right: Var | str


@dataclass(frozen=True, slots=True)
class Compared:
    """Two values, by one of = != <"""

    operator: str
    left: Var | Literal
    right: Var | Literal


@dataclass(frozen=True, slots=True)
class Named:
    """The subject is a named individual, not a blank node."""

    subject: Var


@dataclass(frozen=True, slots=True)
class Answer:
    terms: tuple[Var | Tag, ...]


Condition = Member | Edge | Named | Unequal | Compared | Somewhere


@dataclass(frozen=True, slots=True)
class DataRule:
    """A rule over the individuals, blank nodes and literals of the data. No head means false.

    The c-safe query, DL-safe rules, keys, and chains of roles among individuals all take this
    form, and both rewritings share their translation.
    """

    head: Member | Edge | Answer | None
    body: tuple[Condition, ...]
    origin: Origin = field(compare=False)

    def renamed(self, names: Mapping[Any, Var | str]) -> DataRule:
        def change(item: Any) -> Any:
            ends = {end: getattr(item, end, None) for end in ("subject", "object", "left", "right")}
            return replace(item, **{end: names[term] for end, term in ends.items() if term in names})

        return DataRule(self.head and change(self.head), tuple(map(change, self.body)), self.origin)


@dataclass(frozen=True)
class NormalForm:
    """A TBox, its closed predicates, and the rules over the data.

    `individuals` are those that the axioms and the query mention. The order of every tuple depends
    only on what the input means, not on how its files are laid out.

    `loops` gives the name of ∃r.Self for some roles r, and `last_aux` is the highest number in use.
    `gaps` are what the form lacks of its input in any case, and `blind_spots` what it lacks in some models.
    """

    clauses: tuple[Clause, ...] = ()
    existentials: tuple[Exists, ...] = ()
    universals: tuple[Forall, ...] = ()
    inclusions: tuple[Inclusion, ...] = ()
    flags: tuple[Somewhere, ...] = ()
    rules: tuple[DataRule, ...] = ()
    closed: frozenset[str] = frozenset()
    individuals: tuple[str, ...] = ()
    at_most_axioms: tuple[AtMost, ...] = ()
    chains: tuple[RoleChain, ...] = ()
    edge_clauses: tuple[EdgeClause, ...] = ()
    loops: tuple[tuple[str, Aux], ...] = ()
    unique_names: bool = True
    last_aux: int = 0
    gaps: tuple[Gap, ...] = ()
    blind_spots: tuple[BlindSpot, ...] = ()

    @cached_property
    def roles(self) -> RoleHierarchy:
        return RoleHierarchy((inclusion.sub, inclusion.sup) for inclusion in self.inclusions)

    @cached_property
    def concepts(self) -> tuple[Atomic, ...]:
        """The concept names and nominals of the TBox and the flags: the bits of a type."""
        found: list[Basic] = [concept for clause in self.clauses for concept in clause.body + clause.head]
        restrictions: tuple[Exists | Forall, ...] = self.existentials + self.universals
        found += [concept for axiom in restrictions for concept in (axiom.subject, axiom.filler)]
        found += [concept for a in self.at_most_axioms for concept in (a.subject, a.filler, a.otherwise)]
        found += [concept for a in self.edge_clauses for concept in a.near + a.far + a.then_near]
        found += [axiom.mark for axiom in self.existentials if axiom.mark]
        found += [flag.concept for flag in self.flags]
        return tuple(concept for concept in dict.fromkeys(found) if isinstance(concept, Atomic))

    @cached_property
    def concluded(self) -> frozenset[Basic]:
        """The concepts that some axiom of the TBox can put an element in."""
        found: set[Basic] = {concept for clause in self.clauses for concept in clause.head}
        found.update(axiom.filler for axioms in (self.existentials, self.universals) for axiom in axioms)
        found.update(at_most.otherwise for at_most in self.at_most_axioms)
        found.update(concept for clause in self.edge_clauses for concept in clause.then_near)
        return frozenset(found)

    def is_closed(self, concept: Basic) -> bool:
        return isinstance(concept, Name) and concept.iri in self.closed

    def is_c_concept(self, concept: Basic) -> bool:
        """Whether only individuals can be in it."""
        return isinstance(concept, Nominal) or self.is_closed(concept)

    def is_closed_role(self, iri: str) -> bool:
        return (
            not isinstance(iri, Own) and (str(iri) if isinstance(iri, DataProperty) else iri) in self.closed
        )

    @cached_property
    def open_existentials(self) -> tuple[Exists, ...]:
        """Those whose witness may be unnamed, as far as their role goes."""
        return tuple(axiom for axiom in self.existentials if not self.closed_above(axiom.role))

    @cached_property
    def _universals_by_role(self) -> dict[Role, list[Forall]]:
        index: dict[Role, list[Forall]] = {}
        for universal in self.universals:
            index.setdefault(universal.role, []).append(universal)
        return index

    def universals_on(self, role: Role) -> list[Forall]:
        return self._universals_by_role.get(role, [])

    def universals_above(self, role: Role) -> list[Forall]:
        """The axioms A1 ⊑ ∀s.A2 with role ⊑* s: those that reach along an edge of `role`."""
        return [axiom for sup in self.roles.above(role) for axiom in self.universals_on(sup)]

    @cached_property
    def queried_roles(self) -> frozenset[str]:
        """The roles whose edges between individuals some rule looks at."""
        return frozenset(atom.role for rule in self.rules for atom in rule.body if isinstance(atom, Edge))

    @cached_property
    def watched_roles(self) -> frozenset[str]:
        """Those that some rule, at-most restriction or clause on edges looks at."""
        in_clauses = (role.iri for clause in self.edge_clauses for role in clause.roles)
        return self.queried_roles.union(in_clauses, (at_most.role.iri for at_most in self.at_most_axioms))

    def is_queried(self, role: Role) -> bool:
        return any(sup.iri in self.queried_roles for sup in self.roles.above(role))

    def closed_above(self, role: Role) -> list[Role]:
        """The closed roles that include `role`. If there is one, the paper writes r ∈ Σ."""
        return [above for above in self.roles.above(role) if self.is_closed_role(above.iri)]


def gap_at(cause: str, origin: Origin) -> Gap:
    return Gap(cause, origin.source)


def both_ways(roles: Iterable[Role]) -> frozenset[Role]:
    return frozenset(way for role in roles for way in (role, role.inverted()))


def edge(role: Role, subject: Var | str, target: Var | str) -> Edge:
    return Edge(role.iri, target, subject) if role.inverse else Edge(role.iri, subject, target)
