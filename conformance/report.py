"""The outcome of a conformance run, as a matrix and as JUnit XML."""

from __future__ import annotations

import re
from collections import Counter
from pathlib import Path
from xml.etree import ElementTree

from omqx.cli.formats import format_rows

from .matrix import FAILED, PASSED, SKIPPED, Cell, Outcome

_MOST_LISTED = 20
_NOT_IN_XML = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


class Summary:
    """`saved` are the files of shrunk failures."""

    def __init__(self, cells: list[Cell]) -> None:
        self.by_cell: dict[Cell, list[Outcome]] = {cell: [] for cell in cells}
        self.saved: list[Path] = []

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

    def text(self) -> str:
        rows = [["rewriting", "optimised", "target", "solver", PASSED, FAILED, SKIPPED]]
        for cell, outcomes in self.by_cell.items():
            counts = Counter(outcome.status for outcome in outcomes)
            names = [cell.rewriting, "yes" if cell.optimize else "no", cell.target, cell.solver]
            rows.append(names + [str(counts[status]) for status in (PASSED, FAILED, SKIPPED)])
        failed = self.having(FAILED)
        lines = [
            f"skipped {count}: {why}"
            for why, count in Counter(o.detail for o in self.having(SKIPPED)).most_common()
        ]
        lines += [f"FAILED {o.case} ({o.cell}): {o.detail}" for o in failed[:_MOST_LISTED]]
        lines += [f"… and {len(failed) - _MOST_LISTED} more failures"] * (len(failed) > _MOST_LISTED)
        lines += [f"a shrunk failure is in {path}" for path in self.saved]
        lines.append(
            ", ".join(f"{len(self.having(status))} {status}" for status in (PASSED, FAILED, SKIPPED))
        )
        return "\n".join([format_rows(rows, "table"), *lines, ""])

    def junit(self) -> str:
        root = ElementTree.Element("testsuites", name="omqx conformance")
        for cell, outcomes in self.by_cell.items():
            counts = Counter(outcome.status for outcome in outcomes)
            totals = {
                "tests": len(outcomes),
                "failures": counts[FAILED],
                "errors": 0,
                "skipped": counts[SKIPPED],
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
