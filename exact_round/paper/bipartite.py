"""Dependent rounding (Section 4.1.2), after Gandhi, Khuller, Parthasarathy and Srinivasan.

P1: each edge keeps its mean. P2: each node's degree ends at the floor or the ceiling of its fractional degree.
P3: the edges at a node are negatively correlated. P3 needs moves along cycles and maximal paths, and RandMove with any
other direction can break it (reading R6).
"""

from collections.abc import Sequence
from itertools import pairwise

from exact_round.paper.system import Coin, Stars, Watch, floating, floating_by_node, held, require, unwatched
from exact_round.rational import Q


def dependent_rounding(left: Stars, right: Stars, x: Sequence[Q], coin: Coin, watch: Watch = unwatched) -> list[Q]:
    """Round each weight of x to its floor or its ceiling."""
    y = list(x)
    while floating_by_node(y, left):
        move_along(y, cycle_or_maximal_path(left, right, y), coin)
        for node, star in (*left.items(), *right.items()):
            require(held(x, star).floor() <= held(y, star) <= held(x, star).ceil(), "P2", node)
        watch(y)
    return y


def cycle_or_maximal_path(left: Stars, right: Stars, y: Sequence[Q]) -> list[int]:
    """The edges, in order, of a cycle of floating edges; or, if there is none, of a path between two leaves."""
    import networkx as nx  # It is slow to load, and every command loads this package.

    right_end = {edge: node for node, star in right.items() for edge in star}
    graph: nx.Graph[tuple[str, str]] = nx.Graph()
    for node, star in left.items():
        for edge in floating(y, star):
            graph.add_edge(("left", node), ("right", right_end[edge]), edge=edge)

    if nx.is_forest(graph):
        first, *leaves = (node for node in graph if len(graph[node]) == 1)
        last = next(leaf for leaf in leaves if nx.has_path(graph, first, leaf))
        pairs = list(pairwise(nx.shortest_path(graph, first, last)))
    else:
        pairs = nx.find_cycle(graph)
    return [graph.edges[pair]["edge"] for pair in pairs]


def move_along(y: list[Q], trail: Sequence[int], coin: Coin) -> None:
    """Split the trail into the matchings M₁ and M₂. Raise one and lower the other, until some edge is whole."""
    m1, m2 = trail[0::2], trail[1::2]
    up = {edge: y[edge].ceil() - y[edge] for edge in trail}
    down = {edge: y[edge] - y[edge].floor() for edge in trail}
    alpha = min([up[edge] for edge in m1] + [down[edge] for edge in m2])
    beta = min([down[edge] for edge in m1] + [up[edge] for edge in m2])

    step = alpha if coin(beta / (alpha + beta)) else -beta
    for edge in m1:
        y[edge] += step
    for edge in m2:
        y[edge] -= step
