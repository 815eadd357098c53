"""Rolls the tree-shaped parts of a query up into concepts.

A c-variable can only stand for something in the data. It is selected, or in an atom of a closed concept
or of a role below a closed role. Any other variable may be unnamed. It goes if it is a leaf, or becomes
one as leaves are removed:

    r(x, y), C(y)   with y nowhere else   becomes   (∃r.C)(x)

What is left is c-safe if the query is c-acyclic. `folding` deals with the other queries.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import count, starmap

from omqx import limits
from omqx.ir import Origin
from omqx.model.concepts import TOP, And, Aux, Concept, HasValue, Name, Nominal, Not, Or, Role, Some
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
    Tag,
    ValueAtom,
    individuals_of,
    inverted,
    spelled_out,
    terms_of,
)
from omqx.model.ranges import OneValue
from omqx.model.show import SHORT
from omqx.model.terms import Term, Var
from omqx.normal.clausify import Clausifier
from omqx.normal.edges import Edges
from omqx.normal.nnf import nnf
from omqx.normal.paths import is_nullable, role_for
from omqx.normal.symbols import data_role
from omqx.values.canonical import canonical

ORIGIN = Origin("the query, rolled up")


@dataclass
class Rolled:
    """A branch, with the concepts that must hold `somewhere`.

    `named` are the variables that must be named individuals. A variable stays in `c_variables` even
    when the atom that made it one is rolled up.
    """

    head: tuple[Var | Tag, ...]
    atoms: list[QueryAtom]
    somewhere: list[Concept] = field(default_factory=list)
    named: set[Var] = field(default_factory=set)
    c_variables: set[Term] = field(default_factory=set)

    @property
    def unsafe(self) -> list[Var]:
        terms = dict.fromkeys(term for atom in self.atoms for term in terms_of(atom))
        return [term for term in terms if isinstance(term, Var) and term not in self.c_variables]

    def with_atoms(self, atoms: list[QueryAtom]) -> Rolled:
        return Rolled(self.head, atoms, [*self.somewhere], {*self.named}, {*self.c_variables})

    def identified(self, terms: list[Var | str]) -> tuple[Rolled, Var | str]:
        """The branch in which all these terms are one, and that term."""
        terms = list(dict.fromkeys(terms))
        if len(terms) == 1:
            return self.with_atoms([*self.atoms]), terms[0]
        variables = [term for term in terms if isinstance(term, Var)]
        one = variables[0] if variables else Fresh(repr(terms))
        names: dict[object, Var] = dict.fromkeys(variables, one)
        nominals = [ClassAtom(Nominal(term), one) for term in terms if isinstance(term, str)]
        result = self.with_atoms([*(_renamed(atom, names) for atom in self.atoms), *nominals])
        result.head = tuple(names.get(term, term) for term in self.head)
        result.named = {names.get(term, term) for term in self.named}
        if nominals or not self.c_variables.isdisjoint(terms):
            result.c_variables.add(one)
        return result, one


def _renamed(atom: QueryAtom, names: Mapping[object, Var]) -> QueryAtom:
    if isinstance(atom, ClassAtom):
        return ClassAtom(atom.concept, names.get(atom.subject, atom.subject))
    ends = {end: names[term] for end in ("subject", "object") if (term := getattr(atom, end)) in names}
    return replace(atom, **ends)  # type: ignore[arg-type]


class Roller:
    """With `eager`, c-variables and constants are rolled up too where they are leaves. The program then
    needs fewer edges, but has more concept names.
    """

    def __init__(self, query: Query, names: Clausifier, eager: bool) -> None:
        self.query = query
        self.names = names
        self._eager = eager
        self._fresh = (Fresh(f"_step{number}") for number in count(1))
        # A class expression can add existential axioms, so it is named before any is looked at.
        self._branches = [replace(b, atoms=tuple(map(self._with_name, b.atoms))) for b in query.branches]
        self._tbox = tbox = names.form()
        self._chained = {sup.iri for chain in tbox.chains for sup in tbox.roles.above(chain.sup)}
        self.is_named: Aux | None = None

    @cached_property
    def _edges(self) -> Edges:
        return Edges(self._tbox)

    def _with_name(self, atom: QueryAtom) -> QueryAtom:
        return (
            ClassAtom(self._abbreviated(atom.concept), atom.subject) if isinstance(atom, ClassAtom) else atom
        )

    def roll(self) -> list[Rolled]:
        return [rolled for branch in self._branches for rolled in self._branch(branch)]

    def _branch(self, branch: Branch) -> Iterator[Rolled]:
        values = {atom.object for atom in branch.atoms if isinstance(atom, ValueAtom)}
        things = {term for atom in branch.atoms for term in individuals_of(atom)}
        if values & things:
            return  # Nothing is both a literal and an individual.
        named = {x for x in things if isinstance(x, Var) and (self.query.named_variables or x in branch.head)}
        start = Rolled(branch.head, list(branch.atoms), named=named)
        self.remove_leaves(start, self._eager)
        steps = [Step(a.path, a.subject, a.object) for a in start.atoms if isinstance(a, RoleAtom)]
        others = [atom for atom in start.atoms if not isinstance(atom, RoleAtom)]
        for way in spelled_out(steps, self._fresh, self.query.position):
            rolled = start.with_atoms([*others, *starmap(RoleAtom, way)])
            if self.query.named_variables:
                stops = {term for step in way for term in step[1:]} - things
                rolled.named |= {stop for stop in stops if isinstance(stop, Var)}
            self.remove_leaves(rolled, self._eager)
            yield from self._without_repetitions(rolled)

    def _without_repetitions(self, rolled: Rolled) -> Iterator[Rolled]:
        """A path with *, + or ? whose ends both remain is a role of its own, or else has no step at all."""
        if rolled.unsafe or any(map(_is_repetition, rolled.atoms)):
            self.remove_leaves(rolled, eager=True)
        atom = next(filter(_is_repetition, rolled.atoms), None)
        if not isinstance(atom, RoleAtom):
            yield rolled
            return
        rest = [other for other in rolled.atoms if other != atom]
        role = role_for(atom.path, self.names, self.query.named_variables)
        self._chained.add(role.iri)
        yield from self._without_repetitions(rolled.with_atoms([*rest, replace(atom, path=role)]))
        if is_nullable(atom.path):
            staying = rolled.with_atoms([*rest, ClassAtom(TOP, atom.subject)])
            yield from self._without_repetitions(staying.identified([atom.subject, atom.object])[0])

    def _c_variables(self, rolled: Rolled) -> set[Term]:
        found: set[Term] = {*(term for term in rolled.head if isinstance(term, Var)), *rolled.named}
        for atom in rolled.atoms:
            match atom:
                case ClassAtom(Name(iri), subject) if iri in self._tbox.closed:
                    found.add(subject)
                case RoleAtom(Role() as role) if self._tbox.closed_above(role):
                    found.update(terms_of(atom))
                case ValueAtom(iri) if not self._may_be_unnamed(iri):
                    found.update(terms_of(atom))
        return found

    def _may_be_unnamed(self, data_property: str) -> bool:
        return data_role(data_property) in self._edges.at_unnamed

    def remove_leaves(self, rolled: Rolled, eager: bool) -> None:
        rolled.atoms = list(dict.fromkeys(map(_forwards, rolled.atoms)))
        rolled.c_variables |= self._c_variables(rolled)
        depth: Counter[Term] = Counter()
        while self._remove_a_leaf(rolled, eager, depth):
            limits.check_nesting(max(depth.values(), default=0), self.query.position, "the query")

    def _remove_a_leaf(self, rolled: Rolled, eager: bool, depth: Counter[Term]) -> bool:
        links = [atom for atom in rolled.atoms if not isinstance(atom, ClassAtom)]
        degree = Counter(term for atom in links for term in terms_of(atom))
        spared = set() if eager else rolled.c_variables

        def is_leaf(term: Term, link: RoleAtom) -> bool:
            plain = isinstance(link.path, Role) and link.path.iri not in self._chained
            if isinstance(term, Var):
                return degree[term] == 1 and term not in rolled.head and not (plain and term in spared)
            return eager or not plain

        for link in links:
            if isinstance(link, ValueAtom):
                value, concept = link.object, None
                if not isinstance(value, Var):
                    if self._may_be_unnamed(link.property):
                        concept = HasValue(link.property, OneValue(canonical(value)))
                elif degree[value] == 1 and value not in rolled.head:
                    concept = HasValue(link.property)
                if concept:
                    rolled.atoms[rolled.atoms.index(link)] = ClassAtom(concept, link.subject)
                    return True
                continue
            ends = [(link.object, link.path, link.subject), (link.subject, inverted(link.path), link.object)]
            for leaf, path, parent in sorted(ends, key=lambda end: not isinstance(end[0], Var)):
                if is_leaf(leaf, link):
                    filler = self._take(rolled, leaf) if isinstance(leaf, Var) else Nominal(leaf)
                    rolled.atoms[rolled.atoms.index(link)] = ClassAtom(self._along(path, filler), parent)
                    depth[parent] = max(depth[parent], depth[leaf] + 1)
                    return True
        for atom in rolled.atoms:
            alone = atom.subject
            if isinstance(alone, Var) and not degree[alone] and alone not in {*rolled.head, *spared}:
                rolled.somewhere.append(self._take(rolled, alone))
                return True
        return False

    def _take(self, rolled: Rolled, variable: Var) -> Concept:
        """Removes the variable's class atoms, and returns their conjunction."""
        mine = [atom for atom in rolled.atoms if isinstance(atom, ClassAtom) and atom.subject == variable]
        rolled.atoms = [atom for atom in rolled.atoms if atom not in mine]
        concepts = [atom.concept for atom in mine]
        if variable in rolled.named:
            rolled.named.remove(variable)
            concepts.append(self._any_named())
        return And(tuple(concepts))

    def _any_named(self) -> Aux:
        self.is_named = self.is_named or self.names.fresh("a named individual")
        return self.is_named

    def _along(self, path: Path, end: Concept) -> Concept:
        """∃path.end, in a position where only its lower bound matters."""
        match path:
            case Role():
                return Some(path, And((end, self._any_named())) if self.query.named_variables else end)
            case Sequence(steps):
                for step in reversed(steps):
                    end = self._along(step, self._abbreviated(end))
                return end
            case Alternative(options):
                end = self._abbreviated(end)
                return Or(tuple(self._along(option, end) for option in options))
            case Repeat(inner, optional, many=False):
                end = self._abbreviated(end)
                return Or((end, self._along(inner, end)))
            case Repeat(inner, optional):
                #   ∃p.(end ⊔ S) ⊑ S   makes S include ∃p⁺.end
                end = self._abbreviated(end)
                reaches = self.names.fresh(f"∃{SHORT.path(path)}.{SHORT.concept(end)}")
                once_more = self._along(inner, Or((end, reaches)))
                self.names.assert_everywhere(nnf(Or((Not(once_more), reaches))), ORIGIN)
                return Or((end, reaches)) if optional else reaches
        raise AssertionError(path)

    def _abbreviated(self, concept: Concept) -> Concept:
        name = self.names.implied_by(nnf(concept), ORIGIN)
        assert isinstance(name, Name | Aux | Nominal | And | Or)
        return name


def _is_repetition(atom: QueryAtom) -> bool:
    return isinstance(atom, RoleAtom) and isinstance(atom.path, Repeat)


def _forwards(atom: QueryAtom) -> QueryAtom:
    if isinstance(atom, RoleAtom) and isinstance(atom.path, Role) and atom.path.inverse:
        return RoleAtom(atom.path.inverted(), atom.object, atom.subject)
    return atom
