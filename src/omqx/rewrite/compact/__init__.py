"""The compact rewriting: the paper's game, decided at translation time as far as the data allows.

On individuals, all axioms but the existential ones become rules that derive. Those are compiled away:

    demands       what the axioms ask along the edge to a witness
    existentials  the cases in which a witness has to be an individual, and their rules
    marking       learns what the unnamed witnesses imply for their parents
    projection    is one step of that: Horn saturation, or else a SAT solver
    nested        named witnesses of unnamed elements
    values        data values as witnesses
    cases         adds what holds in every case of a disjunction
"""

from __future__ import annotations

from dataclasses import dataclass, replace

from omqx.ir import Atom, Rule
from omqx.model.show import SHORT
from omqx.normal.extension import shown
from omqx.normal.form import Gap, Member, NormalForm, edge
from omqx.normal.symbols import is_data
from omqx.rewrite.compact.budget import Budget
from omqx.rewrite.compact.cases import settle_cases
from omqx.rewrite.compact.existentials import Existential, WitnessRules
from omqx.rewrite.compact.marking import Marking, write_cases
from omqx.rewrite.compact.theory import Theory
from omqx.rewrite.rule_set import RuleSet
from omqx.rewrite.vocabulary import Vocabulary, words
from omqx.rewrite.writer import RuleWriter
from omqx.rules.predicates import X, Y, element
from omqx.runtime.deadline import Deadline


@dataclass(frozen=True)
class Compiled:
    theory: Theory
    existentials: list[Existential]
    ran_out: bool

    def rule_set(self, arity: int) -> RuleSet:
        return RuleSet(self.theory.writer, tuple(self.theory.rules()), arity)

    @property
    def gaps(self) -> list[Gap]:
        """Why the rules may have models that are not real. The game can tell that of each one."""
        blind = [existential.blind for existential in self.existentials if existential.may_be_unnamed]
        for existential in self.existentials:
            if self.theory.undone or any(case.nested for case in existential.cases.values()):
                blind += [existential.blind, existential.blind_if_named] if existential.cases else []
        return list(dict.fromkeys([*self.theory.undone, *filter(None, blind)]))


def compile_form(
    form: NormalForm,
    vocabulary: Vocabulary,
    budget: Budget,
    deadline: Deadline,
    optimize: bool,
    finite_domain: Atom | None = None,
    forbid_blind_spots: bool = False,
) -> Compiled:
    """Compiles the existential axioms away, and turns the rest into rules.

    The search for finite models gives a `finite_domain`: an atom over Y, from which every witness is then
    chosen, so that none is unnamed. `Marking` explains `forbid_blind_spots`.
    """
    theory = Theory(RuleWriter(form, vocabulary))
    existentials = []
    for number, axiom in enumerate(form.existentials, 1):
        # The number comes first, so that no two labels begin alike.
        label = f"{number}_{words(f'{SHORT.path(axiom.role)} {shown(axiom.filler)}')}"
        origin = replace(axiom.origin, text=f"{axiom.origin.text}: a witness among the individuals")
        parent = Member(axiom.subject, X)
        if closed := form.closed_above(axiom.role):  # The witness is at the end of one of its facts.
            WitnessRules(theory).choose_edge(
                axiom, label, parent, theory.writer.atom(edge(closed[0], X, Y)), origin
            )
        elif finite_domain and not is_data(axiom.role):
            witness = WitnessRules(theory).choose_edge(axiom, label, parent, finite_domain, origin)
            theory.witness_rules.append(Rule((element(Y),), (witness,), origin=origin))
        else:
            existentials.append(_existential(Existential(theory, axiom, label)))
    marking = Marking(theory, existentials, budget, deadline, forbid_blind_spots)
    marking.run()
    if marking.ran_out and marking.demand_sets > len(existentials) + 16:
        # Many sets of demands have used up the budget. A program without them gets further.
        return compile_form(
            form,
            vocabulary,
            replace(budget, demand_sets=0),
            deadline,
            optimize,
            finite_domain,
            forbid_blind_spots,
        )
    write_cases(existentials, share=optimize)
    if optimize:
        settle_cases(theory, deadline)
    return Compiled(theory, existentials, marking.ran_out)


def _existential(existential: Existential) -> Existential:
    form = existential.theory.form
    if is_data(existential.axiom.role):
        from omqx.rewrite.compact.values import add_cells

        add_cells(existential)
    else:
        existential.settle_source()
    looping = (
        {iri for iri, name in form.loops if name in form.concluded} if existential.values is None else set()
    )
    its_roles = frozenset(existential.roles)
    for roles, to_named, gap in form.blind_spots:
        on_edge = not roles.isdisjoint(its_roles)
        if to_named and on_edge:
            existential.blind_if_named = gap
        elif not to_named and (on_edge or (looping and any(role.iri in looping for role in roles))):
            existential.blind = gap
    return existential
