"""The rows of the benchmark: what is run, what the right answers are, and what the target is."""

from __future__ import annotations

import shutil
from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import partial
from itertools import product
from pathlib import Path
from typing import Any, NamedTuple

import covering
import dirty
import flights
import konclude
import workloads
from university import University

LUBM_QUERIES = [*(f"q{number:02}" for number in range(1, 15)), "closed-groups"]
_AT_SCALE = ("q06", "q09", "closed-groups")
_TRANSLATED = {
    "galen.owx": "<http://ex.test/galen#IntrinsicallyNormalBodyStructure>",
    "dolce.owl": "<http://www.loa-cnr.it/ontologies/ExtendedDnS.owl#description>",
    "wine-food-merged.owl": "RedWine",
}
_SPARK = ["--engine", "spark", "--master", "local-cluster[2,1,1024]"]


class Made(NamedTuple):
    """A file or folder that is written when a row first needs it. `part` names a file inside the folder."""

    path: Path
    write: Callable[[Path], object]
    part: str = ""

    def ready(self) -> Path:
        if not self.path.exists():
            unfinished = self.path.with_name(f"unfinished-{self.path.name}")
            shutil.rmtree(unfinished, ignore_errors=True)
            self.write(unfinished)
            unfinished.rename(self.path)
        return self.path / self.part


def ready(argument: Any) -> Any:
    return argument.ready() if isinstance(argument, Made) else argument


class Target(NamedTuple):
    """At most `bound` seconds ("s") or megabytes ("MB"), or times the seconds of a system or another row."""

    bound: float
    of: str


@dataclass(frozen=True)
class Row:
    """`arguments` are omqx's, and the release gets the same. `konclude` is its ontology and query.

    `answers` is a file with a line for each, or for `explain`, whether the tuple is one. For `check`, the
    lines are the suspects. `pyshacl` is the data and the shapes for it.
    `kept` is whether a server may send a reply that it has kept.
    """

    name: str
    arguments: list[object]
    answers: Path | Made | bool | None = None
    targets: tuple[Target, ...] = ()
    konclude: tuple[Path | Made, Path | Made] | None = None
    release: bool = False
    timeout: float = 60
    kept: bool = True
    pyshacl: tuple[Made, Path] | None = None
    exit_code: int = 0


class Rows:
    """`public` is laid out as docs/performance.md says. Generated data goes to `work`."""

    def __init__(self, public: Path, work: Path) -> None:
        self.public, self.work, self.lubm = public, work, public / "lubm"

    def __iter__(self) -> Iterator[Row]:
        parts = (self.small, self.lubm1, self.closed, self.violations, self.owl2, self.covering, self.scale)
        for rows in (*parts, self.spark):
            yield from rows()

    def made(self, name: str, write: Callable[[Path], object]) -> Made:
        return Made(self.work / name, write)

    def text(self, name: str, lines: Callable[[], Iterator[str] | list[str]]) -> Made:
        return self.made(name, lambda path: path.write_text("".join(f"{x}\n" for x in lines()), "utf-8"))

    def axioms(self, name: str, axioms: Callable[[], Iterator[str] | list[str]], *namespace: str) -> Made:
        return self.made(name, lambda path: konclude.write(path, axioms(), *namespace))

    def small(self) -> Iterator[Row]:
        courses = Path(__file__).parents[1] / "examples/courses.omq"
        answers = self.text("courses.tsv", lambda: ["a\tc1"])
        yield Row("small/courses", ["answer", courses], answers, (Target(1, "release"),), release=True)
        for file, name in _TRANSLATED.items():
            arguments = ["translate", self.public / "ontologies" / file, "--query", f"q(?x) :- {name}(?x)"]
            targets = (Target(1.2, "release"),) * (file == "galen.owx")
            yield Row(f"small/translate-{Path(file).stem}", arguments, None, targets, release=True)

    def _lubm_query(self, query: str) -> list[object]:
        closed = ["--closed", "ResearchGroup"] * (query == "closed-groups")
        return ["--query", self.lubm / f"queries/{query}.rq", *closed]

    def lubm1(self) -> Iterator[Row]:
        files = sorted((self.lubm / "data").glob("*"))
        whole = self.axioms("lubm1.ofn", lambda: konclude.lubm_axioms(self.lubm / "univ-bench.ofn", files))
        published = ["answer", self.lubm / "univ-bench.owl", "--data", self.lubm / "data"]
        for query in LUBM_QUERIES:
            path, answers = self.lubm / f"queries/{query}.rq", self.lubm / f"answers/{query}.tsv"
            theirs: tuple[Made, Path | Made] = (whole, path)
            if path.exists() and konclude.needs_class(path):
                ontology = self.axioms(
                    f"lubm1-{query}.ofn", lambda p=path: konclude.with_class(whole.ready(), p)
                )
                theirs = (ontology, self.text("wanted.rq", lambda: [konclude.WANTED]))
            targets = (Target(0.1 if query == "closed-groups" else 0.6, "konclude"), Target(1.2, "release"))
            yield Row(f"lubm/{query}", [*published, *self._lubm_query(query)], answers, targets, theirs, True)
        for query in ("q01", "q08", *_AT_SCALE):
            arguments, answers = (
                ["answer", whole, *self._lubm_query(query)],
                self.lubm / f"answers/{query}.tsv",
            )
            yield Row(f"lubm/{query}-functional", arguments, answers, (Target(1.2, "release"),), release=True)
        arguments = ["serve", *published[1:], *self._lubm_query("q09")]
        answers = self.lubm / "answers/q09.tsv"
        yield Row("endpoint/q09-repeated", arguments, answers, (Target(0.2, "lubm/q09"),))
        yield Row("endpoint/q09-worked-out-anew", arguments, answers, kept=False)

    def workload(self, kind: str, size: int) -> Row:
        folder = self.made(f"{kind}-{size}", lambda path: workloads.write(kind, size, path))
        ontology, data, answers = (folder._replace(part=p) for p in ("ontology.omq", "data", "answers.tsv"))
        return Row(f"workloads/{kind}-{size}", ["answer", ontology, "--data", data], answers)

    def closed(self) -> Iterator[Row]:
        for kind in workloads.KINDS:
            first = self.workload(kind, 2000)
            if kind == "parcels":
                ontology = self.axioms("parcels.ofn", lambda: konclude.parcels_axioms(2000))
                query = self.text(
                    "parcels.rq", lambda: [f"SELECT ?x ?y {{ ?x <{konclude.NAMESPACE}heldAt> ?y }}"]
                )
                first = replace(first, konclude=(ontology, query), targets=(Target(0.1, "konclude"),))
            yield from (replace(first, release=True), second := self.workload(kind, 20_000))
            targets = (Target(30, "s"), Target(2000, "MB"), Target(12, second.name))
            yield replace(self.workload(kind, 200_000), targets=targets)
        parcels = self.workload("parcels", 20_000)
        _, tables, _ = workloads.generate("parcels", 20_000)
        frozen, placed = tables["Frozen"][0][0], {row[0] for row in tables["Frozen"] + tables["heldAt"]}
        other = next(parcel for (parcel,) in tables["Parcel"] if parcel not in placed)
        for name, parcel in (("answer", frozen), ("non-answer", other)):
            arguments = ["explain", *parcels.arguments[1:], "--answer", f"{parcel},d0"]
            yield replace(
                parcels,
                name=f"workloads/explain-{name}",
                arguments=arguments,
                answers=name == "answer",
                targets=(Target(10, "s"),),
            )
        for folder in sorted((self.public / "closed").glob("*/")):
            ontology, closed, query = (folder / "run.txt").read_text("utf-8").splitlines()
            arguments = ["answer", self.public / ontology, folder / "probes.ofn", "--closed", closed]
            yield Row(
                f"closed/{folder.name}", [*arguments, "-q", query], folder / "answers.tsv", (Target(10, "s"),)
            )

    def violations(self) -> Iterator[Row]:
        ontology, january = (
            self.text("flights.omq", lambda: [flights.ONTOLOGY]),
            self.public / "jobs/nycflights",
        )

        def row(name: str, data: Path | Made, *targets: Target) -> Row:
            suspects = self.text(f"{name}.tsv", lambda: flights.suspects(ready(data)))
            arguments = ["check", ontology, "--data", data, *flights.OPTIONS]
            return Row(f"violations/{name}", arguments, suspects, targets, exit_code=4)

        first, triples = (
            row("flights-january", january),
            self.text("january.ttl", lambda: flights.turtle(january)),
        )
        shapes = self.public / "jobs/flights-shapes.ttl"
        yield replace(first, targets=(Target(0.1, "pyshacl"),), pyshacl=(triples, shapes), timeout=300)
        arguments = ["explain", *first.arguments[1:]]
        yield Row("violations/flights-explain", arguments, None, (Target(10, "s"),), exit_code=4)
        yield row("flights-year", self.made("year", flights.write_year), Target(15, "s"), Target(2000, "MB"))
        for kind, clean in (("parcels", "parcels"), ("thawed", "parcels"), ("rota", "rota")):
            folder = self.made(f"dirty-{kind}", partial(dirty.write, kind, 200_000))
            files = [folder._replace(part="ontology.omq"), "--data", folder._replace(part="data")]
            suspects, answers = folder._replace(part="suspects.tsv"), folder._replace(part="answers.tsv")
            targets = (Target(3, f"workloads/{clean}-200000"),)
            yield Row(f"violations/{kind}-check", ["check", *files], suspects, targets, exit_code=4)
            yield Row(f"violations/{kind}-tolerant", ["answer", *files, "--tolerant"], answers, targets)

    def owl2(self) -> Iterator[Row]:
        uobm, bench = self.public / "uobm", self.public / "owl2bench"
        first = (self.public / "ontologies/univ-bench-dl.owl", uobm / "uobm1.nt.gz")
        second = (bench / "OWL2DL-open-interest.ofn", bench / "data-1.ofn.gz")
        namespace = "http://benchmark/OWL2Bench#"
        wholes = (
            self.made("uobm.nt", lambda path: konclude.merge_rdf(path, first)),
            self.axioms(
                "owl2bench.ofn", lambda: [a for f in second for a in konclude.axioms_of(f)], namespace
            ),
        )
        for folder, (ontology, data), whole in zip((uobm, bench), (first, second), wholes, strict=True):
            for query in sorted((folder / "queries").glob("*.rq")):
                arguments = ["answer", ontology, "--data", data, "--no-unique-names", "--named-variables"]
                answers: Path | Made = folder / f"answers/{query.stem}.tsv"
                target = Target(1, "konclude")
                if (components := folder / f"{query.stem}-components.tsv").exists():
                    answers = self.text(f"{query.stem}.tsv", partial(_all_pairs, components))
                    target = Target(20, "s")
                elif not (folder / f"answers/{query.stem}.tsv").exists():
                    continue
                name = f"{folder.name}/{query.stem}"
                yield Row(name, [*arguments, "--query", query], answers, (target,), (whole, query))

    def covering(self) -> Iterator[Row]:
        query = self.text("bright.rq", lambda: [f"SELECT ?x WHERE {{ ?x a <{covering.COVERING}Bright> }}"])
        for splits, size in product(covering.SPLITS, (2500, 40_000)):
            axioms = partial(covering.covering, size, splits)
            data = self.axioms(f"covering-{splits}-{size}.ofn", axioms, covering.COVERING)
            answers = self.text(f"bright-{size}.tsv", partial(covering.bright_items, size))
            arguments = ["answer", data, "--query", query]
            yield Row(f"splits/{splits}-each-{size}", arguments, answers, (), (data, query), release=True)

    def university(self, millions: int, query: str) -> Row:
        facts = millions * 1e6
        if millions < 100:
            data = self.made(f"university-{millions}M.nt", lambda path: University(facts).write_triples(path))
        else:
            data = self.made(f"university-{millions}M", lambda path: University(facts).write_tables(path))
        answers = self.made(
            f"university-{millions}M-{query}.tsv", lambda path: University(facts).write_answers(query, path)
        )
        arguments = ["answer", self.lubm / "univ-bench.owl", "--data", data, *self._lubm_query(query)]
        return Row(f"scale/{millions}M-{query}", arguments, answers, timeout=max(60, 9 * millions))

    def scale(self) -> Iterator[Row]:
        triples, ontology = self.university(1, "q06").arguments[3], self.lubm / "univ-bench.ofn"
        whole = self.axioms("university-1M.ofn", lambda: konclude.lubm_axioms(ontology, [ready(triples)]))
        for query in _AT_SCALE:
            row = self.university(1, query)
            if query != "closed-groups":
                targets = (Target(0.125, "release"), Target(0.1, "konclude"))
                row = replace(row, targets=targets, konclude=(whole, self.lubm / f"queries/{query}.rq"))
            yield replace(row, release=True)
        for (millions, gigabytes), query in product(((10, 2), (100, 4)), _AT_SCALE):
            row = self.university(millions, query)
            targets = (Target(gigabytes * 1000, "MB"), *[Target(12, f"scale/1M-{query}")] * (millions == 10))
            yield replace(
                row, arguments=[*row.arguments, "--memory-limit", f"{gigabytes}GB"], targets=targets
            )

    def spark(self) -> Iterator[Row]:
        lubm = [row for row in self.lubm1() if row.name.removeprefix("lubm/") in _AT_SCALE]
        for row in (*lubm, *(self.workload(kind, 2000) for kind in workloads.KINDS)):
            name, arguments = f"spark/{row.name.replace('/', '-')}", [*row.arguments, *_SPARK]
            yield replace(
                row, name=name, arguments=arguments, targets=(), konclude=None, release=False, timeout=300
            )


def _all_pairs(components: Path) -> Iterator[str]:
    members = defaultdict(list)
    for line in components.read_text("utf-8").splitlines():
        representative, member = line.split("\t")
        members[representative].append(member)
    return (f"{first}\t{second}" for group in members.values() for first, second in product(group, group))
