"""How a command declares its options, and the options that several commands share.

A command is a function that returns its exit code, with parameters annotated as Typer has them. `Option`
and `Positional` only stand in for Typer's, so that a command can be loaded without it.
"""

from collections.abc import Callable
from enum import StrEnum
from typing import Annotated, Any, TypeVar

Function = TypeVar("Function", bound=Callable[..., int])


class Option:
    def __init__(self, *flags: str, **settings: Any) -> None:
        self.flags = flags
        self.settings = settings


class Positional(Option):
    pass


def takes(*shared: str) -> Callable[[Function], Function]:
    """The command has these of `SHARED`, and gets them as its first argument, an `Options`."""

    def declare(command: Function) -> Function:
        vars(command)["shared"] = shared
        return command

    return declare


class ResultFormat(StrEnum):
    TABLE = "table"
    TSV = "tsv"
    CSV = "csv"
    JSON = "json"
    SPARQL_JSON = "sparql-json"
    NTRIPLES = "ntriples"


class ReportFormat(StrEnum):
    TABLE = "table"
    TSV = "tsv"
    CSV = "csv"
    JSON = "json"
    SHACL = "shacl"
    SPARQL_JSON = "sparql-json"
    NTRIPLES = "ntriples"


class ExplanationFormat(StrEnum):
    TEXT = "text"
    JSON = "json"
    DOT = "dot"


Ontology = Annotated[
    list[str], Positional(metavar="ONTOLOGY...", help="OWL or .omq files; - is standard input.")
]
Closed = Annotated[
    list[str] | None, Option(metavar="NAME", help="A complete class or property. Repeats, and takes a list.")
]
ClosedInferred = Annotated[
    list[str] | None, Option(metavar="NAME", help="Add its open-world instances to the data, then close it.")
]
Target = Annotated[str, Option(metavar="T", help="clingo, dlv, dlv2, datalog, sql, or a plug-in's.")]
NamedVariables = Annotated[bool, Option("--named-variables", help="Bind all variables to named individuals.")]
Strict = Annotated[bool, Option("--strict", help="Refuse what may be incomplete.")]
Optimize = Annotated[bool, Option(help="Apply the optimisations. They change no answer.")]
Force = Annotated[
    bool, Option("--force", help="Go on past the paper rewriting's limit, or with what may be incomplete.")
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
    ResultFormat | None,
    Option("--format", help="By default table on a terminal, and else tsv, or ntriples for CONSTRUCT."),
]
FormatOfReport = Annotated[
    ReportFormat | None,
    Option(
        "--format", help="By default table on a terminal, and else tsv. csv and shacl have every violation."
    ),
]
PaperByDefault = Annotated[str, Option("--rewriting", metavar="R", help="compact or paper.")]

# By the field of `Options` that each one sets, which also has its default.
SHARED: dict[str, Any] = {
    "ontology": Ontology,
    "query": Annotated[
        list[str] | None,
        Option("--query", "-q", metavar="Q", help="SPARQL or rule style: a file, or the text."),
    ],
    "data": Annotated[
        list[str] | None,
        Option(
            "--data", "-d", metavar="PATH", help="A file, a folder, NAME=TABLE or postgresql://… Repeats."
        ),
    ],
    "trust": Annotated[
        list[str] | None, Option(metavar="PATH", help="Data whose facts are never set aside. Repeats.")
    ],
    "tolerant": Annotated[bool, Option("--tolerant", help="Set aside the facts that are in a conflict.")],
    "closed": Closed,
    "closed_inferred": ClosedInferred,
    "named_variables": NamedVariables,
    "unique_names": Annotated[bool, Option(help="Whether different names are different individuals.")],
    "strict": Strict,
    "target": Target,
    "rewriting": Annotated[str, Option(metavar="R", help="compact or paper.")],
    "solver": Annotated[
        str | None, Option(metavar="S", help="clingo, dlv, dlv2 or pgass. By default the target's own.")
    ],
    "engine": Annotated[
        str | None,
        Option(metavar="E", help="memory, duckdb or spark. By default chosen by the input's size."),
    ],
    "memory_limit": Annotated[
        str | None, Option(metavar="SIZE", help="Past this, such as 2GB, DuckDB spills to disk.")
    ],
    "master": Annotated[str | None, Option(metavar="URL", help="The cluster for --engine spark.")],
    "optimize": Optimize,
    "force": Force,
    "timeout": Timeout,
    "template_dir": TemplateDir,
    "header": Header,
    "encoding": Encoding,
    "columns": Annotated[
        list[str] | None,
        Option(
            "--column",
            metavar="TITLE=MEANING",
            help="What a column holds: a property, a class, key, type, label, or nothing. Repeats.",
        ),
    ],
    "nulls": Annotated[
        list[str] | None,
        Option(
            "--null", metavar="TEXT", help="A cell that means 'no value', in place of NULL and N/A. Repeats."
        ),
    ],
    "dates": Annotated[str | None, Option(metavar="ORDER", help="dmy or mdy: how to read 01/03/2019.")],
    "decimal": Annotated[str | None, Option(metavar="MARK", help="point or comma: how to read 1,234.")],
    "quotes": Annotated[
        bool | None,
        Option("--quotes/--no-quotes", help="Whether quotes enclose cells between tabs.", show_default=False),
    ],
    "mapping": Annotated[
        str | None,
        Option(metavar="FILE", help="R2RML that says how the tables are read. Nothing is guessed."),
    ],
}
TABLES = ("header", "columns", "nulls", "dates", "decimal", "quotes", "mapping")
READING = ("ontology", "data", "unique_names", "strict", "encoding", *TABLES)
ASKING = ("query", "closed", "named_variables")
ENGINE = ("engine", "memory_limit", "master")
SOLVING = (
    "closed_inferred",
    "target",
    "rewriting",
    "solver",
    *ENGINE,
    "optimize",
    "force",
    "timeout",
    "template_dir",
)
