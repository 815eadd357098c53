"""`--closed-inferred`: the members that a predicate has under the open world, as more facts."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from itertools import product

from omqx.errors import RefusedError
from omqx.knowledge import coverage
from omqx.knowledge.base import KnowledgeBase
from omqx.model.concepts import Name, Role
from omqx.model.document import Signature
from omqx.model.facts import Fact, Facts
from omqx.model.mentions import individuals_in
from omqx.model.query import (
    Branch,
    ClassAtom,
    Query,
    QueryAtom,
    RoleAtom,
    ValueAtom,
    individuals_of,
    terms_of,
)
from omqx.model.terms import Constant, Literal, Var, is_blank
from omqx.results import Loss
from omqx.rules.predicates import BLANK

_DOUBT = "--closed-inferred may miss members, which can produce wrong answers"
_LEFT_OPEN = "--closed-inferred closed nothing, since the input is inconsistent even with nothing closed"
_TAG = "urn:omqx:blank-node-label"


def with_inferred_closed(kb: KnowledgeBase, predicates: list[str]) -> KnowledgeBase:
    """Gives the predicates their open-world members as facts, and closes them."""
    members, passed_over = _infer_members(kb.but(closed=()), predicates)
    if members is None:
        return replace(kb, losses=[*kb.losses, Loss(coverage.UNDECIDED, _LEFT_OPEN, "", "")])
    return replace(
        kb.with_more(facts=members),
        closed=kb.closed | dict.fromkeys(predicates),
        inferred=frozenset(predicates),
        losses=kb.losses + passed_over,
    )


def _infer_members(kb: KnowledgeBase, predicates: list[str]) -> tuple[Facts | None, list[Loss]]:
    """The facts, or None if the input is inconsistent, and what `--force` passed over.

    Nothing is closed in `kb`.

    A blank node can be a member, but never an answer. So each gets its label as the value of a new data
    property, and queries ask for that. No axiom mentions the property, and the models in which only the
    node itself has that value are among all models: the label is certain just if the node is a member.
    """
    blanks = _blank_nodes(kb)
    if blanks:
        kb = kb.with_more(facts=Facts.of(Fact(_TAG, (node, Literal(node))) for node in blanks))
    found, losses = Facts(), []
    for iri in predicates:
        for plain in instance_queries(iri, kb.inputs.names.signature):
            for query, tagged in _with_tags(plain) if blanks else [(plain, ())]:
                verdict = kb.decide(query)
                if verdict.answers is None:
                    return None, []
                if not verdict.complete:
                    losses = [_passed_over(kb, coverage.with_gaps(kb.losses, verdict.gaps))]
                for row in sorted(verdict.answers):
                    if kb.aliases.keys().isdisjoint(row):
                        found.add(Fact(iri, _untagged(row, tagged)))
    return found, losses


def _passed_over(kb: KnowledgeBase, causes: list[Loss]) -> Loss:
    if kb.options.force:
        return Loss(coverage.UNDECIDED, _DOUBT, "", "")
    raise RefusedError(
        "\n  ".join([f"{_DOUBT}:", *coverage.summary(causes)]),
        hint="list the members and use --closed, or --force to go on anyway",
    )


def _blank_nodes(kb: KnowledgeBase) -> list[str]:
    in_axioms = individuals_in(axiom for s in kb.statements for axiom in s.axioms)
    return sorted({*(str(node) for (node,) in kb.store.rows(BLANK)), *filter(is_blank, in_axioms)})


def _with_tags(query: Query) -> Iterator[tuple[Query, tuple[int, ...]]]:
    """For each way in which blank nodes can stand in the atom: the query, and the columns that hold tags."""
    head, (atom,) = tuple(map(Var, query.variables)), query.branches[0].atoms
    for blank in product((False, True), repeat=len(individuals_of(atom))):
        tags = {column: Var(f"tag{column}") for column, wanted in enumerate(blank) if wanted}
        atoms = (atom, *(ValueAtom(_TAG, head[column], tag) for column, tag in tags.items()))
        selected = tuple(tags.get(column, variable) for column, variable in enumerate(head))
        yield Query(query.variables, (Branch(selected, atoms),)), tuple(tags)


def _untagged(row: tuple[Constant, ...], tagged: tuple[int, ...]) -> tuple[Constant, ...]:
    return tuple(c.lexical if n in tagged and isinstance(c, Literal) else c for n, c in enumerate(row))


def instance_queries(iri: str, signature: Signature) -> Iterator[Query]:
    """The queries for all facts of a predicate: more than one if its name is punned."""
    x, y = Var("x"), Var("y")
    atoms: list[QueryAtom] = [ClassAtom(Name(iri), x)] * (iri in signature.classes)
    atoms += [RoleAtom(Role(iri), x, y)] * (iri in signature.roles)
    atoms += [ValueAtom(iri, x, y)] * (iri in signature.data_properties)
    for atom in atoms:
        head = (x, y)[: len(terms_of(atom))]
        yield Query(tuple(variable.name for variable in head), (Branch(head, (atom,)),))
