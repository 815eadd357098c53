"""The symbols of the normal form that are no user's. None equals a name of a user, whatever its text."""

from __future__ import annotations

from dataclasses import dataclass, field

from omqx.model.concepts import Role
from omqx.model.ranges import Range, RangeNot


class _Marked(str):
    __slots__ = ()

    def __eq__(self, other: object) -> bool:
        return type(other) is type(self) and str.__eq__(self, other)

    def __ne__(self, other: object) -> bool:
        return not self == other

    __hash__ = str.__hash__


class Own(_Marked):
    """A role that omqx introduced. Its text is its predicate."""

    __slots__ = ()


class DataProperty(_Marked):
    """A data property as a role: values are elements of a second sort, which have no edges of their own."""

    __slots__ = ()


class OwnDataProperty(Own, DataProperty):
    __slots__ = ()


OWN_DATA_PREFIX = "value_"


def own_role(name: str, like: Role) -> Role:
    """A new role that leads to the same sort as `like`."""
    return Role(OwnDataProperty(OWN_DATA_PREFIX + name) if is_data(like) else Own(name))


def data_role(iri: str) -> Role:
    return Role(iri if isinstance(iri, DataProperty) else DataProperty(iri))


def is_data(role: Role) -> bool:
    return isinstance(role.iri, DataProperty)


@dataclass(frozen=True, slots=True, order=True)
class Values:
    """A data range as a concept name. What is in it is never derived, but known of each value."""

    key: str
    range: Range = field(compare=False)

    @classmethod
    def of(cls, values: Range) -> Values:
        while isinstance(values, RangeNot) and isinstance(values.operand, RangeNot):
            values = values.operand.operand
        return cls(repr(values), values)

    def complement(self) -> Values:
        return Values.of(RangeNot(self.range))
