"""Cells with two readings stop omqx, or make its result incomplete."""

import io
import zipfile

import pytest

import omqx

FILMS = "class Film, Genre\nrole genre to Genre\ndata note"


@pytest.mark.parametrize(
    ("cell", "word"),
    [
        ("horror|comedy", "|"),
        ("gore; wit", ";"),
        ("horror, wit", ","),
        ("horror comedy", "space"),
        ("horror/comedy", "/"),
        ("horror & comedy", "&"),
        ("gore\nwit", "newline"),
    ],
)
def test_a_cell_that_may_be_a_list_has_an_option_for_each_reading(tables, cell, word):
    files = {"Film.csv": f'id,genre\nf1,"{cell}"\nf2,horror\nf3,comedy\nf4,N/A\n'}
    with pytest.raises(omqx.InputError, match=r"Film.csv:2: .* may be one thing, or list several") as stop:
        tables(FILMS, files)
    assert f"'Film.genre=genre split {word}'" in stop.value.hint
    for option, count in ((f"split {word}", 2), ("whole", 1)):
        facts = tables(FILMS, files, f"Film.genre=genre {option}")
        assert sum(fact.startswith("f1 genre") for fact in facts) == count
        assert not any(fact.startswith("f4 genre") for fact in facts)


@pytest.mark.parametrize(
    "cell", ["Science Fiction", "Noir, French", "'a|b'", "sex; lies", "http://x.org/a;b"]
)
def test_a_name_is_no_list(tables, cell):
    files = {"Film.csv": f'id,genre\nf1,"{cell}"\nf2,Fiction\n', "Genre.csv": 'id\n"sex; lies"\n'}
    assert sum(fact.startswith("f1 genre") for fact in tables(FILMS, files)) == 1


@pytest.mark.parametrize("cell", ["['gore', 'wit']", "{gore}", "[1]"])
def test_a_list_as_python_or_sql_prints_it_is_no_name(tables, cell):
    with pytest.raises(omqx.InputError, match="give each a row of its own"):
        tables(FILMS, {"Film.csv": f'id,genre\nf1,"{cell}"\n'})


def test_a_list_of_keys_that_have_a_prefix(tables):
    files = {"Film.csv": 'id,genre\n1,"1;2"\n2,2\n', "Genre.csv": "id,note\n1,a\n2,b\n"}
    with pytest.raises(omqx.InputError, match="list several"):
        tables(FILMS, files)
    assert {"film1 genre genre1", "film1 genre genre2"} < tables(FILMS, files, "genre=genre split ;")


def test_text_is_in_doubt_only_with_bars_between_parts_that_occur_again(tables):
    assert 'f1 note "a, b; c | d"' in tables(FILMS, {"Film.csv": 'id,note\nf1,"a, b; c | d"\nf2,a\n'})
    files = {"Film.csv": "id,note\nf1,1|2\nf2,2\n"}
    with pytest.raises(omqx.InputError, match="list several"):
        tables(FILMS, files)
    assert 'f1 note "2"^^integer' in tables(FILMS, files, "note=note split |")


def test_a_marker_in_a_column_of_text_is_in_doubt_until_an_option_settles_it(tables):
    ontology, data = tables.write(FILMS, {"Film.csv": "id,note\nf1,NA\nf2,\\N\nf3,good\n"})

    def ask(**options):
        result = omqx.answer(ontology, data=data, query="q(?n) :- note(?f, ?n)", **options)
        return [row[0] for row in result.answers], result.complete

    assert ask() == (["NA", "good"], False)
    assert ask(nulls="NA") == (["good"], True)
    assert ask(nulls="") == (["NA", "\\N", "good"], True)
    with pytest.raises(omqx.InputError, match=r"Film.csv:2: 'NA' in column 'note' is in doubt"):
        ask(closed="note")
    with pytest.raises(omqx.RefusedError, match="in doubt"):
        ask(strict=True)


def test_text_in_a_database_with_keys_is_text(tables):
    schema = (
        "CREATE TABLE Film(id PRIMARY KEY, note); INSERT INTO Film VALUES ('N/A', 'NULL'), ('Total', '-')"
    )
    assert {'N/A note "NULL"', 'Total note "-"'} < tables(FILMS, {"f.db": schema})
    assert not tables.warnings


def test_a_point_between_semicolons_may_part_thousands(tables):
    files = {"Film.csv": "id;note\nf1;1.234\n"}
    with pytest.raises(omqx.InputError, match=r"may be 1234 or 1\.234"):
        tables(FILMS + " to xsd:decimal", files)
    assert 'f1 note "1234"^^decimal' in tables(FILMS + " to xsd:decimal", files, decimal="comma")


def test_quotes_between_tabs(tables):
    def notes(rows, **options):
        return {
            fact for fact in tables(FILMS, {"Film.tsv": f"id\tnote\n{rows}"}, **options) if "note" in fact
        }

    assert notes('a\t"Big" Al\nb\t6"\n') == {r'a note "\"Big\" Al"', r'b note "6\""'}
    assert notes('a\t"two\nlines"\n') == {r'a note "two\nlines"'}
    both = 'a\t"Big Al\nb\t6"\n'
    with pytest.raises(omqx.InputError, match=r"(?s)Film.tsv:2: a quote .*--no-quotes"):
        notes(both)
    assert (len(notes(both, quotes=False)), len(notes(both, quotes=True))) == (2, 1)


def test_the_second_row_of_a_robot_template_is_no_data(tables):
    with pytest.raises(omqx.InputError, match=r":2: .* looks like a header"):
        tables(FILMS, {"Film.tsv": "ID\tLabel\tnote\nID\tLABEL\tI note\nf1\tUp\tgood\n"})


def test_a_folder_or_an_archive_may_hold_tables_called_txt(tables):
    files = {
        "films.txt": "film_id,genre\nf1,horror\n",
        "genres.dat": "id\nhorror\n",
        "agency.txt": "agency_id,agency_name,agency_url\n1,a,b\n",
        "README-2014.txt": "Prose, and more",
        "more.txt": "Film(f2), Film(f3)",
    }
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        for name, text in files.items():
            archive.writestr(f"feed/{name}", text)
    for data in (files, {"feed.zip": packed.getvalue()}):
        assert tables(FILMS, data) == {"f1 a Film", "f1 genre horror", "horror a Genre"}
        assert "agency.txt: left out" in tables.warnings
        ontology, folder = tables.write(FILMS, data)
        assert len(omqx.answer(ontology, data=folder, query="q(?x) :- Film(?x)").answers) == 3
    with pytest.raises(omqx.InputError, match=r"feed.zip: this archive cannot be unpacked"):
        tables(FILMS, {"feed.zip": packed.getvalue()[:-30]})


def test_unused_columns_are_named_only_where_there_is_no_answer(tables):
    ontology, data = tables.write(FILMS, {"Film.csv": "id,kind\nf1,horror\n"})
    assert omqx.answer(ontology, data=data, query="q(?x) :- Film(?x)").warnings == []
    [warning] = omqx.answer(ontology, data=data, query="q(?x) :- genre(?x, ?y)").warnings
    assert "'kind'; `omqx map`" in warning
