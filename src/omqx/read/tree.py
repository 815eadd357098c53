"""OWL's structural syntax as a plain tree, which each OWL syntax is read into."""

from __future__ import annotations

import re
from typing import NamedTuple

from omqx.errors import InputError, Position
from omqx.model.axioms import Axiom
from omqx.model.show import Notation
from omqx.model.terms import Literal, local_name

ABSOLUTE = re.compile(r"[A-Za-z][A-Za-z0-9+.-]*:")
_UNORDERED = ("Equivalent", "Disjoint", "InverseObjectProperties")


class Node(NamedTuple):
    """`name(arguments)` of the functional syntax. A string is an IRI or a blank node.

    Where a syntax does not show whether a property is an object or a data property, the name lacks that
    word, as in `SomeValuesFrom`; `readings` puts it in. Only a whole axiom has a position.
    """

    name: str
    arguments: tuple[Argument, ...] = ()
    position: Position | None = None


Argument = Node | str | Literal | int


class Lost(Exception):
    """The model cannot say the construct `kind`, and only `kept` is left of the axiom."""

    def __init__(self, kind: str, *kept: Axiom) -> None:
        self.kind, self.kept = kind, kept


class Misfit(InputError):
    """An axiom uses a name as a kind of thing that it is not. `hides` is as in `Unread`."""

    hides: frozenset[str] | None = frozenset()

    @classmethod
    def built_in(cls, iri: str) -> Misfit:
        misfit = cls(f"{local_name(iri)} is a part of RDF or OWL itself, and to reason with it is OWL Full")
        if local_name(iri) in ("type", "sameAs"):
            misfit.hides = None
        return misfit


def identity(node: Node) -> object:
    """The same for an axiom that is stated twice, as a symmetric one often is."""
    if node.name.startswith(_UNORDERED) and node.name not in ("DisjointUnion", "Equivalent"):
        return node.name, frozenset(node.arguments), len(node.arguments)
    return node.name, node.arguments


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
    """The functional syntax."""
    if isinstance(argument, int):
        return str(argument)
    if not isinstance(argument, Node):
        return notation.term(argument)
    return f"{argument.name}({' '.join(as_text(inner, notation) for inner in argument.arguments)})"
