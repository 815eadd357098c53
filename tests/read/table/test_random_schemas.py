"""Random relational schemas with data. From every source, omqx agrees with SQL or stops."""

import csv
import os
import re
import shlex
import sqlite3
from collections import Counter
from contextlib import closing
from dataclasses import dataclass, field
from random import Random

import pyarrow
import pyarrow.parquet
import pytest

import omqx
import omqx.read.bulk
from omqx.options import Options
from omqx.pipeline import answering
from omqx.pipeline.mapping import show_mapping
from omqx.pipeline.task import open_task

SEEDS = int(os.environ.get("OMQX_SCHEMAS", 30))
CLASSES = ["Ward", "Nurse", "Depot", "Parcel", "Invoice", "Customer", "Town", "Sale"]
VERBS = ["owner", "origin", "handledBy", "belongsTo", "checkedBy", "billedTo", "next", "sentTo"]
TEXTS = ["Ann", "Bo", "O'Neil", "a, b", 'say "hi"', "#1 Zero", "Zoë", "x;y", "100%", "=1+1", "'); --"]


@dataclass
class Table:
    """`references` has the role, the parent and the parent's column for each column that refers."""

    name: str
    concept: str | None
    columns: dict = field(default_factory=dict)
    key: tuple = ()
    references: dict = field(default_factory=dict)


def entity(random, concept, size, style):
    """Keys count from 1, start elsewhere, are codes, take two columns, or do not exist."""
    word = concept.lower()
    table = Table(random.choice([concept, word, f"{word}s"]), concept)
    title = style.format(word)
    kind = random.choice(["from one"] * 4 + ["offset", "code", "pair", "none", "none"])
    if kind == "pair":
        table.columns = {"batch": [f"b{n // 3}" for n in range(size)], "line": [n % 3 for n in range(size)]}
        table.key = ("batch", "line")
    elif kind == "none":
        table.columns["day"] = [f"2024-01-{random.randint(1, 4):02}" for _ in range(size)]
    else:
        start = 1 if kind == "from one" else random.choice([2, 5, 100, 1000])
        numbers = sorted(random.sample(range(start, start + size + size // 5), size))
        table.columns[title] = [f"{word[0]}{n}" for n in numbers] if kind == "code" else numbers
        table.key = (title,)
    if random.random() < 0.3:
        table.columns["code"] = [f"{word[:2].upper()}-{n}" for n in range(size)]
    table.columns["name"] = [random.choice([*TEXTS, None]) for _ in range(size)]
    table.columns["amount"] = [random.choice([5, 5, 7, 12, -3]) for _ in range(size)]
    return table


def refer(random, table, title, role, parent, size, nulls=True):
    column = "code" if "code" in parent.columns and random.random() < 0.4 else parent.key[0]
    cells = parent.columns[column]
    table.columns[title] = [
        None if nulls and random.random() < 0.15 else random.choice(cells) for _ in range(size)
    ]
    table.references[title] = role, parent, column


def database(random, sizes):
    style = random.choice(["id", "{}_id", "{}Id"])
    concepts, verbs = random.sample(CLASSES, random.randint(2, 4)), random.sample(VERBS, len(VERBS))
    tables = [entity(random, concept, random.choice(sizes), style) for concept in concepts]
    parents = [table for table in tables if len(table.key) == 1]
    for table in tables:
        for parent in random.sample(parents, min(len(parents), random.randint(0, 2))):
            role = verbs.pop() if parent is table or random.random() < 0.5 else parent.concept.lower()
            refer(random, table, f"{role}_id", role, parent, len(table.columns["amount"]))
    if len(parents) > 1 and random.random() < 0.5:
        first, second = random.sample(parents, 2)
        words = first.concept.lower(), second.concept.lower()
        link, size = Table("_".join(words), None), random.choice(sizes)
        for word, parent in random.sample(list(zip(words, (first, second), strict=True)), 2):
            role = words[0] + second.concept if parent is second else None
            refer(random, link, f"{word}_id", role, parent, size, nulls=False)
        rows = dict.fromkeys(zip(*link.columns.values(), strict=True))
        link.columns = dict(zip(link.columns, map(list, zip(*rows, strict=True)), strict=True))
        link.key = tuple(link.columns)
        tables.append(link)
    return tables


def ontology(random, tables):
    """Ranges, restrictions and disjointness are each there or not."""
    concepts = [table.concept for table in tables if table.concept]
    lines = ["omq 2", "prefix : <http://example.org/r#>", f"class {', '.join(concepts)}", "data name, amount"]
    how = random.choice(["range", "range", "restriction", "nothing"])
    for table in tables:
        for role, parent, _ in table.references.values():
            lines.append(f"role {role}" if role else "")
            if role and how == "range":
                lines.append(f"top <= forall {role}.{parent.concept}")
            elif role and table.concept and how == "restriction":
                lines.append(f"{table.concept} <= forall {role}.{parent.concept}")
    if random.random() < 0.5:
        lines.append(f"disjoint {', '.join(concepts)}")
    return "\n".join(lines)


def questions(tables):
    """Pairs of SPARQL and SQL: counts, sums, and sums across each join."""
    for table in (table for table in tables if table.concept):
        pattern = f"?x a :{table.concept} ; :amount ?a"
        yield (
            f"SELECT (COUNT(?x) AS ?n) (SUM(?a) AS ?s) {{ {pattern} }}",
            f"SELECT count(*), sum(amount) FROM {table.name}",
        )
        for title, (role, parent, column) in table.references.items():
            yield (
                f"SELECT ?n ?a ?b ?x {{ {pattern} ; :{role} ?y . ?y :name ?n ; :amount ?b }}",
                f"SELECT y.name, x.amount, y.amount FROM {table.name} x JOIN {parent.name} y "
                f"ON x.{title} = y.{column} WHERE y.name IS NOT NULL",
            )
    for table in (table for table in tables if not table.concept):
        (own, (_, first, by)), (other, (role, second, to)) = sorted(
            table.references.items(), key=lambda item: bool(item[1][0])
        )
        yield (
            f"SELECT ?a ?b ?x ?y {{ ?x :amount ?a ; :{role} ?y . ?y :amount ?b }}",
            f"SELECT x.amount, y.amount FROM {table.name} l JOIN {first.name} x ON l.{own} = x.{by} "
            f"JOIN {second.name} y ON l.{other} = y.{to}",
        )


def as_sqlite(folder, tables):
    with closing(sqlite3.connect(folder / "data.sqlite")) as connection, connection:
        for table in tables:
            parts = list(table.columns)
            if table.key:
                parts.append(f"PRIMARY KEY ({', '.join(table.key)})")
            for title, (_, parent, column) in table.references.items():
                parts.append(f"FOREIGN KEY ({title}) REFERENCES {parent.name} ({column})")
            connection.execute(f"CREATE TABLE {table.name} ({', '.join(parts)})")
            marks = ", ".join("?" * len(table.columns))
            rows = zip(*table.columns.values(), strict=True)
            connection.executemany(f"INSERT INTO {table.name} VALUES ({marks})", rows)
    return folder / "data.sqlite"


def as_csv(folder, tables):
    (folder / "csv").mkdir()
    for table in tables:
        with (folder / "csv" / f"{table.name}.csv").open("w", newline="", encoding="utf-8") as file:
            csv.writer(file).writerows([table.columns, *zip(*table.columns.values(), strict=True)])
    return folder / "csv"


def as_parquet(folder, tables):
    (folder / "parquet").mkdir()
    for table in tables:
        pyarrow.parquet.write_table(
            pyarrow.table(table.columns), folder / "parquet" / f"{table.name}.parquet"
        )
    return folder / "parquet"


class Case:
    def __init__(self, folder, seed, sizes=(2, 3, 5, 8, 20)):
        random, self.folder = Random(seed), folder / str(seed)
        self.folder.mkdir()
        tables = database(random, sizes)
        self.ontology = self.folder / "o.omq"
        self.ontology.write_text(ontology(random, tables))
        self.sources = {
            write.__name__[3:]: write(self.folder, tables) for write in (as_sqlite, as_csv, as_parquet)
        }
        with closing(sqlite3.connect(self.sources["sqlite"])) as connection:
            self.expected = {
                sparql: Counter(tuple(map(str, row)) for row in connection.execute(sql))
                for sparql, sql in questions(tables)
            }

    def mistakes(self, source, **options):
        """The queries on which omqx differs from SQL."""
        with open_task(
            Options(self.ontology, data=self.sources[source], **options), every_fact=False
        ) as task:
            results = {query: answering.answer(task.kb, task.parse(query)) for query in self.expected}
        wrong = []
        for query, result in results.items():
            width = len(set(result.variables) - {"x", "y"})
            if not result.complete or Counter(row[:width] for row in result.answers) != self.expected[query]:
                wrong.append(query)
        return wrong

    def agrees(self, source, **options):
        """False if omqx stops. One of the options that it then prints must lead to the right answers."""
        try:
            assert self.mistakes(source, **options) == [], (self.folder, source)
        except omqx.InputError as error:
            assert self.can_go_on(source, error, []), (self.folder, source, error)
            return False
        return True

    def can_go_on(self, source, error, columns):
        for way in error.hint.split(" or "):
            more = [shlex.split(word)[0] for word in re.findall(r"--column ('[^']*'|[^\s,]+)", way)]
            try:
                if more and more[0] not in columns and not self.mistakes(source, columns=columns + more):
                    return True
            except omqx.InputError as again:
                if self.can_go_on(source, again, columns + more):
                    return True
            except omqx.RefusedError:
                continue
        return False

    def facts(self, source, style="ntriples", **options):
        return show_mapping(Options(self.ontology, data=self.sources[source], **options), style).text


def test_joins_counts_and_sums_are_those_of_sql_or_omqx_stops(tmp_path):
    right = Counter()
    for seed in range(SEEDS):
        case = Case(tmp_path, seed)
        right.update(source for source in case.sources if case.agrees(source))
    assert right["sqlite"] >= 0.9 * SEEDS
    assert right["csv"] == right["parquet"] >= 0.7 * SEEDS


def test_the_written_r2rml_gives_the_same_facts(tmp_path):
    compared = 0
    for seed in range(SEEDS):
        case = Case(tmp_path, seed)
        for source in case.sources:
            try:
                facts = case.facts(source)
            except omqx.InputError:
                continue
            (mapping := case.folder / f"{source}.ttl").write_text(case.facts(source, "r2rml"), "utf-8")
            alone = Options(None, data=case.sources[source], mapping=mapping)
            assert show_mapping(alone, "ntriples").text == facts != ""
            compared += 1
    assert compared >= 2 * SEEDS


@pytest.mark.parametrize("source", ["csv", "parquet"])
def test_duckdb_reads_large_tables_alike_with_and_without_a_mapping(tmp_path, monkeypatch, source):
    monkeypatch.setattr(omqx.read.bulk, "LEAST_BYTES", 0)
    right = 0
    for seed in range(SEEDS // 6):
        case = Case(tmp_path, seed, sizes=(4, 1005, 1100))
        agrees = case.agrees(source, engine="duckdb")
        assert agrees == case.agrees(source, engine="memory")
        if agrees:
            (mapping := case.folder / "mapping.ttl").write_text(case.facts(source, "r2rml"), "utf-8")
            right += case.agrees(source, engine="duckdb", mapping=mapping)
    assert right >= SEEDS // 12
