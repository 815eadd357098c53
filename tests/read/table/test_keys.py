"""What names a row, what a cell refers to, and which tables share their individuals."""

import duckdb
import pytest

import omqx
from omqx.read.table.sheet import SAMPLE

SHOP = "class Sale, Shop\nrole product\ndata amount, name"
MUSIC = "class Album, Artist\nrole artist\ndata name, title"
TOWNS = "class School, Town\nrole inTown to Town\ndata name"


def having(facts, predicate):
    return sorted(fact for fact in facts if fact.split()[1] == predicate)


def stops(tables, axioms, files, *hints):
    with pytest.raises(omqx.InputError) as stop:
        tables(axioms, files)
    assert [hint for hint in hints if hint not in stop.value.hint] == []


@pytest.mark.parametrize(
    "content",
    [
        "date,product,amount\n2024-01-02,tea,5\n2024-01-02,rum,5\n2024-01-03,tea,7\n",
        "product,amount\ntea,5\ntea,5\nrum,7\n",
        "product,amount\ntea,5\ngin,5\nrum,7\n",
        "sale,till,amount\n7,a,5\n7,b,6\n8,a,7\n",
        "shop_id,amount\ns1,5\ns1,5\ns2,7\n",
        "name,amount\n#1,5\n#2,5\n#3,7\n",
        "ticket,amount\nt1,5\n,5\nt3,7\n",
        "amount\n5\n5\n7\n",
    ],
)
def test_with_no_key_each_row_is_an_individual(tables, content):
    facts = tables(SHOP, {"Sale.csv": content})
    assert having(facts, "a") == [f"sale_row{number} a Sale" for number in (1, 2, 3)]
    assert len(having(facts, "amount")) == 3


def test_a_key_is_checked_against_all_rows(tables):
    rows = "".join(f"t{number},tea,5\n" for number in range(SAMPLE + 5)) + "t7,rum,6\n"
    files = {"Sale.csv": f"ticket,product,amount\n{rows}"}
    stops(tables, SHOP, files, "--column Sale.ticket=key", "--column 'Sale.#=key'")
    assert len(having(tables(SHOP, files, "Sale.#=key"), "a")) == SAMPLE + 6
    assert len(having(tables(SHOP, files, "Sale.ticket=key"), "a")) == SAMPLE + 5


def test_a_key_may_repeat_if_that_mixes_nothing_up(tables):
    axioms = "class Staff\nrole worksIn\ndata hours"
    for title in ("id", "Badge"):
        facts = tables(axioms, {"Staff.csv": f"{title},worksIn\nann,w1\nann,w2\n"})
        assert facts == {"ann a Staff", "ann worksIn w1", "ann worksIn w2"}
    stops(tables, axioms, {"Staff.csv": "id,worksIn,hours\nann,w1,8\nann,w2,30\n"}, "Staff.id=key")
    stops(tables, axioms, {"Staff.csv": "Badge,hours\nann,8\nann,8\nbo,3\n"}, "Staff.#=key")


def test_two_keys_never_become_one_name(tables):
    stops(
        tables,
        SHOP,
        {"s.db": "CREATE TABLE Shop(k PRIMARY KEY, name); INSERT INTO Shop VALUES ('a', 1), ('a ', 2)"},
    )
    stops(tables, SHOP, {"Shop.csv": "id,name\na b,x\na  b,y\n"}, "Shop.#=key")


def test_a_key_may_be_called_like_a_property(tables):
    files = {"Artist.csv": "ArtistId,Name\nr1,AC/DC\n", "Album.csv": "AlbumId,ArtistId\na1,r1\n"}
    assert tables(MUSIC, files) == {"r1 a Artist", 'r1 name "AC/DC"', "a1 a Album", "a1 artist r1"}
    assert tables("class Plane\nrole tailnum", {"planes.csv": "tailnum,type\nN1,jet\nN2,jet\n"}) == {
        "N1 a Plane",
        "N2 a Plane",
    }


def test_a_table_may_be_called_like_a_class_and_a_property(tables):
    files = {"artist.csv": "artist_id,artist\nr1,AC/DC\n", "album.csv": "id,artist\na1,r1\n"}
    assert tables(MUSIC, files) == {"r1 a Artist", "a1 a Album", "a1 artist r1"}
    assert tables(MUSIC, {"artist.csv": "id,artist\na1,r1\n"}) == {"a1 artist r1"}


def test_a_key_of_several_columns(tables):
    schema = """CREATE TABLE Sale(bill, line, amount, PRIMARY KEY (bill, line));
        CREATE TABLE Refund(id PRIMARY KEY, b, l, FOREIGN KEY (b, l) REFERENCES Sale);
        INSERT INTO Sale VALUES ('a;1', '2', 5), ('a', '1;2', 5);
        INSERT INTO Refund VALUES ('r', 'a', '1;2')"""
    facts = tables(SHOP + "\nclass Refund\nrole sale", {"s.db": schema})
    assert having(facts, "a") == ["r a Refund", "sale_a%3B1;2 a Sale", "sale_a;1%3B2 a Sale"]
    assert having(facts, "sale") == ["r sale sale_a;1%3B2"]
    files = {"Sale.csv": "bill,line,amount\na,1,5\n", "Refund.csv": "id,b,l\nr,a,1\n"}
    assert "r sale sale_a;1" in tables(SHOP + "\nclass Refund\nrole sale", files, "bill+line=key", "b+l=sale")


MUSIC_DB = """CREATE TABLE Artist(id INTEGER PRIMARY KEY, name VARCHAR);
    CREATE TABLE Album(id INTEGER PRIMARY KEY, artist INTEGER REFERENCES Artist(id));
    INSERT INTO Artist VALUES (1, 'a'), (2, 'b'); INSERT INTO Album VALUES ({}, 2)"""


def as_duckdb(path):
    with duckdb.connect(path) as database:
        database.execute(MUSIC_DB.format(1))


@pytest.mark.parametrize(
    "files",
    [
        {"m.db": MUSIC_DB.format(1)},
        {"m.duckdb": as_duckdb},
        {"Artist.csv": "id,name\n1,a\n2,b\n", "Album.csv": "id,artist\n1,2.0\n"},
    ],
)
def test_tables_that_count_from_one_share_no_individuals(tables, files):
    facts = tables(MUSIC, files)
    assert having(facts, "a") == ["album1 a Album", "artist1 a Artist", "artist2 a Artist"]
    assert having(facts, "artist") == ["album1 artist artist2"]


def test_names_that_do_not_clash_stay(tables):
    assert "101 artist 2" in tables(MUSIC, {"m.db": MUSIC_DB.format(101)})


def test_a_stated_prefix_holds_for_the_columns_that_refer_to_it(tables):
    assert "1 artist by2" in tables(MUSIC, {"m.db": MUSIC_DB.format(1)}, "Artist.id=key as by*")


def test_a_reference_to_no_row_is_not_a_row_of_another_table(tables):
    schema = MUSIC_DB.format(7) + "; INSERT INTO Album VALUES (8, 7)"
    assert "album8 artist artist7" in tables(MUSIC, {"m.db": schema})


def test_a_class_with_no_table_keeps_its_own_numbers(tables):
    assert "album1 artist artist2" in tables(MUSIC, {"Album.csv": "id,artist_id\n1,2\n2,2\n"})
    axioms = "class Staff\nrole worksIn"
    assert "2 worksIn 1" in tables(axioms, {"Staff.csv": "id,worksIn\n1,\n2,1\n"})
    stops(tables, axioms, {"Staff.csv": "id,worksIn\n1,1\n2,1\n"}, "worksIn via Staff", "worksIn as worksin*")


def test_the_hierarchy_a_foreign_key_or_a_title_joins_tables(tables):
    axioms = "class Staff, Nurse, Vip\ndata name, grade"
    staff = {"Staff.csv": "id,name\n1,Ann\n2,Bo\n3,Cy\n4,Di\n"}
    assert "1 a Nurse" in tables(axioms + "\nNurse <= Staff", staff | {"Nurse.csv": "id,grade\n1,7\n"})
    assert "1 a Nurse" in tables(axioms, staff | {"Nurse.csv": "staff_id,grade\n1,7\n"})
    assert "4 a Vip" in tables(axioms, staff | {"Vip.csv": "id\n1\n4\n"})
    schema = """CREATE TABLE Staff(id PRIMARY KEY);
        CREATE TABLE Nurse(id PRIMARY KEY REFERENCES Staff, grade);
        INSERT INTO Staff VALUES (1); INSERT INTO Nurse VALUES (1, 7)"""
    assert having(tables(axioms, {"s.db": schema}), "a") == ["1 a Nurse", "1 a Staff"]


@pytest.mark.parametrize(
    ("axioms", "other"),
    [
        ("", "id\n1\n2\n"),
        ("", "id,grade\n2,7\n9,7\n"),
        ("Nurse <= Staff", "id,name\n1,Eve\n2,Flo\n"),
        ("Nurse <= Staff", "id,staff_id,grade\n1,2,7\n"),
    ],
)
def test_where_two_readings_remain_each_has_its_option(tables, axioms, other):
    axioms += "\nclass Staff, Nurse\ndata name, grade"
    files = {"Nurse.csv": other, "Staff.csv": "id,name\n1,Ann\n2,Bo\n"}
    with pytest.raises(omqx.InputError, match=r"(?s)is the same individual.*=key via .*=key as "):
        tables(axioms, files)
    assert any(
        fact[0].isdigit() for fact in tables(axioms, files, "Nurse.id=key via Staff") if "Nurse" in fact
    )
    assert all(fact[0] == "n" for fact in tables(axioms, files, "Nurse.id=key as n*") if "Nurse" in fact)


def test_codes_that_name_different_things_are_a_doubt(tables):
    files = {"Country.csv": "code,name\nCA,Canada\n", "State.csv": "code,name\nCA,California\n"}
    stops(tables, "class Country, State\ndata name", files, "State.code=key as state*")


def test_a_number_that_another_file_names_is_not_taken_from_it(tables):
    files = {"m.db": MUSIC_DB.format(1)}
    with pytest.raises(omqx.InputError, match="may be the individual 2 of another file"):
        tables(MUSIC + "\nArtist(<http://e/2>)", files)


def test_a_column_that_may_refer_to_two_tables(tables):
    axioms = "class Staff, Ward\nrole boss\ndata name"
    files = {"Staff.csv": "id,boss\n1,2\n2,\n", "Ward.csv": "id,name\n1,a\n2,b\n"}
    stops(tables, axioms, files, "boss via Staff", "boss via Ward", "boss as *")
    assert "staff1 boss staff2" in tables(axioms, files, "boss=boss via Staff")


@pytest.mark.parametrize(
    "files",
    [
        {"Town.csv": "id,code\nt1,AX\nt2,BX\n", "School.csv": "id,in_town\ns1,BX\ns2,ZZ\n"},
        {
            "s.db": """CREATE TABLE Town(id PRIMARY KEY, code);
            INSERT INTO Town VALUES ('t1', 'AX'), ('t2', 'BX');
            CREATE TABLE School(id PRIMARY KEY, in_town REFERENCES town(CODE));
            INSERT INTO School VALUES ('s1', 'BX'), ('s2', 'ZZ')"""
        },
    ],
)
def test_a_cell_may_refer_to_a_column_that_is_not_the_key(tables, files):
    assert having(tables(TOWNS, files), "inTown") == ["s1 inTown t2", "s2 inTown town_code_ZZ"]
    assert "rr:joinCondition" in tables.r2rml


def test_the_column_that_is_referred_to_must_be_unique_and_clear(tables):
    school = {"School.csv": "id,in_town\ns1,AX\n"}
    stops(tables, TOWNS, school | {"Town.csv": "id,code\nt1,AX\nt2,AX\n"}, "Town.code=key")
    two = school | {"Town.csv": "id,old,new\nt1,AX,BX\nt2,BX,AX\n"}
    stops(tables, TOWNS, two, "via Town.old", "via Town.new")
    assert "s1 inTown t2" in tables(TOWNS, two, "in_town=inTown via Town.new")
    stops(
        tables, "class School, Town\nrole inTown", school | {"Town.csv": "id,code\nt1,AX\n"}, "via Town.code"
    )


FILMS = """CREATE TABLE film(id PRIMARY KEY); CREATE TABLE actor(id PRIMARY KEY);
    CREATE TABLE {}(id PRIMARY KEY, actor_id REFERENCES actor, film_id REFERENCES film, changed);
    INSERT INTO film VALUES (1), (2); INSERT INTO actor VALUES (1);
    INSERT INTO {} VALUES (9, 1, 2, 'today')"""


@pytest.mark.parametrize(
    ("name", "axioms", "fact"),
    [
        ("film_actor", "role filmActor", "film2 filmActor actor1"),
        ("film_actor", "role actsIn from Actor to Film", "actor1 actsIn film2"),
        ("casting", "role actor", "film2 actor actor1"),
        ("casting", "role actor\nrole film from Actor", "actor1 film film2"),
        ("stars", "role stars from Film", "film2 stars actor1"),
    ],
)
def test_a_link_table_gives_a_property(tables, name, axioms, fact):
    facts = tables(f"class Film, Actor\n{axioms}", {"f.db": FILMS.format(name, name)})
    assert facts == {"film1 a Film", "film2 a Film", "actor1 a Actor", fact}


def test_a_link_table_that_two_properties_fit_is_a_doubt(tables):
    axioms = "class Film, Actor\nrole actsIn, directs from Actor to Film"
    stops(tables, axioms, {"f.db": FILMS.format("film_actor", "film_actor")}, "=actsIn", "=directs")


def test_a_view_does_not_count_the_rows_of_its_tables_again(tables):
    schema = """CREATE TABLE Sale(id PRIMARY KEY, amount); INSERT INTO Sale VALUES ('s', 5);
        CREATE VIEW report AS SELECT amount, amount * 2 AS twice FROM Sale"""
    assert len(having(tables(SHOP, {"s.db": schema}), "amount")) == 1
    assert "report]: left out, as it is derived" in tables.summary


def test_the_parts_of_a_table_are_checked_together(tables):
    parts = {f"{month}/Sale.csv": "till,product,amount\na,tea,5\nb,rum,7\n" for month in ("jan", "feb")}
    parts["feb/Sale.csv"] = "till,product,amount\na,gin,6\nb,tea,8\n"
    assert having(tables(SHOP, parts), "a") == [f"sale_row{number} a Sale" for number in (1, 2, 3, 4)]


def test_a_total_is_no_row_of_a_table_with_no_key(tables):
    rows = "product,amount\ntea,5\ntea,5\n"
    assert len(having(tables(SHOP, {"Sale.csv": rows + "Total,10\n"}), "amount")) == 2
    stops(tables, SHOP, {"Sale.csv": rows + "Subtotal,10\nrum,7\n"}, "#=key")
    stops(tables, SHOP, {"Sale.csv": rows + "-,-\nrum,7\n"}, "#=key")


def test_a_column_of_iris_comes_before_the_primary_key_if_it_is_a_key(tables):
    schema = "CREATE TABLE Shop(n PRIMARY KEY, uri); INSERT INTO Shop VALUES (1, 'http://e/a'), (2, {})"
    assert tables(SHOP, {"s.db": schema.format("'http://e/b'")}) == {"a a Shop", "b a Shop"}
    assert tables(SHOP, {"s.db": schema.format("NULL")}) == {"1 a Shop", "2 a Shop"}
