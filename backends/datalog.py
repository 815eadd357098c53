"""Positive disjunctive Datalog with inequality."""

from omqx import Backend

BACKEND = Backend(
    description="positive disjunctive Datalog; no closed predicates", template="datalog.j2", negation=False
)
