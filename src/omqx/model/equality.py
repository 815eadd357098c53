"""owl:sameAs: one representative for each set of names that are the same."""

from __future__ import annotations

from collections.abc import Collection, Container, Iterable, Mapping
from dataclasses import replace
from itertools import product

from omqx.model.axioms import Statement
from omqx.model.facts import DIFFERENT_FROM, Fact, Facts
from omqx.model.mentions import Renamer
from omqx.model.problem import Problem
from omqx.model.query import Query
from omqx.model.terms import Constant, is_blank


def aliases_of(same: Iterable[tuple[str, ...]], preferred: Container[str] = ()) -> dict[str, str]:
    """Maps each name that is not a representative to the one that is: named, preferred, then least."""
    groups: dict[str, set[str]] = {}
    for row in same:
        parts = sorted((groups.get(name) or {name} for name in row), key=len)
        largest = parts[-1]
        for part in parts[:-1]:
            if part is not largest:
                largest |= part
                groups.update(dict.fromkeys(part, largest))
        groups.update(dict.fromkeys(row, largest))
    aliases = {}
    for group in {id(group): group for group in groups.values()}.values():
        first = min(group, key=lambda name: (is_blank(name), name not in preferred, name))
        aliases.update(dict.fromkeys(group - {first}, first))
    return aliases


def merged_facts(facts: Facts, aliases: Mapping[str, str]) -> Facts:
    """The same facts about the representatives."""
    if not aliases:
        return facts

    def first(name: str) -> str:
        return aliases.get(name, name)

    result = Facts(
        individuals=[*map(first, facts.individuals + facts.declared), *(first(row[0]) for row in facts.same)]
    )
    result.classes.update({iri: list(map(first, members)) for iri, members in facts.classes.items()})
    result.roles.update({iri: [(first(a), first(b)) for a, b in rows] for iri, rows in facts.roles.items()})
    result.values.update(
        {iri: [(first(a), value) for a, value in rows] for iri, rows in facts.values.items()}
    )
    result.different = [tuple(map(first, row)) for row in facts.different]
    return result


def merged_fact(fact: Fact, aliases: Mapping[str, str]) -> Fact:
    if not aliases:
        return fact
    return Fact(fact.predicate, tuple(aliases.get(a, a) if isinstance(a, str) else a for a in fact.arguments))


def unmerged_facts(facts: Collection[Fact], aliases: Mapping[str, str], stated: Facts) -> Facts:
    """Facts about representatives, in all the ways in which they may have been `stated`."""
    if not aliases:
        return Facts.of(facts)
    names: dict[Constant, list[Constant]] = {}
    for name, first in aliases.items():
        names.setdefault(first, [first]).append(name)
    result = Facts.of(
        Fact(predicate, arguments)
        for predicate, merged in facts
        if predicate != DIFFERENT_FROM
        for arguments in product(*(names.get(argument, [argument]) for argument in merged))
    )
    wanted = set(facts)
    result.different = [
        r for r in stated.different if merged_fact(Fact(DIFFERENT_FROM, r), aliases) in wanted
    ]
    return result


def merged_statements(statements: Iterable[Statement], aliases: Mapping[str, str]) -> tuple[Statement, ...]:
    """The same statements about the representatives."""
    if not aliases:
        return tuple(statements)
    renamer = Renamer(lambda name: aliases.get(name, name))
    return tuple(replace(s, axioms=tuple(map(renamer.axiom, s.axioms))) for s in statements)


def merged_query(query: Query, aliases: Mapping[str, str]) -> Query:
    """The same query about the representatives."""
    return Renamer(lambda name: aliases.get(name, name)).query(query) if aliases else query


def with_names_merged(problem: Problem, preferred: Container[str] = ()) -> tuple[Problem, dict[str, str]]:
    """The problem about the representatives, and the aliases."""
    aliases = aliases_of(problem.facts.same, preferred)
    if not aliases:
        return problem, aliases
    statements = merged_statements(problem.statements, aliases)
    query = problem.query and merged_query(problem.query, aliases)
    return replace(
        problem, statements=statements, facts=merged_facts(problem.facts, aliases), query=query
    ), aliases
