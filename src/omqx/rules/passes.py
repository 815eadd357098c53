"""Optimisations: functions from program to program that keep its cautious consequences.

`--no-optimize` switches them all off.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Collection, Iterable
from dataclasses import replace

from omqx.ir import ANSWER, Atom, Origin, Program, Rule, Var
from omqx.rules.predicates import BLANK, NAMED, STANDS_FOR, X, element


def drop_unused(program: Program) -> Program:
    """Drops the rules that neither the answer nor any constraint depends on.

    A disjunction goes as soon as one of its atoms is unused, since that one can always be chosen.

        answer(X) :- a(X).   b(X) :- a(X).   a(X) | b(X) :- c(X).      answer(X) :- a(X).
    """
    deriving: defaultdict[str, list[Rule]] = defaultdict(list)
    for rule in program.rules:
        for atom in rule.head:
            deriving[atom.predicate].append(rule)
    # A choice with no candidate is a contradiction, so it counts as a constraint.
    queue = [rule for rule in program.rules if not rule.head or rule.among]
    queue += deriving[ANSWER] + deriving[STANDS_FOR]  # Facts about blank nodes use the second.
    used = {ANSWER, STANDS_FOR}
    kept = set(map(id, queue))
    for rule in queue:
        for predicate in {atom.predicate for atom in rule.atoms} - used:
            used.add(predicate)
            for other in deriving.get(predicate, ()):
                if id(other) not in kept and all(atom.predicate in used for atom in other.head):
                    kept.add(id(other))
                    queue.append(other)
    return replace(program, rules=tuple(rule for rule in program.rules if id(rule) in kept))


def skip_known_witnesses(program: Program) -> Program:
    """Chooses no witness where the facts, by rules without a choice, already give one.

    A predicate p that this test needs is split in two: p holds what is sure, and any_p adds what
    depends on a choice. The test looks at p alone, so its negation is stratified.

        { w(X,Y) : c(Y) } :- a(X).   r(X,Y) :- w(X,Y).
        has_w(X) :- r(X,Y), c(Y).   { w(X,Y) : c(Y) } :- a(X), not has_w(X).   any_r(X,Y) :- w(X,Y).   …
    """
    wanted = [atom.predicate for rule in program.rules for atom in rule.unless]
    if not wanted:
        return program
    # What a blank node stands for is chosen too, but before all else, and the facts depend on it.
    choices = [
        rule
        for rule in program.rules
        if rule.head
        and (rule.choice or rule.count or len(rule.head) > 1)
        and rule.head[0].predicate != STANDS_FOR
    ]
    uncertain = _derived_from((atom.predicate for rule in choices for atom in rule.head), program.rules)
    witnesses = {rule.head[0].predicate for rule in choices if rule.among}

    def is_definite(rule: Rule) -> bool:
        return (
            len(rule.head) == 1
            and not (rule.choice or rule.count)
            and witnesses.isdisjoint(a.predicate for a in rule.body)
        )

    definite: defaultdict[str, list[Rule]] = defaultdict(list)
    for rule in program.rules:
        if is_definite(rule):
            definite[rule.head[0].predicate].append(rule)
    split = {
        atom.predicate: atom for rule in program.rules for atom in rule.unless if atom.predicate in uncertain
    }
    for predicate in (queue := list(split)):
        for atom in (atom for rule in definite[predicate] for atom in rule.body):
            if atom.predicate in uncertain and atom.predicate not in split:
                split[atom.predicate] = atom
                queue.append(atom.predicate)

    def unsure(atom: Atom) -> Atom:
        return Atom(f"any_{atom.predicate}", atom.arguments) if atom.predicate in split else atom

    rules = []
    for rule in program.rules:
        if is_definite(rule) and rule.head[0].predicate in split:
            rules.append(rule)
            if not any(atom.predicate in split for atom in rule.body):
                continue
        renamed = rule.with_atoms(unsure)
        if rule.unless:
            found = Atom(f"has_{rule.head[0].predicate}", (X,))
            rules.append(Rule((found,), rule.unless, origin=rule.origin))
            renamed = replace(renamed, negated=(*renamed.negated, found), unless=())
        rules.append(renamed)
    origin = Origin("what is sure holds whatever is chosen")
    for predicate, example in split.items():
        sure = Atom(predicate, tuple(Var(f"X{number + 1}") for number in range(len(example.arguments))))
        rules.append(Rule((unsure(sure),), (sure,), origin=origin))
    return replace(program, rules=tuple(rules))


def disjunctions_to_choices(program: Program) -> Program:
    """Lets a disjunction have non-minimal models, which spares the solver its minimality checks.

    a(X) | b(X) :- c(X).      1 { a(X); b(X) } :- c(X).
    """
    return replace(
        program, rules=tuple(replace(r, choice=True) if len(r.head) > 1 else r for r in program.rules)
    )


PASSES: tuple[Callable[[Program], Program], ...] = (
    drop_unused,
    skip_known_witnesses,
    disjunctions_to_choices,
)


def specialize(program: Program, given: Collection[str]) -> Program:
    """For one run, in which only the predicates `given` have facts. Drops the rules that cannot fire,
    and, where there are no blank nodes, the tests that a term is an individual.
    """
    needing: defaultdict[str, list[Rule]] = defaultdict(list)
    for rule in program.rules:
        for atom in rule.needs:
            needing[atom.predicate].append(rule)
    queue = [*given, *(atom.predicate for rule in program.rules if not rule.needs for atom in rule.head)]
    possible: set[str] = set()
    for predicate in queue:
        if predicate not in possible:
            possible.add(predicate)
            for rule in needing.get(predicate, ()):
                if all(atom.predicate in possible for atom in rule.needs):
                    queue += [atom.predicate for atom in rule.head]
    rules = [rule for rule in program.rules if all(atom.predicate in possible for atom in rule.needs)]
    if BLANK not in possible:
        rules = list(map(_without_domain_tests, rules))
    return drop_unused(replace(program, rules=tuple(rules)))


def _without_domain_tests(rule: Rule) -> Rule:
    tests = [atom for atom in rule.body if atom.predicate in (NAMED, element(X).predicate)]
    if not tests:
        return rule
    bound = {term for atom in rule.body if atom not in tests for term in atom.arguments}
    return replace(rule, body=tuple(a for a in rule.body if a not in tests or a.arguments[0] not in bound))


def _derived_from(predicates: Iterable[str], rules: Iterable[Rule]) -> set[str]:
    feeding: defaultdict[str, set[str]] = defaultdict(set)
    for rule in rules:
        for atom in rule.needs:
            feeding[atom.predicate].update(head.predicate for head in rule.head)
    found = set(predicates)
    for predicate in (queue := list(found)):
        queue += feeding[predicate] - found
        found |= feeding[predicate]
    return found
