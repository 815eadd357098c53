"""Writes the saved results into the tables of docs/performance.md, and says which targets are missed.

    python benchmarks/report.py PUBLIC WORK docs/performance.md --plot docs/benchmark.svg

Each table stands between a comment `<!-- rows: REGEX -->`, which selects its rows, and `<!-- end -->`.
"""

from __future__ import annotations

import argparse
import re
from pathlib import Path

from compare import KONCLUDE, OMQX, PYSHACL, RELEASE, saved
from measure import markdown
from rows import Row, Rows, Target

_TABLE = re.compile(r"(<!-- rows: (.*?) -->\n).*?(<!-- end -->)", re.DOTALL)
_SYSTEMS = {OMQX: "omqx", KONCLUDE: "Konclude", PYSHACL: "pySHACL", RELEASE: "Release"}

Results = dict[str, dict[str, dict]]


def _number(value: float) -> str:
    if value < 0.1:
        return f"{value:.3f}"
    return f"{value:.2f}" if value < 10 else f"{value:.1f}" if value < 100 else f"{value:,.0f}"


def _judged(row: Row, target: Target, results: Results) -> tuple[str, bool]:
    """The target with the figure reached, and whether it is missed."""
    own, (bound, of) = results[row.name], target
    ours = own[OMQX]
    if of in ("s", "MB"):
        missed = "failure" in ours or ours["seconds" if of == "s" else "megabytes"] > bound
        return f"≤ {bound:,g} {of}", missed
    other = own.get(of) if of in _SYSTEMS else results.get(of, {}).get(OMQX)
    wanted = f"≤ {bound:g} × {_SYSTEMS.get(of, of.rpartition('/')[2])}"
    if "failure" in ours or not other or "failure" in other:
        return f"{wanted}: no ratio", "failure" in ours
    ratio = ours["seconds"] / other["seconds"]
    return f"{wanted}: {f'{ratio:.3f}' if ratio < 0.2 else _number(ratio)}", ratio > bound


def _figures(result: dict | None) -> list[str]:
    if not result or "failure" in result:
        return [result["failure"] if result else "", ""]
    return [_number(result["seconds"]), f"{result['megabytes']:,.0f}"]


def _answers(own: dict[str, dict]) -> str:
    ours = own[OMQX]
    parts = [f"{ours['answers']:,}"] if "answers" in ours else []
    parts += [ours["verdict"]] if ours.get("verdict") else []
    parts += ["with a warning"] * ours.get("warned", False)
    for system in (KONCLUDE, PYSHACL, RELEASE):
        if (verdict := own.get(system, {}).get("verdict")) and verdict != "right":
            parts.append(
                f"{_SYSTEMS[system]} gives {verdict.removeprefix('wrong: ').removesuffix(' answers')}"
            )
    return ", ".join(parts)


def table(rows: list[Row], results: Results) -> str:
    if not rows:
        return "\nNot measured.\n\n"
    systems = [system for system in _SYSTEMS if any(system in results[row.name] for row in rows)]
    lines = []
    for row in rows:
        own = results[row.name]
        targets = (_judged(row, target, results) for target in row.targets)
        lines.append(
            [
                row.name,
                *(cell for system in systems for cell in _figures(own.get(system))),
                _answers(own),
                "; ".join(f"**{text}, missed**" if missed else text for text, missed in targets),
            ]
        )
    units = (f"{_SYSTEMS[system]} {unit}" for system in systems for unit in ("s", "MB"))
    return f"\n{markdown(['Row', *units, 'Answers', 'Targets'], lines)}\n"


def plot(rows: list[Row], results: Results, path: str) -> None:
    from matplotlib.figure import Figure

    names = [row.name for row in rows if "seconds" in results[row.name][OMQX]]
    names = [name for name in names if "seconds" in results[name].get(KONCLUDE, ())]
    figure = Figure(figsize=(9, 1.2 + 0.2 * len(names)), layout="constrained")
    panels = zip(figure.subplots(1, 2, sharey=True), ("seconds", "megabytes"), strict=True)
    for axes, field in panels:
        for system, marker, colour in ((OMQX, "o", "#1f5fbf"), (KONCLUDE, "s", "#c2410c")):
            values = [results[name][system][field] for name in names]
            axes.plot(values, names, marker, label=_SYSTEMS[system], color=colour)
        axes.set(xscale="log", xlabel=f"{field} (log scale; less is better)", ylim=(len(names) - 0.5, -0.5))
        axes.grid(alpha=0.3)
    axes.legend()
    figure.savefig(path, metadata={"Date": None} if path.endswith(".svg") else None)


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    for name in ("public", "work", "page"):
        parser.add_argument(name, type=Path)
    parser.add_argument("--plot", help="draw omqx beside Konclude here")
    options = parser.parse_args()
    results = saved(options.work)
    rows = [row for row in Rows(options.public, options.work) if OMQX in results.get(row.name, ())]

    def filled(place: re.Match[str]) -> str:
        return place[1] + table([row for row in rows if re.search(place[2], row.name)], results) + place[3]

    options.page.write_text(_TABLE.sub(filled, options.page.read_text("utf-8")), "utf-8")
    if options.plot:
        plot(rows, results, options.plot)
    for row in rows:
        ours = results[row.name][OMQX]
        faults = [text for text, missed in (_judged(row, t, results) for t in row.targets) if missed]
        faults += [
            fault for fault in (ours.get("failure"), ours.get("verdict")) if fault and fault != "right"
        ]
        if faults:
            print(f"{row.name}: {_figures(ours)[0]} s: {'; '.join(faults)}")


if __name__ == "__main__":
    main()
