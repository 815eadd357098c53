"""The statements of `.omq` files, and facts in ASP syntax. docs/omq-format.md describes them."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from typing import NamedTuple

from omqx.errors import InputError, Position
from omqx.model.terms import Literal
from omqx.read.names import Ref
from omqx.read.omq.concepts import BOTTOM, NOT, TOP, ConceptParser, Operand
from omqx.read.query.patterns import WrittenAtom, WrittenTerm
from omqx.read.query.rules import AND, EQUIVALENT, IF, INCLUDED, OR

FORMAT_VERSION = 2

_LISTS = ("class", "role", "data", "individual", "closed", "transitive", "symmetric")
_KEYWORDS = (*_LISTS, "prefix", "import", "omq", "disjoint", "query", "rule", "expect", "option")
_CHARACTERISTICS = ("functional", "inverse-functional", "reflexive", "irreflexive", "asymmetric")
_OPERATORS = (*INCLUDED, *EQUIVALENT, *AND, *OR, "=", "!=", "≠", "⁻", "^-", "∘")


class Line(NamedTuple):
    """One statement, or one condition of a rule.

    `keyword` is as written, or else ⊑, ≡, =, ≠, fact, assert, :- or a key of `nodes.ENDS`. That of a
    condition is assert for a complex concept, or else in, or a sign such as <=.
    """

    keyword: str
    position: Position
    parts: tuple[Operand, ...] = ()
    terms: tuple[WrittenTerm, ...] = ()
    head: tuple[WrittenAtom | Line, ...] = ()
    body: tuple[WrittenAtom | Line, ...] = ()


class OmqParser(ConceptParser):
    stated_version: int | None = None

    @property
    def version(self) -> int:
        """A file that does not say has the lowest version that can read it."""
        return self.stated_version or (2 if self.new_syntax else 1)

    def lines(self) -> Iterator[Line]:
        tokens = self.tokens
        while tokens.peek().kind != "end":
            if word := self._keyword():
                yield from self._directive(word, tokens.position(tokens.next()))
            elif self._is_rule():
                yield self._rule(":-", tokens.position())
            else:
                for lines in tokens.separated(self._axiom, ","):
                    yield from lines
            self.end_statement()
        if self.stated_version == 1 and self.new_syntax:
            raise InputError(
                "this needs version 2 of the format", self.new_syntax, "change `omq 1` to `omq 2`"
            )

    def _keyword(self) -> str | None:
        """The keyword that the statement starts with. Where it could not be one, the word is a name."""
        token, following = self.tokens.peek(), self.tokens.peek(1)
        word = token.text.lower().lstrip("@").rstrip(":")
        is_chain = following.text == "o" and self.is_name(2) and self.tokens.peek(2).text != "for"
        if word in _KEYWORDS:
            applied = following.text == "(" and following.offset == token.offset + len(token.text)
            return None if applied or is_chain or following.text in _OPERATORS else word
        if token.text in (*_CHARACTERISTICS, "key", "datatype") and self.is_name(1) and not is_chain:
            self.note_new_syntax()
            return token.text
        return None

    def _is_rule(self) -> bool:
        ahead = depth = 0
        while (token := self.tokens.peek(ahead)).kind not in ("newline", "end") and token.text not in IF:
            depth += (token.text == "(") - (token.text == ")")
            if depth <= 0 and token.text in (".", ";"):
                break
            ahead += 1
        return token.text in IF

    def _directive(self, word: str, position: Position) -> Iterator[Line]:
        tokens = self.tokens
        if word == "prefix":
            self.prefix_declaration()
        elif word == "omq":
            version = tokens.expect_kind("number", "a format version").text
            if version not in map(str, range(1, FORMAT_VERSION + 1)):
                message = f"this omqx reads the format up to version {FORMAT_VERSION}"
                raise InputError(message, position, "upgrade omqx")
            self.stated_version = int(version)
        elif word in ("query", "rule"):
            yield self._rule(word, position)
        elif word == "option":
            yield Line(tokens.expect("named-variables", "no-unique-names").text, position)
        elif word == "expect":
            if outcome := tokens.accept("inconsistent", "consistent", "nothing"):
                yield Line(f"expect {outcome.text}", position)
            else:
                yield from (Line(word, position, terms=row) for row in tokens.separated(self._row, ","))
        elif word == "import":
            yield Line(word, position, terms=(Literal(self.full_iri()),))
        elif word == "key":
            properties = tokens.separated(self.role, ",")
            tokens.expect("for")
            yield Line(word, position, (self.concept(), *properties))
        elif word == "datatype":
            name = self.ref()
            yield Line(word, position, (name, self.concept()) if tokens.accept("=", *EQUIVALENT) else (name,))
        else:
            braces = word != "disjoint" and tokens.accept("{")
            is_names = word in _LISTS[:5]
            parts = tokens.separated(
                self.concept if word == "disjoint" else self.ref if is_names else self.role, ","
            )
            if any(not isinstance(part, Ref) and part.operator == "inverse" for part in parts):
                self.note_new_syntax()
            if braces:
                tokens.expect("}")
            yield Line(word, position, tuple(parts))
            if word in ("role", "data"):
                yield from self._ends(word, parts, position)

    def _ends(self, kind: str, properties: list[Operand], position: Position) -> Iterator[Line]:
        """The domain and the range in `role customer from Order to Customer`."""
        for word, end in (("from", "domain"), ("to", "range")):
            if self.tokens.peek().text == word:
                self.note_new_syntax()
                self.tokens.next()
                yield Line(f"{kind} {end}", position, (self.concept(), *properties))

    def _row(self) -> tuple[WrittenTerm, ...]:
        self.tokens.expect("(")
        terms = [] if self.tokens.peek().text == ")" else self.tokens.separated(self.term, ",")
        self.tokens.expect(")")
        return tuple(terms)

    def _rule(self, keyword: str, position: Position) -> Line:
        tokens = self.tokens
        head: list[WrittenAtom | Line] = []
        if not (tokens.peek().text in IF or (tokens.peek(1).text in IF and tokens.accept(*BOTTOM))):
            head = [self.head()] if tokens.peek(1).text in IF else tokens.separated(self._condition, ",", "∧")
        tokens.expect(*IF)
        return Line(
            keyword, position, head=tuple(head), body=tuple(tokens.separated(self._condition, ",", "∧"))
        )

    def _condition(self) -> WrittenAtom | Line:
        tokens, position, start = self.tokens, self.tokens.position(), self.tokens.index
        if tokens.peek().text == "(":
            with suppress(InputError):
                if len((atom := self.atom()).terms) != 1:
                    return atom
            tokens.index = start
        if tokens.peek().text in ("(", BOTTOM[0]):
            self.note_new_syntax()
            return Line("assert", position, (self.concept(),), self._row())
        if tokens.peek().kind != "symbol" and tokens.peek(1).text != "(":
            left = self.term()
            if sign := "in" if tokens.accept("in") else self.sign():
                self.note_new_syntax()
                if sign == "in":
                    return Line(sign, position, (self.concept(),), (left,))
                return Line(sign, position, terms=(left, self.term()))
            tokens.index = start
        return self.atom()

    def _axiom(self) -> list[Line]:
        tokens, position = self.tokens, self.tokens.position()
        if tokens.peek(1).text in ("=", "!=", "≠") and tokens.peek().kind != "symbol":
            sign = "=" if tokens.peek(1).text == "=" else "≠"
            return [Line(sign, position, terms=tuple(tokens.separated(self.term, tokens.peek(1).text)))]
        left = self.ref() if self._is_fact() else self.concept()
        if tokens.peek().text == "(":
            return [Line("fact" if isinstance(left, Ref) else "assert", position, (left,), self._row())]
        lines: list[Line] = []
        while not lines or tokens.peek().text in (*INCLUDED, *EQUIVALENT):
            if tokens.peek().text not in (*INCLUDED, *EQUIVALENT):
                raise tokens.error("⊑ (or <=), ≡ (or ==), or the arguments of a fact")
            sign = "⊑" if tokens.next().text in INCLUDED else "≡"
            lines.append(Line(sign, position, (left, left := self.concept())))
        return lines

    def _is_fact(self) -> bool:
        """`not(a)` is a fact of a class called not, and `not (A) <= B` is no fact."""
        tokens = self.tokens
        if tokens.peek(1).text != "(" or tokens.peek().text in (TOP[0], BOTTOM[0], "(", "¬", "~", "inverse"):
            return False
        if tokens.peek().text not in NOT:
            return True
        return tokens.peek(3).text == "," or (
            tokens.peek(3).text == ")"
            and (tokens.peek(4).kind in ("newline", "end") or tokens.peek(4).text in ".,;")
        )
