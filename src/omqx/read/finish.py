"""From a draft to a document, once the kinds of all names are known.

Each node and row of the draft ends as a statement, a fact, an annotation or a reported loss.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import chain
from typing import Any

from omqx.errors import InputError, Position
from omqx.model.axioms import Statement
from omqx.model.bulk import ROLE, FactGroup
from omqx.model.document import Document, Tally, Unread
from omqx.model.facts import SAME_AS, Fact, Facts
from omqx.model.show import SHORT, shortened
from omqx.model.terms import Constant, Literal, local_name
from omqx.read.draft import Draft, Rows, pairs_in
from omqx.read.entity_types import EntityTypes
from omqx.read.entity_types.properties import KIND_OF_SHAPE
from omqx.read.statements.builder import Builder, lost
from omqx.read.statements.readings import TypedReadings
from omqx.read.tree import Lost, Misfit, Node, as_text, identity
from omqx.read.vocabulary import OBJECT, is_built_in_property

NO_FACT: frozenset[str] = frozenset()


def finished(draft: Draft, types: EntityTypes) -> Document:
    """The draft stays as it is, so that it can be finished again when more files have had their say."""
    return _Finisher(draft, types).run()


class _Finisher:
    def __init__(self, draft: Draft, types: EntityTypes) -> None:
        self.draft, self.types = draft, types
        header = draft.document
        self.position = Position(header.path)
        self.document = replace(
            header,
            signature=types.signature(draft.uses.names),
            statements=[],
            facts=Facts(),
            annotations={},
            unread=list(header.unread),
            notes=list(header.notes),
        )
        self.silent = 0  # Axioms that repeat another, or are about annotations.
        self.doubted = 0  # Facts that are kept, and reported too.

    def run(self) -> Document:
        draft, document = self.draft, self.document
        self._axioms()
        self._stored_rows()
        for facts in (draft.facts, draft.triples, draft.remarks):
            self._individuals(facts)
            for group, rows in pairs_in(facts):
                self._rows(group, rows, certain=facts is draft.facts)
        self._same_names()
        self._ill_typed()
        self._punned()
        document.signature.annotation_properties.update(document.annotations)
        used = draft.absorbed + self.silent + len(document.statements) + document.facts.count() - self.doubted
        document.tally = Tally(draft.read, used, sum(map(len, document.annotations.values())))
        return document

    def _axioms(self) -> None:
        document, readings = self.document, TypedReadings(self.types)
        builder = Builder(self.types, {})
        seen = set()
        for node in self.draft.nodes:
            if (key := identity(node)) in seen:
                self.silent += 1
                continue
            seen.add(key)
            node = node if node.position else node._replace(position=self.position)
            try:
                statements = list(map(builder.statement, [node] if self.draft.typed else readings.of(node)))
            except Lost as loss:
                statements = [lost(node, loss)]
            except InputError as error:
                self._not_an_axiom(node, error)
                continue
            if statements and builder.inexact:
                statements[0] = replace(statements[0], text=shortened(as_text(node, SHORT)))
            self.silent += not statements
            document.statements += [_as_one(statements)] if statements else []
        document.signature.ranges, document.signature.datatypes = builder.ranges, builder.datatypes
        document.notes += [
            f"{self.position}: nothing shows whether {local_name(iri)} is an object or a data property, "
            "so its values may be individuals or literals; declare it"
            for iri in sorted(readings.counted)
        ]

    def _not_an_axiom(self, node: Node, error: InputError) -> None:
        position = node.position or self.position
        if not isinstance(error, self.draft.tolerated):
            raise InputError(error.message, error.position or position, error.hint) from None
        hides = error.hides if isinstance(error, Misfit) else NO_FACT
        self.document.unread.append(Unread(shortened(as_text(node, SHORT)), error.message, position, hides))

    def _individuals(self, rows: Facts) -> None:
        facts = self.document.facts
        for iri, members in rows.classes.items():
            if self.types.is_datatype(iri):
                self._report([Fact(iri, (member,)) for member in members], f"{local_name(iri)} is a datatype")
            else:
                facts.classes[iri] += members
        facts.individuals += rows.individuals
        facts.declared += rows.declared
        facts.same += rows.same
        facts.different += rows.different

    def _stored_rows(self) -> None:
        """Rows stay in the database if they are facts or annotations, all of one group alike."""
        draft, types = self.draft, self.types
        if not draft.bulk:
            return
        misfits = []
        for group in list(draft.bulk.counts):
            if group.shape not in KIND_OF_SHAPE:
                misfits += [group] * types.is_datatype(group.iri)
            elif group.iri not in types.properties:
                draft.set_aside[group] = draft.bulk.annotations(group)
            elif KIND_OF_SHAPE[group.shape] not in types.properties[group.iri]:
                misfits.append(group)
        draft.take(misfits)
        for group, rows in draft.set_aside.items():
            self._rows(group, rows, certain=False)
        self.document.facts.bulk.append(draft.bulk)

    def _rows(self, group: FactGroup, rows: Rows, certain: bool) -> None:
        shape, iri = group
        kinds = self.types.of_property(iri)
        if is_built_in_property(iri) and (certain or shape == ROLE):
            misfit = Misfit.built_in(iri)
            self._report([Fact(iri, row) for row in rows], misfit.message, misfit.hides)
            return
        if not kinds:
            self._annotate(iri, rows)
            return
        fits = KIND_OF_SHAPE[shape] in kinds
        skipped = (
            NO_FACT if certain else self.types.sorts.annotated(iri) if fits else self.types.evidence.terms
        )
        if skipped and not skipped.isdisjoint([subject for subject, _ in rows]):
            self._annotate(iri, [row for row in rows if row[0] in skipped])
            rows = [row for row in rows if row[0] not in skipped]
        if not rows:
            return
        facts = self.document.facts
        if fits:
            table: list[Any] = facts.roles[iri] if shape == ROLE else facts.values[iri]
            table += rows
        elif self.draft.name_of and kinds == [OBJECT]:
            self._as_names(iri, rows)
        else:
            reason = f"{local_name(iri)} is {'an object' if kinds == [OBJECT] else 'a data'} property"
            self._report([Fact(iri, row) for row in rows], reason, frozenset([iri]))

    def _as_names(self, iri: str, rows: Rows) -> None:
        positions = self.document.fact_positions
        for subject, value in rows:
            assert self.draft.name_of and isinstance(value, Literal)
            self.document.facts.add(fact := Fact(iri, (subject, self.draft.name_of(value))))
            if position := positions.get(Fact(iri, (subject, value))):
                positions.setdefault(fact, position)

    def _annotate(self, iri: str, rows: Rows) -> None:
        annotations = self.document.annotations
        if iri not in annotations:
            annotations[iri] = rows
        elif isinstance(rows, list) and isinstance(before := annotations[iri], list):
            annotations[iri] = before + rows
        else:
            annotations[iri] = _Joined(annotations[iri], rows)

    def _report(self, facts: list[Fact], reason: str, hides: frozenset[str] | None = NO_FACT) -> None:
        self.document.unread += [Unread(SHORT.fact(fact), reason, self._at(fact), hides) for fact in facts]

    def _at(self, fact: Fact) -> Position:
        return self.document.fact_positions.get(fact, self.position)

    def _same_names(self) -> None:
        """OWL 2 DL takes sameAs between classes to be about individuals of those names, and so does omqx.
        OWL Full makes the classes equivalent too. That says nothing if neither occurs anywhere else.
        """
        evidence = self.types.evidence
        for row in self.draft.triples.same:
            if any(
                (iri in evidence.in_axioms or iri in evidence.in_rows) and iri in evidence.terms
                for iri in row
            ):
                self._report([Fact(SAME_AS, row)], "sameAs between classes or properties is OWL Full")
                self.doubted += 1

    def _ill_typed(self) -> None:
        for iri, rows in self.document.facts.values.items():
            typed = {value for _, value in rows if value.datatype}
            if not typed:
                continue
            from omqx.values import fault

            faults = {value: cause for value in typed if (cause := fault(value))}
            for row in [row for row in rows if row[1] in faults] if faults else ():
                fact = Fact(iri, row)
                text = f"the value in {shortened(SHORT.fact(fact))} ({faults[row[1]]})"
                self.document.unread.append(Unread(text, "an ill-typed literal", self._at(fact), NO_FACT))
                self.doubted += 1

    def _punned(self) -> None:
        """Facts may use a class as a property, or a property as a class, but that is mostly a slip."""
        classes, logical = self.types.sorts.classes_of_axioms, self.types.sorts.logical
        as_classes, as_properties = (
            set(self.draft.classes()),
            set(self.draft.properties()) & self.types.properties.keys(),
        )
        slips = [(iri, "property", "class") for iri in sorted((as_classes & logical) - classes)]
        slips += [(iri, "class", "property") for iri in sorted((as_properties & classes) - logical)]
        self.document.notes += [
            f"{self.position}: {local_name(iri)} is a {sort}, but facts use it as a {other}, "
            "so no axiom applies to them"
            for iri, sort, other in slips
        ]


def _as_one(readings: list[Statement]) -> Statement:
    first = readings[0]
    if len(readings) == 1:
        return first
    axioms = tuple(axiom for reading in readings for axiom in reading.axioms)
    cause = next((reading.lost for reading in readings if reading.lost), None)
    return replace(first, axioms=axioms, lost=cause)


class _Joined(Sequence[tuple[str, Constant]]):
    """Two lists of rows as one, without fetching those that are in a database."""

    def __init__(self, *parts: Rows) -> None:
        self._parts = parts

    def __len__(self) -> int:
        return sum(map(len, self._parts))

    def __iter__(self) -> Iterator[tuple[str, Constant]]:
        return chain(*self._parts)

    def __getitem__(self, index: Any) -> Any:
        return list(self)[index]
