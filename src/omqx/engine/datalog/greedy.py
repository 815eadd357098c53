"""One model, found without grounding and without search, if the first try is lucky.

Each disjunction that is not yet satisfied takes its most harmless head that is not ruled out, and the Horn
rules follow. If that ends with no contradiction and no choice to make, every rule holds, so it is a model.
A real ontology's disjunctions seldom bear on the query, and then this model has no answer but the sure ones.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Mapping

from omqx import graphs
from omqx.engine.algebra import Algebra, Job, Relation
from omqx.engine.datalog.contrapositives import complement, contrapositives
from omqx.engine.datalog.fixpoint import Fixpoint, Layer
from omqx.engine.datalog.prepare import CONTRADICTION, Prepared
from omqx.engine.shortcuts import Shortcuts
from omqx.ir import ANSWER, Rule
from omqx.rules import shapes
from omqx.rules.dependencies import dependencies


def more_answers(program: Prepared, sure: Layer, algebra: Algebra, shortcuts: Shortcuts) -> Relation | None:
    """What a model has beyond the sure answers, or None if none was found."""
    if not program.disjunctions or _needs_a_choice(program, sure, algebra):
        return None
    horn = [rule for rule in program.open_rules if not shapes.is_congruence(rule)]
    turned = list(contrapositives(horn, program.uncertain))
    guesses = list(_guesses(program, dependencies(turned)))
    read = graphs.reachable((a.predicate for r in guesses for a in r.atoms), dependencies(turned))
    turned = [rule for rule in turned if rule.head[0].predicate in read]
    model = Fixpoint(algebra, Layer(sure), shortcuts, turned, program.horn + program.hints, guesses)
    model.run("looking for a model", until=CONTRADICTION.predicate)
    if model.layer[CONTRADICTION.predicate] or _needs_a_choice(program, model.layer, algebra):
        return None
    shortcuts.took("greedy-model")
    return model.layer.own.get(ANSWER, ())


def _needs_a_choice(program: Prepared, layer: Layer, algebra: Algebra) -> bool:
    queries = (layer.query(Rule((c.parent,), (c.needs,), c.unless)) for c in program.choices)
    return any(part.size for part in algebra.derive([Job([query]) for query in queries if query]))


def _guesses(program: Prepared, turned: Mapping[str, object]) -> Iterator[Rule]:
    """a | b :- c.      a :- c, not a, not b, not not:a.   b :- c, not:a, not a, not b.

    The negations see the rows so far. An instance that they skip is satisfied, or left to the next head.
    """
    rules = [rule for rule in (*program.open_rules, *program.disjunctions) if not shapes.is_congruence(rule)]
    # The answer comes first, and what leads to it directly next.
    nearness = {p: -n for n, p in enumerate(graphs.reachable([ANSWER], dependencies(rules)))}
    splits = graphs.reachable(
        (r.body[0].predicate for r in program.disjunctions if r.body), dependencies(rules)
    )
    readers = Counter(atom.predicate for rule in rules for atom in rule.needs)
    for rule in program.disjunctions:
        heads = sorted(
            rule.head, key=lambda h: (nearness.get(h[0], -len(nearness)), h[0] in splits, readers[h[0]])
        )
        body = rule.body
        for head in heads:
            denied = complement(head)
            if head == heads[-1] or denied.predicate not in turned:
                yield Rule((head,), body, rule.negated + rule.head, rule.unequal)
                break
            yield Rule((head,), body, (*rule.negated, *rule.head, denied), rule.unequal)
            body = (*body, denied)
