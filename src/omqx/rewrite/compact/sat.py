"""Projection with two SAT solvers, for children whose clauses are not Horn.

One solver proposes a parent that satisfies all that is known. The other looks for a child that meets
its demands. A failure is shrunk to a minimal set of demands, and learned. A success is grown to a
maximal set, and no parent that asks for less is proposed again.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence

import pysolvers
from pysat.solvers import Minisat22

from omqx.normal.propositional import TRUE, Implication, Literals
from omqx.rewrite.compact.budget import Meter


class Sat:
    """A SAT solver that numbers its own variables, so that its models are only as long as its problem."""

    def __init__(self, meter: Meter) -> None:
        self._solver = Minisat22()
        self._meter = meter
        self._false: list[int] = []
        self._variables: dict[int, int] = {}
        self.add([self.literal(TRUE)])

    def fresh(self) -> int:
        self._false.append(-len(self._false) - 1)
        return len(self._false)

    def literal(self, literal: int) -> int:
        """The solver's literal for one of the theory."""
        if literal not in self._variables:
            variable = self.fresh()
            self._variables |= {abs(literal): variable, -abs(literal): -variable}
        return self._variables[literal]

    def add(self, clause: Iterable[int]) -> None:
        self._solver.add_clause(list(clause))

    def prefer(self, literals: list[int]) -> None:
        self._solver.set_phases(literals)

    def prefer_least(self) -> None:
        """The solver remembers its last model, so this is needed before each search."""
        self.prefer(self._false)

    def solve(self, assumptions: list[int]) -> bool:
        while True:
            self._meter.spend(30 + len(self._variables) // 6)
            self._solver.conf_budget(20_000)
            try:
                result: bool | None = self._solver.solve_limited(assumptions)
            except pysolvers.error as error:  # Its way to report Ctrl-C.
                raise KeyboardInterrupt from error
            if result is not None:
                return result
            self._meter.spend(100_000)

    def model(self) -> set[int]:
        return set(self._solver.get_model())

    def true_variables(self) -> list[int]:
        return [literal for literal in self._solver.get_model() if literal > 0]

    def minimal_core(self, fixed: Sequence[int] = ()) -> list[int]:
        """After a failure: assumptions that fail together with `fixed`, of which none can be spared."""
        core = [literal for literal in self._solver.get_core() or () if literal not in fixed]
        needed: list[int] = []
        while core:
            assumption = core.pop()
            if self.solve([*fixed, *needed, *core]):
                needed.append(assumption)
            else:
                smaller = set(self._solver.get_core() or ())
                core = [other for other in core if other in smaller]
        return needed


class SatProjector:
    def __init__(self, valid: list[Literals], meter: Meter) -> None:
        self._valid = valid
        self._meter = meter
        self._parent = Sat(meter)
        self._loaded = 0
        self._asks: dict[Literals, int] = {}

    def project(self, problem: list[Implication], parent: list[int]) -> Iterator[Literals]:
        proposer, child = self._parent, _ChildSolver(problem, self._meter)
        # A core leans on the first assumptions, and later names stand for larger sets of demands on a
        # listed witness. With those first, one learned clause stands for all its variants with subsets.
        latest_first = sorted(child.demands.items(), key=lambda item: -max(map(abs, item[1])))
        asks = {selector: self._asking(outer) for selector, outer in latest_first}
        this_visit = proposer.fresh()
        assumptions = [this_visit, *map(proposer.literal, parent)]
        while self._propose(assumptions, list(asks.values())):
            model = proposer.model()
            made = [selector for selector, asked in asks.items() if asked in model]
            if child.solver.solve(made):
                proposer.add([-this_visit, *(asks[selector] for selector in child.unmet())])
            else:
                core = child.solver.minimal_core()
                proposer.add([-this_visit, *(-asks[selector] for selector in core)])
                yield frozenset().union(*(child.demands[selector] for selector in core))
        proposer.add([-this_visit])

    def _propose(self, assumptions: list[int], wishes: list[int]) -> bool:
        for clause in self._valid[self._loaded :]:
            self._parent.add(map(self._parent.literal, clause))
        self._loaded = len(self._valid)
        self._parent.prefer(wishes)
        return self._parent.solve(assumptions)

    def _asking(self, outer: Literals) -> int:
        """A literal that is true exactly if the parent makes the demand: if all of `outer` is false."""
        if outer not in self._asks:
            solver = self._parent
            literals = list(map(solver.literal, outer))
            asking = self._asks[outer] = -literals[0] if len(literals) == 1 else solver.fresh()
            solver.add([asking, *literals])
            for literal in literals:
                solver.add([-asking, -literal])
        return self._asks[outer]


class _ChildSolver:
    """`demands` maps a selector, which switches some inner parts on, to their common outer part."""

    def __init__(self, problem: list[Implication], meter: Meter) -> None:
        self.solver = solver = Sat(meter)
        selectors: dict[Literals, int] = {}
        for body, head, outer in problem:
            clause = [solver.literal(-name) for name in body] + [solver.literal(name) for name in head]
            if outer:
                if outer not in selectors:
                    selectors[outer] = solver.fresh()
                clause.append(-selectors[outer])
            solver.add(clause)
        self.demands = {selector: outer for outer, selector in selectors.items()}
        solver.prefer(list(self.demands))

    def unmet(self) -> list[int]:
        """After a success: the demands outside one maximal set that includes those just met."""
        model = self.solver.model()
        met = [selector for selector in self.demands if selector in model]
        while rest := [selector for selector in self.demands if selector not in model]:
            one_more = self.solver.fresh()
            self.solver.add([-one_more, *rest])
            self.solver.prefer(rest)
            grown = self.solver.solve([*met, one_more])
            if grown:
                model = self.solver.model()
                met = [selector for selector in self.demands if selector in model]
            self.solver.add([-one_more])
            if not grown:
                break
        return rest
