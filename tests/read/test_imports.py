"""Which files are read: imports, catalogs and folders, and what omqx says when one is not there."""

import pytest

import omqx

MEMBERS = "q(?x) :- A(?x)"


def members(*files, **options):
    result = omqx.answer(list(files), query=MEMBERS, closed="A", **options)
    assert result.complete
    return [iri.removeprefix("http://e/#") for (iri,) in result.answers]


def unnamed(member):
    return f"<http://e/#{member}> a <http://e/#A> ."


def ontology(name, *imports):
    lines = "".join(f"Import(<http://e/{other}>)" for other in imports)
    return f"Prefix(:=<http://e/#>) Ontology(<http://e/{name}> {lines} ClassAssertion(:A :{name}))"


def test_imports_come_from_given_files_neighbours_and_the_catalog_with_cycles(write):
    main = write("main.ofn", ontology("main", "given", "beside", "listed"))
    given = write("elsewhere/x.ofn", ontology("given"))
    write("oddly-named.owl", ontology("beside", "main"))
    write("sub/y z.ofn", ontology("listed", "given"))
    write(
        "catalog-v001.xml",
        '<catalog xmlns="urn:x"><uri name="http://e/listed" uri="sub/y%20z.ofn"/></catalog>',
    )
    result = omqx.answer([main, given], query="q(?x) :- A(?x)", closed="A")
    assert (len(result.answers), result.complete) == (4, True)


def test_an_unresolved_import_is_a_warning_or_with_closed_predicates_an_error(write):
    main = write("main.ofn", ontology("main", "other"))
    write("other.ofn", ontology("something-else"))
    assert not omqx.check(main).complete
    with pytest.raises(omqx.InputError, match="import was not found"):
        omqx.check(main, closed="A")


def test_two_imports_with_one_file_name_are_both_read(write):
    main = write("main.ofn", "Ontology(Import(<a/data.ttl>) Import(<b/data.ttl>))")
    write("a/data.ttl", unnamed("a"))
    write("b/data.ttl", unnamed("b"))
    assert members(main) == ["a", "b"]


def test_the_name_of_a_file_stands_for_one_import_only(write):
    main = write("main.ofn", ontology("main", "a/data", "b/data"))
    write("data.ttl", unnamed("a"))
    with pytest.raises(omqx.InputError, match=r"<http://e/b/data>.*data.ttl was taken for <http://e/a/data>"):
        members(main)


def test_the_exact_iri_wins_over_a_given_file_of_that_name(write):
    write("school.owl", ontology("school"))
    assert members(write("main.ofn", ontology("main", "school")), write("school.ttl", unnamed("x"))) == [
        "main",
        "school",
        "x",
    ]


def test_an_import_may_be_found_only_through_another(write):
    main = write("main.ofn", ontology("main", "late", "first"))
    write("first.ofn", "Ontology(<http://e/first> Import(<sub/x.ofn>))")
    write("sub/x.ofn", ontology("late"))
    assert members(main) == ["late", "main"]


def test_catalog_entries_count_in_the_order_of_the_standard(write):
    for folder in ("long", "exact", "next"):
        write(f"{folder}/lib.ttl", unnamed(folder))
    write("more.xml", '<catalog><uri name="http://e/x/lib.ttl" uri="next/lib.ttl"/></catalog>')
    entries = {
        "next": '<nextCatalog catalog="more.xml"/>',
        "short": '<rewriteURI uriStartString="http://e/" rewritePrefix="short/"/>',
        "long": '<rewriteURI uriStartString="http://e/x/" rewritePrefix="long/"/>',
        "exact": '<group xml:base="exact/"><uri name="http://e/x/lib.ttl" uri="lib.ttl"/></group>',
    }
    write("short/x/lib.ttl", unnamed("short"))
    main = write("main.ofn", "Ontology(Import(<http://e/x/lib.ttl>))")
    for count, winner in enumerate(entries, 1):
        write("catalog-v001.xml", f"<catalog>{''.join(list(entries.values())[:count])}</catalog>")
        assert members(main) == [winner]


def test_the_catalog_of_the_given_file_serves_its_imports_too(write):
    entries = (f'<uri name="http://e/{name}" uri="{name}/x.ofn"/>' for name in ("one", "two"))
    write("catalog-v001.xml", f"<catalog>{''.join(entries)}</catalog>")
    write("one/x.ofn", ontology("one", "two"))
    write("two/x.ofn", ontology("two"))
    assert members(write("main.ofn", ontology("main", "one"))) == ["main", "one", "two"]


@pytest.mark.parametrize(
    ("name", "content", "cause"),
    [
        (
            "catalog-v001.xml",
            '<catalog><uri name="http://e/meal" uri="maal.rdf"/></catalog>',
            "maal.rdf, which",
        ),
        ("meal.ofn", ontology("meal")[:-9], r"meal.ofn may be it, but cannot be read \(.*meal.ofn:1:"),
        ("meal.owl", "", "meal.owl may be it.*is empty"),
        ("meal.ofn", ontology("snack"), "calls itself <http://e/snack>"),
    ],
)
def test_a_missing_import_has_its_real_cause(write, name, content, cause):
    write(name, content)
    with pytest.raises(omqx.InputError, match=cause):
        members(write("main.ofn", ontology("main", "meal")))


@pytest.mark.parametrize(
    ("name", "content", "cause"),
    [
        ("o.owl", "version https://git-lfs.github.com/spec/v1\noid sha256:00\nsize 1\n", "Git LFS pointer"),
        ("A.csv", "version https://git-lfs.github.com/spec/v1\noid sha256:00\nsize 1\n", "Git LFS pointer"),
        ("o.owl", "\n\n<!DOCTYPE html>\n<html lang=en><body>o.owl", "web page"),
        ("o.ttl", "<html><head><title>Moved</title></head></html>", "web page"),
        ("o.ttl", "404: Not Found", "web server's error"),
        ("o.owl", " \n", "is empty"),
        ("A.xlsx", "", "is empty"),
        ("A.parquet", "a\nb\n", "holds text"),
    ],
)
def test_a_failed_download_is_named(write, name, content, cause):
    with pytest.raises(omqx.InputError, match=f"{name}: .*{cause}"):
        omqx.check(write(name, content))


def test_an_empty_data_file_gets_a_warning(write):
    report = omqx.check(write("o.omq", "A(a)"), data=write("d.nt", ""))
    assert report.warnings[0].endswith("d.nt: the file is empty")


def test_a_folder_has_the_files_behind_its_links_once(write, tmp_path):
    write("data/a.ttl", unnamed("a"))
    write("data/README.md", "# Read me (")
    write("more/b.ttl", "[] a <http://e/#A> .\n" + unnamed("b"))
    (tmp_path / "data/more").symlink_to("../more")
    (tmp_path / "data/again").symlink_to("../more")
    (tmp_path / "more/loop").symlink_to("../data")
    main = write("main.ofn", ontology("main"))
    assert members(main, data=tmp_path / "data") == ["a", "b", "main"]
    assert len(omqx.check(main, data=tmp_path / "data").files) == 3
    (tmp_path / "data/gone.ttl").symlink_to("nowhere")
    with pytest.raises(omqx.InputError, match=r"gone.ttl: cannot be read"):
        members(main, data=tmp_path / "data")


@pytest.mark.parametrize("step", [1, -1])
def test_a_table_is_read_once_for_each_predicate(write, step):
    table = write("Person.csv", "ann\n")
    data = [f"Staff={table}", table][::step]
    query = "q(?x) :- Person(?x), Staff(?x)"
    result = omqx.answer(write("o.omq", "class Person, Staff"), data=data, query=query, header=False)
    assert result.answers == [("ann",)]
