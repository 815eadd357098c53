"""The paper's algorithm Mark, on partial types.

A parent makes demands on its unnamed child through the ∀-axioms. Each set of demands that no unnamed
element can meet rules out the parents that make them, which is an (N1) clause. A new clause also binds
the children, so this repeats until nothing is learned.
"""

from __future__ import annotations

from collections import defaultdict
from dataclasses import dataclass, field, replace

from omqx import limits
from omqx.errors import RefusedError
from omqx.ir import Origin
from omqx.normal.propositional import TRUE, Implication
from omqx.normal.witnesses import FALSE
from omqx.rewrite.compact.projection import Projector
from omqx.rewrite.compact.theory import Child, Theory
from omqx.runtime.deadline import Deadline

_NONE: frozenset[int] = frozenset()
_ALWAYS = frozenset({TRUE})


@dataclass
class _Context:
    """What was known of a child at the last visit."""

    child: Child
    origin: Origin
    names: set[int] = field(default_factory=set)
    problem: frozenset[Implication] | None = None
    size: int = 0
    learned: int = 0


def learn(theory: Theory, deadline: Deadline) -> None:
    projector = Projector(theory.valid, deadline)
    contexts = [
        _Context(child, replace(origin, text=f"{origin.text}: what an unnamed witness implies"))
        for child in theory.children
        for origin in [child.axiom.origin]
    ]
    start, size = len(theory.valid), -1
    while size < len(theory.unnamed):
        size = len(theory.unnamed)
        for context in contexts:
            if context.problem is None or theory.unnamed.changed_since(context.size, context.names):
                deadline.check()
                _visit(context, theory, projector)
                if len(theory.valid) - start > limits.LEARNED_CLAUSES:
                    raise _too_large(context.child, f"{limits.LEARNED_CLAUSES:,} learned clauses")
    if not theory.form.individuals:
        _, implications = theory.unnamed.possible([], set())
        theory.if_empty = list(projector.project(_reaching_out(implications), None))


def _visit(context: _Context, theory: Theory, projector: Projector) -> None:
    trigger, axiom = context.child
    parent = theory.anywhere.necessary([trigger, theory.number(axiom.subject)])
    context.size = len(theory.unnamed)
    if parent is None:
        context.names, context.problem = set(), frozenset()
        return
    down, up = theory.witnesses.demands(axiom.role)
    c_concepts = theory.witnesses.c_concepts
    problem = [
        Implication(
            _ALWAYS, frozenset({name}) - c_concepts, _NONE if cause in parent else frozenset({-cause})
        )
        for cause, name in [(TRUE, theory.number(axiom.filler)), *down]
        if name != TRUE
    ]
    context.names, inner = theory.unnamed.possible((name for _, head, _ in problem for name in head), set())
    problem += [
        Implication(frozenset({name}), _NONE, frozenset({effect}) - {FALSE})
        for name, effect in up
        if name in context.names and effect not in parent
    ]
    problem = _reaching_out(problem + inner)
    if frozenset(problem) != context.problem:
        context.problem = frozenset(problem)
        for outer in projector.project(problem, [trigger, theory.number(axiom.subject)]):
            if not theory.entails(outer | {-trigger}):
                theory.add(outer | {-trigger}, context.origin)
                context.learned += 1
                if context.learned > limits.CLAUSES_PER_WITNESS:
                    raise _too_large(context.child, f"{limits.CLAUSES_PER_WITNESS:,} clauses for one witness")


def _reaching_out(implications: list[Implication]) -> list[Implication]:
    """The implications that can take part in a contradiction. The others hold if their head is made true."""
    concluding: defaultdict[int, list[Implication]] = defaultdict(list)
    for implication in implications:
        for name in implication.head:
            concluding[name].append(implication)
    kept = [implication for implication in implications if not implication.head]
    relevant: set[int] = set()
    for implication in kept:
        for name in implication.body - relevant:
            relevant.add(name)
            kept += [other for other in concluding.get(name, ()) if other.head <= relevant]
    return kept


def _too_large(child: Child, limit: str) -> RefusedError:
    origin = child.axiom.origin
    return RefusedError(
        f"the compact program is too large: with {origin.text} it passes {limit}, which is the limit",
        origin.source.position if origin.source else None,
        "close fewer predicates or use a part of the ontology; --rewriting paper always translates",
    )
