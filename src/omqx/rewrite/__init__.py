"""Normal form to rule IR."""

from __future__ import annotations

from omqx.ir import Program, Rule
from omqx.model.terms import local_name
from omqx.normal.form import NormalForm
from omqx.rewrite.data_rules import data_rules
from omqx.rewrite.domain import domain_rules
from omqx.rewrite.vocabulary import Vocabulary
from omqx.rewrite.writer import RuleWriter

REWRITINGS = ("compact", "paper")


def assemble(rules: list[Rule], form: NormalForm, arity: int, vocabulary: Vocabulary) -> Program:
    """Adds the rules that both rewritings share to those for the TBox."""
    everything = [*rules, *data_rules(RuleWriter(form, vocabulary), arity), *domain_rules(form, vocabulary)]
    return Program(
        tuple(dict.fromkeys(everything)), arity, closed=tuple(sorted(map(local_name, form.closed)))
    )
