"""OWL's structural syntax as a plain tree, which each OWL syntax is read into."""

from __future__ import annotations

import re
from typing import NamedTuple

from omqx.errors import Position
from omqx.model.axioms import Axiom
from omqx.model.show import Notation
from omqx.model.terms import Literal

ABSOLUTE = re.compile(r"[A-Za-z][A-Za-z0-9+.-]*:")


class Node(NamedTuple):
    """`name(arguments)` of the functional syntax. A string is an IRI or a blank node."""

    name: str
    arguments: tuple[Argument, ...] = ()
    position: Position | None = None


Argument = Node | str | Literal | int


class Lost(Exception):
    """The model cannot say the construct `kind`, and only `kept` is left of the axiom."""

    def __init__(self, kind: str, *kept: Axiom) -> None:
        self.kind, self.kept = kind, kept


def absolute(iri: str, base: str) -> str:
    if ABSOLUTE.match(iri):
        return iri
    if not iri or iri.startswith("#"):
        return base.partition("#")[0] + iri
    from urllib.parse import urljoin

    try:
        return urljoin(base, iri) + "#" * iri.endswith("#")
    except ValueError:
        return iri


def as_text(argument: Argument, notation: Notation) -> str:
    """The functional syntax, with operands in a fixed order where their order means nothing."""
    if isinstance(argument, int):
        return str(argument)
    if not isinstance(argument, Node):
        return notation.term(argument)
    parts = [as_text(inner, notation) for inner in argument.arguments]
    if argument.name.startswith(_UNORDERED) and argument.name != "DisjointUnion":
        parts = sorted(parts)
    return f"{argument.name}({' '.join(parts)})"


_UNORDERED = (
    "Equivalent", "Disjoint", "InverseObjectProperties", "ObjectIntersectionOf", "ObjectUnionOf",
    "ObjectOneOf", "Body", "Head",
)  # fmt: skip
