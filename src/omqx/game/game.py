"""The algorithm Mark, and the game between Bob, who builds a model, and Sam, who spoils it."""

from __future__ import annotations

from itertools import compress, count, product
from typing import NamedTuple

from omqx.errors import RefusedError
from omqx.game.core import violations
from omqx.game.interpretation import Fringe, Interpretation, PlainKnowledgeBase, Type
from omqx.model.concepts import Nominal
from omqx.model.terms import is_blank
from omqx.normal.form import Basic
from omqx.normal.normalize import normalize
from omqx.normal.steps import for_paper
from omqx.options import Options, Texts
from omqx.pipeline.task import open_task
from omqx.runtime.room import working

_MOST_BITS = 12


class Mark(NamedTuple):
    """Why a type is marked: by the `step` "M_N1", "M_Σ" or "M_∃", for `axiom`, in a `round` of the loop."""

    step: str
    axiom: str | None = None
    round: int = 0


class Move(NamedTuple):
    """At the type `current`, Sam picks `axiom` and Bob answers with `reply`, or with None if he cannot."""

    current: Type
    axiom: str | None
    reply: Type | None


class Game:
    """The game for a knowledge base: its ontology, data and closed predicates, given as for `omqx.check`.

    Axioms that are not in normal form get new names first, `aux1` and so on, as `omqx normalize` shows.
    """

    def __init__(self, ontology: Texts, *, data: Texts | None = None, closed: Texts | None = None) -> None:
        with working(), open_task(Options(ontology, data=data, closed=closed, strict=True)) as task:
            inputs, form = task.kb.inputs, for_paper(normalize(task.kb.problem(None)))
        if form.gaps:
            raise RefusedError(f"the game is for ALCHOI, and the ontology has more: {form.gaps[0].cause}")
        if form.rules or inputs.facts.same or any(map(is_blank, inputs.facts.mentioned())):
            raise RefusedError(
                "the game is for a TBox and plain facts: no rules, complex assertions, sameAs or blank nodes"
            )
        if len(form.concepts) > _MOST_BITS:
            raise RefusedError(
                f"there are 2^{len(form.concepts)} types, and the game lists up to 2^{_MOST_BITS}"
            )
        self._kb = kb = PlainKnowledgeBase(form, inputs.facts, inputs.names.signature.predicates)
        self.bits: tuple[str, ...] = kb.bits
        self.existentials: tuple[str, ...] = tuple(kb.existentials)
        self.types: list[Type] = [
            frozenset(compress(kb.bits, vector)) for vector in product((0, 1), repeat=len(kb.bits))
        ]

    def violations(self, core: Interpretation) -> list[str]:
        """Each way in which the interpretation fails to be a core."""
        return list(violations(self._kb, core))

    def is_core(self, core: Interpretation) -> bool:
        return not self.violations(core)

    def is_c_type(self, type_: Type) -> bool:
        """Whether only an individual can have the type."""
        form = self._kb.form
        concepts: list[Basic] = [c for c in form.concepts if isinstance(c, Nominal) or form.is_closed(c)]
        concepts += [axiom.subject for axiom in form.existentials if form.closed_above(axiom.role)]
        return any(self._kb.has(type_, concept) for concept in concepts)

    def mark(self, core: Interpretation) -> dict[Type, Mark]:
        """The algorithm Mark: the types from which Sam can win."""
        kb = self._kb
        realized = {kb.type_of(element, core) for element in core.concepts if not isinstance(element, Fringe)}
        marks = {}
        for type_ in self.types:
            if violated := kb.violated_clauses(type_):
                marks[type_] = Mark("M_N1", violated[0])
            elif self.is_c_type(type_) and type_ not in realized:
                marks[type_] = Mark("M_Σ")
        for round_ in count(1):
            unmarked = [type_ for type_ in self.types if type_ not in marks]
            lost = {
                type_: Mark("M_∃", axiom, round_)
                for type_ in unmarked
                for axiom in self._challenges(type_)
                if not any(self._fits(type_, axiom, reply) for reply in unmarked)
            }
            if not lost:
                break
            marks |= lost
        return marks

    def strategy(self, core: Interpretation) -> dict[tuple[Type, str], Type] | None:
        """Bob's reply to every challenge that can come up, such that he never loses. None if Sam wins."""
        marks, reached = self.mark(core), self._fringe_types(core)
        if any(type_ in marks for type_ in reached):
            return None
        replies = {}
        for type_ in reached:
            for axiom in () if self.is_c_type(type_) else self._challenges(type_):
                options = [
                    reply for reply in self.types if reply not in marks and self._fits(type_, axiom, reply)
                ]
                reply = replies[type_, axiom] = min(options, key=len)
                if reply not in reached:
                    reached.append(reply)
        return replies

    def winning_play(self, core: Interpretation) -> list[Move] | None:
        """How Sam wins, against the replies that put it off longest. None if Bob has a strategy."""
        marks = self.mark(core)
        current = next((type_ for type_ in self._fringe_types(core) if type_ in marks), None)
        if current is None:
            return None
        moves = []
        while current is not None:
            axiom = marks[current].axiom
            # Bob may only pick a type that is locally consistent: one that the loop marked, if any.
            legal = [
                t
                for t, mark in marks.items()
                if mark.round and marks[current].round and self._fits(current, str(axiom), t)
            ]
            moves.append(
                Move(current, axiom, reply := max(legal, key=lambda t: marks[t].round, default=None))
            )
            current = reply
        return moves

    def _fringe_types(self, core: Interpretation) -> list[Type]:
        return list(dict.fromkeys(self._kb.type_of(e, core) for e in core.concepts if isinstance(e, Fringe)))

    def _challenges(self, type_: Type) -> list[str]:
        return [text for text, axiom in self._kb.existentials.items() if self._kb.has(type_, axiom.subject)]

    def _fits(self, current: Type, text: str, reply: Type) -> bool:
        """(C1) The reply has the filler. (C2) The ∀-axioms hold along the edge, both ways."""
        kb, axiom = self._kb, self._kb.existentials[text]
        return kb.has(reply, axiom.filler) and all(
            kb.has(target, forall.filler) or not kb.has(source, forall.subject)
            for role, source, target in (
                (axiom.role, current, reply),
                (axiom.role.inverted(), reply, current),
            )
            for forall in kb.form.universals_above(role)
        )
