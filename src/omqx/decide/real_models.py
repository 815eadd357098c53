"""Prove, refute, or say undecided: what a program that is only sound leaves open.

Its answers are certain. A tuple is refuted by a real model in which it fails, and there are two ways to one:

    - A model of the program, if the game can give all its elements their witnesses. Where it cannot, the
      program gains the clause that the model broke. Where only a blind spot is in the way, the witness
      becomes a blank node, whose edges the rules do see. Both make the program stronger, and keep it sound.
    - A finite model, in which every witness is an individual or one of a few spare elements.

The two take turns, each time a little deeper, until no tuple is left or the effort is spent.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence, Set
from contextlib import suppress
from dataclasses import dataclass
from itertools import combinations, zip_longest

from omqx.decide.cores import Core, CoreReader, probes
from omqx.decide.effort import Effort
from omqx.decide.game import Obstacle, WitnessGame
from omqx.decide.model_finder import GaveUp, Model, ModelFinder
from omqx.decide.values import StoredValues
from omqx.engine.store import Store
from omqx.ir import Atom, Origin, Rule, Tables
from omqx.model.terms import Row
from omqx.normal.form import Gap, Member, NormalForm, edge
from omqx.normal.steps import for_compact
from omqx.rewrite.compact import Compiled, compile_form
from omqx.rewrite.compact.budget import Meter, OutOfWork
from omqx.rewrite.compact.existentials import Existential
from omqx.rewrite.rule_set import RuleSet
from omqx.rules.predicates import BLANK, NAMED, SAME, Y, element
from omqx.runtime import progress
from omqx.runtime.deadline import Deadline

_DEPTHS = (1, 2, 4, 16)
_SPARE = Origin("the elements of a finite model")


@dataclass(frozen=True)
class RealModel:
    """`core` and `game` say how it goes on below its elements. A finite model has neither."""

    model: Model
    core: Core | None = None
    game: WitnessGame | None = None


class RealModelSearch:
    """Looks for real models, which bound the certain answers from above.

    `seen` are the answers that all real models so far share, and None until there is one. With `brave`,
    they are those that any has, and the search is for more. `form` is the normal form before it got places.
    `more` are rules for every program, and `shown` predicates for every model.
    """

    def __init__(
        self,
        effort: Effort,
        deadline: Deadline,
        compiled: Compiled,
        form: NormalForm,
        arity: int,
        store: Store,
        brave: bool = False,
        more: Sequence[Rule] = (),
        shown: Set[tuple[str, int]] = frozenset(),
    ) -> None:
        self._compiled = compiled
        self._form = form
        self._arity = arity
        self._store = store
        self._effort = effort
        self._deadline = deadline
        self._brave = brave
        self._more = more
        self._shown = shown
        self._told = list(dict.fromkeys([*compiled.theory.rules(), *probes(compiled), *more]))
        tables = self._facts(RuleSet(compiled.theory.writer, tuple(self._told), arity))
        self._finder = ModelFinder(tables, effort.conflicts, deadline)
        names = {row[0] for kind in (NAMED, BLANK) for row in tables.get(kind, ())}
        self._elements = len(names.union(form.individuals))
        self._has_blanks = BLANK in tables or any(
            rule.head[0].predicate == BLANK for rule in more if rule.head
        )
        self._game = WitnessGame(compiled, Meter(deadline, effort.game_nodes))
        self._rounds = effort.rounds
        # The witnesses that became blank nodes, with the depth of each below the data.
        self._unfolded: set[tuple[str, Existential]] = set()
        self._depths: dict[str, int] = {}
        if not self._elements:  # The domain is not empty.
            self._told.append(Rule((Atom(BLANK, (self._new_blank(0),)),), origin=_SPARE))
        self.seen: set[Row] | None = None
        self.last: RealModel | None = None
        self.exact = False
        self.steps: set[str] = set()

    def _facts(self, rule_set: RuleSet) -> Tables:
        self.values = StoredValues(rule_set, self._store)
        return self.values.all_tables()

    @property
    def gaps(self) -> list[Gap]:
        return [*self._game.gaps, *self._compiled.theory.undone] or self._compiled.gaps

    @property
    def rule_set(self) -> RuleSet:
        """The program as far as it has got. It is still sound."""
        theory = self._compiled.theory
        return RuleSet(theory.writer, tuple(dict.fromkeys([*self._told, *theory.later_rules()])), self._arity)

    @property
    def has_grown(self) -> bool:
        return not self.steps.isdisjoint(("learned clause", "unfolding"))

    @property
    def has_blanks(self) -> bool:
        return self._has_blanks or bool(self._depths)

    def run(self, proved: set[Row] | None = None) -> None:
        """Ends early if no more than `proved` is left. With `exact`, `seen` is the result."""
        self._proved = proved
        for depth, spare in zip_longest(_DEPTHS, self._effort.spare_elements):
            with suppress(GaveUp, OutOfWork):
                self._refine(depth)
            if spare and not self.exact:
                with suppress(GaveUp):
                    self._try_finite_models(spare)
            if self.exact:
                return

    def _next(self, finder: ModelFinder) -> Model | None:
        if self._brave:
            return finder.with_one_beyond(self.seen)
        return finder.lacking_one_of(None if self.seen is None else self.seen - (self._proved or set()))

    def _accept(self, real: RealModel) -> None:
        answers, self.last = real.model.answers, real
        self.seen = (
            answers if self.seen is None else self.seen | answers if self._brave else self.seen & answers
        )
        self.exact = self.seen == self._proved

    def _refine(self, depth: int) -> None:
        """Below `depth` nothing is unfolded. The search keeps away from there instead, and proves nothing."""
        avoiding: list[Rule] = []
        while self._rounds > 0 and not self.exact:
            self._rounds -= 1
            progress.report("looking for countermodels", self._effort.rounds - self._rounds)
            reader = CoreReader(self._compiled)
            self._finder.ground(
                self.rule_set.with_rules(avoiding).for_data(self.has_blanks), reader.shown | self._shown
            )
            while not self.exact:
                model = self._next(self._finder)
                if model is None:
                    self.exact = not avoiding
                    return
                core = reader.read(model)
                outcome = self._game.play(core, self._unfolded)
                if outcome.learned or outcome.obstacles:
                    break
                self.steps.add("game")
                self._accept(RealModel(model, core, self._game))
            else:
                return
            if outcome.learned:
                self.steps.add("learned clause")
            for obstacle in () if outcome.learned else outcome.obstacles:
                if self._can_unfold(obstacle, depth):
                    self.steps.add("unfolding")
                    self._told += self._unfold(obstacle)
                else:
                    avoiding += self._compiled.theory.rule(obstacle.clause, _SPARE, obstacle.element)

    def _can_unfold(self, obstacle: Obstacle, depth: int) -> bool:
        room = self._effort.explicit_witnesses * (1 + self._elements // 10) - len(self._depths)
        fits = self._depths.get(obstacle.element, 0) < depth and obstacle.existential.axiom.count <= room
        return fits and obstacle.existential.values is None

    def _new_blank(self, depth: int) -> str:
        blank = f"_: witness {len(self._depths) + 1}"  # No label of a user has a space.
        self._depths[blank] = depth
        return blank

    def _unfold(self, obstacle: Obstacle) -> Iterator[Rule]:
        """Skolemises A ⊑ ≥n r.B at one element: n different blank nodes are its witnesses if it is an A.

        That is sound, because a blank node may be equal to any element.
        """
        parent, existential, _ = obstacle
        axiom, writer = existential.axiom, self._compiled.theory.writer
        self._unfolded.add((parent, existential))
        blanks = [self._new_blank(self._depths.get(parent, 0) + 1) for _ in range(axiom.count)]
        needed = Member(axiom.subject, parent)
        for blank in blanks:
            yield Rule((Atom(BLANK, (blank,)),), origin=axiom.origin)
            for item in (edge(axiom.role, parent, blank), Member(axiom.filler, blank)):
                yield from writer.rule([item], [needed], axiom.origin)
        for pair in combinations(blanks, 2):
            yield from writer.rule([], [needed, Atom(SAME, pair)], axiom.origin)

    def _try_finite_models(self, spare: int) -> None:
        size = self._elements + spare
        if (
            size**2 * (len(self._form.existentials) + len(self._form.universals))
            > self._effort.finite_choices
        ):
            return
        progress.report("looking for finite models")
        form, finite_domain = for_compact(self._form, only_data=True), Atom("anyone", (Y,))
        vocabulary = self._compiled.theory.writer.vocabulary
        compiled = compile_form(
            form, vocabulary, self._effort.translating, self._deadline, False, finite_domain
        )
        if compiled.gaps:
            return
        rule_set = compiled.rule_set(self._arity).with_rules(self._more)
        merging = self._has_blanks or rule_set.has_blanks or not form.unique_names
        spares = [f"_: spare {number + 1}" for number in range(spare)]
        # Where things can be the same, a needless spare element is another one. Elsewhere it is absent.
        rules = [
            Rule((Atom(BLANK if merging else finite_domain.predicate, (name,)),), origin=_SPARE)
            for name in spares
        ]
        rules += [Rule((finite_domain,), (Atom(kind, (Y,)),), origin=_SPARE) for kind in (NAMED, BLANK)]
        rules += [Rule((element(spares[0]),), origin=_SPARE)] * (not self._elements)
        rule_set = rule_set.with_rules(rules)
        finder = ModelFinder(self._facts(rule_set), self._effort.conflicts, self._deadline)
        finder.ground(rule_set.for_data(merging), self._shown)
        while not self.exact and (model := self._next(finder)):
            self.steps.add("finite model")
            self._accept(RealModel(model))
