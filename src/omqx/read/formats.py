"""The reader of each syntax. To add one, write its module, tell it in `sniff`, and name it here."""

from __future__ import annotations

import os
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING

from omqx.errors import InputError
from omqx.read import sniff
from omqx.read.draft import Opened
from omqx.read.given import Given, is_graph
from omqx.read.source import STDIN, Source, decoded, read_bytes, unpacked
from omqx.read.table import TableFile, binary_kind

if TYPE_CHECKING:
    from omqx.read.options import ReadOptions

_EXTENSIONS = {
    **dict.fromkeys(("ttl", "nt", "nq", "trig"), sniff.TURTLE),
    **dict.fromkeys(("rdf", "owl", "owx"), sniff.XML),
    "jsonld": sniff.JSON_LD,
    "ofn": sniff.FUNCTIONAL,
    "omn": sniff.MANCHESTER,
    "obo": sniff.OBO,
    "omq": sniff.OMQ,
}
# Each takes the source, the scope of its blank nodes, and whether to note where facts stand.
READERS = {
    sniff.XML: "omqx.read.owl.xml:read_xml",
    sniff.TURTLE: "omqx.read.owl.rdf:read_turtle",
    sniff.JSON_LD: "omqx.read.owl.jsonld:read_jsonld",
    sniff.FUNCTIONAL: "omqx.read.owl.functional:read_functional",
    sniff.MANCHESTER: "omqx.read.owl.manchester:read_manchester",
    sniff.OBO: "omqx.read.owl.obo:read_obo",
    sniff.OMQ: "omqx.read.omq.file:OmqFile",
}


def opened(source: Source, syntax: str, scope: str, locate: bool) -> Opened:
    module, _, function = READERS[syntax].partition(":")
    file: Opened = getattr(import_module(module), function)(source, scope, locate)
    return file


def open_given(given: Given, scope: str, options: ReadOptions) -> Opened | TableFile:
    """Tables are only set aside here. They are read last, when all names are known."""
    name, content, predicate, _ = given
    path = None
    if is_graph(content):
        from omqx.read.owl.rdf import read_in_memory

        return read_in_memory(content, name, scope)
    by_name = _EXTENSIONS.get(name.lower().removesuffix(".gz").rpartition(".")[2])
    predicate = None if by_name else predicate
    if content is None:
        path = None if name == STDIN else Path(name)
        if os.path.isfile(name):  # A pipe cannot be read twice.
            if options.bulk and (cut := _cut(given._replace(predicate=predicate), scope, options)):
                return cut
            if binary_kind(read_bytes(name, 64)):
                return TableFile(name, path, predicate, scope)
        name, content = "standard input" if name == STDIN else name, read_bytes(name)
    if isinstance(content, bytes):
        content = unpacked(content, name)
    if not isinstance(content, str | bytes) or (isinstance(content, bytes) and binary_kind(content[:64])):
        return TableFile(name, content, predicate, scope)
    source = decoded(name, content, options.encoding, path)
    del content
    syntax = sniff.syntax_of(source, is_table=bool(predicate))
    if syntax == sniff.TABLE:
        return TableFile(name, source, predicate, scope)
    try:
        return opened(source, syntax, scope, options.locate)
    except InputError:
        # What looks like nothing else is tried as .omq. If it is not, its name tells whose error is apt.
        if syntax != sniff.OMQ or by_name in (None, sniff.OMQ):
            raise
    return opened(source, by_name or syntax, scope, options.locate)


def _cut(given: Given, scope: str, options: ReadOptions) -> Opened | TableFile | None:
    """The plain facts of a large file go straight into a database, and only the rest is read here."""
    table: TableFile | None = options.bulk.table(given.name, given.predicate, scope, options.tables.quotes)
    if table:
        return table
    if given.predicate or not (cut := options.bulk.cut(given.name, scope)):
        return None
    from omqx.read.owl.rdf import read_turtle

    file = read_turtle(cut.rest, scope, options.locate)
    file.bulk, file.document.syntax, file.document.prefixes = cut.bulk, cut.syntax, dict(cut.prefixes)
    return file
