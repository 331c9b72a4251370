"""The grid of `bipartite` in every order of the edges.

The order decides which cycle or path each move takes, and so the distribution. The guarantees hold for any choice, but
a user's conjecture need not. Most orders lead to the same choices: six edges have 7,202 orders and 60 ways to choose.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from fractions import Fraction
from functools import cache
from itertools import combinations, permutations, product
from typing import TypeAlias

import networkx as nx

from exact_round.audit.diagrams.components import independent_parts
from exact_round.catalog.examples import Grid
from exact_round.catalog.grids import VALUES, fractions_to, shapes
from exact_round.model.fields import Data
from exact_round.rational import ZERO
from exact_round.run.instance import choose, instance, prepare
from exact_round.walk.cycles import CycleWalk

_Shape: TypeAlias = tuple[tuple[str, str], ...]
Choices: TypeAlias = frozenset[tuple[frozenset[int], frozenset[int]]]
"""Each connected set of floating edges that a walk can meet, with the edges that it then moves."""


def _instances(edges: int, denominator: int) -> Iterator[Data]:
    for shape in shapes(edges, sided=True):
        for ordered in distinct_orders(tuple(shape)):
            for x in product(fractions_to(denominator), repeat=len(shape)):
                yield _with_values(ordered, x)


@cache
def distinct_orders(shape: _Shape) -> list[_Shape]:
    """An order of the edges for each way in which the walk can choose, up to the graph's symmetries."""
    graph = nx.Graph(shape)
    nx.set_node_attributes(graph, {left: True for left, _ in shape}, "is_left")
    maps = nx.vf2pp_all_isomorphisms(graph, graph, node_label="is_left")
    symmetries = [[shape.index((image[u], image[v])) for u, v in shape] for image in maps]
    orders: set[tuple[int, ...]] = set()
    known: set[Choices] = set()
    found = []
    for order in permutations(range(len(shape))):
        if order in orders:
            continue
        orders.update(tuple(symmetry[edge] for edge in order) for symmetry in symmetries)
        ordered = tuple(shape[edge] for edge in order)
        if (choices := _renamed(_choices(ordered), order)) not in known:
            known.update(_renamed(choices, symmetry) for symmetry in symmetries)
            found.append(ordered)
    return found


def _choices(edges: _Shape) -> Choices:
    checked = instance({"problem": "bipartite", **_with_values(edges, [Fraction(1, 2)] * len(edges))})
    start = prepare(checked, choose(checked, None, None)).rounding.start()
    assert isinstance(start, CycleWalk)
    moves: dict[frozenset[int], frozenset[int]] = {}
    queue = [frozenset(start.floating())]
    for floating in queue:
        values = [value if edge in floating else ZERO for edge, value in enumerate(start.network.values)]
        for walk in independent_parts(CycleWalk(replace(start.network, values=values))):
            if (part := frozenset(walk.floating())) not in moves and (move := walk.offer()):
                moves[part] = trail = frozenset(move.direction)
                settled = (chosen for size in range(len(trail)) for chosen in combinations(trail, size + 1))
                queue += [rest for chosen in settled if (rest := part.difference(chosen)) not in queue]
    return frozenset(moves.items())


def _renamed(choices: Choices, names: Sequence[int]) -> Choices:
    return frozenset((frozenset(names[e] for e in part), frozenset(names[e] for e in trail)) for part, trail in choices)


def _with_values(edges: _Shape, x: Sequence[Fraction]) -> Data:
    return {"edges": [{"left": u, "right": v, "x": value} for (u, v), value in zip(edges, x, strict=True)]}


IN_EVERY_ORDER = {
    "bipartite": Grid(
        "every connected bipartite graph with up to {edges} edges, with either side on the left, in an order of its "
        f"edges for each way in which the walk can choose its moves; {VALUES}",
        _instances,
    )
}
