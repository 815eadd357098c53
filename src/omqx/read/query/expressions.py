"""SPARQL's expressions."""

from __future__ import annotations

import re
from abc import ABC, abstractmethod

from omqx import limits
from omqx.errors import InputError
from omqx.model.terms import XSD, Constant, Literal, Var
from omqx.read.names import Names, Ref
from omqx.read.query.grammar import NUMBER, Parser, token_pattern
from omqx.read.query.patterns import QueryResolver
from omqx.read.query.tree import AGGREGATES, Call, ExistsFunc, Expression, GroupPattern
from omqx.read.source import Source
from omqx.read.tokens import Token

_MANY = 10**6
# The functions of SPARQL 1.1, by the least and the most arguments that they take.
_FUNCTIONS = {
    (0, 0): "RAND NOW UUID STRUUID",
    (0, 1): "BNODE",
    (0, _MANY): "CONCAT COALESCE",
    (1, 1): "STR LANG DATATYPE BOUND IRI URI ABS CEIL FLOOR ROUND STRLEN UCASE LCASE ENCODE_FOR_URI YEAR "
    "MONTH DAY HOURS MINUTES SECONDS TIMEZONE TZ MD5 SHA1 SHA256 SHA384 SHA512 ISIRI ISURI ISBLANK "
    "ISLITERAL ISNUMERIC",
    (2, 2): "LANGMATCHES CONTAINS STRSTARTS STRENDS STRBEFORE STRAFTER STRLANG STRDT SAMETERM",
    (2, 3): "REGEX SUBSTR",
    (3, 3): "IF",
    (3, 4): "REPLACE",
}
_CASTS = "string boolean integer decimal float double date time dateTime duration"
# Operators, from the loosest to the tightest.
_LEVELS = (("||",), ("&&",), ("=", "!=", "<", ">", "<=", ">="), ("+", "-"), ("*", "/"))
_COMPARISON = 2


class ExpressionParser(Parser, ABC):
    """`named` collects the IRIs that stand in expressions and in VALUES."""

    def __init__(self, source: Source, names: Names) -> None:
        super().__init__(source, names, sparql=True)
        self.resolver = QueryResolver(names)
        self.named: set[str] = set()
        self.may_aggregate = False
        self._depth = 0

    @abstractmethod
    def group(self) -> GroupPattern: ...

    def variable(self) -> Var:
        return Var(self.tokens.expect_kind("variable", "a variable").text[1:])

    def constant(self) -> Constant:
        if self.tokens.peek().kind in ("variable", "blank"):
            raise self.tokens.error("a name or a literal")
        term = self.term()
        if isinstance(term, Literal):
            return term
        assert isinstance(term, Ref)
        self.named.add(iri := self.resolver.anything(term))
        return iri

    def constraint(self) -> Expression:
        """What FILTER and HAVING take: brackets, or a call."""
        if not self.at_constraint():
            raise self.tokens.error("'(' or a function")
        return self._primary()

    def at_constraint(self) -> bool:
        first, second = self.tokens.peek(), self.tokens.peek(1)
        if first.kind not in ("word", "prefixed", "iri"):
            return first.text == "("
        word = first.text.lower()
        return word in ("not", "exists") or (second.text == "(" and word not in ("having", "values"))

    def expression(self, level: int = 0) -> Expression:
        if level == len(_LEVELS):
            return self._unary()
        depth, left = self._depth, self.expression(level + 1)
        if level == _COMPARISON and (membership := self._membership()):
            return Call(membership, (left, *self._arguments()))
        operands = [left]
        while operator := self._operator(_LEVELS[level]):
            operands.append(self.expression(level + 1))
            if level >= _COMPARISON:
                self._deeper()
                operands = [Call(operator, tuple(operands))]
            if level == _COMPARISON:
                break
        self._depth = depth
        return operands[0] if len(operands) == 1 else Call(_LEVELS[level][0], tuple(operands))

    def _deeper(self) -> None:
        self._depth += 1
        limits.check_nesting(self._depth, self.tokens.position())

    def _membership(self) -> str | None:
        if self.tokens.peek(1).text.lower() == "in" and self.keyword("not"):
            return f"NOT {self.tokens.next().text.upper()}"
        return "IN" if self.keyword("in") else None

    def _operator(self, operators: tuple[str, ...]) -> str | None:
        token = self.tokens.peek()
        text = self.tokens.source.text[token.offset : token.offset + 2]
        for operator in (text, text[:1]):
            if operator in operators:
                self._cut(operator, "symbol")
                return self.tokens.next().text
        return None

    def _cut(self, text: str, kind: str) -> None:
        """Makes `text` the next token. Outside an expression `-1`, `2-1` and `<5&&?y>` are one token each."""
        tokens = self.tokens
        first = tokens.peek()
        if first.text == text:
            return
        fresh, end = [Token(kind, text, first.offset)], tokens.index
        for match in token_pattern(True).finditer(tokens.source.text, first.offset + len(text)):
            found = match.lastgroup or "other"
            token = Token(found, match[found], match.start(found))
            while tokens.all[end].offset < token.offset:
                end += 1
            if tokens.all[end] == token:
                break
            fresh.append(token)
        tokens.all[tokens.index : end] = fresh

    def _unary(self) -> Expression:
        self._deeper()
        sign = self.tokens.accept("!", "+", "-")
        operand = Call(sign.text, (self._unary(),)) if sign else self._primary()
        self._depth -= 1
        return operand

    def _primary(self) -> Expression:
        tokens = self.tokens
        token = tokens.peek()
        if token.kind == "variable":
            return self.variable()
        if tokens.accept("("):
            inner = self.expression()
            tokens.expect(")")
            return inner
        if digits := re.compile(f"[+-]?{NUMBER}").match(tokens.source.text, token.offset):
            self._cut(digits[0], "number")
            return self.constant()
        if token.kind == "word" and token.text.lower() in ("not", "exists"):
            negated = self.keyword("not")
            if not self.keyword("exists"):
                raise tokens.error("EXISTS")
            return ExistsFunc(self.group(), negated)
        if tokens.peek(1).text == "(" and token.kind in ("word", "prefixed", "iri"):
            return self._call()
        if token.kind == "word" and token.text.lower() in ("true", "false"):
            return Literal(tokens.next().text.lower(), XSD + "boolean")
        if token.kind not in ("word", "prefixed", "iri", "string"):
            raise tokens.error("an expression")
        return self.constant()

    def _call(self) -> Call:
        token, position = self.tokens.peek(), self.tokens.position()
        name = self.tokens.next().text.upper() if token.kind == "word" else self.names.datatype(self.ref())
        if name in AGGREGATES:
            if not self.may_aggregate:
                hint = "an aggregate belongs in SELECT, HAVING or ORDER BY, outside any other"
                raise InputError(f"{name} cannot stand here", position, hint)
            return self._aggregate(name)
        arities = {function: arity for arity, names in _FUNCTIONS.items() for function in names.split()}
        arities |= {XSD + cast: (1, 1) for cast in _CASTS.split()}
        if name not in arities:
            hint = f"omqx has the functions of SPARQL 1.1, and casts to xsd:{', xsd:'.join(_CASTS.split())}"
            raise InputError(f"unknown function {token.text}", position, hint)
        arguments = self._arguments()
        least, most = arities[name]
        if not least <= len(arguments) <= most:
            wanted = " or ".join(map(str, sorted({least, most})))
            message = f"{token.text} takes {wanted} argument{'s' * (most != 1)}, not {len(arguments)}"
            raise InputError(message, position)
        if name == "BOUND" and not isinstance(arguments[0], Var):
            raise InputError("BOUND takes a variable", position)
        return Call(name, arguments)

    def _arguments(self) -> tuple[Expression, ...]:
        self.tokens.expect("(")
        arguments = [] if self.tokens.peek().text == ")" else self.tokens.separated(self.expression, ",")
        self.tokens.expect(")")
        return tuple(arguments)

    def _aggregate(self, name: str) -> Call:
        tokens = self.tokens
        tokens.expect("(")
        distinct = self.keyword("distinct")
        self.may_aggregate = False
        arguments = [] if name == "COUNT" and tokens.accept("*") else [self.expression()]
        self.may_aggregate = True
        if name == "GROUP_CONCAT":
            arguments.append(Literal(" "))
            if tokens.accept(";"):
                if not (self.keyword("separator") and tokens.accept("=") and tokens.peek().kind == "string"):
                    raise tokens.error('SEPARATOR = "…"')
                arguments[1] = self.constant()
        tokens.expect(")")
        return Call(name, tuple(arguments), distinct)
