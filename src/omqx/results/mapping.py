"""What `omqx map` prints."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from typing import TYPE_CHECKING, Any

from omqx.model.facts import Fact
from omqx.model.terms import RDF
from omqx.results.text import as_json, format_rows, one_line, rdf_term

if TYPE_CHECKING:
    from omqx.read.table.summary import TableSummary


def mapping_text(tables: Sequence[TableSummary]) -> str:
    return "\n".join(map("".join, map(_lines, tables)))


def _lines(table: TableSummary) -> Iterator[str]:
    if table.rows is None:
        yield one_line(f"{table.table}: left out, as {table.left_out}") + "\n"
        return
    about = f" of {table.about}" if table.about else ""
    yield one_line(f"{table.table}: {table.rows:,} {'row' if table.rows == 1 else 'rows'}{about}") + "\n"
    rows = [(column.column, column.gives or column.role, column.form, column.why) for column in table.columns]
    yield from (
        f"  {line}\n" for line in format_rows([("column", "gives", "as", "why"), *rows], "table").splitlines()
    )


def as_objects(tables: Sequence[TableSummary]) -> list[dict[str, Any]]:
    return [table._asdict() | {"columns": [column._asdict() for column in table.columns]} for table in tables]


def mapping_json(tables: Sequence[TableSummary], warnings: Sequence[str]) -> str:
    return as_json({"tables": as_objects(tables), "warnings": warnings}) + "\n"


def ntriples(facts: Iterable[Fact]) -> str:
    """Sorted, with each triple once."""
    triples = ((row[0], iri, row[1]) if row[1:] else (row[0], RDF + "type", iri) for iri, row in facts)
    return "".join(sorted({f"{' '.join(map(rdf_term, triple))} .\n" for triple in triples}))
