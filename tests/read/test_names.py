"""Labels, OBO ids and names with spaces, wherever a name is typed."""

import pyoxigraph
import pytest

import omqx
from omqx.read.inputs import load
from omqx.read.labels import minted

OBO = "http://purl.obolibrary.org/obo/"
ONTOLOGY = f"""@prefix : <http://example.org/n#> . @prefix x: <http://example.org/x#> . @prefix obo: <{OBO}> .
@prefix owl: <http://www.w3.org/2002/07/owl#> . @prefix rdfs: <http://www.w3.org/2000/01/rdf-schema#> .
obo:CL_0000540 a owl:Class ; rdfs:label "Nervenzelle"@de, "neuron"@en .
obo:RO_0001025 a owl:ObjectProperty ; rdfs:label "located in" .
:C_1 a owl:Class ; rdfs:label "bank" . :C_2 a owl:Class ; rdfs:label "bank" .
:Cell a owl:Class ; rdfs:label "prison  cell" . :C_3 a owl:Class ; rdfs:label "Cell" .
:Same a owl:Class . x:Same a owl:Class .
:a a obo:CL_0000540 ; rdfs:label "first one" . :b a :Cell . :c a :C_3 .
"""


@pytest.fixture
def ontology(write):
    return write("o.ttl", ONTOLOGY)


@pytest.fixture
def ask(ontology):
    def ask(query, **options):
        answers = omqx.answer(ontology, query=query, **options).answers
        return [" ".join(row).replace("http://example.org/n#", "") for row in answers]

    return ask


@pytest.mark.parametrize("name", ["neuron", "Nervenzelle", "CL:0000540", "obo:CL_0000540", "CL_0000540"])
def test_a_class_by_any_of_its_names(ask, ontology, write, name):
    table = write("cells.csv", "id\nn1\n")
    assert ask(f"q(?x) :- {name}(?x)", closed=name, data=f"{name}={table}") == ["a", "n1"]
    assert list(load([str(ontology)], closed=[name]).closed) == [OBO + "CL_0000540"]


def test_a_local_name_comes_before_a_label(ask):
    assert ask("q(?x) :- Cell(?x)") == ask("q(?x) :- 'prison cell'(?x)") == ["b"]


def test_a_label_of_two_things_names_neither(ask):
    with pytest.raises(omqx.InputError, match=r"bank is ambiguous: .*C_1.*C_2"):
        ask("q(?x) :- Cell(?x)", closed="bank")


def test_a_misspelt_label_is_an_error_with_a_hint(ask):
    with pytest.raises(omqx.InputError, match="did you mean 'prison cell'"):
        ask("q(?x) :- Cell(?x)", closed="prison celll")


def test_labels_and_ids_in_file_names_headers_and_cells(ask, write):
    table = write("prison cell.csv", "id,Located in\nfirst one,CL:0000999\nb,room:12\n")
    expected = [f"a {OBO}CL_0000999", "b room:12"]
    assert ask("q(?x, ?y) :- Cell(?x), 'located in'(?x, ?y)", data=table) == expected


def test_what_is_shown_can_be_typed(ontology):
    names = load([str(ontology)]).names
    assert names.label(OBO + "CL_0000540") == "neuron"
    assert names.label("http://example.org/n#b") is None
    shown = {names.prefixed(iri): iri for iri in names.signature.predicates}
    assert {"CL:0000540", "Cell", ":Same", "x:Same"} <= shown.keys()
    assert all(names.predicate(names.ref_for(text)) == iri for text, iri in shown.items())


@pytest.mark.parametrize("name", ["Anna Müller", "50% off", 'a"b<c>', "C#", "x[1]\n", "a%20b", "{|}\\^`"])
@pytest.mark.parametrize("namespace", ["http://example.org/n#", "http://example.org/n/"])
def test_a_new_name_is_a_valid_iri(namespace, name):
    assert pyoxigraph.NamedNode(minted(namespace, name)).value.startswith(namespace)
