"""What the over-approximation proves: answers, facts about candidates, or that there is no model."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping, Sequence
from itertools import chain

from omqx.engine.algebra import Algebra, Job, Join, Relation, Row, Scan, columns, size
from omqx.engine.choices.abstraction import ABSTRACT, Abstraction, inherited
from omqx.engine.choices.answer_bounds import AnswerBounds, InconsistentError
from omqx.engine.choices.approximations import Approximations, LargeChoice, Levels
from omqx.engine.datalog.contrapositives import CANDIDATE
from omqx.engine.datalog.fixpoint import Layer
from omqx.engine.datalog.prepare import Prepared
from omqx.engine.grounding import NUMBER, Grounding
from omqx.engine.residue import Residue
from omqx.engine.shortcuts import Shortcuts
from omqx.ir import ANSWER

_LEMMA_ROUNDS = 3
_GENERIC_PARENTS = 300

# The parents that are in just these classes.
Groups = Mapping[tuple[str, ...], Sequence[object]]


class Prover:
    def __init__(
        self,
        over: Prepared,
        approximations: Approximations,
        known: AnswerBounds,
        residue: Residue,
        algebra: Algebra,
        shortcuts: Shortcuts,
    ) -> None:
        self._over, self._approximations, self._known, self._residue = over, approximations, known, residue
        self._algebra, self._shortcuts = algebra, shortcuts
        self._inherited = inherited(over)

    def before_sampling(self, choices: list[LargeChoice]) -> bool:
        """Whether that ends the search. Where abstraction proves anything, it is cheaper than sampling.

        First one generic parent stands in for all that are in the same classes. Then a few real parents,
        with their edges, show whether it is worth giving abstract individuals to all.
        """
        waiting = [(large, rows) for large in choices for rows in large.waiting]
        if sum(len(rows) for _, rows in waiting) < self._shortcuts.many_parents:
            return False
        if (groups := self._groups(choices)) and self.prove({}, 1, groups):
            return True

        def spread(most: int | None, level: int) -> Levels:
            levels: defaultdict[LargeChoice, dict[Row, int]] = defaultdict(dict)
            for large, rows in waiting:
                levels[large].update(dict.fromkeys(rows[:: len(rows) // most + 1 if most else 1], level))
            return levels

        best = None
        for level in (0, 1):
            before = size(self._known.sure[ANSWER])
            if self.prove(spread(self._shortcuts.many_parents // 10 // len(waiting) + 1, level), level):
                return True
            best = level if size(self._known.sure[ANSWER]) > before else best
        if best is not None:
            self._shortcuts.took("pilot")
        return best is not None and self.prove(spread(None, best), best)

    def prove(self, parents: Levels, level: int, groups: Groups | None = None) -> bool:
        """Whether nothing stays undecided. What it proves of candidates goes into the next abstraction."""
        for _ in range(_LEMMA_ROUNDS):
            abstraction = Abstraction(self._over)
            generic = {abstraction.generic(classes): members for classes, members in (groups or {}).items()}
            layer = self._approximations.over(self._over, parents, level, abstraction)
            proved = self._proved(layer, generic) if layer else None
            if proved is None or ANSWER in proved:
                self._shortcuts.took("proved-by-abstraction")
            if proved is None:
                raise InconsistentError
            self._known.learn(proved)
            if self._known.is_complete():
                return True
            if proved.keys() <= {ANSWER}:
                break
        return False

    def _groups(self, choices: list[LargeChoice]) -> Groups:
        """Nothing if they are too many."""
        waiting = chain.from_iterable(rows for large in choices for rows in large.waiting)
        classes: dict[Row, tuple[str, ...]] = {row: () for row in waiting if len(row) == 1}
        if not classes:
            return {}
        sure, terms = self._known.sure, columns(1)
        parents = Scan((self._algebra.load(classes, 1),), terms)
        predicates = [p for p in self._inherited if sure[p] and sure[p][0].width == 1]
        members = self._algebra.fetch([Join(terms, (parents, Scan(sure[p], terms))) for p in predicates])
        for predicate, rows in zip(predicates, members, strict=True):
            for row in rows:
                classes[row] += (predicate,)
        groups = defaultdict(list)
        for (parent,), own in classes.items():
            groups[own].append(parent)
        return groups if len(groups) <= _GENERIC_PARENTS else {}

    def _proved(self, layer: Layer, generic: Mapping[int, Sequence[object]]) -> dict[str, Relation] | None:
        """The answers and the facts about candidates that are new, or None if there is no model."""
        algebra, known = self._algebra, layer.below
        assert known and known.below
        made_up = hidden = known[ABSTRACT]
        if generic:
            shown = (algebra.load(list(zip(generic, strict=True)), 1),)
            hidden = tuple(part for part in algebra.derive([Job([Join.of(made_up)], shown)]) if part.size)

        def useful(scan: Scan, predicate: str) -> Join:
            numbered = NUMBER in scan.arguments
            terms, barred = scan.arguments[numbered:], hidden if predicate == ANSWER else made_up
            about = () if predicate == ANSWER else (Scan(known[CANDIDATE], terms[:1]),)
            negated = tuple(Scan(barred, (term,)) for term in terms if barred)
            return Join((NUMBER,) if numbered else terms, (scan, *about), negated)

        lemmas = [predicate for predicate in self._inherited if predicate in self._over.uncertain]
        wanted = list(dict.fromkeys([ANSWER, *lemmas]))
        over = Grounding(self._over, layer, wanted, algebra)
        asked = over.flags([useful(over.scan(p), p) for p in wanted if p in over.numbered])
        has_model, certain = self._residue.solve(over.clauses, asked, algebra.map)
        if not has_model:
            return None
        found = over.rows(wanted, certain)
        own = {p: known.below.own[p] for p in wanted if p in known.below.own}
        jobs = [Job([useful(Join.of(relation).body[0], p)]) for p, relation in own.items()]
        for predicate, part in zip(own, algebra.derive(jobs), strict=True):
            if part.size:
                found[predicate] = (*found.get(predicate, ()), part)
        if generic and ANSWER in found and (answers := self._for_members(found.pop(ANSWER), generic)):
            found[ANSWER] = answers
        return found

    def _for_members(self, answers: Relation, generic: Mapping[int, Sequence[object]]) -> Relation:
        """A generic parent can be mapped to any of its members, so what holds of it holds of each."""
        rows: list[Row] = []
        for row in self._algebra.fetch([Join.of(answers)])[0]:
            if not (among := generic.keys() & row):
                rows.append(row)
            elif len(among) == 1:
                self._shortcuts.took("generic-parents")
                (one,) = among
                rows += (tuple(member if term == one else term for term in row) for member in generic[one])
        if not rows:
            return ()
        loaded = (self._algebra.load(rows, answers[0].width),)
        (new,) = self._algebra.derive([Job([Join.of(loaded)], self._known.sure[ANSWER])])
        return (new,) if new.size else ()
