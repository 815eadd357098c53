"""A target from outside omqx: standard syntax, with `;` for disjunction."""

from pathlib import Path

from omqx import Backend

BACKEND = Backend(
    description="disjunction with semicolons", template="semicolon.j2", template_dir=Path(__file__).parent
)
