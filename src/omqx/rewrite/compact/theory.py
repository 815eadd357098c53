"""The clauses that hold of every element, over numbered names, and the rules that they become."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import NamedTuple

from omqx.ir import Atom, Origin, Rule
from omqx.model.concepts import TOP, And, Aux, Name, Nominal, Or
from omqx.normal.form import Exists, Member, Somewhere
from omqx.normal.propositional import TRUE, Implications
from omqx.normal.witnesses import Witnesses
from omqx.rewrite.vocabulary import X, element
from omqx.rewrite.writer import Item, RuleWriter

# A clause is a set of literals: n for "name n holds", -n for "it does not".
Literals = frozenset[int]


class Child(NamedTuple):
    """Whatever has the name `trigger` needs an unnamed witness for `axiom`."""

    trigger: int
    axiom: Exists


class NamedWitness(NamedTuple):
    """An element that falsifies `unless` has this witness: a nominal, or the member of a predicate."""

    unless: list[int]
    axiom: Exists
    witness: Nominal | str


class Theory:
    """Names are local or global. A local name says something of one element: a concept, or a unary
    predicate of omqx. A global name is a ground atom, which all elements see alike.

    `anywhere` and `valid` hold what is known of any element. `unnamed` holds what is known of an
    unnamed one, which has no c-concept; its global literals are kept apart, as the outer part.
    """

    def __init__(self, writer: RuleWriter) -> None:
        self.writer = writer
        self.form = writer.form
        self.witnesses = Witnesses(self.form)
        self.number = self.witnesses.number
        self.globals: set[int] = set()
        self.anywhere = Implications()
        self.unnamed = Implications()
        self.valid: list[Literals] = []
        self.children: list[Child] = []
        self.named_witnesses: list[NamedWitness] = []
        self.witness_rules: list[Rule] = []
        self.if_empty: list[Literals] = []
        self._written: dict[Literals, Origin] = {}
        for body, head in self.witnesses.told:
            self.add([-name for name in body] + head)
        for flag in self.form.flags:
            self.add([-self.number(flag.concept), self.global_name(flag)], flag.origin)

    def local_name(self, predicate: str) -> int:
        return self.number(Atom(predicate, (X,)))

    def global_name(self, item: Member | Somewhere | Atom) -> int:
        self.globals.add(self.number(item))
        return self.number(item)

    def add(self, literals: Iterable[int], origin: Origin | None = None, only_unnamed: bool = False) -> None:
        """With an origin the clause becomes a rule. Without, other rules enforce it on individuals."""
        clause = frozenset(literals) - {-TRUE}
        if TRUE in clause or any(-literal in clause for literal in clause):
            return
        body, head = [-n for n in clause if n < 0], [n for n in clause if n > 0]
        if not only_unnamed and self.anywhere.add(body, head):
            self.valid.append(clause)
            if origin:
                self._written[clause] = origin
        c_concepts = self.witnesses.c_concepts
        if c_concepts.isdisjoint(body):
            self.unnamed.add(
                (name for name in body if name not in self.globals),
                (name for name in head if name not in self.globals and name not in c_concepts),
                (literal for literal in clause if abs(literal) in self.globals),
            )

    def entails(self, clause: Literals) -> bool:
        """Whether unit propagation shows that every element satisfies the clause."""
        body, head = [-n for n in clause if n < 0], frozenset(n for n in clause if n > 0)
        return self.anywhere.necessary(body, head) is None

    def rules(self) -> Iterator[Rule]:
        for clause in self.form.clauses:
            yield from self.writer.clause(clause)
        for universal in self.form.universals:
            yield from self.writer.universal(universal)
        for inclusion in self.form.inclusions:
            yield from self.writer.inclusion(inclusion)
        for literals, origin in self._simplified():
            yield from self._rule(literals, origin)
        yield from self.witness_rules
        yield from self._nonempty_domain()

    def _simplified(self) -> Iterator[tuple[Literals, Origin]]:
        """Leaves out the cases of a split that proved impossible, and clauses that a later one subsumes."""
        things = self.number.things
        units = [literal for clause in self._written if len(clause) == 1 for literal in clause]
        never = {-n for n in units if n < 0 and isinstance(things[-n], Atom) and -n not in self.globals}
        clauses = {
            c - never: origin for c, origin in self._written.items() if never.isdisjoint(-n for n in c)
        }
        by_origin: dict[int, list[Literals]] = {}
        for clause, origin in clauses.items():
            by_origin.setdefault(id(origin), []).append(clause)
        for group in by_origin.values():
            for clause in group:
                if len(group) > 1000 or not any(other < clause for other in group):
                    yield clause, clauses[clause]

    def _rule(self, clause: Literals, origin: Origin) -> Iterator[Rule]:
        head = [self.item(name) for name in sorted(clause) if name > 0]
        body = [self.item(-name) for name in sorted(clause, reverse=True) if name < 0]
        return self.writer.rule(head, [*body, Member(TOP, X)], origin)

    def item(self, name: int) -> Item:
        thing = self.number.things[name]
        if isinstance(thing, Name | Aux | Nominal | And | Or):
            return Member(thing, X)
        assert isinstance(thing, Member | Somewhere | Atom)
        return thing

    def _nonempty_domain(self) -> Iterator[Rule]:
        """With no individual, some unnamed element must exist. With nothing closed, one always may."""
        origin = Origin("the domain is not empty")
        guard = (Atom("has_individual"),) if self.form.closed else ()
        if guard and self.if_empty:
            yield Rule(guard, (element(X),), origin=origin)
        for clause in self.if_empty:
            head = tuple(self.writer.atom(self.item(name)) for name in sorted(clause) if name > 0)
            body = tuple(self.writer.atom(self.item(-name)) for name in sorted(clause) if name < 0)
            yield Rule(head, body, guard, origin=origin)
