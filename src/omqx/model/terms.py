"""Individuals, literals and variables.

An individual is a plain string: its IRI, or `_:label` for a blank node. A name from a file with no
default prefix is its own IRI, such as `alice`.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

OWL = "http://www.w3.org/2002/07/owl#"
RDF = "http://www.w3.org/1999/02/22-rdf-syntax-ns#"
RDFS = "http://www.w3.org/2000/01/rdf-schema#"
XSD = "http://www.w3.org/2001/XMLSchema#"
STANDARD_PREFIXES = {"owl": OWL, "rdf": RDF, "rdfs": RDFS, "xsd": XSD}


class Literal(NamedTuple):
    """A data value. A plain or language-tagged string has the datatype ""; tags are lower case."""

    lexical: str
    datatype: str = ""
    language: str = ""


@dataclass(frozen=True, slots=True)
class Var:
    """A variable, named without its question mark."""

    name: str


Constant = str | Literal
Term = Var | Constant
Row = tuple[Constant, ...]


def is_blank(individual: str) -> bool:
    return individual.startswith("_:")


def local_name(iri: str) -> str:
    """What follows the last `#`, `/` or `:`; the whole IRI if nothing does."""
    return iri[max(map(iri.rfind, "#/:")) + 1 :] or iri
