"""Makes literals from what a file has."""

from __future__ import annotations

from omqx.model.terms import RDF, XSD, Literal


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
