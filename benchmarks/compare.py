"""Measures rows of the benchmark, checks their answers, and saves each result as soon as it is known.

    python benchmarks/compare.py PUBLIC WORK --list
    python benchmarks/compare.py PUBLIC WORK --only 'lubm/|small/' --konclude --release OLD/bin/omqx

PUBLIC holds the data that docs/performance.md lists. WORK gets the generated data and results.json.
A result of another system that is there already is kept, unless --again is given.
"""

from __future__ import annotations

import argparse
import json
import re
import shutil
import sys
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import konclude
from endpoint import repeated_query
from measure import Failure, Measurement, run_once, summarised
from rows import Row, Rows, ready

OMQX, RELEASE, KONCLUDE, PYSHACL = "omqx", "release", "konclude", "pyshacl"
_MOST_RUNS = 15


def saved(work: Path) -> dict[str, dict[str, dict]]:
    """By row and system: a measurement with its number of runs and a verdict, or a `failure`."""
    path = work / "results.json"
    return json.loads(path.read_text("utf-8")) if path.exists() else {}


def _lines(path: Path, header: bool) -> tuple[int, int]:
    """Their number, and a digest that does not depend on their order."""
    count = digest = 0
    with path.open("rb") as file:
        if header:
            next(file, None)
        for line in file:
            count, digest = count + 1, digest + hash(line)
    return count, digest


class Bench:
    def __init__(self, options: argparse.Namespace) -> None:
        self.options, self.work = options, options.work
        # A child's peak memory counts that of the process that forks it, so a small one does the forking.
        self.launcher = ProcessPoolExecutor(1)
        self.launcher.submit(int).result()

    def systems(self, row: Row) -> list[str]:
        options, known = self.options, saved(self.work).get(row.name, {})
        others = {RELEASE: options.release and row.release, KONCLUDE: options.konclude and row.konclude}
        others[PYSHACL] = options.pyshacl and row.pyshacl
        wanted = [
            name for name, possible in others.items() if possible and (options.again or name not in known)
        ]
        return [OMQX] * (not options.no_omqx and not (options.resume and OMQX in known)) + wanted

    def command(self, row: Row, system: str) -> list[object]:
        output = self.work / f"{system}.out"
        if system == KONCLUDE:
            return konclude.command(*map(ready, row.konclude), output)
        if system == PYSHACL:
            return ["pyshacl", "--shacl", row.pyshacl[1], "--output", output, ready(row.pyshacl[0])]
        program = self.options.release if system == RELEASE else "omqx"
        style = {"answer": "tsv", "explain": "json", "check": "json"}.get(row.arguments[0])
        return [program, *map(ready, row.arguments), *(["--format", style] if style else []), "-o", output]

    def once(self, row: Row, system: str) -> Measurement:
        command, log = self.command(row, system), self.work / f"{system}.log"
        (self.work / f"{system}.out").unlink(missing_ok=True)
        if row.arguments[0] == "serve":
            return self.launcher.submit(repeated_query, command, row.timeout, log, row.kept).result()
        timeout, code = self.options.timeout or row.timeout, 1 if system == PYSHACL else row.exit_code
        return self.launcher.submit(run_once, command, timeout, log, code).result()

    def verdict(self, row: Row, system: str) -> dict[str, object]:
        output, expected = self.work / f"{system}.out", ready(row.answers)
        if expected is None:
            return {"verdict": ""}
        if isinstance(expected, bool):
            is_answer = json.loads(output.read_bytes())["verdict"] == "answer"
            return {"verdict": "right" if is_answer == expected else "wrong"}
        right = _lines(expected, header=False)
        if system == PYSHACL:
            count = output.read_text().count("Constraint Violation in")
            return {"verdict": "right" if count == right[0] else f"wrong: {count:,} answers"}
        if row.arguments[0] == "check":
            report = json.loads(output.read_bytes())
            facts = ((f["predicate"], *f["arguments"]) for one in report["violations"] for f in one["facts"])
            found = {"\t".join(term.rpartition("#")[2] for term in fact) for fact in facts}
            is_right = report["exhaustive"] and found == set(expected.read_text("utf-8").splitlines())
            return {
                "verdict": "right" if is_right else f"wrong: {len(found):,} suspects",
                "answers": right[0],
            }
        if system == KONCLUDE:
            return {
                "verdict": konclude.verdict(output, ready(row.konclude[1]), expected),
                "answers": right[0],
            }
        found = _lines(output, header=True)
        warned = "warning" in (self.work / f"{system}.log").read_text(errors="replace")
        verdict = "right" if found == right else f"wrong: {found[0]:,} answers"
        return {"verdict": verdict, "answers": right[0], "warned": warned}

    def measure(self, row: Row) -> dict[str, dict]:
        """The systems take turns, so that a slow moment of the machine hits them all."""
        runs: dict[str, list[Measurement]] = {system: [] for system in self.systems(row)}
        results: dict[str, dict] = {}
        while waiting := [system for system in runs if system not in results]:
            for system in waiting:
                own = runs[system]
                try:
                    own.append(self.once(row, system))
                except Failure as error:
                    results[system] = {"failure": str(error)}
                    continue
                enough = len(own) == _MOST_RUNS or sum(run.seconds for run in own) >= self.options.seconds
                if enough or row.arguments[0] == "serve":
                    results[system] = (
                        summarised(own)._asdict() | {"runs": len(own)} | self.verdict(row, system)
                    )
        return results

    def save(self, row: Row, results: dict[str, dict]) -> None:
        everything = saved(self.work)
        everything.setdefault(row.name, {}).update(results)
        unfinished = self.work / "results.json.new"
        unfinished.write_text(json.dumps(everything, indent=1), "utf-8")
        unfinished.replace(self.work / "results.json")


def _options() -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("public", type=Path)
    parser.add_argument("work", type=Path)
    parser.add_argument("--only", default="", help="a regular expression for the names of the rows")
    parser.add_argument("--skip", default="^spark/", help="the same for rows to leave out: %(default)s")
    parser.add_argument("--list", action="store_true", help="print the names of the rows")
    parser.add_argument("--prepare", action="store_true", help="write the data, and measure nothing")
    parser.add_argument("--konclude", action="store_true", help="measure Konclude too")
    parser.add_argument("--pyshacl", action="store_true", help="measure pySHACL too")
    parser.add_argument("--release", metavar="COMMAND", help="measure this earlier omqx too")
    parser.add_argument("--again", action="store_true", help="measure those even if they have a result")
    parser.add_argument("--no-omqx", action="store_true", help="measure only those")
    parser.add_argument("--resume", action="store_true", help="keep the results that omqx has, too")
    parser.add_argument("--seconds", type=float, default=3, help="repeat a row until it has taken this long")
    parser.add_argument("--timeout", type=float, help="seconds for one run, in place of the row's own limit")
    options = parser.parse_args()
    for program in filter(
        None, ("omqx", options.release, options.konclude and "Konclude", options.pyshacl and "pyshacl")
    ):
        if not shutil.which(program):
            parser.error(f"{program} is not on PATH")
    if not (options.public / "lubm/univ-bench.ofn").is_file():
        parser.error(f"{options.public} has no lubm/univ-bench.ofn")
    return options


def main() -> int:
    options = _options()
    options.work.mkdir(parents=True, exist_ok=True)
    bench, wrong = Bench(options), False
    for row in Rows(options.public, options.work):
        if not re.search(options.only, row.name) or re.search(options.skip, row.name):
            continue
        if options.list:
            print(row.name)
        elif options.prepare:
            for part in (*row.arguments, row.answers, *(row.konclude or ()), *(row.pyshacl or ())):
                ready(part)
        elif results := bench.measure(row):
            bench.save(row, results)
            for system, result in results.items():
                figures = "{seconds:.3f} s, {cpu:.2f} s CPU, {megabytes:,.0f} MB {verdict}"
                print(
                    f"{row.name}: {system}: {result.get('failure') or figures.format(**result)}", flush=True
                )
            wrong |= results.get(OMQX, {"verdict": ""}).get("verdict") not in ("", "right")
    bench.launcher.shutdown()
    return int(wrong)


if __name__ == "__main__":
    sys.exit(main())
