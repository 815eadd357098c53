"""Everything that one command reads: ontology, data, closed predicates and queries."""

from __future__ import annotations

import os
import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

from omqx.errors import InputError, Position
from omqx.model.axioms import Statement
from omqx.model.document import Document
from omqx.model.facts import Facts
from omqx.model.problem import Problem
from omqx.model.query import Query
from omqx.normal.weaken import weakened
from omqx.read.files import FileSet, ReadOptions
from omqx.read.names import Names
from omqx.read.query.patterns import resolve
from omqx.read.source import STDIN, Source, read_source

_SPARQL = re.compile(
    r"(?>(?:\s|#[^\n]*+|(?:prefix\s*[\w.-]*:|base)\s*<[^<>]*>)*)(?!\w+\s*(?:\([^()]*\))?\s*(?::-|←))"
    r"(?:select|ask|construct|describe|insert|delete|load|clear|drop|create|with)\b",
    re.IGNORECASE,
)


@dataclass(frozen=True)
class Inputs:
    """`closed` maps each closed predicate to where that was said, if in a file. `inferred` holds the
    facts that `--closed-inferred` added.
    """

    ontology: FileSet
    data: FileSet
    options: ReadOptions
    closed: dict[str, Position | None] = field(default_factory=dict)
    queries: tuple[Query, ...] = ()
    inferred: tuple[Document, ...] = ()

    @property
    def names(self) -> Names:
        return self.data.names

    @property
    def documents(self) -> list[Document]:
        return self.ontology.documents + self.data.documents

    @cached_property
    def statements(self) -> tuple[Statement, ...]:
        """Weakened to the logic."""
        return tuple(weakened(statement) for document in self.documents for statement in document.statements)

    @cached_property
    def facts(self) -> Facts:
        return Facts.union(document.facts for document in (*self.documents, *self.inferred))

    def problem(self, query: Query | None) -> Problem:
        return Problem(self.statements, self.facts, frozenset(self.closed), query)

    def with_data(self, paths: Sequence[str], options: ReadOptions) -> Inputs:
        """The same ontology, closed predicates and queries, over other data."""
        data = FileSet(paths, options, self.ontology)
        return replace(self, data=data, options=options, closed=self.closed | _closed_in(data, data.names))

    def predicates(self, names: Sequence[str], option: str) -> list[str]:
        """The predicates that an option names. Each of its values may be a comma-separated list."""
        return [
            self.names.predicate(self.names.ref_for(word, Position(option)))
            for word in comma_separated(names)
        ]


def comma_separated(values: Sequence[str]) -> list[str]:
    """A comma inside <…> separates nothing."""
    words = (word.strip() for value in values for word in re.findall(r"(?:<[^<>]*>|[^,])+", value))
    return list(filter(None, words))


def load(
    ontology: Sequence[str],
    data: Sequence[str] = (),
    closed: Sequence[str] = (),
    queries: Sequence[str] = (),
    named_variables: bool = False,
    options: ReadOptions | None = None,
) -> Inputs:
    """Without `queries`, the query of a `.omq` file is taken, if there is one."""
    if not ontology:
        raise InputError("no ontology file was given")
    options = options or ReadOptions()
    first = FileSet(ontology, options)
    inputs = Inputs(first, FileSet(data, options, first), options)
    names = inputs.names
    closures: dict[str, Position | None] = dict.fromkeys(inputs.predicates(closed, "--closed"))
    closures |= _closed_in(first, names) | _closed_in(inputs.data, names)
    resolved = [_query(text, names, named_variables, options) for text in queries]
    if not resolved:
        for file in first.omq_files + inputs.data.omq_files:
            if file.query and resolved:
                raise InputError(
                    "a second file holds a query", file.query.position, "choose one with --query"
                )
            if file.query:
                resolved.append(resolve(file.query, names, named_variables or file.named_variables))
    return replace(inputs, closed=closures, queries=tuple(resolved))


def _closed_in(files: FileSet, names: Names) -> dict[str, Position | None]:
    return {names.predicate(ref): ref.position for file in files.omq_files for ref in file.closed}


def _query(text: str, names: Names, named_variables: bool, options: ReadOptions) -> Query:
    looks_like_text = re.search(r":-|←|[{(\n]", text) is not None
    if text == STDIN or not looks_like_text or os.path.isfile(text):
        source = read_source(text, options.encoding)
    else:
        source = Source("--query", text.replace("\r\n", "\n"))
    if _SPARQL.match(source.text):
        from omqx.read.query.sparql import parse_sparql

        return resolve(parse_sparql(source, names), names, named_variables)
    from omqx.read.query.rules import parse_rules

    return resolve(parse_rules(source, names), names, named_variables)
