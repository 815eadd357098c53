"""Makes XML safe and plain: entities expanded within limits, no DTD, and nothing external ever read."""

from __future__ import annotations

import re
from collections import Counter
from typing import NamedTuple
from xml.parsers import expat

from omqx import limits
from omqx.errors import InputError, Position, RefusedError
from omqx.read.source import Source

_DECLARATION = re.compile(r"\s*<\?xml\s[^>]*\?>")
_REFERENCE = re.compile(r"&([^\s&;#]+);")
_REFERENCE_IN_TEXT = re.compile(rf"<!--.*?-->|<!\[CDATA\[.*?\]\]>|{_REFERENCE.pattern}", re.DOTALL)
_DOCTYPE = re.compile(
    r"""<!DOCTYPE(?>(?:[^\["'>]|"[^"]*"|'[^']*')*)(?:\[(?>(?:<!--.*?-->|"[^"]*"|'[^']*'|[^\]])*)\]\s*)?>""",
    re.DOTALL,
)
_PROLOG = re.compile(r"(?>(?:\s|<!--.*?-->|<\?.*?\?>)*)", re.DOTALL)
_BUILT_IN = ("lt", "gt", "amp", "quot", "apos")
_CORNERS = (
    r"""="[^"<\n\t]*+[\n\t]""",
    r"""='[^'<\n\t]*+[\n\t]""",
    r"""=\s++(?:"[^"<\n\t]*+|'[^'<\n\t]*+)[\n\t]""",
    r"""xml:base\s*=\s*["'](?![A-Za-z][\w+.-]*:)""",
    r"""parseType\s*=\s*["'](?!Resource["']|Collection["']|Literal["'])""",
    # A comment or an instruction in a literal, as opposed to one between elements.
    r"-->[^<]*+</",
    r"\?>[^<]*+</",
)


class Xml(NamedTuple):
    """Well-formed XML, with the source's line numbers, and its root element as written."""

    text: str
    root: str
    attributes: dict[str, str]

    @property
    def prefixes(self) -> dict[str, str]:
        return {name[6:]: iri for name, iri in self.attributes.items() if name.partition(":")[0] == "xmlns"}


def needs_care(text: str) -> bool:
    """Whether RDF/XML may have one of the corners that pyoxigraph misreads with no error; see `rdfxml`."""
    return "<![CDATA[" in text or any(re.search(pattern, text) for pattern in _CORNERS)


def plain_xml(source: Source) -> Xml:
    text = source.text
    if declaration := _DECLARATION.match(text):
        text = _blanked(declaration[0]) + text[declaration.end() :]
    prolog = _PROLOG.match(text)
    if prolog and (doctype := _DOCTYPE.match(text, prolog.end())):
        entities = _Entities(source, text[: doctype.end()])
        text = _blanked(text[: doctype.end()]) + entities.expand(text[doctype.end() :])
    elif prolog and text.startswith("<!DOCTYPE", prolog.end()):
        raise InputError("the DOCTYPE does not end", source.position(prolog.end()))
    parser = expat.ParserCreate("utf-8")
    roots: list[tuple[str, dict[str, str]]] = []

    def first_element(name: str, attributes: dict[str, str]) -> None:
        roots.append((name, attributes))
        parser.StartElementHandler = None

    parser.StartElementHandler = first_element
    parse(parser, text, source)
    return Xml(text, *roots[0])


def parse(parser: expat.XMLParserType, text: str, source: Source, whole: bool = True) -> None:
    try:
        parser.Parse(text, whole)
    except expat.ExpatError as error:
        position = Position(source.name, error.lineno, error.offset + 1)
        raise InputError(f"bad XML: {expat.ErrorString(error.code)}", position) from None


def _blanked(text: str) -> str:
    return "\n" * text.count("\n")


class _Entities:
    def __init__(self, source: Source, prolog: str) -> None:
        self._source = source
        self._declared: dict[str, tuple[str | None, Position]] = {}
        self._expanded: dict[str, str] = {}
        parser = expat.ParserCreate("utf-8")

        def declare(name: str, is_parameter: bool, value: str | None, *_: object) -> None:
            if not is_parameter and name not in _BUILT_IN:
                self._declared.setdefault(name, (value, Position(source.name, parser.CurrentLineNumber)))

        parser.EntityDeclHandler = declare
        parse(parser, prolog, source, whole=False)

    def expand(self, text: str) -> str:
        uses = Counter(name for name in _REFERENCE_IN_TEXT.findall(text) if name in self._declared)
        growth = sum(len(self._value(name, ())) * count for name, count in uses.items())
        if growth > limits.ENTITY_CHARACTERS + limits.ENTITY_GROWTH * len(text):
            raise self._too_large(max(uses, key=lambda name: len(self._expanded[name]) * uses[name]))
        return _REFERENCE_IN_TEXT.sub(lambda match: self._expanded.get(match[1], match[0]), text)

    def _value(self, name: str, within: tuple[str, ...]) -> str:
        if name not in self._expanded:
            value, position = self._declared[name]
            if value is None:
                raise InputError(f"the entity &{name}; is external, and omqx never reads those", position)
            if name in within:
                raise InputError(f"the entity &{name}; refers to itself", position)
            limits.check_nesting(len(within), position, f"the entity &{name};")
            inner = [other for other in _REFERENCE.findall(value) if other in self._declared]
            if (
                len(value) + sum(len(self._value(other, (*within, name))) for other in inner)
                > limits.ENTITY_CHARACTERS
            ):
                raise self._too_large(name)
            if "<" not in value:  # It may be used inside an attribute.
                value = value.replace('"', "&quot;").replace("'", "&apos;")
            self._expanded[name] = _REFERENCE.sub(lambda match: self._expanded.get(match[1], match[0]), value)
        return self._expanded[name]

    def _too_large(self, name: str) -> RefusedError:
        return RefusedError(
            f"the entity &{name}; expands past the limit on XML entities", self._declared[name][1]
        )
