"""The inputs of the comparison, written to a scratch folder."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from itertools import chain, product
from pathlib import Path
from typing import NamedTuple

import generate
import pyoxigraph
from generate import UB, UNIVERSITY

_TYPE = "http://www.w3.org/1999/02/22-rdf-syntax-ns#type"
_WANTED = "http://example.org/benchmark#Wanted"


class Workload(NamedTuple):
    """`omqx` are the arguments of `omqx answer`, and `konclude` its input and query.

    `published` is a file of the right answers.
    """

    name: str
    omqx: list[object]
    konclude: tuple[Path, Path] | None
    published: Path | None = None


class Lubm:
    """Both systems read the same file, in functional syntax: from RDF/XML, Konclude loses answers."""

    def __init__(self, source: Path, scratch: Path) -> None:
        self.source, self.scratch = source, scratch
        lines = (source / "univ-bench.ofn").read_text(encoding="utf-8").splitlines()
        self.axioms = [line for line in lines if re.match(r"(?!Prefix|Ontology|Annotation)\w+\(", line)]

    def real_facts(self) -> Iterator[str]:
        for path in sorted((self.source / "data").iterdir()):
            for subject, predicate, value, _ in pyoxigraph.parse(
                path=path, format=pyoxigraph.RdfFormat.RDF_XML, base_iri=path.resolve().as_uri()
            ):
                if predicate.value == _TYPE and str(value).startswith(f"<{UB}"):
                    yield f"ClassAssertion({value} {subject})"
                elif predicate.value.startswith(UB):
                    kind = "Data" if isinstance(value, pyoxigraph.Literal) else "Object"
                    yield f"{kind}PropertyAssertion({predicate} {subject} {value})"

    def write(self, name: str, facts: Iterable[str]) -> Path:
        return write(self.scratch / f"{name}.ofn", chain(self.axioms, facts))

    def open_query(self, name: str, data: Path, query: str) -> Workload:
        path = self.source / f"queries/{query}.rq"
        omqx: list[object] = [data, "--query", path]
        # Konclude 0.7 crashes on queries of this shape (q01, q03, q05, q10, q11), so it gets them as a class.
        shape = re.search(
            r"\{\s*\?x a ub:(\w+)\s*[;.]\s*(?:\?x )?ub:(\w+) (<[^>]*>)\s*\.?\s*\}", path.read_text()
        )
        if shape:
            wanted = f"ObjectIntersectionOf(<{UB}{shape[1]}> ObjectHasValue(<{UB}{shape[2]}> {shape[3]}))"
            return Workload(name, omqx, self._as_class(data, wanted))
        return Workload(name, omqx, (data, path))

    def closed_query(self, name: str, data: Path, with_konclude: bool) -> Workload:
        """For Konclude, the closed class is an enumeration and the query a class."""
        omqx: list[object] = [
            data,
            "--query",
            self.source / "queries/closed-groups.rq",
            "--closed",
            "ResearchGroup",
        ]
        if not with_konclude:
            return Workload(name, omqx, None)
        groups = sorted(
            set(re.findall(rf"ClassAssertion\(<{UB}ResearchGroup> (<[^>]*>)", data.read_text("utf-8")))
        )
        part = f"ObjectHasValue(<{UB}subOrganizationOf> <{UNIVERSITY}>)"
        group = f"ObjectIntersectionOf(<{UB}ResearchGroup> {part})"
        closure = f"SubClassOf(<{UB}ResearchGroup> ObjectOneOf({' '.join(groups)}))"
        return Workload(
            name, omqx, self._as_class(data, f"ObjectSomeValuesFrom(<{UB}worksFor> {group})", closure)
        )

    def _as_class(self, data: Path, wanted: str, extra: str = "") -> tuple[Path, Path]:
        ontology, query = self.scratch / "with-query.ofn", self.scratch / "wanted.rq"
        start = data.read_text("utf-8").removesuffix(")\n")
        ontology.write_text(
            f"{start}Declaration(Class(<{_WANTED}>))\nSubClassOf({wanted} <{_WANTED}>)\n{extra})\n", "utf-8"
        )
        query.write_text(f"SELECT ?x WHERE {{ ?x a <{_WANTED}> }}")
        return ontology, query


def write(path: Path, axioms: Iterator[str]) -> Path:
    with path.open("w", encoding="utf-8") as file:
        file.writelines(generate.document(axioms))
    return path


def workloads(source: Path, scratch: Path, scale: float, seed: int) -> Iterator[Workload]:
    lubm = Lubm(source, scratch)
    real = lubm.write("lubm1", lubm.real_facts())
    for number in range(1, 15):
        workload = lubm.open_query(f"LUBM(1) q{number:02}", real, f"q{number:02}")
        yield workload._replace(published=source / f"answers/q{number:02}.tsv")
    yield lubm.closed_query("LUBM(1) closed-groups", real, with_konclude=True)
    as_published = [
        source / "univ-bench.owl",
        "--data",
        source / "data",
        "--query",
        source / "queries/q06.rq",
    ]
    yield Workload("LUBM(1) q06, from RDF/XML", list(as_published), None)
    large = lubm.write("large", generate.university(scale, seed))
    for query in ("q06", "q09"):
        yield lubm.open_query(f"{scale:g} × LUBM(1) {query}", large, query)
    yield lubm.closed_query(f"{scale:g} × LUBM(1) closed-groups", large, with_konclude=False)
    bright = scratch / "bright.rq"
    bright.write_text(f"SELECT ?x WHERE {{ ?x a <{generate.COVERING}Bright> }}")
    for splits, size in product(generate.SPLITS, (2500, 10_000, 40_000)):
        data = write(scratch / "covering.ofn", generate.covering(size, seed, splits))
        name = f"{size:,} individuals, {splits} split{'s' * (splits != 'one')} each"
        yield Workload(name, [data, "--query", bright], (data, bright))
