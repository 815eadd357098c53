"""The cells of Parquet, and the columns that only folders or metadata hold. Both readers give the same."""

from decimal import Decimal

import duckdb
import pandas
import polars
import pyarrow
import pyarrow.parquet
import pytest

import omqx
import omqx.read.bulk
from omqx.read.table.sheet import SAMPLE

AXIOMS = "class Staff\nrole worksIn\ndata v"


def table(**columns):
    return lambda path: pyarrow.parquet.write_table(pyarrow.table(columns), path)


@pytest.fixture(params=["memory", "duckdb"])
def pairs(request, tables, monkeypatch):
    monkeypatch.setattr(omqx.read.bulk, "LEAST_BYTES", 0)

    def pairs(files, predicate="worksIn"):
        ontology, data = tables.write(AXIOMS, files)
        query = f"q(?x, ?y) :- Staff(?x), {predicate}(?x, ?y)"
        result = omqx.answer(ontology, data=data, query=query, engine=request.param)
        return {" ".join(row).replace("http://e/", "") for row in result.answers}

    return pairs


def test_a_whole_decimal_is_a_whole_number(pairs):
    ids = pyarrow.array([Decimal(n) for n in range(1003, 1003 + 2 * SAMPLE)], pyarrow.decimal128(38, 10))
    found = pairs({"Staff.parquet": table(id=ids, worksIn=["w"] * len(ids))})
    assert found == {f"{n} w" for n in range(1003, 1003 + 2 * SAMPLE)}


@pytest.mark.parametrize("index", [range(5, 5 + 4 * SAMPLE, 2), [f"s{n}" for n in range(2 * SAMPLE)]])
def test_the_index_of_a_data_frame_is_a_column(pairs, index):
    frame = pandas.DataFrame({"since": range(len(index)), "worksIn": "w"}, pandas.Index(index, name="badge"))
    assert pairs({"Staff.parquet": frame.to_parquet}) == {f"{badge} w" for badge in index}


def test_an_index_that_a_part_has_lost_is_an_error(pairs):
    whole = pyarrow.Table.from_pandas(
        pandas.DataFrame({"worksIn": ["a", "b"]}, pandas.RangeIndex(1, 3, name="id"))
    )
    with pytest.raises(omqx.InputError, match="pandas left out the index 'id'"):
        pairs({"Staff.parquet": lambda path: pyarrow.parquet.write_table(whole.slice(1), path)})


def test_only_the_folders_directly_above_a_file_are_columns_and_they_stay_text(pairs):
    values = {"a": "0x10", "b": "epoch", "c": "East%20Wing", "d": "007", "e": "__HIVE_DEFAULT_PARTITION__"}
    files = {
        f"id=42/export/Staff.parquet/worksIn={value}/{'0a' * 16}-0.parquet": table(id=[key])
        for key, value in values.items()
    }
    assert pairs(files) == {"a 0x10", "b epoch", "c East%20Wing", "d 007"}


def test_a_path_that_duckdb_would_take_for_another(pairs):
    files = {"a\\[1]/Staff.parquet": table(id=["x"], worksIn=["right"])}
    assert pairs(files) == {"x right"}


@pytest.mark.parametrize(
    ("values", "text"),
    [
        (pyarrow.array([-90_000], pyarrow.duration("s")), "-P1DT3600S"),
        (pyarrow.array([1500], pyarrow.duration("ms")), "P0DT1.5S"),
        (pyarrow.array([10_000_000_001], pyarrow.duration("ns")), "P0DT10.000000001S"),
        (
            pyarrow.array([1_600_000_000_123_456_789], pyarrow.timestamp("ns")),
            "2020-09-13T12:26:40.123456789",
        ),
        (pyarrow.array([3_600_123_456_789], pyarrow.time64("ns")), "01:00:00.123456789"),
        (pyarrow.array([Decimal("-0.000000001")]), "-0.000000001"),
    ],
)
def test_a_value_is_the_same_in_parquet_arrow_and_polars(pairs, write, values, text):
    assert pairs({"Staff.parquet": table(id=["a"], v=values)}, "v") == {f"a {text}"}
    frame = pyarrow.table({"id": ["a"], "v": values})
    for data in (frame, polars.from_arrow(frame)):
        result = omqx.answer(write("o.omq", AXIOMS), data={"v": data}, query="q(?y) :- v(?x, ?y)")
        assert result.answers == [(text,)]


def test_an_interval_of_duckdb_is_a_duration(pairs):
    select = "SELECT 'a' AS id, INTERVAL '24 hours 30.5 seconds' AS v"
    assert pairs({"Staff.parquet": lambda path: duckdb.sql(select).write_parquet(str(path))}, "v") == {
        "a P1DT30.5S"
    }


def test_what_would_be_read_as_another_number_is_an_error(pairs):
    long = pyarrow.array([Decimal("1" * 40)], pyarrow.decimal256(50, 0))
    with pytest.raises(omqx.InputError, match="lost its last digits"):
        pairs({"Staff.parquet": table(id=["a"], v=long)})
    frame = pandas.DataFrame({"id": ["a"], "v": pandas.period_range("2020-01", periods=1, freq="M")})
    with pytest.raises(omqx.InputError, match="is a period"):
        pairs({"Staff.parquet": frame.to_parquet})
