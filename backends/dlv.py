"""Classic DLV."""

from omqx import Backend

BACKEND = Backend(
    description="classic DLV", template="dlv.j2", solver="dlv", ordered=True, visits_all_models=True
)
