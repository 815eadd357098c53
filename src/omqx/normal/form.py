"""The paper's normal form (N1) to (N4), with the rolled-up query beside it."""

from __future__ import annotations

from dataclasses import dataclass, field
from functools import cached_property

from omqx.ir import Origin
from omqx.model.concepts import And, Aux, Name, Nominal, Or, Role
from omqx.model.terms import Literal, Term, Var
from omqx.normal.roles import RoleHierarchy

Atomic = Name | Aux | Nominal
# `And` is only ever TOP here, and `Or` only BOTTOM.
Basic = Atomic | And | Or


@dataclass(frozen=True, slots=True)
class Clause:
    """(N1) B1 ⊓ … ⊓ Bn ⊑ Bn+1 ⊔ … ⊔ Bk. An empty body is ⊤ and an empty head ⊥."""

    body: tuple[Atomic, ...]
    head: tuple[Atomic, ...]
    origin: Origin = field(compare=False)


@dataclass(frozen=True, slots=True)
class Exists:
    """(N2) subject ⊑ ∃role.filler. Either side may be a nominal or ⊤; neither is ⊥."""

    subject: Basic
    role: Role
    filler: Basic
    origin: Origin = field(compare=False)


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
    role: str
    subject: Var | str
    object: Var | str


@dataclass(frozen=True, slots=True)
class Value:
    property: str
    subject: Var | str
    object: Var | Literal


@dataclass(frozen=True, slots=True)
class Named:
    """The subject is a named individual, not a blank node."""

    subject: Var


@dataclass(frozen=True, slots=True)
class Answer:
    terms: tuple[Term, ...]


Condition = Member | Edge | Value | Named | Somewhere


@dataclass(frozen=True, slots=True)
class DataRule:
    """A rule over the individuals, blank nodes and literals of the data. No head means false.

    The c-safe query, DL-safe rules, data properties, and transitivity among individuals all take this
    form, and both rewritings share their translation.
    """

    head: Member | Edge | Value | Answer | None
    body: tuple[Condition, ...]
    origin: Origin = field(compare=False)


@dataclass(frozen=True)
class NormalForm:
    """A TBox without transitivity axioms, its closed predicates, and the rules over the data.

    `individuals` are those that the axioms and the query mention. The order of every tuple depends
    only on what the input means, not on how its files are laid out.
    """

    clauses: tuple[Clause, ...] = ()
    existentials: tuple[Exists, ...] = ()
    universals: tuple[Forall, ...] = ()
    inclusions: tuple[Inclusion, ...] = ()
    flags: tuple[Somewhere, ...] = ()
    rules: tuple[DataRule, ...] = ()
    closed: frozenset[str] = frozenset()
    individuals: tuple[str, ...] = ()

    @cached_property
    def roles(self) -> RoleHierarchy:
        return RoleHierarchy((inclusion.sub, inclusion.sup) for inclusion in self.inclusions)

    @cached_property
    def concepts(self) -> tuple[Atomic, ...]:
        """The concept names and nominals of the TBox and the flags: the bits of a type."""
        found: list[Basic] = [concept for clause in self.clauses for concept in clause.body + clause.head]
        restrictions: tuple[Exists | Forall, ...] = self.existentials + self.universals
        found += [concept for axiom in restrictions for concept in (axiom.subject, axiom.filler)]
        found += [flag.concept for flag in self.flags]
        return tuple(concept for concept in dict.fromkeys(found) if isinstance(concept, Atomic))

    def is_closed(self, concept: Basic) -> bool:
        return isinstance(concept, Name) and concept.iri in self.closed

    @cached_property
    def _universals_by_role(self) -> dict[Role, list[Forall]]:
        index: dict[Role, list[Forall]] = {}
        for universal in self.universals:
            index.setdefault(universal.role, []).append(universal)
        return index

    def universals_above(self, role: Role) -> list[Forall]:
        """The axioms A1 ⊑ ∀s.A2 with role ⊑* s: those that reach along an edge of `role`."""
        return [axiom for sup in self.roles.above(role) for axiom in self._universals_by_role.get(sup, ())]

    @cached_property
    def queried_roles(self) -> frozenset[str]:
        """The roles whose edges between individuals some rule looks at."""
        return frozenset(atom.role for rule in self.rules for atom in rule.body if isinstance(atom, Edge))

    def is_queried(self, role: Role) -> bool:
        return any(sup.iri in self.queried_roles for sup in self.roles.above(role))

    def closed_above(self, role: Role) -> list[Role]:
        """The closed roles that include `role`. If there is one, the paper writes r ∈ Σ."""
        return [above for above in self.roles.above(role) if above.iri in self.closed]
