"""One rule as one SELECT, in the SQL that DuckDB and Spark share. The plan and the sql target both use it."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Callable, Sequence
from itertools import chain

from omqx.ir import Term, Var

# A table or a parenthesised SELECT with the columns c0, c1 and so on, and the terms that they must match.
FromItem = tuple[str, Sequence[Term]]

_CONTROL = re.compile(r"([\x00-\x1f\x7f-\x9f\u2028\u2029])")
# DuckDB limits the depth of an expression.
_PIECES = 100


def quoted(text: str) -> str:
    """A string constant for DuckDB. It stays text whatever it holds, and stays on one line."""
    parts = _CONTROL.split(text.replace("'", "''"))
    pieces = (f"chr({ord(part)})" if place % 2 else f"'{part}'" for place, part in enumerate(parts))
    return " || ".join(pieces) if len(parts) < _PIECES else f"decode(unhex('{text.encode().hex()}'))"


def names(width: int, prefix: str = "") -> str:
    """A table with no arguments has a column all the same."""
    return ", ".join(f"{prefix}c{index}" for index in range(width or 1))


def select(
    output: Sequence[Term],
    body: Sequence[FromItem],
    negated: Sequence[FromItem],
    unequal: Sequence[tuple[Term, Term]],
    constant: Callable[[Term], str],
    count: tuple[Var, int] | None = None,
    project: bool = True,
) -> str:
    """Rows may repeat. With `project`, a table sheds the columns that nothing else uses before it is joined.

    answer(X) :- r(X,Y), c(Y).      SELECT t0.c0 AS c0 FROM r t0, c t1 WHERE t1.c0 = t0.c1
    """
    uses = Counter(chain(output, *unequal, *(terms for _, terms in (*body, *negated)), count or ()))
    cells: dict[Term, str] = {}
    tables, conditions = [], []

    def cell(term: Term) -> str:
        return cells[term] if isinstance(term, Var) else constant(term)

    for number, (table, terms) in enumerate(body):
        used = [index for index, term in enumerate(terms) if not isinstance(term, Var) or uses[term] > 1]
        if project and len(body) > 1 and len(used) < len(terms):
            table = f"(SELECT DISTINCT {', '.join(f'c{i}' for i in used) or '1 AS c0'} FROM {table} s)"
        tables.append(f"{table} t{number}")
        for index in used:
            if isinstance(terms[index], Var) and terms[index] not in cells:
                cells[terms[index]] = f"t{number}.c{index}"
            else:
                conditions.append(f"t{number}.c{index} = {cell(terms[index])}")
    conditions += [f"{cell(left)} <> {cell(right)}" for left, right in unequal]
    conditions += [absent(table, list(map(cell, terms))) for table, terms in negated]
    shown = ", ".join(f"{cell(term)} AS c{index}" for index, term in enumerate(output))
    text = f"SELECT {shown or f'{constant(0)} AS c0'}"
    text += f" FROM {', '.join(tables)}" if tables else ""
    text += f" WHERE {' AND '.join(conditions)}" if conditions else ""
    if count:
        groups = ", ".join(cells[term] for term in dict.fromkeys(output) if isinstance(term, Var))
        text += f" GROUP BY {groups}" if groups else ""
        text += f" HAVING count(DISTINCT {cells[count[0]]}) >= {count[1]}"
    return text


def absent(table: str, cells: Sequence[str]) -> str:
    same = " AND ".join(f"n.c{index} = {cell}" for index, cell in enumerate(cells))
    return f"NOT EXISTS (SELECT 1 FROM {table} n{f' WHERE {same}' if same else ''})"
