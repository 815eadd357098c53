"""OWL functional syntax."""

from __future__ import annotations

import re

from omqx import limits
from omqx.errors import InputError, Position
from omqx.model.document import Document
from omqx.model.literals import literal
from omqx.model.terms import OWL, STANDARD_PREFIXES, Literal
from omqx.read.draft import Draft
from omqx.read.source import Source
from omqx.read.tree import Argument, Node, absolute

_NAME = r'(?:<[^<>"\x00-\x1f]*+>|[^\s()<>"=^@#:]*+:[^\s\x00-\x1f\u200b\ufeff()<>"=^@#]*+)'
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


def read_functional(source: Source, scope: str, locate: bool) -> Draft:
    draft = Draft(Document(source.name, "functional"), locate, typed=True)
    add_functional(source.verbatim(), draft, scope)
    return draft


def add_functional(source: Source, draft: Draft, scope: str) -> None:
    _Parser(source, draft, scope).run()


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
    def __init__(self, source: Source, draft: Draft, scope: str) -> None:
        self.source = source
        self.draft = draft
        self.document = draft.document
        self.names = _Names(source, draft.document.prefixes, scope)
        self.offset = 0

    def run(self) -> None:
        while (token := self.next())["open"] == "Prefix":
            name, _, iri, _ = (self.expect(kind) for kind in ("name", "equals", "name", "close"))
            if not (name["name"].endswith(":") and iri["name"].startswith("<")):
                raise self.error(name, "a prefix such as ex:=<http://example.org/>")
            self.document.prefixes[name["name"][:-1]] = self.names[iri["name"]]
        if token["open"] != "Ontology":
            raise self.error(token, "Ontology(")
        while (token := self.next()).lastgroup == "name":
            self.document.iris.append(self.iri(token, "name"))
        while token.lastgroup != "close":
            if not token["open"]:
                raise self.error(token, "an axiom, or the ) that ends the ontology")
            position = self.position(token)
            self.draft.add(Node(token["open"], self.arguments(token, 1), position))
            if not self.draft.locate:
                self.plain_facts()
            token = self.next()
        self.expect("end")

    def plain_facts(self) -> None:
        """Reads facts up to the first thing that needs care, and leaves that to the general parser."""
        text, names, facts = self.source.text, self.names, self.draft.facts
        offset, match, read = self.offset, _FACT.match, 0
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
                offset, read = found.end(), read + 1
        except KeyError:
            pass
        self.offset = offset
        self.draft.read += read

    def arguments(self, opening: re.Match[str], depth: int) -> tuple[Argument, ...]:
        """Without the annotations of an axiom."""
        if depth > limits.NESTING:
            limits.check_nesting(depth - 1, self.position(opening), f"this {opening['open']}")
        arguments: list[Argument] = []
        while (kind := (token := self.next()).lastgroup) != "close":
            if kind == "open":
                inner = Node(token["open"], self.arguments(token, depth + 1))
                arguments += [inner] * (inner.name != "Annotation")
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
                    token,
                    f"an argument, or the ) of {opening['open']}( in line {self.position(opening).line}",
                )
        return tuple(arguments)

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
