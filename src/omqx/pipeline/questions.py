"""From a query as it was read to a question: a query for the reasoner alone, or a plan with operators."""

from __future__ import annotations

from typing import TYPE_CHECKING

from omqx.errors import InputError, RefusedError
from omqx.model.query import Query
from omqx.model.terms import Var
from omqx.read.inputs import Inputs

if TYPE_CHECKING:
    from omqx.read.query.tree import Sparql
    from omqx.sparql.plan import SparqlPlan

    Question = Query | SparqlPlan


def planned(written: Query | Sparql, inputs: Inputs) -> Question:
    """A query for the reasoner alone, if one says it all."""
    if isinstance(written, Query):
        return written
    from omqx.sparql.planner import SparqlPlanner

    planner = SparqlPlanner(written, inputs.names, inputs.named_variables)
    query = None if planner.operators else planner.only_query()
    if query and all(isinstance(term, Var) for term in query.branches[0].head):
        return query
    from omqx.sparql.plan import SparqlPlan

    return SparqlPlan(planner)


def planned_again(inputs: Inputs) -> tuple[Question, ...]:
    """The questions, after `Inputs.with_data`.

    A query keeps the meaning that it had if only the old data held it, or one of its predicates.
    """
    try:
        if queries := inputs.read_queries(inputs.ontology):
            return tuple(planned(query, inputs) for query in queries)
    except InputError:
        if not inputs.queries:
            raise
    return tuple(planned(query, inputs) for query in inputs.queries)


def plain(question: Question) -> Query:
    if isinstance(question, Query):
        return question
    query, operators = question.pattern()
    if operators:
        raise RefusedError(
            f"only `omqx answer` can apply {', '.join(operators)}, and not with --possible",
            query.position,
            "ask about the pattern alone",
        )
    return query
