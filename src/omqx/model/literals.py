"""When two spellings of a literal mean the same value."""

from __future__ import annotations

import re

from omqx.model.terms import RDF, XSD, Literal

_INTEGERS = (
    "integer", "long", "int", "short", "byte", "nonNegativeInteger", "nonPositiveInteger", "positiveInteger",
    "negativeInteger", "unsignedLong", "unsignedInt", "unsignedShort", "unsignedByte",
)  # fmt: skip
_STRINGS = ("normalizedString", "token", "language", "Name", "NCName", "NMTOKEN")
_DECIMAL = re.compile(r"([+-]?)0*([0-9]*)(?:\.([0-9]*))?")


def literal(lexical: str, datatype: str = "", language: str = "") -> Literal:
    """A literal with the several ways to say "string" made one."""
    if datatype == RDF + "PlainLiteral" and not language and "@" in lexical:
        lexical, _, language = lexical.rpartition("@")
    if language or datatype in (XSD + "string", RDF + "PlainLiteral"):
        datatype = ""
    return Literal(lexical, datatype, language.lower())


def number(text: str) -> Literal:
    """A number as Turtle and SPARQL read it."""
    return Literal(text, XSD + ("double" if "e" in text.lower() else "decimal" if "." in text else "integer"))


def canonical(value: Literal) -> Literal:
    """One spelling for each value: 7, "07"^^xsd:int and 7.0 all give the same."""
    if not value.datatype.startswith(XSD):
        return value
    kind, text = value.datatype.removeprefix(XSD), value.lexical.strip()
    if (kind == "decimal" or kind in _INTEGERS) and (parts := _DECIMAL.fullmatch(text)) and text.strip("+-."):
        digits = f"{parts[2] or 0}.{parts[3] or ''}".rstrip("0").rstrip(".")
        return number("-" + digits if parts[1] == "-" and digits != "0" else digits)
    if kind == "boolean":
        return Literal({"1": "true", "0": "false"}.get(text, text), value.datatype)
    if kind in _STRINGS:
        return Literal(value.lexical)
    try:
        if kind in ("double", "float"):
            return Literal(repr(float(text)), value.datatype)
        if kind in ("dateTime", "dateTimeStamp") and not re.search(r"\.\d{7}", text):
            from datetime import datetime

            return Literal(datetime.fromisoformat(text).isoformat(), XSD + "dateTime")
    except ValueError:
        pass  # An ill-formed literal equals only itself.
    return value
