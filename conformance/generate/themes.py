"""The themes of random cases. Each adds a few axioms of its kind, and facts for them to bite on."""

from __future__ import annotations

from collections.abc import Callable

from omqx.model.axioms import (
    Assertion,
    Axiom,
    Chain,
    Comparison,
    DisjointDataProperties,
    DisjointRoles,
    Identity,
    InRange,
    Key,
    SafeRule,
    SubClass,
    SubDataProperty,
    SubRole,
    Test,
    Transitive,
)
from omqx.model.concepts import (
    BOTTOM,
    TOP,
    All,
    And,
    AtLeast,
    Concept,
    HasSelf,
    HasValue,
    Name,
    Not,
    Or,
    Role,
    Some,
    at_least,
    at_most,
)
from omqx.model.facts import DIFFERENT_FROM, SAME_AS, Fact
from omqx.model.query import ClassAtom, QueryAtom, RoleAtom, ValueAtom
from omqx.model.ranges import ANY_VALUE, RangeNot
from omqx.model.terms import Var

from .dice import Dice, V, W, X, Y, Z


def _about(dice: Dice, concept: Concept, as_condition: float) -> None:
    """Adds an axiom that demands the concept, or else one that concludes something from it."""
    if dice.chance(as_condition):
        condition = And((concept, dice.name())) if dice.chance(0.2) else concept
        dice.axioms.append(SubClass(condition, dice.basic()))
    else:
        nested = [concept, Or((concept, dice.name())), All(dice.role(), concept), Some(dice.role(), concept)]
        demand = dice.pick(nested, (8, 2, 1, 1))
        if dice.chance(0.15):
            dice.axioms.append(Assertion(demand, dice.term()))
        else:
            dice.axioms.append(SubClass(TOP if dice.chance(0.2) else dice.name(), demand))


def _edges(dice: Dice, role: Role, most: int) -> None:
    """Edges from one individual."""
    subject = dice.term()
    for _ in dice.times(0, most):
        dice.facts.append(Fact(role.iri, (dice.term(), subject) if role.inverse else (subject, dice.term())))


def _values(dice: Dice, least: int, most: int) -> None:
    dice.facts += [Fact(dice.data_property(), (dice.term(), dice.literal())) for _ in dice.times(least, most)]


def _counting(dice: Dice) -> None:
    role = dice.simple_role()
    for _ in dice.times(1, 3):
        counted = dice.pick([role, role.inverted(), dice.simple_role()], (6, 1, 2))
        filler = dice.pick([TOP, dice.basic(), dice.concept(1)], (3, 5, 1))
        if dice.chance(0.55):
            _about(dice, AtLeast(dice.pick((2, 2, 2, 3)), counted, filler), 0.4)
        else:
            _about(dice, at_most(dice.pick((1, 1, 2)), counted, filler), 0.1)
    for _ in dice.times(0, 2):
        _about(dice, Some(role, dice.basic()), 0.1)
    _edges(dice, role, 3)


def _functional(dice: Dice) -> None:
    role = dice.simple_role()
    for each in dice.pick([[role], [role, role.inverted()], [role, dice.simple_role()]], (4, 1, 1)):
        dice.axioms.append(SubClass(TOP, at_most(1, each, TOP)))
    for _ in dice.times(1, 3):
        _about(dice, Some(dice.pick([role, role.inverted(), dice.role()], (4, 2, 1)), dice.concept(0)), 0.1)
    _edges(dice, role, 2)


def _chain(dice: Dice) -> None:
    """The hierarchy is regular: a chain has earlier roles, and perhaps its own role at one end."""
    for iri in dice.roles[len(dice.simple) :]:
        earlier = dice.roles[: dice.roles.index(iri)]
        for _ in dice.times(1, 1 + dice.chance(0.3)):
            steps = [Role(dice.pick(earlier), dice.chance(0.3)) for _ in range(dice.pick((2, 2, 2, 3)))]
            if dice.chance(0.45):
                steps[dice.pick((0, -1))] = Role(iri)
            if Role(iri) in steps and dice.chance(0.7):
                dice.axioms.append(SubRole(dice.simple_role(), Role(iri)))
            dice.axioms.append(Chain(tuple(steps), Role(iri)))
            stops = [dice.term() for _ in range(len(steps) + 1)]
            for step, subject, target in zip(steps, stops, stops[1:], strict=False):
                if dice.chance(0.5):
                    dice.facts.append(
                        Fact(step.iri, (target, subject) if step.inverse else (subject, target))
                    )
                else:
                    _about(dice, Some(step, dice.basic()), 0)
        if dice.chance(0.6):
            quantifiers: list[Callable[[Role, Concept], Concept]] = [Some, All]
            _about(dice, dice.pick(quantifiers)(Role(iri, dice.chance(0.3)), dice.name()), 0.4)


def _characteristic(dice: Dice) -> None:
    for _ in dice.times(1, 3):
        role, other = dice.simple_role(), dice.simple_role()
        options: list[Axiom] = [
            SubClass(TOP, HasSelf(Role(dice.pick(dice.roles)))),
            SubClass(TOP, Not(HasSelf(role))),
            DisjointRoles(role, role.inverted() if other == role else other),
        ]
        if dice.chance(0.4):
            _about(dice, HasSelf(role), 0.5)
        else:
            dice.axioms.append(dice.pick(options, (1, 1.5, 3)))
        if dice.chance(0.5):
            _about(dice, Some(role, dice.basic()), 0)
        _edges(dice, other, 1)


def _value(dice: Dice) -> None:
    for _ in dice.times(2, 4):
        iri, values = dice.data_property(), dice.values()
        kind = dice.pick(("some", "only", "least", "most", "functional", "disjoint"), (6, 3, 2, 1.5, 1, 1))
        if kind == "disjoint":
            dice.axioms.append(DisjointDataProperties("d", "e"))
        elif kind == "functional":
            dice.axioms.append(SubClass(TOP, Not(HasValue(iri, ANY_VALUE, 2))))
        elif kind == "only":
            _about(dice, Not(HasValue(iri, RangeNot(values))), 0.15)
        else:
            concept = HasValue(iri, values, 1 if kind == "some" else dice.pick((2, 2, 3)))
            _about(dice, Not(concept) if kind == "most" else concept, 0.1 if kind == "most" else 0.45)
    if dice.chance(0.25):
        dice.axioms.append(SubDataProperty("d", "e"))
    _values(dice, 0, 3)


def _key(dice: Dice) -> None:
    roles = (dice.role(),) * dice.chance(0.5)
    properties = (dice.data_property(),) if not roles or dice.chance(0.3) else ()
    dice.axioms.append(Key(dice.pick([dice.name(), TOP, dice.concept(1)], (3, 2, 1)), roles, properties))
    for role in roles:
        _edges(dice, role.inverted(), 3)
        _about(dice, Some(role, dice.basic()), 0)
    for iri in properties:
        value = dice.literal()
        dice.facts += [Fact(iri, (dice.term(), value)) for _ in dice.times(0, 2)]
        _about(dice, HasValue(iri, dice.values()), 0)


def _rule(dice: Dice) -> None:
    sign = dice.pick(("=", "!=", "<", "<=", ">", ">="))
    edge, value = RoleAtom(dice.role(), X, Y), ValueAtom(dice.pick("dde"), X, V)
    others: list[Var | str] = [Y, Y, dice.individuals[0]]
    options: list[tuple[tuple[QueryAtom, ...], Test | None]] = [
        ((edge,), Identity(dice.chance(0.25), X, dice.pick(others))),
        ((edge, RoleAtom(edge.path, X, Z)), Identity(False, Y, Z)),
        ((value,), Comparison(sign, V, dice.literal())),
        ((value,), InRange(dice.values(), V)),
        ((value, ValueAtom(dice.pick("dde"), dice.pick((X, Y)), W)), Comparison(sign, V, W)),
        ((value, ValueAtom(dice.pick("dde"), Y, V)), dice.pick((None, Identity(False, X, Y)))),
    ]
    body, test = dice.pick(options)
    heads: list[tuple[QueryAtom, ...]] = [(ClassAtom(dice.name(), X),)] * 4 + [()]
    if any(Y in (atom.subject, getattr(atom, "object", None)) for atom in body):
        heads += [(RoleAtom(dice.simple_role(), X, Y),)] * 2
    if body[0] == value:
        heads += [(ValueAtom("e", X, V),), (ValueAtom("e", X, dice.literal()),)]
        _values(dice, 1, 3)
        if dice.chance(0.5):
            _about(dice, HasValue(value.property, dice.values(), dice.pick((1, 1, 2))), 0)
    else:
        assert isinstance(edge.path, Role)
        _edges(dice, edge.path, 3)
    dice.axioms.append(SafeRule(dice.pick(heads), body, (test,) if test else ()))


def _witness(dice: Dice) -> None:
    """Several parents want a witness among the members of a closed class, and make demands of it."""
    dice.individuals = list("abcfgh")[: dice.pick((4, 5, 6))]
    closed, role = dice.classes.pop(), dice.role()
    dice.must_close.add(closed)
    members = dice.random.sample(dice.individuals, dice.pick((2, 3, 3, 4)))
    dice.facts += [Fact(closed, (member,)) for member in members]
    parent = dice.pick(dice.classes)
    count = dice.pick((1, 1, 1, 2)) if role.iri in dice.simple else 1
    dice.axioms.append(SubClass(Name(parent), at_least(count, role, Name(closed))))
    if dice.chance(0.35):
        _about(dice, Some(dice.role(), And((Name(parent), dice.name()))), 0)
    for _ in dice.times(1, 3):
        name, other = dice.name(), dice.name()
        options: list[Axiom] = [
            SubClass(name, All(role, Not(other))),
            SubClass(name, All(role, dice.concept(1))),
            SubClass(Some(role, name), other),
            SubClass(And((name, other)), BOTTOM),
        ]
        if role.iri in dice.simple:
            options.append(SubClass(TOP, at_most(1, dice.pick((role, role.inverted())), TOP)))
        dice.axioms.append(dice.pick(options))
    parents = dice.individuals if dice.chance(0.3) else [dice.term() for _ in dice.times(1, 3)]
    dice.facts += [Fact(parent, (each,)) for each in parents]
    if dice.chance(0.2):
        _allowed_edges(dice, role, parents, members)
    if dice.chance(0.3):
        # Whichever member is chosen, something follows, and is passed on along other edges.
        shared, onward = dice.pick(dice.classes), dice.role()
        dice.facts += [Fact(shared, (member,)) for member in members]
        dice.axioms.append(SubClass(Some(role, Name(shared)), All(onward, dice.name())))
        _edges(dice, onward, 3)
    dice.facts += [Fact(dice.pick(dice.classes), (dice.pick(members),)) for _ in dice.times(1, 4)]


def _allowed_edges(dice: Dice, role: Role, parents: list[str], members: list[str]) -> None:
    """A closed role lists the members that each parent may choose."""
    dice.must_close.add("t")
    dice.axioms.append(SubRole(role, Role("t")))
    for parent in parents:
        dice.facts += [Fact("t", (parent, member)) for member in dice.random.sample(members, 2)]


def _names(dice: Dice) -> None:
    """Without unique names, and with something that can make two names one."""
    dice.nominals = dice.individuals[: dice.pick((1, 2))]
    dice.pick((_counting, _functional, _key, _shoi))(dice)


def _mixed(dice: Dice) -> None:
    themes = [_counting, _functional, _characteristic, _value, _key, _rule]
    chosen = dice.random.sample(themes, 2)
    for theme in (chosen[0], _chain) if dice.simple != dice.roles and dice.chance(0.7) else chosen:
        theme(dice)


def _shoi(_: Dice) -> None:
    """The background alone."""


THEMES: dict[str, Callable[[Dice], None]] = {
    "shoi": _shoi,
    "counting": _counting,
    "functional": _functional,
    "chain": _chain,
    "characteristic": _characteristic,
    "value": _value,
    "key": _key,
    "rule": _rule,
    "witness": _witness,
    "names": _names,
    "mixed": _mixed,
}


def _inclusion(dice: Dice) -> Axiom:
    sub = TOP if dice.chance(0.06) else dice.basic() if dice.chance(0.1) else dice.name()
    if not dice.tiny and dice.chance(0.45):
        return SubClass(dice.concept(2) if dice.chance(0.35) else sub, dice.concept(2))
    options: list[Axiom] = [
        SubClass(sub, Some(dice.role(), dice.basic())),
        SubClass(sub, All(dice.role(), dice.basic())),
        SubClass(sub, dice.basic()),
        SubClass(sub, Or((dice.basic(), dice.basic()))),
        SubClass(And((dice.name(), dice.name())), BOTTOM if dice.chance(0.6) else dice.basic()),
    ]
    return dice.pick(options, (5, 3, 1, 2, 1.5))


def add_background(dice: Dice, theme: str, with_values: bool) -> None:
    """Axioms in SHOI, and facts."""
    axioms, has_chains = dice.axioms, any(isinstance(axiom, Chain) for axiom in dice.axioms)
    sizes = (2, 4) if dice.tiny else (0, 1) if theme in ("mixed", "witness") else (0, 3) if axioms else (3, 7)
    axioms += [_inclusion(dice) for _ in dice.times(*sizes)]
    if dice.chance(0.35):
        sub, sup = dice.role(), dice.role()
        if sub.iri in dice.simple or (sub.iri <= sup.iri and (sub.iri == sup.iri or not has_chains)):
            axioms += [SubRole(sub, sup)] * (sub != sup)
    if dice.chance(0.1):
        first, second = dice.name(), dice.name()
        axioms += [SubClass(first, second), SubClass(second, first)] * (first != second)
    if dice.simple != dice.roles and dice.chance(0.2 if has_chains else 1):
        axioms.append(Transitive(dice.roles[-1]))
    if dice.chance(0.12):
        head: QueryAtom = ClassAtom(dice.name(), Y) if dice.chance(0.5) else RoleAtom(dice.role(), Y, X)
        body = RoleAtom(dice.role(), X, Y), ClassAtom(dice.name(), X)
        axioms.append(SafeRule((head,) * dice.chance(0.9), body))
    if not dice.tiny and dice.chance(0.12):
        axioms.append(Assertion(Or((dice.concept(1), dice.concept(1))), dice.term()))
    if with_values and not dice.has_values:
        axioms += [SubDataProperty("d", "e"), SubClass(HasValue(dice.data_property()), dice.name())]
        _values(dice, 2, 2)
    classes = dice.used(dice.classes)
    for _ in range(dice.pick((0, 1, 2, 2, 3, 3, 4, 5))):
        if dice.chance(0.7):
            dice.facts.append(Fact(dice.pick(classes), (dice.term(),)))
        else:
            dice.facts.append(Fact(dice.pick(dice.roles), (dice.term(), dice.term())))
    if dice.chance(0.12):
        dice.facts.append(Fact(dice.pick((SAME_AS, SAME_AS, DIFFERENT_FROM)), (dice.term(), dice.term())))
    if not dice.unique_names and dice.chance(0.4):
        apart = dice.random.sample(dice.individuals, dice.pick((2, len(dice.individuals))))
        dice.facts.append(Fact(DIFFERENT_FROM, tuple(apart)))
