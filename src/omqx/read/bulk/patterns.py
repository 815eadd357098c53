"""Terms of N-Triples that are sure to be valid and to mean what they say. RE2 and Python read these alike.

Each pattern may be narrower than the grammar, since the plain reader gets whatever does not match.
"""

from __future__ import annotations

import re

from omqx.model.terms import XSD

_UNICODE = "\u00a1-\ud7ff\uf900-\ufdcf\ufdf0-\uffef"
_PLAIN = rf"A-Za-z0-9_~!$&'()*+,;=:@{_UNICODE}-"
_CHARACTER = rf"(?:[.{_PLAIN}]|%[0-9A-Fa-f][0-9A-Fa-f])"
# A segment that starts with a dot might be `..`, which resolving against a base can remove.
_SEGMENT = rf"(?:[{_PLAIN}]|%[0-9A-Fa-f][0-9A-Fa-f]){_CHARACTER}*"
_TAIL = rf"(?:{_CHARACTER}|[/?])*"
IRI = (
    rf"[A-Za-z][A-Za-z0-9+.-]*:(?://[A-Za-z0-9._-]+(?::[0-9]+)?|{_SEGMENT})"
    rf"(?:/(?:{_SEGMENT})?)*(?:\?{_TAIL})?(?:#{_TAIL})?"
)
BLANK = "_:[A-Za-z0-9_][A-Za-z0-9_-]*"

# The escapes that JSON has too, with the same meaning: no surrogates and no NUL.
_ESCAPE = r'\\["\\nrt]|\\u(?:00[2-9A-Fa-f][0-9A-Fa-f]|0[1-9A-Fa-f][0-9A-Fa-f]{2}|[1-9A-Ca-c][0-9A-Fa-f]{3})'
_STRING = rf'"(?:[^"\\\x00-\x1f]|{_ESCAPE})*"'
_LANGUAGE = "@[A-Za-z]{2,3}(?:-[A-Za-z]{2})?"

_DAY = (
    "[1-9][0-9]{3}-(?:(?:0[1-9]|1[0-2])-(?:0[1-9]|1[0-9]|2[0-8])"
    "|(?:0[13-9]|1[0-2])-(?:29|30)|(?:0[13578]|1[02])-31)"
)
_ZONE = "(?:Z|[+-](?:0[0-9]|1[0-3]):[0-5][0-9])"
_TIME = r"(?:[01][0-9]|2[0-3]):[0-5][0-9]:[0-5][0-9](?:\.[0-9]{1,6})?"
_DECIMAL = r"[+-]?[0-9]{1,30}(?:\.[0-9]{1,30})?"
_FLOATING = rf"{_DECIMAL}(?:[eE][+-]?[0-9]{{1,2}})?"
# Spellings that are well-typed for certain. The plain reader reports those that are not.
WELL_TYPED = {
    "integer": "[+-]?[0-9]{1,30}",
    "long": "[+-]?[0-9]{1,18}",
    "int": "[+-]?[0-9]{1,9}",
    "nonNegativeInteger": "[0-9]{1,30}",
    "positiveInteger": "[1-9][0-9]{0,29}",
    "decimal": _DECIMAL,
    "double": _FLOATING,
    "float": _FLOATING,
    "boolean": "true|false|0|1",
    "gYear": "[1-9][0-9]{3}",
    "date": f"{_DAY}{_ZONE}?",
    "dateTime": f"{_DAY}T{_TIME}{_ZONE}?",
    "dateTimeStamp": f"{_DAY}T{_TIME}{_ZONE}",
}


def is_iri(term: str) -> bool:
    """With its angle brackets. Python is slow to compile the ranges of Unicode, and seldom needs them."""
    return re.fullmatch(f"<{IRI.replace(_UNICODE, '') if term.isascii() else IRI}>", term) is not None


def _typed(name: str) -> str:
    return r"\^\^<" + XSD.replace(".", r"\.") + name + ">"


STRING_LITERAL = f"{_STRING}(?:{_LANGUAGE}|{_typed('string')})?"
TYPED_LITERAL = "|".join(f'"(?:{spelling})"{_typed(name)}' for name, spelling in WELL_TYPED.items())
