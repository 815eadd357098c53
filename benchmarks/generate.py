"""Seeded data at any scale, in OWL functional syntax.

    python benchmarks/generate.py university 10 > data.ofn     about 100,000 facts for each unit of scale
    python benchmarks/generate.py covering 10000 > data.ofn    individuals that each need a case split

The university uses LUBM's vocabulary and follows its proportions. It grows by departments, not by
universities, so that the answers to LUBM's queries about University0 grow with it.
"""

from __future__ import annotations

import argparse
import sys
from collections.abc import Iterator
from random import Random

UB = "http://www.lehigh.edu/~zhp2/2004/0401/univ-bench.owl#"
COVERING = "http://example.org/covering#"
UNIVERSITY = "http://www.University0.edu"

_DEPARTMENTS_PER_UNIT = 15
_RANKS = {
    "FullProfessor": (7, 10),
    "AssociateProfessor": (10, 14),
    "AssistantProfessor": (8, 11),
    "Lecturer": (5, 7),
}

_NEXT_TO_LIT = "ObjectSomeValuesFrom(:next :Lit)"
# What makes an item bright. Whether its neighbour is lit is in the data, so no translation can settle it.
SPLITS = {
    "one": [
        "SubClassOf(ObjectUnionOf(:Red :Green) :Bright)",
        f"SubClassOf(ObjectIntersectionOf(:Blue {_NEXT_TO_LIT}) :Bright)",
    ],
    "two": [
        "SubClassOf(:Item ObjectUnionOf(:Small :Large))",
        "SubClassOf(ObjectIntersectionOf(ObjectUnionOf(:Red :Green) :Small) :Bright)",
        "SubClassOf(ObjectIntersectionOf(ObjectUnionOf(:Red :Blue) :Large) :Bright)",
        "SubClassOf(ObjectIntersectionOf(:Green :Large) :Bright)",
        f"SubClassOf(ObjectIntersectionOf(:Blue :Small {_NEXT_TO_LIT}) :Bright)",
    ],
}


def _member(name: str, individual: str) -> str:
    return f"ClassAssertion(<{UB}{name}> <{individual}>)"


def _edge(name: str, subject: str, target: str) -> str:
    return f"ObjectPropertyAssertion(<{UB}{name}> <{subject}> <{target}>)"


def _value(name: str, subject: str, text: str) -> str:
    return f'DataPropertyAssertion(<{UB}{name}> <{subject}> "{text}")'


def university(scale: float, seed: int) -> Iterator[str]:
    random = Random(seed)
    yield _member("University", UNIVERSITY)
    for number in range(max(1, round(scale * _DEPARTMENTS_PER_UNIT))):
        yield from _Department(number, random).facts()


class _Department:
    def __init__(self, number: int, random: Random) -> None:
        self.host = f"Department{number}.University0.edu"
        self.iri = f"http://www.{self.host}"
        self.random = random
        self.counts: dict[str, int] = {}
        self.lines: list[str] = []

    def new(self, kind: str) -> str:
        name = f"{kind}{self.counts.setdefault(kind, 0)}"
        self.counts[kind] += 1
        self.lines += [_member(kind, f"{self.iri}/{name}"), _value("name", f"{self.iri}/{name}", name)]
        return f"{self.iri}/{name}"

    def several(self, kind: str, least: int, most: int) -> list[str]:
        return [self.new(kind) for _ in range(self.random.randint(least, most))]

    def link(self, name: str, subject: str, *targets: str) -> None:
        self.lines += [_edge(name, subject, target) for target in targets]

    def person(self, person: str, tie: str, *degrees: str) -> None:
        self.link(tie, person, self.iri)
        self.lines.append(_value("emailAddress", person, f"{person.rpartition('/')[2]}@{self.host}"))
        self.lines.append(_value("telephone", person, "xxx-xxx-xxxx"))
        for degree in degrees:
            school = f"http://www.University{self.random.randrange(1000)}.edu"
            self.lines += [_member("University", school), _edge(f"{degree}DegreeFrom", person, school)]

    def facts(self) -> list[str]:
        random = self.random
        self.lines += [_member("Department", self.iri), _edge("subOrganizationOf", self.iri, UNIVERSITY)]
        for group in self.several("ResearchGroup", 10, 20):
            self.link("subOrganizationOf", group, self.iri)
        faculty = [person for rank, bounds in _RANKS.items() for person in self.several(rank, *bounds)]
        professors = [person for person in faculty if "Professor" in person]
        self.link("headOf", faculty[0], self.iri)
        courses, seminars, papers = [], [], []
        for teacher in faculty:
            self.person(teacher, "worksFor", "undergraduate", "masters", "doctoral")
            own, advanced = self.several("Course", 1, 2), self.several("GraduateCourse", 1, 2)
            self.link("teacherOf", teacher, *own, *advanced)
            courses += own
            seminars += advanced
            for paper in self.several("Publication", 5, 18):
                self.link("publicationAuthor", paper, teacher)
                papers.append(paper)
        for student in self.several("UndergraduateStudent", 8 * len(faculty), 14 * len(faculty)):
            self.person(student, "memberOf")
            self.link("takesCourse", student, *random.sample(courses, random.randint(2, 4)))
            self.link("advisor", student, *random.sample(professors, int(random.random() < 0.2)))
        for student in self.several("GraduateStudent", 3 * len(faculty), 4 * len(faculty)):
            self.person(student, "memberOf", "undergraduate")
            self.link("takesCourse", student, *random.sample(seminars, random.randint(1, 3)))
            self.link("advisor", student, random.choice(professors))
            for paper in random.sample(papers, random.randint(0, 5)):
                self.link("publicationAuthor", paper, student)
            if (job := random.random()) < 0.22:
                self.lines.append(_member("TeachingAssistant", student))
                self.link("teachingAssistantOf", student, random.choice(courses))
            elif job < 0.51:
                self.lines.append(_member("ResearchAssistant", student))
        return self.lines


def covering(individuals: float, seed: int, bright: str = "one") -> Iterator[str]:
    """Every item is red, green or blue, and small or large. `bright` is a key of SPLITS."""
    random = Random(seed)
    classes = ("Item", "Red", "Green", "Blue", "Small", "Large", "Lit", "Bright")
    yield from (f"Declaration(Class(:{name}))" for name in classes)
    yield "Declaration(ObjectProperty(:next))"
    yield "DisjointUnion(:Item :Red :Green :Blue)"
    yield "SubClassOf(:Red ObjectAllValuesFrom(:next ObjectComplementOf(:Red)))"
    yield from SPLITS[bright]
    for number in range(int(individuals)):
        yield f"ClassAssertion(:Item :i{number})"
        yield f"ObjectPropertyAssertion(:next :i{number} :i{random.randrange(int(individuals))})"
        if random.random() < 0.5:
            yield f"ClassAssertion(:Lit :i{number})"


def document(axioms: Iterator[str]) -> Iterator[str]:
    yield f"Prefix(:=<{COVERING}>)\nOntology(\n"
    yield from (f"{axiom}\n" for axiom in axioms)
    yield ")\n"


if __name__ == "__main__":
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("kind", choices=("university", "covering"))
    parser.add_argument("size", type=float)
    parser.add_argument("--seed", type=int, default=0)
    arguments = parser.parse_args()
    generate = university if arguments.kind == "university" else covering
    sys.stdout.writelines(document(generate(arguments.size, arguments.seed)))
