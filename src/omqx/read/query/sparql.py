"""SPARQL: SELECT and ASK over basic graph patterns, with UNION and property paths."""

from __future__ import annotations

from itertools import count

from omqx import limits
from omqx.errors import InputError, RefusedError
from omqx.model.terms import RDF, Var
from omqx.read.names import IRI, Names, Ref
from omqx.read.query.grammar import Parser
from omqx.read.query.patterns import WrittenAtom, WrittenBranch, WrittenQuery, WrittenTerm
from omqx.read.source import Source

_AFTERWARDS = "apply it to the result, which is sorted and has no duplicates"
_UNSUPPORTED = {
    **dict.fromkeys(("construct", "describe", "insert", "delete", "load", "clear", "drop", "create", "with")),
    **dict.fromkeys(("graph", "service", "bind", "values", "filter", "from", "having")),
    **dict.fromkeys(("optional", "minus"), "what is absent from one model may be present in another"),
    **dict.fromkeys(("group", "order", "limit", "offset"), _AFTERWARDS),
}

Union = list[list[WrittenAtom]]


def parse_sparql(source: Source, names: Names) -> WrittenQuery:
    return _Sparql(source, names).query()


class _Sparql(Parser):
    def __init__(self, source: Source, names: Names) -> None:
        super().__init__(source, names, sparql=True)
        self._anonymous = (Var(f"_:[{number}]") for number in count(1))

    def query(self) -> WrittenQuery:
        tokens = self.tokens
        while tokens.peek().text.lower() in ("prefix", "base"):
            if tokens.next().text.lower() == "base":
                self.base = self.full_iri()
            else:
                self.prefix_declaration()
        position = tokens.position()
        self.refuse_keyword()
        selected = [] if self.keyword("ask") else self.selection()
        self.refuse_keyword()
        self.keyword("where")
        union = self.group()
        self.refuse_keyword()
        tokens.expect_kind("end", "the end of the query")
        bound = [{term for atom in atoms for term in atom.terms} for atoms in union]
        if selected is None:
            names = (token.text[1:] for token in tokens.all if token.kind == "variable")
            selected = list(map(Var, dict.fromkeys(names)))
        for variable in selected:
            if not any(variable in terms for terms in bound):
                raise InputError(f"?{variable.name} is selected, but is not in the pattern", position)
            if not all(variable in terms for terms in bound):
                message = f"?{variable.name} is selected, but a branch of the UNION leaves it unbound"
                raise RefusedError(message, position, "select only the variables that every branch has")
        return WrittenQuery(tuple(WrittenBranch(tuple(selected), tuple(atoms)) for atoms in union), position)

    def selection(self) -> list[Var] | None:
        """None for `*`."""
        tokens = self.tokens
        if not self.keyword("select"):
            raise tokens.error("SELECT or ASK")
        self.keyword("distinct", "reduced")
        if tokens.accept("*"):
            return None
        variables = []
        while tokens.peek().kind == "variable":
            variables.append(Var(tokens.next().text[1:]))
        if tokens.peek().text == "(" or tokens.peek(1).text == "(":
            name = tokens.peek(1 if tokens.peek().text == "(" else 0).text.upper()
            raise self.unsupported(f"an expression or aggregate in SELECT ({name})", _AFTERWARDS)
        if not variables:
            raise tokens.error("variables or *")
        return list(dict.fromkeys(variables))

    def refuse_keyword(self) -> None:
        token = self.tokens.peek()
        if token.kind == "word" and (word := token.text.lower()) in _UNSUPPORTED:
            name = word.upper() + " BY" * (word in ("group", "order"))
            if word == "filter" and self.tokens.peek(1).text.lower() in ("not", "exists"):
                name += " NOT EXISTS" if self.tokens.peek(1).text.lower() == "not" else " EXISTS"
            raise self.unsupported(name, _UNSUPPORTED[word])

    def group(self) -> Union:
        tokens = self.tokens
        union: Union = [[]]
        tokens.expect("{")
        with tokens.nested():
            while not tokens.accept("}"):
                self.refuse_keyword()
                if tokens.peek().text.lower() == "select":
                    raise self.unsupported("a subquery (a SELECT inside a pattern)")
                if tokens.peek().text == "{":
                    part = self.group()
                    while self.keyword("union"):
                        part += self.group()
                else:
                    part = [self.triples()]
                    self.refuse_keyword()
                    if tokens.peek().text not in (".", "{", "}"):
                        raise tokens.error("'.' or '}'")
                tokens.accept(".")
                limits.check_branches(len(union) * len(part), tokens.position())
                union = [before + after for before in union for after in part]
        return union

    def triples(self) -> list[WrittenAtom]:
        atoms: list[WrittenAtom] = []
        subject = self.node(atoms)
        if not atoms or self.tokens.peek().text not in (".", "}"):
            self.properties(subject, atoms)
        return atoms

    def node(self, atoms: list[WrittenAtom]) -> WrittenTerm:
        tokens = self.tokens
        if tokens.peek().text in ("(", "<"):
            raise self.unsupported("an RDF collection" if tokens.peek().text == "(" else "a quoted triple")
        if not tokens.accept("["):
            return self.term()
        variable = next(self._anonymous)
        if not tokens.accept("]"):
            with tokens.nested():
                self.properties(variable, atoms)
            tokens.expect("]")
        return variable

    def properties(self, subject: WrittenTerm, atoms: list[WrittenAtom]) -> None:
        tokens = self.tokens
        while True:
            if tokens.peek().kind == "variable":
                raise self.unsupported("a variable as the property")
            position, path = tokens.position(), self.path()
            is_type = isinstance(path, Ref) and self.names.datatype(path) == RDF + "type"
            while True:
                if is_type and (tokens.peek().kind in ("variable", "blank") or tokens.peek().text == "["):
                    raise self.unsupported("a variable or blank node as the class")
                if is_type:
                    atoms.append(WrittenAtom(self.ref("a class"), (subject,), position))
                else:
                    atoms.append(WrittenAtom(path, (subject, self.node(atoms)), position))
                if not tokens.accept(","):
                    break
            if not tokens.accept(";"):
                return
            while tokens.accept(";"):
                pass
            self.refuse_keyword()
            if tokens.peek().text in (".", "}", "]", "{"):
                return

    def property_name(self) -> Ref:
        position = self.tokens.position()
        return Ref(RDF + "type", IRI, position) if self.tokens.accept("a") else self.ref("a property")
