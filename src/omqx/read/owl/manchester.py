"""OWL Manchester syntax."""

from __future__ import annotations

import re
from collections.abc import Callable
from itertools import pairwise
from typing import TypeVar

from omqx.errors import InputError
from omqx.model.document import Document
from omqx.model.terms import OWL, RDF, STANDARD_PREFIXES, XSD, Literal
from omqx.read.draft import Draft
from omqx.read.source import Source
from omqx.read.statements.swrl import COMPARISONS
from omqx.read.tokens import Token, Tokens
from omqx.read.tree import Argument, Node, absolute
from omqx.read.vocabulary import SWRLB

T = TypeVar("T")

_TOKEN = re.compile(
    r"""(?>(?:\s|\#[^\n]*)*)(?:
        (?P<iri><[^<>"\s=][^<>"\n]*+>(?<!\s>)|<>)
      | (?P<string>"(?>(?:[^"\\]++|\\.)*)")
      | (?P<language>@[A-Za-z]+(?:-[A-Za-z0-9]+)*)
      | (?P<number>[+-]?(?:\d+(?:\.\d+)?|\.\d+)(?:[eE][+-]?\d+)?[fF]?(?![\w:.-]))
      | (?P<keyword>[\w.-]*:(?![^\s<({\[]))
      | (?P<symbol>\^\^|->|[<>]=?|[(){}\[\],?])
      | (?P<word>(?:(?!->)[^\s\x00-\x1f\u200b\ufeff(){}\[\],<>"^@?])++)
      | (?P<end>\Z)
      | (?P<other>.)
    )""",
    re.VERBOSE | re.DOTALL,
)
_ENTITIES = {
    "Class:": "Class",
    "ObjectProperty:": "ObjectProperty",
    "DataProperty:": "DataProperty",
    "AnnotationProperty:": "AnnotationProperty",
    "Individual:": "NamedIndividual",
    "Datatype:": "Datatype",
}
_QUANTIFIERS = {"some": "SomeValuesFrom", "only": "AllValuesFrom"}
_COUNTS = {"min": "MinCardinality", "max": "MaxCardinality", "exactly": "ExactCardinality"}
_RESTRICTIONS = (*_QUANTIFIERS, *_COUNTS, "value", "Self")
_BUILT_IN = {"Thing": OWL, "Nothing": OWL} | dict.fromkeys(("integer", "decimal", "float", "string"), XSD)
_FACETS = {
    "<": XSD + "maxExclusive",
    "<=": XSD + "maxInclusive",
    ">": XSD + "minExclusive",
    ">=": XSD + "minInclusive",
    "langRange": RDF + "langRange",
    **{
        name: XSD + name
        for name in ("length", "minLength", "maxLength", "pattern", "totalDigits", "fractionDigits")
    },
}
_LISTS = (
    "EquivalentClasses:", "DisjointClasses:", "EquivalentProperties:", "DisjointProperties:",
    "SameIndividual:", "DifferentIndividuals:", "Rule:",
)  # fmt: skip


def read_manchester(source: Source, scope: str, locate: bool) -> Draft:
    reader = _Reader(source.verbatim(), scope, locate)
    reader.run()
    return reader.draft


class _Reader:
    def __init__(self, source: Source, scope: str, locate: bool) -> None:
        self.document = document = Document(source.name, "Manchester")
        self.draft = Draft(document, locate)
        self.tokens = tokens = Tokens(source, _TOKEN)
        self.base, self.scope = source.base, scope
        while tokens.accept("Prefix:"):
            prefix = tokens.expect_kind("keyword", "a prefix").text[:-1]
            document.prefixes[prefix] = self.iri(tokens.expect_kind("iri", "an IRI"))
        if tokens.accept("Ontology:"):
            while tokens.peek().kind == "iri":
                document.iris.append(self.name())
        # A frame makes a word such as `Thing` the file's own.
        self.own = {name.text for frame, name in pairwise(tokens.all) if frame.text in _ENTITIES}
        self.own -= {name.text for frame, name in pairwise(tokens.all) if frame.text == "Datatype:"}

    def run(self) -> None:
        tokens = self.tokens
        while (token := tokens.next()).kind != "end":
            if token.text == "Import:":
                self.draft.add(Node("Import", (self.name(),), tokens.position(token)))
            elif token.text == "Annotations:":
                for annotation in self.listed(self.annotation):
                    self.draft.add(Node("Annotation", annotation))
            elif token.text in _ENTITIES:
                self.frame(_ENTITIES[token.text])
            elif token.text in _LISTS:
                self.annotations()
                self.draft.add(self.standalone(token.text[:-1])._replace(position=tokens.position(token)))
            else:
                raise tokens.error("a frame such as Class:", token)

    def frame(self, kind: str) -> None:
        tokens = self.tokens
        self.annotations()
        subject = self.concept() if kind == "Class" else self.property()
        if isinstance(subject, str) and not subject.startswith("_:"):
            self.draft.add(Node("Declaration", (Node(kind, (subject,)),), tokens.position()))
        while tokens.peek().kind == "keyword" and tokens.peek().text not in (*_ENTITIES, *_LISTS, "Import:"):
            section = tokens.next()
            while True:
                self.annotations()
                position = tokens.position()
                if axiom := self.entry(kind, subject, section):
                    self.draft.add(axiom._replace(position=position))
                if not tokens.accept(","):
                    break

    def entry(self, kind: str, subject: Argument, section: Token) -> Node | None:
        tokens, sort = self.tokens, kind.removesuffix("Property")
        match kind, section.text[:-1]:
            case _, "Annotations":
                iri, value = self.annotation()
                return (
                    Node("AnnotationAssertion", (iri, subject, value)) if isinstance(subject, str) else None
                )
            case "AnnotationProperty", "Domain" | "Range" | "SubPropertyOf":
                self.name()
                return None
            case "Class", "SubClassOf":
                return Node("SubClassOf", (subject, self.concept()))
            case "Class", "SuperClassOf":
                return Node("SubClassOf", (self.concept(), subject))
            case "Class", "EquivalentTo":
                return Node("EquivalentClasses", (subject, self.concept()))
            case "Class", "DisjointWith":
                return Node("DisjointClasses", (subject, self.concept()))
            case "Class", "DisjointUnionOf":
                return Node("DisjointUnion", (subject, *self.listed(self.concept)))
            case "Class", "HasKey":
                keys = self.listed(self.property)
                while tokens.peek().kind in ("word", "iri"):
                    keys.append(self.property())
                return Node("Key", (subject, *keys))
            case "Datatype", "EquivalentTo":
                return Node("DatatypeDefinition", (subject, self.concept()))
            case "ObjectProperty" | "DataProperty", "Domain" | "Range" as name:
                return Node(kind + name, (subject, self.concept()))
            case "ObjectProperty" | "DataProperty", "Characteristics":
                return Node(tokens.expect_kind("word", "a characteristic").text + kind, (subject,))
            case "ObjectProperty" | "DataProperty", "SubPropertyOf":
                return Node(f"Sub{kind}Of", (subject, self.property()))
            case "ObjectProperty" | "DataProperty", "EquivalentTo" | "DisjointWith" as name:
                word = "Equivalent" if name == "EquivalentTo" else "Disjoint"
                return Node(f"{word}{sort}Properties", (subject, self.property()))
            case "ObjectProperty", "InverseOf":
                return Node("InverseObjectProperties", (subject, self.property()))
            case "ObjectProperty", "SubPropertyChain":
                chain = Node("ObjectPropertyChain", tuple(tokens.separated(self.property, "o")))
                return Node("SubObjectPropertyOf", (chain, subject))
            case "NamedIndividual", "Types":
                return Node("ClassAssertion", (self.concept(), subject))
            case "NamedIndividual", "SameAs" | "DifferentFrom" as name:
                return Node(
                    "SameIndividual" if name == "SameAs" else "DifferentIndividuals", (subject, self.name())
                )
            case "NamedIndividual", "Facts":
                negative, predicate, value = (
                    "Negative" * bool(tokens.accept("not")),
                    self.property(),
                    self.value(),
                )
                sort = "Data" if isinstance(value, Literal) else "Object"
                return Node(f"{negative}{sort}PropertyAssertion", (predicate, subject, value))
        raise tokens.error("a section that fits this frame", section)

    def standalone(self, keyword: str) -> Node:
        if keyword == "Rule":
            body = self.listed(self.atom) if self.tokens.peek().text != "->" else []
            self.tokens.expect("->")
            head = self.listed(self.atom) if self.tokens.peek().kind not in ("keyword", "end") else []
            return Node("DLSafeRule", (Node("Body", tuple(body)), Node("Head", tuple(head))))
        operands = self.listed(self.concept if keyword.endswith("Classes") else self.property)
        return Node(keyword, tuple(operands))

    def atom(self) -> Argument:
        tokens = self.tokens
        word = tokens.peek().text
        special = tokens.accept("SameAs", "DifferentFrom", "sameAs", "differentFrom")
        predicate = (
            None if special else self.property() if tokens.peek().text == "inverse" else self.primary()
        )
        tokens.expect("(")
        terms = self.listed(lambda: Node("Variable", (self.name(),)) if tokens.accept("?") else self.value())
        tokens.expect(")")
        if predicate is None:
            same = special and special.text.lower() == "sameas"
            return Node("SameIndividualAtom" if same else "DifferentIndividualsAtom", tuple(terms))
        if word in COMPARISONS and word not in self.own:
            predicate = SWRLB + word
        if len(terms) > 2 or "/swrlb#" in str(predicate):
            return Node("BuiltInAtom", (predicate, *terms))
        return Node("UnaryAtom" if len(terms) == 1 else "PropertyAtom", (predicate, *terms))

    def concept(self) -> Argument:
        """A class expression or a data range; they have one grammar."""
        with self.tokens.nested():
            return _joined("ObjectUnionOf", self.tokens.separated(self.conjunction, "or"))

    def conjunction(self) -> Argument:
        return _joined("ObjectIntersectionOf", self.tokens.separated(self.primary, "and", "that"))

    def primary(self) -> Argument:
        tokens = self.tokens
        if tokens.accept("not"):
            with tokens.nested():
                return Node("ObjectComplementOf", (self.primary(),))
        if tokens.peek().text == "inverse" or tokens.peek(1).text in _RESTRICTIONS:
            with tokens.nested():
                return self.restriction()
        if tokens.accept("("):
            inner = self.concept()
            tokens.expect(")")
            return inner
        if tokens.accept("{"):
            members = self.listed(self.value)
            tokens.expect("}")
            return Node("DataOneOf" if isinstance(members[0], Literal) else "ObjectOneOf", tuple(members))
        name = self.name()
        if not tokens.accept("["):
            return name
        facets = [part for pair in self.listed(lambda: (self.facet(), self.value())) for part in pair]
        tokens.expect("]")
        return Node("DatatypeRestriction", (name, *facets))

    def facet(self) -> str:
        return _FACETS[self.tokens.next().text] if self.tokens.peek().text in _FACETS else self.name()

    def restriction(self) -> Node:
        tokens, predicate = self.tokens, self.property()
        word = tokens.expect(*_RESTRICTIONS).text
        if word == "some" and "Self" not in self.own and tokens.accept("Self"):  # As Protégé 4 writes it.
            word = "Self"
        arguments: list[Argument] = [predicate]
        if word in _COUNTS:
            count = tokens.expect_kind("number", "a cardinality")
            if not count.text.isdecimal():
                raise tokens.error("a cardinality", count)
            arguments.insert(0, int(count.text[:100]))
        following = tokens.peek()
        has_filler = following.kind in ("iri", "word") and following.text not in ("and", "or", "that")
        filler = None
        if word == "value":
            filler = self.value()
        elif word in _QUANTIFIERS or (word in _COUNTS and (has_filler or following.text in ("(", "{"))):
            filler = self.primary()
        sort = "" if word not in ("value", "Self") else "Data" if isinstance(filler, Literal) else "Object"
        form = (_QUANTIFIERS | _COUNTS).get(word, "HasValue" if word == "value" else "HasSelf")
        return Node(sort + form, tuple(arguments if filler is None else [*arguments, filler]))

    def property(self) -> Argument:
        if not self.tokens.accept("inverse"):
            return self.name()
        bracket = self.tokens.accept("(")
        inverse = Node("ObjectInverseOf", (self.name(),))
        if bracket:
            self.tokens.expect(")")
        return inverse

    def annotations(self) -> None:
        if self.tokens.accept("Annotations:"):
            with self.tokens.nested():
                self.listed(self.annotation)

    def annotation(self) -> tuple[str, Argument]:
        self.annotations()
        return self.name(), self.value()

    def listed(self, parse: Callable[[], T]) -> list[T]:
        return self.tokens.separated(parse, ",")

    def value(self) -> Argument:
        token = self.tokens.peek()
        if (token.kind == "number" and token.text[-1] in "fF") or token.text in ("INFf", "-INFf", "NaNf"):
            return Literal(self.tokens.next().text[:-1], XSD + "float")
        return (
            self.tokens.literal(self.name, lambda text: re.sub(r'\\(["\\])', r"\1", text[1:-1]))
            or self.name()
        )

    def name(self) -> str:
        return self.iri(self.tokens.next())

    def iri(self, token: Token) -> str:
        if token.kind == "iri":
            return absolute(token.text[1:-1], self.base)
        if token.kind != "word":
            raise self.tokens.error("a name", token)
        prefix, colon, local = token.text.partition(":")
        if not colon:
            if token.text in _BUILT_IN and token.text not in self.own:
                return _BUILT_IN[token.text] + token.text
            prefix, local = "", token.text
        if prefix == "_":
            return f"_:{self.scope}{local}"
        own = self.document.iris[0].rstrip("#") + "#" if self.document.iris else ""
        namespace = self.document.prefixes.get(prefix, STANDARD_PREFIXES.get(prefix) if prefix else own)
        if namespace is None:
            raise InputError(f"the prefix {prefix}: is not declared", self.tokens.position(token))
        return namespace + local


def _joined(name: str, operands: list[Argument]) -> Argument:
    return operands[0] if len(operands) == 1 else Node(name, tuple(operands))
