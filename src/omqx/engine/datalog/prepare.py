"""A program, sorted into what is certain, Horn rules that depend on a guess, and the guesses."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Container, Iterable, Sequence
from dataclasses import dataclass, field, replace

from omqx import graphs
from omqx.ir import ANSWER, Atom, Rule, Term, Var
from omqx.rules import shapes
from omqx.rules.dependencies import dependencies

# The head of a constraint. Names with a colon are the plan's own: no program has one.
CONTRADICTION = Atom("contradiction:")


@dataclass(frozen=True)
class Choice:
    """Where `needs` holds, `head` holds for `how_many` of the `options`.

    The arguments of `head` are those of `needs`, and then the free ones. Nothing else derives it.
    `parent` is `needs` without the cases in `unless`. It is never taken as sure, so that each has a number.
    """

    needs: Atom
    parent: Atom
    head: Atom
    options: Atom
    how_many: int
    unless: tuple[Atom, ...] = ()

    @property
    def free(self) -> tuple[Term, ...]:
        return self.head.arguments[len(self.parent.arguments) :]

    @property
    def is_global(self) -> bool:
        """All parents have the same candidates, each a single term."""
        return len(self.free) == 1 and self.options.arguments == self.free


@dataclass
class Prepared:
    """The `strata` derive what depends on no guess, in order. All other rules negate only that.

    A rule with a `count` has one atom in it and no body. `hints` derive the `unless` of choices.
    """

    strata: list[list[Rule]] = field(default_factory=list)
    horn: list[Rule] = field(default_factory=list)
    disjunctions: list[Rule] = field(default_factory=list)
    choices: list[Choice] = field(default_factory=list)
    hints: list[Rule] = field(default_factory=list)
    uncertain: set[str] = field(default_factory=set)

    @property
    def open_rules(self) -> list[Rule]:
        """The Horn rules that a guess can make fire."""
        return [rule for rule in self.horn if any(atom.predicate in self.uncertain for atom in rule.needs)]

    @property
    def rules(self) -> list[Rule]:
        return [
            *(rule for stratum in self.strata for rule in stratum),
            *self.horn,
            *self.disjunctions,
            *self.hints,
        ]

    @property
    def predicates(self) -> dict[str, None]:
        atoms = [atom for rule in self.rules for atom in rule.atoms] + [c.needs for c in self.choices]
        return dict.fromkeys([ANSWER, *(atom.predicate for atom in atoms)])

    def with_terms(self, change: Callable[[Term], Term]) -> Prepared:
        """Choices have no constants."""

        def changed(rules: list[Rule]) -> list[Rule]:
            return [rule.with_terms(change) for rule in rules]

        lists = (self.horn, self.disjunctions, self.hints)
        horn, disjunctions, hints = map(changed, lists)
        return replace(
            self, strata=list(map(changed, self.strata)), horn=horn, disjunctions=disjunctions, hints=hints
        )


def prepare(rules: Sequence[Rule], stored: Container[str]) -> Prepared | None:
    """None unless the program is monotone once the facts are known.

    Then every stable model is a classical model of the ground rules, and below every classical model lies
    a stable one. So an answer is a cautious consequence just if it holds in all classical models.
    """
    if any(rule.only_one for rule in rules):
        return None
    program, plain = Prepared(), list[Rule]()
    derivations = Counter(atom.predicate for rule in rules for atom in rule.head)
    for number, rule in enumerate(rules):
        if rule.count:
            rule = _without_count(rule, number, plain)
        if rule.among:
            (head,) = rule.head
            exclusive = derivations[head.predicate] == 1 and head.predicate not in stored
            program.choices.append(_choice(rule, number, exclusive, plain, program.hints))
        elif len(heads := tuple(dict.fromkeys(rule.head))) > 1:
            program.disjunctions.append(Rule(heads, rule.body, rule.negated, rule.unequal))
        else:
            plain.append(replace(rule, head=heads or (CONTRADICTION,), choice=False))
    guessed = [atom.predicate for rule in program.disjunctions for atom in rule.head]
    guessed += [choice.head.predicate for choice in program.choices]
    program.uncertain = set(graphs.reachable(guessed, graphs.reversed_edges(dependencies(plain))))
    fixed = [atom for rule in (*plain, *program.disjunctions) for atom in rule.negated]
    if any(atom.predicate in program.uncertain for atom in fixed + [c.options for c in program.choices]):
        return None
    program.horn = [rule for rule in plain if rule.head[0].predicate in program.uncertain]
    strata = _stratified([rule for rule in plain if rule.head[0].predicate not in program.uncertain])
    return None if strata is None else replace(program, strata=strata)


def _without_count(rule: Rule, number: int, plain: list[Rule]) -> Rule:
    """h(X) :- a(X), 2 {Y: r(X,Y), b(Y)}.      h(X) :- a(X), enough(X).   enough(X) :- 2 {Y: counted(X,Y)}."""
    assert rule.count
    least, variable, atoms = rule.count
    if least <= 0:
        return replace(rule, count=None)
    shared = tuple(other for other in shapes.variables(atoms) if other != variable)
    counted, enough = atoms[0], Atom(f"enough:{number}", shared)
    if len(atoms) > 1 or not shapes.is_open(counted):
        counted = Atom(f"counted:{number}", (*shared, variable))
        plain.append(Rule((counted,), atoms))
    plain.append(Rule((enough,), count=rule.count._replace(atoms=(counted,))))
    return replace(rule, body=(*rule.body, enough), count=None)


def _choice(rule: Rule, number: int, exclusive: bool, plain: list[Rule], hints: list[Rule]) -> Choice:
    (head,) = rule.head
    in_body = shapes.variables(rule.body)
    bound = _among(shapes.variables((head, *rule.among)), in_body)
    free = tuple(variable for variable in shapes.variables([head]) if variable not in in_body)
    needs = rule.body[0] if rule.body else head
    if len(rule.body) != 1 or needs.arguments != bound or rule.negated or rule.unequal:
        needs = Atom(f"needs:{number}", bound)
        plain.append(Rule((needs,), rule.body, rule.negated, rule.unequal))
    if not exclusive or head.arguments != bound + free:
        head = Atom(f"chosen:{number}", bound + free)
        plain.append(Rule(rule.head, (head,)))
    options = Atom(f"options:{number}", _among(bound, shapes.variables(rule.among)) + free)
    plain.append(Rule((options,), rule.among))
    unless: tuple[Atom, ...] = ()
    about = _among(shapes.variables(rule.unless), in_body)
    if rule.unless and rule.how_many == 1 and set(about) <= set(bound):
        unless = (Atom(f"met:{number}", about),)
        hints.append(Rule(unless, rule.unless))
    return Choice(needs, Atom(f"parent:{number}", bound), head, options, rule.how_many, unless)


def _among(variables: Iterable[Var], others: Container[Var]) -> tuple[Var, ...]:
    return tuple(variable for variable in variables if variable in others)


def _stratified(rules: list[Rule]) -> list[list[Rule]] | None:
    """As few groups as leave each negated predicate complete before it is read."""
    edges = dependencies(rules)
    negated = dependencies(Rule(rule.head, rule.negated) for rule in rules if rule.negated)
    level: dict[str, int] = {}
    for component in graphs.components(edges):
        later = [other for node in component for other in negated.get(node, ()) if other in edges]
        if any(other not in level for other in later):
            return None
        heights = [level.get(other, 0) for node in component for other in edges.get(node, ())]
        level.update(dict.fromkeys(component, max([0, *heights, *(level[other] + 1 for other in later)])))
    strata: list[list[Rule]] = [[] for _ in range(max(level.values(), default=-1) + 1)]
    for rule in rules:
        strata[level[rule.head[0].predicate]].append(rule)
    return strata
