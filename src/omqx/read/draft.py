"""What a reader saw in one file, before anything has decided what kind of thing each name is."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Any, Protocol, TypeVar

from omqx.errors import Position
from omqx.model.bulk import CLASS, ROLE, VALUE, Bulk, FactGroup
from omqx.model.document import Document, Import
from omqx.model.facts import DIFFERENT_FROM, SAME_AS, THING, Fact, Facts
from omqx.model.terms import OWL, Constant, Literal, is_blank
from omqx.read.tree import Misfit, Node
from omqx.read.uses import Uses
from omqx.read.vocabulary import ENTITIES, SPECIAL_PROPERTIES

if TYPE_CHECKING:
    from omqx.read.names import Names

T = TypeVar("T")
Rows = Sequence[tuple[str, Constant]]

_ABOUT_ANNOTATIONS = ("SubAnnotationPropertyOf", "AnnotationPropertyDomain", "AnnotationPropertyRange")


class Opened(Protocol):
    """A file that is parsed, and whose `document` has its IRIs, imports and prefixes.

    Files of a lower `stage` are read first, so that its names can refer to theirs.
    """

    @property
    def document(self) -> Document: ...

    @property
    def stage(self) -> int: ...

    @staticmethod
    def drafts(files: list[Any], names: Names, is_data: bool) -> list[Draft]:
        """One for each of the files of this class in one stage."""


@dataclass(eq=False)
class Draft:
    """Axioms are in `nodes`. Rows, of which there may be millions, are sorted by what the syntax says:

    - `facts` are facts for certain;
    - `triples` are RDF triples, each a fact or an annotation;
    - `remarks` are written as annotations, but are facts if another file makes their property a logical one;
    - `bulk` holds triples that stay in a database.

    The parser counts the `read` items. `absorbed` of them left no node or row: declarations, repeats and
    parts of other axioms. `parts` are the RDF nodes that stand for an axiom or an expression.
    An axiom that raises one of `tolerated` is a loss and no error. `typed` says that every node shows
    the kinds of its names. In `.omq`, a quoted string may name an individual, which `name_of` gives.
    """

    document: Document
    locate: bool = False
    typed: bool = False
    tolerated: tuple[type[Exception], ...] = (Misfit,)
    name_of: Callable[[Literal], str] | None = None
    nodes: list[Node] = field(default_factory=list)
    declared: defaultdict[str, set[str]] = field(default_factory=lambda: defaultdict(set))
    facts: Facts = field(default_factory=Facts)
    triples: Facts = field(default_factory=Facts)
    remarks: Facts = field(default_factory=Facts)
    bulk: Bulk | None = None
    set_aside: dict[FactGroup, Rows] = field(default_factory=dict)
    parts: set[str] = field(default_factory=set)
    read: int = 0
    absorbed: int = 0
    stage: int = 0
    _taken_about: frozenset[str] = frozenset()

    @staticmethod
    def drafts(files: list[Draft], names: Names, is_data: bool) -> list[Draft]:
        return files

    def add(self, node: Node) -> None:
        self.read += 1
        self.keep(node)

    def keep(self, node: Node) -> None:
        """Files the node as a declaration, a row or an axiom."""
        name, arguments = node.name, node.arguments
        if name.endswith(("Assertion", "Individual", "Individuals")) and (fact := _as_fact(node)):
            self.add_fact(fact, node.position)
            return
        match name, arguments:
            case "Declaration", (Node("NamedIndividual", (str(iri),)),):
                self.facts.declared.append(iri)
            case "Declaration", (Node(kind, (str(iri),)),) if kind in ENTITIES:
                self.declared[kind].add(iri)
                self.absorbed += 1
            case "AnnotationAssertion", (str(iri), str(subject), str(target)):
                self.remarks.roles[iri].append((subject, target))
            case "AnnotationAssertion", (str(iri), str(subject), Literal() as value):
                self.remarks.values[iri].append((subject, value))
            case "Annotation", (iri, value) if self.document.iris:
                self.keep(Node("AnnotationAssertion", (iri, self.document.iris[0], value)))
            case "Import", (str(iri),):
                self.document.imports.append(Import(iri, node.position or Position(self.document.path)))
                self.absorbed += 1
            case _ if name == "Annotation" or name in _ABOUT_ANNOTATIONS:
                self.absorbed += 1
            case _:
                self.nodes.append(node)

    def add_fact(self, fact: Fact, position: Position | None) -> None:
        self.facts.add(fact)
        if self.locate and position and position.line:
            self.document.fact_positions.setdefault(fact, position)

    def take(self, groups: Sequence[FactGroup] = (), about: frozenset[str] = frozenset()) -> None:
        """Brings rows from the database into `triples`."""
        about, self._taken_about = about - self._taken_about, about | self._taken_about
        if self.bulk and (groups or about):
            self.triples = Facts.union([self.triples, self.bulk.take(groups, about)])

    def stored(self) -> list[FactGroup]:
        return [*(self.bulk.counts if self.bulk else ()), *self.set_aside]

    @cached_property
    def uses(self) -> Uses:
        """For when the draft is complete."""
        return self.uses_so_far()

    def uses_so_far(self) -> Uses:
        uses = Uses(self.declared, self.nodes)
        for rows in (self.facts, self.triples, self.remarks):
            uses.names.update(rows.classes, rows.roles, rows.values)
        uses.names.update(group.iri for group in self.stored())
        return uses

    def mentions(self, names: set[str]) -> bool:
        """Whether the kind of any of these can bear on how the file reads."""
        if not all(map(names.isdisjoint, (self.uses.names, self.uses.in_rules, *self.triples.same))):
            return True
        tables = (rows for facts in (self.triples, self.remarks) for _, rows in pairs_in(facts))
        return any(not names.isdisjoint([subject for subject, _ in rows]) for rows in tables)

    def classes(self) -> Iterator[str]:
        yield from (*self.facts.classes, *self.triples.classes)
        yield from (group.iri for group in self.stored() if group.shape == CLASS)

    def properties(self) -> Iterator[str]:
        """Those that have facts or triples."""
        yield from (group.iri for facts in (self.facts, self.triples) for group, _ in pairs_in(facts))
        yield from (group.iri for group in self.stored() if group.shape != CLASS)


def pairs_in(facts: Facts) -> Iterator[tuple[FactGroup, Rows]]:
    yield from ((FactGroup(ROLE, iri), rows) for iri, rows in facts.roles.items())
    yield from ((FactGroup(VALUE, iri), rows) for iri, rows in facts.values.items())


def as_set(operands: list[T]) -> list[T]:
    """OWL's operands are a set, so one that is listed twice counts once. But to say that a thing is
    disjoint from itself, and nothing else, can only be meant as it stands.
    """
    distinct = list(dict.fromkeys(operands))
    return distinct if len(distinct) > 1 else operands[:2]


def _as_fact(node: Node) -> Fact | None:
    match node.name, node.arguments:
        case "ClassAssertion", (str(iri), str(individual)) if iri != OWL + "Nothing" and not is_blank(iri):
            return Fact(iri, (individual,))
        case "ObjectPropertyAssertion", (Node("ObjectInverseOf", (inner,)), subject, target):
            return _as_fact(Node(node.name, (inner, target, subject)))
        case "ObjectPropertyAssertion", (str(iri), str(subject), str(target)) if _is_plain(iri):
            return Fact(iri, (subject, target))
        case "DataPropertyAssertion", (str(iri), str(subject), Literal() as value) if _is_plain(iri):
            return Fact(iri, (subject, value))
        case "SameIndividual" | "DifferentIndividuals", operands:
            names = as_set([operand for operand in operands if isinstance(operand, str)])
            if names and all(isinstance(operand, str) for operand in operands):
                sign = SAME_AS if node.name == "SameIndividual" else DIFFERENT_FROM
                return Fact(THING if len(names) == 1 else sign, tuple(names))
    return None


def _is_plain(iri: str) -> bool:
    return iri not in SPECIAL_PROPERTIES and not is_blank(iri)
