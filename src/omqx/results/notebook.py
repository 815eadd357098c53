"""Results as HTML, for notebooks. All text is escaped."""

from __future__ import annotations

from collections.abc import Iterable
from html import escape

from omqx.results import Result
from omqx.results.formats import readable, tally

_MOST_ROWS = 50
# Jupyter would hand text between dollar signs to MathJax.
_AS_TEXT = 'class="tex2jax_ignore mathjax_ignore"'


def result_html(result: Result) -> str:
    if not result.has_answers:
        body = "<p>The input is inconsistent.</p>"
    elif not result.variables:
        body = f"<p>{'true' if result.answers else 'false' if result.complete else 'undecided'}</p>"
    else:
        rows = (result.terms or result.answers)[:_MOST_ROWS]
        lines = [_row("th", result.variables, [None] * len(result.variables))]
        for texts, terms in zip(readable(result, rows), rows, strict=True):
            lines.append(_row("td", texts, (term if isinstance(term, str) else None for term in terms)))
        size = len(result.terms or result.answers)
        cut = f"; the first {_MOST_ROWS} are shown" * (size > _MOST_ROWS)
        body = f"<table>{''.join(lines)}</table><p>{tally(result, size)}{cut}</p>"
    return f"<div {_AS_TEXT}>{body}{_warnings(result.warnings)}</div>"


def text_html(text: str, warnings: list[str]) -> str:
    return f"<div {_AS_TEXT}><pre>{escape(text)}</pre>{_warnings(warnings)}</div>"


def _row(tag: str, texts: Iterable[str | None], iris: Iterable[str | None]) -> str:
    titles = (f' title="{escape(iri)}"' if iri else "" for iri in iris)
    cells = (f"<{tag}{title}>{escape(text or '')}</{tag}>" for text, title in zip(texts, titles, strict=True))
    return f"<tr>{''.join(cells)}</tr>"


def _warnings(warnings: list[str]) -> str:
    return "".join(f"<p><em>Warning: {escape(warning)}</em></p>" for warning in warnings)
