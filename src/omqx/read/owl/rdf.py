"""RDF/XML, Turtle, N-Triples, TriG, N-Quads and graphs in memory. pyoxigraph parses the text."""

from __future__ import annotations

import re
from collections.abc import Iterable
from typing import Any

import pyoxigraph
from pyoxigraph import RdfFormat

from omqx.errors import InputError, Position
from omqx.model.document import Document
from omqx.model.literals import literal
from omqx.model.terms import RDF, XSD, Constant, Literal
from omqx.read.owl.rdf_axioms import RdfFile
from omqx.read.owl.rdf_graph import Graph
from omqx.read.source import Source
from omqx.read.vocabulary import RESERVED, TYPE


def read_turtle(source: Source, scope: str, locate: bool) -> RdfFile:
    """Also TriG and N-Quads, which look like Turtle at first. All their graphs are read as one."""
    formats = [(RdfFormat.TURTLE, turtle_syntax(source.text))]
    is_lines = formats[0][1] == "N-Triples"
    formats += [(RdfFormat.N_QUADS, "N-Quads")] * is_lines + [(RdfFormat.TRIG, "TriG")] * ("{" in source.text)
    errors = []
    for rdf_format, syntax in formats:
        try:
            return parsed(source.verbatim().text, rdf_format, syntax, source, scope)
        except InputError as error:
            errors.append(error)
    raise max(errors, key=lambda error: [part or 0 for part in (error.position or Position(""))[1:]])


def turtle_syntax(text: str) -> str:
    return "Turtle" if re.search(r"(?m)^[ \t]*[^<_#\s]|[;,][ \t]*$", text[:20_000]) else "N-Triples"


def syntax_error(error: Exception, syntax: str, name: str) -> InputError:
    cause = re.sub(r"^Parser error (?:at|between) .*?\d: ", "", getattr(error, "msg", str(error)))
    position = Position(name, getattr(error, "lineno", None), getattr(error, "offset", None))
    return InputError(f"bad {syntax}: {cause}", position)


def parsed(text: str, rdf_format: RdfFormat, syntax: str, source: Source, scope: str) -> RdfFile:
    # Published RDF/XML has IRIs that are not valid, and JSON-LD would drop them unseen. In Turtle, one is
    # more likely a missing `>`.
    lenient = rdf_format in (RdfFormat.RDF_XML, RdfFormat.JSON_LD)
    try:
        parser = pyoxigraph.parse(text, rdf_format, base_iri=source.base, lenient=lenient)
        graph = _graph_of(parser, scope, source.name)
    except (SyntaxError, ValueError) as error:
        raise syntax_error(error, syntax, source.name) from None
    return RdfFile(graph, Document(source.name, syntax, prefixes=dict(parser.prefixes)))


def read_in_memory(thing: Any, name: str, scope: str) -> RdfFile:
    """A graph of rdflib or pyoxigraph. Neither keeps an order, so the triples are sorted."""
    if not hasattr(thing, "namespaces"):
        return RdfFile(_graph_of(sorted(thing, key=str), scope, name), Document(name, "pyoxigraph"))
    import rdflib

    graph, blanks = Graph(), _Blanks(scope)

    def term(node: object) -> Constant:
        if isinstance(node, rdflib.Literal):
            return literal(str(node), str(node.datatype or ""), node.language or "")
        if not isinstance(node, rdflib.URIRef | rdflib.BNode):
            raise InputError(f"{node!r} is no IRI, blank node or literal", Position(name))
        return blanks[str(node)] if isinstance(node, rdflib.BNode) else str(node)

    rows = thing.quads((None, None, None, None)) if hasattr(thing, "quads") else thing
    for row in sorted((row[:3] for row in rows), key=lambda row: tuple(map(str, row))):
        subject, predicate, value = map(term, row)
        if not (isinstance(subject, str) and isinstance(predicate, str)):
            raise InputError("a literal is the subject or the predicate of a triple", Position(name))
        graph.add(subject, predicate, value)
        graph.size += 1
    prefixes = {prefix: str(namespace) for prefix, namespace in thing.namespaces()}
    return RdfFile(graph, Document(name, "rdflib", prefixes=prefixes))


class _Blanks(dict[str, str]):
    """A parser's own labels are random, and two files may use the same."""

    def __init__(self, scope: str) -> None:
        self._scope = scope

    def __missing__(self, label: str) -> str:
        self[label] = f"_:{self._scope}b{len(self) + 1}"
        return self[label]


def _graph_of(quads: Iterable[Any], scope: str, name: str) -> Graph:
    """Plain facts are nearly all of a large file, so the loop files them itself."""
    graph, blanks = Graph(), _Blanks(scope)
    classes, roles, values = graph.plain.classes, graph.plain.roles, graph.plain.values
    intern = dict[str, str]().setdefault
    named_node, literal_node = pyoxigraph.NamedNode, pyoxigraph.Literal
    string = named_node(XSD + "string")

    def blank(node: object) -> str:
        if not isinstance(node, pyoxigraph.BlankNode):
            raise InputError("quoted triples (RDF 1.2) are not supported", Position(name))
        return blanks[node.value]

    size = 0
    for quad in quads:
        size += 1
        first, predicate, last = quad.subject, quad.predicate.value, quad.object
        subject = intern(iri := first.value, iri) if type(first) is named_node else blank(first)
        value: Constant
        if type(last) is named_node:
            value = target = intern(iri := last.value, iri)
            if not predicate.startswith(RESERVED):
                roles[predicate].append((subject, target))
                continue
            if predicate == TYPE and not target.startswith(RESERVED):
                classes[target].append(subject)
                continue
        elif type(last) is literal_node:
            datatype = last.datatype
            if datatype == string:
                value = Literal(last.value)
            elif (iri := datatype.value) == RDF + "langString":
                value = Literal(last.value, "", (last.language or "").lower())
            else:
                value = literal(last.value, intern(iri, iri), last.language or "")
            if not predicate.startswith(RESERVED):
                values[predicate].append((subject, value))
                continue
        else:
            value = blank(last)
        graph.add(subject, predicate, value)
    graph.size = size
    return graph
