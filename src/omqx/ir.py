"""The rule IR: what rewritings produce and templates render. It knows no logic and no solver."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, NamedTuple

from omqx.model.terms import Literal, Var

if TYPE_CHECKING:
    from omqx.model.axioms import Statement

__all__ = ["ANSWER", "Atom", "Count", "Literal", "Origin", "Program", "Rule", "Term", "Var"]

ANSWER = "answer"

# A string is an individual. Integers are the program's own, such as the bits of a type.
Term = Var | str | Literal | int


class Atom(NamedTuple):
    """Predicates match `[a-z][A-Za-z0-9_]*` and have one arity; variables match `[A-Z][A-Za-z0-9]*`."""

    predicate: str
    arguments: tuple[Term, ...] = ()

    def replacing(self, old: Term, new: Term) -> Atom:
        return Atom(self.predicate, tuple(new if term == old else term for term in self.arguments))


class Count(NamedTuple):
    """At least `least` different values of `variable`, which occurs nowhere else, satisfy all `atoms`.

    Their other variables occur in the body of the rule.
    """

    least: int
    variable: Var
    atoms: tuple[Atom, ...]


@dataclass(frozen=True, slots=True)
class Origin:
    """Why a rule exists: a line for the comment above it, and the source axiom, if there is one."""

    text: str
    source: Statement | None = None


@dataclass(frozen=True, slots=True)
class Rule:
    """`head` if `body`, none of `negated`, and each pair in `unequal` differs. Rules are safe.

    The head is a disjunction, and an empty one makes a constraint. With `choice`, any non-empty set
    of head atoms may hold, minimal or not. With `among` as well, the head is one atom, and it holds
    for one way to satisfy `among`, whose variables need not occur in the body. Unless `only_one`
    is set, letting it hold for several changes no answer.

    `unless` is advice that can be ignored: where these atoms hold anyway, the choice is not needed.

    Two things reach only a backend that declares `counting`, and are spelled out for the others. `count` is
    one more condition of the body. With `how_many`, the head holds for that many ways to satisfy `among`.
    `less` reaches only a backend that declares `ordered`: each pair is in the solver's order of terms.
    """

    head: tuple[Atom, ...]
    body: tuple[Atom, ...] = ()
    negated: tuple[Atom, ...] = ()
    unequal: tuple[tuple[Term, Term], ...] = ()
    choice: bool = False
    among: tuple[Atom, ...] = ()
    unless: tuple[Atom, ...] = ()
    only_one: bool = False
    origin: Origin = field(default=Origin(""), compare=False)
    count: Count | None = None
    how_many: int = 1
    less: tuple[tuple[Var, Var], ...] = ()

    @property
    def needs(self) -> tuple[Atom, ...]:
        """The atoms without which the rule does not apply."""
        return self.body + self.count.atoms if self.count else self.body

    @property
    def atoms(self) -> tuple[Atom, ...]:
        return self.head + self.needs + self.negated + self.among + self.unless

    def with_atoms(self, change: Callable[[Atom], Atom]) -> Rule:
        """The same rule with `change` applied to every atom."""
        parts = (self.head, self.body, self.negated, self.among, self.unless)
        head, body, negated, among, unless = (tuple(map(change, part)) for part in parts)
        count = self.count and self.count._replace(atoms=tuple(map(change, self.count.atoms)))
        return Rule(
            head, body, negated, self.unequal, self.choice, among, unless, self.only_one, self.origin,
            count, self.how_many, self.less,
        )  # fmt: skip

    def with_terms(self, change: Callable[[Term], Term]) -> Rule:
        """The same rule with `change` applied to every term."""
        rule = self.with_atoms(lambda atom: Atom(atom.predicate, tuple(map(change, atom.arguments))))
        if not self.unequal:
            return rule
        return replace(rule, unequal=tuple((change(left), change(right)) for left, right in self.unequal))


@dataclass(frozen=True)
class Program:
    """The certain answers are the cautious consequences of `answer`, which has `arity` arguments.

    No negated predicate depends on a disjunctive rule, and negation has no odd cycle. So a model that
    is larger than it needs to be only ever has more answers, which the passes rely on.

    `header` holds lines for the opening comment, and `closed` the closed predicates, for messages.
    """

    rules: tuple[Rule, ...]
    arity: int = 0
    header: tuple[str, ...] = ()
    closed: tuple[str, ...] = ()


# The facts for a program: the rows of each predicate.
Tables = dict[str, Sequence[tuple[Term, ...]]]
