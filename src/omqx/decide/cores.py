"""A model of the program as the game sees it: the paper's core."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator

from omqx.decide.search import Model
from omqx.ir import Atom, Origin, Rule
from omqx.model.concepts import Aux, Name, Nominal, Role
from omqx.normal.form import Member, edge
from omqx.normal.propositional import TRUE
from omqx.rewrite.compact import Compiled
from omqx.rewrite.compact.needs import Need
from omqx.rewrite.equality import members
from omqx.rewrite.vocabulary import SAME, X, Y, element

Type = frozenset[int]

_ORIGIN = Origin("what the game needs to know of a model")


def _witnessed(need: Need) -> Atom:
    return Atom(f"witnessed_{need.stem}", (X,))


def _has_edge(name: int) -> Atom:
    return Atom(f"has_closed_role{name}", (X,))


def probes(compiled: Compiled) -> Iterator[Rule]:
    """Which elements have a witness in the model, and which an edge of a closed role."""
    theory = compiled.theory
    for need in compiled.needs:
        axiom = need.axiom
        if axiom.count == 1 and need.may_be_unnamed:
            body = [Member(axiom.subject, X), edge(axiom.role, X, Y), Member(axiom.filler, Y)]
            yield from theory.writer.rule([_witnessed(need)], body, _ORIGIN)
    for name in sorted(theory.c_names):
        if isinstance(role := theory.number.things[name], Role):
            yield from theory.writer.rule([_has_edge(name)], [edge(role, X, Y)], _ORIGIN)


class CoreReader:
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
        self._closed = {predicate for predicate, name in self._local.items() if name in theory.c_names}

    @property
    def shown(self) -> set[tuple[str, int]]:
        unary = [*self._local, *map(members, self._closed), element(X).predicate]
        unary += [_witnessed(need).predicate for need in self._compiled.needs]
        signatures = {(atom.predicate, len(atom.arguments)) for atom in self._global.values()}
        return {*((predicate, 1) for predicate in unary), *signatures, (SAME, 2)}

    def read(self, model: Model) -> Core:
        theory, rows = self._compiled.theory, model.rows
        types: dict[str, set[int]] = {str(row[0]): {TRUE} for row in rows.get(element(X).predicate, ())}
        for predicate, name in self._local.items():
            for spelling in (predicate, members(predicate)) if predicate in self._closed else (predicate,):
                for (individual,) in rows.get(spelling, ()):
                    types[str(individual)].add(name)
        same: defaultdict[str, set[str]] = defaultdict(set)
        for first, second in rows.get(SAME, ()):
            same[str(first)].add(str(second))
        for name in theory.nominals:
            nominal = theory.number.things[name]
            assert isinstance(nominal, Nominal)
            for individual in (nominal.individual, *same[nominal.individual]):
                types[individual].add(name)
        true = set()
        for name, atom in self._global.items():
            if atom.predicate in self._local:
                true.update([name] * (self._local[atom.predicate] in types[str(atom.arguments[0])]))
            elif atom.arguments in rows.get(atom.predicate, ()):
                true.add(name)
        witnessed = {
            (str(row[0]), need)
            for need in self._compiled.needs
            for row in rows.get(_witnessed(need).predicate, ())
        }
        # Of several constants for one thing, a name stands for it if there is one.
        firsts = (
            x
            for x in sorted(types)
            if x == min([x, *same.get(x, ())], key=lambda y: (y.startswith("_:"), len(y), y))
        )
        return Core({x: frozenset(types[x]) for x in firsts}, frozenset(true), witnessed, same)


class Core:
    """`types` has one constant for each element, and `same` its others. `globals` are the true global names.

    `witnessed` are the elements and needs that an edge of the model serves.
    """

    def __init__(
        self,
        types: dict[str, Type],
        true: frozenset[int],
        witnessed: set[tuple[str, Need]],
        same: dict[str, set[str]],
    ) -> None:
        self.types = types
        self.globals = true
        self.witnessed = witnessed
        self.same = same
