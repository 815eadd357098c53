"""Rolls the tree-shaped parts of a query up into concepts, which leaves a c-safe query.

A c-variable can only stand for something in the data. It is selected, or in an atom of a closed
concept, of a role below a closed role, or of a data property. Any other variable must be a leaf, or
become one as leaves are removed:

    r(x, y), C(y)   with y nowhere else   becomes   (∃r.C)(x)
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import count, starmap

from omqx import limits
from omqx.errors import RefusedError
from omqx.ir import Origin
from omqx.model.concepts import And, Aux, Concept, HasValue, Name, Nominal, Not, Or, Role, Some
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
    Step,
    ValueAtom,
    individuals_of,
    inverted,
    spelled_out,
    terms_of,
)
from omqx.model.show import SHORT
from omqx.model.terms import Term, Var
from omqx.normal.clausify import Clausifier
from omqx.normal.form import NormalForm
from omqx.normal.nnf import nnf


@dataclass
class Rolled:
    """A branch whose variables are all c-variables, with the concepts that must hold `somewhere`.

    `named` are the variables that must be named individuals. A variable stays in `c_variables` even
    when the atom that made it one is rolled up.
    """

    head: tuple[Var, ...]
    atoms: list[QueryAtom]
    somewhere: list[Concept] = field(default_factory=list)
    named: set[Var] = field(default_factory=set)
    c_variables: set[Term] = field(default_factory=set)


class Roller:
    """`tbox` gives the role hierarchy and the closed predicates.

    With `eager`, c-variables and constants are rolled up too where they are leaves. The program then
    needs fewer edges, but has more concept names. With `keep_values`, data atoms are left as they are.
    """

    def __init__(
        self,
        query: Query,
        tbox: NormalForm,
        transitive: list[str],
        names: Clausifier,
        keep_values: bool = False,
    ) -> None:
        self._keep_values = keep_values
        self._query = query
        self._tbox = tbox
        self._names = names
        self._origin = Origin("the query, rolled up")
        self._fresh = (Var(f"_step{number}") for number in count(1))
        self._chained = {sup.iri for role in transitive for sup in tbox.roles.above(Role(role))}
        self.is_named: Aux | None = None

    def roll(self, eager: bool) -> list[Rolled]:
        return [rolled for branch in self._query.branches for rolled in self._branch(branch, eager)]

    def _branch(self, branch: Branch, eager: bool) -> Iterator[Rolled]:
        values = {atom.object for atom in branch.atoms if isinstance(atom, ValueAtom)}
        things = {term for atom in branch.atoms for term in individuals_of(atom)}
        if values & things:
            return  # Nothing is both a literal and an individual.
        named = things if self._query.named_variables else things & set(branch.head)
        start = Rolled(branch.head, list(branch.atoms), named={x for x in named if isinstance(x, Var)})
        self._remove_leaves(start, eager)
        for atoms in self._without_paths(start.atoms):
            rolled = Rolled(start.head, atoms, [*start.somewhere], {*start.named}, {*start.c_variables})
            if self._query.named_variables:
                steps = {term for atom in atoms for term in terms_of(atom)} - things - values
                rolled.named |= {step for step in steps if isinstance(step, Var)}
            self._remove_leaves(rolled, eager)
            if self._unsafe(rolled) or _repetitions(rolled):
                self._remove_leaves(rolled, eager=True)
            self._check_no_repetition(rolled)
            if unsafe := self._unsafe(rolled):
                raise self._refusal(unsafe, rolled)
            yield rolled

    def _c_variables(self, rolled: Rolled) -> set[Term]:
        found: set[Term] = {*rolled.head, *rolled.named}
        for atom in rolled.atoms:
            match atom:
                case ClassAtom(Name(iri), subject) if iri in self._tbox.closed:
                    found.add(subject)
                case RoleAtom(Role() as role) if self._tbox.closed_above(role):
                    found.update(terms_of(atom))
                case ValueAtom():
                    found.update(terms_of(atom))
        return found

    def _unsafe(self, rolled: Rolled) -> list[Var]:
        terms = dict.fromkeys(term for atom in rolled.atoms for term in terms_of(atom))
        return [term for term in terms if isinstance(term, Var) and term not in rolled.c_variables]

    def _remove_leaves(self, rolled: Rolled, eager: bool) -> None:
        rolled.atoms = list(dict.fromkeys(map(_forwards, rolled.atoms)))
        rolled.c_variables |= self._c_variables(rolled)
        depth: Counter[Term] = Counter()
        while self._remove_a_leaf(rolled, eager, depth):
            limits.check_nesting(max(depth.values(), default=0), self._query.position, "the query")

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
                value = link.object
                if (
                    isinstance(value, Var)
                    and degree[value] == 1
                    and not (self._keep_values or value in rolled.head)
                ):
                    rolled.atoms[rolled.atoms.index(link)] = ClassAtom(HasValue(link.property), link.subject)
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
        self.is_named = self.is_named or self._names.fresh("a named individual")
        return self.is_named

    def _along(self, path: Path, end: Concept) -> Concept:
        """∃path.end, in a position where only its lower bound matters."""
        match path:
            case Role():
                return Some(path, And((end, self._any_named())) if self._query.named_variables else end)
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
                reaches = self._names.fresh(f"∃{SHORT.path(path)}.{SHORT.concept(end)}")
                once_more = self._along(inner, Or((end, reaches)))
                self._names.assert_everywhere(nnf(Or((Not(once_more), reaches))), self._origin)
                return Or((end, reaches)) if optional else reaches
        raise AssertionError(path)

    def _abbreviated(self, concept: Concept) -> Concept:
        return self._names.implied_by(nnf(concept), self._origin)

    def _without_paths(self, atoms: list[QueryAtom]) -> list[list[QueryAtom]]:
        """Spells out sequences and alternatives whose ends both remain, as a union."""
        steps = [Step(atom.path, atom.subject, atom.object) for atom in atoms if isinstance(atom, RoleAtom)]
        others = [atom for atom in atoms if not isinstance(atom, RoleAtom)]
        return [
            [*others, *starmap(RoleAtom, way)]
            for way in spelled_out(steps, self._fresh, self._query.position)
        ]

    def _check_no_repetition(self, rolled: Rolled) -> None:
        for atom in _repetitions(rolled):
            raise RefusedError(
                f"the property path in {SHORT.atom(atom)} has *, + or ?, and both of its ends are "
                "selected or lead on to a selected variable",
                self._query.position,
                "make one end a constant, or a variable that is not selected",
            )

    def _refusal(self, unsafe: list[Var], rolled: Rolled) -> RefusedError:
        culprit = unsafe[0]
        links = [atom for atom in rolled.atoms if isinstance(atom, RoleAtom) and culprit in terms_of(atom)]
        name = "a step of the path" if culprit.name.startswith("_step") else f"?{culprit.name}"
        return RefusedError(
            f"the query is not c-acyclic: {name} may stand for an unnamed element, yet lies on a cycle or "
            f"between c-variables, in {', '.join(map(SHORT.atom, links))}",
            self._query.position,
            f"select {name}, close a class or property that it occurs in, or use --named-variables",
        )


def _repetitions(rolled: Rolled) -> list[RoleAtom]:
    return [atom for atom in rolled.atoms if isinstance(atom, RoleAtom) and isinstance(atom.path, Repeat)]


def _forwards(atom: QueryAtom) -> QueryAtom:
    if isinstance(atom, RoleAtom) and isinstance(atom.path, Role) and atom.path.inverse:
        return RoleAtom(atom.path.inverted(), atom.object, atom.subject)
    return atom
