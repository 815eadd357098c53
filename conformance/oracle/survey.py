"""What a problem mentions."""

from __future__ import annotations

from collections.abc import Iterator

from omqx.model.axioms import Assertion, Chain, Key, SubClass, Transitive
from omqx.model.concepts import All, And, AtLeast, Concept, Not, Or, Role, Some
from omqx.model.problem import Problem
from omqx.model.query import Branch, ClassAtom, Repeat, RoleAtom
from omqx.model.terms import Literal, Term, Var


def parts_of(thing: object) -> Iterator[object]:
    """An axiom, a query or a tuple of them, and all that it is made of."""
    waiting = [thing]
    for part in waiting:
        yield part
        if type(part) is tuple:
            waiting += part
        elif not isinstance(part, str | int | Literal | Role):
            waiting += [getattr(part, field) for field in getattr(part, "__match_args__", ())]


def axioms_and_query(problem: Problem) -> list[object]:
    axioms = (axiom for statement in problem.statements for axiom in statement.axioms)
    return list(parts_of((*axioms, *(problem.query.branches if problem.query else ()))))


def demands(problem: Problem) -> set[tuple[int, Role, Concept]]:
    """Each ≥n r.C that an element may be made to satisfy. The others are only ever conditions."""
    waiting: list[tuple[Concept, bool]] = []
    for part in axioms_and_query(problem):
        if isinstance(part, SubClass):
            waiting += (part.sub, False), (part.sup, True)
        elif isinstance(part, Assertion | ClassAtom | Key):
            waiting += (part.concept, True), (part.concept, False)
    found = set()
    for concept, true in waiting:
        match concept:
            case Not(operand):
                waiting.append((operand, not true))
            case And(operands) | Or(operands):
                waiting += [(operand, true) for operand in operands]
            case All(role, filler):
                waiting.append((Some(role, Not(filler)), not true))
            case Some(role, filler) | AtLeast(_, role, filler):
                waiting.append((filler, true))
                if true:
                    found.add((concept.count if isinstance(concept, AtLeast) else 1, role, filler))
    return found


def may_need_infinite_models(problem: Problem) -> bool:
    """Whether the problem is outside the logics in which finite models are known to be enough.

    Counting with inverse roles can force an endless chain. And where every element has a successor by a
    transitive role, every finite model has a cycle for a query to find.
    """
    parts = axioms_and_query(problem)
    if any(isinstance(p, AtLeast) for p in parts) and any(isinstance(p, Role) and p.inverse for p in parts):
        return True
    has_paths = any(isinstance(part, Transitive | Chain | Repeat) for part in parts)
    return has_paths and any(_has_cycle(part) for part in parts if isinstance(part, Branch))


def _has_cycle(branch: Branch) -> bool:
    """Among the variables that are not selected."""
    joined: dict[Term, set[Term]] = {}
    for atom in branch.atoms:
        ends = (atom.subject, atom.object) if isinstance(atom, RoleAtom) else ()
        if ends and all(isinstance(end, Var) and end not in branch.head for end in ends):
            first, second = (joined.setdefault(end, {end}) for end in ends)
            if first is second:
                return True
            joined.update(dict.fromkeys(first | second, first | second))
    return False
