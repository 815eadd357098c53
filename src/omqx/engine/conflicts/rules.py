"""A program, turned into Horn rules and choices that can be followed back from a contradiction to facts.

A fact of p that may be dropped becomes a row of `fact:p`. A disjunction becomes a choice among its heads.

    a(X) | b(X) :- c(X).      c(X) :- fact:c(X).   { case(X,N) : heads(N) } :- c(X).
                              a(X) :- case(X,0).   b(X) :- case(X,1).
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import chain
from typing import NamedTuple

from omqx import graphs
from omqx.engine.algebra import columns
from omqx.engine.datalog import tidy
from omqx.engine.datalog.prepare import CONTRADICTION, Choice, prepare
from omqx.ir import Atom, Origin, Rule, Term, Var
from omqx.model.axioms import Statement
from omqx.rewrite.vocabulary import has_values
from omqx.rules import shapes
from omqx.rules.dependencies import dependencies
from omqx.rules.predicates import BLANK, DISTINCT, HAS_INDIVIDUAL, NAMED

# respelled(v, w): the standard spelling of the literal v is another, w. ODD has each such v.
RESPELLED, ODD = "respelled:", "odd:"
_CASE = Var("Case:")


def fact_of(predicate: str) -> str:
    return f"fact:{predicate}"


@dataclass(frozen=True, slots=True)
class _WithPremises(Origin):
    """`premises` are other statements that a rule rests on, such as those that imply a condition."""

    premises: tuple[Statement, ...] = ()


def sources_of(origin: Origin) -> list[Statement]:
    premises = origin.premises if isinstance(origin, _WithPremises) else ()
    return [source for source in (origin.source, *premises) if source]


class ListTable(NamedTuple):
    """A predicate whose facts stay: those of the stored `source`, and extra ones. It serves a `closure`."""

    source: str | None
    arity: int
    closure: Statement | None


class Guess(NamedTuple):
    """A choice. Each of its `witnesses` is a rule for its head: where the body holds, that is taken."""

    choice: Choice
    witnesses: tuple[Rule, ...]
    origin: Origin


@dataclass(frozen=True)
class ConflictRules:
    """The `fixed` strata derive what no fact can change. All else is `varying`, and is never negated.

    `facts` maps each `fact:p` to its p.
    """

    fixed: list[list[Rule]]
    horn: list[Rule]
    guesses: list[Guess]
    facts: Mapping[str, str]
    varying: Collection[str]

    @cached_property
    def predicates(self) -> set[str]:
        rules = (*chain(*self.fixed), *self.horn)
        needs = (guess.choice.needs.predicate for guess in self.guesses)
        return {*needs, *(atom.predicate for rule in rules for atom in rule.atoms)}

    @cached_property
    def counting(self) -> set[str]:
        return {rule.head[0].predicate for rule in self.horn if rule.count}

    @cached_property
    def counted(self) -> Collection[str]:
        """The predicates that bear on a count or an inequality."""
        rules = (rule for rule in self.horn if rule.count or rule.unequal)
        return graphs.reachable((a.predicate for rule in rules for a in rule.needs), dependencies(self.horn))

    def with_constants(self, codes: Mapping[Term, Term]) -> ConflictRules:
        def changed(rules: Iterable[Rule]) -> list[Rule]:
            return [rule.with_terms(lambda term: codes.get(term, term)) for rule in rules]

        guesses = [guess._replace(witnesses=tuple(changed(guess.witnesses))) for guess in self.guesses]
        return replace(self, fixed=list(map(changed, self.fixed)), horn=changed(self.horn), guesses=guesses)

    def linear(self) -> ConflictRules:
        """Only the rules by which a single fact leads to a contradiction."""
        horn = [
            rule
            for rule in self.horn
            if not rule.count and sum(atom.predicate in self.varying for atom in rule.body) <= 1
        ]
        needed = graphs.reachable([CONTRADICTION.predicate], dependencies(horn))
        return replace(self, horn=[rule for rule in horn if rule.head[0].predicate in needed], guesses=[])


def conflict_rules(
    rules: Iterable[Rule], droppable: Mapping[str, int], lists: Mapping[str, ListTable], respelled: bool
) -> ConflictRules | None:
    """None unless fewer facts can only make it easier to have a model.

    `droppable` has the arities of the predicates whose facts may go. These and the `lists` are read from
    `fact:p`. With `respelled`, some literals are not in their standard spelling.
    The rules for an input without any individual are left out.
    """
    rules = [rule for rule in rules if Atom(HAS_INDIVIDUAL) not in rule.negated]
    rules += _from_facts(rules, droppable, lists, respelled)
    implied = _Implications(rules)
    witnesses: list[tuple[Origin, list[tuple[Mapping[Term, Term], tuple[Atom, ...]]]]] = []
    changed = []
    for number, rule in enumerate(implied.shortened(tidy.as_count(rule) or rule) for rule in rules):
        if rule.among:
            unless = implied.shortened(Rule((), rule.unless)).body
            closures = (lists[atom.predicate].closure for atom in rule.among if atom.predicate in lists)
            origin = _WithPremises(rule.origin.text, rule.origin.source, tuple(filter(None, closures)))
            witnesses.append((origin, [({}, unless)] if unless else []))
            changed.append(replace(rule, unless=()))
        elif len(set(rule.head)) > 1:
            witnesses.append((rule.origin, [({_CASE: n}, (head,)) for n, head in enumerate(rule.head)]))
            changed += _as_choice(rule, number)
        else:
            changed.append(rule)
    program = prepare(changed, ())
    if program is None:
        return None
    guesses = [
        Guess(choice, tuple(_witness(choice, *way) for way in ways), origin)
        for choice, (origin, ways) in zip(program.choices, witnesses, strict=True)
    ]
    used = {atom.predicate for rule in program.rules for atom in rule.body}
    facts = {fact_of(predicate): predicate for predicate in droppable if fact_of(predicate) in used}
    readers = graphs.reversed_edges(dependencies(program.rules))
    varying = graphs.reachable([*facts, *program.uncertain, CONTRADICTION.predicate], readers)
    if any(atom.predicate in varying for rule in program.rules for atom in rule.negated):
        return None
    # Options may ask that their parent is named, as it is wherever it has to choose.
    by_names = graphs.reachable(facts, {p: others for p, others in readers.items() if p != NAMED})
    if any(guess.choice.options.predicate in by_names for guess in guesses):
        return None
    fixed = [[rule for rule in rules if rule.head[0].predicate not in varying] for rules in program.strata]
    horn = [rule for rule in program.rules if rule.head[0].predicate in varying]
    return ConflictRules(fixed, horn, guesses, facts, varying)


def _from_facts(
    rules: Sequence[Rule], droppable: Mapping[str, int], lists: Mapping[str, ListTable], respelled: bool
) -> Iterator[Rule]:
    """An individual is named only as long as some fact or list mentions it."""
    used = {atom.predicate for rule in rules for atom in rule.atoms}
    for predicate, arity in (*droppable.items(), *((name, table.arity) for name, table in lists.items())):
        own, stored = Atom(predicate, columns(arity)), Atom(fact_of(predicate), columns(arity))
        if predicate in used and respelled and has_values(predicate):
            subject, value, standard = columns(3)
            yield Rule((own,), (stored,), (Atom(ODD, (value,)),))
            yield Rule((Atom(predicate, (subject, standard)),), (stored, Atom(RESPELLED, (value, standard))))
        elif predicate in used:
            yield Rule((own,), (stored,))
        names = own.arguments[1:] if predicate == DISTINCT else own.arguments
        for name in names[: 1 if has_values(predicate) else 2] if NAMED in used else ():
            yield Rule((Atom(NAMED, (name,)),), (stored,), (Atom(BLANK, (name,)),))


def _as_choice(rule: Rule, number: int) -> Iterator[Rule]:
    case = Atom(f"case:{number}", (*shapes.variables(rule.head), _CASE))
    heads = Atom(f"heads:{number}", (_CASE,))
    yield replace(rule, head=(case,), choice=True, among=(heads,))
    for index, head in enumerate(rule.head):
        yield Rule((heads.replacing(_CASE, index),))
        yield Rule((head,), (case.replacing(_CASE, index),), origin=rule.origin)


def _witness(choice: Choice, given: Mapping[Term, Term], atoms: tuple[Atom, ...]) -> Rule:
    return Rule((choice.head,), atoms).with_terms(lambda term: given.get(term, term))


class _Implications:
    """What one atom implies by itself, in every model.

    The range of a role puts one class on the targets of many facts. A rule that asks for both the role and
    that class would be followed back to all of those, though no minimal conflict has a second one.

    b(Y) :- r(X,Y).   :- r(X,Y), b(Y), c(X).      b(Y) :- r(X,Y).   :- r(X,Y), c(X).
    """

    def __init__(self, rules: Iterable[Rule]) -> None:
        self._rules: defaultdict[str, list[Rule]] = defaultdict(list)
        self._found: dict[Atom, dict[Atom, tuple[Statement, ...]]] = {}
        for rule in rules:
            is_plain = not (rule.negated or rule.unequal or rule.count or rule.among)
            if is_plain and len(rule.head) == len(rule.body) == 1 and shapes.is_open(rule.body[0]):
                self._rules[rule.body[0].predicate].append(rule)

    def shortened(self, rule: Rule) -> Rule:
        """Without the conditions that others imply. What is counted holds at least once."""
        if len(rule.needs) < 2 or (rule.count and rule.count.least < 1):
            return rule
        premises: list[Statement] = []
        count = rule.count and rule.count._replace(atoms=self._needed(rule.count.atoms, (), premises))
        body = self._needed(rule.body, count.atoms if count else (), premises)
        origin = _WithPremises(rule.origin.text, rule.origin.source, tuple(premises))
        return replace(rule, body=body, count=count, origin=origin)

    def _needed(
        self, atoms: Sequence[Atom], given: Sequence[Atom], premises: list[Statement]
    ) -> tuple[Atom, ...]:
        kept = dict.fromkeys(atoms)
        for atom in list(kept):
            for other in (*kept, *given):
                if other != atom and atom in self._implied(other):
                    premises += self._implied(other)[atom]
                    del kept[atom]
                    break
        return tuple(kept)

    def _implied(self, start: Atom) -> dict[Atom, tuple[Statement, ...]]:
        if start not in self._found:
            found = self._found[start] = {start: ()}
            for atom in (queue := [start]):
                for rule in self._rules.get(atom.predicate, ()):
                    terms = dict(zip(rule.body[0].arguments, atom.arguments, strict=True))
                    head = Atom(
                        rule.head[0].predicate, tuple(terms.get(t, t) for t in rule.head[0].arguments)
                    )
                    if head not in found:
                        found[head] = (*found[atom], *sources_of(rule.origin))
                        queue.append(head)
        return self._found[start]
