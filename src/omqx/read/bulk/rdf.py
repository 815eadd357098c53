"""Large RDF files. pyoxigraph turns Turtle and RDF/XML into N-Triples, with no Python code for a triple."""

from __future__ import annotations

import re
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import IO, TYPE_CHECKING, NamedTuple, cast

import pyoxigraph
from pyoxigraph import RdfFormat

from omqx.errors import InputError
from omqx.model.bulk import Bulk
from omqx.model.terms import RDF
from omqx.read.bulk.text import TextFile, Unusual, temporary_file
from omqx.read.bulk.triples import Triples
from omqx.read.owl.rdf import syntax_error, turtle_syntax
from omqx.read.owl.xmltext import needs_care, plain_xml
from omqx.read.source import Source

if TYPE_CHECKING:
    from omqx.database.duck import DuckDatabase

_PIECE = 1 << 20
_TRIPLE = re.compile(r"[<_]\S* <\S*> \S.* \.")
_NOTHING = re.compile(r"\s*(?:#.*)?")


class CutFile(NamedTuple):
    """`rest` is N-Triples for the plain reader. `syntax` and `prefixes` are those of the file."""

    rest: Source
    syntax: str
    prefixes: dict[str, str]
    bulk: Bulk


def cut_turtle(name: str, head: str, database: DuckDatabase, scope: str) -> CutFile:
    """N-Triples that is spaced in the usual way needs no converting."""
    file, syntax = TextFile(name, database), turtle_syntax(head)
    lines = [line for line in head.splitlines()[:-1] if not _NOTHING.fullmatch(line)]
    if syntax == "N-Triples" and 2 * sum(bool(_TRIPLE.fullmatch(line)) for line in lines) >= len(lines):
        with suppress(Unusual):
            return _cut(name, file.loaded(lambda path: Triples(database, path, scope)), syntax, {})
    with temporary_file(database) as path:
        try:
            prefixes = _convert(file, RdfFormat.TURTLE, path)
        except SyntaxError as error:
            raise _explained(file, syntax_error(error, syntax, name), syntax, path) from None
        with database.reporting(f"sorting the triples of {name}"):
            return _cut(name, Triples(database, path, scope), syntax, prefixes)


def _convert(file: TextFile, syntax: RdfFormat, path: Path) -> dict[str, str]:
    """Gives the prefixes. A literal keeps its line ends."""
    with file.opened(newline="") as text:
        stream = cast("IO[str]", _Watched(text.read, file.went_on))
        parser = pyoxigraph.parse(stream, syntax, base_iri=Source(file.name, "", Path(file.name)).base)
        try:
            pyoxigraph.serialize(parser, path, RdfFormat.N_QUADS)
        except SyntaxError:
            while stream.read(_PIECE):  # What is not text matters more to the plain reader.
                pass
            raise
    return dict(parser.prefixes)


def _explained(file: TextFile, error: InputError, syntax: str, path: Path) -> Exception:
    """The plain reader's error, without holding the file as it would, unless that can read the file."""
    errors = [error]
    for other, name in [(RdfFormat.N_QUADS, "N-Quads")] * (syntax == "N-Triples") + [
        (RdfFormat.TRIG, "TriG")
    ]:
        try:
            _convert(file, other, path)
        except SyntaxError as later:
            errors.append(syntax_error(later, name, file.name))
        else:
            return Unusual()
    return max(errors, key=lambda error: [part or 0 for part in (error.position or ())[1:]])


def cut_xml(source: Source, database: Callable[[], DuckDatabase], scope: str) -> CutFile:
    """The plain reader lets invalid IRIs pass, which N-Triples cannot hold. Such a file is left to it."""
    xml = plain_xml(source)
    if xml.root.rpartition(":")[2] != "RDF" or RDF not in xml.prefixes.values() or needs_care(xml.text):
        raise Unusual
    with temporary_file(database()) as path:
        try:
            parser = pyoxigraph.parse(xml.text, RdfFormat.RDF_XML, base_iri=source.base)
            pyoxigraph.serialize(parser, path, RdfFormat.N_TRIPLES)
        except (SyntaxError, ValueError):
            raise Unusual from None
        return _cut(source.name, Triples(database(), path, scope), "RDF/XML", xml.prefixes)


def _cut(name: str, triples: Triples, syntax: str, prefixes: dict[str, str]) -> CutFile:
    rest = "".join(f"{line}\n" for _, line in triples.rest)
    triples.rest = []
    return CutFile(Source(name, rest, Path(name)), syntax, prefixes, triples)


class _Watched:
    """A stream that gives Python a turn now and then, for Ctrl-C, the deadline and the progress."""

    def __init__(self, read: Callable[[int], str], went_on: Callable[[], None]) -> None:
        self._read, self._went_on = read, went_on

    def read(self, size: int) -> str:
        self._went_on()
        piece = self._read(size)
        if "\x1a" in piece:  # At the end of a file, the plain reader drops it.
            raise Unusual
        return piece
