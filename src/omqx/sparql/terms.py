"""omqx's terms inside Oxigraph, and back.

Oxigraph keeps only the value of a literal, so that "07"^^xsd:int comes back as 7, and it takes only absolute
IRIs. A term that it would change or reject goes in *wrapped*, as one that it leaves alone. The functions here
unwrap it where an expression looks inside.
"""

from __future__ import annotations

import re
from collections.abc import Callable
from decimal import Context, Decimal
from typing import Any
from urllib.parse import quote, unquote

import pyoxigraph as ox

from omqx.model.literals import literal
from omqx.model.terms import OWL, XSD, Constant, Literal
from omqx.values.canonical import canonical

OWN = "urn:omqx:"
_WRAPPED = OWN + "wrapped:"
_PLACE = ox.NamedNode(OWN + "place")
_SMALL_INTEGER = re.compile(r"0|-?[1-9][0-9]{0,17}")
_INTEGER, _DECIMAL, _FLOAT, _DOUBLE = NUMERIC = [
    XSD + name for name in ("integer", "decimal", "float", "double")
]
_DIGITS = 18

RdfTerm = ox.NamedNode | ox.BlankNode | ox.Literal


class Terms:
    """`too_long` collects the numbers that an expression needed, and that Oxigraph cannot hold."""

    def __init__(self) -> None:
        self.too_long: list[str] = []
        self._nodes: dict[Constant, RdfTerm] = {}
        self._wrapped: dict[RdfTerm, Constant] = {}
        self._blanks: dict[RdfTerm, str] = {}
        self._spellings: list[list[RdfTerm]] = []

    def node(self, term: Constant) -> RdfTerm:
        if (node := self._nodes.get(term)) is None:
            node = self._nodes[term] = self._unchanged(term) or self._wrap(term)
        return node

    def is_wrapped(self, node: RdfTerm) -> bool:
        return node in self._wrapped

    def _unchanged(self, term: Constant) -> RdfTerm | None:
        try:
            if not isinstance(term, Literal):
                return None if term.startswith(_WRAPPED) else ox.NamedNode(term)
            node = _literal(term)
        except ValueError:
            return None
        if not term.datatype or (term.datatype == _INTEGER and _SMALL_INTEGER.fullmatch(term.lexical)):
            return node
        is_odd = term.datatype.startswith((_WRAPPED, OWL)) or _is_too_long(term)
        return None if is_odd or self._stored(node) != node else node

    def _wrap(self, term: Constant) -> RdfTerm:
        node: RdfTerm
        if isinstance(term, Literal):
            node = ox.Literal(
                term.lexical, datatype=ox.NamedNode(_WRAPPED + quote(f"{term.language}@{term.datatype}"))
            )
        else:
            node = ox.NamedNode(_WRAPPED + quote(term))
        self._wrapped[node] = term
        return node

    def _stored(self, node: RdfTerm) -> RdfTerm:
        (store := ox.Store()).add(ox.Quad(_PLACE, _PLACE, node))
        (found,) = store
        stored: RdfTerm = found.object
        return stored

    def term(self, node: RdfTerm) -> Constant:
        if type(node) is ox.NamedNode:
            return (
                unquote(node.value.removeprefix(_WRAPPED)) if node.value.startswith(_WRAPPED) else node.value
            )
        if type(node) is ox.Literal:
            return self._wrapped.get(node) or literal(node.value, node.datatype.value, node.language or "")
        return self._blanks.setdefault(node, f"_:n{len(self._blanks) + 1}")

    def value(self, node: RdfTerm) -> RdfTerm:
        """What to compute with."""
        term = self._wrapped.get(node)
        if not isinstance(term, Literal):
            return node
        if term.datatype == OWL + "rational" or _is_too_long(term):
            term = canonical(term)
            if term.datatype == OWL + "rational" or _is_too_long(term):
                self.too_long.append(term.lexical)
        try:
            return _literal(term)
        except ValueError:
            return node

    def key(self, node: RdfTerm) -> RdfTerm:
        """The same for all spellings of a value."""
        term = self.term(node)
        return self.node(canonical(term)) if isinstance(term, Literal) else node

    def _text(self, node: RdfTerm) -> RdfTerm | None:
        term = self.term(node)
        return (
            None
            if type(node) is ox.BlankNode
            else ox.Literal(term.lexical if isinstance(term, Literal) else term)
        )

    def _datatype(self, node: RdfTerm) -> RdfTerm | None:
        if isinstance(term := self._wrapped.get(node), Literal) and term.datatype:
            return self.node(term.datatype)
        return node.datatype if type(node) is ox.Literal else None

    def _typed(self, text: RdfTerm, datatype: RdfTerm) -> RdfTerm | None:
        lexical, iri = self.term(text), self.term(datatype)
        if (
            isinstance(lexical, Literal)
            and lexical == Literal(lexical.lexical)
            and type(datatype) is ox.NamedNode
        ):
            return self.node(literal(lexical.lexical, str(iri)))
        return None

    def _times(self, left: RdfTerm, right: RdfTerm) -> RdfTerm | None:
        """Oxigraph gives no product of decimals that needs rounding, such as (1/3) * 1.5."""
        if type(left) is not ox.Literal or type(right) is not ox.Literal:
            return None
        kind = NUMERIC[max(NUMERIC.index(left.datatype.value), NUMERIC.index(right.datatype.value))]
        if kind in (_FLOAT, _DOUBLE):
            text = repr(float(left.value) * float(right.value)).replace("inf", "INF").replace("nan", "NaN")
            return _literal(Literal(text, kind))
        exact = Context(prec=100)
        product = exact.multiply(Decimal(left.value), Decimal(right.value))
        product = exact.quantize(product, Decimal(10) ** -(_DIGITS if kind == _DECIMAL else 0))
        if _is_too_long(result := Literal(f"{product:f}", kind)):
            self.too_long.append(canonical(result).lexical)
        return _literal(result)

    def _as_spelled(self, chosen: RdfTerm, group: RdfTerm) -> RdfTerm:
        """MIN and MAX choose by value. This gives the member of the group that has the value."""
        members = self._spellings[int(group.value)]
        wanted = self._stored(chosen)
        same = (m for m in members if (self._stored(self.value(m)) if self.is_wrapped(m) else m) == wanted)
        return min(same, key=str, default=chosen)

    def functions(self) -> dict[ox.NamedNode, Callable[..., Any]]:
        functions: dict[str, Callable[..., RdfTerm | None]] = {
            "value": self.value,
            "key": self.key,
            "STR": self._text,
            "DATATYPE": self._datatype,
            "STRDT": self._typed,
            "times": self._times,
            "as-spelled": self._as_spelled,
        }
        return {ox.NamedNode(OWN + name): function for name, function in functions.items()}

    def aggregates(self) -> dict[ox.NamedNode, Callable[[], _Members]]:
        return {ox.NamedNode(OWN + "members"): lambda: _Members(self._spellings)}


class _Members:
    """An aggregate that keeps its group, and gives the number under which it does."""

    def __init__(self, groups: list[list[RdfTerm]]) -> None:
        self._number = len(groups)
        self._members: list[RdfTerm] = []
        groups.append(self._members)

    def accumulate(self, node: RdfTerm) -> None:
        self._members.append(node)

    def finish(self) -> RdfTerm:
        return ox.Literal(self._number)


def _literal(term: Literal) -> ox.Literal:
    if term.language:
        return ox.Literal(term.lexical, language=term.language)
    return ox.Literal(term.lexical, datatype=ox.NamedNode(term.datatype or XSD + "string"))


def _is_too_long(term: Literal) -> bool:
    """Oxigraph's integers have 64 bits, and its decimals 20 digits before the point and 18 after it."""
    if len(term.lexical) <= _DIGITS or (value := canonical(term)).datatype not in (_INTEGER, _DECIMAL):
        return False
    whole, _, fraction = value.lexical.lstrip("-").partition(".")
    if not whole.isdecimal():
        return False
    if term.datatype == _DECIMAL or fraction:
        return len(whole) > 20 or len(fraction) > _DIGITS
    return len(whole) > 19 or int(whole) >= 2**63
