"""The role hierarchy ⊑*."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable

from omqx.model.concepts import Role


class RoleHierarchy:
    """The closure of role inclusions under reflexivity, transitivity and inverses."""

    def __init__(self, inclusions: Iterable[tuple[Role, Role]]) -> None:
        self._direct: defaultdict[Role, list[Role]] = defaultdict(list)
        self._above: dict[Role, tuple[Role, ...]] = {}
        for sub, sup in inclusions:
            self._direct[sub].append(sup)
            self._direct[sub.inverted()].append(sup.inverted())

    def above(self, role: Role) -> tuple[Role, ...]:
        """Every s with role ⊑* s, nearest first."""
        if role not in self._above:
            found = {role: None}
            for sub in (queue := [role]):
                queue += [sup for sup in dict.fromkeys(self._direct.get(sub, ())) if sup not in found]
                found.update(dict.fromkeys(self._direct.get(sub, ())))
            self._above[role] = tuple(found)
        return self._above[role]

    def includes(self, sub: Role, sup: Role) -> bool:
        return sup in self.above(sub)
