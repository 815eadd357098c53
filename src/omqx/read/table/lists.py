"""Stops at a cell such as `horror|comedy`, which may be one thing or a list of several."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Sequence

from omqx.errors import InputError
from omqx.model.terms import Literal
from omqx.read.table.individuals import Individuals
from omqx.read.table.mapping import Gives
from omqx.read.table.rows import Mentions
from omqx.read.table.scan import as_name
from omqx.read.table.sheet import shown
from omqx.read.table.stated import option_for, separator_word

_SEPARATORS = "|;\n,/&+ "
_BRACKETED = re.compile(r"(?s)\[\s*[\"'0-9].*\]|\{.*\}")


def check_lists(columns: Sequence[Mentions], individuals: Individuals) -> None:
    for mentions in columns:
        column = mentions.column
        if column.whole or column.cells.several or mentions.lists or len(column.indexes) != 1:
            continue
        if column.gives in (Gives.KEY, Gives.ROLE):
            _check_names(mentions, individuals)
        elif column.gives is Gives.VALUE:
            _check_texts(mentions)


def _parts(text: str, separator: str) -> list[str]:
    return list(filter(None, map(as_name, text.split(separator))))


def _check_names(mentions: Mentions, individuals: Individuals) -> None:
    """A cell that names a row or a known individual is one name. So is one in quotes or angle brackets.

    Any other is in doubt if it has `|`, `;` or a line break, or looks like a list of JSON or SQL. It is so
    with commas if a part is a name, and with any other separator if all are.
    """
    names, column = individuals.names, mentions.column
    lists: dict[str, tuple[str, list[str]]] = {}
    for text in mentions.odd:
        separator = next((sign for sign in _SEPARATORS if sign in as_name(text)), None)
        is_literal = re.fullmatch(r"<[^<>]*>|'[^']*'|\w+://[^\s|]*", as_name(text))
        if separator and mentions.meanings[text] and not is_literal and _parts(text, separator)[1:]:
            lists[text] = separator, _parts(text, separator)
        if mentions.meanings[text] and _BRACKETED.fullmatch(as_name(text)):
            lists[text] = "", []
    if not lists:
        return
    parts = {part for _, several in lists.values() for part in several}
    words = parts.union(map(as_name, lists))
    keys = [column.target] if column.target else individuals.lists
    known = {word for table, indexes in keys for word in table.scan.among(indexes, words)}
    names.look_for(words)
    known.update(word for word in words if names.individuals_called(names.ref_for(word)))
    known |= mentions.mapping.table.scan.among(column.indexes, parts - set(map(as_name, lists)))
    known.update(part for part in parts if "://" in part)
    for text, (separator, several) in lists.items():
        enough = any if separator == "," else all
        if as_name(text) not in known and (separator in "|;\n" or enough(part in known for part in several)):
            raise _two_readings(mentions, text, separator)


def _check_texts(mentions: Mentions) -> None:
    """Prose has commas and semicolons, so only `|` is in doubt, and only between parts that occur again."""
    lists = {
        text: _parts(text, "|")
        for text in mentions.odd
        if "|" in text and isinstance(mentions.meanings[text], Literal) and _parts(text, "|")[1:]
    }
    if not lists:
        return
    uses = Counter(part for text, parts in lists.items() if " | " not in text for part in set(parts))
    again = {part for part, count in uses.items() if count > 1}
    again |= mentions.mapping.table.scan.among(mentions.column.indexes, set().union(*lists.values()))
    for text, parts in lists.items():
        if not again.isdisjoint(parts):
            raise _two_readings(mentions, text, "|")


def _two_readings(mentions: Mentions, text: str, separator: str) -> InputError:
    column, table = mentions.column, mentions.mapping.table
    whole = option_for(table, column.label, f"{column.stated_as} whole")
    split = option_for(table, column.label, f"{column.stated_as} split {separator_word(separator)}")
    several = "give each a row of its own" if column.gives is Gives.KEY or not separator else f"pass {split}"
    return InputError(
        f"{shown([text])} in {column} may be one thing, or list several",
        mentions.position(text),
        f"{several} if it is a list, or pass {whole} if it is one",
    )
