"""Runs the tutorial."""

import doctest
import re
import shlex
import shutil

import pytest
from python_calamine import CalamineWorkbook

from omqx.read.table.sheet import text_of


@pytest.fixture
def page(root, tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(root / "examples/hospital", tmp_path / "hospital"))
    return (root / "docs/tutorial.md").read_text("utf-8")


def test_commands_print_what_the_page_shows(page, cli):
    steps = re.findall(r"(?m)^\$ omqx (.*)\n((?:(?!\$ |```).*\n)*)", page.replace("\\\n", ""))
    assert len(steps) == 10
    for command, shown in steps:
        as_on_a_terminal = ["--format", "table"] if command.startswith("answer") else []
        done = cli(*shlex.split(command), *as_on_a_terminal)
        assert (done.err + done.out).split() == shown.split(), command


def test_python_prints_what_the_page_shows(page):
    test = doctest.DocTestParser().get_doctest(page.replace("```", ""), {}, "tutorial", None, 0)
    results = doctest.DocTestRunner(optionflags=doctest.NORMALIZE_WHITESPACE).run(test)
    assert results.attempted
    assert not results.failed


def test_the_page_shows_the_files(page, tmp_path):
    book = CalamineWorkbook.from_path("hospital.xlsx")
    rows = [
        list(map(text_of, row))
        for name in book.sheet_names
        for row in book.get_sheet_by_name(name).to_python()
    ]
    lines = re.findall(r"(?m)^\|( .*)\|$", page)
    assert [[cell.strip() for cell in line.split("|")] for line in lines] == rows
    for name in ("where.rq", "annex.csv"):
        assert (tmp_path / "hospital" / name).read_text().strip() in page
