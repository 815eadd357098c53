"""Concept inclusions to (N1), (N2), (N3) and at-most restrictions, by polarity and with absorption.

An inclusion is read as a disjunction that every element satisfies. A complex disjunct D is replaced
by a new name in one of two ways:

    implying(D)    = P  with  P ⊑ D;   P goes in the head
    implied_by(¬D) = N  with  ¬D ⊑ N;  N goes in the body

The second keeps Horn axioms Horn: ∃r.C ⊓ A ⊑ B becomes C ⊑ ∀r⁻.N and N ⊓ A ⊑ B.
An axiom that is in normal form already gets no new name.
"""

from __future__ import annotations

from itertools import filterfalse

from omqx.ir import Origin
from omqx.model.concepts import BOTTOM, TOP, Aux, Name, Nominal
from omqx.model.show import SHORT
from omqx.normal.extension import Extension, shown
from omqx.normal.form import AtMost, Basic, Exists, Forall, NormalForm
from omqx.normal.nnf import ATOMS, FALSE, TRUE, Nnf, concept_of, junction, negated, nnf, values_of

# With more parts than this, distributing a disjunction over a conjunction could square its size.
_WIDE = 400
# Grounders take time cubic in the length of a recursive rule.
_LONGEST_BODY = 16


class Clausifier(Extension):
    def __init__(self, base: NormalForm) -> None:
        super().__init__(base)
        self._implying: dict[Nnf, Aux] = {}
        self._implied: dict[Nnf, Aux] = {}

    def implying(self, concept: Nnf, origin: Origin) -> Basic:
        """A basic concept that is included in `concept`, and may be all of it."""
        if (basic := self._basic(concept)) is not None:
            return basic
        if concept not in self._implying:
            name = self._implying[concept] = self.fresh(SHORT.concept(concept_of(concept)))
            self.assert_everywhere(junction("or", [negated(nnf(name)), concept]), origin)
        return self._implying[concept]

    def implied_by(self, concept: Nnf, origin: Origin) -> Basic:
        """A basic concept that includes `concept`, and may be no more."""
        if (basic := self._basic(concept)) is not None:
            return basic
        if concept not in self._implied:
            name = self._implied[concept] = self.fresh(SHORT.concept(concept_of(concept)))
            self.assert_everywhere(junction("or", [negated(concept), nnf(name)]), origin)
        return self._implied[concept]

    def assert_everywhere(self, concept: Nnf, origin: Origin) -> None:
        """Adds ⊤ ⊑ concept."""
        disjuncts = concept.parts if concept.kind == "or" else (concept,)
        conjunctions = [part for part in disjuncts if part.kind == "and"]
        if len(conjunctions) == 1 and (len(disjuncts) - 2) * len(conjunctions[0].parts) < _WIDE:
            rest = [part for part in disjuncts if part.kind != "and"]
            for conjunct in conjunctions[0].parts:
                self.assert_everywhere(junction("or", [*rest, conjunct]), origin)
        elif not (self._as_limit(disjuncts, origin) or self._as_restriction(disjuncts, origin)):
            self._as_clause(disjuncts, origin)

    def _as_limit(self, disjuncts: tuple[Nnf, ...], origin: Origin) -> bool:
        """conditions ⊑ ≤n r.C ⊔ conclusions"""
        at_most = next((part for part in disjuncts if part.kind == "all" and part.least > 1), None)
        if at_most is None:
            return False
        rest = [part for part in disjuncts if part != at_most]
        subject = self.implied_by(negated(junction("or", filter(_is_horn_condition, rest))), origin)
        otherwise = self.implying(junction("or", filterfalse(_is_horn_condition, rest)), origin)
        filler = self.implied_by(negated(at_most.parts[0]), origin)
        self.add(AtMost(subject, at_most.least - 1, at_most.role, filler, otherwise, origin))
        return True

    def _as_restriction(self, disjuncts: tuple[Nnf, ...], origin: Origin) -> bool:
        conditions = [part for part in disjuncts if _is_horn_condition(part)]
        conclusions = [part for part in disjuncts if not _is_horn_condition(part)]
        if not conclusions and len(conditions) <= 2 and conditions and conditions[0].kind == "all":
            conclusions = [conditions.pop(0)]  # A ⊑ ∀r.⊥, or A ⊑ ∀r.¬B
        if len(conclusions) == 1 and conclusions[0].kind in ("some", "all"):
            #   conditions ⊑ ∃r.C   or   conditions ⊑ ∀r.C
            restriction = conclusions[0]
            subject = self.implied_by(negated(junction("or", conditions)), origin)
            filler = self.implying(restriction.parts[0], origin)
            if restriction.kind == "some":
                self.add(Exists(subject, restriction.role, filler, origin, restriction.least))
            else:
                self.add(Forall(subject, restriction.role, filler, origin))
            return True
        guards = conditions or [part for part in disjuncts if _is_guard(part)]
        if len(guards) == 1 and guards[0].kind == "all":
            #   ∃r.C ⊑ D   becomes   C ⊑ ∀r⁻.D
            guard = guards[0]
            subject = self.implied_by(negated(guard.parts[0]), origin)
            filler = self.implying(junction("or", (part for part in disjuncts if part != guard)), origin)
            self.add(Forall(subject, guard.role.inverted(), filler, origin))
            return True
        return False

    def _as_clause(self, disjuncts: tuple[Nnf, ...], origin: Origin) -> None:
        conditions = [part for part in disjuncts if _is_horn_condition(part)]
        conditions = conditions or [part for part in disjuncts if _is_guard(part)][:1]
        body = [self.implied_by(negated(part), origin) for part in conditions]
        moved = set(conditions)
        head = [self.implying(part, origin) for part in disjuncts if part not in moved]
        never = self.base.unique_names and sum(isinstance(concept, Nominal) for concept in body) > 1
        if not never:
            self.add_clause(self._narrowed(body, origin), head, origin)

    def _narrowed(self, body: list[Basic], origin: Origin) -> list[Basic]:
        while len(body) > _LONGEST_BODY:
            parts = [body[start : start + _LONGEST_BODY] for start in range(0, len(body), _LONGEST_BODY)]
            body = [self.fresh(" ⊓ ".join(map(shown, part))) for part in parts]
            for part, name in zip(parts, body, strict=True):
                self.add_clause(part, [name], origin)
        return body

    def _basic(self, concept: Nnf) -> Basic | None:
        if concept in (TRUE, FALSE):
            return TOP if concept == TRUE else BOTTOM
        if concept.kind == "values":
            return values_of(concept)
        if concept.kind not in ATOMS or concept.flipped:
            return None
        if concept.kind == "self":
            return self.loop(concept.role)
        if concept.kind == "aux":
            return concept.atom
        return Name(concept.name) if concept.kind == "name" else Nominal(concept.name)


def _is_horn_condition(disjunct: Nnf) -> bool:
    """Whether its negation is built from names by ⊓, ⊔, ∃ and ≥ alone, so Horn rules can recognise it."""
    if disjunct.kind in ATOMS:
        return disjunct.flipped or disjunct.kind == "values"
    return disjunct.kind != "some" and all(map(_is_horn_condition, disjunct.parts))


def _is_guard(disjunct: Nnf) -> bool:
    """Whether its negation needs some name to hold, so that moving it to the body avoids ⊤ ⊑ … ⊔ …."""
    if disjunct.kind == "or":
        return any(map(_is_guard, disjunct.parts))
    if disjunct.kind in ATOMS:
        return disjunct.flipped or disjunct.kind == "values"
    return disjunct.kind != "some" and all(map(_is_guard, disjunct.parts))
