"""Clauses over numbered names, and what can or must follow from a set of names."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Container, Hashable, Iterable, Iterator, Sequence
from itertools import chain, islice
from typing import NamedTuple

from omqx.model.concepts import BOTTOM, TOP
from omqx.normal.form import Basic, NormalForm

TRUE = 1  # The number of ⊤, which stands in for an empty body.
FALSE = 2  # The number of ⊥.

# A clause is a set of literals: n for "name n holds", -n for "it does not".
Literals = frozenset[int]


class Numbering:
    """Numbers for concepts and anything else that clauses speak of, in order of first use."""

    def __init__(self) -> None:
        self.things: list[Hashable] = [None, TOP, BOTTOM]
        self._numbers: dict[Hashable, int] = {TOP: TRUE, BOTTOM: FALSE}

    def __call__(self, thing: Hashable) -> int:
        number = self._numbers.setdefault(thing, len(self.things))
        if number == len(self.things):
            self.things.append(thing)
        return number


class Implication(NamedTuple):
    """If all of `body`, then some of `head`, unless one of the signed literals `outer` is true."""

    body: frozenset[int]
    head: frozenset[int]
    outer: frozenset[int] = frozenset()


class Implications:
    """A growing set of implications, indexed by the names in their bodies."""

    def __init__(self) -> None:
        self._by_name: defaultdict[int, list[Implication]] = defaultdict(list)
        self._all: dict[Implication, None] = {}
        self._changed_at: dict[int, int] = {}

    def __len__(self) -> int:
        return len(self._all)

    def __iter__(self) -> Iterator[Implication]:
        return iter(self._all)

    def add(self, body: Iterable[int], head: Iterable[int], outer: Iterable[int] = ()) -> bool:
        """Whether the implication is new."""
        names = frozenset(body) - {TRUE} or frozenset({TRUE})
        implication = Implication(names, frozenset(head), frozenset(outer))
        if implication in self._all:
            return False
        self._all[implication] = None
        for name in names:
            self._by_name[name].append(implication)
            self._changed_at[name] = len(self._all)
        return True

    def changed_since(self, size: int, names: Iterable[int]) -> bool:
        """Whether an implication on one of the names has come since there were `size` of them."""
        return any(self._changed_at.get(name, 0) > size for name in names)

    def possible(
        self,
        seeds: Iterable[int],
        inert: Container[int] = (),
        more: Callable[[int], Iterable[Implication]] | None = None,
    ) -> tuple[set[int], list[Implication]]:
        """Every name that some choice of heads derives, and the implications that can fire.

        An `inert` name is reached, but fires nothing. `more` gives further implications on a name.
        """
        queue = list(dict.fromkeys([TRUE, *seeds]))
        reached, done, fired = set(queue), set(), []
        for name in queue:
            if name in inert:
                continue
            done.add(name)
            own = self._by_name.get(name, ())
            for implication in chain(own, more(name)) if more else own:
                if implication.body <= done:
                    fired.append(implication)
                    if not implication.head <= reached:
                        queue += implication.head - reached
                        reached |= implication.head
        return reached, fired

    def since(self, size: int) -> Iterator[Implication]:
        return islice(self._all, size, None)

    def on(self, name: int) -> Sequence[Implication]:
        """Those with the name in their body."""
        return self._by_name.get(name, ())

    def necessary(self, seeds: Iterable[int], false: frozenset[int] = frozenset()) -> set[int] | None:
        """The names that follow without a choice, given that those in `false` fail. None on a clash."""
        queue = [TRUE, *seeds]
        reached = set(queue)
        if not reached.isdisjoint(false):
            return None
        for name in queue:
            for body, head, outer in self._by_name.get(name, ()):
                if body <= reached and not outer and reached.isdisjoint(head):
                    options = head - false if false else head
                    if not options:
                        return None
                    if len(options) == 1:
                        queue += options
                        reached |= options
        return reached


class Told:
    """What the clauses of a form say without a choice."""

    def __init__(self, form: NormalForm) -> None:
        self._number = Numbering()
        self._implications = Implications()
        for clause in form.clauses:
            self._implications.add(map(self._number, clause.body), map(self._number, clause.head))

    def can_hold(self, concepts: list[Basic], without: Iterable[Basic] = ()) -> bool:
        """False only if nothing is in all of `concepts` and in none of `without`."""
        lacking = frozenset([FALSE, *map(self._number, without)])
        return self._implications.necessary(map(self._number, concepts), lacking) is not None
