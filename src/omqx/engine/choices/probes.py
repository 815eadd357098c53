"""The classes that a candidate cannot be in, for a reason that takes a case split or a choice to see.

Contrapositives only turn single rules around. A depot that would need a freezer among its listed equipment,
and has nothing there that can be one, is found by the solver.
"""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import replace

from omqx import graphs
from omqx.engine.algebra import Algebra, Join, columns
from omqx.engine.choices.answer_bounds import AnswerBounds, InconsistentError
from omqx.engine.datalog.contrapositives import CANDIDATE, complement
from omqx.engine.datalog.prepare import Choice, Prepared
from omqx.engine.grounding import NUMBER, Grounding, possible
from omqx.engine.residue import Residue
from omqx.engine.shortcuts import Shortcuts
from omqx.ir import Atom, Rule
from omqx.rules.dependencies import dependencies


def rule_out(
    program: Prepared,
    large: Collection[Choice],
    read: Collection[str],
    known: AnswerBounds,
    residue: Residue,
    algebra: Algebra,
    shortcuts: Shortcuts,
) -> None:
    """Learns the complements among `read` that hold in all models of the program less its `large` choices.

    Each candidate is in a class or in its complement, so saying so loses no model.
    """
    small = [choice for choice in program.choices if choice not in large]
    guessing = [atom for rule in program.disjunctions for atom in rule.body] + [c.needs for c in small]
    leading = graphs.reachable((atom.predicate for atom in guessing), dependencies(program.horn))
    atoms = [Atom(predicate, columns(1)) for predicate in leading if predicate in program.uncertain]
    atoms = [atom for atom in atoms if complement(atom).predicate in read]
    if not atoms:
        return
    either = [Rule((atom, complement(atom)), (Atom(CANDIDATE, atom.arguments),)) for atom in atoms]
    probe = replace(program, disjunctions=program.disjunctions + either, choices=small)
    fixpoint = possible(probe, known.sure, (), algebra, shortcuts)
    fixpoint.run("testing the candidates")
    wanted = [complement(atom).predicate for atom in atoms]
    grounding = Grounding(probe, fixpoint.layer, wanted, algebra)
    asked = [Join((NUMBER,), (grounding.scan(p),)) for p in wanted if p in grounding.numbered]
    has_model, certain = residue.solve(grounding.clauses, grounding.flags(asked), algebra.map)
    if not has_model:
        raise InconsistentError
    if certain.any():
        shortcuts.took("probed")
        known.learn(grounding.rows(wanted, certain))
