"""What each blank node stands for, as a choice. This keeps a program short where nothing counts.

A blank node can be taken as an element of its own unless it has to be in a nominal or a closed
predicate. One that is itself in a fact of a closed predicate may be any individual at all.
"""

from __future__ import annotations

from collections.abc import Iterator

from omqx.ir import Atom, Origin, Rule
from omqx.model.concepts import Nominal
from omqx.normal.form import Member, NormalForm
from omqx.rewrite.vocabulary import Vocabulary
from omqx.rules.predicates import BLANK, NAMED, OCCURS_IN, STANDS_FOR, X, Y, element

_BLANKS = Origin("a blank node may be an element of its own, or the same as another")


def blank_rules(form: NormalForm, vocabulary: Vocabulary) -> Iterator[Rule]:
    yield Rule((element(Y),), (Atom(STANDS_FOR, (X, Y)),), origin=_BLANKS)
    concluded = [concept for clause in form.clauses for concept in clause.head]
    nominals = [
        concept.individual
        for concept in dict.fromkeys(
            [
                *concluded,
                *(axiom.filler for axiom in form.universals),
                *(axiom.filler for axiom in form.existentials),
                *(rule.head.concept for rule in form.rules if isinstance(rule.head, Member)),
            ]
        )
        if isinstance(concept, Nominal)
    ]
    if form.closed:
        yield from _among_closed(form, vocabulary, nominals)
    else:
        options = (Atom(STANDS_FOR, (X, X)), *(Atom(STANDS_FOR, (X, nominal)) for nominal in nominals))
        yield Rule(options, (Atom(BLANK, (X,)),), origin=_BLANKS)


def _among_closed(form: NormalForm, vocabulary: Vocabulary, nominals: list[str]) -> Iterator[Rule]:
    def rule(head: Atom, *body: Atom) -> Rule:
        return Rule((head,), body, origin=_BLANKS)

    blank, may_be = Atom(BLANK, (X,)), Atom("may_be", (X, Y))
    yield Rule(
        (Atom(STANDS_FOR, (X, Y)),), (blank,), choice=True, among=(may_be,), only_one=True, origin=_BLANKS
    )
    yield rule(Atom("may_be", (X, X)), blank)
    yield from (rule(Atom("may_be", (X, nominal)), blank) for nominal in nominals)
    for iri in sorted(form.closed):
        yield from (rule(may_be, blank, atom) for atom in vocabulary.facts_about(iri, Y))
        for kind in (NAMED, BLANK):
            yield rule(may_be, Atom(OCCURS_IN, (X, iri)), Atom(kind, (Y,)))
