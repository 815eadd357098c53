"""Abstraction refinement: an under-approximation refutes, an over-approximation proves, until they agree.

In the under-approximation a parent chooses among a sample of its candidates. Its models are real, so a tuple
that one of them lacks is no answer. What all of them have is undecided. A part of its clauses in which no
parent was sampled is a part of the exact grounding, so what follows from that part is certain. For the rest
the over-approximation of `abstraction` may give a proof. Otherwise the parents near the undecided tuples get
more candidates, and all of them in the end. So the search stops, and only with the exact result.
"""

from __future__ import annotations

from collections.abc import Mapping

import numpy

from omqx.engine.algebra import Algebra, Job, Join, Relation, Row, Scan, size
from omqx.engine.choices import filters, probes
from omqx.engine.choices.abstraction import abstracted, inherited
from omqx.engine.choices.answer_bounds import AnswerBounds, InconsistentError
from omqx.engine.choices.approximations import EXACT, Approximations, LargeChoice, Levels
from omqx.engine.choices.candidates import Candidates
from omqx.engine.choices.features import Features
from omqx.engine.choices.proofs import Prover
from omqx.engine.datalog.contrapositives import CANDIDATE, contrapositives
from omqx.engine.datalog.fixpoint import Fixpoint, Layer
from omqx.engine.datalog.prepare import Choice, Prepared
from omqx.engine.grounding import NUMBER, Grounding
from omqx.engine.residue import Residue
from omqx.engine.residue.clauses import Flags
from omqx.engine.residue.components import around
from omqx.engine.shortcuts import Shortcuts
from omqx.engine.store import Run
from omqx.ir import ANSWER

_FILTERING_ROUNDS = 8
# An atom in more clauses than this does not make its neighbours near each other, in the first round.
_HUB = 16

Chosen = Mapping[LargeChoice, list[Row]]


class AbstractionRefinement:
    """Finds the certain answers that depend on a guess.

    `sure` is closed under the Horn rules. If a model is known, `undecided` has its answers that are not sure.
    """

    def __init__(
        self,
        program: Prepared,
        sure: Layer,
        undecided: Relation | None,
        run: Run,
        algebra: Algebra,
        shortcuts: Shortcuts,
    ) -> None:
        self._program, self._sure, self._algebra, self._shortcuts = program, sure, algebra, shortcuts
        self._residue = Residue(run.solver, run.emitter, run.deadline, shortcuts)
        self._choices = list(filter(self._is_large, program.choices))
        self._large: list[LargeChoice] = []
        self._approximations = Approximations(self._large, sure, algebra, shortcuts)
        self._over, rules = abstracted(program) if self._choices else (program, [])
        if self._choices:
            options = [Join.of(sure[choice.options.predicate]) for choice in self._choices]
            sure.add(CANDIDATE, *algebra.derive([Job(options)]))
            rules += contrapositives(program.open_rules + program.disjunctions, program.uncertain)
        self._known = AnswerBounds(
            Fixpoint(algebra, sure, shortcuts, rules, program.horn + program.hints), undecided, algebra
        )
        self._prover = Prover(
            self._over, self._approximations, self._known, self._residue, algebra, shortcuts
        )

    def settle(self) -> bool:
        """Whether there is a model. The certain answers are then sure."""
        try:
            if self._choices:
                self._known.close()
                self._find_candidates()
                read = {predicate for large in self._large for predicate in large.candidates.tested}
                tools = (self._known, self._residue, self._algebra, self._shortcuts)
                probes.rule_out(self._program, self._choices, read, *tools)
                self._force()
                if self._prover.before_sampling(self._large):
                    return True
            rounds = 0
            while not self._round(rounds):
                rounds += 1
        except InconsistentError:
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

    def _find_candidates(self) -> None:
        sure, algebra, finder = self._sure, self._algebra, filters.FilterFinder(self._program)
        features = Features(inherited(self._over), sure, algebra)
        self._known.watchers.append(features.forget)
        options = algebra.fetch([Join.of(sure[choice.options.predicate]) for choice in self._choices])
        for choice, rows in zip(self._choices, options, strict=True):
            members = [row[0] for row in rows]
            candidates = Candidates(choice, finder, members, sure, features, algebra, self._shortcuts)
            self._large.append(LargeChoice(candidates))
            self._known.watchers.append(candidates.forget)
            features.chosen.update((p, terms.index(choice.free[0])) for p, terms in candidates.edges)
        for _, variable, ((predicate, terms),) in (rule.count for rule in self._program.horn if rule.count):
            places = ((predicate, place) for place, term in enumerate(terms) if term != variable)
            features.contested.update(features.chosen.intersection(places))

    def _force(self) -> None:
        """A sure parent with too few candidates left has no model, and one with just enough takes them."""
        evidence: dict[LargeChoice, int] = {}
        for _ in range(_FILTERING_ROUNDS):
            due = [large for large in self._large if evidence.get(large) != large.candidates.evidence()]
            evidence.update((large, large.candidates.evidence()) for large in due)
            if not sum(map(self._force_one, due)):
                return
            self._shortcuts.took("forced")
            self._known.close()

    def _force_one(self, large: LargeChoice) -> int:
        choice, parents, rows = large.candidates.choice, list[Row](), list[Row]()
        large.waiting = []
        if needs := self._sure[choice.needs.predicate]:
            found = large.candidates.parents(needs, self._sure, large.forced)
            for domain, members in found.by_domain.items():
                if len(domain.members) < choice.how_many:
                    raise InconsistentError
                if len(domain.members) == choice.how_many:
                    parents += members
                    rows += [(*parent, option) for parent in members for option in domain.members]
                elif len(domain.members) > self._shortcuts.few_candidates:
                    large.waiting.append(members)
        if parents:
            large.forced += (self._algebra.load(parents, len(choice.parent.arguments)),)
            self._known.fixpoint.add(*self._approximations.new_options(large, rows, self._sure))
        return len(parents)

    def _round(self, number: int) -> bool:
        """Whether the search is over."""
        known, prove = self._known, self._prover.prove
        layer, samples = self._approximations.under(self._program)
        under = Grounding(self._program, layer, [ANSWER], self._algebra)
        sampled = any(samples.values())
        has_model, trouble = self._residue.solve(under.clauses, self._open(under), self._algebra.map, sampled)
        if not (sampled and trouble.any()):
            if not has_model:
                raise InconsistentError
            for part in under.rows([ANSWER], trouble).get(ANSWER, ()):
                self._sure.add(ANSWER, part)
            return True
        parents = _Parents(samples, under, self._algebra)
        connected = around(under.clauses, trouble)
        if not has_model and not parents.sampled_among(connected):
            raise InconsistentError
        if has_model:
            doubtful = trouble & around(under.clauses, parents.sampled)
            known.undecided = under.rows([ANSWER], doubtful).get(ANSWER, ())
            known.learn(under.rows([ANSWER], trouble & ~doubtful))
        if known.is_complete() or (not number and prove(parents.among(connected), 0)):
            return True
        if has_model:
            trouble = self._open(under)
            connected = around(under.clauses, trouble)
        near = parents.sampled_among(around(under.clauses, trouble, _HUB * 4**number))
        self._refine(near or parents.sampled_among(connected), number)
        return prove(parents.among(connected), number + 1)

    def _open(self, grounding: Grounding) -> Flags:
        """The answers that are neither sure nor refuted."""
        if ANSWER not in grounding.numbered:
            return grounding.flags([])
        scan, undecided = grounding.scan(ANSWER), self._known.undecided
        return grounding.flags(
            [Join((NUMBER,), (scan, Scan(undecided, scan.arguments[1:])) if undecided else (scan,))]
        )

    def _refine(self, parents: Chosen, number: int) -> None:
        """Triples the sample of each parent, and offers some all their candidates.

        Those are as many as fit a budget that doubles each round, so the loop ends at the exact grounding.
        While no model is known that is at least one, which may be enough to show that there is none.
        """
        self._shortcuts.took("refined")
        for large, rows in parents.items():
            budget = self._shortcuts.many_pairs * (2**number - 1)
            exact = budget // len(large.candidates.members) + (self._known.undecided is None)
            for place, parent in enumerate(rows):
                large.levels[parent] = EXACT if place < exact else large.levels.get(parent, 0) + 1


class _Parents:
    """Those of the large choices, among the atoms of a grounding."""

    def __init__(
        self, samples: Mapping[LargeChoice, set[Row]], grounding: Grounding, algebra: Algebra
    ) -> None:
        names = {large: large.candidates.choice.parent.predicate for large in samples}
        scans = {large: grounding.scan(name) for large, name in names.items() if name in grounding.numbered}
        self._parents = {}
        self.sampled = numpy.zeros(grounding.clauses.atoms, numpy.bool_)
        for large, rows in zip(
            scans, algebra.fetch([Join(s.arguments, (s,)) for s in scans.values()]), strict=True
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
