"""A column whose cells name the rows of a table, or the members of a class."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field

from omqx.errors import InputError
from omqx.read.table.guess.columns import Field, listed
from omqx.read.table.guess.proposal import Proposal
from omqx.read.table.scan import as_name
from omqx.read.table.stated import KEY, Meaning, separator_word


@dataclass(eq=False)
class Reference:
    """A column of names, other than a key that lists its table's own rows.

    Its cells are members of `classes`, and rows of one of the `tables`. With `via`, they are that column's
    cells and not the key's. It is `certain` if that was declared or stated, and `why` says how it is known.
    """

    proposal: Proposal
    column: Field
    meaning: Meaning
    classes: set[str] = field(default_factory=set)
    tables: list[Proposal] = field(default_factory=list)
    via: Field | None = None
    certain: bool = False
    why: str = ""

    @property
    def stated_as(self) -> str:
        if self.column is self.proposal.key and self.meaning.iri == KEY:
            return KEY
        name = self.proposal.context.titles.typed(self.meaning.iri)
        return f"^{name}" if self.meaning.inverse else name

    def option(self, rest: str) -> str:
        split = f" split {separator_word(self.meaning.split)}" if self.meaning.split else ""
        return self.proposal.option(self.column, f"{self.stated_as} {rest}{split}")

    def shared(self, table: Proposal, column: Field) -> list[str]:
        """Some of the cells that it has in common with that column."""
        if self.meaning.split:
            return sorted(table.table.scan.among(column.indexes, self.cells()))
        return self.proposal.table.scan.shared(self.column.indexes, table.table.scan, column.indexes)

    def cells(self) -> set[str]:
        cells = self.proposal.table.scan.cells(self.column.indexes)
        if self.meaning.split:
            cells = [as_name(part) for cell in cells for part in cell.split(self.meaning.split)]
        return set(cells) - self.proposal.context.nulls - {""}

    def unclear(self, targets: Sequence[str], may_be_none: bool = False) -> InputError:
        """Each of `targets` is a table, or a column of one."""
        ways = [self.option(f"via {target}") for target in targets[:4]]
        if may_be_none:
            ways.append(f"{self.option('as *')} if it does not")
        message = (
            f"it is not clear whether column {listed([self.column])} refers to {' or to '.join(targets[:4])}"
        )
        return InputError(message, self.proposal.table.position, f"pass {', or '.join(ways)}")
