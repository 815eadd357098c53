"""What a program has to be told about literals, since no target can compute with them.

Each value has one spelling in the facts, so that a rule compares values as terms. A table for each data range
lists the literals in it, and three more put them in order.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence

from omqx.ir import Atom, Origin, Rule, Tables, Term
from omqx.model.ranges import OneValue, Range, leaves_of
from omqx.model.show import SHORT, shortened
from omqx.model.terms import Literal
from omqx.normal.form import Compared, Edge, Gap, Member, NormalForm
from omqx.normal.symbols import DataProperty, Own, Values
from omqx.rewrite.vocabulary import has_values, in_range
from omqx.rules.predicates import ABOVE, BELOW, CANONICAL, RANK, X
from omqx.values.canonical import canonical

# Where values are compared with each other, a witness in a range up to this size is spelled out.
FEW_VALUES = 64

_ORIGIN = Origin("the values that the rules spell")


def constants_in(rules: Iterable[Rule]) -> set[Literal]:
    return {
        t
        for rule in rules
        for atom in rule.head + rule.negated
        for t in atom.arguments
        if isinstance(t, Literal)
    }


def own_ranges(rules: list[Rule], ranges: Mapping[str, Values]) -> Iterator[Rule]:
    """The ranges of the values that the rules bring with them."""
    if not ranges:
        return
    from omqx.values import contains

    constants = sorted(constants_in(rules))
    for values in list(ranges.values()):
        if isinstance(values.range, OneValue):
            inside = [canonical(values.range.literal)]
        else:
            inside = [constant for constant in constants if contains(values.range, constant)]
        yield from (Rule((in_range(values, constant),), origin=_ORIGIN) for constant in inside)


def other_spellings(ranges: Mapping[str, Values]) -> Iterator[Rule]:
    """The facts do not know the query, so they may spell its values another way."""
    for values in ranges.values():
        if isinstance(values.range, OneValue) and values.range.literal.datatype:
            standard = Atom(CANONICAL, (X, canonical(values.range.literal)))
            yield Rule((in_range(values, X),), (standard,), origin=_ORIGIN)


def canonical_literals(
    literals: Iterable[Literal], constants: Callable[[], Collection[Literal]]
) -> dict[Literal, Literal]:
    """Keeps the spelling of the data, unless it has two for one value, or the program spells that value."""
    spellings: defaultdict[Literal, list[Literal]] = defaultdict(list)
    for literal in literals:
        if literal.datatype:
            spellings[canonical(literal)].append(literal)
    odd = {standard: spelled for standard, spelled in spellings.items() if spelled != [standard]}
    fixed = constants() if odd else ()
    return {
        literal: standard
        for standard, spelled in odd.items()
        for literal in spelled
        if literal != standard and (len(spelled) > 1 or standard in fixed)
    }


def with_canonical_literals(tables: Tables, spellings: Mapping[Literal, Literal]) -> Tables:
    def changed(rows: Sequence[tuple[Term, ...]]) -> list[tuple[Term, ...]]:
        return [(owner, spellings.get(v, v) if isinstance(v, Literal) else v) for owner, v in rows]

    return {name: changed(rows) if spellings and has_values(name) else rows for name, rows in tables.items()}


class RangeUses:
    """Which data properties are asked about which ranges. Values can pass within a group of them."""

    def __init__(self, form: NormalForm) -> None:
        self._groups: dict[str, set[str]] = {}
        # For each range that a rule can have in its body, properties whose values it is asked about.
        self.ranges: defaultdict[Values, set[str]] = defaultdict(set)
        self.compared: set[str] = set()
        for inclusion in form.inclusions:
            self._join([inclusion.sub.iri, inclusion.sup.iri])
        for clause in form.edge_clauses:
            self._join([role.iri for role in clause.roles + clause.then_roles])
        for axioms in (form.existentials, form.universals):
            for axiom in axioms:
                self._note(axiom.subject, axiom.role.iri)
                self._note(
                    axiom.filler.complement() if isinstance(axiom.filler, Values) else None, axiom.role.iri
                )
        for at_most in form.at_most_axioms:
            self._note(at_most.filler, at_most.role.iri)
        for rule in form.rules:
            iris: list[str] = [
                atom.role
                for atom in (rule.head, *rule.body)
                if isinstance(atom, Edge) and isinstance(atom.role, DataProperty)
            ]
            self._join(iris if isinstance(rule.head, Edge) else [])
            for atom in rule.body:
                if isinstance(atom, Member):
                    for iri in iris:
                        self._note(atom.concept, iri)
                elif isinstance(atom, Compared):
                    self.compared.update(iris)

    def _join(self, iris: list[str]) -> None:
        group = set().union(*(self._groups.get(iri, {iri}) for iri in iris if isinstance(iri, DataProperty)))
        self._groups.update(dict.fromkeys(group, group))

    def _note(self, concept: object, iri: str) -> None:
        if isinstance(concept, Values):
            self.ranges[concept].add(iri)

    def properties(self, iris: Iterable[str]) -> set[str]:
        """The user's properties that can pass a value to one of these."""
        return {other for iri in iris for other in self._groups.get(iri, {iri}) if not isinstance(other, Own)}


def range_table(values: Values, literals: Iterable[Literal], unknown: set[Literal]) -> Tables:
    """A literal of which omqx cannot tell is in neither a range nor its complement, and goes to `unknown`."""
    from omqx.values import contains

    verdicts = [(literal, contains(values.range, literal)) for literal in sorted(literals)]
    unknown.update(literal for literal, inside in verdicts if inside is None)
    return {in_range(values, X).predicate: [(literal,) for literal, inside in verdicts if inside]}


def may_hold_strings(values: Range) -> bool:
    from omqx.values import contains, strings_alike

    return contains(values, Literal("")) is not False or any(
        strings_alike(leaf) is None for leaf in leaves_of(values)
    )


def ranks(literals: Iterable[Literal]) -> Tables:
    """The order in n log n rows: v < w if a node of a search tree has v to its left and w to its right.

    A node is named by the least value to its right, so the rows stay true beside those for other literals.
    """
    from omqx.values import rank_key

    families: defaultdict[object, defaultdict[object, list[Literal]]] = defaultdict(lambda: defaultdict(list))
    for literal in sorted(literals):
        family, key = rank_key(literal) or (canonical(literal), 0)
        families[family][key].append(literal)
    tables: dict[str, list[tuple[Term, ...]]] = {RANK: [], BELOW: [], ABOVE: []}
    for equals in families.values():
        ordered = [equals[key] for key in sorted(equals)]  # type: ignore[type-var]
        for index, group in enumerate(ordered):
            tables[RANK] += [(literal, group[0]) for literal in group]
            low, high = 0, len(ordered)
            while high - low > 1:
                middle = (low + high) // 2
                node = ordered[middle][0]
                tables[BELOW if index < middle else ABOVE] += [(literal, node) for literal in group]
                low, high = (low, middle) if index < middle else (middle, high)
    return dict(tables)


def unknown_gap(literals: set[Literal]) -> Gap:
    return Gap(f"omqx cannot tell whether {shortened(SHORT.term(min(literals)))} is in a data range")
