"""When two spellings of a literal mean the same value."""

from __future__ import annotations

from omqx.model.terms import RDF, XSD, Literal
from omqx.values.datatypes import value_of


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


def canonical(spelling: Literal) -> Literal:
    """One spelling for each value: 7, "07"^^xsd:int and 7.0 all give the same, but 7.0e0 does not.

    A literal that is ill-typed, or of a datatype that omqx does not know, equals only itself.
    """
    value = value_of(spelling) if spelling.datatype else None
    return value.space.spell(value.content) if value else spelling
