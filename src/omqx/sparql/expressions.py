"""Expressions as Oxigraph gets them: in full brackets, and unwrapping the terms that they look inside."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Sequence

from omqx.model.terms import XSD, Var
from omqx.read.query.tree import AGGREGATES, Call, ExistsFunc, Expression, GroupPattern
from omqx.sparql.terms import OWN, Terms

_INFIX = ("||", "&&", "=", "!=", "<", ">", "<=", ">=", "+", "-", "/")
# These can give one of their arguments back, which must then be spelled as it was.
_PASSING = ("IF", "COALESCE", "MIN", "MAX", "SAMPLE", "STRDT")


class ExpressionWriter(ABC):
    def __init__(self, terms: Terms) -> None:
        self._terms = terms
        self._may_be_wrapped: set[Var] = set()

    @abstractmethod
    def _read(self, variable: Var) -> str: ...

    @abstractmethod
    def _is_bound(self, variable: Var) -> str: ...

    @abstractmethod
    def _group(self, group: GroupPattern) -> str: ...

    def _may_wrap(self, expression: Expression) -> bool:
        if isinstance(expression, Call):
            return expression.name in _PASSING or expression.name == "DATATYPE"
        if isinstance(expression, Var):
            return expression in self._may_be_wrapped
        return not isinstance(expression, ExistsFunc) and self._terms.is_wrapped(self._terms.node(expression))

    def _value(self, expression: Expression) -> str:
        """To compute with."""
        text = self._term(expression)
        return f"<{OWN}value>({text})" if self._may_wrap(expression) else text

    def _term(self, expression: Expression) -> str:
        """To keep: as the data or the query spells it."""
        match expression:
            case Var():
                return self._read(expression)
            case ExistsFunc(group, negated):
                return f"({'NOT ' * negated}EXISTS {self._group(group)})"
            case Call(name) if name in AGGREGATES:
                return self._aggregate(expression)
            case Call(name, arguments):
                return self._call(name, arguments)
        return str(self._terms.node(expression))

    def _call(self, name: str, arguments: Sequence[Expression]) -> str:
        if name == "BOUND":
            assert isinstance(arguments[0], Var)
            return self._is_bound(arguments[0])
        if name == "STRDT" or (name in ("STR", "DATATYPE") and self._may_wrap(arguments[0])):
            return f"<{OWN}{name}>({', '.join(map(self._term, arguments))})"
        if name == "IF":
            return f"IF({self._value(arguments[0])}, {', '.join(map(self._term, arguments[1:]))})"
        parts = list(map(self._term if name in ("COALESCE", "SAMETERM") else self._value, arguments))
        if name in ("IN", "NOT IN"):
            return f"({parts[0]} {name} ({', '.join(parts[1:])}))"
        if name in ("&&", "||"):
            return _in_halves(name, parts)
        if name in _INFIX and len(parts) == 2:
            return f"({parts[0]} {name} {parts[1]})"
        if name in ("!", "+", "-"):
            return f"({name}({parts[0]}))"
        function = f"<{OWN}times>" if name == "*" else f"<{name}>" if name.startswith(XSD) else name
        return f"{function}({', '.join(parts)})"

    def _aggregate(self, call: Call) -> str:
        name, arguments, distinct = call.name, call.arguments, "DISTINCT " * call.distinct
        if not arguments:
            return f"COUNT({distinct}*)"
        if name == "GROUP_CONCAT":
            text = self._term(Call("STR", arguments[:1]))
            return f"GROUP_CONCAT({distinct}{text}; SEPARATOR = {self._term(arguments[1])})"
        if name in ("COUNT", "SAMPLE"):
            return f"{name}({distinct}{self._term(arguments[0])})"
        text = f"{name}({distinct}{self._value(arguments[0])})"
        if name in ("MIN", "MAX") and self._may_wrap(arguments[0]):
            return f"<{OWN}as-spelled>({text}, <{OWN}members>({self._term(arguments[0])}))"
        return text


def _in_halves(operator: str, parts: Sequence[str]) -> str:
    half = len(parts) // 2
    return (
        f"({_in_halves(operator, parts[:half])} {operator} {_in_halves(operator, parts[half:])})"
        if half
        else parts[0]
    )
