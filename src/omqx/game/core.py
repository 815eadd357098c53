"""The conditions (c1) to (c5) on a core."""

from __future__ import annotations

from collections.abc import Iterator

from omqx.game.interpretation import Element, Fringe, Interpretation, PlainKnowledgeBase
from omqx.model.concepts import Role


def violations(kb: PlainKnowledgeBase, core: Interpretation) -> Iterator[str]:
    problems = list(_domain(kb, core))
    if problems:
        yield from problems
    else:
        for condition in (_data, _axioms, _shape):
            yield from condition(kb, core)


def _domain(kb: PlainKnowledgeBase, core: Interpretation) -> Iterator[str]:
    """(c1) The domain holds the individuals, and otherwise only their fringe individuals."""
    yield from (
        f"(c1) the individual {name} is missing" for name in sorted(kb.individuals - set(core.concepts))
    )
    for element in core.concepts:
        parent, axiom = element if isinstance(element, Fringe) else (element, None)
        if parent not in kb.individuals or (axiom is not None and axiom not in kb.existentials):
            yield f"(c1) {element} is neither an individual nor a fringe individual"
    ends = {end for pairs in core.roles.values() for pair in pairs for end in pair}
    yield from (
        f"(c1) {end} has an edge, but is not in the domain"
        for end in sorted(ends - set(core.concepts), key=str)
    )


def _data(kb: PlainKnowledgeBase, core: Interpretation) -> Iterator[str]:
    """(c2) The facts hold, and a closed predicate has no others."""
    name = kb.show.name
    for iri in sorted({*kb.facts.classes, *kb.facts.roles, *kb.form.closed}):
        asserted: set[tuple[Element, ...]] = {(name(member),) for member in kb.facts.classes.get(iri, ())}
        asserted |= {(name(source), name(target)) for source, target in kb.facts.roles.get(iri, ())}
        actual: set[tuple[Element, ...]] = {
            (e,) for e, concepts in core.concepts.items() if name(iri) in concepts
        }
        actual |= kb.pairs(Role(iri), core)
        yield from (
            f"(c2) the fact {name(iri)}{row} does not hold" for row in sorted(asserted - actual, key=str)
        )
        if iri in kb.form.closed:
            yield from (
                f"(c2) {name(iri)} is closed, but holds of {row}"
                for row in sorted(actual - asserted, key=str)
            )


def _axioms(kb: PlainKnowledgeBase, core: Interpretation) -> Iterator[str]:
    """(c3) All axioms hold but the existential ones over open roles. (c5) Individuals satisfy those too."""
    types = {element: kb.type_of(element, core) for element in core.concepts}
    for element, type_ in types.items():
        yield from (f"(c3.1) {element} violates {clause}" for clause in kb.violated_clauses(type_))
    for forall in kb.form.universals:
        for source, target in sorted(kb.pairs(forall.role, core), key=str):
            if kb.has(types[source], forall.subject) and not kb.has(types[target], forall.filler):
                yield f"(c3.2) the edge from {source} to {target} violates {forall.origin.text}"
    for inclusion in kb.form.inclusions:
        if not kb.pairs(inclusion.sub, core) <= kb.pairs(inclusion.sup, core):
            yield f"(c3.3) {inclusion.origin.text} does not hold"
    for text, axiom in kb.existentials.items():
        satisfied = {
            source for source, target in kb.pairs(axiom.role, core) if kb.has(types[target], axiom.filler)
        }
        for element, type_ in types.items():
            if kb.has(type_, axiom.subject) and element not in satisfied:
                if not isinstance(element, Fringe):
                    yield f"(c5) {element} violates {text}"
                elif kb.form.closed_above(axiom.role):
                    yield f"(c3.4) {element} violates {text}"


def _shape(kb: PlainKnowledgeBase, core: Interpretation) -> Iterator[str]:
    """(c4) A fringe individual has edges only with its parent."""
    for role, pairs in core.roles.items():
        for source, target in pairs:
            for end, other in ((source, target), (target, source)):
                if isinstance(end, Fringe) and other != end.parent:
                    yield f"(c4) {role} joins {end} to {other}, which is not its parent"
