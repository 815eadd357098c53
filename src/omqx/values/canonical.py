"""When two spellings of a literal mean the same value."""

from __future__ import annotations

from omqx.model.terms import Literal
from omqx.values.datatypes import value_of


def canonical(spelling: Literal) -> Literal:
    """One spelling for each value: 7, "07"^^xsd:int and 7.0 all give the same, but 7.0e0 does not.

    A literal that is ill-typed, or of a datatype that omqx does not know, equals only itself.
    """
    value = value_of(spelling) if spelling.datatype else None
    return value.space.spell(value.content) if value else spelling
