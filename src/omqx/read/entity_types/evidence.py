"""All that the files say about their names, pooled, with no order among the files."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator
from functools import cached_property

from omqx.read.draft import Draft, pairs_in
from omqx.read.vocabulary import (
    ANNOTATION,
    BUILT_IN_ANNOTATIONS,
    DATA,
    NOTHING,
    OBJECT,
    ONTOLOGY,
    RESOURCE,
    THING,
    has_no_logic,
)

Pairs = list[tuple[str, str]]

# As a filler, these fit either kind of property.
ANYTHING = frozenset((THING, NOTHING, RESOURCE))


class Evidence:
    """The fields are those of `Uses`. `parts` are the RDF nodes that stand for an axiom or an expression."""

    def __init__(self, drafts: list[Draft]) -> None:
        self.drafts = drafts
        uses = [draft.uses for draft in drafts]
        self.declared = _merged(draft.declared for draft in drafts)
        self.demanded = _merged(each.demanded for each in uses)
        self.described = _union(each.described for each in uses)
        self.fillers = [filler for each in uses for filler in each.fillers]
        self.below = [pair for each in uses for pair in each.below]
        self.related = [pair for each in uses for pair in each.related]
        self.alike = [row for each in uses for row in each.alike]
        self.equations = [equation for each in uses for equation in each.equations]
        self.in_axioms = _union(each.in_axioms | each.in_rules for each in uses)
        self.names = _union(each.names for each in uses)
        self.declared_logical = self.declared[OBJECT] | self.declared[DATA]
        self.parts = frozenset(_union(draft.parts for draft in drafts))
        self._ontologies = self.declared[ONTOLOGY].union(*(draft.document.iris for draft in drafts))

        self.classes_in_rows = _union(draft.classes() for draft in drafts)
        self.properties_in_rows = _union(draft.properties() for draft in drafts)
        remarks = (group.iri for draft in drafts for group, _ in pairs_in(draft.remarks))
        self.in_rows = self.classes_in_rows.union(self.properties_in_rows, remarks)
        for draft in drafts:
            if draft.bulk:  # Afterwards all rows of a group have one fate, whatever their subjects.
                draft.take(about=self.parts.union(self.names, self._ontologies, BUILT_IN_ANNOTATIONS))

    def is_annotation(self, iri: str) -> bool:
        return iri in self.declared[ANNOTATION] or has_no_logic(iri)

    @cached_property
    def headers(self) -> frozenset[str]:
        """The axioms and expressions, and the ontologies that no file calls an individual."""
        return self.parts | self._but_individuals(self._ontologies)

    @cached_property
    def terms(self) -> frozenset[str]:
        """The headers, and the classes, properties and datatypes that no file calls an individual."""
        return self.headers | self._but_individuals(self.names | BUILT_IN_ANNOTATIONS)

    def _but_individuals(self, names: set[str]) -> set[str]:
        names = set(names)
        for draft in self.drafts:
            for facts in (draft.facts, draft.triples):
                names.difference_update(facts.declared, facts.individuals, *facts.classes.values())
            names -= draft.uses.individuals
        return names


def _union(parts: Iterable[Iterable[str]]) -> set[str]:
    return set().union(*parts)


def _merged(parts: Iterable[dict[str, set[str]]]) -> defaultdict[str, set[str]]:
    merged: defaultdict[str, set[str]] = defaultdict(set)
    for part in parts:
        for kind, iris in part.items():
            merged[kind] |= iris
    return merged


def components(names: Iterable[str], links: Iterable[tuple[str, str]]) -> Iterator[set[str]]:
    """The groups of `names` that links between them connect."""
    neighbours = defaultdict(list)
    for first, second in links:
        neighbours[first].append(second)
        neighbours[second].append(first)
    left = set(names)
    while left:
        for iri in (group := [left.pop()]):
            found = left.intersection(neighbours[iri])
            left -= found
            group += found
        yield set(group)
