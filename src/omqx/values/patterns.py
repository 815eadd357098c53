"""XSD's regular expressions, as automata: they match in linear time, and what they match can be counted.

A pattern matches the whole text, and has no anchors, look-ahead or back-references.
"""

from __future__ import annotations

import re
import unicodedata
from bisect import bisect_right
from collections.abc import Iterable
from functools import cache, lru_cache
from itertools import groupby
from typing import NamedTuple

# The code points at which a set starts and stops in turn: (48, 58) has the ASCII digits.
Characters = tuple[int, ...]
State = frozenset[int]

CODE_POINTS = 0x110000
_MOST_NODES = 20_000
_MOST_NESTED = 50
_MOST_REMEMBERED = 100_000
_QUANTIFIER = re.compile(r"[?*+]|\{([0-9]{1,9})(,([0-9]{0,9}))?\}")
_CATEGORY = re.compile(r"\{([LMNPZSC][a-z]?|IsBasicLatin|IsLatin-1Supplement)\}")
_NAME_START = (
    "::AZ__az\xc0\xd6\xd8\xf6\xf8\u02ff\u0370\u037d\u037f\u1fff\u200c\u200d\u2070\u218f\u2c00\u2fef"
    "\u3001\ud7ff\uf900\ufdcf\ufdf0\ufffd\U00010000\U000effff"
)
# The first and the last character of each run.
_RUNS = {"s": "\t\n\r\r  ", "i": _NAME_START, "c": _NAME_START + "-.09\xb7\xb7\u0300\u036f\u203f\u2040"}


class Pattern(NamedTuple):
    source: str

    def is_usable(self) -> bool:
        """False if it is malformed or too large, or names a Unicode block that omqx does not know."""
        try:
            automaton(self)
        except ValueError:
            return False
        return True

    def matches(self, text: str) -> bool:
        machine = automaton(self)
        state = machine.start
        for character in text:
            state = machine.step(state, ord(character))
        return machine.accepts(state)


def _union(sets: Iterable[Characters]) -> Characters:
    ends: list[int] = []
    for first, stop in sorted(run for each in sets for run in zip(each[::2], each[1::2], strict=True)):
        if ends and first <= ends[-1]:
            ends[-1] = max(ends[-1], stop)
        else:
            ends += first, stop
    return tuple(ends)


def _complement(characters: Characters) -> Characters:
    return tuple(sorted({0, CODE_POINTS}.symmetric_difference(characters)))


def _runs(pairs: str) -> Characters:
    return _union((ord(first), ord(last) + 1) for first, last in zip(pairs[::2], pairs[1::2], strict=True))


@cache
def _categories() -> dict[str, list[Characters]]:
    found: dict[str, list[Characters]] = {"IsBasicLatin": [(0, 128)], "IsLatin-1Supplement": [(128, 256)]}
    first = 0
    for name, run in groupby(map(unicodedata.category, map(chr, range(CODE_POINTS)))):
        stop = first + len(list(run))
        for key in (name, name[0]):
            found.setdefault(key, []).append((first, stop))
        first = stop
    return found


def _category(*names: str) -> Characters:
    if not all(name in _categories() for name in names):
        raise ValueError(names)
    return _union(run for name in names for run in _categories()[name])


class _Repeat(NamedTuple):
    """A part of a pattern: a set of characters or a choice of sequences, between `least` and `most` times."""

    what: Characters | list[list[_Repeat]]
    least: int
    most: int | None


class _Parser:
    def __init__(self, source: str) -> None:
        self._source, self._at = source, 0

    def whole(self) -> list[list[_Repeat]]:
        options = self._options(0)
        if self._at < len(self._source):
            raise ValueError(self._source)
        return options

    def _skip(self, text: str) -> bool:
        found = self._source.startswith(text, self._at)
        self._at += found * len(text)
        return found

    def _next(self) -> str:
        if self._at == len(self._source):
            raise ValueError(self._source)
        self._at += 1
        return self._source[self._at - 1]

    def _options(self, depth: int) -> list[list[_Repeat]]:
        options: list[list[_Repeat]] = [[]]
        while self._source[self._at : self._at + 1] not in ("", ")"):
            if self._skip("|"):
                options.append([])
            else:
                options[-1].append(_Repeat(self._atom(depth), *self._quantifier()))
        return options

    def _quantifier(self) -> tuple[int, int | None]:
        if not (match := _QUANTIFIER.match(self._source, self._at)):
            return 1, 1
        self._at = match.end()
        if not match[1]:
            return int(match[0] == "+"), 1 if match[0] == "?" else None
        least, most = int(match[1]), match[3] if match[2] else match[1]
        if most and int(most) < least:
            raise ValueError(self._source)
        return least, int(most) if most else None

    def _atom(self, depth: int) -> Characters | list[list[_Repeat]]:
        first = self._next()
        if first in "?*+{}]" or depth > _MOST_NESTED:
            raise ValueError(self._source)
        if first == "(":
            options = self._options(depth + 1)
            self._next()
            return options
        if first == "[":
            return self._group(depth + 1)
        return _complement(_runs("\n\n\r\r")) if first == "." else self._character(first)

    def _character(self, first: str) -> Characters:
        if first != "\\":
            return _runs(first * 2)
        letter = self._next()
        if letter in "nrt" or not letter.isalnum():
            return _runs({"n": "\n", "r": "\r", "t": "\t"}.get(letter, letter) * 2)
        if letter in "pP" and (match := _CATEGORY.match(self._source, self._at)):
            self._at, found = match.end(), _category(match[1])
        elif letter in "dDwW":
            found = _category("Nd") if letter in "dD" else _complement(_category("P", "Z", "C"))
        elif letter in "sSiIcC":
            found = _runs(_RUNS[letter.lower()])
        else:
            raise ValueError(self._source)
        return _complement(found) if letter.isupper() else found

    def _group(self, depth: int) -> Characters:
        """After the [ of a class, which may end by taking another away: [a-z-[aeiou]]."""
        negated, parts = self._skip("^"), list[Characters]()
        without: Characters = ()
        while not (parts and self._skip("]")):
            if parts and depth <= _MOST_NESTED and self._skip("-["):
                without = self._group(depth + 1)
                if not self._skip("]"):
                    raise ValueError(self._source)
                break
            if (first := self._next()) in "[]":
                raise ValueError(self._source)
            part = self._character(first)
            if (
                part[1:] == (part[0] + 1,)
                and not self._source.startswith(("-]", "-["), self._at)
                and self._skip("-")
            ):
                last = self._character(self._next())
                if last[1:] != (last[0] + 1,) or last < part:
                    raise ValueError(self._source)
                part = part[0], last[1]
            parts.append(part)
        outside = _union(parts) if negated else _complement(_union(parts))
        return _complement(_union([outside, without]))


class Automaton:
    """Each node reads one character or none. A state is the set of nodes that the text so far leads to."""

    def __init__(self, source: str) -> None:
        # Node 0 accepts.
        self.reads: list[Characters] = [()]
        self._successors: list[list[int]] = [[]]
        self._steps: dict[tuple[State, int], State] = {}
        self.start = self._closure([self._once(_Parser(source).whole(), 0)])

    def _node(self, reads: Characters, successors: list[int]) -> int:
        if len(self.reads) > _MOST_NODES:
            raise ValueError("the pattern is too large")
        self.reads.append(reads)
        self._successors.append(successors)
        return len(self.reads) - 1

    def _once(self, what: Characters | list[list[_Repeat]], then: int) -> int:
        if isinstance(what, tuple):
            return self._node(what, [then] if what else [])
        entries = []
        for sequence in what:
            entries.append(then)
            for part in reversed(sequence):
                entries[-1] = self._repeated(part, entries[-1])
        return self._node((), entries)

    def _repeated(self, part: _Repeat, then: int) -> int:
        entry = then
        if part.most is None:
            entry = self._node((), [then])
            self._successors[entry].append(self._once(part.what, entry))
        for _ in range(part.least, part.most or 0):
            entry = self._node((), [then, self._once(part.what, entry)])
        for _ in range(part.least):
            entry = self._once(part.what, entry)
        return entry

    def _closure(self, nodes: list[int]) -> State:
        seen = set(nodes)
        for node in nodes:
            for successor in () if self.reads[node] else self._successors[node]:
                if successor not in seen:
                    seen.add(successor)
                    nodes.append(successor)
        return frozenset(node for node in seen if node == 0 or self.reads[node])

    def step(self, state: State, point: int) -> State:
        found = self._steps.get((state, point))
        if found is None:
            if len(self._steps) > _MOST_REMEMBERED:
                self._steps.clear()
            nodes = [self._successors[node][0] for node in state if bisect_right(self.reads[node], point) % 2]
            found = self._steps[state, point] = self._closure(nodes)
        return found

    def accepts(self, state: State) -> bool:
        return 0 in state


@lru_cache(maxsize=4096)
def automaton(pattern: Pattern) -> Automaton:
    return Automaton(pattern.source)
