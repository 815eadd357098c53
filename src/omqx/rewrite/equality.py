"""Lets two constants denote one thing: blank nodes always, and names too if they are not unique.

The rules take different constants for different things, in `!=`, in counting, and in `not` on a closed
predicate. Each of these becomes a conclusion, and `same` is made a congruence:

    :- a(X), X != "o".           same(X,"o") :- a(X), X != "o".
    :- a(X), not c_P(X).         needs_c_P(X) :- a(X), not c_P(X).     and X is the same as a chosen member

A model of the result is a model of the rules once the same constants are merged, and each model of the rules
gives one of the result. With unique names, a rule stays as it is for named individuals.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import replace

from omqx.ir import ANSWER, Atom, Origin, Rule, Term, Var
from omqx.model.concepts import Name
from omqx.model.terms import Literal
from omqx.rewrite.vocabulary import has_values
from omqx.rewrite.writer import RuleWriter
from omqx.rules.counting import by_places
from omqx.rules.predicates import (
    ABOVE,
    ALIAS,
    BELOW,
    BLANK,
    CANONICAL,
    DIFFERENT,
    DISTINCT,
    IN_RANGE,
    NAMED,
    RANK,
    SAME,
    STANDS_FOR,
    X,
    Y,
    Z,
    element,
)

_ORIGIN = Origin("a blank node, or a name that is not unique, may denote the same thing as another")
_ON_VALUES = (RANK, BELOW, ABOVE, CANONICAL)
_ON_NAMES = (NAMED, BLANK, STANDS_FOR, ALIAS, DIFFERENT, DISTINCT, SAME, ANSWER, element(X).predicate)
_OTHER, _GROUP = Var("Other"), Var("G")


def members(closed: str) -> str:
    """The predicate for all that is the same as a listed or chosen member."""
    return f"in_{closed}"


def with_equality(rules: list[Rule], writer: RuleWriter, columns: list[int]) -> list[Rule]:
    """`columns` are those of the answer that can hold an individual."""
    vocabulary, form = writer.vocabulary, writer.form
    blanks = [
        Rule((head,), (Atom(BLANK, (X,)),), origin=_ORIGIN) for head in (Atom(STANDS_FOR, (X, X)), element(X))
    ]
    closed = {
        predicate
        for iri in form.closed
        for predicate in (vocabulary.concept(Name(iri)), vocabulary.role(iri), vocabulary.data_property(iri))
    }
    equality = _Equality(rules, closed, form.unique_names)
    changed = [new for rule in rules for new in equality.rewritten(rule)]
    changed += equality.closures()
    if not any(atom.predicate == SAME for rule in changed for atom in rule.head):
        return [*rules, *blanks]
    return [*changed, *blanks, *equality.congruence(changed, columns)]


def _same(left: Term, right: Term) -> Atom:
    return Atom(SAME, (left, right))


def _merging(left: Term, right: Term, *body: Atom, origin: Origin = _ORIGIN) -> Rule:
    return Rule((_same(left, right),), body, unequal=((left, right),), origin=origin)


class _Equality:
    def __init__(self, rules: list[Rule], closed: set[str], unique_names: bool) -> None:
        self._closed = closed
        self._unique = unique_names
        self._candidates = {atom.predicate for rule in rules for atom in rule.among} - closed
        self._chosen = {rule.head[0].predicate for rule in rules if rule.among}
        self._needed: dict[str, int] = {}
        self._listed: dict[str, int] = {}
        self._places = 0
        self._own: set[str] = set()

    def rewritten(self, rule: Rule) -> Iterator[Rule]:
        if rule.head and rule.head[0].predicate in self._candidates:
            yield rule  # One name for each candidate is enough.
            return
        if any(map(self._names_a_witness, rule.body)):
            body = (self._as_member(a) if self._names_a_witness(a) else a for a in rule.body)
            rule = replace(rule, body=tuple(body))
        special = rule.negated or rule.among or rule.count or rule.unequal
        if not special and self._closed.isdisjoint(atom.predicate for atom in rule.atoms):
            yield rule
            return
        values = _value_terms(rule)
        self._needed.update(
            (atom.predicate, len(atom.arguments)) for atom in rule.negated if atom.predicate in self._closed
        )
        needs = tuple(
            Atom(f"needs_{a.predicate}", a.arguments) for a in rule.negated if a.predicate in self._closed
        )
        rule = replace(rule.with_atoms(self._member), negated=rule.negated, among=rule.among)
        rule = replace(rule, head=rule.head + needs)
        if rule.among:
            yield from self._choice(rule, values)
        elif rule.count and rule.count.variable not in values:
            yield from self._counting(rule)
        else:
            yield from self._unequal(rule, values)

    def _names_a_witness(self, atom: Atom) -> bool:
        """A witness is chosen under one name, and the rule may know it by another."""
        terms = atom.arguments
        return atom.predicate in self._chosen and len({t for t in terms if isinstance(t, Var)}) < len(terms)

    def _member(self, atom: Atom) -> Atom:
        return self._as_member(atom) if atom.predicate in self._closed else atom

    def _as_member(self, atom: Atom) -> Atom:
        self._listed[atom.predicate] = len(atom.arguments)
        return Atom(members(atom.predicate), atom.arguments)

    def _unequal(self, rule: Rule, values: Iterable[Term] = ()) -> Iterator[Rule]:
        pairs = [
            pair for pair in rule.unequal if set(values).isdisjoint(pair) and not isinstance(pair[0], Literal)
        ]
        merging = replace(rule, head=(*rule.head, *(_same(*pair) for pair in pairs)))
        if not self._unique:
            yield merging
            return
        terms = dict.fromkeys(term for pair in pairs for term in pair if isinstance(term, Var))
        unsure = [term for term in terms if Atom(NAMED, (term,)) not in rule.body]
        yield replace(rule, body=(*rule.body, *(Atom(NAMED, (term,)) for term in unsure)))
        yield from (replace(merging, body=(*rule.body, Atom(BLANK, (term,)))) for term in unsure)

    def _counting(self, rule: Rule) -> Iterator[Rule]:
        """Two things at one place are the same. Only those with too many constants need places."""
        count = rule.count
        assert count
        self._places += 1
        guess, *meetings = by_places(rule, count, f"counted{self._places}")
        if self._unique:
            named = count._replace(atoms=(*count.atoms, Atom(NAMED, (count.variable,))))
            yield from self._unequal(replace(rule, count=named))
            blank = (
                *(atom.replacing(count.variable, _OTHER) for atom in count.atoms),
                Atom(BLANK, (_OTHER,)),
            )
            guess = replace(guess, body=(*guess.body, *blank))
        many = count._replace(
            variable=Z, atoms=tuple(atom.replacing(count.variable, Z) for atom in count.atoms)
        )
        crowded = Atom(f"crowded{self._places}", guess.head[0].arguments[:-1])
        self._own.update(atom.predicate for atom in (crowded, *guess.head))
        yield Rule((crowded,), rule.body, origin=rule.origin, count=many)
        yield replace(guess, body=(crowded, *guess.body))
        for meeting in meetings:
            yield from self._unequal(meeting)

    def _choice(self, rule: Rule, values: set[Term]) -> Iterator[Rule]:
        (chosen,), (candidate,) = rule.head, rule.among
        if X in candidate.arguments:
            *rules, rule = self._choice_among_edges(rule, chosen, candidate)
            yield from rules
            (chosen,) = rule.head
        yield rule
        if rule.how_many > 1 and Y not in values:
            other = chosen.replacing(Y, Z).replacing(_OTHER, _GROUP)
            yield Rule((), (chosen, other, _same(Y, Z)), origin=rule.origin)

    def _choice_among_edges(self, rule: Rule, chosen: Atom, candidate: Atom) -> Iterator[Rule]:
        """The facts of a closed role may call the parent by another name. The choice comes last."""
        origin, fact = rule.origin, candidate.replacing(X, _OTHER)
        pick = Atom(f"{chosen.predicate}_of", (X, _OTHER, Y))
        if self._unique:
            option = Atom(f"{chosen.predicate}_option", (X, _OTHER, Y))
            yield Rule((option.replacing(_OTHER, X),), (candidate,), origin=origin)
            yield Rule((option,), (fact, Atom(BLANK, (_OTHER,)), Atom(NAMED, (X,))), origin=origin)
            yield Rule((option,), (fact, Atom(BLANK, (X,))), origin=origin)
            fact = option
        yield Rule((chosen,), (pick,), origin=origin)
        yield _merging(X, _OTHER, pick, origin=origin)
        if rule.how_many > 1:
            yield Rule((), (pick, pick.replacing(_OTHER, Z)), unequal=((_OTHER, Z),), origin=origin)
        yield replace(rule, head=(pick,), among=(fact,))

    def closures(self) -> Iterator[Rule]:
        for predicate, arity in sorted(self._needed.items()):
            ends = (X, Y)[:arity]
            listed = (_OTHER, Y if has_values(predicate) else Z)[:arity]
            needs, fact = Atom(f"needs_{predicate}", ends), Atom(predicate, listed)
            self._own.add(needs.predicate)
            pick = Atom(f"listed_as_{predicate}", tuple(dict.fromkeys((*ends, *listed))))
            choice = Rule((pick,), (needs,), choice=True, among=(fact,), origin=_ORIGIN)
            if self._unique and arity == 1:
                yield replace(choice, body=(needs, Atom(BLANK, (X,))))
                blank = Atom(f"blank_{predicate}", (_OTHER,))
                yield Rule((blank,), (fact, Atom(BLANK, (_OTHER,))), origin=_ORIGIN)
                self._candidates.add(blank.predicate)
                pick = Atom(f"listed_as_blank_{predicate}", pick.arguments)
                yield _merging(X, _OTHER, choice.head[0])
                choice = replace(choice, head=(pick,), body=(needs, Atom(NAMED, (X,))), among=(blank,))
            yield choice
            yield from (
                _merging(end, name, pick) for end, name in zip(ends, listed, strict=True) if end != name
            )

    def congruence(self, rules: list[Rule], columns: list[int]) -> Iterator[Rule]:
        def rule(head: Atom | None, *body: Atom) -> Rule:
            return Rule((head,) if head else (), body, origin=_ORIGIN)

        same = _same(X, Y)
        yield rule(_same(Y, X), same)
        yield _merging(X, Z, same, _same(Y, Z))
        if self._unique:
            yield rule(None, same, Atom(NAMED, (X,)), Atom(NAMED, (Y,)))
        yield rule(None, same, Atom(DISTINCT, (_GROUP, X)), Atom(DISTINCT, (_GROUP, Y)))
        for predicate, arity in sorted(self._listed.items()):
            yield rule(Atom(members(predicate), (X, Y)[:arity]), Atom(predicate, (X, Y)[:arity]))
        # A witness is chosen for each name of its parent, and what follows from it is passed on.
        chosen = {r.head[0].predicate for r in rules if r.among}
        fixed = {*_ON_NAMES, *_ON_VALUES, *self._closed, *self._candidates, *self._own, *chosen}
        arities = {atom.predicate: len(atom.arguments) for r in rules for atom in r.needs + r.unless}
        for predicate, arity in arities.items():
            if predicate not in fixed and arity <= 2 and not predicate.startswith(IN_RANGE):
                ends = (X, Z)[:arity]
                atom = Atom(predicate, ends)
                for end in ends[: 1 if has_values(predicate.removeprefix("in_")) else 2]:
                    yield rule(atom.replacing(end, Y), atom, _same(end, Y))
        answers = [atom for r in rules for atom in r.head if atom.predicate == ANSWER]
        for column in columns if answers and not self._unique else ():
            answer = Atom(ANSWER, tuple(Var(f"X{n + 1}") for n in range(len(answers[0].arguments))))
            old = answer.arguments[column]
            yield rule(answer.replacing(old, Y), answer, _same(old, Y), Atom(NAMED, (Y,)))


def _value_terms(rule: Rule) -> set[Term]:
    found = {atom.arguments[1] for atom in rule.atoms if has_values(atom.predicate)}
    return found.union(*(atom.arguments for atom in rule.body if atom.predicate in _ON_VALUES))
