"""OWL functional syntax."""

from __future__ import annotations

import re

from omqx import limits
from omqx.errors import InputError, Position
from omqx.model.document import Document
from omqx.model.literals import literal
from omqx.model.terms import OWL, STANDARD_PREFIXES, Literal
from omqx.read.owl.structure import Builder
from omqx.read.owl.tree import Argument, Node, absolute
from omqx.read.source import Source

_NAME = r'(?:<[^<>"\n]*+>|[^\s()<>"=^@#:]*+:[^\s()<>"=^@#]*+)'
_SPACE = r"\s*+(?>(?:\#[^\n]*+\s*+)*)"
_TOKEN = re.compile(
    rf"""{_SPACE}(?:
        (?P<name>{_NAME})
      | (?P<open>[A-Za-z]*){_SPACE}\(
      | (?P<close>\))
      | (?P<literal>"(?P<text>(?>(?:[^"\\]++|\\.)*))"
                    (?:\s*\^\^\s*(?P<type>{_NAME})|@(?P<language>[A-Za-z0-9-]+))?)
      | (?P<number>[0-9]{{1,100}})
      | (?P<equals>=)
      | (?P<end>\Z)
      | (?P<other>.[^\s()]{{0,30}})
    )""",
    re.VERBOSE | re.DOTALL,
)
# Plain facts are nearly all of a large file, so they get a pattern of their own.
_FACT = re.compile(
    rf"""\s*+(?:Class|(Object|Data)Property)Assertion\(({_NAME})\ ({_NAME})
        (?(1)\ (?:({_NAME})|"([^"\\]*+)"(?:\^\^({_NAME}))?))\)""",
    re.VERBOSE,
)


def read_functional(source: Source, scope: str, locate: bool) -> Builder:
    return _Parser(source, Document(source.name, "functional"), scope, locate).run()


class _Names(dict[str, str]):
    """From a name as written to its IRI. Raises KeyError for an unknown prefix."""

    def __init__(self, source: Source, prefixes: dict[str, str], scope: str) -> None:
        self._base, self._prefixes, self._scope = source.base, prefixes, scope

    def __missing__(self, name: str) -> str:
        prefix, _, local = name.partition(":")
        if name[0] == "<":
            iri = absolute(name[1:-1], self._base)
        elif prefix == "_":
            iri = f"_:{self._scope}{local}"
        else:
            iri = (self._prefixes[prefix] if prefix in self._prefixes else STANDARD_PREFIXES[prefix]) + local
        self[name] = iri
        return iri


class _Parser:
    def __init__(self, source: Source, document: Document, scope: str, locate: bool) -> None:
        self.source = source
        self.document = document
        self.locate = locate
        self.names = _Names(source, document.prefixes, scope)
        self.offset = 0

    def run(self) -> Builder:
        while (token := self.next())["open"] == "Prefix":
            name, _, iri, _ = (self.expect(kind) for kind in ("name", "equals", "name", "close"))
            if not (name["name"].endswith(":") and iri["name"].startswith("<")):
                raise self.error(name, "a prefix such as ex:=<http://example.org/>")
            self.document.prefixes[name["name"][:-1]] = self.names[iri["name"]]
        if token["open"] != "Ontology":
            raise self.error(token, "Ontology(")
        builder = Builder(self.document, self.locate)
        while (token := self.next()).lastgroup == "name":
            self.document.iris.append(self.iri(token, "name"))
        while token.lastgroup != "close":
            if not token["open"]:
                raise self.error(token, "an axiom, or the ) that ends the ontology")
            builder.add(self.node(token, 1))
            if not self.locate:
                self.plain_facts()
            token = self.next()
        self.expect("end")
        self.document.declare_facts()
        return builder

    def plain_facts(self) -> None:
        """Reads facts up to the first thing that needs care, and leaves that to the general parser."""
        text, names, facts = self.source.text, self.names, self.document.facts
        offset, match = self.offset, _FACT.match
        try:
            while found := match(text, offset):
                kind, predicate, subject, target, lexical, datatype = found.groups()
                predicate, subject = names[predicate], names[subject]
                if predicate.startswith((OWL, "_:")):
                    break
                if kind is None:
                    facts.classes[predicate].append(subject)
                elif kind == "Object" and target:
                    row = (subject, names[target])
                    facts.roles[predicate].append(row)
                elif kind == "Data" and not target:
                    value = literal(lexical, names[datatype]) if datatype else Literal(lexical)
                    facts.values[predicate].append((subject, value))
                else:
                    break
                offset = found.end()
        except KeyError:
            pass
        self.offset = offset

    def node(self, opening: re.Match[str], depth: int) -> Node:
        position = self.position(opening)
        limits.check_nesting(depth - 1, position, f"this {opening['open']}")
        arguments: list[Argument] = []
        while (kind := (token := self.next()).lastgroup) != "close":
            if kind == "open":
                arguments.append(self.node(token, depth + 1))
            elif kind == "name":
                arguments.append(self.iri(token, "name"))
            elif kind == "literal":
                lexical = re.sub(r'\\(["\\])', r"\1", token["text"])
                datatype = self.iri(token, "type") if token["type"] else ""
                arguments.append(literal(lexical, datatype, token["language"] or ""))
            elif kind == "number":
                arguments.append(int(token["number"]))
            else:
                raise self.error(
                    token, f"an argument, or the ) of {opening['open']}( in line {position.line}"
                )
        return Node(opening["open"], tuple(arguments), position)

    def next(self) -> re.Match[str]:
        token = _TOKEN.match(self.source.text, self.offset)
        assert token
        self.offset = token.end()
        return token

    def expect(self, kind: str) -> re.Match[str]:
        token = self.next()
        if token.lastgroup != kind:
            raise self.error(
                token, {"equals": "=", "close": ")", "end": "the end of the file"}.get(kind, "a name")
            )
        return token

    def iri(self, token: re.Match[str], group: str) -> str:
        try:
            return self.names[token[group]]
        except KeyError as error:
            raise InputError(f"the prefix {error.args[0]}: is not declared", self.position(token)) from None

    def position(self, token: re.Match[str]) -> Position:
        return self.source.position(token.start(token.lastgroup or 0))

    def error(self, token: re.Match[str], expected: str) -> InputError:
        found = self.source.text[token.start(token.lastgroup or 0) : token.end()][:40]
        return InputError(
            f"expected {expected}, found {repr(found) if found else 'the end of the file'}",
            self.position(token),
        )
