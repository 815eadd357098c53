"""Turns implications between atoms of the logic into rules.

Open predicates are derived. A closed predicate or a nominal cannot be, so where it would be in the
head it moves to the body, as `not` or `!=`.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator

from omqx.ir import ANSWER, Atom, Origin, Rule, Term
from omqx.model.concepts import BOTTOM, TOP, Aux, Name, Nominal, Role
from omqx.model.terms import Var
from omqx.normal.form import (
    Answer,
    Clause,
    Edge,
    Forall,
    Inclusion,
    Member,
    Named,
    NormalForm,
    Somewhere,
    Value,
)
from omqx.rewrite.vocabulary import NAMED, Vocabulary, X, Y, element, flag

Item = Member | Edge | Value | Named | Somewhere | Answer | Atom


def edge(role: Role, subject: Var | str, target: Var | str) -> Edge:
    return Edge(role.iri, target, subject) if role.inverse else Edge(role.iri, subject, target)


def has_predicate(item: Item) -> bool:
    """False for ⊤, ⊥ and nominals."""
    return not isinstance(item, Member) or isinstance(item.concept, Name | Aux)


class RuleWriter:
    def __init__(self, form: NormalForm, vocabulary: Vocabulary) -> None:
        self.form = form
        self.vocabulary = vocabulary

    def clause(self, clause: Clause) -> Iterator[Rule]:
        """(N1)   B3(X) | B4(X) :- B1(X), B2(X)."""
        head, body = ([Member(concept, X) for concept in side] for side in (clause.head, clause.body))
        return self.rule(head, body or [Member(TOP, X)], clause.origin)

    def universal(self, axiom: Forall) -> Iterator[Rule]:
        """(N3)   A2(Y) :- A1(X), r(X, Y)."""
        body: list[Item] = [Member(axiom.subject, X), edge(axiom.role, X, Y)]
        return self.rule([Member(axiom.filler, Y)], body, axiom.origin)

    def inclusion(self, axiom: Inclusion) -> Iterator[Rule]:
        """(N4)   s(X, Y) :- r(X, Y)."""
        return self.rule([edge(axiom.sup, X, Y)], [edge(axiom.sub, X, Y)], axiom.origin)

    def rule(self, head: Iterable[Item], body: Iterable[Item], origin: Origin) -> Iterator[Rule]:
        """The rule for "all of body implies some of head", or nothing if that always holds."""
        pinned: dict[Term, Term] = {}
        positive: list[Atom] = []
        ranging: list[Term] = []
        for item in body:
            if not isinstance(item, Member) or isinstance(item.concept, Name | Aux):
                positive.append(self.atom(item))
            elif isinstance(item.concept, Nominal):
                individual = item.concept.individual
                known = (
                    pinned.setdefault(item.subject, individual)
                    if isinstance(item.subject, Var)
                    else item.subject
                )
                if known != individual:
                    return
            elif item.concept == BOTTOM:
                return
            else:
                ranging.append(item.subject)
        derived: list[Atom] = []
        negated: list[Atom] = []
        unequal: list[tuple[Term, Term]] = []
        for item in head:
            if not isinstance(item, Member) or isinstance(item.concept, Name | Aux):
                (negated if self.is_closed(item) else derived).append(self.atom(item))
            elif isinstance(item.concept, Nominal):
                subject = pinned.get(item.subject, item.subject)
                if subject == item.concept.individual:
                    return
                if isinstance(subject, Var):
                    unequal.append((subject, item.concept.individual))
            elif item.concept == TOP:
                return
        if ranging:
            bound = {term for atom in positive for term in atom.arguments}.union(pinned)
            positive += [element(term) for term in ranging if isinstance(term, Var) and term not in bound]
        rule = Rule(tuple(derived), tuple(positive), tuple(negated), tuple(unequal), origin=origin)
        if pinned:
            rule = rule.with_terms(lambda term: pinned.get(term, term))
        if not any(atom in rule.body for atom in rule.head + rule.negated):
            yield rule

    def is_closed(self, item: Item) -> bool:
        if isinstance(item, Member):
            return self.form.is_closed(item.concept)
        if isinstance(item, Edge):
            return item.role in self.form.closed
        return isinstance(item, Value) and item.property in self.form.closed

    def atom(self, item: Item) -> Atom:
        match item:
            case Member(Name() | Aux() as concept, subject):
                return self.vocabulary.member(concept, subject)
            case Atom():
                return item
            case Edge(role, subject, target):
                return Atom(self.vocabulary.role(role), (subject, target))
            case Value(iri, subject, value):
                return Atom(self.vocabulary.data_property(iri), (subject, value))
            case Named(subject):
                return Atom(NAMED, (subject,))
            case Somewhere():
                return flag(item)
            case Answer(terms):
                return Atom(ANSWER, terms)
        raise AssertionError(f"{item} has no predicate")
