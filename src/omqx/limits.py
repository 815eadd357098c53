"""The limits past which omqx refuses, or leaves a gap. docs/limits.md explains each."""

from __future__ import annotations

from omqx.errors import Position, RefusedError

NESTING = 200
EXPRESSION_PARTS = 100_000
ENTITY_CHARACTERS = 1_000_000
ENTITY_GROWTH = 100
UNPACKED_BYTES = 2**31
QUERY_BRANCHES = 1024
TYPE_BITS = 10
CHAIN_STATES = 4000
ROUND_TRIPS = 2000
PLACES = 12
QUERY_FOLDINGS = 256
POSSIBLE_TUPLES = 1_000_000


def check_nesting(depth: int, position: Position | None, what: str = "this expression") -> None:
    if depth > NESTING:
        raise RefusedError(
            f"{what} is nested more than {NESTING} levels deep, which is the limit",
            position,
            "give its inner parts names of their own",
        )


def check_branches(count: int, position: Position | None) -> None:
    if count > QUERY_BRANCHES:
        raise RefusedError(f"the query has more than {QUERY_BRANCHES} branches, which is the limit", position)
