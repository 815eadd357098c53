"""What the triples of a pattern turn into."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from itertools import product
from math import prod
from typing import NamedTuple

from omqx import limits
from omqx.errors import Position, RefusedError
from omqx.model.query import terms_of
from omqx.model.terms import Var
from omqx.read.query.patterns import PatternCondition, Same
from omqx.sparql.tables import Table

READINGS = 100_000

# The class or property that each variable stands for.
Tags = Mapping[Var, str]


class Reading(NamedTuple):
    """A conjunctive query, once the variables of `tags` are replaced."""

    tags: Tags
    conditions: Sequence[PatternCondition]

    @property
    def terms(self) -> set[Var]:
        """The variables that stand for individuals or literals."""
        found = (c if isinstance(c, Same) else terms_of(c) for c in self.conditions)
        return {term for terms in found for term in terms if isinstance(term, Var)}


class Readings:
    """A union for the reasoner. `named` are the variables that can only be bound to a name: all of them
    with `by_name`, and otherwise those that every reading tags.
    """

    def __init__(self, readings: Iterable[Reading], by_name: bool = False) -> None:
        self.all = list(readings)
        self.variables = {variable for reading in self.all for variable in (*reading.tags, *reading.terms)}
        self.named = self.variables.intersection(*(reading.tags for reading in self.all if not by_name))
        self.by_name = by_name
        self.has_tags = any(reading.tags for reading in self.all)


class Either:
    """A union of conjunctions, of which some hold a table."""

    def __init__(self, ways: list[list[PatternPart]]) -> None:
        self.ways = ways
        self.variables: set[Var] = {variable for way in ways for part in way for variable in part.variables}


PatternPart = Readings | Either | Table


def check_readings(count: int, position: Position) -> None:
    if count > READINGS:
        raise RefusedError(
            f"the classes and properties that these variables may stand for make more than {READINGS:,} "
            "combinations, which is the limit",
            position,
            "name one of them, or select the variable that joins their triples",
        )


def agreeing(all_tags: Iterable[Tags]) -> Tags | None:
    """All of them in one, unless they differ on a variable."""
    merged: dict[Var, str] = {}
    agree = all(
        merged.setdefault(variable, iri) == iri for tags in all_tags for variable, iri in tags.items()
    )
    return merged if agree else None


def all_of(parts: Sequence[Readings], position: Position) -> Readings:
    if len(parts) == 1:
        return parts[0]
    limits.check_branches(prod(len(part.all) for part in parts if not part.has_tags), position)
    check_readings(prod(len(part.all) for part in parts), position)
    return Readings(
        Reading(tags, [condition for reading in chosen for condition in reading.conditions])
        for chosen in product(*(part.all for part in parts))
        if (tags := agreeing(reading.tags for reading in chosen)) is not None
    )


def one_of(ways: list[list[PatternPart]], position: Position) -> PatternPart:
    """The ways that the reasoner can take stay one union, so that it can reason by cases."""
    readings: list[Reading] = []
    others: list[list[PatternPart]] = []
    for way in ways:
        parts = [part for part in way if isinstance(part, Readings)]
        if len(parts) == len(way) and not any(part.named if len(way) > 1 else part.by_name for part in parts):
            readings += all_of(parts, position).all
            limits.check_branches(sum(not reading.tags for reading in readings), position)
        else:
            others.append(way)
    if not others:
        return Readings(readings)
    return Either([[Readings(readings)], *others] if readings else others)
