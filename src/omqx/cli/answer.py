"""`omqx answer` and `check`."""

from typing import Annotated

from omqx.cli import options as o
from omqx.present.results import format_report, format_result
from omqx.cli.options import Option, takes
from omqx.cli.running import INCONSISTENT, running, style_for
from omqx.cli.terminal import say, warn, write
from omqx.pipeline.options import Options


@takes(*o.READING, *o.ASKING, *o.SOLVING)
def answer(
    options: Options,
    style: o.Format = None,
    output: o.Output = None,
    possible: Annotated[
        bool, Option("--possible", help="Give the tuples that hold in at least one model.")
    ] = False,
) -> int:
    """Give the certain answers. With --query repeated, the data is read once for all of them."""
    shown = style_for(style, output)
    with running(options, output, every_fact=False) as task:
        results = [task.answer(question, possible) for question in task.queries()]
        texts = [format_result(result, shown) for result in results]
    warn(
        dict.fromkeys(warning for result in results for warning in result.warnings),
        all(r.complete for r in results),
    )
    write(("" if shown.endswith("json") else "\n").join(texts), output)
    return _exit_code(all(result.consistent for result in results))


@takes(*o.READING, "closed", *o.SOLVING)
def check(options: Options, style: o.Format = None, output: o.Output = None) -> int:
    """Tell whether the input is consistent, and report what omqx used of it."""
    from omqx.pipeline.answering import report

    with running(options, output, every_fact=False) as task:
        result = report(task)
    warn(result.warnings)
    write(format_report(result, style_for(style, output)), output)
    return _exit_code(result.consistent)


def _exit_code(consistent: bool) -> int:
    if consistent:
        return 0
    say(
        "the ontology, the data and the closed predicates are inconsistent\n"
        "hint: `omqx explain`, with the same files and options, shows why"
    )
    return INCONSISTENT
