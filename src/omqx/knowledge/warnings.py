"""Warnings about what is legal, but often a slip that would look like a result."""

from __future__ import annotations

from collections.abc import Iterator

from omqx.knowledge.base import KnowledgeBase
from omqx.model.concepts import Name
from omqx.model.mentions import individuals_in
from omqx.model.query import ClassAtom, Query, ValueAtom, properties_in
from omqx.model.show import SHORT
from omqx.model.terms import Literal, local_name
from omqx.values.canonical import canonical


def warnings_about(kb: KnowledgeBase, query: Query | None) -> Iterator[str]:
    vocabulary, sizes = kb.reasoner.vocabulary, kb.whole.store.sizes
    for iri in kb.closed:
        tables = (vocabulary.concept(Name(iri)), vocabulary.role(iri), vocabulary.data_property(iri))
        if not any(table in sizes for table in tables):
            yield f"{local_name(iri)} is closed and has no facts, so it is empty"
        for position in [d.missing[iri] for d in kb.inputs.documents if iri in d.missing][:1]:
            name = local_name(iri)
            yield (
                f"{position}: a cell for {name} is empty, and {name} is closed, so that row has no {name} at "
                f"all; if the value is only unknown, leave {name} open"
            )
    if query:
        for individual in unknown_individuals(kb, query):
            yield f"the query names <{individual}>, which no loaded file mentions"
        yield from _values_that_look_alike(kb, query)


def unmatched_columns(kb: KnowledgeBase) -> Iterator[str]:
    """For an empty result: a column that matches no property may be meant for one that has no facts."""
    tables, vocabulary, signature = kb.inputs.data.tables, kb.reasoner.vocabulary, kb.inputs.names.signature
    titles = [title for table in tables.summaries for title in table.unmatched] if tables else []
    predicates = [
        *map(vocabulary.role, signature.roles),
        *map(vocabulary.data_property, signature.data_properties),
    ]
    if titles and not all(predicate in kb.store.sizes for predicate in predicates):
        more = f" and {len(titles) - 3} more" if titles[3:] else ""
        some = ", ".join(map(repr, titles[:3]))
        yield f"no property is called after {some}{more}; `omqx map` shows how tables are read"


def unseen_annotations(kb: KnowledgeBase, query: Query | None) -> Iterator[str]:
    """An undeclared property can have both facts and annotations, of which the reasoner sees the facts."""
    asked = set(kb.closed)
    for atom in (atom for branch in (query.branches if query else ()) for atom in branch.atoms):
        if not isinstance(atom, ClassAtom):
            asked.update([atom.property] if isinstance(atom, ValueAtom) else properties_in(atom.path))
    for iri in sorted(asked):
        if count := sum(len(document.annotations.get(iri, ())) for document in kb.inputs.documents):
            yield (
                f"{local_name(iri)} also annotates classes, properties or the ontology ({count:,} in "
                "all), which is not seen here; declare it an object or data property to make those facts"
            )


def unknown_individuals(kb: KnowledgeBase, query: Query) -> list[str]:
    names = kb.inputs.names
    return [
        iri
        for iri in sorted(individuals_in((), query))
        if not names.knows_individual(names.ref_for(f"<{iri}>"))
    ]


def _values_that_look_alike(kb: KnowledgeBase, query: Query) -> Iterator[str]:
    for atom in (atom for branch in query.branches for atom in branch.atoms):
        if isinstance(atom, ValueAtom) and isinstance(wanted := atom.object, Literal):
            values = kb.store.literals([kb.reasoner.vocabulary.data_property(atom.property)])
            alike = sorted(value for value in values if value.lexical == wanted.lexical)
            for value in [value for value in alike if canonical(value) != canonical(wanted)][:1]:
                yield (
                    f"the query has {SHORT.term(wanted)} and the data {SHORT.term(value)}, "
                    "which are different values"
                )
