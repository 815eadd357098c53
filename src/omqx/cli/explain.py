"""`omqx explain`."""

from typing import Annotated

from omqx.cli import options as o
from omqx.cli.options import Option, takes
from omqx.cli.running import INCONSISTENT, running
from omqx.cli.terminal import warn, write
from omqx.options import Options


@takes(*o.READING, *o.ASKING, *o.SOLVING, "tolerant", "trust")
def explain(
    options: Options,
    cells: Annotated[
        list[str] | None,
        Option(
            "--answer",
            "--tuple",
            metavar="A,B",
            help="The tuple to ask about: its parts with commas, or repeated.",
        ),
    ] = None,
    style: Annotated[
        o.ExplanationFormat, Option("--format", help="dot is a picture, for Graphviz.")
    ] = o.ExplanationFormat.TEXT,
    output: o.Output = None,
) -> int:
    """Say why the input is inconsistent, or why a tuple is or is not an answer."""
    from omqx.explanation.formats import format_explanation
    from omqx.pipeline.explaining import explain_task
    from omqx.read.inputs import comma_separated

    with running(options, output, locate=True) as (task, _):
        if cells and len(cells) != len(task.only_query().variables):
            cells = comma_separated(cells)
        explanation = explain_task(task, cells or None)
    warn(text for text in explanation.warnings if style != "text" or text != explanation.unique_names)
    write(format_explanation(explanation, style), output)
    return INCONSISTENT if explanation.verdict == "inconsistent" else 0
