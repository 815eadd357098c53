"""SPARQL's triples, with their abbreviations spelled out."""

from __future__ import annotations

from itertools import count

from omqx.errors import Position
from omqx.model.query import Fresh
from omqx.model.terms import RDF, Var
from omqx.read.names import IRI, Names, Ref
from omqx.read.query.expressions import ExpressionParser
from omqx.read.query.patterns import WrittenPath, WrittenTerm
from omqx.read.query.tree import Call, Filter, GroupPattern, PatternElement, TriplePattern, Union
from omqx.read.source import Source

# What may follow triples with no dot between.
AFTER_TRIPLES = (".", "{", "}", "]", "optional", "minus", "filter", "bind", "values", "graph", "service")


class TripleParser(ExpressionParser):
    def __init__(self, source: Source, names: Names) -> None:
        super().__init__(source, names)
        self._anonymous = (Fresh(f"_:[{number}]") for number in count(1))

    def triples(self) -> list[PatternElement]:
        """Those of one subject."""
        found: list[PatternElement] = []
        subject = self._node(found)
        if not found or not self._at_end():
            self._properties(subject, found)
        if not self._at_end():
            raise self.tokens.error("'.' or '}'")
        return found

    def _at_end(self) -> bool:
        return self.tokens.peek().text.lower() in AFTER_TRIPLES

    def _node(self, found: list[PatternElement]) -> WrittenTerm:
        tokens = self.tokens
        if tokens.peek().text == "<":
            raise self.unsupported("a quoted triple")
        if tokens.accept("("):
            with tokens.nested():
                return self._collection(found)
        if not tokens.accept("["):
            return self.term()
        variable = next(self._anonymous)
        if not tokens.accept("]"):
            with tokens.nested():
                self._properties(variable, found)
            tokens.expect("]")
        return variable

    def _collection(self, found: list[PatternElement]) -> WrittenTerm:
        position, items = self.tokens.position(), []
        while not self.tokens.accept(")"):
            items.append(self._node(found))
        rest: WrittenTerm = _rdf("nil", position)
        for item in reversed(items):
            cell = next(self._anonymous)
            found.append(TriplePattern(cell, _rdf("first", position), item, position))
            found.append(TriplePattern(cell, _rdf("rest", position), rest, position))
            rest = cell
        return rest

    def _properties(self, subject: WrittenTerm, found: list[PatternElement]) -> None:
        tokens = self.tokens
        while True:
            position = tokens.position()
            excluded = self._excluded() if tokens.accept("!") else None
            predicate: WrittenPath | Ref | Var | None = None
            if excluded is None:
                predicate = self.variable() if tokens.peek().kind == "variable" else self.path()
            for target in tokens.separated(lambda: self._node(found), ","):
                if predicate is None:
                    found.append(self._by_any_other(subject, excluded or {}, target, position))
                else:
                    found.append(TriplePattern(subject, predicate, target, position))
            if not tokens.accept(";"):
                return
            while tokens.accept(";"):
                pass
            if self._at_end():
                return

    def _excluded(self) -> dict[bool, list[str]]:
        """The properties after `!`, by whether they have a `^`."""
        excluded: dict[bool, list[str]] = {}

        def one() -> None:
            backwards, ref = bool(self.tokens.accept("^")), self.property_name()
            excluded.setdefault(backwards, []).append(self.resolver.any_property(ref))

        if self.tokens.accept("("):
            self.tokens.separated(one, "|")
            self.tokens.expect(")")
        else:
            one()
        if self.tokens.peek().text in ("/", "|", "*", "+", "?"):
            raise self.unsupported("a negated property set (!) in a longer path")
        return excluded

    def _by_any_other(
        self, subject: WrittenTerm, excluded: dict[bool, list[str]], target: WrittenTerm, position: Position
    ) -> Union:
        """`?x !:r ?y` is `?x ?p ?y FILTER(?p NOT IN (:r))`."""
        groups = []
        for backwards, iris in excluded.items():
            start, end = (target, subject) if backwards else (subject, target)
            other = next(self._anonymous)
            groups.append(
                GroupPattern(
                    (TriplePattern(start, other, end, position), Filter(Call("NOT IN", (other, *iris))))
                )
            )
        return Union(tuple(groups))

    def property_name(self) -> Ref:
        position = self.tokens.position()
        return _rdf("type", position) if self.tokens.accept("a") else self.ref("a property")


def _rdf(name: str, position: Position) -> Ref:
    return Ref(RDF + name, IRI, position)
