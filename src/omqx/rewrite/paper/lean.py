"""Fewer cores, for a solver that visits every stable model. Classic DLV does so for cautious answers.

The paper guesses every atom, which gives even three individuals millions of cores. Only the minimal
ones matter, so these rules derive what they can, and guess an atom only where an axiom might need it.
The fringe is not guessed: an individual looks through the unmarked types for a witness. They replace
(II), (III) and (IX); the marking is the paper's.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

from omqx.ir import Atom, Origin, Rule
from omqx.model.concepts import TOP, Name, Nominal, Role
from omqx.normal.form import Basic, Exists, Member, edge
from omqx.normal.witnesses import WitnessAnalysis
from omqx.rewrite.paper.cores import raise_flags
from omqx.rewrite.paper.marking import for_every_type, has_type, marked_one
from omqx.rewrite.paper.symbols import Symbols, complement, in_group
from omqx.rewrite.vocabulary import flag
from omqx.rewrite.writer import Item
from omqx.rules.predicates import X, Y, Z, element


def generate_lean_cores(s: Symbols) -> Iterator[Rule]:
    """(II)   Ā(x) ← ind(x), not A(x).      A(x) ← reason, not Ā(x).

    A reason for A(x) is a disjunction that x must satisfy, a child that may pass A up to x, or an
    unnamed element that may need x as its witness.
    """
    origin = Origin("(II) generating the cores, guessing only what may be needed")
    for name in s.open_names:
        member = s.vocabulary.member(name, X)
        yield Rule((complement(member),), (element(X),), (member,), origin=origin)
    for atom in map(flag, s.form.flags):
        yield Rule((atom,), negated=(complement(atom),), origin=origin)
        yield Rule((complement(atom),), negated=(atom,), origin=origin)
    witnesses = WitnessAnalysis(s.form)
    for number, axiom in enumerate(s.form.existentials, 1):
        origin = in_group("(II)", axiom.origin)
        candidates = list(_candidates(s, axiom, witnesses))
        yield from _choose_a_witness(s, number, axiom, candidates, origin)
        if s.form.closed_above(axiom.role):
            continue
        for forall in s.form.universals_above(axiom.role.inverted()):
            yield from _guess(s, Member(forall.filler, X), [Member(axiom.subject, X)], origin)
        if witnesses.can_hold_unnamed(axiom.subject):
            wanted: list[Basic] = [
                axiom.filler,
                *(forall.filler for forall in s.form.universals_above(axiom.role)),
            ]
            yield from (
                rule
                for concept in wanted
                for y in candidates
                for rule in _guess(s, Member(concept, Y), [y], origin)
            )


def _guess(s: Symbols, member: Member, reason: list[Item], origin: Origin) -> Iterator[Rule]:
    if member.concept in s.open_names:
        for rule in s.writer.rule([member], reason, origin):
            yield replace(rule, negated=(complement(rule.head[0]),))


def _candidates(s: Symbols, axiom: Exists, witnesses: WitnessAnalysis) -> Iterator[Item]:
    """The ways in which y can be a witness that no unnamed element could replace."""
    yield from (edge(closed, X, Y) for closed in s.form.closed_above(axiom.role)[:1])
    for source in witnesses.sources(axiom):
        assert isinstance(source, Name | Nominal | Role)
        yield edge(source, Y, Z) if isinstance(source, Role) else Member(source, Y)


def _choose_a_witness(
    s: Symbols, number: int, axiom: Exists, candidates: list[Item], origin: Origin
) -> Iterator[Rule]:
    """witness(x,y) ← A(x), candidate(y), not other(x,y).   r(x,y), A'(y) ← witness(x,y).   At most one y."""
    if candidates:
        witness, may_be = Atom(f"witness{number}", (X, Y)), Atom(f"may_witness{number}", (X, Y))
        for candidate in candidates:
            yield from s.writer.rule([may_be], [Member(axiom.subject, X), candidate], origin)
        yield Rule((witness,), (may_be,), (complement(witness),), origin=origin)
        yield Rule((complement(witness),), (may_be,), (witness,), origin=origin)
        yield Rule((), (witness, Atom(witness.predicate, (X, Z))), unequal=((Y, Z),), origin=origin)
        yield Rule((Atom(f"satisfied{number}", (X,)),), (witness,), origin=origin)
        for item in (edge(axiom.role, X, Y), Member(axiom.filler, Y)):
            yield from s.writer.rule([item], [witness], origin)


def validate_lean_cores(s: Symbols) -> Iterator[Rule]:
    """(III)   (N1), (N3) and (N4) derive. B ⊔ C is a reason to guess B and C, and a constraint."""
    rules = [rule for clause in s.form.clauses for rule in s.writer.clause(clause)]
    rules += [rule for axiom in s.form.universals for rule in s.writer.universal(axiom)]
    rules += [rule for axiom in s.form.inclusions for rule in s.writer.inclusion(axiom)]
    for rule in (replace(rule, origin=in_group("(III)", rule.origin)) for rule in rules):
        if len(rule.head) > 1:
            yield from (
                replace(rule, head=(atom,), negated=(*rule.negated, complement(atom))) for atom in rule.head
            )
            rule = replace(rule, head=(), negated=rule.negated + rule.head)
        yield rule
    yield from raise_flags(s)


def find_fringe_types(s: Symbols) -> Iterator[Rule]:
    """(IX)   Unfit_α(x,y) ← hasType^k(x,z), MarkedOne_α(z,y)      Unfit_α(x,y) ← ind(x), ClosedType(y)

    ← A(x), no individual is its witness, and Unfit_α(x,y) for every y or r ∈ Σ
    """
    for number, axiom in enumerate(s.form.existentials, 1):
        origin = in_group("(IX)", axiom.origin)
        no_fringe: tuple[Atom, ...] = ()
        if not s.form.closed_above(axiom.role):
            unfit = Atom(f"unfit{number}", (X, *s.y))
            yield Rule((unfit,), (has_type(X, s.x), marked_one(number, s.x, s.y)), origin=origin)
            yield Rule((unfit,), (element(X), Atom("closed_type", s.y)), origin=origin)
            rules, no_fringe = for_every_type(s, f"unfit_until{number}", (X,), unfit, origin)
            yield from rules
        satisfied = Atom(f"satisfied{number}", (X,))
        for rule in s.writer.rule(
            [satisfied], [*no_fringe, Member(axiom.subject, X), Member(TOP, X)], origin
        ):
            yield replace(rule, head=(), negated=rule.head)
