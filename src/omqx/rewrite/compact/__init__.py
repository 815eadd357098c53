"""The compact rewriting: the paper's game, decided at translation time as far as the data allows.

On individuals, (N1), (N3) and (N4) become rules that derive. Existential axioms are compiled away:

    relevance     drops the axioms that neither the query nor a contradiction can depend on
    named         gives rules for the witnesses that have to be individuals
    marking       learns what the unnamed witnesses imply for their parents
    projection    is one step of that: Horn saturation, or else a SAT solver
    cases         adds what holds in every case of a disjunction
"""

from __future__ import annotations

from omqx.ir import Rule
from omqx.normal.form import NormalForm
from omqx.normal.relevance import relevant_part
from omqx.rewrite.compact.cases import settle_cases
from omqx.rewrite.compact.marking import learn
from omqx.rewrite.compact.named import split_existentials
from omqx.rewrite.compact.theory import Theory
from omqx.rewrite.vocabulary import Vocabulary
from omqx.rewrite.writer import RuleWriter
from omqx.runtime.deadline import Deadline


def saturate(form: NormalForm, vocabulary: Vocabulary, deadline: Deadline, optimize: bool) -> Theory:
    theory = Theory(RuleWriter(relevant_part(form) if optimize else form, vocabulary))
    split_existentials(theory, share_witnesses=optimize)
    learn(theory, deadline)
    if optimize:
        settle_cases(theory, deadline)
    return theory


def rewrite(form: NormalForm, vocabulary: Vocabulary, deadline: Deadline, optimize: bool) -> list[Rule]:
    return list(saturate(form, vocabulary, deadline, optimize).rules())
