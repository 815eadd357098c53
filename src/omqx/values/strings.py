"""xsd:string with its subtypes, strings with a language tag, and xsd:anyURI, which is no string to OWL."""

from __future__ import annotations

import re
from collections.abc import Hashable, Iterator, Mapping, Sequence
from typing import Any

from omqx.model.terms import RDF, XSD, Literal
from omqx.values.patterns import Pattern
from omqx.values.space import (
    END,
    EVERYTHING,
    NOTHING,
    START,
    Extent,
    Kind,
    Piece,
    Segment,
    Space,
    Value,
    lengths,
    restrict_length,
    trimmed,
)
from omqx.values.words import Words

_TAG = Pattern("[a-z]{1,8}(-[a-z0-9]{1,8})*")
_LANGUAGE_RANGE = re.compile(r"(?:[a-z]{1,8}|\*)(?:-(?:[a-z0-9]{1,8}|\*))*")


class _Texts(Space):
    def __init__(self, datatype: str = "") -> None:
        self._datatype = datatype

    def spell(self, content: Any) -> Literal:
        return Literal(content, self._datatype)

    def position(self, content: Any) -> int:
        return len(content)

    def rank(self, content: Any) -> tuple[str, Any] | None:
        return "string", content

    def restrict(self, extent: Extent, facet: str, bound: Value) -> Extent | None:
        if facet == XSD + "pattern" and bound.space is _STRINGS:
            pattern = Pattern(bound.content)
            return extent._replace(patterns=(*extent.patterns, pattern)) if pattern.is_usable() else None
        if facet == RDF + "langRange" and bound.space is _STRINGS:
            return self._in_languages(extent, bound.content.lower())
        return restrict_length(extent, facet, bound)

    def _in_languages(self, extent: Extent, wanted: str) -> Extent | None:
        return NOTHING if _LANGUAGE_RANGE.fullmatch(wanted) else None

    def matches(self, extent: Extent, content: Any) -> bool:
        return all(pattern.matches(content) for pattern in extent.patterns)

    def pieces(self, segments: Sequence[Segment], extents: Mapping[Hashable, Extent]) -> Iterator[Piece]:
        words = Words([pattern for extent in extents.values() for pattern in extent.patterns])
        for low, high, covering in segments:
            for matched, size, texts in words.of_lengths(*lengths(low, high)) if covering else ():
                inside = frozenset(leaf for leaf in covering if matched.issuperset(extents[leaf].patterns))
                yield Piece(inside, size, texts)


class _Tagged(_Texts):
    """A value is a text and its tag."""

    def spell(self, content: Any) -> Literal:
        return Literal(content[0], language=content[1])

    def position(self, content: Any) -> int:
        return len(content[0])

    def rank(self, content: Any) -> None:
        return None

    def _in_languages(self, extent: Extent, wanted: str) -> Extent | None:
        """Extended filtering, as in RFC 4647: de-DE also matches de-Latn-DE."""
        if not _LANGUAGE_RANGE.fullmatch(wanted):
            return None
        first, *rest = wanted.split("-")
        later = "".join(f"(-[a-z0-9]{{2,8}})*-{subtag}" for subtag in rest if subtag != "*")
        pattern = Pattern(f"{'[a-z]+' if first == '*' else first}{later}(-.*)?")
        return extent._replace(tags=(*extent.tags, pattern)) if pattern.is_usable() else None

    def matches(self, extent: Extent, content: Any) -> bool:
        return super().matches(extent, content[0]) and all(tag.matches(content[1]) for tag in extent.tags)

    def pieces(self, segments: Sequence[Segment], extents: Mapping[Hashable, Extent]) -> Iterator[Piece]:
        """A tag matches the same ranges with one more subtag that none of them has, so no piece is finite."""
        ranges = [tag for extent in extents.values() for tag in extent.tags]
        tags = Words([_TAG, *ranges] if ranges else []).of_lengths(*lengths(START, END))
        kinds = [matched for matched, _, _ in tags if not ranges or _TAG in matched]
        for piece in super().pieces(segments, extents):
            for matched in kinds:
                yield Piece(
                    frozenset(leaf for leaf in piece.inside if matched.issuperset(extents[leaf].tags)), None
                )


_STRINGS, _TAGGED, _URIS = _Texts(), _Tagged(), _Texts(XSD + "anyURI")


def _read_plain(text: str) -> Value:
    text, at, tag = text.rpartition("@")
    if not at:
        raise ValueError("expected a text, then @ and any language tag")
    return Value(_TAGGED, (text, tag.lower())) if tag else Value(_STRINGS, text)


def _read_untagged(_: str) -> Value:
    raise ValueError("it needs a language tag")


def _strings(*patterns: str) -> Kind:
    return Kind(
        lambda text: Value(_STRINGS, text), {_STRINGS: Extent(patterns=tuple(map(Pattern, patterns)))}
    )


KINDS = {
    RDF + "PlainLiteral": Kind(_read_plain, {_STRINGS: EVERYTHING, _TAGGED: EVERYTHING}),
    RDF + "langString": Kind(_read_untagged, {_TAGGED: EVERYTHING}),
    XSD + "string": _strings(),
    XSD + "normalizedString": _strings(r"[^\t\n\r]*"),
    XSD + "token": _strings(r"(\S+( \S+)*)?"),
    XSD + "language": _strings("[a-zA-Z]{1,8}(-[a-zA-Z0-9]{1,8})*"),
    XSD + "NMTOKEN": _strings(r"\c+"),
    XSD + "Name": _strings(r"\i\c*"),
    XSD + "NCName": _strings(r"[\i-[:]][\c-[:]]*"),
    XSD + "anyURI": Kind(lambda text: Value(_URIS, trimmed(text)), {_URIS: EVERYTHING}),
}
