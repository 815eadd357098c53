"""The data values of OWL 2 and XSD: which are equal, which lie in a range, and how many there are.

`space` has the ideas that all families share, `datatypes` lists the families, and `partition` cuts the
values into cells. A family is imported when a literal or a range first needs it.
"""

from __future__ import annotations

from typing import Any

from omqx.model.ranges import ANY_VALUE, OneValue, Range, RangeAnd, RangeNot, RangeOr
from omqx.model.terms import XSD, Literal, local_name
from omqx.values.datatypes import extents_of, is_known, parse, value_of
from omqx.values.partition import Leaf, ValueCell, cells, is_opaque
from omqx.values.space import EVERYTHING, all_hold

__all__ = ["ValueCell", "cells", "contains", "fault", "is_known", "is_opaque", "rank_key", "strings_alike"]


def fault(literal: Literal) -> str | None:
    """Why the literal is ill-typed. One whose datatype omqx does not know has no fault."""
    if not literal.datatype or value_of(literal) or not is_known(literal.datatype):
        return None
    name = "xsd:" * literal.datatype.startswith(XSD) + local_name(literal.datatype)
    try:
        parse(literal)
    except ValueError as error:
        shown = literal.lexical if len(literal.lexical) <= 40 else literal.lexical[:40] + "…"
        return f"{shown!r} is not a valid {name}: {error}"
    return None


def contains(values: Range, literal: Literal) -> bool | None:
    """None where omqx cannot tell: for an unknown datatype or facet, or an ill-typed literal."""
    if isinstance(values, RangeNot):
        inside = contains(values.operand, literal)
        return None if inside is None else not inside
    if isinstance(values, RangeAnd):
        return all_hold(contains(operand, literal) for operand in values.operands)
    if isinstance(values, RangeOr):
        verdicts = {contains(operand, literal) for operand in values.operands}
        return True if True in verdicts else None if None in verdicts else False
    value = value_of(literal)
    if isinstance(values, OneValue):
        wanted = value_of(values.literal)
        return value == wanted if value and wanted else values.literal == literal or None
    if values == ANY_VALUE:
        return True
    extents = extents_of(values)
    if extents is None:
        return (values.iri == literal.datatype and not values.facets) or None
    if value is None:
        return None
    return value.space in extents and value.space.holds(extents[value.space], value.content)


def strings_alike(leaf: Leaf) -> bool | None:
    """Whether all plain strings are in the leaf or none is. None if that may depend on the string."""
    strings = parse(Literal("")).space
    if isinstance(leaf, OneValue):
        value = value_of(leaf.literal)
        return False if value and value.space is not strings else None
    if leaf == ANY_VALUE:
        return True
    extents = extents_of(leaf)
    if extents is None:
        return None
    return strings in extents and (extents[strings] == EVERYTHING or None)


def rank_key(literal: Literal) -> tuple[str, Any] | None:
    """The family and the sort key for SWRL's comparisons. None if the value has no place in an order.

    Keys of one family compare as XPath compares the values. So all numbers are one family, in which 3 and
    3.0e0 have equal keys, as has one instant in two zones. A date or time with no zone is taken to be in UTC.
    """
    value = value_of(literal)
    return value.space.rank(value.content) if value else None
