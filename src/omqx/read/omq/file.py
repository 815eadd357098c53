"""`.omq` files, and facts in ASP syntax, to drafts."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import partial

from omqx.errors import InputError, Position
from omqx.model.concepts import Concept
from omqx.model.document import Document, Expectation, Import
from omqx.model.facts import Fact, Facts
from omqx.model.terms import STANDARD_PREFIXES, Constant, Literal, Var, is_blank
from omqx.read.draft import Draft
from omqx.read.names import BARE, IRI, PREDICATE, Names, Ref, minted
from omqx.read.omq.concepts import Operand
from omqx.read.omq.nodes import Translator, check_arity
from omqx.read.omq.syntax import Line, OmqParser
from omqx.read.query.patterns import WrittenAtom, WrittenQuery, WrittenTerm
from omqx.read.query.rules import as_query
from omqx.read.source import Source
from omqx.read.tree import Node
from omqx.read.vocabulary import NOTHING, OBJECT, RESERVED


class _NoNamesYet(Names):
    """Notes whether a literal's datatype has a name that only other files can explain."""

    needed = False

    def datatype(self, ref: Ref) -> str:
        if ref.form == IRI or ref.text.partition(":")[0] in STANDARD_PREFIXES:
            return super().datatype(ref)
        self.needed = True
        return ref.text


class OmqFile:
    """Read in three steps, since its names may be those of other files.

    Making it finds its imports. `drafts` gives its axioms and facts, once the files of earlier stages are
    read. Its query, closed predicates and expected answers are resolved last, when the data is known too.
    """

    def __init__(self, source: Source, scope: str, locate: bool) -> None:
        self._scope = scope
        self._names: Names = (first := _NoNamesYet())
        self._iris: dict[tuple[str, str, str | None], str] = {}
        parser = self._parse(source)
        self._source = source if first.needed else None
        self._only_facts = bool(self._lines) and all(line.keyword == "fact" for line in self._lines)
        is_asp = self._only_facts and not parser.prefixes
        self.document = Document(source.name, "facts" if is_asp else "omq", prefixes=parser.prefixes)
        if not source.text.strip():
            self.document.notes.append(f"{source.name}: the file is empty")
        for line in self._with("import"):
            self.document.imports += [
                Import(t.lexical, line.position) for t in line.terms if isinstance(t, Literal)
            ]
        # The more a file leaves to others, the later it is read.
        has_iris = any(token.kind in ("iri", "prefixed") for token in parser.tokens.all)
        self.stage = (1 if "" in parser.prefixes else 3 if has_iris else 5) + self._only_facts
        self.closed = [part for line in self._with("closed") for part in line.parts if isinstance(part, Ref)]
        self.named_variables = bool(self._with("named-variables"))
        self.unique_names = not self._with("no-unique-names")
        self.query: WrittenQuery | None = None

    def _parse(self, source: Source) -> OmqParser:
        parser = OmqParser(source, self._names)
        self._lines = list(parser.lines())
        self._version = parser.version
        return parser

    def _with(self, *keywords: str) -> list[Line]:
        return [line for line in self._lines if line.keyword in keywords]

    @staticmethod
    def drafts(files: list[OmqFile], names: Names, is_data: bool) -> list[Draft]:
        for file in files:
            file._names = names
            if file._source:
                file._parse(file._source)
        declared = (
            file._iri(r)
            for file in files
            for line in file._with("data")
            for r in line.parts
            if isinstance(r, Ref)
        )
        data = names.signature.data_properties.union(declared)
        drafts = [file._draft(data, is_data) for file in files]
        known = {iri for file in files for iri in file._in_bodies()}
        if any(file._with(":-") for file in files):
            known.update(names.signature.predicates, *(draft.uses_so_far().names for draft in drafts))
        for file, draft in zip(files, drafts, strict=True):
            file._add_rules_and_query(draft, known)
            file._quoted_names(draft)
            file._warn_of_version(draft)
        return drafts

    def _draft(self, data: set[str], is_data: bool) -> Draft:
        name_of = partial(self._individual, position=Position(self.document.path))
        draft = Draft(self.document, locate=True, tolerated=(), name_of=name_of)
        self._translator = Translator(self._iri, self._individual, self._version, data)
        lines = self._lines
        if self._only_facts:
            from omqx.read.omq.asp import in_ontology_names

            lines = in_ontology_names(lines, self._names, self.document.notes, is_data)
        for line in lines:
            if line.keyword == "fact":
                self._add_fact(draft, line)
            elif line.keyword not in ("closed", ":-", "query"):
                for node in self._translator.nodes(line):
                    draft.add(node)
        return draft

    def _add_fact(self, draft: Draft, line: Line) -> None:
        (predicate,), terms, position = line.parts, line.terms, line.position
        assert isinstance(predicate, Ref)
        check_arity(terms, position)
        iri, subject = self._iri(predicate), self._individual(terms[0], position)
        rest = [term if isinstance(term, Literal) else self._individual(term, position) for term in terms[1:]]
        if iri == NOTHING or (rest and iri.startswith(RESERVED)):
            kind = (
                "Class" if not rest else "DataProperty" if isinstance(rest[0], Literal) else "ObjectProperty"
            )
            draft.add(Node(f"{kind}Assertion", (iri, subject, *rest), position))
        else:
            draft.read += 1
            draft.add_fact(Fact(iri, (subject, *rest)), position)

    def _in_bodies(self) -> Iterator[str]:
        for line in self._with(":-", "query"):
            refs = (atom.predicate for atom in line.body if isinstance(atom, WrittenAtom))
            yield from (self._iri(ref) for ref in refs if isinstance(ref, Ref))

    def _add_rules_and_query(self, draft: Draft, known: set[str]) -> None:
        """With no keyword, a rule is DL-safe if its head is a class or property, and else it is the query."""
        branches = []
        for line in self._with(":-", "query"):
            head = line.head[0] if len(line.head) == 1 and isinstance(line.head[0], WrittenAtom) else None
            is_new = head and isinstance(head.predicate, Ref) and self._iri(head.predicate) not in known
            if line.keyword == ":-" and not is_new:
                for node in self._translator.nodes(line._replace(keyword="rule")):
                    draft.add(node)
            elif head:
                branches.append((head, tuple(map(self._query_atom, line.body))))
            else:
                raise InputError("a query has one head, such as q(?x)", line.position)
        self.query = as_query(branches) if branches else None

    def _warn_of_version(self, draft: Draft) -> None:
        """Where a file of version 1 probably means what version 2 would read."""
        selves, advice = self._translator.selves, "start the file with `omq 2` if it means"
        if selves and sum(repr(line).count("text='Self'") for line in self._lines) == len(selves):
            self.document.notes.append(f"{selves[0].position}: Self is read as a class; {advice} a loop")
        if self._translator.disjoint:
            from omqx.read.owl.standalone import types_beside

            properties = types_beside(draft, self._names.signature).properties
            self.document.notes += [
                f"{position}: these names are read as classes; {advice} the properties"
                for _, names, position in self._translator.disjoint
                if any(name in properties for name in names)
            ]

    def _query_atom(self, atom: WrittenAtom | Line) -> WrittenAtom:
        if isinstance(atom, WrittenAtom):
            return atom
        if atom.keyword != "assert":
            hint = "use FILTER in a SPARQL query, or start the line with `rule` if it is one"
            raise InputError("a test can stand in a rule, but not in a query", atom.position, hint)
        concept: Callable[[Names], Concept] = partial(self._concept, atom.parts[0], atom.position)
        return WrittenAtom(concept, atom.terms, atom.position)

    def _concept(self, part: Operand, position: Position, names: Names) -> Concept:
        from omqx.read.owl.standalone import concept_of

        def predicate(ref: Ref) -> str:
            iri = names.datatype(ref)
            is_datatype = iri.startswith(RESERVED) or iri in names.signature.datatypes
            return iri if is_datatype else names.predicate(ref, PREDICATE)

        translator = Translator(predicate, partial(self._individual, names=names), 2, ())
        translator.position = position
        return concept_of(translator.concept(part), names.signature, position)

    def _quoted_names(self, draft: Draft) -> None:
        """In `¬r(a, "b")` the string is a name if r is a role, as it is in a fact."""
        quoted = [index for index, node in enumerate(draft.nodes) if node.name.startswith("NegativeData")]
        if not quoted:
            return
        from omqx.read.owl.standalone import types_beside

        others = [node for node in draft.nodes if not node.name.startswith("NegativeData")]
        rest = Draft(self.document, nodes=others, declared=draft.declared, name_of=draft.name_of)
        rest.facts = Facts.union([draft.facts])
        for iri, subject, value in (draft.nodes[index].arguments for index in quoted):
            assert isinstance(value, Literal)
            rest.facts.add(Fact(str(iri), (str(subject), value)))
        types = types_beside(rest, self._names.signature)
        for index in quoted:
            _, (iri, subject, value), position = draft.nodes[index]
            assert isinstance(iri, str) and isinstance(value, Literal) and draft.name_of
            if types.of_property(iri) == [OBJECT]:
                arguments = (iri, subject, draft.name_of(value))
                draft.nodes[index] = Node("NegativeObjectPropertyAssertion", arguments, position)

    def _iri(self, ref: Ref) -> str:
        key = (ref.text, ref.form, ref.home)
        if key not in self._iris:
            is_own = ref.form == BARE and ref.home is not None and not self._only_facts
            is_own = is_own and " " not in ref.text  # A label.
            self._iris[key] = f"{ref.home}{ref.text}" if is_own else self._names.new_predicate(ref)
        return self._iris[key]

    def _individual(self, term: WrittenTerm, position: Position, names: Names | None = None) -> str:
        if isinstance(term, Var):
            if not is_blank(term.name):
                raise InputError(f"the variable ?{term.name} can only stand in a query or a rule", position)
            return f"_:{self._scope}{term.name[2:]}"
        names, home = names or self._names, self.document.prefixes.get("")
        ref = names.ref_for(term.lexical, position, home) if isinstance(term, Literal) else term
        if not ref.text:
            raise InputError("a name cannot be empty", position)
        if ref.form == BARE and home is not None and " " not in ref.text:
            return minted(home, ref.text)
        return names.individual(ref)

    def expectation(self) -> Expectation | None:
        if not any(line.keyword.startswith("expect") for line in self._lines):
            return None
        answers: frozenset[tuple[Constant, ...]] = frozenset(
            tuple(
                term if isinstance(term, Literal) else self._individual(term, line.position)
                for term in line.terms
            )
            for line in self._with("expect")
        )
        return Expectation(not self._with("expect inconsistent"), answers)
