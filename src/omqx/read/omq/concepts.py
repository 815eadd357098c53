"""The grammar of concepts, properties and data ranges in `.omq` files."""

from __future__ import annotations

from typing import NamedTuple

from omqx.errors import InputError, Position
from omqx.model.terms import RDF, XSD, Literal
from omqx.read.names import Names, Ref
from omqx.read.query.rules import AND, OR, RuleParser
from omqx.read.source import Source

TOP, BOTTOM = ("⊤", "top", "Top"), ("⊥", "bottom", "Bottom")
NOT, EXISTS, FORALL = ("¬", "not", "~"), ("∃", "exists"), ("∀", "forall")

_SIGNS = {"≤": "<=", "≥": ">=", "≠": "!=", **{sign: sign for sign in ("<", "<=", ">", "=", "!=")}}
_COUNTS = {">=": "min", "<=": "max", "=": "exactly", "min": "min", "max": "max", "exactly": "exactly"}
_FACETS = {
    **{sign: XSD + name for sign, name in ((">=", "minInclusive"), (">", "minExclusive"))},
    **{sign: XSD + name for sign, name in (("<=", "maxInclusive"), ("<", "maxExclusive"))},
    **{name: XSD + name for name in ("minInclusive", "minExclusive", "maxInclusive", "maxExclusive")},
    **{name: XSD + name for name in ("length", "minLength", "maxLength", "pattern")},
    **{name: XSD + name for name in ("totalDigits", "fractionDigits")},
    "langRange": RDF + "langRange",
}


class ConceptExpression(NamedTuple):
    """A concept, a role or a data range; which, its names decide later.

    `operator` is one of top, bottom, not, and, or, exists, forall, min, max, exactly, inverse, chain, one-of
    and facets. `constants` are the number of min, max and exactly, the members of one-of, and the facets.
    """

    operator: str
    operands: tuple[ConceptExpression | Ref, ...] = ()
    constants: tuple[int | str | Ref | Literal, ...] = ()


Operand = ConceptExpression | Ref


class ConceptParser(RuleParser):
    """`new_syntax` is where the text first uses something that version 1 of the format lacks."""

    def __init__(self, source: Source, names: Names) -> None:
        super().__init__(source, names)
        self.new_syntax: Position | None = None

    def note_new_syntax(self) -> None:
        self.new_syntax = self.new_syntax or self.tokens.position()

    def is_name(self, ahead: int) -> bool:
        token = self.tokens.peek(ahead)
        return token.kind in ("word", "prefixed", "iri") and token.text not in (*AND, *OR)

    def sign(self) -> str | None:
        """Reads one of = != < <= > >= if it comes next, in any spelling."""
        tokens = self.tokens
        if tokens.peek().text not in _SIGNS:
            return None
        sign = _SIGNS[tokens.next().text]
        return ">=" if sign == ">" and tokens.accept("=") else sign

    def concept(self) -> Operand:
        with self.tokens.nested():
            return _joined("or", self.tokens.separated(self._conjunction, *OR, "|"))

    def _conjunction(self) -> Operand:
        return _joined("and", self.tokens.separated(self._unary, *AND))

    def _unary(self) -> Operand:
        tokens = self.tokens
        if tokens.accept(*NOT):
            with tokens.nested():
                return ConceptExpression("not", (self._unary(),))
        if quantifier := tokens.accept(*EXISTS, *FORALL):
            role = self.role()
            tokens.expect(".")
            with tokens.nested():
                return ConceptExpression(
                    "exists" if quantifier.text in EXISTS else "forall", (role, self._unary())
                )
        if tokens.peek().text in _SIGNS or (
            tokens.peek().text in _COUNTS and tokens.peek(1).kind == "number"
        ):
            return self._counting()
        if constant := tokens.accept(*TOP, *BOTTOM):
            return ConceptExpression("top" if constant.text in TOP else "bottom")
        if tokens.accept("("):
            inner = self.concept()
            tokens.expect(")")
            return inner
        if tokens.accept("{"):
            members = tokens.separated(self._member, ",")
            tokens.expect("}")
            return ConceptExpression("one-of", constants=tuple(members))
        return self._after(self.role("a class, property or concept"))

    def _after(self, name: Operand) -> Operand:
        """The facets that follow a datatype, or the rest of a chain."""
        tokens = self.tokens
        if tokens.peek().text == "[":
            self.note_new_syntax()
            tokens.next()
            facets = tokens.separated(self._facet, ",")
            tokens.expect("]")
            return ConceptExpression("facets", (name,), tuple(part for facet in facets for part in facet))
        steps = [name]
        while tokens.peek().text == "∘" or (tokens.peek().text == "o" and self.is_name(1)):
            self.note_new_syntax()
            tokens.next()
            steps.append(self.role())
        return _joined("chain", steps)

    def _counting(self) -> Operand:
        tokens, start = self.tokens, self.tokens.peek()
        self.note_new_syntax()
        if not (operator := _COUNTS.get(self.sign() or tokens.next().text)) or tokens.peek().kind != "number":
            raise tokens.error("a class, property or concept", start)
        count = tokens.next()
        if not count.text.isdecimal() or len(count.text) > 100:
            raise tokens.error("a whole number", count)
        role = self.role()
        if tokens.peek(1).kind in ("newline", "end") or not tokens.accept("."):
            return ConceptExpression(operator, (role, ConceptExpression("top")), (int(count.text),))
        with tokens.nested():
            return ConceptExpression(operator, (role, self._unary()), (int(count.text),))

    def _facet(self) -> tuple[str, Literal]:
        tokens, start = self.tokens, self.tokens.peek()
        facet = self.full_iri() if start.kind == "iri" else _FACETS.get(self.sign() or tokens.next().text)
        if not facet:
            raise tokens.error("a facet, such as ≥, <, length or pattern", start)
        start, bound = tokens.peek(), self.term()
        if not isinstance(bound, Literal):
            raise tokens.error("a literal", start)
        return facet, bound

    def _member(self) -> Ref | Literal:
        position, term = self.tokens.position(), self.term()
        if not isinstance(term, Ref | Literal):
            raise InputError("a nominal holds named individuals only", position)
        return term

    def role(self, what: str = "a property") -> Operand:
        tokens = self.tokens
        if tokens.peek(1).text == "(" and tokens.accept("inverse"):
            tokens.expect("(")
            role = self.ref(what)
            tokens.expect(")")
            return ConceptExpression("inverse", (role,))
        role = self.ref(what)
        return ConceptExpression("inverse", (role,)) if tokens.accept("⁻", "^-", "-") else role


def _joined(operator: str, operands: list[Operand]) -> Operand:
    return operands[0] if len(operands) == 1 else ConceptExpression(operator, tuple(operands))
