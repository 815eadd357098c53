"""Mutated input gives a result or an OmqxError, and nothing else. OMQX_FUZZ raises the number of rounds."""

import os
import re
from pathlib import Path
from random import Random

import pytest

import omqx
from omqx.read.inputs import load

HERE = Path(__file__).parent
ROUNDS = int(os.environ.get("OMQX_FUZZ", "150"))
JUNK = [
    *"(){}[]<>\"'\\.,;:?^|*#%@=!&-_\n\t\0é⊑∃¬",
    "_:b",
    "?x",
    "^^",
    "1e9",
    ":-",
    "a",
    "not",
    "\\uD800",
    "owl:Thing",
    "",
]
OMQ = "".join(
    path.read_text("utf-8")
    for path in sorted((HERE.parents[1] / "conformance/cases/data").glob("[bls]*.omq"))
)
SEEDS = {
    **{path.name: path.read_text("utf-8") for path in (HERE / "samples").iterdir()},
    "o.omq": re.sub(r"(?m)^q\(.*\n", "", OMQ)
    + "A ≡ ∃r⁻.(B ⊔ {a}) ⊓ ∀r.¬C\ntransitive r\nrule B(?x) :- r(?x, ?y)\nq(?x) :- A(?x)",
    "new.omq": "omq 2\ndatatype T = xsd:int[≥ 1, < 9] ⊔ {1.5}\nA ⊑ ≥2 r⁻.B ⊓ =1 d.T ⊓ ∃s.Self\nr ∘ s ⊑ t\n"
    "functional d, r\nkey d, r for A\ndisjoint r, s\n"
    "rule B(?x) :- d(?x, ?v), ?v < 3, ?v in T, ?x ≠ a, (¬A)(?x)",
    "r.csv": 'subject,object\n"a",b\n<e:c>,:d\n_:x,e\n',
    "facts.lp": 'a(x). r(x,"y"). %* c *% named("z"). c_A("\'v\'").',
    "q.rq": "PREFIX e: <e:> SELECT ?x WHERE "
    '{ { ?x a :A ; (:r|^:r)*/:r [ a :A ] ; :d "v"@en, 1.5 } UNION { ?x :r _:b } }',
    "q.txt": 'q(?x) :- A(?x), r⁻(?x, ?y), d(?y, "1"^^xsd:int).\nq(?x) :- (r/r)+(?x, a)',
}


def mutated(text, random):
    pieces = re.findall(r"\w+|\s+|.", text)
    for _ in range(random.randint(1, 3)):
        at = random.randrange(len(pieces))
        pieces[at : at + random.choice((0, 1, 1, 4))] = [random.choice(random.choice((JUNK, pieces)))]
    return "".join(pieces)


@pytest.mark.parametrize("name", sorted(SEEDS))
def test_mutations_give_only_clean_errors(write, name):
    random, base = Random(name), write("base.omq", "A ⊑ ∃r.A\ndata d")
    errors = 0
    for _ in range(ROUNDS):
        path = write(name, mutated(SEEDS[name], random))
        try:
            if name.startswith("q."):
                omqx.translate(base, query=path)
            elif name.endswith((".csv", ".lp")):
                omqx.check(base, data=path)
            else:
                load([path])
        except (omqx.InputError, omqx.RefusedError) as error:
            assert error.position, path.read_text("utf-8")
            errors += 1
    assert 0 < errors < ROUNDS
