"""Numbers, truth values, dates and times as people write them, to the spellings of XSD.

Each function gives None for text that is no such value, and raises `CellError` for text with two readings.
"""

from __future__ import annotations

import datetime
import re
import unicodedata
from collections.abc import Iterable
from decimal import Decimal

POINT, COMMA, DAY_FIRST, MONTH_FIRST = "point", "comma", "dmy", "mdy"

TRUTHS = dict.fromkeys(("true", "t", "yes", "y", "1", "1.0", "wahr", "vrai", "ja", "oui"), "true")
TRUTHS |= dict.fromkeys(("false", "f", "no", "n", "0", "0.0", "falsch", "faux", "nein", "non"), "false")

_SIMPLE = re.compile(r"[+-]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]{1,3})?")
# 1,234 and 1.234 have a decimal mark or a thousands separator.
_TWO_FACED = re.compile(r"[+-]?[1-9][0-9]{0,2}([.,])[0-9]{3}")
_WITH = {
    POINT: re.compile(r"[+-]?(?:[0-9]*|[1-9][0-9]{0,2}(?:[, '’][0-9]{3})+)(?:\.[0-9]*)?(?:[eE][+-]?[0-9]+)?"),
    COMMA: re.compile(r"[+-]?(?:[0-9]*|[1-9][0-9]{0,2}(?:[. '’][0-9]{3})+)(?:,[0-9]+)?(?:[eE][+-]?[0-9]+)?"),
}

_MONTHS = "january february march april may june july august september october november december".split()  # noqa: SIM905
_YEAR_FIRST = re.compile(r"([0-9]{4})([-/.]?)([0-9]{1,2})\2([0-9]{1,2})")
_YEAR_LAST = re.compile(r"([0-9]{1,2})([-/.]) ?([0-9]{1,2})\2 ?([0-9]{4})")
_DAY_MONTH = re.compile(r"([0-9]{1,2})(?:st|nd|rd|th|\.)?[- /]([A-Za-z]{3,9})\.?,?[- /]([0-9]{4})")
_MONTH_DAY = re.compile(r"([A-Za-z]{3,9})\.? ([0-9]{1,2})(?:st|nd|rd|th)?,? ([0-9]{4})")
_CLOCK = (
    r"([0-9]{1,2}):([0-9]{2})(?::([0-9]{2})([.,][0-9]+)?)?"
    r" ?([AaPp][Mm])? ?(Z|UTC|[+-][0-9]{2}(?::?[0-9]{2})?)?"
)
_TIME = re.compile(_CLOCK)
_MOMENT = re.compile(rf"(.+?)(?:T|,? )({_CLOCK})")


class CellError(Exception):
    """`cause` completes "the cell …"."""

    def __init__(self, cause: str, hint: str | None = None) -> None:
        super().__init__(cause)
        self.cause = cause
        self.hint = hint


class MisfitError(CellError):
    """The cell has one reading, and that is no value of its datatype."""


def _in_ascii(text: str) -> str:
    """Full-width digits, no-break spaces and the minus sign."""
    if text.isascii():
        return text
    return "".join(
        str(unicodedata.decimal(c)) if c.isdecimal() else " " if c.isspace() else c for c in text
    ).translate(str.maketrans("−．，－", "-.,-"))


def decimal_marks(cells: Iterable[str]) -> set[str]:
    """The marks that some cell can only be read with."""
    found: set[str] = set()
    for cell in map(_in_ascii, cells):
        if ("," in cell or "." in cell) and not _TWO_FACED.fullmatch(cell):
            fitting = [mark for mark, pattern in _WITH.items() if pattern.fullmatch(cell)]
            found.update(fitting if len(fitting) == 1 and cell.strip(".,+-") else ())
    return found


def number(text: str, mark: str | None) -> str | None:
    """`mark` only decides 1,234 and 1.234. An exponent is spelled out, unless that takes many digits."""
    text = _in_ascii(text)
    if _TWO_FACED.fullmatch(text):
        if mark is None:
            whole, fraction = re.split("[.,]", text)
            raise CellError(
                f"may be {whole}{fraction} or {whole}.{fraction}", "pass --decimal point or --decimal comma"
            )
    else:
        mark = next((mark for mark, pattern in _WITH.items() if pattern.fullmatch(text)), None)
    if mark is None:
        return None
    text = re.sub("[, '’]", "", text) if mark == POINT else re.sub("[. '’]", "", text).replace(",", ".")
    if not _SIMPLE.fullmatch(text):
        return None
    if "e" in text.lower() and abs((value := Decimal(text)).adjusted()) < 22:
        text = format(value, "f")
        return text.rstrip("0").rstrip(".") if "." in text else text
    return re.sub(r"(?<=[0-9])\.0$", "", text)


def date_orders(cells: Iterable[str]) -> set[str]:
    """The orders of day and month that some cell can only be read with."""
    found: set[str] = set()
    for cell in cells:
        if parts := _YEAR_LAST.match(_in_ascii(cell)):
            first, second = int(parts[1]), int(parts[3])
            found.update(
                [DAY_FIRST] if first > 12 >= second else [MONTH_FIRST] if second > 12 >= first else []
            )
    return found


def date(text: str, order: str | None) -> str | None:
    text = _in_ascii(text)
    if (parts := _YEAR_FIRST.fullmatch(text)) and (parts[2] or len(text) == 8):
        year, month, day = parts[1], int(parts[3]), int(parts[4])
    elif parts := _YEAR_LAST.fullmatch(text):
        year, (day, month) = parts[4], _day_and_month(int(parts[1]), int(parts[3]), parts[2], order)
    elif parts := _DAY_MONTH.fullmatch(text):
        year, month, day = parts[3], _month(parts[2]), int(parts[1])
    elif parts := _MONTH_DAY.fullmatch(text):
        year, month, day = parts[3], _month(parts[1]), int(parts[2])
    else:
        return None
    try:
        return datetime.date(int(year), month, day).isoformat()
    except ValueError:
        return None


def _month(name: str) -> int:
    return next((number for number, month in enumerate(_MONTHS, 1) if month.startswith(name.lower())), 0)


def _day_and_month(first: int, second: int, separator: str, order: str | None) -> tuple[int, int]:
    """Where dates have dots, the day comes first."""
    if order is None and first != second and max(first, second) <= 12 and separator != ".":
        if not (first and second):
            return 0, 0
        one, other = f"{first} {_MONTHS[second - 1].title()}", f"{second} {_MONTHS[first - 1].title()}"
        raise CellError(f"may be {one} or {other}", "pass --dates dmy or --dates mdy")
    if order and max(first, second) > 12 >= min(first, second) and (order == DAY_FIRST) != (first > 12):
        raise CellError(
            f"does not have the {'day' if order == DAY_FIRST else 'month'} first, as was expected"
        )
    return (second, first) if order == MONTH_FIRST or (order is None and second > 12) else (first, second)


def time(text: str) -> str | None:
    parts = _TIME.fullmatch(_in_ascii(text))
    if not parts:
        return None
    hour, minute, second, fraction, half, zone = parts.groups("")
    if half and not 1 <= int(hour) <= 12:
        return None
    hours = int(hour) % 12 + 12 * (half.lower() == "pm") if half else int(hour)
    if hours > 23 or int(minute) > 59 or int(second or 0) > 59:
        return None
    zone = "Z" if zone in ("Z", "UTC") else f"{zone[:3]}:{zone[3:].lstrip(':') or '00'}" if zone else ""
    return f"{hours:02}:{minute}:{second or '00'}{fraction.replace(',', '.').rstrip('0').rstrip('.')}{zone}"


def moment(text: str, order: str | None) -> str | None:
    """A date alone is its midnight."""
    parts = _MOMENT.fullmatch(_in_ascii(text))
    day, clock = (date(parts[1], order), time(parts[2])) if parts else (date(text, order), "00:00:00")
    return f"{day}T{clock}" if day and clock else None
