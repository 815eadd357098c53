"""A property path as a new role, with chains that make the role include it. Only the query looks at that."""

from __future__ import annotations

from omqx.ir import Origin
from omqx.model.concepts import Role
from omqx.model.query import Alternative, Fresh, Path, Repeat, Sequence
from omqx.model.show import SHORT
from omqx.normal.extension import Extension
from omqx.normal.form import DataRule, Inclusion, Named, RoleChain, edge

X, Y, Z = Fresh("x"), Fresh("y"), Fresh("z")


def is_nullable(path: Path) -> bool:
    match path:
        case Sequence(steps):
            return all(map(is_nullable, steps))
        case Alternative(options):
            return any(map(is_nullable, options))
        case Repeat(inner, optional):
            return optional or is_nullable(inner)
    return False


def role_for(path: Path, into: Extension, named_stops: bool) -> Role:
    """For the ways of the path that take at least one step."""
    if isinstance(path, Role):
        return path
    if isinstance(path, Repeat) and not path.many:
        return role_for(path.path, into, named_stops)
    origin = Origin(f"the path {SHORT.path(path)}")
    role = into.fresh_role("along", Role(""))

    def include(part: Path) -> None:
        into.add(Inclusion(role_for(part, into, named_stops), role, origin))

    def join(first: Role, second: Role) -> None:
        if named_stops:
            body = (edge(first, X, Y), edge(second, Y, Z), Named(Y))
            into.add(DataRule(edge(role, X, Z), body, origin))
        else:
            into.add(RoleChain((first, second), role, origin))

    match path:
        case Alternative(options):
            for option in options:
                include(option)
        case Repeat(inner):
            include(inner)
            join(role, role)
        case Sequence((only,)):
            include(only)
        case Sequence((first, *others)):
            rest = Sequence(tuple(others)) if len(others) > 1 else others[0]
            parts = role_for(first, into, named_stops), role_for(rest, into, named_stops)
            join(*parts)
            for part, other in zip(parts, (rest, first), strict=True):
                if is_nullable(other):
                    into.add(Inclusion(part, role, origin))
    return role
