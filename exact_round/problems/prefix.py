"""The referee's proof of Theorem 2.2, as an algorithm.

Sort each machine's jobs from the longest, and hold every prefix sum between its floor and its ceiling,
and every job's degree too. That polytope is integral, and it is the degree polytope of a larger
bipartite graph, so dependent rounding walks in it. Write s(k) for the fractional part of a machine's
k-th prefix sum. Its k-th edge ends at a slot node, which also has auxiliary edges of value s(k−1) and
1 − s(k). The slot's degree is whole, so it never changes. A joint node of degree 1 ties the edge of value
1 − s(k) to the next slot's edge of value s(k).
"""

from exact_round.model.graph import Fractional
from exact_round.rational import ZERO, Q, floor
from exact_round.walk.cycles import Network


def network(point: Fractional) -> Network:
    """The graph whose degree polytope is the referee's polytope."""
    graph, x = point.graph, point.x
    nodes = [f"job {job}" for job in graph.jobs.names]
    places: list[int] = []
    real: list[tuple[int, int, Q]] = []
    auxiliary: list[tuple[int, int, Q]] = []
    for machine, edges in zip(graph.machines.names, graph.machines.group(point.floating), strict=True):
        carried = ZERO
        for rank, edge in enumerate(sorted(edges, key=lambda e: (-graph.times[e], e)), 1):
            slot, joint = len(nodes), len(nodes) + 1
            nodes += [f"prefix {rank} of machine {machine}"] * 2
            places.append(edge)
            real.append((graph.jobs.of[edge], slot, x[edge]))
            if carried:
                auxiliary.append((slot - 1, slot, carried))
            carried += x[edge]
            carried -= floor(carried)
            if carried:
                auxiliary.append((joint, slot, 1 - carried))
    every = real + auxiliary
    left, right, values = [e[0] for e in every], [e[1] for e in every], [e[2] for e in every]
    return Network(nodes, left, right, values, places, [int(value == 1) if value else 0 for value in x])
