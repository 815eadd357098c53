"""A model in which a Boolean query fails, cut down to the neighbourhood of the tuple asked about."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace

from omqx.explanation.results import ASSERTED, CHOSEN, DERIVED, WorldFact
from omqx.explanation.unnamed import Type, Unraveller
from omqx.ir import ANSWER, Atom, Origin, Program, Rule, Term
from omqx.model.concepts import TOP, Aux, Name, Nominal, Role
from omqx.model.document import Signature
from omqx.model.facts import Fact
from omqx.model.mentions import individuals_in
from omqx.model.problem import Problem
from omqx.model.query import ClassAtom, Query, RoleAtom, ValueAtom, properties_in
from omqx.model.show import SHORT
from omqx.model.terms import Constant, Literal
from omqx.normal.form import Exists
from omqx.normal.normalize import normalize
from omqx.normal.propositional import TRUE
from omqx.normal.relevance import relevant_part
from omqx.pipeline.reasoner import Reasoner
from omqx.rewrite import assemble, passes
from omqx.rewrite.compact import saturate
from omqx.rewrite.tables import as_emitted, tabulate
from omqx.rewrite.vocabulary import X, Y, element
from omqx.runtime import progress
from omqx.solve.clingo import Clingo

_MOST_ELEMENTS = 24
_MOST_NEIGHBOURS = 6
_REPEATED_STEPS = 3
_ORIGIN = Origin("reading a model")

# For each predicate of the program, its rows.
Model = dict[str, set[tuple[Constant, ...]]]


def counterexample(
    reasoner: Reasoner, problem: Problem, focus: list[str], signature: Signature
) -> tuple[list[WorldFact], int]:
    """The facts to show, and how many neighbours were left out."""
    progress.report("building a counterexample")
    world = _World(reasoner, problem, signature)
    constants = sorted(individuals_in((), problem.query))
    world.explore(list(dict.fromkeys(focus or constants)), constants)
    return world.facts(), world.omitted


class _World:
    def __init__(self, reasoner: Reasoner, problem: Problem, signature: Signature) -> None:
        assert problem.query
        self.reasoner = replace(reasoner, optimize=True)
        self.problem = problem
        self.signature = signature
        self.form = form = normalize(problem.statements, problem.closed, problem.query, eager=True)
        self.theory = saturate(form, reasoner.vocabulary, reasoner.deadline, optimize=False)
        self.program = passes.skip_known_witnesses(
            assemble(list(self.theory.rules()), form, 0, reasoner.vocabulary)
        )
        self.data = as_emitted(tabulate(problem.facts, {}, reasoner.vocabulary))
        self.asked, self.depth = _asked(problem.query)
        relevant = relevant_part(form)
        self.relevant = {c.iri for c in relevant.concepts if isinstance(c, Name)} | self.asked
        self.existentials = set(relevant.existentials)
        # The roles of the query, and those through which an axiom can bear on it.
        bearing = self.asked | {axiom.role.iri for axiom in relevant.universals if axiom.subject != TOP}
        below = (
            iri
            for iri in sorted(signature.roles)
            if any(sup.iri in bearing for sup in form.roles.above(Role(iri)))
        )
        self.roles = sorted(
            {*below, *(axiom.role.iri for axiom in self.existentials)}, key=lambda r: (r not in self.asked, r)
        )
        self.shown: list[str] = []
        self.omitted = 0
        self.unnamed_facts: list[WorldFact] = []
        self.unnamed_count = 0

    def explore(self, focus: list[str], constants: list[str]) -> None:
        """Shows the neighbours of the focus. The query's constants are shown without theirs."""
        everyone = sorted(self.problem.facts.mentioned() | set(self.form.individuals))
        if not focus:
            members = [
                member for iri in sorted(self.asked) for member in self.problem.facts.classes.get(iri, ())
            ]
            focus = list(dict.fromkeys(members + everyone))
            self.omitted, focus = max(0, len(focus) - _MOST_NEIGHBOURS), focus[:_MOST_NEIGHBOURS]
        self.model = self._read("auto", focus + constants, self.depth)
        neighbours: defaultdict[Constant, list[str]] = defaultdict(list)
        for iri in self.roles:
            for subject, target in sorted(self.model.get(self.reasoner.vocabulary.role(iri), ())):
                neighbours[subject].append(str(target))
                neighbours[target].append(str(subject))
        distances = dict.fromkeys(focus + constants, self.depth) | dict.fromkeys(focus, 0)
        self.shown = list(distances)
        for individual in self.shown:
            if distances[individual] < self.depth:
                new = [other for other in dict.fromkeys(neighbours[individual]) if other not in distances]
                room = max(0, min(_MOST_NEIGHBOURS, _MOST_ELEMENTS - len(self.shown)))
                self.shown += new[:room]
                self.omitted += len(new[room:])
                distances |= dict.fromkeys(new, distances[individual] + 1)
        self.certain = self._read("cautious", self.shown, 0)
        true_globals = {name for name in self.theory.globals if self._holds(self.model, name, "")}
        self.unraveller = Unraveller(self.theory, true_globals, self.reasoner.deadline)
        for individual in list(self.shown):
            if distances[individual] < self.depth:
                self._add_children(individual, self._type_of(individual), self.depth - distances[individual])
        if not everyone:
            names = self.unraveller.least_type([], [])
            self._add_unnamed(Type(names, names & (self.theory.anywhere.necessary([]) or set())), self.depth)

    def _read(self, mode: str, focus: list[str], depth: int) -> Model:
        """One model in which the query fails, or what all models share, near the individuals in focus."""
        model: Model = defaultdict(set)
        rules = [
            rule for rule in self.program.rules if not any(atom.predicate == ANSWER for atom in rule.head)
        ]
        if mode == "auto":
            rules += [replace(rule, head=()) for rule in self.program.rules if Atom(ANSWER) in rule.head]
        program = replace(self.program, rules=(*rules, *self._probes(self.program, focus, depth)), arity=3)
        for predicate, *arguments in (
            replace(self.reasoner, solver=Clingo(mode)).solve(program, self.data) or ()
        ):
            model[str(predicate)].add(tuple(argument for argument in arguments if argument != ""))
        return model

    def _probes(self, program: Program, focus: list[str], depth: int) -> Iterator[Rule]:
        """answer(predicate, x, y) for the facts near the focus, and for all that unnamed elements can see."""
        vocabulary, theory = self.reasoner.vocabulary, self.theory
        split = {atom.predicate for rule in program.rules for atom in rule.head}

        def probe(atom: Atom, *conditions: Atom) -> Rule:
            padded: tuple[Term, ...] = (atom.predicate, *atom.arguments, "", "")
            return Rule((Atom(ANSWER, padded[:3]),), (actual(atom), *conditions), origin=_ORIGIN)

        def actual(atom: Atom) -> Atom:
            return (
                atom._replace(predicate=f"any_{atom.predicate}") if f"any_{atom.predicate}" in split else atom
            )

        def near(distance: int, term: Term) -> Atom:
            return Atom(f"near{distance}", (term,))

        yield from (Rule((near(0, individual),), origin=_ORIGIN) for individual in focus)
        for distance in range(depth):
            yield Rule((near(distance + 1, X),), (near(distance, X),), origin=_ORIGIN)
            for role in (Role(iri, inverse) for iri in self.roles for inverse in (False, True)):
                yield Rule(
                    (near(distance + 1, Y),),
                    (near(distance, X), actual(vocabulary.edge(role, X, Y))),
                    origin=_ORIGIN,
                )
        here = near(depth, X)
        yield probe(element(X), here)
        yield from (probe(vocabulary.member(Name(iri), X), here) for iri in sorted(self.signature.classes))
        yield from (probe(vocabulary.edge(Role(iri), X, Y), here, near(depth, Y)) for iri in self.roles)
        for iri in sorted(self.asked & self.signature.data_properties):
            yield probe(Atom(vocabulary.data_property(iri), (X, Y)), here)
        for name in range(1, len(theory.number.things)):
            if atom := self._atom(name):
                yield probe(atom) if name in theory.globals else probe(atom, here)
        yield from (
            probe(Atom(link.witness, (X,)))
            for link in theory.named_witnesses
            if isinstance(link.witness, str)
        )

    def _atom(self, name: int) -> Atom | None:
        thing = self.theory.number.things[name]
        if name in self.theory.globals or isinstance(thing, Name | Aux | Atom):
            return self.theory.writer.atom(self.theory.item(name))
        return None

    def _holds(self, model: Model, name: int, individual: str) -> bool:
        atom = self._atom(name)
        if atom is None:
            return name == TRUE or self.theory.number.things[name] == Nominal(individual)
        return tuple(individual if term == X else term for term in atom.arguments) in model.get(
            atom.predicate, ()
        )

    def _type_of(self, individual: str) -> Type:
        local = [name for name in range(1, len(self.theory.number.things)) if name not in self.theory.globals]
        return Type(
            *(
                frozenset(n for n in local if self._holds(model, n, individual))
                for model in (self.model, self.certain)
            )
        )

    def _add_children(self, parent: str, parent_type: Type, depth: int) -> None:
        for axiom in self.unraveller.needs(parent_type):
            if axiom not in self.existentials or self._has_named_witness(parent, axiom):
                continue
            if self.unnamed_count >= _MOST_ELEMENTS:
                self.omitted += 1
                continue
            child_type = self.unraveller.child(parent_type, axiom)
            self._add_edge(parent, axiom, f"_:{self.unnamed_count + 1}", bool(child_type.certain))
            self._add_unnamed(child_type, depth - 1)

    def _add_unnamed(self, its_type: Type, depth: int) -> None:
        self.unnamed_count += 1
        label = f"_:{self.unnamed_count}"
        for name in sorted(its_type.names):
            if isinstance(concept := self.theory.number.things[name], Name):
                self.unnamed_facts.append(
                    WorldFact(concept.iri, (label,), DERIVED if name in its_type.certain else CHOSEN)
                )
        for _, axiom, witness in self.unraveller.named_witnesses(its_type):
            if axiom in self.existentials:
                target = (
                    witness.individual if isinstance(witness, Nominal) else str(min(self.model[witness])[0])
                )
                self._add_edge(
                    label,
                    axiom,
                    target,
                    axiom.filler == witness and self.theory.number(axiom.subject) in its_type.certain,
                )
        if depth > 0:
            self._add_children(label, its_type, depth)

    def _add_edge(self, parent: str, axiom: Exists, child: str, certain: bool) -> None:
        for role in self.form.roles.above(axiom.role):
            if role == axiom.role or role.iri in self.asked:
                ends = (child, parent) if role.inverse else (parent, child)
                self.unnamed_facts.append(WorldFact(role.iri, ends, DERIVED if certain else CHOSEN))

    def _has_named_witness(self, parent: str, axiom: Exists) -> bool:
        rows = self.model.get(self.reasoner.vocabulary.role(axiom.role.iri), ())
        ends = (row[::-1] if axiom.role.inverse else row for row in rows)
        filler = self.theory.number(axiom.filler)
        return any(start == parent and self._holds(self.model, filler, str(end)) for start, end in ends)

    def facts(self) -> list[WorldFact]:
        vocabulary, signature, shown = self.reasoner.vocabulary, self.signature, set(self.shown)
        asserted = {fact for fact in self.problem.facts if fact.arguments[0] in shown}
        predicates = [(iri, vocabulary.concept(Name(iri))) for iri in signature.classes]
        predicates += [(iri, vocabulary.role(iri)) for iri in self.roles]
        predicates += [(iri, vocabulary.data_property(iri)) for iri in signature.data_properties]
        found = []
        for iri, predicate in predicates:
            for row in self.model.get(predicate, ()):
                status = (
                    ASSERTED
                    if Fact(iri, row) in asserted
                    else DERIVED
                    if row in self.certain.get(predicate, ())
                    else CHOSEN
                )
                matters = status != DERIVED or iri in self.relevant or len(row) == 2
                if matters and all(cell in shown or isinstance(cell, Literal) for cell in row):
                    cells = tuple(SHORT.term(cell) if isinstance(cell, Literal) else cell for cell in row)
                    found.append(WorldFact(iri, cells, status))
        found.sort(key=lambda fact: (self.shown.index(fact.arguments[0]), len(fact.arguments), fact))
        return found + list(dict.fromkeys(self.unnamed_facts))


def _asked(query: Query) -> tuple[set[str], int]:
    """The predicates of the query, and how many edges away from the tuple it can look."""
    predicates: set[str] = set()
    depth = 1
    for branch in query.branches:
        steps = 0
        for atom in branch.atoms:
            if isinstance(atom, RoleAtom):
                predicates.update(properties_in(atom.path))
                steps += 1 if isinstance(atom.path, Role) else _REPEATED_STEPS
            elif isinstance(atom, ValueAtom):
                predicates.add(atom.property)
            elif isinstance(atom, ClassAtom) and isinstance(atom.concept, Name):
                predicates.add(atom.concept.iri)
        depth = max(depth, steps)
    return predicates, depth
