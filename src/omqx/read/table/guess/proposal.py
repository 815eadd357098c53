"""A table on its way to a mapping: what it is about, and what titles and `--column` say of its columns."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence
from functools import cached_property

from omqx.errors import InputError
from omqx.model.document import Document
from omqx.model.terms import local_name
from omqx.read.labels import folded
from omqx.read.names import Names
from omqx.read.table import TableOptions
from omqx.read.table.cells import nulls_of
from omqx.read.table.guess.columns import Field
from omqx.read.table.guess.header import Headers, UnclearHeaderError
from omqx.read.table.guess.topic import Topic
from omqx.read.table.scan import JOINT, ROW, Indexes
from omqx.read.table.sheet import ForeignKey, Row, Schema, Sheet, shown, trimmed
from omqx.read.table.stated import NOTHING, ColumnOptions, option_for
from omqx.read.table.table import DataTable, is_footer, without_footer
from omqx.read.table.titles import Titles, singulars, stems


class Context:
    """What the tables of one call share.

    `left_out` has why a sheet is not read, by its place. The `unknown` ones match nothing in the ontology.
    """

    def __init__(self, names: Names, stated: ColumnOptions, options: TableOptions) -> None:
        self.names, self.stated, self.options = names, stated, options
        self.titles: Titles = stated.titles
        self.nulls = nulls_of(options.nulls)
        self.proposals: list[Proposal] = []
        self.left_out: dict[str, str] = {}
        self.unknown: list[Document] = []

    def has_values(self, iri: str | None) -> bool:
        signature = self.names.signature
        return (
            iri in signature.data_properties and iri not in signature.roles
        ) or iri in self.titles.annotations

    def is_individual(self, text: str) -> bool:
        return bool(text) and bool(self.names.individuals_called(self.names.ref_for(text)))

    def at(self, place: str) -> Proposal | None:
        return next((proposal for proposal in self.proposals if proposal.table.sheet.place == place), None)


class Proposal:
    """`fields` are the columns with what each means so far. `key` names each row, once `why` says why."""

    key: Field
    why = ""

    def __init__(self, table: DataTable, topic: Topic, context: Context) -> None:
        self.table, self.topic, self.context = table, topic, context
        self.schema = table.sheet.schema or Schema()
        called = (*table.sheet.names, *map(local_name, topic.classes))
        self._said = context.stated.of_columns(called, table.titles, table.width)
        self.fields = list(self._fields())
        self.fields += [self.field(indexes) for indexes in self._said if indexes == ROW or indexes[1:]]

    def _fields(self) -> Iterator[Field]:
        table, rows = self.table, self.table.sample
        for index in range(table.width):
            title = "".join(table.titles[index : index + 1])
            sample = [row[index] for row in rows if len(row) > index]
            if title or any(sample) or not (rows or table.titles):
                meanings = self._said.get((index,), [])
                yield Field((index,), title, sample, meanings, bool(meanings), bool(table.titles))

    def field(self, indexes: Indexes) -> Field:
        """That of one column, of several as one, or of the row's number."""
        if known := next((column for column in self.fields if column.indexes == indexes), None):
            return known
        meanings = self._said.get(indexes, [])
        if indexes == ROW:
            return Field(ROW, "#", [], meanings, bool(meanings))
        titles = self.table.titles
        title = (
            "+".join(titles[index] for index in indexes) if titles and all(titles[i] for i in indexes) else ""
        )
        sample = [JOINT.join(row[i] for i in indexes) for row in self.table.sample if len(row) > max(indexes)]
        return Field(indexes, title, sample, meanings, bool(meanings))

    @cached_property
    def wanted(self) -> list[Field]:
        """Without those that the user does not want, and without an index beside enough other columns."""
        wanted = [column for column in self.fields if not column.means(NOTHING)]
        if self.table.titles and len(wanted) > (2 if self.topic.property and not self.topic.classes else 1):
            return [column for column in wanted if not column.is_counter] or wanted
        return wanted

    @property
    def name(self) -> str:
        return next(iter(self.table.sheet.names), self.table.sheet.place)

    @property
    def words(self) -> set[str]:
        """What one of its rows may be called in a title: `ward` for the table Wards or the class Ward."""
        called = [self.topic.name, *self.table.sheet.names[:1], *map(local_name, self.topic.classes)]
        return {word for name in called for word in singulars(folded(name))} - {""}

    def foreign_key(self, column: Field) -> ForeignKey | None:
        return next((key for key in self.schema.foreign_keys if key.columns == column.indexes), None)

    def tables_named_by(self, column: Field) -> list[Proposal]:
        """The table that the column's foreign key names, or else those that its title does."""
        context = self.context
        if key := self.foreign_key(column):
            return [parent] if (parent := context.at(key.place)) else []
        words = set(stems(column.word))
        return [p for p in context.proposals if not p.topic.property and not words.isdisjoint(p.words)]

    def classes_named_by(self, column: Field) -> set[str]:
        """The class of the rows that the column refers to, as far as a foreign key or its title tells."""
        classes = {iri for parent in self.tables_named_by(column) for iri in parent.topic.classes}
        if classes or self.foreign_key(column) or not column.title:
            return classes
        return self.context.titles.class_of(column.title)

    def option(self, column: Field, meaning: str) -> str:
        return option_for(self.table, column.label, meaning)

    def shape(self, titles: Row) -> str:
        if len(titles) > 1:
            return f"the header has {len(titles)}"
        kind = "property, with two columns" if self.topic.property else "class, with one column"
        return f"{self.topic.name} is a {kind}"

    def misshapen(self) -> InputError:
        """For a table with no header, and another number of columns than its predicate has."""
        sheet, topic, count = self.table.sheet, self.topic, len(self.wanted)
        rows = range(self.table.start, len(sheet.rows))
        index = next((i for i in rows if len(list(filter(None, trimmed(sheet.rows[i])))) == count), rows[0])
        hint = "remove titles and notes"
        if count > 1:
            hint = (
                f"give it a header, or say what its columns are, as in {option_for(self.table, '1', 'key')}"
            )
        if self.context.names.signature.guessed & {topic.property, *topic.classes}:
            hint = f"declare its kind in the ontology: `{'role' if count > 1 else 'class'} {topic.name}`"
        cells = "1 cell" if count == 1 else f"{count} cells"
        message = f"the row {shown(sheet.rows[index])} has {cells}, but {self.shape([])}"
        return InputError(message, sheet.position(index), hint)


def proposals_for(sheets: Sequence[tuple[Sheet, Document]], context: Context) -> list[Proposal]:
    """Finds each sheet's header, and makes one table of the sheets that are parts of one."""
    headers = Headers([sheet for sheet, _ in sheets], context.names, context.titles, context.options.header)
    groups: dict[object, tuple[Topic, Row, list[tuple[Sheet, int, Document]]]] = {}
    for sheet, document in sheets:
        stated = context.stated.of_table(sheet.names)
        if stated == NOTHING:
            context.left_out[document.path] = "as --column says"
            continue
        topic = Topic(sheet, stated, document, context.names, context.titles)
        try:
            top = headers.top_of(sheet, topic.name, context.has_values(topic.property))
        except UnclearHeaderError:
            if topic or sheet.alone or (sheet.whole_file and len(sheet.rows[0]) <= 2):
                raise
            leave_out(topic, [document], context)
            continue
        document.notes += top.notes
        is_part = top.titles and sheet.whole_file and sheet.names and not _has_blank_nodes(sheet)
        is_part = is_part and sheet.schema in (None, Schema())
        same = (sheet.names, tuple(top.titles), sheet.syntax, sheet.separator) if is_part else sheet
        groups.setdefault(same, (topic, top.titles, []))[2].append((sheet, top.start, document))
    return [Proposal(_table(*group, context), group[0], context) for group in groups.values()]


def _has_blank_nodes(sheet: Sheet) -> bool:
    """Their labels hold in one file only."""
    return any(cell.startswith("_:") for row in sheet.rows for cell in row) or "_:" in sheet.text


def _table(
    topic: Topic, titles: Row, sheets: list[tuple[Sheet, int, Document]], context: Context
) -> DataTable:
    sheet, start, _ = sheets[0]
    all_data = bool(sheet.schema and sheet.schema.key) or (context.options.header is False and not titles)
    width = len(titles)
    if not titles:
        rows = sheet.rows[start:] if all_data else without_footer(sheet.rows[start:], is_footer)
        widths = Counter(map(len, rows))
        width = widths.most_common(1)[0][0] if widths else 2 if topic.property else 1
        if topic.property and not topic.classes and 2 in widths:
            width = max(width, 2)
    return DataTable(sheets, titles, width, None if all_data else context.is_individual)


def leave_out(topic: Topic, documents: Sequence[Document], context: Context) -> None:
    topic.is_slip("it was left out")
    context.unknown.append(documents[0])
    option = f"--column '{topic.name}.*=NAME'"
    for document in documents:
        context.left_out[document.path] = (
            f"the ontology has neither its name nor that of a column; pass {option}"
        )
