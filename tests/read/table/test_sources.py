"""Workbooks, databases and tables in memory."""

import csv
import datetime
import gzip
import io
import sqlite3
import zipfile
from contextlib import closing
from decimal import Decimal

import duckdb
import openpyxl
import pandas
import polars
import pyarrow
import pyarrow.parquet
import pytest

import omqx
from omqx.read.table.sheet import SAMPLE

PREFIXES = """@prefix : <http://example.org/h#> . @prefix owl: <http://www.w3.org/2002/07/owl#> .
@prefix rdfs: <http://www.w3.org/2000/01/rdf-schema#> . @prefix xsd: <http://www.w3.org/2001/XMLSchema#> .
"""
ONTOLOGY = f"""{PREFIXES}
:Staff a owl:Class ;
  rdfs:subClassOf [ a owl:Restriction ; owl:onProperty :worksIn ; owl:someValuesFrom :Ward ] .
:Ward a owl:Class . :worksIn a owl:ObjectProperty . :reportsTo a owl:ObjectProperty .
:hours a owl:DatatypeProperty ; rdfs:range xsd:decimal .
:hiredOn a owl:DatatypeProperty ; rdfs:range xsd:date .
:onCall a owl:DatatypeProperty ; rdfs:range xsd:boolean . :beds a owl:DatatypeProperty .
"""
TURTLE = f"""{PREFIXES}
:1001 a :Staff ; :reportsTo :1003 ; :hours 37.125 ; :hiredOn "2019-03-01"^^xsd:date ;
  :onCall true ; :worksIn :East%20Wing .
:1002 a :Staff ; :reportsTo :1003 ; :hours 20 ; :hiredOn "2021-11-15"^^xsd:date ; :onCall false .
:1003 a :Staff ; :hours 0.1 ; :onCall true .
:East%20Wing a :Ward ; :beds 12 .
"""
TABLES = {
    "Staff": [
        ("id", "reportsTo", "hours", "hiredOn", "onCall", "worksIn"),
        (1001, 1003, 37.125, datetime.date(2019, 3, 1), True, "East Wing"),
        (1002, 1003, 20.0, datetime.date(2021, 11, 15), False, None),
        (1003, None, 0.1, None, True, None),
    ],
    "Ward": [("id", "beds"), ("East Wing", 12)],
}
QUERY = "SELECT ?x ?y WHERE { { ?x :worksIn ?y } UNION { ?x :reportsTo ?y } UNION { ?x :hours ?y } \
UNION { ?x :hiredOn ?y } UNION { ?x :onCall ?y } UNION { ?x :beds ?y } \
UNION { ?x :beds 12 . ?y :onCall true } }"


def frame(rows):
    return pandas.DataFrame(rows[1:], columns=rows[0])


def records(rows):
    return [dict(zip(rows[0], row, strict=True)) for row in rows[1:]]


def as_csv(folder, tables):
    for name, rows in tables.items():
        with (folder / f"{name}.csv").open("w", newline="") as file:
            csv.writer(file).writerows(rows)
    return folder


def as_csv_from_pandas(folder, tables):
    for name, rows in tables.items():
        frame(rows).to_csv(folder / f"{name}.csv.gz", sep=";", decimal=",")
    return folder


def as_xlsx(folder, tables, name="book.xlsx", change=lambda book: None):
    book = openpyxl.Workbook()
    for title, rows in tables.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    change(book)
    book.save(folder / name)
    return folder / name


def as_ods(folder, tables):
    with pandas.ExcelWriter(folder / "book.ods", engine="odf") as book:
        for name, rows in tables.items():
            frame(rows).to_excel(book, sheet_name=name)
    return folder / "book.ods"


def as_parquet(folder, tables):
    for name, rows in tables.items():
        pyarrow.parquet.write_table(pyarrow.Table.from_pylist(records(rows)), folder / f"{name}.parquet")
    return folder


def as_sqlite(folder, tables):
    with closing(sqlite3.connect(folder / "a #1?.db")) as database, database:
        for name, (titles, *rows) in tables.items():
            database.execute(f"CREATE TABLE {name.lower()} ({', '.join(titles)})")
            texts = [[str(cell) if isinstance(cell, datetime.date) else cell for cell in row] for row in rows]
            database.executemany(f"INSERT INTO {name} VALUES ({', '.join('?' * len(titles))})", texts)
    return folder / "a #1?.db"


def as_duckdb(folder, tables):
    with duckdb.connect(folder / "it's.duckdb") as database:
        for name, rows in tables.items():
            database.from_arrow(pyarrow.Table.from_pylist(records(rows))).create(f"{name}s")
    return folder / "it's.duckdb"


def as_packed_sqlite(folder, tables):
    (folder / "a.db.gz").write_bytes(gzip.compress(as_sqlite(folder, tables).read_bytes()))
    return folder / "a.db.gz"


def as_open_workbook(folder, tables):
    return io.BytesIO(as_xlsx(folder, tables).read_bytes())


IN_MEMORY = {
    "pandas": frame,
    "indexed": lambda rows: frame(rows).convert_dtypes().set_index("id"),
    "polars": lambda rows: polars.DataFrame(records(rows)).cast({polars.Float64: polars.Float32}).lazy(),
    "arrow": lambda rows: pyarrow.Table.from_pylist(records(rows)),
    "dicts": records,
    "tuples": lambda rows: iter(rows),
    "text": lambda rows: io.StringIO(frame(rows).to_csv()),
}
SOURCES = {
    name: lambda folder, tables, make=make: {title: make(rows) for title, rows in tables.items()}
    for name, make in IN_MEMORY.items()
} | {name[3:]: function for name, function in dict(globals()).items() if name.startswith("as_")}


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "data").mkdir()
    return tmp_path / "data"


@pytest.fixture
def answer(write):
    def answer(data, query="q(?x, ?y) :- worksIn(?x, ?y)", **options):
        result = omqx.answer(write("o.ttl", ONTOLOGY), data=data, query=query, **options)
        answer.warnings = "\n".join(result.warnings)
        return [" ".join(row).replace("http://example.org/h#", "") for row in result.answers]

    return answer


@pytest.mark.parametrize("source", SOURCES)
def test_one_data_set_gives_one_result_from_every_source(answer, write, folder, source):
    expected = answer(write("data.ttl", TURTLE), QUERY, closed="Ward")
    assert len(expected) == 16
    assert "1002 East%20Wing" in expected
    assert answer(SOURCES[source](folder, TABLES), QUERY, closed="Ward") == expected


@pytest.mark.parametrize("source", ["xlsx", "parquet", "sqlite", "duckdb", "pandas"])
def test_rows_past_the_first_are_read_and_located(answer, folder, source):
    rows = [("id", "hours"), *((f"s{number}", "1") for number in range(SAMPLE + 5)), ("last", "many")]
    line = SAMPLE + 6 + (source == "xlsx")
    with pytest.raises(omqx.InputError, match=f":{line}: 'many' in column 'hours'"):
        answer(SOURCES[source](folder, {"Staff": rows}))


def test_a_sheet_of_notes_is_left_out_with_a_warning(answer, folder):
    tables = {"Read me": [("Ask Jo",), ("about this",)], "Sheet2": [("id", "worksIn"), ("a", "w")]}
    assert answer(as_xlsx(folder, tables, "Staff.xlsx"), "q(?x) :- Staff(?x)") == ["a"]
    assert "Staff.xlsx[Read me]: left out" in answer.warnings
    columns = {"Read me.*": "", "Sheet2.*": "Ward"}
    assert answer(as_xlsx(folder, tables), "q(?x) :- Ward(?x)", columns=columns) == ["a"]
    assert "left out" not in answer.warnings


def test_a_sheet_that_is_nearly_called_after_a_closed_class_is_an_error(answer, folder):
    with pytest.raises(omqx.InputError, match="nearly called Ward"):
        answer(as_xlsx(folder, {"Staff": TABLES["Staff"], "Warrd": [("id",), ("w",)]}), closed="Ward")


def test_merged_cells_hold_for_each_row(answer, folder):
    tables = {"Staff": [("id", "worksIn"), ("a", "w"), ("b", None)]}
    assert answer(as_xlsx(folder, tables, change=lambda book: book["Staff"].merge_cells("B2:B3"))) == [
        "a w",
        "b w",
    ]


@pytest.mark.parametrize(
    ("cell", "message"),
    [
        ("#REF!", "is a spreadsheet's error"),
        ("=A2", "is a formula with no result"),
        (10**17 + 1.5e3, "last digits"),
    ],
)
def test_a_cell_that_only_looks_empty_or_whole_is_named(answer, folder, cell, message):
    with pytest.raises(omqx.InputError, match=rf"book.xlsx\[Staff\]:2: .* in column 'worksIn' .*{message}"):
        answer(as_xlsx(folder, {"Staff": [("id", "worksIn"), ("a", cell)]}))


def test_an_error_in_an_ods_cell_is_named(answer, folder):
    cell = (
        b'<table:table-cell xmlns:calcext="c" table:formula="of:=1/0"'
        b' office:value-type="string" office:string-value=""'
        b' calcext:value-type="error"><text:p>#DIV/0!</text:p>'
        b"</table:table-cell></table:table-row></table:table>"
    )
    with zipfile.ZipFile(as_ods(folder, {"Staff": [("id", "worksIn"), ("a", "MARK")]})) as book:
        parts = {name: book.read(name) for name in book.namelist()}
    content = parts["content.xml"]
    start, end = (
        content.rindex(b"<table:table-cell"),
        content.index(b"</table:table>") + len(b"</table:table>"),
    )
    with zipfile.ZipFile(folder / "book.ods", "w") as book:
        for name, part in (parts | {"content.xml": content[:start] + cell + content[end:]}).items():
            book.writestr(name, part)
    with pytest.raises(omqx.InputError, match="'#DIV/0!' in column 'worksIn'"):
        answer(folder / "book.ods")


def test_a_stray_cell_in_a_far_corner_is_refused(answer, folder):
    with pytest.raises(omqx.RefusedError, match="spans more than"):
        answer(as_xlsx(folder, TABLES, change=lambda book: book["Staff"].cell(1_000_000, 16_000, "x")))


@pytest.mark.parametrize("source", ["xlsx", "parquet", "sqlite", "duckdb"])
def test_a_file_that_is_cut_off_is_an_error(answer, folder, source):
    SOURCES[source](folder, {"Staff": TABLES["Staff"]})
    (path,) = folder.iterdir()
    path.write_bytes(path.read_bytes()[:600])
    with pytest.raises(omqx.InputError, match=r"damaged|cannot be read"):
        answer(path)


def test_a_view_cannot_read_another_file(answer, folder):
    other = as_csv(folder, TABLES) / "Ward.csv"
    with duckdb.connect(folder / "views.duckdb") as database:
        database.execute(f"CREATE VIEW Ward AS SELECT * FROM '{other}'")
    with pytest.raises(omqx.InputError, match=r"views.duckdb\[Ward\]: cannot be read"):
        answer(folder / "views.duckdb")


def test_a_list_in_a_cell_matters_only_if_its_column_is_used(answer, folder):
    assert answer(as_parquet(folder, {"Staff": [("id", "tags", "worksIn"), ("a", [1, 2], "w")]})) == ["a w"]
    with pytest.raises(omqx.InputError, match="holds a list or a record"):
        answer({"Staff": [{"id": "a", "worksIn": ["v", "w"]}]})


def test_the_parts_of_a_parquet_data_set_are_called_by_their_folder(answer, folder):
    (part := folder / "Staff.parquet/worksIn=w").mkdir(parents=True)
    as_parquet(part, {"part-00000-1f": [("id",), ("a",)]})
    assert answer(folder, "q(?x, ?y) :- worksIn(?x, ?y), Staff(?x)") == ["a w"]


def test_types_of_a_database_are_spelled_as_those_of_a_data_frame(write, folder):
    moment = datetime.datetime(2020, 1, 2, 3, 4, tzinfo=datetime.UTC)
    for value in (moment, moment.replace(tzinfo=None), moment.time(), Decimal("1.50"), b"text", 1e-7, 1e20):
        table = pyarrow.table({"id": ["a"], "v": [value]})
        pyarrow.parquet.write_table(table, folder / "v.parquet")
        first, second = (
            omqx.answer(write("o.omq", "data v"), data=data, query="q(?y) :- v(?x, ?y)").answers
            for data in (folder, {"v": table})
        )
        assert first == second != []


def test_rows_need_no_header(answer):
    data = {"worksIn": [("ann", "east"), ("bo", "west")], "Ward": ["east"]}
    assert answer(data, "q(?x) :- worksIn(?x, ?y), Ward(?y)") == ["ann"]
    assert answer(frame(TABLES["Staff"])) == ["1001 East%20Wing"]
