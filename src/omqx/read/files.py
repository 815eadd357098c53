"""Reads a set of files with their imports.

    files ──parse──▶ drafts ──entity types──▶ documents ──▶ ledger

Readers only say what they saw. `entity_types` then decides what each name is, over all files at once, and
`finish` makes the documents. `.omq` files join in later stages, and tables last, since their names may be
those of other files.
"""

from __future__ import annotations

import os
from collections.abc import Iterable
from copy import copy
from dataclasses import replace
from itertools import groupby
from pathlib import Path
from typing import TYPE_CHECKING, Any, cast

from omqx.errors import InputError, Position, RefusedError
from omqx.model.document import Document, Unread
from omqx.model.terms import Literal, local_name
from omqx.read import formats, ledger, sniff
from omqx.read.draft import Draft, Opened
from omqx.read.entity_types import EntityTypes
from omqx.read.finish import finished
from omqx.read.given import Given, expanded
from omqx.read.names import Names
from omqx.read.options import ReadOptions
from omqx.read.source import STDIN, read_source
from omqx.read.table import SQL, TableFile
from omqx.runtime import progress

if TYPE_CHECKING:
    from omqx.read.omq.file import OmqFile
    from omqx.read.table.tables import TablesRead


class FileSet:
    """The ontology files, or the data files. `earlier` is the ontology, when these are the data.

    The data can show the kind of a name that the ontology leaves open. `ontology` is the ontology as it
    reads then, and is `earlier` itself if nothing changed.
    """

    def __init__(self, sources: Iterable[Any], options: ReadOptions, earlier: FileSet | None = None) -> None:
        self._options = options
        self._earlier = earlier
        self._opened: list[Opened] = []
        self._tables: list[TableFile] = []
        self._keys: set[tuple[str, str | None]] = set(earlier._keys) if earlier else set()
        self._loaded: list[tuple[Path | None, Document]] = list(earlier._loaded) if earlier else []
        self._finished: dict[Draft, Document] = dict(earlier._finished) if earlier else {}
        self._types: EntityTypes = earlier._types if earlier else EntityTypes([])
        self._table_documents: list[Document] = list(earlier._table_documents) if earlier else []
        self.unresolved: list[Unread] = []
        self.tables: TablesRead | None = None
        trusted = list(expanded(options.trust if earlier else (), "trusted data"))
        self._trusted = {_real(given.name) for given in trusted}
        for given in (*expanded(sources, "data" if earlier else "ontology"), *trusted):
            self._open(given)
        if any(file.document.imports for file in self._opened):
            from omqx.read.imports import Imports, shown

            imports = Imports(self._loaded, lambda path: self._open(Given(shown(path))), self._iris_of)
            self.unresolved = imports.follow(len(earlier._loaded) if earlier else 0)
        self._drafts = self._read_in_stages()
        self.names: Names = self._names()
        self.documents: list[Document] = [self._finished[draft] for draft in self._drafts]
        self._read_tables()
        self.ontology: FileSet = self._revised(earlier) if earlier else self
        self.omq_files = cast("list[OmqFile]", [file for file in self._opened if file.stage])
        names = [file.document.path for file in self._opened] + [table.name for table in self._tables]
        ledger.check(names, self.documents + (self.ontology.documents if earlier else []))
        self._opened, self._tables = [], []
        check_fit([d for d in self.documents if self.is_trusted(d) or not options.misfits])

    def is_trusted(self, document: Document) -> bool:
        return bool(self._trusted) and _real(document.file or document.path) in self._trusted

    def _open(self, given: Given) -> None:
        name = given.name
        is_file = given.content is None and name != STDIN
        path = Path(_real(name)) if is_file else None
        mapping = self._options.tables.mapping
        if not self._is_new(given, path) or (
            mapping and path == Path(os.path.realpath(mapping)) and given.listed
        ):
            return
        self._options.deadline.check()
        progress.report(f"reading {name}")
        scope = f"{'d' if self._earlier else 'o'}{len(self._loaded) + len(self._tables) + 1}_"
        file = formats.open_given(given, scope, self._options)
        if isinstance(file, TableFile):
            self._tables.append(file._replace(listed=given.listed))
        else:
            self._opened.append(file)
            self._loaded.append((path, file.document))

    def _is_new(self, given: Given, path: Path | None) -> bool:
        """A file is read once, but a table once for each predicate, which its name may tell."""
        if given.content is not None:
            return True
        title = given.predicate or (os.path.basename(given.name) if sniff.may_be_table(given.name) else None)
        key = (str(path), title) if path else (STDIN, None)
        if key in self._keys and not path:
            raise InputError("standard input can be read only once")
        is_new = key not in self._keys
        self._keys.add(key)
        return is_new

    def _iris_of(self, path: Path) -> list[str] | None:
        source = read_source(str(path), self._options.encoding)
        syntax = sniff.syntax_of(source)
        if syntax == sniff.TABLE or (syntax == sniff.OMQ and path.suffix != ".omq"):
            return None
        return formats.opened(source, syntax, "", False).document.iris

    def _read_in_stages(self) -> list[Draft]:
        drafts: dict[int, Draft] = {}
        for stage, group in groupby(
            sorted(self._opened, key=lambda file: file.stage), lambda file: file.stage
        ):
            files = list(group)
            # Any file's prefixes can be used in every other.
            names = self._names(file.document for file in self._opened if file.stage >= stage)
            for kind in dict.fromkeys(map(type, files)):
                alike = [file for file in files if type(file) is kind]
                drafts.update(
                    zip(map(id, alike), alike[0].drafts(alike, names, bool(self._earlier)), strict=True)
                )
            self._decide([drafts[id(file)] for file in files])
        return [drafts[id(file)] for file in self._opened]

    def _decide(self, new: list[Draft]) -> None:
        """Decides the kinds anew, and finishes again the drafts for which that makes a difference."""
        before, self._types = self._types, EntityTypes([*self._finished, *new])
        changed = before.differences(self._types) if self._finished else set()
        for draft in [draft for draft in self._finished if changed and draft.mentions(changed)] + new:
            self._options.deadline.check()
            self._finished[draft] = finished(draft, self._types)

    def _names(self, more: Iterable[Document] = ()) -> Names:
        return Names([*self._finished.values(), *self._table_documents, *more])

    def _read_tables(self) -> None:
        options = self._options
        tables = (
            options.tables if self._earlier else replace(options.tables, mapping=None)
        )  # It maps the data.
        if not self._tables:
            if tables.mapping is not None and self._opened:
                raise InputError("the data has no table for this mapping", Position(tables.mapping))
            return
        from omqx.read.table.tables import read_tables

        self.tables = read_tables(self._tables, self.names, tables, options.deadline)
        for document in self.tables.documents:
            self.documents.append(document)
            self._table_documents.append(document)
            self.names.add(document)
        trusted = {_real(table.name) in self._trusted for table in self._tables}
        for query in (document for document in self.tables.documents if document.syntax == SQL):
            if len(trusted) > 1:
                hint = "trust all tables or none, or map the trusted ones by rr:tableName"
                raise InputError(
                    "--trust cannot tell which tables this query reads", Position(query.path), hint
                )
            query.file = self._tables[0].name

    def _revised(self, earlier: FileSet) -> FileSet:
        if all(self._finished[draft] is document for draft, document in earlier._finished.items()):
            return earlier
        ontology = copy(earlier)
        ontology.documents = [self._finished[draft] for draft in earlier._drafts] + earlier._table_documents
        return ontology

    def check_fits_program(self) -> list[str]:
        """Refuses if a program that was translated without this data would apply an axiom wrongly to it.

        Gives warnings where only a query could miss some of it.
        """
        assert self._earlier
        before, warnings = self._earlier._types, []
        for iri in sorted(before.overturned_by(self._types)):
            message = (
                f"the data shows that {local_name(iri)} is another kind of name than the ontology suggests"
            )
            hint = "declare it in the ontology, or use translate --data"
            if iri in before.evidence.in_axioms:
                where = next((d.document.path for d in self._drafts if iri in d.uses.names), "data")
                raise RefusedError(f"{message}, and the program must know of it", Position(where), hint)
            warnings.append(f"{message}, so a query on it may miss facts; {hint}")
        return warnings


def _real(name: str) -> str:
    return os.path.realpath(name.replace("\0", ""))


def check_fit(documents: Iterable[Document]) -> None:
    """Raises at the first cell that does not fit its datatype."""
    if misfits := [misfit for document in documents for misfit in document.misfits]:
        from omqx.read.table.sheet import shown

        fact, column, cause, position, hint = misfits[0]
        message = f"{shown([cast(Literal, fact.arguments[1]).lexical])} in {column} {cause}"
        if len(misfits) > 1:
            message += f", and is one of {len(misfits):,} cells that do not fit"
            ways = "`omqx check` lists them, and --tolerant sets them aside"
            hint = f"{hint}; {ways}" if hint else ways
        raise InputError(message, position, hint)
