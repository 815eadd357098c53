"""Data values as witnesses.

The ranges that an edge can be asked about cut all values into cells, and the witness lies in one. A cell with
only a few values is split into these, and each is a case like a nominal. Any other cell has enough to give
each witness a value of its own, which no rule can tell from the rest.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

from omqx import limits, values
from omqx.errors import RefusedError
from omqx.model.ranges import Range, RangeAnd, RangeNot, RangeOr, leaves_of
from omqx.model.terms import Literal, Var
from omqx.normal.form import Edge, Member, gap_at
from omqx.normal.propositional import TRUE, Implications
from omqx.normal.symbols import Own, Values
from omqx.rewrite.compact.existentials import Existential
from omqx.rewrite.literals import FEW_VALUES

# No data uses up so many values.
_VAST = 10**9


class _Cell(NamedTuple):
    existential: str
    number: int


def add_cells(existential: Existential) -> None:
    theory, axiom = existential.theory, existential.axiom
    number, form = theory.number, theory.form
    names = sorted(
        {existential.filler, *(name for demand in existential.demands.implications for name in demand.body)}
    )
    ranges = {name: thing.range for name in names if isinstance(thing := number.things[name], Values)}
    asked = [*ranges.values(), *_ranges_in_rules(existential)]
    compared = _is_compared(existential)
    # Where only the ∀-axioms look at the edge, it makes no difference which value of a cell it has.
    seen = not form.watched_roles.isdisjoint(role.iri for role in existential.roles)
    small = FEW_VALUES if compared else limits.PLACES if isinstance(axiom.role.iri, Own) else int(seen)
    existential.values = implications = Implications()
    try:
        cells = values.cells([leaf for part in asked for leaf in leaves_of(part)], small)
    except RefusedError:
        existential.blind = gap_at("too many datatypes that omqx does not know", axiom.origin)
        return
    inside = {cell: {name for name, part in ranges.items() if _has(part, cell)} | {TRUE} for cell in cells}
    cells = [cell for cell in cells if existential.filler in inside[cell]]
    options = []
    for index, cell in enumerate(cells):
        members: tuple[Literal | None, ...] = cell.members if cell.sure and cell.members else (None,)
        for member in members:
            options.append(name := number(member or _Cell(existential.stem, index)))
            theory.c_names.update([name] if member else [])
            for part in sorted(inside[cell] - {TRUE}):
                implications.add([name], [part])
    demands = list(existential.demands.implications)
    always = [demand for demand in demands if not demand.head and demand.outer <= {-existential.subject}]
    sizes = [cell.size for cell in cells if not any(demand.body <= inside[cell] for demand in always)]
    if None not in sizes and sum(size or 0 for size in sizes) < axiom.count:
        implications.add([TRUE], [])
        return
    implications.add([TRUE], options)
    # If every parent has the same values to choose from and no rule sees them, counting them was enough.
    counted = len(always) == len(demands) and not seen
    enough = _VAST if compared else 1 if counted else axiom.count
    if not all(cell.sure for cell in cells):
        existential.blind = gap_at("a datatype or facet that omqx does not know", axiom.origin)
    elif any(cell.size and not cell.members and cell.size < enough for cell in cells):
        existential.blind = gap_at("a data range that may run out of values", axiom.origin)


def _has(values_: Range, cell: values.ValueCell) -> bool:
    match values_:
        case RangeNot(operand):
            return not _has(operand, cell)
        case RangeAnd(operands):
            return all(_has(operand, cell) for operand in operands)
        case RangeOr(operands):
            return any(_has(operand, cell) for operand in operands)
    return values_ in cell.inside


def _ranges_in_rules(existential: Existential) -> Iterator[Range]:
    iris = {role.iri for role in existential.roles}
    for rule in existential.theory.form.rules:
        if any(isinstance(atom, Edge) and atom.role in iris for atom in rule.body):
            yield from (
                a.concept.range for a in rule.body if isinstance(a, Member) and isinstance(a.concept, Values)
            )


def _is_compared(existential: Existential) -> bool:
    """Whether it can matter that the witness is the same value as one of another axiom or owner."""
    form, iris = existential.theory.form, {role.iri for role in existential.roles}
    for clause in form.edge_clauses:
        disjoint = not (clause.then_roles or clause.then_near)
        if disjoint and any(role.iri in iris and not isinstance(role.iri, Own) for role in clause.roles):
            return True
    for rule in form.rules:
        edges = [atom for atom in rule.body if isinstance(atom, Edge) and isinstance(atom.object, Var)]
        if any(
            one.role in iris and one != two and one.object == two.object for one in edges for two in edges
        ):
            return True
    return False
