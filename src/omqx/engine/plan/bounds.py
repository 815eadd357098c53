"""The search: a stronger program refutes, a weaker one proves, and both are refined until they agree.

In the stronger program a parent chooses among a sample of its candidates. Its models are real, so a tuple
that one of them lacks is no answer. The gap is what all of them have. A part of its clauses in which no
parent was sampled is a part of the exact grounding, so what follows from that part is certain. For the rest
the weaker program of `standins` may give a proof. Otherwise the parents near the gap get more candidates,
and all of them in the end. So the search stops, and only with the exact result.
"""

from __future__ import annotations

from collections.abc import Mapping

import numpy

from omqx.engine import residue
from omqx.engine.algebra import Algebra, Job, Query, Relation, Row, Scan, size
from omqx.engine.plan import bans, standins
from omqx.engine.plan.candidates import Candidates
from omqx.engine.plan.features import Features
from omqx.engine.plan.fixpoint import Fixpoint, Layer
from omqx.engine.plan.ground import NUMBER, Grounding
from omqx.engine.plan.prepare import CONTRADICTION, Choice, Prepared
from omqx.engine.plan.worlds import EXACT, Large, Levels, Worlds
from omqx.engine.residue.clauses import Flags
from omqx.engine.residue.components import around
from omqx.engine.shortcuts import Shortcuts
from omqx.engine.store import Run
from omqx.ir import ANSWER

_STRIKING_ROUNDS = 8
_LEMMA_ROUNDS = 3
# An atom in more clauses than this does not make its neighbours near each other, in the first round.
_HUB = 16

Chosen = Mapping[Large, list[Row]]


class _InconsistentError(Exception):
    pass


class Search:
    """`settle` adds the certain answers to `sure`, which is closed under the program's Horn rules."""

    def __init__(
        self, program: Prepared, sure: Layer, run: Run, algebra: Algebra, shortcuts: Shortcuts
    ) -> None:
        self._program, self._sure = program, sure
        self._residue = residue.Residue(run.solver, run.emitter, run.deadline, shortcuts)
        self._algebra, self._shortcuts = algebra, shortcuts
        self._large: list[Large] = []
        self._worlds = Worlds(self._large, sure, algebra, shortcuts)
        self._fixpoint = Fixpoint(algebra, sure, shortcuts, [], program.horn + program.hints)
        self._weak, self._features = program, Features((), sure, algebra)
        # Every answer is sure or in the gap, once a model is known.
        self._gap: Relation | None = None

    def settle(self, gap: Relation | None) -> bool:
        """Whether there is a model. If one is known, `gap` has its answers that are not sure."""
        self._gap = gap
        try:
            if choices := list(filter(self._is_large, self._program.choices)):
                self._set_up(choices)
                self._force()
                if self._try_stand_ins_first():
                    return True
            rounds = 0
            while not self._round(rounds):
                rounds += 1
        except _InconsistentError:
            return False
        return True

    def _is_large(self, choice: Choice) -> bool:
        candidates = size(self._sure[choice.options.predicate])
        if not choice.is_global or candidates <= self._shortcuts.few_candidates:
            return False
        parents = size(self._sure[choice.needs.predicate])
        if choice.needs.predicate in self._program.uncertain:
            parents = sum(map(size, self._sure.own.values())) if choice.needs.arguments else 1
        return parents * candidates > self._shortcuts.many_pairs

    def _set_up(self, choices: list[Choice]) -> None:
        program, sure, algebra = self._program, self._sure, self._algebra
        options = [Query.of(sure[choice.options.predicate]) for choice in choices]
        sure.add(bans.CANDIDATE, *algebra.derive([Job(options)]))
        contraries = list(bans.contraries(program.open_rules + program.disjunctions, program.uncertain))
        classes = {
            a.predicate: None for rule in program.open_rules for a in rule.body if len(a.arguments) == 1
        }
        self._weak, tests = standins.weakened(program, [p for p in classes if p in program.uncertain])
        self._fixpoint = Fixpoint(
            algebra, sure, self._shortcuts, contraries + tests, program.horn + program.hints
        )
        self._close()
        self._features.predicates = standins.inherited(self._weak)
        finder = bans.BanFinder(program)
        for choice, rows in zip(choices, algebra.fetch(options), strict=True):
            members = [row[0] for row in rows]
            candidates = Candidates(choice, finder, members, sure, self._features, algebra, self._shortcuts)
            self._large.append(Large(candidates))
            self._features.chosen.update((p, terms.index(choice.free[0])) for p, terms in candidates.edges)
        for _, variable, (atom,) in (rule.count for rule in program.horn if rule.count):
            places = (
                (atom.predicate, place) for place, term in enumerate(atom.arguments) if term != variable
            )
            self._features.contested.update(self._features.chosen.intersection(places))

    def _close(self) -> None:
        self._fixpoint.run("deriving sure facts", until=CONTRADICTION.predicate)
        if self._sure[CONTRADICTION.predicate]:
            raise _InconsistentError
        self._features.forget()
        for large in self._large:
            large.candidates.forget()

    def _force(self) -> None:
        """A sure parent with too few candidates left has no model, and one with just enough takes them."""
        evidence: dict[Large, int] = {}
        for _ in range(_STRIKING_ROUNDS):
            due = [large for large in self._large if evidence.get(large) != large.candidates.evidence()]
            evidence.update((large, large.candidates.evidence()) for large in due)
            if not sum(map(self._force_one, due)):
                return
            self._shortcuts.took("forced")
            self._close()

    def _force_one(self, large: Large) -> int:
        choice, parents, rows = large.candidates.choice, list[Row](), list[Row]()
        large.waiting = []
        if needs := self._sure[choice.needs.predicate]:
            for pool, members in large.candidates.parents(needs, self._sure, large.forced).by_pool.items():
                if len(pool.members) < choice.how_many:
                    raise _InconsistentError
                if len(pool.members) == choice.how_many:
                    parents += members
                    rows += [(*parent, option) for parent in members for option in pool.members]
                else:
                    large.waiting.append(members)
        if parents:
            large.forced += (self._algebra.load(parents, len(choice.parent.arguments)),)
            self._fixpoint.add(*self._worlds.new_options(large, rows, self._sure))
        return len(parents)

    def _try_stand_ins_first(self) -> bool:
        """Whether that ends the search. If stand-ins prove anything, they do so more cheaply than samples."""
        if sum(len(rows) for large in self._large for rows in large.waiting) < self._shortcuts.many_parents:
            return False

        def spread(most: int | None, level: int) -> Levels:
            return {
                large: {
                    p: level for rows in large.waiting for p in rows[:: len(rows) // most + 1 if most else 1]
                }
                for large in self._large
            }

        best, pools = None, sum(len(large.waiting) for large in self._large)
        for level in (0, 1):
            before = size(self._sure[ANSWER])
            if self._prove(spread(self._shortcuts.many_parents // 10 // pools + 1, level), level):
                return True
            best = level if size(self._sure[ANSWER]) > before else best
        if best is not None:
            self._shortcuts.took("pilot")
        return best is not None and self._prove(spread(None, best), best)

    def _round(self, number: int) -> bool:
        """Whether the search is over."""
        layer, samples = self._worlds.stronger(self._program)
        strong = Grounding(self._program, layer, [ANSWER], self._algebra)
        sampled = any(samples.values())
        has_model, trouble = self._solve(strong, self._open_answers(strong), locate=sampled)
        if not (sampled and trouble.any()):
            if not has_model:
                raise _InconsistentError
            self._learn(self._rows(strong, {ANSWER: trouble}), close=False)
            return True
        parents = _Parents(samples, strong, self._algebra)
        connected = around(strong.clauses, trouble)
        if not has_model and not parents.sampled_among(connected):
            raise _InconsistentError
        if has_model:
            doubtful = trouble & around(strong.clauses, parents.sampled)
            self._gap = self._rows(strong, {ANSWER: doubtful}).get(ANSWER, ())
            self._learn(self._rows(strong, {ANSWER: trouble & ~doubtful}))
        if self._is_done() or (not number and self._prove(parents.among(connected), 0)):
            return True
        if has_model:
            trouble = self._flags(strong, self._open_answers(strong))
            connected = around(strong.clauses, trouble)
        near = parents.sampled_among(around(strong.clauses, trouble, _HUB * 4**number))
        self._refine(near or parents.sampled_among(connected), number)
        return self._prove(parents.among(connected), number + 1)

    def _is_done(self) -> bool:
        if self._gap and self._sure[ANSWER]:
            (left,) = self._algebra.derive([Job([Query.of(self._gap)], self._sure[ANSWER])])
            self._gap = (left,) if left.size else ()
        return self._gap == ()

    def _refine(self, parents: Chosen, number: int) -> None:
        """All go up a level, and as many as a growing budget allows get all their candidates at once.

        While no model is known that is at least one, which may be enough to show that there is none.
        """
        self._shortcuts.took("refined")
        for large, rows in parents.items():
            budget = self._shortcuts.many_pairs * (2**number - 1)
            exact = budget // len(large.candidates.members) + (self._gap is None)
            for place, parent in enumerate(rows):
                large.levels[parent] = EXACT if place < exact else large.levels.get(parent, 0) + 1

    def _prove(self, parents: Levels, level: int) -> bool:
        """Whether the weaker program closes the gap. What it proves of candidates helps their stand-ins."""
        for _ in range(_LEMMA_ROUNDS):
            world = self._worlds.weaker(self._weak, parents, level)
            proved = world and self._proved(world)
            if proved is None or ANSWER in proved:
                self._shortcuts.took("proved-by-stand-ins")
            if proved is None:
                raise _InconsistentError
            self._learn(proved)
            if self._is_done():
                return True
            if proved.keys() <= {ANSWER}:
                break
        return False

    def _proved(self, layer: Layer) -> dict[str, Relation] | None:
        """The answers and the facts about candidates that are new, or None if there is no model."""
        known, candidates = layer.below, self._sure[bans.CANDIDATE]
        assert known and known.below

        def real(scan: Scan, predicate: str) -> Query:
            terms = scan.arguments[1:] if NUMBER in scan.arguments else scan.arguments
            made_up = known[standins.STAND_IN]
            negated = tuple(Scan(made_up, (term,)) for term in terms if made_up)
            about = () if predicate == ANSWER else (Scan(candidates, terms[:1]),)
            return Query(scan.arguments[: 1 if NUMBER in scan.arguments else None], (scan, *about), negated)

        useful = [p for p in self._features.predicates if p in self._program.uncertain]
        wanted = [
            p for p in dict.fromkeys([ANSWER, *useful]) if (r := layer[p]) and (r[0].width or p == ANSWER)
        ]
        weak = Grounding(self._weak, layer, wanted, self._algebra)
        asked = [real(weak.scan(p), p) for p in wanted if p in weak.numbered]
        has_model, certain = self._solve(weak, asked)
        if not has_model:
            return None
        found = self._rows(weak, dict.fromkeys(wanted, certain))
        own = {p: known.below.own[p] for p in wanted if p in known.below.own}
        jobs = [Job([real(Query.of(relation).body[0], p)]) for p, relation in own.items()]
        for predicate, part in zip(own, self._algebra.derive(jobs), strict=True):
            if part.size:
                found[predicate] = (*found.get(predicate, ()), part)
        return found

    def _open_answers(self, grounding: Grounding) -> list[Query]:
        if ANSWER not in grounding.numbered:
            return []
        scan = grounding.scan(ANSWER)
        return [Query((NUMBER,), (scan, Scan(self._gap, scan.arguments[1:])) if self._gap else (scan,))]

    def _flags(self, grounding: Grounding, queries: list[Query]) -> Flags:
        flags = numpy.zeros(grounding.clauses.atoms, numpy.bool_)
        for numbers in self._algebra.integers(queries):
            flags[grounding.atoms(numbers[:, 0])] = True
        flags[0] = False
        return flags

    def _solve(self, grounding: Grounding, asked: list[Query], locate: bool = False) -> residue.Outcome:
        flags = self._flags(grounding, asked)
        return self._residue.solve(grounding.clauses, flags, self._algebra.map, locate)

    def _rows(self, grounding: Grounding, flags: Mapping[str, Flags]) -> dict[str, Relation]:
        """The flagged atoms of each predicate that has any."""
        predicates = [predicate for predicate in flags if predicate in grounding.numbered]
        if not predicates or not (atoms := numpy.flatnonzero(flags[predicates[0]])).size:
            return {}
        numbers = Scan((self._algebra.load(list(zip(grounding.numbers(atoms).tolist())), 1),), (NUMBER,))
        jobs = [Job([Query(scan.arguments[1:], (numbers, scan))]) for scan in map(grounding.scan, predicates)]
        return {
            p: (part,) for p, part in zip(predicates, self._algebra.derive(jobs), strict=True) if part.size
        }

    def _learn(self, facts: Mapping[str, Relation], close: bool = True) -> None:
        """They are certain, and not yet sure."""
        for predicate, relation in facts.items():
            for part in relation:
                self._fixpoint.add(predicate, part)
        if facts and close:
            self._close()


class _Parents:
    """Those of the large choices, among the atoms of a grounding."""

    def __init__(self, samples: Mapping[Large, set[Row]], grounding: Grounding, algebra: Algebra) -> None:
        names = {large: large.candidates.choice.parent.predicate for large in samples}
        scans = {large: grounding.scan(name) for large, name in names.items() if name in grounding.numbered}
        self._parents = {}
        self.sampled = numpy.zeros(grounding.clauses.atoms, numpy.bool_)
        for large, rows in zip(
            scans, algebra.fetch([Query(s.arguments, (s,)) for s in scans.values()]), strict=True
        ):
            atoms = grounding.atoms(numpy.array([row[0] for row in rows], numpy.int64))
            self._parents[large] = (atoms, [row[1:] for row in rows])
            self.sampled[atoms[[row[1:] in samples[large] for row in rows]]] = True

    def _flagged(self, flags: Flags) -> Chosen:
        places = {large: numpy.flatnonzero(flags[atoms]) for large, (atoms, _) in self._parents.items()}
        return {
            large: [self._parents[large][1][n] for n in own.tolist()]
            for large, own in places.items()
            if len(own)
        }

    def sampled_among(self, flags: Flags) -> Chosen:
        return self._flagged(flags & self.sampled)

    def among(self, flags: Flags) -> Levels:
        return {
            large: {p: large.levels.get(p, 0) for p in rows} for large, rows in self._flagged(flags).items()
        }
