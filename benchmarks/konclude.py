"""The same questions in a form that Konclude can take, and its answers."""

from __future__ import annotations

import gzip
import re
from collections.abc import Iterable, Iterator
from itertools import chain
from pathlib import Path
from xml.etree import ElementTree

import pyoxigraph
import workloads
from university import TYPE, UB, UNIVERSITY

NAMESPACE = "http://example.org/benchmark#"
WANTED = f"SELECT ?x WHERE {{ ?x a <{NAMESPACE}Wanted> }}"

_RESULTS = "{http://www.w3.org/2005/sparql-results#}"
_AXIOM = re.compile(r"(?!Prefix|Ontology|Annotation|Import)\w+\(")
_ONE_EDGE = re.compile(r"\{\s*\?x a ub:(\w+)\s*[;.]\s*(?:\?x )?ub:(\w+) (<[^>]*>)\s*\.?\s*\}")


def command(ontology: Path, query: Path, output: Path) -> list[object]:
    """With one worker it hangs."""
    return ["Konclude", "sparqlfile", "-w", "2", "-i", ontology, "-s", query, "-o", output]


def write(path: Path, axioms: Iterable[str], namespace: str = NAMESPACE) -> None:
    with path.open("w", encoding="utf-8") as file:
        file.write(f"Prefix(:=<{namespace}>)\nPrefix(xsd:=<http://www.w3.org/2001/XMLSchema#>)\n")
        file.write("Prefix(owl:=<http://www.w3.org/2002/07/owl#>)\nOntology(\n")
        file.writelines(f"{axiom}\n" for axiom in axioms)
        file.write(")\n")


def _read(path: Path) -> bytes:
    return gzip.decompress(path.read_bytes()) if path.suffix == ".gz" else path.read_bytes()


def axioms_of(path: Path) -> list[str]:
    """Of a file in functional syntax with one axiom to a line."""
    return [line for line in _read(path).decode().splitlines() if _AXIOM.match(line)]


def triples_of(path: Path) -> Iterator[pyoxigraph.Quad]:
    syntax = pyoxigraph.RdfFormat.N_TRIPLES if ".nt" in path.suffixes else pyoxigraph.RdfFormat.RDF_XML
    return pyoxigraph.parse(_read(path), syntax, base_iri=path.resolve().as_uri())


def merge_rdf(path: Path, files: Iterable[Path]) -> None:
    """Without imports, which Konclude would try to download."""
    triples = (t for file in files for t in triples_of(file) if not t.predicate.value.endswith("#imports"))
    pyoxigraph.serialize(triples, path, pyoxigraph.RdfFormat.N_TRIPLES)


def lubm_axioms(ontology: Path, data: Iterable[Path]) -> Iterator[str]:
    yield from axioms_of(ontology)
    for subject, predicate, value, _ in chain.from_iterable(map(triples_of, data)):
        if predicate.value == TYPE and str(value).startswith(f"<{UB}"):
            yield f"ClassAssertion({value} {subject})"
        elif predicate.value.startswith(UB):
            kind = "Data" if isinstance(value, pyoxigraph.Literal) else "Object"
            yield f"{kind}PropertyAssertion({predicate} {subject} {value})"


def needs_class(query: Path) -> bool:
    """Konclude 0.7 crashes on LUBM's queries with one edge, and cannot ask for an unnamed group."""
    return query.stem == "closed-groups" or bool(_ONE_EDGE.search(query.read_text()))


def with_class(ontology: Path, query: Path) -> list[str]:
    """The axioms, and a class that stands for the query. A closed class becomes an enumeration."""
    axioms = axioms_of(ontology)
    if edge := _ONE_EDGE.search(query.read_text()):
        wanted = f"ObjectIntersectionOf(<{UB}{edge[1]}> ObjectHasValue(<{UB}{edge[2]}> {edge[3]}))"
    else:
        start = f"ClassAssertion(<{UB}ResearchGroup> "
        groups = sorted({axiom[len(start) : -1] for axiom in axioms if axiom.startswith(start)})
        axioms.append(f"SubClassOf(<{UB}ResearchGroup> ObjectOneOf({' '.join(groups)}))")
        part = f"ObjectHasValue(<{UB}subOrganizationOf> <{UNIVERSITY}>)"
        wanted = f"ObjectSomeValuesFrom(<{UB}worksFor> ObjectIntersectionOf(<{UB}ResearchGroup> {part}))"
    return [*axioms, "Declaration(Class(:Wanted))", f"SubClassOf({wanted} :Wanted)"]


def parcels_axioms(size: int) -> Iterator[str]:
    _, tables, _ = workloads.generate("parcels", size)
    depots = " ".join(f":{depot}" for (depot,) in tables["Depot"])
    yield "SubClassOf(:Parcel ObjectSomeValuesFrom(:heldAt :Depot))"
    yield "SubClassOf(:Frozen ObjectAllValuesFrom(:heldAt ObjectComplementOf(:Warm)))"
    yield from (f"SubClassOf(:Depot ObjectOneOf({depots}))", f"DifferentIndividuals({depots})")
    for name, rows in tables.items():
        kind = "Class" if name[0].isupper() else "ObjectProperty"
        yield f"Declaration({kind}(:{name}))"
        yield from (f"{kind}Assertion(:{name} :{' :'.join(row)})" for row in rows)


def verdict(output: Path, query: Path, expected: Path) -> str:
    """Konclude repeats rows, and leaves a column out of some results, which are then judged on the others."""
    selected = re.search(r"(?i)select\s+(?:distinct\s+)?((?:\?\w+\s*)+)", query.read_text("utf-8"))
    variables = selected[1].replace("?", " ").split()
    rows = [
        {cell.get("name"): (cell[0].text or "").removeprefix(NAMESPACE) for cell in result}
        for result in ElementTree.parse(output).iter(f"{_RESULTS}result")
    ]
    right = [line.split("\t") for line in expected.read_text("utf-8").splitlines()]
    printed = [column for column, name in enumerate(variables) if all(name in row for row in rows)]
    theirs = {tuple(row[variables[column]] for column in printed) for row in rows}
    same = printed and theirs == {tuple(row[column] for column in printed) for row in right}
    return "right" if same else f"{len(theirs):,} answers"
