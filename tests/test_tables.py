import pytest

import omqx

ONTOLOGY = """Prefix(:=<e:>) Ontology(Declaration(Class(:Course)) Declaration(ObjectProperty(:attends))
Declaration(NamedIndividual(:ann)) DataPropertyRange(:credits xsd:integer))"""
QUERIES = {"Course": "q(?x) :- Course(?x)", "attends": "q(?x, ?y) :- attends(?x, ?y)"}


@pytest.fixture
def read(write):
    def read(name, content, query=None, **options):
        query = query or QUERIES[name.partition(".")[0]]
        result = omqx.answer(write("o.ofn", ONTOLOGY), data=write(name, content), query=query, **options)
        return [" ".join(row).replace("e:", "") for row in result.answers]

    return read


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("attends.csv", "ann,c1\nbo,c2\n"),
        ("attends.csv", "\ufeffsubject;object\r\nann;c1\r\n;\r\nbo ;c2"),
        ("attends.csv", 'sep=|\n"ann"|"c1"|\nbo|c2|\n'),
        ("attends.csv", ":ann, <e:c1>\n:bo, :c2\n"),
        ("attends.tsv", "\tann\tc1\n\n\tbo\tc2\n".encode("utf-16")),
        ("attends.lp", '%* a block *% attends(ann,c1). attends("bo",c2). % done'),
    ],
)
def test_tables_as_they_are_saved(read, name, content):
    assert read(name, content) == ["ann c1", "bo c2"]


def test_a_header_is_told_asked_for_or_stated(read):
    assert read("Course.csv", "Course ID\nalgebra\n") == ["algebra"]
    assert read("Course.csv", "c1\nc22\n") == ["c1", "c22"]
    with pytest.raises(
        omqx.InputError, match=r"Course.csv:1: it is not clear whether the first row, 'logic'"
    ):
        read("Course.csv", "logic\nalgebra\n")
    assert read("Course.csv", "logic\nalgebra\n", header=True) == ["algebra"]
    assert read("Course.csv", "name\nalgebra\n", header=False) == ["algebra", "name"]


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("attends.csv", "Enrolments 2026\nann,c1\nbo,c2\n", ":1: the row 'Enrolments 2026' has 1 cell"),
        ("Course.csv", "Courses\nname\nc1\n", ":2: the row 'name' looks like a header"),
        ("Course.csv", "c1,Logic\nc2,Algebra\n", "has 2 cells"),
        ("Course.csv", "c1\nc2\n#REF!\n", ":3:"),
        ("Course.csv", "c1\nc2&amp;\nc3\n", ":2: it is not clear whether the ';' after"),
        ("attends.csv", 'ann,"c1\nbo,c2\n', "bad quoting"),
        ("attends.csv", "ann,c1\nbo,\n", ":2: 'bo', '' was not read"),
        ("Corse.csv", "c1\nc2\n", "did you mean Course"),
        ("facts.lp", "corse(c1).", "did you mean Course"),
    ],
)
def test_doubtful_rows_are_errors(read, name, content, message):
    with pytest.raises(omqx.InputError, match=message):
        read(name, content, QUERIES["Course"], closed="Course")


def test_an_empty_table_gets_a_warning(write):
    report = omqx.check(write("o.ofn", ONTOLOGY), data=write("Course.csv", ""))
    assert "Course.csv: the table has no rows" in report.warnings[-1]


def test_values_take_the_declared_datatype(read):
    assert read("credits.csv", "c1,5\nc2,6\n", "q(?x) :- credits(?x, 5)") == ["c1"]


def test_asp_facts_name_classes_in_lower_case(read):
    assert read("Course.lp", "course(c1). course(101).") == ["101", "c1"]


def test_a_table_can_be_given_its_predicate(write):
    table = write("export (1).txt", "c1\nc2\n")
    result = omqx.answer(write("o.ofn", ONTOLOGY), data=f"Course={table}", query=QUERIES["Course"])
    assert result.answers == [("e:c1",), ("e:c2",)]


def test_emitted_facts_can_be_read_back(write, read):
    facts = omqx.facts(write("o.omq", "prefix : <e:>\nrole attends"), data=write("d.omq", "attends(ann, c1)"))
    assert read("attends.lp", facts) == ["ann c1"]
