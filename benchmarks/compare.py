"""Runs omqx and Konclude side by side, checks that their answers agree, and prints a table in Markdown.

    python benchmarks/compare.py PUBLIC --plot docs/benchmark.svg

PUBLIC is a folder with `lubm/` and `ontologies/`, laid out as docs/performance.md describes.
"""

from __future__ import annotations

import argparse
import json
import re
import shutil
import sys
import tempfile
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from xml.etree import ElementTree

from measure import Failure, Measurement, markdown, run_once, summarised
from workloads import Workload, workloads

_RESULTS = "{http://www.w3.org/2005/sparql-results#}"
_TRANSLATIONS = {
    "galen.owx": "<http://ex.test/galen#IntrinsicallyNormalBodyStructure>",
    "dolce.owl": "<http://www.loa-cnr.it/ontologies/ExtendedDnS.owl#description>",
    "wine-food-merged.owl": "RedWine",
}

Row = tuple[str, Measurement, Measurement | str | None, str]


class Bench:
    def __init__(self, arguments: argparse.Namespace, scratch: Path) -> None:
        self.runs, self.timeout, self.scratch = arguments.runs, arguments.timeout, scratch
        # A child's peak memory counts that of the process that forks it, so a small one does the forking.
        self.launcher = ProcessPoolExecutor(1)
        self.launcher.submit(int).result()

    def once(self, command: list[object]) -> Measurement:
        return self.launcher.submit(run_once, command, self.timeout).result()

    def alone(self, name: str, command: list[object]) -> Row:
        return name, summarised([self.once(["omqx", *command]) for _ in range(self.runs)]), None, ""

    def side_by_side(self, workload: Workload) -> Row:
        """The two take turns, so that a slow moment of the machine hits both."""
        ours, theirs = self.scratch / "omqx.json", self.scratch / "konclude.xml"
        omqx: list[Measurement] = []
        konclude: list[Measurement] = []
        failure = None
        for _ in range(self.runs):
            omqx.append(self.once(["omqx", "answer", *workload.omqx, "--format", "json", "-o", ours]))
            if workload.konclude and not failure:
                data, query = workload.konclude
                try:
                    konclude.append(
                        self.once(
                            ["Konclude", "sparqlfile", "-w", "2", "-i", data, "-s", query, "-o", theirs]
                        )
                    )
                except Failure as error:
                    failure = str(error)
        result = json.loads(ours.read_text(encoding="utf-8"))
        answers = set(map(tuple, result["answers"]))
        if failure or not konclude:
            return workload.name, summarised(omqx), failure, f"{len(answers):,}"
        verdict = _verdict(answers, result["variables"], theirs, workload.published)
        return workload.name, summarised(omqx), summarised(konclude), f"{len(answers):,}, {verdict}"


def _verdict(
    answers: set[tuple[str, ...]], variables: list[str], konclude: Path, published: Path | None
) -> str:
    """Konclude leaves a column out of some results. The rows must then match on the others, one for one.

    Where LUBM has published answers, they settle a disagreement.
    """
    if published and answers != {
        tuple(line.split("\t")) for line in published.read_text("utf-8").splitlines()
    }:
        return "DIFFER from the published answers"
    results = ElementTree.parse(konclude).iter(f"{_RESULTS}result")
    rows = [{binding.get("name"): binding[0].text or "" for binding in result} for result in results]
    printed = [column for column, name in enumerate(variables) if all(name in row for row in rows)]
    ours = sorted([answer[column] for column in printed] for answer in answers)
    if not printed or ours != sorted([row[variables[column]] for column in printed] for row in rows):
        return f"as published; Konclude gives {len(rows):,}" if published else "DIFFER"
    return "agree" if len(printed) == len(variables) else "agree on the columns that Konclude prints"


def _cells(row: Row) -> list[str]:
    name, ours, theirs, answers = row
    rest = [theirs or "", "", "", ""] if not isinstance(theirs, Measurement) else [
        f"{theirs.seconds:.2f}", f"{theirs.megabytes:,.0f}",
        f"{ours.seconds / theirs.seconds:.2f}", f"{ours.megabytes / theirs.megabytes:.2f}",
    ]  # fmt: skip
    return [name, f"{ours.seconds:.2f}", f"{ours.megabytes:,.0f}", *rest, answers]


def _plot(rows: list[Row], path: str) -> None:
    from matplotlib.figure import Figure

    both = [(name, ours, theirs) for name, ours, theirs, _ in rows if isinstance(theirs, Measurement)]
    figure = Figure(figsize=(9, 1.2 + 0.3 * len(both)), layout="constrained")
    for axes, field, unit in zip(
        figure.subplots(1, 2, sharey=True), (0, 1), ("seconds", "peak MB"), strict=True
    ):
        for system, label, colour in ((1, "omqx", "#1f5fbf"), (2, "Konclude", "#c2410c")):
            axes.plot(
                [row[system][field] for row in both],
                [row[0] for row in both],
                "os"[system - 1],
                label=label,
                color=colour,
            )
        axes.set(xscale="log", xlabel=f"{unit} (log scale; less is better)", ylim=(len(both) - 0.5, -0.5))
        axes.grid(alpha=0.3)
    axes.legend()
    figure.savefig(path, metadata={"Date": None} if path.endswith(".svg") else None)


def main() -> int:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("public", type=Path)
    parser.add_argument("--runs", type=int, default=5)
    parser.add_argument("--scale", type=float, default=10, help="of the generated data, in units of LUBM(1)")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--timeout", type=float, default=60, help="seconds for one run")
    parser.add_argument("--only", default="", help="a regular expression for the names of the rows")
    parser.add_argument("--plot", help="write a picture here")
    arguments = parser.parse_args()
    if missing := [name for name in ("omqx", "Konclude") if not shutil.which(name)]:
        parser.error(f"{missing[0]} is not on PATH")
    if not (arguments.public / "lubm/univ-bench.ofn").is_file():
        parser.error(f"{arguments.public} has no lubm/univ-bench.ofn")
    alone: dict[str, list[object]] = {
        "courses.omq": ["answer", Path(__file__).parents[1] / "examples/courses.omq"]
    }
    for file, name in _TRANSLATIONS.items():
        command = ["translate", arguments.public / "ontologies" / file, "--query", f"q(?x) :- {name}(?x)"]
        alone |= {
            f"translate {file}": command,
            f"translate {file}, --no-optimize": [*command, "--no-optimize"],
        }
    rows = []
    with tempfile.TemporaryDirectory() as folder:
        bench = Bench(arguments, Path(folder))
        for workload in workloads(arguments.public / "lubm", Path(folder), arguments.scale, arguments.seed):
            if re.search(arguments.only, workload.name):
                rows.append(bench.side_by_side(workload))
                print(*_cells(rows[-1]), file=sys.stderr)
        rows += [
            bench.alone(name, command) for name, command in alone.items() if re.search(arguments.only, name)
        ]
    header = [
        "Work",
        "omqx s",
        "omqx MB",
        "Konclude s",
        "Konclude MB",
        "Time ratio",
        "Memory ratio",
        "Answers",
    ]
    print(markdown(header, list(map(_cells, rows))), end="")
    if arguments.plot:
        _plot(rows, arguments.plot)
    return int(any("DIFFER" in row[3] for row in rows))


if __name__ == "__main__":
    sys.exit(main())
