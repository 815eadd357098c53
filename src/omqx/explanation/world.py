"""A model in which a Boolean query fails, cut down to the neighbourhood of the tuple asked about."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator

from omqx.decide.cores import Type
from omqx.decide.real_models import RealModel
from omqx.decide.reasoner import Reasoner
from omqx.explanation.countermodel import Countermodel, Neighbourhood
from omqx.explanation.results import ASSERTED, CHOSEN, DERIVED, WorldFact
from omqx.model.concepts import Name, Nominal, Role
from omqx.model.document import Signature
from omqx.model.facts import Fact
from omqx.model.mentions import individuals_in
from omqx.model.problem import Problem
from omqx.model.show import SHORT
from omqx.model.terms import Constant, Literal
from omqx.normal.form import Exists
from omqx.normal.propositional import TRUE
from omqx.normal.symbols import Own, data_role
from omqx.rewrite.compact.existentials import Existential
from omqx.runtime import progress

_MOST_ELEMENTS = 24
_MOST_NEIGHBOURS = 6


def counterexample(
    reasoner: Reasoner, problem: Problem, focus: list[str], signature: Signature
) -> tuple[list[WorldFact], int]:
    """The facts to show, and how many neighbours were left out. The problem has its facts."""
    progress.report("building a counterexample")
    world = _World(Countermodel(reasoner, problem, signature), problem, signature)
    constants = sorted(individuals_in((), problem.query))
    world.explore(list(dict.fromkeys(focus or constants)), constants)
    return world.facts(), world.omitted


class _World:
    def __init__(self, finder: Countermodel, problem: Problem, signature: Signature) -> None:
        self.finder = finder
        self.problem = problem
        self.signature = signature
        self.omitted = 0
        self.unnamed_facts: list[WorldFact] = []
        # The labels of unnamed elements, of which the model has some as blank nodes of omqx's own.
        self.labels: dict[object, str] = {}

    def explore(self, focus: list[str], constants: list[str]) -> None:
        """Shows the neighbours of the focus. The query's constants are shown without theirs."""
        finder = self.finder
        if not focus:
            members = [m for iri in sorted(finder.asked) for m in self.problem.facts.classes.get(iri, ())]
            focus = list(dict.fromkeys(members + sorted(self.problem.facts.mentioned())))
            self.omitted, focus = max(0, len(focus) - _MOST_NEIGHBOURS), focus[:_MOST_NEIGHBOURS]
        self.found = found = finder.find(focus + constants, lambda real: self._nearby(real, focus, constants))
        self.omitted += found.omitted
        real = found.real
        for individual, distance in found.distances.items() if real.core else ():
            assert real.core
            if distance < finder.depth and individual in real.core.types:
                certain = frozenset(found.certain_names(individual))
                self._add_witnesses(
                    individual, real.core.types[individual], certain, finder.depth - distance, True
                )

    def _nearby(self, real: RealModel, focus: list[str], constants: list[str]) -> Neighbourhood:
        finder, rows = self.finder, real.model.rows
        neighbours: defaultdict[Constant, list[str]] = defaultdict(list)
        for iri in finder.roles:
            for subject, target in sorted(rows.get(finder.vocabulary.role(iri), ())):
                neighbours[subject].append(str(target))
                neighbours[target].append(str(subject))
        focus = focus or sorted(str(row[0]) for row in rows.get("ind", ()))[:1]
        distances, omitted = dict.fromkeys(focus + constants, finder.depth) | dict.fromkeys(focus, 0), 0
        others = {b for a, b in rows.get("same", ()) if _is_own(str(b)) and (not _is_own(str(a)) or a < b)}  # type: ignore[operator]
        for individual in (shown := list(distances)):
            if distances[individual] < finder.depth:
                new = [
                    x for x in dict.fromkeys(neighbours[individual]) if x not in distances and x not in others
                ]
                room = max(0, min(_MOST_NEIGHBOURS, _MOST_ELEMENTS - len(shown)))
                shown += new[:room]
                omitted += len(new[room:])
                distances |= dict.fromkeys(new[:room], distances[individual] + 1)
        return Neighbourhood(distances, omitted)

    def _label(self, element: object) -> str:
        if isinstance(element, str) and not _is_own(element):
            return element
        return self.labels.setdefault(element, f"_:{len(self.labels) + 1}")

    def _add_witnesses(
        self, parent: object, names: Type, certain: Type, depth: int, in_core: bool = False
    ) -> None:
        """Follows the game's strategy. A named witness of an element of the core is in the model already."""
        core, game = self.found.real.core, self.found.real.game
        assert core
        assert game
        for existential in game.existentials_of(names):
            if existential.values is not None or not self.finder.matters(existential.axiom):
                continue
            sure = existential.subject in certain
            if cases := game.cases_of(existential, names):
                for witness in (
                    () if in_core else game.chosen[cases[0], names & existential.demands.interface]
                ):
                    self._add_edge(
                        parent,
                        existential.axiom,
                        witness,
                        sure and existential.axiom.filler == Nominal(witness),
                    )
            elif depth > 0 and (request := game.request(existential, names)) in game.witnesses:
                if in_core and (parent, existential) in core.witnessed:
                    continue
                for _ in range(existential.axiom.count):
                    self._add_child(
                        parent, existential, game.witnesses[request], _certain(existential, certain), depth
                    )

    def _add_child(
        self, parent: object, existential: Existential, names: Type, certain: Type, depth: int
    ) -> None:
        if len(self.labels) >= _MOST_ELEMENTS:
            self.omitted += 1
            return
        self._add_edge(parent, existential.axiom, child := object(), bool(certain))
        for name in sorted(names):
            if isinstance(concept := existential.theory.number.things[name], Name):
                status = DERIVED if name in certain else CHOSEN
                self.unnamed_facts.append(WorldFact(concept.iri, (self._label(child),), status))
        self._add_witnesses(child, names, certain & names, depth - 1)

    def _add_edge(self, parent: object, axiom: Exists, child: object, certain: bool) -> None:
        roles = [role for role in self.found.form.roles.above(axiom.role) if not isinstance(role.iri, Own)]
        ends = (self._label(parent), self._label(child))
        for role in roles:
            if role == roles[0] or role.iri in self.finder.asked:
                status = DERIVED if certain else CHOSEN
                self.unnamed_facts.append(WorldFact(role.iri, ends[::-1] if role.inverse else ends, status))

    def _predicates(self) -> Iterator[tuple[str, str]]:
        vocabulary = self.finder.vocabulary
        yield from ((iri, vocabulary.concept(Name(iri))) for iri in sorted(self.signature.classes))
        yield from ((iri, vocabulary.role(Role(iri).iri)) for iri in self.finder.roles)
        for iri in sorted(self.finder.asked & self.signature.data_properties):
            yield iri, vocabulary.role(data_role(iri).iri)

    def facts(self) -> list[WorldFact]:
        order = {individual: number for number, individual in enumerate(self.found.distances)}
        asserted = {fact for fact in self.problem.facts if fact.arguments[0] in order}
        found = []
        for iri, predicate in self._predicates():
            for row in self.found.rows(predicate):
                certain = (predicate, *row) in self.found.certain and not any(
                    _is_own(str(cell)) for cell in row
                )
                status = ASSERTED if Fact(iri, row) in asserted else DERIVED if certain else CHOSEN
                if status != DERIVED or iri in self.finder.relevant or len(row) == 2:
                    cells = tuple(
                        SHORT.term(cell) if isinstance(cell, Literal) else self._label(cell) for cell in row
                    )
                    found.append((order[str(row[0])], len(row), WorldFact(iri, cells, status)))
        return [fact for *_, fact in sorted(found)] + list(dict.fromkeys(self.unnamed_facts))


def _is_own(element: str) -> bool:
    return element.startswith("_: ")


def _certain(existential: Existential, parent: Type) -> Type:
    """The names that the witness has in every model, given those that its parent has in every model."""
    if existential.subject not in parent:
        return frozenset()
    demands = existential.demands.implications.on(TRUE)
    given = [
        name
        for _, head, outer in demands
        if len(head) == 1 and all(-n in parent for n in outer)
        for name in head
    ]
    return frozenset(existential.theory.anywhere.necessary([existential.filler, *given]) or ())
