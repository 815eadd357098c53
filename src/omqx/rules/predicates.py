"""The predicates that every program reserves. `rewrite.vocabulary` names those of the user."""

from __future__ import annotations

from omqx.ir import Atom, Term
from omqx.model.terms import Var

X, Y, Z = Var("X"), Var("Y"), Var("Z")

# The tables that `omqx facts` writes beside the users' own.
NAMED = "named"  # named(a): a is a named individual
ALIAS = "alias"  # alias(a, b): b is another name of a
BLANK = "blank"  # blank(b): b is a blank node
STANDS_FOR = "stands_for"  # stands_for(b, a): in this model, the blank node b is a
OCCURS_IN = "occurs_in"  # occurs_in(b, P): the blank node b is in a fact of P
DIFFERENT = "different"  # different(a, b): the data says that a is not b
DISTINCT = "distinct"  # distinct(g, a): the data says that a is none of the others of the group g
CANONICAL = "canonical"  # canonical(v, w): w is the standard spelling of the literal v
IN_RANGE = "in_range"  # in_range_…(v): the literal v is in this data range of the ontology
RANK = "rank"  # rank(v, n): literals that compare as equal have one n
BELOW, ABOVE = "below", "above"  # below(v, n), above(w, n), for some n: v is less than w

SAME = "same"  # same(a, b), derived: two names or blank nodes denote one thing
HAS_INDIVIDUAL = "has_individual"  # derived: there is at least one


def element(term: Term) -> Atom:
    """The term is an individual or stands for a blank node: the paper's `ind`."""
    return Atom("ind", (term,))
