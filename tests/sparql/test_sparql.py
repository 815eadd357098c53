"""SPARQL beyond one conjunctive query. test_random.py holds the same code to other implementations."""

import pytest

import omqx
from omqx.decide.verdict import Verdict
from omqx.knowledge.base import KnowledgeBase
from omqx.model.query import Query
from omqx.model.terms import XSD, Literal, local_name
from omqx.normal.form import Gap
from omqx.options import Options
from omqx.pipeline.task import open_task

PREFIXES = """@prefix : <http://e/#> . @prefix owl: <http://www.w3.org/2002/07/owl#> .
@prefix rdfs: <http://www.w3.org/2000/01/rdf-schema#> . @prefix xsd: <http://www.w3.org/2001/XMLSchema#> .
@prefix skos: <http://www.w3.org/2004/02/skos/core#> .
"""
# Every nurse is on some ward, but Cy's has no name. Di is a nurse or a porter.
HOSPITAL = """
:Staff a owl:Class ; rdfs:label "staff member" . :Ward a owl:Class ; owl:disjointWith :Staff .
:Nurse rdfs:subClassOf :Staff, [ a owl:Restriction ; owl:onProperty :ward ; owl:someValuesFrom :Ward ] .
:Porter rdfs:subClassOf :Staff .
:ward a owl:ObjectProperty ; rdfs:subPropertyOf :at ; rdfs:domain :Staff ; rdfs:label "works on" .
:at a owl:ObjectProperty ; owl:inverseOf :hosts . :hosts a owl:ObjectProperty .
:years a owl:DatatypeProperty ; rdfs:subPropertyOf :figure .
:figure a owl:DatatypeProperty . :see a owl:AnnotationProperty .
:ada a :Nurse ; :ward :w1 ; :years 3 ; rdfs:label "Ada" ; :see :bo .
:bo a :Nurse ; :ward :w1 ; :years 12 ; rdfs:label "Bo"@en ; :see :cy .
:cy a :Nurse ; :years 3 .
:di a [ a owl:Class ; owl:unionOf ( :Nurse :Porter ) ] ; rdfs:label "Di" .
:w1 a :Ward ; rdfs:label "Intensive Care" .
"""


@pytest.fixture
def answer(write):
    def answer(query, turtle=HOSPITAL, **options):
        return omqx.answer(write("kb.ttl", PREFIXES + turtle), query=query, **options)

    return answer


def short(result):
    def cell(term):
        return "-" if term is None else term.lexical if isinstance(term, Literal) else local_name(term)

    return ", ".join(" ".join(map(cell, row)) or "yes" for row in result.terms)


def some(role, filler):
    return f"[ owl:onProperty {role} ; owl:someValuesFrom {filler} ]"


@pytest.mark.parametrize(
    ("query", "expected"),
    [
        ("SELECT ?x { ?x a :Staff ; :years ?n FILTER(?n<5&&?n>2-1) }", "ada, cy"),
        ("SELECT ?x ?m { ?x :years ?n BIND(10 - ?n -1 AS ?m) FILTER(?x NOT IN (:cy)) }", "ada 6, bo -3"),
        ("SELECT * { VALUES (?x ?n) { (:ada UNDEF) (:bo 1) (:cy 3) } ?x :years ?n }", "ada 3, cy 3"),
        ("SELECT ?x { ?x a :Nurse FILTER(BOUND(?y)) } VALUES ?y { 1 }", ""),
        ("SELECT ?x ?w { ?x a :Nurse OPTIONAL { ?x :ward ?w } }", "ada w1, bo w1, cy -"),
        ("SELECT ?x ?w { { ?x a :Porter } UNION { :ada :ward ?w } }", "- w1"),
        ("SELECT ?x { ?x :years ?n } ORDER BY DESC(?n) LIMIT 2", "bo, ada"),
        ("SELECT ?x { ?x a :Staff } OFFSET 1 LIMIT 2", "bo, cy"),
        ("SELECT ?x { ?x :years ?n { SELECT (MAX(?m) AS ?n) { ?y :years ?m } } }", "bo"),
        ("SELECT ?w (COUNT(*) AS ?n) { ?x :ward ?w } GROUP BY ?w HAVING (COUNT(*) > 1)", "w1 2"),
        ("SELECT (COUNT(*) AS ?c) (?c * 2 AS ?d) { ?x :years ?n } GROUP BY ?n HAVING (?c > 1)", "2 4"),
        ("SELECT (MAX(?n) AS ?m) (BOUND(?m) AS ?b) { :di :years ?n }", "- false"),
        ("SELECT ?old (COUNT(*) AS ?c) { ?x :years ?n } GROUP BY (?n > 5 AS ?old)", "false 2, true 1"),
        ("SELECT (GROUP_CONCAT(DISTINCT ?n; SEPARATOR='|') AS ?s) { :ada :years ?n }", "3"),
        ("SELECT ((1/3) * 1.5 AS ?n) (.5 * 2e0 AS ?m) {}", "0.5 1"),
        ("ASK { ?x :years ?n FILTER(?n > 10) }", "yes"),
        ("ASK { ?x :years ?n FILTER(?n > 20) }", ""),
        ("CONSTRUCT { ?w :has [ :who ?x ] } { ?x :ward ?w ; :years 12 }", "b1 who bo, w1 has b1"),
        ("CONSTRUCT WHERE { :ada :at ?w }", "ada at w1"),
    ],
)
def test_operators(answer, query, expected):
    result = answer(query)
    assert (short(result), result.complete) == (expected, True)


@pytest.mark.parametrize(
    ("query", "expected"),
    [
        # Cy's ward has no name, so it matches only while no operator sees it.
        ("SELECT ?x { ?x :ward ?w FILTER(?x != :ada) }", "bo, cy"),
        ("SELECT ?x { ?x :ward ?w FILTER(?w != :ada) }", "ada, bo"),
        ("SELECT ?x { ?x :ward ?w } LIMIT 9", "ada, bo, cy"),
        ("SELECT ?x { ?x a :Staff FILTER NOT EXISTS { ?x :ward ?w } }", "di"),
        (
            "SELECT ?x { ?x a :Staff FILTER EXISTS { ?x :ward ?w } FILTER EXISTS { ?x :at ?w } }",
            "ada, bo, cy",
        ),
        ("SELECT ?x { ?x a :Staff MINUS { ?x :ward ?w } }", "di"),
        ("SELECT (COUNT(DISTINCT ?x) AS ?n) { ?x :ward ?w }", "3"),
        # A sum sees every variable, or Ada's 3 years and Cy's would be one row.
        ("SELECT (SUM(?n) AS ?s) { ?x :years ?n }", "18"),
        ("SELECT (SUM(?n) AS ?s) { [] :years ?n }", "18"),
        ("SELECT (COUNT(*) AS ?n) { :w1 ^:ward/:ward ?w }", "2"),
        ("SELECT (COUNT(*) AS ?c) { SELECT ?n { ?x :years ?n } }", "3"),
        ("SELECT (COUNT(*) AS ?c) { SELECT DISTINCT ?n { ?x :years ?n } }", "2"),
        # Di answers neither branch, but the union.
        ("SELECT ?l { { ?x a :Nurse } UNION { ?x a :Porter } ?x rdfs:label ?l }", "Ada, Bo, Di"),
        ("SELECT (COUNT(?x) AS ?n) { { ?x a :Nurse } UNION { ?x a :Porter } UNION { ?x :years 12 } }", "5"),
    ],
)
def test_operators_work_on_certain_answers(answer, query, expected):
    assert short(answer(query)) == expected


@pytest.mark.parametrize(
    ("query", "expected"),
    [
        ("SELECT ?x ?l { ?x a :Nurse ; rdfs:label ?l }", "ada Ada, bo Bo"),
        ("SELECT ?l { :Staff label ?l }", "staff member"),
        ("SELECT ?x { ?x rdfs:label 'Bo'@EN }", "bo"),
        ("SELECT ?x { ?x rdfs:comment ?c }", ""),
        ("SELECT ?y { :ada :see+ ?y }", "bo, cy"),
        ("SELECT ?x { ?x :see? :cy }", "bo, cy"),
        ("SELECT ?l { :ada :ward/rdfs:label ?l }", "Intensive Care"),
        ("SELECT ?x { ?x a 'staff member' ; 'works on' 'Intensive Care' }", "ada, bo"),
        ("q(?x) :- 'staff member'(?x), 'works on'(?x, \"Intensive Care\")", "ada, bo"),
    ],
)
def test_labels_and_other_annotations(answer, query, expected):
    assert short(answer(query)) == expected


def test_a_blank_node_has_its_label_but_is_no_answer(answer):
    turtle = "[] a :A ; rdfs:label 'some' ."
    assert short(answer("SELECT ?l { ?x rdfs:label ?l }", turtle)) == "some"
    assert short(answer("SELECT * { ?x rdfs:label ?l }", turtle)) == ""


def test_an_undeclared_property_may_annotate_a_class_and_describe_an_individual(answer):
    turtle = ":Nurse a owl:Class ; skos:prefLabel 'nurse' . :a a :Nurse ; skos:prefLabel 'Ada' ."
    assert short(answer("SELECT * { ?x skos:prefLabel ?l }", turtle)) == "Nurse nurse, a Ada"


@pytest.mark.parametrize(
    ("query", "expected"),
    [
        ("SELECT ?c { :di a ?c }", "Staff, Thing"),
        ("SELECT ?c { :cy :ward [ a ?c ] }", "Ward, Thing"),
        ("SELECT ?p { :cy ?p [ a :Ward ] }", "at, ward"),
        ("SELECT ?p ?o { :w1 ?p ?o }", "hosts ada, hosts bo, type Ward, type Thing, label Intensive Care"),
        ("SELECT ?s ?p { ?s ?p 12 }", "bo figure, bo years"),
        ("SELECT ?o { :ada !(a|:ward|:at|:see|:figure) ?o }", "3, Ada"),
        ("SELECT ?o { :Porter ?p ?o }", "Porter, Staff, Class, Thing"),
        ("SELECT ?s { VALUES ?p { rdfs:domain } ?s ?p ?o FILTER(?o = :Staff) }", "ward"),
        ("SELECT ?c { ?c a owl:Class }", "Nurse, Porter, Staff, Ward"),
        ("SELECT ?x { ?x :ward [ a owl:NamedIndividual ] }", "ada, bo"),
        (f"SELECT ?x {{ ?x a {some(':at', '[ owl:complementOf :Staff ]')} }}", "ada, bo, cy"),
        ("SELECT ?x { ?x a [ owl:intersectionOf ( :Nurse [ owl:oneOf ( :bo :di ) ] ) ] }", "bo"),
        (f"SELECT ?p ?c {{ :cy a {some('?p', '?c')} FILTER(?c != owl:Thing) }}", "at Ward, ward Ward"),
        ("SELECT ?x { ?x rdf:type/rdfs:subClassOf* :Staff }", "ada, bo, cy, di"),
        ("SELECT ?c { ?c rdfs:subClassOf+ :Staff }", "Nurse, Porter, Staff, Nothing"),
        (
            "SELECT ?c { ?c rdfs:subClassOf ?r . ?r owl:onProperty :at ; owl:someValuesFrom :Ward }",
            "Nurse, Nothing",
        ),
        ("SELECT ?c { ?c owl:equivalentClass [ owl:unionOf ( :Nurse :Staff ) ] }", "Staff"),
        ("SELECT ?c { :Ward owl:disjointWith ?c }", "Nurse, Porter, Staff, Nothing"),
        ("SELECT ?p ?q { ?p rdfs:subPropertyOf ?q FILTER(?p != ?q) }", "ward at, years figure"),
        ("SELECT ?p { ?p owl:inverseOf :at }", "hosts"),
        ("SELECT ?c { :ward rdfs:domain ?c }", "Staff, Thing"),
    ],
)
def test_patterns_about_classes_and_properties(answer, query, expected):
    result = answer(query)
    assert (short(result), result.complete) == (expected, True)


def test_what_a_property_is_like_is_entailed(answer):
    turtle = """:r a owl:TransitiveProperty . :s owl:inverseOf :r . :t owl:inverseOf :t ; rdfs:range :A .
    :f a owl:FunctionalProperty, owl:ObjectProperty . :g rdfs:subPropertyOf :f .
    :d a owl:DatatypeProperty ; rdfs:range xsd:date . :e rdfs:subPropertyOf :d ."""
    assert short(answer("SELECT ?p { ?p a owl:TransitiveProperty }", turtle)) == "r, s"
    assert short(answer("SELECT ?p { ?p a owl:SymmetricProperty ; rdfs:domain :A }", turtle)) == "t"
    assert short(answer("SELECT ?p { ?p a owl:FunctionalProperty }", turtle)) == "f, g"
    assert short(answer("SELECT ?p { ?p rdfs:range xsd:date }", turtle)) == "d, e"


def test_a_subclass_may_follow_from_closed_predicates_but_not_from_rules(ask):
    text = "Depot(d), Hub(d), Hub(h)\nrule Big(?x) :- Hub(?x)\nVoid ⊑ ⊥"
    query = "SELECT ?a ?b { ?a rdfs:subClassOf ?b FILTER(?a != ?b && ?a != owl:Nothing && ?b = Big) }"
    assert ask(text, query=query) == ["Void Big"]
    assert ask(text, query=query, closed="Depot") == ["Depot Big", "Void Big"]


def test_same_as_gives_every_pair_of_names(answer):
    turtle = ":a owl:sameAs :b . :c a :A ."
    assert short(answer("SELECT * { ?x owl:sameAs ?y }", turtle)) == "a a, a b, b a, b b, c c"
    assert short(answer("SELECT * { ?x owl:differentFrom :b }", turtle)) == "c"


NUMBERS = """:a :p "07"^^xsd:int . :b :p 1.50 . :c :p 1.5 . :d :q 7.0 . :e :q "+1.500"^^xsd:decimal .
:f :t "2020-01-01T00:00:00.000+00:00"^^xsd:dateTime ."""


@pytest.mark.parametrize(
    ("query", "expected"),
    [
        ("SELECT * { ?x :p ?v FILTER(?v > 1) } ORDER BY DESC(?v)", "a 07, b 1.50, c 1.5"),
        ("SELECT (STR(?v) AS ?s) (DATATYPE(?v) AS ?t) (?v + 1 AS ?n) { :a :p ?v }", "07 int 8"),
        ("SELECT (IF(true, COALESCE(?v), 0) AS ?w) { :b :p ?v }", "1.50"),
        ("SELECT (MAX(?v) AS ?m) (COUNT(?v) AS ?n) { ?x :p ?v }", "07 3"),
        ("SELECT ?x { ?x :p ?v FILTER(sameTerm(?v, 1.50)) }", "b"),
        ("SELECT ?v (YEAR(?v) AS ?y) { ?x :t ?v }", "2020-01-01T00:00:00.000+00:00 2020"),
        ("SELECT (STRDT('01', xsd:byte) AS ?v) {}", "01"),
        # Joins go by value, as they do inside a pattern.
        ("SELECT * { ?x :p ?v OPTIONAL { ?y :q ?v } }", "a 07 d, b 1.50 e, c 1.5 e"),
        ("SELECT ?x { ?x :p ?v FILTER NOT EXISTS { :d :q ?v } }", "b, c"),
        ("SELECT ?x { ?x :p ?v MINUS { :e :q ?v } }", "a"),
        ("SELECT ?x { BIND(3 + 4 AS ?v) ?x :p ?v }", "a"),
        ("SELECT ?x { VALUES ?v { 1.5000 } ?x :p ?v }", "b, c"),
    ],
)
def test_literals_keep_their_spelling_and_join_by_value(answer, query, expected):
    assert short(answer(query, NUMBERS)) == expected


def test_a_literal_keeps_its_datatype(answer):
    assert answer("SELECT ?v { :a :p ?v } LIMIT 1", NUMBERS).terms == [(Literal("07", XSD + "int"),)]


def test_a_number_too_long_to_compute_with_is_refused(answer):
    turtle = ":a :p 123456789012345678901234567890 ."
    assert short(answer("SELECT ?v { ?x :p ?v } LIMIT 1", turtle)) == "123456789012345678901234567890"
    assert short(answer("SELECT ?x { ?x :p ?v FILTER(xsd:double(STR(?v)) > 1) }", turtle)) == "a"
    with pytest.raises(omqx.RefusedError, match="more digits"):
        answer("SELECT ?x { ?x :p ?v FILTER(?v > 1) }", turtle)


def test_names_that_are_no_absolute_iris(ask):
    query = "SELECT ?x (STR(?y) AS ?s) { ?x r ?y FILTER(?x != bob && isIRI(?y)) }"
    assert ask("r(alice, c1), r(bob, c1)", query=query) == ["alice c1"]


def test_a_name_in_values_is_an_individual_too(ask):
    query = "SELECT ?x { VALUES ?x { new d } ?x a NoDepot }"
    assert ask("⊤ ⊑ Depot ⊔ NoDepot\nDepot(d)", query=query, closed="Depot") == ["new"]


@pytest.mark.parametrize(
    ("query", "expected"),
    [
        ("SELECT ?x { ?x :d .5 }", "a"),
        ("SELECT ?x { ?x :e 1.e0 }", "a"),
        ("q(?x) :- d(?x, .5)", "a"),
        ("SELECT ?x { ?x :r :b-, :c: , :d·e, _:p.q }", "a"),
        ("SELECT ?x { ?x :d/:r* ?v }", "a"),
        ("SELECT ?w { ?x :d ?v . ?w :r? ?v }", "0.5"),
        ("SELECT ?_stop1 ?_step1 { ?_stop1 :r/^:r/:d ?_step1 }", "a 0.5"),
    ],
)
def test_corners_of_the_syntax(answer, query, expected):
    turtle = ":a :d 0.5 ; :e 1e0 ; :r :b-, :c: , :d·e ."
    assert short(answer(query, turtle, closed="r")) == expected


def test_negation_and_counting_say_once_that_a_predicate_is_open(answer):
    query = "SELECT ?x ?n { ?x a :Porter OPTIONAL { ?x :years ?n } MINUS { ?x :years 3 } }"
    (note,) = answer(query).warnings
    assert note.startswith("OPTIONAL and MINUS see only what is certain, and years is open")
    assert answer(query, closed="years").warnings == []
    assert (
        answer("SELECT * { ?x a :Staff OPTIONAL { ?x rdfs:label ?l } FILTER EXISTS { ?x :at [] } }").warnings
        == []
    )


def test_slips_get_a_warning(answer):
    assert answer("SELECT ?x { ?x :years ?n FILTER(?m > 1 || ?x = :adda) }").warnings == [
        "the query names <http://e/#adda>, which no loaded file mentions",
        "nothing binds ?m",
    ]
    result = answer("SELECT (COUNT(*) AS ?n) { ?x a :A }", ":a a :A . [] a :A .")
    assert any("blank nodes" in warning for warning in result.warnings)


@pytest.fixture
def unsure_of_cy(monkeypatch):
    """The reasoner leaves undecided whatever is about Cy."""
    decide = KnowledgeBase.decide

    def doubting(self, query, translated=None):
        answers = decide(self, query).answers
        doubted = {row for row in answers if "http://e/#cy" in row}
        return Verdict(answers - doubted, doubted, [Gap("a test")] * bool(doubted))

    monkeypatch.setattr(KnowledgeBase, "decide", doubting)


@pytest.mark.parametrize(
    "query",
    [
        "SELECT ?x { ?x :ward :w1 OPTIONAL { ?x :years ?n } }",
        "SELECT ?x { ?x :ward :w1 MINUS { ?x a :Nurse } }",
        "SELECT ?x { ?x :ward :w1 FILTER NOT EXISTS { ?x a :Nurse } }",
        "SELECT ?x { ?x :ward :w1 FILTER(!EXISTS { ?x a :Nurse }) }",
        "SELECT ?x (EXISTS { ?x a :Nurse } AS ?b) { ?x :ward :w1 }",
        "SELECT (COUNT(*) AS ?n) { ?x a :Nurse }",
        "SELECT ?x { ?x a :Nurse } ORDER BY DESC(?x) LIMIT 1",
    ],
)
def test_what_could_give_false_rows_is_refused_over_an_incomplete_result(answer, unsure_of_cy, query):
    with pytest.raises(omqx.RefusedError, match="false rows"):
        answer(query)
    assert not answer(query, force=True).complete


def test_other_operators_pass_on_what_is_undecided(answer, unsure_of_cy):
    result = answer("SELECT ?x ?l { ?x :years ?n FILTER(?n = 3) OPTIONAL { ?x rdfs:label ?l } }")
    assert (short(result), result.undecided) == ("ada Ada", [("http://e/#cy", None)])
    assert answer("SELECT ?x { ?x :years ?n FILTER(?n = 12) }").complete
    assert answer("SELECT ?x { ?x a :Nurse } LIMIT 1").undecided is None


def test_an_inner_optional_does_not_see_the_outer_row(answer):
    turtle = ":a :r :c ; :v 1 ; :s :a . :b :r :a ; :v 2 . :c :v 3 ."
    inner = "?y :s :a { :a ?p ?x FILTER(?p IN (:r, :s)) } FILTER(!BOUND(?z))"
    query = f"SELECT ?x ?m {{ ?x :r ?y OPTIONAL {{ ?x :v ?m OPTIONAL {{ {inner} }} }} ?y :v ?n }}"
    assert short(answer(query, turtle)) == "a -, b 2"


def test_labels_of_inconsistent_input_are_no_result(answer):
    assert not answer("SELECT * { ?x rdfs:label ?l }", HOSPITAL + ":w1 a :Nurse .").consistent


@pytest.mark.parametrize(
    ("query", "cause"),
    [
        ("SELECT * { SERVICE <urn:x> { ?x a :Staff } }", "SERVICE"),
        ("SELECT * { ?x a :Staff FILTER EXISTS { service silent ?s {} } }", "SERVICE"),
        ("SELECT * FROM <urn:x> { ?x a :Staff }", "FROM"),
        ("CONSTRUCT FROM NAMED <urn:x> WHERE { ?x a :Staff }", "FROM"),
        ("ASK { GRAPH ?g { ?x a :Staff } }", "GRAPH"),
        ("INSERT DATA { :x a :Staff }", "no updates"),
        ("PREFIX : <urn:x> DELETE WHERE { ?s ?p ?o }", "no updates"),
        ("SELECT * { ?x owl:hasKey ?k }", "hasKey"),
        ("SELECT ?r { ?x a ?r . ?r owl:onProperty :ward ; owl:someValuesFrom :Ward }", "no name to select"),
        ("SELECT * { ?x a [ owl:onProperty :ward ; owl:hasValue ?w ] }", "a class or a property"),
        ("ASK { FILTER(" + "(" * 300 + "1" + ")" * 300 + ") }", "nested more than"),
        ("ASK { FILTER(" + "1+" * 300 + "1) }", "nested more than"),
    ],
)
def test_refusals_name_the_cause(answer, query, cause):
    with pytest.raises(omqx.RefusedError, match=cause):
        answer(query)


@pytest.mark.parametrize(
    ("query", "cause"),
    [
        ("SELECT ?x { ?x :years ?n FILTER(?n <) }", "1:37: expected an expression"),
        ("SELECT ?x { ?x :years ?n FILTER(sqrt(?n)) }", "1:33: unknown function sqrt"),
        ("SELECT ?x { ?x :years ?n FILTER(REGEX(?n)) }", "takes 2 or 3 arguments, not 1"),
        ("SELECT ?x { ?x :years ?n FILTER(COUNT(?n) > 1) }", "COUNT cannot stand here"),
        ("SELECT ?x (SUM(?n) AS ?s) { ?x :years ?n }", r"\?x is selected, but is not grouped"),
        ("SELECT ?x { ?x :years ?n BIND(1 AS ?n) }", r"\?n has a value already"),
        ("SELECT ?y { ?x :years ?n } LIMIT 1", r"\?y is selected, but is not in the pattern"),
        ("SELECT ?x { ?x a :Staff OPTIONAL { ?x :yeers ?n } }", "did you mean years"),
        ("SELECT ?x { ?x a [ owl:complementOf :Nurze ] }", "did you mean Nurse"),
        ("SELECT ?x { ?x :ward 'Intensive Cure' }", "joins individuals"),
    ],
)
def test_mistakes_name_their_place(answer, query, cause):
    with pytest.raises(omqx.InputError, match=cause):
        answer(query)


def test_quoted_text_cannot_become_an_operator(answer):
    text = '" } SERVICE <urn:x> { \\ \\u0022 \n'
    quoted = text.replace("\\", "\\\\").replace('"', '\\"').replace("\n", "\\n")
    assert answer(f'SELECT ?v {{ BIND("{quoted}" AS ?v) }}').answers == [(text,)]


def test_a_plain_query_goes_straight_to_the_reasoner(write):
    with open_task(Options(write("kb.ttl", PREFIXES + HOSPITAL))) as task:
        for query in (
            "SELECT DISTINCT ?w ?x { ?x :ward+ ?w . { ?y a :Nurse } UNION { ?y a :Porter } }",
            "SELECT * { ?x a/rdfs:subClassOf* :Staff ; a [ owl:complementOf :Ward ] }",
            "ASK {}",
        ):
            assert isinstance(task.parse(query), Query)


def test_translate_covers_patterns_and_names_what_it_cannot(write):
    path = write("kb.ttl", PREFIXES + HOSPITAL)
    assert '"http://e/#Nurse"' in omqx.translate(path, query="SELECT ?c ?x { ?x a ?c }").program
    assert "ORDER BY" in omqx.translate(path, query="SELECT ?x { ?x a :Nurse } ORDER BY ?x").warnings[-1]
    with pytest.raises(omqx.RefusedError, match="LIMIT, FILTER, annotations"):
        omqx.translate(path, query="SELECT ?x { ?x rdfs:label ?l ; a :Nurse FILTER(?l = 'Ada') } LIMIT 1")


def test_the_time_limit_stops_a_join(answer):
    numbers = " ".join(f"VALUES ?{name} {{ {' '.join(map(str, range(300)))} }}" for name in "abcd")
    with pytest.raises(omqx.SolverError, match="out of time"):
        answer(f"SELECT (COUNT(*) AS ?n) {{ {numbers} }}", timeout=0.5)
