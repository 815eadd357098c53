"""RDF/XML, with the corners mended that pyoxigraph 0.5 misreads or rejects.

It splits text at a comment or a CDATA section, keeps line ends in attributes, leaves a relative `xml:base`
unresolved, drops an unknown `parseType`, and rejects an empty XML literal, an `rdf:ID` that starts with a
digit, and the old attributes without `rdf:`. Such a file is first written again in a plainer form.
"""

from __future__ import annotations

import re
from contextlib import suppress
from xml.parsers import expat

from pyoxigraph import RdfFormat

from omqx.errors import InputError, Position
from omqx.model.terms import RDF
from omqx.read.owl.rdf import parsed
from omqx.read.owl.rdf_axioms import RdfFile
from omqx.read.owl.xmltext import Xml, needs_care, parse
from omqx.read.source import Source
from omqx.read.tree import absolute

_OLD_ATTRIBUTES = ("about", "ID", "resource", "parseType", "type")
_ESCAPES = str.maketrans({"&": "&amp;", "<": "&lt;", ">": "&gt;", '"': "&quot;", "\r": "&#13;"})


def read_rdfxml(source: Source, xml: Xml, scope: str) -> RdfFile:
    if RDF not in xml.prefixes.values() and RDF not in xml.text:
        message = f"this XML is neither RDF/XML nor OWL/XML: its root is {xml.root}"
        raise InputError(message, Position(source.name))
    file = None
    if not needs_care(xml.text):
        with suppress(InputError):
            file = parsed(xml.text, RdfFormat.RDF_XML, "RDF/XML", source, scope)
    file = file or parsed(_Rewriter(source).plainer(xml.text), RdfFormat.RDF_XML, "RDF/XML", source, scope)
    file.document.prefixes = xml.prefixes
    return file


class _Rewriter:
    def __init__(self, source: Source) -> None:
        self._source = source
        self._out: list[str] = []
        # For each open element: its base, and the prefixes that stand for the RDF namespace.
        self._open = [(source.base, frozenset[str]())]
        self._literal_depth: int | None = None
        self._literal_start = 0

    def plainer(self, text: str) -> str:
        parser = expat.ParserCreate("utf-8")
        parser.buffer_text = True
        parser.StartElementHandler = self._start
        parser.EndElementHandler = self._end
        parser.CharacterDataHandler = lambda data: self._out.append(data.translate(_ESCAPES))
        parse(parser, text, self._source)
        return "".join(self._out)

    def _start(self, name: str, attributes: dict[str, str]) -> None:
        base, prefixes = self._open[-1]
        for key, value in attributes.items():
            if key.startswith("xmlns:"):
                prefixes = prefixes | {key[6:]} if value == RDF else prefixes - {key[6:]}
        if self._literal_depth is None:
            if "xml:base" in attributes:
                base = attributes["xml:base"] = absolute(attributes["xml:base"], base)
            attributes = self._mended(attributes, prefixes)
        self._open.append((base, prefixes))
        written = "".join(f' {key}="{value.translate(_ESCAPES)}"' for key, value in attributes.items())
        self._out.append(f"<{name}{written}>")

    def _mended(self, attributes: dict[str, str], prefixes: frozenset[str]) -> dict[str, str]:
        mended = {}
        for key, value in attributes.items():
            prefix, _, local = key.rpartition(":")
            if key in _OLD_ATTRIBUTES:
                prefix, key = "omqx-rdf", f"omqx-rdf:{key}"
                mended["xmlns:omqx-rdf"] = RDF
            elif prefix not in prefixes:
                local = ""
            if local == "nodeID":
                value = "n" + value.encode().hex()
            elif local == "ID" and not re.fullmatch(r"[^\W\d][\w.-]*", value):
                key, value = f"{prefix}:about", "#" + value
            elif local == "parseType" and value not in ("Resource", "Collection"):
                value, self._literal_depth, self._literal_start = "Literal", len(self._open), len(self._out)
            mended[key] = value
        return mended

    def _end(self, name: str) -> None:
        self._open.pop()
        if self._literal_depth == len(self._open):
            self._literal_depth = None
            if len(self._out) == self._literal_start + 1:
                empty = f':datatype="{RDF}XMLLiteral"'
                self._out[-1] = self._out[-1].replace(':parseType="Literal"', empty)
        self._out.append(f"</{name}>")
