"""`.omq` files, and facts in ASP syntax, to documents."""

from __future__ import annotations

from collections.abc import Iterator
from functools import cache

from omqx.errors import InputError, Position
from omqx.model.axioms import (
    Assertion,
    Axiom,
    SafeRule,
    Statement,
    SubClass,
    SubDataProperty,
    SubRole,
    Transitive,
    disjoint,
    negative_assertion,
)
from omqx.model.concepts import (
    TOP,
    All,
    And,
    Concept,
    HasValue,
    Name,
    Nominal,
    Not,
    Or,
    Role,
    Some,
    class_named,
)
from omqx.model.document import Document, Expectation, Import
from omqx.model.facts import DIFFERENT_FROM, SAME_AS, THING, Fact
from omqx.model.query import QueryAtom, RoleAtom, ValueAtom, terms_of
from omqx.model.show import SHORT, shortened
from omqx.model.terms import Constant, Literal, Var, is_blank, local_name
from omqx.read.names import BARE, Names, Ref
from omqx.read.omq.kinds import infer_kinds
from omqx.read.omq.syntax import Expression, Line, OmqParser
from omqx.read.query.patterns import AtomResolver, WrittenAtom, WrittenQuery, WrittenTerm
from omqx.read.query.rules import as_query
from omqx.read.source import Source


class OmqFile:
    """Read in three steps, since its names may be those of other files.

    Making it finds its imports. `fill` adds its axioms and facts, once the OWL files are read. Its query,
    closed predicates and expected answers are resolved last, when the data is known too.
    """

    def __init__(self, source: Source, scope: str, names: Names) -> None:
        parser = OmqParser(source, names)
        self._lines = list(parser.lines())
        self._scope = scope
        self._names = names
        self._only_facts = bool(self._lines) and all(line.keyword == "fact" for line in self._lines)
        is_asp = self._only_facts and not parser.prefixes
        self.document = Document(source.name, "facts" if is_asp else "omq", prefixes=parser.prefixes)
        for line in self._with("import"):
            self.document.imports += [
                Import(t.lexical, line.position) for t in line.terms if isinstance(t, Literal)
            ]
        self.closed = [part for line in self._with("closed") for part in line.parts if isinstance(part, Ref)]
        self.named_variables = bool(self._with("named-variables"))
        self.query: WrittenQuery | None = None
        self._cached_predicate = cache(self._new_predicate)

    def _with(self, *keywords: str) -> list[Line]:
        return [line for line in self._lines if line.keyword in keywords]

    def fill(self, is_data: bool) -> None:
        document, names = self.document, self._names
        if self._only_facts:
            self._lines = list(self._in_ontology_names(is_data))
        self._tell_rules_from_query()
        document.signature = infer_kinds(self._lines, self._iri, names.signature)
        for line in self._lines:
            for item in self._meaning(line):
                if isinstance(item, Fact):
                    document.facts.add(item)
                    document.fact_positions.setdefault(item, line.position)
                else:
                    document.statements.append(item)

    def _in_ontology_names(self, is_data: bool) -> Iterator[Line]:
        """ASP cannot write `Course(c1)`, so `course(c1)` means the same. So does `c_Course("c1")`."""
        from omqx.read.omq.asp import AspNames

        asp = AspNames(self._names, self.document.notes, is_data)
        return (asp.fact(line) for line in self._lines)

    def _tell_rules_from_query(self) -> None:
        """With no keyword, a rule is DL-safe if its head is a class or property, and else it is the query."""
        unmarked = self._with(":-")
        if unmarked:
            others = [line for line in self._lines if line.keyword != ":-"]
            others += [line._replace(keyword="rule", head=()) for line in self._with(":-", "query")]
            known = (
                infer_kinds(others, self._iri, self._names.signature).predicates
                | self._names.signature.predicates
            )
            for index, line in enumerate(self._lines):
                if line.keyword == ":-":
                    name = line.head[0].predicate if len(line.head) == 1 else None
                    is_query = isinstance(name, Ref) and self._iri(name) not in known
                    self._lines[index] = line._replace(keyword="query" if is_query else "rule")
        if rules := self._with("query"):
            if wrong := [line for line in rules if len(line.head) != 1]:
                raise InputError("a query has one head, such as q(?x)", wrong[0].position)
            self.query = as_query([(line.head[0], line.body) for line in rules])

    def _iri(self, ref: Ref) -> str:
        try:
            return self._cached_predicate(ref._replace(position=None))
        except InputError as error:
            raise InputError(error.message, ref.position, error.hint) from None

    def _new_predicate(self, ref: Ref) -> str:
        return (
            ref.home + ref.text
            if ref.form == BARE and ref.home is not None and not self._only_facts
            else self._names.new_predicate(ref)
        )

    def _individual(self, term: WrittenTerm, position: Position) -> str:
        if isinstance(term, Var):
            if not is_blank(term.name):
                raise InputError(f"the variable ?{term.name} can only stand in a query or a rule", position)
            return f"_:{self._scope}{term.name[2:]}"
        home = self.document.prefixes.get("")
        ref = self._names.ref_for(term.lexical, position, home) if isinstance(term, Literal) else term
        if not ref.text:
            raise InputError("a name cannot be empty", position)
        return home + ref.text if ref.form == BARE and home is not None else self._names.individual(ref)

    def _meaning(self, line: Line) -> Iterator[Fact | Statement]:
        position, parts = line.position, line.parts
        match line.keyword:
            case "fact" | "assert":
                yield self._assertion(parts[0], line.terms, position)
            case "=" | "≠":
                individuals = tuple(self._individual(term, position) for term in line.terms)
                yield Fact(SAME_AS if line.keyword == "=" else DIFFERENT_FROM, individuals)
            case "individual":
                yield from (
                    Fact(THING, (self._individual(part, position),))
                    for part in parts
                    if isinstance(part, Ref)
                )
            case "⊑" | "≡":
                yield self._inclusion(line)
            case "disjoint":
                concepts = [self._concept(part, position) for part in parts]
                text = shortened("disjoint " + ", ".join(map(SHORT.concept, concepts)))
                yield Statement("DisjointClasses", disjoint(concepts, position), position, text=text)
            case "transitive":
                roles = (self._role(part, position) for part in parts)
                yield from (
                    Statement("TransitiveObjectProperty", (Transitive(r.iri),), position) for r in roles
                )
            case "symmetric":
                roles = (self._role(part, position) for part in parts)
                yield from (
                    Statement("SymmetricObjectProperty", (SubRole(r, r.inverted()),), position) for r in roles
                )
            case "rule":
                yield Statement("DLSafeRule", (self._safe_rule(line),), position)

    def _assertion(
        self, what: Expression | Ref, terms: tuple[WrittenTerm, ...], position: Position
    ) -> Fact | Statement:
        if len(terms) not in (1, 2):
            raise InputError(f"a class takes one argument and a property two, not {len(terms)}", position)
        subject = self._individual(terms[0], position)
        if len(terms) == 1:
            concept = self._concept(what, position)
            if isinstance(concept, Name) or concept == TOP:
                return Fact(concept.iri if isinstance(concept, Name) else THING, (subject,))
            return Statement("ClassAssertion", (Assertion(concept, subject),), position)
        negative = isinstance(what, Expression) and what.operator == "not"
        iri, inverse = self._role(
            what.operands[0] if negative and isinstance(what, Expression) else what, position
        )
        atom: RoleAtom | ValueAtom
        signature = self.document.signature
        if iri in signature.data_properties and (isinstance(terms[1], Literal) or iri not in signature.roles):
            if not isinstance(terms[1], Literal):
                raise InputError(f"{local_name(iri)} is a data property, so its value needs quotes", position)
            atom = ValueAtom(iri, subject, terms[1])
            fact = Fact(iri, (subject, terms[1]))
        else:
            ends = (subject, self._individual(terms[1], position))[:: -1 if inverse else 1]
            atom, fact = RoleAtom(Role(iri), ends[0], ends[1]), Fact(iri, ends)
        kind = f"Negative{'Data' if isinstance(atom, ValueAtom) else 'Object'}PropertyAssertion"
        return (
            Statement(kind, (negative_assertion(atom),), position, text=f"¬{SHORT.fact(fact)}")
            if negative
            else fact
        )

    def _inclusion(self, line: Line) -> Statement:
        position, (left, right) = line.position, line.parts
        signature, both_ways = self.document.signature, line.keyword == "≡"
        iris = {self._iri(part) for part in line.parts if isinstance(part, Ref)}
        axioms: tuple[Axiom, Axiom]
        if any(isinstance(part, Expression) and part.operator == "inverse" for part in line.parts) or (
            isinstance(left, Ref)
            and isinstance(right, Ref)
            and not iris <= signature.classes
            and iris <= signature.roles
        ):
            r, s = self._role(left, position), self._role(right, position)
            kind, axioms = "ObjectPropert", (SubRole(r, s), SubRole(s, r))
        elif isinstance(left, Ref) and isinstance(right, Ref) and iris <= signature.data_properties:
            d, e = self._iri(left), self._iri(right)
            kind, axioms = "DataPropert", (SubDataProperty(d, e), SubDataProperty(e, d))
        else:
            a, b = self._concept(left, position), self._concept(right, position)
            return (
                Statement("EquivalentClasses", (SubClass(a, b), SubClass(b, a)), position)
                if both_ways
                else Statement("SubClassOf", (SubClass(a, b),), position)
            )
        return (
            Statement(f"Equivalent{kind}ies", axioms, position)
            if both_ways
            else Statement(f"Sub{kind}yOf", axioms[:1], position)
        )

    def _role(self, part: Expression | Ref, position: Position) -> Role:
        if isinstance(part, Ref):
            return Role(self._iri(part))
        if part.operator != "inverse":
            raise InputError("expected a property, found a concept", position)
        return self._role(part.operands[0], position).inverted()

    def _concept(self, part: Expression | Ref, position: Position) -> Concept:
        signature = self.document.signature
        if isinstance(part, Ref):
            concept = class_named(self._iri(part))
            if isinstance(concept, Name) and concept.iri not in signature.classes:
                raise InputError(f"{part.text} is a property, but is used here as a class", part.position)
            return concept
        operator, operands = part
        if operator in ("exists", "forall"):
            role, filler = self._role(operands[0], position), self._concept(operands[1], position)
            if role.iri not in signature.roles:
                return HasValue(role.iri)
            return Some(role, filler) if operator == "exists" else All(role, filler)
        if operator == "inverse":
            raise InputError("expected a concept, found an inverse property", position)
        if operator == "one-of":
            nominals = tuple(
                Nominal(self._individual(ref, position)) for ref in operands if isinstance(ref, Ref)
            )
            return nominals[0] if len(nominals) == 1 else Or(nominals)
        concepts = tuple(self._concept(operand, position) for operand in operands)
        return (
            Not(concepts[0])
            if operator == "not"
            else And(concepts)
            if operator in ("and", "top")
            else Or(concepts)
        )

    def _safe_rule(self, line: Line) -> SafeRule:
        resolver = AtomResolver(
            lambda ref, _: self._iri(ref),
            lambda ref: self._individual(ref, line.position),
            self.document.signature,
        )

        def resolved(written: WrittenAtom) -> QueryAtom:
            readings = list(resolver.readings(written))
            atom = readings[0][0]
            if (
                len(readings) > 1
                or len(readings[0]) > 1
                or (isinstance(atom, RoleAtom) and not isinstance(atom.path, Role))
            ):
                raise InputError(
                    "an atom of a rule has one class, role or data property, and no path", written.position
                )
            return atom

        rule = SafeRule(tuple(map(resolved, line.head)), tuple(map(resolved, line.body)))
        bound = {term for atom in rule.body for term in terms_of(atom)}
        for term in (term for atom in rule.head for term in terms_of(atom)):
            if isinstance(term, Var) and term not in bound:
                raise InputError(f"?{term.name} is in the head, but not in the body", line.position)
        return rule

    def expectation(self) -> Expectation | None:
        lines = [line for line in self._lines if line.keyword.startswith("expect")]
        if not lines:
            return None
        rows = (
            tuple(
                term if isinstance(term, Literal) else self._individual(term, line.position)
                for term in line.terms
            )
            for line in self._with("expect")
        )
        answers: frozenset[tuple[Constant, ...]] = frozenset(rows)
        return Expectation(not self._with("expect inconsistent"), answers)
