"""Tells a file's syntax from its content."""

from __future__ import annotations

import re

from omqx.errors import InputError, Position
from omqx.read.source import Source

XML, TURTLE, JSON_LD, FUNCTIONAL, MANCHESTER = "XML", "Turtle", "JSON-LD", "functional", "Manchester"
OBO, OMQ, TABLE = "OBO", "omq", "table"

_SPACE = r"(?>(?:\s|#[^\n]*+)*)"
_IRI = r"<[^<>\n]*>"
_NODE = rf"(?:{_IRI}|[\w.-]*:[^\s<(),;{{}}]*+)"
_PROLOGUE = re.compile(
    rf"(?>(?:{_SPACE}(?:@?prefix\s*[\w.-]*:|@?base)\s*{_IRI}\s*\.?)*){_SPACE}", re.IGNORECASE
)
# These are compiled only when a file gets as far as them.
_XML = r"\s*<(?:\?xml|!--|!DOCTYPE|[\w:.-]+\s+(?:[\w:.-]+\s*=|xmlns)|(?:rdf:RDF|Ontology)\s*/?>\s*(?:<|$))"
_HTML = r"(?is)(?>(?:\s|<\?.*?\?>|<!--.*?-->)*)<(?:!DOCTYPE\s+html|html|head|body)[\s>]"
_JSON = r'(?:\[\s*)?\{\s*"(?:[^"\\\n]|\\.)*"\s*:|(?:\[\s*\]|\{\s*\})\s*\Z'
_OBO = (
    r"(?>(?:\s|![^\n]*)*)(?:\[(?:Term|Typedef|Instance)\]"
    r"|(?:format-version|data-version|ontology|default-namespace|saved-by|auto-generated-by):[ \t]*\w)"
)
_FUNCTIONAL = r"Prefix\s*\(\s*[\w.-]*:|Ontology\s*\("
_FRAMES = (
    "Prefix",
    "Ontology",
    "Class",
    "ObjectProperty",
    "DataProperty",
    "AnnotationProperty",
    "Datatype",
    "Individual",
)
_TRIPLE = rf"\[|<<|{_NODE}{_SPACE}(?:a[\s<\[]|(?!:-){_NODE})"
_GRAPH = rf"(?:(?i:graph)\s*)?(?:{_NODE}\s*)?\{{{_SPACE}"
# How a statement of .omq starts, or a sign that its first line has.
_STATEMENT = (
    r"%|[^\s,;|\t\"]*\(|\"[^\"\n]*\"\(|[^\n]*(?:[⊑≡≠←]|[<=!]=|:-| = )|key .* for "
    r"|(?i:omq|class|role|data|datatype|individual|closed|import|option|expect|disjoint|transitive"
    r"|a?symmetric|(?:ir)?reflexive|(?:inverse-)?functional) "
)
_NEVER_EMPTY = (".owl", ".rdf", ".rdfs", ".xml", ".owx", ".ofn", ".omn", ".obo", ".jsonld", ".json")
_NEVER_TEXT = (".xlsx", ".xlsm", ".xls", ".ods", ".parquet", ".sqlite", ".sqlite3", ".db", ".duckdb")
_AGAIN = "download the file again"


def is_named_as_table(name: str) -> bool:
    return name.lower().removesuffix(".gz").endswith((".csv", ".tsv", ".tab"))


def may_be_table(name: str) -> bool:
    """A file called .txt or .dat is a table if it starts like one."""
    return is_named_as_table(name) or name.lower().removesuffix(".gz").endswith((".txt", ".dat"))


def syntax_of(source: Source, is_table: bool = False) -> str:
    """Only a table is told by its name, which it needs in any case to say what predicate it holds."""
    text = source.text
    prologue = _PROLOGUE.match(text)
    assert prologue
    start = prologue.end()

    def starts(pattern: str, at: int = start) -> re.Match[str] | None:
        return re.compile(pattern).match(text, at)

    _refuse_failed_download(source)
    if source.name.lower().removesuffix(".gz").endswith(_NEVER_TEXT):
        cause = "holds text, and is no workbook, Parquet file or database" if text.strip() else "is empty"
        raise InputError(f"the file {cause}", Position(source.name), "export it again, or name CSV as such")
    if is_table:
        return TABLE
    first, is_table = text[start : start + 1], is_named_as_table(source.name)
    if first == "<" and starts(_XML, 0):
        return XML
    if text.startswith(("Prefix", "Ontology"), start) and starts(_FUNCTIONAL):
        return FUNCTIONAL
    word, colon, rest = text[start : start + 30].partition(":")
    if colon and word in _FRAMES and not rest[:1].strip():
        return MANCHESTER
    if first in ("{", "[") and not is_table and starts(_JSON):
        return JSON_LD
    if not is_table and (first in ("[", "!") or (colon and " " not in word)) and starts(_OBO):
        return OBO
    # A triple or a graph has one of these in its first word, or that word is GRAPH.
    could_be = (
        not set(":<[{").isdisjoint("".join(text[start : start + 2000].split(None, 1)[:1])) or first in "Gg"
    )
    triples = could_be and (starts(_TRIPLE) or ((graph := starts(_GRAPH)) and starts(_TRIPLE, graph.end())))
    if is_table:
        is_triple = triples and starts(r"[^\n]*[\s>\"]\.[ \t]*(?:\n|$)")
        return TURTLE if "prefix" in prologue[0].lower() or is_triple else TABLE
    if triples or (start == len(text) and "@prefix" in text):
        return TURTLE
    return TABLE if may_be_table(source.name) and start < len(text) and not starts(_STATEMENT) else OMQ


def _refuse_failed_download(source: Source) -> None:
    head, position = source.text[:4096].lstrip(), Position(source.name)
    if head.startswith("version https://git-lfs.github.com/spec/"):
        raise InputError("this is a Git LFS pointer, and not the file itself", position, "run `git lfs pull`")
    if head.startswith("<") and re.match(_HTML, head):
        hint = "on a site such as GitHub, download the raw file"
        raise InputError("this is a web page (HTML), and no ontology or data", position, hint)
    if (
        head[:1] in "345"
        and re.fullmatch(r"[345]\d\d:? [A-Z][A-Za-z ]{5,40}\s*", head)
        and not is_named_as_table(source.name)
    ):
        raise InputError(f"this holds only a web server's error, {head.strip()!r}", position, _AGAIN)
    if (
        not head
        and not source.text.strip()
        and source.name.lower().removesuffix(".gz").endswith(_NEVER_EMPTY)
    ):
        raise InputError("the file is empty", position, _AGAIN)
