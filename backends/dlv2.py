"""DLV2."""

from omqx import Backend
from omqx.emit.lower import project_bodies, tie_disjunctions

BACKEND = Backend(
    description="DLV2",
    template="dlv2.j2",
    solver="dlv2",
    passes=(project_bodies, tie_disjunctions),
    ordered=True,
    longest_atom=1024,
)
