"""`--closed-inferred`: the members that a predicate has under the open world, as more facts."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING

from omqx.errors import RefusedError
from omqx.model.concepts import Name, Role
from omqx.model.document import Signature
from omqx.model.facts import Fact, Facts
from omqx.model.query import Branch, ClassAtom, Query, QueryAtom, RoleAtom, ValueAtom, terms_of
from omqx.model.terms import Var
from omqx.pipeline import coverage

if TYPE_CHECKING:
    from omqx.pipeline.task import Task

_DOUBT = "--closed-inferred may miss members, which can produce wrong answers"


def infer_members(task: Task, predicates: list[str]) -> tuple[Facts, list[str]]:
    """The facts, and warnings. Nothing is closed in `task`."""
    found, warnings = Facts(), []
    for iri in predicates:
        for query in instance_queries(iri, task.inputs.names.signature):
            verdict = task.decide(query)
            if not verdict.complete:
                if not task.options.force:
                    causes = coverage.summary(coverage.with_gaps(task.losses, verdict.gaps))
                    raise RefusedError(
                        "\n  ".join([f"{_DOUBT}:", *causes]),
                        hint="list the members and use --closed, or --force to go on anyway",
                    )
                warnings = [_DOUBT]
            for row in sorted(verdict.answers or ()):
                if task.aliases.keys().isdisjoint(row):
                    found.add(Fact(iri, row))
    return found, warnings


def instance_queries(iri: str, signature: Signature) -> Iterator[Query]:
    """The queries for all facts of a predicate: more than one if its name is punned."""
    x, y = Var("x"), Var("y")
    atoms: list[QueryAtom] = [ClassAtom(Name(iri), x)] * (iri in signature.classes)
    atoms += [RoleAtom(Role(iri), x, y)] * (iri in signature.roles)
    atoms += [ValueAtom(iri, x, y)] * (iri in signature.data_properties)
    for atom in atoms:
        head = (x, y)[: len(terms_of(atom))]
        yield Query(tuple(variable.name for variable in head), (Branch(head, (atom,)),))
