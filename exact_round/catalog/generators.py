"""Small weighted graphs, from any source of integers: a seeded generator or Hypothesis.

A graph comes first, and each problem dresses it as an instance whose constraints it meets.
"""

from collections.abc import Callable, Sequence
from fractions import Fraction
from math import ceil
from typing import TypeAlias, TypeVar

from exact_round.model.fields import Data

Pick: TypeAlias = Callable[[int, int], int]
"""An integer from the first bound to the second, both included. Smaller must mean simpler."""


Weighted: TypeAlias = Sequence[tuple[str, str, Fraction]]


T = TypeVar("T")


def one_of(pick: Pick, options: Sequence[T]) -> T:
    """One of the options."""
    return options[pick(0, len(options) - 1)]


def weighted_graph(pick: Pick, max_edges: int, max_weight: int = 1) -> Weighted:
    """Up to `max_edges` edges, with values that share a denominator, so that ties and whole sums are common."""
    size, bottom = pick(1, max_edges), one_of(pick, (2, 3, 4, 6, 10, 7))
    left = pick(1, min(size, 4))
    right = ceil(size / left) + pick(0, 1)
    free = [(f"a{i}", f"b{j}") for i in range(left) for j in range(right)]
    pairs = sorted(free.pop(pick(0, len(free) - 1)) for _ in range(size))
    top = bottom * max_weight
    return [(u, v, Fraction(pick(0, top) if pick(0, 5) == 5 else pick(1, top - 1), bottom)) for u, v in pairs]


def degrees(graph: Weighted, side: int) -> dict[str, Fraction]:
    """The total at each node of one side."""
    sums: dict[str, Fraction] = {}
    for *ends, value in graph:
        sums[str(ends[side])] = sums.get(str(ends[side]), Fraction(0)) + value
    return sums


def scaled(graph: Weighted, exactly: bool) -> Weighted:
    """Bring each left degree down to 1, or if `exactly` up to 1 as well."""
    sums = degrees(graph, 0)
    if exactly:
        graph = [(u, v, value if sums[u] else Fraction(1)) for u, v, value in graph]
        sums = degrees(graph, 0)
    return [(u, v, value / (sums[u] if exactly else max(sums[u], Fraction(1)))) for u, v, value in graph]


def picked_edges(graph: Weighted, pick: Pick) -> list[Data]:
    """Machine-job edges, with the jobs on the left."""
    return [
        {"machine": v, "job": u, "time": one_of(pick, (1, 2, 3, 0, 7)), "cost": pick(0, 4), "x": value}
        for u, v, value in graph
    ]


def picked_capacities(graph: Weighted, pick: Pick) -> Data:
    """For some machines, the least capacity that x allows."""
    return {node: {"capacity": ceil(degree)} for node, degree in degrees(graph, 1).items() if pick(0, 1)}
