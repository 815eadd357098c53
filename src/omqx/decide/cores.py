"""A model of the program as the game sees it: the paper's core."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Mapping
from typing import NamedTuple

from omqx.decide.model_finder import Model
from omqx.ir import Atom, Origin, Rule
from omqx.model.concepts import Aux, Name, Nominal, Role
from omqx.model.terms import is_blank
from omqx.normal.form import Member, edge
from omqx.normal.propositional import TRUE
from omqx.rewrite.compact import Compiled
from omqx.rewrite.compact.existentials import Existential
from omqx.rewrite.writer import Item
from omqx.rules.predicates import SAME, X, Y, element

Type = frozenset[int]

_ORIGIN = Origin("what the game needs to know of a model")


class Core(NamedTuple):
    """`types` has one constant for each element, which `first` gives for all its constants.

    `globals` are the global names that hold. `witnessed` are the existentials that an edge serves, by
    element.
    """

    types: dict[str, Type]
    first: Mapping[str, str]
    globals: frozenset[int]
    witnessed: set[tuple[str, Existential]]


def _witnessed(existential: Existential) -> Atom:
    return Atom(f"witnessed{existential.stem}", (X,))


def _has_edge(name: int) -> Atom:
    return Atom(f"has_closed_role{name}", (X,))


def probes(compiled: Compiled) -> Iterator[Rule]:
    """Which elements have a witness in the model, and which an edge of a closed role."""
    theory = compiled.theory
    for existential in compiled.existentials:
        axiom = existential.axiom
        if axiom.count == 1 and existential.may_be_unnamed:
            body: list[Item] = [Member(axiom.subject, X), edge(axiom.role, X, Y), Member(axiom.filler, Y)]
            yield from theory.writer.rule([_witnessed(existential)], body, _ORIGIN)
    for name in sorted(theory.c_names):
        if isinstance(role := theory.number.things[name], Role):
            yield from theory.writer.rule([_has_edge(name)], [edge(role, X, Y)], _ORIGIN)


class CoreReader:
    """For the names that the theory has now."""

    def __init__(self, compiled: Compiled) -> None:
        self._compiled = compiled
        theory = compiled.theory
        self._local: dict[str, int] = {}
        self._global: dict[int, Atom] = {}
        for name, thing in enumerate(theory.number.things):
            if name in theory.globals:
                self._global[name] = theory.writer.atom(theory.item(name))
            elif isinstance(thing, Name | Aux | Atom):
                self._local[theory.writer.atom(theory.item(name)).predicate] = name
            elif isinstance(thing, Role):
                self._local[_has_edge(name).predicate] = name

    @property
    def shown(self) -> set[tuple[str, int]]:
        unary = [
            *self._local,
            element(X).predicate,
            *(_witnessed(n).predicate for n in self._compiled.existentials),
        ]
        signatures = {(atom.predicate, len(atom.arguments)) for atom in self._global.values()}
        return {*((predicate, 1) for predicate in unary), *signatures, (SAME, 2)}

    def read(self, model: Model) -> Core:
        """An element has the names of all its constants: the program passes on only those it uses."""
        theory, rows = self._compiled.theory, model.rows
        first = {str(row[0]): str(row[0]) for row in rows.get(element(X).predicate, ())}
        for one, other in rows.get(SAME, ()):
            first[str(one)] = min(first[str(one)], str(other), key=lambda x: (is_blank(x), len(x), x))
        types: defaultdict[str, set[int]] = defaultdict(lambda: {TRUE})
        for predicate, name in self._local.items():
            for (constant,) in rows.get(predicate, ()):
                types[first[str(constant)]].add(name)
        for name in theory.nominals:
            nominal = theory.number.things[name]
            assert isinstance(nominal, Nominal)
            types[first[nominal.individual]].add(name)

        def holds(atom: Atom) -> bool:
            if atom.predicate in self._local:
                return self._local[atom.predicate] in types[first[str(atom.arguments[0])]]
            return atom.arguments in rows.get(atom.predicate, ())

        existentials = self._compiled.existentials
        return Core(
            {constant: frozenset(types[constant]) for constant in sorted(set(first.values()))},
            first,
            frozenset(name for name, atom in self._global.items() if holds(atom)),
            {
                (first[str(x)], existential)
                for existential in existentials
                for (x,) in rows.get(_witnessed(existential).predicate, ())
            },
        )
