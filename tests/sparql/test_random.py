"""Random queries, held to references that share no code with omqx's planner."""

import os
from collections import Counter
from functools import reduce
from itertools import count, product
from random import Random
from typing import NamedTuple

import pytest

from omqx.model.axioms import Assertion, Statement
from omqx.model.concepts import And, Name, Not, Role, Some
from omqx.options import Options
from omqx.pipeline import answering
from omqx.pipeline.task import open_task

ROUNDS = int(os.environ.get("OMQX_FUZZ", "0"))
HEAD = "PREFIX : <http://e/#> PREFIX rdfs: <http://www.w3.org/2000/01/rdf-schema#>\n"
# Each condition, with what it means. One that reads an unbound variable fails.
CONDITIONS = {
    "?x != ?y": lambda row: row["?x"] != row["?y"],
    "?n < 3": lambda row: int(row["?n"]) < 3,
    "?n + 1 >= ?m": lambda row: int(row["?n"]) + 1 >= int(row["?m"]),
    "!BOUND(?z)": lambda row: "?z" not in row,
    "?y = :b || ?m = 1": lambda row: row.get("?y") == ":b" or row.get("?m") == "1",
}


def join(left, right):
    return [a | b for a in left for b in right if all(a[name] == b[name] for name in a.keys() & b.keys())]


def passes(row, conditions):
    try:
        return all(condition(row) for condition in conditions)
    except KeyError:
        return False


class Pattern(NamedTuple):
    """`rows` are its solutions before the `filters` of its group, by the definitions of SPARQL 1.1."""

    text: str
    rows: list
    filters: tuple = ()

    @property
    def solutions(self):
        return [row for row in self.rows if passes(row, self.filters)]


class Queries:
    """Makes data with no axioms, and queries together with their solutions."""

    def __init__(self, seed):
        self.random = Random(seed)
        self.pick = self.random.choice
        self.hidden = (f"_:h{number}" for number in count())
        names = [":a", ":b", ":c", ":d"]
        kinds = [
            (":r", names),
            (":s", names),
            ("a", [":A"]),
            ("a", [":B"]),
            (":v", "123"),
            ("rdfs:label", "12"),
        ]
        tables = (list(product(names, [predicate], values)) for predicate, values in kinds)
        self.facts = [fact for rows in tables for fact in self.random.sample(rows, len(rows) // 3 + 1)]

    def matches(self, *terms):
        rows = []
        for fact in self.facts:
            row = {}
            pairs = zip(terms, fact, strict=True)
            if all((row.setdefault(term, cell) if term[0] in "?_" else term) == cell for term, cell in pairs):
                rows.append(row)
        return rows

    def triple(self):
        s, o = (self.pick(["?x", "?y", "?z"] * 2 + [":a", next(self.hidden)]) for _ in "so")
        p = self.pick(["a", "a", ":r", ":s", "^:r", ":r/:s", ":v", ":v", "rdfs:label", "?p"])
        o = self.pick({"a": [":A", ":B"], ":v": ["?n", "?m", "2"], "rdfs:label": ["?n", "2"]}.get(p, [o]))
        if p == "?p":
            rows = [row for row in self.matches(s, p, o) if row[p] in (":r", ":s")]
            return Pattern(f"{{ {s} ?p {o} FILTER(?p IN (:r, :s)) }}", rows)
        via = next(self.hidden)
        steps = {"^:r": [(o, ":r", s)], ":r/:s": [(s, ":r", via), (via, ":s", o)]}.get(p, [(s, p, o)])
        return Pattern(f"{s} {p} {o} .", reduce(join, (self.matches(*step) for step in steps)))

    def extended(self, before, depth, kinds="ttttffvee"):
        """The group, with one more element."""
        text, rows, filters = before
        kind = self.pick(kinds + "oooomuugsb" * bool(depth))
        inner = self.group(depth - 1) if kind in "omugs" else self.triple()
        if kind == "f":
            condition = self.pick(list(CONDITIONS))
            return Pattern(f"{text} FILTER({condition})", rows, (*filters, CONDITIONS[condition]))
        if kind == "e":
            inner, negated = self.extended(inner, 0, "t"), self.pick([True, False])
            filters += (lambda row: bool(join([row], inner.rows)) != negated,)
            return Pattern(f"{text} FILTER {'NOT ' * negated}EXISTS {{ {inner.text} }}", rows, filters)
        more, found = inner.text if kind == "t" else f"{{ {inner.text} }}", inner.solutions
        if kind == "o":
            longer = (
                [row for row in join([left], inner.rows) if passes(row, inner.filters)] or [left]
                for left in rows
            )
            return Pattern(f"{text} OPTIONAL {more}", [row for part in longer for row in part], filters)
        if kind == "m":
            rows = [
                row
                for row in rows
                if not join([row], [other for other in found if row.keys() & other.keys()])
            ]
            return Pattern(f"{text} MINUS {more}", rows, filters)
        if kind == "v":
            more, found = "VALUES (?y ?n) { (:c UNDEF) (UNDEF 2) }", [{"?y": ":c"}, {"?n": "2"}]
        elif kind == "b":
            more = "{ ?z :v ?k BIND(?k + 1 AS ?m) }"
            found = [row | {"?m": str(int(row["?k"]) + 1)} for row in self.matches("?z", ":v", "?k")]
        elif kind == "u":
            other = self.group(depth - 1)
            more, found = f"{more} UNION {{ {other.text} }}", found + other.solutions
        elif kind == "s":
            more = f"{{ SELECT ?x (COUNT(*) AS ?c) {{ ?x :s ?y {more} }} GROUP BY ?x }}"
            sizes = Counter(row["?x"] for row in join(self.matches("?x", ":s", "?y"), found))
            more = more.replace("?c)", f"{(name := '?c' + next(self.hidden)[3:])})", 1)
            found = [{"?x": x, name: str(size)} for x, size in sizes.items()]
        return Pattern(f"{text} {more}", join(rows, found), filters)

    def group(self, depth, first=None, sizes=(0, 1, 1, 2)):
        group = first or self.triple()
        for _ in range(self.pick(sizes)):
            group = self.extended(group, depth)
        return group

    def query(self):
        group = self.group(2, Pattern("?x :r ?y .", self.matches("?x", ":r", "?y")), [2])
        rows, where = group.solutions, f"{{ {group.text} }}"
        visible = {frozenset(cell for cell in row.items() if cell[0][0] == "?") for row in rows}
        sizes, total = Counter(row["?y"] for row in rows), sum(int(row.get("?n", 0)) for row in rows)
        forms = {
            f"SELECT DISTINCT ?x {where}": [{"?x": x} for x in {row["?x"] for row in rows}],
            f"SELECT DISTINCT * {where}": list(map(dict, visible)),
            f"SELECT ?y (COUNT(*) AS ?all) {where} GROUP BY ?y": [
                {"?y": y, "?all": str(n)} for y, n in sizes.items()
            ],
            f"SELECT (SUM(COALESCE(?n, 0)) AS ?all) {where}": [{"?all": str(total)}],
        }
        return self.pick(list(forms.items()))


@pytest.mark.parametrize("seed", range(ROUNDS or 6))
def test_with_no_axioms_the_result_is_what_sparql_defines(write, seed):
    queries = Queries(seed)
    data = write("data.ttl", HEAD + "".join(f"{' '.join(fact)} .\n" for fact in queries.facts))
    with open_task(Options(data, closed="r,s")) as task:
        for query, expected in (queries.query() for _ in range(15)):
            result = answering.answer(task.kb, task.parse(query))
            rows = [[cell and cell.replace("http://e/#", ":") for cell in row] for row in result.answers]
            wanted = (tuple(row.get(f"?{name}") for name in result.variables) for row in expected)
            assert Counter(map(tuple, rows)) == Counter(wanted), query


CLASSES = "ABCD"


def small_ontology(random):
    def concept(depth=1):
        kind = random.choice("nnnn{" + "∃∀⊔⊓¬" * depth)
        if kind in "n{":
            return random.choice(CLASSES) if kind == "n" else f"{{{random.choice('ab')}}}"
        if kind in "⊔⊓":
            return f"({concept(0)} {kind} {concept(0)})"
        return f"{kind}{'r.' * (kind != '¬')}{concept(0)}"

    lines = [f"{name} ⊑ ⊤" for name in CLASSES]
    lines += [f"{concept(random.choice([0, 0, 1]))} ⊑ {concept()}" for _ in range(random.randint(2, 4))]
    lines += [f"{random.choice(CLASSES)}({random.choice('ab')})" for _ in range(2)] + ["r(a, b)"]
    lines += random.choice([[], [], ["closed A"], ["closed r"], ["rule B(?x) :- C(?x)"]])
    return "\n".join(lines)


@pytest.mark.parametrize("seed", range(ROUNDS or 25))
def test_a_class_is_below_another_just_if_nothing_can_be_in_the_one_alone(write, seed):
    with open_task(Options(write("kb.omq", small_ontology(Random(seed))))) as task:
        result = answering.answer(
            task.kb, task.parse("SELECT * { ?a rdfs:subClassOf ?b . ?a a owl:Class . ?b a owl:Class }")
        )
        assert result.complete

        def can_differ(sub, sup):
            witness = Assertion(Some(Role("witness"), And((Name(sub), Not(Name(sup))))), "a")
            return (
                task.kb.with_more([Statement("ClassAssertion", (witness,))]).decide(None).answers is not None
            )

        below = [pair for pair in product(CLASSES, repeat=2) if not can_differ(*pair)]
        assert result.answers == (below if result.consistent else [])
