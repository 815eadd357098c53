"""Dates and times in xlsx, which are counts of days that only their number format tells from numbers."""

from __future__ import annotations

import datetime
import re
from xml.etree.ElementTree import fromstring

from omqx.read.table.sheet import NO_DATE, text_of

# An amount is a number with a unit, such as `0.00 USD`, whose letters calamine takes for parts of a date.
DATE, TIME, DURATION, AMOUNT = "date", "time", "duration", "amount"

_BUILT_IN = {
    **dict.fromkeys((*range(14, 18), 22, *range(27, 32), 36, *range(50, 59)), DATE),
    **dict.fromkeys((*range(18, 22), *range(32, 36), 45, 47), TIME),
    46: DURATION,
}
# Quoted text, an escaped character, a colour or a locale, and the fraction of a second.
_DECORATION = re.compile(r'"[^"]*"|[\\_*].|\[(?![hms]+\])[^\]]*\]|(?<=[s\]])[.,]0+|am/pm|general')
_DAY_MS = 86_400_000
_YEAR_10000, _DAYS_TO_1904 = 2_958_466, 1462


def style_kinds(styles: bytes) -> dict[int, str]:
    """What each style of cells makes of a number, for those that do not leave it one."""
    if not styles:
        return {}
    root, kinds = fromstring(styles), dict(_BUILT_IN)
    for custom in root.iterfind("{*}numFmts/{*}numFmt"):
        kinds[int(custom.get("numFmtId", 0))] = _kind(custom.get("formatCode", ""))
    formats = (int(style.get("numFmtId", 0)) for style in root.iterfind("{*}cellXfs/{*}xf"))
    return {index: kinds[number] for index, number in enumerate(formats) if kinds.get(number)}


def _kind(code: str) -> str:
    code = _DECORATION.sub("", code.lower()).partition(";")[0]
    if not re.search("[dmyhs]", code):
        return ""
    if "[" in code:
        return DURATION
    if re.search("[0#]", code):
        return AMOUNT
    return TIME if re.search("[hs]", code) and not re.search("[dy]", code) else DATE


def serial_text(serial: float, kind: str, from_1904: bool) -> str | None:
    """The text for a serial number that calamine would misread, and None for any other.

    Programs differ on the dates before the first day, and the 60th day from 1900 is a 29 February that never
    was. A time of day past 24:00 is no date in 1900. calamine rounds to milliseconds, which is right only for
    the noise of a serial number of some 15 digits.
    """
    if not abs(serial) < _YEAR_10000 - (_DAYS_TO_1904 if from_1904 else 0):
        return NO_DATE
    milliseconds = round(serial * _DAY_MS)
    if abs(serial * _DAY_MS - milliseconds) > max(0.05, 1e-14 * milliseconds):
        return NO_DATE
    day = milliseconds // _DAY_MS
    if kind == DURATION:
        return None
    if serial < 0 or (kind == TIME and 1 <= day <= 60):
        return NO_DATE
    if kind == DATE and from_1904 and serial < 1:
        return text_of(datetime.datetime(1904, 1, 1) + datetime.timedelta(milliseconds=milliseconds))
    if kind == DATE and not from_1904 and (serial < 1 or day == 60):
        return NO_DATE
    return None
