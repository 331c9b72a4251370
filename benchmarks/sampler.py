"""A small correct sampler for the oracle to test: dependent rounding in fractions."""

from random import Random
from typing import Any


def _trail(ends: list[tuple[Any, Any]], floating: list[int]) -> list[int]:
    """A cycle or a maximal path."""
    at: dict[Any, list[int]] = {}
    for edge in floating:
        for node in ends[edge]:
            at.setdefault(node, []).append(edge)
    node, path, seen = min(at, key=lambda each: len(at[each]) > 1), list[int](), dict[Any, int]()
    while node not in seen and (onward := [edge for edge in at[node] if edge not in path[-1:]]):
        seen[node] = len(path)
        path.append(onward[0])
        node = next(end for end in ends[path[-1]] if end != node)
    return path[seen.get(node, 0) :]


def sample(instance: dict[str, Any], rng: Random) -> list[Any]:
    """One outcome."""
    x = [edge["x"] for edge in instance["edges"]]
    ends = [((0, edge["left"]), (1, edge["right"])) for edge in instance["edges"]]
    while floating := [edge for edge, value in enumerate(x) if 0 < value < 1]:
        path = _trail(ends, floating)
        rooms = [x[edge] if turn % 2 else 1 - x[edge] for turn, edge in enumerate(path)]
        up, down = min(rooms), 1 - max(rooms)
        step = up if rng.random() < down / (up + down) else -down
        for turn, edge in enumerate(path):
            x[edge] += -step if turn % 2 else step
    return x
