"""One reversible encoding of individuals and literals as strings that every solver accepts.

DLV's strings have no escapes, so omqx has its own. `^` cannot occur in an IRI, which leaves real IRIs
as they are.

    an individual                  its IRI
    a literal                      'lexical', 'lexical'@language or 'lexical'datatype
    " \\ ^, control characters      ^XXXX, the code point in hexadecimal
    '                              likewise in a literal, or at the start of an IRI
"""

from __future__ import annotations

import re

from omqx.model.terms import Constant, Literal

_UNSAFE = r'"\\^\x00-\x1f\x7f-\x9f\u2028\u2029\ud800-\udfff'
_IN_IRI = re.compile(rf"[{_UNSAFE}]|\A['@]")
_IN_LITERAL = re.compile(rf"[{_UNSAFE}']")
_IN_COMMENT = re.compile(r"[%\x00-\x1f\x7f-\x9f\u2028\u2029\ud800-\udfff]")
_SURROGATE = re.compile(r"[\ud800-\udfff]")
_ESCAPE = re.compile(r"\^([0-9A-F]{4})")


def _escape(match: re.Match[str]) -> str:
    return f"^{ord(match[0]):04X}"


def _unescaped(text: str) -> str:
    return _ESCAPE.sub(lambda match: chr(int(match[1], 16)), text)


def encode(constant: Constant) -> str:
    """What goes between the quotes."""
    if not isinstance(constant, Literal):
        return _IN_IRI.sub(_escape, constant)
    suffix = "@" + encode(constant.language) if constant.language else encode(constant.datatype)
    return f"'{_IN_LITERAL.sub(_escape, constant.lexical)}'{suffix}"


def decode(text: str) -> Constant:
    if not text.startswith("'"):
        return _unescaped(text)
    lexical, _, suffix = text[1:].partition("'")
    if suffix.startswith("@"):
        return Literal(_unescaped(lexical), language=_unescaped(suffix[1:]))
    return Literal(_unescaped(lexical), _unescaped(suffix))


def to_cell(constant: Constant | int) -> str:
    """For SQL, whose strings can hold any text: an IRI, `"lexical"` and a suffix as above, or `#number`.

    `<` goes before an IRI that starts like one of the others. Half a surrogate pair is encoded.
    """
    if isinstance(constant, int):
        return f"#{constant}"
    if _SURROGATE.search("".join(constant)):
        return f"^{encode(constant)}"
    if isinstance(constant, Literal):
        return f'"{constant.lexical}"{encode(constant._replace(lexical=""))[2:]}'
    return f"<{constant}" if constant.startswith(('"', "#", "<", "^")) else constant


def from_cell(cell: str) -> Constant | int:
    match cell[:1]:
        case "#":
            return int(cell[1:])
        case "^":
            return decode(cell[1:])
        case '"':
            lexical, _, suffix = cell[1:].rpartition('"')
            return Literal(lexical, *decode(f"''{suffix}")[1:])
    return cell.removeprefix("<")


def comment(text: str) -> str:
    """Text that stays within one comment line, in every solver."""
    return _IN_COMMENT.sub(_escape, text[:300])
