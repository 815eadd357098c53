"""OWL/XML."""

from __future__ import annotations

from dataclasses import dataclass, field
from xml.parsers import expat

from omqx import limits
from omqx.errors import InputError, Position
from omqx.model.document import Document
from omqx.model.literals import literal
from omqx.model.terms import STANDARD_PREFIXES
from omqx.read.owl.structure import Builder
from omqx.read.owl.tree import Argument, Node, absolute
from omqx.read.owl.xmltext import Xml, parse
from omqx.read.source import Source

_ENTITIES = ("Class", "ObjectProperty", "DataProperty", "AnnotationProperty", "NamedIndividual", "Datatype")


@dataclass(slots=True)
class _Element:
    name: str
    attributes: dict[str, str]
    position: Position
    base: str
    children: list[Argument] = field(default_factory=list)
    text: str = ""


def read_owlxml(source: Source, xml: Xml, scope: str, locate: bool) -> Builder:
    reader = _Reader(source, scope, locate)
    parse(reader.parser, xml.text, source)
    return reader.builder


class _Reader:
    def __init__(self, source: Source, scope: str, locate: bool) -> None:
        self.source = source
        self.scope = scope
        self.document = Document(source.name, "OWL/XML")
        self.builder = Builder(self.document, locate)
        self.open: list[_Element] = []
        self.parser = expat.ParserCreate("utf-8")
        self.parser.buffer_text = True
        self.parser.StartElementHandler = self.start
        self.parser.EndElementHandler = self.end
        self.parser.CharacterDataHandler = self.characters

    def start(self, name: str, attributes: dict[str, str]) -> None:
        position = Position(
            self.source.name, self.parser.CurrentLineNumber, self.parser.CurrentColumnNumber + 1
        )
        limits.check_nesting(len(self.open) - 2, position, f"this {name}")
        base = self.open[-1].base if self.open else attributes.get("ontologyIRI") or self.source.base
        if "xml:base" in attributes:
            base = absolute(attributes["xml:base"], base)
        self.open.append(_Element(name.rpartition(":")[2], attributes, position, base))

    def characters(self, text: str) -> None:
        if self.open[-1].name in ("Literal", "Import", "IRI", "AbbreviatedIRI"):
            self.open[-1].text += text

    def end(self, _: str) -> None:
        element = self.open.pop()
        attributes = element.attributes
        if not self.open:
            named = (attributes[key] for key in ("ontologyIRI", "versionIRI") if key in attributes)
            self.document.iris += (absolute(iri, element.base) for iri in named)
        elif element.name == "Prefix":
            self.document.prefixes[attributes.get("name", "")] = self.iri(element)
        elif len(self.open) > 1:
            self.open[-1].children.append(self.argument(element))
        elif isinstance(axiom := self.argument(element), Node):
            self.builder.add(axiom)
        else:
            raise InputError(f"expected an axiom, found {element.name}", element.position)

    def argument(self, element: _Element) -> Argument:
        name, attributes = element.name, element.attributes
        arguments = element.children
        if name in ("IRI", "AbbreviatedIRI"):
            attributes["IRI" if name == "IRI" else "abbreviatedIRI"] = element.text.strip()
            return self.iri(element)
        parent = self.open[-1].name
        if name in _ENTITIES and parent != "Declaration" and (parent, name) != ("HasKey", "DataProperty"):
            return self.iri(element)
        if name == "AnonymousIndividual":
            return f"_:{self.scope}{self.attribute(element, 'nodeID').removeprefix('_:')}"
        if name == "Literal":
            datatype = attributes.get("datatypeIRI", "")
            datatype = "" if datatype.endswith("#PlainLiteral") else datatype
            return literal(element.text, datatype, attributes.get("xml:lang", ""))
        if name in _ENTITIES or name == "Variable":
            arguments = [self.iri(element)]
        elif name == "BuiltInAtom":
            arguments = [self.iri(element), *arguments]
        elif name == "FacetRestriction":
            arguments = [absolute(self.attribute(element, "facet"), element.base), *arguments]
        elif name == "DatatypeRestriction":
            arguments = [*arguments[:1], *_inside(arguments, "FacetRestriction")]
        elif name == "HasKey":
            others = [a for a in arguments if getattr(a, "name", "") not in ("DataProperty", "Annotation")]
            arguments = [
                *others[:1],
                Node("", tuple(others[1:])),
                Node("", _inside(arguments, "DataProperty")),
            ]
        elif name == "Import":
            arguments = [absolute(element.text.strip(), element.base)]
        elif name.endswith("Cardinality"):
            count = self.attribute(element, "cardinality").strip()
            if not (count.isascii() and count.isdigit() and len(count) < 100):
                raise InputError(f"the cardinality {count[:40]!r} is not a number", element.position)
            arguments = [int(count), *arguments]
        return Node(name, tuple(arguments), element.position)

    def iri(self, element: _Element) -> str:
        if "abbreviatedIRI" not in element.attributes:
            return absolute(self.attribute(element, "IRI"), element.base)
        prefix, _, local = element.attributes["abbreviatedIRI"].rpartition(":")
        namespace = self.document.prefixes.get(prefix, STANDARD_PREFIXES.get(prefix))
        if namespace is None:
            raise InputError(f"the prefix {prefix}: is not declared", element.position)
        return namespace + local

    def attribute(self, element: _Element, name: str) -> str:
        if name not in element.attributes:
            raise InputError(f"{element.name} lacks the attribute {name}", element.position)
        return element.attributes[name]


def _inside(arguments: list[Argument], name: str) -> tuple[Argument, ...]:
    return tuple(inner for a in arguments if isinstance(a, Node) and a.name == name for inner in a.arguments)
