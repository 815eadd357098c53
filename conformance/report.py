"""The outcome of a conformance run, as a matrix and as JUnit XML."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterator
from itertools import islice
from pathlib import Path
from xml.etree import ElementTree

from omqx.results.text import format_rows

from .cells import PROGRAM, Cell
from .judge import FAILED, PASSED, SKIPPED, UNCONFIRMED, Outcome

_STATUSES = (PASSED, FAILED, UNCONFIRMED, SKIPPED)
_MOST_LISTED = 20
_NOT_IN_XML = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


class Summary:
    """`saved` has the files of shrunk cases, for each status."""

    def __init__(self, cells: list[Cell]) -> None:
        self.by_cell: dict[Cell, list[Outcome]] = {cell: [] for cell in cells}
        self.saved: dict[str, list[Path]] = {FAILED: [], UNCONFIRMED: []}

    def add(self, outcomes: list[Outcome]) -> None:
        for outcome in outcomes:
            self.by_cell[outcome.cell].append(outcome)

    def having(self, status: str) -> list[Outcome]:
        return [
            outcome for outcomes in self.by_cell.values() for outcome in outcomes if outcome.status == status
        ]

    @property
    def passed(self) -> bool:
        """A run in which everything was skipped has shown nothing."""
        return bool(self.having(PASSED)) and not self.having(FAILED)

    @property
    def shortcuts(self) -> Counter[str]:
        """In how many cases each shortcut was taken."""
        outcomes = (outcome for outcomes in self.by_cell.values() for outcome in outcomes)
        taken = {(outcome.case, name) for outcome in outcomes for name in outcome.shortcuts}
        return Counter(name for _, name in taken)

    def text(self) -> str:
        rows = [["rewriting", "optimised", "target", "solver", "run", *_STATUSES, "exact", "complete"]]
        for cell, outcomes in self.by_cell.items():
            counts = Counter(outcome.status for outcome in outcomes)
            names = [cell.rewriting, "yes" if cell.optimize else "no", cell.target, cell.solver, cell.way]
            figures = [*(counts[status] for status in _STATUSES), *_exact_and_complete(outcomes)[1:]]
            rows.append(names + list(map(str, figures)))
        skipped = Counter(outcome.detail for outcome in self.having(SKIPPED))
        lines = [f"skipped {count}: {why}" for why, count in skipped.most_common()]
        if taken := sorted(self.shortcuts.items()):
            lines.append("cases that took each shortcut: " + ", ".join(f"{name} {n}" for name, n in taken))
        lines += [*self._shares(), *self._listed(UNCONFIRMED), *self._listed(FAILED)]
        totals = {status: len(self.having(status)) for status in _STATUSES}
        lines.append(", ".join(f"{n} {status}" for status, n in totals.items() if n or status != UNCONFIRMED))
        return "\n".join([format_rows(rows, "table"), *lines, ""])

    def _shares(self) -> Iterator[str]:
        """For the first cell of each kind, which has the options that users get."""
        kinds = {"the emitted program alone": True, "omqx answer": False}
        for what, is_program in kinds.items():
            alike = [each for cell, each in self.by_cell.items() if (cell.engine == PROGRAM) == is_program]
            ran, exact, complete = _exact_and_complete(alike[0] if alike else [])
            if ran:
                share = f"{exact / ran:.1%} of {ran:,} cases"
                yield f"{what} was exact on {share}, and said so on {complete / ran:.1%}"

    def _listed(self, status: str) -> Iterator[str]:
        """A line for each case and result, which names the first of its cells."""
        groups: dict[tuple[str, str], list[Cell]] = {}
        for outcome in self.having(status):
            groups.setdefault((outcome.case, outcome.detail), []).append(outcome.cell)
        for (case, detail), cells in islice(groups.items(), _MOST_LISTED):
            more = f"; and {len(cells) - 1} more" * (len(cells) > 1)
            yield f"{status.upper()} {case} ({cells[0]}{more}): {detail}"
        if len(groups) > _MOST_LISTED:
            yield f"… and {len(groups) - _MOST_LISTED} more {status}"
        what = "failure" if status == FAILED else "unconfirmed case"
        yield from (f"a shrunk {what} is in {path}" for path in self.saved[status])

    def junit(self) -> str:
        root = ElementTree.Element("testsuites", name="omqx conformance")
        for cell, outcomes in self.by_cell.items():
            counts = Counter(outcome.status for outcome in outcomes)
            totals = {
                "tests": len(outcomes),
                "failures": counts[FAILED],
                "errors": 0,
                "skipped": counts[SKIPPED] + counts[UNCONFIRMED],
            }
            suite = ElementTree.SubElement(
                root, "testsuite", {key: str(n) for key, n in totals.items()}, name=str(cell)
            )
            for outcome in outcomes:
                case = ElementTree.SubElement(suite, "testcase", classname=str(cell), name=outcome.case)
                if outcome.status != PASSED:
                    ElementTree.SubElement(
                        case, "failure" if outcome.status == FAILED else "skipped", message=outcome.detail
                    )
        ElementTree.indent(root)
        return (
            _NOT_IN_XML.sub("?", ElementTree.tostring(root, encoding="unicode", xml_declaration=True)) + "\n"
        )


def _exact_and_complete(outcomes: list[Outcome]) -> tuple[int, int, int]:
    """How many ran, how many of those were exact, and how many were said to be."""
    ran = [outcome for outcome in outcomes if outcome.status != SKIPPED]
    return len(ran), sum(outcome.exact for outcome in ran), sum(outcome.complete for outcome in ran)
