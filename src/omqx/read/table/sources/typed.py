"""What the sources with typed columns share: databases and Parquet."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager

from omqx.errors import InputError, Position
from omqx.model.terms import XSD
from omqx.read.table.sheet import Lined, Row, Schema, Sheet
from omqx.runtime.deadline import Deadline


def typed_sheet(
    place: str,
    syntax: str,
    name: str,
    columns: Sequence[tuple[str, str]],
    schema: Schema,
    head: Sequence[Row],
    more: Callable[[], Sequence[Row]],
) -> Sheet:
    """`columns` has the title and the natural datatype of each. The line of a row is its number."""

    def rest() -> Lined:
        rows = more()
        return rows, range(len(head) + 1, len(head) + 1 + len(rows))

    datatypes = tuple(datatype for _, datatype in columns)
    fractions = (index for index, kind in enumerate(datatypes) if kind in (XSD + "decimal", XSD + "double"))
    names = [name] if name else []
    if schema.qualifier:
        names.append(f"{schema.qualifier}.{name}")
    return Sheet(
        place,
        syntax,
        tuple(names),
        [[title for title, _ in columns], *head],
        range(len(head) + 1),
        rest,
        titled=True,
        fractions=frozenset(fractions),
        datatypes=datatypes,
        schema=schema,
    )


@contextmanager
def reporting(kind: type[Exception], place: str, deadline: Deadline) -> Iterator[None]:
    """Turns a library's errors into those of the input."""
    try:
        yield
    except (kind, UnicodeDecodeError) as error:
        deadline.check()
        cause = next(iter(str(error).splitlines()), type(error).__name__)
        raise InputError(f"cannot be read: {cause}", Position(place)) from None


def identifier(name: str) -> str:
    """A name in SQL. It stays a name whatever it holds."""
    return '"' + name.replace('"', '""') + '"'


def string(text: str) -> str:
    return "'" + text.replace("'", "''") + "'"
