"""Finds the facts that a subproblem cannot spare, in one run of the solver rather than one for each."""

from __future__ import annotations

from dataclasses import replace

from omqx.emit.emitter import Emitter
from omqx.engine.store import Run
from omqx.engine.stores.memory import MemoryStore
from omqx.explanation.subproblem import Subproblem, Trials
from omqx.ir import ANSWER, Atom, Rule, Tables, Term
from omqx.model.facts import Fact, Facts
from omqx.model.terms import Var, is_blank
from omqx.rewrite.tables import tabulate
from omqx.solve import load_solver

_N = Var("N")
_CANDIDATE, _DROPPED, _NONE = Atom("candidate_fact", (_N,)), Atom("dropped_fact", (_N,)), "none"


def needed_facts(trials: Trials, part: Subproblem) -> list[Fact]:
    """The facts without which the subproblem's program has a model in which the goal fails.

    The program chooses one fact to drop, and must not reach the goal. A fact that none of its models drops
    can be spared. If the program has gaps, such a model may not be a real one, and `trials` is told so.
    """
    reasoner, problem = trials.reasoner, trials.problem(part)
    rewriting, data = (
        reasoner.rewriter.translate(problem),
        reasoner.rewriter.facts(problem, trials.tables(part)),
    )
    numbers = {fact: f"n{index}" for index, fact in enumerate(part.facts) if _is_plain(fact)}
    rules = [
        *(rule.with_atoms(_as_goal) for rule in (*rewriting.program.rules, *data.rules)),
        Rule((), (_as_goal(Atom(ANSWER)),)),
        Rule((_DROPPED,), choice=True, among=(_CANDIDATE,), only_one=True),
        Rule((Atom(ANSWER, (_N,)),), (_CANDIDATE,), (_DROPPED,)),
    ]
    droppable: set[tuple[str, tuple[Term, ...]]] = set()
    for fact, number in numbers.items():
        for predicate in tabulate(Facts.of([fact]), {}, reasoner.vocabulary):
            if predicate[1] == "_":
                droppable.add((predicate, fact.arguments))
                rules.append(
                    Rule((Atom(predicate, fact.arguments),), (), (Atom(_DROPPED.predicate, (number,)),))
                )
    tables: Tables = {
        p: [row for row in rows if (p, row) not in droppable] for p, rows in data.tables.items()
    }
    tables[_CANDIDATE.predicate] = [(number,) for number in (_NONE, *numbers.values())]
    program = replace(rewriting.program, rules=tuple(rules), arity=1)
    run = Run(program, Emitter("clingo", None), load_solver("clingo"), reasoner.deadline, optimize=False)
    spare = MemoryStore(tables).answers(run)
    if spare is None or (_NONE,) not in spare:
        return []
    trials.undecided += bool(rewriting.gaps)
    return [fact for fact, number in numbers.items() if (number,) not in spare]


def _is_plain(fact: Fact) -> bool:
    """A fact about a blank node is no row of a table."""
    return not any(isinstance(argument, str) and is_blank(argument) for argument in fact.arguments)


def _as_goal(atom: Atom) -> Atom:
    return Atom("goal_reached") if atom.predicate == ANSWER else atom
