"""The facts of large files, by the predicates of the program: `rewrite.tables.tabulate` in SQL."""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection, Iterator, Mapping, Sequence
from typing import TYPE_CHECKING

from omqx.model.bulk import CLASS, ROLE, Bulk, FactGroup
from omqx.model.concepts import Name
from omqx.rewrite.vocabulary import Vocabulary
from omqx.rules.predicates import BLANK, NAMED, OCCURS_IN

if TYPE_CHECKING:
    from omqx.database.duck import DuckDatabase

_FILES, _ROWS = 16, 200_000
_IS_BLANK = "starts_with(s, '_:')"


class LargeFiles:
    """`aliases` maps each name that is not a representative to the one that is."""

    def __init__(
        self,
        database: DuckDatabase,
        files: Sequence[Bulk],
        aliases: Mapping[str, str],
        vocabulary: Vocabulary,
    ) -> None:
        self._files = [file for file in files if file.counts]
        self._groups: dict[str, FactGroup] = {}
        self.sizes: Counter[str] = Counter()
        for file in self._files:
            for group, size in file.counts.items():
                predicate = _predicate(group, vocabulary)
                self._groups[predicate] = group
                self.sizes[predicate] += size
        self._aliases = database.fresh("aliases") if aliases else None
        if self._aliases:
            database.upload_columns(
                self._aliases, {"name VARCHAR": list(aliases), "first VARCHAR": list(aliases.values())}
            )
        self._numbers = {group: number for number, group in enumerate(self._groups.values())}
        self._iris = database.fresh("iris")
        self._count_individuals(database)

    def _count_individuals(self, database: DuckDatabase) -> None:
        """A table is listed only if it has a row, so with blank nodes about, they are counted."""
        named, blank = self.sizes.total(), 0
        if any(file.has_blanks for file in self._files):
            counts = f"count(*) FILTER (NOT {_IS_BLANK}), count(*) FILTER ({_IS_BLANK})"
            selects = (f"SELECT {counts} FROM ({self._mentions(files)})" for files in self._batches([NAMED]))
            named, blank = map(sum, zip(*(database.fetch(select)[0] for select in selects), strict=True))
            iris = [group.iri for group in self._numbers]
            database.upload_columns(self._iris, {"p INTEGER": range(len(iris)), "iri VARCHAR": iris})
        self.sizes += Counter({NAMED: named, BLANK: blank, OCCURS_IN: blank})

    def arity(self, predicate: str) -> int:
        if predicate in self._groups:
            return 1 if self._groups[predicate].shape == CLASS else 2
        return 2 if predicate == OCCURS_IN else 1

    def _batches(self, predicates: Collection[str]) -> Iterator[list[Bulk]]:
        """DuckDB keeps the buffers of all the scans in a statement to its end, so each gets only a few."""
        groups = {self._groups.get(predicate) for predicate in predicates}
        batch: list[Bulk] = []
        for file in self._files:
            if None in groups or not groups.isdisjoint(file.counts):
                batch.append(file)
            if len(batch) == _FILES or sum(sum(file.counts.values()) for file in batch) > _ROWS:
                yield batch
                batch = []
        yield from [batch] * bool(batch)

    def selects(self, numbers: Mapping[str, int]) -> Iterator[str]:
        """Together as `Bulk.select`, for predicates that are in `sizes`."""
        return (self._select(numbers, files) for files in self._batches(numbers))

    def terms(self, predicates: Collection[str]) -> Iterator[str]:
        """Together as `Bulk.terms`."""
        groups = {self._groups[predicate] for predicate in predicates if predicate in self._groups}
        special = {predicate: 0 for predicate in predicates if predicate not in self._groups}
        for files in self._batches(predicates):
            wanted = (
                (file, file.counts.keys() if special else groups & file.counts.keys()) for file in files
            )
            yield " UNION ALL ".join(f"({file.terms(own)})" for file, own in wanted)
        if OCCURS_IN in special:
            yield f"SELECT iri AS text, '' AS kind FROM {self._iris}"
        if self._aliases:
            yield f"SELECT first AS text, '' AS kind FROM {self._aliases}"

    def _select(self, numbers: Mapping[str, int], files: list[Bulk]) -> str:
        groups = {self._groups[p]: number for p, number in numbers.items() if p in self._groups}
        parts = [rows] if (rows := self._merged(groups, files)) else []
        special = {
            NAMED: f"s, NULL AS o, '' AS k FROM (SELECT DISTINCT s FROM ({{}}) WHERE NOT {_IS_BLANK})",
            BLANK: f"s, NULL AS o, '' AS k FROM ({{}}) WHERE {_IS_BLANK}",
            OCCURS_IN: f"s, iri AS o, '' AS k FROM ({{}}) JOIN {self._iris} USING (p) WHERE {_IS_BLANK}",
        }
        for name in special.keys() & numbers.keys():
            parts.append(f"SELECT {numbers[name]} AS p, {special[name].format(self._mentions(files))}")
        return f"SELECT p, s, CAST(o AS VARCHAR) AS o, k FROM ({' UNION ALL '.join(parts)})"

    def _mentions(self, files: list[Bulk]) -> str:
        """Each occurrence `s` of an individual, in a fact of the group with the number `p`."""
        subjects = f"SELECT p, s FROM ({self._merged(self._numbers, files)})"
        edges = self._merged({group: n for group, n in self._numbers.items() if group.shape == ROLE}, files)
        return f"{subjects} UNION ALL SELECT p, o FROM ({edges})" if edges else subjects

    def _merged(self, groups: Mapping[FactGroup, int], files: list[Bulk]) -> str:
        """Empty if the files have none of the groups."""
        owned = ((file, {g: n for g, n in groups.items() if g in file.counts}) for file in files)
        rows = " UNION ALL ".join(f"SELECT p, s, o, k FROM ({f.select(own)})" for f, own in owned if own)
        if not (rows and self._aliases):
            return rows
        return (
            "SELECT p, coalesce(a.first, s) AS s, CASE k WHEN '' THEN coalesce(b.first, o) ELSE o END AS o, "
            f"k FROM ({rows}) LEFT JOIN {self._aliases} a ON a.name = s "
            f"LEFT JOIN {self._aliases} b ON b.name = o"
        )


def _predicate(group: FactGroup, vocabulary: Vocabulary) -> str:
    if group.shape == CLASS:
        return vocabulary.concept(Name(group.iri))
    return vocabulary.role(group.iri) if group.shape == ROLE else vocabulary.data_property(group.iri)
