"""Rewrites what a target or a solver cannot express into what it can."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace

from omqx.ir import Atom, Origin, Program, Rule, Term, Var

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
        if rule.head or rule.needs:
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


def project_bodies(program: Program) -> Program:
    """Works around DLV2, which can crash when it projects variables away. This leaves it none to project:

    a(X) :- b(X), r(Y,Z), c(Y).      a(X) :- b(X), part1(Y), c(Y).      part1(Y) :- r(Y,Z).
    """
    parts: dict[tuple[Atom, tuple[Term, ...]], Atom] = {}
    rules = []
    for rule in program.rules:
        uses = Counter(term for atom in rule.atoms for term in set(atom.arguments))
        uses.update(term for pair in rule.unequal + rule.less for term in pair)
        body = []
        for atom in rule.body:
            variables = tuple(dict.fromkeys(term for term in atom.arguments if isinstance(term, Var)))
            shared = tuple(variable for variable in variables if uses[variable] > 1)
            if shared != variables and len(rule.body) + len(rule.negated) + len(rule.unequal) > 1:
                if (atom, shared) not in parts:
                    parts[atom, shared] = Atom(f"part{len(parts) + 1}", shared)
                    rules.append(Rule((parts[atom, shared],), (atom,), origin=rule.origin))
                atom = parts[atom, shared]
            body.append(atom)
        rules.append(replace(rule, body=tuple(body)))
    return replace(program, rules=tuple(rules))
