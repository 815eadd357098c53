"""The logical tables of a mapping: a sheet by its name, or the result of a query."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Sequence
from typing import TYPE_CHECKING

from omqx.errors import InputError, Position
from omqx.model.document import Document
from omqx.read.table import POSTGRESQL, SQL
from omqx.read.table.r2rml.parse import Frame, LogicalTable
from omqx.read.table.sheet import Row, Schema, Sheet, trimmed
from omqx.read.table.sources import stem
from omqx.read.table.table import DataTable
from omqx.runtime.deadline import Deadline

if TYPE_CHECKING:
    from omqx.read.table import SQL
from omqx.read.table.sources.postgres import Postgres

_IDENTIFIER = r'"(?:[^"]|"")+"|`[^`]+`|[^."`]+'


def matching(written: str, names: Sequence[str], folds: bool) -> list[str]:
    """The names that an SQL identifier can mean. One in quotes means only itself.

    Where the database `folds` others to lower case, as PostgreSQL does, they mean only that.
    """
    if len(written) > 2 and written[0] == written[-1] and written[0] in '"`':
        return [name for name in names if name == written[1:-1].replace('""', '"')]
    if folds:
        return [name for name in names if name == written.lower()]
    return [name for name in names if name == written] or [n for n in names if n.lower() == written.lower()]


def column_names(titles: Row, width: int) -> list[str]:
    """A column that has no title, or shares it with another, goes by its number."""
    uses = Counter(title.lower() for title in titles)
    padded = [*titles, *[""] * (width - len(titles))]
    return [title if title and uses[title.lower()] == 1 else str(n) for n, title in enumerate(padded, 1)]


def table_name(sheet: Sheet) -> tuple[str, ...]:
    """What a mapping calls the sheet: its name, after its schema's if that is needed."""
    name = next(iter(sheet.names), sheet.place)
    if sheet.schema and sheet.schema.qualifier:
        name = next(n for n in sheet.names if "." in n).removeprefix(f"{sheet.schema.qualifier}.")
        return (name,) if sheet.schema.visible else (sheet.schema.qualifier, name)
    return (name,)


class LogicalTables:
    """`queries` has a document for each query that was run. `header` is False if `--no-header` was given."""

    def __init__(
        self,
        sheets: Sequence[tuple[Sheet, Document]],
        servers: Sequence[Postgres],
        frames: dict[str, Frame],
        header: bool | None,
        deadline: Deadline,
    ) -> None:
        self._sheets, self._servers, self._frames, self._deadline = sheets, servers, frames, deadline
        self._usual = Frame(header=header is not False)
        self._tables: dict[object, DataTable] = {}
        self.queries: list[Document] = []

    def tables(self, logical: LogicalTable, position: Position) -> list[DataTable]:
        """Several files may have one name. Those with the same columns are parts of one table."""
        if logical.query is not None:
            if logical not in self._tables:
                self._tables[logical] = self._result(logical.query, position)
            return [self._tables[logical]]
        found = self._called((logical.name or "").strip())
        if not found:
            known = sorted({".".join(table_name(sheet)) for sheet, _ in self._sheets})
            hint = (
                f"the tables are {', '.join(known[:12])}{', …' if known[12:] else ''}"
                if known
                else "pass --data"
            )
            raise InputError(f"no table is called {logical.name}", position, hint)
        return self._grouped(found)

    def _called(self, written: str) -> list[tuple[Sheet, Document]]:
        parts = re.findall(_IDENTIFIER, written)

        def is_meant(sheet: Sheet) -> bool:
            name, folds = table_name(sheet), sheet.syntax == POSTGRESQL
            if sheet.schema and sheet.schema.qualifier:
                full = (sheet.schema.qualifier, name[-1]) if parts[1:] else name
                return len(parts[-2:]) == len(full) and all(map(matching, parts[-2:], zip(full), [folds] * 2))
            files = (stem(sheet.file), sheet.file, sheet.file.rpartition("/")[2]) if sheet.whole_file else ()
            return bool(matching(written, (*sheet.names, *files), folds))

        found = [pair for pair in self._sheets if is_meant(pair[0])]
        exact = [pair for pair in found if table_name(pair[0]) == (written,)]
        return exact or found

    def _grouped(self, sheets: Sequence[tuple[Sheet, Document]]) -> list[DataTable]:
        groups: dict[tuple[Row, Frame, Row], list[tuple[Sheet, int, Document]]] = {}
        for sheet, document in sheets:
            frame = self._frames.get(
                table_name(sheet)[-1], Frame(header=False) if sheet.bare else self._usual
            )
            frame = frame._replace(skip=0, header=True) if sheet.titled else frame
            top = sheet.rows[frame.skip] if sheet.rows[frame.skip :] else []
            titles = top if sheet.schema else column_names(trimmed(top) if frame.header else [], len(top))
            start = min(frame.skip + frame.header, len(sheet.rows))
            groups.setdefault((tuple(titles), frame, sheet.datatypes), []).append((sheet, start, document))
        tables = []
        for (titles, frame, _), parts in groups.items():
            table = DataTable(parts, titles, len(titles), (lambda _: False) if frame.footer else None)
            tables.append(self._tables.setdefault(tuple(sheet for sheet, _, _ in parts), table))
        return tables

    def _result(self, query: str, position: Position) -> DataTable:
        if self._servers[1:]:
            raise InputError("a query can run on only one server, and --data names several", position)
        by_name: dict[tuple[str, ...], list[tuple[Sheet, Document]]] = {}
        for sheet, document in self._sheets:
            if table_name(sheet)[-1].replace('"', '""').lower() in query.lower():
                by_name.setdefault(table_name(sheet), []).append((sheet, document))
        syntaxes = {sheet.syntax for sheets in by_name.values() for sheet, _ in sheets}
        if self._servers and (POSTGRESQL in syntaxes or not syntaxes):
            sheet = self._servers[0].query(query, position.file, "", Schema())
        else:
            from omqx.read.table.r2rml.sandbox import query_sheet

            tables = {name: self._grouped(sheets) for name, sheets in by_name.items()}
            sheet = query_sheet(query, tables, position.file, self._deadline)
        titles = sheet.rows[0]
        if twice := [title for title, count in Counter(titles).items() if count > 1]:
            raise InputError(f"invalid R2RML: the query has two columns called {twice[0]}", position)
        self.queries.append(Document(sheet.place, SQL))
        return DataTable([(sheet, 1, self.queries[-1])], titles, len(titles), None)
