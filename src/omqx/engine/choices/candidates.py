"""The candidates that are left for each parent, worked out once for all parents with the same demands."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Hashable, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from omqx.engine.algebra import Algebra, Query, Relation, Row, Scan, size
from omqx.engine.choices.bans import FENCE_TERMS, BanFinder
from omqx.engine.choices.features import Features
from omqx.engine.choices.pools import Pool
from omqx.engine.choices.standins import is_stand_in, real
from omqx.engine.datalog.fixpoint import Layer
from omqx.engine.datalog.prepare import Choice
from omqx.engine.shortcuts import Shortcuts
from omqx.ir import Atom, Rule
from omqx.rules import shapes

# Past these, striking by a ban with links costs more than it saves. It is never needed.
_PAIRS_RULED_OUT = 3_000_000
_PAIRS_OF_CLASSES = 20_000_000
_FENCED = 200

# The number of a ban, and the values of its links.
Demand = tuple[int, Row]


class Parents(NamedTuple):
    """Parents by the candidates that they have left, and those of them that surely need a choice."""

    by_pool: dict[Pool, list[Row]]
    sure: set[Row]


class Candidates:
    """For one large choice. What it strikes follows from `sure`, and stays struck as that grows."""

    def __init__(
        self,
        choice: Choice,
        finder: BanFinder,
        members: list[Any],
        sure: Layer,
        features: Features,
        algebra: Algebra,
        shortcuts: Shortcuts,
    ) -> None:
        self.choice, self.members = choice, members
        self._bans, self.edges = finder.bans(choice), finder.edges(choice)
        self._fences = list(dict.fromkeys(finder.fences(choice)))
        self._sure, self._features = sure, features
        self._algebra, self._shortcuts = algebra, shortcuts
        self._struck: dict[Demand, set[Hashable]] = {}
        self._pools: dict[tuple[Demand, ...], Pool] = {}
        self._by_members: dict[tuple[Any, ...], Pool] = {}

    @property
    def tested(self) -> list[str]:
        """The classes whose members some ban rules out."""
        return [a.predicate for ban in self._bans for a in ban.rules_out.body if len(a.arguments) == 1]

    def evidence(self) -> int:
        """Grows whenever there may be more to strike."""
        atoms = [atom for ban in self._bans for atom in ban.demand.body + ban.rules_out.body]
        atoms += [atom for fence in self._fences for atom in fence.applies.needs + fence.link.body]
        return sum(size(self._sure[atom.predicate]) for atom in (self.choice.needs, *atoms))

    def forget(self) -> None:
        """Takes in the sure facts that are new."""
        self._struck, self._pools, self._by_members = {}, {}, {}

    def parents(self, relation: Relation, known: Layer, without: Relation = ()) -> Parents:
        """Those in `relation`, less those in `without` or excused by the choice. `known` has their facts."""
        choice, terms = self.choice, self.choice.needs.arguments
        view = Layer(known)
        view.own = {"parents:": relation, "without:": without}
        listed = Rule((choice.needs,), (Atom("parents:", terms),), (*choice.unless, Atom("without:", terms)))
        rules = [listed, replace(listed, body=(*listed.body, choice.needs))]
        for ban in self._bans:
            among = Atom("parents:", ban.demand.head[0].arguments[: len(terms)])
            # What a stand-in lacks or differs from says nothing of the candidate that it stands for.
            tested = shapes.variables(ban.demand.negated, ban.demand.unequal)
            negated = ban.demand.negated + real(tested + ban.demand.head[0].arguments[len(terms) :])
            rules.append(replace(ban.demand, body=(among, *ban.demand.body), negated=negated))
        queries = [view.query(rule) for rule in rules]
        for number, ban in enumerate(self._bans, 2):
            if not all(self._sure[atom.predicate] for atom in ban.rules_out.body):
                queries[number] = None
        rows, sure, *demands = _fetch(self._algebra, queries)
        classes = self._classes(rows, demands, linked=True)
        if len(classes) * len(self.members) > _PAIRS_OF_CLASSES:
            classes = self._classes(rows, demands, linked=False)
        self._strike({demand for wants in classes for demand in wants} - self._struck.keys())
        by_pool: defaultdict[Pool, list[Row]] = defaultdict(list)
        fenced = self._fenced(relation, [row for row in rows if not any(map(is_stand_in, row))])
        for wants, members in classes.items():
            pool = self._pool(wants)
            left = set(pool.members) if fenced else ()
            for parent in members:
                inside = fenced.get(parent)
                by_pool[
                    pool if inside is None else self._pool_of(tuple(m for m in inside if m in left))
                ].append(parent)
        return Parents(by_pool, set(sure))

    def _fenced(self, relation: Relation, wanted: list[Row]) -> dict[Row, Sequence[Any]]:
        """For real parents behind a fence, the candidates inside it. Any one fence will do."""
        parent, candidate, value = FENCE_TERMS
        parents, options = (
            Scan(relation, (parent,)),
            Scan(self._sure[self.choice.options.predicate], (candidate,)),
        )
        found: dict[Row, Sequence[Any]] = {}
        for fence in self._fences if wanted else ():
            allowing = Rule((Atom("allowed", (parent, value)),), (fence.allowed,))
            queries = ((self._sure.query(fence.applies), parents), (self._sure.query(allowing), parents))
            applies, pairs, links = _fetch(
                self._algebra,
                [
                    q and q._replace(body=(s, *q.body))
                    for q, s in (*queries, (self._sure.query(fence.link), options))
                ],
            )
            allowed, values, having = defaultdict(list), defaultdict(set), defaultdict(list)
            for subject, end in pairs:
                allowed[subject].append(end)
            for member, end in links:
                values[member].add(end)
                having[end].append(member)
            unlinked = [member for member in self.members if member not in values]
            inside: dict[Row, Sequence[Any]] = {}
            for row in set(wanted).intersection(applies):
                ends = tuple(allowed[row[0]])
                if ends not in inside:
                    near = dict.fromkeys(member for end in ends for member in having[end])
                    inside[ends] = [*unlinked, *(member for member in near if values[member].issubset(ends))]
                if len(inside[ends]) <= _FENCED:
                    self._shortcuts.took("fenced")
                    found[row] = inside[ends]
                elif len(unlinked) > _FENCED:
                    break
        return found

    def neighbours(self, parents: Relation) -> dict[Row, list[Any]]:
        """The candidates to which a parent surely has an edge that the choice would draw."""
        head, found = self.choice.head, defaultdict(list)
        queries = [self._sure.query(Rule((head,), (edge, self.choice.options))) for edge in self.edges]
        scan = Scan(parents, self.choice.parent.arguments)
        for rows in _fetch(self._algebra, [q and q._replace(body=(scan, *q.body)) for q in queries]):
            for row in rows:
                found[row[:-1]].append(row[-1])
        return found

    def _classes(
        self, rows: list[Row], demands: list[list[Row]], linked: bool
    ) -> dict[tuple[Demand, ...], list[Row]]:
        width = len(self.choice.needs.arguments)
        wants: dict[Row, tuple[Demand, ...]] = dict.fromkeys(rows, ())
        for number, found in enumerate(demands):
            if found and len(found[0]) > width:
                links = {row[width:] for row in found}
                if not linked or len(links) * len(self.members) > _PAIRS_RULED_OUT:
                    continue
            for row in found:
                if (parent := row[:width]) in wants:
                    wants[parent] += ((number, row[width:]),)
        classes = defaultdict(list)
        for parent, own in wants.items():
            classes[own].append(parent)
        return classes

    def _strike(self, demands: set[Demand]) -> None:
        links = defaultdict(list)
        for number, values in demands:
            links[number].append(values)
            self._struck[number, values] = set()
        queries = []
        for number, rows in links.items():
            rule = self._bans[number].rules_out
            terms = rule.head[0].arguments
            scans = [Scan(self._sure[self.choice.options.predicate], terms[-1:])]
            if terms[:-1]:
                scans.append(Scan((self._algebra.load(rows, len(terms) - 1),), terms[:-1]))
            query = self._sure.query(rule)
            queries.append(query and query._replace(body=(*scans, *query.body)))
        for number, rows in zip(links, _fetch(self._algebra, queries), strict=True):
            for row in rows:
                self._struck[number, row[:-1]].add(row[-1])

    def _pool(self, wants: tuple[Demand, ...]) -> Pool:
        if wants not in self._pools:
            struck = set().union(*(self._struck[demand] for demand in wants))
            if struck:
                self._shortcuts.took("struck")
            self._pools[wants] = self._pool_of(
                tuple(member for member in self.members if member not in struck)
            )
        return self._pools[wants]

    def _pool_of(self, members: tuple[Any, ...]) -> Pool:
        if members not in self._by_members:
            self._by_members[members] = Pool(members, self.choice.how_many, self._features)
        return self._by_members[members]


def _fetch(algebra: Algebra, queries: list[Query | None]) -> list[list[Row]]:
    found = iter(algebra.fetch([query for query in queries if query]))
    return [next(found) if query else [] for query in queries]
