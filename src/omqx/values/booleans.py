"""xsd:boolean."""

from __future__ import annotations

from typing import Any

from omqx.model.terms import XSD, Literal
from omqx.values.space import AFTER, BEFORE, Discrete, Extent, Kind, Value, trimmed

_SPELLINGS = {"false": 0, "0": 0, "true": 1, "1": 1}


class _Booleans(Discrete):
    def spell(self, content: int) -> Literal:
        return Literal("true" if content else "false", XSD + "boolean")

    def rank(self, content: int) -> tuple[str, Any]:
        return "boolean", content


_BOOLEANS = _Booleans()


def _read(text: str) -> Value:
    if (text := trimmed(text)) not in _SPELLINGS:
        raise ValueError("expected true, false, 1 or 0")
    return Value(_BOOLEANS, _SPELLINGS[text])


KINDS = {XSD + "boolean": Kind(_read, {_BOOLEANS: Extent((0, BEFORE), (1, AFTER))})}
