"""The one place where the engine is chosen, and its store is made."""

from __future__ import annotations

from collections.abc import Callable, Container, Mapping
from contextlib import ExitStack
from typing import NamedTuple

from omqx.engine.memory import MemoryStore
from omqx.engine.store import Store
from omqx.errors import RefusedError
from omqx.model.equality import aliases_of, merged_facts
from omqx.pipeline.options import Options
from omqx.read.inputs import Inputs
from omqx.rewrite.tables import tabulate
from omqx.rewrite.vocabulary import Vocabulary


class Stored(NamedTuple):
    """The facts, about one name of each individual. `aliases` maps its other names to that one."""

    store: Store
    aliases: Mapping[str, str]


def load(
    options: Options,
    read: Callable[..., Inputs],
    every_fact: bool,
    resources: ExitStack,
) -> tuple[Inputs, Callable[[Vocabulary, Container[str]], Stored]]:
    """Reads the inputs, and gives the way to store their facts, which not every command needs.

    With `every_fact`, all facts must be in the documents. The second argument of the function are the names
    that `aliases_of` should prefer. What has to be closed in the end goes on `resources`.
    """
    if options.engine not in (None, "memory"):
        raise RefusedError(f"the engine {options.engine} is not available")
    inputs = read()

    def store(vocabulary: Vocabulary, preferred: Container[str]) -> Stored:
        aliases = aliases_of(inputs.facts.same, preferred)
        return Stored(
            MemoryStore(tabulate(merged_facts(inputs.facts, aliases), aliases, vocabulary)), aliases
        )

    return inputs, store
