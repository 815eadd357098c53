"""JSON-LD. A context must be in the file, since omqx fetches none."""

from __future__ import annotations

import json
from collections.abc import Iterator

from pyoxigraph import RdfFormat

from omqx.errors import InputError, Position, RefusedError
from omqx.model.document import Unread
from omqx.model.facts import Fact
from omqx.model.show import SHORT, shortened
from omqx.read.owl.rdf import parsed
from omqx.read.owl.rdf_axioms import RdfFile, mapping_as_facts
from omqx.read.source import Source
from omqx.read.vocabulary import CSVW

# JSON-LD ignores a key that its context does not define. With this vocabulary it gives a triple, to report.
_UNDEFINED = "urn:omqx:undefined:"
_DEEPEST = 1000


def read_jsonld(source: Source, scope: str, locate: bool) -> RdfFile:
    try:
        content = json.loads(source.text, object_pairs_hook=lambda pairs: _object(pairs, source))
    except json.JSONDecodeError as error:
        raise InputError(f"bad JSON: {error.msg}", Position(source.name, error.lineno, error.colno)) from None
    except (RecursionError, ValueError):
        raise RefusedError(
            "this JSON is nested too deeply, or has too long a number", Position(source.name)
        ) from None
    prefixes: dict[str, str] = {}
    for context in _contexts(content, source):
        if context in (CSVW, CSVW + "#"):
            raise mapping_as_facts("CSVW", Position(source.name))
        if remote := context.get("@import") if isinstance(context, dict) else context:
            raise InputError(
                f"the context {shortened(str(remote))} is not in the file, and omqx never fetches one",
                source.position(max(0, source.text.find(json.dumps(remote)))),
                "put the context itself in the place of its address",
            )
        for key, value in context.items() if isinstance(context, dict) else ():
            if isinstance(value, str) and value.endswith(("#", "/")) and key != "@base":
                prefixes.setdefault("" if key == "@vocab" else key, value)
    text = f'{{"@context": {{"@vocab": "{_UNDEFINED}"}}, "@graph": {source.text}\n}}'
    file = parsed(text, RdfFormat.JSON_LD, "JSON-LD", source, scope)
    file.document.prefixes = prefixes
    _report_undefined(file, Position(source.name))
    return file


def _object(pairs: list[tuple[str, object]], source: Source) -> dict[str, object]:
    content = dict(pairs)
    if len(content) < len(pairs):
        keys = [key for key, _ in pairs]
        twice = next(key for key in keys if keys.count(key) > 1)
        raise InputError(f"an object has the key {shortened(twice)!r} twice", Position(source.name))
    return content


def _contexts(content: object, source: Source) -> Iterator[object]:
    for part, depth in (queue := [(content, 0)]):
        if depth > _DEEPEST:
            message = f"this JSON is nested more than {_DEEPEST} levels deep, which is the limit"
            raise RefusedError(message, Position(source.name))
        if isinstance(part, dict) and "@context" in part:
            yield from part["@context"] if isinstance(part["@context"], list) else [part["@context"]]
        inner = part.values() if isinstance(part, dict) else part if isinstance(part, list) else ()
        queue += ((each, depth + 1) for each in inner if isinstance(each, dict | list))


def _report_undefined(file: RdfFile, position: Position) -> None:
    plain = file.graph.plain
    for table in (plain.classes, plain.roles, plain.values):
        for iri in [iri for iri in table if iri.startswith(_UNDEFINED)]:
            reason = f"the context does not define {iri.removeprefix(_UNDEFINED)}"
            facts = [Fact(iri, (row,) if isinstance(row, str) else row) for row in table.pop(iri)]
            hint = "define it in the context, or map it to null"
            file.document.unread += [
                Unread(shortened(SHORT.fact(f)), reason, position, None, hint) for f in facts
            ]
