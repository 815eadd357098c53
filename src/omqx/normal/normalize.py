"""Statements, closed predicates and a query to one `NormalForm`."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import replace

from omqx.ir import Origin
from omqx.model.axioms import (
    Assertion,
    Axiom,
    Chain,
    DisjointDataProperties,
    DisjointRoles,
    Key,
    SafeRule,
    Statement,
    SubClass,
    SubDataProperty,
    SubRole,
    Transitive,
)
from omqx.model.concepts import TOP, Aux, Concept, Name, Role
from omqx.model.mentions import individuals_in
from omqx.model.problem import Problem
from omqx.model.query import ClassAtom, Fresh, Query
from omqx.model.show import SHORT, Notation, shortened
from omqx.normal.clausify import Clausifier
from omqx.normal.definitions import needless
from omqx.normal.extension import shown
from omqx.normal.folding import Folder
from omqx.normal.form import (
    Answer,
    Basic,
    Condition,
    DataRule,
    Edge,
    EdgeClause,
    Gap,
    Inclusion,
    Member,
    Named,
    NormalForm,
    RoleChain,
    Somewhere,
)
from omqx.normal.nnf import Nnf, atoms_in, junction, negated, nnf
from omqx.normal.rollup import ORIGIN, Rolled, Roller
from omqx.normal.safe_rules import add_key, add_safe_rule, conditions
from omqx.normal.symbols import data_role
from omqx.normal.weaken import weakened

X = Fresh("x")
_FULL = Notation(str)


def normalize(problem: Problem, lean: bool = False) -> NormalForm:
    """`lean` rolls up more of the query, and drops the `needless` halves of definitions."""
    statements = list(map(weakened, problem.statements))
    axioms = [
        (axiom, origin) for origin, statement in _with_origins(statements) for axiom in statement.axioms
    ]
    names = Clausifier(NormalForm(closed=problem.closed, unique_names=problem.unique_names))
    names.gaps += [
        Gap(new.lost, new)
        for old, new in zip(problem.statements, statements, strict=True)
        if new is not old and new.lost
    ]
    _add_class_axioms(axioms, names, _asked(problem, axioms) if lean else None)
    others: dict[Axiom, Origin] = {}
    for axiom, origin in axioms:
        if not isinstance(axiom, SubClass | Assertion):
            others.setdefault(_oriented(axiom), origin)
    # Sorted, so that the result does not depend on the order of a file.
    for axiom in sorted(others, key=_FULL.axiom):
        _add_other(axiom, names, others[axiom])
    if problem.query:
        _add_query(problem.query, names, lean)
    _link_loops(names)
    mentioned = individuals_in([axiom for axiom, _ in axioms], problem.query)
    return replace(names.form(), individuals=tuple(sorted(mentioned)))


def _with_origins(statements: Iterable[Statement]) -> Iterator[tuple[Origin, Statement]]:
    for statement in statements:
        if statement.axioms:
            text = shortened(SHORT.statement(statement))
            yield Origin(f"{text}, weakened" if statement.lost else text, statement), statement


def _asked(problem: Problem, axioms: list[tuple[Axiom, Origin]]) -> set[str]:
    """The classes that are closed, or that the query, a rule or a key has."""
    atoms = [atom for branch in (problem.query.branches if problem.query else ()) for atom in branch.atoms]
    atoms += [atom for axiom, _ in axioms if isinstance(axiom, SafeRule) for atom in axiom.head + axiom.body]
    concepts: list[Concept] = [atom.concept for atom in atoms if isinstance(atom, ClassAtom)]
    concepts += [axiom.concept for axiom, _ in axioms if isinstance(axiom, Key)]
    return {atom.name for concept in concepts for atom in atoms_in(nnf(concept))}.union(problem.closed)


def _add_class_axioms(axioms: list[tuple[Axiom, Origin]], names: Clausifier, asked: set[str] | None) -> None:
    inclusions: dict[tuple[Nnf, Nnf], Origin] = {}
    asserted: dict[tuple[str, Nnf], Origin] = {}
    for axiom, origin in axioms:
        if isinstance(axiom, SubClass):
            inclusions.setdefault((nnf(axiom.sub), nnf(axiom.sup)), origin)
        elif isinstance(axiom, Assertion):
            asserted.setdefault((axiom.individual, nnf(axiom.concept)), origin)
    dropped = () if asked is None else needless(inclusions, (concept for _, concept in asserted), asked)
    everywhere: dict[Nnf, Origin] = {}
    for (sub, sup), origin in inclusions.items():
        if (sub, sup) not in dropped:
            everywhere.setdefault(junction("or", (negated(sub), sup)), origin)
    for concept in sorted(everywhere):
        names.assert_everywhere(concept, everywhere[concept])
    for (individual, concept), origin in sorted(asserted.items()):
        names.add(DataRule(Member(names.implying(concept, origin), individual), (), origin))


def _oriented(axiom: Axiom) -> Axiom:
    if isinstance(axiom, SubRole) and axiom.sub.inverse:
        return SubRole(axiom.sub.inverted(), axiom.sup.inverted())
    if isinstance(axiom, DisjointRoles):
        roles = sorted((axiom.first, axiom.second))
        return DisjointRoles(*(sorted(role.inverted() for role in roles) if roles[0].inverse else roles))
    if isinstance(axiom, DisjointDataProperties):
        return DisjointDataProperties(*sorted((axiom.first, axiom.second)))
    return axiom


def _add_other(axiom: Axiom, names: Clausifier, origin: Origin) -> None:
    def disjoint(*roles: Role) -> None:
        names.add(EdgeClause((), tuple(dict.fromkeys(roles)), (), (), (), origin))

    match axiom:
        case SubRole(sub, sup) if sub != sup:
            names.add(Inclusion(sub, sup, origin))
        case SubDataProperty(sub, sup) if sub != sup:
            names.add(Inclusion(data_role(sub), data_role(sup), origin))
        case Transitive(iri):
            names.add(RoleChain((Role(iri), Role(iri)), Role(iri), origin))
        case Chain(steps, sup):
            names.add(RoleChain(steps, sup, origin))
        case DisjointRoles(first, second):
            disjoint(first, second)
        case DisjointDataProperties(first, second):
            disjoint(data_role(first), data_role(second))
        case Key():
            add_key(axiom, names, origin)
        case SafeRule():
            add_safe_rule(axiom, names, origin)


def _add_query(query: Query, names: Clausifier, eager: bool) -> None:
    roller = Roller(query, names, eager)
    folder = Folder(roller)
    for branch in roller.roll():
        for rolled in folder.foldings(branch) if branch.unsafe else [branch]:
            _add_branch(rolled, names)
    if roller.is_named:
        names.add(DataRule(Member(roller.is_named, X), (Named(X),), Origin("--named-variables")))


def _add_branch(rolled: Rolled, names: Clausifier) -> None:
    body: list[Condition] = [part for atom in rolled.atoms for part in conditions(atom, names, ORIGIN)]
    for concept in rolled.somewhere:
        name = names.implied_by(nnf(concept), ORIGIN)
        if name != TOP:  # The domain is never empty.
            if not isinstance(name, Name | Aux):
                basic, name = name, names.fresh(shown(name))
                names.add_clause([basic], [name], ORIGIN)
            names.flags.append(Somewhere(name, len(names.flags) + 1, ORIGIN))
            body.append(names.flags[-1])
    body += map(Named, sorted(rolled.named, key=lambda variable: variable.name))
    names.add(DataRule(Answer(rolled.head), tuple(body), Origin("the query")))


def _link_loops(names: Clausifier) -> None:
    """On individuals, ∃r.Self is an edge: in one direction or in both, as the axioms use the name."""
    if not names.loops:
        return
    form = names.form()
    asked: set[Basic] = {concept for clause in form.clauses for concept in clause.body}
    asked.update(
        axiom.subject
        for axioms in (form.existentials, form.universals, form.at_most_axioms)
        for axiom in axioms
    )
    asked.update(at_most.filler for at_most in form.at_most_axioms)
    asked.update(flag.concept for flag in form.flags)
    asked.update(atom.concept for rule in form.rules for atom in rule.body if isinstance(atom, Member))
    concluded = form.concluded | {rule.head.concept for rule in form.rules if isinstance(rule.head, Member)}
    for iri, name in names.loops.items():
        origin = Origin(name.meaning)
        if name in asked:
            names.add(DataRule(Member(name, X), (Edge(iri, X, X),), origin))
        if name in concluded:
            names.add(DataRule(Edge(iri, X, X), (Member(name, X),), origin))
