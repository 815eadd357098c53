"""Entity typing: decides which names are classes, datatypes, and object, data or annotation properties.

It looks at all files at once. `evidence` pools what they say, `sorts` tells classes, datatypes and
properties apart, and `properties` tells object from data properties.
"""

from __future__ import annotations

from omqx.model.document import Signature
from omqx.model.terms import is_blank
from omqx.read.draft import Draft
from omqx.read.entity_types.evidence import ANYTHING, Evidence
from omqx.read.entity_types.properties import Properties
from omqx.read.entity_types.sorts import Sorts
from omqx.read.tree import Argument
from omqx.read.vocabulary import (
    ANNOTATION,
    CLASS,
    DATA,
    OBJECT,
    SPECIAL_PROPERTIES,
    VARIABLE,
    is_built_in_datatype,
)


class EntityTypes:
    """`properties` gives the kinds of each property that has a logical meaning; any other is for annotations.

    The `open` ones are both kinds for want of any sign. `definitions` has those of each datatype.
    """

    def __init__(self, drafts: list[Draft]) -> None:
        self.evidence = evidence = Evidence(drafts)
        self.sorts = sorts = Sorts(evidence)
        properties = Properties(evidence, sorts)
        self.properties, self.open = properties.kinds, properties.open
        self.variables = evidence.declared[VARIABLE]
        datatypes, classes = set(sorts.datatypes), set(sorts.classes)
        for iri, names, kind in evidence.fillers:
            if iri and self.properties.get(iri) == {DATA} and kind != CLASS:
                datatypes |= set(names) - sorts.classes - ANYTHING
            if iri is None or iri in self.properties:
                classes.update(names)
        self.datatypes = {iri for iri in datatypes if not is_built_in_datatype(iri)}
        self.classes = {iri for iri in classes - ANYTHING if not (self.is_datatype(iri) or is_blank(iri))}
        self.definitions: dict[str, list[Argument]] = {}
        for iri, values in evidence.equations:
            if iri in self.datatypes and values not in self.definitions.setdefault(iri, []):
                self.definitions[iri].append(values)

    def is_datatype(self, iri: str) -> bool:
        return iri in self.datatypes or is_built_in_datatype(iri)

    def of_property(self, iri: str) -> list[str]:
        """OBJECT comes before DATA."""
        return sorted(self.properties.get(iri, ()), reverse=True)

    def signature(self, names: set[str]) -> Signature:
        properties = (names & self.properties.keys()) - SPECIAL_PROPERTIES.keys()
        return Signature(
            names & self.classes,
            {iri for iri in properties if OBJECT in self.properties[iri]},
            {iri for iri in properties if DATA in self.properties[iri]},
            names & self.evidence.declared[ANNOTATION],
            guessed=names & self.sorts.guessed,
        )

    def overturned_by(self, later: EntityTypes) -> set[str]:
        """The names of which axioms would say something else, or more, with the later kinds."""
        names = {
            iri for iri, kinds in self.properties.items() if not later.properties.get(iri, set()) <= kinds
        }
        names |= {iri for iri in self.sorts.guessed if (iri in self.classes) != (iri in later.classes)}
        names |= (self.datatypes ^ later.datatypes) | (self.variables ^ later.variables)
        names |= (later.sorts.logical - self.sorts.logical) & (self.evidence.in_axioms - self.classes)
        names |= {iri for iri, ways in later.definitions.items() if ways != self.definitions.get(iri)}
        return names & (self.evidence.names | self.evidence.in_axioms)

    def differences(self, later: EntityTypes) -> set[str]:
        """The names that a file may read differently with the later kinds."""
        if self.definitions != later.definitions:
            return later.evidence.names
        changed = {iri for iri, kinds in later.properties.items() if kinds != self.properties.get(iri)}
        changed |= self.properties.keys() - later.properties.keys()
        for mine, theirs in zip(self._sets(), later._sets(), strict=True):
            changed |= mine ^ theirs
        return changed

    def _sets(self) -> tuple[set[str] | frozenset[str], ...]:
        evidence, sorts = self.evidence, self.sorts
        # Facts matter to what sameAs between classes says, and to an inclusion that is OWL Full.
        equated = {iri for draft in evidence.drafts for row in draft.triples.same for iri in row}
        included = {sub for sub, sup in evidence.below if not {sub, sup} <= self.properties.keys()}
        return (
            *(self.classes, self.datatypes, self.open, self.variables),
            *(sorts.logical, sorts.annotating, sorts.guessed),
            *(evidence.terms, evidence.declared_logical, evidence.declared[ANNOTATION]),
            *((equated | included) & evidence.in_rows, equated & evidence.in_axioms),
        )
