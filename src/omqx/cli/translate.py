"""`omqx translate`, `facts` and `normalize`: the commands that write without solving."""

from typing import Annotated

from omqx.cli import options as o
from omqx.cli.options import Option, takes
from omqx.cli.running import running
from omqx.cli.terminal import note, warn, write
from omqx.options import Options
from omqx.results.text import printable


@takes(*o.READING, *o.ASKING, "target", "rewriting", "optimize", "timeout", "template_dir")
def translate(
    options: Options,
    output: o.Output = None,
    stats: Annotated[bool, Option("--stats", help="Print the program's size on standard error.")] = False,
) -> int:
    """Write the program for an ontology, its closed predicates and a query."""
    from omqx.pipeline.translation import Translation

    with running(options, output) as (task, _):
        translation = Translation(task)
        program = translation.program
    warn(translation.warnings)
    if not translation.complete:
        warn(["the program is sound but not exact, so answers may be missing; --strict refuses instead"])
    write(program, output)
    if stats:
        sizes = translation.stats | {"bytes": len(program.encode(errors="replace"))}
        note("\n".join(f"{name}: {size}" for name, size in sizes.items()))
    return 0


@takes(*o.READING, "closed", "tolerant", "trust", "target", "timeout", "template_dir")
def facts(options: Options, output: o.Output = None) -> int:
    """Write the facts that go with any program translated from the same ontology."""
    from omqx.pipeline.translation import facts_text

    with running(options, output) as (task, _):
        text, warnings = facts_text(task.kb)
    warn(warnings)
    write(text, output)
    return 0


@takes(*o.READING, *o.ASKING)
def normalize(options: Options, form: o.PaperByDefault = "paper", output: o.Output = None) -> int:
    """Print the normal form, the rolled-up query and its class. compact rolls up more than paper."""
    from dataclasses import replace

    from omqx.normal.describe import describe

    with running(replace(options, rewriting=form), output) as (task, _):
        problem = task.kb.problem(task.only_query() if task.questions else None)
        normal_form = task.kb.reasoner.rewriter.normal_form(problem)
        lines = list(describe(normal_form, problem.query))
    warn(task.kb.warnings_with(normal_form.gaps))
    write("".join(printable(line) + "\n" for line in lines), output)
    return 0
