"""The over-approximation, in which one abstract individual stands for a whole block of candidates.

Each parent has abstract individuals of its own, with just the facts that all members of the block have. Take
any model of the real program. Map each abstract individual to a member of its block: one that the parent
chose there if it did, and different members for those of one parent. Let an atom hold if its image does. That
satisfies every rule without `not`, `!=` or counting, since the image of its instance is an instance. Those
three are weakened below so that they hold of abstract individuals only if they hold of the images. So the
result is a model of the over-approximation with the same atoms about real constants: what all such models
have is certain.
"""

from __future__ import annotations

from bisect import bisect
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any, TypeGuard

from omqx.engine.algebra import UNUSED, Row
from omqx.engine.choices.domains import Domain
from omqx.engine.choices.features import Shape, by_kind
from omqx.engine.datalog.contrapositives import CANDIDATE, complement
from omqx.engine.datalog.prepare import CONTRADICTION, Prepared
from omqx.ir import Atom, Rule, Var
from omqx.rules import shapes

ABSTRACT = "abstract:"
# Starts the name of a predicate whose counted argument is never an abstract individual.
REAL = "real:"
# family(y, f): y is among the options f of one parent, whose images all differ.
_FAMILY = "family:"
_F = Var("F:")
_SHARED = 12


def abstracted(program: Prepared) -> tuple[Prepared, list[Rule]]:
    """The over-approximation, and rules for some tests, which the real candidates must be given as sure
    facts.

    Rules that no guess can make fire have done their work. An abstract individual may inherit the complement
    of a class.
    """
    tests: list[Rule] = []
    horn = [over for rule in program.open_rules for over in _abstracted(rule, tests)]
    disjunctions = [over for rule in program.disjunctions for over in _abstracted(rule, tests)]
    classes = {a.predicate: None for rule in program.open_rules for a in rule.body if len(a.arguments) == 1}
    for atom in (Atom(predicate, (_F,)) for predicate in classes if predicate in program.uncertain):
        horn.append(Rule((CONTRADICTION,), (atom, complement(atom))))
    # An abstract individual has only the options that all of its block have, which may be too few.
    choices = [
        replace(c, unless=c.unless + real(c.options.arguments[: len(c.options.arguments) - len(c.free)]))
        for c in program.choices
    ]
    hints = [rule for rule in program.hints if not rule.unequal]
    return replace(program, horn=horn, disjunctions=disjunctions, choices=choices, hints=hints), tests


def inherited(over: Prepared) -> list[str]:
    """The predicates in which an abstract individual gets its block's facts. It also makes choices."""
    read = [atom for rule in (*over.horn, *over.disjunctions, *over.hints) for atom in rule.body]
    read += [choice.needs for choice in over.choices]
    predicates = dict.fromkeys(atom.predicate for atom in read if atom.arguments)
    return [p for p in predicates if not p.startswith(REAL)]


def is_abstract(term: object) -> TypeGuard[int]:
    return isinstance(term, int) and term in UNUSED


def real(terms: Sequence[Any]) -> tuple[Atom, ...]:
    """The atoms to negate so that none of these terms is an abstract individual."""
    return tuple(Atom(ABSTRACT, (term,)) for term in terms)


def _abstracted(rule: Rule, tests: list[Rule]) -> Iterator[Rule]:
    if rule.count:
        yield from _counting(rule, tests)
        return
    terms = shapes.variables(rule.negated, rule.unequal)
    yield replace(rule, negated=rule.negated + real(terms))
    if len(terms) == 1:
        test = Atom(f"test:{len(tests)}", terms)
        tests.append(Rule((test,), (Atom(CANDIDATE, terms),), rule.negated, rule.unequal))
        yield Rule(rule.head, (*rule.body, test))
    elif rule.unequal and all(isinstance(term, Var) for pair in rule.unequal for term in pair):
        family = tuple(Atom(_FAMILY, (term, _F)) for term in shapes.variables([], rule.unequal))
        negated = rule.negated + real(shapes.variables(rule.negated))
        yield replace(rule, body=rule.body + family, negated=negated)


def _counting(rule: Rule, tests: list[Rule]) -> Iterator[Rule]:
    """Counts the real values, or the values in one family."""
    assert rule.count
    (head,), (counted,) = rule.head, rule.count.atoms
    value = rule.count.variable
    plain = Atom(f"{REAL}{head.predicate}", counted.arguments)
    tests.append(Rule((plain,), (counted,), real([value])))
    yield tests[-1]
    yield replace(rule, count=rule.count._replace(atoms=(plain,)))
    related = Atom(f"related:{head.predicate}", (_F, *counted.arguments))
    enough = Atom(f"family:{head.predicate}", (_F, *head.arguments))
    yield Rule((related,), (counted, Atom(_FAMILY, (value, _F))))
    yield Rule((enough,), count=rule.count._replace(atoms=(related,)))
    yield Rule((head,), (enough,))


class Abstraction:
    """Makes abstract individuals. `facts` has what is to be said of them, until the caller takes it."""

    def __init__(self, program: Prepared) -> None:
        self.facts: defaultdict[str, list[Row]] = defaultdict(list)
        self._next = UNUSED.start
        self._starts: list[int] = []
        self._paths: list[tuple[str, ...]] = []
        rules = (*program.horn, *program.disjunctions)
        self._families = any(atom.predicate == _FAMILY for rule in rules for atom in rule.body)

    def generic(self, classes: Sequence[str]) -> int:
        """An abstract individual for any real constant that is in these classes."""
        (made,) = self._fresh(1)
        self._starts.append(made)
        self._paths.append(("generic",))
        for predicate in (ABSTRACT, *classes):
            self.facts[predicate].append((made,))
        return made

    def options(self, parents: list[Row], choice: str, domain: Domain, level: int) -> list[Sequence[Any]]:
        """Lists that each have one option for every parent."""
        first = self._next
        options: list[Sequence[Any]] = []
        for block, shape in domain.shapes(level):
            if shape:
                options += [self._make(parents, shape, _SHARED * 4**level) for _ in range(domain.how_many)]
            else:
                options += [[member] * len(parents) for member in block.members]
        above = {self._path(term) for parent in parents for term in parent if isinstance(term, int)}
        self._starts.append(first)
        self._paths.append((*max(above, key=len, default=()), choice))
        if self._families:
            families = self._fresh(len(parents))
            for column in options:
                self.facts[_FAMILY] += zip(column, families, strict=True)
        return options

    def may_choose(self, parent: Row, choice: str, level: int) -> bool:
        """Whether it is abstract, and came from this same choice no more often than the level allows."""
        return any((path := self._path(term)) and path.count(choice) < max(level, 1) for term in parent)

    def _path(self, term: object) -> tuple[str, ...]:
        """The choices that led to an abstract individual."""
        if not is_abstract(term):
            return ()
        return self._paths[bisect(self._starts, term) - 1]

    def _fresh(self, many: int) -> range:
        self._next += many
        return range(self._next - many, self._next)

    def _make(self, parents: list[Row], shape: Shape, most: int) -> range:
        """Of a kind with more than `most` common features, each gets just those that mention its parent."""
        made = self._fresh(len(parents))
        self.facts[ABSTRACT] += zip(made, strict=True)
        for kind in by_kind([shape.common]):
            rows = self.facts[kind[0].predicate]
            if len(kind) <= most:
                rows += (feature.row(individual) for feature in kind for individual in made)
            else:
                about = {feature.others: feature for feature in kind}
                rows += (
                    about[p].row(individual)
                    for p, individual in zip(parents, made, strict=True)
                    if p in about
                )
        for edge, below in shape.successors:
            ends = (made, self._make(parents, below, most))
            self.facts[edge.predicate] += zip(*(ends[::-1] if edge.place else ends), strict=True)
        return made
