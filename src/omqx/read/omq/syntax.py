"""The grammar of `.omq` files, which takes in facts in ASP syntax too. docs/omq-format.md describes it."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

from omqx.errors import InputError, Position
from omqx.model.terms import Literal
from omqx.read.names import Ref
from omqx.read.query.patterns import WrittenAtom, WrittenTerm
from omqx.read.query.rules import AND, EQUIVALENT, IF, INCLUDED, OR, RuleParser

FORMAT_VERSION = 1

TOP, BOTTOM = ("⊤", "top", "Top"), ("⊥", "bottom", "Bottom")
NOT, EXISTS, FORALL = ("¬", "not", "~"), ("∃", "exists"), ("∀", "forall")
DECLARATIONS = ("class", "role", "data", "individual")
_LISTS = (*DECLARATIONS, "closed", "transitive", "symmetric")
_KEYWORDS = (*_LISTS, "prefix", "import", "omq", "disjoint", "query", "rule", "expect", "option")


class Expression(NamedTuple):
    """A concept or a role; which, its names decide later.

    `operator` is one of top, bottom, not, and, or, exists, forall, inverse and one-of.
    """

    operator: str
    operands: tuple[Expression | Ref, ...] = ()


class Line(NamedTuple):
    """One statement. `keyword` is as written, or else ⊑, ≡, =, ≠, fact, assert or :-."""

    keyword: str
    position: Position
    parts: tuple[Expression | Ref, ...] = ()
    terms: tuple[WrittenTerm, ...] = ()
    head: tuple[WrittenAtom, ...] = ()
    body: tuple[WrittenAtom, ...] = ()


class OmqParser(RuleParser):
    def lines(self) -> Iterator[Line]:
        tokens = self.tokens
        while tokens.peek().kind != "end":
            word, following = tokens.peek().text.lower().lstrip("@").rstrip(":"), tokens.peek(1)
            applied = following.text == "(" and following.offset == tokens.peek().offset + len(
                tokens.peek().text
            )
            operator = following.text in (*INCLUDED, *EQUIVALENT, *AND, *OR, "=", "!=", "≠", "⁻", "^-")
            if word in _KEYWORDS and not applied and not operator:
                position = tokens.position(tokens.next())
                yield from self._directive(word, position)
            elif self._is_rule():
                yield self._rule(":-", tokens.position())
            else:
                for lines in tokens.separated(self._axiom, ","):
                    yield from lines
            self.end_statement()

    def _is_rule(self) -> bool:
        ahead = 0
        while (token := self.tokens.peek(ahead)).kind not in ("newline", "end") and token.text not in (
            ".",
            ";",
            *IF,
        ):
            ahead += 1
        return token.text in IF

    def _directive(self, word: str, position: Position) -> Iterator[Line]:
        tokens = self.tokens
        if word == "prefix":
            self.prefix_declaration()
        elif word == "omq":
            if tokens.expect_kind("number", "a format version").text != str(FORMAT_VERSION):
                raise InputError(
                    f"this omqx reads version {FORMAT_VERSION} of the format", position, "upgrade omqx"
                )
        elif word in ("query", "rule"):
            yield self._rule(word, position)
        elif word == "option":
            yield Line(tokens.expect("named-variables").text, position)
        elif word == "expect":
            if outcome := tokens.accept("inconsistent", "consistent", "nothing"):
                yield Line(f"expect {outcome.text}", position)
            else:
                yield from (Line(word, position, terms=row) for row in tokens.separated(self._row, ","))
        elif word == "import":
            yield Line(word, position, terms=(Literal(self.full_iri()),))
        else:
            braces = word != "disjoint" and tokens.accept("{")
            parts = tokens.separated(self.concept if word == "disjoint" else self.ref, ",")
            if braces:
                tokens.expect("}")
            yield Line(word, position, tuple(parts))

    def _row(self) -> tuple[WrittenTerm, ...]:
        self.tokens.expect("(")
        terms = [] if self.tokens.peek().text == ")" else self.tokens.separated(self.term, ",")
        self.tokens.expect(")")
        return tuple(terms)

    def _rule(self, keyword: str, position: Position) -> Line:
        tokens = self.tokens
        empty = tokens.peek().text in IF or (tokens.peek(1).text in IF and tokens.accept(*BOTTOM))
        head = [] if empty else tokens.separated(self.head, ",", "∧")
        return Line(keyword, position, head=tuple(head), body=self.body())

    def _axiom(self) -> list[Line]:
        tokens, position = self.tokens, self.tokens.position()
        if tokens.peek(1).text in ("=", "!=", "≠"):
            sign = "=" if tokens.peek(1).text == "=" else "≠"
            return [Line(sign, position, terms=tuple(tokens.separated(self.term, tokens.peek(1).text)))]
        if tokens.peek(1).text == "(" and tokens.peek().text not in (
            *TOP[:1],
            *BOTTOM[:1],
            "(",
            "¬",
            "~",
            "inverse",
        ):
            left = self.ref() if self._is_fact() else self.concept()
        else:
            left = self.concept()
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
        if tokens.peek().text not in NOT:
            return True
        return tokens.peek(3).text == "," or (
            tokens.peek(3).text == ")"
            and (tokens.peek(4).kind in ("newline", "end") or tokens.peek(4).text in ".,;")
        )

    def concept(self) -> Expression | Ref:
        with self.tokens.nested():
            return _joined("or", self.tokens.separated(self._conjunction, *OR, "|"))

    def _conjunction(self) -> Expression | Ref:
        return _joined("and", self.tokens.separated(self._unary, *AND))

    def _unary(self) -> Expression | Ref:
        tokens = self.tokens
        if tokens.accept(*NOT):
            with tokens.nested():
                return Expression("not", (self._unary(),))
        if quantifier := tokens.accept(*EXISTS, *FORALL):
            role = self._role()
            tokens.expect(".")
            with tokens.nested():
                return Expression("exists" if quantifier.text in EXISTS else "forall", (role, self._unary()))
        if constant := tokens.accept(*TOP, *BOTTOM):
            return Expression("top" if constant.text in TOP else "bottom")
        if tokens.accept("("):
            inner = self.concept()
            tokens.expect(")")
            return inner
        if tokens.accept("{"):
            members = tokens.separated(self._member, ",")
            tokens.expect("}")
            return Expression("one-of", tuple(members))
        return self._role("a class, property or concept")

    def _member(self) -> Ref:
        position, term = self.tokens.position(), self.term()
        if not isinstance(term, Ref | Literal):
            raise InputError("a nominal holds named individuals only", position)
        return (
            term
            if isinstance(term, Ref)
            else self.names.ref_for(term.lexical, position, self.prefixes.get(""))
        )

    def _role(self, what: str = "a property") -> Expression | Ref:
        tokens = self.tokens
        if tokens.peek(1).text == "(" and tokens.accept("inverse"):
            tokens.expect("(")
            role = self.ref(what)
            tokens.expect(")")
            return Expression("inverse", (role,))
        role = self.ref(what)
        return Expression("inverse", (role,)) if tokens.accept("⁻", "^-", "-") else role


def _joined(operator: str, operands: list[Expression | Ref]) -> Expression | Ref:
    return operands[0] if len(operands) == 1 else Expression(operator, tuple(operands))
