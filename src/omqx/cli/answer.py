"""`omqx answer` and `check`."""

from collections.abc import Iterator
from itertools import chain
from typing import Annotated

from omqx.cli import options as o
from omqx.cli.options import Option, takes
from omqx.cli.running import INCONSISTENT, running, style_for
from omqx.cli.terminal import say, warn, write
from omqx.options import Options
from omqx.results import Result
from omqx.results.formats import format_report, pieces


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
    from omqx.pipeline.answering import listing

    with running(options, output, every_fact=False) as (task, watch):
        listings = [listing(task.kb, question, possible) for question in task.queries()]
        results = [listed.result for listed in listings]
        texts: list[Iterator[str]] = []
        for listed in listings:
            shown = style_for(style, output, "ntriples" if listed.result.graph else "tsv")
            gap = ["\n"] * bool(texts and not shown.endswith("json"))
            texts.append(chain(gap, pieces(listed, shown, task.kb.inputs.names)))
        watch.stop()  # Whoever reads the output may take their time.
        warn(dict.fromkeys(warning for result in results for warning in result.warnings))
        warn(dict.fromkeys(_shortfall(result) for result in results if not result.complete))
        write(chain.from_iterable(texts), output)
    return _exit_code(all(result.consistent for result in results))


@takes(*o.READING, "closed", *o.SOLVING)
def check(options: Options, style: o.Format = None, output: o.Output = None) -> int:
    """Tell whether the input is consistent, and report what omqx used of it."""
    from omqx.pipeline.answering import report

    with running(options, output, every_fact=False) as (task, _):
        result = report(task.kb)
    warn(result.warnings)
    write(format_report(result, style_for(style, output)), output)
    return _exit_code(result.consistent)


def _shortfall(result: Result) -> str:
    if not result.undecided:
        return "the result may be incomplete; `omqx check` lists all that was not used"
    if not result.variables:
        return "the query is undecided: for the reasons above, it was neither proved nor refuted"
    count = f"{len(result.undecided):,} more {'tuple is' if len(result.undecided) == 1 else 'tuples are'}"
    return f"the result may be incomplete: for the reasons above, {count} undecided; --format json lists them"


def _exit_code(consistent: bool) -> int:
    if consistent:
        return 0
    say(
        "the ontology, the data and the closed predicates are inconsistent\n"
        "hint: `omqx explain`, with the same files and options, shows why"
    )
    return INCONSISTENT
