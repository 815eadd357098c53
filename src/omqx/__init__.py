"""Ontology-mediated queries with closed predicates.

The public interface is what this module exports, with `omqx.ir` and `omqx.game`. All else may change.
"""

from __future__ import annotations

from importlib import import_module
from typing import TYPE_CHECKING

from omqx.errors import InputError, OmqxError, RefusedError, SolverError
from omqx.version import __version__ as __version__

if TYPE_CHECKING:
    from omqx.api import answer, check, explain, facts, translate
    from omqx.emit.backend import Backend
    from omqx.explanation.results import Explanation
    from omqx.pipeline.translation import Translation
    from omqx.results import Report, Result

__all__ = [
    "Backend",
    "Explanation",
    "InputError",
    "OmqxError",
    "RefusedError",
    "Report",
    "Result",
    "SolverError",
    "Translation",
    "answer",
    "check",
    "explain",
    "facts",
    "translate",
]

# Imported on first use, which keeps the command line quick to start.
_HOMES = {
    "Backend": "emit.backend",
    "Explanation": "explanation.results",
    "Report": "results",
    "Result": "results",
    "Translation": "pipeline.translation",
}

if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        if name not in __all__:
            raise AttributeError(f"module 'omqx' has no attribute {name!r}")
        return getattr(import_module(f"omqx.{_HOMES.get(name, 'api')}"), name)
