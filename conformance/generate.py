"""Seeded random cases in which closed predicates, existentials and nominals decide the result."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import replace
from random import Random

from omqx.model.axioms import (
    Assertion,
    Axiom,
    SafeRule,
    Statement,
    SubClass,
    SubDataProperty,
    SubRole,
    Transitive,
)
from omqx.model.concepts import BOTTOM, TOP, All, And, Concept, HasValue, Name, Nominal, Not, Or, Role, Some
from omqx.model.facts import DIFFERENT_FROM, SAME_AS, Fact, Facts
from omqx.model.mentions import individuals_in
from omqx.model.problem import Problem
from omqx.model.query import (
    Alternative,
    Branch,
    ClassAtom,
    Path,
    Query,
    QueryAtom,
    Repeat,
    RoleAtom,
    Sequence,
    ValueAtom,
)
from omqx.model.terms import Literal, Var

from .oracle import certain_answers

X, Y, Z, V = Var("x"), Var("y"), Var("z"), Var("v")

QUERY_FORMS = (
    "instance", "edge", "edge", "c-safe", "tree", "tree", "constant", "union", "unanchored", "path",
    "named", "value",
)  # fmt: skip
_ATTEMPTS = 60
_QUICK_BOUND = 2


def hard_case(seed: int, number: int) -> Problem:
    """The same case for the same arguments. The forms of query take turns."""
    random = Random(f"{seed}/{number}")
    form = QUERY_FORMS[number % len(QUERY_FORMS)]
    accept_inconsistent = random.random() < 0.15
    for _ in range(_ATTEMPTS):
        problem = _Generator(random).problem(form)
        result = certain_answers(problem, _QUICK_BOUND)
        if (result or (result is None and accept_inconsistent)) and any(
            certain_answers(easier, _QUICK_BOUND) != result for easier in _easier(problem)
        ):
            break
    if not (problem.query and problem.query.variables) and random.random() < 0.5:
        return _near_miss(problem, random)
    return problem


def _near_miss(problem: Problem, random: Random) -> Problem:
    """The hard Boolean queries are all true. This drops an axiom that makes one so, if it can."""
    statements = problem.statements
    for index in random.sample(range(len(statements)), len(statements)):
        weaker = replace(problem, statements=statements[:index] + statements[index + 1 :])
        if certain_answers(weaker, _QUICK_BOUND) == set():
            return weaker
    return problem


def _easier(problem: Problem) -> Iterator[Problem]:
    """The problem without its closed predicates, without its existentials, and without its nominals."""

    def without(test: Callable[[Axiom], bool]) -> Problem:
        return replace(
            problem, statements=tuple(s for s in problem.statements if not any(map(test, s.axioms)))
        )

    options = [
        replace(problem, closed=frozenset()),
        without(lambda axiom: isinstance(axiom, SubClass) and _has_existential(axiom.sup)),
        without(lambda axiom: bool(individuals_in([axiom]))),
    ]
    return (option for option in options if option != problem)


def _has_existential(concept: Concept) -> bool:
    if isinstance(concept, And | Or):
        return any(map(_has_existential, concept.operands))
    return isinstance(concept, Some) or (isinstance(concept, All) and _has_existential(concept.filler))


class _Generator:
    """Half of the cases are tiny and in normal form, so that the paper's program can run them too."""

    def __init__(self, random: Random) -> None:
        self.random = random
        self.tiny = self.chance(0.5)
        self.classes = list("ABC" if self.tiny else "ABCDE")
        self.roles = list("rs")[: random.choice((1, 2, 2))]
        self.individuals = list("abc")[: random.choice((2, 3, 3))]
        self.nominals = self.individuals[: random.choice((0, 1) if self.tiny else (0, 1, 2))]

    def chance(self, probability: float) -> bool:
        return self.random.random() < probability

    def name(self) -> Concept:
        return Name(self.random.choice(self.classes))

    def basic(self) -> Concept:
        return (
            Nominal(self.random.choice(self.nominals)) if self.nominals and self.chance(0.25) else self.name()
        )

    def role(self) -> Role:
        return Role(self.random.choice(self.roles), self.chance(0.3))

    def concept(self, depth: int) -> Concept:
        if depth == 0 or self.chance(0.2):
            return Not(self.basic()) if self.chance(0.15) else self.basic()
        first, second = self.concept(depth - 1), self.concept(depth - 1)
        options: list[Concept] = [
            Some(self.role(), first),
            All(self.role(), first),
            And((first, second)),
            Or((first, second)),
            Not(first),
        ]
        return self.random.choices(options, (5, 3, 2, 2, 1))[0]

    def inclusion(self) -> Axiom:
        sub = TOP if self.chance(0.06) else self.basic() if self.chance(0.1) else self.name()
        if not self.tiny and self.chance(0.6):
            return SubClass(self.concept(2) if self.chance(0.35) else sub, self.concept(2))
        options: list[Axiom] = [
            SubClass(sub, Some(self.role(), self.basic())),
            SubClass(sub, All(self.role(), self.basic())),
            SubClass(sub, self.basic()),
            SubClass(sub, Or((self.basic(), self.basic()))),
            SubClass(And((self.name(), self.name())), BOTTOM if self.chance(0.6) else self.basic()),
        ]
        return self.random.choices(options, (5, 3, 1, 2, 1.5))[0]

    def problem(self, form: str) -> Problem:
        random = self.random
        axioms = [
            self.inclusion() for _ in range(random.randint(2, 4) if self.tiny else random.randint(3, 7))
        ]
        facts = [self.fact() for _ in range(random.choice((0, 1, 2, 2, 3, 3, 4, 5)))]
        predicates = self.classes * 2 + self.roles
        if self.chance(0.35):
            axioms.append(SubRole(self.role(), self.role()))
        if self.chance(0.2):
            axioms.append(Transitive(random.choice(self.roles)))
        if self.chance(0.15):
            head: QueryAtom = ClassAtom(self.name(), Y) if self.chance(0.5) else RoleAtom(self.role(), Y, X)
            axioms.append(
                SafeRule((head,) * self.chance(0.9), (RoleAtom(self.role(), X, Y), ClassAtom(self.name(), X)))
            )
        if not self.tiny and self.chance(0.15):
            axioms.append(Assertion(Or((self.concept(1), self.concept(1))), self.term()))
        if self.chance(0.12):
            facts.append(Fact(random.choice((SAME_AS, SAME_AS, DIFFERENT_FROM)), (self.term(), self.term())))
        if form == "value":
            axioms += [SubDataProperty("d", "e"), SubClass(HasValue(random.choice("de")), self.name())]
            facts += [
                Fact(random.choice("de"), (self.term(), Literal(random.choice("12")))) for _ in range(2)
            ]
            predicates += ["e"]
        closed = frozenset(random.choices(predicates, k=random.choice((0, 0, 1, 1, 2))))
        statements = tuple(Statement(type(axiom).__name__, (axiom,)) for axiom in axioms)
        return Problem(statements, Facts.of(facts), closed, self.query(form))

    def term(self) -> str:
        return f"_:{self.random.choice('mn')}" if self.chance(0.08) else self.random.choice(self.individuals)

    def fact(self) -> Fact:
        if self.chance(0.65):
            return Fact(self.random.choice(self.classes), (self.term(),))
        return Fact(self.random.choice(self.roles), (self.term(), self.term()))

    def path(self, depth: int) -> Path:
        if depth == 0:
            return self.role()
        first, second = self.path(depth - 1), self.path(self.random.randrange(depth))
        repeats: list[Path] = [
            Repeat(first, optional, many) for optional, many in ((True, True), (False, True), (True, False))
        ]
        return self.random.choice([Sequence((first, second)), Alternative((first, second)), *repeats])

    def query(self, form: str) -> Query:
        if form == "union":
            forms = self.random.choice(
                (("instance", "instance"), ("instance", "tree"), ("edge", "edge"), ("unanchored",) * 2)
            )
            branches = tuple(map(self.branch, forms))
            branches = tuple(branch for branch in branches if branch.head == branches[0].head)
        else:
            branches = (self.branch(form),)
        named = form == "named" or (form in ("path", "union") and self.chance(0.15))
        return Query(tuple(variable.name for variable in branches[0].head), branches, named)

    def branch(self, form: str) -> Branch:
        def edge(subject: Var | str, target: Var | str) -> RoleAtom:
            return RoleAtom(self.role(), subject, target)

        def member(subject: Var) -> ClassAtom:
            return ClassAtom(self.name(), subject)

        constant = self.random.choice(self.individuals)
        path = self.path(self.random.choice((1, 1, 2)))
        options: dict[str, list[tuple[tuple[Var, ...], list[QueryAtom]]]] = {
            "instance": [((X,), [member(X)])],
            "edge": [((X, Y), [edge(X, Y)])],
            "c-safe": [
                ((X,), [edge(X, X)]),
                ((X, Y), [edge(X, Y), edge(Y, X)]),
                ((X, Y), [edge(X, Y), member(Y)]),
            ],
            "tree": [
                ((X,), [edge(X, Y), member(Y)]),
                ((X,), [edge(X, Y), edge(Y, Z), member(Z)]),
                ((X, Y), [edge(X, Y), edge(Y, Z)]),
            ],
            "constant": [
                ((X,), [edge(X, constant)]),
                ((), [edge(constant, Y), member(Y)]),
                ((X,), [edge(X, Y), edge(Y, constant)]),
            ],
            "unanchored": [((), [member(Y)]), ((), [edge(Y, Z), member(Z)]), ((X,), [member(X), member(Y)])],
            "path": [
                ((X,), [RoleAtom(path, X, Y), member(Y)]),
                ((X,), [RoleAtom(path, constant, X)]),
                ((), [member(Z), RoleAtom(path, Z, Y), member(Y)]),
                ((X, Y), [RoleAtom(Alternative((self.role(), self.role())), X, Y)]),
            ],
            "named": [
                ((X,), [edge(X, Y), edge(Y, Z), edge(Z, X)]),
                ((X, Z), [edge(X, Y), edge(Y, Z)]),
                ((X,), [edge(X, Y), member(Y)]),
                ((), [edge(Y, Y)]),
            ],
            "value": [
                ((X, V), [ValueAtom("e", X, V), member(X)]),
                ((X,), [edge(X, Y), ValueAtom("e", Y, V)]),
                ((X,), [edge(X, Y), ValueAtom("e", Y, Literal("1"))]),
                ((X, Y), [ValueAtom("d", X, V), ValueAtom("e", Y, V), member(Y)]),
            ],
        }
        head, atoms = self.random.choice(options[form])
        return Branch(head, tuple(atoms))
