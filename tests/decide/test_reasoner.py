"""What the program alone leaves open, and the shortcuts of the rewriting."""

from collections import Counter
from dataclasses import replace
from random import Random

import pytest

import omqx
from omqx.conformance.generate import SIGNATURE, hard_case
from omqx.conformance.oracle import certain_answers
from omqx.decide.effort import Effort
from omqx.decide.reasoner import Reasoner
from omqx.emit.emitter import Emitter
from omqx.engine.store import Run
from omqx.engine.stores.memory import MemoryStore
from omqx.model.axioms import Statement, SubClass, disjoint
from omqx.model.concepts import TOP, All, And, Name, Role, Some, at_most
from omqx.model.equality import with_names_merged
from omqx.normal.functional import with_single_witnesses
from omqx.normal.normalize import normalize
from omqx.options import Options
from omqx.pipeline.task import open_task
from omqx.rewrite.compact.budget import Budget
from omqx.rewrite.tables import tabulate
from omqx.rewrite.vocabulary import Vocabulary
from omqx.solve import load_solver

MANY_DEMANDS = (
    "A ⊑ ∃r.B\nB ⊑ ∃s.C\nclosed C\n"
    + "".join(f"∃s.P{n} ⊑ Q{n}\nA{n} ⊑ ∀r.¬Q{n}\n(P{n} ⊔ N{n})(c)\n" for n in range(14))
    + "A(a), A3(a), A9(a), C(c), "
    + ", ".join(f"A{n}(z)" for n in range(14))
    + "\nq(?x) :- N3(?x), N9(?x)\n"
)
# With what it takes, and the answers.
BY_BOUNDS = {
    "learned clause": (MANY_DEMANDS, ["c"]),
    "unfolding": (
        "functional s; A ⊑ ∃r.(B ⊓ ∃s⁻.{o}); ∃r.(B ⊓ C) ⊑ D; A(a), s(o, b), C(b); q(?x) :- D(?x)",
        ["a"],
    ),
    "finite model": (
        "transitive r; A ⊑ ∃r.A; A(a), A(b), r(b, c), r(c, b); q(?x) :- r(?x, ?y), r(?y, ?z), r(?z, ?x)",
        ["b", "c"],
    ),
}


@pytest.mark.parametrize("step", BY_BOUNDS)
def test_bounds_decide_what_the_program_cannot(write, step):
    text, expected = BY_BOUNDS[step]
    path = write("o.omq", text)
    with open_task(Options(path)) as task:
        verdict = task.kb.decide(task.only_query())
    assert (sorted(row[0] for row in verdict.answers), verdict.complete) == (expected, True)
    assert step in verdict.steps
    translation = omqx.translate(path)
    assert not translation.complete
    assert "answers may be missing" in translation.program
    with pytest.raises(omqx.RefusedError):
        omqx.translate(path, strict=True)


def test_a_path_of_a_transitive_role_may_end_in_a_closed_class(ask):
    assert ask("transitive r; A ⊑ ∃r.B; B ⊑ ∃r.C; closed C; A(a), C(c); q(?x, ?y) :- r(?x, ?y)") == ["a c"]


def test_a_tuple_that_only_an_infinite_model_refutes_is_undecided(write):
    path = write("o.omq", "transitive r; A ⊑ ∃r.A; A(a), B(b); q(?x) :- B(?x), r(?y, ?y)")
    result = omqx.answer(path)
    assert (result.answers, result.complete, result.undecided) == ([], False, [("b",)])
    with pytest.raises(omqx.RefusedError, match="not c-acyclic"):
        omqx.answer(path, strict=True)


def test_an_axiom_that_the_data_cannot_set_off_costs_nothing(write):
    text = "r ∘ r ∘ s ⊑ s; s ∘ r ⊑ r; A ⊑ ∃r.A ⊓ ∀s.B; q(?x) :- B(?x)\n"
    assert not omqx.translate(write("o.omq", text)).complete
    with open_task(Options(write("o.omq", text + "B(b)"))) as task:
        verdict = task.kb.decide(task.only_query())
    assert (verdict.complete, verdict.steps) == (True, frozenset())


def with_axioms(problem, *axioms):
    return replace(
        problem, statements=(*problem.statements, *(Statement("SubClassOf", (a,)) for a in axioms))
    )


def with_definitions(problem, random):
    """F is defined, and only implied otherwise. G is defined by F."""
    names = [Name(name) for name in "ABC"]
    concepts = [
        And((random.choice(names), Some(Role(random.choice("rs")), inner))) for inner in (names[0], Name("F"))
    ]
    halves = (
        SubClass(*ends)
        for name, c in zip("FG", concepts, strict=True)
        for ends in ((Name(name), c), (c, Name(name)))
    )
    return with_axioms(problem, *halves, SubClass(random.choice(names), Name(random.choice("FG"))))


def with_one_functional_role(problem, random):
    role, names = Role("r", random.random() < 0.5), [Name(name) for name in "ABC"]
    needs = (SubClass(name, Some(role, random.choice(names))) for name in random.sample(names, 2))
    return with_axioms(problem, SubClass(TOP, at_most(1, role, TOP)), *needs)


def with_many_disjoint(problem, random):
    names = [*map(Name, random.sample("ABC", 2)), *(Name(f"N{n}") for n in range(30))]
    return with_axioms(problem, *disjoint(names))


def with_nested_demands(problem, random):
    """An unnamed N needs a member of a closed class, and asks more of it below some parents."""
    parent, strict, demanded = (Name(random.choice("ABC")) for _ in range(3))
    closed = Name(min(problem.closed & set("ABC"), default="C"))
    axioms = (
        SubClass(parent, Some(Role("t"), Name("N"))),
        SubClass(Name("N"), Some(Role("u"), closed)),
        SubClass(strict, All(Role("t"), All(Role("u"), demanded))),
    )
    return with_axioms(problem, *axioms)


SHORTCUTS = {
    "definitions": (
        with_definitions,
        lambda p: len(normalize(p, lean=True).universals) < len(normalize(p).universals),
    ),
    "single witnesses": (
        with_one_functional_role,
        lambda p: with_single_witnesses(f := normalize(p)) is not f,
    ),
    "halved disjointness": (with_many_disjoint, lambda p: len(normalize(p).clauses) < 400),
}


def cases(count, themes, change=lambda problem, _: problem):
    for number in range(count):
        problem = change(hard_case(7, number, themes), Random(number))
        merged, aliases = with_names_merged(problem)
        yield problem, merged, tabulate(merged.facts, aliases, REASONER.vocabulary)


REASONER = Reasoner(Vocabulary(SIGNATURE), Emitter("clingo"), load_solver("clingo"))


@pytest.mark.parametrize("name", SHORTCUTS)
def test_a_shortcut_keeps_the_answers(name):
    change, is_taken = SHORTCUTS[name]
    taken = unconfirmed = 0
    for problem, merged, tables in cases(30, ("shoi",), change):
        verdict, truth = REASONER.decide(merged, MemoryStore(tables)), certain_answers(problem, 4)
        assert truth is None or set(verdict.answers) <= truth
        if verdict.complete and (None if verdict.answers is None else set(verdict.answers)) != truth:
            # Only a functional role can leave a case with no finite model but those that give more answers.
            assert name == "single witnesses"
            assert (
                verdict.answers
                == replace(REASONER, optimize=False).decide(merged, MemoryStore(tables)).answers
            )
            unconfirmed += 1
        taken += is_taken(merged)
    assert taken >= 10
    assert unconfirmed <= 3


def test_a_program_that_is_cut_short_is_sound_and_says_so():
    budgets = [Budget(), Budget(demand_sets=0), Budget(work=300), Budget(counted_witnesses=0)]
    gaps = Counter()
    for _, merged, tables in cases(16, ("shoi", "functional"), with_nested_demands):
        exact, data = REASONER.decide(merged, MemoryStore(tables)), REASONER.rewriter.facts(merged, tables)
        for budget in budgets if exact.complete else ():
            rewriting = replace(REASONER, effort=Effort(translating=budget)).rewriter.translate(merged)
            program = replace(rewriting.program, rules=rewriting.program.rules + data.rules)
            run = Run(program, REASONER.emitter, REASONER.solver, optimize=False)
            answers = MemoryStore(data.tables).answers(run)
            if rewriting.gaps:
                assert exact.answers is None or answers <= exact.answers
            else:
                assert answers == exact.answers
            gaps[budget] += len(rewriting.gaps)
    assert all(gaps[budget] > gaps[budgets[0]] for budget in budgets[1:])
