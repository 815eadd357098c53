"""An RDF graph that keeps track of which triples have been used."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator

from omqx.model.facts import SAME_AS, THING, Fact, Facts
from omqx.model.terms import OWL, Constant, is_blank
from omqx.read.vocabulary import BUILT_IN_ANNOTATIONS, RESERVED, RESOURCE, TYPE

Triple = tuple[str, str, Constant]


class Graph:
    """Triples that may be part of an axiom are in `schema`. All others are in `plain`, as if facts.

    `size` counts all triples, and `repeats` those of `schema` that came again. A node with an IRI may have
    some of its triples in one of the `peers`, the graphs of the other files.
    """

    def __init__(self) -> None:
        self.plain = Facts()
        self.schema: dict[str, dict[str, dict[Constant, None]]] = defaultdict(lambda: defaultdict(dict))
        self.used: set[Triple] = set()
        self.peers: list[Graph] = []
        self.size = 0
        self.repeats = 0

    def add(self, subject: str, predicate: str, value: Constant) -> None:
        if predicate == TYPE:
            if value == OWL + "NamedIndividual":
                self.plain.declared.append(subject)
                return
            if isinstance(value, str) and (
                value in (THING, RESOURCE) or not value.startswith((*RESERVED, "_:"))
            ):
                self.plain.add(Fact(THING if value == RESOURCE else value, (subject,)))
                return
        elif (
            predicate in BUILT_IN_ANNOTATIONS
            or not predicate.startswith(RESERVED)
            or (predicate == SAME_AS and isinstance(value, str))
        ):
            self.plain.add(Fact(predicate, (subject, value)))
            return
        objects = self.schema[subject][predicate]
        self.repeats += value in objects
        objects[value] = None

    def triples(self) -> Iterator[Triple]:
        for subject, properties in self.schema.items():
            for predicate, objects in properties.items():
                for value in objects:
                    yield subject, predicate, value

    def peek(self, subject: Constant, predicate: str) -> list[Constant]:
        properties = self.schema.get(subject) if isinstance(subject, str) else None
        return list(properties.get(predicate, ())) if properties else []

    def take(self, subject: str, predicate: str) -> list[Constant]:
        objects = self.peek(subject, predicate)
        if self.peers and not is_blank(subject):
            objects = list(
                dict.fromkeys(value for peer in self.peers for value in peer.peek(subject, predicate))
            )
        for value in objects:
            self.used.add((subject, predicate, value))
        return objects
