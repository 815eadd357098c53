"""Which literals are one value, which lie in a range, and how the values are cut into cells."""

import re
from itertools import product
from random import Random

import pytest

from omqx import values
from omqx.errors import RefusedError
from omqx.model.ranges import ANY_VALUE, Datatype, OneValue, RangeAnd, RangeNot, RangeOr
from omqx.model.terms import OWL, RDF, XSD, Literal
from omqx.values.canonical import canonical

SPACES = {
    "real": OWL,
    "rational": OWL,
    "XMLLiteral": RDF,
    "PlainLiteral": RDF,
    "langRange": RDF,
    "mine": "e:",
}


def iri(name):
    return SPACES.get(name, XSD) + name


def lit(text):
    """`5^int`, `hello@en` or `hello`."""
    if isinstance(text, int):
        return Literal(str(text), XSD + "integer")
    if match := re.fullmatch(r"(.*)\^([a-zA-Z0-9]+)", text, re.DOTALL):
        return Literal(match[1], iri(match[2]))
    lexical, _, language = text.partition("@")
    return Literal(lexical, "", language)


def typed(name, **facets):
    return Datatype(iri(name), tuple(sorted((iri(facet), lit(bound)) for facet, bound in facets.items())))


# The first of each row is the canonical spelling, and no two rows are one value.
SAME = [
    ["3^integer", "03^int", " +3.0 ^decimal", "6/2^rational"],
    ["0^integer", "-0^nonNegativeInteger", "-.0^decimal"],
    ["-0.5^decimal", "-1/2^rational", "-.50^decimal"],
    ["1/3^rational", "2/6^rational"],
    ["9" * 5000 + "^integer", "0" + "9" * 5000 + ".0^decimal"],
    ["3.0^double", "3^double", "30e-1^double"],
    ["3.0^float"],
    ["0.1^float", "0.100000001^float"],
    ["1.0000001^float", "1.00000005960464477539062500000001^float"],
    ["1.0^float", "1.000000059604644775390625^float"],
    ["0.0^float", "1e-60^float"],
    ["-0.0^float", "-0^float"],
    ["inf^float", "INF^float", "1e39^float", "+INF^float"],
    ["nan^double", "NaN^double"],
    ["true^boolean", "1^boolean"],
    ["a", "a^token", "a^NCName"],
    ["a@en"],
    ["a^anyURI"],
    ["2020-01-01T12:00:00+00:00^dateTime", "2020-01-01T12:00:00.0000000Z^dateTimeStamp"],
    ["2020-01-01T13:00:00+01:00^dateTime"],
    ["2020-01-01T12:00:00.500000^dateTime", "2020-01-01T12:00:00.5^dateTime"],
    ["2020-01-01T12:00:00.0000001-00:30^dateTime"],
    ["-0044-03-01T00:00:00^dateTime", "-0044-02-29T24:00:00^dateTime"],
    ["2020-01-01Z^date", "2020-01-01-00:00^date"],
    ["2020-01-01^date"],
    ["00:00:00^time", "24:00:00^time"],
    ["12020^gYear"],
    ["--02-29^gMonthDay"],
    ["---31^gDay"],
    ["P1Y^duration", "P12M^yearMonthDuration"],
    ["-P1DT1.5S^duration", "-PT24H1.50S^dayTimeDuration"],
    ["PT0S^duration", "-P0Y^yearMonthDuration"],
    ["0F^hexBinary", "0f^hexBinary"],
    ["Dw==^base64Binary", "D w==^base64Binary"],
    ['<a b="1" c="2"></a>^XMLLiteral', "<a c='2' b='1'/>^XMLLiteral"],
]


def test_each_value_has_one_canonical_spelling():
    for row in SAME:
        assert {canonical(lit(text)) for text in row} == {lit(row[0])}
        assert not any(values.fault(lit(text)) for text in row)


@pytest.mark.parametrize(
    "text",
    [
        *("1.5^integer", "300^byte", "1_0^integer", "٣^integer", "1e3^decimal", "1/0^rational", "1^real"),
        *("37,5^double", "infinity^float", "TRUE^boolean", " a^token", "a:b^NCName", "F^hexBinary"),
        *("2019-02-29^date", "01/03/2019^date", "2020-01-01^dateTime", "2020-01-01T00:00:00^dateTimeStamp"),
        *("P^duration", "P1YT^duration", "P1D^yearMonthDuration", "Dx==^base64Binary", "<a>^XMLLiteral"),
    ],
)
def test_an_ill_typed_literal_has_a_fault_and_equals_only_itself(text):
    literal = lit(text)
    assert "is not a valid" in values.fault(literal)
    assert canonical(literal) == literal
    assert values.contains(Datatype(literal.datatype), literal) is None


@pytest.mark.parametrize(
    ("leaf", "inside", "outside"),
    [
        (typed("real"), ["1/3^rational", 2], ["-INF^float", "1^double", "1"]),
        (typed("byte", minExclusive="1.5^decimal"), [2, "127.0^decimal"], [1, 128, "2.5^decimal"]),
        (typed("decimal", totalDigits=3), [999, "1.25^decimal"], [1000, "12.25^decimal"]),
        (typed("float", minInclusive=0), ["-0^float", "INF^float"], ["NaN^float", "-1e-45^float", 1]),
        (typed("double", maxExclusive="0^double"), ["-1e-300^double"], ["-0^double"]),
        (typed("string", maxLength=2), ["", "ab^token"], ["abc", "a@en", "a^anyURI"]),
        (typed("string", pattern=r"[a-z-[aeiou]]+\d{2}|\^\p{Lu}"), ["xy12", "^Ä"], ["xa12", "xy123"]),
        (typed("string", pattern="(a+)+b"), ["aab"], ["a" * 5000]),
        (typed("PlainLiteral", langRange="de-DE"), ["a@de-de", "a@de-latn-de"], ["a", "a@de", "a@de-x-de"]),
        (
            typed("dateTime", minInclusive="2020-01-01T00:00:00Z^dateTime"),
            ["2019-12-31T23:00:00-01:00^dateTime", "2020-01-01T14:00:01^dateTime"],
            ["2020-01-01T14:00:00^dateTime", "2020-01-02^date"],
        ),
        (
            typed("duration", minInclusive="P1M^duration"),
            ["P32D^duration", "P1M1D^duration"],
            ["P31D^duration"],
        ),
    ],
)
def test_membership(leaf, inside, outside):
    assert [values.contains(leaf, lit(text)) for text in inside] == [True] * len(inside)
    assert [values.contains(leaf, lit(text)) for text in outside] == [False] * len(outside)


def test_what_is_unknown_stays_unknown_unless_the_rest_decides():
    mine, integer = typed("mine"), typed("integer")
    assert values.contains(mine, lit("x^mine")) is True
    assert values.contains(RangeNot(mine), lit(1)) is None
    assert values.contains(RangeOr((mine, integer)), lit(1)) is True
    assert values.contains(RangeAnd((mine, integer)), lit("1")) is False
    assert values.contains(typed("string", pattern="(?=a)"), lit("a")) is None
    assert values.fault(lit("x^mine")) is None


def test_strings_alike():
    leaves = [
        ANY_VALUE,
        typed("string"),
        typed("int"),
        OneValue(lit("a@en")),
        typed("token"),
        OneValue(lit("a")),
    ]
    assert list(map(values.strings_alike, leaves)) == [True, True, False, False, None, None]


def test_ranks():
    def key(text):
        return values.rank_key(lit(text))

    assert key("-INF^float") < key(0) == key("-0^double") < key("0.1^float") == key("0.1^decimal") < key(1)
    assert key("2020-01-01T13:00:00+01:00^dateTime") == key("2020-01-01T12:00:00^dateTime")
    assert key("NaN^double") is key("a@en") is key("x^mine") is None


def size_of_all(*leaves):
    found = [cell for cell in values.cells(leaves, 4) if cell.inside == set(leaves)]
    assert all(cell.sure for cell in found)
    return found[0].size if found else 0


@pytest.mark.parametrize(
    ("leaves", "size"),
    [
        ([typed("byte"), typed("unsignedInt")], 128),
        ([typed("nonNegativeInteger"), typed("decimal", maxInclusive=0)], 1),
        ([typed("decimal", minExclusive=0, maxExclusive=1)], None),
        ([typed("decimal", minInclusive="1/3^rational", maxInclusive="1/3^rational")], 0),
        ([typed("float", minExclusive="0^float", maxExclusive="1.401298464324817e-45^float")], 0),
        ([typed("float", minInclusive="0^float", maxInclusive="0^float")], 2),
        ([typed("float")], 2**32 - 2**24 + 3),
        ([typed("boolean")], 2),
        ([typed("string"), typed("anyURI")], 0),
        ([typed("string", pattern="[ab]*", maxLength=3), typed("string", pattern=".*a")], 7),
        ([typed("NCName"), typed("string", pattern="[0-9].*")], 0),
        ([typed("string", maxLength=2**31)], None),
        ([typed("hexBinary", maxLength=1)], 257),
        ([typed("PlainLiteral", langRange="en"), typed("PlainLiteral", langRange="de")], 0),
        (
            [
                typed(
                    "dateTime",
                    **dict.fromkeys(("minInclusive", "maxInclusive"), "2020-01-01T00:00:00Z^dateTime"),
                )
            ],
            1681,
        ),
        ([typed("date", minInclusive="2020-01-01^date", maxInclusive="2020-01-02^date")], 2),
        ([typed("gMonth")], 12 * 1682),
        ([typed("yearMonthDuration"), typed("dayTimeDuration")], 1),
        ([typed("mine")], None),
        ([typed("mine"), OneValue(lit("x^mine"))], 1),
    ],
)
def test_sizes(leaves, size):
    assert size_of_all(*leaves) == size


def test_an_unknown_datatype_may_overlap_anything():
    mine, integer = typed("mine"), typed("integer")
    sure = {cell.inside: cell.sure for cell in values.cells([mine, integer], 0)}
    assert sure.pop(frozenset({mine, integer})) is False
    assert list(sure.values()) == [True] * 3
    with pytest.raises(RefusedError, match="cannot count"):
        values.cells([Datatype(f"e:{n}") for n in range(20)], 0)


def test_patterns_too_large_to_count_leave_cells_unsure():
    leaf = typed("string", pattern="[ab]*a[ab]{20}")
    found = {cell.inside: cell for cell in values.cells([leaf, OneValue(lit("a" * 21))], 1)}
    assert not found[frozenset({leaf})].sure
    assert found[frozenset({leaf, OneValue(lit("a" * 21))})].sure


POOL = [
    *map(lit, range(-2, 6)),
    *(lit("".join(text)) for n in range(4) for text in product("ab ", repeat=n)),
    *(lit(row[0]) for row in SAME),
    *map(
        lit, ["2020-01-02^date", "2020-01-03+14:00^date", "P2M^duration", "P40D^duration", "P1M1D^duration"]
    ),
]


def random_leaf(random):
    def some(facets, bounds):
        return {facet: random.choice(bounds) for facet in random.sample(facets, random.randrange(3))}

    order = ["minInclusive", "minExclusive", "maxInclusive", "maxExclusive"]
    numbers = [0, 1, 3, 4, "-0.5^decimal", "1/3^rational"]
    patterns = (
        {"pattern": random.choice(["a*", "[ab]{2}", "a?b?", ".*b", "ab|b a"])}
        if random.random() < 0.7
        else {}
    )
    return random.choice(
        [
            OneValue(random.choice(POOL)),
            typed(
                random.choice(["integer", "decimal", "real", "unsignedByte", "float"]), **some(order, numbers)
            ),
            typed("decimal", fractionDigits=1, **some(order, numbers)),
            typed(
                random.choice(["string", "token", "PlainLiteral"]),
                **patterns,
                **some(["length", "minLength", "maxLength"], range(4)),
            ),
            typed("date", **some(order, ["2020-01-01^date", "2020-01-02Z^date", "2020-01-03^date"])),
            typed(
                random.choice(["duration", "yearMonthDuration"]),
                **some(order, ["P1M^duration", "P0D^duration"]),
            ),
            random.choice([ANY_VALUE, typed("boolean")]),
        ]
    )


def test_cells_agree_with_membership():
    random = Random(0)
    for _ in range(150):
        leaves = [random_leaf(random) for _ in range(random.randint(1, 6))]
        found = {cell.inside: cell for cell in values.cells(leaves, 8)}

        def around(literal, leaves=leaves):
            return frozenset(leaf for leaf in leaves if values.contains(leaf, literal))

        for literal in POOL:
            cell = found[around(literal)]
            assert cell.size is None or cell.size > 8 or literal in cell.members
        for cell in found.values():
            assert cell.size != 0
            assert len(set(cell.members)) == (cell.size if cell.size and cell.size <= 8 else 0)
            assert not cell.sure or all(around(m) == cell.inside and canonical(m) == m for m in cell.members)
