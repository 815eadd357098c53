"""From the ground rules of a zone to its *nogoods*: the label of a contradiction, with the choices resolved.

Labels flow along the Horn rules. Each stuck parent has a variable whose values are its options, and an option
holds if the parent does and the variable has that value. A set of facts is inconsistent just if all values of
the variables give a nogood. So a variable is eliminated by joining one nogood for each of its values.

    {Night(s), Off(a), s picks a}, {Night(s), Off(b), s picks b}      {Night(s), Off(a), Off(b)}
"""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from itertools import chain, combinations
from operator import itemgetter
from typing import NamedTuple

from omqx import graphs
from omqx.engine.algebra import Row
from omqx.engine.conflicts.labels import Environment, Gate, Label, Members, Narrow, Pick, absorbed
from omqx.engine.conflicts.rules import ConflictRules, fact_of, sources_of
from omqx.engine.conflicts.zone import Instances, Stuck, Zone
from omqx.engine.datalog.prepare import CONTRADICTION
from omqx.ir import Atom, Origin, Var
from omqx.model.axioms import Statement
from omqx.rules.predicates import DISTINCT
from omqx.runtime.deadline import Deadline

GroundAtom = tuple[str, Row]

_DISTINCT = fact_of(DISTINCT)
_LEAST_IN_A_CYCLE = 100


class Blame(NamedTuple):
    """The ground rule that gave a nogood. Nogoods with one blame that `counts` are parts of one violation."""

    origin: Origin
    about: Row
    counts: bool = False


class _Support(NamedTuple):
    """One ground rule for an atom: the atoms of its body that are derived, and what it needs besides."""

    body: tuple[GroundAtom, ...]
    facts: Environment
    statements: int


class FactNumbers:
    """The stored rows that are members of environments. The rows of one owl:differentFrom are one fact."""

    def __init__(self) -> None:
        self.numbers: dict[GroundAtom, int] = {}

    def number(self, predicate: str, row: Row) -> int:
        key = (predicate, row[:1] if predicate == _DISTINCT else row)
        return self.numbers.setdefault(key, len(self.numbers))


class Nogoods:
    """`label` has them, and `blames` the rule of each. Unless `complete`, some were given up.

    `trusted` says which of some facts count as given.
    """

    def __init__(
        self,
        zone: Zone,
        rules: ConflictRules,
        facts: FactNumbers,
        trusted: Callable[[], Collection[int]],
        members: Members,
        deadline: Deadline,
    ) -> None:
        self._rules, self._facts, self._members, self._deadline = rules, facts, members, deadline
        self._supports: defaultdict[GroundAtom, list[_Support]] = defaultdict(list)
        self._least: dict[GroundAtom, int] = {}
        self._constraints: list[tuple[_Support, Blame]] = []
        self._labels: dict[GroundAtom, Label] = {}
        self._variables: list[tuple[int, Label, Blame]] = []
        self._ways: dict[GroundAtom, dict[int | None, list[Environment]]] = {}
        self._bits: dict[int, int] = {}
        self._sources: list[Statement] = []
        self.label: Label = {}
        self.blames: dict[Environment, Blame] = {}
        self.complete = True
        for instances in zone.instances:
            self._add_instances(instances)
        self._owners = dict(pair for n, stuck in enumerate(zone.stuck) for pair in self._add_choice(n, stuck))
        self._trusted = frozenset(trusted())
        self._propagate()
        for support, blame in self._constraints:
            for environment, bits in self._applied(support).items():
                parents = (
                    zone.stuck[self._owners[member]] for member in environment if member in self._owners
                )
                if environment not in self.label and not any(
                    self._is_met(one, environment) for one in parents
                ):
                    self.label[environment], self.blames[environment] = bits, blame
        self.label = absorbed(self.label)
        if self._variables:
            self._eliminate()
        self._drop_open_gates()

    def narrow_parents(self, assumed: Iterable[Pick | Narrow | Gate]) -> list[int]:
        """The numbers of the parents that these assumptions are about, if they have further options."""
        found: set[int] = set()
        for thing in assumed:
            if isinstance(thing, Pick):
                (narrow,) = self._variables[thing.variable][1]
                found.update(self._owners[member] for member in narrow)
            elif isinstance(thing, Narrow):
                found.add(thing.stuck)
        return sorted(found)

    def statements_in(self, bits: int) -> tuple[Statement, ...]:
        return tuple(statement for n, statement in enumerate(self._sources) if bits >> n & 1)

    def _statements(self, origin: Origin) -> int:
        bits = 0
        for source in sources_of(origin):
            if id(source) not in self._bits:
                self._bits[id(source)] = 1 << len(self._sources)
                self._sources.append(source)
            bits |= self._bits[id(source)]
        return bits

    def _add_instances(self, instances: Instances) -> None:
        rule, variables, rows = instances
        bits, stored, number = self._statements(rule.origin), self._rules.facts, self._facts.number
        varying = [
            (a.predicate, _getter(a, variables)) for a in rule.needs if a.predicate in self._rules.varying
        ]
        derived = [pair for pair in varying if pair[0] not in stored]
        given = [pair for pair in varying if pair[0] in stored]
        (head,), head_row = rule.head, _getter(rule.head[0], variables)
        counts = any(predicate in self._rules.counting for predicate, _ in derived)
        for row in rows:
            body = tuple([(predicate, terms(row)) for predicate, terms in derived])
            support = _Support(body, frozenset([number(p, terms(row)) for p, terms in given]), bits)
            if head == CONTRADICTION:
                self._constraints.append((support, Blame(rule.origin, row, counts)))
            else:
                self._supports[head.predicate, head_row(row)].append(support)
                if rule.count:
                    self._least[head.predicate, head_row(row)] = rule.count.least

    def _add_choice(self, number: int, stuck: Stuck) -> Iterator[tuple[int, int]]:
        """Gives each assumption that it makes, with the parent's number."""
        choice, _, origin = self._rules.guesses[stuck.guess]
        bits, blame, offered = self._statements(origin), Blame(origin, stuck.parent), stuck.offered
        is_varying = choice.needs.predicate in self._rules.varying
        body = ((choice.needs.predicate, stuck.parent),) if is_varying else ()
        narrow = frozenset(
            [self._members.number(Narrow(number))] if len(offered) < len(stuck.options) else []
        )
        yield from ((member, number) for member in narrow)
        heads = [self._supports[choice.head.predicate, (*stuck.parent, *option)] for option in offered]
        if len(offered) < choice.how_many:
            self._constraints.append((_Support(body, narrow, bits), blame))
        elif len(offered) == choice.how_many:
            for supports in heads:
                supports.append(_Support(body, narrow, bits))
        else:
            first = len(self._variables)
            variables = range(first, first + choice.how_many)
            self._variables += [(len(offered), {narrow: bits}, blame)] * choice.how_many
            for option, supports in enumerate(heads):
                picks = [self._members.number(Pick(variable, option)) for variable in variables]
                yield from ((pick, number) for pick in picks)
                supports += [_Support(body, frozenset([pick]), bits) for pick in picks]
                twice = (_Support(body, frozenset(pair), bits) for pair in combinations(picks, 2))
                self._constraints += [(support, blame) for support in twice]

    def _is_met(self, stuck: Stuck, environment: Environment) -> bool:
        """With these facts the parent has a witness anyway, so no nogood of its choice counts."""
        return any(all(self._follows(atom, environment) for atom in atoms) for _, atoms in stuck.known)

    def _follows(self, atom: GroundAtom, environment: Environment) -> bool:
        """True only if the atom holds by the facts of the environment alone."""
        number = self._facts.numbers.get((fact_of(atom[0]), atom[1]))
        if number in environment or number in self._trusted:
            return True
        if atom not in self._ways:
            plain = (way for way in self._labels.get(atom, ()) if min(way, default=0) >= 0)
            self._ways[atom] = defaultdict(list)
            for way in plain:
                self._ways[atom][max(way, default=None)].append(way)
        return any(
            way <= environment for key in (None, *environment) for way in self._ways[atom].get(key, ())
        )

    def _applied(self, support: _Support, may_fold: bool = True) -> Label:
        own = {support.facts - self._trusted if self._trusted else support.facts: support.statements}
        self._members.spend(1)
        if not support.body:
            return own
        return self._members.product([own, *(self._labels.get(a, {}) for a in support.body)], may_fold)

    def _label(self, atom: GroundAtom, may_fold: bool = True) -> Label:
        labels = [self._applied(support, may_fold) for support in self._supports.get(atom, ())]
        if atom in self._least:
            return self._members.at_least(self._least[atom], labels, may_fold)
        if len(labels) == 1:
            return labels[0]
        return absorbed(dict(chain.from_iterable(label.items() for label in reversed(labels))))

    def _propagate(self) -> None:
        edges = {atom: [a for s in supports for a in s.body] for atom, supports in self._supports.items()}
        uses = Counter(chain(*edges.values(), *(support.body for support, _ in self._constraints)))
        for component in graphs.components(edges):
            self._deadline.check()
            atom = component[0]
            if len(component) > 1 or atom in edges.get(atom, ()):
                self._propagate_around(component, edges)
                continue
            label = self._labels[atom] = self._label(atom)
            is_hub = min(len(label), uses[atom]) > 1 and len(label) * uses[atom] > 10 * self._members.most
            if is_hub:
                self._labels[atom] = self._members.folded(label)

    def _propagate_around(self, cycle: list[GroundAtom], edges: dict[GroundAtom, list[GroundAtom]]) -> None:
        """No gate is made here, since each would be new and the labels would never settle.

        Paths through a dense cycle are past counting. A label that outgrows all that flows into the cycle
        stays as it is, and the nogoods are then not `complete`.
        """
        inside = set(cycle)
        readers = graphs.reversed_edges({atom: [a for a in edges[atom] if a in inside] for atom in cycle})
        inputs = {other for atom in cycle for other in edges[atom]} - inside
        most = _LEAST_IN_A_CYCLE + 4 * sum(len(self._labels.get(other, ())) for other in inputs)
        most += 4 * sum(not support.body for atom in cycle for support in self._supports[atom])
        due = dict.fromkeys(cycle)
        while due:
            self._deadline.check()
            del due[atom := next(iter(due))]
            if len(self._labels.get(atom, ())) > most:
                self.complete = False
            elif (label := self._label(atom, may_fold=False)).keys() != self._labels.get(atom, {}).keys():
                self._labels[atom] = label
                due.update(dict.fromkeys(readers.get(atom, ())))

    def _drop_open_gates(self) -> None:
        """A nogood is plain if its own facts make all its gates hold."""
        for nogood in [nogood for nogood in self.label if min(nogood, default=0) < 0]:
            facts = frozenset(member for member in nogood if member >= 0)
            if self._members.holds(nogood, facts, assuming=False):
                self.label[facts], self.blames[facts] = self.label.pop(nogood), self.blames[nogood]
        self.label = absorbed(self.label)

    def _eliminate(self) -> None:
        """A variable that occurs in a gate stays."""
        members, label = self._members, self.label
        mentions: defaultdict[int, list[Environment]] = defaultdict(list)
        hidden: set[int] = set()
        seen: set[int] = set()

        def note(environment: Environment) -> None:
            for pick in members.picks(environment):
                mentions[pick.variable].append(environment)
            for number, gate in members.gates(environment - seen).items():
                seen.add(number)
                hidden.update(pick.variable for pick in members.picks(gate.leaves))

        for environment in label:
            note(environment)
        for variable in sorted(mentions, key=lambda variable: len(mentions[variable])):
            self._deadline.check()
            if variable in hidden:
                continue
            options, narrow, blame = self._variables[variable]
            numbers = {members.number(Pick(variable, option)) for option in range(options)}
            by_pick: dict[int, Label] = {number: {} for number in numbers}
            for environment in mentions.pop(variable):
                if environment in label:
                    (pick,) = environment & numbers
                    by_pick[pick][environment - {pick}] = label.pop(environment)
            for environment, bits in members.product([narrow, *map(absorbed, by_pick.values())]).items():
                if environment not in label:
                    label[environment], self.blames[environment] = bits, blame
                    note(environment)


def _getter(atom: Atom, variables: Sequence[Var]) -> Callable[[Row], Row]:
    """The arguments of the atom, from the values of the variables."""
    if atom.arguments == tuple(variables):
        return lambda row: row
    if len(atom.arguments) > 1 and set(atom.arguments) <= set(variables):
        return itemgetter(*(variables.index(term) for term in atom.arguments))
    places = [variables.index(term) if isinstance(term, Var) else None for term in atom.arguments]
    pairs = list(zip(places, atom.arguments, strict=True))
    return lambda row: tuple([term if place is None else row[place] for place, term in pairs])
