"""Gives all existential axioms on one functional role a single witness.

    A ⊑ ∃r.B      becomes      A ⊑ H      H ⊑ ∃r.⊤      A ⊑ ∀r.B

Real ontologies have hundreds of them on one role, and each pair could otherwise have to share its witness.
"""

from __future__ import annotations

from collections import defaultdict

from omqx.model.concepts import BOTTOM, TOP, Role
from omqx.model.show import SHORT
from omqx.normal.extension import Extension, shown
from omqx.normal.form import Basic, Exists, Forall, NormalForm


def with_single_witnesses(form: NormalForm) -> NormalForm:
    functional = {
        at_most.role
        for at_most in form.at_most_axioms
        if (at_most.subject, at_most.most, at_most.filler, at_most.otherwise) == (TOP, 1, TOP, BOTTOM)
    }
    groups: defaultdict[Role, defaultdict[Basic, list[Exists]]] = defaultdict(lambda: defaultdict(list))
    for axiom in form.open_existentials if functional else ():
        if axiom.count == 1 and not functional.isdisjoint(form.roles.above(axiom.role)):
            groups[axiom.role][axiom.filler].append(axiom)
    groups_of_several = {role: parts for role, parts in groups.items() if sum(map(len, parts.values())) > 1}
    if not groups_of_several:
        return form
    into = Extension(form)
    for role, by_filler in groups_of_several.items():
        has_one = into.fresh(f"∃{SHORT.path(role)}.⊤")
        for filler, axioms in by_filler.items():
            subject, origin = axioms[0].subject, axioms[0].origin
            if len(axioms) > 1:
                subject = into.fresh(f"∃{SHORT.path(role)}.{shown(filler)}")
            for axiom in axioms:
                del into.existentials[axiom]
                into.add_clause([axiom.subject], [subject], axiom.origin)
            into.add_clause([subject], [has_one], origin)
            into.add(Exists(has_one, role, TOP, origin))
            if filler != TOP:
                into.add(Forall(subject, role, filler, origin))
    return into.form()
