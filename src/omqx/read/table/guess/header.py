"""Where the data of a table starts: below a title, below a header, or at the top."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

from omqx.errors import InputError
from omqx.read.labels import folded
from omqx.read.names import BARE, Names
from omqx.read.table.sheet import Sheet, shown, trimmed
from omqx.read.table.titles import TOTALS, Titles, is_index

# How far down a header may be.
TOP_ROWS = 30

_HOW_TO_SAY = "pass --header if every table starts with one, or --no-header if none does"
_VALUE = re.compile(r"[-+]?[0-9][0-9 .,:/T+-]*")


class Top(NamedTuple):
    """`start` is the index of the first row of data, and `titles` is empty without a header."""

    start: int
    titles: list[str]
    notes: list[str]


class UnclearHeaderError(InputError):
    pass


class Headers:
    """Each table helps to tell whether another has a header: a name that occurs further down is data."""

    def __init__(self, sheets: Sequence[Sheet], names: Names, titles: Titles, stated: bool | None) -> None:
        self._sheets = sheets
        self._names = names
        self._titles = titles
        self._stated = stated
        self._later = Counter(
            cell for sheet in sheets for cell in set(trimmed([c for row in sheet.rows[1:] for c in row]))
        )

    def top_of(self, sheet: Sheet, name: str, has_values: bool) -> Top:
        """With `has_values`, the table's second column holds literals."""
        rows = [trimmed(row) for row in sheet.rows]
        if sheet.titled:
            return Top(1, rows[0], [])
        if self._stated is False or not rows:
            return Top(0, [], [])
        scores = {
            index: score
            for index in range(min(TOP_ROWS, len(rows)))
            if self._below_titles(sheet, rows, index)
            and (score := self._score(rows, index, name, has_values))
        }
        first = max(scores, key=lambda index: scores[index]) if scores else _first_wide_row(sheet, rows)
        notes = [
            f"{sheet.position(0)}: left out the title {shown(rows[0])}" + " and what follows it" * (first > 1)
        ]
        notes *= first > 0
        if scores or self._stated:
            if not scores:
                _check_no_title(sheet, rows, first)
            doubt = not self._stated and any(
                set(filter(None, rows[first])) <= set(r) for r in rows[first + 1 :]
            )
        elif self._is_header(sheet, rows, first, has_values):
            doubt = True
        else:
            return Top(first, [], notes)
        notes += [
            f"{sheet.position(first)}: took the row {shown(rows[first])} as a header; {_HOW_TO_SAY}"
        ] * doubt
        return Top(first + 1, rows[first], notes)

    def _is_individual(self, cell: str) -> bool:
        return bool(cell) and bool(self._names.individuals_called(self._names.ref_for(cell)))

    def _score(self, rows: list[list[str]], index: int, name: str, has_values: bool) -> int:
        """How many titles the row has if it plainly is a header, and else 0."""
        cells = [cell for cell in rows[index] if cell]
        if len(cells) > 1 and is_index(cells[0]):
            cells = cells[1:]
        headings = [cell for cell in cells if self._titles.is_heading(cell, name)]
        others = [cell for cell in cells if cell not in headings]
        if not headings or all(map(self._is_individual, cells[:1] if has_values else cells)):
            return 0
        if not others or (len(headings) > 1 and len(cells) > 2 and not self._is_individual(cells[0])):
            # In a row of data, the cells that name a class come with one that does not.
            plain = not others or cells[0] in headings or any(map(self._titles.is_property, headings))
            return len(headings) if plain and not self._are_data(rows, index, headings) else 0
        if cells[0] not in headings and not any(map(self._titles.is_property, headings)):
            return 0
        later = {cell for row in rows[index + 1 :] for cell in row}
        if any(_VALUE.fullmatch(cell) or cell in later or self._is_individual(cell) for cell in others):
            return 0
        return 0 if self._are_data(rows, index, headings) else len(headings)

    def _are_data(self, rows: list[list[str]], index: int, headings: list[str]) -> bool:
        """A table may be about things that are called like classes or properties."""
        if len(headings) == len([cell for cell in rows[index] if cell]) or not rows[index + 1 :]:
            return False
        columns = [rows[index].index(cell) for cell in headings]
        below = [row[column] for row in rows[index + 1 : index + 4] for column in columns if row[column:]]
        return all(map(self._titles.is_heading, below))

    def _below_titles(self, sheet: Sheet, rows: list[list[str]], index: int) -> bool:
        """Whether all that is above this row reads like a title, or like details of an export."""
        width = _filled(rows[index])
        for above, row in enumerate(rows[:index]):
            first = next(cell for cell in row if cell)
            apart = sheet.lines[index] - sheet.lines[above] > index - above
            if self._is_individual(first) or sheet.bare:
                return False
            alone = index == 1 and (apart or " " in first) and _filled(row) == 1
            prose = " " in first or first.endswith(":") or above > 0 or any(" " in cell for cell in row)
            if not (_filled(row) < width or first.startswith("#") or alone or (apart and prose)):
                return False
        return True

    def _is_header(self, sheet: Sheet, rows: list[list[str]], first: int, has_values: bool) -> bool:
        """For a first row that is not plainly a header."""
        columns = [column for column, cell in enumerate(rows[first]) if cell]
        columns = columns[:1] if has_values and len(columns) == 2 else columns
        cells = [rows[first][column] for column in columns]
        others = [row for row in rows[first + 1 :] if len(row) > columns[-1]]
        known = [self._is_known(cell, first) for cell in cells]
        if all(known) or sheet.bare:
            return False
        is_bare = [self._names.ref_for(row[columns[0]]).form == BARE for row in (rows[first], *others)]
        if others and is_bare[0] and not any(is_bare[1:]):
            return True
        numbered = [column for column in columns if re.search(r"\d", rows[first][column])]
        if any(_shape(rows[first][column]) == _shape(row[column]) for column in numbered for row in others):
            return False
        if not self._titles.is_heading(cells[0]) and (any(known) or any(map(self._occurs_later, cells))):
            return False
        if _has_words_over_values(rows[first], rows[first + 1 :]):
            return True
        message = f"it is not clear whether the first row, {shown(rows[first])}, is a header or data"
        raise UnclearHeaderError(message, sheet.position(first), _HOW_TO_SAY)

    def _is_known(self, cell: str, first: int) -> bool:
        if self._is_individual(cell):
            return True
        if self._titles.is_heading(cell):
            return False
        # Below a title, the row is itself among the later ones.
        return self._names.ref_for(cell).form != BARE or self._later[cell] > (first > 0)

    def _occurs_later(self, cell: str) -> bool:
        """Past the first rows of a text file. Only a table that would be refused costs this search."""
        if self._titles.is_heading(cell) or folded(cell) in TOTALS:
            return False
        whole = re.compile(rf'[\n,;\t][ "]*{re.escape(cell)}[ "]*(?:[\n,;\t]|$)')
        texts = (s.text.split("\n", s.lines[-1])[-1] for s in self._sheets if s.text and s.rows)
        return any(whole.search("\n" + text) for text in texts if "\n" in text)


def _filled(row: list[str]) -> int:
    return len(row) - row.count("")


def _shape(cell: str) -> str:
    return re.sub(r"\d+", "0", cell)


def _first_wide_row(sheet: Sheet, rows: list[list[str]]) -> int:
    """Passes the lines of text that a blank row parts from a table of several columns."""
    first = next((index for index, row in enumerate(rows[:TOP_ROWS]) if _filled(row) > 1), 0)
    apart = first > 0 and sheet.lines[first] - sheet.lines[first - 1] > 1
    return first if apart and " " in "".join(rows[0]) and not sheet.bare else 0


def _check_no_title(sheet: Sheet, rows: list[list[str]], first: int) -> None:
    title, below = rows[first], rows[first + 1 : first + 2]
    if _filled(title) == 1 and " " in title[0] and below and _filled(below[0]) > 1:
        message = f"it is not clear whether {shown(title)} is the header or a title above it"
        raise InputError(
            message, sheet.position(first), "put a blank row below a title, and name every column"
        )


def _has_words_over_values(first: list[str], later: list[list[str]]) -> bool:
    """No cell of the row has a digit, and one stands above nothing but numbers or dates."""
    below = ([row[column] for row in later if row[column:] and row[column]] for column in range(len(first)))
    return not re.search(r"\d", "".join(first)) and any(
        title and len(cells) > 1 and all(map(_VALUE.fullmatch, cells))
        for title, cells in zip(first, below, strict=True)
    )
