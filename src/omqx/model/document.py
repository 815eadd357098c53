"""What one file holds."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import compress, count
from typing import NamedTuple

from omqx.errors import Position
from omqx.model.axioms import Statement
from omqx.model.bulk import CLASS, FactGroup
from omqx.model.facts import Fact, Facts
from omqx.model.ranges import Range
from omqx.model.terms import Constant


@dataclass
class Signature:
    """The predicates that are declared or used. One IRI may be of several kinds (punning).

    `ranges` gives a data property's declared datatype, if it has just one.
    `datatypes` has the meaning of each defined one. The `guessed` names are classes or roles only by their
    first letter, so data may still use them as the other.
    """

    classes: set[str] = field(default_factory=set)
    roles: set[str] = field(default_factory=set)
    data_properties: set[str] = field(default_factory=set)
    annotation_properties: set[str] = field(default_factory=set)
    ranges: dict[str, str] = field(default_factory=dict)
    datatypes: dict[str, Range] = field(default_factory=dict)
    guessed: set[str] = field(default_factory=set)

    @property
    def predicates(self) -> set[str]:
        return self.classes | self.roles | self.data_properties

    def update(self, other: Signature) -> None:
        self.classes |= other.classes
        self.roles |= other.roles
        self.data_properties |= other.data_properties
        self.annotation_properties |= other.annotation_properties
        self.ranges |= other.ranges
        self.datatypes |= other.datatypes
        self.guessed |= other.guessed


class Import(NamedTuple):
    iri: str
    position: Position


class Unread(NamedTuple):
    """A triple, row or import that is neither used nor an annotation.

    `hides` are the predicates of which it could hold a fact, or None if that could be any.
    """

    text: str
    reason: str
    position: Position
    hides: frozenset[str] | None = None
    hint: str | None = None

    @property
    def may_be_fact(self) -> bool:
        return self.hides is None or bool(self.hides)


class MisfitCell(NamedTuple):
    """A cell that is no value of its property's datatype. `fact` has its text. `cause` completes "it …"."""

    fact: Fact
    column: str
    cause: str
    position: Position
    hint: str | None


class Tally(NamedTuple):
    """How many statements, triples or rows a file has, and how many of them were used or are annotations.

    All others must be in `Document.unread`. A header, a declaration and a repetition count as used.
    """

    read: int = 0
    used: int = 0
    annotations: int = 0


class Expectation(NamedTuple):
    """The result that a conformance case states for itself."""

    consistent: bool
    answers: frozenset[tuple[Constant, ...]]


@dataclass
class Document:
    """A reader fills this; nothing changes it afterwards.

    `file` is the name that it was given by, if `path` says more, as that of a sheet does.
    `iris` are the names that an import may call it by. `prefixes[""]` is its default prefix.
    `fact_positions` is filled only when the reader is asked to locate facts, and the format can. A table has
    `lines` instead, with one for each row of a predicate in `facts`.
    `annotations` has, for each annotation property, its subjects with their values.
    `missing` has the first empty cell of each predicate's column.
    `doubts` are cells that were read in one of two ways. They make a result incomplete, as `unread` ones do.
    `misfits` give no facts, and are an error for every command that does not report them.
    `notes` are warnings about how the file was read that do not make a result incomplete.
    """

    path: str
    syntax: str
    file: str = field(default="", kw_only=True)
    iris: list[str] = field(default_factory=list)
    imports: list[Import] = field(default_factory=list)
    prefixes: dict[str, str] = field(default_factory=dict)
    signature: Signature = field(default_factory=Signature)
    statements: list[Statement] = field(default_factory=list)
    facts: Facts = field(default_factory=Facts)
    fact_positions: dict[Fact, Position] = field(default_factory=dict)
    lines: dict[FactGroup, list[int]] = field(default_factory=dict)
    annotations: dict[str, Sequence[tuple[str, Constant]]] = field(default_factory=dict)
    unread: list[Unread] = field(default_factory=list)
    doubts: list[Unread] = field(default_factory=list)
    misfits: list[MisfitCell] = field(default_factory=list)
    missing: dict[str, Position] = field(default_factory=dict)
    tally: Tally = field(default_factory=Tally)
    notes: list[str] = field(default_factory=list)

    def places(self, wanted: Facts) -> Iterator[tuple[Fact, Position]]:
        """Those of the facts that it has, each as often as it has them."""
        for group, rows in wanted.groups():
            own, lines = self.facts.rows(group), self.lines.get(group)
            for index in compress(count(), map(set(rows).__contains__, own)) if own else ():
                fact = Fact(group.iri, (own[index],) if group.shape == CLASS else own[index])
                yield fact, Position(self.path, lines[index]) if lines else self._position(fact)
        if others := set(wanted.about_names()):
            yield from ((fact, self._position(fact)) for fact in self.facts.about_names() if fact in others)
        for file in self.facts.bulk:
            yield from ((fact, Position(self.path, line)) for fact, line in file.places(wanted))

    def _position(self, fact: Fact) -> Position:
        return self.fact_positions.get(fact) or Position(self.path)

    def facts_and_annotations(self) -> Iterator[Fact]:
        yield from self.facts.in_memory()
        yield from (Fact(iri, row) for iri, rows in self.annotations.items() for row in rows)
