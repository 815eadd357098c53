"""What people see in place of an IRI."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterable

from omqx.model.show import SHORT
from omqx.model.terms import Literal, is_blank, local_name


def display_names(
    iris: Iterable[str],
    label: Callable[[str], str | None],
    short: Callable[[str], str] = local_name,
    quoted: bool = False,
) -> dict[str, str]:
    """Each IRI's label, or else its short name, and never one text for two IRIs.

        material entity      BFO:0000040 has this label
        bank (geo:Bank)      another of `iris` is called bank as well
        <http://a.org/x>     another has the same short name

    With `quoted`, a label of several words stands in quotes, as it would in an axiom.
    """
    names, longer = {}, {}
    for iri in set(iris):
        if is_blank(iri):
            names[iri] = iri
        elif text := label(iri):
            names[iri] = longer[iri] = f"'{text}'" if quoted and not text.isidentifier() else text
        else:
            names[iri] = short(iri)
    names |= {iri: f"{longer[iri]} ({short(iri)})" for iri in _alike(names) if iri in longer}
    while alike := [iri for iri in _alike(names) if names[iri] != f"<{iri}>"]:
        names |= {iri: f"<{iri}>" for iri in alike}
    return names


def _alike(names: dict[str, str]) -> list[str]:
    uses = Counter(names.values())
    return [iri for iri, name in names.items() if uses[name] > 1]


def display_values(literals: Iterable[Literal]) -> dict[Literal, str]:
    """The lexical form, with the language or datatype where two would look the same."""
    values = set(literals)
    uses = Counter(value.lexical for value in values)
    return {value: value.lexical if uses[value.lexical] == 1 else SHORT.term(value) for value in values}
