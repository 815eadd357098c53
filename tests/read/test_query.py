import re
import shlex

import pytest

import omqx

KB = """prefix : <http://e/#>
A ⊑ ∃r.B
B ⊑ C ⊔ D
A(a), B(b), r(b, c), r(c, d), s(d, b), name(d, "Dee"), name(c, "Dee")
"""


def short(answers):
    return [row.replace("http://e/#", "") for row in answers]


@pytest.mark.parametrize(
    ("query", "expected"),
    [
        ("SELECT * { ?x :s ?y }", ["d b"]),
        ("select distinct ?x where { ?x :r [ a :B ] . }", ["a"]),
        ("PREFIX e: <http://e/#> SELECT $x { ?x e:r _:y . _:y e:r e:d ; e:name 'Dee', \"Dee\" }", ["b"]),
        ("BASE <http://e/> SELECT ?x { ?x rdf:type <#A> }", ["a"]),
        ("SELECT ?x { { ?x a :C } UNION { ?x a :D } }", ["b"]),
        ("SELECT ?x { ?x :r+/:s :b }", ["b", "c"]),
        ("SELECT ?x { ?x :r* :d }", ["b", "c", "d"]),
        ("SELECT ?x { ?x (^:s|:r)? [ a :B ] }", ["a", "b"]),
        ("SELECT ?x ?n { ?x :s/:r/:name ?n } ", ["d Dee"]),
        ("SELECT ?x ?n { ?x :r/:name ?n }", ["b Dee", "c Dee"]),
        ("SELECT ?y { :c :name ?n . ?y :name ?n }", ["c", "d"]),
        ("ASK { ?x :r ?y . ?y a :B }", [""]),
        ("q(?x) :- C(?x)\nq(?x) :- D(?x).", ["b"]),
        ("q(?x, ?x) :- r⁻(c, ?x)", ["b b"]),
    ],
)
def test_query_forms(ask, query, expected):
    assert short(ask(KB, query=query)) == expected


def test_a_bare_name_must_be_unambiguous(ask):
    with pytest.raises(omqx.InputError, match="<http://a/#A>, <http://b/#A>"):
        ask("<http://a/#A> ⊑ <http://b/#A>", query="q(?x) :- A(?x)")


def test_the_manual_shows_what_its_queries_give(root, cli, monkeypatch):
    monkeypatch.chdir(root / "examples/hospital")
    text = (root / "docs/queries.md").read_text("utf-8").replace("\\\n", "")
    steps = re.findall(r"(?m)^\$ omqx (.*)\n((?:(?!\$ |```).*\n)*)", text)
    assert steps
    for command, shown in steps:
        done = cli(*shlex.split(command), "--format", "table")
        assert (done.err + done.out).split() == shown.split(), command
    rows = re.findall(r"(?m)^\| `(SELECT .*)` \| (.*?) \|", text)
    assert rows
    for query, shown in rows:
        lines = cli("answer", "hospital.owl", "-d", "hospital.xlsx", "-q", query, "--format", "table").out
        assert (", ".join(lines.splitlines()[2:-1]) or "nobody") == shown, query
