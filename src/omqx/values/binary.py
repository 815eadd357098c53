"""xsd:hexBinary and xsd:base64Binary, which OWL 2 keeps apart though both are sequences of bytes."""

from __future__ import annotations

import binascii
import re
from collections.abc import Callable, Iterable
from itertools import product
from typing import Any

from omqx.model.terms import XSD, Literal
from omqx.values.space import COUNTLESS, EVERYTHING, Cut, Extent, Kind, Space, Value, lengths, restrict_length


class _Bytes(Space):
    def __init__(self, iri: str, decode: Callable[[str], bytes], encode: Callable[[bytes], str]) -> None:
        self.iri, self._encode = iri, encode
        self.kind = Kind(lambda text: Value(self, decode(text)), {self: EVERYTHING})

    def spell(self, content: bytes) -> Literal:
        return Literal(self._encode(content), self.iri)

    def position(self, content: bytes) -> int:
        return len(content)

    def between(self, low: Cut, high: Cut) -> tuple[int | None, Iterable[Any]]:
        first, stop = lengths(low, high)
        if stop is None or stop > COUNTLESS.bit_length():
            return None, ()
        contents = (bytes(each) for n in range(first, stop) for each in product(range(256), repeat=n))
        return sum(256**n for n in range(first, stop)), contents

    def restrict(self, extent: Extent, facet: str, bound: Value) -> Extent | None:
        return restrict_length(extent, facet, bound)


def _from_hex(text: str) -> bytes:
    try:
        return binascii.a2b_hex(text.strip(" \t\r\n"))
    except ValueError:
        raise ValueError("expected pairs of hexadecimal digits, such as 0FB7") from None


def _to_base64(content: bytes) -> str:
    return binascii.b2a_base64(content, newline=False).decode()


def _from_base64(text: str) -> bytes:
    text = re.sub(r"[ \t\r\n]", "", text)
    try:
        if _to_base64(content := binascii.a2b_base64(text)) == text:
            return content
    except ValueError:
        pass
    raise ValueError("expected Base64 with its padding, such as aGk=")


_SPACES = (
    _Bytes(XSD + "hexBinary", _from_hex, lambda content: content.hex().upper()),
    _Bytes(XSD + "base64Binary", _from_base64, _to_base64),
)
KINDS = {space.iri: space.kind for space in _SPACES}
