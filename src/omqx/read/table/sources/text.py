"""CSV and TSV, with the separator told from the first rows."""

from __future__ import annotations

import csv
import io
import re
from collections import Counter
from collections.abc import Callable
from itertools import islice
from typing import NamedTuple

from omqx.errors import InputError, Position
from omqx.read.source import Source
from omqx.read.table.sheet import INVISIBLE, SAMPLE, Lined, Row, Sheet, is_blank, shown, trimmed

_STATED_SEPARATOR = re.compile(r'"?sep=(.)"?[,;\t]*\n')
# Between tabs, a quote that starts a cell and does not end it on that line.
UNCLOSED_QUOTE = r'(?m)(?:^|\t) *"(?!(?:[^"\n]|"")*+"(?:\t|$))'


class _Reading(NamedTuple):
    separator: str
    rows: list[Row]
    lines: list[int]
    more: Callable[[], Lined]

    @property
    def width(self) -> int:
        return Counter(map(len, self.rows)).most_common(1)[0][0] if self.rows else 0


def text_sheet(
    source: Source, is_heading: Callable[[str], bool], is_class: bool, quotes: bool | None = None
) -> Sheet:
    """A class may have one column, so there a stray comma in a TSV file, or any `|`, separates nothing.

    `quotes` is whether they enclose cells in a file with tabs, if the user said.
    """
    text = source.text
    is_tsv = source.name.lower().removesuffix(".gz").endswith((".tsv", ".tab"))
    if stated := _STATED_SEPARATOR.match(text):
        best = _reading(text[stated.end() - 1 :], stated[1], source.name, quotes)
    else:
        usual = ("\t" if is_class else "\t,;") if is_tsv else ",;\t"
        best = _best(text, usual, source.name, is_heading, quotes)
    syntax = "TSV" if is_tsv else "CSV"
    return Sheet(source.name, syntax, (), *best[1:], separator=best.separator, text=text)


def _best(
    text: str, usual: str, file: str, is_heading: Callable[[str], bool], quotes: bool | None
) -> _Reading:
    """The separator that shows a header, or else the one that gives most rows the same number of columns."""
    ranked, errors = [], []
    start = "\n".join(text.split("\n", SAMPLE)[:SAMPLE])
    for separator in [separator for separator in ",;\t|" if separator in start]:
        try:
            reading = _reading(text, separator, file, quotes)
        except InputError as error:
            if isinstance(error, _UnclearQuotesError):
                raise
            if separator in usual:
                errors.append(error)
            continue
        headings = max(
            (sum(map(is_heading, trimmed(row))) for row in reading.rows[:30] if row[1:]), default=0
        )
        if headings or separator in usual:
            widths = Counter(len(row) for row in reading.rows if len(row) > 1)
            ranked.append(((headings, max(widths.values(), default=0)), reading))
    if not ranked:
        if errors:
            raise errors[0]
        return _reading(text, usual[0], file, quotes)
    top = max(rank for rank, _ in ranked)
    best = [reading for rank, reading in ranked if rank == top]
    if len(best) > 1 and top[1]:
        best = _narrowed(best, usual[0] == "\t", start)
    if len(best) > 1 and top[1]:
        message = "it is not clear which character separates the columns"
        raise InputError(
            message, Position(file, best[0].lines[0]), "start the file with a line such as sep=;"
        )
    _check_stray_separators(best[0], file)
    return best[0]


def _narrowed(readings: list[_Reading], is_tsv: bool, start: str) -> list[_Reading]:
    tabs = [reading for reading in readings if reading.separator == "\t"]
    if is_tsv and tabs:
        return tabs
    if not re.search(r"(?<!\d),|,(?!\d)", start):  # These are decimal commas.
        return [reading for reading in readings if reading.separator != ","]
    return [reading for reading in readings if reading.width == 2] or readings


def _check_stray_separators(reading: _Reading, file: str) -> None:
    if reading.separator == "\t" or reading.width > 1 or not all(is_blank(row[1:]) for row in reading.rows):
        return
    for row, line in zip(reading.rows, reading.lines, strict=True):
        if len(row) > 1 and row[0].strip(INVISIBLE):
            message = f"it is not clear whether the {reading.separator!r} after {shown(row)} is part of it"
            raise InputError(message, Position(file, line), "remove it, or put the cell in quotes")


class _UnclearQuotesError(InputError):
    pass


def _quotes_enclose(text: str, file: str) -> bool:
    """Whether quotes enclose cells between tabs, as spreadsheets write them, or are text, as IANA has it.

    They enclose if each one that starts a cell also ends it. Otherwise the reading in which all rows are
    equally wide is right.
    """
    if '"' not in text or not (odd := re.search(UNCLOSED_QUOTE, text)):
        return True
    tabs = {line.count("\t") for line in text.split("\n") if line.strip()}
    if len(tabs) > 1 or tabs == {0}:
        return True
    try:
        rows = csv.reader(io.StringIO(text), delimiter="\t", skipinitialspace=True, strict=True)
        if len({len(row) for row in rows if row}) > 1:
            return False
    except csv.Error:
        return False
    raise _UnclearQuotesError(
        "a quote here may be text, or may start a cell that runs on to a later quote",
        Position(file, text.count("\n", 0, odd.end()) + 1),
        "pass --no-quotes if quotes are text, or --quotes if they enclose cells",
    )


def _reading(text: str, separator: str, file: str, quotes: bool | None) -> _Reading:
    # The limit is the process's, so it is only ever raised.
    csv.field_size_limit(max(csv.field_size_limit(), len(text)))
    if separator == "\t" and not (_quotes_enclose(text, file) if quotes is None else quotes):
        reader = csv.reader(io.StringIO(text), delimiter=separator, quoting=csv.QUOTE_NONE)
    else:
        reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True, strict=True)

    def take(count: int | None) -> Lined:
        rows, lines, line = [], [], reader.line_num + 1
        try:
            for row in islice(reader, count):
                rows.append(row)
                lines.append(line)
                line = reader.line_num + 1
        except csv.Error as error:
            raise InputError(f"bad quoting: {error}", Position(file, line)) from None
        return rows, lines

    rows, lines = take(SAMPLE)
    kept = [index for index, row in enumerate(rows) if not is_blank(row)]
    return _Reading(separator, [rows[i] for i in kept], [lines[i] for i in kept], lambda: take(None))
