"""How the ontology decides the datatype of a column."""

import omqx
from omqx.model.terms import XSD


def datatypes(write, axiom, cells):
    table = write("P.csv", "id,at\n" + "".join(f"p{n},{cell}\n" for n, cell in enumerate(cells)))
    result = omqx.answer(
        write("o.omq", f"omq 2\nclass P, Q\ndata at, n\n{axiom}"), data=table, query="q(?t) :- at(?x, ?t)"
    )
    return [value.datatype for (value,) in result.terms], result.complete


def test_a_range_counts_where_it_is_one_of_several_in_an_axiom(write):
    assert datatypes(write, "⊤ ⊑ ∀n.xsd:integer ⊓ ∀at.xsd:double", ["1", "2"]) == ([XSD + "double"] * 2, True)


def test_one_odd_cell_does_not_make_text_of_its_column(write):
    found = datatypes(write, "Q ⊑ ∀at.xsd:time", ["08:00:00", "09:00:00", "soon"])
    assert found == ([XSD + "time", XSD + "time", ""], False)
