"""With no times there is no load to keep, and a matching is a dependent rounding of its graph.

That is one way to run Theorem 2.2's walk. A cycle or a maximal path changes only the degree of a node that has one
floating edge, and there the edge's own bounds are all that the rules leave. So its certificate is that of Sched-Cap.
"""

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from functools import partial

from exact_round.model.graph import Fractional
from exact_round.model.groups import Groups
from exact_round.model.prepared import Claims, Rounding
from exact_round.model.promises import Promise
from exact_round.paper.scheduling import Limits
from exact_round.problems.bipartite import correlations
from exact_round.problems.bipartite.correlations import AT_NODES, IN_GROUPS
from exact_round.problems.bipartite.rounding import network
from exact_round.problems.matching.grouped import GroupedRounding
from exact_round.walk.cycles import CycleWalk
from exact_round.walk.move import Route


def rounding(point: Fractional, limits: Limits) -> Rounding:
    """Dependent rounding, with the machines on the left."""
    graph = partial(network, point.graph.machines, point.graph.jobs, point.x)
    return Rounding(lambda: CycleWalk(graph()), network=graph, certified=partial(_with_drops, point, limits))


def with_p3(claims: Claims, point: Fractional, groups: Groups, grouped: GroupedRounding | None) -> Claims:
    """The claims, and P3 or what the groups leave of it."""

    def promises() -> list[Promise]:
        graph = point.graph.machines, point.graph.jobs, point.x
        if grouped:
            kept, _ = correlations.with_groups(*graph, groups, grouped.quotas)
        else:
            kept = list(correlations.without_groups(*graph))
        return [*claims.promises(), *(promise for promise in kept if promise.name in (AT_NODES, IN_GROUPS))]

    return replace(claims, promises=promises)


def _with_drops(point: Fractional, limits: Limits, path: Route) -> Route:
    """The same moves, each with the rows that Sched-Cap drops before it."""
    machines, x = point.graph.machines, list(point.x)
    degrees, floating = machines.sums(point.x), Counter(machines.of[edge] for edge in point.floating)

    def due(machine: int) -> Iterator[tuple[str, str]]:
        name, jobs = machines.names[machine], floating[machine]
        if jobs in (1, 2) or (jobs == 3 and degrees[machine] in limits[name]):
            yield f"load:{name}", f"D{jobs}"
        if jobs == 1:
            yield f"capacity:{name}", "D1"

    gone: set[str] = set()
    listed, changed = [], list(floating)
    for move, up in path:
        dropped = tuple((row, rule) for each in sorted(set(changed)) for row, rule in due(each) if row not in gone)
        gone.update(row for row, _ in dropped)
        listed.append((replace(move, dropped=dropped), up))
        length = move.alpha if up else -move.beta
        for edge, rate in move.direction.items():
            x[edge] += rate * length
        changed = [machines.of[edge] for edge in move.direction if x[edge].q == 1]
        floating.subtract(changed)
    return listed
