"""A query with operators, or with several tables: its result, and how far that can be trusted."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple

from omqx.decide.verdict import Verdict
from omqx.errors import RefusedError
from omqx.knowledge import coverage
from omqx.knowledge.base import KnowledgeBase
from omqx.model.facts import Facts
from omqx.model.query import Query
from omqx.model.terms import Constant, Var, is_blank
from omqx.normal.form import Gap
from omqx.read.query.patterns import QueryResolver, branch_of
from omqx.read.query.tree import GroupPattern, PatternElement, Template, is_written
from omqx.runtime import process
from omqx.sparql import notes
from omqx.sparql.parts import Either, PatternPart, Reading, Readings, all_of
from omqx.sparql.pattern import is_pattern, parts_in
from omqx.sparql.planner import SparqlPlanner, Use
from omqx.sparql.solutions import Solution, Solutions
from omqx.sparql.tables import Asked
from omqx.sparql.triples import TripleReader


class _Found(NamedTuple):
    """The rows of a table, with `undecided` and `gaps` as in a verdict."""

    under: str | None
    rows: list[Solution]
    undecided: list[Solution] | None
    gaps: list[Gap]


class SparqlPlan:
    """A query whose operators work on the certain answers of its patterns."""

    def __init__(self, planner: SparqlPlanner) -> None:
        self._planner = planner
        self._select = planner.planned
        self._position = planner.sparql.position

    @property
    def variables(self) -> list[str]:
        if self._planner.sparql.template is not None:
            return ["subject", "predicate", "object"]
        return [column.name for column in self._select.columns]

    @property
    def beyond_triples(self) -> list[str]:
        """The operators, and the tables that do not come from the reasoner."""
        tables = filter(None, (use.table.about for use in self._planner.uses))
        return list(dict.fromkeys([*self._planner.operators, *tables]))

    def pattern(self) -> tuple[Query, list[str]]:
        """What `translate`, `explain` and `--possible` work on, and the operators that this leaves out.

        Those may only lose rows or their order, since a program must have no false answer. Raises
        RefusedError if no one query can stand for the patterns.
        """
        planner = self._planner
        left_out = self.beyond_triples
        query = planner.only_query()
        if query and {*planner.operators} <= {"ORDER BY"}:
            return query, left_out
        if not planner.operators and (query := self._without_annotations()):
            return query, left_out
        what = ", ".join(left_out) or "a pattern that leaves a variable unbound or needs a join"
        raise RefusedError(
            f"only `omqx answer` can apply {what}. A program holds one union of conjunctive queries",
            self._position,
            "ask about the pattern alone, and apply the rest to its answers",
        )

    def _required(self) -> list[PatternPart]:
        """What every row must match. A name of both a property and an annotation is taken as the first."""
        reader = TripleReader(self._planner.names, self._planner.sparql.named, annotations=False)
        return parts_in(list(_patterns_in(self._planner.sparql.select.where)), reader, self._position)

    def _query(self, readings: list[Reading], columns: Iterable[Var]) -> Query:
        head = tuple(column for column in columns if all(column in reading.terms for reading in readings))
        branches = tuple(branch_of(head, reading.conditions) for reading in readings)
        return Query(tuple(v.name for v in head), branches, self._planner.named_variables, self._position)

    def _without_annotations(self) -> Query | None:
        parts = self._required()
        plain = [part for part in parts if isinstance(part, Readings) and not (part.has_tags or part.by_name)]
        query = self._query(all_of(plain, self._position).all, self._select.columns)
        return query if plain == parts and list(query.variables) == self.variables else None

    def about(self, cells: Mapping[str, str]) -> Query | None:
        """The query to explain a row by: the triples about individuals that it must match, if there are any.

        `cells` has what was typed for each variable. The classes and properties among them are filled in.
        """
        names, given = self._planner.names, {Var(name): text for name, text in cells.items()}
        resolver, kept = QueryResolver(names), []

        def fits(reading: Reading) -> bool:
            return all(
                variable in given and resolver.anything(names.ref_for(given[variable])) == iri
                for variable, iri in reading.tags.items()
            )

        for part in self._required():
            # Of a variable as the property, the first way holds the object and data properties.
            if isinstance(part, Either) and isinstance(first := part.ways[0][0], Readings) and first.has_tags:
                part = first
            if isinstance(part, Readings) and (fitting := list(filter(fits, part.all))):
                kept.append(Readings(fitting))
        columns = (column for column in self._select.columns if column in given)
        return self._query(all_of(kept, self._position).all, columns) if kept else None

    def evaluate(self, kb: KnowledgeBase) -> Solutions:
        """Asks `kb.decide` about each pattern, and applies the operators."""
        planner, is_graph = self._planner, self._planner.sparql.template is not None
        if newcomers := notes.newcomers(planner):
            kb = kb.with_more(facts=Facts(individuals=newcomers))
        asked = _ask(kb, planner.uses)
        if any(verdict.answers is None for verdict in asked.values()):
            return Solutions(self.variables, None, graph=is_graph)
        found = [_find(kb, use, asked) for use in planner.uses]
        doubtful = [table for table in found if table.undecided != []]
        warnings = [*notes.warnings_of(planner, kb), *self._allow(kb, doubtful)]
        sources: list[Verdict | _Found] = [*asked.values(), *found]
        gaps = list(dict.fromkeys(gap for source in sources for gap in source.gaps))
        rows = self._applied(kb, [table.rows for table in found])
        undecided: list[Solution] | None = []
        if any(source.undecided is None for source in sources) or (
            doubtful and (planner.sliced or any(table.under for table in doubtful))
        ):
            undecided = None
        elif doubtful:
            # More rows in these tables only add to the result, so it lies between the two bounds.
            upper = self._applied(kb, [table.rows + (table.undecided or []) for table in found])
            undecided = list(set(upper).difference(rows))
        ordered = bool(self._select.order) and not is_graph
        return Solutions(self.variables, rows, undecided, gaps, warnings, ordered, is_graph)

    def _allow(self, kb: KnowledgeBase, doubtful: list[_Found]) -> list[str]:
        """Refuses negation and counting over rows that may be missing. With `--force` it warns."""
        table = next((table for table in doubtful if table.under), None)
        if not table:
            return []
        doubt = f"the answers that {table.under} works on may not be complete, so it could give false rows"
        if kb.options.force:
            return [doubt]
        causes = coverage.summary(coverage.with_gaps(kb.losses, table.gaps))
        raise RefusedError(
            "\n  ".join([doubt + ":" * bool(causes), *causes]),
            self._position,
            "ask for the rows themselves, or use --force to go on anyway",
        )

    def _applied(self, kb: KnowledgeBase, tables: list[list[Solution]]) -> list[Solution]:
        """In a child process, since nothing else can stop Oxigraph in the middle of a join."""
        from omqx.sparql.operators import OperatorInput, apply_operators

        select, sparql = self._select, self._planner.sparql
        if not select.columns and sparql.template is None:
            select = select._replace(limit=1 if select.limit is None else min(1, select.limit))
        job = OperatorInput(select, tables, sparql.base)
        rows, too_long = process.call("Oxigraph", apply_operators, job, kb.reasoner.deadline)
        if too_long:
            raise RefusedError(
                f"{too_long[0][:60]} has more digits than an expression can compute with: 64 bits for an "
                "integer, and 18 places for a decimal",
                self._position,
                "compute with xsd:double(STR(?v))",
            )
        return rows if sparql.template is None else _constructed(sparql.template, select.columns, rows)


def _patterns_in(group: GroupPattern) -> Iterator[PatternElement]:
    for element in group.elements:
        if is_pattern(element):
            yield element
        elif isinstance(element, GroupPattern):
            yield from _patterns_in(element)


def _ask(kb: KnowledgeBase, uses: Sequence[Use]) -> dict[Query | None, Verdict]:
    """Each different query once. If there is none, the input must still be consistent."""
    queries = [query for use in uses if isinstance(use.table, Asked) for query in use.table.queries()]
    asked: dict[Query | None, Verdict] = {}
    for query in dict.fromkeys(queries) or [None]:
        asked[query] = kb.decide(query)
        if asked[query].answers is None:
            break
    return asked


def _find(kb: KnowledgeBase, use: Use, asked: Mapping[Query | None, Verdict]) -> _Found:
    table, columns, under = use
    whole, *branches = [asked[q] for q in table.queries()] if isinstance(table, Asked) else [table.decide(kb)]
    # Sorted, so that SAMPLE and GROUP_CONCAT give the same on every run.
    rows: list[Solution] = sorted(set(table.matches(whole.answers or (), columns)), key=repr)
    if not isinstance(table, Asked):  # A blank node may have a label, but is never an answer.
        rows = [row for row in rows if not any(isinstance(cell, str) and is_blank(cell) for cell in row)]
    if branches:
        # As in SPARQL, a row counts once for each branch that it answers. One found by cases counts once.
        times: Counter[Solution] = Counter(
            r for b in branches for r in table.matches(b.answers or (), columns)
        )
        rows = [row for row in rows for _ in range(max(1, times[row]))]
    gaps = [gap for verdict in (whole, *branches) for gap in verdict.gaps]
    if whole.undecided is None or not all(branch.complete for branch in branches):
        return _Found(under, rows, None, gaps)
    return _Found(under, rows, list(table.matches(whole.undecided, columns)), gaps)


def _constructed(template: Template, columns: Sequence[Var], rows: Iterable[Solution]) -> list[Solution]:
    """A blank node of the template is a new one for each row. What would be no triple is left out."""
    triples: set[Solution] = set()
    blanks = [
        term for triple in template for term in triple if isinstance(term, Var) and not is_written(term)
    ]
    blanks = list(dict.fromkeys(blanks))
    for number, row in enumerate(sorted(rows, key=repr)):
        values: dict[Var, Constant | None] = dict(zip(columns, row, strict=True))
        values |= {blank: f"_:b{number * len(blanks) + index + 1}" for index, blank in enumerate(blanks)}
        for triple in template:
            subject, predicate, target = (values[term] if isinstance(term, Var) else term for term in triple)
            if isinstance(subject, str) and isinstance(predicate, str) and not is_blank(predicate):
                triples.update([(subject, predicate, target)] * (target is not None))
    return list(triples)
