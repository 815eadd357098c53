"""Warnings about new names that nearly match a known one, since two names are two individuals.

The time is linear in the number of names. Names with other numbers in them are never alike.
"""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterator, Mapping, Sequence, Set
from itertools import islice

from omqx.model.terms import Constant
from omqx.read.names import Names
from omqx.read.table.individuals import NameCells
from omqx.read.table.rows import Mentions
from omqx.read.table.sheet import shown

WARNINGS = 10
# Past so many names that are words, only their letter case, spaces and accents are compared.
SPELLED_NAMES = 50_000

_UNSEEN = re.compile(
    r"[\u0300-\u036f'’‘`´]|[ _.–—-](?:(?=[^\d\n])|(?<=[^\d\n][ _.–—-])(?=\d))|0(?<![\d.]0)0*(?=\d)"
)
_WORDY = re.compile(r"(?m)^.*[^\W\d]{4}.*$")


def warn_of_lookalikes(mentions: Sequence[Mentions], names: Names) -> None:
    columns = [m for m in mentions if isinstance(m.column.cells, NameCells) and not m.column.cells.prefix]
    known = names.individuals_by_name()
    iris = set().union(*known.values())
    new: dict[str, Constant | None] = {}
    for column in sorted(columns, key=lambda column: not column.lists):
        new.update(column.meanings)
    listed = set().union(*(column.meanings for column in columns if column.lists))
    new = {text: iri for text, iri in new.items() if iri and iri not in iris and text[:2] != "_:"}
    found = dict(islice(_doubts(new, sorted(known), listed), WARNINGS + 1)) if new else {}
    for number, (text, doubt) in enumerate(found.items()):
        column = next(column for column in columns if text in column.meanings)
        place = column.position(text)
        more = "more names nearly match others, from here on"
        column.document.notes.append(f"{place}: {more if number == WARNINGS else f'{shown([text])} {doubt}'}")


def _doubts(
    new: Mapping[str, Constant | None], known: list[str], listed: Set[str]
) -> Iterator[tuple[str, str]]:
    """Known names come first, then listed ones, so that the doubt falls on the likelier slip."""
    texts = [*known, *new]
    joined = "\n".join(texts)
    if joined.count("\n") >= len(texts):
        joined = "\n".join(text.replace("\n", " ") for text in texts)
    joined = _UNSEEN.sub("", unicodedata.normalize("NFKD", joined).casefold())
    forms = joined.split("\n")
    first = dict(zip(reversed(forms), reversed(texts), strict=True))
    if len(first) < len(texts):
        for text, form in islice(zip(texts, forms, strict=True), len(known), None):
            if new.get(first[form]) != new[text]:
                yield text, _differs(first[form])
    words = list(dict.fromkeys(_WORDY.findall(joined)))
    if len(words) <= SPELLED_NAMES:
        yield from _misspelt(words, first, new.keys(), listed)


def _misspelt(
    words: list[str], first: Mapping[str, str], new: Set[str], listed: Set[str]
) -> Iterator[tuple[str, str]]:
    """Two words that are one slip apart are the same once each has lost a letter, or one has."""
    sure: dict[str, str] = {}
    if not any(first[word] not in new or first[word] not in listed for word in words):
        return
    for word in words:
        text = first[word]
        if not 5 <= len(word) <= 60 or "://" in word:
            continue
        shorter = [word, *(word[:i] + word[i + 1 :] for i in range(len(word)) if not word[i].isdigit())]
        for other in dict.fromkeys(sure[part] for part in shorter if part in sure) if text in new else ():
            if _is_slip(word, other) and not (text in listed and first[other] in new):
                yield text, _differs(first[other])
                break
        if text not in new or text in listed:
            for part in shorter:
                sure.setdefault(part, word)


def _is_slip(word: str, other: str) -> bool:
    """One letter is added, changed or moved by one. A last letter may number things, as in wardA."""
    if len(word) != len(other):
        return True
    places = [place for place, pair in enumerate(zip(word, other, strict=True)) if pair[0] != pair[1]]
    if len(places) == 1:
        return not re.fullmatch(r"\d*", word[places[0] + 1 :])
    return len(places) == 2 and places[1] == places[0] + 1 and sorted(word) == sorted(other)


def _differs(other: str) -> str:
    return f"nearly matches {shown([other])}, but is taken as another individual"
