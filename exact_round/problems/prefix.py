"""The referee's proof of Theorem 2.2, as an algorithm.

Sort each machine's jobs from the longest, and hold every prefix sum between its floor and its ceiling, and every job's
degree too. The jobs are one nested family and the prefixes another, so dependent rounding can keep them all.
"""

from exact_round.model.graph import Fractional
from exact_round.problems.nested import flow
from exact_round.problems.nested.families import TOP, NestedFamily
from exact_round.walk.cycles import Network


def network(point: Fractional) -> Network:
    """The graph whose degree polytope is the referee's polytope."""
    graph = point.graph
    places: list[int] = []
    names: list[str] = []
    parents: list[int] = []
    for machine, edges in zip(graph.machines.names, graph.machines.group(point.floating), strict=True):
        for rank, edge in enumerate(sorted(edges, key=lambda e: (-graph.times[e], e)), 1):
            places.append(edge)
            names.append(f"prefix {rank} of machine {machine}")
            parents.append(len(places) if rank < len(edges) else flow.OPEN)
    prefixes = NestedFamily(names, parents, {edge: number for number, edge in enumerate(places)})
    names = [f"job {job}" for job in graph.jobs.names]
    jobs = NestedFamily(names, [TOP] * len(names), {edge: graph.jobs.of[edge] for edge in places})
    return flow.network(point.x, places, jobs, prefixes)
