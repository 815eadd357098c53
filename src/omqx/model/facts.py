"""Facts, kept as one table for each predicate, since there may be millions."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sized
from dataclasses import dataclass, field, replace
from itertools import filterfalse
from typing import Any, NamedTuple

from omqx.model.bulk import CLASS, ROLE, VALUE, Bulk, FactGroup
from omqx.model.terms import OWL, Constant, Literal

THING = OWL + "Thing"
SAME_AS = OWL + "sameAs"
DIFFERENT_FROM = OWL + "differentFrom"


class Fact(NamedTuple):
    """A single fact. Its predicate is THING for "this individual exists", or SAME_AS or DIFFERENT_FROM."""

    predicate: str
    arguments: tuple[Constant, ...]


@dataclass
class Facts:
    """Readers fill this; nothing changes it afterwards. Rows may repeat.

    `individuals` are said to be an owl:Thing, and `declared` are only declared. Each row of `same` or
    `different` lists two or more individuals. Blank node labels are unique across all files.
    `bulk` are facts that stay in a database. `__iter__`, `rows`, `groups` and `mentioned` leave them out.
    """

    classes: defaultdict[str, list[str]] = field(default_factory=lambda: defaultdict(list))
    roles: defaultdict[str, list[tuple[str, str]]] = field(default_factory=lambda: defaultdict(list))
    values: defaultdict[str, list[tuple[str, Literal]]] = field(default_factory=lambda: defaultdict(list))
    individuals: list[str] = field(default_factory=list)
    declared: list[str] = field(default_factory=list)
    same: list[tuple[str, ...]] = field(default_factory=list)
    different: list[tuple[str, ...]] = field(default_factory=list)
    bulk: list[Bulk] = field(default_factory=list)

    @classmethod
    def of(cls, facts: Iterable[Fact]) -> Facts:
        result = cls()
        for fact in facts:
            result.add(fact)
        return result

    @classmethod
    def union(cls, parts: Iterable[Facts]) -> Facts:
        result = cls()
        for part in parts:
            for iri, members in part.classes.items():
                result.classes[iri] += members
            for iri, edges in part.roles.items():
                result.roles[iri] += edges
            for iri, values in part.values.items():
                result.values[iri] += values
            result.individuals += part.individuals
            result.declared += part.declared
            result.same += part.same
            result.different += part.different
            result.bulk += part.bulk
        return result

    def in_memory(self) -> Facts:
        return (
            Facts.union([replace(self, bulk=[]), *(part.facts() for part in self.bulk)])
            if self.bulk
            else self
        )

    def _tables(self, shape: str) -> defaultdict[str, Any]:
        return self.classes if shape == CLASS else self.roles if shape == ROLE else self.values

    def rows(self, group: FactGroup) -> list[Any]:
        """Those in Python: the members of a class, or pairs."""
        return self._tables(group.shape).get(group.iri) or []

    def groups(self) -> Iterator[tuple[FactGroup, list[Any]]]:
        """Each that has rows in Python, with them."""
        for shape in (CLASS, ROLE, VALUE):
            yield from ((FactGroup(shape, iri), rows) for iri, rows in self._tables(shape).items() if rows)

    def without(self, gone: Facts) -> Facts:
        """Declarations and owl:sameAs stay."""
        result = replace(Facts.union([self]), bulk=[file.without(gone) for file in self.bulk])
        for group, rows in gone.groups():
            if own := self.rows(group):
                result._tables(group.shape)[group.iri] = list(filterfalse(set(rows).__contains__, own))
        result.individuals = list(filterfalse(set(gone.individuals).__contains__, self.individuals))
        result.different = list(filterfalse(set(gone.different).__contains__, self.different))
        return result

    def renamed(self, names: Mapping[str, str]) -> Facts:
        """Just the facts of these predicates, each under its new name."""
        result = Facts(bulk=[file.renamed(names) for file in self.bulk])
        for group, rows in self.groups():
            if group.iri in names:
                result._tables(group.shape)[names[group.iri]] = rows
        return result

    def count(self) -> int:
        tables: list[Sized] = [*self.classes.values(), *self.roles.values(), *self.values.values()]
        tables += [self.individuals, self.declared, self.same, self.different]
        stored = sum(rows for part in self.bulk for rows in part.counts.values())
        return stored + sum(map(len, tables))

    def add(self, fact: Fact) -> None:
        names = tuple(argument for argument in fact.arguments if isinstance(argument, str))
        last = fact.arguments[-1]
        if isinstance(last, Literal):
            self.values[fact.predicate].append((names[0], last))
        elif fact.predicate == SAME_AS:
            self.same.append(names)
        elif fact.predicate == DIFFERENT_FROM:
            self.different.append(names)
        elif len(names) == 2:
            self.roles[fact.predicate].append((names[0], last))
        elif fact.predicate == THING:
            self.individuals.append(last)
        else:
            self.classes[fact.predicate].append(last)

    def __iter__(self) -> Iterator[Fact]:
        yield from (Fact(iri, (member,)) for iri, members in self.classes.items() for member in members)
        yield from (Fact(iri, row) for iri, rows in self.roles.items() for row in rows)
        yield from (Fact(iri, row) for iri, rows in self.values.items() for row in rows)
        yield from self.about_names()

    def about_names(self) -> Iterator[Fact]:
        """Those whose predicate is OWL's own."""
        yield from (Fact(SAME_AS, row) for row in self.same)
        yield from (Fact(DIFFERENT_FROM, row) for row in self.different)
        yield from (Fact(THING, (individual,)) for individual in self.individuals + self.declared)

    def mentioned(self) -> set[str]:
        """Every individual and blank node in any fact."""
        found = set(self.individuals).union(
            self.declared, *self.classes.values(), *self.same, *self.different
        )
        for edges in self.roles.values():
            found.update(*edges)
        for values in self.values.values():
            found.update([subject for subject, _ in values])
        return found
