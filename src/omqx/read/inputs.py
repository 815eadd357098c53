"""Everything that one command reads: ontology, data, closed predicates and queries."""

from __future__ import annotations

import os
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any

from omqx.errors import InputError, Position
from omqx.model.axioms import Statement
from omqx.model.document import Document
from omqx.model.facts import Facts
from omqx.model.problem import Problem
from omqx.model.query import Query
from omqx.read.files import FileSet
from omqx.read.names import Names
from omqx.read.options import ReadOptions
from omqx.read.query.patterns import resolve
from omqx.read.source import STDIN, Source, read_source

if TYPE_CHECKING:
    from omqx.read.query.tree import Sparql

_LIST_ITEM = r"""\s*(?:"[^"]*"|'[^']*')\s*(?=,|\Z)|(?:<[^<>]*>|[^,])+"""

Closures = dict[str, Position | None]


@dataclass(frozen=True)
class Inputs:
    """`closed` maps each closed predicate to where that was said, if in a file.

    `closed_by_option` and `query_texts` are what the call itself gave, and stay when the data changes.
    `facts` lacks those that are `set_aside`, though their documents keep them.
    """

    ontology: FileSet
    data: FileSet
    options: ReadOptions
    closed: Closures = field(default_factory=dict)
    queries: tuple[Query | Sparql, ...] = ()
    closed_by_option: tuple[str, ...] = ()
    query_texts: tuple[Source, ...] = ()
    named_variables: bool = False
    set_aside: Facts | None = None

    @property
    def names(self) -> Names:
        return self.data.names

    @property
    def documents(self) -> list[Document]:
        return self.data.ontology.documents + self.data.documents

    @cached_property
    def statements(self) -> tuple[Statement, ...]:
        return tuple(statement for document in self.documents for statement in document.statements)

    @cached_property
    def facts(self) -> Facts:
        facts = Facts.union(document.facts for document in self.documents)
        return facts.without(self.set_aside) if self.set_aside else facts

    @property
    def unique_names(self) -> bool:
        """False if a file has `option no-unique-names`."""
        return all(file.unique_names for file in self.ontology.omq_files + self.data.omq_files)

    def files(self) -> Iterator[str]:
        """The paths of all that was read, and of the catalogs that were at hand."""
        for document in self.documents:
            yield document.path
            if document.imports:
                yield os.path.join(os.path.dirname(document.path), "catalog-v001.xml")
        for tables in filter(None, (self.ontology.tables, self.data.tables)):
            yield from tables.files
        yield from (str(text.path) for text in self.query_texts if text.path)

    def problem(self, query: Query | None) -> Problem:
        return Problem(self.statements, self.facts, frozenset(self.closed), query)

    def predicates(self, names: Sequence[str], option: str) -> list[str]:
        """The predicates that an option names. Each of its values may be a comma-separated list."""
        return [
            self.names.predicate(self.names.ref_for(word, Position(option)))
            for word in comma_separated(names)
        ]

    def closed_in(self, files: FileSet) -> Closures:
        return {self.names.predicate(ref): ref.position for file in files.omq_files for ref in file.closed}

    def with_data(self, sources: Sequence[Any], options: ReadOptions) -> Inputs:
        """What `load` would give for other data, but with the `queries` as they were."""
        return replace(self, data=FileSet(sources, options, self.ontology), options=options)._with_closures()

    def _with_closures(self) -> Inputs:
        by_option: Closures = dict.fromkeys(self.closed_by_option)
        return replace(self, closed=by_option | self.closed_in(self.ontology) | self.closed_in(self.data))

    def read_queries(self, *holders: FileSet) -> tuple[Query | Sparql, ...]:
        """Those of the call, or else the one that a `.omq` file of the `holders` has."""
        if self.query_texts:
            from omqx.read.query.text import read_query

            return tuple(read_query(text, self.names, self.named_variables) for text in self.query_texts)
        written = [(f.query, f.named_variables) for files in holders for f in files.omq_files if f.query]
        if len(written) > 1:
            raise InputError("a second file holds a query", written[1][0].position, "choose one with --query")
        return tuple(resolve(query, self.names, self.named_variables or named) for query, named in written)


def comma_separated(values: Sequence[str]) -> list[str]:
    """A comma inside <…>, or inside the quotes of a label, separates nothing."""
    words = (word.strip() for value in values for word in re.findall(_LIST_ITEM, value))
    return list(filter(None, words))


def load(
    ontology: Sequence[Any],
    data: Sequence[Any] = (),
    closed: Sequence[str] = (),
    queries: Sequence[str] = (),
    named_variables: bool = False,
    options: ReadOptions | None = None,
) -> Inputs:
    """Without `queries`, the query of a `.omq` file is taken, if there is one."""
    if not ontology:
        raise InputError("no ontology file was given")
    options = options or ReadOptions()
    texts = tuple(_query_text(query, options) for query in queries)
    first = FileSet(ontology, options)
    inputs = Inputs(
        first, FileSet(data, options, first), options, query_texts=texts, named_variables=named_variables
    )
    inputs = replace(inputs, closed_by_option=tuple(inputs.predicates(closed, "--closed")))._with_closures()
    return replace(inputs, queries=inputs.read_queries(first, inputs.data))


def _query_text(query: str, options: ReadOptions) -> Source:
    """`--query` takes a file, or the text itself."""
    if query == STDIN or not re.search(r":-|←|[{(\n]", query) or os.path.isfile(query):
        return read_source(query, options.encoding)
    return Source("--query", query.replace("\r\n", "\n"))
