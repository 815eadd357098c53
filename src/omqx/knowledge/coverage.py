"""How much of the input omqx used, and what that means for a result."""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection, Iterable, Iterator, Mapping

from omqx.emit.emitter import Emitter
from omqx.errors import InputError, RefusedError
from omqx.model.axioms import Statement
from omqx.model.bulk import CLASS, ROLE, VALUE
from omqx.model.document import Document, Unread
from omqx.model.show import SHORT, shortened
from omqx.model.terms import local_name
from omqx.normal.form import Gap
from omqx.read.inputs import Inputs
from omqx.results import Loss

_ASSERTIONS = {CLASS: "ClassAssertion", ROLE: "ObjectPropertyAssertion", VALUE: "DataPropertyAssertion"}
WEAKENED, LEFT_OUT, NOT_READ, UNDECIDED = "weakened", "left out", "not read", "undecided"
IN_DOUBT = "in doubt"


def _unread(inputs: Inputs) -> Iterator[Unread]:
    for files in (inputs.ontology, inputs.data):
        yield from files.unresolved
    for document in inputs.documents:
        yield from document.unread


def _doubts(inputs: Inputs) -> Iterator[Unread]:
    return (doubt for document in inputs.documents for doubt in document.doubts)


def losses_of(inputs: Inputs) -> list[Loss]:
    """What the readers could not hand on in full."""
    return [
        *(_loss(statement.lost, statement) for statement in inputs.statements if statement.lost),
        *(
            Loss(NOT_READ if item.may_be_fact else LEFT_OUT, item.reason, item.text, str(item.position))
            for item in _unread(inputs)
        ),
        *(Loss(IN_DOUBT, item.reason, item.text, str(item.position)) for item in _doubts(inputs)),
    ]


def hints(inputs: Inputs) -> dict[str, str]:
    """What to do about a loss, by its cause. The first of a cause is the one that is shown."""
    return {item.reason: item.hint for item in reversed([*_unread(inputs), *_doubts(inputs)]) if item.hint}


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


def strict_refusal(demand: str, losses: list[Loss]) -> RefusedError:
    return RefusedError("\n  ".join([f"with --strict, {demand}:", *summary(losses)]))


def allow_closing(inputs: Inputs, emitter: Emitter, closed: Collection[str]) -> None:
    """Raises unless the target can close these predicates, and all their facts were read.

    A missing fact of a closed predicate says that it is false, which can invent answers. Anything else that
    is missing only allows more models, and so can only lose answers.
    """
    emitter.check_closed([local_name(iri) for iri in closed])
    for item in _unread(inputs) if closed else ():
        if hidden := sorted(iri for iri in closed if item.hides is None or iri in item.hides):
            raise InputError(
                f"{item.text} was not read: {item.reason}. With a closed predicate that is an error, because "
                f"it may hold a fact of {local_name(hidden[0])}, and a missing one can produce wrong answers",
                item.position,
                item.hint,
            )
    for item in _doubts(inputs):
        if hidden := sorted(set(closed).intersection(item.hides or ())):
            cause = f"{item.text} is in doubt: {item.reason}"
            message = f"{cause}. That is an error, as {local_name(hidden[0])} is closed"
            raise InputError(message, item.position, item.hint)


def summary(losses: list[Loss], advice: Mapping[str, str] | None = None) -> list[str]:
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
        noun = ("item" if effect in (NOT_READ, IN_DOUBT) else "axiom") + "s" * several
        example = f"{', such as' if several else ':'} {first.text}" + f" in {first.position}" * bool(
            first.position
        )
        line = f"{len(group)} {noun} {effect} ({cause}){example}"
        lines.append(f"{line}; {advice[cause]}" if advice and cause in advice else line)
    return lines


def axiom_counts(document: Document) -> Counter[str]:
    facts = document.facts
    counts = Counter(statement.kind for statement in document.statements)
    counts["ClassAssertion"] += sum(len(set(rows)) for rows in (*facts.classes.values(), facts.individuals))
    counts["ObjectPropertyAssertion"] += sum(len(set(rows)) for rows in facts.roles.values())
    counts["DataPropertyAssertion"] += sum(len(set(rows)) for rows in facts.values.values())
    for file in facts.bulk:
        for group, size in file.new_counts(facts).items():
            counts[_ASSERTIONS[group.shape]] += size
    counts["SameIndividual"] += len(set(map(frozenset, facts.same)))
    counts["DifferentIndividuals"] += len(set(map(frozenset, facts.different)))
    return +counts
