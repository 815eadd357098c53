"""Rules of a known shape, and the variables of rules."""

from __future__ import annotations

from collections.abc import Iterable
from itertools import chain

from omqx.ir import Atom, Rule, Term, Var


def variables(atoms: Iterable[Atom], pairs: Iterable[tuple[Term, Term]] = ()) -> tuple[Var, ...]:
    """In the order in which they first occur."""
    terms = chain(*(atom.arguments for atom in atoms), *pairs)
    return tuple(dict.fromkeys(term for term in terms if isinstance(term, Var)))


def is_open(atom: Atom) -> bool:
    """Its arguments are different variables."""
    return variables([atom]) == atom.arguments


def is_horn(rule: Rule) -> bool:
    return len(rule.head) <= 1 and not rule.among


def _is_plain(rule: Rule, atoms: int) -> bool:
    return len(rule.body) == atoms and len(rule.head) == 1 and not (rule.negated or rule.count or rule.among)


def is_copy(rule: Rule) -> bool:
    """q(Y,X) :- p(X,Y), in any order of the arguments."""
    if not _is_plain(rule, 1) or rule.unequal:
        return False
    head, body = rule.head[0], rule.body[0]
    return is_open(head) and is_open(body) and set(head.arguments) == set(body.arguments)


def is_symmetry(rule: Rule) -> bool:
    """p(Y,X) :- p(X,Y)."""
    if not is_copy(rule):
        return False
    (head,), (body,) = rule.head, rule.body
    return len(head.arguments) == 2 and head == Atom(body.predicate, body.arguments[::-1])


def is_transitivity(rule: Rule) -> bool:
    """p(X,Z) :- p(X,Y), p(Y,Z), with or without X != Z."""
    if not _is_plain(rule, 2) or any(a.predicate != rule.head[0].predicate for a in rule.body):
        return False
    ends, terms = rule.head[0].arguments, variables(rule.body)
    if len(ends) != 2 or len(terms) != 3 or not is_open(rule.head[0]):
        return False
    (middle,) = set(terms) - set(ends)
    path = {(ends[0], middle), (middle, ends[1])}
    return {atom.arguments for atom in rule.body} == path and rule.unequal in ((), (ends,), (ends[::-1],))


def is_congruence(rule: Rule) -> bool:
    """p(..Y..) :- p(..X..), same(X,Y). It decides only an order of evaluation."""
    return _is_plain(rule, 2) and {a.predicate for a in rule.body} == {rule.head[0].predicate, "same"}
