"""Drops the half of a definition A ≡ C that nothing asks for.

C ⊑ A only makes A larger. Suppose that A is open, is not in C, and is a condition of nothing else: of no
rule, no query, and no axiom but A ⊑ D for C itself or a conjunct D of it. Then a model of the rest becomes a
model of the whole, with the same answers, when A is enlarged to C. Real ontologies have many such classes,
and recognising them is most of the work.
"""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Container, Iterable

from omqx.normal.nnf import Nnf, atoms_in, junction, negated

NnfInclusion = tuple[Nnf, Nnf]


def needless(
    inclusions: Iterable[NnfInclusion], asserted: Iterable[Nnf], pinned: Container[str]
) -> set[NnfInclusion]:
    """`asserted` hold of some individuals. The class names `pinned` are closed, or are asked for."""
    conditions = {pair: _conditions(junction("or", (negated(pair[0]), pair[1]))) for pair in inclusions}
    uses = Counter(name for names in (*conditions.values(), *map(_conditions, asserted)) for name in names)
    implied: defaultdict[Nnf, list[Nnf]] = defaultdict(list)
    for sub, sup in conditions:
        if sub.kind == "name" and not sub.flipped and sub.name not in pinned:
            implied[sub].append(sup)
    # For each defined name: its definition, and how many of its uses that accounts for.
    defined: dict[str, tuple[NnfInclusion, int]] = {}
    for name, sups in implied.items():
        for concept in sorted(sup for sup in sups if sup.parts and (sup, name) in conditions):
            if all(atom.name != name.name for atom in atoms_in(concept)):
                own = {concept, *(concept.parts if concept.kind == "and" else ())}
                defined[name.name] = ((concept, name), len(own.intersection(sups)))
    dropped: set[NnfInclusion] = set()
    for iri in (queue := list(defined)):
        if iri in defined and uses[iri] == defined[iri][1]:
            pair, _ = defined.pop(iri)
            dropped.add(pair)
            uses.subtract(conditions[pair])
            queue += conditions[pair]
    return dropped


def _conditions(concept: Nnf) -> set[str]:
    return {atom.name for atom in atoms_in(concept) if atom.kind == "name" and atom.flipped}
