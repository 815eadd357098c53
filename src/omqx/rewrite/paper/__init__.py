"""The paper's polynomial rewriting, corrected. docs/paper.md lists each departure.

cores      P_c, groups (I) to (III)
marking    P_M, groups (IV) to (VIII), and P_T, group (IX)
positive   what replaces (II), (III), (VII) and (IX) when nothing is closed
lean       what replaces (II), (III) and (IX) for a solver that visits every stable model
"""

from __future__ import annotations

from collections.abc import Callable, Iterator

from omqx.ir import Rule
from omqx.normal.form import NormalForm
from omqx.rewrite.paper import cores, lean, marking, positive
from omqx.rewrite.paper.symbols import Symbols
from omqx.rewrite.vocabulary import Vocabulary

RuleSchema = Callable[[Symbols], Iterator[Rule]]

WITH_CLOSED_PREDICATES: tuple[RuleSchema, ...] = (
    cores.collect_individuals,
    cores.generate_cores,
    cores.validate_cores,
    marking.order_types,
    marking.mark_n1,
    marking.collect_realized_types,
    marking.mark_unrealized,
    marking.mark_exists,
    marking.forbid_marked_fringe,
    marking.require_an_element,
)
POSITIVE: tuple[RuleSchema, ...] = (
    cores.collect_individuals,
    positive.generate_simple_cores,
    positive.validate_simple_cores,
    marking.order_types,
    marking.mark_n1,
    marking.collect_realized_types,
    positive.mark_unrealized_nominals,
    marking.mark_exists,
    positive.forbid_marked_individuals,
    positive.force_edges_to_nominals,
    marking.require_an_element,
)
LEAN: tuple[RuleSchema, ...] = (
    cores.collect_individuals,
    lean.generate_lean_cores,
    lean.validate_lean_cores,
    marking.order_types,
    marking.mark_n1,
    marking.collect_realized_types,
    marking.mark_unrealized,
    marking.mark_exists,
    lean.find_fringe_types,
    marking.require_an_element,
)


def rewrite(form: NormalForm, vocabulary: Vocabulary, few_models: bool = False) -> list[Rule]:
    symbols = Symbols(form, vocabulary)
    groups = LEAN if few_models else WITH_CLOSED_PREDICATES if form.closed else POSITIVE
    return [rule for group in groups for rule in group(symbols)]
