"""What a user may give as ontology or data, spelled out as single files, graphs and tables."""

from __future__ import annotations

import os
import re
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path
from typing import Any, NamedTuple

from omqx.errors import InputError, Position

_NOT_DATA = re.compile(
    r"(\.|~\$).*|(readme|licen[cs]e)([\w -]*\.(md|txt|rst))?|catalog-v001\.xml"
    r"|__MACOSX|thumbs\.db|desktop\.ini"
    r"|_SUCCESS|_(common_)?metadata",
    re.IGNORECASE | re.DOTALL,
)


class Given(NamedTuple):
    """`content` is None for the file called `name`, or else bytes, text, a graph or a table.

    `predicate` is what a table holds, if the user said so. A `listed` file is one of several in a folder.
    """

    name: str
    content: Any = None
    predicate: str | None = None
    listed: bool = False


def expanded(sources: Iterable[Any], label: str, predicate: str | None = None) -> Iterator[Given]:
    """`label` is what messages call things that have no name, with a number if there are several."""
    from omqx.read.table import is_table

    sources = list(sources)
    for number, source in enumerate(sources, 1):
        name = predicate or (f"{label} {number}" if len(sources) > 1 else label)
        if isinstance(source, str | os.PathLike):
            yield from _files(os.fsdecode(source), predicate)
        elif is_graph(source):
            yield Given(name, source)
        elif is_table(source):
            yield Given(name, source, predicate)
        elif hasattr(source, "read"):
            own = getattr(source, "name", None)
            yield Given(own if isinstance(own, str) and own else name, _content(source, name), predicate)
        elif isinstance(source, Mapping):
            for key, value in source.items():
                yield from _of_predicate(value, str(key))
        elif isinstance(source, Iterable) and not isinstance(source, bytes):
            yield from expanded(source, name, predicate)
        else:
            message = f"this {type(source).__name__} is no path, open file, graph or table"
            raise InputError(message, Position(name))


def _of_predicate(value: Any, predicate: str) -> Iterator[Given]:
    """Under the name of a class, a list of plain values is its members."""
    if isinstance(value, list | tuple | set | frozenset) and all(isinstance(v, str | int) for v in value):
        members = sorted(value, key=str) if isinstance(value, set | frozenset) else value
        yield Given(predicate, [(member,) for member in members], predicate)
    else:
        yield from expanded([value], predicate, predicate)


def is_graph(thing: object) -> bool:
    """Tells without importing rdflib or pyoxigraph."""
    if isinstance(thing, list) and thing:
        return all(type(row).__module__ == "pyoxigraph" and hasattr(row, "predicate") for row in thing)
    modules = {kind.__module__ for kind in type(thing).__mro__}
    return isinstance(thing, Iterable) and not modules.isdisjoint(("rdflib.graph", "pyoxigraph"))


def _content(file: Any, name: str) -> str | bytes:
    try:
        content: str | bytes = file.read()
    except (OSError, ValueError) as error:
        raise InputError(f"cannot be read: {error}", Position(name)) from None
    return content


def _files(name: str, predicate: str | None) -> Iterator[Given]:
    """`NAME=FILE` is a table of the predicate NAME."""
    before, _, after = name.partition("=")
    if re.match(r"[\w+.-]+://", name) and not os.path.exists(name):
        yield _server(name, predicate)
    elif os.path.isdir(name):
        files = list(_below(Path(name), set()))
        if not files:
            raise InputError("this folder holds no files", Position(name))
        for path in files:
            yield from _unpacked(Given(str(path), None, predicate, len(files) > 1))
    elif before and after and not predicate and not os.path.exists(name):
        yield from _files(after, before)
    else:
        yield from _unpacked(Given(name, None, predicate))


def _server(text: str, predicate: str | None) -> Given:
    from omqx.read.table import DatabaseUrl

    url = DatabaseUrl(text)
    if not text.startswith(("postgresql://", "postgres://")):
        hint = (
            "download the file first" if text.startswith(("http", "ftp")) else "start it with postgresql://"
        )
        raise InputError("cannot be read: omqx reads files, and PostgreSQL", Position(url.shown), hint)
    if re.search(r"://[^@]*@.*@|://[^/?]*:[^@]*[/?][^@=]*@", text):
        hint = "write @ as %40, / as %2F and ? as %3F in a name or a password"
        raise InputError("it is not clear where the host's name starts", Position(url.shown), hint)
    return Given(url.shown, url, predicate)


def _unpacked(given: Given) -> Iterator[Given]:
    """A zip archive is like a folder."""
    if given.name.lower().endswith(".zip"):
        from omqx.read.archive import members

        if (found := members(given.name)) is not None:
            wanted = [name for name in found if not any(map(_NOT_DATA.fullmatch, name.split("/")))]
            if not wanted:
                raise InputError("this archive holds no files", Position(given.name))
            for name in wanted:
                yield Given(f"{given.name}/{name}", found[name], given.predicate, len(wanted) > 1)
            return
    yield given


def _below(folder: Path, seen: set[str]) -> Iterator[Path]:
    """The files of a folder, but for hidden ones, its README and the like. Links are followed."""
    if (real := os.path.realpath(folder)) in seen:
        return
    seen.add(real)
    try:
        paths = sorted(path for path in folder.iterdir() if not _NOT_DATA.fullmatch(path.name))
    except OSError as error:
        raise InputError(f"cannot be read: {error.strerror}", Position(str(folder))) from None
    for path in paths:
        yield from _below(path, seen) if os.path.isdir(path) else [path]
