"""The datatypes that omqx knows, and the way from literals to values and from facets to extents."""

from __future__ import annotations

from collections.abc import Mapping
from functools import cache, lru_cache
from importlib import import_module

from omqx.model.ranges import ANY_VALUE, Datatype
from omqx.model.terms import OWL, RDF, XSD, Literal
from omqx.values.space import Extent, Kind, Space, Value


def _xsd(names: str) -> list[str]:
    return [XSD + name for name in names.split()]


# Each of these modules has `KINDS`, with a `Kind` for each of its datatypes.
_FAMILIES = {
    "numbers": [
        OWL + "real",
        OWL + "rational",
        *_xsd("decimal integer long int short byte unsignedLong unsignedInt unsignedShort unsignedByte"),
        *_xsd("nonNegativeInteger positiveInteger nonPositiveInteger negativeInteger"),
    ],
    "floats": _xsd("float double"),
    "strings": [
        RDF + "PlainLiteral",
        RDF + "langString",
        *_xsd("string normalizedString token language Name NCName NMTOKEN anyURI"),
    ],
    "booleans": _xsd("boolean"),
    "times": _xsd("dateTime dateTimeStamp date time gYear gYearMonth gMonth gMonthDay gDay"),
    "durations": _xsd("duration yearMonthDuration dayTimeDuration"),
    "binary": _xsd("hexBinary base64Binary"),
    "markup": [RDF + "XMLLiteral"],
}
_FAMILY_OF = {iri: family for family, iris in _FAMILIES.items() for iri in iris}


def is_known(datatype: str) -> bool:
    return datatype in _FAMILY_OF or datatype == ANY_VALUE.iri


@cache
def _kind(datatype: str) -> Kind:
    kind: Kind = import_module(f"omqx.values.{_FAMILY_OF[datatype]}").KINDS[datatype]
    return kind


def parse(literal: Literal) -> Value:
    """Raises ValueError, with the reason, if the literal spells no value that omqx knows."""
    if not literal.datatype or literal.language:
        return _kind(RDF + "PlainLiteral").read(f"{literal.lexical}@{literal.language}")
    if literal.datatype not in _FAMILY_OF:
        raise ValueError("the datatype has no literals")
    kind = _kind(literal.datatype)
    space, content = value = kind.read(literal.lexical)
    if space not in kind.extents or not space.holds(kind.extents[space], content):
        raise ValueError("the value lies outside the datatype")
    return value


@lru_cache(maxsize=4096)
def value_of(literal: Literal) -> Value | None:
    try:
        return parse(literal)
    except ValueError:
        return None


@lru_cache(maxsize=16384)
def extents_of(datatype: Datatype) -> Mapping[Space, Extent] | None:
    """None for an unknown datatype. An unknown facet is a test that cannot tell."""
    if datatype.iri not in _FAMILY_OF:
        return None
    extents = dict(_kind(datatype.iri).extents)
    for facet, literal in datatype.facets:
        bound = value_of(literal)
        for space, extent in extents.items():
            extents[space] = (bound and space.restrict(extent, facet, bound)) or extent.tested(cannot_tell)
    return {space: extent for space, extent in extents.items() if extent.low < extent.high}


def cannot_tell(_: object) -> None:
    return None
