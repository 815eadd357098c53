"""How much of the input omqx used, and what that means for a result."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Sequence

from omqx.decide.verdict import Gap
from omqx.errors import InputError, Position, RefusedError
from omqx.model.axioms import Statement
from omqx.model.document import Document
from omqx.model.show import SHORT, shortened
from omqx.read.inputs import Inputs
from omqx.results import Loss

WEAKENED, LEFT_OUT, NOT_READ, UNDECIDED = "weakened", "left out", "not read", "undecided"
_UNRESOLVED = "the import was not found"
_WHERE_IMPORTS_ARE = "pass the file too, put it beside the importer, or list it in catalog-v001.xml"


def losses_of(inputs: Inputs) -> list[Loss]:
    """What the readers could not hand on in full."""
    losses = [_loss(statement.lost, statement) for statement in inputs.statements if statement.lost]
    for files in (inputs.ontology, inputs.data):
        losses += [
            Loss(NOT_READ, _UNRESOLVED, f"<{iri}>", str(position)) for iri, position in files.unresolved
        ]
    for document in inputs.documents:
        losses += [
            Loss(NOT_READ if item.may_be_fact else LEFT_OUT, item.reason, item.text, str(item.position))
            for item in document.unread
        ]
    return losses


def _loss(cause: str, statement: Statement | None) -> Loss:
    if statement is None:
        return Loss(UNDECIDED, cause, "", "")
    effect = WEAKENED if statement.axioms else LEFT_OUT
    return Loss(effect, cause, shortened(SHORT.statement(statement)), str(statement.position or ""))


def losses_in(gaps: Iterable[Gap]) -> list[Loss]:
    """What the reasoner could not use in full."""
    return list(dict.fromkeys(_loss(*gap) for gap in gaps))


def with_gaps(losses: list[Loss], gaps: Iterable[Gap]) -> list[Loss]:
    """The reasoner may name a statement again that a reader weakened."""
    found = losses_in(gaps)
    known = set(found)
    return found + [loss for loss in losses if loss not in known]


def refuse_gaps(gaps: Sequence[Gap], demand: str, always: bool = False) -> None:
    if gaps or always:
        raise RefusedError("\n  ".join([f"with --strict, {demand}:", *summary(losses_in(gaps))]))


def enforce(losses: list[Loss], closed: bool, strict: bool) -> None:
    """A lost axiom can only lose answers. A lost fact can invent them, if something is closed."""
    for loss in losses if closed else ():
        if loss.effect == NOT_READ:
            raise InputError(
                f"{loss.text} was not read: {loss.cause}. With a closed predicate that is an error, "
                "because a missing fact can produce wrong answers",
                Position(loss.position),
                _WHERE_IMPORTS_ARE if loss.cause == _UNRESOLVED else None,
            )
    if strict and losses:
        raise RefusedError("with --strict, all of the input must be used:\n  " + "\n  ".join(summary(losses)))


def summary(losses: list[Loss]) -> list[str]:
    """One line for each kind of loss."""
    groups: dict[tuple[str, str], list[Loss]] = {}
    for loss in losses:
        groups.setdefault((loss.effect, loss.cause), []).append(loss)
    lines = []
    for (effect, cause), group in sorted(groups.items()):
        if effect == UNDECIDED:
            lines.append(cause)
            continue
        first, several = group[0], len(group) > 1
        noun = ("item" if effect == NOT_READ else "axiom") + "s" * several
        example = f"{', such as' if several else ':'} {first.text} in {first.position}"
        line = f"{len(group)} {noun} {effect} ({cause}){example}"
        lines.append(f"{line}; {_WHERE_IMPORTS_ARE}" if cause == _UNRESOLVED else line)
    return lines


def axiom_counts(document: Document) -> Counter[str]:
    facts = document.facts
    counts = Counter(statement.kind for statement in document.statements)
    counts["ClassAssertion"] += sum(len(set(rows)) for rows in (*facts.classes.values(), facts.individuals))
    counts["ObjectPropertyAssertion"] += sum(len(set(rows)) for rows in facts.roles.values())
    counts["DataPropertyAssertion"] += sum(len(set(rows)) for rows in facts.values.values())
    counts["SameIndividual"] += len(set(map(frozenset, facts.same)))
    counts["DifferentIndividuals"] += len(set(map(frozenset, facts.different)))
    return +counts
