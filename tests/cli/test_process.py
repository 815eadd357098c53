"""omqx as a process."""

import dataclasses
import os
import signal
import subprocess
import sys
import time

import pytest

from omqx.cli.startup import compiled_methods

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="uses a shell, signals and fork")

# Stands in for a step that has a temporary folder, and then does as the test says.
STUCK = """
import signal, sys, time
from omqx.cli import main
from omqx.decide.reasoner import Reasoner
from omqx.cli.startup import compiled_methods
from omqx.runtime import progress, scratch

def decide(*_):
    with scratch.folder():
        progress.report("grounding", 1, 4)
        print("stuck", flush=True)
        {}

Reasoner.decide = decide
main()
"""
# As DuckDB does with whatever a signal handler raises.
WRAPPED = "exec('try: time.sleep(60)\\nexcept BaseException: raise RuntimeError')"
DEAF = "signal.signal(signal.SIGINT, signal.SIG_IGN); time.sleep(60)"


def shell(command, *arguments, **options):
    line = ["sh", "-c", command.replace("omqx", f'"{sys.executable}" -m omqx'), "sh", *map(str, arguments)]
    return subprocess.run(line, capture_output=True, text=True, timeout=60, **options)


@pytest.fixture
def stuck(courses, tmp_path):
    def start(step, *arguments, stderr=subprocess.PIPE):
        command = [sys.executable, "-c", STUCK.format(step), "answer", courses, *arguments]
        environment = os.environ | {"TMPDIR": str(tmp_path)}
        child = subprocess.Popen(command, env=environment, stdout=subprocess.PIPE, stderr=stderr, text=True)
        assert child.stdout.readline() == "stuck\n"
        assert list(tmp_path.iterdir())
        return child

    return start


@pytest.mark.parametrize("step", ["time.sleep(60)", DEAF])
def test_a_time_limit_leaves_no_temporary_file(stuck, tmp_path, step):
    with stuck(step, "--timeout", "1") as child:
        assert child.wait(30) == 5
        assert "out of time" in child.stderr.read()
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("step", ["time.sleep(60)", WRAPPED])
@pytest.mark.parametrize("how", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_leaves_no_temporary_file(stuck, tmp_path, how, step):
    with stuck(step) as child:
        time.sleep(0.1)
        child.send_signal(how)
        assert child.wait(30) == 128 + how
        assert child.stderr.read() == "omqx: interrupted\n" * (how == signal.SIGINT)
    assert not list(tmp_path.iterdir())


def test_progress_on_a_terminal(stuck):
    screen, terminal = os.openpty()
    with stuck("time.sleep(60)", stderr=terminal) as child:
        shown = os.read(screen, 200)
        child.kill()
    os.close(screen)
    os.close(terminal)
    assert b"omqx: grounding: 25% (" in shown


def test_running_out_of_memory(write):
    path = write("wide.nt", f'<e:a> <e:p> "{"x" * 60_000_000}" .\n')
    done = shell('ulimit -v 250000; omqx check "$1" --engine memory', path)
    assert (done.returncode, done.stdout) == (5, "")
    assert "out of memory" in done.stderr
    assert "Traceback" not in done.stderr


def test_a_library_that_aborts_for_want_of_memory(courses, tmp_path):
    script = STUCK.format("import os; os.abort()")
    command = f'ulimit -c 0; ulimit -v 8000000; "{sys.executable}" -c "$1" answer "$2"'
    done = subprocess.run(
        ["sh", "-c", command, "sh", script, courses],
        capture_output=True,
        text=True,
        env=os.environ | {"TMPDIR": str(tmp_path)},
    )
    assert done.returncode == 5
    assert "out of memory" in done.stderr
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("redirection", "code", "message"),
    [(">&-", 2, "standard output: cannot be written"), (">/dev/full", 2, "No space left"), ("2>&-", 0, "")],
)
def test_streams_that_cannot_be_written(courses, redirection, code, message):
    done = shell(f'omqx answer "$1" -q "q(?x) :- attends(?x, nobody)" {redirection}', courses)
    assert done.returncode == code
    assert message in done.stderr
    assert "Traceback" not in done.stderr + done.stdout


def test_a_reader_that_stops_early(write):
    path = write("o.omq", "".join(f"A({'a' * 100}{n})\n" for n in range(2000)))
    done = shell('omqx facts "$1" | head -n 1', path)
    assert (done.stdout.count("\n"), done.stderr) == (1, "")


def test_a_small_query_imports_nothing_heavy(courses):
    command = [sys.executable, "-X", "importtime", "-m", "omqx", "answer", courses]
    lines = subprocess.run(command, capture_output=True, text=True, check=True).stderr.splitlines()
    imported = {line.rpartition("|")[2].strip() for line in lines}
    assert "omqx.pipeline.task" in imported
    assert not imported & {"typer", "duckdb", "numpy", "pyoxigraph", "importlib.metadata", "multiprocessing"}


@pytest.mark.parametrize("before", [None, b"", b"not marshal", b"\xe9\x01\x00\x00\x00"])
def test_compiled_methods_are_kept_and_a_broken_file_is_replaced(tmp_path, before):
    path = tmp_path / "methods"
    if before is not None:
        path.write_bytes(before)
    for default in (1, 2):
        with compiled_methods(str(path)):
            namespace = {"__module__": "omqx.results", "__annotations__": {"x": int}, "x": default}
            point = dataclasses.dataclass(frozen=True)(type("Point", (), namespace))
        assert (point().x, point(3) == point(3), repr(point(3))) == (default, True, "Point(x=3)")
        assert b"__init__" in path.read_bytes()
    assert "exec" not in vars(dataclasses)
