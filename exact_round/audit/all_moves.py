"""The appendix's one-step inequality, for every legal move in every state that legal moves reach.

The paper leaves the choice of cycle or maximal path open. If no move raises the mean of any product of
a group's indicators, or of their complements, then every way of choosing is negatively correlated.
"""

from collections.abc import Iterator, Sequence
from itertools import combinations
from math import prod

import networkx as nx

from exact_round.model.fields import Data
from exact_round.model.guarantees import Guarantee, verdict
from exact_round.model.promises import Correlation, Indicator, Promise
from exact_round.rational import Q, Vector
from exact_round.walk.cycles import CycleWalk, Network
from exact_round.walk.enumerator import Budget


def legal_trails(walk: CycleWalk) -> Iterator[list[int]]:
    """Every cycle, and every path between two nodes that have one floating edge."""
    # With groups, two edges may join the same nodes. So edge e is a node too, numbered ~e, between its ends.
    graph: nx.Graph[int] = nx.Graph()
    for edge in walk.floating():
        nx.add_path(graph, [walk.network.left[edge], ~edge, walk.network.right[edge]])
    for cycle in nx.simple_cycles(graph):
        yield [~node for node in cycle if node < 0]
    for first, second in combinations([node for node in graph if len(graph[node]) == 1], 2):
        for path in nx.all_simple_paths(graph, first, second):
            yield [~node for node in path if node < 0]


def one_step(group: Sequence[Indicator], before: Vector, up: Vector, down: Vector, chance: Q) -> Iterator[Data]:
    """The subsets whose product's mean rises. Indicators that stay put are common non-negative factors."""
    moved = [(z.name, z.at(before), z.at(up), z.at(down)) for z in group if z.at(up) != z.at(down)]
    for size in range(1, len(moved) + 1):
        for subset in combinations(moved, size):
            names, *values = zip(*subset, strict=True)
            for b in (1, 0):
                was, high, low = (prod(z if b else 1 - z for z in point) for point in values)
                if (after := chance * high + (1 - chance) * low) > was:
                    yield {"subset": list(names), "b": b, "mean_after": after, "before": was}


def check_all_moves(network: Network, promises: Sequence[Promise], budget: Budget) -> tuple[Guarantee, Data]:
    """The verdict for a `bipartite` instance, and how many states and moves it covers."""
    correlations = [promise for promise in promises if isinstance(promise, Correlation)]
    groups = [group for promise in correlations for group in promise.groups.values() if len(group) > 1]
    counts = {"states_under_all_moves": 0, "legal_moves": 0}

    def breaches(start: CycleWalk) -> Iterator[Data]:
        stack, seen = [start], {start.state()[0]}
        while stack:
            walk = stack.pop()
            counts["states_under_all_moves"] += 1
            before = walk.point()
            for trail in legal_trails(walk):
                # A move here costs several times a state of the enumerator.
                budget.spend(8)
                counts["legal_moves"] += 1
                move = walk.offer_along(trail)
                up, down = walk.fork(), walk.fork()
                up.take(True)
                down.take(False)
                ends = up.point(), down.point()
                for group in groups:
                    for breach in one_step(group, before, *ends, move.probability):
                        yield {"state": before, "edges": list(move.direction), **breach}
                for child in up, down:
                    if (future := child.state()[0]) not in seen:
                        seen.add(future)
                        stack.append(child)

    statement = "no legal move in any reachable state raises the mean of a product of indicators"
    return verdict("all-moves", "Appendix", statement, breaches(CycleWalk(network))), counts
