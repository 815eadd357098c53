"""The tuples that hold in at least one model.

A tuple is possible if the input stays consistent when the query is asserted of it, with blank nodes for the
variables that may be unnamed. The program may assert it of any tuples, so the possible ones are the answers
of its real models.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from itertools import count, starmap
from typing import Any

from omqx import limits
from omqx.decide.real_models import RealModelSearch
from omqx.engine.store import Answers
from omqx.errors import RefusedError
from omqx.ir import Atom, Origin, Rule
from omqx.knowledge.base import KnowledgeBase
from omqx.model.axioms import Assertion, Axiom, Statement, SubClass
from omqx.model.concepts import TOP, HasValue, Name, Role
from omqx.model.mentions import individuals_in
from omqx.model.query import (
    Branch,
    ClassAtom,
    Fresh,
    Query,
    QueryAtom,
    RoleAtom,
    Step,
    ValueAtom,
    individuals_of,
    spelled_out,
    terms_of,
)
from omqx.model.ranges import OneValue
from omqx.model.show import SHORT
from omqx.model.terms import Literal, Var, is_blank
from omqx.normal.form import Answer, Condition, DataRule, Edge, Member, Named, edge
from omqx.normal.normalize import normalize
from omqx.normal.steps import pruned
from omqx.normal.symbols import DataProperty, Values, data_role
from omqx.rewrite.data_rules import translate_rule
from omqx.rewrite.writer import RuleWriter
from omqx.rules.predicates import BLANK, NAMED
from omqx.values.canonical import canonical

_ORIGIN = Origin("the query may be asserted of any tuple")


def possible_answers(kb: KnowledgeBase, query: Query) -> Answers:
    if kb.losses:
        raise _inexact("some of the input was not read")
    if kb.reasoner.solver.name != "clingo":
        raise RefusedError("--possible needs clingo", hint="add --solver clingo")
    problem, reasoner = kb.problem(query), kb.reasoner
    assert problem.query
    axioms: list[Axiom] = [Assertion(TOP, name) for name in sorted(individuals_in((), problem.query))]
    branches = [_with_names(branch, problem.closed, axioms) for branch in _plain_branches(problem.query)]
    statements = (*problem.statements, Statement("query", tuple(axioms)))
    form = pruned(
        normalize(replace(problem, statements=statements, query=None), reasoner.optimize), reasoner.optimize
    )
    compiled = reasoner.rewriter.compiled(form, reasoner.effort.answering)
    size = kb.store.sizes.get(NAMED, 0) + len(form.individuals)
    merging = not problem.unique_names or BLANK in kb.store.sizes or any(map(is_blank, form.individuals))
    rules = [
        rule
        for number, branch in enumerate(branches)
        for rule in _asserting(branch, f"holds{number}", query, compiled.theory.writer, size, merging)
    ]
    search = RealModelSearch(
        reasoner.effort,
        reasoner.deadline,
        compiled,
        form,
        len(query.variables),
        kb.store,
        brave=True,
        more=rules,
    )
    if gaps := [*form.gaps, *search.values.gaps]:
        raise _inexact(gaps[0].cause)
    search.run()
    if not search.exact:
        raise _inexact(next((gap.cause for gap in search.gaps), "the search took too long"))
    return search.values.as_spelled(search.seen)


def _inexact(cause: str) -> RefusedError:
    return RefusedError(
        f"omqx cannot be exact here ({cause}), and that might rule out a tuple that looks possible",
        hint="omqx check lists what is not used",
    )


def _plain_branches(query: Query) -> Iterator[Branch]:
    fresh = (Fresh(f"_step{number}") for number in count(1))
    for branch in query.branches:
        steps = [Step(a.path, a.subject, a.object) for a in branch.atoms if isinstance(a, RoleAtom)]
        others = [atom for atom in branch.atoms if not isinstance(atom, RoleAtom)]
        values = {atom.object for atom in others if isinstance(atom, ValueAtom)}
        if not values.isdisjoint(term for atom in branch.atoms for term in individuals_of(atom)):
            continue  # Nothing is both a literal and an individual.
        for way in spelled_out(steps, fresh, query.position):
            if not all(isinstance(step.path, Role) for step in way):
                raise RefusedError("--possible cannot handle a property path with *, + or ?", query.position)
            yield Branch(branch.head, (*others, *starmap(RoleAtom, way)))


def _with_names(branch: Branch, closed: frozenset[str], axioms: list[Axiom]) -> Branch:
    """Each atom that is to be asserted gets a class name or a role. `axioms` say what the new names imply."""
    uses = Counter([*branch.head, *(term for atom in branch.atoms for term in terms_of(atom))])
    atoms: list[QueryAtom] = []
    for atom in branch.atoms:
        if isinstance(atom, ValueAtom) and atom.property not in closed:
            if isinstance(atom.object, Literal):
                atom = ClassAtom(HasValue(atom.property, OneValue(atom.object)), atom.subject)
            elif uses[atom.object] == 1:
                atom = ClassAtom(HasValue(atom.property), atom.subject)
            else:
                cause = "a data property that is not closed may have any value"
                raise RefusedError(f"--possible cannot handle {SHORT.atom(atom)}: {cause}")
        if isinstance(atom, ClassAtom) and not isinstance(atom.concept, Name):
            axioms.append(SubClass(name := Name(f"urn:omqx:possible{len(axioms)}"), atom.concept))
            atom = ClassAtom(name, atom.subject)
        atoms.append(atom)
    return Branch(branch.head, tuple(atoms))


def _asserting(
    branch: Branch, name: str, query: Query, writer: RuleWriter, size: int, merging: bool
) -> Iterator[Rule]:
    """holds(X) | fails(X) :- the closed atoms.      Each other atom, and the answer, follow from holds(X).

    With `merging`, asserting a closed atom can make two constants the same, so only its value is looked up.
    """
    items = [item for atom in branch.atoms for item in _items(atom)]
    tests = [item for item in items if isinstance(item, Member) and isinstance(item.concept, Values)]
    items = [item for item in items if item not in tests]
    closed = list(filter(writer.is_closed, items))
    if merging:
        with_values = (
            item for item in closed if isinstance(item, Edge) and isinstance(item.role, DataProperty)
        )
        closed = [replace(item, subject=Fresh(repr(item))) for item in with_values]
    given = [*closed, *tests]
    ends = (getattr(item, end, None) for item in given for end in ("subject", "object"))
    bound = {term: None for term in ends if isinstance(term, Var)}
    things = dict.fromkeys(t for atom in branch.atoms for t in individuals_of(atom) if isinstance(t, Var))
    named = [variable for variable in things if query.named_variables or variable in branch.head]
    if size ** (free := len(set(named).difference(bound))) > limits.POSSIBLE_TUPLES:
        tries = f"{size:,}^{free} tuples"
        message = f"--possible would have to try {tries}, and the limit is {limits.POSSIBLE_TUPLES:,}"
        raise RefusedError(message, query.position, "narrow the query with a constant or a closed predicate")
    variables = tuple(dict.fromkeys([*bound, *named]))
    blanks = {thing: f"_: {name} {number}" for number, thing in enumerate(things) if thing not in variables}
    yield from (Rule((Atom(BLANK, (blank,)),), origin=_ORIGIN) for blank in blanks.values())
    conditions: tuple[Condition, ...] = (*given, *map(Named, named))
    for rule in translate_rule(writer, DataRule(Answer(variables), conditions, _ORIGIN)):
        columns = rule.head[0].arguments
        holds = Atom(name, columns)
        yield replace(rule, head=(holds, Atom(f"not_{name}", columns)))
        names: dict[object, Any] = dict([*zip(variables, columns, strict=True), *blanks.items()])
        for item in (item for item in items if item not in given):
            head = DataRule(item, (), _ORIGIN).renamed(names).head
            assert head
            yield from writer.rule([head], [holds], _ORIGIN)
        answer = Answer(tuple(names.get(term, term) for term in branch.head))
        yield from writer.rule([answer], [holds, *(Named(names[x]) for x in named)], _ORIGIN)


def _items(atom: QueryAtom) -> Iterator[Member | Edge]:
    match atom:
        case ClassAtom(Name() as concept, subject):
            yield Member(concept, subject)
        case RoleAtom(Role() as role, subject, target):
            yield edge(role, subject, target)
        case ValueAtom(iri, subject, Literal() as value):
            yield Edge(data_role(iri).iri, subject, spelling := Fresh(repr(value)))
            yield Member(Values.of(OneValue(canonical(value))), spelling)
        case ValueAtom(iri, subject, value):
            yield Edge(data_role(iri).iri, subject, value)
