"""The tuple that an explanation is about, and the query that says that it is an answer."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

from omqx.errors import InputError, Position
from omqx.knowledge.base import KnowledgeBase
from omqx.model.query import Branch, ClassAtom, Query, QueryAtom, RoleAtom, Tag, ValueAtom, individuals_of
from omqx.model.terms import Constant, Literal, Term, Var
from omqx.read.query.grammar import Parser
from omqx.read.query.patterns import QueryResolver
from omqx.read.source import Source


def resolved(kb: KnowledgeBase, query: Query, cells: Sequence[str]) -> tuple[Constant, ...]:
    names, position = kb.inputs.names, Position("--answer")
    if isinstance(cells, str):
        cells = [cells]
    if len(cells) != len(query.variables):
        wanted = ", ".join(f"?{variable}" for variable in query.variables) or "no variable"
        raise InputError(f"the query selects {wanted}, but the tuple has {len(cells)} parts", position)
    row: list[Constant] = []
    for column, cell in enumerate(cells):
        ref = names.ref_for(cell, position)
        is_value = any(
            isinstance(atom, ValueAtom) and atom.object == branch.head[column]
            for branch in query.branches
            for atom in branch.atoms
        )
        if any(isinstance(branch.head[column], Tag) for branch in query.branches):
            row.append(QueryResolver(names).anything(ref))
        elif is_value and not names.knows_individual(ref):
            row.append(_literal(kb, query, cell))
        elif names.knows_individual(ref) or names.individual(ref) in _constants(query):
            row.append(names.individual(ref))
        else:
            raise InputError(f"no loaded file mentions the individual {cell}", position)
    return tuple(row)


def _constants(query: Query) -> set[Var | str]:
    return {term for branch in query.branches for atom in branch.atoms for term in individuals_of(atom)}


def _literal(kb: KnowledgeBase, query: Query, text: str) -> Literal:
    """A result shows only the lexical form, so the rest is taken from the data, unless it is written out."""
    values = kb.inputs.facts.values
    asked = {
        atom.property for branch in query.branches for atom in branch.atoms if isinstance(atom, ValueAtom)
    }
    in_order = sorted(values, key=lambda iri: iri not in asked)
    spelled = (value for iri in in_order for _, value in values[iri] if value.lexical == text)
    return next(spelled, None) or _as_in_turtle(kb, text) or Literal(text)


def _as_in_turtle(kb: KnowledgeBase, text: str) -> Literal | None:
    with suppress(InputError):
        parser = Parser(Source("--answer", text), kb.inputs.names)
        if isinstance(term := parser.term(), Literal) and parser.tokens.peek().kind == "end":
            return term
    return None


def instantiated(query: Query, row: tuple[Constant, ...]) -> Query:
    """The Boolean query that says that the row is an answer."""
    branches = []
    for branch in query.branches:
        pairs = zip(branch.head, row, strict=True)
        binding: dict[Term, Term] = {term: cell for term, cell in pairs if isinstance(term, Var)}
        atoms = [_bound(atom, binding) for atom in branch.atoms]
        if (
            tuple(t.iri if isinstance(t, Tag) else binding[t] for t in branch.head) == row
            and None not in atoms
        ):
            branches.append(Branch((), tuple(filter(None, atoms))))
    return replace(query, variables=(), branches=tuple(branches))


def _bound(atom: QueryAtom, binding: dict[Term, Term]) -> QueryAtom | None:
    """None if a literal would stand for an individual, or the reverse."""
    subject = binding.get(atom.subject, atom.subject)
    if isinstance(subject, Literal):
        return None
    if isinstance(atom, ClassAtom):
        return ClassAtom(atom.concept, subject)
    target = binding.get(atom.object, atom.object)
    if isinstance(atom, RoleAtom):
        return None if isinstance(target, Literal) else RoleAtom(atom.path, subject, target)
    return None if isinstance(target, str) else ValueAtom(atom.property, subject, target)
