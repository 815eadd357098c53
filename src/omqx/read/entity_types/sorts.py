"""First, which names are datatypes, which are classes, and which are properties that axioms reason with."""

from __future__ import annotations

from itertools import pairwise

from omqx.model.terms import local_name
from omqx.read.entity_types.evidence import ANYTHING, Evidence, components
from omqx.read.uses import Filler
from omqx.read.vocabulary import (
    CLASS,
    DATA,
    DATATYPE,
    OBJECT,
    PROPERTY,
    has_no_logic,
    is_built_in_datatype,
    is_built_in_property,
)


class Sorts:
    """`classes` lacks the names that are only fillers: their property has a say in what they are.

    `guessed` got their sort from their first letter. `leaning`, `below` and `related` are as in `Uses`,
    with what `.omq` files add: all their properties lean.
    """

    def __init__(self, evidence: Evidence) -> None:
        self._evidence = evidence
        self.classes = evidence.declared[CLASS] | evidence.demanded[CLASS]
        self.datatypes = evidence.declared[DATATYPE] | (evidence.demanded[DATATYPE] - self.classes)
        self._spread_datatypes()
        self.classes_of_axioms = self.classes.union(*(filler.names for filler in evidence.fillers))
        self.classes |= evidence.classes_in_rows

        demanded = evidence.demanded
        self.logical = demanded[OBJECT] | demanded[DATA] | demanded[PROPERTY]
        self.logical |= {iri for iri in evidence.declared_logical if not has_no_logic(iri)}
        # An annotation property can have a domain, a range and sub-properties too.
        linked = [pair for pair in evidence.below if not any(map(self.is_only_annotation, pair))]
        self.logical |= {iri for iri in evidence.described.union(*linked) if not evidence.is_annotation(iri)}
        below_annotations = {sub for sub, sup in evidence.below if evidence.is_annotation(sup)}
        self.annotating = below_annotations - evidence.declared_logical

        self.guessed: set[str] = set()
        self.leaning = {iri for d in evidence.drafts if d.name_of for iri in d.uses.demanded[PROPERTY]}
        self.leaning.update(*(draft.uses.leaning for draft in evidence.drafts))
        self.below, self.related = list(evidence.below), list(evidence.related)
        if evidence.alike:
            self._sort_alike()
        self.logical = {iri for iri in self.logical if not is_built_in_property(iri)}

    def is_datatype(self, iri: str) -> bool:
        return iri in self.datatypes or is_built_in_datatype(iri)

    def is_data_range(self, filler: Filler) -> bool:
        return filler.kind == DATATYPE or (filler.kind is None and any(map(self.is_datatype, filler.names)))

    def is_only_annotation(self, iri: str) -> bool:
        return self._evidence.is_annotation(iri) and iri not in self.logical

    def annotated(self, iri: str) -> frozenset[str]:
        """The subjects for which a triple of this property is an annotation, and no fact.

        What is said of a class is an annotation, unless axioms reason with the property: then the class is
        an individual too. What is said of the ontology is a fact only if the property is declared.
        """
        evidence = self._evidence
        if iri not in self.logical or evidence.is_annotation(iri) or iri in self.annotating:
            return evidence.terms
        return evidence.parts if iri in evidence.declared_logical else evidence.headers

    def _spread_datatypes(self) -> None:
        """What is equated with a datatype, or joined with one by `and` or `or`, is one too."""
        fillers = [filler for filler in self._evidence.fillers if filler.kind != CLASS]
        rows = [[iri for iri in f.names if iri not in self.classes and iri not in ANYTHING] for f in fillers]
        self.datatypes.update(*(row for row, filler in zip(rows, fillers, strict=True) if filler.kind))
        links = [pair for row in rows for pair in pairwise(row)]
        for group in components(set().union(*links), links):
            if any(map(self.is_datatype, group)):
                self.datatypes |= group

    def _sort_alike(self) -> None:
        """In `.omq`, `x ⊑ y` is about classes or about properties. With no other sign, follow the paper:
        roles start in lower case.
        """
        evidence = self._evidence
        rows = [row for _, row in evidence.alike]
        classes = self.classes | self.classes_of_axioms | ANYTHING
        properties = self.logical | evidence.declared[PROPERTY] | evidence.properties_in_rows
        # A name that has only `∃x.⊤` to show that it is a property may be a class too.
        plainly = evidence.declared_logical.union(evidence.demanded[OBJECT], evidence.demanded[DATA])
        plainly |= evidence.properties_in_rows | evidence.described | evidence.declared[PROPERTY]
        plainly |= {iri for iri, names, kind in evidence.fillers if iri and (kind or set(names) - ANYTHING)}
        apart = {iri for name, row in evidence.alike if name == "Apart" for iri in row}
        for group in components(set().union(*rows), (pair for row in rows for pair in pairwise(row))):
            is_class = not classes.isdisjoint(group)
            if not is_class and properties.isdisjoint(group):
                self.guessed |= group
                is_class = any(iri in apart or not local_name(iri)[:1].islower() for iri in group)
            if is_class:
                self.classes |= (group & classes) | (group - plainly)
            else:
                properties |= group
        for name, row in evidence.alike:
            if self.classes.issuperset(row):
                self.classes_of_axioms.update(row)
            elif properties.issuperset(row):
                self.leaning.update(row)
                self.logical.update(row)
                (self.related if name == "Apart" else self.below).extend(pairwise(row))
                self.below += pairwise(row[::-1]) if name == "Same" else ()
