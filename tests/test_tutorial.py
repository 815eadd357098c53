"""Runs the tutorial."""

import doctest
import os
import re
import shlex
import shutil

import pytest
from python_calamine import CalamineWorkbook

from omqx.read.table.sheet import text_of


@pytest.fixture
def page(root, tmp_path, monkeypatch):
    shutil.copytree(root / "examples", tmp_path, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path / "hospital")
    return (root / "docs/tutorial.md").read_text("utf-8")


def test_commands_print_what_the_page_shows(page, cli):
    steps = re.findall(r"(?m)^\$ (omqx|cd) (.*)\n((?:(?!\$ |```).*\n)*)", page.replace("\\\n", ""))
    assert len(steps) == 16
    for program, command, shown in steps:
        if program == "cd":
            os.chdir(command)
            continue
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
    for path in ("hospital/where.rq", "hospital/annex.csv", "shop/shop.omq", *tmp_path.glob("shop/data/*")):
        assert (tmp_path / path).read_text().strip() in page
