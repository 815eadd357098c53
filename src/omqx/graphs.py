"""Reachability and strongly connected components, in graphs that map each node to its successors."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Hashable, Iterable, Mapping
from typing import TypeVar

N = TypeVar("N", bound=Hashable)


def reversed_edges(edges: Mapping[N, Iterable[N]]) -> dict[N, list[N]]:
    result: defaultdict[N, list[N]] = defaultdict(list)
    for source, targets in edges.items():
        for target in targets:
            result[target].append(source)
    return dict(result)


def reachable(start: Iterable[N], edges: Mapping[N, Iterable[N]]) -> dict[N, None]:
    """The start too, and in the order of discovery."""
    found = dict.fromkeys(start)
    for node in (queue := list(found)):
        for other in edges.get(node, ()):
            if other not in found:
                found[other] = None
                queue.append(other)
    return found


def components(edges: Mapping[N, Iterable[N]]) -> list[list[N]]:
    """The strongly connected components, each after those that it reaches. Tarjan's, without recursion."""
    low: dict[N, float] = {}
    stack: list[N] = []
    result = []
    for root in edges:
        if root in low:
            continue
        low[root] = 0
        stack.append(root)
        path = [(root, 0, iter(edges[root]))]
        while path:
            node, position, others = path[-1]
            for other in others:
                if other not in low:
                    low[other] = len(stack)
                    path.append((other, len(stack), iter(edges.get(other, ()))))
                    stack.append(other)
                    break
                low[node] = min(low[node], low[other])
            else:
                path.pop()
                if low[node] == position:
                    result.append(stack[position:])
                    del stack[position:]
                    low.update(dict.fromkeys(result[-1], float("inf")))
                elif path:
                    low[path[-1][0]] = min(low[path[-1][0]], low[node])
    return result


def levels(edges: Mapping[N, Iterable[N]]) -> dict[N, int]:
    """Each node is above those that it reaches, unless they reach it too."""
    result: dict[N, int] = {}
    for component in components(edges):
        below = (result[other] for node in component for other in edges.get(node, ()) if other in result)
        result.update(dict.fromkeys(component, max(below, default=-1) + 1))
    return result
