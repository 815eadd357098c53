"""The corners of RDF/XML and Turtle, the further RDF formats, OBO, and sources that are no file."""

import gzip
import io
from pathlib import Path

import pyoxigraph
import pytest
import rdflib

import omqx
from omqx.model.show import SHORT
from omqx.model.terms import RDFS, Literal
from omqx.read.inputs import load

SAMPLES = Path(__file__).parent / "samples"
RDF_XML = """<rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#" xmlns:e="http://e/"
    xml:base="http://e/" xml:lang="en">{}</rdf:RDF>"""
MOTHERS, ZOE = "q(?x) :- Mother(?x)", [("http://example.org/family#zoë",)]


def facts(path):
    return sorted(map(SHORT.fact, load([path]).facts))


@pytest.mark.parametrize(
    ("xml", "expected"),
    [
        ('<e:A rdf:about="a" e:d="1\n2\t3&#10;"/>', r'd(a, "1 2 3\n"@en)'),
        ("<e:A rdf:about='a' e:d = '1\n2'/>", 'd(a, "1 2"@en)'),
        ('<e:A rdf:about="a"><e:d xml:lang="">y</e:d></e:A>', 'd(a, "y")'),
        ('<e:A rdf:about="a"><e:d> <![CDATA[<v>]]>w</e:d></e:A>', 'd(a, " <v>w"@en)'),
        ('<e:A rdf:about="a"><e:d> <!-- c -->w</e:d></e:A>', 'd(a, " w"@en)'),
        ('<e:A rdf:about="a"><e:d>u<?pi x?>v</e:d></e:A>', 'd(a, "uv"@en)'),
        ('<e:A about="a"><e:r resource="b"/></e:A>', "r(a, b)"),
        ('<e:A rdf:about="a"><e:r><e:A rdf:ID="1b"/></e:r></e:A>', "r(a, 1b)"),
        ('<e:A rdf:about="a"><e:r rdf:nodeID="1"/></e:A>', "r(a, _:o1_b1)"),
        ('<e:A rdf:about="a"><e:d rdf:parseType="Literal"/></e:A>', 'd(a, ""^^<'),
        ('<e:A rdf:about="a"><e:d rdf:parseType="Other">x</e:d></e:A>', 'd(a, "x"^^<'),
    ],
)
def test_corners_of_rdf_xml(write, xml, expected):
    assert facts(write("o.rdf", RDF_XML.format(xml)))[-1].startswith(expected)


def test_a_relative_base_resolves_against_the_outer_one(write):
    path = write("o.rdf", RDF_XML.format('<e:A xml:base="sub/" rdf:about="a"/>'))
    assert omqx.answer(path, query="q(?x) :- A(?x)").answers == [("http://e/sub/a",)]


@pytest.mark.parametrize(
    "text",
    [
        '<e:a> <e:d> """x\r\ny""" .\r\n',
        'Ontology(\r\nDataPropertyAssertion(<e:d> <e:a> "x\r\ny"))',
        'Individual: <e:a>\r\nFacts: <e:d> "x\r\ny"',
    ],
)
def test_a_literal_keeps_its_line_ends(write, text):
    assert facts(write("o", text))[0] == r'd(a, "x\r\ny")'


def test_a_frame_makes_thing_a_class_of_the_file(write):
    text = "Prefix: : <e:>\n{}Individual: a Types: Thing Individual: b Types: B"
    assert facts(write("o.omn", text.format("Class: Thing "))).count("Thing(a)") == 1
    assert "Thing(a)" not in facts(write("o.omn", text.format("")))


@pytest.mark.parametrize(
    ("text", "syntax"),
    [
        ("<e:a> <e:r> <e:b> .\n<e:b> <e:r> <e:c> <e:g> .\n", "N-Quads"),
        ("@prefix : <e:> .\n:g { :a :r :b } :b :r :c .", "TriG"),
        ("PREFIX : <e:>\nGRAPH :g { :a :r :b . :b :r :c }", "TriG"),
        ("{ <e:a> <e:r> <e:b> . <e:b> <e:r> <e:c> }", "TriG"),
        ('[{"@id": "e:a", "e:r": {"@id": "e:b", "e:r": {"@id": "e:c"}}}]', "JSON-LD"),
    ],
)
def test_all_graphs_of_a_file_are_one(write, text, syntax):
    path = write("data", text)
    assert (facts(path), load([path]).documents[0].syntax) == (["r(a, b)", "r(b, c)"], syntax)


def test_json_ld_with_its_own_context():
    result = omqx.answer(
        SAMPLES / "people.jsonld", query="q(?x) :- ex:Person(?x)", closed="Person", strict=True
    )
    assert result.answers == [("http://e/#ann",), ("http://e/#bo",)]


@pytest.mark.parametrize(
    "context",
    ['"context.jsonld"', '[{}, "context.jsonld"]', '{"@version": 1.1, "@import": "context.jsonld"}'],
)
def test_json_ld_never_loads_a_context(write, context):
    write("context.jsonld", '{"@context": {"r": "e:r"}}')
    with pytest.raises(omqx.InputError, match=r"d.jsonld:2:.*context.jsonld is not in the file"):
        omqx.check(write("d.jsonld", f'{{"@id": "e:a",\n"e:s": {{"@context": {context}, "r": 1}}}}'))


def test_json_ld_drops_no_key_unseen(write):
    path = write("d.jsonld", '{"@id": "e:a", "@type": "e:A", "name": "Ann"}')
    assert [loss.cause for loss in omqx.check(path).losses] == ["the context does not define name"]
    with pytest.raises(omqx.InputError, match="does not define name"):
        omqx.check(path, closed="A")
    with pytest.raises(omqx.InputError, match="the key 'e:d' twice"):
        omqx.check(write("d.jsonld", '{"@id": "e:a", "e:d": 1, "e:d": 2}'))


def test_obo_has_the_meaning_of_its_mapping_to_owl():
    inputs = load([SAMPLES / "cells.obo"])
    assert list(map(SHORT.statement, inputs.statements)) == [
        "CL_4 ⊑ ¬CL_3",
        "CL_2 ⊑ CL_1",
        "CL_2 ⊑ ∃BFO_0000050.UBERON_1",
        "CL_2 ⊑ ≤1 has_part.GO_1",
        "disjoint CL_2, CL_4",
        "CL_3 ≡ CL_1 ⊓ ∃BFO_0000050.UBERON_2",
        "UBERON_1 ⊑ ∃BFO_0000050.UBERON_2",
        "transitive BFO_0000050",
        "BFO_0000050 ≡ has_part⁻",
        "transitive has_part",
    ]
    definitions = inputs.documents[0].annotations["http://purl.obolibrary.org/obo/IAO_0000115"]
    assert [text for _, text in definitions] == [Literal('A "unit" of life! {Really}.')]
    result = omqx.answer(SAMPLES / "cells.obo", query='q(?x) :- "body cell"(?x)', strict=True)
    assert result.answers == [("http://example.org/n",)]


def test_obo_reports_what_it_cannot_use(write):
    report = omqx.check(write("o.obo", "[Term]\nid: A:1\nis_an: A:2\nintersection_of: A:3"))
    assert [(loss.text, loss.position[-2:]) for loss in report.losses] == [
        ("is_an: A:2", ":3"),
        ("intersection_of: A:3", ":4"),
    ]


@pytest.mark.parametrize("extension", ["ofn", "omn", "owx", "ttl"])
def test_every_syntax_has_annotations(extension):
    labels = load([SAMPLES / f"family.{extension}"]).documents[0].annotations[RDFS + "label"]
    assert labels == [("http://example.org/family#Parent", Literal('a "parent"', "", "en"))]


def in_store():
    store = pyoxigraph.Store()
    store.load(path=SAMPLES / "family.ttl", to_graph=pyoxigraph.NamedNode("e:g"))
    return store


def in_dataset():
    dataset = rdflib.Dataset()
    dataset.graph(rdflib.URIRef("e:g")).parse(SAMPLES / "family.ttl")
    return dataset


@pytest.mark.filterwarnings("ignore::DeprecationWarning")
@pytest.mark.parametrize(
    "source",
    [
        lambda: rdflib.Graph().parse(SAMPLES / "family.ttl"),
        in_dataset,
        in_store,
        lambda: pyoxigraph.Dataset(pyoxigraph.parse(path=SAMPLES / "family.ttl")),
        lambda: io.StringIO((SAMPLES / "family.omn").read_text("utf-8")),
        lambda: io.BytesIO(gzip.compress((SAMPLES / "family.owx").read_bytes())),
    ],
)
def test_graphs_and_open_files_are_sources(source):
    assert omqx.answer(source(), query=MOTHERS, strict=True).answers == ZOE


def test_what_is_no_source_is_an_error():
    with pytest.raises(omqx.InputError, match="is no path, open file, graph or table"):
        load([3])
    with (SAMPLES / "family.ttl").open() as file:
        pass
    with pytest.raises(omqx.InputError, match="cannot be read"):
        load([file])


def test_the_name_of_a_file_tells_whose_error_to_give(write):
    with pytest.raises(omqx.InputError, match=r"d.jsonld:1:1: bad JSON"):
        load([write("d.jsonld", '// mine\n{"@id": "e:a"}')])
    assert "r(_:o1_b1, b)" in facts(write("d.ttl", "(1) <e:r> <e:b> ."))
    assert facts(write("d.ttl", "r(a, b)")) == ["r(a, b)"]


@pytest.mark.parametrize(
    ("base", "iri", "end", "expected"),
    [
        ("http://e/o", "/A", "", "http://e/A"),
        ("http://e/o", "/A", "<!-- Generated by the OWL API (version 4.5) -->", "http://e/o/A"),
        ("http://e/o#", "A", "", "http://e/o#A"),
    ],
)
def test_owl_xml_as_the_owl_api_shortens_it(write, base, iri, end, expected):
    text = f'<Ontology xml:base="{base}"><Declaration><Class IRI="{iri}"/></Declaration></Ontology>{end}'
    assert load([write("o.owx", text)]).names.signature.classes == {expected}


def test_manchester_as_the_owl_api_writes_it(write):
    (statement,) = load([write("o.omn", "Class: A SubClassOf: r some Self or d value -INFf")]).statements
    assert SHORT.statement(statement) == 'A ⊑ ∃r.Self ⊔ ∃d.{"-INF"^^xsd:float}'
