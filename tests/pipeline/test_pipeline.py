"""Every entry point takes one way through the stages, and says how far its result can be trusted."""

import io
import json
from random import Random

import pytest

import omqx
from omqx.decide.reasoner import Reasoner
from omqx.decide.verdict import Verdict
from omqx.normal.form import Gap
from omqx.options import Options
from omqx.pipeline.task import open_task

COURSES = "Student ⊑ ∃attends.Course\nq(?x, ?y) :- attends(?x, ?y)"
TURTLE = """@prefix : <http://e/> . @prefix owl: <http://www.w3.org/2002/07/owl#> .
    @prefix rdfs: <http://www.w3.org/2000/01/rdf-schema#> .\n"""


@pytest.fixture
def undecided(monkeypatch):
    """Makes the reasoner give up on all but the least of its answers."""
    decide = Reasoner.decide

    def give_up(self, *arguments):
        rows = sorted(decide(self, *arguments).answers)
        proved = rows[:1] if rows and rows[0] else []
        return Verdict(set(proved), set(rows[len(proved) :]), [Gap("the effort was spent")])

    monkeypatch.setattr(Reasoner, "decide", give_up)


def test_a_translation_forgets_what_earlier_data_closed(write):
    ontology = write("o.omq", COURSES)
    closing, other = (
        write("1.omq", "closed Course\nStudent(s), Course(c)"),
        write("2.omq", "Student(t), Course(d)"),
    )
    translation = omqx.translate(ontology, data=closing)
    assert translation.answer(other) == omqx.answer(ontology, data=other)
    assert translation.answer(other).answers == []
    assert translation.answer().answers == omqx.translate(ontology).answer(closing).answers == [("s", "c")]


def test_facts_does_not_pass_over_a_closed_line(write):
    data = write("d.omq", "closed Course\nCourse(c)")
    with pytest.raises(omqx.RefusedError, match=r"d\.omq:1.*closes Course"):
        omqx.facts(write("o.omq", COURSES), data=data)
    assert "c_Course" in omqx.facts(write("p.omq", "closed Course\n" + COURSES), data=data)


def test_a_constant_that_only_the_data_has(write):
    ontology = write("o.omq", "prefix : <http://o/>\nrole knows\nq(?x) :- knows(?x, bob)")
    data = write("d.nt", "<http://d/ann> <http://o/knows> <http://d/bob> .")
    translation = omqx.translate(ontology)
    assert "<http://o/bob>" in translation.warnings[0]
    assert translation.answer(data).answers == omqx.answer(ontology, data=data).answers == [("http://d/ann",)]
    assert omqx.translate(ontology, data=data).warnings == []


@pytest.mark.parametrize("query", ["q(?x) :- Guest(?x)", "SELECT ?x { ?x a :Guest }"])
def test_a_query_keeps_its_meaning_if_only_earlier_data_had_its_class(write, query):
    ontology = write("o.omq", "prefix : <http://e/>\nclass Host")
    translation = omqx.translate(ontology, query=query, data=write("1.omq", "Guest(a)"))
    assert translation.answer(write("2.omq", "Host(b)")).answers == []
    assert translation.answer(write("3.omq", "Guest(c)")).answers == [("http://e/c",)]


def test_a_query_with_operators_needs_its_class_in_the_new_data(write):
    ontology = write("o.omq", "prefix : <http://e/>\nclass Host")
    query = "SELECT ?x { ?x a :Guest } ORDER BY ?x"
    translation = omqx.translate(ontology, query=query, data=write("1.omq", "Guest(a)"))
    with pytest.raises(omqx.InputError, match="Guest"):
        translation.answer(write("2.omq", "Host(b)"))


def test_a_generator_of_files_is_not_spent(write):
    folder = write("data/d.omq", "Student(s), Course(c)").parent
    translation = omqx.translate(write("o.omq", COURSES), data=folder.glob("*"), closed=iter(["Course"]))
    assert translation.answer().answers == translation.answer().answers == [("s", "c")]


def test_one_load_serves_other_closures(write):
    with open_task(Options(write("o.omq", COURSES + "\nStudent(s), Course(c)"))) as task:
        query = task.only_query()
        assert task.kb.but(closed=["Course"]).decide(query).answers == {("s", "c")}
        assert task.kb.decide(query).answers == set()
        with pytest.raises(omqx.InputError):
            task.parse(str(write("q.rq", "ASK { ?x a :Student }")))


@pytest.mark.parametrize(
    ("text", "closed", "answers"),
    [
        ("M ⊑ E\nE(ann), M(_:b)\nq(?x) :- M(?x)", "E", []),
        ("M ⊑ E\nE(ann), (M ⊓ N)(_:b)\nq(?x) :- M(?x)", "E", []),
        ("s ⊑ r\nr(a, b), s(a, _:c), B(_:c)\nq(?x) :- B(?x)", "r", []),
        ("s ⊑ r\nr(a, b), s(_:c, _:d), B(_:c)\nq(?x) :- B(?x)", "r", []),
        ("data d, e\ne ⊑ d\nd(a, 1), e(_:c, 1), B(_:c)\nq(?x) :- B(?x)", "d", []),
        ("M ⊑ E\nA ⊑ ∃r.E\nA(a), M(_:b), N(_:b)\nq(?x) :- r(?x, ?y), N(?y)", "E", ["a"]),
        ("A ⊑ ∃r.E\nA(a), E(e), N(_:b)\nq(?y) :- r(a, ?y)", "E", ["e"]),
        ("M ⊑ E\nA ⊑ ∃r.E\nA(a), M(m), m = n\nq(?y) :- r(a, ?y)", "E", ["m", "n"]),
    ],
)
def test_closed_inferred_finds_blank_members(ask, text, closed, answers):
    assert ask(text, closed_inferred=closed) == answers


def test_closed_inferred_is_closing_with_the_members_listed(ask):
    """With subclasses and edges alone, the members can be worked out by hand."""
    random = Random(0)
    for _ in range(25):
        nodes = ["a", "b", "_:x", "_:y"]
        subs, edges = random.sample(nodes, 2), [random.sample(nodes, 2) for _ in range(2)]
        facts = [
            *(f"S({n})" for n in subs),
            *(f"t({s}, {o})" for s, o in edges),
            f"N({random.choice(nodes)})",
        ]
        text = f"S ⊑ P\n∃t.⊤ ⊑ P\nA ⊑ ∃r.P\nP ⊑ N ⊔ S\nA(c), {', '.join(facts)}\n"
        text += random.choice(["q(?x) :- S(?x)", "q(?x) :- N(?x)", "q(?x) :- r(?x, ?y), S(?y)"])
        members = ", ".join(f"P({n})" for n in {*subs, *(s for s, _ in edges)})
        assert ask(text, closed_inferred="P") == ask(f"{members}\n{text}", closed="P"), text


def test_closed_inferred_needs_a_complete_verdict(write, undecided):
    path = write("o.omq", "S ⊑ P\nS(a), S(b)\nq(?x) :- S(?x)")
    with pytest.raises(omqx.RefusedError, match="the effort was spent"):
        omqx.answer(path, closed_inferred="P")


def test_a_loss_blocks_only_a_closure_that_it_could_hide_a_fact_of(write):
    text = ':A a owl:Class . :r a owl:ObjectProperty . :a a :A ; :r "not an individual" .'
    path, query = write("o.ttl", TURTLE + text), "q(?x) :- A(?x)"
    result = omqx.answer(path, query=query, closed="A")
    assert (result.answers, result.complete, result.undecided) == ([("http://e/a",)], False, None)
    with pytest.raises(omqx.InputError, match="a fact of r"):
        omqx.answer(path, query=query, closed="r")
    for option in ({"closed_inferred": "A"}, {"strict": True}, {"possible": True}):
        with pytest.raises(omqx.RefusedError):
            omqx.answer(path, query=query, **option)
    assert not omqx.answer(path, query=query, closed_inferred="A", force=True).complete
    assert omqx.explain(path, query="q(?x) :- r(?x, ?y)", answer=["a"]).verdict == "undecided"


def test_a_missing_import_blocks_every_closure(write):
    path = write("o.ttl", TURTLE + "<http://e/o> a owl:Ontology ; owl:imports <http://e/gone> . :a a :A .")
    with pytest.raises(omqx.InputError, match="gone"):
        omqx.check(path, closed="A")


def test_undecided_tuples_are_listed_and_counted(cli, write, undecided):
    path = write("o.omq", "A(a), A(b), A(c)\nq(?x) :- A(?x)")
    shown = json.loads(cli("answer", path, "--format", "json").out)
    assert (shown["complete"], shown["answers"], shown["undecided"]) == (False, [["a"]], [["b"], ["c"]])
    done = cli("answer", path, "--format", "table")
    assert done.out.endswith("(1 answer, 2 undecided)\n")
    assert "the effort was spent" in done.err
    assert "2 more tuples are undecided" in done.err
    strict = cli("answer", path, "--strict")
    assert (strict.code, strict.out) == (3, "")
    assert "(b) is undecided" in cli("explain", path, "--answer", "b").out


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"engine": "oracle"}, "the engines are"),
        ({"master": "local[2]"}, "--engine spark"),
        ({"memory_limit": "lots"}, "such as 500MB"),
        ({"memory_limit": "2"}, "give it a unit"),
    ],
)
def test_bad_engine_options(courses, options, message):
    with pytest.raises(omqx.InputError, match=message):
        omqx.answer(courses, **options)


def test_sizes_of_memory():
    sizes = [Options("o", memory_limit=size).memory_bytes for size in ("2GB", "1.5 g", "512MiB", 10**7)]
    assert sizes == [2 * 10**9, 15 * 10**8, 2**29, 10**7]


def in_memory():
    import pandas
    import polars
    import pyoxigraph
    import rdflib

    turtle = TURTLE + ":s :attends :c ."
    rows = [{"student": "s", "attends": "c"}]
    return {
        "a frame": pandas.DataFrame(rows),
        "a frame in a dict": {"attends": polars.DataFrame(rows)},
        "an Arrow stream": {"attends": polars.DataFrame(rows).to_arrow().to_reader()},
        "rows": rows,
        "a generator of rows": (row for row in rows),
        "pairs in a dict": {"attends": iter([("s", "c")]), "Student": {"s"}},
        "an rdflib graph": rdflib.Graph().parse(data=turtle),
        "a parser": pyoxigraph.parse(turtle, pyoxigraph.RdfFormat.TURTLE),
        "open files": [io.StringIO(turtle), io.BytesIO(turtle.encode())],
    }


def test_data_in_memory_can_be_read_again_and_again(write):
    ontology = write("o.omq", "prefix : <http://e/>\n" + COURSES)
    for kind, data in in_memory().items():
        translation = omqx.translate(ontology, data=data)
        for result in (translation.answer(), translation.answer()):
            assert result.answers == [("http://e/s", "http://e/c")], kind


def test_an_ontology_in_memory_and_what_is_no_input():
    assert omqx.answer(io.StringIO("A(a)\nq(?x) :- A(?x)")).answers == [("a",)]
    with pytest.raises(omqx.InputError, match="this int is no path"):
        omqx.check(io.StringIO("A(a)"), data=3)


def test_the_options_for_tables(cli, write):
    ontology = write("o.omq", "omq 2\ndata born, weight\n⊤ ⊑ ∀born.xsd:date\n⊤ ⊑ ∀weight.xsd:decimal")
    table = write("people.csv", "id;Birthday;weight\nann;01/03/2019;1,234\nbo;?;?\n")
    options = ["--column", "Birthday=born", "--null", "?", "--dates", "dmy", "--decimal", "comma"]
    done = cli("answer", ontology, "-d", table, "-q", "q(?b, ?w) :- born(?x, ?b), weight(?x, ?w)", *options)
    assert done.out.split()[2:] == ["2019-03-01", "1.234"]


TWO_OWNERS = "omq 2\nfunctional owner\nowner(car, ann), owner(car, anne)\nq(?y) :- owner(car, ?y)"


@pytest.mark.parametrize("command", ["answer", "check", "explain"])
def test_an_inconsistency_of_unique_names_shows_the_way_out(cli, write, command):
    path = write("o.omq", TWO_OWNERS)
    done = cli(command, path)
    assert done.code == 4
    assert all(text in done.out + done.err for text in ("ann and anne", "--no-unique-names"))
    assert cli(command, path, "--no-unique-names").code == 0


def test_other_inconsistencies_do_not_blame_the_names(cli, write):
    done = cli("check", write("o.omq", TWO_OWNERS + "\nann ≠ anne"))
    assert done.code == 4
    assert "unique" not in done.err


def test_a_file_can_do_without_unique_names(write):
    path = write("o.omq", TWO_OWNERS + "\noption no-unique-names")
    assert omqx.answer(path).answers == omqx.translate(path).answer().answers == [("ann",), ("anne",)]


def test_a_program_that_is_not_exact_says_so_or_is_refused(cli, write):
    path = write(
        "o.omq", "omq 2\nA ⊑ ∃r.A\nA ⊑ ∃s.{o}\n{o} ⊑ ≤2 s⁻\nA(a)\nq(?x) :- r(?x, ?y), r(?y, ?z), r(?z, ?y)"
    )
    done = cli(path)
    assert done.code == 0
    assert "answers may be missing" in done.out
    assert "answers may be missing" in done.err
    assert cli(path, "--strict")[:2] == (3, "")


def test_a_variable_as_the_class_can_be_explained(courses):
    query = "SELECT ?x ?class WHERE { ?x a ?class }"
    verdicts = [
        omqx.explain(courses, query=query, answer=["a", name]).verdict for name in ("Student", "Course")
    ]
    assert verdicts == ["answer", "not an answer"]
    with pytest.raises(omqx.RefusedError, match="variable as a class"):
        omqx.answer(courses, query=query, possible=True)


def test_a_property_that_also_annotates_gets_a_warning(write):
    path = write("o.ttl", TURTLE + ":Eagle a owl:Class ; :eats :fish . :cat :eats :mouse .")
    result = omqx.answer(path, query="q(?x) :- eats(?x, ?y)")
    assert result.answers == [("http://e/cat",)]
    assert "eats also annotates" in result.warnings[0]
    assert not omqx.answer(path, query="SELECT ?x WHERE { ?x :eats ?y }").warnings
