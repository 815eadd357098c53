"""The one step that decides which names are classes, object, data or annotation properties, and datatypes.

It looks at all files at once, and at no order among them. For a property, the first of these that says
anything decides:

1. its declarations;
2. the axioms that make sense for one kind only, and the properties that include it;
3. a range or filler that is not known to be a datatype, and so is a class;
4. its facts, and those of the properties that it is linked to, which may make it both kinds;
5. `⊤` as a filler, or an inclusion in a `.omq` file, which suggest an object property.

If nothing does, it is both kinds: it may have individuals and literals as values.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator
from functools import cached_property
from itertools import pairwise

from omqx.model.bulk import ROLE, VALUE
from omqx.model.document import Signature
from omqx.model.terms import is_blank, local_name
from omqx.read.draft import Draft, pairs_in
from omqx.read.owl import vocabulary
from omqx.read.owl.tree import Argument
from omqx.read.owl.vocabulary import (
    ANNOTATION,
    CLASS,
    DATA,
    DATATYPE,
    NOTHING,
    OBJECT,
    ONTOLOGY,
    PROPERTY,
    RESOURCE,
    SPECIAL_PROPERTIES,
    THING,
    VARIABLE,
    has_no_logic,
    is_built_in_datatype,
    is_built_in_property,
)
from omqx.read.uses import Filler

KIND_OF_SHAPE = {ROLE: OBJECT, VALUE: DATA}
_ANYTHING = {THING, NOTHING, RESOURCE}

Pairs = list[tuple[str, str]]


class Kinds:
    """`properties` gives the kinds of each property that has a logical meaning.

    `guessed` got their kind from a habit of writing, which more files may overturn. `open` are both kinds
    for want of any sign.
    """

    def __init__(self, drafts: list[Draft]) -> None:
        self._drafts = drafts
        uses = [draft.uses for draft in drafts]
        self.declared = _merged(draft.declared for draft in drafts)
        self._demanded = _merged(each.demanded for each in uses)
        self._fillers = [filler for each in uses for filler in each.fillers]
        self.in_axioms: set[str] = set().union(*(each.in_axioms | each.in_rules for each in uses))
        self.names: set[str] = set().union(*(each.names for each in uses))
        self.classes = self.declared[CLASS] | self._demanded[CLASS]
        self.datatypes = self._find_datatypes()
        self._classes_of_axioms = self.classes.union(*(filler.names for filler in self._fillers))
        self.classes.update(*(draft.classes() for draft in drafts))
        self.guessed: set[str] = set()
        self.open: set[str] = set()
        self.properties: dict[str, set[str]] = {iri: {kind} for iri, kind in SPECIAL_PROPERTIES.items()}

        self._leaning: set[str] = set().union(*(d.uses.demanded[PROPERTY] for d in drafts if d.name_of))
        self._below = [pair for each in uses for pair in each.below]
        self._related = [pair for each in uses for pair in each.related]
        self._find_logical(set().union(*(each.described for each in uses)))
        self._sort_alike([row for each in uses for row in each.alike])
        self._decide_by_axioms()
        self._decide_by_facts()
        self._sort_fillers()
        self.classes = {iri for iri in self.classes - _ANYTHING if not self.is_datatype(iri)}
        self.definitions: dict[str, list[Argument]] = {}
        for iri, values in (equation for each in uses for equation in each.equations):
            if iri in self.datatypes and values not in self.definitions.setdefault(iri, []):
                self.definitions[iri].append(values)

    def is_datatype(self, iri: str) -> bool:
        return iri in self.datatypes or is_built_in_datatype(iri)

    def is_annotation(self, iri: str) -> bool:
        return iri in self.declared[ANNOTATION] or has_no_logic(iri)

    def of_property(self, iri: str) -> list[str]:
        return sorted(self.properties.get(iri, ()), reverse=True)

    def signature(self, names: set[str]) -> Signature:
        plain = [
            (iri, self.properties[iri])
            for iri in (names & self.properties.keys()) - SPECIAL_PROPERTIES.keys()
        ]
        return Signature(
            {iri for iri in names & self.classes if not is_blank(iri)},
            {iri for iri, kinds in plain if OBJECT in kinds},
            {iri for iri, kinds in plain if DATA in kinds},
            names & self.declared[ANNOTATION],
            guessed=names & self.guessed,
        )

    def _find_datatypes(self) -> set[str]:
        """What is equated with a datatype, or joined with one by `and` or `or`, is one too."""
        self.datatypes = self.declared[DATATYPE] | (self._demanded[DATATYPE] - self.classes)
        groups = [filler for filler in self._fillers if filler.kind != CLASS]
        while more := {
            iri
            for filler in groups
            if (filler.kind or len(filler.names) > 1) and self._is_data_range(filler)
            for iri in filler.names
            if iri not in self.datatypes and iri not in self.classes and iri not in _ANYTHING
        }:
            self.datatypes |= more
        return {iri for iri in self.datatypes if not is_built_in_datatype(iri)}

    def _is_data_range(self, filler: Filler) -> bool:
        return filler.kind == DATATYPE or (filler.kind is None and any(map(self.is_datatype, filler.names)))

    def _find_logical(self, described: set[str]) -> None:
        """`_logical` are the properties that axioms reason with. `_annotating` serve as annotations too."""
        self._declared_logical = self.declared[OBJECT] | self.declared[DATA]
        self._annotating = {sub for sub, sup in self._below if self.is_annotation(sup)}
        self._logical = self._demanded[OBJECT] | self._demanded[DATA] | self._demanded[PROPERTY]
        self._logical |= {iri for iri in self._declared_logical if not has_no_logic(iri)}
        linked = (pair for pair in self._below if not any(map(self._is_only_annotation, pair)))
        self._logical |= {iri for iri in described.union(*linked) if not self.is_annotation(iri)}

    def _is_only_annotation(self, iri: str) -> bool:
        return self.is_annotation(iri) and iri not in self._logical

    def _sort_alike(self, rows: list[tuple[str, tuple[str, ...]]]) -> None:
        """In `.omq`, `x ⊑ y` is about classes or properties. With no other sign, follow the paper: roles
        start in lower case.
        """
        if not rows:
            return
        classes = self.classes.union(_ANYTHING, *(filler.names for filler in self._fillers))
        properties = self._logical | self.declared[PROPERTY] | self._with_rows()
        apart = {iri for name, row in rows if name == "Apart" for iri in row}
        for group in _components(
            {iri for _, row in rows for iri in row}, [p for _, r in rows for p in pairwise(r)]
        ):
            is_class = not classes.isdisjoint(group)
            if not is_class and properties.isdisjoint(group):
                self.guessed |= group
                is_class = not apart.isdisjoint(group) or not all(
                    local_name(iri)[:1].islower() for iri in group
                )
            self.classes |= group & classes
            (self.classes if is_class else properties).update(group - classes - properties)
        for name, row in rows:
            self._classes_of_axioms.update(row if self.classes.issuperset(row) else ())
            if not self.classes.issuperset(row) and properties.issuperset(row):
                self._leaning.update(row)
                self._logical.update(row)
                (self._related if name == "Apart" else self._below).extend(pairwise(row))
                self._below += pairwise(row[::-1]) if name == "Same" else ()

    def _with_rows(self) -> set[str]:
        tables = (facts for draft in self._drafts for facts in (draft.facts, draft.triples))
        stored = (group for draft in self._drafts for group in draft.stored() if group.shape in KIND_OF_SHAPE)
        return {group.iri for facts in tables for group, _ in pairs_in(facts)} | {g.iri for g in stored}

    def _decide_by_axioms(self) -> None:
        self._logical = {iri for iri in self._logical if not is_built_in_property(iri)}
        demanded: Pairs = [(iri, kind) for kind in (OBJECT, DATA) for iri in self._demanded[kind]]
        suggested: Pairs = []
        for filler in self._fillers:
            if filler.property is None:
                continue
            if self._is_data_range(filler):
                demanded.append((filler.property, DATA))
            elif filler.kind or not self.classes.isdisjoint(set(filler.names) - _ANYTHING):
                demanded.append((filler.property, OBJECT))
            elif not _ANYTHING.issuperset(filler.names):
                suggested.append((filler.property, OBJECT))
            elif RESOURCE not in filler.names:
                self._leaning.add(filler.property)
        included = defaultdict(list)
        for sub, sup in self._below:
            included[sup].append(sub)
        self._settle([(iri, kind) for kind in (OBJECT, DATA) for iri in self.declared[kind]])
        for signs in (demanded, suggested):
            self._settle(signs)
            inherited = {(iri, kind) for iri, kinds in self.properties.items() for kind in kinds}
            for iri, kind in (queue := list(inherited)):
                more = {(sub, kind) for sub in included[iri] if sub not in self.properties} - inherited
                inherited |= more
                queue += more
            self._settle(inherited)

    def _settle(self, signs: Iterable[tuple[str, str]]) -> None:
        for iri, kind in [
            sign for sign in signs if sign[0] in self._logical and sign[0] not in self.properties
        ]:
            self.properties.setdefault(iri, set()).add(kind)

    def _decide_by_facts(self) -> None:
        shown: defaultdict[str, set[str]] = defaultdict(set)
        quoted: dict[str, bool] = {}
        for draft in self._drafts:
            for iri, kind in self._shown_in(draft):
                if draft.name_of and kind == DATA:
                    # The string may be a name. In ASP it is so often that it overturns no guess.
                    quoted[iri] = quoted.get(iri, False) or draft.document.syntax != "facts"
                else:
                    shown[iri].add(kind)
        unused = {iri for iri in self.declared[PROPERTY] if not self.is_annotation(iri)}
        left = self._logical.union(unused, shown, quoted) - self.properties.keys()
        links = self._below + self._related
        for first, second in links:
            shown[first].update(self.properties.get(second, ()))
            shown[second].update(self.properties.get(first, ()))
        for group in _components({iri for iri in left if not is_built_in_property(iri)}, links):
            kinds: set[str] = set().union(*(shown[iri] for iri in group))
            leaning = not self._leaning.isdisjoint(group)
            if not kinds and any(quoted[iri] or not leaning for iri in group & quoted.keys()):
                kinds = {DATA}
            if not kinds:
                kinds = {OBJECT} if leaning else {OBJECT, DATA}
                self.open |= set() if leaning else group
            self.properties.update(dict.fromkeys(group, kinds))

    def _shown_in(self, draft: Draft) -> Iterator[tuple[str, str]]:
        yield from ((group.iri, KIND_OF_SHAPE[group.shape]) for group, _ in pairs_in(draft.facts))
        stored = [group for group in draft.stored() if group.shape in KIND_OF_SHAPE]
        if any(
            not self._is_only_annotation(iri) and self.annotated(iri) is not self._parts for _, iri in stored
        ):
            draft.take(about=self.described_things)
        stored = [group for group in draft.stored() if group.shape in KIND_OF_SHAPE]
        for (shape, iri), rows in (*pairs_in(draft.triples), *((group, None) for group in stored)):
            if iri not in self.properties and not self._is_only_annotation(iri):
                skipped = self.annotated(iri)
                if rows is None or any(subject not in skipped for subject, _ in rows):
                    yield iri, KIND_OF_SHAPE[shape]

    def _sort_fillers(self) -> None:
        for filler in self._fillers:
            if filler.property is not None and filler.property not in self.properties:
                continue
            if filler.property and self.properties[filler.property] == {DATA} and filler.kind != CLASS:
                self.datatypes |= set(filler.names) - self.classes - _ANYTHING
        for filler in self._fillers:
            if filler.property is None or filler.property in self.properties:
                self.classes.update(filler.names)
        self.datatypes = {iri for iri in self.datatypes if not is_built_in_datatype(iri)}

    def annotated(self, iri: str) -> frozenset[str]:
        """The subjects for which a triple of this property is an annotation, and no fact.

        What is said of a class is an annotation, unless axioms reason with the property: then the class is
        an individual too. What is said of the ontology is a fact only if the property is declared.
        """
        if (
            iri not in self._logical
            or self.is_annotation(iri)
            or iri in self._annotating - self._declared_logical
        ):
            return self.described_things
        return self._parts if iri in self._declared_logical else self._headers

    @cached_property
    def _parts(self) -> frozenset[str]:
        return frozenset().union(*(draft.parts for draft in self._drafts))

    @cached_property
    def _headers(self) -> frozenset[str]:
        iris = (draft.document.iris for draft in self._drafts)
        return self._parts | self._but_individuals(self.declared[ONTOLOGY].union(*iris))

    @cached_property
    def described_things(self) -> frozenset[str]:
        """The classes, properties, datatypes, axioms and ontologies that no file calls an individual."""
        terms = self.names | self.classes | self._logical
        return self._headers | self._but_individuals(terms | vocabulary.BUILT_IN_ANNOTATIONS)

    def _but_individuals(self, names: set[str]) -> frozenset[str]:
        for draft in self._drafts:
            for facts in (draft.facts, draft.triples):
                names = names.difference(facts.declared, facts.individuals, *facts.classes.values())
            names -= draft.uses.individuals
        return frozenset(names)

    def has_members(self, iri: str) -> bool:
        """Whether any axiom or fact is about this class or property."""
        return iri in self.in_axioms or self.has_rows(iri)

    def has_rows(self, iri: str) -> bool:
        return iri in self._in_rows

    @cached_property
    def _in_rows(self) -> set[str]:
        remarks = (group.iri for draft in self._drafts for group, _ in pairs_in(draft.remarks))
        return self._with_rows().union(remarks, *(draft.classes() for draft in self._drafts))

    def is_only_in_facts(self, iri: str, as_class: bool) -> bool:
        """Whether only facts use the name as a class, or as a property, and axioms as the other."""
        is_class = iri in self._classes_of_axioms
        is_property = iri in self._logical
        return is_property and not is_class if as_class else is_class and not is_property

    def overturned_by(self, later: Kinds) -> set[str]:
        """The names of which axioms would say something else, or more, with the later kinds."""
        gained = {
            iri for iri, kinds in self.properties.items() if not later.properties.get(iri, set()) <= kinds
        }
        gained |= {iri for iri in self.guessed if (iri in self.classes) != (iri in later.classes)}
        gained |= self.datatypes ^ later.datatypes | self.declared[VARIABLE] ^ later.declared[VARIABLE]
        gained |= (later._logical - self._logical) & self.in_axioms - self.classes
        defined = {iri for iri, ways in later.definitions.items() if ways != self.definitions.get(iri)}
        return (gained | defined) & (self.names | self.in_axioms)

    def differences(self, other: Kinds) -> set[str]:
        """The names that the two read differently."""
        if self.definitions != other.definitions:
            return self.names | other.names
        changed = (
            (self.classes ^ other.classes) | (self.datatypes ^ other.datatypes) | (self.open ^ other.open)
        )
        changed |= (self._logical ^ other._logical) | (self._annotating ^ other._annotating)
        changed |= (self.described_things ^ other.described_things) | (self.guessed ^ other.guessed)
        changed |= self._declared_logical ^ other._declared_logical
        # Facts matter to what `sameAs` between classes says, and to an inclusion that is OWL Full.
        watched = {iri for draft in self._drafts for row in draft.triples.same for iri in row}
        watched |= {sub for sub, sup in self._below if not {sub, sup} <= self.properties.keys()}
        changed |= watched & ((self._in_rows ^ other._in_rows) | (self.in_axioms ^ other.in_axioms))
        changed.update(*(self.declared[kind] ^ other.declared[kind] for kind in (ANNOTATION, VARIABLE)))
        iris = self.properties.keys() | other.properties.keys()
        return changed | {iri for iri in iris if self.properties.get(iri) != other.properties.get(iri)}


def _merged(parts: Iterable[dict[str, set[str]]]) -> defaultdict[str, set[str]]:
    merged: defaultdict[str, set[str]] = defaultdict(set)
    for part in parts:
        for kind, iris in part.items():
            merged[kind] |= iris
    return merged


def _components(names: set[str], links: Pairs) -> Iterator[set[str]]:
    """The groups of `names` that links between them connect."""
    neighbours = defaultdict(list)
    for first, second in links:
        neighbours[first].append(second)
        neighbours[second].append(first)
    left = set(names)
    while left:
        for iri in (group := [left.pop()]):
            found = left.intersection(neighbours[iri])
            left -= found
            group += found
        yield set(group)
