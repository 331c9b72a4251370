"""Every small graph and every small point, of which each problem makes the grid that a sweep covers."""

from collections.abc import Iterator
from fractions import Fraction
from itertools import product

from exact_round.catalog.generators import Weighted

GRAPHS = "every connected bipartite graph with up to {edges} edges, up to isomorphism"
VALUES = "every x strictly between 0 and 1 with denominators up to {denominator}"


def fractions_to(denominator: int) -> list[Fraction]:
    """Every fraction strictly between 0 and 1 with at most this denominator."""
    return sorted({Fraction(top, bottom) for bottom in range(2, denominator + 1) for top in range(1, bottom)})


def shapes(edges: int, sided: bool) -> Iterator[list[tuple[str, str]]]:
    """Every connected bipartite graph with 1 to `edges` edges, once up to isomorphism.

    If `sided`, an isomorphism must keep the sides. A connected graph loses a leaf or a cycle's edge and
    stays connected, so each size grows from the last by one edge.
    """
    import networkx as nx

    level: list[list[tuple[str, str]]] = [[]]
    for _ in range(edges):
        kept: dict[tuple[int, ...], list[nx.Graph[str]]] = {}
        grown = []
        for shape in level:
            left, right = sorted({u for u, _ in shape}), sorted({v for _, v in shape})
            for u, v in product([*left, f"a{len(left) + 1}"], [*right, f"b{len(right) + 1}"]):
                if (u, v) in shape or (shape and u not in left and v not in right):
                    continue
                graph: nx.Graph[str] = nx.Graph([*shape, (u, v)])
                if sided:
                    graph.add_nodes_from([*left, u], is_left=True)
                alike = kept.setdefault(tuple(sorted(len(graph[node]) for node in graph)), [])
                if not any(nx.is_isomorphic(graph, other, node_match=dict.__eq__) for other in alike):
                    alike.append(graph)
                    grown.append([*shape, (u, v)])
        level = grown
        yield from level


def points(edges: int, denominator: int, sided: bool = True) -> Iterator[Weighted]:
    """Every shape with every fractional point. The nodes b1, b2, … are on the left, as the jobs."""
    for shape in shapes(edges, sided):
        for x in product(fractions_to(denominator), repeat=len(shape)):
            yield [(b, a, value) for (a, b), value in zip(shape, x, strict=True)]
