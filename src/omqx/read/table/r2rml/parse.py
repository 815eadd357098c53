"""An R2RML document to its triples maps. What the recommendation calls invalid is an error."""

from __future__ import annotations

import re
from collections import defaultdict
from typing import Any, NamedTuple

import pyoxigraph as ox

from omqx.errors import InputError, Position
from omqx.model.literals import literal
from omqx.model.terms import RDF, XSD, Constant, Literal, local_name
from omqx.read.owl.rdf import syntax_error
from omqx.read.source import Source
from omqx.read.vocabulary import RML, RR

OMQX = "urn:omqx:"
IRI, BLANK, LITERAL = RR + "IRI", RR + "BlankNode", RR + "Literal"

_PROPERTIES = """child class column constant datatype graph graphMap inverseExpression joinCondition language
    logicalTable object objectMap parent parentTriplesMap predicate predicateMap predicateObjectMap sqlQuery
    sqlVersion subject subjectMap tableName template termType"""
_KNOWN = {RR + name for name in _PROPERTIES.split()} | {
    OMQX + n for n in ("table", "skipRows", "header", "footer")
}
_LANGUAGE = re.compile(r"(?:[A-Za-z]{2,3}|[iIxX](?=-))(?:-[A-Za-z0-9]{1,8})*")
_TEMPLATE_PART = re.compile(r"(?s)((?:[^\\{}]|\\[\\{}])*)(?:\{((?:[^\\{}]|\\[\\{}])+)\}|\Z)")


class TermMap(NamedTuple):
    """A `constant`, or the cells of some `columns` between `pieces`. A lone column has no pieces."""

    kind: str
    columns: tuple[str, ...] = ()
    pieces: tuple[str, ...] = ()
    datatype: str | None = None
    language: str = ""
    constant: Constant | None = None


class RefObjectMap(NamedTuple):
    """The subjects of the `parent` triples map, in the rows where each child column equals its parent."""

    parent: str
    joins: tuple[tuple[str, str], ...]


class LogicalTable(NamedTuple):
    name: str | None
    query: str | None


class TriplesMap(NamedTuple):
    """`graphs` only have to name columns that exist, since omqx reads all graphs as one."""

    position: Position
    table: LogicalTable
    subject: TermMap
    classes: tuple[str, ...]
    pairs: tuple[tuple[TermMap, TermMap | RefObjectMap], ...]
    graphs: tuple[TermMap, ...]


class Frame(NamedTuple):
    """Where a sheet's data lies: below `skip` rows and perhaps a `header`, and perhaps above a `footer`."""

    skip: int = 0
    header: bool = True
    footer: bool = False


class R2rml(NamedTuple):
    """`base` is the document's own, if it declares one."""

    maps: dict[str, TriplesMap]
    frames: dict[str, Frame]
    base: str | None


def parse(source: Source) -> R2rml:
    parser = ox.parse(source.verbatim().text, ox.RdfFormat.TURTLE, base_iri=source.base)
    graph: defaultdict[Any, defaultdict[str, dict[Any, None]]] = defaultdict(lambda: defaultdict(dict))
    try:
        for quad in parser:
            graph[quad.subject][quad.predicate.value][quad.object] = None
    except (SyntaxError, ValueError) as error:
        raise syntax_error(error, "Turtle", source.name) from None
    position = Position(source.name)
    for iri in sorted({iri for properties in graph.values() for iri in properties}):
        if iri.startswith(RML):
            raise InputError(
                "this mapping is in RML", position, "write it in R2RML, with rr:tableName for a file"
            )
        if iri.startswith((RR, OMQX)) and iri not in _KNOWN:
            raise InputError(f"R2RML has no property {local_name(iri)}", position)
    marks = {RR + name for name in ("logicalTable", "subjectMap", "subject", "predicateObjectMap")}
    is_map = ox.NamedNode(RR + "TriplesMap")
    nodes = [
        node for node, said in graph.items() if marks & said.keys() or is_map in said.get(RDF + "type", ())
    ]
    if not nodes:
        raise InputError(
            "this file has no R2RML triples map", position, "`omqx map --format r2rml` writes one"
        )
    maps = {}
    for number, node in enumerate(nodes, 1):
        name = local_name(node.value) if isinstance(node, ox.NamedNode) else f"triples map {number}"
        maps[str(node)] = _Reader(graph, nodes, Position(f"{source.name}[{name}]")).triples_map(node)
    reader = _Reader(graph, nodes, position)
    frames = dict(reader.frame(node) for node in list(graph) if OMQX + "table" in graph[node])
    return R2rml(maps, frames, parser.base_iri if parser.base_iri != source.base else None)


class _Reader:
    def __init__(self, graph: dict[Any, Any], maps: list[Any], position: Position) -> None:
        self._graph, self._maps, self._position = graph, maps, position

    def _invalid(self, message: str) -> InputError:
        return InputError(f"invalid R2RML: {message}", self._position)

    def _all(self, node: Any, name: str, namespace: str = RR) -> list[Any]:
        return list(self._graph.get(node, {}).get(namespace + name, ()))

    def _one(self, node: Any, name: str, kind: type = object, namespace: str = RR) -> Any:
        found = self._all(node, name, namespace)
        if found[1:]:
            raise self._invalid(f"there is more than one {name}")
        if found and not isinstance(found[0], kind):
            raise self._invalid(f"{name} must be {'a string' if kind is ox.Literal else 'an IRI'}")
        return next(iter(found), None)

    def _text(self, node: Any, name: str, kind: type = ox.Literal, namespace: str = RR) -> str | None:
        found = self._one(node, name, kind, namespace)
        return None if found is None else str(found.value)

    def frame(self, node: Any) -> tuple[str, Frame]:
        name, skip, header, footer = (
            self._text(node, name, namespace=OMQX) for name in ("table", "skipRows", "header", "footer")
        )
        if not re.fullmatch(r"[0-9]{1,3}", skip or "0") or {header, footer} - {None, "true", "false"}:
            raise self._invalid("skipRows is a number below 1,000, and header and footer are true or false")
        return name or "", Frame(int(skip or 0), header != "false", footer == "true")

    def triples_map(self, node: Any) -> TriplesMap:
        table = self._one(node, "logicalTable")
        logical = LogicalTable(self._text(table, "tableName"), self._text(table, "sqlQuery"))
        if (logical.name is None) == (logical.query is None):
            raise self._invalid("a triples map needs a logicalTable with a tableName or with an sqlQuery")
        subjects = self._term_maps(node, "subject", (IRI, BLANK))
        if len(subjects) != 1:
            raise self._invalid("a triples map needs exactly one subjectMap")
        subject = self._one(node, "subjectMap")
        classes = self._all(subject, "class")
        if not all(isinstance(iri, ox.NamedNode) for iri in classes):
            raise self._invalid("class must be an IRI")
        pairs, graphs = [], self._term_maps(subject, "graph", (IRI,))
        for pair in self._all(node, "predicateObjectMap"):
            predicates, objects = self._term_maps(pair, "predicate", (IRI,)), self._objects(pair)
            if not (predicates and objects):
                raise self._invalid("a predicateObjectMap needs a predicate and an object")
            pairs += [(predicate, target) for predicate in predicates for target in objects]
            graphs += self._term_maps(pair, "graph", (IRI,))
        iris = tuple(iri.value for iri in classes)
        return TriplesMap(self._position, logical, subjects[0], iris, tuple(pairs), tuple(graphs))

    def _objects(self, pair: Any) -> list[TermMap | RefObjectMap]:
        kinds = (IRI, BLANK, LITERAL)
        found: list[TermMap | RefObjectMap] = [
            self._constant(term, "object", kinds) for term in self._all(pair, "object")
        ]
        for node in self._all(pair, "objectMap"):
            if (parent := self._one(node, "parentTriplesMap")) is None:
                found.append(self._term_map(node, "object", kinds))
                continue
            joins = [
                (self._text(j, "child"), self._text(j, "parent")) for j in self._all(node, "joinCondition")
            ]
            if parent not in self._maps or not all(map(all, joins)):
                raise self._invalid(
                    "a parentTriplesMap must be a triples map, and a join needs child and parent"
                )
            found.append(
                RefObjectMap(str(parent), tuple((child or "", other or "") for child, other in joins))
            )
        return found

    def _term_maps(self, node: Any, place: str, kinds: tuple[str, ...]) -> list[TermMap]:
        constants = [self._constant(term, place, kinds) for term in self._all(node, place)]
        return constants + [self._term_map(other, place, kinds) for other in self._all(node, f"{place}Map")]

    def _constant(self, term: Any, place: str, kinds: tuple[str, ...]) -> TermMap:
        if isinstance(term, ox.NamedNode):
            return TermMap(IRI, constant=term.value)
        if not isinstance(term, ox.Literal) or LITERAL not in kinds:
            raise self._invalid(f"the constant {term} cannot be a {place}")
        return TermMap(LITERAL, constant=literal(term.value, term.datatype.value, term.language or ""))

    def _term_map(self, node: Any, place: str, kinds: tuple[str, ...]) -> TermMap:
        constant, column, template = (
            self._one(node, "constant"),
            self._text(node, "column"),
            self._text(node, "template"),
        )
        if [constant, column, template].count(None) != 2:
            raise self._invalid(f"a {place}Map needs exactly one of constant, column and template")
        datatype, language = self._text(node, "datatype", ox.NamedNode), self._text(node, "language")
        is_literal = place == "object" and (
            column is not None or datatype is not None or language is not None
        )
        kind = self._text(node, "termType", ox.NamedNode) or (LITERAL if is_literal else IRI)
        if kind not in kinds:
            raise self._invalid(f"a {place} cannot have the termType {local_name(kind)}")
        if (datatype or language is not None) and (kind != LITERAL or (datatype and language is not None)):
            raise self._invalid("only a literal has a datatype or a language, and none has both")
        if language is not None and not _LANGUAGE.fullmatch(language):
            raise self._invalid(f"{language!r} is no language tag")
        if constant is not None:
            made = self._constant(constant, place, kinds)
            if isinstance(made.constant, Literal) and (datatype or language):
                return made._replace(constant=literal(made.constant.lexical, datatype or "", language or ""))
            return made
        columns, pieces = ((column,), ()) if column is not None else self._template(template or "")
        return TermMap(kind, columns, pieces, "" if datatype == XSD + "string" else datatype, language or "")

    def _template(self, text: str) -> tuple[tuple[str, ...], tuple[str, ...]]:
        columns, pieces, at = list[str](), list[str](), 0
        while found := _TEMPLATE_PART.match(text, at):
            piece, column = (re.sub(r"\\(.)", r"\1", part) for part in found.groups(""))
            pieces.append(piece)
            if not column:
                return tuple(columns), tuple(pieces)
            columns.append(column)
            at = found.end()
        raise self._invalid(f"the template {text!r} has a brace or a backslash that is not escaped")
