"""Numbers for terms.

In the database a term is a text and a kind. The kind is "" for an individual, "#" for an integer of the
program, and `language@datatype` for a literal. Its number is a hash of the two, so numbering a table needs
no join. The hash is never trusted: every term is entered in a dictionary, and one whose hash is taken
gets a spare number. Hashes are negative and spare numbers above 2^62, which leaves the rest to plans.
"""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING

from omqx.ir import Term
from omqx.model.terms import Literal
from omqx.runtime import progress

if TYPE_CHECKING:
    from omqx.database.duck import DuckDatabase

# DuckDB's hash of a string takes eight bytes at a time, and about 1% of LUBM's names collide under it.
# Hashing the text again, shifted against those blocks, ends that.
HASH = "(-1 - CAST(hash({text}, {kind} || '.' || {text}) >> 1 AS BIGINT))"
_FIRST_SPARE = 2**62

# Python's strings may hold half a surrogate pair, which UTF-8 cannot. Such a term is stored escaped.
SURROGATE = re.compile("[\ud800-\udfff]")
_ESCAPED = "\x01"


def encoded(term: Term) -> tuple[str, str]:
    if isinstance(term, Literal):
        text, kind = term.lexical, f"{term.language}@{term.datatype}"
    else:
        text, kind = str(term), "" if isinstance(term, str) else "#"
    if (text.isascii() and kind.isascii()) or not SURROGATE.search(text + kind):
        return text, kind
    return text.encode("unicode_escape").decode(), _ESCAPED + kind.encode("unicode_escape").decode()


def decoded(text: str, kind: str) -> Term:
    if not kind:
        return text
    if kind[0] == _ESCAPED:
        return decoded(text.encode().decode("unicode_escape"), kind[1:].encode().decode("unicode_escape"))
    if kind == "#":
        return int(text)
    language, _, datatype = kind.partition("@")
    return Literal(text, datatype, language)


class Dictionary:
    """`table` has the columns id, text and kind, and a row for each term that has a number."""

    def __init__(self, database: DuckDatabase) -> None:
        self._database = database
        self.table, self._spare = database.fresh("terms"), database.fresh("spare")
        for table in (self.table, self._spare):
            database.execute(f"CREATE TABLE {table} (id BIGINT, text VARCHAR, kind VARCHAR)")
        self._size = self._spares = 0
        self._ids: dict[Term, int] = {}

    def id_of(self, text: str, kind: str) -> str:
        """SQL for the number of a term that has been entered. The columns must be qualified."""
        hashed = HASH.format(text=text, kind=kind)
        if not self._spares:
            return hashed
        spare = f"SELECT x.id FROM {self._spare} x WHERE x.text = {text} AND x.kind = {kind}"
        return f"coalesce(({spare}), {hashed})"

    def enter(self, selects: Sequence[str]) -> None:
        """Each has the columns text and kind, with any repeats."""
        if len(selects) == 1:
            return self._enter(selects[0])
        database, found = self._database, self._database.fresh("terms")
        try:
            database.execute(f"CREATE TABLE {found} (text VARCHAR, kind VARCHAR)")
            for done, select in enumerate(selects):
                progress.report("collecting the names", done, len(selects))
                database.append(found, f"SELECT DISTINCT text, kind FROM ({select})")
            return self._enter(f"SELECT * FROM {found}")
        finally:
            database.drop(found)

    def _enter(self, select: str) -> None:
        database, new = self._database, self._database.fresh("terms")
        hashed = HASH.format(text="text", kind="kind")
        terms = f"SELECT {hashed} AS id, text, kind FROM (SELECT DISTINCT text, kind FROM ({select}))"
        if self._spares:
            terms += f" ANTI JOIN {self._spare} USING (text, kind)"
        try:
            added = database.create(new, terms)
            if self._size:  # The numbers go first, which spares reading the text of a large dictionary.
                alike = f"SELECT * FROM {self.table} WHERE id IN (SELECT id FROM {new})"
                added = database.create(
                    new, f"SELECT * FROM {new} ANTI JOIN ({alike}) USING (id, text, kind)"
                )
            if added:
                self._give_spares(new)
                if self._size:
                    database.append(self.table, f"SELECT * FROM {new}")
                else:
                    database.execute(f"DROP TABLE {self.table}; ALTER TABLE {new} RENAME TO {self.table}")
                self._size += added
        finally:
            database.drop(new)

    def _give_spares(self, new: str) -> None:
        database = self._database
        taken = f"SELECT id FROM {new} GROUP BY id HAVING count(*) > 1"
        if self._size:
            taken += f" UNION ALL SELECT id FROM {new} SEMI JOIN {self.table} USING (id)"
        number = f"{_FIRST_SPARE + self._spares} + row_number() OVER ()"
        spare = f"SELECT {number}, text, kind FROM {new} WHERE id IN ({taken})"
        if added := database.append(self._spare, spare):
            self._spares += added
            database.execute(
                f"UPDATE {new} n SET id = x.id FROM {self._spare} x WHERE x.text = n.text AND x.kind = n.kind"
            )

    def ids(self, terms: Iterable[Term]) -> list[int]:
        """Enters those that are new."""
        terms = list(terms)
        if new := [term for term in dict.fromkeys(terms) if term not in self._ids]:
            database, table = self._database, self._database.fresh("asked")
            texts, kinds = zip(*map(encoded, new), strict=True)
            try:
                columns = {"n BIGINT": range(len(new)), "text VARCHAR": texts, "kind VARCHAR": kinds}
                database.upload_columns(table, dict(columns))
                self._enter(f"SELECT text, kind FROM {table}")
                found = database.fetch(f"SELECT {self.id_of('t.text', 't.kind')} FROM {table} t ORDER BY n")
            finally:
                database.drop(table)
            self._ids.update(zip(new, (row[0] for row in found), strict=True))
        return list(map(self._ids.__getitem__, terms))

    def terms(self, ids: Iterable[int]) -> list[Term]:
        ids = list(ids)
        database, table = self._database, self._database.fresh("asked")
        try:
            database.upload_columns(table, {"id BIGINT": ids})
            rows = database.fetch(f"SELECT id, text, kind FROM {self.table} SEMI JOIN {table} USING (id)")
        finally:
            database.drop(table)
        found = {number: decoded(text, kind) for number, text, kind in rows}
        return list(map(found.__getitem__, ids))
