"""Queries as they are written, and their resolution against the loaded files."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from dataclasses import replace
from itertools import chain, count, product
from math import prod
from typing import NamedTuple

from omqx import limits
from omqx.errors import InputError, OmqxError, Position, RefusedError
from omqx.model.concepts import TOP, Concept, Role, class_named
from omqx.model.query import (
    Alternative,
    Branch,
    ClassAtom,
    Fresh,
    Path,
    Query,
    QueryAtom,
    Repeat,
    RoleAtom,
    Sequence,
    Step,
    ValueAtom,
    inverted,
    properties_in,
    spelled_out,
)
from omqx.model.terms import Literal, Term, Var, local_name
from omqx.read.names import CLASS, PROPERTY, Names, Ref
from omqx.read.query.lookup import Lookup

WrittenTerm = Var | Ref | Literal


class WrittenPath(NamedTuple):
    """`operator` is one of ^ / | * + ?"""

    operator: str
    operands: tuple[WrittenPath | Ref, ...]


class WrittenAtom(NamedTuple):
    """With one term it is a class atom. Its predicate is None for ⊤, and a function for an expression."""

    predicate: WrittenPath | Ref | Callable[[Names], Concept] | None
    terms: tuple[WrittenTerm, ...]
    position: Position


class WrittenBranch(NamedTuple):
    head: tuple[Var, ...]
    atoms: tuple[WrittenAtom, ...]


class WrittenQuery(NamedTuple):
    branches: tuple[WrittenBranch, ...]
    position: Position


class Same(NamedTuple):
    """Two variables have one value. `branch_of` takes this out of a query."""

    left: Var
    right: Var


PatternCondition = QueryAtom | Same


def resolve(written: WrittenQuery, names: Names, named_variables: bool) -> Query:
    resolver = QueryResolver(names)
    branches: list[Branch] = []
    for head, atoms in written.branches:
        readings = [resolver.alternatives(atom) for atom in atoms]
        limits.check_branches(len(branches) + prod(map(len, readings)), written.position)
        branches += [branch_of(head, chain.from_iterable(parts)) for parts in product(*readings)]
    variables = tuple(variable.name for variable in written.branches[0].head)
    return Query(variables, tuple(branches), named_variables, written.position)


def branch_of(head: tuple[Var, ...], conditions: Iterable[PatternCondition]) -> Branch:
    """Variables that must be the same become one.

    So do the ends of a path at a literal: no object property leads on from there, which leaves only the
    path of length zero.
    """
    atoms = list(conditions)
    while True:
        values = {atom.object for atom in atoms if isinstance(atom, ValueAtom)}
        for atom in atoms:
            if isinstance(atom, Same):
                kept, gone = atom
            elif isinstance(atom, RoleAtom) and {atom.subject, atom.object} & values and _may_stay(atom.path):
                if not (isinstance(atom.subject, Var) and isinstance(atom.object, Var)):
                    continue
                kept, gone = atom.subject, atom.object
            else:
                continue
            atoms = [_renamed(other, gone, kept) for other in atoms if other is not atom]
            head = tuple(kept if variable == gone else variable for variable in head)
            break
        else:
            return Branch(head, tuple(atom for atom in atoms if not isinstance(atom, Same)))


def _may_stay(path: Path) -> bool:
    """Whether the path can have length zero."""
    match path:
        case Sequence(steps):
            return all(map(_may_stay, steps))
        case Alternative(options):
            return any(map(_may_stay, options))
    return isinstance(path, Repeat) and (path.optional or _may_stay(path.path))


def _renamed(atom: PatternCondition, old: Var, new: Var) -> PatternCondition:
    if isinstance(atom, Same):
        return Same(*(new if variable == old else variable for variable in atom))
    if atom.subject == old:
        atom = replace(atom, subject=new)
    return replace(atom, object=new) if not isinstance(atom, ClassAtom) and atom.object == old else atom


class QueryResolver(Lookup):
    def __init__(self, names: Names) -> None:
        super().__init__(names)
        self._kinds = names.signature
        self._fresh = (Fresh(f"_stop{number}") for number in count(1))

    def alternatives(self, atom: WrittenAtom) -> list[list[QueryAtom]]:
        """A string is the name or label of an individual where it cannot be a literal."""
        if callable(atom.predicate):
            concept = atom.predicate(self._names)
            return [
                [ClassAtom(concept, a.subject)] for (a,) in self.alternatives(atom._replace(predicate=None))
            ]
        try:
            return list(self.readings(atom))
        except OmqxError:
            for terms in product(*(dict.fromkeys((term, self.as_name(term))) for term in atom.terms)):
                with suppress(OmqxError):
                    return list(self.readings(atom._replace(terms=terms)))
            raise

    def readings(self, atom: WrittenAtom) -> Iterator[list[QueryAtom]]:
        """The atom as a union. There are several parts if a data property is among a path's alternatives,
        or if a property has both individuals and literals as values.
        """
        assert not callable(atom.predicate)
        terms: list[Term] = [
            self._names.individual(term) if isinstance(term, Ref) else term for term in atom.terms
        ]
        if len(terms) == 1:
            if isinstance(terms[0], Literal) or isinstance(atom.predicate, WrittenPath):
                raise InputError(
                    "a class atom needs a class name and an individual or variable", atom.position
                )
            yield [
                ClassAtom(
                    class_named(self._names.predicate(atom.predicate, CLASS)) if atom.predicate else TOP,
                    terms[0],
                )
            ]
            return
        if len(terms) != 2 or atom.predicate is None:
            raise InputError(
                f"a class takes one argument and a property two, not {len(terms)}", atom.position
            )
        steps: list[Step[Term]] = [Step(self._path(atom.predicate), terms[0], terms[1])]
        has_data = any(iri in self._kinds.data_properties for iri in properties_in(steps[0].path))
        found = False
        for way in spelled_out(steps, self._fresh, atom.position) if has_data else [steps]:
            for reading in product(*(self._step(step, atom.position) for step in way)):
                found = True
                yield list(reading)
        if not found:
            cause = (
                "takes a literal as its value, and an individual as its subject"
                if has_data
                else "joins individuals, not literals"
            )
            raise InputError(f"{local_name(next(properties_in(steps[0].path)))} {cause}", atom.position)

    def _step(self, step: Step[Term], position: Position) -> Iterator[QueryAtom]:
        path, subject, target = step
        if isinstance(path, Role) and path.iri in self._kinds.data_properties:
            owner, value = (target, subject) if path.inverse else (subject, target)
            if not isinstance(owner, Literal) and not isinstance(value, str):
                yield ValueAtom(path.iri, owner, value)
            if path.iri not in self._kinds.roles:
                return
        elif data := [iri for iri in properties_in(path) if iri in self._kinds.data_properties]:
            raise RefusedError(
                f"*, + and ? are not supported on the data property {local_name(data[0])}", position
            )
        if not isinstance(subject, Literal) and not isinstance(target, Literal):
            yield RoleAtom(path, subject, target)
        elif _may_stay(path):
            raise RefusedError("* and ? are not supported next to a literal", position)

    def _path(self, written: WrittenPath | Ref) -> Path:
        if isinstance(written, Ref):
            return Role(self._names.predicate(written, PROPERTY))
        operator, operands = written.operator, tuple(map(self._path, written.operands))
        if operator in "/|":
            return Sequence(operands) if operator == "/" else Alternative(operands)
        return (
            inverted(operands[0])
            if operator == "^"
            else Repeat(operands[0], operator in "*?", operator in "*+")
        )
