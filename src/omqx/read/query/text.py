"""From the text of a query, in either language, to the query."""

from __future__ import annotations

import re
from typing import TYPE_CHECKING

from omqx.model.query import Query
from omqx.read.names import Names
from omqx.read.query.patterns import resolve
from omqx.read.source import Source

if TYPE_CHECKING:
    from omqx.read.query.tree import Sparql

_SPARQL = (
    r"(?i)(?>(?:\s|#[^\n]*+|(?:prefix\s*[\w.-]*:|base)\s*<[^<>]*>)*)(?!\w+\s*(?:\([^()]*\))?\s*(?::-|←))"
    r"(?:select|ask|construct|describe|insert|delete|load|clear|drop|create|with|copy|move|add)\b"
)


def read_query(source: Source, names: Names, named_variables: bool) -> Query | Sparql:
    if re.match(_SPARQL, source.text):
        from omqx.read.query.sparql import parse_sparql

        return parse_sparql(source, names)
    from omqx.read.query.rules import parse_rules

    return resolve(parse_rules(source, names), names, named_variables)
