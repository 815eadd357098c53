"""The facts that go with any program translated from the same ontology."""

from __future__ import annotations

from dataclasses import replace

from omqx.ir import Tables
from omqx.model.problem import Problem
from omqx.model.query import ClassAtom
from omqx.model.ranges import OneValue, leaves_of
from omqx.model.terms import Literal
from omqx.normal.form import Compared, Edge, Gap, NormalForm
from omqx.normal.nnf import atoms_in, nnf
from omqx.normal.normalize import normalize
from omqx.normal.symbols import is_data
from omqx.rewrite.literals import (
    FEW_VALUES,
    RangeUses,
    canonical_literals,
    range_table,
    ranks,
    with_canonical_literals,
)
from omqx.rewrite.tables import ProgramFacts, as_emitted
from omqx.rewrite.vocabulary import Vocabulary, has_values
from omqx.rules.predicates import CANONICAL
from omqx.values.canonical import canonical


def emitted_facts(
    problem: Problem, tables: Tables, vocabulary: Vocabulary, unknown: set[Literal]
) -> ProgramFacts:
    """`unknown` gets the literals of which omqx cannot tell whether they are in a range."""

    def literals_of(predicates: list[str]) -> set[Literal]:
        return {v for p in predicates for _, v in tables.get(p, ()) if isinstance(v, Literal)}

    with_values = [predicate for predicate in tables if has_values(predicate)]
    if not with_values and not any(statement.kind == "DLSafeRule" for statement in problem.statements):
        return as_emitted(tables)
    form = normalize(replace(problem, query=None))
    uses = RangeUses(form)

    def fixed() -> set[Literal]:
        """A program's own facts may spell a value another way, and counting would take it for two."""
        counted = uses.properties(
            at_most.role.iri for at_most in form.at_most_axioms if is_data(at_most.role)
        )
        literals = literals_of([vocabulary.role(iri) for iri in counted])
        return _spelled_by_programs(form, uses).union(map(canonical, literals))

    spellings = canonical_literals(literals_of(with_values), fixed)
    tables = with_canonical_literals(tables, spellings)
    typed = sorted(literal for literal in literals_of(with_values) if literal.datatype)
    pairs = [(value, standard) for value in typed if (standard := canonical(value)) != value]
    # A stored program may know a duration or a date only as the data spelled it.
    tables[CANONICAL] = pairs + [(standard, spelled) for spelled, standard in sorted(spellings.items())]
    for values, iris in sorted(uses.ranges.items()):
        if not isinstance(values.range, OneValue):
            literals = literals_of([vocabulary.role(iri) for iri in uses.properties(iris)])
            tables |= range_table(values, literals, unknown)
    if uses.compared:
        literals = literals_of([vocabulary.role(iri) for iri in uses.properties(uses.compared)])
        tables |= ranks(literals | _spelled_by_programs(form, uses))
    return as_emitted(tables)


def unlisted_ranges(problem: Problem) -> list[Gap]:
    """The facts have no table for a data range that only the query has."""
    atoms = (atom for branch in (problem.query.branches if problem.query else ()) for atom in branch.atoms)
    parts = (part for atom in atoms if isinstance(atom, ClassAtom) for part in atoms_in(nnf(atom.concept)))
    if not any(part.kind == "values" for part in parts):
        return []
    asked, listed = (
        RangeUses(normalize(version)).ranges for version in (problem, replace(problem, query=None))
    )
    missing = any(not isinstance(v.range, OneValue) and not iris <= listed[v] for v, iris in asked.items())
    return [Gap("the query has a data range that the facts know nothing of")] * missing


def _spelled_by_programs(form: NormalForm, uses: RangeUses) -> set[Literal]:
    """The literals of the rules, and the members of every cell that some program may split."""
    from omqx.values import cells, is_opaque

    found = {rule.head.object for rule in form.rules if isinstance(rule.head, Edge)}
    found.update(
        end for rule in form.rules for a in rule.body if isinstance(a, Compared) for end in (a.left, a.right)
    )
    leaves = [leaf for values in sorted(uses.ranges) for leaf in leaves_of(values.range)]
    found.update(canonical(leaf.literal) for leaf in leaves if isinstance(leaf, OneValue))
    if any(is_data(axiom.role) for axiom in form.existentials):
        # A query's own literals can cut a cell further, hence the margin.
        known = [leaf for leaf in leaves if not is_opaque(leaf)]
        found.update(member for cell in cells(known, 4 * FEW_VALUES) for member in cell.members)
    return {literal for literal in found if isinstance(literal, Literal)}
