"""A normal form as text, for `omqx normalize`."""

from __future__ import annotations

from collections.abc import Iterator

from omqx.model.axioms import SubClass, SubRole
from omqx.model.concepts import All, And, Aux, Or, Some
from omqx.model.query import Query, terms_of
from omqx.model.show import SHORT
from omqx.model.terms import Term, Var, local_name
from omqx.normal.form import Answer, Condition, DataRule, Edge, Member, Named, NormalForm, Somewhere, Value


def describe(form: NormalForm, query: Query | None) -> Iterator[str]:
    queries = [rule for rule in form.rules if isinstance(rule.head, Answer)]
    sections = {
        "(N1)": [SHORT.axiom(SubClass(And(clause.body), Or(clause.head))) for clause in form.clauses],
        "(N2)": [SHORT.axiom(SubClass(a.subject, Some(a.role, a.filler))) for a in form.existentials],
        "(N3)": [SHORT.axiom(SubClass(a.subject, All(a.role, a.filler))) for a in form.universals],
        "(N4)": [SHORT.axiom(SubRole(inclusion.sub, inclusion.sup)) for inclusion in form.inclusions],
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


def _class_of(query: Query, rolled: list[DataRule], form: NormalForm) -> str:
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
    if isinstance(atom, Edge | Value):
        return (atom.subject, atom.object)
    return atom.terms if isinstance(atom, Answer) else () if isinstance(atom, Somewhere) else (atom.subject,)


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
            predicate = SHORT.concept(member_of)
        case Edge(iri) | Value(iri):
            predicate = local_name(iri)
        case _:
            predicate = "q" if isinstance(atom, Answer) else "named"
    return f"{predicate}({', '.join(map(SHORT.term, _terms(atom)))})"
