"""Each cell of a workbook arrives as it is stored, or is an error."""

import io
import zipfile

import openpyxl
import pytest

import omqx
from omqx.read.table.workbook import workbook_sheets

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
