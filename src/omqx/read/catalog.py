"""XML catalogs, in which Protégé and ROBOT say which file an import means."""

from __future__ import annotations

import os
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple
from urllib.parse import unquote, urlparse
from xml.parsers import expat

from omqx.read.owl.xmltext import parse, plain_xml
from omqx.read.source import read_source
from omqx.read.tree import absolute

CATALOG = "catalog-v001.xml"


class _Entry(NamedTuple):
    tag: str
    attributes: dict[str, str]
    base: str


class Catalog:
    def __init__(self, path: Path) -> None:
        self.path = path
        self._entries: list[_Entry] = []
        source, parser = read_source(str(path)), expat.ParserCreate("utf-8")
        bases = [source.base]

        def start(tag: str, attributes: dict[str, str]) -> None:
            bases.append(absolute(attributes.get("xml:base", ""), bases[-1]))
            self._entries.append(_Entry(tag.rpartition(":")[2], attributes, bases[-1]))

        parser.StartElementHandler = start
        parser.EndElementHandler = lambda _: bases.pop()
        parse(parser, plain_xml(source).text, source)

    def paths_of(self, iri: str, seen: frozenset[str] = frozenset()) -> Iterator[Path]:
        """In the order of XML Catalogs 1.1: `uri`, the longest `rewriteURI`, `uriSuffix`, `nextCatalog`."""
        found: list[tuple[tuple[int, int], str]] = []
        further: list[Path] = []
        for tag, attributes, base in self._entries:
            name, target = attributes.get("name", ""), attributes.get("uri", "")
            start, end = attributes.get("uriStartString"), attributes.get("uriSuffix")
            if tag == "uri" and name.removeprefix("duplicate:").rstrip("#/") == iri.rstrip("#/"):
                found.append(((0, name != iri), absolute(target, base)))
            elif start and iri.startswith(start):
                rewritten = attributes.get("rewritePrefix", "") + iri.removeprefix(start)
                found.append(((1, -len(start)), absolute(rewritten, base)))
            elif end and iri.endswith(end):
                found.append(((2, -len(end)), absolute(target, base)))
            elif tag == "nextCatalog":
                further += local_paths(absolute(attributes.get("catalog", ""), base), self.path.parent)
        for _, location in sorted(found, key=lambda entry: entry[0]):
            yield from local_paths(location, self.path.parent)
        seen |= {os.path.realpath(self.path)}
        for path in further:
            if os.path.isfile(path) and os.path.realpath(path) not in seen:
                yield from Catalog(path).paths_of(iri, seen)


def local_paths(location: str, folder: Path) -> list[Path]:
    """The path that a `file:` or relative IRI means, and none for any other."""
    try:
        parts = urlparse(location)
    except ValueError:
        return []
    is_local = parts.scheme in ("", "file") and "\0" not in unquote(parts.path)
    return [folder / unquote(parts.path)] if is_local else []
