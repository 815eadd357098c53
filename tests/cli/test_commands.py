import json
from random import Random

import pytest

from omqx.cli import quick
from omqx.cli.app import run_with_typer
from omqx.cli.commands import Command


@pytest.mark.parametrize(
    ("style", "expected"),
    [
        ("tsv", "x\ty\na\tc1\n"),
        ("csv", "x,y\r\na,c1\r\n"),
        ("table", "x  y\n-  --\na  c1\n(1 answer)\n"),
        (
            "json",
            '{"variables": ["x", "y"], "consistent": true, "complete": true, '
            '"answers": [["a", "c1"]], "undecided": [], "warnings": []}\n',
        ),
    ],
)
def test_formats(cli, courses, style, expected):
    assert cli("answer", courses, "--format", style) == (0, expected, "")


def test_sparql_json_keeps_types_and_languages(cli, write):
    path = write("o.omq", 'says(a, "hi"@EN), says(a, 7)\nq(?x, ?y) :- says(?x, ?y)')
    bindings = json.loads(cli("answer", path, "--format", "sparql-json").out)["results"]["bindings"]
    assert [row["y"] for row in bindings] == [
        {"type": "literal", "value": "7", "datatype": "http://www.w3.org/2001/XMLSchema#integer"},
        {"type": "literal", "value": "hi", "xml:lang": "en"},
    ]


def test_users_text_stays_text(cli, write):
    path = write(
        "o.omq", 'says(a, "=1+1"), says(a, "-5"), says(a, "x\\ty\\n\\u001b[2J")\nq(?y) :- says(a, ?y)'
    )
    assert cli("answer", path, "--format", "csv").out.split("\r\n")[1:3] == ["-5", "'=1+1"]
    assert cli("answer", path).out.split("\n")[3] == "x\\ty\\n\x1b[2J"
    assert "\x1b" not in cli("answer", path, "--format", "table").out


def test_boolean_queries(cli, courses):
    assert cli("answer", courses, "--query", "ASK { ?x a :Student }").out == "true\n"
    assert json.loads(cli("answer", courses, "--query", "q() :- Student(a)", "--format", "json").out)[
        "answers"
    ] == [[]]
    assert cli("answer", courses, "--query", "q() :- Student(c1)").out == "false\n"


def test_several_queries(cli, courses):
    done = cli(
        "answer", courses, "-q", "q(?x) :- Student(?x)", "-q", "q(?x) :- Course(?x)", "--format", "json"
    )
    assert [json.loads(line)["answers"] for line in done.out.splitlines()] == [[["a"]], [["c1"], ["c2"]]]


def test_translate_is_the_default_command(cli, courses):
    assert cli("--target", "dlv", courses).out == cli("translate", courses, "--target", "dlv").out != ""


@pytest.mark.parametrize("command", ["answer", "check"])
def test_inconsistency_is_exit_4_and_points_to_explain(cli, courses, command):
    done = cli(command, courses, "--closed", "Student,GradCourse", "--format", "json")
    assert (done.code, json.loads(done.out)["consistent"]) == (4, False)
    assert "omqx explain" in done.err


@pytest.mark.parametrize(
    ("arguments", "code", "message"),
    [
        (["--query", "q(?x) :- Studnet(?x)"], 2, "did you mean Student"),
        (["--closed", "course"], 2, "did you mean Course"),
        (["--query", "q(?x) :- attends(?x)"], 2, "is a property"),
        (["--query", "missing.rq"], 2, "missing.rq: cannot be read"),
        (["--target", "prolog"], 2, "the targets are"),
        (["--solver", "prolog"], 2, "the solvers are"),
        (["--timeout", "-1"], 2, "--timeout"),
        (["--format", "xml"], 2, "xml"),
        (["--target", "datalog"], 3, "not monotone"),
    ],
)
def test_errors(cli, courses, arguments, code, message):
    done = cli("answer", courses, *arguments)
    assert (done.code, done.out) == (code, "")
    assert message in done.err


def test_a_failure_leaves_the_output_file_as_it_was(cli, courses, write):
    output = write("out.lp", "before")
    assert cli(courses, "--target", "datalog", "-o", output).code == 3
    assert output.read_text() == "before"
    assert cli(courses, "-o", output.parent / "none/out.lp").code == 2
    assert cli(courses, "-o", output) == (0, "", "")
    assert [path.name for path in output.parent.iterdir()] == ["out.lp"]


def test_normalize_and_stats(cli, courses):
    shown = cli("normalize", courses, "--query", "q(?x) :- attends(?x, ?y), GradCourse(?y)").out
    assert "GradCourse ⊑ ∀attends⁻.aux2" in shown
    assert shown.endswith("# the query is c-acyclic; rolled up\nq(?x) :- aux2(?x)\n")
    assert "type bits: 5\n" in cli(courses, "--rewriting", "paper", "--stats").err


def test_slips_that_look_like_results_get_a_warning(cli, write):
    path = write("o.omq", 'class B\nage(a, "7")\nclosed B\nq() :- age(a, 7), age(typo, ?y)')
    warnings = cli("answer", path).err
    assert all(text in warnings for text in ("B is closed and has no facts", "<typo>", "different values"))


@pytest.mark.parametrize(
    ("word", "message"), [("anwser", "did you mean `omqx answer`"), ("query", "the commands are")]
)
def test_a_mistyped_command(cli, courses, word, message):
    done = cli(word, courses)
    assert done.code == 2
    assert message in done.err


def test_a_file_may_have_any_name(cli, write, monkeypatch, courses):
    monkeypatch.chdir(write("answers", courses.read_bytes()).parent)
    assert cli("answers").code == 0


@pytest.mark.parametrize(
    "output", ["o.omq", "part.omq", "data/d.omq", "q.rq", "t.csv", "link", "./data/../o.omq"]
)
def test_output_never_replaces_an_input(cli, write, monkeypatch, output):
    files = {"o.omq": "import <part.omq>\nA ⊑ B", "part.omq": "B ⊑ C", "data/d.omq": "A(a)", "t.csv": "a\n"}
    paths = [write(name, text) for name, text in (files | {"q.rq": "q(?x) :- C(?x)"}).items()]
    monkeypatch.chdir(paths[0].parent)
    (paths[0].parent / "link").symlink_to("part.omq")
    before = [path.read_bytes() for path in paths]
    arguments = ["answer", "o.omq", "-d", "data", "-d", "A=t.csv", "-q", "q.rq", "-o"]
    done = cli(*arguments, output)
    assert (done.code, [path.read_bytes() for path in paths]) == (2, before)
    assert "one of the inputs" in done.err
    assert cli(*arguments, "out.tsv").code == cli(*arguments, "out.tsv").code == 0


def test_the_quick_parser_reads_what_typer_reads(capsys):
    words = "a.owl b.owl - -q Q --query=x=y -d --closed A,B --format json --format=xml --timeout 2.5 --strict"
    words += " --strict=1 --no-header --header --no-optimize --no-unique-names --possible -o -- -qQ --stric"
    command, random, seen, understood = Command("answer"), Random(0), [], 0
    command.run = lambda values: seen.append(values) or 0
    while understood < 40:
        line = random.choices(words.split(), k=random.randint(0, 6))
        if (values := quick.parse(command.parameters(), line)) is not None:
            understood += 1
            with pytest.raises(SystemExit):
                run_with_typer([command], ["answer", *line])
            assert seen.pop() == values, line
