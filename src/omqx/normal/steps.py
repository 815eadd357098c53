"""From the normal form of OWL 2 to what each rewriting takes."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

from omqx.errors import RefusedError
from omqx.model.concepts import TOP, Name, Nominal
from omqx.model.query import Fresh
from omqx.normal.chains import without_chains
from omqx.normal.edges import Edges
from omqx.normal.extension import Extension
from omqx.normal.form import DataRule, Member, NormalForm, Unequal, edge, gap_at
from omqx.normal.functional import with_single_witnesses
from omqx.normal.locality import locality_module
from omqx.normal.loops import with_loop_clauses
from omqx.normal.places import with_places
from omqx.normal.relevance import relevant_part
from omqx.normal.symbols import Values, is_data

X, Y = Fresh("x"), Fresh("y")
_NOT_IN_PAPER = "outside the paper's rewriting"


def pruned(
    form: NormalForm, optimize: bool, has_facts: Callable[[Name | str], bool] | None = None
) -> NormalForm:
    """Without chains. With `optimize`, also without what cannot matter, for any data or `has_facts`."""
    if not optimize:
        return without_chains(form)
    if has_facts is None:
        return without_chains(relevant_part(form))
    form = relevant_part(locality_module(form, has_facts))
    return locality_module(without_chains(form), has_facts) if form.chains else form


def for_compact(form: NormalForm, only_data: bool = False) -> NormalForm:
    """`form` is `pruned`. See `with_places` for `only_data`."""
    form = form if only_data else with_single_witnesses(form)
    return with_loop_clauses(with_places(form, only_data), Edges(form))


def for_paper(form: NormalForm) -> NormalForm:
    """Only (N1) to (N4) and rules over the data, with a gap for all that this loses."""
    form = without_chains(form)
    edges = Edges(form)
    if not form.unique_names and (form.closed or any(isinstance(c, Nominal) for c in _concepts(form))):
        raise RefusedError(
            "the paper's rewriting needs unique names where there are nominals or closed predicates",
            hint="use --rewriting compact",
        )
    into = Extension(
        replace(form, existentials=(), universals=(), inclusions=(), at_most_axioms=(), edge_clauses=())
    )
    lost = [axiom.origin for axiom in form.at_most_axioms] + [axiom.origin for axiom in form.edge_clauses]
    for axiom in form.existentials:
        lost += [axiom.origin] * (axiom.count > 1 or is_data(axiom.role))
        if not is_data(axiom.role):
            into.add(replace(axiom, count=1))
            continue
        for up in form.universals_above(axiom.role.inverted()):
            if up.subject == TOP:
                into.add_clause([axiom.subject], [up.filler], axiom.origin)
        for down in form.universals_above(axiom.role):
            if not isinstance(down.filler, Values):
                into.add_clause([axiom.subject, down.subject], [down.filler], axiom.origin)
    for universal in form.universals:
        if is_data(universal.role):
            body = (Member(universal.subject, X), edge(universal.role, X, Y))
            into.add(DataRule(Member(universal.filler, Y), body, universal.origin))
        else:
            into.add(universal)
    for inclusion in form.inclusions:
        if is_data(inclusion.sub):
            into.add(DataRule(edge(inclusion.sup, X, Y), (edge(inclusion.sub, X, Y),), inclusion.origin))
        else:
            into.add(inclusion)
    for rule in form.rules:
        if not form.unique_names and any(isinstance(atom, Unequal) for atom in rule.body):
            del into.rules[rule]
            lost.append(rule.origin)
    loops = {name for iri, name in form.loops if name in form.concluded}
    lost += [axiom.origin for axiom in form.clauses if not loops.isdisjoint(axiom.head)]
    lost += [a.origin for axioms in (form.existentials, form.universals) for a in axioms if a.filler in loops]
    into.gaps += [gap_at(_NOT_IN_PAPER, origin) for origin in lost]
    c_concepts = form.closed or any(isinstance(concept, Nominal) for concept in form.concluded)
    for roles, to_named, gap in form.blind_spots:
        if not roles.isdisjoint(edges.at_unnamed) and (c_concepts or not to_named):
            into.gaps.append(gap)
    return replace(into.form(), blind_spots=())


def _concepts(form: NormalForm) -> list[object]:
    atoms = (atom for rule in form.rules for atom in (rule.head, *rule.body))
    return [*form.concluded, *(atom.concept for atom in atoms if isinstance(atom, Member))]
