"""What SPARQL, rule-style queries and `.omq` files share: names, literals and property paths."""

from __future__ import annotations

import re
from functools import cache

from omqx.errors import RefusedError
from omqx.model.query import Fresh
from omqx.model.terms import Var
from omqx.read.names import BARE, IRI, PREFIXED, Names, Ref
from omqx.read.query.patterns import WrittenPath, WrittenTerm
from omqx.read.source import Source
from omqx.read.tokens import Tokens

_LETTER = r"\w\u0300-\u036f"
WORD = rf"[{_LETTER}](?>(?:-*+[{_LETTER}])*)"
# SPARQL's names take nearly all that is not ASCII. `⁻` is omqx's own sign for an inverse.
_SPARQL_LETTER = r"(?:\w|[^\x00-\xb6\xb8-\xbf\s×÷⁻])"
NUMBER = r"(?:[0-9]+(?:\.[0-9]+|\.(?=[eE][+-]?[0-9]))?|(?<![\w)])\.[0-9]+)(?:[eE][+-]?[0-9]+)?"


@cache
def token_pattern(sparql: bool) -> re.Pattern[str]:
    """In SPARQL a name may hold dots, and end in `-`. In `.omq` a dot ends it, and line ends are tokens."""
    letter = _SPARQL_LETTER if sparql else f"[{_LETTER}]"
    part = rf"(?:{letter}|%[0-9A-Fa-f]{{2}}|\\[^\w\s])"
    if sparql:
        label = rf"{letter}(?>(?:\.*+(?:{letter}|-))*)"
        local = rf"(?:(?:{part}|:)(?>(?:\.*+(?:{part}|[:-]))*))?"
    else:
        label, local = WORD, rf"(?:{part}(?>(?:-*+{part})*))?"
    space = (
        r"\s|\#[^\n]*"
        if sparql
        else r"[^\S\n]|%\*.*?\*%|%(?!\*)[^\n]*|\#(?!(?:include|const|program|external)\b)[^\n]*"
    )
    return re.compile(
        rf"""(?>(?:{space})*)(?:
            (?P<newline>\n)
          | (?P<iri><(?!=)[^<>"\s]*+>)
          | (?P<string>\"\"\"(?>(?:[^"\\]|\\.|"(?!""))*)\"\"\"|'''(?>(?:[^'\\]|\\.|'(?!''))*)'''
                      |"(?>(?:[^"\\\n]|\\.)*)"|'(?>(?:[^'\\\n]|\\.)*)')
          | (?P<variable>[?$]{letter}+)
          | (?P<blank>_:{label})
          | (?P<language>@[A-Za-z]+(?:-[A-Za-z0-9]+)*)
          | (?P<number>[+-]?{NUMBER}(?!-?[{_LETTER}]))
          | (?P<prefixed>(?:{label})?:(?!-){local})
          | (?P<word>{WORD})
          | (?P<symbol>:-|<=|==|!=|\^\^|\^-|[^"'\#%])
          | (?P<end>\Z)
          | (?P<other>.)
        )""",
        re.VERBOSE | re.DOTALL,
    )


class Parser:
    """`prefixes` are the text's own. Other prefixes are left for `Names` to find in the loaded files."""

    def __init__(self, source: Source, names: Names, sparql: bool = False) -> None:
        self.tokens = Tokens(source, token_pattern(sparql))
        self.names = names
        self.prefixes: dict[str, str] = {}
        self.base: str | None = None

    def keyword(self, *words: str) -> bool:
        """Takes the next token if it is one of the words, in any case."""
        token = self.tokens.peek()
        return token.kind in ("word", "language") and token.text.lower() in words and bool(self.tokens.next())

    def prefix_declaration(self) -> None:
        token = self.tokens.next()
        if token.kind != "prefixed" or not token.text.endswith(":"):
            raise self.tokens.error("a prefix such as ex:", token)
        self.prefixes[token.text[:-1]] = self.full_iri()

    def full_iri(self) -> str:
        token = self.tokens.expect_kind("iri", "an IRI in <angle brackets>")
        iri = self.tokens.unescaped(token, token.text[1:-1])
        if self.base is None:
            return iri
        from omqx.read.tree import absolute

        return absolute(iri, self.base)

    def ref(self, what: str = "a name") -> Ref:
        token, position = self.tokens.peek(), self.tokens.position()
        if token.kind == "iri":
            return Ref(self.full_iri(), IRI, position)
        if token.kind == "word":
            return Ref(self.tokens.next().text, BARE, position, self.prefixes.get(""))
        if token.kind == "string":  # A label, or a name with spaces.
            text = self.tokens.unescaped(self.tokens.next(), token.text[1:-1])
            return Ref(text, BARE, position, self.prefixes.get(""))
        text = self.tokens.expect_kind("prefixed", what).text.replace("\\", "")
        prefix, _, local = text.partition(":")
        return (
            Ref(self.prefixes[prefix] + local, IRI, position)
            if prefix in self.prefixes
            else Ref(text, PREFIXED, position)
        )

    def term(self) -> WrittenTerm:
        token = self.tokens.peek()
        if token.kind in ("variable", "blank"):
            self.tokens.next()
            return Var(token.text[1:]) if token.kind == "variable" else Fresh(token.text)
        return self.tokens.literal(lambda: self.names.datatype(self.ref())) or self.ref(
            "a variable, name or literal"
        )

    def path(self) -> WrittenPath | Ref:
        with self.tokens.nested():
            return _joined("|", self.tokens.separated(self._sequence, "|"))

    def _sequence(self) -> WrittenPath | Ref:
        return _joined("/", self.tokens.separated(self._step, "/"))

    def _step(self) -> WrittenPath | Ref:
        tokens = self.tokens
        if tokens.peek().text == "!":
            raise self.unsupported("a negated property set (!) in a longer path or in rule style")
        backwards = bool(tokens.accept("^"))
        if tokens.accept("("):
            path = self.path()
            tokens.expect(")")
        else:
            path = self.property_name()
        if backwards != bool(tokens.accept("⁻", "^-")):
            path = WrittenPath("^", (path,))
        repeat = tokens.accept("*", "+", "?")
        return WrittenPath(repeat.text, (path,)) if repeat else path

    def property_name(self) -> Ref:
        return self.ref("a class or property")

    def unsupported(self, feature: str, hint: str | None = None) -> RefusedError:
        return RefusedError(f"{feature} is not supported in queries", self.tokens.position(), hint)


def _joined(operator: str, operands: list[WrittenPath | Ref]) -> WrittenPath | Ref:
    return operands[0] if len(operands) == 1 else WrittenPath(operator, tuple(operands))
