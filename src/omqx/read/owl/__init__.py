"""The OWL syntaxes. Each is read into the tree of `tree`, which `structure` turns into a document."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

from omqx.model.document import Document, Signature
from omqx.read import sniff
from omqx.read.owl.structure import Builder
from omqx.read.source import Source


class Draft(NamedTuple):
    """A document of which only the names, imports and declarations may be known so far.

    RDF and Manchester syntax cannot be read until it is known which properties are data properties,
    and another file may say that. `finish` takes what all files declare, and fills in the rest.
    """

    builder: Builder
    finish: Callable[[Signature], None] = lambda declared: None
    add_facts: Callable[[Signature], None] = lambda declared: None

    @property
    def document(self) -> Document:
        return self.builder.document


def read_owl(source: Source, syntax: str, scope: str, locate: bool) -> Draft:
    """`scope` goes into the labels of blank nodes, to keep those of different files apart."""
    if syntax == sniff.FUNCTIONAL:
        from omqx.read.owl.functional import read_functional

        return Draft(read_functional(source, scope, locate))
    if syntax == sniff.MANCHESTER:
        from omqx.read.owl.manchester import ManchesterReader

        reader = ManchesterReader(source, scope, locate)
        return Draft(reader.builder, reader.finish)
    xml = None
    if syntax == sniff.XML:
        from omqx.read.owl.xmltext import plain_xml

        xml = plain_xml(source)
        if xml.root.rpartition(":")[2] == "Ontology" and not any(
            name.endswith(":about") for name in xml.attributes
        ):
            from omqx.read.owl.owlxml import read_owlxml

            return Draft(read_owlxml(source, xml, scope, locate))
    from omqx.read.owl.rdf_axioms import RdfMapper
    from omqx.read.owl.rdf_graph import read_graph

    mapper = RdfMapper(*read_graph(source, xml, scope))
    return Draft(mapper.builder, mapper.finish, mapper.add_facts)
