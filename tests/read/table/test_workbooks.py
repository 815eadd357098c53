"""Each cell of a workbook arrives as it is stored, or is an error."""

import datetime
import io
import zipfile

import openpyxl
import pytest
from openpyxl.utils.datetime import MAC_EPOCH
from openpyxl.worksheet.formula import ArrayFormula

import omqx
from omqx.read.table.sources.workbook import workbook_sheets

ONTOLOGY = """@prefix : <http://e/> . @prefix owl: <http://www.w3.org/2002/07/owl#> .
:Staff a owl:Class . :worksIn a owl:ObjectProperty . :note a owl:DatatypeProperty ."""
SHEET = "xl/worksheets/sheet1.xml"


def packed(parts):
    with zipfile.ZipFile(content := io.BytesIO(), "w") as archive:
        for name, part in parts.items():
            archive.writestr(name, part)
    return content.getvalue()


def changed(content, part, old, new):
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        parts = {name: archive.read(name).decode() for name in archive.namelist()}
    assert old in parts[part]
    return packed(parts | {part: parts[part].replace(old, new)})


def xlsx(*rows, merges=(), shown_as=None, epoch=None):
    """The cells under a merge keep their content, as LibreOffice lets them."""
    book = openpyxl.Workbook()
    book.epoch = epoch or book.epoch
    for row in rows:
        book.active.append(row)
    for merge in merges:
        book.active.merged_cells.add(merge)
    if shown_as:
        book.active["A1"].number_format = shown_as
    book.save(content := io.BytesIO())
    return content.getvalue()


def rows_of(content):
    (sheet,) = workbook_sheets(content, "book")
    return sheet.rows


@pytest.fixture
def answer(write):
    def answer(content, **options):
        query = "q(?x, ?y) :- worksIn(?x, ?y)"
        data = write("Staff.xlsx", content)
        result = omqx.answer(write("o.ttl", ONTOLOGY), data=data, query=query, **options)
        return [" ".join(row).replace("http://e/", "") for row in result.answers]

    return answer


def test_a_merged_block_holds_for_each_of_its_rows(answer):
    book = xlsx(["id", "worksIn"], ["a", "w", "old"], ["b", "old"], merges=["B2:C3"])
    assert answer(book) == ["a w", "b w"]


def test_an_empty_merged_cell_hides_what_is_under_it():
    assert rows_of(xlsx([], ["a", "old"], ["b", "w"], merges=["B1:B2"])) == [["a", ""], ["b", "w"]]


def test_a_cell_that_is_merged_across_two_titled_columns_has_two_readings(answer):
    book = xlsx(["id", "note", "worksIn"], ["a", "w"], ["b", "x", "v"], merges=["B2:C2"])
    with pytest.raises(omqx.InputError, match=":2: '#MERGED!' in column 'worksIn'"):
        answer(book)
    assert answer(book, nulls=["#MERGED!"]) == ["b v"]


def test_titles_headers_and_footers_may_be_merged(answer):
    rows = [["Our staff"], [], ["id", "worksIn"], [], ["a", "w"], ["b", "v"], ["Source: the office"], []]
    assert answer(xlsx(*rows, merges=["A1:B2", "A3:A4", "B3:B4", "A7:B8"])) == ["a w", "b v"]


def ods(*rows):
    """A row is XML, or a list of cells that are."""
    spaces = " ".join(
        f'xmlns:{name}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"'
        for name in ("office", "table", "text", "draw", "calcext")
    )
    table = "".join(row if isinstance(row, str) else ods_row(*row) for row in rows)
    content = (
        f"<office:document-content {spaces}><office:body><office:spreadsheet>"
        f'<table:table table:name="Staff">{table}</table:table>'
        "</office:spreadsheet></office:body></office:document-content>"
    )
    kind = "application/vnd.oasis.opendocument.spreadsheet"
    return packed({"mimetype": kind, "META-INF/manifest.xml": "<manifest/>", "content.xml": content})


def ods_row(*cells, times=1):
    return f'<table:table-row table:number-rows-repeated="{times}">{"".join(cells)}</table:table-row>'


def cell(attributes="", inside="", tag="table-cell"):
    return f"<table:{tag} {attributes}>{inside}</table:{tag}>"


def p(text):
    return f"<text:p>{text}</text:p>"


def word(text, attributes="", tag="table-cell"):
    return cell(f'office:value-type="string" {attributes}', p(text), tag)


def typed(kind, value):
    attribute = f"{kind}-value" if kind in ("date", "time", "boolean", "string") else "value"
    return f'office:value-type="{kind}" office:{attribute}="{value}"'


STRING, FORMULA = 'office:value-type="string"', 'table:formula="of:=[.B1]"'
NOTE = f"<office:annotation>{p('ask Jo')}</office:annotation>"


def test_ods_merges_are_found_past_repeated_rows_and_columns():
    gap, old = cell('table:number-columns-repeated="2"'), word("old", tag="covered-table-cell")
    book = ods(
        ods_row(cell(), times=3),
        ods_row(gap, word("a", 'table:number-columns-repeated="2"'), times=2),
        [gap, word("b"), word("w", 'table:number-rows-spanned="2" table:number-columns-spanned="2"'), old],
        [gap, word("c"), old, old],
        ods_row(cell('table:number-columns-repeated="16384"'), times=1_048_000),
    )
    (sheet,) = workbook_sheets(book, "book")
    assert sheet.rows == [["a", "a", ""], ["a", "a", ""], ["b", "w", ""], ["c", "w", ""]]
    assert sheet.lines == [4, 5, 6, 7]


@pytest.mark.parametrize(
    ("attributes", "inside", "text"),
    [
        (typed("percentage", "0.07"), p("7%"), "0.07"),
        (typed("currency", "1234.5"), p("###"), "1234.5"),
        (typed("boolean", "1"), p("TRUE"), "true"),
        (typed("boolean", "false"), p("FALSE"), "false"),
        (typed("date", "1850-06-15T00:00:00"), p("15.06.50"), "1850-06-15"),
        (typed("date", "2020-01-02T03:04:05.123456789"), "", "2020-01-02T03:04:05.123456789"),
        (typed("time", "PT08H30M00S"), "", "08:30:00"),
        (typed("time", "PT36H00M00S"), "", "PT36H00M00S"),
        (typed("string", "stored"), p("shown"), "stored"),
        (f'{STRING} office:value="0"', p("a"), "a"),
        ("", p("untyped"), "untyped"),
        ("", NOTE, ""),
        (STRING, p('a<text:s text:c="2"/>b<text:tab/>c<text:line-break/>d'), "a  b\tc\nd"),
        (STRING, f"{NOTE}\n  {p('a')}\n  {p('<text:span>b</text:span><![CDATA[<]]>')}", "a\nb<"),
        (STRING, f"<draw:frame><table:table>{ods_row(word('x'))}</table:table></draw:frame>{p('a')}", "a"),
        (
            STRING,
            p("<text:ruby><text:ruby-base>a</text:ruby-base><text:ruby-text>b</text:ruby-text></text:ruby>"),
            "a",
        ),
        (STRING, p("#tag"), "#tag"),
        (FORMULA, p(""), ""),
        (FORMULA, NOTE, "#FORMULA!"),
        (f"{FORMULA} {STRING}", "", "#FORMULA!"),
        (f'{FORMULA} office:value-type="float"', "", "#FORMULA!"),
        ('office:value-type="float"', p("1,5"), "#ERROR!"),
        (f"{FORMULA} {typed('float', 0)}", p("#DIV/0!"), "#DIV/0!"),
        (f"{FORMULA} {typed('float', 0)}", p("Err:502"), "Err:502"),
        (f"{FORMULA} {typed('string', '')}", p("#N/A"), "#N/A"),
        (f'{FORMULA} {STRING} calcext:value-type="error"', p("#NOM ?"), "#ERROR!"),
    ],
)
def test_an_ods_cell(attributes, inside, text):
    assert rows_of(ods([word("x"), cell(attributes, inside), word("y")])) == [["x", text, "y"]]


def test_an_ods_sheet_of_too_many_cells_is_refused():
    with pytest.raises(omqx.RefusedError, match="spans more than"):
        rows_of(ods(ods_row(word("a", 'table:number-columns-repeated="16000"'), times=1_000_000)))


@pytest.mark.parametrize(
    "row", ["<table:table-row>", [cell(typed("float", "many"))], ods_row(word("a"), times=-1)]
)
def test_a_damaged_ods_workbook_is_an_error(row):
    with pytest.raises(omqx.InputError, match="book: this workbook is damaged"):
        rows_of(ods(row))


def test_an_ods_workbook_with_a_password_is_named():
    book = changed(ods(), "META-INF/manifest.xml", "<manifest/>", "<manifest:encryption-data/>")
    with pytest.raises(omqx.InputError, match="has a password"):
        rows_of(book)


def xlsx_cell(xml, **options):
    """A workbook whose first cell is this XML, from its attributes on."""
    style = ' s="1"' if options.get("shown_as") else ""
    book = xlsx([7, "y"], **options)
    return changed(book, SHEET, f'<c r="A1"{style} t="n"><v>7</v></c>', f'<c r="A1"{style} {xml}</c>')


@pytest.mark.parametrize(
    ("xml", "text"),
    [
        ('t="str"><f>B1</f>', "#FORMULA!"),
        ('t="str"><f t="shared" si="0"/>', "#FORMULA!"),
        ("><f>B1</f><v> </v>", "#FORMULA!"),
        ('t="str"><f>""</f><v/>', ""),
        ('t="str"><f>B1</f><v>a &amp; b</v>', "a & b"),
        ('t="str"><v><![CDATA[a<b]]></v>', "a<b"),
        ("><v>3</v><f>B1</f>", "3"),
        ('t="e"><v>#N/A</v>', "#N/A"),
        ('t="e"><v>#GETTING_DATA</v>', "#ERROR!"),
        ('t="e"><v/>', "#ERROR!"),
        ('t="b"><v>0</v>', "false"),
        ('t="inlineStr"><v>a</v>', "a"),
        ('t="inlineStr"><f>B1</f><is><t>a_x000D_b</t></is>', "a\rb"),
        ('t="inlineStr"><is><r><t>a </t></r><r><t>b</t></r><rPh sb="0" eb="1"><t>c</t></rPh></is>', "a b"),
        ('t="d"><v>2020-01-02T03:04:05.123456789</v>', "2020-01-02T03:04:05.123456789"),
    ],
)
def test_an_xlsx_cell(xml, text):
    assert rows_of(xlsx_cell(xml)) == [[text, "y"]]


def test_a_result_of_0_is_a_placeholder_if_the_workbook_asks_to_be_computed():
    book = xlsx_cell("><f>1-1</f><v>0</v>")
    assert rows_of(book) == [["#FORMULA!", "y"]]
    assert rows_of(changed(book, "xl/workbook.xml", 'fullCalcOnLoad="1"', "")) == [["0", "y"]]


def test_an_array_formula_with_no_result_is_missing_from_all_its_cells():
    size = 'table:number-matrix-rows-spanned="2" table:number-matrix-columns-spanned="2"'
    for book in (
        xlsx([ArrayFormula("A1:B2", "=D1:E2"), None, "a"], [None, None, "b"]),
        ods([cell(f"{FORMULA} {size}"), cell(), word("a")], [cell(), cell(), word("b")]),
    ):
        assert rows_of(book) == [["#FORMULA!", "#FORMULA!", "a"], ["#FORMULA!", "#FORMULA!", "b"]]


@pytest.mark.parametrize(
    ("stored", "text"),
    [
        ("1234567890123457", "1234567890123457"),
        ("-9.007199254740991E+15", "-9007199254740991"),
        ("3.141592653589793", "3.141592653589793"),
        ("0.12345678901234566", "0.12345678901234566"),
        ("100000000000000.25", "100000000000000.25"),
        ("37.549999999999997", "37.55"),
        ("0.30000000000000004", "0.3"),
        ("434.9999999999999", "435"),
        ("1E+20", "1e+20"),
        ("1.2345678901234567E+30", "1.2345678901234567e+30"),
        ("9007199254740993", "#DIGITS!"),
        ("10000000000000001", "#DIGITS!"),
        ("1.234567890123457e+16", "#DIGITS!"),
    ],
)
def test_a_number_keeps_its_digits_but_not_the_noise_of_arithmetic(stored, text):
    assert rows_of(xlsx_cell(f"><v>{stored}</v>")) == [[text, "y"]]
    assert rows_of(ods([cell(typed("float", stored))])) == [[text]]


def test_an_id_that_a_spreadsheet_may_have_cut_to_15_digits_needs_a_whole_one_beside_it(answer):
    rows = [["id", "worksIn"], [1234567890123450, "w"]]
    with pytest.raises(omqx.InputError, match="lost its last digits"):
        answer(xlsx(*rows))
    assert answer(xlsx(*rows, [1234567890123451, "v"])) == ["1234567890123450 w", "1234567890123451 v"]


@pytest.mark.parametrize(
    ("shown_as", "serial", "text"),
    [
        ("yyyy-mm-dd", -18095, "#DATE!"),
        ("yyyy-mm-dd", 0, "#DATE!"),
        ("mm-dd-yy", 1, "1900-01-01"),
        ("mm-dd-yy", 59, "1900-02-28"),
        ("mm-dd-yy", 60, "#DATE!"),
        ("mm-dd-yy", 61, "1900-03-01"),
        ("mmm", 2958466, "#DATE!"),
        ("mmm", -1e20, "#DATE!"),
        ("m/d/yy h:mm", 43831.3541666667, "2020-01-01T08:30:00"),
        ("m/d/yy h:mm", 43831.5000014236, "2020-01-01T12:00:00.123000"),
        ("m/d/yy h:mm", 43831.50000142889, "#DATE!"),
        ("m/d/yy h:mm", 2958465.99998843, "9999-12-31T23:59:59"),
        ("h:mm", 0, "00:00:00"),
        ("h:mm", 1.25, "#DATE!"),
        ("h:mm", -0.25, "#DATE!"),
        ("h:mm", 43831.5, "2020-01-01T12:00:00"),
        (r"[$-F400]h:mm:ss.00\ AM/PM", 0.5, "12:00:00"),
        ("[h]:mm:ss", 60.5, "P60DT43200S"),
        ("[mm]:ss", -0.25, "-P0DT21600S"),
        ("[h]:mm:ss", 1e12, "#DATE!"),
        ("#,##0.00 USD", 3, "3"),
        ('0 "days"', -3, "-3"),
        ("0%", 0.07, "0.07"),
    ],
)
def test_a_serial_number_is_read_by_its_format(shown_as, serial, text):
    assert rows_of(xlsx_cell(f"><v>{serial}</v>", shown_as=shown_as)) == [[text, "y"]]


@pytest.mark.parametrize(("serial", "text"), [(-1, "#DATE!"), (0, "1904-01-01"), (60, "1904-03-01")])
def test_dates_may_count_from_1904(serial, text):
    book = xlsx_cell(f"><v>{serial}</v>", shown_as="yyyy-mm-dd", epoch=MAC_EPOCH)
    assert rows_of(book) == [[text, "y"]]


def test_a_cell_that_cannot_be_read_matters_only_if_its_column_is_used(answer):
    book = xlsx(["id", "worksIn", "note"], ["a", "w", datetime.date(1850, 6, 15)])
    with pytest.raises(omqx.InputError, match=r"Staff.xlsx\[Sheet\]:2: '#DATE!' in column 'note'"):
        answer(book)
    assert answer(book, columns={"note": None}) == ["a w"]
