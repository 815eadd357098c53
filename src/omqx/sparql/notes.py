"""What a user should know about the result of a query with operators."""

from __future__ import annotations

from collections.abc import Iterator

from omqx.knowledge.base import KnowledgeBase
from omqx.knowledge.warnings import warnings_about
from omqx.model.concepts import All, And, AtLeast, Concept, HasSelf, HasValue, Name, Not, Or, Some
from omqx.model.query import ClassAtom, Query, RoleAtom, properties_in
from omqx.model.terms import Var
from omqx.read.query.patterns import QueryResolver
from omqx.read.query.tree import Bind, everything_in, is_written
from omqx.results.naming import display_names
from omqx.rules.predicates import BLANK
from omqx.sparql.planner import TOP_ROWS, SparqlPlanner
from omqx.sparql.tables import Asked

_MOST_LISTED = 4


def newcomers(planner: SparqlPlanner) -> list[str]:
    """Names in VALUES that stand for an individual in a pattern, and that no file has. They are named too."""
    in_patterns = {
        column
        for table in (use.table for use in planner.uses if isinstance(use.table, Asked))
        for column, term in zip(table.terms, table.query.branches[0].head, strict=True)
        if isinstance(term, Var)
    }
    cells = {
        cell
        for columns, rows in planner.values
        for row in rows
        for column, cell in zip(columns, row, strict=True)
        if column in in_patterns and isinstance(cell, str)
    }
    return QueryResolver(planner.names).unknown(cells)


def warnings_of(planner: SparqlPlanner, kb: KnowledgeBase) -> Iterator[str]:
    asked = [(use, use.table.query) for use in planner.uses if isinstance(use.table, Asked)]
    for _, query in asked:
        yield from warnings_about(kb, query)
    for iri in QueryResolver(planner.names).unknown(planner.sparql.named):
        yield f"the query names <{iri}>, which no loaded file mentions"
    yield from (f"nothing binds ?{variable.name}" for variable in _never_bound(planner))
    operators: dict[str, None] = {}
    still_open: set[str] = set()
    for use, query in asked:
        if use.under not in (None, TOP_ROWS) and (found := _predicates(query) - kb.closed.keys()):
            operators[str(use.under)] = None
            still_open |= found
    if still_open:
        shown = display_names(still_open, planner.names.label, planner.names.prefixed, quoted=True)
        names = _listed(sorted(shown.values()))
        yield (
            f"{_listed(list(operators))} see{'s' * (len(operators) == 1)} only what is certain, and "
            f"{names} {'is' if len(still_open) == 1 else 'are'} open, so more may be true; "
            "use --closed for a predicate that the data lists in full"
        )
    hidden = {column for use, _ in asked for column in use.columns} - set(planner.sparql.select.columns)
    if (hidden or any(use.under for use, _ in asked)) and BLANK in kb.store.sizes:
        yield "the data has blank nodes, and a variable that an operator sees or counts matches none of them"


def _never_bound(planner: SparqlPlanner) -> list[Var]:
    parts = list(everything_in(planner.planned))
    bound = {part.variable for part in parts if isinstance(part, Bind)}
    bound.update(planner.in_patterns, *(values.columns for values in planner.values))
    read = (part for part in parts if isinstance(part, Var) and is_written(part))
    return [variable for variable in dict.fromkeys(read) if variable not in bound]


def _listed(words: list[str]) -> str:
    if len(words) > _MOST_LISTED:
        words = [*words[: _MOST_LISTED - 1], f"{len(words) - _MOST_LISTED + 1} more"]
    return " and ".join(filter(None, [", ".join(words[:-1]), words[-1]]))


def _predicates(query: Query) -> set[str]:
    found: set[str] = set()
    for atom in (atom for branch in query.branches for atom in branch.atoms):
        if isinstance(atom, ClassAtom):
            found.update(_in_concept(atom.concept))
        else:
            found.update(properties_in(atom.path) if isinstance(atom, RoleAtom) else [atom.property])
    return found


def _in_concept(concept: Concept) -> list[str]:
    match concept:
        case Name(iri) | HasValue(iri):
            return [iri]
        case HasSelf(role):
            return [role.iri]
        case Not(operand):
            return _in_concept(operand)
        case And(operands) | Or(operands):
            return [iri for operand in operands for iri in _in_concept(operand)]
        case Some(role, filler) | All(role, filler) | AtLeast(_, role, filler):
            return [role.iri, *_in_concept(filler)]
    return []
