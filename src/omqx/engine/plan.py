"""How a monotone program is evaluated at scale, wherever its tables are.

1. `datalog.prepare` sorts its rules, and `datalog.fixpoint` derives what is sure.
2. `datalog.greedy` tries for a model with no other answer.
3. `choices.candidates` filters out the candidates that sure facts rule out.
4. `grounding` finds what is possible and writes it as clauses, of which `residue` finds the consequences.
5. Where many parents have many candidates, `choices.refinement` does step 4 on two approximations.
"""

from __future__ import annotations

from collections.abc import Collection
from itertools import chain

from omqx.engine.algebra import Algebra, Job, Join, Scan, columns
from omqx.engine.datalog import greedy, tidy
from omqx.engine.datalog.fixpoint import Fixpoint, Layer, load_tables
from omqx.engine.datalog.prepare import CONTRADICTION, Prepared, prepare
from omqx.engine.shortcuts import Shortcuts
from omqx.engine.store import Answers, Run
from omqx.ir import ANSWER, Term, Var
from omqx.rules import passes


def prepared(run: Run, stored: Collection[str], shortcuts: Shortcuts) -> Prepared | None:
    """None if the solver must get the whole program.

    A user's template or target takes part only that way, and so does a solver that wants other results.
    """
    if not (run.optimize and run.solver.is_cautious and run.emitter.is_built_in):
        return None
    given = {*stored, *(predicate for predicate, rows in run.extra.items() if rows)}
    rules = tidy.merge_equivalents(passes.specialize(run.program, given).rules, given, shortcuts)
    for apply in (tidy.split_at_candidates, tidy.count_pairs, tidy.split_bodies):
        rules = list(apply(rules, shortcuts))
    return prepare(rules, given)


def answers(program: Prepared, run: Run, algebra: Algebra, shortcuts: Shortcuts) -> Answers:
    run.emitter.check_closed(run.program.closed)
    shortcuts.took("plan")
    sure = _facts(program, run, algebra)
    terms = (chain(*rule.unequal, *(atom.arguments for atom in rule.atoms)) for rule in program.rules)
    constants = list(dict.fromkeys(term for term in chain(*terms) if not isinstance(term, Var)))
    codes: dict[Term, Term] = dict(zip(constants, algebra.encode(constants), strict=True))
    if any(code is not constant for constant, code in codes.items()):
        program = program.with_terms(lambda term: codes.get(term, term))
    for rules in (*program.strata, program.horn + program.hints):
        Fixpoint(algebra, sure, shortcuts, rules).run("deriving sure facts", until=CONTRADICTION.predicate)
        if sure[CONTRADICTION.predicate]:
            return None
    undecided = greedy.more_answers(program, sure, algebra, shortcuts)
    if (program.choices or program.disjunctions) and undecided != ():
        from omqx.engine.choices.refinement import AbstractionRefinement

        if not AbstractionRefinement(program, sure, undecided, run, algebra, shortcuts).settle():
            return None
    return algebra.decoded(sure[ANSWER]) if sure[ANSWER] else set()


def _facts(program: Prepared, run: Run, algebra: Algebra) -> Layer:
    used, layer = program.predicates, Layer()
    for predicate, part in algebra.stored(used).items():
        layer.add(predicate, part)
    valued = [predicate for predicate in layer.own if predicate.startswith("d_")]
    if run.canonical and valued:
        spellings = Layer()
        load_tables(
            {"to": list(run.canonical.items()), "from": list(zip(run.canonical, strict=True))},
            spellings,
            algebra,
        )
        subject, value, spelling = columns(3)
        jobs = []
        for scan in (Scan(layer[predicate], (subject, value)) for predicate in valued):
            same = Join((subject, value), (scan,), (Scan(spellings["from"], (value,)),))
            jobs.append(
                Job([same, Join((subject, spelling), (scan, Scan(spellings["to"], (value, spelling))))])
            )
        layer.own.update(zip(valued, zip(algebra.derive(jobs), strict=True), strict=True))
    load_tables(
        {predicate: rows for predicate, rows in run.extra.items() if predicate in used}, layer, algebra
    )
    # Stored rows may repeat, which matters to the answers and where ground atoms are counted.
    counted = [atom.predicate for rule in program.horn if rule.count for atom in rule.count.atoms]
    once = [predicate for predicate in dict.fromkeys([ANSWER, *counted]) if layer[predicate]]
    jobs = [Job([Join.of(layer[predicate])]) for predicate in once]
    layer.own.update(zip(once, zip(algebra.derive(jobs), strict=True), strict=True))
    return layer
