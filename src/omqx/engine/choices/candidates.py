"""The candidates that are left for each parent, worked out once for all parents with the same demands."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Hashable, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from omqx.engine.algebra import Algebra, Join, Relation, Row, Scan, size
from omqx.engine.choices.abstraction import is_abstract, real
from omqx.engine.choices.domains import Domain
from omqx.engine.choices.features import Features
from omqx.engine.choices.filters import FILTER_TERMS, FilterFinder
from omqx.engine.datalog.fixpoint import Layer
from omqx.engine.datalog.prepare import Choice
from omqx.engine.shortcuts import Shortcuts
from omqx.ir import Atom, Rule
from omqx.rules import shapes

# Past these, a negative filter with links costs more than it saves. It is never needed.
_PAIRS_RULED_OUT = 3_000_000
_PAIRS_OF_CLASSES = 20_000_000
_MOST_ALLOWED = 200

# The number of a negative filter, and the values of its links.
Demand = tuple[int, Row]


class Parents(NamedTuple):
    """Parents by the candidates that they have left, and those of them that surely need a choice."""

    by_domain: dict[Domain, list[Row]]
    sure: set[Row]


class Candidates:
    """For one large choice. What it rules out follows from `sure`, and stays out as that grows."""

    def __init__(
        self,
        choice: Choice,
        finder: FilterFinder,
        members: list[Any],
        sure: Layer,
        features: Features,
        algebra: Algebra,
        shortcuts: Shortcuts,
    ) -> None:
        self.choice, self.members = choice, members
        self._negatives, self.edges = finder.negative_filters(choice), finder.edges(choice)
        self._positives = list(dict.fromkeys(finder.positive_filters(choice)))
        self._sure, self._features = sure, features
        self._algebra, self._shortcuts = algebra, shortcuts
        self._ruled_out: dict[Demand, set[Hashable]] = {}
        self._domains: dict[tuple[Demand, ...], Domain] = {}
        self._by_members: dict[tuple[Any, ...], Domain] = {}

    @property
    def tested(self) -> list[str]:
        """The classes whose members some filter rules out."""
        return [a.predicate for f in self._negatives for a in f.rules_out.body if len(a.arguments) == 1]

    def evidence(self) -> int:
        """Grows whenever there may be more to rule out."""
        atoms = [atom for f in self._negatives for atom in f.demand.body + f.rules_out.body]
        atoms += [atom for f in self._positives for atom in f.applies.needs + f.link.body]
        return sum(size(self._sure[atom.predicate]) for atom in (self.choice.needs, *atoms))

    def forget(self) -> None:
        """Takes in the sure facts that are new."""
        self._ruled_out, self._domains, self._by_members = {}, {}, {}

    def parents(self, relation: Relation, known: Layer, without: Relation = ()) -> Parents:
        """Those in `relation`, less those in `without` or excused by the choice. `known` has their facts."""
        choice, terms = self.choice, self.choice.needs.arguments
        view = Layer(known)
        view.own = {"parents:": relation, "without:": without}
        listed = Rule((choice.needs,), (Atom("parents:", terms),), (*choice.unless, Atom("without:", terms)))
        rules = [listed, replace(listed, body=(*listed.body, choice.needs))]
        for negative in self._negatives:
            among = Atom("parents:", negative.demand.head[0].arguments[: len(terms)])
            # What an abstract individual lacks or differs from says nothing of a real candidate.
            tested = shapes.variables(negative.demand.negated, negative.demand.unequal)
            negated = negative.demand.negated + real(tested + negative.demand.head[0].arguments[len(terms) :])
            rules.append(replace(negative.demand, body=(among, *negative.demand.body), negated=negated))
        queries = [view.query(rule) for rule in rules]
        for number, negative in enumerate(self._negatives, 2):
            if not all(self._sure[atom.predicate] for atom in negative.rules_out.body):
                queries[number] = None
        rows, sure, *demands = _fetch(self._algebra, queries)
        classes = self._classes(rows, demands, linked=True)
        if len(classes) * len(self.members) > _PAIRS_OF_CLASSES:
            classes = self._classes(rows, demands, linked=False)
        self._filter({demand for wants in classes for demand in wants} - self._ruled_out.keys())
        by_domain: defaultdict[Domain, list[Row]] = defaultdict(list)
        confined = self._confined(relation, [row for row in rows if not any(map(is_abstract, row))])
        for wants, members in classes.items():
            domain = self._domain(wants)
            left = set(domain.members) if confined else ()
            for parent in members:
                inside = confined.get(parent)
                by_domain[
                    domain if inside is None else self._domain_of(tuple(m for m in inside if m in left))
                ].append(parent)
        return Parents(by_domain, set(sure))

    def _confined(self, relation: Relation, wanted: list[Row]) -> dict[Row, Sequence[Any]]:
        """For real parents under a positive filter, the candidates that it allows. Any one will do."""
        parent, candidate, value = FILTER_TERMS
        parents, options = (
            Scan(relation, (parent,)),
            Scan(self._sure[self.choice.options.predicate], (candidate,)),
        )
        found: dict[Row, Sequence[Any]] = {}
        for positive in self._positives if wanted else ():
            allowing = Rule((Atom("allowed", (parent, value)),), (positive.allowed,))
            queries = ((self._sure.query(positive.applies), parents), (self._sure.query(allowing), parents))
            applies, pairs, links = _fetch(
                self._algebra,
                [
                    q and q._replace(body=(s, *q.body))
                    for q, s in (*queries, (self._sure.query(positive.link), options))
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
                if len(inside[ends]) <= _MOST_ALLOWED:
                    self._shortcuts.took("positive-filter")
                    found[row] = inside[ends]
                elif len(unlinked) > _MOST_ALLOWED:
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

    def _filter(self, demands: set[Demand]) -> None:
        links = defaultdict(list)
        for number, values in demands:
            links[number].append(values)
            self._ruled_out[number, values] = set()
        queries = []
        for number, rows in links.items():
            rule = self._negatives[number].rules_out
            terms = rule.head[0].arguments
            scans = [Scan(self._sure[self.choice.options.predicate], terms[-1:])]
            if terms[:-1]:
                scans.append(Scan((self._algebra.load(rows, len(terms) - 1),), terms[:-1]))
            query = self._sure.query(rule)
            queries.append(query and query._replace(body=(*scans, *query.body)))
        for number, rows in zip(links, _fetch(self._algebra, queries), strict=True):
            for row in rows:
                self._ruled_out[number, row[:-1]].add(row[-1])

    def _domain(self, wants: tuple[Demand, ...]) -> Domain:
        if wants not in self._domains:
            ruled_out = set().union(*(self._ruled_out[demand] for demand in wants))
            if ruled_out:
                self._shortcuts.took("negative-filter")
            self._domains[wants] = self._domain_of(
                tuple(member for member in self.members if member not in ruled_out)
            )
        return self._domains[wants]

    def _domain_of(self, members: tuple[Any, ...]) -> Domain:
        if members not in self._by_members:
            self._by_members[members] = Domain(members, self.choice.how_many, self._features)
        return self._by_members[members]


def _fetch(algebra: Algebra, queries: list[Join | None]) -> list[list[Row]]:
    found = iter(algebra.fetch([query for query in queries if query]))
    return [next(found) if query else [] for query in queries]
