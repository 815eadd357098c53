"""How the axioms of one file use their names. `entity_types` draws the conclusions, from all files."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Mapping
from itertools import pairwise
from typing import NamedTuple

from omqx.model.terms import Literal
from omqx.read.tree import Argument, Node
from omqx.read.vocabulary import CLASS, DATA, DATATYPE, OBJECT, PROPERTY

BOOLEANS = ("ObjectIntersectionOf", "ObjectUnionOf", "ObjectComplementOf")
COUNTS = ("MinCardinality", "MaxCardinality", "ExactCardinality")
QUANTIFIERS = ("SomeValuesFrom", "AllValuesFrom")
_DATA_RANGES = ("DataIntersectionOf", "DataUnionOf", "DataComplementOf", "DataOneOf", "DatatypeRestriction")
_CHARACTERISTICS = (
    "Functional", "InverseFunctional", "Transitive", "Symmetric", "Asymmetric", "Reflexive", "Irreflexive",
)  # fmt: skip

# What the arguments of a node are: Class, Role, Data property, daTatype, Property of either kind, or
# something else (-). The last letter stands for all further arguments.
_SORTS = {
    **dict.fromkeys((*BOOLEANS, "SubClassOf", "EquivalentClasses", "DisjointClasses", "DisjointUnion"), "C"),
    **dict.fromkeys(("ClassAssertion", "ClassAtom"), "C-"),
    **dict.fromkeys(("ObjectSomeValuesFrom", "ObjectAllValuesFrom"), "RC"),
    **dict.fromkeys(("ObjectPropertyDomain", "ObjectPropertyRange"), "RC"),
    **dict.fromkeys(("DataSomeValuesFrom", "DataAllValuesFrom", "DataPropertyRange"), "DT"),
    **{f"Object{count}": "-RC" for count in COUNTS},
    **{f"Data{count}": "-DT" for count in COUNTS},
    **{f"{name}ObjectProperty": "R" for name in _CHARACTERISTICS},
    **dict.fromkeys(("ObjectInverseOf", "ObjectHasSelf", "ObjectPropertyChain", "SubObjectPropertyOf"), "R"),
    **{f"{name}ObjectProperties": "R" for name in ("Equivalent", "Disjoint", "Inverse")},
    **dict.fromkeys(("SubDataPropertyOf", "EquivalentDataProperties", "DisjointDataProperties"), "D"),
    **dict.fromkeys(("ObjectHasValue", "ObjectPropertyAtom", "NegativeObjectPropertyAssertion"), "R-"),
    **dict.fromkeys(("DataHasValue", "DataPropertyAtom", "NegativeDataPropertyAssertion"), "D-"),
    **dict.fromkeys(("DataIntersectionOf", "DataUnionOf", "DataComplementOf"), "T"),
    **dict.fromkeys(("DatatypeRestriction", "DataRangeAtom"), "T-"),
    **dict.fromkeys(("FunctionalProperty", "InverseFunctionalProperty", "PropertyAtom"), "P-"),
    "FunctionalDataProperty": "D",
    "DataPropertyDomain": "DC",
    "Key": "CP",
}
_KINDS = {"C": CLASS, "R": OBJECT, "D": DATA, "T": DATATYPE, "P": PROPERTY}


class Filler(NamedTuple):
    """Something that is a class expression or a data range, and is made of these `names`.

    `kind` is CLASS or DATATYPE if its form tells. `property` leads to it, if it is not one side of an
    equivalence.
    """

    property: str | None
    names: tuple[str, ...]
    kind: str | None


class Uses:
    """`demanded` has, for each kind, the names that an axiom needs to be of it.

    `described` have a domain or a range, which an annotation property may have too. The `leaning` ones are
    object properties unless something shows otherwise. `below` pairs a property with one that includes it,
    and `related` are other pairs of properties that should be of one kind. The names in a row of `alike`
    are all classes or all properties. `equations` may define datatypes.
    """

    def __init__(self, declared: Mapping[str, set[str]], nodes: Iterable[Node]) -> None:
        self.demanded: defaultdict[str, set[str]] = defaultdict(set)
        self.described: set[str] = set()
        self.leaning: set[str] = set()
        self.individuals: set[str] = set()
        self.in_rules: set[str] = set()
        self.fillers: list[Filler] = []
        self.below: list[tuple[str, str]] = []
        self.related: list[tuple[str, str]] = []
        self.alike: list[tuple[str, tuple[str, ...]]] = []
        self.equations: list[tuple[str, Argument]] = []
        for node in nodes:
            self._walk(node)
        self.in_axioms: set[str] = set().union(
            *self.demanded.values(),
            self.described,
            *self.below,
            *(filler.names for filler in self.fillers),
            *(names for _, names in self.alike),
        )
        self.names = self.in_axioms.union(*declared.values())

    def _walk(self, node: Node) -> None:
        name, arguments = node.name, node.arguments
        if not (sorts := _SORTS.get(name)):
            self._neutral(node)
            return
        for index, argument in enumerate(arguments):
            if (sort := sorts[index] if index < len(sorts) else sorts[-1]) != "-":
                self._use(_KINDS[sort], argument)
        if name == "ClassAssertion" and arguments and isinstance(arguments[-1], str):
            self.individuals.add(arguments[-1])
        elif name == "InverseFunctionalProperty" and isinstance(arguments[0], str):
            self.leaning.add(arguments[0])

    def _use(self, kind: str, *arguments: Argument) -> None:
        for argument in arguments:
            if isinstance(argument, str):
                self.demanded[kind].add(argument)
            elif isinstance(argument, Node):
                if kind == DATATYPE and argument.name in BOOLEANS:
                    self._use(kind, *argument.arguments)
                else:
                    self._walk(argument)

    def _neutral(self, node: Node) -> None:
        match node.name, node.arguments:
            case "HasKey", (concept, Node("", roles), Node("", properties)):
                self._use(CLASS, concept)
                self._use(OBJECT, *roles)
                self._use(DATA, *properties)
            case name, (int(), predicate, *fillers) if name in COUNTS:
                self._use(PROPERTY, predicate)
                self._filler(predicate, fillers)
            case "SomeValuesFrom" | "AllValuesFrom", (predicate, filler):
                self._use(PROPERTY, predicate)
                self._filler(predicate, [filler])
            case "PropertyDomain" | "PropertyRange" as name, (predicate, target):
                if isinstance(predicate, str):
                    self.described.add(predicate)
                else:
                    self._use(OBJECT, predicate)
                if name == "PropertyDomain":
                    self._use(CLASS, target)
                else:
                    self._filler(predicate, [target])
            case "SubPropertyOf" | "EquivalentProperties" | "DisjointProperties" as name, operands:
                self._properties(name, operands)
            case "Equivalent" | "DatatypeDefinition" as name, (first, second):
                self._filler(None, [first, second], DATATYPE if name == "DatatypeDefinition" else None)
                if isinstance(first, str):
                    self.equations.append((first, second))
            case "UnaryAtom", (predicate, _):
                self._filler(None, [predicate])
            case "Included" | "Same" | "Apart" as name, operands:
                self.alike.append((name, tuple(map(str, operands))))
            case "DLSafeRule", (Node("Body", body), Node("Head", head)):
                self._rule([atom for atom in body + head if isinstance(atom, Node)])

    def _properties(self, name: str, operands: tuple[Argument, ...]) -> None:
        names = [operand for operand in operands if isinstance(operand, str)]
        if len(names) < len(operands):
            self._use(OBJECT, *operands)
        elif name == "DisjointProperties":
            self._use(PROPERTY, *names)
            self.related += pairwise(names)
        else:
            self.below += pairwise(names)
            self.below += pairwise(reversed(names)) if name == "EquivalentProperties" else ()

    def _filler(self, predicate: Argument | None, fillers: list[Argument], kind: str | None = None) -> None:
        if isinstance(predicate, Node):
            self._use(CLASS, *fillers)
            return
        names = []
        for part in fillers:  # The list grows.
            if isinstance(part, str):
                names.append(part)
            elif isinstance(part, Node) and part.name in BOOLEANS:
                fillers += part.arguments
            elif isinstance(part, Node):
                kind = kind or (DATATYPE if part.name in _DATA_RANGES else CLASS)
                self._walk(part)
        if fillers:
            self.fillers.append(Filler(predicate if isinstance(predicate, str) else None, tuple(names), kind))

    def _rule(self, atoms: list[Node]) -> None:
        sorts = term_sorts(atoms)
        sharing: dict[Argument, str] = {}
        for atom in atoms:
            self._walk(atom)
            self.in_rules.update(term for term in atom.arguments if isinstance(term, str))
            match atom.name, atom.arguments:
                case "PropertyAtom", (str(iri), _, value):
                    if kind := sorts.get(value):
                        self.demanded[kind].add(iri)
                    self.related.append((iri, sharing.setdefault(value, iri)))


def term_sorts(atoms: Iterable[Node]) -> dict[Argument, str]:
    """OBJECT for the terms of a rule that must be individuals, and DATA for those that must be values."""
    sorts: dict[Argument, str] = {}
    for name, arguments, _ in atoms:
        is_equation = name.endswith(("IndividualAtom", "IndividualsAtom", "EqualAtom"))
        for index, term in enumerate(arguments if is_equation else arguments[1:]):
            is_value = index > 0 and name == "DataPropertyAtom"
            is_either = name.endswith(("EqualAtom", "UnaryAtom")) or (index > 0 and name == "PropertyAtom")
            if isinstance(term, Literal) or is_value or name in ("BuiltInAtom", "DataRangeAtom"):
                sorts[term] = DATA
            elif isinstance(term, str) or not is_either:
                sorts[term] = OBJECT
    return sorts
