"""What is possible beyond the sure facts, and the ground rules about it as clauses.

An atom that is not possible is false in every minimal model, and a sure one is true in all. So only the
undecided atoms between get a number, and only the rules whose heads are all undecided become clauses.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence

import numpy

from omqx.engine.algebra import Algebra, Job, Join, Relation, Scan, columns
from omqx.engine.datalog.fixpoint import Fixpoint, Layer
from omqx.engine.datalog.prepare import CONTRADICTION, Choice, Prepared
from omqx.engine.residue.clauses import Clauses, Flags, Integers
from omqx.engine.shortcuts import Shortcuts
from omqx.ir import Atom, Rule, Var
from omqx.runtime import progress

# Rules have no variable with a colon.
NUMBER = Var("N:")


def possible(
    program: Prepared, sure: Layer, large: Collection[str], algebra: Algebra, shortcuts: Shortcuts
) -> Fixpoint:
    """Its own layer gets all that some guesses derive. The caller adds the options for the `large` heads."""
    frozen = Layer(sure)
    rules = []
    for rule in program.disjunctions:
        # A disjunction that a sure fact satisfies makes nothing possible.
        met = tuple(Atom(f"sure:{atom.predicate}", atom.arguments) for atom in rule.head)
        frozen.own.update({f"sure:{atom.predicate}": sure[atom.predicate] for atom in rule.head})
        rules += [Rule((atom,), rule.body, rule.negated + met, rule.unequal) for atom in rule.head]
    for choice in program.choices:
        rules.append(Rule((choice.parent,), (choice.needs,), choice.unless))
        if choice.head.predicate not in large:
            rules.append(Rule((choice.head,), (choice.parent, choice.options)))
    settled = [rule for rule in program.horn if rule.head != (CONTRADICTION,)]
    return Fixpoint(algebra, Layer(frozen), shortcuts, rules, settled)


class Grounding:
    """`numbered` has the undecided atoms of each predicate that bears on a constraint or the `wanted`."""

    def __init__(self, program: Prepared, layer: Layer, wanted: Iterable[str], algebra: Algebra) -> None:
        progress.report("grounding")
        self._layer, self._algebra = layer, algebra
        self._zeroed: dict[str, Relation] = {}
        rules, choices, predicates = self._relevant(program, wanted)
        parts = algebra.numbered([layer.own[predicate] for predicate in predicates]) if predicates else []
        self.numbered = {predicate: (part,) for predicate, part in zip(predicates, parts, strict=True)}
        queries = [self._instances(rule) for rule in rules]
        for choice in choices:
            queries += self._options(choice)
        found = iter(self._integers(queries))
        pieces = [_clauses(rule, next(found)) for rule in rules]
        pieces += [_chosen(next(found)[:, 0], next(found), choice.how_many) for choice in choices]
        self.clauses, self._numbers = Clauses.joined(pieces).renumbered()

    def scan(self, predicate: str) -> Scan:
        """The undecided atoms, as NUMBER and `columns`."""
        relation = self.numbered[predicate]
        return Scan(relation, (NUMBER, *columns(relation[0].width - 1)))

    def atoms(self, numbers: Integers) -> Integers:
        """The atoms of `clauses` that have these numbers, and 0 for those that are in no clause."""
        places = numpy.searchsorted(self._numbers, numbers).clip(max=len(self._numbers) - 1)
        return numpy.where(self._numbers[places] == numbers, places, 0)

    def flags(self, queries: list[Join]) -> Flags:
        """The atoms whose numbers the queries give."""
        flags = numpy.zeros(self.clauses.atoms, numpy.bool_)
        for numbers in self._algebra.integers(queries):
            flags[self.atoms(numbers[:, 0])] = True
        flags[0] = False
        return flags

    def rows(self, predicates: Iterable[str], flags: Flags) -> dict[str, Relation]:
        """The flagged atoms of each of these predicates that has any."""
        scans = {predicate: self.scan(predicate) for predicate in predicates if predicate in self.numbered}
        if not (scans and flags.any()):
            return {}
        numbers = Scan((self._algebra.load(list(zip(self._numbers[flags].tolist())), 1),), (NUMBER,))
        parts = self._algebra.derive([Job([Join(s.arguments[1:], (numbers, s))]) for s in scans.values()])
        return {predicate: (part,) for predicate, part in zip(scans, parts, strict=True) if part.size}

    def _relevant(
        self, program: Prepared, wanted: Iterable[str]
    ) -> tuple[list[Rule], list[Choice], list[str]]:
        """A predicate that no kept rule reads can hold throughout, which satisfies every rule for it."""
        layer = self._layer
        deriving: defaultdict[str, list[Rule]] = defaultdict(list)
        for rule, is_guess in [
            *((r, False) for r in program.horn),
            *((r, True) for r in program.disjunctions),
        ]:
            fires = is_guess or any(atom.predicate in layer.own for atom in rule.needs)
            if fires and all(layer[atom.predicate] for atom in rule.needs):
                for head in rule.head:
                    deriving[head.predicate].append(rule)
        choices = [
            choice
            for choice in program.choices
            if choice.parent.predicate in layer.own and layer[choice.needs.predicate]
        ]
        roots = [*wanted, *(atom.predicate for c in choices for atom in (c.parent, c.head, c.needs))]
        needed = dict.fromkeys([CONTRADICTION.predicate, *(p for p in roots if p in layer.own)])
        rules = dict.fromkeys(Rule((choice.parent,), (choice.needs,), choice.unless) for choice in choices)
        for predicate in (queue := list(needed)):
            for rule in deriving[predicate]:
                if all(head.predicate in needed for head in rule.head):
                    rules[rule] = None
                    new = {a.predicate: None for a in rule.needs if a.predicate in layer.own}
                    queue += [other for other in new if other not in needed]
                    needed |= new
        return list(rules), choices, list(needed)[1:]

    def _either(self, atom: Atom, number: Var) -> Scan:
        """The atom where it is undecided, and with the number 0 where it is sure."""
        if atom.predicate not in self._zeroed:
            assert self._layer.below
            self._zeroed[atom.predicate] = tuple(
                map(self._algebra.with_zero, self._layer.below[atom.predicate])
            )
        relation = self._zeroed[atom.predicate] + self.numbered.get(atom.predicate, ())
        return Scan(relation, (number, *atom.arguments))

    def _undecided(self, atom: Atom, number: Var) -> Scan:
        return Scan(self.numbered[atom.predicate], (number, *atom.arguments))

    def _instances(self, rule: Rule) -> Join | None:
        """The numbers of the heads, and then of the atoms of the body that may be undecided."""
        heads = [atom for atom in rule.head if atom != CONTRADICTION]
        doubtful = [atom for atom in rule.needs if atom.predicate in self.numbered]
        numbers = tuple(Var(f"N:{index}") for index in range(len(heads) + len(doubtful)))
        scans = [scan._replace(late=True) for scan in map(self._undecided, heads, numbers)]
        # A Horn rule whose body is sure has a sure head, so a lone doubtful atom is undecided.
        closed = len(rule.head) == 1 and not rule.count and not rule.head[0].predicate.startswith("parent:")
        scans += map(
            self._undecided if closed and len(doubtful) == 1 else self._either,
            doubtful,
            numbers[len(heads) :],
        )
        scans += [Scan(self._layer[a.predicate], a.arguments) for a in rule.needs if a not in doubtful]
        negated = tuple(
            Scan(r, atom.arguments) for atom in rule.negated if (r := self._layer[atom.predicate])
        )
        return Join(numbers, tuple(scans), negated, rule.unequal, every_way=bool(rule.count))

    def _options(self, choice: Choice) -> list[Join | None]:
        """The numbers of the parents, and each with those of its options."""
        parent, number = self._undecided(choice.parent, NUMBER), Var("N:1")
        option = self._either(choice.head, number)
        pairs = Join((NUMBER, number), (parent, option), every_way=True) if option.relation else None
        return [Join((NUMBER,), (parent,)), pairs]

    def _integers(self, queries: Sequence[Join | None]) -> list[Integers]:
        found = iter(self._algebra.integers([query for query in queries if query]))
        return [next(found) if query else numpy.empty((0, 2), numpy.int64) for query in queries]


def _clauses(rule: Rule, numbers: Integers) -> Clauses:
    if not rule.count:
        numbers[:, 0 if rule.head == (CONTRADICTION,) else len(rule.head) :] *= -1
        return Clauses.of_matrix(numbers)
    # The head holds, or else so many of the undecided members fail that the rest are too few.
    heads, rows = numpy.unique(numbers[:, 0], return_inverse=True)
    members = numpy.bincount(rows, minlength=len(heads))
    doubtful = numbers[:, 1] != 0
    return Clauses.guarded(heads, members - rule.count.least + 1, rows[doubtful], -numbers[doubtful, 1])


def _chosen(parents: Integers, pairs: Integers, how_many: int) -> Clauses:
    """The parent fails, or else enough of its options hold."""
    parents = numpy.sort(parents)
    rows, doubtful = numpy.searchsorted(parents, pairs[:, 0]), pairs[:, 1] != 0
    missing = how_many - numpy.bincount(rows[~doubtful], minlength=len(parents))
    return Clauses.guarded(-parents, missing, rows[doubtful], pairs[doubtful, 1])
