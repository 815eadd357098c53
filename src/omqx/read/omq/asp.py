"""The names in a file of ASP facts, which must start in lower case, to those of the ontology."""

from __future__ import annotations

from omqx.emit.encoding import decode
from omqx.errors import InputError
from omqx.model.facts import THING
from omqx.model.terms import Literal
from omqx.read.names import BARE, CLASS, IRI, PROPERTY, Names, Ref
from omqx.read.omq.syntax import Line
from omqx.read.query.patterns import WrittenTerm
from omqx.rewrite.vocabulary import ALIAS, CANONICAL, NAMED


class AspNames:
    def __init__(self, names: Names, notes: list[str], is_data: bool) -> None:
        self._names = names
        self._notes = notes
        self._is_data = is_data
        self._found: dict[tuple[str, str, int], tuple[Ref, bool]] = {}

    def fact(self, line: Line) -> Line:
        (ref,) = line.parts
        assert isinstance(ref, Ref)
        key = (ref.text, ref.form, len(line.terms))
        if key not in self._found:
            self._found[key] = self._predicate(ref, CLASS if len(line.terms) == 1 else PROPERTY)
        predicate, encoded = self._found[key]
        terms = tuple(map(_decoded, line.terms)) if encoded else line.terms
        if encoded and ref.text in (ALIAS, CANONICAL):
            return Line("=" if ref.text == ALIAS else "skip", line.position, terms=terms)
        return line._replace(parts=(predicate,), terms=terms)

    def _predicate(self, ref: Ref, kind: str) -> tuple[Ref, bool]:
        """The predicate, and whether the file is one that `omqx facts` wrote."""
        names, text = self._names, ref.text
        if ref.form == BARE:
            written_by_omqx = text[:2] in ("c_", "r_", "d_")
            for spelling in (text, text[0].upper() + text[1:], text[2:] if written_by_omqx else text):
                if iri := names.find_predicate(ref._replace(text=spelling), kind):
                    return Ref(iri, IRI, ref.position), spelling == text[2:]
            if text in (NAMED, ALIAS, CANONICAL):
                return Ref(THING, IRI, ref.position), True
            if written_by_omqx and "__" in text:
                raise InputError(
                    f"{text} is a name from an emitted program", ref.position, "give the original data"
                )
        if self._is_data:
            self._notes += names.check_new(ref, kind)
        return ref, False


def _decoded(term: WrittenTerm) -> WrittenTerm:
    if not isinstance(term, Literal):
        return term
    constant = decode(term.lexical)
    return constant if isinstance(constant, Literal) else Ref(constant, IRI)
