"""The commands. Each imports what it needs when it runs, which keeps start-up short."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, Annotated

import typer
from typer import Argument, Context, Option

import omqx
from omqx.cli import options as o
from omqx.cli.terminal import printable, say, warn, watched, write

if TYPE_CHECKING:
    from omqx.pipeline.task import Task

COMMANDS = ("translate", "facts", "answer", "check", "explain", "normalize", "backends", "conformance")
INCONSISTENT = 4

app = typer.Typer(
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["--help", "-h"]},
)


def _version(wanted: bool) -> None:
    if wanted:
        write(f"omqx {omqx.__version__}\n")
        raise typer.Exit


@app.callback()
def _root(
    version: Annotated[bool, Option("--version", callback=_version, help="Show the version.")] = False,
) -> None:
    """Certain answers to ontology-mediated queries with closed predicates.

    The default command is translate.
    """


@contextmanager
def _task(context: Context, locate: bool = False) -> Iterator["Task"]:
    """The task that the command's parameters describe."""
    from omqx.pipeline.task import Options, Task, working

    options = Options(
        **{name: value for name, value in context.params.items() if name in Options.__annotations__}
    )
    with watched(options.timeout), working():
        yield Task(options, locate)


def _style(chosen: str | None) -> str:
    return chosen or ("table" if sys.stdout.isatty() else "tsv")


def _exit_if_inconsistent(consistent: bool) -> None:
    if not consistent:
        say(
            "the ontology, the data and the closed predicates are inconsistent\n"
            "hint: `omqx explain`, with the same files and options, shows why"
        )
        raise typer.Exit(INCONSISTENT)


@app.command()
def translate(
    context: Context,
    ontology: o.Ontology,
    query: o.Query = None,
    closed: o.Closed = None,
    target: o.Target = "clingo",
    rewriting: o.Rewriting = "compact",
    data: o.Data = None,
    output: o.Output = None,
    stats: Annotated[bool, Option("--stats", help="Print the program's size on standard error.")] = False,
    named_variables: o.NamedVariables = False,
    strict: o.Strict = False,
    optimize: o.Optimize = True,
    timeout: o.Timeout = None,
    template_dir: o.TemplateDir = None,
    header: o.Header = None,
    encoding: o.Encoding = None,
) -> None:
    """Write the program for an ontology, its closed predicates and a query."""
    from omqx.pipeline.translation import Translation

    with _task(context) as task:
        translation = Translation(task)
        program = translation.program
    warn(translation.warnings, translation.complete)
    write(program, output)
    if stats:
        sizes = translation.stats | {"bytes": len(program.encode(errors="replace"))}
        print("".join(f"{name}: {size}\n" for name, size in sizes.items()), end="", file=sys.stderr)


@app.command()
def facts(
    context: Context,
    ontology: o.Ontology,
    data: o.Data = None,
    target: o.Target = "clingo",
    output: o.Output = None,
    strict: o.Strict = False,
    template_dir: o.TemplateDir = None,
    header: o.Header = None,
    encoding: o.Encoding = None,
) -> None:
    """Write the facts that go with any program translated from the same ontology."""
    from omqx.pipeline.translation import facts_text

    with _task(context) as task:
        text, warnings = facts_text(task)
    warn(warnings)
    write(text, output)


@app.command()
def answer(
    context: Context,
    ontology: o.Ontology,
    query: o.Query = None,
    data: o.Data = None,
    closed: o.Closed = None,
    closed_inferred: o.ClosedInferred = None,
    target: o.Target = "clingo",
    rewriting: o.Rewriting = "compact",
    solver: o.Solver = None,
    style: o.Format = None,
    output: o.Output = None,
    possible: Annotated[
        bool, Option("--possible", help="Give the tuples that hold in at least one model.")
    ] = False,
    named_variables: o.NamedVariables = False,
    strict: o.Strict = False,
    optimize: o.Optimize = True,
    force: o.Force = False,
    timeout: o.Timeout = None,
    template_dir: o.TemplateDir = None,
    header: o.Header = None,
    encoding: o.Encoding = None,
) -> None:
    """Give the certain answers. With --query repeated, the data is read once for all of them."""
    from omqx.api import answer_each
    from omqx.cli.formats import format_result

    with _task(context) as task:
        results = list(answer_each(task, possible))
        texts = [format_result(result, _style(style)) for result in results]
    warn(dict.fromkeys(warning for result in results for warning in result.warnings), task.complete)
    write(("" if _style(style).endswith("json") else "\n").join(texts), output)
    _exit_if_inconsistent(all(result.consistent for result in results))


@app.command()
def check(
    context: Context,
    ontology: o.Ontology,
    data: o.Data = None,
    closed: o.Closed = None,
    closed_inferred: o.ClosedInferred = None,
    target: o.Target = "clingo",
    rewriting: o.Rewriting = "compact",
    solver: o.Solver = None,
    style: o.Format = None,
    output: o.Output = None,
    strict: o.Strict = False,
    optimize: o.Optimize = True,
    force: o.Force = False,
    timeout: o.Timeout = None,
    template_dir: o.TemplateDir = None,
    header: o.Header = None,
    encoding: o.Encoding = None,
) -> None:
    """Tell whether the input is consistent, and report what omqx used of it."""
    from omqx.api import report
    from omqx.cli.formats import format_report

    with _task(context) as task:
        result = report(task)
    warn(result.warnings)
    write(format_report(result, _style(style)), output)
    _exit_if_inconsistent(result.consistent)


@app.command()
def explain(
    context: Context,
    ontology: o.Ontology,
    query: o.Query = None,
    cells: Annotated[
        list[str] | None,
        Option(
            "--answer",
            "--tuple",
            metavar="A,B",
            help="The tuple to ask about: its parts with commas, or repeated.",
        ),
    ] = None,
    data: o.Data = None,
    closed: o.Closed = None,
    closed_inferred: o.ClosedInferred = None,
    target: o.Target = "clingo",
    rewriting: o.Rewriting = "compact",
    solver: o.Solver = None,
    style: Annotated[
        o.ExplanationFormat, Option("--format", help="dot is a picture, for Graphviz.")
    ] = o.ExplanationFormat.TEXT,
    output: o.Output = None,
    named_variables: o.NamedVariables = False,
    strict: o.Strict = False,
    force: o.Force = False,
    timeout: o.Timeout = None,
    header: o.Header = None,
    encoding: o.Encoding = None,
) -> None:
    """Say why the input is inconsistent, or why a tuple is or is not an answer."""
    from omqx.cli.explanations import format_explanation
    from omqx.explanation import explain_task
    from omqx.read.inputs import comma_separated

    with _task(context, locate=True) as task:
        if cells and len(cells) != len(task.only_query().variables):
            cells = comma_separated(cells)
        explanation = explain_task(task, cells or None)
    warn(explanation.warnings, explanation.complete)
    write(format_explanation(explanation, style), output)
    if explanation.verdict == "inconsistent":
        raise typer.Exit(INCONSISTENT)


@app.command()
def normalize(
    context: Context,
    ontology: o.Ontology,
    query: o.Query = None,
    closed: o.Closed = None,
    data: o.Data = None,
    rewriting: o.Rewriting = "paper",
    output: o.Output = None,
    named_variables: o.NamedVariables = False,
    strict: o.Strict = False,
    header: o.Header = None,
    encoding: o.Encoding = None,
) -> None:
    """Print the normal form, the rolled-up query and its class. compact rolls up more than paper."""
    from omqx.model.equality import with_names_merged
    from omqx.normal.describe import describe

    with _task(context) as task:
        problem, _ = with_names_merged(
            task.inputs.problem(task.only_query() if task.inputs.queries else None)
        )
        lines = list(describe(task.reasoner.normal_form(problem), problem.query))
    warn(task.warnings, task.complete)
    write("".join(printable(line) + "\n" for line in lines), output)


@app.command()
def backends(style: o.Format = None) -> None:
    """List the targets and the solvers, and which are installed."""
    from omqx.cli.installed import format_installed

    write(format_installed(_style(style)))


@app.command()
def conformance(
    cases: Annotated[
        list[str] | None,
        Argument(metavar="[CASES]...", help=".omq files or folders. By default the built-in cases."),
    ] = None,
    random: Annotated[
        int, Option(min=0, metavar="N", help="Generate N hard cases, and check them against the oracle.")
    ] = 0,
    seed: Annotated[int, Option(metavar="S", help="The seed for --random.")] = 0,
    target: Annotated[list[str] | None, Option(metavar="T", help="Only this target. Repeats.")] = None,
    rewriting: Annotated[list[str] | None, Option(metavar="R", help="Only this rewriting. Repeats.")] = None,
    solver: Annotated[list[str] | None, Option(metavar="S", help="Only this solver. Repeats.")] = None,
    require: Annotated[
        list[str] | None, Option(metavar="S", help="Fail if this solver is missing. Repeats.")
    ] = None,
    junit: Annotated[
        str | None, Option("--junit", "--junit-xml", metavar="FILE", help="Write JUnit XML here.")
    ] = None,
    failures: Annotated[str, Option(metavar="DIR", help="Where a shrunk random failure is saved.")] = ".",
    paper_bits: Annotated[
        int | None, Option(min=0, metavar="K", help="Skip the paper rewriting past K type bits.")
    ] = None,
    jobs: Annotated[
        int | None, Option(min=1, metavar="N", help="Processes to use. By default one for each core.")
    ] = None,
    timeout: Annotated[
        float | None, Option(min=0.001, metavar="SECONDS", help="For one run of a solver.")
    ] = None,
    template_dir: o.TemplateDir = None,
) -> None:
    """Hold every rewriting, target and solver to the same answers."""
    from omqx.conformance.suite import Settings, run_suite

    targets, rewritings, solvers, required = (tuple(n or ()) for n in (target, rewriting, solver, require))
    settings = Settings(targets, rewritings, solvers, required, paper_bits, timeout, template_dir)
    with watched(None):
        summary = run_suite(cases or [], random, seed, settings, jobs, failures)
    if junit:
        write(summary.junit(), junit)
    write(printable(summary.text()))
    raise typer.Exit(0 if summary.passed else 1)
