"""Tells OWL/XML from RDF/XML."""

from __future__ import annotations

from omqx.read.draft import Opened
from omqx.read.owl.xmltext import plain_xml
from omqx.read.source import Source


def read_xml(source: Source, scope: str, locate: bool) -> Opened:
    xml = plain_xml(source)
    if xml.root.rpartition(":")[2] == "Ontology" and not any(
        name.endswith(":about") for name in xml.attributes
    ):
        from omqx.read.owl.owlxml import read_owlxml

        return read_owlxml(source, xml, scope, locate)
    from omqx.read.owl.rdfxml import read_rdfxml

    return read_rdfxml(source, xml, scope)
