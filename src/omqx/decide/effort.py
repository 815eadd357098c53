"""How much work each way to an exact result may take. Past it the result is still sound, and says so.

All of it counts steps, not seconds, so that the same input always gives the same result.
"""

from __future__ import annotations

from dataclasses import dataclass, field

from omqx.rewrite.compact.budget import Budget


@dataclass(frozen=True)
class Effort:
    """docs/limits.md explains each."""

    translating: Budget = field(default_factory=Budget)
    # With the data at hand the game can finish the job, and does so only where it is needed.
    answering: Budget = field(default_factory=lambda: Budget(16, clauses_per_witness=60, work=60_000))
    # But it holds a model of all the data in memory, so past this many facts the marking does what it can.
    few_facts: int = 20_000
    rounds: int = 300
    game_nodes: int = 200_000
    explicit_witnesses: int = 150
    spare_elements: tuple[int, ...] = (2, 5, 9)
    finite_choices: int = 1_000_000
    conflicts: int = 200_000
    facts: int = 1_000_000
    choices: int = 20_000_000


_NO_MARKING = Budget(demand_sets=0, clauses_per_witness=0, work=0)

# For conformance: each makes small cases take a way that only large ones would.
PRESETS = {
    "lazy demands": Effort(answering=Budget(demand_sets=0)),
    "no marking": Effort(answering=_NO_MARKING),
    "no finite models": Effort(spare_elements=(), explicit_witnesses=20),
    "much data": Effort(few_facts=0, facts=0),
    "no unfolding": Effort(explicit_witnesses=0),
}
