"""A normal form as text, for `omqx normalize`."""

from __future__ import annotations

from collections.abc import Iterator

from omqx.model.axioms import SubRole
from omqx.model.concepts import Aux, Role
from omqx.model.query import Query, Tag, terms_of
from omqx.model.show import SHORT
from omqx.model.terms import Term, Var, local_name
from omqx.normal.form import (
    Answer,
    AtMost,
    Basic,
    Compared,
    Condition,
    DataRule,
    Edge,
    EdgeClause,
    Member,
    Named,
    NormalForm,
    Somewhere,
    Unequal,
)
from omqx.normal.symbols import Values


def describe(form: NormalForm, query: Query | None) -> Iterator[str]:
    queries = [rule for rule in form.rules if isinstance(rule.head, Answer)]
    sections = {
        "(N1)": [f"{_joined(c.body, '⊓', '⊤')} ⊑ {_joined(c.head, '⊔', '⊥')}" for c in form.clauses],
        "(N2)": [
            f"{_name(a.subject)} ⊑ {'∃' if a.count == 1 else f'≥{a.count} '}{_along(a.role, a.filler)}"
            for a in form.existentials
        ],
        "(N3)": [f"{_name(a.subject)} ⊑ ∀{_along(a.role, a.filler)}" for a in form.universals],
        "(N4)": [SHORT.axiom(SubRole(inclusion.sub, inclusion.sup)) for inclusion in form.inclusions],
        "limits": list(map(_at_most, form.at_most_axioms)),
        "clauses on one edge": list(map(_edge_clause, form.edge_clauses)),
        "rules over the data": [_rule(rule) for rule in form.rules if rule not in queries],
        "new names": [
            f"# aux{c.number} stands for {c.meaning}"
            for c in sorted((c for c in form.concepts if isinstance(c, Aux)), key=lambda c: c.number)
        ],
        "closed predicates": [f"closed {name}" for name in sorted(map(local_name, form.closed))],
    }
    if query:
        sections[f"the query is {_class_of(query, queries, form)}; rolled up"] = list(map(_rule, queries))
    yield f"# {len(form.concepts)} type bits"
    for title, lines in sections.items():
        if lines:
            yield from ("", f"# {title}", *lines)


def _name(concept: Basic) -> str:
    return SHORT.values(concept.range) if isinstance(concept, Values) else SHORT.concept(concept)


def _joined(concepts: tuple[Basic, ...], sign: str, empty: str) -> str:
    return f" {sign} ".join(map(_name, concepts)) or empty


def _along(role: Role, filler: Basic) -> str:
    return f"{SHORT.path(role)}.{_name(filler)}"


def _at_most(at_most: AtMost) -> str:
    otherwise = f" ⊔ {_name(at_most.otherwise)}".replace(" ⊔ ⊥", "")
    return f"{_name(at_most.subject)} ⊑ ≤{at_most.most} {_along(at_most.role, at_most.filler)}{otherwise}"


def _edge_clause(clause: EdgeClause) -> str:
    def atoms(near: tuple[Basic, ...], roles: tuple[Role, ...], far: tuple[Basic, ...] = ()) -> list[str]:
        edges = [f"{SHORT.path(role)}(?x, ?y)" for role in roles]
        return [*(f"{_name(c)}(?x)" for c in near), *edges, *(f"{_name(c)}(?y)" for c in far)]

    head = " ⊔ ".join(atoms(clause.then_near, clause.then_roles)) or "⊥"
    return f"{head} :- {', '.join(atoms(clause.near, clause.roles, clause.far))}"


def _class_of(query: Query, rolled: list[DataRule], form: NormalForm) -> str:
    if any("c-acyclic" in gap.cause for gap in (*form.gaps, *(spot.gap for spot in form.blind_spots))):
        return "not c-acyclic"
    before = sum(
        len({t for a in branch.atoms for t in terms_of(a) if isinstance(t, Var)}) for branch in query.branches
    )
    after = sum(len({t for a in rule.body for t in _terms(a) if isinstance(t, Var)}) for rule in rolled)
    has_path = any(
        not isinstance(getattr(a, "path", ()), tuple) for branch in query.branches for a in branch.atoms
    )
    kind = "c-safe" if before == after and not has_path else "c-acyclic"
    kind += ", with a tree-shaped part that has no c-variable" * bool(form.flags)
    return kind if len(rolled) == 1 else f"a union of {len(rolled)} queries, each {kind}"


def _terms(atom: Condition | Answer) -> tuple[Term, ...]:
    if isinstance(atom, Answer):
        return tuple(term.iri if isinstance(term, Tag) else term for term in atom.terms)
    if isinstance(atom, Unequal | Compared):
        return (atom.left, atom.right)
    return (
        ()
        if isinstance(atom, Somewhere)
        else (atom.subject, atom.object)
        if isinstance(atom, Edge)
        else (atom.subject,)
    )


def _rule(rule: DataRule) -> str:
    selected = (
        {Named(term) for term in _terms(rule.head) if isinstance(term, Var)}
        if isinstance(rule.head, Answer)
        else set()
    )
    body = ", ".join(_atom(atom) for atom in rule.body if atom not in selected)
    return (_atom(rule.head) if rule.head else "⊥") + (f" :- {body}" if body else "")


def _atom(atom: Condition | Answer) -> str:
    match atom:
        case Somewhere(concept):
            return f"{SHORT.concept(concept)}(_:somewhere{atom.number})"
        case Member(member_of):
            predicate = _name(member_of)
        case Unequal() | Compared():
            return f" {getattr(atom, 'operator', '≠')} ".join(map(SHORT.term, _terms(atom)))
        case Edge(iri):
            predicate = local_name(iri)
        case _:
            predicate = "q" if isinstance(atom, Answer) else "named"
    return f"{predicate}({', '.join(map(SHORT.term, _terms(atom)))})"
