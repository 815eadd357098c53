"""P_M, which runs the algorithm Mark on vectors of bits, and P_T, which drops the cores that fail it."""

from __future__ import annotations

from collections.abc import Iterator

from omqx.ir import Atom, Origin, Rule, Term
from omqx.model.concepts import Nominal
from omqx.model.show import SHORT
from omqx.normal.form import Basic
from omqx.rewrite.paper.symbols import ALPHA, Symbols, Vector, complement, in_group
from omqx.rewrite.vocabulary import flag
from omqx.rules.predicates import X, element


def is_type(vector: Vector) -> Atom:
    return Atom("type", vector)


def marked(vector: Vector) -> Atom:
    return Atom("marked", vector)


def has_type(individual: Term, vector: Vector) -> Atom:
    return Atom(f"has_type{len(vector)}", (individual, *vector))


def marked_one(number: int, x: Vector, y: Vector) -> Atom:
    return Atom(f"marked_one{number}", x + y)


def _first(vector: Vector) -> Atom:
    return Atom(f"first{len(vector)}", vector)


def _last(vector: Vector) -> Atom:
    return Atom(f"last{len(vector)}", vector)


def _next(before: Vector, after: Vector) -> Atom:
    return Atom(f"next{len(before)}", before + after)


def order_types(s: Symbols) -> Iterator[Rule]:
    """(IV)   For 0 ≤ i < k, starting from the one vector of no bits:

    next^{i+1}(b,x, b,y) ← next^i(x,y)      next^{i+1}(0,x, 1,y) ← last^i(x), first^i(y)
    first^{i+1}(0,x) ← first^i(x)           last^{i+1}(1,x) ← last^i(x)
    Type(x) ← first^k(x)                    Type(y) ← next^k(x,y)
    """

    def rule(head: Atom, *body: Atom) -> Rule:
        return Rule((head,), body, origin=origin)

    origin = Origin(
        "(IV) a linear order over types; the bits are " + ", ".join(map(SHORT.concept, s.form.concepts))
    )
    yield from (rule(_first(())), rule(_last(())))
    for i in range(s.k):
        x, y = s.x[:i], s.y[:i]
        if i:
            yield from (rule(_next((bit, *x), (bit, *y)), _next(x, y)) for bit in (0, 1))
        yield rule(_next((0, *x), (1, *y)), _last(x), _first(y))
        yield from (rule(_first((0, *x)), _first(x)), rule(_last((1, *x)), _last(x)))
    yield rule(is_type(s.x), _first(s.x))
    if s.k:
        yield rule(is_type(s.y), _next(s.x, s.y))


def mark_n1(s: Symbols) -> Iterator[Rule]:
    """(V)   Marked(x) ← Type(x), B1 ∈ x, …, Bn ∈ x, Bn+1 ∉ x, …, Bk ∉ x

    A part Q of the query with no c-variable counts as Q ⊑ ⊥ while its flag is guessed to be down.
    """
    for predicate, bit in (("zero", 0), ("one", 1)):
        yield Rule((Atom(predicate, (bit,)),), origin=Origin("(V) the step M_N1"))
    for clause in s.form.clauses:
        tests = s.bits(
            [(concept, s.x) for concept in clause.body], [(concept, s.x) for concept in clause.head]
        )
        yield from s.writer.rule([marked(s.x)], [is_type(s.x), *tests], in_group("(V)", clause.origin))
    for somewhere in s.form.flags:
        body = [is_type(s.x), *s.bits([(somewhere.concept, s.x)]), complement(flag(somewhere))]
        yield from s.writer.rule([marked(s.x)], body, in_group("(V)", somewhere.origin))


def collect_realized_types(s: Symbols) -> Iterator[Rule]:
    """(VI)   hasType^0(x) ← ind(x)                           RealizedType(y) ← hasType^k(x,y)

    hasType^i(x,y,1) ← hasType^{i-1}(x,y), Bi(x)      x is a, for Bi = {a}
    hasType^i(x,y,0) ← hasType^{i-1}(x,y), B̄i(x)      x ≠ a for Bi = {a}; not Bi(x) for a closed Bi
    """
    origin = Origin("(VI) collecting the realized types")
    yield Rule((has_type(X, ()),), (element(X),), origin=origin)
    for i, concept in enumerate(s.form.concepts):
        y = s.y[:i]
        before, lacks = has_type(X, y), (has_type(X, (*y, 0)),)
        if isinstance(concept, Nominal):
            a = concept.individual
            yield Rule((has_type(a, (*y, 1)),), (has_type(a, y),), origin=origin)
            yield Rule(lacks, (before,), unequal=((X, a),), origin=origin)
            continue
        member = s.vocabulary.member(concept, X)
        yield Rule((has_type(X, (*y, 1)),), (before, member), origin=origin)
        if s.form.is_closed(concept):
            yield Rule(lacks, (before,), (member,), origin=origin)
        else:
            yield Rule(lacks, (before, complement(member)), origin=origin)
    yield Rule((Atom("realized_type", s.y),), (has_type(X, s.y),), origin=origin)


def mark_unrealized(s: Symbols) -> Iterator[Rule]:
    """(VII)   ClosedType(x) ← Type(x), B ∈ x      Marked(x) ← ClosedType(x), not RealizedType(x)

    B is a nominal, a closed concept, or the subject of an existential axiom with r ∈ Σ.
    """
    origin, closed_type = Origin("(VII) the step M_Σ"), Atom("closed_type", s.x)
    concepts: list[Basic] = [*s.nominals, *filter(s.form.is_closed, s.names)]
    concepts += [axiom.subject for axiom in s.form.existentials if s.form.closed_above(axiom.role)]
    for concept in concepts:
        yield from s.writer.rule([closed_type], [is_type(s.x), *s.bits([(concept, s.x)])], origin)
    yield Rule((marked(s.x),), (closed_type,), (Atom("realized_type", s.x),), origin=origin)


def mark_exists(s: Symbols) -> Iterator[Rule]:
    """(VIII)   For each α = A ⊑ ∃r.A' with r ∉ Σ:

    (C0)    MarkedOne_α(x,y) ← Type(x), Marked(y)
    (C1')   MarkedOne_α(x,y) ← Type(x), Type(y), A' ∉ y
    (C2')   MarkedOne_α(x,y) ← Clash_r(x,y)
            Clash_r(x,y) ← Type(x), Type(y), A1 ∈ x, A2 ∉ y      for A1 ⊑ ∀s.A2 with r ⊑* s
            Clash_r(x,y) ← Type(x), Type(y), A1 ∈ y, A2 ∉ x      for A1 ⊑ ∀s.A2 with r⁻ ⊑* s

    Marked(x) ← MarkedOne_α(x,y) for every y, A ∈ x
    """
    x, y, write = s.x, s.y, s.writer.rule
    pair = [is_type(x), is_type(y)]
    clashes = {}
    for role in dict.fromkeys(axiom.role for _, axiom in s.open_existentials):
        clash = Atom(f"clash_{s.fringe_link(role).predicate}", x + y)
        for way, source, target in ((role, x, y), (role.inverted(), y, x)):
            for forall in s.form.universals_above(way):
                clashes[role] = clash
                tests = s.bits([(forall.subject, source)], [(forall.filler, target)])
                yield from write([clash], pair + tests, in_group("(VIII)", forall.origin))
    for number, axiom in s.open_existentials:
        origin, unfit = in_group("(VIII)", axiom.origin), marked_one(number, x, y)
        yield Rule((unfit,), (is_type(x), marked(y)), origin=origin)
        yield from write([unfit], pair + s.bits(lacks=[(axiom.filler, y)]), origin)
        if axiom.role in clashes:
            yield Rule((unfit,), (clashes[axiom.role],), origin=origin)
        rules, all_unfit = for_every_type(s, f"marked_until{number}", x, unfit, origin)
        yield from rules
        yield from write([marked(x)], [*all_unfit, *s.bits([(axiom.subject, x)])], origin)


def for_every_type(
    s: Symbols, predicate: str, fixed: Vector, holds: Atom, origin: Origin
) -> tuple[list[Rule], tuple[Atom, ...]]:
    """The rules that walk along the order while `holds` is true of y, and the atoms for reaching its end.

    Until(x,y) ← holds(x,y), first^k(y)      Until(x,y) ← Until(x,z), next^k(z,y), holds(x,y)
    """
    until = Atom(predicate, fixed + s.y)
    rules = [Rule((until,), (holds, _first(s.y)), origin=origin)]
    if s.k:
        rules.append(Rule((until,), (Atom(predicate, fixed + s.z), _next(s.z, s.y), holds), origin=origin))
    return rules, (until, _last(s.y))


def forbid_marked_fringe(s: Symbols) -> Iterator[Rule]:
    """(IX)   hasType_α^0(x) ← in^α(x)      FringeType(y) ← hasType_α^k(x,y)      ← Marked(y), FringeType(y)

    hasType_α^i(x,y,1) ← hasType_α^{i-1}(x,y), Bi^α(x)
    hasType_α^i(x,y,0) ← hasType_α^{i-1}(x,y), B̄i^α(x)      with no condition for a nominal or closed Bi
    """

    def so_far(*vector: Term) -> Atom:
        return Atom(f"has_fringe_type{len(vector)}", (ALPHA, X, *vector))

    origin = Origin("(IX) forbidding marked types in the core")
    yield Rule((so_far(),), (s.in_core(),), origin=origin)
    for i, concept in enumerate(s.form.concepts):
        y, member = s.y[:i], s.fringe_has(concept)
        if isinstance(member, Atom):
            yield Rule((so_far(*y, 1),), (so_far(*y), member), origin=origin)
            yield Rule((so_far(*y, 0),), (so_far(*y), complement(member)), origin=origin)
        else:
            yield Rule((so_far(*y, 0),), (so_far(*y),), origin=origin)
    yield Rule((Atom("fringe_type", s.y),), (so_far(*s.y),), origin=origin)
    yield Rule((), (marked(s.y), Atom("fringe_type", s.y)), origin=origin)


def require_an_element(s: Symbols) -> Iterator[Rule]:
    """Not in the paper.   ← Marked(y) for every y

    The domain is not empty, even where there is no individual.
    """
    if not s.form.individuals:
        origin = Origin("(IX) the domain is not empty, so some type is unmarked")
        rules, all_marked = for_every_type(s, "all_marked_until", (), marked(s.y), origin)
        yield from (*rules, Rule((), all_marked, origin=origin))
