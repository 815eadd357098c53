"""Tells a file's syntax from its content."""

from __future__ import annotations

import re

from omqx.errors import InputError
from omqx.read.source import Source

XML, TURTLE, FUNCTIONAL, MANCHESTER, OMQ, TABLE = "XML", "Turtle", "functional", "Manchester", "omq", "table"

_SPACE = r"(?>(?:\s|#[^\n]*+)*)"
_IRI = r"<[^<>\n]*>"
_NODE = rf"(?:{_IRI}|[\w.-]*:[^\s<(),;]*+)"
_PROLOGUE = re.compile(
    rf"(?>(?:{_SPACE}(?:@?prefix\s*[\w.-]*:|@?base)\s*{_IRI}\s*\.?)*){_SPACE}", re.IGNORECASE
)
_XML = re.compile(
    r"\s*<(?:\?xml|!--|!DOCTYPE|[\w:.-]+\s+(?:[\w:.-]+\s*=|xmlns)|(?:rdf:RDF|Ontology)\s*/?>\s*(?:<|$))"
)
_FUNCTIONAL = re.compile(r"Prefix\s*\(\s*[\w.-]*:|Ontology\s*\(")
_MANCHESTER = re.compile(r"(?:Prefix|Ontology|Class|ObjectProperty|DataProperty|Individual):(?:\s|$)")
_TRIPLE = re.compile(rf"\[|<<|{_NODE}{_SPACE}(?:a[\s<\[]|(?!:-){_NODE})")


def syntax_of(source: Source) -> str:
    """Only a table is told by its name, which it needs in any case to say what predicate it holds."""
    text = source.text
    prologue = _PROLOGUE.match(text)
    assert prologue
    start = prologue.end()
    if _XML.match(text):
        return XML
    if _FUNCTIONAL.match(text, start):
        return FUNCTIONAL
    if _MANCHESTER.match(text, start):
        return MANCHESTER
    triples = _TRIPLE.match(text, start)
    if source.name.lower().removesuffix(".gz").endswith((".csv", ".tsv", ".tab")):
        is_triple = triples and re.compile(r"[^\n]*[\s>\"]\.[ \t]*(?:\n|$)").match(text, start)
        return TURTLE if "prefix" in prologue[0].lower() or is_triple else TABLE
    if triples or (start == len(text) and "@prefix" in text):
        return TURTLE
    if re.compile(r'\{\s*"').match(text, start):
        raise InputError("JSON-LD is not supported", source.position(start), "convert the file to Turtle")
    return OMQ
