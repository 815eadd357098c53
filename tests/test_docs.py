"""Runs the examples of the manual."""

import doctest
import re
import shlex
import shutil

import pytest


@pytest.mark.parametrize("page", ["README.md", "docs/cli.md", "docs/explain.md", "docs/violations.md"])
def test_commands_print_what_the_page_shows(root, cli, tmp_path, monkeypatch, page):
    shutil.copytree(root / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)
    text = (root / page).read_text("utf-8").replace("\\\n", "")
    steps = re.findall(r"(?m)^\$ omqx (.*)\n((?:(?!\$ |```).*\n)*)", text)
    assert steps
    for command, shown in steps:
        done = cli(*shlex.split(command))
        assert (done.err + done.out).split() == shown.split(), command


@pytest.mark.parametrize("page", ["python.md", "paper.md"])
def test_python_examples(root, monkeypatch, page):
    monkeypatch.chdir(root)
    text = (root / "docs" / page).read_text("utf-8").replace("```", "")
    results = doctest.DocTestRunner().run(doctest.DocTestParser().get_doctest(text, {}, page, None, 0))
    assert results.attempted
    assert not results.failed


@pytest.mark.parametrize(
    "page", ["CONTRIBUTING.md", "docs/architecture.md", "docs/glossary.md", "docs/paper.md"]
)
def test_the_source_files_that_a_page_names_exist(root, page):
    paths = re.findall(r"`([a-z_]+/[a-z_/]+(?:\.py)?)`", (root / page).read_text("utf-8"))
    assert paths
    assert [
        path for path in paths if not (root / "src/omqx" / path).exists() and not (root / path).exists()
    ] == []
