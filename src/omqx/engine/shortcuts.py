"""The thresholds at which the plan takes its shortcuts, and a record of those that it took."""

from __future__ import annotations

from collections import Counter
from dataclasses import dataclass, field

NAMES = {
    "plan": "sure rules were evaluated outside the solver",
    "fetched": "few facts for many rules left the database",
    "merged": "equivalent predicates were kept once",
    "split-body": "a long body was joined in steps",
    "split-at-candidate": "what a rule asks of a candidate became a predicate",
    "counted": "an inequality between two like atoms became a count",
    "transitive": "a transitive predicate was closed from its single steps",
    "equivalence": "a symmetric, transitive predicate was closed class by class",
    "deep-recursion": "many rounds of a recursion ran as one",
    "greedy-model": "a model was found without grounding",
    "probed": "the solver found classes that a candidate cannot be in",
    "negative-filter": "sure facts ruled candidates out",
    "positive-filter": "a parent could choose only among candidates that its own facts name",
    "forced": "a parent had just enough candidates left",
    "sampled": "parents chose among a sample of their candidates",
    "abstracted": "parents chose abstract individuals",
    "proved-by-abstraction": "abstract individuals proved an answer or an inconsistency",
    "generic-parents": "one parent proved an answer for all in the same classes",
    "pilot": "a few parents showed that abstract individuals should come first",
    "refined": "samples and abstract individuals were refined",
    "propagated": "ground atoms were forced, or set for free",
    "components": "the ground program fell into independent parts",
    "equal-components": "equal parts were solved once",
    "resolved": "resolution shrank a large component",
    "backbone": "a SAT solver decided atoms before the ASP solver",
}
# The same, for the search for conflicts.
CONFLICT_NAMES = {
    "stuck-only": "what follows only from the choices of parents with a way out was not fetched",
    "widened": "a stuck parent was offered other options",
    "read-once": "all facts of a formula were suspects, since none occurred twice",
    "gates-searched": "the conflicts of a formula were found by evaluating it",
    "plain-conflicts": "the whole was too hard, and the conflicts that need no choice were tried alone",
    "stronger-conflicts": "a program with gaps had the conflicts of a stronger one",
    "trials": "the reasoner was asked about subsets of the facts",
}


@dataclass(frozen=True)
class Shortcuts:
    """No threshold changes a result. `lowered` lets the smallest inputs take every shortcut."""

    # Facts from which MemoryStore uses the plan, and not the solver alone.
    many_facts: int = 2000
    # Rules from which, and facts for each rule up to which, the facts are taken out of DuckDB.
    many_rules: int = 40
    rows_for_a_rule: int = 2000
    # Pairs of a parent and a candidate up to which a choice is grounded as it is.
    many_pairs: int = 10_000
    # Parents from which a tenth of that many try abstract individuals before all else.
    many_parents: int = 5000
    # Candidates up to which a parent is offered all that are left for it.
    few_candidates: int = 4
    # Atoms in one join.
    long_body: int = 12
    # Rounds after which a recursion counts as deep.
    deep_recursion: int = 6
    # Steps of a symmetric, transitive predicate up to which its classes are found outside the database.
    steps_in_memory: int = 3_000_000
    # Literals in one call of a solver. A component with more is first shrunk by resolution.
    batch: int = 4000
    # Literals past which a SAT solver first looks for the backbone.
    backbone: int = 500

    taken: Counter[str] = field(default_factory=Counter, compare=False)

    @classmethod
    def lowered(cls) -> Shortcuts:
        return cls(
            many_facts=0,
            many_rules=18,
            many_pairs=0,
            many_parents=4,
            few_candidates=1,
            long_body=3,
            deep_recursion=1,
            steps_in_memory=3,
            batch=30,
            backbone=15,
        )

    def took(self, name: str) -> None:
        assert name in NAMES or name in CONFLICT_NAMES
        self.taken[name] += 1
