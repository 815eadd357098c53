"""Reads a set of files with their imports, in the order that lets each use the others' names."""

from __future__ import annotations

import os
import re
from collections.abc import Iterable, Iterator
from copy import deepcopy
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING

from omqx.errors import InputError, OmqxError, Position
from omqx.model.document import Document, Import, Signature, Unread
from omqx.model.facts import Fact
from omqx.model.show import SHORT, Notation
from omqx.model.terms import local_name
from omqx.read import sniff
from omqx.read.names import Names
from omqx.read.owl import Draft, read_owl
from omqx.read.owl.tree import Argument, as_text
from omqx.read.source import STDIN, Source, read_source
from omqx.runtime import progress
from omqx.runtime.deadline import Deadline

if TYPE_CHECKING:
    from omqx.read.omq.file import OmqFile

_FULL = Notation(str)
_NOT_DATA = re.compile(
    r"(^|/)(\.|~\$)|(^|/)((readme|licen[cs]e)(\.(md|txt|rst))?|catalog-v001\.xml)$", re.IGNORECASE
)


@dataclass(frozen=True)
class ReadOptions:
    """`header` is whether tables have one, or None to tell from each. `locate` notes where facts stand."""

    header: bool | None = None
    encoding: str | None = None
    locate: bool = False
    deadline: Deadline = field(default_factory=Deadline)


class FileSet:
    """The ontology files, or the data files. `earlier` is the ontology, when these are the data."""

    def __init__(self, paths: Iterable[str], options: ReadOptions, earlier: FileSet | None = None) -> None:
        self._options = options
        self._earlier = earlier
        self.names: Names = Names(earlier.documents if earlier else ())
        self.documents: list[Document] = []
        self.omq_files: list[OmqFile] = []
        self.unresolved: list[Import] = []
        self._drafts: list[Draft] = []
        self._definitions: dict[str, list[Argument]] = deepcopy(earlier._definitions) if earlier else {}
        self._tables: list[tuple[Source, str | None, str]] = []
        self._loaded: dict[Path | None, Document | None] = dict(earlier._loaded) if earlier else {}
        for predicate, name in _expanded(paths):
            self._read(name, predicate)
        self._follow_imports()
        self._finish()

    def _read(self, name: str, predicate: str | None = None) -> None:
        key = None if name == STDIN else Path(os.path.realpath(name.replace("\0", "")))
        if key in self._loaded and not predicate:
            if key is None:
                raise InputError("standard input can be read only once")
            return
        self._options.deadline.check()
        progress.report(f"reading {name}")
        source = read_source(name, self._options.encoding)
        scope = f"{'d' if self._earlier else 'o'}{len(self._loaded) + len(self._tables) + 1}_"
        syntax = sniff.TABLE if predicate else sniff.syntax_of(source)
        self._loaded[key] = None
        if syntax == sniff.TABLE:
            self._tables.append((source, predicate, scope))
            return
        if syntax == sniff.OMQ:
            from omqx.read.omq.file import OmqFile

            self.omq_files.append(OmqFile(source, scope, self.names))
            document = self.omq_files[-1].document
        else:
            self._drafts.append(read_owl(source, syntax, scope, self._options.locate))
            document = self._drafts[-1].document
        self._loaded[key] = document
        self.documents.append(document)

    def _follow_imports(self) -> None:
        for document in self.documents:  # The list grows as imports are found.
            for wanted in document.imports:
                self._import(wanted, next(path for path, known in self._loaded.items() if known is document))

    def _import(self, wanted: Import, importer: Path | None) -> None:
        if any(known and wanted.iri in known.iris for known in self._loaded.values()):
            return
        from omqx.read import imports

        for path, known in self._loaded.items():
            if known and path != importer:
                by_name = path and imports.is_unnamed(known.iris) and imports.called_after(wanted.iri, path)
                if by_name or any(imports.same_ontology(wanted.iri, iri) for iri in known.iris):
                    return
        if imports.is_built_in(wanted.iri):
            return
        if found := imports.find_import(wanted.iri, importer, self._iris_of):
            self._read(os.path.relpath(found) if found.is_relative_to(Path.cwd()) else str(found))
        else:
            self.unresolved.append(wanted)

    def _iris_of(self, path: Path) -> list[str] | None:
        try:
            source = read_source(str(path), self._options.encoding)
            syntax = sniff.syntax_of(source)
            if syntax in (sniff.OMQ, sniff.TABLE):
                return [] if path.suffix == ".omq" else None
            return read_owl(source, syntax, "", False).document.iris
        except OmqxError:
            return None

    def _finish(self) -> None:
        declared = Signature()
        for signature in (self.names.signature, *(draft.document.signature for draft in self._drafts)):
            declared.update(signature)
        known = Signature() if self._earlier is None else self._earlier.names.signature
        for draft in self._drafts:
            draft.finish(declared)
            for iri, values in draft.builder.definitions:
                others = self._definitions.setdefault(iri, [])
                others += [values] * all(as_text(values, _FULL) != as_text(other, _FULL) for other in others)
        for draft in self._drafts:
            draft.builder.finish(self._definitions)
            draft.add_facts(declared)
            self.names.add(_checked_against(draft.document, declared if self._earlier is None else known))
        self._drafts.clear()
        for file in self.omq_files:
            file.fill(is_data=self._earlier is not None)
            self.names.add(_checked_against(file.document, known))
        if self._tables:
            self._finish_tables()

    def _finish_tables(self) -> None:
        from omqx.read.table.table import Table

        tables = [Table(source, scope, predicate, self.names) for source, predicate, scope in self._tables]
        cells = set().union(*(table.later_cells() for table in tables))
        for table in tables:
            table.fill(self._options.header, cells, self._options.locate)
        for table in tables:
            self.documents.append(table.document)
            self.names.add(table.document)
        self._tables.clear()


def _checked_against(document: Document, declared: Signature) -> Document:
    """Reports the facts that use a predicate as another kind than it has, since no axiom would see them."""
    facts, signature = document.facts, document.signature
    kinds = {
        "a class": declared.classes,
        "an object property": declared.roles,
        "a data property": declared.data_properties,
    }
    for tables, own, right in (
        (facts.classes, signature.classes, declared.classes),
        (facts.roles, signature.roles, declared.roles),
        (facts.values, signature.data_properties, declared.data_properties),
    ):
        for iri in [iri for iri in tables if iri not in right]:
            if others := [kind for kind, iris in kinds.items() if iri in iris]:
                for row in tables.pop(iri):
                    fact = Fact(iri, (row,) if isinstance(row, str) else row)
                    position = document.fact_positions.get(fact, Position(document.path))
                    document.unread.append(
                        Unread(SHORT.fact(fact), f"{local_name(iri)} is {others[0]}", position)
                    )
                own.discard(iri)
    return document


def _expanded(paths: Iterable[str]) -> Iterator[tuple[str | None, str]]:
    """A folder is the files in it, but for hidden ones, its README and the like.

    `NAME=FILE` is a table of the predicate NAME.
    """
    for name in paths:
        predicate, _, file = name.partition("=")
        if os.path.isdir(name):
            below = (path for path in sorted(Path(name).rglob("*")) if not path.is_dir())
            files = [path for path in below if not _NOT_DATA.search(path.relative_to(name).as_posix())]
            if not files:
                raise InputError("this folder holds no files", Position(name))
            yield from ((None, str(path)) for path in files)
        elif predicate and file and not os.path.exists(name):
            yield predicate, file
        else:
            yield None, name
