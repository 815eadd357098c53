"""The lines of a `.omq` file to the nodes that all syntaxes share."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterator

from omqx.errors import InputError, Position
from omqx.model.terms import Literal, Var
from omqx.read import vocabulary
from omqx.read.names import BARE, Ref
from omqx.read.omq.concepts import ConceptExpression, Operand
from omqx.read.omq.syntax import Line
from omqx.read.query.patterns import WrittenAtom, WrittenPath, WrittenTerm
from omqx.read.statements.swrl import COMPARISONS
from omqx.read.tree import Argument, Node
from omqx.read.vocabulary import NOTHING, SWRLB, THING

_FORMS = {
    "not": "ObjectComplementOf",
    "and": "ObjectIntersectionOf",
    "or": "ObjectUnionOf",
    "exists": "SomeValuesFrom",
    "forall": "AllValuesFrom",
    "min": "MinCardinality",
    "max": "MaxCardinality",
    "exactly": "ExactCardinality",
}
_DECLARED = {"class": vocabulary.CLASS, "role": vocabulary.OBJECT, "data": vocabulary.DATA}
_CHARACTERISTICS = {
    **{word: f"{word.title()}ObjectProperty" for word in ("transitive", "symmetric", "asymmetric")},
    **{word: f"{word.title()}ObjectProperty" for word in ("reflexive", "irreflexive")},
    "functional": "FunctionalProperty",
    "inverse-functional": "InverseFunctionalProperty",
}
ENDS = {
    "role domain": "ObjectPropertyDomain",
    "role range": "ObjectPropertyRange",
    "data domain": "DataPropertyDomain",
    "data range": "DataPropertyRange",
}
_BUILT_INS = {sign: SWRLB + name for name, sign in COMPARISONS.items()}


class Translator:
    """`predicate` and `individual` resolve names.

    Version 1 reads `∃r.Self` and `disjoint r, s` as about classes, which `selves` and `disjoint` then note.
    It reads `∃r.{"a"}` and `∀r.⊥` as about individuals, unless r is among the `data` properties.
    """

    def __init__(
        self,
        predicate: Callable[[Ref], str],
        individual: Callable[[WrittenTerm, Position], str],
        version: int,
        data: Collection[str],
    ) -> None:
        self._iri, self._individual, self._version, self._data = predicate, individual, version, data
        self.position = Position("")
        self.selves: list[Ref] = []
        self.disjoint: list[Node] = []

    def nodes(self, line: Line) -> Iterator[Node]:
        self.position = line.position
        return (Node(name, arguments, line.position) for name, arguments, _ in self._nodes(line))

    def _nodes(self, line: Line) -> Iterator[Node]:
        keyword, parts = line.keyword, line.parts
        names = tuple(self._iri(part) for part in parts if isinstance(part, Ref) and keyword != "individual")
        if keyword in _DECLARED:
            yield from (Node("Declaration", (Node(_DECLARED[keyword], (iri,)),)) for iri in names)
        elif keyword in _CHARACTERISTICS:
            yield from (Node(_CHARACTERISTICS[keyword], (self._role(part),)) for part in parts)
        elif keyword in ENDS:
            end = self.concept(parts[0], values=keyword == "data range")
            yield from (Node(ENDS[keyword], (self._role(part), end)) for part in parts[1:])
        elif keyword == "individual":
            yield from (Node("ClassAssertion", (THING, self._named(p))) for p in parts if isinstance(p, Ref))
        elif keyword in ("=", "≠"):
            yield Node(
                "SameIndividual" if keyword == "=" else "DifferentIndividuals",
                tuple(map(self._named, line.terms)),
            )
        elif keyword == "assert":
            yield self._assertion(parts[0], line.terms)
        elif keyword in ("⊑", "≡", "disjoint") and len(parts) > 1:
            yield self._between(("⊑", "≡", "disjoint").index(keyword), parts, names)
        elif keyword == "disjoint" and names:
            yield Node("Declaration", (Node(vocabulary.CLASS, names),))
        elif keyword == "key":
            yield Node("Key", (self.concept(parts[0]), *map(self._role, parts[1:])))
        elif keyword == "datatype":
            yield Node("Declaration", (Node(vocabulary.DATATYPE, names[:1]),))
            yield from (
                Node("DatatypeDefinition", (names[0], self.concept(part, True))) for part in parts[1:]
            )
        elif keyword == "rule":
            yield self._rule(line)

    def _named(self, term: WrittenTerm) -> str:
        return self._individual(term, self.position)

    def _between(self, form: int, parts: tuple[Operand, ...], names: tuple[str, ...]) -> Node:
        if len(names) == len(parts) and form == 2 and self._version == 1:
            self.disjoint.append(node := Node("DisjointClasses", names, self.position))
            return node
        if len(names) == len(parts):
            return Node(("Included", "Same", "Apart")[form], names)
        first, last = parts[0], parts[-1]
        if isinstance(first, ConceptExpression) and first.operator == "chain" and form == 0:
            chain = Node("ObjectPropertyChain", tuple(map(self._role, first.operands)))
            return Node("SubObjectPropertyOf", (chain, self._role(last)))
        if any(isinstance(part, ConceptExpression) and part.operator == "inverse" for part in parts):
            name = ("SubObjectPropertyOf", "EquivalentObjectProperties", "DisjointObjectProperties")[form]
            return Node(name, tuple(map(self._role, parts)))
        return Node(
            ("SubClassOf", "EquivalentClasses", "DisjointClasses")[form], tuple(map(self.concept, parts))
        )

    def _assertion(self, what: Operand, terms: tuple[WrittenTerm, ...]) -> Node:
        check_arity(terms, self.position)
        subject = self._named(terms[0])
        if len(terms) == 1:
            return Node("ClassAssertion", (self.concept(what), subject))
        negative = isinstance(what, ConceptExpression) and what.operator == "not"
        role = self._role(what.operands[0] if negative and isinstance(what, ConceptExpression) else what)
        if isinstance(role, str) and isinstance(terms[1], Literal):
            return Node("NegativeDataPropertyAssertion", (role, subject, terms[1]))
        ends = (subject, self._named(terms[1]))
        arguments = (role, *ends) if isinstance(role, str) else (role.arguments[0], *ends[::-1])
        return Node(f"{'Negative' * negative}ObjectPropertyAssertion", arguments)

    def _role(self, part: Operand) -> str | Node:
        if isinstance(part, Ref):
            return self._iri(part)
        if part.operator != "inverse":
            found = "a chain" if part.operator == "chain" else "a concept"
            raise InputError(f"expected a property, found {found}", self.position)
        return Node("ObjectInverseOf", (self._role(part.operands[0]),))

    def concept(self, part: Operand, values: bool = False) -> Argument:
        """With `values` it may be a data range, and a literal in braces is one."""
        if isinstance(part, Ref):
            return self._iri(part)
        operator, operands, constants = part
        plain = tuple(constant for constant in constants if not isinstance(constant, Ref))
        if operator in ("top", "bottom"):
            return THING if operator == "top" else NOTHING
        if operator in ("not", "and", "or"):
            return Node(_FORMS[operator], tuple(self.concept(operand, values) for operand in operands))
        if operator == "one-of" and values and plain == constants:
            return Node("DataOneOf", plain)
        if operator == "one-of":
            return Node(
                "ObjectOneOf", tuple(self._named(c) for c in constants if isinstance(c, Ref | Literal))
            )
        if operator == "facets":
            return Node("DatatypeRestriction", (self.concept(operands[0], True), *plain))
        if operator not in _FORMS:
            found = "a chain" if operator == "chain" else "an inverse property"
            raise InputError(f"expected a concept, found {found}", self.position)
        role, filler = self._role(operands[0]), operands[1]
        if operator == "exists" and isinstance(filler, Ref) and (filler.text, filler.form) == ("Self", BARE):
            if self._version > 1:
                return Node("ObjectHasSelf", (role,))
            self.selves.append(filler)
        values = isinstance(role, str) and (self._version > 1 or role in self._data)
        is_trivial = filler == ConceptExpression("bottom") or (operator, filler) == (
            "forall",
            ConceptExpression("top"),
        )
        return Node(
            "Object" * (is_trivial and not values) + _FORMS[operator],
            (*plain, role, self.concept(filler, values)),
        )

    def _rule(self, line: Line) -> Node:
        bound = {term for atom in line.body for term in atom.terms}
        for term in (term for atom in line.head for term in atom.terms):
            if isinstance(term, Var) and term not in bound:
                raise InputError(f"?{term.name} is in the head, but not in the body", line.position)
        parts = (("Body", line.body), ("Head", line.head))
        return Node("DLSafeRule", tuple(Node(name, tuple(map(self._atom, atoms))) for name, atoms in parts))

    def _atom(self, atom: WrittenAtom | Line) -> Node:
        terms = tuple(map(self._term, atom.terms))
        if isinstance(atom, Line):
            if atom.keyword in ("=", "!="):
                return Node("EqualAtom" if atom.keyword == "=" else "NotEqualAtom", terms)
            if atom.keyword in _BUILT_INS:
                return Node("BuiltInAtom", (_BUILT_INS[atom.keyword], *terms))
            is_range = atom.keyword == "in"
            return Node(
                "DataRangeAtom" if is_range else "ClassAtom", (self.concept(atom.parts[0], is_range), *terms)
            )
        check_arity(atom.terms, atom.position)
        match atom.predicate, terms:
            case None, (_,):
                return Node("ClassAtom", (THING, *terms))
            case Ref() as name, _:
                return Node("ClassAtom" if len(terms) == 1 else "PropertyAtom", (self._iri(name), *terms))
            case WrittenPath("^", (Ref() as name,)), (_, _):
                return Node("ObjectPropertyAtom", (Node("ObjectInverseOf", (self._iri(name),)), *terms))
        raise InputError("an atom of a rule has one class, role or data property, and no path", atom.position)

    def _term(self, term: WrittenTerm) -> Argument:
        if isinstance(term, Var):
            return Node("Variable", (term.name,))
        return term if isinstance(term, Literal) else self._named(term)


def check_arity(terms: tuple[WrittenTerm, ...], position: Position) -> None:
    if len(terms) not in (1, 2):
        raise InputError(f"a class takes one argument and a property two, not {len(terms)}", position)
