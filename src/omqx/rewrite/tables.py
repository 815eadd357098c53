"""Facts as the input of a program."""

from __future__ import annotations

from collections.abc import Container, Iterator, Mapping, Sequence
from typing import NamedTuple

from omqx.ir import Atom, Origin, Rule, Tables, Term
from omqx.model.concepts import Name
from omqx.model.facts import Facts
from omqx.model.terms import Literal, Var, is_blank
from omqx.rewrite.vocabulary import Vocabulary
from omqx.rules.predicates import ALIAS, BLANK, DIFFERENT, DISTINCT, NAMED, OCCURS_IN, STANDS_FOR

_ON_BLANKS = Origin("facts about blank nodes")


class ProgramFacts(NamedTuple):
    """A fact about a blank node is a rule, since it holds of whatever the node stands for."""

    tables: Tables
    rules: tuple[Rule, ...] = ()


def tabulate(facts: Facts, aliases: Mapping[str, str], vocabulary: Vocabulary) -> Tables:
    """A table for each predicate, and those that `vocabulary` lists.

    `facts` use representative names only, and `aliases` maps each other name to its representative.
    """
    everyone = facts.mentioned()
    blanks = {individual for individual in everyone if individual.startswith("_:")}
    tables: Tables = {}
    occurrences: list[tuple[Term, ...]] = []

    def add(predicate: str, iri: str, rows: Sequence[tuple[Term, ...]]) -> None:
        tables[predicate] = rows
        occurrences.extend((term, iri) for row in (rows if blanks else ()) for term in row if term in blanks)

    for iri, members in facts.classes.items():
        add(vocabulary.concept(Name(iri)), iri, list(zip(members, strict=True)))
    for iri, edges in facts.roles.items():
        add(vocabulary.role(iri), iri, edges)
    for iri, values in facts.values.items():
        add(vocabulary.data_property(iri), iri, values)
    special: Tables = {
        DIFFERENT: list(_doubtful_differences(facts, blanks)),
        DISTINCT: [(group, name) for group, row in enumerate(facts.different) for name in row],
        NAMED: list(zip(sorted(everyone - blanks), strict=True)),
        BLANK: list(zip(sorted(blanks), strict=True)),
        OCCURS_IN: occurrences,
        ALIAS: [(first, name) for name, first in sorted(aliases.items()) if not is_blank(name)],
    }
    return {predicate: rows for predicate, rows in (tables | special).items() if rows}


def as_emitted(tables: Tables) -> ProgramFacts:
    """With rules for the facts about blank nodes."""
    blanks = {row[0] for row in tables.get(BLANK, ())}
    plain: Tables = {}
    rules: list[Rule] = []
    for predicate, rows in tables.items():
        if predicate == DISTINCT:
            rows = _with_named_groups(rows)
        if blanks and predicate not in (BLANK, DISTINCT, OCCURS_IN):
            with_blanks = dict.fromkeys(row for row in rows if not blanks.isdisjoint(row))
            rules += [_rule_for(predicate, row, blanks) for row in with_blanks]
            rows = [row for row in rows if blanks.isdisjoint(row)]
        plain[predicate] = rows
    return ProgramFacts({predicate: rows for predicate, rows in plain.items() if rows}, tuple(rules))


def _with_named_groups(rows: Sequence[tuple[Term, ...]]) -> list[tuple[Term, ...]]:
    """Each by a digest of its members: a number might mean another group in a program's own facts."""
    from hashlib import sha256

    groups: dict[Term, list[str]] = {}
    for group, name in rows:
        groups.setdefault(group, []).append(str(name))
    digests = {group: sha256(ascii(sorted(names)).encode()).hexdigest() for group, names in groups.items()}
    return [(Literal(digests[group][:24]), name) for group, name in rows]


def _rule_for(predicate: str, row: tuple[Term, ...], blanks: Container[Term]) -> Rule:
    variables = {term: Var(f"B{number + 1}") for number, term in enumerate(row) if term in blanks}
    head = Atom(predicate, tuple(variables.get(term, term) for term in row))
    return Rule((head,), tuple(Atom(STANDS_FOR, pair) for pair in variables.items()), origin=_ON_BLANKS)


def _doubtful_differences(facts: Facts, blanks: set[str]) -> Iterator[tuple[str | Literal, ...]]:
    """Different names are different anyway, which leaves merged names and blank nodes."""
    for row in facts.different:
        if len(set(row)) < len(row) or not blanks.isdisjoint(row):
            for index, first in enumerate(row):
                yield from (
                    (first, other) for other in row[index + 1 :] if first == other or {first, other} & blanks
                )
