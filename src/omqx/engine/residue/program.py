"""Ground clauses for any solver, as a program that guesses each atom and facts that list the clauses."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from itertools import count

from omqx.emit.emitter import Emitter, Numbered
from omqx.engine.whole import solved
from omqx.ir import ANSWER, Atom, Program, Rule, Tables, Var
from omqx.runtime.deadline import Deadline
from omqx.solve.solver import Ground, Solver

_LONGEST = 4


def entailed(solver: Solver, emitter: Emitter, deadline: Deadline, ground: Ground) -> list[int] | None:
    """The asked atoms that hold in every model, or None if there is none."""
    if solver.takes_ground:
        return solver.entailed(ground, deadline)
    fresh = count(ground.atoms + 1)
    tables: defaultdict[str, Numbered] = defaultdict(Numbered)
    atom = Var("A")
    rules = [
        Rule((Atom("yes", (atom,)), Atom("no", (atom,))), (Atom("atom", (atom,)),)),
        Rule((Atom(ANSWER, (atom,)),), (Atom("asked", (atom,)), Atom("yes", (atom,)))),
    ]
    for clause in _short(_plain(ground, fresh), fresh):
        failing = ["yes" if literal < 0 else "no" for literal in sorted(clause)]
        if (name := "_".join(["never", *failing])) not in tables:
            places = tuple(Var(f"A{number}") for number in range(len(clause)))
            rules.append(Rule((), (Atom(name, places), *map(Atom, failing, zip(places, strict=True)))))
        tables[name].append(tuple(map(abs, sorted(clause))))
    tables["atom"] = Numbered(zip(range(1, next(fresh)), strict=True))
    tables["asked"] = Numbered(zip(ground.asked, strict=True))
    facts: Tables = {name: rows for name, rows in tables.items() if rows}
    rows = solved(Program(tuple(rules), 1), facts, emitter, solver, deadline)
    if rows is None:
        return None
    asked: dict[tuple[str, ...], int] = {(str(number),): number for number in ground.asked}
    if strange := [row for row in rows if row not in asked]:
        raise solver.unreadable(f"the unknown constant {strange[0][0]}")
    return [asked[row] for row in rows]


def _plain(ground: Ground, fresh: Iterator[int]) -> Iterator[list[int]]:
    """A bound above 1 becomes a counter: `level[k]` holds only if k + 1 of the literals so far do."""
    for start, end, bound in zip(ground.starts, ground.starts[1:], ground.bounds, strict=False):
        pairs = list(zip(ground.literals[start:end], ground.weights[start:end], strict=True))
        guards = [literal for literal, weight in pairs if weight >= bound]
        level: list[int] = []
        for literal in (literal for literal, weight in pairs if weight < bound):
            higher = [next(fresh) for _ in range(min(len(level) + 1, bound))]
            for k, reached in enumerate(higher):
                yield [-reached, *level[k : k + 1], literal]
                if k:
                    yield [-reached, level[k - 1]]
            level = higher
        yield guards + level[bound - 1 :]


def _short(clauses: Iterator[list[int]], fresh: Iterator[int]) -> Iterator[list[int]]:
    for clause in clauses:
        while len(clause) > _LONGEST:
            link = next(fresh)
            yield [-link, *(clause.pop() for _ in range(_LONGEST - 1))]
            clause.append(link)
        yield clause
