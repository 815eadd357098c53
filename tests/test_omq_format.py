import pytest

import omqx
from omqx.model.show import SHORT
from omqx.read.inputs import load


def statements(write, text):
    return [SHORT.statement(statement) for statement in load([str(write("o.omq", text))]).statements]


@pytest.mark.parametrize(
    ("ascii_text", "unicode_text"),
    [
        ("A and not B <= exists r.(B or {a}) or forall r^-.bottom", "A ⊓ ¬B ⊑ ∃r.(B ⊔ {a}) ⊔ ∀r⁻.⊥"),
        ("A == B &\n  ~C.", "A ≡ B ⊓ ¬C"),
        ("top\n  <= exists inverse(r).top  # a comment", "⊤ ⊑ ∃r⁻.⊤"),
        ("r- <= s", "r⁻ ⊑ s"),
        ("(A or B)(a)", "(A ⊔ B)(a)"),
        ("not r(a, b)", "¬r(a, b)"),
        ("A(?x), B(?x) :- r(?x, ?y)", "rule A(?x), B(?x) :- r(?x, ?y)"),
    ],
)
def test_ascii_and_unicode_say_the_same(write, ascii_text, unicode_text):
    assert statements(write, ascii_text) == statements(write, unicode_text) == [unicode_text]


def test_kinds_follow_use_and_else_the_first_letter(write):
    text = 'omq 1\nA ⊑ B\nr ⊑ s\nlow ⊑ er\nlow(a)\nname ⊑ label\nname(a, "x")\nUp ⊑ Per\nUp(a, b)'
    signature = load([str(write("o.omq", text))]).names.signature
    assert (signature.classes, signature.roles) == ({"A", "B", "low", "er"}, {"r", "s", "Up", "Per"})
    assert signature.data_properties == {"name", "label"}


def test_bare_names_reach_into_an_owl_file(write):
    owl = write("o.ofn", "Prefix(:=<http://e/#>) Ontology(SubClassOf(:A :B) ClassAssertion(:A :a))")
    extra = write("extra.omq", "B ⊑ New\nA(b)\nq(?x) :- New(?x)")
    assert omqx.answer([extra, owl]).answers == [("http://e/#a",), ("http://e/#b",)]


def test_keywords_can_be_names(ask):
    assert ask("not(a)\nclosed(a)\nrule ⊑ query\nrule(a)\nq(?x) :- not(?x), closed(?x), query(?x)") == ["a"]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("A ⊑ B\nA ⊑ ∃r B", r"o.omq:2:8: expected '\.'"),
        ("A(?x)", "o.omq:1:1: the variable"),
        ("r(a, b, c)", "not 3"),
        ('says(a, "open', "1:9: this string does not end"),
        ("ex:A ⊑ B", "prefix ex: is not declared"),
        ("A ⊑ B\nclosed Bb", "2:8: unknown class or property Bb"),
        ("rule A(?y) :- B(?x)", r"\?y is in the head"),
        ("omq 3", "up to version 2"),
        ('#include "more.lp".', "unexpected '#'"),
    ],
)
def test_errors_name_the_place(write, text, message):
    with pytest.raises(omqx.InputError, match=message):
        omqx.check(write("o.omq", text))


def test_nesting_has_a_limit_and_works_up_to_it(ask):
    def nested(depth):
        return f"A ⊑ {'∃r.(B ⊓ ' * depth}C{')' * depth}\nA(a)\nq(?x) :- r(?x, ?y), B(?y)"

    assert ask(nested(190)) == ["a"]
    with pytest.raises(omqx.RefusedError, match="nested more than 200"):
        ask(nested(5000))
