"""Data in LUBM's vocabulary and proportions, at any size, with the answers to three of its queries.

    python benchmarks/university.py 1e6 data.nt       N-Triples
    python benchmarks/university.py 1e8 folder        a Parquet table for each predicate

DuckDB makes the rows. The data grows by departments, not by universities, so that the answers to the
queries about University0 grow with it.
"""

from __future__ import annotations

import argparse
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import duckdb

UB = "http://www.lehigh.edu/~zhp2/2004/0401/univ-bench.owl#"
UNIVERSITY = "http://www.University0.edu"
TYPE = "http://www.w3.org/1999/02/22-rdf-syntax-ns#type"

_FACTS_PER_DEPARTMENT = 6860
_RANKS = {"FullProfessor": 8, "AssociateProfessor": 12, "AssistantProfessor": 10, "Lecturer": 6}
_SIZES = _RANKS | {
    "Course": 54,
    "GraduateCourse": 54,
    "ResearchGroup": 15,
    "Publication": 400,
    "UndergraduateStudent": 396,
    "GraduateStudent": 126,
}
_STUDENTS = ("UndergraduateStudent", "GraduateStudent")
_MACROS = """
CREATE MACRO host(d) AS 'Department' || d || '.University0.edu';
CREATE MACRO department(d) AS 'http://www.' || host(d);
CREATE MACRO thing(d, kind, n) AS department(d) || '/' || kind || n;
CREATE MACRO school(n) AS 'http://www.University' || n || '.edu';
CREATE MACRO teacher(d, n) AS CASE WHEN n < 8 THEN thing(d, 'FullProfessor', n)
    WHEN n < 20 THEN thing(d, 'AssociateProfessor', n - 8)
    WHEN n < 30 THEN thing(d, 'AssistantProfessor', n - 20) ELSE thing(d, 'Lecturer', n - 30) END;
CREATE MACRO squared(x) AS (x * x + 12345) % 2147483647;
-- A number below `size` that looks random, and is the same with every version of DuckDB.
CREATE MACRO pick(d, n, salt, size) AS
    squared(squared((d * 1000003 + n * 7919 + salt * 15485863) % 2147483647)) % size;
"""


class Facts(NamedTuple):
    """SQL for the facts of one predicate, about each individual `me`, the `n`th `kind` of department `d`."""

    predicate: str
    kind: str
    subject: str = "me"
    object: str | None = None
    where: str = "true"

    @property
    def has_values(self) -> bool:
        return self.predicate in ("name", "emailAddress", "telephone")

    def select(self, departments: int) -> str:
        return (
            f"SELECT d, n, {self.subject} AS subject, {self.object or 'NULL'} AS object FROM ("
            f"SELECT i // {_SIZES.get(self.kind, 1)} AS d, i % {_SIZES.get(self.kind, 1)} AS n, "
            f"thing(d, '{self.kind}', n) AS me FROM range({departments * _SIZES.get(self.kind, 1)}) t(i)"
            f") WHERE {self.where}"
        )


def _degrees(kind: str, *degrees: str) -> Iterator[Facts]:
    for salt, degree in enumerate(degrees, 20 + len(kind)):
        school = f"school(pick(d, n, {salt}, 1000))"
        yield from (Facts("University", kind, school), Facts(f"{degree}DegreeFrom", kind, object=school))


def _all_facts() -> Iterator[Facts]:
    yield Facts("University", "Department", f"'{UNIVERSITY}'", where="d = 0")
    yield Facts("Department", "Department", "department(d)")
    yield Facts("subOrganizationOf", "Department", "department(d)", f"'{UNIVERSITY}'")
    yield Facts("headOf", "Department", "teacher(d, 0)", "department(d)")
    yield Facts("subOrganizationOf", "ResearchGroup", object="department(d)")
    for kind in _SIZES:
        yield from (Facts(kind, kind), Facts("name", kind, object=f"'{kind}' || n"))
    for kind in (*_RANKS, *_STUDENTS):
        yield Facts("worksFor" if kind in _RANKS else "memberOf", kind, object="department(d)")
        yield Facts("emailAddress", kind, object=f"'{kind}' || n || '@' || host(d)")
        yield Facts("telephone", kind, object="'xxx-xxx-xxxx'")
    for kind in _RANKS:
        yield from _degrees(kind, "undergraduate", "masters", "doctoral")
    for kind in ("Course", "GraduateCourse"):
        yield Facts("teacherOf", kind, "teacher(d, n % 36)", "me")
    yield Facts("publicationAuthor", "Publication", object="teacher(d, pick(d, n, 1, 36))")
    yield from _student_facts(*_STUDENTS)


def _student_facts(undergraduate: str, graduate: str) -> Iterator[Facts]:
    for kind, course, least in ((undergraduate, "Course", 2), (graduate, "GraduateCourse", 1)):
        for number in range(least + 2):
            taken = f"thing(d, '{course}', (pick(d, n, 2, 54) + {number} * (1 + pick(d, n, 3, 17))) % 54)"
            yield Facts("takesCourse", kind, object=taken, where=f"{number} < {least} + pick(d, n, 4, 3)")
    professor = "teacher(d, pick(d, n, 5, 30))"
    yield Facts("advisor", undergraduate, object=professor, where="pick(d, n, 6, 5) = 0")
    yield Facts("advisor", graduate, object=professor)
    yield from _degrees(graduate, "undergraduate")
    for number in range(5):
        paper = f"thing(d, 'Publication', (pick(d, n, 7, 400) + {number} * 31) % 400)"
        yield Facts("publicationAuthor", graduate, paper, "me", f"{number} < pick(d, n, 8, 6)")
    job, course = "pick(d, n, 9, 100)", "thing(d, 'Course', pick(d, n, 10, 54))"
    yield Facts("TeachingAssistant", graduate, where=f"{job} < 22")
    yield Facts("teachingAssistantOf", graduate, object=course, where=f"{job} < 22")
    yield Facts("ResearchAssistant", graduate, where=f"{job} BETWEEN 22 AND 50")


class University:
    def __init__(self, facts: float) -> None:
        self._departments = max(1, round(facts / _FACTS_PER_DEPARTMENT))
        self._facts = list(_all_facts())
        self._database = duckdb.connect(config={"autoinstall_known_extensions": False, "memory_limit": "3GB"})
        self._database.execute(_MACROS)

    def _of(self, *predicates: str) -> str:
        parts = [facts.select(self._departments) for facts in self._facts if facts.predicate in predicates]
        return f"({' UNION ALL '.join(parts)})"

    def _write_lines(self, select: str, path: Path) -> None:
        options = "FORMAT csv, HEADER false, QUOTE '', ESCAPE '', DELIMITER '\t'"
        self._database.execute(f"COPY ({select}) TO ? ({options})", [str(path)])

    def write_triples(self, path: Path) -> None:
        """A department's facts stand together, with the predicates mixed, as in an export."""
        parts = []
        for facts in self._facts:
            if facts.object is None:
                rest = f"'<{TYPE}> <{UB}{facts.predicate}>'"
            else:
                start, end = '""' if facts.has_values else "<>"
                rest = f"'<{UB}{facts.predicate}> {start}' || object || '{end}'"
            line = f"'<' || subject || '> ' || {rest} || ' .'"
            parts.append(f"SELECT d, {line} AS line FROM ({facts.select(self._departments)})")
        self._write_lines(f"SELECT line FROM ({' UNION ALL '.join(parts)}) ORDER BY d, line", path)

    def write_tables(self, folder: Path) -> None:
        folder.mkdir(parents=True, exist_ok=True)
        for predicate, is_class in {f.predicate: f.object is None for f in self._facts}.items():
            select = f"SELECT {'subject AS id' if is_class else 'subject, object'} FROM {self._of(predicate)}"
            self._database.execute(f"COPY ({select}) TO ?", [str(folder / f"{predicate}.parquet")])

    def write_answers(self, query: str, path: Path) -> None:
        """By plain SQL on the generator's own rows, so they owe nothing to omqx."""
        select = {
            "q06": f"SELECT subject FROM {self._of(*_STUDENTS)}",
            "q09": f"SELECT a.subject, a.object, c.object FROM {self._of('advisor')} a "
            f"JOIN {self._of('takesCourse')} c ON c.subject = a.subject "
            f"JOIN {self._of('teacherOf')} t ON t.subject = a.object AND t.object = c.object",
            # Each works for some research group, and every group is part of the one university.
            "closed-groups": f"SELECT subject FROM {self._of('ResearchAssistant')}",
        }[query]
        self._write_lines(f"{select} ORDER BY ALL", path)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("facts", type=float)
    parser.add_argument("output", type=Path)
    arguments = parser.parse_args()
    university = University(arguments.facts)
    (university.write_triples if arguments.output.suffix == ".nt" else university.write_tables)(
        arguments.output
    )
