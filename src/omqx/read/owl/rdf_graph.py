"""RDF/XML, Turtle and N-Triples to a graph that keeps track of which triples have been used."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Iterator

import pyoxigraph

from omqx.errors import InputError, Position
from omqx.model.document import Document
from omqx.model.facts import Facts
from omqx.model.literals import literal
from omqx.model.terms import OWL, RDF, RDFS, XSD, Constant, Literal
from omqx.read.owl.xmltext import Xml
from omqx.read.source import Source

SWRL = "http://www.w3.org/2003/11/swrl#"
RESERVED = (RDF, RDFS, OWL, SWRL, XSD)
TYPE = RDF + "type"

Triple = tuple[str, str, Constant]


class Graph:
    """Triples in the vocabulary of RDF and OWL are in `schema`. All others are in `plain`, as if facts."""

    def __init__(self) -> None:
        self.plain = Facts()
        self.schema: dict[str, dict[str, dict[Constant, None]]] = defaultdict(lambda: defaultdict(dict))
        self.used: set[Triple] = set()

    def triples(self) -> Iterator[Triple]:
        for subject, properties in self.schema.items():
            for predicate, objects in properties.items():
                yield from ((subject, predicate, value) for value in objects)

    def peek(self, subject: Constant, predicate: str) -> list[Constant]:
        properties = self.schema.get(subject) if isinstance(subject, str) else None
        return list(properties.get(predicate, ())) if properties else []

    def take(self, subject: str, predicate: str) -> list[Constant]:
        objects = self.peek(subject, predicate)
        self.used.update((subject, predicate, value) for value in objects)
        return objects


def read_graph(source: Source, xml: Xml | None, scope: str) -> tuple[Graph, Document]:
    is_ntriples = not xml and not re.search(r"(?m)^[ \t]*[^<_#\s]|[;,][ \t]*$", source.text[:20_000])
    document = Document(source.name, "RDF/XML" if xml else "N-Triples" if is_ntriples else "Turtle")
    if xml and RDF not in xml.prefixes.values() and RDF not in xml.text:
        raise InputError(
            f"this XML is neither RDF/XML nor OWL/XML: its root is {xml.root}", Position(source.name)
        )
    rdf_format = pyoxigraph.RdfFormat.RDF_XML if xml else pyoxigraph.RdfFormat.TURTLE
    try:
        # Published RDF/XML has IRIs that are not valid. In Turtle, one is more likely a missing `>`.
        parser = pyoxigraph.parse((xml or source).text, rdf_format, base_iri=source.base, lenient=bool(xml))
        graph = _sorted_into_graph(parser, scope, source)
    except (SyntaxError, ValueError) as error:
        cause = re.sub(r"^Parser error (?:at|between) .*?\d: ", "", getattr(error, "msg", str(error)))
        position = Position(source.name, getattr(error, "lineno", None), getattr(error, "offset", None))
        raise InputError(f"bad {document.syntax}: {cause}", position) from None
    document.prefixes.update(xml.prefixes if xml else parser.prefixes)
    return graph, document


def _sorted_into_graph(parser: pyoxigraph.QuadParser, scope: str, source: Source) -> Graph:
    graph = Graph()
    classes, roles, values = graph.plain.classes, graph.plain.roles, graph.plain.values
    blanks: dict[str, str] = {}
    iris: dict[str, str] = {}
    intern = iris.setdefault
    named_node, literal_node, string = (
        pyoxigraph.NamedNode,
        pyoxigraph.Literal,
        pyoxigraph.NamedNode(XSD + "string"),
    )

    def blank(node: object) -> str:
        # The parser's own labels are random.
        if not isinstance(node, pyoxigraph.BlankNode):
            raise InputError("quoted triples (RDF 1.2) are not supported", Position(source.name))
        return blanks.setdefault(node.value, f"_:{scope}b{len(blanks) + 1}")

    for quad in parser:
        first, predicate, last = quad.subject, quad.predicate.value, quad.object
        subject = intern(name := first.value, name) if type(first) is named_node else blank(first)
        value: Constant
        if type(last) is named_node:
            value = target = intern(name := last.value, name)
            if not predicate.startswith(RESERVED):
                roles[predicate].append((subject, target))
                continue
            if predicate == TYPE and not target.startswith(RESERVED):
                classes[target].append(subject)
                continue
        elif type(last) is literal_node:
            datatype = last.datatype
            value = (
                Literal(last.value)
                if datatype == string
                else literal(last.value, datatype.value, last.language or "")
            )
            if not predicate.startswith(RESERVED):
                values[predicate].append((subject, value))
                continue
        else:
            value = blank(last)
            if not predicate.startswith(RESERVED):
                roles[predicate].append((subject, value))
                continue
        graph.schema[subject][predicate][value] = None
    return graph
