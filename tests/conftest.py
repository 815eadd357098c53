from pathlib import Path
from typing import NamedTuple

import pytest

import omqx
from omqx.cli import run
from omqx.solve import SOLVERS, load_solver

ROOT = Path(__file__).parents[1]


class Done(NamedTuple):
    code: int
    out: str
    err: str


@pytest.fixture
def root():
    return ROOT


@pytest.fixture
def courses():
    return ROOT / "examples/courses.omq"


@pytest.fixture
def example(root):
    return root / "examples/running-example.omq"


@pytest.fixture
def write(tmp_path):
    def write(name, content):
        path = tmp_path / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    return write


@pytest.fixture
def cli(capsys, monkeypatch):
    monkeypatch.setenv("OMQX_DEBUG", "1")

    def cli(*arguments):
        code = run(list(map(str, arguments)))
        return Done(code, *capsys.readouterr())

    return cli


@pytest.fixture
def ask(write):
    """The answers to the query in some .omq text, each joined by spaces. None if it is inconsistent."""

    def ask(text, **options):
        result = omqx.answer(write("asked.omq", text), **options)
        return [" ".join(row) for row in result.answers] if result.consistent else None

    return ask


@pytest.fixture(params=SOLVERS)
def solver(request):
    try:
        load_solver(request.param).version()
    except omqx.SolverError as error:
        pytest.skip(error.message)
    return request.param
