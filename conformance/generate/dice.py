"""Random names, concepts and values for one case, and the axioms and facts made of them so far."""

from __future__ import annotations

from collections.abc import Sequence
from random import Random
from typing import TypeVar

from omqx.model.axioms import Axiom
from omqx.model.concepts import All, And, Concept, Name, Nominal, Not, Or, Role, Some
from omqx.model.document import Signature
from omqx.model.facts import Fact
from omqx.model.ranges import ANY_VALUE, Datatype, OneValue, Range, RangeAnd, RangeNot, RangeOr
from omqx.model.terms import XSD, Literal, Var

from ..oracle.survey import parts_of

T = TypeVar("T")

X, Y, Z, U, V, W = map(Var, "xyzuvw")
SIGNATURE = Signature(set("ABCDE"), set("rst"), set("de"))

_RARE_LITERALS = (
    Literal("01", XSD + "int"),
    Literal("2.0", XSD + "decimal"),
    Literal("1.5", XSD + "decimal"),
    Literal("1.0e0", XSD + "double"),
    Literal("true", XSD + "boolean"),
    Literal("0", XSD + "boolean"),
    Literal("1"),
    Literal("2"),
    Literal("1", language="en"),
)


class Dice:
    """Half of the cases in SHOI are tiny and in normal form, so that the paper's program can run them too.

    Only the last role may be transitive or end a chain, and then it is not `simple`: OWL 2 DL does not
    count it. The one before it may be so too, if there are three.
    """

    def __init__(self, random: Random, theme: str) -> None:
        self.random = random
        self.tiny = theme == "shoi" and self.chance(0.6)
        self.classes = list("ABC" if self.tiny else self.pick(("ABC", "ABCD", "ABCDE")))
        self.roles = list("rst")[: self.pick((2, 3) if theme in ("chain", "mixed") else (1, 2, 2))]
        complex_ = theme == "chain" or self.chance(0.4 if theme == "mixed" else 0.25)
        complex_ &= len(self.roles) > 1 or theme == "shoi"
        self.simple = self.roles[
            : len(self.roles) - complex_ * (1 + (len(self.roles) > 2 and self.chance(0.3)))
        ]
        self.individuals = list("abc")[: self.pick((2, 3, 3))]
        self.nominals = self.individuals[: self.pick((0, 1) if self.tiny else (0, 0, 1, 2))]
        self.unique_names = theme != "names" and (self.tiny or self.chance(0.5 if theme == "key" else 0.85))
        self.blank_share = self.pick((0, 0, 0, 0.05, 0.25))
        self.has_values = False
        self.must_close: set[str] = set()
        self.axioms: list[Axiom] = []
        self.facts: list[Fact] = []

    def chance(self, probability: float) -> bool:
        return self.random.random() < probability

    def pick(self, options: Sequence[T], weights: Sequence[float] | None = None) -> T:
        return self.random.choices(options, weights)[0]

    def times(self, least: int, most: int) -> range:
        return range(self.random.randint(least, most))

    def name(self) -> Concept:
        return Name(self.pick(self.classes))

    def basic(self) -> Concept:
        return Nominal(self.pick(self.nominals)) if self.nominals and self.chance(0.25) else self.name()

    def role(self) -> Role:
        return Role(self.pick(self.roles), self.chance(0.3))

    def simple_role(self) -> Role:
        return Role(self.pick(self.simple), self.chance(0.3))

    def concept(self, depth: int) -> Concept:
        if depth == 0 or self.chance(0.2):
            return Not(self.basic()) if self.chance(0.15) else self.basic()
        first, second = self.concept(depth - 1), self.concept(depth - 1)
        options: list[Concept] = [
            Some(self.role(), first),
            All(self.role(), first),
            And((first, second)),
            Or((first, second)),
            Not(first),
        ]
        return self.pick(options, (5, 3, 2, 2, 1))

    def term(self) -> str:
        return f"_:{self.pick('mn')}" if self.chance(self.blank_share) else self.pick(self.individuals)

    def data_property(self) -> str:
        self.has_values = True
        return self.pick("dde")

    def integer(self) -> Literal:
        return Literal(self.pick("0112223"), XSD + "integer")

    def literal(self) -> Literal:
        return self.pick(_RARE_LITERALS) if self.chance(0.25) else self.integer()

    def values(self, depth: int = 1) -> Range:
        if depth and self.chance(0.25):
            first, second = self.values(depth - 1), self.values(depth - 1)
            combined: list[Range] = [RangeNot(first), RangeAnd((first, second)), RangeOr((first, second))]
            return self.pick(combined)
        low, high = sorted((self.integer(), self.integer()))
        below = XSD + self.pick(("minInclusive", "minInclusive", "minExclusive")), low
        above = XSD + self.pick(("maxInclusive", "maxInclusive", "maxExclusive")), high
        number = XSD + self.pick(("integer", "decimal", "nonNegativeInteger"), (8, 1, 1))
        options: list[Range] = [
            ANY_VALUE,
            Datatype(XSD + self.pick(("integer", "boolean", "boolean", "string", "decimal"))),
            Datatype(number, (self.pick((below, above)),)),
            Datatype(number, (above, below)),
            OneValue(self.literal()),
            RangeOr((OneValue(self.literal()), OneValue(self.literal()))),
        ]
        return self.pick(options, (2, 2, 4, 3, 2, 1))

    def used(self, names: Sequence[str]) -> list[str]:
        """Each name as often as the axioms have it, or all once if they have none."""
        parts = [part.iri if isinstance(part, Role) else part for part in parts_of(tuple(self.axioms))]
        return [part for part in parts if isinstance(part, str) and part in names] or list(names)

    def closed(self) -> frozenset[str]:
        predicates = self.classes * 2 + self.roles + list("de") * self.has_values
        more = self.pick((0, 0, 0, 1) if self.must_close else (0, 0, 1, 1, 2))
        return frozenset(self.must_close.union(self.random.choices(predicates, k=more)))
