"""A justification as reasons: each item as its file has it, and where."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import partial
from typing import TYPE_CHECKING, NamedTuple

from omqx.errors import Position
from omqx.knowledge.base import KnowledgeBase
from omqx.model.document import Document
from omqx.model.equality import merged_fact, unmerged_facts
from omqx.model.facts import SAME_AS, Fact, Facts
from omqx.model.show import Notation
from omqx.model.terms import Constant

if TYPE_CHECKING:
    from omqx.explanation.subproblem import Subproblem

_INFERRED = "inferred by --closed-inferred"
_MOST_LISTED = 8


class ReasonItem(NamedTuple):
    """A reason that can still be written with any names."""

    kind: str
    write: Callable[[Notation], str]
    position: Position | None


def items_of(kb: KnowledgeBase, part: Subproblem) -> list[ReasonItem]:
    return [
        *(ReasonItem("axiom", partial(Notation.statement, statement=s), s.position) for s in part.statements),
        *_facts(kb, part),
        *(
            ReasonItem("closed", partial(_closure, iri, _members(kb, iri)), kb.closed[iri])
            for iri in part.closed
        ),
    ]


def _members(kb: KnowledgeBase, iri: str) -> list[tuple[Constant, ...]]:
    def rows(facts: Facts) -> list[tuple[Constant, ...]]:
        return [*zip(facts.classes.get(iri, ())), *facts.roles.get(iri, ()), *facts.values.get(iri, ())]

    return list(dict.fromkeys(rows(kb.whole.inputs.facts) + rows(kb.whole.added)))


def _closure(iri: str, rows: list[tuple[Constant, ...]], notation: Notation) -> str:
    """What closing the predicate says: that it has no members but these."""
    if len(rows) > _MOST_LISTED:
        return f"{notation.name(iri)} ⊑ its {len(rows):,} listed members"
    members = (", ".join(map(notation.term, row)).join("()" if len(row) > 1 else ("", "")) for row in rows)
    return f"{notation.name(iri)} ⊑ {{{', '.join(members)}}}"


def _facts(kb: KnowledgeBase, part: Subproblem) -> Iterator[ReasonItem]:
    """Each fact as its file has it, and the owl:sameAs facts about the individuals involved."""
    involved, aliases = part.individuals(), kb.aliases
    wanted = unmerged_facts(part.facts, aliases, kb.inputs.facts)
    wanted.same = [row for row in kb.inputs.facts.same if aliases.get(row[0], row[0]) in involved]
    left = set(part.facts)
    for document in (*kb.inputs.documents, Document(_INFERRED, "facts", facts=kb.added)):
        for fact, position in sorted(document.places(wanted), key=_order(document)):
            if merged_fact(fact, aliases) in left or fact.predicate == SAME_AS:
                left.discard(merged_fact(fact, aliases))
                yield ReasonItem("fact", partial(Notation.fact, fact=fact), position)


def _order(document: Document) -> Callable[[tuple[Fact, Position]], int]:
    """That of the predicates in the document."""
    ranks = {group.iri: rank for rank, (group, _) in enumerate(document.facts.groups())}
    return lambda pair: ranks.get(pair[0].predicate, len(ranks))
