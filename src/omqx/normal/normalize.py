"""Statements, closed predicates and a query to one `NormalForm`."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import replace

from omqx.ir import Origin
from omqx.model.axioms import (
    Assertion,
    Axiom,
    SafeRule,
    Statement,
    SubClass,
    SubDataProperty,
    SubRole,
    Transitive,
)
from omqx.model.concepts import TOP, Aux, Name, Not, Or, Role
from omqx.model.mentions import individuals_in
from omqx.model.query import ClassAtom, Query, QueryAtom, RoleAtom, ValueAtom, individuals_of
from omqx.model.show import SHORT, Notation, shortened
from omqx.model.terms import Var
from omqx.normal.chains import remove_transitivity
from omqx.normal.clausify import Clausifier
from omqx.normal.form import (
    Answer,
    Clause,
    Condition,
    DataRule,
    Edge,
    Inclusion,
    Member,
    Named,
    NormalForm,
    Somewhere,
    Value,
)
from omqx.normal.nnf import Nnf, nnf
from omqx.normal.roles import RoleHierarchy
from omqx.normal.rollup import Rolled, Roller

X, V = Var("x"), Var("v")
_FULL = Notation(str)


def normalize(
    statements: Iterable[Statement], closed: frozenset[str], query: Query | None, eager: bool = False
) -> NormalForm:
    """The statements must be weakened already. `eager` rolls up more of the query; see `Roller`."""
    axioms = [
        (axiom, origin) for origin, statement in _with_origins(statements) for axiom in statement.axioms
    ]
    normalizer = _Normalizer(closed)
    normalizer.add_axioms(axioms)
    if query:
        normalizer.add_query(query, eager)
    form = normalizer.finish()
    mentioned = individuals_in([axiom for axiom, _ in axioms], query)
    return replace(form, individuals=tuple(sorted(mentioned)))


def _with_origins(statements: Iterable[Statement]) -> Iterator[tuple[Origin, Statement]]:
    for statement in statements:
        if statement.axioms:
            text = shortened(SHORT.statement(statement))
            yield Origin(f"{text}, weakened" if statement.lost else text, statement), statement


class _Normalizer:
    def __init__(self, closed: frozenset[str]) -> None:
        self.closed = closed
        self.names = Clausifier()
        self.inclusions: dict[tuple[Role, Role], Origin] = {}
        self.value_inclusions: dict[tuple[str, str], Origin] = {}
        self.transitive: dict[str, Origin] = {}
        self.flags: list[Somewhere] = []
        self.rules: list[DataRule] = []

    def add_axioms(self, axioms: list[tuple[Axiom, Origin]]) -> None:
        """Sorts them first, so that the result does not depend on the order of a file."""
        everywhere: dict[Nnf, Origin] = {}
        asserted: dict[tuple[str, Nnf], Origin] = {}
        safe_rules: dict[SafeRule, Origin] = {}
        for axiom, origin in axioms:
            match axiom:
                case SubClass(sub, sup):
                    everywhere.setdefault(nnf(Or((Not(sub), sup))), origin)
                case SubRole(sub, sup) if sub != sup:
                    pair = (sub.inverted(), sup.inverted()) if sub.inverse else (sub, sup)
                    self.inclusions.setdefault(pair, origin)
                case SubDataProperty(sub, sup) if sub != sup:
                    self.value_inclusions.setdefault((sub, sup), origin)
                case Transitive(role):
                    self.transitive.setdefault(role, origin)
                case Assertion(concept, individual):
                    asserted.setdefault((individual, nnf(concept)), origin)
                case SafeRule():
                    safe_rules.setdefault(axiom, origin)
        self.transitive = dict(sorted(self.transitive.items()))
        for inclusion in sorted(everywhere):
            self.names.assert_everywhere(inclusion, everywhere[inclusion])
        for (individual, asserted_concept), origin in sorted(asserted.items()):
            member = Member(self.names.implying(asserted_concept, origin), individual)
            self.rules.append(DataRule(member, (), origin))
        for rule in sorted(safe_rules, key=_FULL.axiom):
            self._add_safe_rule(rule, safe_rules[rule])

    def _add_safe_rule(self, rule: SafeRule, origin: Origin) -> None:
        body: list[Condition] = [self._atom(atom, origin, in_head=False) for atom in rule.body]
        things = (x for atom in rule.body for x in individuals_of(atom))
        body += [Named(thing) for thing in dict.fromkeys(things) if isinstance(thing, Var)]
        heads: list[Member | Edge | Value | None] = [
            self._atom(atom, origin, in_head=True) for atom in rule.head
        ]
        self.rules += [DataRule(head, tuple(body), origin) for head in heads or [None]]

    def _atom(self, atom: QueryAtom, origin: Origin, in_head: bool) -> Member | Edge | Value:
        match atom:
            case ClassAtom(concept, subject):
                name = self.names.implying if in_head else self.names.implied_by
                return Member(name(nnf(concept), origin), subject)
            case RoleAtom(Role(iri, inverse), subject, target):
                return Edge(iri, target, subject) if inverse else Edge(iri, subject, target)
            case ValueAtom(iri, subject, value):
                return Value(iri, subject, value)
        raise AssertionError(f"a path is left in {atom}")

    def add_query(self, query: Query, eager: bool) -> None:
        roller = Roller(query, self.form(), list(self.transitive), self.names)
        for rolled in roller.roll(eager):
            self._add_branch(rolled)
        if roller.is_named:
            self.rules.append(DataRule(Member(roller.is_named, X), (Named(X),), Origin("--named-variables")))

    def _add_branch(self, rolled: Rolled) -> None:
        origin = Origin("the query, rolled up")
        body: list[Condition] = [self._atom(atom, origin, in_head=False) for atom in rolled.atoms]
        for concept in rolled.somewhere:
            name = self.names.implied_by(nnf(concept), origin)
            if name != TOP:  # The domain is never empty.
                if not isinstance(name, Name | Aux):
                    basic, name = name, self.names.fresh(SHORT.concept(name))
                    self.names.assert_everywhere(nnf(Or((Not(basic), name))), origin)
                self.flags.append(Somewhere(name, len(self.flags) + 1, origin))
                body.append(self.flags[-1])
        body += map(Named, sorted(rolled.named, key=lambda variable: variable.name))
        self.rules.append(DataRule(Answer(rolled.head), tuple(body), Origin("the query")))

    def finish(self) -> NormalForm:
        self._add_data_properties()
        if self.transitive:
            self.rules += remove_transitivity(self.transitive, self.names, self.form)
        return self.form()

    def _add_data_properties(self) -> None:
        for (sub, sup), origin in sorted(self.value_inclusions.items()):
            self.rules.append(DataRule(Value(sup, X, V), (Value(sub, X, V),), origin))
        hierarchy = RoleHierarchy((Role(sub), Role(sup)) for sub, sup in sorted(self.value_inclusions))
        has_value = self.names.has_value
        for iri, name in has_value.items():
            origin = Origin(f"what has a value for {SHORT.name(iri)}")
            self.rules.append(DataRule(Member(name, X), (Value(iri, X, V),), origin))
            for above in hierarchy.above(Role(iri))[1:]:
                if above.iri in has_value:
                    self.names.clauses[Clause((name,), (has_value[above.iri],), origin)] = None

    def form(self) -> NormalForm:
        return NormalForm(
            tuple(self.names.clauses),
            tuple(self.names.existentials),
            tuple(self.names.universals),
            tuple(Inclusion(*pair, origin) for pair, origin in sorted(self.inclusions.items())),
            tuple(self.flags),
            tuple(self.rules),
            self.closed,
        )
