"""The clauses that hold of every element, over numbered names, and the rules that they become."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from itertools import islice

from omqx.ir import Atom, Origin, Rule, Var
from omqx.model.concepts import TOP, And, Aux, Name, Nominal, Or
from omqx.normal.form import Gap, Member, Somewhere
from omqx.normal.propositional import FALSE, TRUE, Implications, Literals, Numbering
from omqx.rewrite.compact.demands import DemandFinder
from omqx.rewrite.writer import Item, RuleWriter
from omqx.rules.predicates import HAS_INDIVIDUAL, X, element


class Theory:
    """Names are local or global. A local name says something of one element: a concept, or a unary
    predicate of omqx. A global name is a ground atom, which all elements see alike.

    `c_names` are the local names that only an individual can have: nominals, closed classes, and closed
    roles, which stand for the subjects of their facts.

    `anywhere` and `valid` hold what is known of any element. `unnamed` holds what a witness must satisfy as
    long as it has no c-name; its global literals are kept apart, as the outer part.

    `undone` tells where the rewriting stopped short. The game can make up for that.
    """

    def __init__(self, writer: RuleWriter) -> None:
        self.writer = writer
        self.form = form = writer.form
        self.number = number = Numbering()
        self.demands = DemandFinder(form, number)
        names = {concept: number(concept) for concept in form.concepts}
        self.c_names = {name for concept, name in names.items() if form.is_c_concept(concept)}
        self.nominals = frozenset(name for name in self.c_names if isinstance(number.things[name], Nominal))
        self.globals: set[int] = set()
        self.anywhere = Implications()
        self.unnamed = Implications()
        self.valid: list[Literals] = []
        self.witness_rules: list[Rule] = []
        self.if_empty: list[Literals] = []
        self.undone: list[Gap] = []
        self._written: dict[Literals, Origin] = {}
        closed = [(axiom, role) for axiom in form.existentials for role in form.closed_above(axiom.role)[:1]]
        self.c_names.update(number(role) for _, role in closed)
        for clause in form.clauses:
            self.add([*(-number(concept) for concept in clause.body), *map(number, clause.head)])
        self.add([-FALSE])
        for axiom, role in closed:
            self.add([-number(axiom.subject), number(role)])
        for flag in form.flags:
            self.add([-number(flag.concept), self.global_name(flag)], flag.origin)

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
        if self.c_names.isdisjoint(body):
            self.unnamed.add(
                (name for name in body if name not in self.globals),
                (name for name in head if name not in self.globals),
                (literal for literal in clause if abs(literal) in self.globals),
            )

    def entails(self, clause: Literals) -> bool:
        """Whether unit propagation shows that every element satisfies the clause."""
        body, head = [-n for n in clause if n < 0], frozenset(n for n in clause if n > 0)
        return self.anywhere.necessary(body, head) is None

    def rules(self) -> Iterator[Rule]:
        form, writer = self.form, self.writer
        self._handed_out = len(self._written), len(self.witness_rules)
        self._later: list[Rule] = []
        for clause in form.clauses:
            yield from writer.clause(clause)
        for universal in form.universals:
            yield from writer.universal(universal)
        for inclusion in form.inclusions:
            yield from writer.inclusion(inclusion)
        for at_most in form.at_most_axioms:
            yield from writer.at_most(at_most)
        for edge_clause in form.edge_clauses:
            if not edge_clause.downwards:
                yield from writer.edge_clause(edge_clause)
        for literals, origin in self._simplified():
            yield from self.rule(literals, origin)
        yield from self.witness_rules
        yield from self._nonempty_domain()

    def _simplified(self) -> Iterator[tuple[Literals, Origin]]:
        """Leaves out the cases that proved impossible, and clauses that a later one subsumes."""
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

    def later_rules(self) -> list[Rule]:
        """Those that have come since `rules` was called."""
        clauses, witnesses = self._handed_out
        for clause, origin in islice(self._written.items(), clauses, None):
            self._later += self.rule(clause, origin)
        self._later += self.witness_rules[witnesses:]
        self._handed_out = len(self._written), len(self.witness_rules)
        return self._later

    def rule(self, clause: Literals, origin: Origin, subject: Var | str = X) -> Iterator[Rule]:
        head = [self.item(name, subject) for name in sorted(clause) if name > 0]
        body = [self.item(-name, subject) for name in sorted(clause, reverse=True) if name < 0]
        return self.writer.rule(head, [*body, Member(TOP, subject)], origin)

    def item(self, name: int, subject: Var | str = X) -> Item:
        thing = self.number.things[name]
        if isinstance(thing, Name | Aux | Nominal | And | Or):
            return Member(thing, subject)
        assert isinstance(thing, Member | Somewhere | Atom)
        return thing.replacing(X, subject) if isinstance(thing, Atom) else thing

    def _nonempty_domain(self) -> Iterator[Rule]:
        """With no individual, some unnamed element must exist. With nothing closed, one always may."""
        origin = Origin("the domain is not empty")
        guard = (Atom(HAS_INDIVIDUAL),) if self.form.closed else ()
        if guard and self.if_empty:
            yield Rule(guard, (element(X),), origin=origin)
        for clause in self.if_empty:
            head = tuple(self.writer.atom(self.item(name)) for name in sorted(clause) if name > 0)
            body = tuple(self.writer.atom(self.item(-name)) for name in sorted(clause) if name < 0)
            yield Rule(head, body, guard, origin=origin)
