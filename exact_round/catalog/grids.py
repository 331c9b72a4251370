"""Every small graph and every small point, of which each problem makes the grid that a sweep covers."""

from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import product
from math import ceil
from typing import TypeAlias

from exact_round.catalog.generators import Weighted, degrees
from exact_round.model.fields import Data

Shape: TypeAlias = list[tuple[str, str]]


GRAPHS = "every connected bipartite graph with up to {edges} edges, up to isomorphism"
VALUES = "every x strictly between 0 and 1 with denominators up to {denominator}"


def fractions_to(denominator: int) -> list[Fraction]:
    """Every fraction strictly between 0 and 1 with at most this denominator."""
    return sorted({Fraction(top, bottom) for bottom in range(2, denominator + 1) for top in range(1, bottom)})


def shapes(edges: int, sided: bool) -> Iterator[Shape]:
    """Every connected bipartite graph with 1 to `edges` edges, once up to isomorphism.

    If `sided`, an isomorphism must keep the sides. A connected graph loses a leaf or a cycle's edge and
    stays connected, so each size grows from the last by one edge.
    """
    import networkx as nx

    level: list[Shape] = [[]]
    for _ in range(edges):
        kept: dict[tuple[int, ...], list[nx.Graph[str]]] = {}
        grown = []
        for shape in level:
            left, right = sorted({u for u, _ in shape}), sorted({v for _, v in shape})
            for u, v in product([*left, f"a{len(left) + 1}"], [*right, f"b{len(right) + 1}"]):
                if (u, v) in shape or (shape and u not in left and v not in right):
                    continue
                graph: nx.Graph[str] = nx.Graph([*shape, (u, v)])
                for node in graph:
                    graph.nodes[node]["side"] = sided and node[0]
                alike = kept.setdefault(tuple(sorted(len(graph[node]) for node in graph)), [])
                if not any(nx.is_isomorphic(graph, other, node_match=dict.__eq__) for other in alike):
                    alike.append(graph)
                    grown.append([*shape, (u, v)])
        level = grown
        yield from level


def weighted(shape: Shape, x: Sequence[Fraction]) -> Weighted:
    """A shape with a value on each edge."""
    return [(u, v, value) for (u, v), value in zip(shape, x, strict=True)]


def points(edges: int, denominator: int, sided: bool = True) -> Iterator[tuple[Shape, Sequence[Fraction]]]:
    """Every shape with every fractional point."""
    for shape in shapes(edges, sided):
        for x in product(fractions_to(denominator), repeat=len(shape)):
            yield shape, x


def timed_edges(shape: Shape, x: Sequence[Fraction], times: Sequence[int]) -> list[Data]:
    """Machine-job edges, of cost 1 and 2 by turns."""
    return [
        {"machine": machine, "job": job, "time": time, "cost": 1 + index % 2, "x": value}
        for index, ((machine, job), time, value) in enumerate(zip(shape, times, x, strict=True))
    ]


def timings(shape: Shape, x: Sequence[Fraction], times: Sequence[int]) -> Iterator[list[Data]]:
    """Those edges with every choice of times."""
    return (timed_edges(shape, x, chosen) for chosen in product(times, repeat=len(shape)))


def capacity_choices(shape: Shape, x: Sequence[Fraction]) -> list[Data]:
    """No capacities, and all as tight as x allows."""
    return [{}, {machine: {"capacity": ceil(degree)} for machine, degree in degrees(weighted(shape, x), 0).items()}]
