"""How far the compact rewriting goes. What it leaves undone makes the program weaker, and is a gap."""

from __future__ import annotations

from dataclasses import dataclass

from omqx.runtime.deadline import Deadline


@dataclass(frozen=True)
class Budget:
    """`demand_sets` is for all witnesses together. `work` is about the clauses that the marking looks at, and
    one witness may take a quarter of it. Past `counted_witnesses` under ≤n, or `edge_clauses` for their
    places, `translate` gives none a place.
    """

    demand_sets: int = 4096
    clauses_per_witness: int = 2000
    work: int = 3_000_000
    counted_witnesses: int = 500
    edge_clauses: int = 1500


class OutOfWork(Exception):
    pass


class Meter:
    """Counts work against a budget, and time against a deadline."""

    def __init__(self, deadline: Deadline, work: float = float("inf")) -> None:
        self.deadline = deadline
        self.left = work

    def spend(self, work: int) -> None:
        self.deadline.check()
        self.left -= work
        if self.left < 0:
            raise OutOfWork
