"""With nothing closed: simple cores, which have no fringe, and a program without negation."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

from omqx.ir import Atom, Origin, Rule
from omqx.normal.form import Member
from omqx.rewrite.paper.cores import raise_flags, with_complements
from omqx.rewrite.paper.marking import for_every_type, has_type, is_type, marked, marked_one
from omqx.rewrite.paper.symbols import Symbols, complement, in_group
from omqx.rewrite.vocabulary import flag
from omqx.rules.predicates import X, Y, element


def generate_simple_cores(s: Symbols) -> Iterator[Rule]:
    """(II)   A(x) ∨ Ā(x) ← ind(x)      p(x,y) ∨ p̄(x,y) ← ind(x), ind(y)"""
    guesses: list[tuple[Atom, tuple[Atom, ...]]] = [(flag(somewhere), ()) for somewhere in s.form.flags]
    guesses += [(s.vocabulary.member(name, X), (element(X),)) for name in s.names]
    guesses += [(s.vocabulary.edge(role, X, Y), (element(X), element(Y))) for role in s.roles]
    for atom, domain in guesses:
        yield Rule((atom, complement(atom)), domain, origin=Origin("(II) generating the simple cores"))


def validate_simple_cores(s: Symbols) -> Iterator[Rule]:
    """(III)   ← B1(x), …, Bn(x), B̄n+1(x), …, B̄k(x)      A'(y) ← A(x), r(x,y)      s(x,y) ← r(x,y)"""
    rules = [with_complements(rule) for clause in s.form.clauses for rule in s.writer.clause(clause)]
    rules += [rule for axiom in s.form.universals for rule in s.writer.universal(axiom)]
    rules += [rule for axiom in s.form.inclusions for rule in s.writer.inclusion(axiom)]
    yield from (replace(rule, origin=in_group("(III)", rule.origin)) for rule in rules)
    yield from raise_flags(s)


def mark_unrealized_nominals(s: Symbols) -> Iterator[Rule]:
    """(VII)   Marked(x) ← Type(x), {a} ∈ x, hasType^k(a,y), B ∈ x, B ∉ y      and with B ∉ x, B ∈ y"""
    origin = Origin("(VII) the step M_Σ: a type with a nominal is the type of its individual")
    for nominal in s.nominals:
        for concept in s.form.concepts:
            for one, other in ((s.x, s.y), (s.y, s.x)):
                tests = s.bits([(nominal, s.x), (concept, one)], [(concept, other)])
                body = [is_type(s.x), has_type(nominal.individual, s.y), *tests]
                yield from s.writer.rule([marked(s.x)], body, origin)


def forbid_marked_individuals(s: Symbols) -> Iterator[Rule]:
    """(IX)   ← Marked(x), RealizedType(x)"""
    yield Rule((), (marked(s.x), Atom("realized_type", s.x)), origin=Origin("(IX) forbidding marked types"))


def force_edges_to_nominals(s: Symbols) -> Iterator[Rule]:
    """Not in the paper. An individual cannot take a nominal as its witness if the edge was guessed absent.

    Unfit_α(x,y) ← hasType^k(x,z), MarkedOne_α(z,y)      Unfit_α(x,y) ← Type(y), {a} ∈ y, r̄(x,a)
    ← Unfit_α(x,y) for every y, A(x)
    """
    for number, axiom in s.open_existentials if s.nominals else ():
        origin = in_group("(IX) edges to nominals for", axiom.origin)
        unfit = Atom(f"unfit{number}", (X, *s.y))
        yield Rule((unfit,), (has_type(X, s.x), marked_one(number, s.x, s.y)), origin=origin)
        for nominal in s.nominals:
            absent = complement(s.vocabulary.edge(axiom.role, X, nominal.individual))
            yield from s.writer.rule([unfit], [is_type(s.y), *s.bits([(nominal, s.y)]), absent], origin)
        rules, all_unfit = for_every_type(s, f"unfit_until{number}", (X,), unfit, origin)
        yield from rules
        yield from s.writer.rule([], [*all_unfit, Member(axiom.subject, X)], origin)
