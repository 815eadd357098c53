"""The formats of the SPARQL 1.1 Protocol, and the choice among them."""

from __future__ import annotations

import csv
import io
import re
from collections.abc import Callable, Mapping
from functools import partial
from xml.sax.saxutils import escape, quoteattr

import pyoxigraph

from omqx.model.terms import Constant, Literal, is_blank
from omqx.results import Result
from omqx.results.formats import format_result
from omqx.results.text import rdf_term
from omqx.serve.replies import Rejected

NOT_ACCEPTABLE = 406
_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")


def _xml(result: Result) -> str:
    head = "".join(f"<variable name={quoteattr(name)}/>" for name in result.variables)
    lines = ['<?xml version="1.0"?>', '<sparql xmlns="http://www.w3.org/2005/sparql-results#">']
    lines.append(f"<head>{head}</head>")
    if result.variables:
        opening = [f"<binding name={quoteattr(name)}>" for name in result.variables]
        lines.append("<results>")
        for row in result.terms:
            cells = (
                f"{tag}{_xml_term(term)}</binding>" for tag, term in zip(opening, row, strict=True) if term
            )
            lines.append(f"<result>{''.join(cells)}</result>")
        lines.append("</results>")
    else:
        lines.append(f"<boolean>{_truth(result)}</boolean>")
    return _valid_xml("\n".join([*lines, "</sparql>\n"]))


def _xml_term(term: Constant) -> str:
    if not isinstance(term, Literal):
        return f"<bnode>{escape(term[2:])}</bnode>" if is_blank(term) else f"<uri>{escape(term)}</uri>"
    extras = {"xml:lang": term.language, "datatype": term.datatype}
    attributes = "".join(f" {name}={quoteattr(value)}" for name, value in extras.items() if value)
    return f"<literal{attributes}>{escape(term.lexical)}</literal>"


def _valid_xml(text: str) -> str:
    if found := _NOT_IN_XML.search(text):
        message = f"the result has the character U+{ord(found[0]):04X}, which XML cannot hold"
        raise Rejected(NOT_ACCEPTABLE, f"{message}\nhint: accept another format")
    return text.replace("\r", "&#13;")


def _truth(result: Result) -> str:
    return "true" if result.answers else "false"


def _csv(result: Result) -> str:
    """Cells are as the standard has them, so one that looks like a formula is not changed."""
    text = io.StringIO()
    csv.writer(text).writerows(
        [result.variables, *result.answers] if result.variables else [[_truth(result)]]
    )
    return text.getvalue()


def _tsv(result: Result) -> str:
    if not result.variables:
        return _truth(result) + "\n"
    rows = ([rdf_term(term).replace("\t", "\\t") for term in row] for row in result.terms)
    return "".join("\t".join(row) + "\n" for row in [[f"?{name}" for name in result.variables], *rows])


def _graph(syntax: pyoxigraph.RdfFormat, result: Result) -> str:
    triples = pyoxigraph.parse(
        format_result(result, "ntriples"), pyoxigraph.RdfFormat.N_TRIPLES, lenient=True
    )
    try:
        text = (pyoxigraph.serialize(triples, format=syntax) or b"").decode()
    except (OSError, ValueError, SyntaxError) as error:
        raise Rejected(NOT_ACCEPTABLE, f"{syntax.name} cannot hold this graph: {error}") from None
    return _valid_xml(text) if syntax == pyoxigraph.RdfFormat.RDF_XML else text


Formats = Mapping[str, Callable[[Result], str]]

# The first of each is the default.
ROWS: Formats = {
    "application/sparql-results+json": partial(format_result, style="sparql-json"),
    "application/sparql-results+xml": _xml,
    "text/csv": _csv,
    "text/tab-separated-values": _tsv,
    "application/json": partial(format_result, style="sparql-json"),
    "application/xml": _xml,
    "text/xml": _xml,
}
GRAPHS: Formats = {
    "text/turtle": partial(format_result, style="ntriples"),
    "application/n-triples": partial(format_result, style="ntriples"),
    "application/rdf+xml": partial(_graph, pyoxigraph.RdfFormat.RDF_XML),
    "application/ld+json": partial(_graph, pyoxigraph.RdfFormat.JSON_LD),
    "text/plain": partial(format_result, style="ntriples"),
}


def negotiate(accept: str, formats: Formats) -> str:
    """The format of the highest quality. Each takes that of the most exact range that matches it."""
    qualities: dict[str, float] = {}
    for item in (accept.strip() or "*/*").lower().split(","):
        quality = re.search(r";\s*q\s*=\s*([0-9]*\.?[0-9]+)", item)
        qualities.setdefault(item.partition(";")[0].strip(), float(quality[1]) if quality else 1)
    places = {name: place for place, name in enumerate(qualities)}

    def rank(media_type: str) -> tuple[float, int, int]:
        for vagueness, name in enumerate([media_type, media_type.partition("/")[0] + "/*", "*/*"]):
            if name in qualities:
                return qualities[name], -vagueness, -places[name]
        return 0, 0, 0

    best = max(formats, key=rank)
    if not rank(best)[0]:
        raise Rejected(NOT_ACCEPTABLE, f"this result can be had as {', '.join(formats)}")
    return best
