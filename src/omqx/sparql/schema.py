"""Triples about classes and properties. Nearly all come down to one concept being included in another."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator

from omqx.decide.verdict import Verdict
from omqx.errors import Position, RefusedError
from omqx.knowledge.base import KnowledgeBase
from omqx.model.axioms import SubDataProperty
from omqx.model.concepts import BOTTOM, TOP, AtLeast, Concept, HasSelf, HasValue, Name, Not, Role, Some
from omqx.model.terms import OWL, RDF, RDFS, Row, Term, Var, local_name
from omqx.read.names import PROPERTY, Names
from omqx.read.query.patterns import QueryResolver, WrittenTerm
from omqx.read.query.tree import TriplePattern
from omqx.sparql.classes import Classes, name_in
from omqx.sparql.parts import Either, PatternPart, Tags, agreeing
from omqx.sparql.tables import Listed, Table

Side = list[tuple[Tags, Concept]]

# r is included in s just if ∃r.M ⊑ ∃s.M, for a class M about which nothing is said.
_MARKED = Name("omqx marked")


def _to_marked(role: Role) -> Concept:
    return Some(role, _MARKED)


_CHARACTERISTICS: dict[str, Callable[[Role], tuple[Concept, Concept]]] = {
    OWL + "FunctionalProperty": lambda r: (AtLeast(2, r, TOP), BOTTOM),
    OWL + "InverseFunctionalProperty": lambda r: (AtLeast(2, r.inverted(), TOP), BOTTOM),
    OWL + "TransitiveProperty": lambda r: (Some(r, _to_marked(r)), _to_marked(r)),
    OWL + "SymmetricProperty": lambda r: (_to_marked(r), _to_marked(r.inverted())),
    OWL + "ReflexiveProperty": lambda r: (TOP, HasSelf(r)),
    OWL + "IrreflexiveProperty": lambda r: (HasSelf(r), BOTTOM),
}
_DECLARED: dict[str, Callable[[Names], Iterable[str]]] = {
    OWL + "Class": lambda names: names.signature.classes,
    OWL + "ObjectProperty": lambda names: names.signature.roles,
    OWL + "DatatypeProperty": lambda names: names.signature.data_properties,
    OWL + "AnnotationProperty": lambda names: names.signature.annotation_properties,
    OWL + "Ontology": lambda names: (iri for document in names.documents for iri in document.iris[:1]),
    RDFS + "Class": lambda names: names.signature.classes,
    RDF + "Property": lambda names: (
        names.signature.roles | names.signature.data_properties | names.signature.annotation_properties
    ),
}
_SUBCLASS, _EQUIVALENT, _DISJOINT = RDFS + "subClassOf", OWL + "equivalentClass", OWL + "disjointWith"
_SUBPROPERTY, _SAME_PROPERTY, _INVERSE = RDFS + "subPropertyOf", OWL + "equivalentProperty", OWL + "inverseOf"
_DOMAIN, _RANGE = RDFS + "domain", RDFS + "range"

DECLARATIONS = [iri for iri in _DECLARED if iri.startswith(OWL)]
TYPES = [*_DECLARED, *_CHARACTERISTICS]
STATED_OFTEN = [_SUBCLASS, _SUBPROPERTY, _DOMAIN, _RANGE]
PROPERTIES = [*STATED_OFTEN, _EQUIVALENT, _DISJOINT, _SAME_PROPERTY, _INVERSE]


class Included(Table):
    """The tags of each concept on the left that is included in one on the right. `mutual` is both ways."""

    def __init__(self, left: Side, right: Side, about: str, mutual: bool = False) -> None:
        self._columns = tuple(
            dict.fromkeys(variable for tags, _ in left[:1] + right[:1] for variable in tags)
        )
        self.terms = self._columns
        self.about = local_name(about)
        self._left, self._right, self._mutual = left, right, mutual

    def decide(self, kb: KnowledgeBase) -> Verdict:
        from omqx.sparql.inclusion import inclusions

        left, right = _by_concept(self._left), _by_concept(self._right)
        pairs, gaps, complete = inclusions(kb, list(left), list(right))
        if self._mutual and pairs:
            subs, sups = map(set, zip(*pairs, strict=True))
            back = inclusions(kb, [c for c in right if c in sups], [c for c in left if c in subs])
            pairs = {(sub, sup) for sub, sup in pairs if (sup, sub) in back.pairs}
            gaps, complete = gaps + back.gaps, complete and back.complete
        rows = {
            tuple(tags[column] for column in self._columns)
            for sub, sup in pairs
            for one in left[sub]
            for other in right[sup]
            if (tags := agreeing((one, other))) is not None
        }
        return Verdict(rows, frozenset() if complete else None, gaps)


def _by_concept(side: Side) -> dict[Concept, list[Tags]]:
    found: dict[Concept, list[Tags]] = {}
    for tags, concept in side:
        found.setdefault(concept, []).append(tags)
    return found


def _properties(
    term: WrittenTerm, among: set[str], names: Names, position: Position
) -> list[tuple[Tags, str]]:
    if isinstance(term, Var):
        return [({term: iri}, iri) for iri in sorted(among)]
    iri = names.predicate(name_in(term, position), PROPERTY)
    return [({}, iri)] * (iri in among)


def declared(
    subject: WrittenTerm, kind: str, names: Names, resolver: QueryResolver, position: Position
) -> PatternPart:
    """`subject a kind`, for one of OWL's own classes."""
    if kind in _DECLARED:
        term = subject if isinstance(subject, Var) else resolver.anything(name_in(subject, position))
        return Listed((term,), lambda: zip(_DECLARED[kind](names), strict=True), local_name(kind))
    if kind not in _CHARACTERISTICS:
        raise _unsupported(kind, "class", TYPES, position)
    roles = _properties(subject, names.signature.roles, names, position)
    tests = [(tags, *_CHARACTERISTICS[kind](Role(iri))) for tags, iri in roles]
    if kind == OWL + "FunctionalProperty":
        data = _properties(subject, names.signature.data_properties, names, position)
        tests += [(tags, HasValue(iri, count=2), BOTTOM) for tags, iri in data]
    return Included([(tags, sub) for tags, sub, _ in tests], [(tags, sup) for tags, _, sup in tests], kind)


def related(triple: TriplePattern, iri: str, classes: Classes, names: Names) -> PatternPart:
    """A triple with one of OWL's own properties."""
    subject, _, target, position = triple
    signature = names.signature

    def roles(term: WrittenTerm, concept: Callable[[Role], Concept]) -> Side:
        return [(tags, concept(Role(r))) for tags, r in _properties(term, signature.roles, names, position)]

    if iri in (_SUBCLASS, _EQUIVALENT, _DISJOINT):
        left, right = classes.concepts(subject, position), classes.concepts(target, position)
        if iri == _DISJOINT:
            if len(left) == 1:  # It is symmetric, and one complement is cheaper than many.
                left, right = right, left
            right = [(tags, Not(concept)) for tags, concept in right]
        return Included(left, right, iri, mutual=iri == _EQUIVALENT)
    if iri == _DOMAIN:
        data = _properties(subject, signature.data_properties, names, position)
        left = roles(subject, lambda r: Some(r, TOP)) + [(tags, HasValue(p)) for tags, p in data]
        return Included(left, classes.concepts(target, position), iri)
    if iri == _INVERSE:
        return Included(
            roles(subject, _to_marked), roles(target, lambda r: _to_marked(r.inverted())), iri, True
        )
    if iri not in (_RANGE, _SUBPROPERTY, _SAME_PROPERTY):
        raise _unsupported(iri, "property", PROPERTIES, position)
    stated = _stated(triple, iri, names)
    if iri != _RANGE:
        right = roles(target, _to_marked)
    elif classes.builtin(target) in ("", OWL + "Thing", OWL + "Nothing"):
        right = classes.concepts(target, position)
    else:
        return stated
    left = roles(subject, (lambda r: Some(r.inverted(), TOP)) if iri == _RANGE else _to_marked)
    inferred = Included(left, right, iri, mutual=iri == _SAME_PROPERTY)
    is_expression = isinstance(target, Var) and classes.is_built(target)
    return inferred if is_expression else Either([[inferred], [stated]])


def _stated(triple: TriplePattern, iri: str, names: Names) -> Table:
    """The hierarchy of data properties and their datatypes are as the files state them, and inherited."""

    def rows() -> Iterator[Row]:
        above = _data_hierarchy(names)
        for sub, sups in above.items():
            if iri == _RANGE:
                yield from ((sub, names.signature.ranges[p]) for p in sups if p in names.signature.ranges)
            else:
                yield from ((sub, sup) for sup in sups if iri == _SUBPROPERTY or sub in above[sup])

    def resolved(term: WrittenTerm) -> Term:
        return (
            term if isinstance(term, Var) else QueryResolver(names).anything(name_in(term, triple.position))
        )

    return Listed((resolved(triple.subject), resolved(triple.object)), rows, local_name(iri))


def _data_hierarchy(names: Names) -> dict[str, list[str]]:
    """Each data property, with itself and those above it."""
    parents: dict[str, list[str]] = {}
    for axiom in (axiom for d in names.documents for statement in d.statements for axiom in statement.axioms):
        if isinstance(axiom, SubDataProperty):
            parents.setdefault(axiom.sub, []).append(axiom.sup)
    above = {iri: [iri] for iri in names.signature.data_properties}
    for found in above.values():
        for iri in found:
            found += {*parents.get(iri, ())}.intersection(above).difference(found)
    return above


def _unsupported(iri: str, kind: str, known: list[str], position: Position) -> RefusedError:
    return RefusedError(
        f"{local_name(iri)} is not supported as the {kind} of a triple",
        position,
        f"of OWL's own, omqx has {', '.join(dict.fromkeys(map(local_name, known)))}",
    )
