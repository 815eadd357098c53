"""What all large files have in common, once SQL can give their rows."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from functools import cached_property
from typing import TYPE_CHECKING, Any, cast

from omqx.database.selects import quoted
from omqx.database.terms import SURROGATE, decoded, encoded
from omqx.model.bulk import CLASS, ROLE, FactGroup
from omqx.model.facts import Fact, Facts
from omqx.model.terms import Constant

if TYPE_CHECKING:
    from omqx.database.base import Row
    from omqx.database.duck import DuckDatabase

_FEW_NAMES = 8
_SAME_ROW = "f.p = g.p AND f.s = g.s AND f.o IS NOT DISTINCT FROM g.o AND f.k = g.k"


class StoredRows(ABC):
    """A `model.bulk.Bulk`, but for `select`."""

    def __init__(self, database: DuckDatabase) -> None:
        self.database = database
        self.counts: dict[FactGroup, int] = {}
        self.has_blanks = False

    @abstractmethod
    def select(self, groups: Mapping[FactGroup, int]) -> str: ...

    def _take_about(self, names: Collection[str]) -> Facts:
        """Only RDF has rows that may turn out to be no facts, by what they are about."""
        return Facts()

    def take(self, groups: Collection[FactGroup] = (), about: Collection[str] = ()) -> Facts:
        taken = self._facts([group for group in groups if group in self.counts])
        for group in groups:
            self.counts.pop(group, None)
        return Facts.union([taken, self._take_about(about)]) if about and self.counts else taken

    def annotations(self, group: FactGroup) -> Sequence[tuple[str, Constant]]:
        return _LazyRows(self, group, self.counts.pop(group))

    def facts(self) -> Facts:
        return self._facts(list(self.counts))

    def _facts(self, groups: list[FactGroup]) -> Facts:
        if not groups:
            return Facts()
        select = self.select(_numbered(groups))
        return as_facts(self.database.fetch(f"SELECT p, s, o, k FROM ({select}) ORDER BY ALL"), groups)

    def select_with_lines(self, groups: Mapping[FactGroup, int]) -> str:
        """As `select`, with the line `n` of each row, or NULL."""
        return f"SELECT *, NULL AS n FROM ({self.select(groups)})"

    def _uploaded(self, facts: Facts, groups: Sequence[FactGroup]) -> str:
        """A new table with the facts of these groups, as `select` gives them."""
        rows = [
            (number, row, None, "") if group.shape == CLASS else (number, row[0], *encoded(row[1]))
            for number, group in enumerate(groups)
            for row in facts.rows(group)
        ]
        rows = [row for row in rows if not SURROGATE.search(row[1])]
        table, names = self.database.fresh("known"), ("p INTEGER", "s VARCHAR", "o VARCHAR", "k VARCHAR")
        self.database.upload_columns(table, {name: [row[i] for row in rows] for i, name in enumerate(names)})
        return table

    def new_counts(self, known: Facts) -> dict[FactGroup, int]:
        groups, database = list(self.counts), self.database
        if not groups:
            return {}
        table, select = self._uploaded(known, groups), self.select(_numbered(groups))
        counts = database.fetch(f"SELECT p, count(*) FROM (({select}) EXCEPT FROM {table}) GROUP BY p")
        database.drop(table)
        return {groups[number]: size for number, size in counts}

    def places(self, wanted: Facts) -> list[tuple[Fact, int | None]]:
        groups = [group for group in self.counts if wanted.rows(group)]
        if not groups:
            return []
        table, select = self._uploaded(wanted, groups), self.select_with_lines(_numbered(groups))
        rows = self.database.fetch(
            f"SELECT p, s, o, k, n FROM ({select}) f SEMI JOIN {table} g ON {_SAME_ROW}"
        )
        self.database.drop(table)
        return [
            (Fact(groups[p].iri, (s,) if o is None else (s, cast(Constant, decoded(o, k)))), line)
            for p, s, o, k, line in rows
        ]

    def without(self, gone: Facts) -> StoredRows:
        selects = {group: self.select({group: 0}) for group in self.counts}
        counts = dict(self.counts)
        for group in [group for group in self.counts if gone.rows(group)]:
            table = self._uploaded(gone, [group])
            selects[group] = f"SELECT * FROM ({selects[group]}) f ANTI JOIN {table} g ON {_SAME_ROW}"
            counts[group] = self.database.fetch(f"SELECT count(*) FROM ({selects[group]})")[0][0]
        return self if counts == self.counts else _View(self, selects, counts)

    def renamed(self, names: Mapping[str, str]) -> StoredRows:
        groups = {group._replace(iri=names[group.iri]): group for group in self.counts if group.iri in names}
        selects = {new: self.select({old: 0}) for new, old in groups.items()}
        return _View(self, selects, {new: self.counts[old] for new, old in groups.items()})

    def _individuals(self) -> str:
        rows = self.select(dict.fromkeys(self.counts, 0))
        return f"SELECT s FROM ({rows}) UNION ALL SELECT o FROM ({rows}) WHERE k = '' AND o IS NOT NULL"

    def _candidates(self) -> str:
        """SQL for every individual, and perhaps for more, if that is quicker."""
        return self._individuals()

    def terms(self, groups: Collection[FactGroup]) -> str:
        rows = self.select(dict.fromkeys(groups, 0))
        if all(group.shape == CLASS for group in groups):
            return f"SELECT s AS text, '' AS kind FROM ({rows})"
        pairs = f"SELECT unnest([s, o]) AS text, unnest(['', k]) AS kind FROM ({rows})"
        return f"SELECT text, kind FROM ({pairs}) WHERE text IS NOT NULL"

    def local_names(self, condition: str = "true") -> str:
        """SQL for each candidate `s` and the `name` that `read.names` finds it by."""
        local = "regexp_extract(s, '[^#/:]*$')"
        plain = f"coalesce(CASE WHEN contains(s, '%') THEN try(url_decode({local})) END, {local})"
        return (
            f"SELECT s, nfc_normalize({plain}) AS name "
            f"FROM (SELECT DISTINCT s FROM ({self._candidates()}) WHERE {condition})"
        )

    def individuals(self, called: Collection[str] | None = None) -> set[str]:
        if not self.counts:
            return set()
        if called is None:
            return {row[0] for row in self.database.fetch(f"SELECT DISTINCT s FROM ({self._individuals()})")}
        called, condition = [name for name in called if not SURROGATE.search(name)], "true"
        if len(called) <= _FEW_NAMES and all(map(str.isascii, called)):  # Spares most rows the dear test.
            condition = " OR ".join(["contains(s, '%')", *(f"suffix(s, {quoted(name)})" for name in called)])
        found = (
            f"SELECT s FROM ({self.local_names(condition)}) WHERE s IN (FROM wanted) OR name IN (FROM wanted)"
        )
        if self._candidates() != self._individuals():
            found += f" INTERSECT ({self._individuals()})"
        rows = self.database.execute(f"WITH wanted AS (SELECT unnest(CAST(? AS VARCHAR[]))) {found}", called)
        return {row[0] for row in rows}

    def mentions(self, iri: str) -> bool:
        if not self.counts or SURROGATE.search(iri):
            return False
        return bool(
            self.database.fetch(f"SELECT 1 FROM ({self._individuals()}) WHERE s = {quoted(iri)} LIMIT 1")
        )

    def id_spaces(self, namespace: str) -> set[str]:
        if not self.counts:
            return set()
        space = f"regexp_extract(substr(s, {len(namespace) + 1}), '^(.*)_', 1)"
        select = f"SELECT DISTINCT {space} FROM ({self._individuals()}) WHERE prefix(s, {quoted(namespace)})"
        return {row[0] for row in self.database.fetch(select)}


class _View(StoredRows):
    """Some rows of a file. Each of `selects` gives those of one group."""

    def __init__(
        self, file: StoredRows, selects: Mapping[FactGroup, str], counts: Mapping[FactGroup, int]
    ) -> None:
        super().__init__(file.database)
        self._selects, self.has_blanks = selects, file.has_blanks
        self.counts = {group: size for group, size in counts.items() if size}

    def select(self, groups: Mapping[FactGroup, int]) -> str:
        return " UNION ALL ".join(
            f"SELECT {p} AS p, s, o, k FROM ({self._selects[g]})" for g, p in groups.items()
        )


def _numbered(groups: Sequence[FactGroup]) -> dict[FactGroup, int]:
    return {group: number for number, group in enumerate(groups)}


def as_facts(rows: Iterable[Row], groups: Mapping[int, FactGroup] | Sequence[FactGroup]) -> Facts:
    """Each row starts with the number of its group, and goes on as in `Bulk.select`."""
    facts = Facts()
    for number, subject, target, kind in rows:
        shape, iri = groups[number]
        if shape == CLASS:
            facts.classes[iri].append(subject)
        elif shape == ROLE:
            facts.roles[iri].append((subject, target))
        else:
            value: Any = decoded(target, kind)
            facts.values[iri].append((subject, value))
    return facts


class _LazyRows(Sequence[tuple[str, Constant]]):
    def __init__(self, file: StoredRows, group: FactGroup, size: int) -> None:
        self._file, self._group, self._size = file, group, size

    @cached_property
    def _rows(self) -> list[tuple[str, Any]]:
        select = f"SELECT s, o, k FROM ({self._file.select({self._group: 0})}) ORDER BY ALL"
        return [(subject, decoded(text, kind)) for subject, text, kind in self._file.database.fetch(select)]

    def __len__(self) -> int:
        return self._size

    def __iter__(self) -> Iterator[tuple[str, Constant]]:
        return iter(self._rows)

    def __getitem__(self, index: Any) -> Any:
        return self._rows[index]
