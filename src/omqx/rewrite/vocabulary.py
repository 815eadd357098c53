"""The predicates of the program that stand for classes, properties and data ranges.

A user's class is `c_…`, a role `r_…` and a data property `d_…`, so no name of theirs can clash with
a keyword or with a predicate of omqx, which never starts with one letter and an underscore.
"""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Callable, Iterable
from copy import copy
from functools import lru_cache

from omqx.ir import Atom, Term
from omqx.model.concepts import Aux, Name, Role
from omqx.model.document import Signature
from omqx.model.show import SHORT
from omqx.model.terms import local_name
from omqx.normal.form import Somewhere
from omqx.normal.symbols import OWN_DATA_PREFIX, DataProperty, Own, Values
from omqx.rules.predicates import IN_RANGE, Z

_SIGNS: dict[str, str | int | None] = {
    "¬": " not ",
    "∃": " some ",
    "∀": " only ",
    "⊓": " and ",
    "⊔": " or ",
    "⊤": " thing ",
    "⊥": " nothing ",
}
_SIGNS |= {"⁻": " inv ", "≥": " min", "≤": " max"}
_PLAIN = re.compile(r"[A-Za-z0-9]+(_[A-Za-z0-9]+)*")
_LONGEST = 60


def words(text: str) -> str:
    """A few words of a concept's text, for use in a predicate."""
    found = re.findall(r"[A-Za-z0-9]+", text.translate(str.maketrans(_SIGNS)))
    return "_".join(found)[:40].rstrip("_")


def digest(text: str) -> str:
    from hashlib import sha256

    return sha256(text.encode(errors="surrogatepass")).hexdigest()[:16]


def in_range(values: Values, term: Term) -> Atom:
    return Atom(f"{IN_RANGE}_{words(SHORT.values(values.range))}_{digest(values.key)}", (term,))


def has_values(predicate: str) -> bool:
    """Whether its second argument is a literal."""
    return predicate.startswith(("d_", OWN_DATA_PREFIX))


def flag(somewhere: Somewhere) -> Atom:
    return Atom(f"somewhere{somewhere.number}")


@lru_cache(2**16)
def _own_name(number: int, meaning: str) -> str:
    return f"is_{words(meaning) or 'aux'}_{number}"


class Vocabulary:
    """Names predicates from the ontology's signature alone, so that programs and facts always match.

    A predicate keeps its local name if that is plain ASCII and unique in the ontology. Any other gets
    a digest of its IRI after two underscores, which no plain name has. `known` adds the predicates
    that only the data has.
    """

    def __init__(self, signature: Signature, known: Signature | None = None) -> None:
        self.known = known or signature
        self._names: dict[tuple[str, str], str] = {}
        kinds = {"c": signature.classes, "r": signature.roles, "d": signature.data_properties}
        for kind, iris in kinds.items():
            locals_ = {iri: local_name(iri) for iri in iris}
            uses = Counter(locals_.values())
            for iri, local in locals_.items():
                if uses[local] == 1 and len(local) <= _LONGEST and _PLAIN.fullmatch(local):
                    self._names[kind, iri] = f"{kind}_{local}"

    def extended(self, twin: Callable[[str], str], iris: Iterable[str]) -> Vocabulary:
        """Also knows, for each of `iris`, a predicate of the same kind whose IRI is given by `twin`."""
        result = copy(self)
        kinds = (self.known.classes, self.known.roles, self.known.data_properties)
        classes, roles, data = (kind | {twin(iri) for iri in kind.intersection(iris)} for kind in kinds)
        result.known = Signature(classes, roles, data)
        return result

    def _name(self, kind: str, iri: str) -> str:
        if (kind, iri) not in self._names:
            stem = "_".join(re.findall(r"[A-Za-z0-9]+", local_name(iri)))[:_LONGEST]
            self._names[kind, iri] = f"{kind}_{stem}__{digest(iri)}"
        return self._names[kind, iri]

    def concept(self, concept: Name | Aux) -> str:
        if isinstance(concept, Name):
            return self._name("c", concept.iri)
        return _own_name(concept.number, concept.meaning)

    def role(self, iri: str) -> str:
        if isinstance(iri, Own):
            return str(iri)
        return self._name("d", str(iri)) if isinstance(iri, DataProperty) else self._name("r", iri)

    def data_property(self, iri: str) -> str:
        return self._name("d", iri)

    def member(self, concept: Name | Aux, term: Term) -> Atom:
        return Atom(self.concept(concept), (term,))

    def edge(self, role: Role, subject: Term, target: Term) -> Atom:
        return Atom(self.role(role.iri), (target, subject) if role.inverse else (subject, target))

    def facts_about(self, iri: str, term: Term) -> list[Atom]:
        """The ways in which an individual can occur in a fact of the predicate."""
        atoms = [self.member(Name(iri), term)] if iri in self.known.classes else []
        if iri in self.known.roles:
            atoms += [Atom(self.role(iri), (term, Z)), Atom(self.role(iri), (Z, term))]
        if iri in self.known.data_properties:
            atoms.append(Atom(self.data_property(iri), (term, Z)))
        return atoms
