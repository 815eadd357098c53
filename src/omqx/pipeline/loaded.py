"""What is done once for all queries: reading, merging names, and storing the facts."""

from __future__ import annotations

import threading
from contextlib import ExitStack
from dataclasses import replace
from functools import cached_property
from typing import Any

from omqx.knowledge.ontology_names import OntologyNames
from omqx.model.axioms import Statement
from omqx.model.mentions import Renamer
from omqx.options import Options, as_list
from omqx.pipeline import stores
from omqx.read.files import ReadOptions
from omqx.read.inputs import Inputs, load
from omqx.rewrite.vocabulary import Vocabulary


class Loaded:
    """What all views of a task share. The store is made when it is first needed."""

    def __init__(
        self,
        options: Options,
        reading: ReadOptions,
        every_fact: bool,
        earlier: Inputs | None,
        resources: ExitStack,
    ) -> None:
        def read(**more: Any) -> Inputs:
            how = replace(reading, **more)
            data, closed, queries = options.data, as_list(options.closed), as_list(options.query)
            if earlier:
                return earlier.with_data(data, how)
            return load(options.ontology, data, closed, queries, options.named_variables, how)

        self.inputs, self._store = stores.load(options, read, every_fact, resources)
        self.vocabulary = Vocabulary(self.inputs.ontology.names.signature, self.inputs.names.signature)
        self._stored: stores.Stored | None = None
        self._lock = threading.Lock()

    @property
    def stored(self) -> stores.Stored:
        with self._lock:
            if self._stored is None:
                self._stored = self._store(self.vocabulary, OntologyNames(self.inputs))
            return self._stored

    @cached_property
    def renamer(self) -> Renamer:
        aliases = self.stored.aliases
        return Renamer(lambda name: aliases.get(name, name))

    @cached_property
    def statements(self) -> tuple[Statement, ...]:
        if not self.stored.aliases:
            return self.inputs.statements
        return tuple(map(self.merged, self.inputs.statements))

    def merged(self, statement: Statement) -> Statement:
        return replace(statement, axioms=tuple(map(self.renamer.axiom, statement.axioms)))
