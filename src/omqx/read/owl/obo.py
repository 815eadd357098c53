"""The OBO flat file format, 1.2 and 1.4, with the meaning that its mapping to OWL 2 gives it."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

from omqx.errors import InputError, Position
from omqx.model.document import Document, Unread
from omqx.model.literals import literal
from omqx.model.show import shortened
from omqx.model.terms import OWL, RDFS, STANDARD_PREFIXES, XSD, Literal
from omqx.read import vocabulary
from omqx.read.draft import Draft
from omqx.read.source import Source
from omqx.read.tree import Argument, Node

OBO = "http://purl.obolibrary.org/obo/"
_IN_OWL = "http://www.geneontology.org/formats/oboInOwl#"

_QUOTED = r'"(?:[^"\\]|\\.)*+"'
# A value runs up to its qualifiers in braces, or to a comment.
_CLAUSE = re.compile(
    rf"([^\s:]+):\s*((?:{_QUOTED}|\\.|[^\\!{{]|(?<!\s)[!{{]|\{{(?![^{{}}]*=))*+)(?:\{{((?:{_QUOTED}|[^}}])*)\}})?\s*(?:!.*)?"
)
_ESCAPES = {"n": "\n", "t": "\t", "W": " "}
_STANZAS = {"Term": vocabulary.CLASS, "Typedef": vocabulary.OBJECT, "Instance": "NamedIndividual"}
_BETWEEN = {
    ("Term", "is_a"): "SubClassOf",
    ("Term", "equivalent_to"): "EquivalentClasses",
    ("Term", "disjoint_from"): "DisjointClasses",
    ("Typedef", "is_a"): "SubPropertyOf",
    ("Typedef", "equivalent_to"): "EquivalentProperties",
    ("Typedef", "disjoint_from"): "DisjointProperties",
    ("Typedef", "inverse_of"): "InverseObjectProperties",
    ("Typedef", "domain"): "PropertyDomain",
    ("Typedef", "range"): "PropertyRange",
}
_CHARACTERISTICS = {
    **{f"is_{word}": f"{word.title()}ObjectProperty" for word in ("transitive", "symmetric", "asymmetric")},
    "is_reflexive": "ReflexiveObjectProperty",
    "is_functional": "FunctionalProperty",
    "is_inverse_functional": "InverseFunctionalProperty",
}
_ANNOTATIONS = {
    "name": RDFS + "label",
    "comment": RDFS + "comment",
    "def": OBO + "IAO_0000115",
    "replaced_by": OBO + "IAO_0100001",
    "is_anti_symmetric": OBO + "IAO_0000427",
    "expand_expression_to": OBO + "IAO_0000424",
    "expand_assertion_to": OBO + "IAO_0000425",
    "alt_id": _IN_OWL + "hasAlternativeId",
    "xref": _IN_OWL + "hasDbXref",
    "namespace": _IN_OWL + "hasOBONamespace",
    "subset": _IN_OWL + "inSubset",
    **{tag: _IN_OWL + tag for tag in ("consider", "created_by", "creation_date", "is_anonymous", "builtin")},
    **{tag: _IN_OWL + tag for tag in ("is_cyclic", "is_class_level", "is_metadata_tag", "disjoint_over")},
}
_COUNTS = {"cardinality": "Exact", "minCardinality": "Min", "maxCardinality": "Max"}


class _Clause(NamedTuple):
    tag: str
    value: str
    qualifiers: dict[str, str]
    position: Position


def read_obo(source: Source, scope: str, locate: bool) -> Draft:
    draft = Draft(Document(source.name, "OBO", prefixes={"obo": OBO, "oboInOwl": _IN_OWL}), locate)
    (_, header, _), *stanzas = _stanzas(source)
    draft.read = len(header) + sum(len(clauses) for _, clauses, _ in stanzas)
    reader = _Reader(draft, header, [clauses for kind, clauses, _ in stanzas if kind == "Typedef"])
    for clause in header:
        reader.header(clause, scope)
    for stanza in stanzas:
        reader.stanza(*stanza)
    defined = {clause.value for _, clauses, _ in stanzas for clause in clauses if clause.tag == "id"}
    draft.document.notes += [
        f"{source.name}: {name} has no prefix and no stanza, so it is not the {name} of any other file"
        for name in sorted(reader.local - defined)
    ]
    return draft


def _stanzas(source: Source) -> list[tuple[str, list[_Clause], Position]]:
    stanzas: list[tuple[str, list[_Clause], Position]] = [("", [], Position(source.name))]
    for number, line in enumerate(source.text.split("\n"), 1):
        if not (line := line.strip()) or line[0] == "!":
            continue
        position = Position(source.name, number)
        if start := line[0] == "[" and re.fullmatch(r"\[(\w+)\]\s*(?:!.*)?", line):
            stanzas.append((start[1], [], position))
        elif clause := _CLAUSE.fullmatch(line):
            pairs = re.findall(rf"([\w:]+)\s*=\s*({_QUOTED}|[^,\s]+)", clause[3]) if clause[3] else ()
            qualifiers = {key: value.strip('"') for key, value in pairs}
            stanzas[-1][1].append(_Clause(clause[1], clause[2].strip(), qualifiers, position))
        else:
            raise InputError(
                f"expected `tag: value` or a stanza such as [Term], found {line[:40]!r}", position
            )
    return stanzas


def _text(value: str) -> str:
    quoted = re.match(_QUOTED, value) if value.startswith('"') else None
    text = quoted[0][1:-1] if quoted else value
    return re.sub(r"\\(.)", lambda escape: _ESCAPES.get(escape[1], escape[1]), text) if "\\" in text else text


class _Reader:
    def __init__(self, draft: Draft, header: list[_Clause], typedefs: list[list[_Clause]]) -> None:
        self.draft = draft
        prefixes = draft.document.prefixes
        prefixes.update(tuple(c.value.split()[:2]) for c in header if c.tag == "idspace" and " " in c.value)  # type: ignore[misc]
        name = next((clause.value for clause in header if clause.tag == "ontology"), "")
        self.home = f"{name if '://' in name else OBO + (name or 'TEMP')}#"
        draft.document.iris += [name if "://" in name else f"{OBO}{name}.owl"] * bool(name)
        # A relation such as part_of is short for the one that its xref names.
        self.short: dict[str, str] = {}
        self.local: set[str] = set()
        self.metadata: set[str] = set()
        for clauses in typedefs:
            own = next((clause.value for clause in clauses if clause.tag == "id"), ":")
            xrefs = [
                x
                for c in clauses
                if c.tag == "xref"
                for x in c.value.split()[:1]
                if re.fullmatch(r"\w+:\w+", x)
            ]
            if xrefs and ":" not in own:
                self.short[own] = self.iri(min(xrefs, key=lambda xref: not xref.startswith(("BFO:", "RO:"))))
            if any(clause[:2] == ("is_metadata_tag", "true") for clause in clauses):
                self.metadata.add(self.iri(own))

    def iri(self, name: str) -> str:
        prefix, colon, local = _text(name).partition(":")
        if not colon:
            self.local.add(name)
            return self.short.get(name) or self.home + prefix
        if local.startswith("//") or prefix == "urn":
            return f"{prefix}:{local}"
        namespace = self.draft.document.prefixes.get(prefix) or STANDARD_PREFIXES.get(prefix)
        return namespace + local if namespace else f"{OBO}{prefix}_{local}"

    def header(self, clause: _Clause, scope: str) -> None:
        if clause.tag == "import":
            name = clause.value
            self.draft.keep(
                Node("Import", (name if re.search(r"[./]", name) else f"{OBO}{name}.owl",), clause.position)
            )
        elif clause.tag == "owl-axioms":
            self._embedded(clause, scope)
        elif clause.tag.startswith("treat-xrefs-as"):
            self._report(clause, "omqx does not expand cross-references into axioms")
        else:
            self.draft.absorbed += 1

    def _embedded(self, clause: _Clause, scope: str) -> None:
        """What OBO cannot say stands in the header, in functional syntax."""
        from omqx.read.owl.functional import add_functional

        text = _text(clause.value)
        text = text if re.match(r"\s*(Prefix|Ontology)\s*\(", text) else f"Ontology({text})"
        inner = replace(self.draft, document=Document("", ""), nodes=[], read=0, absorbed=0, locate=False)
        try:
            add_functional(Source(clause.position.file, text), inner, scope)
        except InputError as error:
            raise InputError(f"in owl-axioms: {error.message}", clause.position) from None
        self.draft.nodes += [node._replace(position=clause.position) for node in inner.nodes]
        self.draft.document.imports += inner.document.imports
        self.draft.read += inner.read
        self.draft.absorbed += inner.absorbed + 1

    def _report(self, clause: _Clause, reason: str) -> None:
        hides: frozenset[str] | None = (
            None if clause.tag in ("instance_of", "property_value") else frozenset()
        )
        text = shortened(f"{clause.tag}: {clause.value}")
        self.draft.document.unread.append(Unread(text, reason, clause.position, hides))

    def stanza(self, kind: str, clauses: list[_Clause], position: Position) -> None:
        ids = [clause.value for clause in clauses if clause.tag == "id"]
        if kind not in _STANZAS:
            for clause in clauses:
                self._report(clause, f"[{kind}] is no stanza of OBO")
            return
        if len(ids) != 1 or not ids[0]:
            raise InputError(f"this [{kind}] needs one id, and has {len(ids)}", position)
        subject = self.iri(ids[0])
        joined: defaultdict[str, list[_Clause]] = defaultdict(list)
        for clause in clauses:
            if clause.tag in ("intersection_of", "union_of") and kind == "Term":
                joined[clause.tag].append(clause)
            elif nodes := list(self._nodes(kind, subject, clause)):
                self.draft.read += len(nodes) - 1
                for node in nodes:
                    self.draft.keep(Node(node.name, node.arguments, clause.position))
            elif clause.value == "false":
                self.draft.absorbed += 1
            else:
                self._report(clause, f"{clause.tag} in a [{kind}] has no meaning in OWL, as it is written")
        for tag, parts in joined.items():
            if len(parts) == 1:
                self._report(parts[0], f"{tag} needs a second line")
                continue
            whole = Node(f"Object{tag[:-3].title()}Of", tuple(map(self._class, parts)))
            self.draft.keep(Node("EquivalentClasses", (subject, whole), parts[0].position))
            self.draft.absorbed += len(parts) - 1

    def _nodes(self, kind: str, subject: str, clause: _Clause) -> Iterator[Node]:
        tag, value, qualifiers, _ = clause

        def remark(iri: str, text: Argument) -> Node:
            return Node("AnnotationAssertion", (iri, subject, text))

        if tag in _ANNOTATIONS:
            yield remark(_ANNOTATIONS[tag], Literal(_text(value.split(' "')[0] if tag == "xref" else value)))
            return
        words = value.split()
        if tag == "id":
            sort = vocabulary.ANNOTATION if subject in self.metadata else _STANZAS[kind]
            yield Node("Declaration", (Node(sort, (subject,)),))
            yield from [remark(_IN_OWL + "shorthand", Literal(value))] * (value in self.short)
        elif tag == "is_obsolete":
            yield remark(OWL + "deprecated", Literal(value, XSD + "boolean"))
        elif tag.endswith("synonym"):
            scope = re.search(r'" +(EXACT|BROAD|NARROW)\b', value) or re.match("(exact|broad|narrow)", tag)
            yield remark(
                f"{_IN_OWL}has{scope[1].title() if scope else 'Related'}Synonym", Literal(_text(value))
            )
        elif (kind, tag) in _BETWEEN and len(words) == 1:
            sub = self._general(subject, qualifiers) if kind == "Term" else subject
            yield Node(_BETWEEN[kind, tag], (sub, self.iri(value)))
        elif tag in _CHARACTERISTICS and (kind, value) == ("Typedef", "true"):
            yield Node(_CHARACTERISTICS[tag], (subject,))
        elif tag in ("transitive_over", "holds_over_chain", "equivalent_to_chain") and kind == "Typedef":
            steps = (*[subject] * (tag == "transitive_over"), *map(self.iri, words))
            yield Node("SubObjectPropertyOf", (Node("ObjectPropertyChain", steps), subject))
        elif (kind, tag, len(words)) == ("Instance", "instance_of", 1):
            yield Node("ClassAssertion", (self.iri(value), subject))
        elif tag in ("relationship", "property_value") and len(words) > 1:
            predicate = self.iri(words[0])
            if (kind, tag) == ("Term", "relationship") and predicate not in self.metadata:
                yield Node("SubClassOf", (self._general(subject, qualifiers), self._class(clause)))
            elif (kind, tag, len(words)) == (
                "Instance",
                "relationship",
                2,
            ) and predicate not in self.metadata:
                yield Node("ObjectPropertyAssertion", (predicate, subject, self.iri(words[1])))
            else:
                yield remark(predicate, self._value(value.split(None, 1)[1]))

    def _value(self, text: str) -> Argument:
        typed = re.fullmatch(rf"({_QUOTED}|\S+)(?:\s+(\S+))?", text)
        if not typed:
            return Literal(_text(text))
        if typed[2] or text.startswith('"'):
            return literal(_text(typed[1]), self.iri(typed[2]) if typed[2] else "")
        return self.iri(text)

    def _general(self, subject: str, qualifiers: dict[str, str]) -> Argument:
        """With gci_relation and gci_filler, the clause is about only some members of the term."""
        if "gci_relation" not in qualifiers:
            return subject
        ends = (self.iri(qualifiers["gci_relation"]), self.iri(qualifiers.get("gci_filler", "owl:Thing")))
        return Node("ObjectIntersectionOf", (subject, Node("ObjectSomeValuesFrom", ends)))

    def _class(self, clause: _Clause) -> Argument:
        words, qualifiers = clause.value.split(), clause.qualifiers
        if len(words) == 1:
            return self.iri(words[0])
        counts = [(_COUNTS[key], count) for key, count in qualifiers.items() if key in _COUNTS]
        if len(words) != 2 or not all(count.isdecimal() and len(count) < 100 for _, count in counts):
            raise InputError(
                f"{clause.tag} takes a relation and a term, and a count is a number", clause.position
            )
        ends = (self.iri(words[0]), self.iri(words[1]))
        parts = [Node(f"Object{form}Cardinality", (int(count), *ends)) for form, count in counts]
        only = qualifiers.get("all_only") == "true"
        parts += [Node("ObjectSomeValuesFrom", ends)] * (
            not parts and (not only or qualifiers.get("all_some") == "true")
        )
        parts += [Node("ObjectAllValuesFrom", ends)] * only
        return parts[0] if len(parts) == 1 else Node("ObjectIntersectionOf", tuple(parts))
