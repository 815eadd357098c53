"""Second, which properties are object properties and which are data properties.

The first of these that says anything decides:

1. the declarations;
2. the axioms that make sense for one kind only, and the kinds of the properties that include this one;
3. a range or filler that is not known to be a datatype, and so is a class;
4. the facts, also those of linked properties, which may show both kinds;
5. `⊤` as a filler, being inverse functional, or any use in a `.omq` file, which suggest an object property.

If nothing does, the property is open: it may have individuals and literals as values.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator

from omqx.model.bulk import ROLE, VALUE
from omqx.read.draft import Draft, pairs_in
from omqx.read.entity_types.evidence import ANYTHING, Evidence, Pairs, components
from omqx.read.entity_types.sorts import Sorts
from omqx.read.vocabulary import DATA, OBJECT, PROPERTY, RESOURCE, SPECIAL_PROPERTIES, is_built_in_property

KIND_OF_SHAPE = {ROLE: OBJECT, VALUE: DATA}


class Properties:
    def __init__(self, evidence: Evidence, sorts: Sorts) -> None:
        self._evidence, self._sorts = evidence, sorts
        self._leaning = set(sorts.leaning)
        self.kinds: dict[str, set[str]] = {iri: {kind} for iri, kind in SPECIAL_PROPERTIES.items()}
        self.open: set[str] = set()
        self._settle((iri, kind) for kind in (OBJECT, DATA) for iri in evidence.declared[kind])
        for signs in self._signs_in_axioms():
            self._settle(signs)
            self._settle(self._inherited())
        self._settle_the_rest()

    def _settle(self, signs: Iterable[tuple[str, str]]) -> None:
        new = [(iri, kind) for iri, kind in signs if iri in self._sorts.logical and iri not in self.kinds]
        for iri, kind in new:
            self.kinds.setdefault(iri, set()).add(kind)

    def _signs_in_axioms(self) -> tuple[Pairs, Pairs]:
        """The sure signs, and those that rest on an unknown name being a class."""
        sure = [(iri, kind) for kind in (OBJECT, DATA) for iri in self._evidence.demanded[kind]]
        likely = []
        for filler in self._evidence.fillers:
            if (iri := filler.property) is None or iri in self.kinds:
                continue
            names = set(filler.names) - ANYTHING
            if self._sorts.is_data_range(filler):
                sure.append((iri, DATA))
            elif filler.kind or not names.isdisjoint(self._sorts.classes):
                sure.append((iri, OBJECT))
            elif names:
                likely.append((iri, OBJECT))
            elif RESOURCE not in filler.names:
                self._leaning.add(iri)
        return sure, likely

    def _inherited(self) -> set[tuple[str, str]]:
        included = defaultdict(list)
        for sub, sup in self._sorts.below:
            if sub not in self.kinds:
                included[sup].append(sub)
        signs = {(iri, kind) for iri, kinds in self.kinds.items() for kind in kinds}
        for iri, kind in (queue := list(signs)):
            more = {(sub, kind) for sub in included[iri]} - signs
            signs |= more
            queue += more
        return signs

    def _settle_the_rest(self) -> None:
        evidence, sorts = self._evidence, self._sorts
        shown: defaultdict[str, set[str]] = defaultdict(set)
        quoted: dict[str, bool] = {}
        for draft in evidence.drafts:
            for iri, kind in self._signs_in_rows(draft):
                if draft.name_of and kind == DATA:
                    # In .omq the string may be a name. In ASP it is so often that it overturns no leaning.
                    quoted[iri] = quoted.get(iri, False) or draft.document.syntax != "facts"
                else:
                    shown[iri].add(kind)
        unused = {iri for iri in evidence.declared[PROPERTY] if not evidence.is_annotation(iri)}
        left = sorts.logical.union(unused, shown, quoted) - self.kinds.keys()
        links = sorts.below + sorts.related
        for first, second in links:
            shown[first].update(self.kinds.get(second, ()))
            shown[second].update(self.kinds.get(first, ()))
        for group in components((iri for iri in left if not is_built_in_property(iri)), links):
            kinds: set[str] = set().union(*(shown[iri] for iri in group))
            leaning = not self._leaning.isdisjoint(group)
            if not kinds and any(quoted[iri] or not leaning for iri in group if iri in quoted):
                kinds = {DATA}
            if not (kinds or leaning):
                self.open |= group
            self.kinds.update(dict.fromkeys(group, kinds or ({OBJECT} if leaning else {OBJECT, DATA})))

    def _signs_in_rows(self, draft: Draft) -> Iterator[tuple[str, str]]:
        yield from ((iri, KIND_OF_SHAPE[shape]) for (shape, iri), _ in pairs_in(draft.facts))
        # The rows that are left in the database are about individuals.
        stored = ((group, None) for group in draft.stored() if group.shape in KIND_OF_SHAPE)
        for (shape, iri), rows in (*pairs_in(draft.triples), *stored):
            if iri not in self.kinds and not self._sorts.is_only_annotation(iri):
                skipped = self._sorts.annotated(iri)
                if rows is None or any(subject not in skipped for subject, _ in rows):
                    yield iri, KIND_OF_SHAPE[shape]
