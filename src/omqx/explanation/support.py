"""Which statements a result can rest on, judged by which predicates can have members at all.

With the fact A(a) and the statements A ⊑ ∃r.B, B ⊑ C and D ⊑ C, the predicates A, r, B and C can have
members and D cannot. So D ⊑ C is idle, and an instance of C needs both of the others.

That a statement is needed is a proof. Take a model of the others, and empty each predicate that they
cannot fill. A statement that is idle then holds trivially, and any other loses only predicates that are
conditions in it. So that is a model too, and the query fails in it. Where a contradiction is the goal, and
no statement that can apply forbids anything, fill the other predicates with everything instead.

A set of statements is an integer with a bit for each, and None says that no set is enough.
"""

from __future__ import annotations

import operator
from collections import defaultdict, deque
from collections.abc import Callable, Iterable, Iterator
from functools import partial, reduce
from typing import NamedTuple

from omqx.explanation.subproblem import Subproblem
from omqx.model.axioms import (
    Assertion,
    Axiom,
    Chain,
    DisjointDataProperties,
    DisjointRoles,
    Key,
    SafeRule,
    SubClass,
    SubDataProperty,
    SubRole,
    Transitive,
)
from omqx.model.concepts import (
    BOTTOM,
    TOP,
    All,
    And,
    AtLeast,
    Concept,
    HasSelf,
    HasValue,
    Inexact,
    Name,
    Not,
    Or,
    Role,
    Some,
)
from omqx.model.facts import DIFFERENT_FROM
from omqx.model.query import ClassAtom, QueryAtom, RoleAtom, ValueAtom

# No predicate has this name.
_GOAL = " goal"


class _Step(NamedTuple):
    """Once `condition` can have members, so can the predicates `filled`."""

    statement: int
    condition: Concept
    filled: frozenset[str]


class Support:
    """Each method gives positions in the subproblem's statements."""

    def __init__(self, part: Subproblem) -> None:
        query, steps = part.whole.query, []
        for index, statement in enumerate(part.statements):
            for sub, sup in map(_as_inclusion, statement.axioms):
                filled = {iri for iri, positive in _signs(Or((Not(sub), sup)), True) if positive}
                steps.append(_Step(1 << index, sub, frozenset(filled | _goal(not query and _forbids(sup)))))
        goals = [_all(branch.atoms) for branch in query.branches] if query else map(Name, part.closed)
        steps += [_Step(0, goal, frozenset({_GOAL})) for goal in goals]
        given = {fact.predicate for fact in part.facts}
        steps.append(_Step(0, TOP, frozenset(given | _goal(not query and DIFFERENT_FROM in given))))
        self._steps, self._count = steps, len(part.statements)

    def active(self) -> list[int]:
        sets = self._spread(lambda *_: 0, counted=False)
        live = (step.statement for step in self._steps if _set_for(step.condition, sets, min) is not None)
        return self._positions(reduce(operator.or_, live, 0))

    def needed(self) -> list[int]:
        return self._positions(self._spread(operator.and_).get(_GOAL, 0))

    def likely(self) -> list[int]:
        """Few statements that lead to the goal. That they force it is only a guess."""
        return self._positions(self._spread(partial(min, key=int.bit_count)).get(_GOAL, 0))

    def _positions(self, statements: int) -> list[int]:
        return [index for index in range(self._count) if statements >> index & 1]

    def _spread(self, either: Callable[[int, int], int], counted: bool = True) -> dict[str, int]:
        """A set for each predicate that can be filled. `either` makes one of the sets for two ways."""
        watching = defaultdict(list)
        for step in self._steps:
            for iri, _ in _signs(step.condition, True):
                watching[iri].append(step)
        sets: dict[str, int] = {}
        waiting = deque(self._steps)
        while waiting:
            step = waiting.popleft()
            if (before := _set_for(step.condition, sets, either)) is not None:
                way = before | step.statement * counted
                for iri in sorted(step.filled):
                    if (new := either(sets.get(iri, way), way)) != sets.get(iri):
                        sets[iri] = new
                        waiting += watching[iri]
        return sets


def _goal(reached: bool) -> set[str]:
    return {_GOAL} if reached else set()


def _set_for(concept: Concept, sets: dict[str, int], either: Callable[[int, int], int]) -> int | None:
    match concept:
        case Name(iri) | HasSelf(Role(iri)) | HasValue(iri):
            return sets.get(iri)
        case Some(role, filler) | AtLeast(_, role, filler):
            return _set_for(And((Name(role.iri), filler)), sets, either)
        case And(operands) | Or(operands):
            ways = [way for operand in operands if (way := _set_for(operand, sets, either)) is not None]
            if isinstance(concept, Or):
                return reduce(either, ways) if ways else None
            return reduce(operator.or_, ways, 0) if len(ways) == len(operands) else None
    return 0


def _signs(concept: Concept, positive: bool) -> Iterator[tuple[str, bool]]:
    match concept:
        case Name(iri) | HasSelf(Role(iri)) | HasValue(iri):
            yield iri, positive
        case Not(operand):
            yield from _signs(operand, not positive)
        case And(operands) | Or(operands):
            yield from (sign for operand in operands for sign in _signs(operand, positive))
        case Some(role, filler) | AtLeast(_, role, filler) | All(role, filler):
            yield role.iri, positive != isinstance(concept, All)
            yield from _signs(filler, positive)
        case Inexact(_, lower, upper):
            yield from (sign for each in (True, False) for sign in _signs(And((lower, upper)), each))


def _forbids(concept: Concept) -> bool:
    """False if it holds everywhere once its predicates hold of everything, in an infinite domain."""
    match concept:
        case And(operands):
            return any(map(_forbids, operands))
        case Or(operands):
            return all(map(_forbids, operands))
        case Some(_, filler) | AtLeast(_, _, filler) | All(_, filler):
            return _forbids(filler)
    return not isinstance(concept, Name | HasSelf)


def _all(atoms: Iterable[QueryAtom]) -> Concept:
    """What the atoms need, with properties as names. A longer path may be empty, and so needs nothing."""
    parts: list[Concept] = []
    for atom in atoms:
        match atom:
            case ClassAtom(concept):
                parts.append(concept)
            case RoleAtom(Role(iri)) | ValueAtom(iri):
                parts.append(Name(iri))
    return And(tuple(parts))


def _as_inclusion(axiom: Axiom) -> tuple[Concept, Concept]:
    """Only the predicates and their signs are true to the axiom."""
    match axiom:
        case SubClass(sub, sup):
            return sub, sup
        case SubRole(Role(first), Role(second)) | SubDataProperty(first, second):
            return Name(first), Name(second)
        case Transitive(iri):
            return Name(iri), Name(iri)
        case Chain(steps, role):
            return And(tuple(Name(step.iri) for step in steps)), Name(role.iri)
        case DisjointRoles(Role(first), Role(second)) | DisjointDataProperties(first, second):
            return And((Name(first), Name(second))), BOTTOM
        case Key(concept, roles, properties):
            return And((concept, *(Name(role.iri) for role in roles), *map(Name, properties))), BOTTOM
        case Assertion(concept):
            return TOP, concept
        case SafeRule(head, body):
            return _all(body), _all(head) if head else BOTTOM
    raise ValueError(axiom)
