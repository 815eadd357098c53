"""P_c: the rules whose stable models are the cores."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import replace

from omqx.ir import Atom, Origin, Rule
from omqx.normal.form import Member, edge
from omqx.rewrite.paper.symbols import ALPHA, Symbols, complement, in_group
from omqx.rewrite.vocabulary import flag
from omqx.rewrite.writer import Item
from omqx.rules.predicates import X, Y, element


def collect_individuals(s: Symbols) -> Iterator[Rule]:
    """(I)   ind(a).   ind(x) ← A(x).   ind(x) ← p(x,y).   ind(y) ← p(x,y)."""
    origin = Origin("(I) collecting the individuals")
    for nominal in s.nominals:
        yield Rule((element(nominal.individual),), origin=origin)
    for name in s.names:
        yield Rule((element(X),), (s.vocabulary.member(name, X),), origin=origin)
    for role in s.roles:
        for end in (X, Y):
            yield Rule((element(end),), (s.vocabulary.edge(role, X, Y),), origin=origin)


def generate_cores(s: Symbols) -> Iterator[Rule]:
    """(II)   P ← domain, not P̄.   P̄ ← domain, not P.

    P is in^α(x), and A(x), A^α(x), p(x,y), p→^α(x) and p←^α(x) for each A and p that is not closed.
    """
    origin = Origin("(II) generating the cores")
    for number in range(1, len(s.form.existentials) + 1):
        yield Rule((Atom("existential", (number,)),), origin=origin)
    guesses: list[tuple[Atom, tuple[Atom, ...]]] = [
        (s.in_core(), (Atom("existential", (ALPHA,)), element(X)))
    ]
    for name in s.open_names:
        guesses += [(s.vocabulary.member(name, X), (element(X),)), (s.fringe_name(name), (s.in_core(),))]
    for role in s.open_roles:
        guesses.append((s.vocabulary.edge(role, X, Y), (element(X), element(Y))))
        guesses += [(s.fringe_link(way), (s.in_core(),)) for way in (role, role.inverted())]
    guesses += [(flag(somewhere), ()) for somewhere in s.form.flags]
    for atom, domain in guesses:
        yield Rule((atom,), domain, (complement(atom),), origin=origin)
        yield Rule((complement(atom),), domain, (atom,), origin=origin)


def validate_cores(s: Symbols) -> Iterator[Rule]:
    """(III)

    (N1)   ← B1(x), …, Bn(x), B̄n+1(x), …, B̄k(x)      likewise for x^α; `not B` for a closed B
    (N3)   ← A(x), r(x,y), not B(y)                    likewise from x to x^α, and back
    (N4)   ← r(x,y), not s(x,y)                        likewise from x to x^α, and back
    (N2)   S(x) ← r(x,y), B(y).   S(x) ← r→^α(x), B^α(x).   ← A(x), not S(x).
           ← A^α(x)   if r ∈ Σ
    """
    writer, inside = s.writer, s.in_core()

    def forbid(true: Iterable[Item], false: Iterable[Item], origin: Origin) -> Iterator[Rule]:
        for rule in writer.rule(false, true, in_group("(III)", origin)):
            yield replace(rule, head=(), negated=rule.negated + rule.head)

    for clause in s.form.clauses:
        yield from map(
            with_complements, writer.clause(replace(clause, origin=in_group("(III)", clause.origin)))
        )
        body, head = ([*map(s.fringe_has, side)] for side in (clause.body, clause.head))
        yield from map(with_complements, writer.rule(head, [inside, *body], in_group("(III)", clause.origin)))
    for axiom in s.form.universals:
        a, r, b = axiom.subject, axiom.role, axiom.filler
        yield from forbid([Member(a, X), edge(r, X, Y)], [Member(b, Y)], axiom.origin)
        yield from forbid([Member(a, X), s.fringe_edge(r)], [s.fringe_has(b)], axiom.origin)
        yield from forbid([s.fringe_has(a), s.fringe_edge(r.inverted())], [Member(b, X)], axiom.origin)
    for inclusion in s.form.inclusions:
        sub, sup = inclusion.sub, inclusion.sup
        yield from forbid([edge(sub, X, Y)], [edge(sup, X, Y)], inclusion.origin)
        yield from forbid([s.fringe_edge(sub)], [s.fringe_edge(sup)], inclusion.origin)
        yield from forbid([s.fringe_edge(sub.inverted())], [s.fringe_edge(sup.inverted())], inclusion.origin)
    for number, exists in enumerate(s.form.existentials, 1):
        satisfied, origin = Atom(f"satisfied{number}", (X,)), in_group("(III)", exists.origin)
        yield from writer.rule([satisfied], [edge(exists.role, X, Y), Member(exists.filler, Y)], origin)
        yield from writer.rule([satisfied], [s.fringe_edge(exists.role), s.fringe_has(exists.filler)], origin)
        yield from forbid([Member(exists.subject, X)], [satisfied], exists.origin)
        if s.form.closed_above(exists.role):
            yield from forbid([inside, s.fringe_has(exists.subject)], [], exists.origin)
    yield from raise_flags(s)


def with_complements(rule: Rule) -> Rule:
    """The constraint that says the same of guessed predicates."""
    return replace(rule, head=(), body=rule.body + tuple(map(complement, rule.head)))


def raise_flags(s: Symbols) -> Iterator[Rule]:
    """somewhere ← Q(x),   for a part Q of the query that has no c-variable."""
    for somewhere in s.form.flags:
        yield from s.writer.rule(
            [somewhere], [Member(somewhere.concept, X)], in_group("(III)", somewhere.origin)
        )
