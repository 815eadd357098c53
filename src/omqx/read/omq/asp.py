"""The names in a file of ASP facts, which must start in lower case, to those of the ontology."""

from __future__ import annotations

from omqx.errors import InputError
from omqx.model.facts import THING
from omqx.model.terms import Literal
from omqx.read.names import BARE, CLASS, IRI, PROPERTY, Names, Ref
from omqx.read.omq.syntax import Line
from omqx.read.query.patterns import WrittenTerm
from omqx.rules.encoding import decode
from omqx.rules.predicates import ALIAS, CANONICAL, NAMED

_KINDS = ("c_", "r_", "d_")


def in_ontology_names(lines: list[Line], names: Names, notes: list[str], is_data: bool) -> list[Line]:
    """ASP cannot write `Course(c1)`, so `course(c1)` means the same. So does `c_Course("c1")`.

    `named`, `alias` and `canonical` are omqx's own tables only in a file that `omqx facts` wrote, which has
    `named` facts and nothing but quoted constants. Anywhere else they are the user's.
    """
    refs = [line.parts[0] for line in lines if isinstance(line.parts[0], Ref)]
    is_ours = any(ref.text == NAMED and len(line.terms) == 1 for ref, line in zip(refs, lines, strict=True))
    is_ours = is_ours and all(isinstance(term, Literal) for line in lines for term in line.terms)
    if is_ours and _known(Ref(NAMED, BARE), CLASS, names):
        is_ours = any(ref.text[:2] in _KINDS for ref in refs)
    found: dict[tuple[str, str, int], tuple[Ref, bool]] = {}
    result = []
    for ref, line in zip(refs, lines, strict=True):
        key = (ref.text, ref.form, len(line.terms))
        if key not in found:
            kind = CLASS if len(line.terms) == 1 else PROPERTY
            if is_ours and ref.form == BARE and ref.text in (NAMED, ALIAS, CANONICAL):
                found[key] = Ref(THING, IRI, ref.position), True
            else:
                found[key] = _known(ref, kind, names) or (_new(ref, kind, names, notes, is_data), False)
        predicate, encoded = found[key]
        terms = tuple(map(_decoded, line.terms)) if encoded else line.terms
        if is_ours and ref.text in (ALIAS, CANONICAL):
            result += [Line("=", line.position, terms=terms)] * (ref.text == ALIAS)
        else:
            result.append(line._replace(parts=(predicate,), terms=terms))
    return result


def _known(ref: Ref, kind: str, names: Names) -> tuple[Ref, bool] | None:
    """The predicate, and whether it is spelled as in an emitted program."""
    text = ref.text
    spellings = (text, text[:1].upper() + text[1:], text[2:] if text[:2] in _KINDS else text)
    for spelling in spellings if ref.form == BARE else ():
        if iri := names.find_predicate(ref._replace(text=spelling), kind):
            return Ref(iri, IRI, ref.position), spelling == text[2:]
    return None


def _new(ref: Ref, kind: str, names: Names, notes: list[str], is_data: bool) -> Ref:
    if ref.form == BARE and ref.text[:2] in _KINDS and "__" in ref.text:
        raise InputError(
            f"{ref.text} is a name from an emitted program", ref.position, "give the original data"
        )
    if is_data and names.find_predicate(ref) not in names.signature.guessed:
        notes += names.check_new(ref, kind)
    return ref


def _decoded(term: WrittenTerm) -> WrittenTerm:
    if not isinstance(term, Literal):
        return term
    constant = decode(term.lexical)
    return constant if isinstance(constant, Literal) else Ref(constant, IRI)
