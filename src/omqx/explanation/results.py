"""What `explain` returns."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import NamedTuple

CONSISTENT, INCONSISTENT, ANSWER, NOT_AN_ANSWER = "consistent", "inconsistent", "answer", "not an answer"
UNDECIDED = "undecided"
ASSERTED, DERIVED, CHOSEN = "asserted", "derived", "chosen"


class Reason(NamedTuple):
    """`kind` is "axiom", "fact" or "closed". `position` is a file, with a line where its format has one."""

    kind: str
    text: str
    position: str | None


class WorldFact(NamedTuple):
    """A fact of one model. An argument is an IRI, a quoted literal, or `_:1` for an unnamed element.

    `status` is "asserted" if it is in the data, "derived" if it holds in every model, and "chosen" if
    this model has it but another may not.
    """

    predicate: str
    arguments: tuple[str, ...]
    status: str


@dataclass(frozen=True)
class Explanation:
    """`verdict` is "consistent", "inconsistent", "answer", "not an answer" or "undecided".

    An inconsistency or an answer has `reasons`, which force it and of which none can be spared.
    `missing` are facts that they imply, but that a closed predicate lacks.

    A tuple that is not an answer has a `world`: the part around the tuple of a model in which it fails.
    `omitted` counts the neighbours that were cut off. An undecided tuple is neither proved nor refuted,
    and `warnings` say why.

    It prints as the text of `omqx explain`. For that, `names` has what to call each IRI, and `readable` has
    the text of each reason with those names. `unique_names` is the warning that two names in the
    inconsistency may be one. Without `has_world`, a model exists but omqx could not write one down.
    """

    verdict: str
    answer: tuple[str, ...] | None = None
    reasons: list[Reason] = field(default_factory=list)
    missing: list[WorldFact] = field(default_factory=list)
    world: list[WorldFact] = field(default_factory=list)
    omitted: int = 0
    complete: bool = True
    warnings: list[str] = field(default_factory=list)
    names: dict[str, str] = field(default_factory=dict, repr=False, compare=False)
    readable: list[str] = field(default_factory=list, repr=False, compare=False)
    unique_names: str = field(default="", repr=False, compare=False)
    has_world: bool = field(default=True, repr=False, compare=False)

    def __str__(self) -> str:
        from omqx.explanation.formats import format_explanation

        return format_explanation(self, "text").rstrip("\n")

    def _repr_html_(self) -> str:
        from omqx.results.notebook import text_html

        return text_html(str(self), self.warnings)
