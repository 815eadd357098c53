"""What things are called for people: their labels, and the ways that one name is spelled."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterator
from functools import cached_property

from omqx.model.document import Document
from omqx.model.terms import RDFS, Literal

LABEL = RDFS + "label"
LABELLING = (LABEL, "http://www.w3.org/2004/02/skos/core#prefLabel")

# What RFC 3987 does not allow at the end of an IRI.
_NOT_IN_IRI = re.compile(r'[\x00-\x20\x7f-\x9f<>"{}|\\^`\[\]\ufff0-\uffff]|%(?![0-9A-Fa-f]{2})')


def composed(text: str) -> str:
    """Accents have two spellings in Unicode, and macOS prefers the rarer."""
    return text if text.isascii() else unicodedata.normalize("NFC", text)


def spaced(text: str) -> str:
    """With one plain space between words, as a reader sees it."""
    return " ".join(composed(text).split())


def folded(text: str) -> str:
    """Only the letters and digits, in lower case: `Works in`, `works_in` and `worksIn` are alike."""
    return re.sub(r"[\W_]", "", composed(text).casefold())


def escaped(text: str) -> str:
    """With percent signs for what an IRI cannot hold."""
    return _NOT_IN_IRI.sub(lambda found: "".join(f"%{byte:02X}" for byte in found[0].encode()), text)


def unescaped(text: str) -> str:
    if "%" not in text:
        return text
    from urllib.parse import unquote

    return unquote(text)


def minted(namespace: str, name: str) -> str:
    """The IRI of a new name. Without a namespace a name stands for itself, and need not be an IRI."""
    if not namespace:
        return composed(name)
    start, mark, fragment = (namespace + escaped(composed(name))).partition("#")
    return start + mark + fragment.replace("#", "%23")


class Labels:
    """The labels in some documents. They are looked at only once a label is wanted."""

    def __init__(self, documents: list[Document]) -> None:
        self._documents = documents

    def _all(self) -> Iterator[tuple[str, Literal, int]]:
        for rank, labelling in enumerate(LABELLING):
            for document in self._documents:
                for subject, label in document.annotations.get(labelling, ()):
                    if isinstance(label, Literal) and label.lexical.strip():
                        yield subject, label, rank

    @cached_property
    def best(self) -> dict[str, str]:
        """One label for each IRI: in English or no language if there is one, whatever the files' order."""
        ranked: dict[str, tuple[bool, int, str, str]] = {}
        for subject, label, rank in self._all():
            foreign = label.language.partition("-")[0] not in ("", "en")
            candidate = (foreign, rank, label.language, label.lexical)
            ranked[subject] = min(candidate, ranked.get(subject, candidate))
        return {subject: spaced(candidate[-1]) for subject, candidate in ranked.items()}

    @cached_property
    def bearers(self) -> dict[str, set[str]]:
        """For each label, in any language, the IRIs that have it."""
        found: dict[str, set[str]] = {}
        for subject, label, _ in self._all():
            found.setdefault(spaced(label.lexical), set()).add(subject)
        return found
