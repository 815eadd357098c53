"""Spark, with two executors on loopback. Starting it is slow, so one test does all that needs it."""

import runpy
import shutil
import socket
import sys
from importlib.util import find_spec

import pytest

import omqx

MASTER = "local-cluster[2,1,1024]"

needs_pyspark = pytest.mark.skipif(not find_spec("pyspark"), reason="pyspark is not installed")
needs_java = pytest.mark.skipif(not shutil.which("java"), reason="there is no Java")


@needs_pyspark
@needs_java
def test_a_workload_and_then_the_loss_of_executors(root, tmp_path, monkeypatch):
    from omqx.database.spark import SparkDatabase

    monkeypatch.setenv("JAVA_TOOL_OPTIONS", "-XX:TieredStopAtLevel=1 -XX:+UseSerialGC")  # They start sooner.
    runpy.run_path(root / "benchmarks/workloads.py")["write"]("parcels", 200, tmp_path)
    database = SparkDatabase(MASTER)
    try:
        result = omqx.answer(tmp_path / "ontology.omq", data=tmp_path / "data", engine="spark", master=MASTER)
        assert result.complete
        assert list(map("\t".join, result.answers)) == (tmp_path / "answers.tsv").read_text().splitlines()

        database.upload("numbers", ["n"], zip(range(1000)))
        context = database._context._jsc.sc()
        assert context.killAndReplaceExecutor("0")
        assert context.killAndReplaceExecutor("1")
        with pytest.raises(omqx.SolverError, match="lost executors"):
            for _ in range(50):  # They take a moment to go, and until then the answer is right.
                assert database.fetch("SELECT sum(n) FROM numbers") == [(499_500,)]
    finally:
        database.close()


@needs_pyspark
@needs_java
def test_a_master_that_cannot_be_reached(cli, courses):
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        master = f"spark://127.0.0.1:{closed.getsockname()[1]}"
        done = cli("answer", courses, "--engine", "spark", "--master", master)
    assert (done.code, done.out) == (5, "") and f"{master} cannot be reached" in done.err


@needs_pyspark
def test_no_java(cli, courses, monkeypatch, tmp_path):
    monkeypatch.setenv("JAVA_HOME", str(tmp_path))
    done = cli("answer", courses, "--engine", "spark", "--master", MASTER)
    assert (done.code, done.out) == (5, "") and "Spark needs Java" in done.err


def test_no_pyspark(cli, courses, monkeypatch):
    monkeypatch.setitem(sys.modules, "pyspark", None)
    done = cli("answer", courses, "--engine", "spark")
    assert done.code == 5 and "[spark]" in done.err
