"""What is done once for all queries: reading, merging names, and storing the facts."""

from __future__ import annotations

import threading
from contextlib import ExitStack
from dataclasses import replace
from functools import cached_property
from typing import Any

from omqx.model.axioms import Statement
from omqx.model.equality import aliases_of
from omqx.model.facts import Facts
from omqx.model.mentions import Renamer, individuals_in
from omqx.pipeline import stores
from omqx.pipeline.options import Options, as_list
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


class OntologyNames:
    """The names by which a program, translated without the data, calls its individuals.

    They are preferred as representatives, so that the program and the facts choose the same.
    """

    def __init__(self, inputs: Inputs) -> None:
        self._documents = inputs.ontology.documents

    @cached_property
    def _names(self) -> set[str]:
        facts = Facts.union(document.facts for document in self._documents)
        axioms = (axiom for document in self._documents for s in document.statements for axiom in s.axioms)
        return (facts.mentioned() | individuals_in(axioms)) - aliases_of(facts.same).keys()

    def __contains__(self, name: object) -> bool:
        return name in self._names
