"""A class expression outside any ontology, such as one in a query."""

from __future__ import annotations

from omqx.errors import InputError, Position, RefusedError
from omqx.model.axioms import Assertion
from omqx.model.concepts import Concept
from omqx.model.document import Document, Signature
from omqx.read.draft import Draft
from omqx.read.entity_types import EntityTypes
from omqx.read.statements.builder import Builder
from omqx.read.statements.readings import TypedReadings
from omqx.read.tree import Argument, Lost, Node
from omqx.read.vocabulary import CLASS, DATA, DATATYPE, OBJECT


def types_beside(draft: Draft, signature: Signature) -> EntityTypes:
    """The kinds of the draft's names, where those that the signature has are settled."""
    settled = Draft(Document("", ""))
    tables = {CLASS: signature.classes, OBJECT: signature.roles, DATA: signature.data_properties}
    settled.declared.update({kind: draft.uses.names & iris for kind, iris in tables.items()})
    settled.declared[DATATYPE] = set(signature.datatypes)
    return EntityTypes([draft, settled])


def concept_of(expression: Argument, signature: Signature, position: Position | None) -> Concept:
    node = Node("ClassAssertion", (expression, "_:it"), position)
    types = types_beside(Draft(Document("", ""), nodes=[node]), signature)
    builder = Builder(types, signature.datatypes)
    try:
        statement = builder.statement(TypedReadings(types).of(node)[0])
        if cause := statement.lost or builder.inexact:
            raise Lost(cause)
    except Lost as loss:
        raise RefusedError(f"a class expression with {loss.kind} is not supported here", position) from None
    except InputError as error:
        raise InputError(error.message, position, error.hint) from None
    if len(statement.axioms) > 1:
        raise RefusedError("a class expression with a bottom property is not supported here", position)
    assert isinstance(statement.axioms[0], Assertion)
    return statement.axioms[0].concept
