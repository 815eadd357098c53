"""What each triple of a pattern asks for."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from itertools import count, pairwise

from omqx.errors import InputError, OmqxError, Position, RefusedError
from omqx.model.concepts import BOTTOM, TOP, Concept, Nominal, Not
from omqx.model.facts import DIFFERENT_FROM, SAME_AS
from omqx.model.query import ClassAtom, Fresh, QueryAtom
from omqx.model.terms import OWL, RDFS, Constant, Literal, Row, Term, Var
from omqx.read.names import IRI, Names, Ref
from omqx.read.query.lookup import BUILT_IN
from omqx.read.query.patterns import QueryResolver, Same, WrittenAtom, WrittenPath, WrittenTerm
from omqx.read.query.tree import TriplePattern
from omqx.sparql.classes import TYPE, Classes, name_in
from omqx.sparql.parts import Either, PatternPart, Reading, Readings, one_of
from omqx.sparql.tables import Listed, Reached, Table

SUBCLASS = RDFS + "subClassOf"
ANNOTATIONS = "annotations"
# Each of these is reflexive and transitive, so that `*`, `+` and `?` add nothing to it.
_PREORDERS = (SUBCLASS, RDFS + "subPropertyOf", OWL + "equivalentClass", OWL + "equivalentProperty", SAME_AS)


class TripleReader:
    """`named` are the IRIs in the query's expressions. Without `annotations`, a name that is also
    that of a property is taken as just that.
    """

    def __init__(self, names: Names, named: frozenset[str], annotations: bool = True) -> None:
        self._names = names
        self._named = named
        self._annotations = annotations
        self._resolver = QueryResolver(names)
        self._fresh = (Fresh(f"_via{number}") for number in count(1))
        self.start(counted=False)

    def start(self, counted: bool) -> None:
        """Before each pattern. If its rows are `counted`, each way along a path makes one."""
        self._counted = counted
        self.classes = Classes(self._resolver, self._names)

    def parts(self, triple: TriplePattern) -> list[PatternPart]:
        """A conjunction."""
        subject, predicate, target, position = triple
        if isinstance(predicate, Var):
            return [self._any_property(triple, predicate)]
        if isinstance(predicate, WrittenPath):
            return self._path(triple, predicate)
        iri = self._resolver.any_property(predicate)
        if self._is_logical(iri):
            return [self._logical_or_annotation(triple, iri)]
        if iri == TYPE:
            return self._typed(subject, target, position)
        if iri in (SAME_AS, DIFFERENT_FROM):
            return [self._identity(triple, iri)]
        if self._resolver.is_annotation(iri):
            return [self._annotation(triple, iri)]
        from omqx.sparql.schema import related

        return [related(triple, iri, self.classes, self._names)]

    def _is_logical(self, iri: str) -> bool:
        return iri in self._names.signature.roles or iri in self._names.signature.data_properties

    def _logical(self, triple: TriplePattern) -> Readings:
        subject, predicate, target, position = triple
        assert not isinstance(predicate, Var)
        ways = self._resolver.alternatives(WrittenAtom(predicate, (subject, target), position))
        return Readings(Reading({}, way) for way in ways)

    def _logical_or_annotation(self, triple: TriplePattern, iri: str) -> PatternPart:
        """A property that no file declares may join individuals, and also annotate classes."""
        if not (self._annotations and any(d.annotations.get(iri) for d in self._names.documents)):
            return self._logical(triple)
        if self._is_predicate(triple.subject):
            return self._annotation(triple, iri)
        try:
            return Either([[self._logical(triple)], [self._annotation(triple, iri)]])
        except InputError:
            return self._annotation(triple, iri)

    def _is_predicate(self, term: WrittenTerm) -> bool:
        """Whether it names a class or property, and no individual."""
        names = self._names
        if not isinstance(term, Ref) or names.knows_individual(term):
            return False
        return bool(names.find_predicate(term)) or self._resolver.is_annotation(names.datatype(term))

    def _anything(self, term: WrittenTerm) -> Term:
        return self._resolver.anything(term) if isinstance(term, Ref) else term

    def _subject(self, triple: TriplePattern) -> Term:
        subject = triple.subject
        return subject if isinstance(subject, Var) else self._anything(name_in(subject, triple.position))

    def _annotation(self, triple: TriplePattern, iri: str | Var) -> Table:
        def rows() -> Iterator[Row]:
            for document in self._names.documents:
                for key, pairs in document.annotations.items():
                    if isinstance(iri, Var) or key == iri:
                        yield from ((subject, key, value) for subject, value in pairs)

        return Listed((self._subject(triple), iri, self._anything(triple.object)), rows, ANNOTATIONS)

    def _individual(self, term: WrittenTerm, position: Position) -> Var | str:
        term = self._resolver.as_name(term)
        if isinstance(term, Literal):
            raise InputError(f"expected an individual or a variable, found {term.lexical!r}", position)
        return self._names.individual(term) if isinstance(term, Ref) else term

    def _members(self, subject: WrittenTerm, kind: WrittenTerm, position: Position) -> Readings:
        member = self._individual(subject, position)
        return Readings(
            Reading(tags, [ClassAtom(concept, member)])
            for tags, concept in self.classes.concepts(kind, position)
            if not (tags and concept == BOTTOM)
        )

    def _typed(self, subject: WrittenTerm, kind: WrittenTerm, position: Position) -> list[PatternPart]:
        if isinstance(kind, Var) and not self.classes.is_built(kind):
            return [one_of(self._any_type(subject, kind, position), position)]
        iri = self.classes.builtin(kind)
        if iri in ("", OWL + "Thing", OWL + "Nothing"):
            return [self._members(subject, kind, position)]
        if iri == OWL + "NamedIndividual":
            return [Readings(self._members(subject, Ref(OWL + "Thing", IRI), position).all, by_name=True)]
        from omqx.sparql.schema import declared

        return [declared(subject, iri, self._names, self._resolver, position)]

    def _any_type(self, subject: WrittenTerm, kind: Var, position: Position) -> list[list[PatternPart]]:
        """OWL's own classes count where the subject is a class or property, or the query names them."""
        about_schema = self._is_predicate(subject)
        ways: list[list[PatternPart]] = [] if about_schema else [[self._members(subject, kind, position)]]
        if about_schema or any(iri.startswith(BUILT_IN) for iri in self._named):
            from omqx.sparql.schema import DECLARATIONS, TYPES

            wanted = self._named.intersection((*TYPES, OWL + "NamedIndividual"))
            for iri in sorted(wanted.union(DECLARATIONS if about_schema else ())):
                ways += self._way(TriplePattern(subject, Ref(TYPE, IRI), Ref(iri, IRI), position), kind, iri)
        return ways

    def _way(self, triple: TriplePattern, variable: Var, iri: str) -> list[list[PatternPart]]:
        """The triple, with `iri` for the variable. There is no way if the other terms do not fit that."""
        try:
            parts = self.parts(triple)
        except InputError:
            return []
        return [[*parts, Listed((variable,), lambda: [(iri,)], f"?{variable.name} as a class or property")]]

    def _any_property(self, triple: TriplePattern, variable: Var) -> PatternPart:
        """OWL's own properties count where one end is a class or property, or the query names them."""
        subject, _, target, position = triple
        signature = self._names.signature
        ways: list[list[PatternPart]] = []
        about_schema = self._is_predicate(subject) or self._is_predicate(target)
        if not about_schema:
            # A string is a literal here, and not a label: it must match no object property.
            readings = [
                Reading({variable: iri}, way)
                for iri in sorted(signature.roles | signature.data_properties)
                for way in self._fitting(WrittenAtom(Ref(iri, IRI), (subject, target), position))
            ]
            ways.append([Readings(readings)])
        if not isinstance(subject, Literal):
            if any(document.annotations for document in self._names.documents):
                ways.append([self._annotation(triple, variable)])
            if not isinstance(target, Literal):
                ways += self._by_builtin_property(triple, variable, about_schema)
        return one_of(ways, position)

    def _fitting(self, atom: WrittenAtom) -> list[list[QueryAtom]]:
        try:
            return list(self._resolver.readings(atom))
        except OmqxError:
            return []

    def _by_builtin_property(
        self, triple: TriplePattern, variable: Var, about_schema: bool
    ) -> list[list[PatternPart]]:
        from omqx.sparql.schema import PROPERTIES, STATED_OFTEN

        wanted = self._named.intersection((*PROPERTIES, SAME_AS)).union(STATED_OFTEN if about_schema else ())
        return [
            way
            for iri in (TYPE, *sorted(wanted))
            for way in self._way(triple._replace(predicate=Ref(iri, IRI)), variable, iri)
        ]

    def _identity(self, triple: TriplePattern, iri: str) -> Readings:
        """An answer appears under all its names, so one variable in two columns gives every pair of them."""
        ends = [self._individual(term, triple.position) for term in (triple.subject, triple.object)]
        other, known = sorted(ends, key=lambda end: isinstance(end, str))
        if isinstance(known, str):
            concept: Concept = Nominal(known) if iri == SAME_AS else Not(Nominal(known))
            return Readings([Reading({}, [ClassAtom(concept, other)])])
        if iri == DIFFERENT_FROM:
            hint = "name one of them, or use FILTER NOT EXISTS { ?x owl:sameAs ?y } under unique names"
            raise RefusedError(
                "owl:differentFrom is not supported between two variables", triple.position, hint
            )
        assert isinstance(other, Var)
        return Readings([Reading({}, [Same(other, known), ClassAtom(TOP, other)])])

    def _path(self, triple: TriplePattern, path: WrittenPath) -> list[PatternPart]:
        subject, _, target, position = triple
        operator, operands = path
        iris = [self._resolver.any_property(ref) for ref in _names_in(path)]
        if all(map(self._is_logical, iris)) and (operator in "*+?" or not self._counted):
            return [self._logical(triple)]
        if operator == "^":
            return self.parts(TriplePattern(target, operands[0], subject, position))
        if operator == "|":
            return [one_of([self.parts(triple._replace(predicate=way)) for way in operands], position)]
        if operator == "/":
            steps = [operands[0], *(step for last, step in pairwise(operands) if not self._idle(last, step))]
            stops = [subject, *(next(self._fresh) for _ in steps[1:]), target]
            return [
                part
                for step, (start, end) in zip(steps, pairwise(stops), strict=True)
                for part in self.parts(TriplePattern(start, step, end, position))
            ]
        if _operators_in(operands[0]) in ([], ["^"]) and iris[0] in _PREORDERS:
            return self.parts(triple._replace(predicate=operands[0]))
        return [self._reached(triple, path)]

    def _idle(self, last: WrittenPath | Ref, step: WrittenPath | Ref) -> bool:
        """In `a/rdfs:subClassOf*` the second step adds nothing: a member is one of each superclass too."""
        if isinstance(step, WrittenPath) and step.operator in "*+?":
            step = step.operands[0]
        return self.classes.builtin(last) == TYPE and self.classes.builtin(step) == SUBCLASS

    def _reached(self, triple: TriplePattern, path: WrittenPath) -> Table:
        ends = next(self._fresh), next(self._fresh)
        steps = []
        for part in (queue := self.parts(TriplePattern(ends[0], path.operands[0], ends[1], triple.position))):
            if isinstance(part, Either) and all(len(way) == 1 for way in part.ways):
                queue += [way[0] for way in part.ways]
            elif isinstance(part, Table) and part.variables == set(ends):
                steps.append((part, ends))
            else:
                raise RefusedError(
                    f"{path.operator} repeats either object properties, or single steps along annotations "
                    "and the properties of OWL itself",
                    triple.position,
                )
        terms = self._anything(triple.subject), self._anything(triple.object)

        def everything() -> Iterable[Constant]:
            given = [term for term in terms if not isinstance(term, Var)]
            return () if path.operator == "+" else given or self._resolver.every_name()

        return Reached(terms, steps, path.operator != "?", everything)


def _names_in(path: WrittenPath | Ref) -> list[Ref]:
    return [path] if isinstance(path, Ref) else [ref for part in path.operands for ref in _names_in(part)]


def _operators_in(path: WrittenPath | Ref) -> list[str]:
    if isinstance(path, Ref):
        return []
    return [path.operator, *(operator for part in path.operands for operator in _operators_in(part))]
