"""The predicates of the program.

A user's class is `c_…`, a role `r_…` and a data property `d_…`, so no name of theirs can clash with
a keyword or with a predicate of omqx, which never starts with one letter and an underscore.
"""

from __future__ import annotations

import re
from collections import Counter

from omqx.ir import Atom, Term
from omqx.model.concepts import Name, Role
from omqx.model.document import Signature
from omqx.model.terms import Var, local_name
from omqx.normal.form import Aux, Somewhere

X, Y, Z = Var("X"), Var("Y"), Var("Z")

_PLAIN = re.compile(r"[A-Za-z0-9]+(_[A-Za-z0-9]+)*")
_LONGEST = 60


def element(term: Term) -> Atom:
    """The term is an individual or stands for a blank node: the paper's `ind`."""
    return Atom("ind", (term,))


def flag(somewhere: Somewhere) -> Atom:
    return Atom(f"somewhere{somewhere.number}")


class Vocabulary:
    """Names predicates from the ontology's signature alone, so that programs and facts always match.

    A predicate keeps its local name if that is plain ASCII and unique in the ontology. Any other gets
    a digest of its IRI after two underscores, which no plain name has.
    """

    def __init__(self, signature: Signature) -> None:
        self._names: dict[tuple[str, str], str] = {}
        kinds = {"c": signature.classes, "r": signature.roles, "d": signature.data_properties}
        for kind, iris in kinds.items():
            locals_ = {iri: local_name(iri) for iri in iris}
            uses = Counter(locals_.values())
            for iri, local in locals_.items():
                if uses[local] == 1 and len(local) <= _LONGEST and _PLAIN.fullmatch(local):
                    self._names[kind, iri] = f"{kind}_{local}"

    def _name(self, kind: str, iri: str) -> str:
        if (kind, iri) not in self._names:
            from hashlib import sha256

            stem = "_".join(re.findall(r"[A-Za-z0-9]+", local_name(iri)))[:_LONGEST]
            digest = sha256(iri.encode(errors="surrogatepass")).hexdigest()[:16]
            self._names[kind, iri] = f"{kind}_{stem}__{digest}"
        return self._names[kind, iri]

    def concept(self, concept: Name | Aux) -> str:
        return self._name("c", concept.iri) if isinstance(concept, Name) else f"aux{concept.number}"

    def role(self, iri: str) -> str:
        return self._name("r", iri)

    def data_property(self, iri: str) -> str:
        return self._name("d", iri)

    def member(self, concept: Name | Aux, term: Term) -> Atom:
        return Atom(self.concept(concept), (term,))

    def edge(self, role: Role, subject: Term, target: Term) -> Atom:
        return Atom(self.role(role.iri), (target, subject) if role.inverse else (subject, target))
