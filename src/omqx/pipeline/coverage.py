"""How much of the input omqx used, and what that means for a result."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator

from omqx.errors import InputError, Position, RefusedError
from omqx.model.document import Document
from omqx.model.literals import canonical
from omqx.model.mentions import individuals_in
from omqx.model.query import Query, ValueAtom
from omqx.model.show import SHORT, shortened
from omqx.model.terms import Literal, local_name
from omqx.read.inputs import Inputs
from omqx.results import Loss

WEAKENED, LEFT_OUT, NOT_READ = "weakened", "left out", "not read"
_UNRESOLVED = "the import was not found"
_WHERE_IMPORTS_ARE = "pass the file too, put it beside the importer, or list it in catalog-v001.xml"


def losses_of(inputs: Inputs) -> list[Loss]:
    losses = [
        Loss(WEAKENED if s.axioms else LEFT_OUT, s.lost, shortened(SHORT.statement(s)), str(s.position))
        for s in inputs.statements
        if s.lost
    ]
    for files in (inputs.ontology, inputs.data):
        losses += [
            Loss(NOT_READ, _UNRESOLVED, f"<{iri}>", str(position)) for iri, position in files.unresolved
        ]
    for document in inputs.documents:
        losses += [
            Loss(NOT_READ if may_be_fact else LEFT_OUT, reason, text, str(position))
            for text, reason, position, may_be_fact in document.unread
        ]
    return losses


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
        first, several = group[0], len(group) > 1
        noun = ("item" if effect == NOT_READ else "axiom") + "s" * several
        example = f"{', such as' if several else ':'} {first.text} in {first.position}"
        line = f"{len(group)} {noun} {effect} ({cause}){example}"
        lines.append(f"{line}; {_WHERE_IMPORTS_ARE}" if cause == _UNRESOLVED else line)
    return lines


def doubts(inputs: Inputs, query: Query | None) -> Iterator[str]:
    """What is legal, but often a slip that would look like a result."""
    facts = inputs.facts
    for iri in inputs.closed:
        if not (facts.classes.get(iri) or facts.roles.get(iri) or facts.values.get(iri)):
            yield f"{local_name(iri)} is closed and has no facts, so it is empty"
    for individual in sorted(individuals_in((), query)):
        if not inputs.names.knows_individual(inputs.names.ref_for(f"<{individual}>")):
            yield f"the query names <{individual}>, which no loaded file mentions"
    for atom in (atom for branch in (query.branches if query else ()) for atom in branch.atoms):
        if isinstance(atom, ValueAtom) and isinstance(wanted := atom.object, Literal):
            alike = sorted(
                {value for _, value in facts.values.get(atom.property, ()) if value.lexical == wanted.lexical}
            )
            for value in [value for value in alike if canonical(value) != canonical(wanted)][:1]:
                yield (
                    f"the query has {SHORT.term(wanted)} and the data {SHORT.term(value)}, "
                    "which are different values"
                )


def axiom_counts(document: Document) -> Counter[str]:
    facts = document.facts
    counts = Counter(statement.kind for statement in document.statements)
    counts["ClassAssertion"] += sum(len(set(rows)) for rows in (*facts.classes.values(), facts.individuals))
    counts["ObjectPropertyAssertion"] += sum(len(set(rows)) for rows in facts.roles.values())
    counts["DataPropertyAssertion"] += sum(len(set(rows)) for rows in facts.values.values())
    counts["SameIndividual"] += len(set(map(frozenset, facts.same)))
    counts["DifferentIndividuals"] += len(set(map(frozenset, facts.different)))
    return +counts
