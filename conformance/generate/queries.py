"""Random queries of every form."""

from __future__ import annotations

from omqx.model.concepts import AtLeast, HasSelf, Name, Role, at_most
from omqx.model.query import (
    Alternative,
    Branch,
    ClassAtom,
    Path,
    Query,
    QueryAtom,
    Repeat,
    RoleAtom,
    Sequence,
    ValueAtom,
)
from omqx.model.terms import Var

from .dice import Dice, U, V, X, Y, Z

QUERY_FORMS = (
    "instance", "edge", "cyclic", "c-safe", "tree", "instance", "constant", "union", "unanchored", "path",
    "named", "value", "edge", "fork", "tree", "reach", "concept",
)  # fmt: skip
VALUE_FORMS = ("value",)


def random_query(dice: Dice, form: str) -> Query:
    if form == "union":
        forms = dice.pick((("instance",) * 2, ("instance", "tree"), ("edge",) * 2, ("unanchored",) * 2))
        branches = tuple(_branch(dice, each) for each in forms)
        branches = tuple(branch for branch in branches if branch.head == branches[0].head)
    else:
        branches = (_branch(dice, form),)
    named = form == "named" or (form in ("path", "union", "reach") and dice.chance(0.15))
    return Query(tuple(term.name for term in branches[0].head if isinstance(term, Var)), branches, named)


def _path(dice: Dice, depth: int) -> Path:
    if depth == 0:
        return dice.role()
    first, second = _path(dice, depth - 1), _path(dice, dice.random.randrange(depth))
    repeats = [
        Repeat(first, optional, many) for optional, many in ((True, True), (False, True), (True, False))
    ]
    options: list[Path] = [Sequence((first, second)), Alternative((first, second)), *repeats]
    return dice.pick(options)


def _branch(dice: Dice, form: str) -> Branch:
    classes, roles = dice.used(dice.classes), dice.used(dice.roles)

    def edge(subject: Var | str, target: Var | str) -> RoleAtom:
        return RoleAtom(Role(dice.pick(roles), dice.chance(0.3)), subject, target)

    def member(subject: Var) -> ClassAtom:
        return ClassAtom(Name(dice.pick(classes)), subject)

    def value(subject: Var) -> ValueAtom:
        return ValueAtom(dice.pick("de"), subject, V)

    constant, path = dice.pick(dice.individuals), _path(dice, dice.pick((1, 1, 2)))
    options: list[tuple[tuple[Var, ...], list[QueryAtom]]]
    match form:
        case "instance":
            options = [((X,), [member(X)])]
        case "edge":
            options = [((X, Y), [edge(X, Y)])]
        case "c-safe":
            options = [
                ((X,), [edge(X, X)]),
                ((X, Y), [edge(X, Y), edge(Y, X)]),
                ((X, Y), [edge(X, Y), member(Y)]),
            ]
        case "tree":
            options = [
                ((X,), [edge(X, Y), member(Y)]),
                ((X,), [edge(X, Y), edge(Y, Z), member(Z)]),
                ((X,), [edge(X, Y), member(Y), member(Y)]),
                ((X, Y), [edge(X, Y), edge(Y, Z)]),
            ]
        case "constant":
            options = [
                ((X,), [edge(X, constant)]),
                ((), [edge(constant, Y), member(Y)]),
                ((X,), [edge(X, Y), edge(Y, constant)]),
            ]
        case "unanchored":
            options = [((), [member(Y)]), ((), [edge(Y, Z), member(Z)]), ((X,), [member(X), member(Y)])]
        case "cyclic":
            options = [
                ((X,), [edge(X, Y), edge(Y, Z), edge(Z, X)]),
                ((X,), [edge(X, Y), edge(Y, Y)]),
                ((X,), [edge(X, Y), edge(Y, Z), edge(Y, Z)]),
                ((), [edge(Y, Y)]),
                ((), [edge(Y, Z), edge(Z, U), edge(Y, U)]),
            ]
        case "fork":
            options = [
                ((X, Z), [edge(X, Y), edge(Z, Y)]),
                ((X, Z), [edge(X, Y), edge(Z, Y), member(Y)]),
                ((X,), [edge(X, Y), edge(X, Y)]),
                ((X,), [edge(X, Y), edge(X, Z), edge(Y, U), edge(Z, U), member(U)]),
            ]
        case "path":
            options = [
                ((X,), [RoleAtom(path, X, Y), member(Y)]),
                ((X,), [RoleAtom(path, constant, X)]),
                ((), [member(Z), RoleAtom(path, Z, Y), member(Y)]),
                ((X, Y), [RoleAtom(Alternative((dice.role(), dice.role())), X, Y)]),
            ]
        case "reach":
            again = Repeat(_path(dice, dice.pick((0, 0, 1))), optional=dice.chance(0.3), many=True)
            options = [
                ((X, Y), [RoleAtom(again, X, Y)]),
                ((X, Y), [RoleAtom(path, X, Y), member(Y)]),
                ((X,), [RoleAtom(again, X, X)]),
            ]
        case "named":
            options = [
                ((X,), [edge(X, Y), edge(Y, Z), edge(Z, X)]),
                ((X, Z), [edge(X, Y), edge(Y, Z)]),
                ((X,), [edge(X, Y), member(Y)]),
                ((), [edge(Y, Y)]),
            ]
        case "concept":
            concepts = [dice.concept(2), dice.concept(1)]
            if dice.simple and not dice.tiny:
                role = dice.simple_role()
                concepts += [AtLeast(2, role, dice.basic()), at_most(1, role, dice.name()), HasSelf(role)]
            concept = dice.pick(concepts)
            options = [((X,), [ClassAtom(concept, X)]), ((X,), [edge(X, Y), ClassAtom(concept, Y)])]
        case _:
            options = [
                ((X, V), [value(X)]),
                ((X, V), [value(X), member(X)]),
                ((X,), [edge(X, Y), value(Y)]),
                ((X,), [edge(X, Y), ValueAtom(dice.pick("de"), Y, dice.literal())]),
                ((X,), [ValueAtom(dice.pick("de"), X, dice.literal())]),
                ((X, Y), [value(X), value(Y), member(Y)]),
                ((X,), [ValueAtom("d", X, V), ValueAtom("e", X, V)]),
                ((V,), [value(Y)]),
            ]
    head, atoms = dice.pick(options)
    return Branch(head, tuple(atoms))
