"""`omqx map`."""

from dataclasses import replace
from enum import StrEnum
from typing import Annotated

from omqx.cli import options as o
from omqx.cli.options import Option, Positional, takes
from omqx.cli.running import protect
from omqx.cli.terminal import warn, write
from omqx.cli.watch import watched
from omqx.options import Options
from omqx.runtime.room import working


class MapFormat(StrEnum):
    TABLE = "table"
    JSON = "json"
    R2RML = "r2rml"
    NTRIPLES = "ntriples"


@takes("data", "strict", "encoding", "timeout", *o.TABLES)
def map(
    options: Options,
    ontology: Annotated[
        list[str] | None,
        Positional(metavar="[ONTOLOGY]...", help="OWL or .omq files. Optional with --mapping."),
    ] = None,
    style: Annotated[
        MapFormat, Option("--format", help="r2rml is a mapping to edit and keep, and ntriples the facts.")
    ] = MapFormat.TABLE,
    output: o.Output = None,
) -> int:
    """Show how each table is read: its class, its key and why, and what each column gives."""
    from omqx.pipeline.mapping import show_mapping

    with watched(options.timeout), working():
        shown = show_mapping(replace(options, ontology=ontology), style)
    protect(shown.files, output)
    warn(shown.warnings)
    write(shown.text, output)
    return 0
