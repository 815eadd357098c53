"""PostgreSQL as a source, on a real server that listens on loopback."""

import os
import shutil
import socket
import subprocess
import tempfile
from pathlib import Path

import psycopg
import pytest

import omqx
from omqx.read.table.sheet import SAMPLE
from omqx.read.table.sources.postgres import Postgres

AXIOMS = "class Album, Artist\nrole artist\ndata name, v"
PASSWORD = "s3cret-word"
MUSIC = """CREATE TABLE "Artist"(id int PRIMARY KEY, code text UNIQUE, name text);
    CREATE TABLE album(id int PRIMARY KEY, artist text REFERENCES "Artist"(code));
    INSERT INTO "Artist" VALUES (1, 'ac', 'AC/DC'), (2, 'N/A', 'NULL');
    INSERT INTO album VALUES (1, 'N/A'), (2, NULL)"""
MAPPING = """@prefix rr: <http://www.w3.org/ns/r2rml#> .
<#M> rr:logicalTable [ {} ] ; rr:subjectMap [ rr:template "http://e/{{id}}" ; rr:class <http://e/Album> ] ."""


@pytest.fixture(scope="module")
def port():
    installed = sorted(Path("/usr/lib/postgresql").glob("*/bin/pg_ctl"))
    if not (control := shutil.which("pg_ctl") or next(reversed(installed), None)):
        pytest.skip("PostgreSQL is not installed")
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        number = probe.getsockname()[1]
    with tempfile.TemporaryDirectory() as folder:
        Path(folder).chmod(0o777)
        (Path(folder) / "password").write_text(PASSWORD)
        user = "postgres" if os.geteuid() == 0 else None  # The server refuses to run as root.

        def run(*words):
            command = [control, "-s", "-D", f"{folder}/db", *words]
            subprocess.run(command, check=True, cwd=folder, user=user, stdout=subprocess.DEVNULL)

        run("init", "-o", f"-A password --pwfile {folder}/password -U owner -E UTF8 --no-sync")
        run("start", "-l", f"{folder}/log", "-o", f"-h 127.0.0.1 -p {number} -k {folder} -F")
        yield number
        run("stop", "-m", "immediate")


@pytest.fixture
def url(port):
    return f"postgresql://owner:{PASSWORD}@127.0.0.1:{port}/postgres"


@pytest.fixture
def sql(url):
    with psycopg.connect(url, autocommit=True) as connection:
        connection.execute("DROP SCHEMA IF EXISTS public, other CASCADE; CREATE SCHEMA public")
        yield connection.execute


def test_tables_and_keys_are_read_as_from_any_database(tables, url, sql):
    sql(MUSIC)
    facts = tables(AXIOMS, {}, data=url)
    assert facts == tables(AXIOMS, {"m.db": MUSIC})
    assert {"album1 artist artist2", 'artist2 name "NULL"'} < facts


def test_cells_arrive_whole(tables, url, sql):
    values = {
        "12345678901234567890.10": '"12345678901234567890.10"^^decimal',
        "0.1::float8 + 0.2::float8": '"0.30000000000000004"^^decimal',
        "timestamptz '2020-01-02 03:04:05.5+02'": '"2020-01-02T01:04:05.5+00:00"^^dateTime',
        "date '0987-06-05'": '"0987-06-05"^^date',
        "interval '1 month 2 hours'": '"P1MT2H"',
        "true": '"true"^^boolean',
    }
    sql("ALTER ROLE owner SET DateStyle = 'German'; ALTER ROLE owner SET TimeZone = 'Asia/Tokyo'")
    for value, expected in values.items():
        sql(f"DROP TABLE IF EXISTS album; CREATE TABLE album AS SELECT 'a' AS id, {value} AS v")
        assert tables(AXIOMS, {}, data=url) == {"a a Album", f"a v {expected}"}
    sql("ALTER TABLE album ALTER v TYPE int[] USING '{1}'")
    with pytest.raises(omqx.InputError, match="holds a list"):
        tables(AXIOMS, {}, data=url)


def test_partitions_count_once_and_other_schemas_count(tables, url, sql):
    sql("""CREATE TABLE album(v int) PARTITION BY RANGE (v); CREATE TABLE albums PARTITION OF album DEFAULT;
        CREATE SCHEMA other; CREATE TABLE other.artist(id text PRIMARY KEY);
        INSERT INTO album VALUES (5), (5), (NULL); INSERT INTO other.artist VALUES ('a')""")
    facts = tables(AXIOMS, {}, data=url)
    assert sorted(fact for fact in facts if " a " in fact) == [
        "a a Artist",
        *(f"album_row{n} a Album" for n in (1, 2, 3)),
    ]


def test_names_stay_text_and_nothing_is_written(tables, url, sql, write):
    sql(MUSIC + '; CREATE TABLE "x""; DROP TABLE album; --"("%s\'" int); CREATE SEQUENCE counter')
    assert "album1 a Album" in tables(AXIOMS, {}, data=url)
    for table in (
        'rr:tableName "album; DROP TABLE album"',
        'rr:sqlQuery "SELECT 1 AS id; COMMIT; DROP TABLE album"',
        'rr:sqlQuery "DELETE FROM album RETURNING id"',
        'rr:sqlQuery "WITH gone AS (DELETE FROM album RETURNING id) SELECT * FROM gone"',
        "rr:sqlQuery \"SELECT nextval('counter') AS id\"",
        'rr:sqlQuery "SELECT id FROM nowhere"',
        'rr:tableName "Artist"',
    ):
        with pytest.raises(omqx.InputError):
            tables(AXIOMS, {}, data=url, mapping=write("m.ttl", MAPPING.format(table)))
    assert sql("SELECT count(*), nextval('counter') FROM album").fetchone() == (2, 1)
    like = "rr:sqlQuery \"SELECT id FROM album WHERE artist LIKE '%A'\""
    assert tables(AXIOMS, {}, data=url, mapping=write("m.ttl", MAPPING.format(like))) == {"1 a Album"}


def test_a_table_that_may_not_be_read_in_full_is_an_error_if_it_is_used(tables, url, sql):
    sql(MUSIC + "; CREATE TABLE payroll(salary int)")
    sql(f"DROP ROLE IF EXISTS guest; CREATE ROLE guest LOGIN PASSWORD '{PASSWORD}'")
    sql('GRANT USAGE ON SCHEMA public TO guest; GRANT SELECT ON "Artist" TO guest')
    url = url.replace("owner", "guest")
    with pytest.raises(omqx.InputError, match=r"\[album\]: cannot be read: permission denied"):
        tables(AXIOMS, {}, data=url)
    sql("GRANT SELECT ON album TO guest")
    assert "album2 a Album" in tables(AXIOMS, {}, data=url)
    sql("ALTER TABLE album ENABLE ROW LEVEL SECURITY; CREATE POLICY first ON album USING (id = 1)")
    with pytest.raises(omqx.InputError, match="row-level security"):
        tables(AXIOMS, {}, data=url)


def test_a_lost_connection_is_never_a_short_table(tables, url, sql, monkeypatch):
    sql(f"CREATE TABLE album AS SELECT generate_series(1, {2 * SAMPLE}) AS id")
    sheets = Postgres.sheets

    def then_disconnected(*arguments, **options):
        yield from sheets(*arguments, **options)
        sql(
            "SELECT pg_terminate_backend(pid, 5000) FROM pg_stat_activity WHERE state = 'idle in transaction'"
        )

    monkeypatch.setattr(Postgres, "sheets", then_disconnected)
    with pytest.raises(omqx.InputError, match=r"\[album\]: cannot be read"):
        tables(AXIOMS, {}, data=url)


def test_no_message_has_the_password(tables, url, port, sql, cli):
    sql(MUSIC)
    ontology, _ = tables.write(AXIOMS, {})
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        failing = [
            url.replace(PASSWORD, "s3cret-wrong"),
            url.replace(str(port), str(closed.getsockname()[1])),
            url + "_none",
            url + "?nosuch=1",
            url.replace(PASSWORD, "s3cret%zz"),
            url.replace(PASSWORD, "s3cret@word"),
            url.replace(PASSWORD, "s3cret/word"),
            url.replace("postgresql:", "postgresql+psycopg:"),
            f"postgresql://owner@127.0.0.1:{port}/postgres?password=s3cret-wrong",
        ]
        runs = [cli("check", ontology, "-d", given) for given in failing]
    assert [done.code for done in runs] == [2] * len(failing)
    assert "password authentication failed" in runs[0].err
    runs += [cli(command, ontology, "-d", url) for command in ("check", "map", "facts")]
    runs.append(cli("explain", ontology, "-d", url, "-q", "q(?x) :- Album(?x)", "--answer", "album1"))
    assert "127.0.0.1" in runs[-1].out
    assert [done for done in runs if "s3cret" in done.out + done.err] == []
