"""Unions of conjunctive queries with property paths."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise
from typing import Generic, NamedTuple, TypeVar

from omqx.errors import Position
from omqx.limits import check_branches
from omqx.model.concepts import Concept, Role
from omqx.model.terms import Literal, Term, Var

T = TypeVar("T")


@dataclass(frozen=True, slots=True)
class Fresh(Var):
    """A variable that omqx made. It equals no variable of a user, whatever their names."""


@dataclass(frozen=True, slots=True)
class Sequence:
    steps: tuple[Path, ...]


@dataclass(frozen=True, slots=True)
class Alternative:
    options: tuple[Path, ...]


@dataclass(frozen=True, slots=True)
class Repeat:
    """`path*` is optional and many, `path+` only many, `path?` only optional."""

    path: Path
    optional: bool
    many: bool


# Inverses sit on the roles alone; see `inverted`.
Path = Role | Sequence | Alternative | Repeat


def inverted(path: Path) -> Path:
    match path:
        case Role():
            return path.inverted()
        case Sequence(steps):
            return Sequence(tuple(map(inverted, reversed(steps))))
        case Alternative(options):
            return Alternative(tuple(map(inverted, options)))
        case Repeat(inner, optional, many):
            return Repeat(inverted(inner), optional, many)


def properties_in(path: Path) -> Iterator[str]:
    match path:
        case Role(iri):
            yield iri
        case Sequence(parts) | Alternative(parts):
            yield from (iri for part in parts for iri in properties_in(part))
        case Repeat(inner):
            yield from properties_in(inner)


class Step(NamedTuple, Generic[T]):
    path: Path
    subject: T | Var
    object: T | Var


def spelled_out(steps: list[Step[T]], fresh: Iterator[Var], position: Position | None) -> list[list[Step[T]]]:
    """A conjunction as a union of conjunctions, in which every path is a role or a repetition."""
    ways: list[list[Step[T]]] = [[]]
    for step in steps:
        options = [[step]]
        if isinstance(step.path, Sequence):
            stops = [step.subject, *(next(fresh) for _ in step.path.steps[1:]), step.object]
            parts = [Step(path, *ends) for path, ends in zip(step.path.steps, pairwise(stops), strict=True)]
            options = spelled_out(parts, fresh, position)
        elif isinstance(step.path, Alternative):
            branches = ([step._replace(path=option)] for option in step.path.options)
            options = [way for branch in branches for way in spelled_out(branch, fresh, position)]
        check_branches(len(ways) * len(options), position)
        ways = [way + option for way in ways for option in options]
    return ways


@dataclass(frozen=True, slots=True)
class ClassAtom:
    concept: Concept
    subject: Var | str


@dataclass(frozen=True, slots=True)
class RoleAtom:
    path: Path
    subject: Var | str
    object: Var | str


@dataclass(frozen=True, slots=True)
class ValueAtom:
    property: str
    subject: Var | str
    object: Var | Literal


QueryAtom = ClassAtom | RoleAtom | ValueAtom


def terms_of(atom: QueryAtom) -> tuple[Term, ...]:
    return (atom.subject,) if isinstance(atom, ClassAtom) else (atom.subject, atom.object)


def individuals_of(atom: QueryAtom) -> tuple[Var | str, ...]:
    """The terms that do not stand for literals."""
    return (atom.subject, atom.object) if isinstance(atom, RoleAtom) else (atom.subject,)


@dataclass(frozen=True, slots=True)
class Tag:
    """A constant in a head that is no individual, such as the class that its branch asks for.

    A column has a tag in every branch or in none.
    """

    iri: str


@dataclass(frozen=True, slots=True)
class Branch:
    """One conjunctive query. Every head variable occurs in an atom; the other variables are existential."""

    head: tuple[Var | Tag, ...]
    atoms: tuple[QueryAtom, ...]


@dataclass(frozen=True, slots=True)
class Query:
    """A tuple is an answer if each model satisfies some branch. `variables` names the columns."""

    variables: tuple[str, ...]
    branches: tuple[Branch, ...]
    named_variables: bool = False
    position: Position | None = None
