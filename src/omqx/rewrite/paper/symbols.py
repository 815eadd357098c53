"""The paper's notation as atoms: complements, fringe predicates, and types as vectors of bits."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace

from omqx.ir import Atom, Origin, Term, Var
from omqx.model.concepts import BOTTOM, TOP, Aux, Name, Nominal, Role
from omqx.normal.form import Basic, Member, NormalForm
from omqx.rewrite.vocabulary import Vocabulary
from omqx.rewrite.writer import Item, RuleWriter
from omqx.rules.predicates import X

Vector = tuple[Term, ...]

# The number of an existential axiom. The paper writes it as a superscript, omqx as an argument.
ALPHA = Var("A")
NEVER = Member(BOTTOM, X)


def complement(atom: Atom) -> Atom:
    """The paper's overlined predicate."""
    return Atom(f"no_{atom.predicate}", atom.arguments)


def in_group(group: str, origin: Origin) -> Origin:
    return replace(origin, text=f"{group} {origin.text}")


class Symbols:
    """`x`, `y` and `z` are vectors of k variables, one for each concept name and nominal."""

    def __init__(self, form: NormalForm, vocabulary: Vocabulary) -> None:
        self.form = form
        self.vocabulary = vocabulary
        self.writer = RuleWriter(form, vocabulary)
        self.k = len(form.concepts)
        self.x, self.y, self.z = (tuple(Var(f"{letter}{i + 1}") for i in range(self.k)) for letter in "XYZ")
        self._index: dict[Basic, int] = {concept: i for i, concept in enumerate(form.concepts)}
        self.names = [concept for concept in form.concepts if not isinstance(concept, Nominal)]
        self.open_names = [name for name in self.names if not form.is_closed(name)]
        self.nominals = [concept for concept in form.concepts if isinstance(concept, Nominal)]
        roles = [axiom.role for axiom in form.existentials] + [axiom.role for axiom in form.universals]
        roles += [role for axiom in form.inclusions for role in (axiom.sub, axiom.sup)]
        self.roles = list(dict.fromkeys(Role(role.iri) for role in roles))
        self.open_roles = [role for role in self.roles if role.iri not in form.closed]
        self.open_existentials = [
            (number, axiom)
            for number, axiom in enumerate(form.existentials, 1)
            if not form.closed_above(axiom.role)
        ]

    def bits(
        self, has: Iterable[tuple[Basic, Vector]] = (), lacks: Iterable[tuple[Basic, Vector]] = ()
    ) -> list[Item]:
        """The atoms for B ∈ x and B ∉ x. ⊤ and ⊥ have no bit: all types have the one, and none the other."""
        items: list[Item] = []
        for predicate, tests, certain in (("one", has, TOP), ("zero", lacks, BOTTOM)):
            for concept, vector in tests:
                if concept in self._index:
                    items.append(Atom(predicate, (vector[self._index[concept]],)))
                elif concept != certain:
                    items.append(NEVER)
        return items

    def in_core(self) -> Atom:
        """in^α(x): the fringe individual x^α is in the core."""
        return Atom("in_core", (ALPHA, X))

    def fringe_name(self, name: Name | Aux) -> Atom:
        """A^α(x)"""
        return Atom(f"fringe_{self.vocabulary.concept(name)}", (ALPHA, X))

    def fringe_has(self, concept: Basic) -> Item:
        """A fringe individual is in no nominal and no closed concept."""
        if isinstance(concept, Name | Aux) and not self.form.is_closed(concept):
            return self.fringe_name(concept)
        return Member(TOP, X) if concept == TOP else NEVER

    def fringe_link(self, role: Role) -> Atom:
        """r→^α(x): the edge from x to x^α. For an inverse role it is the edge back."""
        return Atom(f"{'up' if role.inverse else 'down'}_{self.vocabulary.role(role.iri)}", (ALPHA, X))

    def fringe_edge(self, role: Role) -> Item:
        return NEVER if role.iri in self.form.closed else self.fringe_link(role)
