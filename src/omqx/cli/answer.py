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
from omqx.results.text import counted


@takes(*o.READING, *o.ASKING, *o.SOLVING, "tolerant", "trust")
def answer(
    options: Options,
    style: o.Format = None,
    output: o.Output = None,
    possible: Annotated[
        bool, Option("--possible", help="Give the tuples that hold in at least one model.")
    ] = False,
) -> int:
    """Give the certain answers. With --query repeated, the data is read once for all of them."""
    from omqx.pipeline.answering import inconsistency, listing

    with running(options, output, every_fact=False) as (task, watch):
        listings = [listing(task.kb, question, possible) for question in task.queries()]
        results = [listed.result for listed in listings]
        texts: list[Iterator[str]] = []
        for listed in listings:
            shown = style_for(style, output, "ntriples" if listed.result.graph else "tsv")
            gap = ["\n"] * bool(texts and not shown.endswith("json"))
            texts.append(chain(gap, pieces(listed, shown, task.kb.inputs.names)))
        failure = None if all(result.has_answers for result in results) else inconsistency(task.kb)
        watch.stop()  # Whoever reads the output may take their time.
        warn(dict.fromkeys(warning for result in results for warning in result.warnings))
        warn(dict.fromkeys(_shortfall(result) for result in results if not result.complete))
        write(chain.from_iterable(texts), output)
    if failure:
        say(failure)
    return INCONSISTENT if failure else 0


@takes(*o.READING, "closed", *o.SOLVING, "trust")
def check(options: Options, style: o.FormatOfReport = None, output: o.Output = None) -> int:
    """Tell whether the input is consistent, list its violations, and report what omqx used of it."""
    from omqx.pipeline import answering
    from omqx.read.files import check_fit

    with running(options, output, locate=True, every_fact=False, misfits=True) as (task, _):
        result = answering.report(task.kb)
    warn(result.warnings)
    write(format_report(result, style_for(style, output)), output)
    check_fit(task.kb.inputs.documents)
    if result.consistent:
        return 0
    if any(violation.facts for violation in result.violations):
        count = counted(len(result.violations), "violation")
        count = count if result.exhaustive else f"at least {count}"
        say(f"{answering.INCONSISTENT}: {count}\nhint: {answering.TOLERANT}; {answering.EXPLAIN}")
    else:
        say(f"{answering.INCONSISTENT}\nhint: {answering.EXPLAIN}")
    return INCONSISTENT


def _shortfall(result: Result) -> str:
    if not result.undecided:
        return "the result may be incomplete; `omqx check` lists all that was not used"
    if not result.variables:
        return "the query is undecided: for the reasons above, it was neither proved nor refuted"
    count = f"{len(result.undecided):,} more {'tuple is' if len(result.undecided) == 1 else 'tuples are'}"
    return f"the result may be incomplete: for the reasons above, {count} undecided; --format json lists them"
