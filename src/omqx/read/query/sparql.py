"""SPARQL 1.1 queries. What would need a network, a named graph or an update is refused here."""

from __future__ import annotations

from itertools import count

from omqx.errors import InputError, Position, RefusedError
from omqx.model.query import Fresh
from omqx.model.terms import Constant, Var
from omqx.read.names import Names, Ref
from omqx.read.query.patterns import WrittenPath, WrittenTerm
from omqx.read.query.tree import (
    AGGREGATES,
    Bind,
    Call,
    Expression,
    Filter,
    GroupPattern,
    InlineData,
    Minus,
    Optional,
    Ordering,
    PatternElement,
    Select,
    Sparql,
    Template,
    TriplePattern,
    Union,
    bound_by,
    is_written,
)
from omqx.read.query.triples import TripleParser
from omqx.read.source import Source

_UPDATES = ("insert", "delete", "load", "clear", "drop", "create", "with", "copy", "move", "add")
_REFUSED = {
    **dict.fromkeys(_UPDATES, "omqx answers queries, and makes no updates"),
    "service": "omqx never uses the network",
    "from": "a query sees the files that were loaded; name others with --data",
    "graph": "all loaded files are one graph",
    "describe": "ask for CONSTRUCT WHERE { :it ?p ?o }",
}
_LARGEST_LIMIT = 2**62


def parse_sparql(source: Source, names: Names) -> Sparql:
    return _Sparql(source, names).query()


class _Sparql(TripleParser):
    def __init__(self, source: Source, names: Names) -> None:
        super().__init__(source, names)
        self._keys = (Fresh(f"_key{number}") for number in count(1))

    def query(self) -> Sparql:
        tokens = self.tokens
        while tokens.peek().text.lower() in ("prefix", "base"):
            if tokens.next().text.lower() == "base":
                self.base = self.full_iri()
            else:
                self.prefix_declaration()
        position, template = tokens.position(), None
        self._refuse()
        if self.keyword("ask"):
            select = self._solutions(Select((), self._where()))
        elif self.keyword("construct"):
            select, template = self._construct()
        else:
            select = self._select()
        tokens.expect_kind("end", "the end of the query")
        return Sparql(select, template, frozenset(self.named), self.base, position)

    def _refuse(self) -> None:
        token = self.tokens.peek()
        if token.kind == "word" and (word := token.text.lower()) in _REFUSED:
            raise RefusedError(f"{word.upper()} is not supported", self.tokens.position(), _REFUSED[word])

    def _where(self) -> GroupPattern:
        self._refuse()
        self.keyword("where")
        return self.group()

    def _select(self) -> Select:
        tokens, position, start = self.tokens, self.tokens.position(), self.tokens.index
        if not self.keyword("select"):
            raise tokens.error("SELECT, ASK or CONSTRUCT")
        distinct = self.keyword("distinct", "reduced")
        everything = bool(tokens.accept("*"))
        columns, computed = [], []
        self.may_aggregate = True
        while not everything and (tokens.peek().kind == "variable" or tokens.peek().text == "("):
            if tokens.peek().text == "(":
                computed.append(self._assignment())
            columns.append(computed[-1].variable if tokens.peek(-1).text == ")" else self.variable())
        if not (everything or columns):
            raise tokens.error("variables, (… AS ?name) or *")
        select = Select(tuple(dict.fromkeys(columns)), self._where(), tuple(computed), distinct)
        select = self._solutions(select)
        if everything:
            bound = _in_scope(select)
            written = (Var(t.text[1:]) for t in tokens.all[start : tokens.index] if t.kind == "variable")
            select = select._replace(columns=tuple(dict.fromkeys(v for v in written if v in bound)))
        _check_columns(select, position)
        return select

    def _assignment(self) -> Bind:
        self.tokens.expect("(")
        expression = self.expression()
        if not self.keyword("as"):
            raise self.tokens.error("AS")
        variable = self.variable()
        self.tokens.expect(")")
        return Bind(expression, variable)

    def _construct(self) -> tuple[Select, Template]:
        self._refuse()
        position, short = self.tokens.position(), self.keyword("where")
        written = self.group()
        template = []
        for triple in written.elements:
            if not isinstance(triple, TriplePattern) or isinstance(
                predicate := triple.predicate, WrittenPath
            ):
                raise InputError("the template of CONSTRUCT holds only triples, with no paths", position)
            template.append((self._made(triple.subject), self._made(predicate), self._made(triple.object)))
        select = self._solutions(Select((), written if short else self._where()))
        used = (term for triple in template for term in triple if isinstance(term, Var))
        select = select._replace(columns=tuple(dict.fromkeys(filter(is_written, used))))
        _check_columns(select, position)
        return select, tuple(template)

    def _made(self, term: WrittenTerm) -> Var | Constant:
        return self.resolver.anything(term) if isinstance(term, Ref) else term

    def _solutions(self, select: Select) -> Select:
        """Reads the modifiers after a WHERE."""
        if self._by("group"):
            keys = [self._key()]
            while self.tokens.peek().kind == "variable" or self.at_constraint():
                keys.append(self._key())
            # GROUP BY (e AS ?v) is BIND(e AS ?v) and then GROUP BY ?v.
            where = select.where
            for key in (key for key in keys if key.expression != key.variable):
                where = GroupPattern((where, self._checked(key, [where])))
            select = select._replace(where=where, grouping=tuple(key.variable for key in keys))
        self.may_aggregate = True
        if self.keyword("having"):
            while not select.having or self.at_constraint():
                select = select._replace(having=(*select.having, self.constraint()))
        if self._by("order"):
            while not select.order or self.tokens.peek().kind == "variable" or self.at_constraint():
                select = select._replace(order=(*select.order, self._ordering()))
        self.may_aggregate = False
        if self.keyword("limit"):
            select = select._replace(limit=self._amount())
        if self.keyword("offset"):
            select = select._replace(offset=self._amount())
        if select.limit is None and self.keyword("limit"):
            select = select._replace(limit=self._amount())
        if not self.keyword("values"):
            return select
        if select.grouping or select.aggregates:
            return select._replace(trailing=self._values())
        return select._replace(where=GroupPattern((select.where, self._values())))

    def _by(self, word: str) -> bool:
        found = self.keyword(word)
        if found and not self.keyword("by"):
            raise self.tokens.error("BY")
        return found

    def _key(self) -> Bind:
        self.may_aggregate = False
        bracketed = self.tokens.accept("(")
        if bracketed:
            expression = self.expression()
        else:
            expression = self.variable() if self.tokens.peek().kind == "variable" else self.constraint()
        name = expression if isinstance(expression, Var) else next(self._keys)
        if bracketed:
            name = self.variable() if self.keyword("as") else name
            self.tokens.expect(")")
        return Bind(expression, name)

    def _ordering(self) -> Ordering:
        descending = self.tokens.peek().text.lower() == "desc"
        self.keyword("asc", "desc")
        is_variable = self.tokens.peek().kind == "variable"
        return Ordering(self.variable() if is_variable else self.constraint(), descending)

    def _amount(self) -> int:
        token = self.tokens.next()
        if not (token.kind == "number" and token.text.isdigit()):
            raise self.tokens.error("a whole number", token)
        return min(int(token.text.lstrip("0")[:30] or 0), _LARGEST_LIMIT)

    def group(self) -> GroupPattern:
        tokens, before = self.tokens, self.may_aggregate
        elements: list[PatternElement] = []
        self.may_aggregate = False
        tokens.expect("{")
        with tokens.nested():
            if tokens.peek().text.lower() == "select":
                elements.append(self._select())
                tokens.expect("}")
            else:
                while not tokens.accept("}"):
                    elements += self._elements(elements)
                    tokens.accept(".")
        self.may_aggregate = before
        return GroupPattern(tuple(elements))

    def _elements(self, before: list[PatternElement]) -> list[PatternElement]:
        if self.tokens.peek().text.lower() in ("service", "graph"):
            self._refuse()
        if self.tokens.peek().text == "{":
            groups = [self.group()]
            while self.keyword("union"):
                groups.append(self.group())
            return [Union(tuple(groups)) if len(groups) > 1 else groups[0]]
        if self.keyword("optional"):
            return [Optional(self.group())]
        if self.keyword("minus"):
            return [Minus(self.group())]
        if self.keyword("filter"):
            return [Filter(self.constraint())]
        if self.keyword("bind"):
            return [self._checked(self._assignment(), before)]
        return [self._values()] if self.keyword("values") else self.triples()

    def _checked(self, bind: Bind, before: list[PatternElement]) -> Bind:
        if any(bind.variable in bound_by(element) for element in before):
            position = self.tokens.position(self.tokens.peek(-2))
            raise InputError(f"?{bind.variable.name} has a value already, and AS needs a new name", position)
        return bind

    def _values(self) -> InlineData:
        tokens, position = self.tokens, self.tokens.position()

        def cell() -> Constant | None:
            return None if self.keyword("undef") else self.constant()

        bracketed = tokens.accept("(")
        columns = [] if bracketed else [self.variable()]
        while bracketed and not tokens.accept(")"):
            columns.append(self.variable())
        if len(set(columns)) < len(columns):
            raise InputError("VALUES names a variable twice", position)
        rows = []
        tokens.expect("{")
        while not tokens.accept("}"):
            if bracketed:
                tokens.expect("(")
            rows.append(tuple(cell() for _ in columns))
            if bracketed:
                tokens.expect(")")
        return InlineData(tuple(columns), tuple(rows))


def _in_scope(select: Select) -> set[Var]:
    return bound_by(select.where).union(select.trailing.columns if select.trailing else ())


def _check_columns(select: Select, position: Position) -> None:
    bound, known = _in_scope(select), set(select.grouping)
    grouped = bool(select.grouping or select.aggregates)

    def check_grouped(expression: Expression) -> None:
        if grouped and isinstance(expression, Var) and expression not in known:
            hint = f"add it to GROUP BY, or select (SAMPLE(?{expression.name}) AS …)"
            raise InputError(f"?{expression.name} is selected, but is not grouped", position, hint)
        if isinstance(expression, Call) and expression.name not in AGGREGATES:
            for argument in expression.arguments:
                check_grouped(argument)

    for expression, variable in select.computed:
        if variable in bound:
            raise InputError(f"?{variable.name} has a value already, and AS needs a new name", position)
        check_grouped(expression)
        bound.add(variable)
        known.add(variable)
    for variable in select.columns:
        if variable not in bound:
            raise InputError(f"?{variable.name} is selected, but is not in the pattern", position)
        check_grouped(variable)
