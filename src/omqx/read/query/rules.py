"""Rule-style queries: `q(?x) :- attends(?x, ?y), Course(?y)`. Several rules with one head are a union."""

from __future__ import annotations

from omqx.errors import InputError
from omqx.model.terms import Var
from omqx.read.names import Names, Ref
from omqx.read.query.grammar import Parser
from omqx.read.query.patterns import WrittenAtom, WrittenBranch, WrittenQuery
from omqx.read.source import Source
from omqx.read.tokens import Token

INCLUDED, EQUIVALENT, IF = ("⊑", "<="), ("≡", "=="), (":-", "←")
AND, OR = ("⊓", "and", "&"), ("⊔", "or")
_JOINERS = {*INCLUDED, *EQUIVALENT, *IF, *AND, *OR, ",", "∧", "=", "!=", "≠"}


class RuleParser(Parser):
    """A statement ends with its line, unless a bracket is open or an operator joins it to the next."""

    def __init__(self, source: Source, names: Names) -> None:
        super().__init__(source, names)
        kept: list[Token] = []
        depth = 0
        for token in self.tokens.all:
            depth = max(0, depth + (token.text in ("(", "{")) - (token.text in (")", "}")))
            after_line_end = bool(kept) and kept[-1].kind == "newline"
            if token.kind == "newline" and (depth or not kept or after_line_end or kept[-1].text in _JOINERS):
                continue
            if after_line_end and token.text in _JOINERS and token.kind == "symbol":
                kept.pop()
            kept.append(token)
        self.tokens.all = kept

    def end_statement(self) -> None:
        tokens = self.tokens
        stop = tokens.accept(".", ";")
        if not (tokens.accept("\n") or stop or tokens.peek().kind == "end"):
            raise tokens.error("the end of the statement")

    def atom(self) -> WrittenAtom:
        tokens, position = self.tokens, self.tokens.position()
        if tokens.peek().text in ("not", "¬") and tokens.peek(1).text != "(":
            raise self.unsupported("negation")
        predicate = None if tokens.accept("⊤") else self.path()
        tokens.expect("(")
        terms = [] if tokens.peek().text == ")" else tokens.separated(self.term, ",")
        tokens.expect(")")
        return WrittenAtom(predicate, tuple(terms), position)

    def head(self) -> WrittenAtom:
        if self.tokens.peek(1).text in IF:
            return WrittenAtom(self.ref(), (), self.tokens.position())
        return self.atom()

    def body(self) -> tuple[WrittenAtom, ...]:
        self.tokens.expect(*IF)
        return tuple(self.tokens.separated(self.atom, ",", "∧"))


def as_query(rules: list[tuple[WrittenAtom, tuple[WrittenAtom, ...]]]) -> WrittenQuery:
    branches = []
    first = rules[0][0]
    for head, body in rules:
        if not (isinstance(head.predicate, Ref) and isinstance(first.predicate, Ref)):
            raise InputError("the head of a query is a name, such as q(?x)", head.position)
        if (head.predicate.text, len(head.terms)) != (first.predicate.text, len(first.terms)):
            raise InputError(
                f"the rules of a query need one head, and the first has {first.predicate.text} with "
                f"{len(first.terms)} arguments",
                head.position,
                "in a .omq file, start a DL-safe rule with the word `rule`",
            )
        variables = tuple(term for term in head.terms if isinstance(term, Var))
        if len(variables) < len(head.terms):
            raise InputError(
                "the head of a query holds variables only", head.position, "a variable starts with ?"
            )
        for variable in variables:
            if not any(variable in atom.terms for atom in body):
                raise InputError(f"?{variable.name} is in the head, but not in the body", head.position)
        branches.append(WrittenBranch(variables, body))
    return WrittenQuery(tuple(branches), first.position)


def parse_rules(source: Source, names: Names) -> WrittenQuery:
    parser = RuleParser(source, names)
    rules: list[tuple[WrittenAtom, tuple[WrittenAtom, ...]]] = []
    while parser.tokens.peek().kind != "end" or not rules:
        if parser.tokens.peek(1).text != "(" and parser.keyword("prefix", "@prefix"):
            parser.prefix_declaration()
            parser.tokens.accept(".")
            parser.tokens.accept("\n")
        else:
            if parser.tokens.peek(1).kind == "word":
                parser.keyword("query")
            rules.append((parser.head(), parser.body()))
            parser.end_statement()
    return as_query(rules)
