"""The tuples that hold in at least one model.

A tuple is possible if the input stays consistent when the query is asserted of it. The program may
assert it of any tuples, so the possible ones are its brave consequences.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from itertools import count, starmap

from omqx import limits
from omqx.engine.store import Answers
from omqx.errors import RefusedError
from omqx.ir import ANSWER, Atom, Origin, Rule, Term
from omqx.model.axioms import Assertion, Axiom, Statement, SubClass
from omqx.model.concepts import TOP, Name, Role
from omqx.model.equality import with_names_merged
from omqx.model.facts import Facts
from omqx.model.mentions import individuals_in
from omqx.model.problem import Problem
from omqx.model.query import Branch, Query, RoleAtom, Step, ValueAtom, spelled_out, terms_of
from omqx.model.show import SHORT
from omqx.model.terms import Var
from omqx.normal.clausify import Clausifier
from omqx.normal.form import Answer, DataRule, Edge, Member, Named, Value
from omqx.normal.rollup import Rolled, Roller
from omqx.pipeline.reasoner import Reasoner
from omqx.pipeline.task import Task
from omqx.rewrite.data_rules import translate_rule
from omqx.rewrite.tables import Data, as_emitted, tabulate
from omqx.rewrite.writer import RuleWriter, edge
from omqx.solve.clingo import Clingo

_ORIGIN = Origin("the query may be asserted of any tuple")


def possible_answers(task: Task, query: Query) -> Answers:
    if task.losses:
        raise RefusedError(
            "some of the input is outside the logic, and it might rule out a tuple that looks possible",
            hint="omqx check lists what that is",
        )
    if task.reasoner.solver.name != "clingo":
        raise RefusedError("--possible needs clingo", hint="add --solver clingo")
    problem, aliases = with_names_merged(task.inputs.problem(query))
    assert problem.query
    facts = Facts.union([problem.facts, Facts(individuals=sorted(individuals_in((), problem.query)))])
    tbox, data = replace(problem, query=None), as_emitted(tabulate(facts, aliases, task.reasoner.vocabulary))
    if task.reasoner.answers_from(tbox, data) is None:
        return None
    reasoner = replace(task.reasoner, solver=Clingo("brave"))
    plain = replace(problem.query, branches=tuple(_plain_branches(problem.query, problem.closed)))
    branches = Roller(plain, reasoner.normal_form(tbox), [], Clausifier(), keep_values=True).roll(eager=False)
    size = len(facts.mentioned())
    return {row for rolled in branches for row in _possible(reasoner, tbox, data, plain, rolled, size) or ()}


def _plain_branches(query: Query, closed: frozenset[str]) -> Iterator[Branch]:
    fresh = (Var(f"_step{number}") for number in count(1))
    for branch in query.branches:
        steps = [
            Step(atom.path, atom.subject, atom.object) for atom in branch.atoms if isinstance(atom, RoleAtom)
        ]
        others = [atom for atom in branch.atoms if not isinstance(atom, RoleAtom)]
        for atom in others:
            if isinstance(atom, ValueAtom) and atom.property not in closed:
                message = f"--possible cannot handle {SHORT.atom(atom)}"
                raise RefusedError(
                    f"{message}: a data property that is not closed may have any value", query.position
                )
        for way in spelled_out(steps, fresh, query.position):
            if not all(isinstance(step.path, Role) for step in way):
                raise RefusedError("--possible cannot handle a property path with *, + or ?", query.position)
            yield Branch(branch.head, (*others, *starmap(RoleAtom, way)))


def _possible(
    reasoner: Reasoner, tbox: Problem, data: Data, query: Query, rolled: Rolled, size: int
) -> Answers:
    axioms: list[Axiom] = [
        Assertion(concept, f"_:somewhere{n}") for n, concept in enumerate(rolled.somewhere)
    ]
    asserted: list[Member | Edge | Value] = []
    for number, atom in enumerate(rolled.atoms):
        if isinstance(atom, ValueAtom):
            asserted.append(Value(atom.property, atom.subject, atom.object))
        elif isinstance(atom, RoleAtom):
            assert isinstance(atom.path, Role)
            asserted.append(edge(atom.path, atom.subject, atom.object))
        elif isinstance(atom.concept, Name):
            asserted.append(Member(atom.concept, atom.subject))
        else:
            name = Name(f"urn:omqx:possible{number}")
            axioms.append(SubClass(name, atom.concept))
            asserted.append(Member(name, atom.subject))
    form = reasoner.normal_form(
        replace(tbox, statements=(*tbox.statements, Statement("query", tuple(axioms))))
    )
    reasoner.check_size(form)
    writer = RuleWriter(form, reasoner.vocabulary)
    variables = tuple(dict.fromkeys(t for atom in rolled.atoms for t in terms_of(atom) if isinstance(t, Var)))
    given = [item for item in asserted if writer.is_closed(item)]
    bound = {getattr(item, end, None) for item in given for end in ("subject", "object")}
    free = [variable for variable in variables if variable not in bound]
    if size ** len(free) > limits.POSSIBLE_TUPLES:
        message = (
            f"--possible would have to try {size:,}^{len(free)} tuples, "
            f"and the limit is {limits.POSSIBLE_TUPLES:,}"
        )
        raise RefusedError(message, query.position, "narrow the query with a constant or a closed predicate")
    named = [Named(variable) for variable in variables if variable in rolled.named]
    candidates = DataRule(Answer(variables), (*given, *named, *(Member(TOP, x) for x in free)), _ORIGIN)
    rules = list(translate_rule(writer, candidates))
    # The rule for the candidates, made into a guess.
    ((_, columns),) = rules[0].head
    holds = Atom("holds", columns)
    fails = Atom("does_not_hold", columns)
    rules[:1] = [
        replace(rules[0], head=(one,), negated=(other,)) for one, other in ((holds, fails), (fails, holds))
    ]
    renamed: dict[Term, Term] = dict(zip(variables, columns, strict=True))
    for head in [*(writer.atom(item) for item in asserted if item not in given), Atom(ANSWER, rolled.head)]:
        arguments = tuple(renamed.get(term, term) for term in head.arguments)
        rules.append(Rule((Atom(head.predicate, arguments),), (holds,), origin=_ORIGIN))
    return reasoner.solve(reasoner.program(form, query, rules), data)
