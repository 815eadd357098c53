"""Paths, bytes and names on which DuckDB could part from the plain reader."""

from contextlib import closing

import pytest

import omqx
import omqx.read.bulk
from omqx.database.duck import DuckDatabase
from omqx.read.bulk.text import BUFFER, TextFile, Unusual, load_lines
from omqx.read.names import OBO

ONTOLOGY = """@prefix : <http://e/> . @prefix owl: <http://www.w3.org/2002/07/owl#> .
:Staff a owl:Class . :worksIn a owl:ObjectProperty ."""


@pytest.fixture(autouse=True)
def every_file_is_large(monkeypatch):
    monkeypatch.setattr(omqx.read.bulk, "LEAST_BYTES", 0)


@pytest.fixture
def wards_of_x(write):
    def wards_of_x(*data):
        query = "q(?w) :- worksIn(<http://e/x>, ?w)"
        result = omqx.answer(write("o.ttl", ONTOLOGY), data=list(data), query=query, engine="duckdb")
        return [ward for (ward,) in result.answers]

    return wards_of_x


def staff(ward):
    """A table in which the row of x is far from both ends, so that only DuckDB sees it."""
    rows = [f"s{number},w{number % 7}\n" for number in range(3000)]
    return "".join(["id,worksIn\n", *rows[:2000], f"x,{ward}\n", *rows[2000:]])


@pytest.mark.parametrize("folder", ["a\\[1]", "a\\*", "a[1]", "a*", "a\\1", "a\udcff"], ids=ascii)
def test_a_path_is_no_pattern(wards_of_x, write, folder):
    for other in ("a/[1]", "a/*", "a/1", "a1"):
        write(f"{other}/Staff.csv", staff("wrong"))
    assert wards_of_x(write(f"{folder}/Staff.csv", staff("right"))) == ["http://e/right"]


def test_a_path_may_go_up_from_a_link(wards_of_x, write, tmp_path):
    write("Staff.csv", staff("wrong"))
    write("far/Staff.csv", staff("right"))
    (tmp_path / "far/below").mkdir()
    (tmp_path / "link").symlink_to(tmp_path / "far/below")
    assert wards_of_x(tmp_path / "link/../Staff.csv") == ["http://e/right"]


def test_a_line_keeps_the_control_characters_at_its_end(wards_of_x, write):
    assert wards_of_x(write("Staff.csv", staff("w\x01\x02\x03\x04"))) == ["http://e/w%01%02%03%04"]


@pytest.mark.parametrize("later", ["a", "bc"])
def test_a_line_end_may_straddle_two_buffers(write, later):
    lines = ["x" * 998] * 7999 + ["y" * 999, "", later, "z"]
    path = write("lines.txt", "".join(f"{line}\r\n" for line in lines))
    assert path.read_bytes()[BUFFER - 1 : BUFFER + 1] == b"\r\n"
    with closing(DuckDatabase()) as database:
        file = TextFile(str(path), database)
        file.loaded(lambda path: load_lines(database, path, "lines", "FROM {}".format))
        assert [line or "" for (line,) in database.fetch("FROM lines ORDER BY rowid")] == lines


def test_a_line_that_is_longer_than_a_buffer_is_left_to_the_plain_reader(write):
    path = write("lines.txt", staff("w" * (2 * BUFFER)))
    with closing(DuckDatabase()) as database, pytest.raises(Unusual):
        load_lines(database, path, "lines", "FROM {}".format)


@pytest.mark.parametrize(
    ("cell", "iri"),
    [
        ("CL:2", f"{OBO}CL_2"),
        ("A_B:2", f"{OBO}A_B_2"),
        ("A:2", "http://e/A:2"),
        ("GO:2", "http://e/GO:2"),
    ],
)
def test_the_individuals_of_a_large_file_make_an_obo_prefix_known(wards_of_x, write, cell, iri):
    triples = write(
        "data.nt",
        f"<{OBO}CL_1> <http://e/worksIn> <{OBO}A_B_1> .\n<http://e/GO_1> <http://e/worksIn> <http://e/w> .\n",
    )
    assert wards_of_x(triples, write("Staff.csv", f"id,worksIn\nx,{cell}\n")) == [iri]
