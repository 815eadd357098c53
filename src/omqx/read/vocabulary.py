"""The names that RDF, RDFS, OWL and SWRL reserve."""

from __future__ import annotations

from omqx.model.terms import OWL, RDF, RDFS, XSD

SWRL = "http://www.w3.org/2003/11/swrl#"
SWRLB = "http://www.w3.org/2003/11/swrlb#"
RESERVED = (RDF, RDFS, OWL, SWRL, XSD)
TYPE = RDF + "type"

# The languages that say how tables become facts.
RR, CSVW = "http://www.w3.org/ns/r2rml#", "http://www.w3.org/ns/csvw"
RML = ("http://semweb.mmlab.be/ns/rml#", "http://w3id.org/rml/")

# The kinds of names. "Property" is one that may be of either kind, and "Variable" one of SWRL.
CLASS, OBJECT, DATA, ANNOTATION = "Class", "ObjectProperty", "DataProperty", "AnnotationProperty"
DATATYPE, PROPERTY, VARIABLE, ONTOLOGY = "Datatype", "Property", "Variable", "Ontology"
ENTITIES = (CLASS, OBJECT, DATA, ANNOTATION, DATATYPE, PROPERTY, VARIABLE, ONTOLOGY)

THING, NOTHING, RESOURCE = OWL + "Thing", OWL + "Nothing", RDFS + "Resource"
TOP_ROLE, BOTTOM_ROLE = OWL + "topObjectProperty", OWL + "bottomObjectProperty"
TOP_DATA, BOTTOM_DATA = OWL + "topDataProperty", OWL + "bottomDataProperty"
SPECIAL_PROPERTIES = {TOP_ROLE: OBJECT, BOTTOM_ROLE: OBJECT, TOP_DATA: DATA, BOTTOM_DATA: DATA}


def _names(namespace: str, names: str) -> set[str]:
    return {namespace + name for name in names.split()}


BUILT_IN_ANNOTATIONS = _names(RDFS, "label comment seeAlso isDefinedBy") | _names(
    OWL, "versionInfo priorVersion backwardCompatibleWith incompatibleWith deprecated"
)
_CONTAINING = _names(RDF, "first rest value subject predicate object") | {RDFS + "member"}
_DATATYPES = {
    RDFS + "Literal",
    *_names(OWL, "real rational"),
    *_names(RDF, "PlainLiteral XMLLiteral langString HTML JSON"),
}
# To be in one of these has no logical consequence, unlike being in owl:TransitiveProperty.
_HARMLESS_CLASSES = _names(
    OWL,
    "Thing Nothing Class Restriction ObjectProperty DatatypeProperty AnnotationProperty OntologyProperty "
    "NamedIndividual Ontology DeprecatedClass DeprecatedProperty DataRange Axiom Annotation",
)


def has_no_logic(iri: str) -> bool:
    """Whether this is a reserved property that OWL gives no meaning, such as rdfs:label or rdf:value."""
    return iri in BUILT_IN_ANNOTATIONS or iri in _CONTAINING or iri.removeprefix(RDF + "_").isdecimal()


def is_built_in_property(iri: str) -> bool:
    """Whether the name belongs to the language, so that it cannot be a property of an ontology."""
    return iri.startswith(RESERVED) and iri not in SPECIAL_PROPERTIES and not has_no_logic(iri)


def is_built_in_class(iri: str) -> bool:
    return iri.startswith(OWL) and iri not in _HARMLESS_CLASSES


def is_built_in_datatype(iri: str) -> bool:
    return iri.startswith(XSD) or iri in _DATATYPES
