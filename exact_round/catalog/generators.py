"""Small graphs and matrices: from any source of integers, such as a seeded generator or Hypothesis, or from text.

Each problem builds instances on such graphs, with the jobs, goods or sinks on the left.
"""

from collections.abc import Callable, Iterable, Sequence
from fractions import Fraction
from math import ceil
from typing import TypeAlias, TypeVar

Pick: TypeAlias = Callable[[int, int], int]
"""An integer from the first bound to the second, both included. Smaller must mean simpler."""
Weighted: TypeAlias = Sequence[tuple[str, str, Fraction]]
"""Each edge's left node, right node and x."""
Matrix: TypeAlias = Sequence[Sequence[Fraction]]
"""A vector is a matrix of one row."""
T = TypeVar("T")


def one_of(pick: Pick, options: Sequence[T]) -> T:
    return options[pick(0, len(options) - 1)]


def shuffled(pick: Pick, items: Sequence[T]) -> list[T]:
    left = list(items)
    return [left.pop(pick(0, len(left) - 1)) for _ in items]


def mostly_fractional(pick: Pick, bottom: int, most: int = 1) -> Fraction:
    """A value with this denominator, which only now and then is 0 or `most`."""
    top = most * bottom
    return Fraction(pick(0, top) if pick(0, 5) == 5 else pick(1, top - 1), bottom)


def weighted_graph(pick: Pick, max_edges: int, max_weight: int = 1) -> Weighted:
    """Its values share a denominator, so that ties and whole sums are common."""
    size, bottom = pick(1, max_edges), one_of(pick, (2, 3, 4, 6, 10, 7))
    left = pick(1, min(size, 4))
    right = ceil(size / left) + pick(0, 1)
    free = [(f"a{i}", f"b{j}") for i in range(left) for j in range(right)]
    pairs = sorted(free.pop(pick(0, len(free) - 1)) for _ in range(size))
    return [(u, v, mostly_fractional(pick, bottom, max_weight)) for u, v in pairs]


def totals(terms: Iterable[tuple[T, Fraction]]) -> dict[T, Fraction]:
    """The sum for each key."""
    sums: dict[T, Fraction] = {}
    for key, value in terms:
        sums[key] = sums.get(key, 0) + value
    return sums


def left_degrees(graph: Weighted) -> dict[str, Fraction]:
    return totals((u, x) for u, _, x in graph)


def right_degrees(graph: Weighted) -> dict[str, Fraction]:
    return totals((v, x) for _, v, x in graph)


def scaled_to_one(graph: Weighted) -> Weighted:
    """With each left degree 1. A node that has only zeros shares it evenly."""
    sums = left_degrees(graph)
    graph = [(u, v, x if sums[u] else Fraction(1)) for u, v, x in graph]
    sums = left_degrees(graph)
    return [(u, v, x / sums[u]) for u, v, x in graph]


def cells(table: str) -> list[tuple[int, int, str]]:
    """The row, column and text of each edge of a table such as `.3 .7; .7 -`, in which `-` is no edge."""
    rows = enumerate(table.split(";"))
    return [(i, j, cell) for i, row in rows for j, cell in enumerate(row.split()) if cell != "-"]


def weighted_cells(table: str) -> list[tuple[int, int, Fraction, Fraction]]:
    """The same, column by column, where each cell is `x@weight`."""
    by_column = sorted((j, i, cell.split("@")) for i, j, cell in cells(table))
    return [(i, j, Fraction(x), Fraction(weight)) for j, i, (x, weight) in by_column]


def graph_of(table: str) -> Weighted:
    return [(f"a{i}", f"b{j}", Fraction(cell)) for i, j, cell in cells(table)]


def matrix_of(table: str) -> Matrix:
    return [[Fraction(0 if cell == "-" else cell) for cell in row.split()] for row in table.split(";")]
