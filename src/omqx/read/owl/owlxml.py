"""OWL/XML."""

from __future__ import annotations

from xml.parsers import expat

from omqx import limits
from omqx.errors import InputError, Position
from omqx.model.document import Document
from omqx.model.literals import literal
from omqx.model.terms import STANDARD_PREFIXES
from omqx.read.draft import Draft
from omqx.read.owl.tree import Argument, Node, absolute
from omqx.read.owl.xmltext import Xml, parse
from omqx.read.source import Source

_ENTITIES = {"Class", "ObjectProperty", "DataProperty", "AnnotationProperty", "NamedIndividual", "Datatype"}
_WITH_TEXT = {"Literal", "Import", "IRI", "AbbreviatedIRI"}

# An open element: its name, attributes and base, and what its children gave.
_Element = tuple[str, dict[str, str], str, list[Argument]]


def read_owlxml(source: Source, xml: Xml, scope: str, locate: bool) -> Draft:
    reader = _Reader(source, scope, locate)
    parse(reader.parser, xml.text, source)
    return reader.draft


class _Reader:
    def __init__(self, source: Source, scope: str, locate: bool) -> None:
        self.source = source
        self.scope = scope
        self.document = Document(source.name, "OWL/XML")
        self.draft = Draft(self.document, locate, typed=True)
        self.open: list[_Element] = []
        self.text: list[str] = []
        self.axiom_position = Position(source.name)
        self.parser = expat.ParserCreate("utf-8")
        self.parser.buffer_text = True
        self.parser.StartElementHandler = self.start
        self.parser.EndElementHandler = self.end
        self.parser.CharacterDataHandler = self.text.append

    def here(self) -> Position:
        return Position(self.source.name, self.parser.CurrentLineNumber, self.parser.CurrentColumnNumber + 1)

    def start(self, name: str, attributes: dict[str, str]) -> None:
        depth = len(self.open)
        if depth == 1:
            self.axiom_position = self.here()
        elif depth > limits.NESTING:
            limits.check_nesting(depth - 2, self.here(), f"this {name}")
        base = self.open[-1][2] if depth else attributes.get("ontologyIRI") or self.source.base
        if "xml:base" in attributes:
            base = absolute(attributes["xml:base"], base)
        if not depth:
            named = (attributes[key] for key in ("ontologyIRI", "versionIRI") if key in attributes)
            self.document.iris += (absolute(iri, base) for iri in named)
        self.text.clear()
        self.open.append((name.rpartition(":")[2], attributes, base, []))

    def end(self, _: str) -> None:
        element = self.open.pop()
        name = element[0]
        if name == "Prefix":
            self.document.prefixes[element[1].get("name", "")] = self.iri(element)
        elif len(self.open) > 1:
            parent, _attributes, _base, siblings = self.open[-1]
            if name in _ENTITIES and parent != "Declaration" and (parent, name) != ("HasKey", "DataProperty"):
                siblings.append(self.iri(element))
            elif name != "Annotation":
                siblings.append(self.argument(element))
        elif self.open:
            if not isinstance(axiom := self.argument(element), Node):
                raise InputError(f"expected an axiom, found {name}", self.axiom_position)
            self.draft.add(Node(axiom.name, axiom.arguments, self.axiom_position))

    def argument(self, element: _Element) -> Argument:
        name, _, base, arguments = element
        if name in _WITH_TEXT:
            return self.of_text(element, "".join(self.text))
        if name == "AnonymousIndividual":
            return f"_:{self.scope}{self.attribute(element, 'nodeID').removeprefix('_:')}"
        if name in _ENTITIES or name in ("Variable", "BuiltInAtom"):
            arguments = [self.iri(element), *arguments]
        elif name.endswith("Cardinality"):
            count = self.attribute(element, "cardinality").strip()
            if not (count.isascii() and count.isdigit() and len(count) < 100):
                raise InputError(f"the cardinality {count[:40]!r} is not a number", self.here())
            arguments = [int(count), *arguments]
        elif name == "FacetRestriction":
            arguments = [absolute(self.attribute(element, "facet"), base), *arguments]
        elif name == "DatatypeRestriction":
            arguments = [part for a in arguments for part in _inside(a, "FacetRestriction") or [a]]
        elif name == "HasKey":
            data = tuple(iri for argument in arguments for iri in _inside(argument, "DataProperty"))
            others = [argument for argument in arguments if not _inside(argument, "DataProperty")]
            arguments = [*others[:1], Node("", tuple(others[1:])), Node("", data)]
        return Node(name, tuple(arguments))

    def of_text(self, element: _Element, text: str) -> Argument:
        name, attributes, base, _ = element
        if name == "Literal":
            datatype = attributes.get("datatypeIRI", "")
            datatype = "" if datatype.endswith("#PlainLiteral") else datatype
            return literal(text, datatype and absolute(datatype, base), attributes.get("xml:lang", ""))
        attributes["abbreviatedIRI" if name == "AbbreviatedIRI" else "IRI"] = text.strip()
        return Node(name, (self.iri(element),)) if name == "Import" else self.iri(element)

    def iri(self, element: _Element) -> str:
        _, attributes, base, _children = element
        if "abbreviatedIRI" not in attributes:
            return absolute(self.attribute(element, "IRI"), base)
        prefix, colon, local = attributes["abbreviatedIRI"].partition(":")
        prefix, local = (prefix, local) if colon else ("", prefix)
        namespace = self.document.prefixes.get(prefix, STANDARD_PREFIXES.get(prefix))
        if namespace is None:
            raise InputError(f"the prefix {prefix}: is not declared", self.here())
        return namespace + local

    def attribute(self, element: _Element, name: str) -> str:
        if name not in element[1]:
            raise InputError(f"{element[0]} lacks the attribute {name}", self.here())
        return element[1][name]


def _inside(argument: Argument, name: str) -> tuple[Argument, ...]:
    return argument.arguments if isinstance(argument, Node) and argument.name == name else ()
