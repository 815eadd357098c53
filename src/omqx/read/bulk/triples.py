"""N-Triples, cut into plain triples, which stay in DuckDB, and the rest, which the plain reader gets.

    <s> rdf:type <C> .                   plain: the group (class, C)
    <s> <p> "7"^^xsd:int .               plain: the group (value, p)
    <s> <p> "seven"^^xsd:int .           rest: not sure to be well-typed
    _:b owl:onProperty <p> .             rest: in the vocabulary of OWL
    _:b <p> <o> .                        rest: that blank node is in the rest

A line that looks plain is a triple of its own only if no other line opens a string or a statement around
it. So the rest must parse as N-Triples, in which no line can.
"""

from __future__ import annotations

import json
import re
from collections.abc import Collection, Mapping
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

import pyoxigraph

from omqx.database.selects import quoted
from omqx.database.terms import SURROGATE
from omqx.model.bulk import CLASS, ROLE, VALUE, FactGroup
from omqx.model.facts import Facts
from omqx.model.terms import OWL, RDF, RDFS, XSD
from omqx.read.bulk import patterns
from omqx.read.bulk.rows import StoredRows, as_facts
from omqx.read.bulk.text import Unusual, load_lines

if TYPE_CHECKING:
    from omqx.database.duck import DuckDatabase

_RESERVED = (RDF, RDFS, OWL, XSD, "http://www.w3.org/2003/11/swrl")
# Of the vocabulary, these say nothing that the mapping to OWL needs to see.
_REMARKS = f"'<{RDFS}label>', '<{RDFS}comment>'"
_SAMPLES, _SAMPLE_BYTES = 200, 2000
_COMMON_KEYS = 250


def _inside(term: str) -> str:
    return f"substr({term}, 2, length({term}) - 2)"


def _matches(term: str, pattern: str) -> str:
    return f"regexp_full_match({term}, {quoted(pattern)})"


def _parsed(lines: str, scope: str, common: Collection[str], careful: bool) -> str:
    """SQL for a row for each line. The key is the class or property as written, and is in `common_key` or in
    `rare_key` if the line is plain. Keys are checked later, and so are names unless it is `careful`.
    """

    def node(term: str) -> str:
        blank = f"{quoted(f'_:{scope}x')} || substr({term}, 3)"
        return f"CASE WHEN prefix({term}, '<') THEN {_inside(term)} ELSE {blank} END"

    def is_node(term: str) -> str:
        exact = _matches(term, f"<{patterns.IRI}>|{patterns.BLANK}")
        quick = f"CASE WHEN prefix({term}, '<') AND NOT prefix({term}, '<_') THEN suffix({term}, '>')"
        return exact if careful else f"{quick} ELSE {exact} END"

    reserved = " OR ".join(f"prefix(key, '<{namespace}')" for namespace in _RESERVED)
    split = f"""
        SELECT line, x[1] AS subject, x[2] AS verb, len(x) > 3 AND x[-1] = '.' AS ends,
            CASE WHEN len(x) = 4 THEN x[3] ELSE array_to_string(x[3:-2], ' ') END AS object
        FROM (SELECT line, string_split(line, ' ') AS x FROM {lines})"""
    shaped = f"""
        SELECT *, CASE WHEN shape = 0 THEN object ELSE verb END AS key FROM (
            SELECT *, CASE WHEN verb = '<{RDF}type>' THEN 0
                WHEN prefix(object, '"') THEN 2 ELSE 1 END AS shape
            FROM ({split}))"""
    judged = f"""
        SELECT *, CASE
            WHEN ends IS NOT TRUE OR NOT prefix(key, '<') THEN false
            WHEN prefix(key, '<http://www.w3.org/') AND ({reserved})
                AND NOT (shape = 2 AND key IN ({_REMARKS})) THEN false
            WHEN NOT {is_node("subject")} THEN false
            WHEN shape = 0 THEN true
            WHEN shape = 1 THEN {is_node("object")}
            WHEN {_matches("object", patterns.STRING_LITERAL)} THEN true
            ELSE {_matches("object", patterns.TYPED_LITERAL)} END AS plain,
            CASE WHEN shape < 2 OR suffix(object, '"') THEN '' ELSE string_split(object, '"')[-1] END AS tag,
            TRY_CAST(key AS ENUM({", ".join(map(quoted, ["", *common]))})) AS common_key
        FROM ({shaped})"""
    string = "left(object, length(object) - length(tag))"
    return f"""
        SELECT common_key, CASE WHEN plain AND common_key IS NULL THEN key END AS rare_key,
            CAST(shape AS TINYINT) AS shape,
            CASE WHEN NOT plain THEN NULL WHEN common_key IS NULL THEN hash(key, shape, '.' || key)
                ELSE CAST(3 * CAST(enum_code(common_key) AS INTEGER) + shape AS UBIGINT) END AS g,
            CASE WHEN plain THEN {node("subject")} END AS s,
            CASE WHEN NOT plain OR shape = 0 THEN NULL WHEN shape = 1 THEN {node("object")}
                WHEN contains(object, '\\') THEN json_extract_string({string}, '$')
                ELSE substr(object, 2, length(object) - length(tag) - 2) END AS o,
            CASE WHEN shape < 2 THEN '' WHEN tag = '' OR tag = '^^<{XSD}string>' THEN '@'
                WHEN prefix(tag, '@') THEN lower(substr(tag, 2)) || '@'
                ELSE '@' || {_inside("substr(tag, 3)")} END AS k,
            CASE WHEN NOT plain OR prefix(subject, '_') OR prefix(object, '_') THEN line END AS line
        FROM ({judged})"""


def _common_keys(path: Path) -> list[str]:
    """Those of lines from all over the file. A row then holds a small number in place of the text."""
    with path.open("rb") as file:
        step = max(path.stat().st_size // _SAMPLES, _SAMPLE_BYTES)
        starts = range(0, path.stat().st_size, step)
        sample = b""
        for start in starts:
            file.seek(start)
            sample += file.read(_SAMPLE_BYTES)
    keys = re.findall(rf"\n[^ ]+ (?:<{re.escape(RDF)}type> )?(<[!-;=?-~]+>)", sample.decode("latin-1"))
    return list(dict.fromkeys(keys))[:_COMMON_KEYS]


class Triples(StoredRows):
    """`rest` are the other lines of the file at `path`, with their numbers, counted from 0."""

    def __init__(self, database: DuckDatabase, path: Path, scope: str) -> None:
        super().__init__(database)
        self._table, self._names = database.fresh("triples"), database.fresh("names")
        self._blank = f"_:{scope}x"
        self._hashes: dict[FactGroup, int] = {}
        self._asked: set[str] = set()
        try:
            self._load(path, scope)
            self._count()
            self.rest = self._other_lines("g IS NULL")
            if (blanks := _parse(self.rest)) and self.has_blanks:
                self._give_up_blanks(blanks)
        except Unusual:
            database.drop(self._table)
            database.drop(self._names)
            raise

    def _load(self, path: Path, scope: str) -> None:
        """A name occurs many times, so each is checked once. If one is odd, all lines are sorted anew."""
        database, table, common = self.database, self._table, _common_keys(path)
        for careful in (False, True):
            load_lines(database, path, table, partial(_parsed, scope=scope, common=common, careful=careful))
            names = f"SELECT s FROM {table} WHERE g IS NOT NULL UNION SELECT o FROM {table} WHERE shape = 1"
            database.create(self._names, f"SELECT s FROM ({names}) WHERE s IS NOT NULL")
            odd = f"NOT {_matches('s', patterns.IRI)} AND NOT prefix(s, '_:')"
            if careful or not database.fetch(f"SELECT 1 FROM {self._names} WHERE {odd} LIMIT 1"):
                return

    def _count(self) -> None:
        rows = self.database.fetch(
            f"SELECT coalesce(rare_key, CAST(common_key AS VARCHAR)), shape, g, size, blanks FROM ("
            f"SELECT rare_key, common_key, shape, g, count(*) AS size, count(line) AS blanks "
            f"FROM {self._table} WHERE g IS NOT NULL GROUP BY ALL) ORDER BY ALL"
        )
        if len({row[2] for row in rows}) < len(rows):
            raise Unusual  # Two groups have one hash.
        self.counts, self.has_blanks = {}, any(row[4] for row in rows)
        for key, shape, number, size, _ in rows:
            if not patterns.is_iri(key):
                raise Unusual
            group = FactGroup((CLASS, ROLE, VALUE)[shape], key[1:-1])
            self.counts[group], self._hashes[group] = size, number

    def _other_lines(self, condition: str) -> list[tuple[int, str]]:
        return self.database.fetch(
            f"SELECT rowid, line FROM {self._table} WHERE line IS NOT NULL AND {condition} ORDER BY rowid"
        )

    def _give_up_blanks(self, labels: set[str]) -> None:
        """The plain reader names blank nodes in its own way, so each is wholly on one side."""
        database, table, reached = self.database, self._table, self.database.fresh("blanks")
        database.upload_columns(reached, {"b VARCHAR": [self._blank + label for label in labels]})
        links = f"FROM {table} WHERE shape = 1 AND prefix(s, '_:') AND prefix(o, '_:')"
        database.create(
            reached,
            f"WITH RECURSIVE links AS (SELECT s, o {links} UNION SELECT o, s {links}), "
            f"r(b) AS (SELECT b FROM {reached} UNION SELECT o FROM r JOIN links ON s = b) SELECT b FROM r",
        )
        touched = f"(s IN (SELECT b FROM {reached}) OR shape = 1 AND o IN (SELECT b FROM {reached}))"
        self.rest = sorted(self.rest + self._other_lines(touched))
        database.execute(f"DELETE FROM {table} WHERE {touched}")
        database.drop(reached)
        self._count()

    def select(self, groups: Mapping[FactGroup, int]) -> str:
        hashes = ", ".join(str(self._hashes[group]) for group in groups)
        numbers = ", ".join(map(str, groups.values()))
        return (
            f"SELECT p, s, o, k FROM {self._table} JOIN (SELECT unnest(CAST([{hashes}] AS UBIGINT[])) AS g, "
            f"unnest([{numbers}]) AS p) USING (g)"
        )

    def terms(self, groups: Collection[FactGroup]) -> str:
        parts = [f"SELECT s AS text, '' AS kind FROM {self._names}"]
        if values := {group: 0 for group in groups if group.shape == VALUE}:
            parts.append(f"SELECT o, k FROM ({self.select(values)})")
        return " UNION ALL ".join(parts)

    def _candidates(self) -> str:
        return f"SELECT s FROM {self._names}"

    def _take_about(self, names: Collection[str]) -> Facts:
        new = [name for name in names if name not in self._asked and not SURROGATE.search(name)]
        self._asked.update(new)
        among = """s IN (SELECT unnest(from_json(?, '["VARCHAR"]')))"""
        if not (new and self.database.execute(f"SELECT 1 FROM {self._names} WHERE {among}", json.dumps(new))):
            return Facts()
        groups = {self._hashes[group]: group for group in self.counts}
        rows = self.database.execute(
            f"DELETE FROM {self._table} WHERE g IN ({', '.join(map(str, groups))}) AND {among} "
            "RETURNING g, s, o, k",
            json.dumps(new),
        )
        for row in rows:
            self.counts[groups[row[0]]] -= 1
        self.counts = {group: size for group, size in self.counts.items() if size}
        return as_facts(sorted(rows, key=lambda row: (row[1], row[2] or "", row[3], row[0])), groups)


def _parse(lines: list[tuple[int, str]]) -> set[str]:
    """The labels of the blank nodes."""
    labels = set()
    try:
        for triple in pyoxigraph.parse("\n".join(line for _, line in lines), pyoxigraph.RdfFormat.N_TRIPLES):
            for term in (triple.subject, triple.object):
                if isinstance(term, pyoxigraph.BlankNode):
                    labels.add(term.value)
    except SyntaxError:
        raise Unusual from None
    return labels
