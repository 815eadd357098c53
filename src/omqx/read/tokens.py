"""A cursor over tokens, for the recursive-descent parsers."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import NamedTuple, TypeVar

from omqx import limits
from omqx.errors import InputError, Position
from omqx.model.literals import literal, number
from omqx.model.terms import XSD, Literal
from omqx.read.source import Source

T = TypeVar("T")

_ESCAPE = re.compile(r"\\(?:u([0-9A-Fa-f]{4})|U([0-9A-Fa-f]{8})|(.))", re.DOTALL)
_ESCAPED = dict(zip("tbnrf\"'\\/", "\t\b\n\r\f\"'\\/", strict=True))


class Token(NamedTuple):
    kind: str
    text: str
    offset: int


class Tokens:
    """The pattern names each kind of token by a group, and has `end`, and `other` for anything else."""

    def __init__(self, source: Source, pattern: re.Pattern[str]) -> None:
        self.source = source
        self.all: list[Token] = []
        self.index = 0
        self._depth = 0
        for match in pattern.finditer(source.text):
            kind = match.lastgroup or "other"
            token = Token(kind, match[kind], match.start(kind))
            if kind == "other":
                cause = "this string does not end" if token.text in "\"'" else f"unexpected {token.text!r}"
                raise InputError(cause, self.position(token))
            self.all.append(token)
            if kind == "end":
                break

    def peek(self, ahead: int = 0) -> Token:
        index = self.index + ahead
        return self.all[index if index < len(self.all) else -1]

    def next(self) -> Token:
        token = self.peek()
        self.index += 1
        return token

    def accept(self, *texts: str) -> Token | None:
        return self.next() if self.peek().text in texts else None

    def expect(self, *texts: str) -> Token:
        if self.peek().text not in texts:
            raise self.error(" or ".join(map(repr, texts)))
        return self.next()

    def expect_kind(self, kind: str, description: str) -> Token:
        if self.peek().kind != kind:
            raise self.error(description)
        return self.next()

    def separated(self, parse: Callable[[], T], *separators: str) -> list[T]:
        items = [parse()]
        while self.accept(*separators):
            items.append(parse())
        return items

    @contextmanager
    def nested(self) -> Iterator[None]:
        self._depth += 1
        # A level of an expression can take two here: a quantifier and its brackets.
        if self._depth > 2 * limits.NESTING:
            limits.check_nesting(self._depth, self.position())
        try:
            yield
        finally:
            self._depth -= 1

    def literal(
        self, datatype: Callable[[], str], unquote: Callable[[str], str] | None = None
    ) -> Literal | None:
        """Reads a literal if one comes next. `datatype` reads the name after `^^`."""
        token = self.peek()
        if token.kind == "number":
            return number(self.next().text)
        if token.kind == "word" and token.text in ("true", "false"):
            return Literal(self.next().text, XSD + "boolean")
        if token.kind != "string":
            return None
        self.next()
        quotes = 3 if token.text[:3] in ('"""', "'''") else 1
        text = unquote(token.text) if unquote else self.unescaped(token, token.text[quotes:-quotes])
        if self.peek().kind == "language":
            return literal(text, language=self.next().text[1:])
        return literal(text, datatype() if self.accept("^^") else "")

    def unescaped(self, token: Token, text: str) -> str:
        def replacement(match: re.Match[str]) -> str:
            code = int(match[1] or match[2] or "0", 16)
            if (match[3] and match[3] not in _ESCAPED) or code > 0x10FFFF or 0xD800 <= code < 0xE000:
                raise InputError(f"{match[0]} is not a valid escape", self.position(token))
            return _ESCAPED[match[3]] if match[3] else chr(code)

        return _ESCAPE.sub(replacement, text) if "\\" in text else text

    def position(self, token: Token | None = None) -> Position:
        return self.source.position((token or self.peek()).offset)

    def error(self, expected: str, token: Token | None = None) -> InputError:
        token = token or self.peek()
        found = {"end": "the end of the text", "newline": "the end of the line"}.get(
            token.kind, repr(token.text[:40])
        )
        return InputError(f"expected {expected}, found {found}", self.position(token))
