"""The OWL syntaxes. Each is read into the nodes of `read.tree`."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from omqx.errors import Position
    from omqx.model.concepts import Concept
    from omqx.model.document import Signature
    from omqx.model.terms import Constant


def concept_from_triples(
    root: str,
    triples: Mapping[str, Mapping[str, list[Constant]]],
    signature: Signature,
    position: Position | None,
) -> Concept:
    """The class expression that a query spells in RDF. `triples` maps subjects to predicates to objects."""
    from omqx.errors import InputError, Position
    from omqx.read.owl.rdf_expressions import Malformed, RdfExpressions
    from omqx.read.owl.rdf_graph import Graph
    from omqx.read.owl.standalone import concept_of

    graph = Graph()
    for subject, properties in triples.items():
        graph.schema[subject].update({name: dict.fromkeys(values) for name, values in properties.items()})
    try:
        expression = RdfExpressions(graph, position or Position("query")).expression(root)
    except Malformed as error:
        raise InputError(f"this is no class expression: {error}", position) from None
    return concept_of(expression, signature, position)
