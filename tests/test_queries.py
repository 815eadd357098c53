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
        ("SELECT ?x ?n { ?x :s/:r/:name ?n } ", None),
        ("SELECT ?x ?n { ?x :r/:name ?n }", ["b Dee", "c Dee"]),
        ("SELECT ?y { :c :name ?n . ?y :name ?n }", ["c", "d"]),
        ("ASK { ?x :r ?y . ?y a :B }", [""]),
        ("q(?x) :- C(?x)\nq(?x) :- D(?x).", ["b"]),
        ("q(?x, ?x) :- r⁻(c, ?x)", ["b b"]),
    ],
)
def test_query_forms(ask, query, expected):
    if expected is None:
        with pytest.raises(omqx.RefusedError, match="--named-variables"):
            ask(KB, query=query)
        assert short(ask(KB, query=query, named_variables=True)) == ["d Dee"]
    else:
        assert short(ask(KB, query=query)) == expected


@pytest.mark.parametrize(
    ("query", "feature"),
    [
        ("SELECT ?x { ?x a :A OPTIONAL { ?x :r ?y } }", "OPTIONAL"),
        ("SELECT ?x { ?x :r ?y . FILTER (?x < ?y) }", "FILTER"),
        ("SELECT ?x { ?x a :A FILTER NOT EXISTS { ?x a :B } }", "NOT EXISTS"),
        ("SELECT ?x { ?x a :A MINUS { ?x a :B } }", "MINUS"),
        ("SELECT ?x { VALUES ?x { :a } }", "VALUES"),
        ("SELECT ?x { ?x a :A . BIND (1 AS ?y) }", "BIND"),
        ("SELECT ?x { GRAPH ?g { ?x a :A } }", "GRAPH"),
        ("SELECT ?x { SERVICE <urn:x> { ?x a :A } }", "SERVICE"),
        ("SELECT ?x FROM <urn:x> { ?x a :A }", "FROM"),
        ("SELECT ?x { ?x a :A } ORDER BY ?x", "ORDER BY"),
        ("SELECT ?x { ?x a :A } LIMIT 1", "LIMIT"),
        ("SELECT (COUNT(?x) AS ?n) { ?x a :A }", "COUNT"),
        ("SELECT ?x { { SELECT ?x { ?x a :A } } }", "subquery"),
        ("CONSTRUCT { ?x a :B } WHERE { ?x a :A }", "CONSTRUCT"),
        ("SELECT ?x { ?x ?p :b }", "variable as the property"),
        ("SELECT ?x { :a a ?x }", "as the class"),
        ("SELECT ?x { ?x !:r :b }", "negated property set"),
        ("SELECT ?x { ?x rdfs:subClassOf :A }", "subClassOf"),
        ("SELECT ?x ?y { ?x :r+ ?y }", "property path"),
        ("SELECT ?x ?y { { ?x :r ?y } UNION { ?x a :A } }", "unbound"),
    ],
)
def test_other_sparql_is_refused_by_name(ask, query, feature):
    with pytest.raises(omqx.RefusedError, match=feature):
        ask(KB, query=query)


def test_a_bare_name_must_be_unambiguous(ask):
    with pytest.raises(omqx.InputError, match="<http://a/#A>, <http://b/#A>"):
        ask("<http://a/#A> ⊑ <http://b/#A>", query="q(?x) :- A(?x)")


@pytest.mark.parametrize("limit", ["CLAUSES_PER_WITNESS", "LEARNED_CLAUSES", "DEMAND_SETS"])
def test_a_compact_program_past_a_limit_is_refused_with_the_axiom(ask, monkeypatch, limit):
    text = "A ⊑ ∃r.B\nB ⊑ ∃s.C\nA ⊑ ∀r.D\nD ⊑ ∀s.E\nC ⊓ E ⊑ ⊥\nclosed C\nA(a), C(c)\nq(?x) :- A(?x)"
    assert ask(text) is None
    monkeypatch.setattr(f"omqx.limits.{limit}", 0)
    with pytest.raises(omqx.RefusedError, match=r"asked.omq:[12]:1.*too large.* ⊑ ∃"):
        ask(text)
