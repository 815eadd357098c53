"""Why the input is inconsistent, and why a tuple is or is not an answer."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

from omqx.errors import InputError, Position
from omqx.explanation.results import (
    ANSWER,
    CONSISTENT,
    DERIVED,
    INCONSISTENT,
    NOT_AN_ANSWER,
    Explanation,
    Reason,
)
from omqx.model.document import Document
from omqx.model.facts import SAME_AS, Fact, Facts
from omqx.model.query import Branch, ClassAtom, Query, QueryAtom, RoleAtom, ValueAtom, individuals_of
from omqx.model.show import SHORT
from omqx.model.terms import Constant, Literal, Term, Var, local_name
from omqx.normal.weaken import weakened

if TYPE_CHECKING:
    from omqx.explanation.minimal import Core
    from omqx.pipeline.task import Task

INFERRED = "inferred by --closed-inferred"
_MOST_LISTED = 8


def explain_task(task: Task, cells: Sequence[str] | None, query: Query | None = None) -> Explanation:
    """About the tuple `cells` of `query`, which is by default the task's own."""
    from omqx.explanation.minimal import minimal_core, missing_members
    from omqx.explanation.world import counterexample

    inputs, reasoner = task.inputs, task.reasoner
    if query is None and (cells is not None or inputs.queries):
        query = task.only_query()
    if query and not query.variables and cells is None:
        cells = ()
    row = None if cells is None or query is None else _resolved(task, query, cells)
    about_row = None if row is None or query is None else _instantiated(query, row)
    verdict, aliases = task.decide(about_row), dict(task.aliases)
    common = Explanation(CONSISTENT, complete=verdict.complete, warnings=task.warnings_with(verdict.gaps))
    answers, problem = verdict.answers, task.problem(about_row, with_facts=True)
    problem = replace(problem, statements=tuple(map(weakened, problem.statements)))
    if answers is None:
        core = minimal_core(reasoner, problem, clash=True)
        missing = missing_members(reasoner, core, inputs.names.signature)
        return _with_reasons(replace(common, verdict=INCONSISTENT, missing=missing), task, core, aliases)
    if row is None:
        return common
    common = replace(
        common, answer=tuple(cell.lexical if isinstance(cell, Literal) else cell for cell in row)
    )
    if answers:
        return _with_reasons(
            replace(common, verdict=ANSWER), task, minimal_core(reasoner, problem, False), aliases
        )
    focus = [aliases.get(cell, cell) for cell in row if isinstance(cell, str)]
    world, omitted = counterexample(reasoner, problem, focus, inputs.names.signature)
    # The program was given what --closed-inferred added as data, but the user asserted none of it.
    added = set(task.added)
    if added:
        added -= {fact for document in inputs.documents for fact in document.facts}
    world = [f._replace(status=DERIVED) if (f.predicate, f.arguments) in added else f for f in world]
    return replace(common, verdict=NOT_AN_ANSWER, world=world, omitted=omitted)


def _resolved(task: Task, query: Query, cells: Sequence[str]) -> tuple[Constant, ...]:
    names, position = task.inputs.names, Position("--answer")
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
        if is_value and not names.knows_individual(ref):
            row.append(_literal(task, query, cell))
        elif names.knows_individual(ref) or names.individual(ref) in _constants(query):
            row.append(names.individual(ref))
        else:
            raise InputError(f"no loaded file mentions the individual {cell}", position)
    return tuple(row)


def _constants(query: Query) -> set[Var | str]:
    return {term for branch in query.branches for atom in branch.atoms for term in individuals_of(atom)}


def _literal(task: Task, query: Query, lexical: str) -> Literal:
    """A result shows only the lexical form, so the rest is taken from the data."""
    values = task.inputs.facts.values
    asked = {
        atom.property for branch in query.branches for atom in branch.atoms if isinstance(atom, ValueAtom)
    }
    in_order = sorted(values, key=lambda iri: iri not in asked)
    return next(
        (value for iri in in_order for _, value in values[iri] if value.lexical == lexical), Literal(lexical)
    )


def _instantiated(query: Query, row: tuple[Constant, ...]) -> Query:
    """The Boolean query that says that the row is an answer."""
    branches = []
    for branch in query.branches:
        binding: dict[Term, Term] = dict(zip(branch.head, row, strict=True))
        atoms = [_bound(atom, binding) for atom in branch.atoms]
        if tuple(binding[variable] for variable in branch.head) == row and None not in atoms:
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


def _with_reasons(explanation: Explanation, task: Task, core: Core, aliases: dict[str, str]) -> Explanation:
    reasons = [Reason("axiom", SHORT.statement(s), _text(s.position)) for s in core.statements]
    reasons += _fact_reasons(task, core, aliases)
    reasons += [Reason("closed", _closure(iri, task), _text(task.closed[iri])) for iri in core.closed]
    unsure = ["without some of these reasons the query is refused, so they may not be minimal"] * core.unsure
    return replace(explanation, reasons=reasons, warnings=explanation.warnings + unsure)


def _closure(iri: str, task: Task) -> str:
    """What closing the predicate says: that it has no members but these."""
    facts = Facts.union([task.inputs.facts, task.added])
    rows: list[tuple[Constant, ...]] = [
        *zip(facts.classes.get(iri, ())),
        *facts.roles.get(iri, ()),
        *facts.values.get(iri, ()),
    ]
    members = [
        ", ".join(map(SHORT.term, row)).join("()" if len(row) > 1 else ("", ""))
        for row in dict.fromkeys(rows)
    ]
    listed = (
        f"its {len(members):,} listed members" if len(members) > _MOST_LISTED else f"{{{', '.join(members)}}}"
    )
    return f"{local_name(iri)} ⊑ {listed}"


def _fact_reasons(task: Task, core: Core, aliases: dict[str, str]) -> Iterator[Reason]:
    """Each fact as its file has it, and the owl:sameAs facts about the individuals involved."""
    wanted, involved = set(core.facts), core.individuals()
    for document in (*task.inputs.documents, Document(INFERRED, "facts", facts=task.added)):
        for fact in document.facts:
            names = (
                tuple(aliases.get(a, a) if isinstance(a, str) else a for a in fact.arguments)
                if aliases
                else fact.arguments
            )
            if (merged := Fact(fact.predicate, names)) in wanted or (
                fact.predicate == SAME_AS and names[0] in involved
            ):
                wanted.discard(merged)
                yield Reason("fact", SHORT.fact(fact), str(document.fact_positions.get(fact, document.path)))


def _text(position: Position | None) -> str | None:
    return str(position) if position else None
