"""The plan against plain clingo, on random programs with every shortcut forced."""

import os
import random
from collections import Counter
from dataclasses import replace
from itertools import count, islice

import clingo

from omqx.database.duck import DuckDatabase
from omqx.emit.emitter import Emitter
from omqx.engine.columns import Columns
from omqx.engine.shortcuts import NAMES, Shortcuts
from omqx.engine.store import Run
from omqx.engine.stores.memory import MemoryStore
from omqx.engine.stores.sql import SqlStore
from omqx.ir import ANSWER, Atom, Count, Program, Rule, Var
from omqx.solve import load_solver

CASES = int(os.environ.get("OMQX_FUZZ", "500"))
X, Y, Z, W = map(Var, "XYZW")
CLASSES, ROLES, CLOSED = ("a", "b", "c", "d"), ("r", "s", "t"), ("k", "l")


def atom(predicate, *arguments):
    return Atom(predicate, arguments)


class RandomProgram:
    """Monotone rules of the kinds that the rewriting gives, with choices among the same candidates."""

    def __init__(self, seed):
        self.random = random.Random(seed)
        self.things = [f"i{n}" for n in range(self.random.randint(4, 9))]
        self.arity = self.random.choice((0, 1, 1, 2))
        kinds = [self.inclusion] * 4 + [self.along_edge] * 4 + [self.disjunction, self.constraint] * 2
        kinds += [self.role_axiom] * 2 + [self.counting, self.join, self.edge_constraint]
        # Half of the programs are mostly about what abstraction finds hard: counting, joins and inequalities.
        kinds += [self.counting, self.join, self.edge_constraint] * 6 * (seed % 2)
        self.rules = [rule for n in range(self.random.randint(seed % 2, 3)) for rule in self.choice(n)]
        self.rules += [rule for _ in range(self.random.randint(1, 6)) for rule in self.pick(kinds)()]
        self.rules += [self.query() for _ in range(self.random.randint(1, 3))]

    def pick(self, options):
        return self.random.choice(options)

    def member(self, term, closed=False):
        return atom(self.pick(CLASSES + CLOSED * closed), term)

    def edge(self, left, right, closed=False):
        ends = (left, right) if self.random.random() < 0.8 else (right, left)
        return atom(self.pick(ROLES + ("e",) * closed), *ends)

    def choice(self, number):
        witness, among = atom(f"w{number}", X, Y), atom(self.pick(CLOSED), Y)
        effects = [self.edge(X, Y), self.member(Y)][: self.random.randint(1, 2)]
        body, how_many = (self.member(X, True),), self.pick((1, 1, 1, 2))
        if (kind := self.random.random()) < 0.15:
            among = atom("e", X, Y)
        elif kind < 0.25:
            witness, effects = atom(f"w{number}", Y), [self.member(Y)]
        elif kind < 0.3:
            witness, effects = effects[0], []
        advice = how_many == 1 and effects and self.random.random() < 0.5
        unless = (*effects, among) if advice else ()
        yield Rule((witness,), body, choice=True, among=(among,), unless=unless, how_many=how_many)
        yield from (Rule((effect,), (witness,)) for effect in effects)

    def inclusion(self):
        head = self.member(X if self.random.random() < 0.9 else self.pick(self.things))
        yield Rule((head,), tuple(self.member(X, True) for _ in range(self.pick((1, 1, 2, 4)))))

    def along_edge(self):
        yield Rule((self.member(self.pick((X, Y))),), (self.edge(X, Y, True), self.member(X, True)))

    def disjunction(self):
        body = self.pick(((self.member(X, True),), (self.edge(X, Y, True), self.member(Y, True))))
        yield Rule((self.member(X), self.member(X if len(body) == 1 else self.pick((X, Y)))), body)

    def constraint(self):
        body = (self.member(X), self.member(X, True))
        negated = (atom(self.pick(CLOSED), X),) * (self.random.random() < 0.4)
        yield Rule((), body, negated, ((X, self.pick(self.things)),) * (self.random.random() < 0.3))

    def edge_constraint(self):
        role = self.pick(ROLES)
        yield self.pick([
            Rule((), (atom(role, X, Y), atom(role, X, Z)), unequal=((Y, Z),)),
            Rule((), (atom(role, Y, X), atom(role, Z, X)), unequal=((Y, Z),)),
            Rule((), (atom(role, X, Y), self.member(X)), (atom("e", X, Y),)),
            Rule((), (atom(role, X, Y), atom("e", X, Z), atom("e", Y, Z))),
            Rule((), (atom(role, X, Y), atom("e", X, Z), atom("e", Y, W)), unequal=((Z, W),)),
            Rule((), (self.edge(X, X),)),
            Rule((), (self.edge(X, Y), self.member(Y, True)), (atom(self.pick(CLOSED), X),)),
            Rule((), (self.edge(X, Y), self.member(Y, True)), unequal=((X, self.pick(self.things)),)),
            Rule((), (self.edge(X, Y), self.edge(X, Z)), (atom("e", Z, Y),)),
        ])  # fmt: skip

    def role_axiom(self):
        role, other = self.pick(ROLES), self.edge(X, Y, True)
        path = (atom(role, X, Y), atom(role, Y, Z))
        transitive = Rule((atom(role, X, Z),), path, unequal=((X, Z),) * (self.random.random() < 0.3))
        symmetric, below = Rule((atom(role, Y, X),), path[:1]), Rule(path[:1], (other,))
        above = Rule((other,), path[:1]) if other.predicate != "e" else below
        yield from self.pick(([below], [below, above], [transitive], [transitive, symmetric], [symmetric]))

    def counting(self):
        counted = (self.edge(X, Y, True), self.member(Y, True))[: self.random.randint(1, 2)]
        head = (self.member(X),) * (self.random.random() < 0.6)
        yield Rule(head, (self.member(X, True),), count=Count(self.random.randint(2, 3), Y, counted))

    def join(self):
        body = (self.edge(X, Y, True), self.edge(self.pick((X, Y)), Z, True))
        head = self.pick((self.edge(X, Z), self.member(X)))
        yield Rule((head,), body, unequal=((Y, Z),) * (self.random.random() < 0.3))

    def query(self):
        body = [self.edge(X, Y), self.member(Y, True), self.edge(Y, Z, True), self.edge(Z, W, True)]
        body = self.pick((body[:1], body[:2], body[::2], body, [self.member(X), atom("k", Y)]))
        last = self.pick([term for part in body for term in part.arguments])
        return Rule((Atom(ANSWER, (X, last)[: self.arity]),), tuple(body))

    def tables(self):
        def some(rows, shares):
            share = self.pick(shares)
            return [row for row in rows if self.random.random() < share]

        singles, pairs = [(x,) for x in self.things], [(x, y) for x in self.things for y in self.things]
        tables = {name: some(singles, (0, 0.1, 0.3)) for name in CLASSES}
        tables |= {name: some(singles, (0.4, 0.7)) for name in CLOSED}
        tables |= {name: some(pairs, (0, 0, 0.05)) for name in ROLES} | {"e": some(pairs, (0.1, 0.3))}
        if self.random.random() < 0.3:  # Then what is asked of a parent or a candidate often holds of all.
            tables["l"] = sorted(
                {*tables["l"], *tables["k"], *(row for name in CLASSES for row in tables[name])}
            )
        for name in self.random.sample((*CLASSES, *ROLES, "e"), self.random.randint(0, 2)):
            end = self.pick(self.things)
            tables[name] += [row if name in CLASSES else (*row, end) for row in some(tables["k"], (0.9, 1))]
        return tables


def reference(rules, tables, arity):
    """Plain clingo on the rules as they are, with no bound on a choice from above and no advice taken."""

    def text(term):
        return getattr(term, "name", term)

    def shown(atoms, sign=""):
        return [f"{sign}{predicate}({','.join(map(text, terms))})" for predicate, terms in atoms]

    lines = [f"{name}({','.join(row)})." for name, rows in tables.items() for row in rows]
    for rule in rules:
        head = ";".join(shown(rule.head))
        if rule.among:
            head = f"{rule.how_many} {{ {head} : {','.join(shown(rule.among))} }}"
        body = (
            shown(rule.body)
            + shown(rule.negated, "not ")
            + [f"{text(a)}!={text(b)}" for a, b in rule.unequal]
        )
        if rule.count:
            body.append(f"{rule.count.least} #count {{ Y : {','.join(shown(rule.count.atoms))} }}")
        lines.append(f"{head} :- {'; '.join(body)}.")
    control = clingo.Control(["0", "--enum-mode=cautious", "--warn=none"])
    control.add("\n".join([*lines, f"#show answer/{arity}."]))
    control.ground()
    models = []
    control.solve(on_model=lambda model: models.append(model.symbols(shown=True)))
    return {tuple(map(str, symbol.arguments)) for symbol in models[-1]} if models else None


def check(seed, store, shortcuts, solver="clingo"):
    case = RandomProgram(seed)
    tables = case.tables()
    run = Run(Program(tuple(case.rules), case.arity), Emitter("clingo"), load_solver(solver))
    expected = reference(case.rules, tables, case.arity)
    found = store(tables, shortcuts).answers(run)
    assert (None if found is None else set(found)) == expected, f"seed {seed}"
    return "inconsistent" if expected is None else "answers" if expected else "none"


def test_random_programs_in_memory():
    shortcuts = Shortcuts.lowered()
    outcomes = Counter(check(seed, MemoryStore, shortcuts) for seed in range(CASES))
    assert min(outcomes["inconsistent"], outcomes["answers"], outcomes["none"]) > CASES / 10
    assert set(shortcuts.taken) == set(NAMES) - {"fetched"}


def test_what_an_abstract_individual_lacks_makes_no_demand():
    """Every member of k is in l. An abstract one is not, since no rule reads l but to negate it."""
    rules = (
        Rule((atom("r", X, Y),), (atom("a", X),), choice=True, among=(atom("k", Y),)),
        Rule((atom("b", Y),), (atom("r", X, Y),)),
        Rule((atom("s", X, Y),), (atom("b", X),), choice=True, among=(atom("k", Y),)),
        Rule((), (atom("s", X, Y),), (atom("l", X),)),
        Rule((atom(ANSWER, X),), (atom("r", X, Y), atom("s", Y, Z))),
    )
    parents, members = [(f"p{n}",) for n in range(5)], [(f"m{n}",) for n in range(5)]
    store = MemoryStore({"a": parents, "k": members, "l": members}, Shortcuts.lowered())
    assert store.answers(Run(Program(rules, 1), Emitter("clingo"), load_solver("clingo"))) == set(parents)


def test_an_abstract_individual_of_one_choice_makes_no_demand_on_another():
    rules = (
        Rule((atom("r", X, Y),), (atom("a", X),), choice=True, among=(atom("k", Y),)),
        Rule((atom("s", X, Y),), (atom("a", X),), choice=True, among=(atom("k", Y),)),
        Rule((), (atom("s", X, Y), atom("r", X, Z)), (atom("e", Z, Y),)),
        Rule((atom(ANSWER, X),), (atom("s", X, Y),)),
    )
    parents, members = [(f"p{n}",) for n in range(5)], [(f"m{n}",) for n in range(5)]
    store = MemoryStore({"a": parents, "k": members, "e": [("m0", "m4")]}, Shortcuts.lowered())
    assert store.answers(Run(Program(rules, 1), Emitter("clingo"), load_solver("clingo"))) == set(parents)


def test_random_programs_on_duckdb():
    database, shortcuts = DuckDatabase(), replace(Shortcuts.lowered(), many_rules=12)

    def needs_stand_ins(seed):
        check(seed, MemoryStore, probe := Shortcuts.lowered())
        return probe.taken["abstracted"]

    for seed in (*range(CASES // 20), *islice(filter(needs_stand_ins, count()), CASES // 100)):
        check(seed, lambda tables, s: SqlStore(Columns.of(database, tables), s), shortcuts)
    assert {"fetched", "deep-recursion", "abstracted"} <= set(shortcuts.taken)
    database.close()


def test_random_horn_programs_as_sql_scripts():
    emitter, answered = Emitter("sql"), 0
    for seed in range(CASES // 10):
        case = RandomProgram(seed)
        rules, tables = [rule for rule in case.rules if len(rule.head) < 2 and not rule.among], case.tables()
        run = Run(Program(tuple(rules), case.arity), emitter, load_solver("duckdb"), optimize=False)
        expected = reference(rules, tables, case.arity)
        assert MemoryStore(tables).answers(run) == expected, f"seed {seed}"
        answered += bool(expected)
    assert answered > CASES / 100


def test_any_solver_takes_the_residue(solver):
    for seed in range(CASES // 20):
        check(seed, MemoryStore, replace(Shortcuts.lowered(), batch=10_000), solver)
