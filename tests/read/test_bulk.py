"""Large files take a shortcut into DuckDB, which must read exactly what the plain reader reads."""

import csv
import gzip
import io
import re
from collections import Counter
from random import Random

import duckdb
import pyoxigraph
import pytest

import omqx.read.bulk
from omqx.database.duck import DuckDatabase
from omqx.errors import OmqxError
from omqx.knowledge.coverage import axiom_counts
from omqx.model.terms import OWL, RDF, RDFS, XSD
from omqx.read.bulk import BulkReader, patterns
from omqx.read.inputs import load
from omqx.read.options import ReadOptions

E = "http://example.org/kb#"
ONTOLOGY = f"""@prefix : <{E}> . @prefix owl: <{OWL}> . @prefix rdfs: <{RDFS}> . @prefix xsd: <{XSD}> .
:A a owl:Class . :B a owl:Class ; rdfs:subClassOf :A . :Staff a owl:Class . :Nurse a owl:Class .
:r a owl:ObjectProperty . :worksIn a owl:ObjectProperty . :d a owl:DatatypeProperty .
:note a owl:AnnotationProperty . :T a rdfs:Datatype . :nick a owl:DatatypeProperty ; rdfs:range xsd:string .
:age a owl:DatatypeProperty ; rdfs:range xsd:integer . :since a owl:DatatypeProperty ; rdfs:range xsd:date .
<http://other.org/icu> a :A ; rdfs:label "Intensive Care", "ICU2" .
"""


@pytest.fixture(scope="module")
def database():
    database = DuckDatabase()
    yield database
    database.close()


@pytest.fixture(autouse=True)
def every_file_is_large(monkeypatch):
    monkeypatch.setattr(omqx.read.bulk, "LEAST_BYTES", 0)


def without_labels(rows):
    """Each blank node is named after its surroundings, since the two readers label them differently."""
    rows, names = set(rows), {}
    for _ in range(3):
        around = {}
        for row in rows:
            for place, cell in enumerate(row):
                if isinstance(cell, str) and cell.startswith("_:"):
                    seen = [names.get(c, "_") if str(c).startswith("_:") else c for c in row]
                    around.setdefault(cell, []).append(repr((place, seen)))
        names = {blank: hash(tuple(sorted(seen))) for blank, seen in around.items()}
    return Counter(tuple(names.get(cell, cell) for cell in row) for row in rows)


def outcome(folder, data, bulk):
    """All that was read, and how many facts stayed in the database."""
    (folder / "ontology.ttl").write_text(ONTOLOGY)
    try:
        inputs = load([str(folder / "ontology.ttl")], list(map(str, data)), options=ReadOptions(bulk=bulk))
    except OmqxError as error:
        return str(error), 0

    def masked(thing):
        return re.sub(r"_:\w+", "_:", str(thing))

    found = []
    for document in inputs.documents:
        rows = [(fact.predicate, *fact.arguments) for fact in document.facts.in_memory()]
        rows += [("note", iri, *row) for iri, notes in document.annotations.items() for row in notes]
        found.append(
            {
                "rows": without_labels(rows),
                "statements": sorted(masked(statement.axioms) for statement in document.statements),
                "losses": sorted({masked(loss) for loss in document.unread}),
                "notes": [note for note in document.notes if "nearly match" not in note],
                "about": (document.syntax, document.prefixes, document.iris, document.signature),
                "missing": document.missing,
                "doubts": document.doubts,
                "counts": axiom_counts(document),
            }
        )
    return found, sum(sum(file.counts.values()) for file in inputs.facts.bulk)


def compare(folder, data, database):
    plain, _ = outcome(folder, data, None)
    fast, kept = outcome(folder, data, BulkReader(lambda: database))
    assert fast == plain
    return kept


NAMES = [f"<{E}{name}>" for name in ("a", "b", "c", "e", "f", "o'x", "é", "%41", "A", "r", "T")]
NAMES += ["<urn:x:1>", "<http://other.org/a?x=1#y>", "_:b1", "_:b2", "_:b3", "_:b4"]
ODD_NAMES = [
    f"<{E}\\u0061>",
    "<http://other.org/x/../a>",
    "<http://[::1]/a>",
    "_:b.5",
    f"<{E}😀>",
    f"<{OWL}Thing>",
]
VALUES = [
    *('"x"', '""', '"two words"', '" a  b "', '"é😀"', '"x"@en', '"x"@EN-gb', '"x"@zh-Hant', '"a . b> <c"'),
    *(
        '"q\\"q"',
        '"\\\\"',
        '"\\n\\t\\r"',
        '"\\u00e9"',
        '"\\U0001F600"',
        '"\\u0000"',
        '"\\b\\f\\\'"',
        '"a\tb"',
    ),
    *('"\\\\"@en', '"é\\""@fr', '"#"', '"\'; DROP TABLE t; --"', f'"x"^^<{XSD}string>', f'"x"^^<{E}T>'),
    *(f'"{text}"^^<{XSD}integer>' for text in ("7", "+07", "seven", "1.5", " 7", "")),
    *(f'"{text}"^^<{XSD}date>' for text in ("2020-02-29", "2021-02-29", "2021-03-31Z", "2021-04-31")),
    *(f'"3000000000"^^<{XSD}int>', f'"1e3"^^<{XSD}double>', f'"TRUE"^^<{XSD}boolean>'),
    f'"x@en"^^<{RDF}PlainLiteral>',
]
BROKEN = [
    *(f"<{E}a> <{E}r> <{E}b>", f"<{E}a> <{E}r> .", f"<{E}a> <{E}r> <{E}b c> .", f'<{E}a> <{E}d> "x .'),
    *(f"<{E}a> <{E}r> <{E}b> ;", f'<{E}a> <{E}d> "\\x" .', f'"x" <{E}r> <{E}b> .', f"<{E}a> _:b1 <{E}b> ."),
    *(
        f"<{E}a> <{E}r> <{E}%zz> .",
        f"<{E}a> <{E}r#> <{E}b> .",
        f'<{E}a> <{E}d> "x"@ .',
        f"<_:b1> <{E}r> _:b2 .",
    ),
    f"<{E}a> <{E}r> <{E}b> <{E}c> <{E}e> .",
]
TURTLE = [
    f'<{E}a> <{E}d> """one\n<{E}a> <{E}r> <{E}hidden> .\ntwo""" .',
    *(f"<{E}a> <{E}r>\n<{E}b> .", f"<relative> a <{E}A> .", f"@prefix p: <{E}> .\np:a p:r [ p:d 5 ] ."),
    *(f"<{E}a> <{E}r> <{E}b> <{E}graph> .", f"<{E}a> <{E}r> (<{E}b> <{E}c>) ."),
]


def random_line(random, odd):
    def name():
        return random.choice(ODD_NAMES if odd and random.random() < 0.05 else NAMES)

    def one_of(*names):
        return f"<{E}{random.choice(names)}>"

    subject, kind = name(), random.random()
    if kind < 0.2:
        return f"{subject} <{RDF}type> {one_of('A', 'A', 'B', 'New', 'r', 'T')} ."
    if kind < 0.45:
        return f"{subject} {one_of('r', 'r', 'r', 'd', 'note', 'either', 'A')} {name()} ."
    if kind < 0.75:
        return f"{subject} {one_of('d', 'd', 'd', 'r', 'note', 'either')} {random.choice(VALUES)} ."
    blank, sort = random.choice(("_:b4", "_:x")), random.choice(("Annotation", "Object"))
    declared = random.choice(("NamedIndividual", "Thing", "Ontology", "Class"))
    return random.choice(
        [
            f"{subject} <{RDFS}{random.choice(('label', 'comment'))}> {random.choice(VALUES)} .",
            f"{subject} <{RDFS}{random.choice(('label', 'seeAlso'))}> {name()} .",
            f"{subject} <{OWL}{random.choice(('sameAs', 'differentFrom'))}> {name()} .",
            f"{subject} <{RDF}type> <{OWL}{declared}> .",
            f"{one_of('either', 'New')} <{RDF}type> <{OWL}{sort}Property> .",
            f"{blank} <{OWL}onProperty> <{E}r> .\n{blank} <{OWL}someValuesFrom> <{E}A> .",
            f"{subject} <{RDF}type> {blank} .",
            f"{blank} <{RDF}type> <{OWL}Axiom> .",
            f"{subject}\t<{E}r>  {name()}.",
            f"{subject} <{E}r> {name()} . # why",
            f"# {subject} <{E}r> <{E}hidden> .",
            f"{subject} <{E}r> {name()} . {name()} <{E}r> {subject} .",
            "",
        ]
    )


def written(path, text, random):
    """With any line ends, perhaps a byte order mark, and perhaps packed."""
    ends = random.choice([["\n"], ["\n"], ["\r\n"], ["\n", "\r\n"]])
    text = re.sub("\n", lambda _: random.choice(ends), text)
    content = text.encode("utf-8-sig" if random.random() < 0.1 else "utf-8")
    if random.random() < 0.15:
        path, content = path.with_name(f"{path.name}.gz"), gzip.compress(content)
    path.write_bytes(content)
    return path


def random_rdf(folder, random):
    odd = random.random() < 0.3
    lines = [f"<{E}a> <{E}r> <{E}b> .", *(random_line(random, odd) for _ in range(random.randint(3, 40)))]
    kind = random.random()
    if kind < 0.3:
        lines.insert(random.randint(1, len(lines)), random.choice(BROKEN if kind < 0.15 else TURTLE))
    text = "\n".join(lines) + random.choice(["\n", "\n", ""])
    if kind < 0.7:
        return written(folder / "it's [data].nt", text, random)
    syntax = pyoxigraph.RdfFormat.TURTLE if kind < 0.85 else pyoxigraph.RdfFormat.RDF_XML
    triples = pyoxigraph.parse(text, pyoxigraph.RdfFormat.TURTLE)
    text = pyoxigraph.serialize(triples, None, syntax, prefixes={"e": E}).decode()
    return written(folder / f"data.{syntax.file_extension}", text, random)


def test_rdf_is_read_as_the_plain_reader_reads_it(tmp_path, database, seeds=range(70)):
    kept = [compare(tmp_path, [random_rdf(tmp_path, Random(seed))], database) for seed in seeds]
    assert sum(map(bool, kept)) > len(kept) / 2


def test_every_spelling_that_passes_as_well_typed_is():
    from omqx import values
    from omqx.ir import Literal

    days = [f"2021-{month:02}-{day:02}" for month in range(14) for day in (0, 1, 28, 29, 30, 31, 32)]
    texts = [*days, *(f"{day}T23:59:59.5{zone}" for day in days for zone in ("", "Z", "-13:59", "+15:00"))]
    texts += ["0", "-0", "+1", "-1", "9" * 9, "9" * 10, "9" * 19, "1.5", "1e99", "true", "2021", "1.", ""]
    passed = [
        Literal(text, XSD + name)
        for name, pattern in patterns.WELL_TYPED.items()
        for text in texts
        if re.fullmatch(pattern, text)
    ]
    assert {value.datatype for value in passed} == {XSD + name for name in patterns.WELL_TYPED}
    assert not [value for value in passed if values.fault(value)]


# For each column, a usual cell, odd ones, and those that are errors.
COLUMNS = {
    "id": (
        "s{}",
        ["", "NULL", " s1 ", "Ann Lee", "é", "_:x", "1003.0", "icu", "p7", f"{E}z"],
        ["Total", "id"],
    ),
    "worksIn": (
        "w{}",
        ["", "NULL", "icu", "Intensive Care", "ICU2", "N/A", "_:w", "p7", "Ward9", "a,b"],
        ["#REF!"],
    ),
    "age": ("{}", ["", "NULL", "07", "12.0", " 3", "n/a"], ["old"]),
    "since": ("2020-01-1{}", ["", "2020-02-29", "2020-01-01 00:00:00", "-"], ["2021-02-29"]),
    "nick": ("n {}", ["", "Zoë", 'say "hi"', "a,b;c", "two\nlines", "NULL", " x", "'); --"], []),
    "type": ("Nurse", ["", "A", "nurse", "Visitor"], ["A;B"]),
    "B": ("yes", ["", "no", "x", "TRUE"], ["perhaps"]),
}


def random_rows(random):
    titles = ["id", *random.sample(sorted(COLUMNS.keys() - {"id"}), random.randint(0, 4))]
    rows = [
        [COLUMNS[title][0].format(n if title == "id" else n % 9) for title in titles] for n in range(1100)
    ]
    for _ in range(random.choice([0, 5, 40])):
        column = random.randrange(len(titles))
        _, odd, wrong = COLUMNS[titles[column]]
        cell = random.choice(wrong if wrong and random.random() < 0.01 else odd)
        rows[random.randrange(990, len(rows))][column] = cell
    return titles, rows


def random_table(folder, random):
    titles, rows = random_rows(random)
    if random.random() < 0.3:
        path = folder / "Staff.parquet"
        lists = ", ".join(f"unnest(?) AS {title}" for title in titles)
        columns = [[cell or None for cell in column] for column in zip(*rows, strict=True)]
        duckdb.sql(f"SELECT {lists}", params=columns).write_parquet(str(path))
        return path
    for _ in range(random.choice([0, 0, 2])):
        row = random.choice([[], [""] * len(titles), [*rows[5], ""], rows[6][:-1], titles])
        rows.insert(random.randrange(1000, len(rows)), row)
    rows += random.choice([[], [], [["Source: the wards"]], [[""] * len(titles)] * 60, [["Total"]]])
    text, separator = io.StringIO(), random.choice(",,;\t")
    quoting = random.choice([csv.QUOTE_MINIMAL, csv.QUOTE_MINIMAL, csv.QUOTE_ALL])
    csv.writer(text, delimiter=separator, quoting=quoting, lineterminator="\n").writerows([titles, *rows])
    ending = random.choice(["", "", "", "", "", "", '"open\n', 's"1\n'])
    return written(
        folder / f"Staff.{'tsv' if separator == chr(9) else 'csv'}", text.getvalue() + ending, random
    )


def test_tables_are_read_as_the_plain_reader_reads_them(tmp_path, database, seeds=range(30)):
    others = tmp_path / "others.nt"
    others.write_text(
        f"<http://other.org/p7> <{E}r> <http://other.org/w3> .\n"
        f'<http://other.org/w3> <{RDFS}label> "Ward9" .\n'
    )
    kept = []
    for seed in seeds:
        data = [random_table(tmp_path, Random(seed)), *[others] * (seed % 2)]
        kept.append(compare(tmp_path, data, database))
    assert sum(size > 20 for size in kept) > len(kept) / 2


def test_a_packed_file_that_is_cut_off_is_an_error(tmp_path, database):
    lines = "".join(f"<{E}a{n}> <{E}r> <{E}b{n * n}> .\n" for n in range(20_000))
    (tmp_path / "data.nt.gz").write_bytes(gzip.compress(lines.encode())[:-2000])
    error, _ = outcome(tmp_path, [tmp_path / "data.nt.gz"], BulkReader(lambda: database))
    assert "broken gzip file" in error
