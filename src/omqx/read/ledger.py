"""Checks that every file, statement, triple and row ended as used, as an annotation or as a reported loss.

A parser counts what it reads, and the later steps count what they give. If the two differ, omqx has dropped
something unseen, and stops rather than answer without it.
"""

from __future__ import annotations

from collections.abc import Iterable

from omqx.errors import OmqxError, Position
from omqx.model.document import Document

_HINT = "this is a bug in omqx; please report it with the file"


def check(opened: Iterable[str], documents: list[Document]) -> None:
    """`opened` names the files. One that holds tables gives a document for each, whose path starts so."""
    paths = {document.path for document in documents}
    for name in opened:
        if name not in paths and not any(path.startswith(name) for path in paths):
            raise OmqxError("the file was opened, but nothing came of it", Position(name), _HINT)
    for document in documents:
        read, used, annotations = document.tally
        if read != used + annotations + len(document.unread):
            raise OmqxError(
                f"{read:,} items were read, but {used:,} were used, {annotations:,} are annotations and "
                f"{len(document.unread):,} were reported",
                Position(document.path),
                _HINT,
            )
