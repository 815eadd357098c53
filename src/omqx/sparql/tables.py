"""Where the rows of a pattern come from."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace

from omqx.decide.verdict import Verdict
from omqx.knowledge.base import KnowledgeBase
from omqx.model.query import Query
from omqx.model.terms import Constant, Literal, Row, Term, Var
from omqx.values.canonical import canonical


class Table(ABC):
    """Rows with a cell for each of `terms`. Only the rows that match the terms count.

    `about` says what a program cannot give, and is None if a program can.
    """

    terms: tuple[Term, ...]
    about: str | None = None

    @property
    def variables(self) -> set[Var]:
        return {term for term in self.terms if isinstance(term, Var)}

    @abstractmethod
    def decide(self, kb: KnowledgeBase) -> Verdict: ...

    def matches(self, rows: Iterable[Row], columns: Sequence[Var]) -> list[Row]:
        """Literals match by value."""
        terms = self.terms
        if terms == tuple(columns):
            return list(rows)
        fixed = [(index, _value(term)) for index, term in enumerate(terms) if not isinstance(term, Var)]
        repeats = [(index, terms.index(term)) for index, term in enumerate(terms) if term in terms[:index]]
        wanted = [terms.index(column) for column in columns]
        return [
            tuple([row[index] for index in wanted])
            for row in rows
            if all(_value(row[index]) == value for index, value in fixed)
            and all(row[index] == row[first] for index, first in repeats)
        ]


def _value(term: Constant) -> Constant:
    return canonical(term) if isinstance(term, Literal) else term


class Asked(Table):
    """The certain answers of a query. If it is `counted`, a row comes once for each of its branches."""

    def __init__(self, terms: tuple[Var, ...], query: Query, counted: bool) -> None:
        self.terms = terms
        self.query = query
        self.counted = counted

    def decide(self, kb: KnowledgeBase) -> Verdict:
        return kb.decide(self.query)

    def queries(self) -> list[Query]:
        """The query, and then each branch that must be asked alone."""
        branches = self.query.branches if self.counted else ()
        return [self.query, *(replace(self.query, branches=(branch,)) for branch in branches)]


class Listed(Table):
    """What the files say in so many words, such as labels and declarations."""

    def __init__(self, terms: tuple[Term, ...], rows: Callable[[], Iterable[Row]], about: str) -> None:
        self.terms = terms
        self.about = about
        self._rows = rows

    def decide(self, kb: KnowledgeBase) -> Verdict:
        return Verdict(set(self._rows()), None if kb.losses else frozenset())


class Reached(Table):
    """The ends of paths along the rows of `steps`. Each of `everything` has a path of length zero."""

    def __init__(
        self,
        terms: tuple[Term, Term],
        steps: Sequence[tuple[Table, tuple[Var, Var]]],
        many: bool,
        everything: Callable[[], Iterable[Constant]],
    ) -> None:
        self.terms = terms
        self.about = steps[0][0].about
        self._steps = steps
        self._many = many
        self._everything = everything

    def decide(self, kb: KnowledgeBase) -> Verdict:
        start, end = self.terms
        backwards = isinstance(start, Var) and not isinstance(end, Var)
        verdicts = [table.decide(kb) for table, _ in self._steps]
        after: dict[Constant, list[Constant]] = {}
        for (table, ends), verdict in zip(self._steps, verdicts, strict=True):
            for one, other in table.matches(verdict.answers or (), ends[::-1] if backwards else ends):
                after.setdefault(one, []).append(other)
        first = end if backwards else start
        rows: set[Row] = {(name, name) for name in self._everything()}
        for origin in after if isinstance(first, Var) else [first]:
            kb.reasoner.deadline.check()
            seen = set(queue := list(after.get(origin, ())))
            for node in queue if self._many else ():
                queue += (new := set(after.get(node, ())) - seen)
                seen |= new
            rows.update((node, origin) if backwards else (origin, node) for node in seen)
        complete = all(verdict.complete for verdict in verdicts)
        return Verdict(rows, frozenset() if complete else None, [gap for v in verdicts for gap in v.gaps])
