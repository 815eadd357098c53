"""Finds imported ontologies on the disk. omqx never goes to the network."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from pathlib import Path
from urllib.parse import unquote, urlparse

from omqx.errors import OmqxError
from omqx.model.terms import OWL, RDF, RDFS
from omqx.read.source import read_source

CATALOG = "catalog-v001.xml"

_EXTENSION = re.compile(r"(\.(owl|rdf|rdfs|xml|ttl|n3|nt|ofn|fss|owx|omn|omq))?(\.gz)?$", re.IGNORECASE)
_LARGEST_SCANNED = 2**26


def same_ontology(first: str, second: str) -> bool:
    """People vary the scheme, the extension and the last `#` or `/`."""
    return _key(first) == _key(second)


def _key(iri: str) -> str:
    return _EXTENSION.sub("", iri.rstrip("#/").replace("https://", "http://", 1), count=1)


def is_built_in(iri: str) -> bool:
    return any(same_ontology(iri, namespace) for namespace in (OWL, RDF, RDFS))


def called_after(iri: str, path: Path) -> bool:
    return unquote(_key(iri).rpartition("/")[2]) == _EXTENSION.sub("", path.name, count=1)


def find_import(iri: str, importer: Path | None, iris_of: Callable[[Path], list[str] | None]) -> Path | None:
    """By the catalog, by a file: IRI, and then among the files beside the importer.

    `iris_of` tells what a file calls itself, or None if it cannot be read. A file that calls itself
    something else is not the one, whatever its name.
    """
    folder = importer.parent if importer else Path()
    for path in (*_in_catalog(iri, folder), *_as_path(iri, folder)):
        if path.is_file():
            return path
    with suppress(OSError):
        siblings = [path for path in sorted(folder.iterdir()) if path.is_file() and path != importer]
        for path in (path for path in siblings if called_after(iri, path)):
            iris = iris_of(path)
            if iris is not None and (is_unnamed(iris) or _has(iris, iri)):
                return path
        return next((path for path in _mentioning(iri, siblings) if _has(iris_of(path) or [], iri)), None)
    return None


def is_unnamed(iris: list[str]) -> bool:
    return all(iri.startswith("file:") for iri in iris)


def _has(iris: list[str], iri: str) -> bool:
    return any(same_ontology(own, iri) for own in iris)


def _mentioning(iri: str, paths: Iterable[Path]) -> Iterator[Path]:
    last = _key(iri).rpartition("/")[2]
    for path in paths:
        extension = _EXTENSION.search(path.name)
        if (not path.suffix or (extension and extension[0])) and path.stat().st_size <= _LARGEST_SCANNED:
            with suppress(OmqxError):
                if last in read_source(str(path)).text:
                    yield path


def _as_path(location: str, folder: Path) -> list[Path]:
    try:
        parts = urlparse(location)
    except ValueError:
        return []
    return (
        [folder / unquote(parts.path)]
        if parts.scheme in ("", "file") and "\0" not in unquote(parts.path)
        else []
    )


def _in_catalog(iri: str, folder: Path) -> list[Path]:
    if not (folder / CATALOG).is_file():
        return []
    from xml.parsers import expat

    from omqx.read.owl.xmltext import parse, plain_xml

    found: list[Path] = []

    def entry(tag: str, attributes: dict[str, str]) -> None:
        name, start = attributes.get("name", "").removeprefix("duplicate:"), attributes.get("uriStartString")
        if tag.rpartition(":")[2] == "uri" and name.rstrip("#/") == iri.rstrip("#/"):
            found.extend(_as_path(attributes.get("uri", ""), folder))
        elif start and iri.startswith(start):
            found.extend(_as_path(attributes.get("rewritePrefix", "") + iri.removeprefix(start), folder))

    source, parser = read_source(str(folder / CATALOG)), expat.ParserCreate("utf-8")
    parser.StartElementHandler = entry
    parse(parser, plain_xml(source).text, source)
    return found
