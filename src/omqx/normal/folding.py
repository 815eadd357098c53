"""Queries that are not c-acyclic: a variable that may be unnamed lies on a cycle, or between c-variables.

Unnamed elements form trees below the individuals. So take a match, and the variable u that it sends deepest
into a tree. Every neighbour of u in the query goes to the parent of that element:

    r(x, u), s(z, u), B(u)      folds into      (r ⊓ s)(x, u), B(u),   with z = x

Now u is a leaf, and is rolled up. Each folding implies the query, and each match in such a model is a match
of some folding on the individuals alone. Edges from unnamed elements back to individuals break the tree
shape, and so do the edges that chains imply. Those are blind spots.
"""

from __future__ import annotations

from collections.abc import Iterator
from functools import cached_property

from omqx import limits
from omqx.model.concepts import HasSelf, Role
from omqx.model.query import ClassAtom, QueryAtom, RoleAtom, ValueAtom, terms_of
from omqx.model.show import SHORT
from omqx.model.terms import Var
from omqx.normal.automata import Chains
from omqx.normal.edges import Edges
from omqx.normal.form import BlindSpot, EdgeClause, Gap, both_ways
from omqx.normal.rollup import ORIGIN, Rolled, Roller
from omqx.normal.symbols import data_role, is_data

# The role from a neighbour to the variable, and the neighbour.
Link = tuple[Role, Var | str]


class Folder:
    def __init__(self, roller: Roller) -> None:
        self._roller = roller
        self._names = roller.names
        self._meets: dict[tuple[Role, ...], Role] = {}

    @cached_property
    def _chains(self) -> Chains:
        return Chains(self._names.form())

    @cached_property
    def _edges(self) -> Edges:
        return Edges(self._chains.form)

    def foldings(self, start: Rolled) -> list[Rolled]:
        found = {_key(start): start}
        for rolled in (queue := [start]):
            for variable in rolled.unsafe:
                links = _links(rolled, variable)
                if links and all(self._reaches_unnamed(role) for role, _ in links):
                    self._note_blind_spots(variable, rolled, links, len(queue) > limits.QUERY_FOLDINGS)
                    for folded in (
                        self._fold(rolled, variable, links) if len(queue) <= limits.QUERY_FOLDINGS else ()
                    ):
                        self._roller.remove_leaves(folded, eager=True)
                        if found.setdefault(_key(folded), folded) is folded:
                            queue.append(folded)
        return queue

    def _reaches_unnamed(self, role: Role) -> bool:
        return not self._edges.at_unnamed.isdisjoint(self._chains.alphabet(role))

    def _note_blind_spots(self, variable: Var, rolled: Rolled, links: list[Link], given_up: bool) -> None:
        name = "a step of a path" if type(variable) is not Var else f"?{variable.name}"
        atoms = ", ".join(
            SHORT.atom(a) for a in rolled.atoms if not isinstance(a, ClassAtom) and variable in terms_of(a)
        )
        gap = Gap(
            f"the query is not c-acyclic: {name} may stand for an unnamed element, yet lies on a cycle or "
            f"between c-variables, in {atoms}"
        )
        for role, _ in links:
            if given_up or self._chains.below(role):
                self._names.blind_spots.append(BlindSpot(both_ways(self._chains.alphabet(role)), False, gap))
            else:
                self._names.blind_spots.append(BlindSpot(frozenset({role.inverted()}), True, gap))

    def _fold(self, rolled: Rolled, variable: Var, links: list[Link]) -> Iterator[Rolled]:
        rest = [
            atom for atom in rolled.atoms if isinstance(atom, ClassAtom) or variable not in terms_of(atom)
        ]
        for role, other in links:
            if role in self._edges.loops and other != variable and other in rolled.unsafe:
                yield rolled.identified([variable, other])[0]  # A neighbour may also be the element itself.
        loops = [role for role, other in links if other == variable]
        links = [link for link in links if link[1] != variable]
        if not self._edges.loops.issuperset(loops) or any(
            role.inverse and is_data(role) for role, _ in links
        ):
            return
        rest += [ClassAtom(HasSelf(role), variable) for role in loops]
        roles = tuple(sorted({role for role, _ in links}))
        if not links:
            yield rolled.with_atoms(rest)
        elif self._edges.can_have(roles):
            folded, parent = rolled.with_atoms(rest).identified([other for _, other in links])
            role = self._meet(roles)
            atom = (
                ValueAtom(role.iri, parent, variable) if is_data(role) else RoleAtom(role, parent, variable)
            )
            folded.atoms.append(atom)
            yield folded

    def _meet(self, roles: tuple[Role, ...]) -> Role:
        if len(roles) > 1 and roles not in self._meets:
            self._meets[roles] = role = self._names.fresh_role("both", roles[0])
            self._names.add(EdgeClause((), roles, (), (role,), (), ORIGIN, downwards=True))
        return self._meets.get(roles, roles[0])


def _links(rolled: Rolled, variable: Var) -> list[Link]:
    links: list[Link] = []
    for atom in rolled.atoms:
        if not isinstance(atom, ClassAtom):
            role = atom.path if isinstance(atom, RoleAtom) else data_role(atom.property)
            assert isinstance(role, Role)
            if atom.object == variable:
                links.append((role, atom.subject))
            elif atom.subject == variable:
                links.append((role.inverted(), atom.object if isinstance(atom.object, Var | str) else ""))
    return links


def _key(rolled: Rolled) -> tuple[object, frozenset[QueryAtom], object]:
    return rolled.head, frozenset(rolled.atoms), frozenset(rolled.somewhere)
