"""`omqx conformance`."""

from typing import Annotated

from omqx.cli import options as o
from omqx.cli.options import Option, Positional
from omqx.cli.terminal import write
from omqx.cli.watch import watched
from omqx.results.text import printable


def conformance(
    cases: Annotated[
        list[str] | None,
        Positional(metavar="[CASES]...", help=".omq files or folders. By default the built-in cases."),
    ] = None,
    random: Annotated[
        int, Option(min=0, metavar="N", help="Generate N hard cases, and check them against the oracle.")
    ] = 0,
    dirty: Annotated[
        int, Option(min=0, metavar="N", help="Generate N inconsistent cases, and check their violations.")
    ] = 0,
    seed: Annotated[int, Option(metavar="S", help="The seed for --random and --dirty.")] = 0,
    target: Annotated[list[str] | None, Option(metavar="T", help="Only this target. Repeats.")] = None,
    rewriting: Annotated[list[str] | None, Option(metavar="R", help="Only this rewriting. Repeats.")] = None,
    solver: Annotated[list[str] | None, Option(metavar="S", help="Only this solver. Repeats.")] = None,
    engine: Annotated[
        list[str] | None,
        Option(metavar="E", help="Only this engine, or `program` for the emitted program alone. Repeats."),
    ] = None,
    theme: Annotated[
        list[str] | None, Option(metavar="NAME", help="Only random cases on this, such as counting. Repeats.")
    ] = None,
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
) -> int:
    """Hold every rewriting, target, solver and engine to the same answers."""
    from omqx.conformance.suite import Settings, run_suite

    targets, rewritings, solvers, required = (tuple(n or ()) for n in (target, rewriting, solver, require))
    settings = Settings(
        targets,
        rewritings,
        solvers,
        required,
        paper_bits,
        timeout,
        template_dir,
        tuple(engine or ()),
        tuple(theme or ()),
    )
    with watched(None):
        summary = run_suite(cases or [], random, seed, settings, jobs, failures, dirty)
    if junit:
        write(summary.junit(), junit)
    write(printable(summary.text()))
    return 0 if summary.passed else 1
