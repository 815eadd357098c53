from random import Random

import pytest

import omqx
from omqx.model import axioms as ax
from omqx.model import concepts as co
from omqx.model import ranges as ra
from omqx.model.query import ClassAtom, RoleAtom, ValueAtom
from omqx.model.show import SHORT, Notation
from omqx.model.terms import RDF, XSD, Literal, Var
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
        ("A <= min 2 r.B and max 1 r- and >= 3 s.{a}", "A ⊑ ≥2 r.B ⊓ ≤1 r⁻.⊤ ⊓ ≥3 s.{a}"),
        ("exactly 2 r <= <= 2 s.", "≥2 r.⊤ ⊓ ≤2 r.⊤ ⊑ ≤2 s.⊤"),
        ("r o inverse(s) o r <= t", "r ∘ s⁻ ∘ r ⊑ t"),
        ("A <= exists d.xsd:int[>= 1, <= 2.5]", "A ⊑ ∃d.xsd:int[≤ 2.5, ≥ 1]"),
        ("inverse-functional inverse(r)", "inverse-functional r⁻"),
        ("disjoint r, s-", "disjoint r, s⁻"),
        ("key r- for A or B", "key r⁻ for A ⊔ B"),
        ("rule A(?x) :- d(?x, ?v), ?v ≤ 3, ?x != a", "rule A(?x) :- d(?x, ?v), ?v <= 3, ?x ≠ a"),
        ("(exists r.A)(?x) :- B(?x)", "rule (∃r.A)(?x) :- B(?x)"),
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
        ("omq 1\nA ⊑ ≥2 r", "2:5: this needs version 2"),
        ("A ⊑ ≥ r.B", "1:5: expected a class"),
        ("A ⊑ ≥1.5 r.B", "expected a whole number"),
        ("A ⊑ ∃d.xsd:int[about 3]", "expected a facet"),
        ("r ∘ s ≡ t", "found a chain"),
        ("data d\nsymmetric d", "2:1: d is a data property"),
        ("role r\nclass A\nA ⊑ r", "3:1: r is a property"),
        ("A(a)\nq(?x) :- A(?x), ?x ≠ a", "not in a query"),
        ("A(a)\nq(?x) :- (∃r.A)(?x)", "unknown class or property r"),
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


@pytest.mark.parametrize(
    "word",
    ["functional", "reflexive", "asymmetric", "key", "for", "datatype", "min", "exactly", "o", "in", "Self"],
)
def test_version_1_may_use_the_words_of_version_2_as_names(ask, word):
    text = f"{word} (a)\n{word} and B <= C\nB(a)\nC <= exists r.{word}\n{word} <= D"
    assert ask(f"{text}\nq(?x) :- r(?x, ?y), {word}(?y), D(?y), {word}(?x)") == ["a"]
    assert ask(f"{text}\nq(?x) :- r(?x, ?x)") == []
    assert ask(f"{word} ⊑ s\n{word}({word}, b)\nq(?x) :- s({word}, ?x)") == ["b"]


def test_the_version_decides_only_what_both_can_read(write, ask):
    loop, quoted = "A ⊑ ∃r.Self\nA(a)\nq(?x) :- r(?x, ?x)", 'A ⊑ ∃r.{"b"}\nA(a)\nq(?x) :- r(?x, b)'
    assert (ask(loop), ask(f"omq 2\n{loop}"), ask(f"functional r\n{loop}")) == ([], ["a"], ["a"])
    assert "start the file with `omq 2`" in omqx.answer(write("o.omq", loop)).warnings[0]
    apart = "disjoint r, s\nr(a, b), s(a, b)\nq(?x) :- r(?x, b)"
    assert (ask(apart), ask(f"omq 2\n{apart}")) == (["a"], None)
    assert "o.omq:1:1: these names are read as classes" in omqx.answer(write("o.omq", apart)).warnings[0]
    assert ask(quoted) == ["a"]
    assert ask('data d\n∃d.{"b"} ⊑ A\nd(a, "b"), d(b, "c")\nq(?x) :- A(?x)') == ["a"]


def test_a_string_is_a_name_where_the_property_is_a_role(ask):
    assert ask('r(a, b), r(b, "c d")\nA("c d")\nq(?x) :- r(?x, ?y), A(?y)') == ["b"]
    assert ask('r(a, b)\n¬r(a, "b")\nq() :- r(a, b)') is None
    assert ask('d(a, "b")\n¬d(a, "c")\nq(?v) :- d(a, ?v)') == ["b"]


def test_a_query_may_have_a_concept_and_a_file_may_give_up_unique_names(ask):
    text = "r(a, b), r(a, c), r(b, c)\nq(?x) :- (≥2 r)(?x)"
    assert (ask(text), ask(f"option no-unique-names\n{text}")) == (["a"], [])
    assert ask("datatype Adult = xsd:integer[≥ 18]\nage(a, 17), age(b, 18)\nq(?x) :- (∃age.Adult)(?x)") == [
        "b"
    ]


def random_axiom(random):
    pick = random.choice
    literals = [
        *(Literal(text, XSD + kind) for text, kind in (("-7", "integer"), ("2.50", "decimal"), ("7", "int"))),
        *(Literal('a "b"\n'), Literal("b", "", "en-gb"), Literal("1e0", XSD + "double"), Literal("x", "e:t")),
    ]
    facets = [XSD + name for name in ("minInclusive", "maxExclusive", "pattern", "length", "whiteSpace")]
    x, y, v = Var("x"), Var("y"), Var("v")

    def role():
        return co.Role(pick("rs"), pick([False, True]))

    def several(make, depth):
        return tuple(make(depth - 1) for _ in range(pick([2, 3])))

    def values(depth):
        if depth:
            junction = pick([ra.RangeAnd, ra.RangeOr, None])
            return junction(several(values, depth)) if junction else ra.RangeNot(values(depth - 1))
        bounds = tuple(
            sorted((facet, pick(literals)) for facet in random.sample([*facets, RDF + "langRange"], 2))
        )
        return pick(
            [ra.Datatype(XSD + "date"), ra.Datatype(XSD + "int", bounds), ra.OneValue(pick(literals))]
        )

    def concept(depth):
        simple = [co.Name("A"), co.Name("b"), co.TOP, co.BOTTOM, co.Nominal("a"), co.HasSelf(role())]
        makers = [
            lambda: pick(simple),
            lambda: co.HasValue(pick("de"), values(pick([0, 1, 2])), pick([1, 1, 2, 5])),
            lambda: co.HasValue("d", count=pick([1, 2])),
            lambda: co.Not(concept(depth - 1)),
            lambda: pick([co.And, co.Or])(several(concept, depth)),
            lambda: pick([co.Some, co.All])(role(), concept(depth - 1)),
            lambda: pick([co.at_least, co.at_most])(pick([1, 2, 10]), role(), concept(depth - 1)),
        ]
        return pick(makers if depth else makers[:3])()

    def rule():
        tests = [
            ax.InRange(values(1), v),
            ax.Comparison(pick(["=", "!=", "<", "<=", ">", ">="]), *random.sample([v, pick(literals)], 2)),
            ax.Identity(pick([False, True]), *random.sample([x, y, "a"], 2)),
        ]
        body = (RoleAtom(role(), x, y), ValueAtom("d", x, v), ClassAtom(concept(1), pick([y, "a"])))
        head = [ClassAtom(concept(1), x), ValueAtom("e", y, pick([v, *literals])), RoleAtom(role(), "a", y)]
        return ax.SafeRule(tuple(random.sample(head, pick([0, 1, 2]))), body, tuple(random.sample(tests, 2)))

    makers = [
        *[lambda: ax.SubClass(concept(2), concept(3))] * 4,
        *[rule] * 2,
        lambda: ax.Assertion(co.Not(concept(2)), "a"),
        lambda: pick(
            [ax.SubRole(role(), role()), ax.DisjointRoles(role(), co.Role("t")), ax.Transitive("r")]
        ),
        lambda: ax.Chain((role(), co.Role("t"), role())[: pick([2, 3])], role()),
        lambda: pick([ax.SubDataProperty, ax.DisjointDataProperties])("d", "e"),
        lambda: ax.Key(concept(1), (role(),) * pick([0, 1]), ("d", "e")[: pick([1, 2])]),
    ]
    return pick(makers)()


@pytest.mark.parametrize("notation", [SHORT, Notation("<{}>".format)], ids=["bare", "full"])
def test_what_is_shown_reads_back_as_the_same_axioms(write, notation):
    random = Random(1)
    axioms = list(dict.fromkeys(random_axiom(random) for _ in range(400)))
    text = "omq 2\nclass A, b\nrole r, s, t\ndata d, e\n" + "\n".join(map(notation.axiom, axioms))
    read = [axiom for statement in load([str(write("o.omq", text))]).statements for axiom in statement.axioms]
    assert set(axioms) - set(read) == set(read) - set(axioms) == set()


def test_a_statement_is_shown_as_it_was_said(write):
    many = "disjoint " + ", ".join(f"C{number}" for number in range(10, 36))
    lines = ["disjoint A, B, C", many, "functional r", "irreflexive r", "asymmetric s", "r ≡ s", "¬r(a, b)"]
    assert statements(write, "\n".join(lines)) == lines


def test_a_declaration_may_give_the_domain_and_the_range(ask):
    text = "role r, s from A to B or C\ndata d from A to xsd:integer[>= 1]\nrole to to E\n"
    assert ask(text + "s(a, b)\nC <= B\nq(?x, ?y) :- A(?x), B(?y)") == ["a b"]
    assert ask(text + "d(a, 1), to(a, e)\nq(?x, ?y) :- A(?x), E(?y)") == ["a e"]
    assert ask(text + "d(a, 0)\nq(?x) :- A(?x)") is None
    with pytest.raises(omqx.InputError, match="needs version 2"):
        ask("omq 1\nrole r to A")
