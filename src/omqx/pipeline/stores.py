"""The one place where the engine is chosen, and its store is made."""

from __future__ import annotations

from collections.abc import Callable, Container, Mapping
from contextlib import ExitStack
from dataclasses import replace
from typing import NamedTuple

from omqx.engine.choose import Engine
from omqx.engine.store import Store
from omqx.model.equality import aliases_of, merged_facts
from omqx.options import Options
from omqx.read.inputs import Inputs
from omqx.read.rereadable import paths_in
from omqx.rewrite.vocabulary import Vocabulary
from omqx.runtime.deadline import Deadline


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
    engine = Engine(options.engine, options.memory_bytes, options.master, Deadline(options.timeout))
    resources.callback(engine.close)
    paths = paths_in([*options.ontology, *options.data])
    inputs = read(bulk=None if every_fact else engine.reader(paths, options.encoding))

    def store(vocabulary: Vocabulary, preferred: Container[str]) -> Stored:
        aliases = aliases_of(inputs.facts.same, preferred)
        facts = replace(merged_facts(inputs.facts, aliases), bulk=inputs.facts.bulk)
        return Stored(engine.store(facts, aliases, vocabulary), aliases)

    return inputs, store
