"""Finds imported ontologies on the disk. omqx never goes to the network.

Sure ways come first, for all imports: the exact IRI of a loaded file, a catalog, a `file:` IRI, and the
exact IRI of a file beside the importer. Only then is an import matched by a similar IRI or by a file's name.
"""

from __future__ import annotations

import os
import re
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import cache
from pathlib import Path
from urllib.parse import unquote

from omqx.errors import OmqxError
from omqx.model.document import Document, Import, Unread
from omqx.model.terms import OWL, RDF, RDFS
from omqx.read.catalog import CATALOG, Catalog, local_paths
from omqx.read.source import read_source
from omqx.read.vocabulary import SWRL, SWRLB

_EXTENSION = re.compile(
    r"(\.(owl|rdf|rdfs|xml|ttl|n3|nt|nq|trig|jsonld|obo|ofn|fss|owx|omn|omq))?(\.gz)?$", re.IGNORECASE
)
_LARGEST_SCANNED = 2**26
_WHERE = "pass the file too, put it beside the importer, or list it in catalog-v001.xml"

# The files that are open, each with its path if it has one. Opening an import adds to it.
Loaded = list[tuple[Path | None, Document]]


class Imports:
    """`load` opens a file. `iris_of` tells what one calls itself, or None if it is a table."""

    def __init__(
        self, loaded: Loaded, load: Callable[[Path], None], iris_of: Callable[[Path], list[str] | None]
    ) -> None:
        self._loaded, self._load, self._read_iris = loaded, load, iris_of
        self._iris: dict[Path, list[str] | None] = {}
        self._broken: dict[Path, OmqxError] = {}
        self._catalogs: dict[Path, Catalog | None] = {}
        self._mentions = cache(_mentions)
        self._named_for: dict[Path, str] = {}
        self._folders = sorted({path.parent for path, _ in loaded if path})

    def follow(self, start: int) -> list[Unread]:
        """Loads what the files from `start` on import, and gives the imports that it cannot find."""
        waiting: list[tuple[Import, Path | None]] = []
        while True:
            while start < len(self._loaded):
                path, document = self._loaded[start]
                waiting += [
                    (wanted, path) for wanted in document.imports if not self._surely(wanted.iri, path)
                ]
                start += 1
            waiting = sorted((w for w in waiting if not self._is_loaded(w[0].iri)), key=lambda w: w[0].iri)
            for entry in list(waiting):
                if start == len(self._loaded) and self._probably(entry[0].iri, entry[1]):
                    waiting.remove(entry)
            if start == len(self._loaded):
                return [self._not_found(*entry) for entry in waiting]

    def _is_loaded(self, iri: str) -> bool:
        return any(_has(document.iris, iri) for _, document in self._loaded)

    def _surely(self, iri: str, importer: Path | None) -> bool:
        if self._is_loaded(iri):
            return True
        stated = (path for _, path in self._stated(iri, importer) if os.path.isfile(path))
        if not (found := next(stated, None)):
            if any(_key(iri) == _key(namespace) for namespace in (OWL, RDF, RDFS, SWRL, SWRLB)):
                return True
            found = next(
                (path for path in self._beside(iri, importer) if _has(self._iris_of(path), iri)), None
            )
        if found:
            self._load(found)
        return bool(found)

    def _probably(self, iri: str, importer: Path | None) -> bool:
        """People vary the scheme and the extension. A file that calls itself something else is not the one,
        whatever its name, and a file's name stands for one IRI only.
        """
        if any(path != importer and _is_like(document.iris, iri) for path, document in self._loaded):
            return True
        beside = list(self._beside(iri, importer))
        if found := next((path for path in beside if _is_like(self._iris_of(path), iri)), None):
            self._load(found)
            return True
        given = [(path, document.iris) for path, document in self._loaded if path and path != importer]
        for path, iris in (*given, *((path, self._iris_of(path)) for path in beside)):
            is_unnamed = iris is not None and all(own.startswith("file:") for own in iris)
            if is_unnamed and _called_after(iri, path) and self._named_for.get(path, _key(iri)) == _key(iri):
                self._named_for[path] = _key(iri)
                self._load(path)
                return True
        return False

    def _stated(self, iri: str, importer: Path | None) -> Iterator[tuple[str, Path]]:
        """Protégé keeps one catalog, beside the ontology that was opened, for the imports of all."""
        own = importer.parent if importer else Path().resolve()
        for folder in dict.fromkeys([own, *self._folders]):
            if folder not in self._catalogs:
                self._catalogs[folder] = (
                    Catalog(folder / CATALOG) if os.path.isfile(folder / CATALOG) else None
                )
            if catalog := self._catalogs[folder]:
                yield from ((shown(catalog.path), path) for path in catalog.paths_of(iri))
        yield from (("its IRI", path) for path in local_paths(iri, own))

    def _beside(self, iri: str, importer: Path | None) -> Iterator[Path]:
        """The files beside the importer that are called after the IRI, and then those that mention it."""
        with suppress(OSError):
            folder = importer.parent if importer else Path().resolve()
            paths = [path for path in sorted(folder.iterdir()) if os.path.isfile(path) and path != importer]
            yield from (path for path in paths if _called_after(iri, path))
            yield from (path for path in paths if not _called_after(iri, path) and self._mentions(path, iri))

    def _iris_of(self, path: Path) -> list[str] | None:
        if path not in self._iris:
            known = [document.iris for loaded, document in self._loaded if loaded == path]
            try:
                self._iris[path] = known[0] if known else self._read_iris(path)
            except OmqxError as error:
                self._iris[path], self._broken[path] = None, error
        return self._iris[path]

    def _not_found(self, wanted: Import, importer: Path | None) -> Unread:
        iri = wanted.iri
        causes = [
            f"{who} points to {shown(path)}, which does not exist"
            for who, path in self._stated(iri, importer)
        ]
        for path in self._beside(iri, importer):
            if error := self._broken.get(path):
                causes.append(
                    f"{shown(path)} may be it, but cannot be read ({error.position}: {error.message})"
                )
            elif _called_after(iri, path) and path in self._named_for:
                causes.append(f"{shown(path)} was taken for <{self._named_for[path]}>")
            elif _called_after(iri, path) and (iris := self._iris_of(path)):
                causes.append(f"{shown(path)} calls itself <{iris[0]}>")
        reason = "the import was not found" + (f": {'; '.join(causes[:3])}" if causes else "")
        return Unread(f"<{iri}>", reason, wanted.position, None, _WHERE)


def shown(path: Path) -> str:
    return os.path.relpath(path) if path.is_relative_to(Path.cwd()) else str(path)


def _key(iri: str) -> str:
    return _EXTENSION.sub("", iri.rstrip("#/").replace("https://", "http://", 1), count=1)


def _has(iris: list[str] | None, iri: str) -> bool:
    return any(own.rstrip("#/") == iri.rstrip("#/") for own in iris or ())


def _is_like(iris: list[str] | None, iri: str) -> bool:
    return any(_key(own) == _key(iri) for own in iris or ())


def _called_after(iri: str, path: Path) -> bool:
    return unquote(_key(iri).rpartition("/")[2]) == _EXTENSION.sub("", path.name, count=1)


def _mentions(path: Path, iri: str) -> bool:
    extension = _EXTENSION.search(path.name)
    if (path.suffix and not (extension and extension[0])) or path.name == CATALOG:
        return False
    with suppress(OmqxError):
        small = path.stat().st_size <= _LARGEST_SCANNED
        return small and _key(iri).rpartition("/")[2] in read_source(str(path)).text
    return False
