"""clingo 5."""

from omqx import Backend

BACKEND = Backend(
    description="clingo 5, with choice rules", template="clingo.j2", choice=True, counting=True, ordered=True
)
