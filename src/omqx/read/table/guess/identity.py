"""Which tables are about the same individuals, and the prefix that keeps the others apart.

Artist(id)   1, 2      artist1, artist2
Album(id)    1, 2, 3   album1, album2, album3
Genre(id)    101       101, since nothing else has that number
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import combinations

from omqx.errors import InputError
from omqx.graphs import components
from omqx.model.terms import local_name
from omqx.read.labels import folded
from omqx.read.table.guess.columns import listed
from omqx.read.table.guess.proposal import Context, Proposal
from omqx.read.table.guess.reference import Reference
from omqx.read.table.guess.references import key_meaning
from omqx.read.table.guess.sharing import Are, are_joined, unclear, verdict
from omqx.read.table.guess.spaces import KeySpace
from omqx.read.table.scan import ROW
from omqx.read.table.sheet import shown
from omqx.read.table.stated import KEY


class Identities:
    """`of_table` and `of_reference` give each column of names its space. One with none has plain names."""

    def __init__(self, context: Context, references: Sequence[Reference]) -> None:
        self._context, self._outline = context, context.titles.outline
        self.of_table = {p: self._space(p) for p in context.proposals if not p.topic.property}
        self.of_reference: dict[Reference, KeySpace] = {}
        self._spaces = list(self.of_table.values())
        self._joined: dict[KeySpace, list[KeySpace]] = {space: [] for space in self._spaces}
        self._attach(references)
        self._join_related()
        self._name(self._compare())
        for reference in references:
            self._settle(reference)

    def _space(self, proposal: Proposal) -> KeySpace:
        prefix = key_meaning(proposal).prefix
        return KeySpace(
            self._context, set(proposal.topic.classes), proposal, [], prefix or "", prefix is not None
        )

    def _join(self, first: KeySpace, second: KeySpace) -> None:
        self._joined[first].append(second)
        self._joined[second].append(first)

    def _groups(self) -> dict[KeySpace, list[KeySpace]]:
        ordered = (sorted(group, key=self._spaces.index) for group in components(self._joined))
        return {space: group for group in ordered for space in group}

    def _attach(self, references: Sequence[Reference]) -> None:
        """A key that refers to another table's joins the two. Cells of a class with no table get a space."""
        without_table: dict[object, KeySpace] = {}
        for reference in references:
            own = self.of_table.get(reference.proposal) if reference.meaning.iri == KEY else None
            targets = [self.of_table[table] for table in reference.tables]
            if own and targets and not reference.via:
                self._join(own, targets[0])
            elif own:
                self._spaces.remove(own)
            elif len(targets) == 1 and not reference.via:
                targets[0].references.append(reference)
            elif not targets and reference.meaning.prefix is None and (label := self._label(reference)):
                if label not in without_table:
                    space = without_table[label] = KeySpace(self._context, set(label), None)
                    self._spaces.append(space)
                    self._joined[space] = []
                without_table[label].references.append(reference)
                self.of_reference[reference] = without_table[label]
        self._joined = {
            space: [s for s in self._joined[space] if s in self._spaces] for space in self._spaces
        }

    @staticmethod
    def _label(reference: Reference) -> frozenset[str]:
        """A foreign key to a table that is not read still says that its cells are not those of others."""
        if not reference.classes and reference.certain and reference.meaning.iri != KEY:
            return frozenset([reference.meaning.iri])
        return frozenset(reference.classes)

    def _join_related(self) -> None:
        for first, second in combinations([space for space in self._spaces if not space.stated], 2):
            if second not in self._joined[first] and are_joined(first, second):
                self._join(first, second)

    def _compare(self) -> list[tuple[KeySpace, KeySpace]]:
        """The pairs that must be kept apart. Others that share a key are joined."""
        groups, found = self._groups(), []
        free = [s for s in self._spaces if not s.stated and all(column.is_single for _, column in s.columns)]
        for first, second in combinations([s for s in free if not any(o.stated for o in groups[s])], 2):
            if second not in groups[first] and (decided := verdict(first, second)):
                found.append((first, second, *decided))
        apart = [(first, second) for first, second, are, _ in found if are is Are.APART]
        # If two tables are apart, so are those that are known to be about the same things as they.
        split = {(a, b) for x, y in apart for p, q in ((x, y), (y, x)) for a in groups[p] for b in groups[q]}
        for first, second, are, key in found:
            if are is Are.UNCLEAR and (first, second) not in split:
                raise unclear(first, second, key)
        for first, second, are, key in found:
            if are is Are.SAME and (first, second) not in split:
                self._join(first, second)
                groups = self._groups()
                if any(b in groups[a] for a, b in apart):
                    raise unclear(first, second, key)
        return apart

    def _name(self, apart: list[tuple[KeySpace, KeySpace]]) -> None:
        """Gives a prefix to each group that met another, and to each whose keys are no single column."""
        met = {first: second for pair in reversed(apart) for first, second in (pair, pair[::-1])}
        taken = {space.prefix for space in self._spaces}
        for space, group in sorted(self._groups().items(), key=lambda item: self._spaces.index(item[0])):
            if space is not group[0]:
                continue
            other = next((met[member] for member in group if member in met), None)
            is_plain = all(column.is_single for member in group for _, column in member.columns)
            prefix = next((member.prefix for member in group if member.stated), None)
            is_stated = prefix is not None
            if prefix is None and (other or not is_plain):
                prefix = next(word for word in _prefixes(self._top(group)) if word not in taken)
                taken.add(prefix)
            for member in group:
                if not member.stated:
                    member.prefix, member.stated, member.met = prefix or "", is_stated, other

    def _top(self, group: list[KeySpace]) -> KeySpace:
        """The one whose class the others are below."""
        return max(
            group, key=lambda space: sum(bool(space.classes & self._outline.above(o.classes)) for o in group)
        )

    def _settle(self, reference: Reference) -> None:
        """Finds the space of a column that refers to tables, or of which nothing is known."""
        if reference in self.of_reference or reference.via or reference.meaning.prefix is not None:
            return
        spaces = [self.of_table[table] for table in reference.tables]
        if not spaces:
            spaces = self._by_cells(reference)
            if not spaces[1:]:
                self._check_no_loop(reference)
        elif len({space.prefix for space in spaces}) > 1:
            spaces = _having_cells(reference, spaces) or (spaces if reference.column.is_numbers else [])
        elif spaces[0].prefix and not (reference.certain or reference.column.is_numbers):
            spaces = _having_cells(reference, spaces)  # Words that are no key are names as they stand.
        if len({space.prefix for space in spaces}) > 1:
            raise reference.unclear([space.name for space in spaces], may_be_none=not reference.tables)
        if spaces:
            self.of_reference[reference] = spaces[0]

    def _by_cells(self, reference: Reference) -> list[KeySpace]:
        """A prefix that the user stated for one table does not draw cells that another has without one."""
        spaces = [space for space in self._spaces if space.table and space.table.key.is_single]
        if not any(space.prefix for space in spaces):
            return []
        reference.why, spaces = "by its cells", _having_cells(reference, spaces)
        if all(space.stated or not space.prefix for space in spaces):
            return [space for space in spaces if not space.prefix] or spaces
        return spaces

    def _check_no_loop(self, reference: Reference) -> None:
        """With nothing known of a column, its 1 is the row 1. That is in doubt if row 1 has it."""
        proposal, own = reference.proposal, self.of_table.get(reference.proposal)
        if not own or own.stated or reference.column is proposal.key or not proposal.key.is_single:
            return
        if not (reference.column.is_numbers and own.counts_from_one):
            return
        pairs = proposal.table.scan.pairs(proposal.key.indexes, reference.column.indexes)
        if loop := next((key for key, cell in pairs if key == cell), None):
            word = folded(local_name(reference.meaning.iri))
            raise InputError(
                f"it is not clear whether {shown([loop])} in column {listed([reference.column])} is the row "
                f"{loop} of this table, which would refer to itself",
                proposal.table.position,
                f"pass {reference.option(f'via {proposal.name}')} if it is, "
                f"or {reference.option(f'as {word}*')} if not",
            )


def _having_cells(reference: Reference, spaces: Sequence[KeySpace]) -> list[KeySpace]:
    return [space for space in spaces if space.table and reference.shared(space.table, space.table.key)]


def _prefixes(space: KeySpace) -> Iterator[str]:
    word, end = space.word, ""
    if space.table and not space.table.key.is_single:
        word, end = word.rstrip("_"), "_row" if space.table.key.indexes == ROW else "_"
    yield word + end
    for number in range(2, 10**6):
        yield f"{word.rstrip('_')}-{number}{end or '_'}"
