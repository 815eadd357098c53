"""What an ontology says outright of its classes and roles: the hierarchy, disjointness, domains and ranges.

Nothing is reasoned. This only guides guesses about tables, each of which is shown to the user.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence

from omqx.graphs import reachable
from omqx.model.axioms import SubClass, SubRole
from omqx.model.concepts import BOTTOM, TOP, All, And, AtLeast, Concept, HasValue, Name, Not, Or, Role, Some
from omqx.model.document import Document


class Outline:
    """The domain of a property is the range of its inverse. That holds here for data properties too."""

    def __init__(self, documents: Sequence[Document]) -> None:
        self._supers: defaultdict[str, set[str]] = defaultdict(set)
        self._super_roles: defaultdict[Role, set[Role]] = defaultdict(set)
        self._disjoint: list[tuple[set[str], set[str]]] = []
        self._ranges: defaultdict[Role, set[str]] = defaultdict(set)
        self._restrictions: defaultdict[Role, list[tuple[str, set[str]]]] = defaultdict(list)
        for axiom in (a for document in documents for s in document.statements for a in s.axioms):
            if isinstance(axiom, SubRole):
                self._super_roles[axiom.sub].add(axiom.sup)
                self._super_roles[axiom.sub.inverted()].add(axiom.sup.inverted())
            elif isinstance(axiom, SubClass):
                for sub in _parts(axiom.sub, Or):
                    self._note(sub, axiom.sup)

    def _note(self, sub: Concept, whole: Concept) -> None:
        if whole == BOTTOM and isinstance(sub, And) and len(sub.operands) == 2:
            first, second = ({n.iri for n in _parts(c, Or) if isinstance(n, Name)} for c in sub.operands)
            self._disjoint.append((first, second))
        for sup in _parts(whole, And):
            match sub, sup:
                case Name(below), Name(above):
                    self._supers[below].add(above)
                case Name(first_name), Not(Name(second_name)):
                    self._disjoint.append(({first_name}, {second_name}))
                case Name(owner), All(role, filler) | Some(role, filler) | AtLeast(_, role, filler):
                    self._restrictions[role].append((owner, _names(filler)))
                case _, All(role, filler) if sub == TOP:
                    self._ranges[role] |= _names(filler)
                case Some(role, filler), _ if filler == TOP:
                    self._ranges[role.inverted()] |= _names(sup)
                case HasValue(iri), _ if sub == HasValue(iri):
                    self._ranges[Role(iri, True)] |= _names(sup)

    def above(self, classes: Collection[str]) -> set[str]:
        """With themselves."""
        return set(reachable(classes, self._supers))

    def related(self, first: Collection[str], second: Collection[str]) -> bool:
        """Whether one of the first is above or below one of the second."""
        return not (self.above(first).isdisjoint(second) and self.above(second).isdisjoint(first))

    def disjoint(self, first: Collection[str], second: Collection[str]) -> bool:
        ours, theirs = self.above(first), self.above(second)
        return any((ours & a and theirs & b) or (ours & b and theirs & a) for a, b in self._disjoint)

    def range(self, role: Role) -> set[str]:
        """That of the nearest role at or above this one that has any."""
        found = (self._ranges[other] for other in reachable([role], self._super_roles))
        return next(filter(None, found), set())

    def fillers(self, role: Role, classes: Collection[str]) -> set[str]:
        """The classes that restrictions on these classes want at the other end of the role."""
        above = self.above(classes)
        return {iri for owner, fillers in self._restrictions[role] if owner in above for iri in fillers}

    def subjects(self, role: Role) -> set[str]:
        """Its domain, or else the classes that restrict it."""
        return self.range(role.inverted()) or {owner for owner, _ in self._restrictions[role]}

    def objects(self, role: Role) -> set[str]:
        """Its range, or else the classes that restrictions want."""
        return self.range(role) or {iri for _, fillers in self._restrictions[role] for iri in fillers}


def _parts(concept: Concept, kind: type[And | Or]) -> Iterator[Concept]:
    if isinstance(concept, And | Or) and isinstance(concept, kind):
        for operand in concept.operands:
            yield from _parts(operand, kind)
    else:
        yield concept


def _names(concept: Concept) -> set[str]:
    if isinstance(concept, And | Or):
        return {iri for operand in concept.operands for iri in _names(operand)}
    return {concept.iri} if isinstance(concept, Name) else set()
