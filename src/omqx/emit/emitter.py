"""Renders programs and facts with a target's template."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Sequence
from functools import cache
from importlib import import_module
from itertools import chain, groupby
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from omqx.emit import lower
from omqx.emit.backend import Backend, load_backend, target_names
from omqx.errors import InputError, Position, RefusedError
from omqx.ir import ANSWER, Atom, Origin, Program, Rule, Tables, Term, Var
from omqx.rules.counting import without_counting
from omqx.rules.encoding import comment, encode

if TYPE_CHECKING:
    import jinja2

_BUILT_IN = ("clingo", "datalog", "dlv", "dlv2")
# A user's template can put these anywhere.
_DIRECTIVE = re.compile(rf"^(?:#show .*|{ANSWER}(?:\([^)]*\))?\?)$", re.MULTILINE)


class RuleGroup(NamedTuple):
    """Consecutive rules with one origin."""

    comment: str
    rules: list[Rule]


class Emitter:
    def __init__(self, target: str, template_dir: Path | None = None) -> None:
        self.target = target
        self.backend: Backend = load_backend(target)
        if template_dir and not template_dir.is_dir():
            raise InputError("--template-dir is not a folder", Position(str(template_dir)))
        # A user's template may be older than counting, and would drop it unseen.
        self._counting = self.backend.counting and not template_dir
        self._ordered = self.backend.ordered and not template_dir
        # Any other template must take part in every run.
        self.is_built_in = target in _BUILT_IN and not (template_dir or self.backend.template_dir)
        built_in = Path(import_module("omqx.templates").__path__[0])
        self._folders = tuple(filter(None, (template_dir, self.backend.template_dir, built_in)))

    def check_closed(self, closed: Sequence[str]) -> None:
        if closed and not self.backend.negation:
            able = [name for name in target_names() if _has_negation(name)]
            raise RefusedError(
                f"the target {self.target} has no negation, so it cannot express closed predicates "
                f"({', '.join(closed)}). With one, the query is not monotone: a new fact can take an answer "
                "away, and no positive program behaves so",
                hint=f"use one of the targets {', '.join(able)}",
            )

    def lowered(self, program: Program, choice: bool = True) -> Program:
        """`choice` is whether the solver that will run it has choice rules."""
        self.check_closed(program.closed)
        if not (choice and self._counting):
            program = without_counting(program, self._ordered)
        if not (choice and self.backend.choice):
            program = lower.without_choices(program)
        for apply in (lower.with_bodies, *self.backend.passes):
            program = apply(program)
        return program

    def program(self, program: Program) -> str:
        columns = tuple(Var(f"X{number + 1}") for number in range(program.arity))
        groups = [
            RuleGroup(text, list(rules))
            for text, rules in groupby(program.rules, lambda r: _caption(r.origin))
        ]
        return self._render(
            part="program",
            target=self.target,
            header=program.header,
            groups=groups,
            answer=Atom(ANSWER, columns),
        )

    def rules(self, program: Program) -> str:
        """The program without a line that says what to print, so that any solver can run it."""
        return _DIRECTIVE.sub("", self.program(program))

    def with_facts(self, program: str, facts: str) -> str:
        """One text, with an empty line between the two."""
        return "\n".join(filter(None, (facts, program) if self.backend.facts_first else (program, facts)))

    def facts(self, tables: Tables, rules: Sequence[Rule] = (), in_program: bool = False) -> str:
        """With `in_program`, more facts may come from `omqx facts`."""
        return self._render(
            part="facts", target=self.target, tables=tables, rules=rules, in_program=in_program
        )

    def _render(self, **context: object) -> str:
        import jinja2

        try:
            template = _environment(self._folders).get_template(self.backend.template)
            return template.render({**self.backend.functions, **context})
        except jinja2.TemplateSyntaxError as error:
            raise InputError(
                f"bad template: {error.message}", Position(error.filename or "", error.lineno)
            ) from None
        except (jinja2.TemplateError, RecursionError, TypeError, ValueError, OSError) as error:
            cause = f"{type(error).__name__}: {error}"
            raise InputError(
                f"the template cannot be rendered: {cause}", Position(self.backend.template)
            ) from None


def _has_negation(target: str) -> bool:
    try:
        return load_backend(target).negation
    except InputError:
        return False


def _caption(origin: Origin) -> str:
    position = origin.source.position if origin.source else None
    if position and position.line:
        return f"{origin.text}  [{position.file.rpartition('/')[2]}:{position.line}]"
    return origin.text


def term(value: Term) -> str:
    if isinstance(value, Var):
        return value.name
    return str(value) if isinstance(value, int) else f'"{encode(value)}"'


def atom(value: Atom) -> str:
    return (
        f"{value.predicate}({','.join(map(term, value.arguments))})" if value.arguments else value.predicate
    )


def _literals(rule: Rule, negation: str = "not ", unequal: str = " != ") -> Iterator[str]:
    yield from map(atom, rule.body)
    yield from (negation + atom(negated) for negated in rule.negated)
    yield from (term(left) + unequal + term(right) for left, right in rule.unequal)
    yield from (f"{term(left)} < {term(right)}" for left, right in rule.less)
    if rule.count:
        least, variable, atoms = rule.count
        yield f"{least} <= #count {{ {variable.name} : {', '.join(map(atom, atoms))} }}"


def _fact_lines(rows: Sequence[tuple[Term, ...]], predicate: str) -> str:
    """All rows in one step, because a loop in the template is too slow for a million."""
    terms: Iterable[object] = chain.from_iterable(rows)
    if not isinstance(rows, Numbered):
        terms = map(term, chain.from_iterable(rows))
    return (f"{predicate}({','.join(['%s'] * len(rows[0]))}).\n" * len(rows)) % tuple(terms)


class Numbered(list[tuple[Term, ...]]):
    """Rows that hold integers only, and so need no encoding."""


@cache
def _environment(folders: tuple[Path, ...]) -> jinja2.Environment:
    import jinja2

    from omqx.emit.compiled import CompiledTemplates

    loader = jinja2.ChoiceLoader(
        [
            jinja2.FileSystemLoader(folders),
            jinja2.PrefixLoader({"omqx": jinja2.FileSystemLoader(folders[-1])}),
        ]
    )
    environment = jinja2.Environment(
        loader=loader,
        bytecode_cache=CompiledTemplates(folders[-1]),
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
    )
    environment.filters |= {
        "term": term,
        "atom": atom,
        "literals": _literals,
        "fact_lines": _fact_lines,
        "comment": comment,
    }
    return environment
