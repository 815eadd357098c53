"""Whether a conflict may be two names for one thing, which OWL itself would allow.

That is plausible in two cases. A name that a closed class lacks looks like one that it lists. Or an axiom
allows only one of two names, and no closed class lists both. Otherwise the advice would only hide the fault.
"""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Iterator
from functools import cache
from itertools import combinations
from urllib.parse import unquote

from omqx.model.axioms import Key, Statement, SubClass
from omqx.model.bulk import CLASS
from omqx.model.concepts import All, AtLeast, Nominal, Not
from omqx.model.terms import is_blank, local_name
from omqx.results.naming import display_names
from omqx.violations.setting import Conflict, Groundwork

_LONGEST_LIST = 300_000
_FEW_FACTS = 8


def advice_on_names(work: Groundwork, conflicts: Iterable[Conflict]) -> str | None:
    kb = work.kb
    if not kb.unique_names:
        return None
    lists = {
        group.iri: table
        for table, group in work.groups.items()
        if group.shape == CLASS and group.iri in kb.closed and kb.store.sizes[table] <= _LONGEST_LIST
    }

    @cache
    def members(iri: str) -> frozenset[str]:
        return frozenset(str(name) for (name,) in kb.store.rows(lists[iri]))

    @cache
    def by_look(iri: str) -> dict[str, str]:
        return {look: name for name in sorted(members(iri)) for look in looks(name)}

    @cache
    def looks(name: str) -> list[str]:
        return _looks(name, kb.inputs.names.label)

    pairs: set[tuple[str, str]] = set()
    for conflict in conflicts:
        if conflict.unlisted in lists and conflict.about and isinstance(name := conflict.about[0], str):
            known = by_look(conflict.unlisted)
            pairs.update((name, known[look]) for look in looks(name) if look in known)
        elif len(conflict.facts) <= _FEW_FACTS and any(map(_allows_one, conflict.statements)):
            pairs.update(p for p in _rivals(conflict) if not any(members(iri).issuperset(p) for iri in lists))
        else:
            pairs.update(_with_nominal(conflict))
    apart = [set(row) for row in kb.inputs.facts.different]
    for pair in sorted(pairs):
        if not any(map(is_blank, pair)) and not any(row.issuperset(pair) for row in apart):
            shown = display_names(pair, kb.inputs.names.label, kb.inputs.names.prefixed, quoted=True)
            first, second = sorted(shown.values(), key=lambda name: name.lstrip("'"))
            return (
                f"perhaps {first} and {second} are names for one thing; if so, join them with owl:sameAs, or "
                "pass --no-unique-names, with which any two names may denote one thing, as in OWL"
            )
    return None


def _looks(name: str, label: Callable[[str], str | None]) -> list[str]:
    """Its local name and label, whatever their case, punctuation and leading zeros."""
    texts = filter(None, (unquote(local_name(name)), label(name)))
    return [
        look
        for text in texts
        if (look := re.sub(r"[\W_]+", "", re.sub(r"(?<!\d)0+(?=\d)", "", text)).casefold())
    ]


def _allows_one(statement: Statement) -> bool:
    for axiom in statement.axioms:
        match axiom:
            case Key() | SubClass(_, Not(AtLeast(2))):
                return True
    return False


def _with_nominal(conflict: Conflict) -> Iterator[tuple[str, str]]:
    """A name that an axiom wants to be one certain other."""
    for axiom in (axiom for statement in conflict.statements for axiom in statement.axioms):
        match axiom, conflict.about:
            case SubClass(_, Nominal(other) | All(_, Nominal(other))), (*_, str(name)) if name != other:
                yield name, other


def _rivals(conflict: Conflict) -> Iterator[tuple[str, str]]:
    """The names at the ends of two facts that meet at their other ends."""
    edges = [
        ends
        for fact in conflict.facts
        if len(fact.arguments) == 2
        for ends in (fact.arguments, fact.arguments[::-1])
    ]
    for (shared, first), (other, second) in combinations(edges, 2):
        if shared == other and first != second and isinstance(first, str) and isinstance(second, str):
            yield min(first, second), max(first, second)
