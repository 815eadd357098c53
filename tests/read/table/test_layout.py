"""The layout of tables, and what their cells mean."""

import random
import re

import pytest

import omqx
from omqx.model.terms import XSD, Literal
from omqx.read.names import Names
from omqx.read.table import TableOptions
from omqx.read.table.individuals import Individuals, NameCells
from omqx.read.table.literals import Expected, Habits, LiteralCells
from omqx.read.table.sheet import SAMPLE

ONTOLOGY = """Prefix(:=<e:>) Ontology(
Declaration(Class(:Staff)) Declaration(Class(:Ward)) SubClassOf(:Nurse :Staff) SubClassOf(:Doctor :Staff)
Declaration(ObjectProperty(:worksIn)) Declaration(ObjectProperty(:reportsTo))
Declaration(NamedIndividual(:ann)) ObjectPropertyRange(:P_7 :Doctor) ObjectPropertyDomain(:P_7 :Nurse)
Declaration(ObjectProperty(:P_7)) AnnotationAssertion(rdfs:label :P_7 "is deputy of"@en)
ClassAssertion(:Ward :U_1) AnnotationAssertion(rdfs:label :U_1 "Intensive Care"@en)
DataPropertyRange(:hours xsd:decimal) DataPropertyRange(:hasAge xsd:nonNegativeInteger)
DataPropertyRange(:hiredOn xsd:date) DataPropertyRange(:seenAt xsd:dateTime)
DataPropertyRange(:onCall xsd:boolean)
DataPropertyRange(:motto xsd:string) DataPropertyRange(:dose xsd:double) Declaration(DataProperty(:floor))
SubDataPropertyOf(:overtime :hours) DataPropertyRange(:grade DataOneOf("high"@en "low"@en))
DataPropertyRange(:rooms DatatypeRestriction(xsd:integer xsd:minInclusive "1"^^xsd:integer))
SubClassOf(DataSomeValuesFrom(:weight xsd:float) :Staff)
)"""


class Read:
    """Reads tables, and gives the facts of a predicate as short strings."""

    def __init__(self, write):
        self._write = write

    def __call__(self, predicate, tables, query=None, **options):
        data = [self._write(name, content) for name, content in tables.items()]
        head = "?x" if predicate[:1].isupper() and predicate != "P_7" else "?x, ?y"
        query = query or f"q({head}) :- {predicate}({head})"
        self.result = omqx.answer(self._write("o.ofn", ONTOLOGY), data=data, query=query, **options)
        self.warnings = "\n".join(w for w in self.result.warnings if "axiom" not in w.partition("(")[0][:12])
        return [" ".join(row).replace("e:", "") for row in self.result.answers]

    def values(self, predicate, *cells, **options):
        rows = "".join(f'x{number:05}\t"{cell}"\n' for number, cell in enumerate(cells))
        return [row[7:] for row in self(predicate, {f"{predicate}.tsv": "id\tvalue\n" + rows}, **options)]


@pytest.fixture
def read(write):
    return Read(write)


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("worksIn.csv", "ann,w1\nbo,w2\n"),
        ("worksIn.csv", "\ufeffsubject;object\r\nann;w1\r\n;\r\nbo ;w2"),
        ("worksIn.csv", 'sep=|\n"ann"|"w1"|\nbo|w2|\n'),
        ("worksIn.csv", ":ann, <e:w1>\n:bo, :w2\n"),
        ("worksIn.tsv", "\tann\tw1\n\n\tbo\tw2\n".encode("utf-16")),
        ("worksIn.lp", '%* a block *% worksIn(ann,w1). worksIn("bo",w2). % done'),
        ("worksIn.csv", "object,subject\nw1,ann\nw2,bo\n"),
        ("worksIn.csv", "works in,id\nw1,ann\nw2,bo\n"),
        ("worksIn.csv", ",nurse,unit\n0,ann,w1\n1,bo,w2\n"),
        ("works_in (2).csv", "Employee no|Unit\nann|w1\nbo|w2\n"),
        ("Staff.csv", "id,worksIn\nann,w1\nbo,w2\ncy,\n"),
        ("staff.csv", "WORKS_IN_ID;Hours;Staff ID\nw1;37,5;ann\nw2;20,5;bo\nNULL;\\N;cy\n"),
        ("Staff.csv", "Unnamed: 0,Badge,Works in,\n0,ann,w1,\n1,bo,w2,\n"),
        ("Staff.csv", ",worksIn\nann,w1\nbo,w2\n"),
        ("Staff.csv", "id,shoe size,worksIn,type\nann,39,w1,full-time\nbo,44,w2,temp\n"),
        ("export.csv", "<e:worksIn>,name\nw1,ann\nw2,bo\n"),
    ],
)
def test_ordinary_tables_need_no_flag_and_get_no_warning(read, name, content):
    assert read("worksIn", {name: content}) == ["ann w1", "bo w2"]
    assert not read.warnings


@pytest.mark.parametrize(
    ("content", "warning"),
    [
        (
            "Staff in March,,\n,,\nid,worksIn,hours\nann,w1,1\nbo,w2,2\n",
            ":1: left out the title 'Staff in March'",
        ),
        ("Exported:,2026-03-01\nBy:,Jo\n\nid,worksIn\nann,w1\nbo,w2\n", ":1: left out the title 'Exported:'"),
        ("Who,Job,\nid,worksIn,hours\nann,w1,1\nbo,w2,2\n", ":1: left out the title 'Who', 'Job'"),
        (
            "id,worksIn,hours\nann,w1,1\nbo,w2,2\nTotal,,3\n\nSource: payroll\n",
            ":4: left out the row 'Total', '3'",
        ),
        ("id,worksIn\nann,w1\nbo,w2\ncy,N/A\n", ":4: 'N/A' in column 'worksIn' is taken to mean no value"),
    ],
)
def test_what_is_left_out_is_named(read, content, warning):
    assert read("worksIn", {"Staff.csv": content}, closed="Staff") == ["ann w1", "bo w2"]
    assert warning in read.warnings


def test_a_header_is_told_asked_for_or_stated(read):
    assert read("Doctor", {"Doctor.csv": "Doctor ID\nwho\n"}) == ["who"]
    assert read("Doctor", {"Doctor.csv": "d1\nd22\n"}) == ["d1", "d22"]
    assert read("Doctor", {"Doctor.csv": "Badge\n17\n18\n"}) == ["17", "18"]
    assert "took the row 'Badge' as a header" in read.warnings
    unclear = {"Doctor.csv": "who\nno\n"}
    with pytest.raises(omqx.InputError, match=r"Doctor.csv:1: it is not clear whether the first row, 'who'"):
        read("Doctor", unclear)
    assert read("Doctor", unclear, header=True) == ["no"]
    assert read("Doctor", {"Doctor.csv": "name\nno\n"}, header=False) == ["name", "no"]


def test_a_name_far_down_in_another_table_shows_that_a_row_is_data(read):
    staff = "id\n" + "".join(f"s{number}\n" for number in range(SAMPLE + 5)) + "who\n"
    assert read("Doctor", {"Doctor.csv": "who\nno\n", "Staff.csv": staff}) == ["no", "who"]


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("worksIn.csv", "Rota 2026\nann,w1\nbo,w2\n", "Rota 2026"),
        ("worksIn.csv", "cy,ward\nbo,icu\n", "not clear whether the first row"),
        ("worksIn.csv", "id,since,until\nann,x,y\n", "not clear which of the columns 'since', 'until'"),
        ("Staff.csv", "Staff\nname\ns1\n", ":2: the row 'name' looks like a header"),
        ("Staff.csv", "id,hours\nann,1\nid,hours\nbo,2\n", ":3: the row 'id', 'hours' looks like a header"),
        (
            "Staff.csv",
            "id,hours\nann,1\nSubtotal,1\nbo,2\n",
            ":3: the row 'Subtotal', '1' looks like a total",
        ),
        ("Staff.csv", "s1\ns2\nTotal\n", ":3: the row 'Total' looks like a total"),
        ("Staff.csv", "s1,Ann\ns2,Bo\n", "has 2 cells, but Staff is a class"),
        (
            "Staff.csv",
            "id,hours\nann,37,5\nbo,2\n",
            ":2: the row 'ann', '37', '5' has 3 cells, but the header has 2",
        ),
        ("worksIn.csv", "worksIn,hours,onCall\nw1,3,no\n", "none of the columns .* says what each row"),
        ("Staff.csv", "s1\ns2\n#REF!\n", ":3: '#REF!' in column 1 is a spreadsheet's error"),
        ("Staff.csv", "id\n1.23457E+11\n", "has lost its last digits"),
        ("Staff.csv", "s1\ns2&amp;\ns3\n", ":2: it is not clear whether the ';' after"),
        (
            "Staff.csv",
            "id,type\nann,Nurse\nbo,Nurce\n",
            "(?s):3: 'Nurce' in column 'type' is not a class.*Nurse",
        ),
        ("Staff.csv", "id,worksIn\n,w1\n", ":2: the row 'w1' was not read"),
        ("worksIn.csv", 'ann,"w1\nbo,w2\n', "bad quoting"),
        ("Staf.csv", "s1\ns2\n", "did you mean Staff"),
        ("Staf.csv", "id,hours,onCall\nann,1,no\n", "nearly called Staff"),
        ("other.csv", "a,b,c\n1,2,3\n", "not clear|neither the name"),
        ("facts.lp", "staf(s1).", "did you mean Staff"),
    ],
)
def test_doubtful_tables_are_errors(read, name, content, message):
    with pytest.raises(omqx.InputError, match=message):
        read("Staff", {name: content}, closed="Staff")


def test_classes_from_a_type_column_and_from_ticks(read):
    table = {"Staff.csv": "id,Type,is doctor\nbo,nurse,no\ncy,,x\ndi,Porter,\ned,Doctors,\n"}
    assert read("Nurse", table) == ["bo"]
    assert "'Porter' in column 'Type' is no class of the ontology" in read.warnings
    assert read("Doctor", table) == ["cy", "ed"]


def test_a_mapping_says_which_column_is_what(read):
    table = {"people.csv": "Row,Who,Boss,Team,hours\n1,bo,ann,cy,lots\n"}
    columns = {"Who": "Nurse", "boss": "is deputy of", "people.Team": "^reportsTo", "hours": None, "1": ""}
    assert read("P_7", table, columns=columns) == ["bo ann"]
    assert read("reportsTo", table, columns=columns) == ["cy bo"]
    assert read("Nurse", table, columns=columns) == ["bo"]
    assert not read.warnings
    assert read("hours", {"x.csv": "7,bo\n"}, columns=["2=key", "1=hours", "3=type"], header=False) == [
        "bo 7"
    ]
    assert "no table has '3'" in read.warnings
    with pytest.raises(omqx.InputError, match="did you mean reportsTo"):
        read("Nurse", table, columns={"Boss": "reportTo"})


def test_the_key_may_be_a_value_too(read):
    table = {"Doctor.csv": "Notes,Age,Doctor ID\n,41,7\n"}
    assert read("hasAge", table, columns=["Doctor ID=key", "Doctor ID=floor"]) == ["7 41"]
    assert read("floor", table, columns=["Doctor ID=key", "Doctor ID=floor"]) == ["7 7"]
    assert read("hasAge", {"Doctor.csv": "Notes,Age,Who\n,41,cy\nok,2,di\n"}) == ["cy 41", "di 2"]


def test_titles_that_name_the_domain_and_the_range_tell_the_order(read):
    assert read("P_7", {"P_7.csv": "doctor_id,nurse_id\nd,n\n"}) == ["n d"]
    assert read("P_7", {"P_7.csv": "Doctor,Nurse,since\nd,1,2020\n"}) == ["1 d"]
    unclear = {"reportsTo.csv": "reports to,who\nd,n\n"}
    with pytest.raises(omqx.InputError, match=r"(?s)which .* is the subject.*--column reportsTo.who=key"):
        read("reportsTo", unclear)
    assert read("reportsTo", unclear, columns="reportsTo.who=key") == ["n d"]


def test_tables_that_each_count_from_one(read):
    tables = {"Staff.csv": "id,worksIn\n1,2\n", "Nurse.csv": "id\n1\n", "wards.csv": "id\n1\n2\n"}
    with pytest.raises(omqx.InputError, match=r"(?s)wards.csv:1: .*'wards.id=key as ward\*'"):
        read("worksIn", tables)
    columns = {"Ward.id": "key as ward*", "worksIn": "worksIn as ward*"}
    assert read("worksIn", tables, "q(?x, ?y) :- worksIn(?x, ?y), Ward(?y)", columns=columns) == ["1 ward2"]
    assert not read.warnings


def test_a_property_of_no_declared_kind(write):
    ontology = write("o.ttl", "<e:p> <http://www.w3.org/2000/01/rdf-schema#domain> <e:A> .")
    for cell, expected in (("b", "e:b"), ("1.5", "1.5")):
        result = omqx.answer(
            ontology, data=write("p.csv", f"id,p\na,{cell}\n"), query="q(?y) :- A(?x), p(?x, ?y)"
        )
        assert result.answers == [(expected,)]


def test_a_loss_blocks_only_the_closures_that_it_could_change(read):
    table = {"Staff.csv": "id,worksInn,reportsTo\nbo,w1,ann\n"}
    assert read("reportsTo", table, closed="reportsTo") == ["bo ann"]
    assert not read.result.complete
    with pytest.raises(omqx.InputError, match="nearly called worksIn"):
        read("reportsTo", table, closed="worksIn")


def test_an_empty_cell_is_no_fact_and_a_closure_says_so(read):
    table = {"Staff.csv": "id,reportsTo\nbo,ann\nann,\n"}
    assert read("reportsTo", table, closed="Staff") == ["bo ann"]
    assert not read.warnings
    assert read("reportsTo", table, closed="reportsTo") == ["bo ann"]
    assert re.search(r"Staff.csv:3: .*reportsTo is closed", read.warnings)


@pytest.mark.parametrize(
    ("predicate", "cells", "values"),
    [
        ("onCall", "TRUE|False|yes|N|1|0.0", "true|false|true|false|true|false"),
        ("hours", "37,5|1.234|1.250,75|12 000,5|−3|20,0", "37.5|1234|1250.75|12000.5|-3|20"),
        ("hours", "37.50|1,234|3.75E+01|20.0|３７|1'250.5", "37.50|1234|37.5|20|37|1250.5"),
        ("hours", "1.234| 2 ", "1.234|2"),
        ("overtime", "2,5", "2.5"),
        ("hasAge", "41.0|4.1e1|1,234,567|7", "41|41|1234567|7"),
        ("rooms", "3.0", "3"),
        ("dose", "1e-30|-inf|0,5", "1e-30|-INF|0.5"),
        ("hiredOn", "01/03/2019|15/11/2021", "2019-03-01|2021-11-15"),
        ("hiredOn", "1/3/2019|11/15/2021", "2019-01-03|2021-11-15"),
        ("hiredOn", "01.03.2019|1 Mar 2019|March 1, 2019|2019/3/1|20190301", "|".join(["2019-03-01"] * 5)),
        ("hiredOn", "2019-03-01 00:00:00|2019-03-01Z", "2019-03-01|2019-03-01Z"),
        ("seenAt", "2019-03-01|3/31/2019 1:05 PM", "2019-03-01T00:00:00|2019-03-31T13:05:00"),
        ("seenAt", "2019-03-01 08:30:00.500+01", "2019-03-01T08:30:00.5+01:00"),
        ("motto", "007|20.0|TRUE|NULL", "007|20.0|TRUE"),
    ],
)
def test_cells_take_the_datatype_of_the_range(read, predicate, cells, values):
    assert read.values(predicate, *cells.split("|")) == values.split("|")
    assert not read.warnings


@pytest.mark.parametrize(
    ("predicate", "cells", "message"),
    [
        ("hours", "1,234", "'1,234' in column 'value' may be 1234 or 1.234"),
        ("hours", "1,5|2.5|1.234", ":4: '1.234' in column 'value' may be 1234 or 1.234"),
        ("hasAge", "52.000", "may be 52000 or 52.000"),
        ("hasAge", "4.5", "is not a valid xsd:nonNegativeInteger"),
        ("hasAge", "-4", "is not a valid xsd:nonNegativeInteger"),
        ("hours", "2|37 h", ":3: '37 h' in column 'value' is not a valid xsd:decimal"),
        ("hours", "1,2,3", "is not a valid"),
        ("onCall", "maybe", "is not a valid xsd:boolean"),
        ("hiredOn", "01/03/2019", "may be 1 March or 3 January"),
        ("hiredOn", "13/03/2019|03/13/2019|01/03/2019", ":4: .* may be 1 March"),
        ("hiredOn", "2019-02-30", "is not a valid xsd:date"),
        ("hiredOn", "15/03/19", "is not a valid xsd:date"),
        ("hiredOn", "2019-03-01 08:30", "is not a valid xsd:date"),
        ("hiredOn", "43525", "format the column as dates"),
    ],
)
def test_a_cell_that_does_not_fit_or_has_two_readings_is_named(read, predicate, cells, message):
    with pytest.raises(omqx.InputError, match=message):
        read.values(predicate, *cells.split("|"))


def test_options_settle_what_the_cells_do_not(read):
    assert read.values("hours", "1,234", decimal="comma") == ["1.234"]
    assert read.values("hiredOn", "01/03/2019", dates="mdy") == ["2019-01-03"]
    assert read.values("hours", "tbd", "-99", "1", nulls=["tbd", "-99"]) == ["1"]
    with pytest.raises(omqx.InputError, match="does not have the month first"):
        read.values("hiredOn", "15/03/2019", dates="mdy")
    assert read("hasAge", {"Staff.csv": "id;hours;Age\nbo;37,5;1.000\n"}) == ["bo 1000"]


def test_cells_past_the_first_rows_have_their_say(read):
    assert read.values("hiredOn", *["15/03/2019"] * SAMPLE, "01/04/2019")[-1] == "2019-04-01"
    assert read.values("hiredOn", *["01/04/2019"] * SAMPLE, "15/03/2019")[0] == "2019-04-01"
    with pytest.raises(omqx.InputError, match=r":2: .* may be 1 April"):
        read.values("hiredOn", "01/04/2019", *["15/03/2019"] * SAMPLE, "04/15/2019")
    assert read.values("hours", *["1.234"] * SAMPLE, "1,5")[0] == "1234"
    rows = "id,value\n" + "".join(f"x{number},3\n" for number in range(SAMPLE)) + "last,B1\n"
    assert read("floor", {"floor.csv": rows}, 'q() :- floor(x0, "3")') == [""]
    rows = "".join(f"s{number},w1,\n" for number in range(SAMPLE))
    with pytest.raises(omqx.InputError, match="'left' is in a column that has no title"):
        read("Staff", {"Staff.csv": f"id,worksIn,\n{rows}bo,w2,left\n"})


@pytest.mark.parametrize(
    ("predicate", "cells", "value"),
    [
        ("floor", ["3", "4"], "3"),
        ("floor", ["3", "4.5"], "3"),
        ("floor", ["3", "B1"], '"3"'),
        ("floor", ["007", "3"], '"007"'),
        ("floor", ["TRUE", "false"], "true"),
        ("floor", ["2019-03-01", "2020-01-01"], '"2019-03-01"^^xsd:date'),
        ("weight", ["70", "80"], '"70"^^xsd:float'),
        ("grade", ["high", "low"], '"high"@en'),
    ],
)
def test_datatypes_that_no_plain_range_gives(read, predicate, cells, value):
    table = {f"{predicate}.csv": "id,value\na,{}\nb,{}\n".format(*cells)}
    assert read(predicate, table, f"q(?x) :- {predicate}(?x, {value})") == ["a"]


def test_names_in_cells(read):
    table = {"worksIn.csv": "id,ward\n1003.0,Intensive Care\nAnna  Müller,<e:w2>\nC#,a^b\n"}
    assert read("worksIn", table) == ["1003 U_1", "Anna%20Müller w2", "C# a%5Eb"]
    assert read("worksIn", table, "q(?y) :- worksIn('Anna Müller', ?y)") == ["w2"]


def test_a_remark_among_numbered_rows_is_in_doubt(read):
    read("Doctor", {"Doctor.csv": "id,hours\nd1,1\nd2,2\nChecked by Jo,\n"})
    assert re.search(r"may be a remark\): 'Checked by Jo' in column 'id' in \S*:4", read.warnings)
    assert not read.result.complete


def test_versions_and_countries_are_no_floats_or_nulls(read):
    assert read("Doctor", {"Doctor.csv": "id\n2.0\n", "Nurse.csv": "id\n2.0\n2.1\n"}) == ["2.0"]
    assert read("worksIn", {"worksIn.csv": "id,ward\nann,NA\nbo,ZA\n"}) == ["ann NA", "bo ZA"]
    assert read("worksIn", {"worksIn.csv": "id,ward\nann,None\n", "Ward.csv": "id\nNone\n"}) == ["ann None"]
    assert read("hours", {"hours.csv": "id,hours\nann,1\n'Total',2\n"}) == ["Total 2", "ann 1"]


def test_labels_from_one_table_are_names_in_another(read):
    tables = {"Staff.csv": "id,worksIn\nann,East Wing\n", "Ward.csv": "id,label\nw5,East Wing\n"}
    assert read("worksIn", tables) == ["ann w5"]
    tables["Ward.csv"] += "w6,East Wing\n"
    with pytest.raises(omqx.InputError, match=r"Staff.csv:2: 'East Wing' in column 'worksIn' is ambiguous"):
        read("worksIn", tables)


@pytest.mark.parametrize(
    ("cell", "warning"),
    [
        ("intensive care", "nearly matches 'Intensive Care'"),
        ("Intensiv Care", "nearly matches 'Intensive Care'"),
        ("u1", "nearly matches 'U_1'"),
        ("U 1", "in column 'ward' is taken as the known name"),
        ("Cardiolgoy", "nearly matches 'Cardiology'"),
        ("7", "nearly matches '007'"),
        ("wardB", None),
        ("ward 12", None),
        ("11-1", None),
    ],
)
def test_a_new_name_that_nearly_matches_gets_a_warning(read, cell, warning):
    wards = "id\nCardiology\n007\nwardA\nward 11\n1-11\nMaria\nMarie\n"
    read("worksIn", {"Ward.csv": wards, "worksIn.csv": f'id,ward\nann,"{cell}"\n'})
    assert f"worksIn.csv:2: {cell!r} {warning}" in read.warnings if warning else not read.warnings


def test_a_plain_cell_means_what_an_engine_takes_it_for():
    rng, options, habits = random.Random(0), TableOptions(), Habits({"comma"}, set())
    pieces = [
        *"0123456789-.,:TZ eE#_aN/",
        "2019-",
        "02-",
        "29",
        "31",
        "T08:30:00",
        "true",
        "NULL",
        "rr",
        "https://a",
    ]
    texts = {"".join(rng.choices(pieces, k=rng.randint(1, 5))) for _ in range(4000)}
    texts |= {f"2019-{m:02}-{d}{t}" for m in range(14) for d in range(27, 33) for t in ("", "T23:00:00Z")}
    kinds = "integer int positiveInteger decimal double boolean date dateTime".split()  # noqa: SIM905
    columns = [NameCells(Individuals(Names()), [], "", is_key, None) for is_key in (True, False)]
    for datatype in ("", *(XSD + kind for kind in kinds)):
        columns.append(LiteralCells(Expected((datatype,), declared=True), [], habits, habits, options))
    for cells in columns:
        plain = [
            text for text in texts if re.fullmatch(cells.plain, text) and text.lower() not in cells.special
        ]
        assert plain
        for text in plain:
            meaning = (
                cells.namespace + text if isinstance(cells, NameCells) else Literal(text, cells.datatype)
            )
            assert (cells.meaning(text), cells.remark(text, meaning)) == (meaning, None)


def test_an_empty_table_gets_a_warning(read):
    for content in ("", "id\n", "id,worksIn,hours\n"):
        assert read("Staff", {"Staff.csv": content}) == []
        assert "Staff.csv: the table has no rows" in read.warnings
    assert read("worksIn", {"worksIn.csv": ""}) == []


def test_a_table_may_bring_a_predicate_of_its_own(read):
    assert read("likes", {"likes.csv": "subject,object\nann,bo\n"}) == ["ann bo"]
    assert "the ontology has no property likes" in read.warnings


def test_asp_facts_name_classes_in_lower_case(read):
    assert read("Nurse", {"Nurse.lp": "nurse(n1). nurse(101)."}) == ["101", "n1"]


def test_a_table_can_be_given_its_predicate(write):
    table = write("export (1).txt", "n1\nn2\n")
    result = omqx.answer(write("o.ofn", ONTOLOGY), data=f"Nurse={table}", query="q(?x) :- Staff(?x)")
    assert result.answers == [("e:n1",), ("e:n2",)]


def test_emitted_facts_can_be_read_back(write, read):
    facts = omqx.facts(write("o.omq", "prefix : <e:>\nrole worksIn"), data=write("d.omq", "worksIn(ann, w1)"))
    assert read("worksIn", {"worksIn.lp": facts}) == ["ann w1"]
