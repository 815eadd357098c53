"""`omqx map`: how the tables are read, for a person, as JSON, as R2RML, or as the facts themselves."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import closing
from dataclasses import replace
from typing import NamedTuple

from omqx.engine.choose import Engine
from omqx.errors import InputError
from omqx.knowledge import coverage
from omqx.options import Options
from omqx.pipeline.task import read_options
from omqx.read.files import FileSet
from omqx.read.inputs import Inputs
from omqx.read.rereadable import paths_in
from omqx.results.mapping import mapping_json, mapping_text, ntriples
from omqx.runtime.deadline import Deadline


class MapOutput(NamedTuple):
    """`files` are all that were read."""

    text: str
    warnings: list[str]
    files: list[str]


def show_mapping(options: Options, style: str) -> MapOutput:
    if not options.ontology and options.mapping is None:
        raise InputError("no ontology file was given", hint="give one, or a mapping with --mapping")
    deadline = Deadline(options.timeout)
    reading = read_options(options, deadline)
    reading = replace(reading, tables=replace(reading.tables, as_r2rml=style == "r2rml"))
    with closing(Engine(deadline=deadline)) as engine:
        if style in ("table", "json"):
            reading = replace(reading, bulk=engine.reader(paths_in(options.data), options.encoding))
        ontology = FileSet(options.ontology, reading)
        inputs = Inputs(ontology, FileSet(options.data, reading, ontology), reading)
    tables = inputs.data.tables
    if tables is None:
        raise InputError("there is no table to map", hint="pass --data with a file, a folder or a database")
    losses = coverage.losses_of(inputs)
    if options.strict and losses:
        raise coverage.strict_refusal("all of the input must be used", losses)
    warnings = [*coverage.summary(losses, coverage.hints(inputs)), *_notes(inputs)]
    if style == "ntriples":
        text = ntriples(fact for document in tables.documents for fact in document.facts_and_annotations())
    elif style == "r2rml":
        text = tables.r2rml
    else:
        text = mapping_json(tables.summaries, warnings) if style == "json" else mapping_text(tables.summaries)
    return MapOutput(text, warnings, list(inputs.files()))


def _notes(inputs: Inputs) -> Iterator[str]:
    return (note for document in inputs.documents for note in document.notes)
