"""Removes chains and transitivity, keeping all that they imply about concepts and about individuals."""

from __future__ import annotations

from dataclasses import replace
from itertools import pairwise

from omqx.model.concepts import TOP, Role
from omqx.model.query import Fresh
from omqx.model.show import SHORT
from omqx.normal.anonymous_paths import add_anonymous_paths, add_transitive_paths
from omqx.normal.automata import Automata, Chains
from omqx.normal.edges import Edges
from omqx.normal.extension import Extension
from omqx.normal.form import (
    Basic,
    BlindSpot,
    DataRule,
    Forall,
    Member,
    NormalForm,
    RoleChain,
    both_ways,
    edge,
    gap_at,
)


def without_chains(form: NormalForm) -> NormalForm:
    if not form.chains:
        return form
    chains, into, edges = Chains(form), Extension(form), Edges(form)
    automata = Automata(chains, into)
    ranges = _Ranges(form)
    for axiom in form.universals:
        if not (
            axiom.subject == TOP and all(ranges.has(c.steps[-1], axiom) for c in chains.below(axiom.role))
        ):
            automata.carry(axiom)
    spelled = dict(automata.cut)
    for chain in automata.cut:
        gap = gap_at("chains that are not regular, or too many to follow", chain.origin)
        into.blind_spots.append(BlindSpot(both_ways(chain.steps), False, gap))

    # Where more than a ∀-axiom looks at a role, individuals need its edges themselves.
    counted = {at_most.role.iri for at_most in form.at_most_axioms}
    counted.update(role.iri for clause in form.edge_clauses for role in clause.roles)
    asked = {(rule.head.concept, len(rule.body)) for rule in form.rules if isinstance(rule.head, Member)}
    counted.update(iri for iri, name in form.loops if (name, 1) in asked)
    implied = dict.fromkeys(sup.iri for chain in form.chains for sup in form.roles.above(chain.sup))
    for role in map(Role, implied):
        needed, alphabet = chains.needed(role), both_ways(chains.alphabet(role))
        if form.is_closed_role(role.iri) or role.iri in counted:
            what = "closed" if form.is_closed_role(role.iri) else "counted, disjoint or Self"
            gap = gap_at(f"a chain implies {SHORT.path(role)}, which is {what}", needed[0].origin)
            into.blind_spots.append(BlindSpot(alphabet, False, gap))
        elif role.iri not in form.queried_roles:
            continue
        elif alphabet.isdisjoint(edges.at_unnamed):
            pass
        elif all(map(chains.is_transitivity, needed)) and _is_plain(form, edges, alphabet):
            add_transitive_paths(needed, automata, into)
        elif add_anonymous_paths(role, chains, edges, into):
            continue
        spelled.update(dict.fromkeys(needed))
    told = set(form.chains)
    for chain in spelled:
        into.add(_rule(chain if chain in told else chain.mirrored()))
    return replace(into.form(), chains=())


class _Ranges:
    """A range of a role needs no automaton if the last step of each chain has that range too."""

    def __init__(self, form: NormalForm) -> None:
        self._form = form
        self._above: dict[Basic, list[Basic]] = {}
        for clause in form.clauses:
            if len(clause.body) == len(clause.head) == 1:
                self._above.setdefault(clause.body[0], []).append(clause.head[0])

    def has(self, step: Role, axiom: Forall) -> bool:
        found = dict.fromkeys(a.filler for a in self._form.universals_above(step) if a.subject == TOP)
        for concept in (queue := list(found)):
            queue += [sup for sup in self._above.get(concept, ()) if sup not in found]
            found.update(dict.fromkeys(self._above.get(concept, ())))
        return axiom.filler in found


def _is_plain(form: NormalForm, edges: Edges, alphabet: frozenset[Role]) -> bool:
    """Whether no ≤n and no Self has a say in the edges of these roles at unnamed elements."""
    touching = (a.role for a in form.open_existentials if not alphabet.isdisjoint(edges.roles(a.role)))
    return alphabet.isdisjoint(edges.loops) and not any(map(edges.is_mixed, touching))


def _rule(chain: RoleChain) -> DataRule:
    stops = [Fresh(f"stop{number}") for number in range(len(chain.steps) + 1)]
    body = (edge(step, *ends) for step, ends in zip(chain.steps, pairwise(stops), strict=True))
    return DataRule(edge(chain.sup, stops[0], stops[-1]), tuple(body), chain.origin)
