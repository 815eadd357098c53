"""The options that several commands share. Their parameters are named as the fields of `task.Options`."""

from enum import StrEnum
from typing import Annotated

from typer import Argument, Option


class ResultFormat(StrEnum):
    TABLE = "table"
    TSV = "tsv"
    CSV = "csv"
    JSON = "json"
    SPARQL_JSON = "sparql-json"


class ExplanationFormat(StrEnum):
    TEXT = "text"
    JSON = "json"
    DOT = "dot"


Ontology = Annotated[
    list[str], Argument(metavar="ONTOLOGY...", help="OWL or .omq files; - is standard input.")
]
Query = Annotated[
    list[str] | None, Option("--query", "-q", metavar="Q", help="SPARQL or rule style: a file, or the text.")
]
Data = Annotated[
    list[str] | None,
    Option("--data", "-d", metavar="PATH", help="A file or folder of facts, or NAME=TABLE. Repeats."),
]
Closed = Annotated[
    list[str] | None, Option(metavar="NAME", help="A complete class or property. Repeats, and takes a list.")
]
ClosedInferred = Annotated[
    list[str] | None, Option(metavar="NAME", help="Add its open-world instances to the data, then close it.")
]
Target = Annotated[str, Option(metavar="T", help="clingo, dlv, dlv2, datalog, or a plug-in's.")]
Rewriting = Annotated[str, Option(metavar="R", help="compact or paper.")]
Solver = Annotated[
    str | None, Option(metavar="S", help="clingo, dlv, dlv2 or pgass. By default the target's own.")
]
NamedVariables = Annotated[bool, Option("--named-variables", help="Bind all variables to named individuals.")]
Strict = Annotated[bool, Option("--strict", help="Refuse if any axiom would be weakened or left out.")]
Optimize = Annotated[bool, Option(help="Apply the optimisations. They change no answer.")]
Force = Annotated[
    bool, Option("--force", help="Go on past the paper rewriting's limit, or --closed-inferred's refusal.")
]
Timeout = Annotated[
    float | None, Option(metavar="SECONDS", help="Give up after this long, with exit code 5.")
]
TemplateDir = Annotated[str | None, Option(metavar="DIR", help="Templates here override the target's own.")]
Header = Annotated[
    bool | None,
    Option("--header/--no-header", help="Whether tables start with a header row.", show_default=False),
]
Encoding = Annotated[
    str | None, Option(metavar="NAME", help="For files that are not UTF-8 and do not say what they are.")
]
Output = Annotated[
    str | None, Option("--output", "-o", metavar="FILE", help="Write here, not to standard output.")
]
Format = Annotated[
    ResultFormat | None, Option("--format", help="By default table on a terminal, and else tsv.")
]
