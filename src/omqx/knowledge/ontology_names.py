"""The individuals that the ontology itself names."""

from __future__ import annotations

from functools import cached_property

from omqx.model.equality import aliases_of
from omqx.model.facts import Facts
from omqx.model.mentions import individuals_in
from omqx.read.inputs import Inputs


class OntologyNames:
    """The names by which a program, translated without the data, calls its individuals.

    They are preferred as representatives, so that the program and the facts choose the same.
    """

    def __init__(self, inputs: Inputs) -> None:
        self._documents = inputs.ontology.documents

    @cached_property
    def _names(self) -> set[str]:
        facts = Facts.union(document.facts for document in self._documents)
        axioms = (axiom for document in self._documents for s in document.statements for axiom in s.axioms)
        return (facts.mentioned() | individuals_in(axioms)) - aliases_of(facts.same).keys()

    def __contains__(self, name: object) -> bool:
        return name in self._names
