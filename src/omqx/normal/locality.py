"""The ⊥-locality module for the names that have facts: drops the axioms that this data cannot make apply.

A name can be filled if it has facts, or if an axiom concludes it from names that can. Emptying all other
names in a model of the axioms that are left satisfies those that were dropped, and adds no answer.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Iterator
from dataclasses import replace
from typing import Any

from omqx.model.concepts import BOTTOM, Aux, Name
from omqx.normal.form import Condition, Edge, Member, NormalForm, Somewhere

_PARTS = (
    "clauses",
    "existentials",
    "universals",
    "inclusions",
    "at_most_axioms",
    "chains",
    "edge_clauses",
    "flags",
    "rules",
)


def locality_module(form: NormalForm, has_facts: Callable[[Name | str], bool]) -> NormalForm:
    """`has_facts` is asked of class names, and of the IRIs of roles."""
    waiting: defaultdict[Hashable, list[int]] = defaultdict(list)
    axioms = list(_dependencies(form))
    missing = []
    for number, (_, conditions, _) in enumerate(axioms):
        needed = {
            name for name in conditions if name == BOTTOM or isinstance(name, Name | Aux | str | Somewhere)
        }
        missing.append(len(needed))
        for name in needed:
            waiting[name].append(number)
    queue = [name for name in waiting if isinstance(name, Name | str) and has_facts(name)]

    def fire(number: int) -> None:
        for name in axioms[number][2]:
            closed = form.is_closed_role(name) if isinstance(name, str) else form.is_closed(name)
            if not closed and name != BOTTOM:
                queue.append(name)

    for number in (number for number, count in enumerate(missing) if not count):
        fire(number)
    for name in queue:
        for number in waiting.pop(name, ()):
            missing[number] -= 1
            if not missing[number]:
                fire(number)
    kept = {id(axiom) for (axiom, _, _), count in zip(axioms, missing, strict=True) if not count}
    parts: dict[str, Any] = {part: tuple(a for a in getattr(form, part) if id(a) in kept) for part in _PARTS}
    return replace(form, **parts)


def _dependencies(form: NormalForm) -> Iterator[tuple[object, Iterable[Any], Iterable[Any]]]:
    """Each axiom, the names that it needs, and those that it concludes."""
    yield from ((a, a.body, a.head) for a in form.clauses)
    yield from ((a, [a.subject], [a.role.iri, a.filler]) for a in form.existentials)
    yield from ((a, [a.subject, a.role.iri], [a.filler]) for a in form.universals)
    yield from ((a, [a.sub.iri], [a.sup.iri]) for a in form.inclusions)
    yield from ((a, [a.subject, a.role.iri, a.filler], [a.otherwise]) for a in form.at_most_axioms)
    yield from ((a, [step.iri for step in a.steps], [a.sup.iri]) for a in form.chains)
    for a in form.edge_clauses:
        yield a, [*a.near, *a.far, *(r.iri for r in a.roles)], [*a.then_near, *(r.iri for r in a.then_roles)]
    yield from ((flag, [flag.concept], [flag]) for flag in form.flags)
    for rule in form.rules:
        yield rule, map(_name, rule.body), [_name(rule.head)] if isinstance(rule.head, Member | Edge) else []


def _name(atom: Condition) -> object:
    return atom.concept if isinstance(atom, Member) else atom.role if isinstance(atom, Edge) else atom
