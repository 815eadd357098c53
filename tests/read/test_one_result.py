"""One knowledge base gives one result: in every syntax, with and without declarations, however it is split
over files, and from every entry point. OMQX_SPELLINGS raises the number of knowledge bases.

An axiom is a tuple in OWL's structure, such as ("SubClassOf", "A", ("ObjectHasSelf", "r")). The writers
here share no code with the readers.
"""

import os
import re
from itertools import count
from random import Random

import clingo
import pyoxigraph
import pytest

import omqx

NS, XSD = "http://e/", "http://www.w3.org/2001/XMLSchema#"
KINDS = {"Class": "ABC", "ObjectProperty": "rs", "DataProperty": "de", "NamedIndividual": "abc"}
KIND_OF = {name: kind for kind, names in KINDS.items() for name in names} | {"T": "Datatype"}
PREFIXES = {
    "": NS,
    "xsd": XSD,
    "owl": "http://www.w3.org/2002/07/owl#",
    "rdfs": "http://www.w3.org/2000/01/rdf-schema#",
    "swrl": "http://www.w3.org/2003/11/swrl#",
}
AT_LEAST_TWO = ("DatatypeRestriction", "xsd:integer", "xsd:minInclusive", 2)
X, Y = ("Variable", "x"), ("Variable", "y")
CHARACTERISTICS = ("Functional", "InverseFunctional", "Asymmetric", "Irreflexive", "Symmetric", "Reflexive")
COUNTS = {"Min": "min", "Max": "max", "Exact": "exactly"}
QUERIES = ["q(?x) :- A(?x)", "q(?x) :- B(?x)", "q(?x, ?y) :- s(?x, ?y)", "q(?x, ?v) :- e(?x, ?v)"]


def knowledge_base(random):
    """Every name has a fact, so that its kind shows even where nothing declares it."""
    pick = random.choice

    def role():
        return pick(["r", "s", "r", ("ObjectInverseOf", "s")])

    def concept(depth=1):
        inner, number = concept(depth - 1) if depth else pick("ABC"), str(random.randint(0, 2))
        bound = pick(["Min", "Max", "Exact"]) + "Cardinality"
        values = pick(["T", AT_LEAST_TWO, ("DataOneOf", 1, 3), ("DataComplementOf", "T")])
        return pick(
            [
                *[inner] * 9,
                ("ObjectComplementOf", inner),
                (pick(["ObjectUnionOf", "ObjectIntersectionOf"]), pick("ABC"), inner),
                (pick(["ObjectSomeValuesFrom", "ObjectAllValuesFrom"]), role(), inner),
                ("Object" + bound, number, "r", *[inner] * random.randint(0, 1)),
                ("Data" + bound, number, pick("de"), *[values] * random.randint(0, 1)),
                (pick(["DataSomeValuesFrom", "DataAllValuesFrom"]), pick("de"), values),
                pick([("ObjectHasSelf", "r"), ("ObjectHasValue", "s", "a"), ("DataHasValue", "d", 2)]),
            ]
        )

    test = pick([("BuiltInAtom", "greaterThan", Y, 1), ("DataRangeAtom", "T", Y)])
    special = [
        ("DisjointClasses", "A", "C"),
        ("SubObjectPropertyOf", "r", "s"),
        ("SubObjectPropertyOf", ("ObjectPropertyChain", "r", "r"), "s"),
        ("SubDataPropertyOf", "d", "e"),
        ("DisjointObjectProperties", "r", "s"),
        ("DisjointDataProperties", "d", "e"),
        (pick(["Functional", "InverseFunctional", "Asymmetric", "Irreflexive"]) + "ObjectProperty", "r"),
        (pick(["Symmetric", "Reflexive"]) + "ObjectProperty", "s"),
        ("FunctionalDataProperty", "e"),
        ("ObjectPropertyDomain", "s", "B"),
        ("ObjectPropertyRange", "r", "A"),
        ("DataPropertyDomain", "e", "A"),
        ("HasKey", "A", "d"),
        ("DLSafeRule", [("DataPropertyAtom", "d", X, Y), test], [("ClassAtom", "B", X)]),
        (
            "DLSafeRule",
            [("ObjectPropertyAtom", "r", X, Y), ("DifferentIndividualsAtom", X, Y)],
            [("ClassAtom", "A", Y)],
        ),
    ]
    axioms = [("DatatypeDefinition", "T", AT_LEAST_TWO), *random.sample(special, 3)]
    axioms += [("SubClassOf", concept(), pick("AB")), ("SubClassOf", pick("ABC"), concept())]
    facts = [("ClassAssertion", name, pick("abc")) for name in "ABC"]
    facts += [("ObjectPropertyAssertion", name, pick("abc"), pick("abc")) for name in "rs"]
    facts += [("DataPropertyAssertion", name, pick("abc"), random.randint(1, 3)) for name in "dde"]
    return axioms, facts


def functional(axioms):
    def text(part):
        if isinstance(part, int):
            return f'"{part}"^^xsd:integer'
        if isinstance(part, str):
            return part if ":" in part or part.isdigit() else f":{part}"
        match part:
            case "DLSafeRule", body, head:
                part = ("DLSafeRule", ("Body", *body), ("Head", *head))
            case "HasKey", concept, key:
                return f"HasKey({text(concept)} () ({text(key)}))"
            case "BuiltInAtom", name, *terms:
                part = ("BuiltInAtom", f"<http://www.w3.org/2003/11/swrlb#{name}>", *terms)
        return f"{part[0]}({' '.join(map(text, part[1:]))})"

    return f"Prefix(:=<{NS}>)\nOntology(\n" + "\n".join(map(text, axioms)) + "\n)"


def owl_xml(axioms):
    def text(part):
        if isinstance(part, int):
            return f'<Literal datatypeIRI="{XSD}integer">{part}</Literal>'
        if isinstance(part, str):
            return (
                f'<{KIND_OF.get(part, "Datatype")} abbreviatedIRI="{part if ":" in part else ":" + part}"/>'
            )
        name, attributes, inner = part[0], "", part[1:]
        match part:
            case "Declaration", (_, entity):
                inner = [entity]
            case "Variable", variable:
                attributes, inner = f' IRI="{NS}{variable}"', []
            case "DLSafeRule", body, head:
                inner = [("Body", *body), ("Head", *head)]
            case "BuiltInAtom", built_in, *inner:
                attributes = f' IRI="http://www.w3.org/2003/11/swrlb#{built_in}"'
            case "DatatypeRestriction", base, _, bound:
                inner = [base, ("FacetRestriction", bound)]
            case "FacetRestriction", _:
                attributes = f' facet="{XSD}minInclusive"'
            case _ if name.endswith("Cardinality"):
                attributes, inner = f' cardinality="{part[1]}"', part[2:]
        return f"<{name}{attributes}>{''.join(map(text, inner))}</{name}>"

    start = f'<Ontology xmlns="{PREFIXES["owl"]}"><Prefix name="" IRI="{NS}"/>'
    return start + "\n".join(map(text, axioms)) + "</Ontology>"


def plain(part):
    """Without the words that say whether a property is an object or a data property."""
    return (re.sub("Object|Data(?!type|Range)", "", part[0]), *part[1:])


def spelled(part, forms):
    """A form is a template over the parts, in which {all} is a list of them all."""
    if isinstance(part, list):
        return forms["list"]([spelled(inner, forms) for inner in part])
    if not isinstance(part, tuple):
        return forms["name"](part) if part in KIND_OF else str(part)
    name, *inner = plain(part)
    if name == "Declaration":
        return forms[part[1][0]].format(forms["name"](part[1][1]))
    if name == "SubPropertyOf" and isinstance(inner[0], tuple):
        name = "Chain"
    parts = [spelled(each, forms) for each in inner]
    form = forms.get((part[0], len(parts))) or forms.get(part[0]) or forms[name]
    return form.format(*parts, "", all=forms["list"](parts))


def turtle(axioms):
    def restriction(text):
        return f"[ a owl:Restriction ; owl:onProperty {text} ]"

    def atom(kind, text):
        return f"[ a swrl:{kind}Atom ; {text} ]"

    two = "swrl:propertyPredicate {0} ; swrl:argument1 {1} ; swrl:argument2 {2}"
    forms = {
        "name": ":{}".format,
        "list": lambda parts: f"( {' '.join(parts)} )",
        **{kind: f"{{}} a owl:{kind}" for kind in ("Class", "ObjectProperty")},
        "DataProperty": "{} a owl:DatatypeProperty",
        "InverseOf": "[ owl:inverseOf {} ]",
        "ObjectComplementOf": "[ owl:complementOf {} ]",
        "DataComplementOf": "[ owl:datatypeComplementOf {} ]",
        "UnionOf": "[ owl:unionOf {all} ]",
        "IntersectionOf": "[ owl:intersectionOf {all} ]",
        "OneOf": "[ owl:oneOf {all} ]",
        "DatatypeRestriction": "[ owl:onDatatype {} ; owl:withRestrictions ( [ {} {} ] ) ]",
        "SomeValuesFrom": restriction("{} ; owl:someValuesFrom {}"),
        "AllValuesFrom": restriction("{} ; owl:allValuesFrom {}"),
        "HasValue": restriction("{} ; owl:hasValue {}"),
        "HasSelf": restriction("{} ; owl:hasSelf true"),
        "SubClassOf": "{} rdfs:subClassOf {}",
        "DisjointClasses": "{} owl:disjointWith {}",
        "SubPropertyOf": "{} rdfs:subPropertyOf {}",
        "PropertyChain": "{all}",
        "Chain": "{1} owl:propertyChainAxiom {0}",
        "DisjointProperties": "[] a owl:AllDisjointProperties ; owl:members {all}",
        **{f"{word}Property": f"{{}} a owl:{word}Property" for word in CHARACTERISTICS},
        "PropertyDomain": "{} rdfs:domain {}",
        "PropertyRange": "{} rdfs:range {}",
        "HasKey": "{} owl:hasKey ( {} )",
        "DatatypeDefinition": "{} owl:equivalentClass {}",
        "ClassAssertion": "{1} a {0}",
        "PropertyAssertion": "{1} {0} {2}",
        "DLSafeRule": ":x a swrl:Variable . :y a swrl:Variable . [] a swrl:Imp ; swrl:body {} ; swrl:head {}",
        "Variable": ":{}",
        "ClassAtom": atom("Class", "swrl:classPredicate {} ; swrl:argument1 {}"),
        "DataRangeAtom": atom("DataRange", "swrl:dataRange {} ; swrl:argument1 {}"),
        "ObjectPropertyAtom": atom("IndividualProperty", two),
        "DataPropertyAtom": atom("DatavaluedProperty", two),
        "DifferentIndividualsAtom": atom("DifferentIndividuals", "swrl:argument1 {} ; swrl:argument2 {}"),
        "BuiltInAtom": atom(
            "Builtin", "swrl:builtin <http://www.w3.org/2003/11/swrlb#{}> ; swrl:arguments ({} {})"
        ),
    }
    for sort, on in (("Object", "onClass"), ("Data", "onDataRange")):
        for bound, word in (("Min", "min{}C"), ("Max", "max{}C"), ("Exact", "{}C")):
            bare, qualified = (
                re.sub("^.", lambda c: c[0].lower(), word.format(q)) for q in ("", "Qualified")
            )
            forms[f"{sort}{bound}Cardinality", 2] = restriction(f"{{1}} ; owl:{bare}ardinality {{0}}")
            forms[f"{sort}{bound}Cardinality", 3] = restriction(
                f"{{1}} ; owl:{qualified}ardinality {{0}} ; owl:{on} {{2}}"
            )
    prologue = "".join(f"@prefix {prefix}: <{iri}> .\n" for prefix, iri in PREFIXES.items())
    return prologue + "".join(f"{spelled(axiom, forms)} .\n" for axiom in axioms)


def from_turtle(extension):
    def write(axioms):
        rdf_format = pyoxigraph.RdfFormat.from_extension(extension)
        graph = pyoxigraph.NamedNode(NS + "g") if extension in ("trig", "nq") else None
        labels, numbers = {}, count()

        def steady(node):
            is_blank = isinstance(node, pyoxigraph.BlankNode)
            return labels.setdefault(node, pyoxigraph.BlankNode(f"b{next(numbers)}")) if is_blank else node

        triples = pyoxigraph.parse(turtle(axioms), pyoxigraph.RdfFormat.TURTLE)
        quads = [pyoxigraph.Quad(steady(t.subject), t.predicate, steady(t.object), graph) for t in triples]
        return pyoxigraph.serialize(quads, format=rdf_format)

    return write


INFIX = {
    "name": str,
    "list": ", ".join,
    "ComplementOf": "(not {})",
    "UnionOf": "({} or {})",
    "IntersectionOf": "({} and {})",
    "OneOf": "{{{all}}}",
    "InverseOf": "inverse({})",
    "DatatypeRestriction": "{0}[>= {2}]",
    "PropertyChain": "{} o {}",
    "Variable": "?{}",
    "ClassAtom": "{}({})",
    "PropertyAtom": "{}({}, {})",
}


def manchester(axioms):
    """A frame declares its subject, so an axiom on a property declares that."""
    forms = INFIX | {
        **{kind: f"{kind}: {{}}" for kind in KINDS},
        "SomeValuesFrom": "({} some {})",
        "AllValuesFrom": "({} only {})",
        "HasValue": "({} value {})",
        "HasSelf": "({} Self)",
        **{f"{bound}Cardinality": f"({{1}} {word} {{0}} {{2}})" for bound, word in COUNTS.items()},
        "SubClassOf": "Class: {} SubClassOf: {}",
        "DisjointClasses": "DisjointClasses: {all}",
        "DisjointProperties": "DisjointProperties: {all}",
        "HasKey": "Class: {} HasKey: {}",
        "DatatypeDefinition": "Datatype: {} EquivalentTo: {}",
        "Chain": "ObjectProperty: {1} SubPropertyChain: {0}",
        "SubPropertyOf": "ObjectProperty: {} SubPropertyOf: {}",
        "SubDataPropertyOf": "DataProperty: {} SubPropertyOf: {}",
        "ClassAssertion": "Individual: {1} Types: {0}",
        "PropertyAssertion": "Individual: {1} Facts: {0} {2}",
        "DLSafeRule": "Rule: {} -> {}",
        "DataRangeAtom": "{}({})",
        "BuiltInAtom": "{}({}, {})",
        "DifferentIndividualsAtom": "DifferentFrom({}, {})",
    }
    for kind in ("ObjectProperty", "DataProperty"):
        forms |= {kind + end: f"{kind}: {{}} {end}: {{}}" for end in ("Domain", "Range")}
        forms |= {word + kind: f"{kind}: {{}} Characteristics: {word}" for word in CHARACTERISTICS}
    return f"Prefix: : <{NS}>\nOntology:\n" + "\n".join(spelled(axiom, forms) for axiom in axioms)


def omq(axioms):
    forms = INFIX | {
        "Class": "class {}",
        "ObjectProperty": "role {}",
        "DataProperty": "data {}",
        "SomeValuesFrom": "∃{}.{}",
        "AllValuesFrom": "∀{}.{}",
        "HasValue": "∃{}.{{{}}}",
        "HasSelf": "∃{}.Self",
        **{f"{bound}Cardinality": f"({word} {{0}} {{1}}.{{2}})" for bound, word in COUNTS.items()},
        **dict.fromkeys(("SubClassOf", "SubPropertyOf", "Chain"), "{} ⊑ {}"),
        **dict.fromkeys(("DisjointClasses", "DisjointProperties"), "disjoint {all}"),
        **{
            f"{word}Property": word.lower().replace("ef", "e-f", word[:2] == "In") + " {}"
            for word in CHARACTERISTICS
        },
        "PropertyDomain": "∃{}.⊤ ⊑ {}",
        "PropertyRange": "⊤ ⊑ ∀{}.{}",
        "HasKey": "key {1} for {0}",
        "DatatypeDefinition": "datatype {} = {}",
        "ClassAssertion": "{}({})",
        "PropertyAssertion": "{}({}, {})",
        "DLSafeRule": "rule {1} :- {0}",
        "DataRangeAtom": "{1} in {0}",
        "BuiltInAtom": "{1} > {2}",
        "DifferentIndividualsAtom": "{} ≠ {}",
    }
    return f"omq 2\nprefix : <{NS}>\n" + "\n".join(spelled(a, forms) for a in axioms).replace(".)", ")")


WRITERS = {"ofn": functional, "owx": owl_xml, "omn": manchester, "ttl": turtle, "omq": omq}
WRITERS |= {extension: from_turtle(extension) for extension in ("nt", "rdf", "jsonld", "trig", "nq")}


def spread(statements, stem, syntaxes, random, write):
    random.shuffle(statements)
    parts = [statements[start :: len(syntaxes)] for start in range(len(syntaxes))]
    files = [
        (f"{stem}{n}.{syntax}", WRITERS[syntax](parts[n])) for n, syntax in enumerate(syntaxes) if parts[n]
    ]
    return [write(*file) for file in files]


def solved(text):
    control, last = clingo.Control(["--enum-mode=cautious", "--warn=none", "0"]), None
    control.add("base", [], text)
    control.ground([("base", [])])
    with control.solve(yield_=True) as models:
        for model in models:
            last = [atom.arguments for atom in model.symbols(shown=True) if atom.name == "answer"]
    lexical = re.compile(r"^'(.*)'.*$")
    return last and sorted(tuple(lexical.sub(r"\1", cell.string) for cell in row) for row in last)


def possible(*files, **options):
    try:
        return omqx.answer(*files, possible=True, **options).answers
    except omqx.RefusedError:
        return "refused"


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize("seed", range(int(os.environ.get("OMQX_SPELLINGS", "20"))))
def test_one_knowledge_base_gives_one_result(seed, write):
    random = Random(seed)
    declarations = [("Declaration", (kind, name)) for name, kind in KIND_OF.items() if name in "ABCrsde"]
    reference = None
    while reference is None or not (reference.consistent or seed % 7 == 6):  # Few are left inconsistent.
        axioms, facts = knowledge_base(random)
        closed = random.choice([[], ["C"], ["d"], ["r"]])
        asked = {"query": random.choice(QUERIES), "closed": closed}
        whole = write("whole.ofn", functional(declarations + axioms + facts))
        reference = omqx.answer(whole, **asked)
    expected = reference.answers if reference.consistent else None
    syntaxes = list(WRITERS)
    own = syntaxes[seed % len(syntaxes)]

    for turn, chosen in enumerate(([own], random.sample(syntaxes, 3))):
        declared = bool((turn + seed // len(syntaxes)) % 2)
        kept = random.randint(0, 3)
        random.shuffle(facts)
        ontology = spread(axioms + facts[:kept] + declarations * declared, f"o{turn}", chosen, random, write)
        data = spread(facts[kept:], f"d{turn}", random.sample(syntaxes, 2), random, write)
        result = omqx.answer(ontology, data=data, **asked)
        assert (result.answers, result.consistent) == (reference.answers, reference.consistent)
        assert result.complete == reference.complete
        assert omqx.check(ontology, data=data, closed=closed).consistent == reference.consistent
        assert possible(ontology, data=data, **asked) == possible(whole, **asked)
        row = (expected or [None])[0]
        if expected != []:
            explanation = omqx.explain(ontology, data=data, **asked, answer=row and as_typed(row))
            assert explanation.verdict == ("answer" if row else "inconsistent")
        check_translation(ontology, data, asked, expected, reference.complete, declared)


def as_typed(row):
    return [f"<{cell}>" if cell.startswith(NS) else cell for cell in row]


def check_translation(ontology, data, asked, expected, complete, declared):
    """Without declarations, the ontology may lack a name or suggest the wrong kind, and omqx says so."""
    try:
        translation = omqx.translate(ontology, **asked)
    except omqx.InputError as error:
        assert not declared and re.search("unknown|is used here as", error.message)
        translation = omqx.translate(ontology, data=data, **asked)
        assert not translation.complete or solved(translation.program) == expected
        return
    result = translation.answer(data)
    assert ((result.answers if result.consistent else None), result.complete) == (expected, complete)
    try:
        text = translation.program + omqx.facts(ontology, data=data)
    except omqx.RefusedError as error:
        assert not declared and "another kind of name" in error.message
        return
    found = solved(text)
    assert found == expected if translation.complete else expected is None or set(found) <= set(expected)
