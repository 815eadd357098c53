"""Which existential axioms may need a named individual as their witness.

An unnamed element is in no c-concept: no nominal, no closed concept, and it has no edge of a closed
role. Where none of these can be derived at the witness of A ⊑ ∃r.B, an unnamed witness does as well
as any other, because a named one can be copied and cut down to what was derived.
"""

from __future__ import annotations

from collections.abc import Hashable
from typing import NamedTuple

from omqx.model.concepts import Nominal, Role
from omqx.normal.form import Basic, Exists, NormalForm
from omqx.normal.propositional import FALSE, TRUE, Implications, Numbering
from omqx.normal.symbols import is_data


class Propagations(NamedTuple):
    """What the ∀-axioms ask along one edge, as pairs of numbers.

    `down`: if the parent has the first, the child has the second. `up`: the same from child to parent.
    """

    down: list[tuple[int, int]]
    up: list[tuple[int, int]]


class WitnessAnalysis:
    """The analysis of one normal form.

    `sources(axiom)` are the c-concepts among whose members a named witness is found; a closed role
    stands for the subjects of its facts.
    """

    def __init__(self, form: NormalForm) -> None:
        self.form = form
        self.number = number = Numbering()
        self.c_concepts = {number(c) for c in form.concepts if isinstance(c, Nominal) or form.is_closed(c)}
        self.nominals = frozenset(c for c in self.c_concepts if isinstance(number.things[c], Nominal))
        self.told = [([*map(number, clause.body)], [*map(number, clause.head)]) for clause in form.clauses]
        self.told.append(([FALSE], []))
        self.open_existentials = [axiom for axiom in form.open_existentials if not is_data(axiom.role)]
        for axiom in form.existentials:
            for role in form.closed_above(axiom.role)[:1]:
                self.c_concepts.add(number(role))
                self.told.append(([number(axiom.subject)], [number(role)]))
        self._propagations: dict[Role, Propagations] = {}
        self._sources: dict[Exists, list[int]] = {}
        self._always_named: set[Exists] = set()
        self.at_unnamed: set[int] = set()
        if self.c_concepts:
            self._analyse()

    def propagations(self, role: Role) -> Propagations:
        if role not in self._propagations:
            down, up = (
                list(
                    dict.fromkeys((self.number(axiom.subject), self.number(axiom.filler)) for axiom in axioms)
                )
                for axioms in map(self.form.universals_above, (role, role.inverted()))
            )
            self._propagations[role] = Propagations(down, up)
        return self._propagations[role]

    def sources(self, axiom: Exists) -> list[Hashable]:
        return [self.number.things[source] for source in self._sources.get(axiom, ())]

    def may_be_unnamed(self, axiom: Exists) -> bool:
        return axiom not in self._always_named

    def can_hold_unnamed(self, concept: Basic) -> bool:
        """False only if no unnamed element ever needs the concept. Meaningful where there are c-concepts."""
        return self.number(concept) in self.at_unnamed

    def _analyse(self) -> None:
        implications = Implications()
        for body, head in self.told:
            implications.add(body, head)
        for axiom in self.open_existentials:
            always = [child for parent, child in self.propagations(axiom.role).down if parent == TRUE]
            certain = implications.necessary([self.number(axiom.filler), *always]) or set()
            if found := sorted(certain & self.nominals) or sorted(certain & self.c_concepts):
                self._sources[axiom] = found[:1]
                self._always_named.add(axiom)
        # What a child may pass up to its parent is added as an implication, until nothing is new.
        reached: dict[tuple[Role, Basic], set[int]] = {}
        size = -1
        while size < len(implications):
            before, size = size, len(implications)
            fresh: set[tuple[Role, Basic]] = set()
            for axiom in self.open_existentials:
                key, (down, up) = (axiom.role, axiom.filler), self.propagations(axiom.role)
                if self.may_be_unnamed(axiom):
                    if key not in fresh and (before < 0 or implications.changed_since(before, reached[key])):
                        seeds = [self.number(axiom.filler), *(child for _, child in down)]
                        reached[key] = implications.possible(seeds, self.c_concepts)[0]
                        fresh.add(key)
                    self._sources[axiom] = sorted(reached[key] & self.c_concepts)
                for child, parent in up:
                    if self._sources[axiom] or child in reached[key]:
                        implications.add([self.number(axiom.subject)], [parent])
        anywhere = implications.possible([], self.c_concepts)[0]
        self.at_unnamed = anywhere.union(*reached.values()) - self.c_concepts
