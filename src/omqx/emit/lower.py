"""Rewrites what a target or a solver cannot express into what it can."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

from omqx.ir import Atom, Origin, Program, Rule, Var

_OTHER = Var("Other")


def without_choices(program: Program) -> Program:
    """A plain choice is a disjunction again. A choice among candidates guesses each, and needs one:

    w(X,Y) | no_w(X,Y) :- a(X), c(Y).      some_w(X) :- w(X,Y).      :- a(X), not some_w(X).
    """
    return replace(program, rules=tuple(lowered for rule in program.rules for lowered in _guess(rule)))


def _guess(rule: Rule) -> Iterator[Rule]:
    plain = replace(rule, choice=False, among=(), unless=(), only_one=False) if rule.choice else rule
    if not rule.among:
        yield plain
        return
    (chosen,) = rule.head
    bound = {term for atom in rule.body for term in atom.arguments if isinstance(term, Var)}
    some = Atom(f"some_{chosen.predicate}", tuple(term for term in chosen.arguments if term in bound))
    yield replace(
        plain, head=(chosen, Atom(f"no_{chosen.predicate}", chosen.arguments)), body=rule.body + rule.among
    )
    yield Rule((some,), (chosen,), origin=rule.origin)
    yield replace(plain, head=(), negated=(*rule.negated, some))
    if rule.only_one:
        for term in (term for term in chosen.arguments if term not in bound):
            rival = Atom(chosen.predicate, tuple(_OTHER if t == term else t for t in chosen.arguments))
            yield Rule((), (chosen, rival), unequal=((term, _OTHER),), origin=rule.origin)


def with_bodies(program: Program) -> Program:
    """DLV has no constraint with an empty body."""
    always = Atom("always")
    rules: list[Rule] = []
    for rule in program.rules:
        if rule.head or rule.body:
            rules.append(rule)
        else:
            rules += [Rule((always,), origin=rule.origin), replace(rule, body=(always,))]
    return replace(program, rules=tuple(rules))


def tie_disjunctions(program: Program) -> Program:
    """Works around DLV2's grounder, which loses consequences unless the predicates of one head depend
    on each other. The added rules never fire:

        s(X) :- q(Y), never(X).
    """
    origin = Origin("rules that never fire, but keep DLV2's grounder from losing consequences")
    ties: dict[Rule, None] = {}
    for rule in program.rules:
        shapes = list(dict.fromkeys((atom.predicate, len(atom.arguments)) for atom in rule.head))
        # A ring is enough to put them in one component.
        for (first, first_arity), (second, second_arity) in zip(shapes, shapes[1:] + shapes[:1], strict=True):
            if first != second:
                source = Atom(second, tuple(Var(f"Y{number}") for number in range(second_arity)))
                head = Atom(first, (Var("X"),) * first_arity)
                ties[Rule((head,), (source, Atom("never", (Var("X"),))), origin=origin)] = None
    return replace(program, rules=tuple(dict.fromkeys([*program.rules, *ties])))
