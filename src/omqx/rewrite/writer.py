"""Turns implications between atoms of the logic into rules.

Open predicates are derived. A closed predicate, a nominal or a data range cannot be, so where it would be
in the head it moves to the body: as `not`, as `!=`, or as its complement.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import replace

from omqx.ir import ANSWER, Atom, Count, Origin, Rule, Term
from omqx.model.concepts import BOTTOM, TOP, Aux, Name, Nominal
from omqx.model.query import Tag
from omqx.model.terms import Var, is_blank
from omqx.normal.form import (
    Answer,
    AtMost,
    Clause,
    Edge,
    EdgeClause,
    Forall,
    Inclusion,
    Member,
    Named,
    NormalForm,
    Somewhere,
    Unequal,
    edge,
)
from omqx.normal.symbols import Values
from omqx.rewrite.vocabulary import Vocabulary, flag, in_range
from omqx.rules.predicates import NAMED, SAME, X, Y, element

Item = Member | Edge | Named | Unequal | Somewhere | Answer | Atom


def has_predicate(item: Item) -> bool:
    """False for ⊤, ⊥ and nominals."""
    return not isinstance(item, Member) or isinstance(item.concept, Name | Aux | Values)


class RuleWriter:
    """`ranges` collects the data ranges that its rules have, by their predicates."""

    def __init__(self, form: NormalForm, vocabulary: Vocabulary) -> None:
        self.form = form
        self.vocabulary = vocabulary
        self.ranges: dict[str, Values] = {}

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

    def edge_clause(self, clause: EdgeClause) -> Iterator[Rule]:
        body: list[Item] = [edge(role, X, Y) for role in clause.roles]
        body += [*(Member(concept, X) for concept in clause.near), *(Member(c, Y) for c in clause.far)]
        head: list[Item] = [edge(role, X, Y) for role in clause.then_roles]
        return self.rule([*head, *(Member(c, X) for c in clause.then_near)], body, clause.origin)

    def at_most(self, at_most: AtMost) -> Iterator[Rule]:
        """otherwise(X) :- A(X), r(X, _), and there are more than n Y with r(X, Y), B(Y)."""
        counted: list[Item] = [edge(at_most.role, X, Y), Member(at_most.filler, Y)]
        head, subject = [Member(at_most.otherwise, X)], Member(at_most.subject, X)
        if at_most.most == 1:
            other = Var("Z")
            second: list[Item] = [
                edge(at_most.role, X, other),
                Member(at_most.filler, other),
                Unequal(Y, other),
            ]
            yield from self.rule(head, [subject, *counted, *second], at_most.origin)
        elif not isinstance(at_most.filler, Nominal):
            atoms = [self.atom(item) for item in counted if has_predicate(item)]
            for rule in self.rule(head, [subject, Member(TOP, X)], at_most.origin):
                owner = at_most.subject.individual if isinstance(at_most.subject, Nominal) else X
                own = (atom.replacing(X, owner) for atom in atoms)
                yield replace(rule, count=Count(at_most.most + 1, Y, tuple(own)))

    def rule(self, head: Iterable[Item], body: Iterable[Item], origin: Origin) -> Iterator[Rule]:
        """The rule for "all of body implies some of head", or nothing if that always holds."""
        pinned: dict[Term, Term] = {}
        positive: list[Atom] = []
        ranging: list[Term] = []
        unequal: list[tuple[Term, Term]] = []
        for item in body:
            if isinstance(item, Unequal):
                unequal.append((item.left, item.right))
            elif not isinstance(item, Member) or isinstance(item.concept, Name | Aux | Values):
                positive.append(self.atom(item))
            elif isinstance(item.concept, Nominal):
                individual, subject = item.concept.individual, item.subject
                known = pinned.setdefault(subject, individual) if isinstance(subject, Var) else subject
                if known != individual:
                    if self.form.unique_names and not is_blank(str(known)):
                        return
                    positive.append(Atom(SAME, (known, individual)))
            elif item.concept == BOTTOM:
                return
            else:
                ranging.append(item.subject)
        derived: list[Atom] = []
        negated: list[Atom] = []
        for item in head:
            if not isinstance(item, Member) or isinstance(item.concept, Name | Aux):
                (negated if self.is_closed(item) else derived).append(self.atom(item))
            elif isinstance(item.concept, Values):
                positive.append(self.atom(Member(item.concept.complement(), item.subject)))
            elif isinstance(item.concept, Nominal):
                unequal.append((item.subject, item.concept.individual))
            elif item.concept == TOP:
                return
        if ranging:
            bound = {term for atom in positive for term in atom.arguments}.union(pinned)
            positive += [
                element(term)
                for term in dict.fromkeys(ranging)
                if isinstance(term, Var) and term not in bound
            ]
        rule = Rule(tuple(derived), tuple(positive), tuple(negated), tuple(unequal), origin=origin)
        if pinned:
            rule = rule.with_terms(lambda term: pinned.get(term, term))
        if any(left == right for left, right in rule.unequal):
            return
        if names := [pair for pair in rule.unequal if not any(isinstance(term, Var) for term in pair)]:
            unique = self.form.unique_names
            same = tuple(
                Atom(SAME, pair) for pair in names if not unique or any(is_blank(str(t)) for t in pair)
            )
            rule = replace(
                rule, head=rule.head + same, unequal=tuple(p for p in rule.unequal if p not in names)
            )
        if set(rule.body).isdisjoint(rule.head + rule.negated):
            yield rule

    def is_closed(self, item: Item) -> bool:
        if isinstance(item, Member):
            return self.form.is_closed(item.concept)
        return isinstance(item, Edge) and self.form.is_closed_role(item.role)

    def atom(self, item: Item) -> Atom:
        match item:
            case Member(Name() | Aux() as concept, subject):
                return self.vocabulary.member(concept, subject)
            case Atom():
                return item
            case Edge(role, subject, target):
                return Atom(self.vocabulary.role(role), (subject, target))
            case Member(Values() as values, subject):
                atom = in_range(values, subject)
                self.ranges[atom.predicate] = values
                return atom
            case Named(subject):
                return Atom(NAMED, (subject,))
            case Somewhere():
                return flag(item)
            case Answer(terms):
                return Atom(ANSWER, tuple(term.iri if isinstance(term, Tag) else term for term in terms))
        raise AssertionError(f"{item} has no predicate")
