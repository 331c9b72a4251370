"""A `matching` is rounded by Sched-Cap with Modified D2, on the referee's network, or with no times dependently."""

from functools import partial

from exact_round.model.graph import Fractional
from exact_round.model.prepared import Options, Prepared, Rounding
from exact_round.model.record import Record
from exact_round.model.relaxation import Solution, of_cost
from exact_round.problems import prefix, sched_cap
from exact_round.problems.matching import dependent
from exact_round.problems.matching.grouped import GroupedRounding
from exact_round.problems.matching.guarantees import guarantees
from exact_round.problems.matching.instance import Matching
from exact_round.walk.cycles import CycleWalk


def round_from(record: Record, options: Options, solution: Solution | None = None) -> Prepared:
    """From the LP's solution, or else from the given point."""
    asked = Matching.read(record)
    graph = asked.graph
    x = solution.x if solution else record.point or []
    if not solution:
        asked.require(x)
    point, limits = Fractional(graph, x), sched_cap.limits_of(graph.machines, asked.capacities, asked.minimums)
    claims, wording = guarantees(asked, point)
    grouped = GroupedRounding(point, asked.groups) if asked.groups else None
    is_dependent = options.dependent and options.method == "walk" and graph.has_no_times
    if is_dependent:
        claims = dependent.with_p3(claims, point, asked.groups, grouped)
    if grouped:
        rounding = Rounding(partial(grouped.start, options.method, limits), network=grouped.network)
    elif options.method == "prefix":
        # This needs no limits, as it keeps every degree at its floor or its ceiling.
        rounding = Rounding(lambda: CycleWalk(prefix.network(point)), network=lambda: prefix.network(point))
    elif is_dependent:
        rounding = dependent.rounding(point, limits)
    else:
        rounding = sched_cap.rounding(point, limits, modified=True)
    return Prepared(x, rounding, claims, wording, of_cost(solution), graph.costs)
