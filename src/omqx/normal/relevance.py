"""Drops the axioms that cannot matter to the query, whatever the data."""

from __future__ import annotations

from collections import defaultdict
from dataclasses import replace

from omqx.model.concepts import BOTTOM, Role
from omqx.normal.form import AtMost, Basic, Clause, Exists, Forall, Member, NormalForm
from omqx.normal.symbols import Values


def relevant_part(form: NormalForm) -> NormalForm:
    """A name is relevant if it can help to derive an answer or a contradiction.

    All the others can be made true everywhere, which satisfies each axiom that concludes one. A role is
    looked at if a relevant axiom has it as a condition. Edges of the others can be added at will.
    """
    concluding: defaultdict[Basic, list[Clause | Forall | AtMost]] = defaultdict(list)
    for clause in form.clauses:
        for head in clause.head or (BOTTOM,):
            concluding[head].append(clause)
    for universal in form.universals:
        concluding[BOTTOM if isinstance(universal.filler, Values) else universal.filler].append(universal)
    for at_most in form.at_most_axioms:
        concluding[at_most.otherwise].append(at_most)
    queue: list[Basic] = [BOTTOM, *(flag.concept for flag in form.flags)]
    queue += filter(form.is_c_concept, form.concepts)
    queue += [atom.concept for rule in form.rules for atom in rule.body if isinstance(atom, Member)]
    queue += [concept for clause in form.edge_clauses for concept in clause.near + clause.far]
    relevant: set[Basic] = set()
    looked_at = {*form.queried_roles, *(role.iri for clause in form.edge_clauses for role in clause.roles)}

    def is_looked_at(role: Role) -> bool:
        return any(sup.iri in looked_at or form.is_closed_role(sup.iri) for sup in form.roles.above(role))

    def matters(axiom: Exists) -> bool:
        """Otherwise an element can be its own witness."""
        unsure = axiom.count > 1 or isinstance(axiom.filler, Values)
        return unsure or axiom.filler in relevant or is_looked_at(axiom.role)

    existentials, chains = list(form.existentials), list(form.chains)
    size = -1
    while size < (size := len(relevant) + len(looked_at)) or queue:
        while queue:
            concept = queue.pop()
            if concept in relevant:
                continue
            relevant.add(concept)
            for axiom in concluding.get(concept, ()):
                if not isinstance(axiom, Clause):
                    queue += [axiom.subject, axiom.filler] if isinstance(axiom, AtMost) else [axiom.subject]
                    looked_at.add(axiom.role.iri)
                elif len(axiom.head) < 2 or relevant.issuperset(axiom.head):
                    queue += axiom.body
        looked_at.update([step.iri for chain in chains if is_looked_at(chain.sup) for step in chain.steps])
        chains = [
            chain
            for chain in chains
            if not is_looked_at(chain.sup) or not looked_at.issuperset(s.iri for s in chain.steps)
        ]
        verdicts = [(axiom, matters(axiom)) for axiom in existentials]
        queue += [axiom.subject for axiom, verdict in verdicts if verdict]
        existentials = [axiom for axiom, verdict in verdicts if not verdict]
    dropped = {*existentials, *chains}
    return replace(
        form,
        clauses=tuple(clause for clause in form.clauses if relevant.issuperset(clause.head)),
        universals=tuple(a for a in form.universals if a.filler in relevant or isinstance(a.filler, Values)),
        existentials=tuple(axiom for axiom in form.existentials if axiom not in dropped),
        at_most_axioms=tuple(at_most for at_most in form.at_most_axioms if at_most.otherwise in relevant),
        chains=tuple(chain for chain in form.chains if chain not in dropped),
    )
