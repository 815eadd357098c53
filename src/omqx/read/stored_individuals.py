"""The individuals that only large files have, fetched as names are asked for."""

from __future__ import annotations

import threading
from collections.abc import Collection

from omqx.model.bulk import Bulk

# Each search is a pass over the files. After so many it is cheaper to have all names in Python.
SEARCHES = 30


class StoredIndividuals:
    """What it finds in `files` is added to `known`."""

    def __init__(self, known: set[str]) -> None:
        self.files: list[Bulk] = []
        self._known = known
        self._asked: set[str] = set()
        self._searches = 0
        self._lock = threading.Lock()

    def add(self, files: Collection[Bulk]) -> None:
        self.files += files
        self._asked.clear()

    def id_spaces(self, namespace: str) -> set[str]:
        """The prefixes of OBO ids, as `Bulk.id_spaces` gives them, of the individuals not yet fetched."""
        with self._lock:
            return {space for file in self.files for space in file.id_spaces(namespace)}

    def fetch(self, iris: Collection[str], local_names: Collection[str] = ()) -> None:
        with self._lock:
            wanted = ({iri for iri in iris if iri not in self._known} | set(local_names)) - self._asked
            if not (wanted and self.files):
                return
            self._searches += 1
            if self._searches > SEARCHES:
                self._known.update(*(file.individuals() for file in self.files))
                self.files = []
            elif len(wanted) == 1 and not local_names:  # This search stops at the first row.
                self._known.update(iri for iri in wanted if any(file.mentions(iri) for file in self.files))
                return
            else:
                self._known.update(*(file.individuals(wanted) for file in self.files))
            self._asked |= wanted
