"""Conflicts as the violations that `omqx check` lists: with their rows, their axioms, and in plain words."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain

from omqx.errors import Position
from omqx.model.axioms import Statement, SubClass
from omqx.model.concepts import TOP, HasValue, Not
from omqx.model.document import MisfitCell
from omqx.model.facts import Fact
from omqx.model.ranges import RangeNot
from omqx.model.show import SHORT, Notation
from omqx.model.terms import Constant, Literal
from omqx.results.naming import display_names
from omqx.results.violations import Cause, Premise, Suspect, Violation
from omqx.violations.axioms import AxiomFinder
from omqx.violations.setting import Conflict, Groundwork
from omqx.violations.words import PlainWords, listed

_FEW_FACTS, _FEW_PREMISES = 4, 5


def violations_of(work: Groundwork, conflicts: Sequence[Conflict]) -> list[Violation]:
    """With one for each cell that does not fit. The most frequent cause comes first."""
    misfits = [misfit for document in work.kb.inputs.documents for misfit in document.misfits]
    causes: defaultdict[object, list[Conflict]] = defaultdict(list)
    for conflict in conflicts:
        predicates = frozenset(fact.predicate for fact in conflict.facts)
        causes[
            frozenset(map(id, conflict.statements)), conflict.closed, conflict.unlisted, predicates
        ].append(conflict)
    groups = sorted(causes.values(), key=len, reverse=True)
    examples = [min(group, key=lambda conflict: len(conflict.facts)) for group in groups]
    examples = list(map(AxiomFinder(work).completed, examples))
    writer = _Writer(work, conflicts, examples, misfits)
    found = [
        writer.violation(c, example) for group, example in zip(groups, examples, strict=True) for c in group
    ]
    by_cause = defaultdict(list)
    for violation in (*found, *map(writer.misfit, misfits)):
        by_cause[violation.cause].append(violation)
    ordered = sorted(by_cause.items(), key=lambda pair: (-len(pair[1]), pair[0].premises))
    return [violation for _, group in ordered for violation in sorted(group, key=_first_row)]


def _first_row(violation: Violation) -> list[tuple[str, int, str]]:
    return [_place(suspect) for suspect in violation.facts[:_FEW_FACTS]]


def _place(suspect: Suspect) -> tuple[str, int, str]:
    return suspect.file, suspect.line or 0, suspect.text


class _Writer:
    """Chooses the names for all IRIs at once, so that no two look alike."""

    def __init__(
        self,
        work: Groundwork,
        conflicts: Sequence[Conflict],
        examples: Sequence[Conflict],
        misfits: Sequence[MisfitCell],
    ) -> None:
        self._work = work
        self._places: defaultdict[Fact, dict[tuple[Fact, Position], None]] = defaultdict(dict)
        suspects = {fact for conflict in conflicts for fact in conflict.facts}
        suspects.update(*(example.trusted for example in examples))
        for merged, fact, position in work.places(suspects, work.kb.inputs.documents):
            self._places[merged][fact, position] = None
        facts = chain(
            (f for own in self._places.values() for f, _ in own), (misfit.fact for misfit in misfits)
        )
        terms = {term for fact in facts for term in (fact.predicate, *fact.arguments)}
        terms.update(*(conflict.about for conflict in conflicts), *(example.closed for example in examples))
        iris = {term for term in terms if isinstance(term, str)}
        noting = PlainWords(Notation(lambda iri: iris.add(iri) or iri))  # type: ignore[func-returns-value]
        for statement in (statement for example in examples for statement in example.statements):
            noting.statement(statement)
        names = work.kb.inputs.names
        self._words = PlainWords(
            Notation(display_names(iris, names.label, names.prefixed, quoted=True).__getitem__)
        )
        self._causes: dict[object, tuple[Cause, tuple[str, ...]]] = {}

    def violation(self, conflict: Conflict, example: Conflict) -> Violation:
        """`example` has the axioms for all conflicts of the same cause."""
        if id(example) not in self._causes:
            self._causes[id(example)] = self._cause(example)
        cause, axioms = self._causes[id(example)]
        facts = sorted(
            (self._suspect(*place) for fact in conflict.facts for place in self._places[fact]), key=_place
        )
        premises = [premise.text for premise in cause.premises]
        if example.unlisted:
            premises[-1] = self._words.closure(example.unlisted, conflict.about)
        why = _some(premises, _FEW_PREMISES, "more axioms")
        if not facts:
            return Violation(
                f"whichever facts are set aside, these cannot all hold: {why}", axioms, (), cause
            )
        what = _some(list(dict.fromkeys(fact.text for fact in facts)), _FEW_FACTS, "more facts")
        return Violation(f"{what}, but {why}", axioms, tuple(facts), cause, self._culprit(conflict))

    def misfit(self, misfit: MisfitCell) -> Violation:
        key = (misfit.fact.predicate, misfit.column, misfit.cause, misfit.position.file)
        if key not in self._causes:
            premise = Premise(f"a cell in {misfit.column} {misfit.cause}", misfit.position.file)
            ranges = _ranges_of(misfit.fact.predicate, self._work.pieces)
            self._causes[key] = Cause((premise,), is_misfit=True), tuple(map(SHORT.statement, ranges))
        cause, axioms = self._causes[key]
        suspect, value = self._suspect(misfit.fact, misfit.position), misfit.fact.arguments[1]
        return Violation(
            f"{suspect.text}, which {misfit.cause}", axioms, (suspect,), cause, self._words.term(value)
        )

    def _cause(self, example: Conflict) -> tuple[Cause, tuple[str, ...]]:
        """The closure that lacks a member comes last."""
        statements = sorted(example.statements, key=lambda s: (str(s.position), SHORT.statement(s)))
        statements.sort(key=lambda s: (s.position and s.position.line) or 0)
        closed = sorted(example.closed, key=lambda iri: (iri == example.unlisted, iri))
        premises = [Premise(self._words.statement(s), str(s.position or "")) for s in statements]
        trusted = [place for fact in example.trusted for place in self._places[fact]]
        premises += [Premise(f"it is trusted that {self._words.fact(fact)}", str(at)) for fact, at in trusted]
        premises += [
            Premise(self._words.closure(iri), str(self._work.kb.closed[iri] or "")) for iri in closed
        ]
        axioms = [*map(SHORT.statement, statements), *(SHORT.fact(fact) for fact, _ in trusted)]
        axioms += [f"closed {SHORT.name(iri)}" for iri in closed]
        return Cause(tuple(premises), is_unlisted=example.unlisted is not None), tuple(axioms)

    def _suspect(self, fact: Fact, position: Position) -> Suspect:
        texts = tuple([term.lexical if isinstance(term, Literal) else term for term in fact.arguments])
        return Suspect(
            fact.predicate,
            texts,
            str(position),
            fact.arguments,
            position.file,
            position.line,
            self._words.fact(fact),
        )

    def _culprit(self, conflict: Conflict) -> str:
        """What the violations of a cause are grouped by."""
        about: Sequence[Constant] = conflict.about
        if not conflict.unlisted:
            about = [term for term in about if isinstance(term, Literal)][:1] or about[:1]
        return self._words.row(about)


def _some(texts: Sequence[str], most: int, others: str) -> str:
    if len(texts) > most + 1:
        texts = [*texts[:most], f"{len(texts) - most:,} {others}"]
    return listed(texts or ["that cannot be"])


def _ranges_of(iri: str, statements: Iterable[Statement]) -> Iterator[Statement]:
    for statement in statements:
        match statement.axioms:
            case (SubClass(sub, Not(HasValue(own, RangeNot(), 1))),) if sub == TOP and own == iri:
                yield statement
