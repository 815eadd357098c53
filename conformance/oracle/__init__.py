"""A bounded model finder, written straight from the semantics.

It shares nothing with the normaliser, the rewritings or `omqx.values` but the classes that axioms are
made of. It looks at the models with the named individuals and up to `unnamed` more elements. So
"consistent" and "not an answer" are proofs, while "inconsistent" and "answer" hold only up to that size.
`proved_answers` errs the other way.
"""

from __future__ import annotations

from omqx.model.problem import Problem
from omqx.model.terms import Row

from .formula import GaveUpError
from .models import Models
from .survey import may_need_infinite_models

__all__ = [
    "GaveUpError",
    "Models",
    "Row",
    "certain_answers",
    "may_need_infinite_models",
    "possible_answers",
    "proved_answers",
]


def certain_answers(problem: Problem, unnamed: int) -> set[Row] | None:
    """The tuples that no model of this size refutes. None if there is no such model."""
    with Models(problem, unnamed) as models:
        return models.certain()


def proved_answers(problem: Problem, unnamed: int) -> set[Row] | None:
    """Tuples that hold in every model, however large. None if there is provably no model."""
    with Models(problem, unnamed, partial=True) as models:
        return models.certain()


def possible_answers(problem: Problem, unnamed: int) -> set[Row] | None:
    with Models(problem, unnamed) as models:
        return {row for row in models.rows() if models.exist(models.satisfy(row))} if models.exist() else None
