"""Unions of conjunctive queries with property paths."""

from __future__ import annotations

from dataclasses import dataclass

from omqx.errors import Position
from omqx.model.concepts import Concept, Role
from omqx.model.terms import Literal, Term, Var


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


@dataclass(frozen=True, slots=True)
class Branch:
    """One conjunctive query. Every head variable occurs in an atom; the other variables are existential."""

    head: tuple[Var, ...]
    atoms: tuple[QueryAtom, ...]


@dataclass(frozen=True, slots=True)
class Query:
    """A tuple is an answer if each model satisfies some branch. `variables` names the columns."""

    variables: tuple[str, ...]
    branches: tuple[Branch, ...]
    named_variables: bool = False
    position: Position | None = None
