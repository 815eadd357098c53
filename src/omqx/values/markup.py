"""rdf:XMLLiteral. Two fragments are one value if their canonical XML is the same."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any
from xml.etree.ElementTree import ParseError, canonicalize

from omqx.model.terms import RDF, Literal
from omqx.values.space import EVERYTHING, Cut, Kind, Space, Value


class _Fragments(Space):
    def spell(self, content: str) -> Literal:
        return Literal(content, RDF + "XMLLiteral")

    def position(self, content: str) -> int:
        return 0

    def between(self, low: Cut, high: Cut) -> tuple[int | None, Iterable[Any]]:
        return None, ()


_FRAGMENTS = _Fragments()


def _read(text: str) -> Value:
    # Inside an element there can be no DTD, so there are no entities to expand.
    try:
        whole = canonicalize(f"<x>{text}</x>", with_comments=True)
    except (ParseError, ValueError):
        raise ValueError("expected well-formed XML that declares its prefixes") from None
    return Value(_FRAGMENTS, whole.removeprefix("<x>").removesuffix("</x>"))


KINDS = {RDF + "XMLLiteral": Kind(_read, {_FRAGMENTS: EVERYTHING})}
