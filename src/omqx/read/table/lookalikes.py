"""Warnings about new names that nearly match a known one, since two names are two individuals.

The time is linear in the number of names. Names with other numbers in them are never alike.
"""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterator, Mapping, Sequence, Set
from itertools import islice
from typing import NamedTuple

from omqx.model.axioms import SubClass
from omqx.model.concepts import Name
from omqx.model.document import Document
from omqx.model.terms import Constant, local_name
from omqx.read.names import Names
from omqx.read.table.sheet import SAMPLE, shown

WARNINGS = 10
# Past so many names that are words, only their letter case, spaces and accents are compared.
SPELLED_NAMES = 50_000

_UNSEEN = re.compile(
    r"[\u0300-\u036f'’‘`´]|[ _.–—-](?:(?=[^\d\n])|(?<=[^\d\n][ _.–—-])(?=\d))|0(?<![\d.]0)0*(?=\d)"
)
_WORDY = re.compile(r"(?m)^.*[^\W\d]{4}.*$")


class Mentions(NamedTuple):
    """A column of names. It `lists` its individuals if it is the key of a class's table or of a wide one."""

    document: Document
    title: str
    texts: Sequence[str]
    lines: Sequence[int]
    meanings: Mapping[str, Constant | None]
    lists: bool
    classes: Sequence[str]


def warn_of_lookalikes(columns: Sequence[Mentions], names: Names) -> None:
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
        place = f"{column.document.path}:{column.lines[column.texts.index(text)]}"
        more = "more names nearly match others, from here on"
        column.document.notes.append(f"{place}: {more if number == WARNINGS else f'{shown([text])} {doubt}'}")


def warn_of_shared_numbers(columns: Sequence[Mentions], names: Names) -> None:
    """Databases number the rows of each table from 1, but here 1 is one individual wherever it stands."""
    numbered = [
        c for c in columns if c.classes and "1" in c.meanings and all(map(str.isdigit, c.texts[:SAMPLE]))
    ]
    if len(numbered) < 2:
        return
    above: dict[str, set[str]] = {}
    for axiom in (a for document in names.documents for s in document.statements for a in s.axioms):
        if isinstance(axiom, SubClass) and isinstance(axiom.sub, Name) and isinstance(axiom.sup, Name):
            above.setdefault(axiom.sub.iri, set()).add(axiom.sup.iri)

    def is_within(column: Mentions, other: Mentions) -> bool:
        found = list(column.classes)
        for iri in found:
            found += above.get(iri, set()).difference(found)
        return not set(found).isdisjoint(other.classes)

    for index, column in enumerate(numbered):
        unrelated = (c for c in numbered[:index] if not (is_within(c, column) or is_within(column, c)))
        if other := next(unrelated, None):
            name = local_name(column.classes[0])
            column.document.notes.append(
                f"{column.document.path}: 1 is the same individual here as in {other.document.path}; "
                f"if it is not, pass --column '{name}.{column.title or 1}=key as {name.lower()}*', "
                "and give the columns that refer to it that prefix too"
            )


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
    everyone = set(texts) if re.search("[,;|]", joined) else set()
    for text in new if everyone else ():
        if (parts := re.split(r"\s*[,;|]\s*", text))[1:] and not everyone.isdisjoint(parts):
            yield text, "is taken as one name; if it lists several, give each a row of its own"


def _misspelt(
    words: list[str], first: Mapping[str, str], new: Set[str], listed: Set[str]
) -> Iterator[tuple[str, str]]:
    """Two words that are one slip apart are the same once each has lost a letter, or one has."""
    sure: dict[str, str] = {}
    if not any(first[word] not in new or first[word] not in listed for word in words):
        return
    for word in words:
        text = first[word]
        shorter = [word, *(word[:i] + word[i + 1 :] for i in range(len(word)) if not word[i].isdigit())]
        if not 5 <= len(word) <= 60 or "://" in word:
            continue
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
