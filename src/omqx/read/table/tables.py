"""Reads all the tables of one call together, since each may use the names of another."""

from __future__ import annotations

import re
from collections.abc import Sequence
from contextlib import ExitStack
from typing import NamedTuple

from omqx.model.document import Document, Tally
from omqx.read.names import Names
from omqx.read.source import Source, read_source
from omqx.read.table import POSTGRESQL, TableFile, TableOptions
from omqx.read.table.individuals import Individuals
from omqx.read.table.lists import check_lists
from omqx.read.table.lookalikes import warn_of_lookalikes
from omqx.read.table.mapping import TableMap
from omqx.read.table.rows import RowReader
from omqx.read.table.sheet import Sheet
from omqx.read.table.sources import SheetOpener
from omqx.read.table.stated import ColumnOptions
from omqx.read.table.summary import TableSummary, left_out_summary, summary_of
from omqx.runtime.deadline import Deadline

_NAMED_TABLES = 5


class TablesRead(NamedTuple):
    """A document for each sheet, how each table was read, and that as R2RML if the options ask for it.

    `files` are the paths that the tables came from.
    """

    documents: list[Document]
    summaries: list[TableSummary]
    r2rml: str
    files: list[str]


def read_tables(
    files: Sequence[TableFile], names: Names, options: TableOptions, deadline: Deadline
) -> TablesRead:
    """`names` has all that the other files say, and is left as it is."""
    stated, individuals = ColumnOptions(options.columns, names), Individuals(names)
    with ExitStack() as stack:
        opener = SheetOpener(stated.titles, options, stack, deadline)
        opened = [(file, opener.sheets(file)) for file in files]
        sheets = [(s, Document(s.place, s.syntax, file=file.name)) for file, found in opened for s in found]
        documents = [document for _, document in sheets]
        documents += [Document(file.name, POSTGRESQL) for file, found in opened if not found]
        r2rml, left_out = "", dict[str, str]()
        if options.mapping is None:
            mappings, left_out = _guessed(sheets, stated, individuals, options)
        else:
            from omqx.read.table.r2rml import mapped

            source = read_source(options.mapping)
            mappings, own = mapped(source, sheets, opener.servers, names, options, deadline)
            r2rml, documents = source.text, documents + own
        _apply(mappings, individuals, deadline)
        if options.as_r2rml and not r2rml:
            r2rml = _as_r2rml(mappings, [sheet for sheet, _ in sheets], opener, documents, names, deadline)
        summaries = [summary_of(mapping, stated.titles) for mapping in mappings]
    used = {document.path for mapping in mappings for document in mapping.table.documents}
    for sheet, _ in sheets:
        if sheet.place not in used:
            summaries.append(left_out_summary(sheet, left_out.get(sheet.place, "no rr:tableName names it")))
    for document in documents:
        document.tally = Tally(len(document.unread))
    documents[0].notes += stated.unused()
    paths = [re.sub(r"(?i)(?<=\.zip)/.*", "", file.name) for file in files]
    return TablesRead(documents, summaries, r2rml, [*paths, *(file.name for file in files)])


def _as_r2rml(
    mappings: Sequence[TableMap],
    sheets: Sequence[Sheet],
    opener: SheetOpener,
    documents: Sequence[Document],
    names: Names,
    deadline: Deadline,
) -> str:
    """Writes the mapping, and reads the tables again with it to see that it gives the same facts."""
    from omqx.read.table.r2rml import mapped
    from omqx.read.table.r2rml.write import check_same_facts, r2rml_of

    source = Source("the written mapping", r2rml_of(mappings, names.default))
    fresh = [(sheet, Document(sheet.place, sheet.syntax)) for sheet in sheets]
    again, own = mapped(source, fresh, opener.servers, names, TableOptions(), deadline)
    _apply(again, Individuals(names), deadline)
    check_same_facts(documents, [*(document for _, document in fresh), *own])
    return source.text


def _guessed(
    sheets: Sequence[tuple[Sheet, Document]],
    stated: ColumnOptions,
    individuals: Individuals,
    options: TableOptions,
) -> tuple[list[TableMap], dict[str, str]]:
    from omqx.read.table.guess import guessed
    from omqx.read.table.guess.proposal import Context

    context = Context(individuals.names, stated, options)
    mappings = guessed(sheets, context, individuals)
    derived = {sheet.place for sheet, _ in sheets if sheet.schema and sheet.schema.derived}
    if unknown := [d for d in context.unknown if not d.unread and d.path not in derived]:
        places = ", ".join(document.path for document in unknown[:_NAMED_TABLES])
        more = f" and {len(unknown) - _NAMED_TABLES} more" if unknown[_NAMED_TABLES:] else ""
        unknown[0].notes.append(
            f"{places}{more}: left out, as nothing in the ontology is called so; "
            "`omqx map` shows how tables are read"
        )
    return mappings, context.left_out


def _apply(mappings: Sequence[TableMap], individuals: Individuals, deadline: Deadline) -> None:
    """Labels come first, since a cell of any table may use one as a name."""
    parts = [(mapping, part) for mapping in mappings for part in mapping.table.parts]
    readers = {
        n: RowReader(*pair) for n, pair in enumerate(parts) if pair[0].gives_labels and not pair[0].exact
    }
    if readers:
        individuals.names = Names([*individuals.names.documents, *(r.labels() for r in readers.values())])
    mentions = []
    for number, pair in enumerate(parts):
        deadline.check()
        mentions += (readers.get(number) or RowReader(*pair)).read()
    check_lists(mentions, individuals)
    warn_of_lookalikes(mentions, individuals.names)
